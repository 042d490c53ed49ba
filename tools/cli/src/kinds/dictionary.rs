//! `dictionary`.

use sfmt::{Dictionary, DictionaryBuilder, DictionaryEncoding};

use super::strings::write_strings;
use super::{About, Kind};
use crate::commands::build;
use crate::failure::{Failure, Result};
use crate::operation::Operation;
use crate::output::{List, Output};
use crate::terminal::{self, counted};

impl Kind for Dictionary<'static> {
    const ABOUT: About = About {
        item: "key",
        input: "lines in any order, or keys that each end with a zero byte",
        encodings: &["front-coded", "hashed"],
        from: &["text", "nul"],
        to: &["text", "nul"],
        options: &[],
    };

    const OPERATIONS: &[Operation<Self>] = &[
        Operation::new("id KEY", "its rank in byte order", |keys, batch, out| {
            out.lines(batch.through_texts(|at, to| keys.id_many(at, to)))
        }),
        Operation::new("key ID", "the key with that id", |keys, batch, out| {
            out.lines(batch.through(|at, to| keys.key_many(at, to)).iter().map(Option::as_deref))
        }),
        Operation::new(
            "prefix TEXT",
            "L and R: the ids L..R are the keys that start with it",
            |keys, batch, out| {
                out.lines(
                    batch
                        .texts()
                        .map(|text| keys.prefix(text))
                        .map(|ids| List([ids.start, ids.end])),
                )
            },
        ),
        Operation::new(
            "rank KEY",
            "how many keys are less, whether or not it is one",
            |keys, batch, out| out.lines(batch.texts().map(|key| keys.rank(key))),
        ),
    ];

    fn len(&self) -> u64 {
        Dictionary::len(self)
    }

    fn build(args: &build::Args) -> Result<Self> {
        use DictionaryEncoding::{FrontCoded, Hashed};
        let encoding = args.encoding::<Self, _>(&[FrontCoded, Hashed]).unwrap_or_default();
        let (inputs, mut builder, mut given) =
            (args.inputs(), DictionaryBuilder::new().encoding(encoding), 0);
        inputs.for_each(|input| {
            inputs.keys_of(input, |key, _| {
                given += 1;
                Ok(builder.push(key)?)
            })
        })?;
        let _spinner = terminal::spinner("building");
        let keys = builder.finish()?;
        if given > keys.len() {
            terminal::note(format_args!(
                "{}: skipped {}",
                inputs.names(),
                counted(given - keys.len(), "repeated key")
            ));
        }
        Ok(keys)
    }

    fn dump(&self, format: &str, out: &mut Output) -> Result<()> {
        if format == "text" && self.id("").is_some() {
            return Err(Failure::bad_data(
                "the empty key would be a blank line, which build skips; try --to nul",
            ));
        }
        write_strings(|| self.iter(), format, out)
    }
}
