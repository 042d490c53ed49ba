//! Public data sets, in the directory that `SFMT_TEST_DATA` names.

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use sfmt_formats::{Input, IntegerFormat, RoaringWidth, write_roaring};

use crate::support::{LIST, all_values, whole};

fn path(name: &str) -> PathBuf {
    let root = std::env::var_os("SFMT_TEST_DATA").expect("SFMT_TEST_DATA is not set");
    PathBuf::from(root).join(name)
}

fn values(name: &str, format: IntegerFormat) -> Vec<u64> {
    all_values(Input::open(&path(name)).unwrap().unpack().unwrap(), format).unwrap()
}

fn count_and_sum(values: &[u64]) -> (usize, u64) {
    (values.len(), values.iter().sum())
}

#[test]
#[ignore = "needs SFMT_TEST_DATA"]
fn bitmaps_of_the_roaring_specification() {
    let plain = values("roaring/bitmapwithoutruns.bin", IntegerFormat::Roaring);
    assert_eq!(count_and_sum(&plain), (200_100, 120_004_750_000));
    let with_runs = "roaring/bitmapwithruns.bin";
    assert_eq!(values(with_runs, IntegerFormat::Roaring), plain);
    let mut bytes = Vec::new();
    write_roaring(plain.into_iter(), RoaringWidth::Bits32, &mut bytes).unwrap();
    assert_eq!(bytes, std::fs::read(path(with_runs)).unwrap());

    let wide = values("roaring/bitmap64.bin", IntegerFormat::Roaring);
    assert_eq!(count_and_sum(&wide), (1_032_769, 4_576_943_345_919_712));
}

#[test]
#[ignore = "needs SFMT_TEST_DATA"]
fn census_lists() {
    for (name, expected) in [
        ("intsets/census1881.zip", (1_003_861, 2_164_909_968_250)),
        ("intsets/uscensus2000.zip", (5_985, 106_113_454_445)),
    ] {
        let mut archive = zip::ZipArchive::new(File::open(path(name)).unwrap()).unwrap();
        let mut all = Vec::new();
        for index in 0..archive.len() {
            let mut text = Vec::new();
            archive.by_index(index).unwrap().read_to_end(&mut text).unwrap();
            all.extend(all_values(whole(&text).unpack().unwrap(), LIST).unwrap());
        }
        assert_eq!(count_and_sum(&all), expected);
    }
}

#[test]
#[ignore = "needs SFMT_TEST_DATA"]
fn document_lengths() {
    let sizes = values("pisa/test_collection.sizes", IntegerFormat::U32Le);
    assert_eq!(count_and_sum(&sizes[1..]), (10_000, 17_700_745));
}

#[test]
#[ignore = "needs SFMT_TEST_DATA"]
fn columns_of_edge_lists() {
    for (name, rows, largest) in [
        ("graphs/as20graph.txt", 26_467, 65_105),
        ("graphs/wiki-votes.txt.gz", 103_689, 8_297),
        ("graphs/lastfm-edges.csv", 27_806, 7_623),
    ] {
        let field = "2".parse().ok();
        let targets = values(name, IntegerFormat::Text { field });
        assert_eq!(targets.len(), rows);
        assert_eq!(targets.into_iter().max(), Some(largest));
    }
}
