//! `fm-index`.

mod build;
mod search;
mod smems;

use build::Options;

use sfmt::{FmEncoding, FmIndex, ShardedFmIndex};
use sfmt_dataset::Dataset;

use super::shared::text_input::TEXT_FORMATS;
use super::shared::texts::{self, Dumped, Text, TextColumn};
use crate::failure::{InFile, Result};
use crate::kind::{About, Build, Dump, Facts, Kind};
use crate::operation::{Operations, Pattern};

/// What answers the queries. A file is its one shard.
type Index = ShardedFmIndex<'static>;

impl Kind for FmIndex<'static> {
    const ABOUT: About = About {
        summary: "a text or genomes, with counting and locating of any pattern",
        item: "byte",
        input: "FASTA or FASTQ records, or any bytes",
        from: TEXT_FORMATS,
        example: r"
$ printf '>chr1\nGATTACAGATT\n' | sfmt build fm-index - -o genome.sfmt
$ sfmt query genome.sfmt locate GATT
chr1:0 chr1:7",
    };

    type Encoding = FmEncoding;
    const ENCODINGS: &[FmEncoding] = FmEncoding::ALL;
    type Options = Options;

    fn build(job: &Build<'_>, encoding: Option<FmEncoding>, options: Options) -> Result<Self> {
        build::build(job, encoding, options)
    }

    fn operations(table: &mut Operations<Self>) {
        table.on_shards(|source| Index::new(source.shards()?).in_file(&source.name), operations);
    }

    const DUMP: Dump<Self> = Dump::OfShards(Vec::<Self>::FORMATS);

    fn facts(&self) -> Facts {
        vec![
            ("dna", self.is_dna().into()),
            ("bidirectional", self.is_bidirectional().into()),
            ("records", self.records().len().into()),
            ("sample_rate", self.sample_rate().into()),
        ]
    }

    fn dataset_facts(dataset: &Dataset) -> Result<Facts> {
        let index = dataset.fm_index()?;
        let mut facts = vec![
            ("dna", index.is_dna().into()),
            ("bidirectional", index.is_bidirectional().into()),
            ("records", index.records().len().into()),
        ];
        facts.extend(index.sample_rate().map(|rate| ("sample_rate", rate.into())));
        Ok(facts)
    }
}

fn operations(table: &mut Operations<Index>) {
    let pattern = || Pattern("TEXT", |index: &Index| !index.records().is_empty());
    table.add("count", pattern(), "how often it occurs").with_options(search::count);
    table
        .add("locate", pattern(), "where, in order; in sequences as RECORD:POSITION")
        .with_options(search::locate);
    let help = "each super-maximal exact match on either strand: read, start, end and count";
    table.add_for_file_with_options("smems", "READS", help, smems::smems);
    texts::add_operations(table);
}

impl TextColumn for Index {
    fn text(&self) -> Text<'_> {
        let extract = Box::new(|range| self.extract(range).unwrap_or_default());
        Text { len: self.len(), records: self.records().clone(), extract }
    }
}

impl Dumped for Vec<FmIndex<'static>> {
    fn with_text(&self, write: &mut dyn FnMut(Text<'_>) -> Result<()>) -> Result<()> {
        write(Index::new(self.iter().cloned())?.text())
    }
}
