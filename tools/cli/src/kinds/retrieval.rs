//! `retrieval`.

use sfmt::{KeyType, Retrieval, RetrievalBuilder, RetrievalEncoding};

use super::{About, Kind};
use crate::commands::build;
use crate::failure::Result;
use crate::operation::Operation;
use crate::spool::Spool;

impl Kind for Retrieval<'static> {
    const ABOUT: About = About {
        item: "key",
        input: "lines of a key, a tab and an integer. Without --fingerprint, an absent key gets an arbitrary value",
        encodings: &["mphf", "fire"],
        from: &["text", "ints"],
        to: &[],
        options: &["--fingerprint"],
    };

    const OPERATIONS: &[Operation<Self>] = &[Operation::new(
        "lookup KEY",
        "its value; arbitrary for an absent key, unless the column has fingerprints",
        |values, batch, out| match values.key_type() {
            KeyType::Integer => out.lines(batch.through(|keys, to| values.lookup_many(keys, to))),
            _ => out.lines(batch.through_texts(|keys, to| values.lookup_many(keys, to))),
        },
    )];

    fn len(&self) -> u64 {
        Retrieval::len(self)
    }

    fn keys_are_numbers(&self) -> bool {
        self.key_type() == KeyType::Integer
    }

    fn build(args: &build::Args) -> Result<Self> {
        use RetrievalEncoding::{Fire, Mphf};
        let builder = RetrievalBuilder::new()
            .encoding(args.encoding::<Self, _>(&[Mphf, Fire]).unwrap_or_default())
            .fingerprint_bits(args.fingerprint.unwrap_or(0));
        let (has_integer_keys, mut spool) = (args.from.as_deref() == Some("ints"), Spool::new());
        args.inputs().for_each(|input| {
            spool.begin(input.name());
            let (mut pairs, mut pair) = (input.unpack()?.keys()?, (Vec::new(), 0));
            if has_integer_keys {
                while let Some(pair) = pairs.next_integer_pair()? {
                    spool.push(&pair, pairs.place())?;
                }
                return Ok(());
            }
            while let Some(value) = pairs.next_pair(&mut pair.0)? {
                pair.1 = value;
                spool.push(&pair, pairs.place())?;
            }
            Ok(())
        })?;
        match has_integer_keys {
            true => spool.build::<(u64, u64), _>(|pairs| builder.build(pairs)),
            false => spool.build::<(Vec<u8>, u64), _>(|pairs| builder.build(pairs)),
        }
    }
}
