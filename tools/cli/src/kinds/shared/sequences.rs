//! Opening the kinds that hold named sequences, for `faidx`.

use sfmt::{Column, FmIndex, ShardedFmIndex, Slp};

use crate::failure::{Failure, InFile, Result};
use crate::files::Source;
use crate::kind::Sequences;

impl Sequences {
    pub fn open(source: &Source) -> Result<Self> {
        let (column, kind) = source.column_and_kind();
        let refusal = |cause: &str| {
            Failure::usage(format_args!("column {column:?} {cause}")).in_file(&source.name)
        };
        let sequences = if kind == FmIndex::KIND {
            let index = ShardedFmIndex::new(source.shards()?).in_file(&source.name)?;
            Self {
                records: index.records().clone(),
                extract_many: Box::new(move |ranges, found| index.extract_many(ranges, found)),
            }
        } else if kind == Slp::KIND {
            let text: Slp<'_> = source.view()?;
            Self {
                records: [text.records().clone()].into_iter().collect(),
                extract_many: Box::new(move |ranges, found| text.extract_many(ranges, found)),
            }
        } else {
            let (first, second) = (FmIndex::KIND, Slp::KIND);
            return Err(refusal(&format!("is of the kind {kind}, and not {first} or {second}")));
        };
        if sequences.records.is_empty() {
            return Err(refusal("was not built from sequences, so it has no regions"));
        }
        Ok(sequences)
    }
}
