"""Datasets on a real cluster: two executors in processes of their own, bound to loopback."""

import itertools
import json
import os
import re
import sys
from pathlib import Path

import pyspark
import pytest
from pyspark.sql import SparkSession

import sfmt
from sfmt import spark as datasets

SCHEMA = "id string, text string"


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    return tmp_path_factory.mktemp("cache")


@pytest.fixture(scope="module")
def spark(tmp_path_factory, s3, cache):
    scratch = tmp_path_factory.mktemp("spark")
    home = scratch / "home"
    home.mkdir()
    for part in ["bin", "jars", "python"]:
        (home / part).symlink_to(os.path.join(pyspark.__path__[0], part))
    settings = {
        "SPARK_LOCAL_IP": "127.0.0.1",
        "SPARK_HOME": home,
        "SPARK_SCALA_VERSION": "2.13",
        "PYSPARK_PYTHON": sys.executable,
    }
    with pytest.MonkeyPatch.context() as patch:
        for name, value in settings.items():
            patch.setenv(name, str(value))
        patch.chdir(scratch)
        options = {
            "spark.driver.host": "127.0.0.1",
            "spark.driver.bindAddress": "127.0.0.1",
            "spark.executorEnv.SFMT_CACHE": str(cache),
            **{f"spark.executorEnv.{name}": value for name, value in s3.environment.items()},
            "spark.sql.shuffle.partitions": "2",
            "spark.ui.enabled": "false",
            "spark.task.maxFailures": "2",
            "spark.scheduler.minRegisteredResourcesRatio": "1",
            "spark.cores.max": "2",
            "spark.executor.extraJavaOptions": "-XX:TieredStopAtLevel=1",
            "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1",
        }
        session = SparkSession.builder.master("local-cluster[2,1,1024]").config(map=options).getOrCreate()
        yield session
        session.stop()


@pytest.fixture(scope="module")
def documents(root):
    """Real text, and copies of its start at the end, whose scores tie across shards."""
    entries = re.split(r"\n(?=\S)", (root / "corpora/large/foldoc.txt").read_text()[:1_000_000])
    return [(f"d{number}", text) for number, text in enumerate(entries + entries[:300])]


def frame(spark, rows, partitions, schema=SCHEMA):
    return spark.createDataFrame(spark.sparkContext.parallelize(rows, partitions), schema)


def rows_of(answers):
    return sorted(map(tuple, answers.collect()))


def test_search_equals_one_file_though_a_task_fails_once(spark, documents, tmp_path, command):
    def failing_once(index, rows):
        for number, row in enumerate(rows):
            if (index, number) == (2, 100) and not (tmp_path / "failed").exists():
                (tmp_path / "failed").touch()
                raise RuntimeError("once")
            yield row

    flaky = spark.sparkContext.parallelize(documents, 4).mapPartitionsWithIndex(failing_once)
    dataset, whole = (
        datasets.build_postings(spark.createDataFrame(flaky, SCHEMA), tmp_path / "index"),
        sfmt.Postings(documents),
    )
    assert (tmp_path / "failed").exists() and (len(dataset), len(dataset.paths)) == (len(documents), 4)
    assert command("validate", "index").stdout == "index: ok\n"

    queries = ["Data structure", "the of the", "assembler", documents[40][1][:60], "zzzzzz", ""]
    expected = [(query, rank, *hit) for query in queries for rank, hit in enumerate(whole.top(25, query, b=0.4), 1)]
    assert rows_of(dataset.top(25, queries, b=0.4)) == sorted(expected)
    assert len({row[3] for row in expected}) < len(expected), "some scores must tie"
    for name in ["match_all", "match_any"]:
        expected = [(query, id) for query in queries for id in whole.ids[getattr(whole, name)(query)]]
        assert rows_of(getattr(dataset, name)(queries)) == sorted(expected) != []
    assert spark.sparkContext._jsc.sc().getExecutorMemoryStatus().size() == 3  # with the driver


def test_genome_search_equals_one_file(spark, root, tmp_path, command):
    letters = "".join((root / "corpora/lambda.fa").read_text().splitlines()[1:])
    # The last partition alone would not be taken for DNA, and one before it is empty.
    records = [(f"part{start} note", letters[start : start + 25_000]) for start in (0, 25_000)] + [
        ("odd", "RYRYGAATTCNN")
    ]
    dataset = datasets.build_fm_index(frame(spark, records, 4, "name string, sequence string"), tmp_path / "genome")
    whole, patterns = sfmt.FmIndex(records), ["GAATTC", "ggatcc", "RYRY", letters[24_990:25_010]]
    assert rows_of(dataset.count(patterns)) == sorted((it, whole.count(it)) for it in patterns)
    assert [whole.count(it) for it in patterns] == [6, 5, 0, 0] and len(dataset.paths) == 3
    assert rows_of(dataset.locate(patterns)) == sorted(
        (it, *at) for it in patterns for at in whole.in_records(whole.locate(it))
    )
    with pytest.raises(TypeError, match="needs a dataset of postings"):
        dataset.top(1, "x")

    command("validate", "genome")
    sfmt.write(dataset.paths[2], {"fm-index": sfmt.FmIndex({"odd": "RYRYGAATTANN"}, dna=True)})
    assert "SHA-256" in command("validate", "genome", status=1).stderr


def test_a_dataset_passes_on_the_options_of_building_and_searching(spark, tmp_path):
    records = [("a", "GATTACAGGTTTT"), ("b", "CCTGCAATCAAAA"), ("c", "TGATCACAGATTTTA")]
    sequences = frame(spark, records, 3, "name string, sequence string")
    dataset = datasets.build_fm_index(sequences, tmp_path / "genome", dna=True, bidirectional=True, memory=1 << 30)
    with sfmt.open(tmp_path / "genome") as file:
        assert file["fm-index"].is_bidirectional and len(dataset.paths) == 3
    options = {"iupac": True, "mismatches": 1, "both_strands": True}
    hits = [("GAYTACA", "a", 0, "+", 0), ("GAYTACA", "b", 2, "-", 1), ("GAYTACA", "c", 1, "+", 1)]
    assert rows_of(dataset.locate("GAYTACA", **options)) == hits
    assert rows_of(dataset.locate("GAYTACA", max_hits=2, **options)) == [(*hit, True) for hit in hits[:2]]
    counts = dataset.count(["GAYTACA", "CCCCCCC"], max_hits=2, **options)
    assert rows_of(counts) == [("CCCCCCC", 0, False), ("GAYTACA", 2, True)]
    with pytest.raises(ValueError, match="from 0 to 4"):
        dataset.count("A", mismatches=5)


def test_a_failed_job_leaves_the_previous_dataset_whole(spark, tmp_path, command):
    folder = tmp_path / "index"
    first = datasets.build_postings(frame(spark, [("a", "old text")], 1), folder)
    before = {path: path.read_bytes() for path in folder.rglob("*.*")}
    with pytest.raises(Exception, match="the text of 'c' is null"):
        datasets.build_postings(frame(spark, [("b", "new"), ("c", None)], 2), folder)
    assert all(path.read_bytes() == content for path, content in before.items()) and len(before) == 2
    command("validate", folder)

    second = datasets.build_postings(frame(spark, [("b", "new text")], 1), folder)
    assert rows_of(first.match_all("text")) == [("text", "a")], "a reader of the dataset before goes on"
    empty = datasets.build_postings(frame(spark, [], 1), folder)
    assert (first.paths[0].exists(), second.paths[0].exists(), rows_of(empty.top(3, "text"))) == (False, True, [])


def test_search_in_a_bucket_equals_one_file(spark, s3, documents, cache):
    documents = documents[:400] + documents[-300:]
    dataset = datasets.build_postings(frame(spark, documents, 2), s3.uri("bucket/index"))
    whole, queries = sfmt.Postings(documents), ["Data structure", documents[40][1][:60], "zzzzzz", ""]
    expected = [(query, rank, *hit) for query in queries for rank, hit in enumerate(whole.top(9, query), 1)]
    assert len({row[3] for row in expected}) < len(expected), "some scores must tie"
    asked = frame(spark, [(query,) for query in queries * 2], 2, "`a.b` string")
    assert rows_of(dataset.top(9, asked)) == sorted(expected)
    assert len(list(cache.glob("shards-*/*.sfmt"))) == 2

    dataset = datasets.Dataset(spark, "s3a://bucket/index", filesystem=s3.files, access="memory")
    assert rows_of(dataset.match_all(queries[0])) == sorted(
        (queries[0], id) for id in whole.ids[whole.match_all(queries[0])]
    )
    with pytest.raises(ValueError, match="s3a://bucket/index have no local paths"):
        _ = dataset.paths

    def is_mapped(*_):
        return [str(cache) in Path("/proc/self/maps").read_text()]

    assert dataset._on_shards(sfmt.Postings, [("", None)], is_mapped).collect() == [False, False]
    with pytest.raises(ValueError, match="access is one of"):
        datasets.Dataset(spark, "bucket/index", filesystem=s3.files, access="fast")
    with pytest.raises(TypeError, match="has one column"):
        dataset.match_any(frame(spark, [], 1))


def test_patterns_may_come_as_a_frame(spark, s3):
    records = [("a", "GAATTCGAAT"), ("b", "TCGAAT")]
    sequences = frame(spark, records, 1, "name string, sequence string")
    dataset = datasets.build_fm_index(sequences, "bucket/genome", dna=True, filesystem=s3.files)
    # More than a batch, and the one shard is read by two tasks.
    patterns = ["".join(letters) for length in (4, 7) for letters in itertools.product("ACGT", repeat=length)]
    asked, whole = frame(spark, [(it.encode(),) for it in patterns], 2, "pattern binary"), sfmt.FmIndex(records)
    assert rows_of(dataset.count(asked)) == sorted(zip(patterns, whole.count_many(patterns).tolist(), strict=True))
    with pytest.raises(Exception, match="a query is null"):
        dataset.locate(frame(spark, [(None,)], 1, "pattern string")).collect()


def test_a_foreign_or_newer_manifest_is_refused_and_kept(spark, tmp_path):
    for fields, error in [
        ({"name": "app"}, sfmt.DamagedError),
        ({"format": "sfmt-dataset", "version": 2}, sfmt.UnsupportedError),
    ]:
        (tmp_path / "manifest.json").write_text(json.dumps(fields))
        with pytest.raises(error):
            datasets.build_postings(frame(spark, [("a", "b")], 1), tmp_path)
        assert [json.loads(path.read_text()) for path in tmp_path.iterdir()] == [fields]


def test_the_example_of_the_manual_runs(spark, root, tmp_path):
    example = re.search(r"```python\n(.*?)```", (root / "docs/spark.md").read_text(), re.S)[1]
    names = {"spark": spark}
    exec(example.replace("/shared", str(tmp_path)), names)
    assert len(names["index"]) == 2


def test_uris_arrays_and_bytes_mean_what_they_say(spark, tmp_path):
    documents = frame(spark, [(7, ["New", "York"])], 1, "id long, text array<string>")
    for uri, words in [("nosuch:///x", "cannot use this URI"), ("file://elsewhere/x", "shared file system")]:
        with pytest.raises(ValueError, match=words):
            datasets.build_postings(documents, uri)
    assert not [name for name in os.listdir() if name.endswith(":")]

    uri = (tmp_path / "an index").as_uri()
    datasets.build_postings(documents, uri, tokenizer="verbatim")
    dataset = datasets.Dataset(spark, uri)
    assert list(sfmt.open(dataset.paths[0])["postings"]) == ["New", "York"] and tmp_path in dataset.paths[0].parents
    assert rows_of(dataset.match_all(b"New")) == [("New", "7")]
    with pytest.raises(TypeError, match="array<string>; make it a string"):
        datasets.build_fm_index(documents, tmp_path / "genome", name="id", sequence="text")


def test_a_task_builds_with_its_own_share_of_threads(spark):
    def new_threads(_):
        before = set(os.listdir("/proc/self/task"))
        sfmt.Ints([1])
        return len(set(os.listdir("/proc/self/task")) - before)

    def in_fresh_process(_):
        if (child := os.fork()) == 0:
            os._exit(new_threads(None))
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])

    assert spark.sparkContext.parallelize([0], 1).map(in_fresh_process).collect() == [1]
