//! Indexing documents, and importing indexes.

use std::path::{Path, PathBuf};

use sfmt::{Postings, PostingsBuilder, PostingsImporter, Tokenizer};
use sfmt_formats::{DocumentFormat, IndexRecord, Input, Pisa, Source};

use super::TOKENIZERS;
use super::export::DESCRIPTION;
use crate::commands::build;
use crate::failure::{Failure, InFile, Result, located};
use crate::files::with_extension;
use crate::terminal::{self, counted};

/// How many repeated ids are named.
const NAMED_REPEATS: u64 = 5;

pub fn build(args: &build::Args) -> Result<Postings<'static>> {
    let (inputs, (bytes, folder)) = (args.inputs(), args.budget());
    let chosen =
        TOKENIZERS.iter().find(|it| args.tokenizer.as_deref() == Some(it.0)).map(|it| it.1);
    let importer = |tokenizer| {
        PostingsImporter::new()
            .tokenizer(chosen.unwrap_or(tokenizer))
            .memory(bytes)
            .spill_folder(&folder)
    };
    let only_one = || match inputs.paths.len() {
        1 => Ok(()),
        _ => Err(Failure::usage("an index is imported on its own; give one input")),
    };
    let mut imported = None;
    let mut builder = PostingsBuilder::new()
        .tokenizer(chosen.unwrap_or_default())
        .memory(bytes)
        .spill_folder(&folder);
    if let Some(base) = pisa_base(&inputs.paths[0], inputs.format) {
        only_one()?;
        imported = Some(read_pisa(&base, importer(Tokenizer::Verbatim))?);
    } else {
        inputs.for_each(|input| {
            let mut source = input.unpack()?;
            if inputs.format == Some("ciff") || (inputs.format.is_none() && source.is_ciff()?) {
                only_one()?;
                imported = Some(read_ciff(source, importer)?);
                return Ok(());
            }
            let format = inputs.format.map(|name| {
                if name == "tsv" { DocumentFormat::Tabs } else { DocumentFormat::JsonLines }
            });
            let mut documents = source.documents(format)?;
            while let Some(document) = documents.next_document()? {
                located(builder.push(document.id, document.text), |cause| documents.error(cause))?;
            }
            Ok(())
        })?;
    }

    let (_spinner, name, mut repeats) = (terminal::spinner("merging"), inputs.names(), 0);
    let report = |id: &[u8], [first, second]: [u64; 2]| {
        repeats += 1;
        if repeats <= NAMED_REPEATS {
            let (id, first, second) = (String::from_utf8_lossy(id), first + 1, second + 1);
            terminal::note(format_args!(
                "{name}: warning: the id {id:?} is repeated, in documents {first} and {second}; both are kept"
            ));
        }
    };
    let index = match imported {
        Some(importer) => importer.finish_reporting(report),
        None => builder.finish_reporting(report),
    };
    if repeats > NAMED_REPEATS {
        terminal::note(format_args!("{name}: warning: {} in all", counted(repeats, "repeated id")));
    }
    index.in_file(&name)
}

/// A collection is named by its `.docs` file, or by its files' name without an extension.
fn pisa_base(path: &Path, format: Option<&str>) -> Option<PathBuf> {
    let is_docs = path.extension().is_some_and(|extension| extension == "docs");
    let base = if is_docs { path.with_extension("") } else { path.to_owned() };
    let is_there = (is_docs || !path.exists()) && with_extension(&base, "freqs").exists();
    (format == Some("pisa") || (format.is_none() && is_there)).then_some(base)
}

fn read_pisa(base: &Path, mut importer: PostingsImporter) -> Result<PostingsImporter> {
    let _spinner = terminal::spinner("reading");
    let [docs, freqs, sizes, terms, ids] =
        Pisa::EXTENSIONS.map(|extension| with_extension(base, extension));
    let optional = |path: PathBuf, what: &str| {
        if !path.exists() {
            terminal::note(format_args!(
                "there is no {}, so {what} are named by their numbers",
                path.display()
            ));
        }
        path.exists().then(|| Input::open(&path)).transpose()
    };
    let binary = [Input::open(&docs)?, Input::open(&freqs)?, Input::open(&sizes)?];
    let mut collection =
        Pisa::new(binary, [optional(terms, "terms")?, optional(ids, "documents")?])?;
    while let Some(record) = collection.next_record()? {
        located(push(&mut importer, record), |cause| collection.error(cause))?;
    }
    Ok(importer)
}

fn read_ciff(
    source: Source,
    importer: impl Fn(Tokenizer) -> PostingsImporter,
) -> Result<PostingsImporter> {
    let mut file = source.ciff()?;
    let recorded =
        TOKENIZERS.iter().find(|it| file.description().strip_prefix(DESCRIPTION) == Some(it.0));
    let mut importer = importer(recorded.map_or(Tokenizer::Verbatim, |it| it.1));
    while let Some(record) = file.next_record()? {
        located(push(&mut importer, record), |cause| file.error(cause))?;
    }
    Ok(importer)
}

fn push(importer: &mut PostingsImporter, record: IndexRecord) -> sfmt::Result<()> {
    match record {
        IndexRecord::List(list) => {
            let postings =
                list.postings.into_iter().map(|(document, count)| (document.into(), count));
            importer.push_list(list.term, postings)
        }
        IndexRecord::Document(document) => importer.push_document(document.id, document.length),
    }
}
