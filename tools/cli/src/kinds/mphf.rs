//! `mphf`.

use sfmt::{KeyType, Mphf, MphfBuilder, MphfEncoding};

use super::{About, Kind};
use crate::commands::build;
use crate::failure::{Failure, Result};
use crate::operation::Operation;
use crate::spool::Spool;

impl Kind for Mphf<'static> {
    const ABOUT: About = About {
        item: "key",
        input: "distinct lines, or integers. Without --fingerprint, an absent key gets an arbitrary slot",
        encodings: &["fast", "compact", "fipha"],
        from: &["text", "nul", "ints", "u32le", "u64le", "roaring"],
        to: &[],
        options: &["--fingerprint", "--field"],
    };

    const OPERATIONS: &[Operation<Self>] = &[Operation::new(
        "hash KEY",
        "its slot; arbitrary for an absent key, unless the column has fingerprints",
        |slots, batch, out| match slots.key_type() {
            KeyType::Integer => out.lines(batch.through(|keys, to| slots.hash_many(keys, to))),
            _ => out.lines(batch.through_texts(|keys, to| slots.hash_many(keys, to))),
        },
    )];

    fn len(&self) -> u64 {
        Mphf::len(self)
    }

    fn keys_are_numbers(&self) -> bool {
        self.key_type() == KeyType::Integer
    }

    fn build(args: &build::Args) -> Result<Self> {
        use MphfEncoding::{Compact, Fast, Fipha};
        let builder = MphfBuilder::new()
            .encoding(args.encoding::<Self, _>(&[Fast, Compact, Fipha]).unwrap_or_default())
            .fingerprint_bits(args.fingerprint.unwrap_or(0));
        let (inputs, mut spool) = (args.inputs(), Spool::new());
        if matches!(inputs.format, None | Some("text" | "nul")) {
            if inputs.field.is_some() {
                return Err(Failure::usage("--field takes integers; add --from ints"));
            }
            let mut owned = Vec::new();
            inputs.for_each(|input| {
                spool.begin(input.name());
                inputs.keys_of(input, |key, place| {
                    key.clone_into(&mut owned);
                    spool.push(&owned, place)
                })
            })?;
            return spool.build::<Vec<u8>, _>(|keys| builder.build(keys));
        }
        inputs.for_each(|input| {
            spool.begin(input.name());
            let mut integers = inputs.integer_reader(input.unpack()?)?;
            while let Some(key) = integers.next_value()? {
                spool.push(&key, integers.place())?;
            }
            Ok(())
        })?;
        spool.build::<u64, _>(|keys| builder.build(keys))
    }
}
