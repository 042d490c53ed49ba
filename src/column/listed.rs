//! The facts that `inspect` shows of a column whose data is not at hand, as at a URL.
//!
//! Some views read data as they open, so their facts come straight from the parameters. A test of
//! the command holds all of them, for every golden file, to those of the whole column.

use std::str::FromStr;

use crate::container::{Section, StoredColumn};
use crate::{
    BitVector, Column, Dag, FmEncoding, FmIndex, Glouds, KeyType, KmerEncoding, Kmers, Lists, Mphf,
    MphfEncoding, NodeIds, Postings, Retrieval, RetrievalEncoding, Slp, SlpEncoding, Tree,
};

/// The value of a fact.
pub enum ListedFact {
    /// A count or a parameter.
    Number(u64),
    /// Yes or no.
    Flag(bool),
    /// One of a few names.
    Word(String),
}

use ListedFact::{Flag, Number};

type Facts = Vec<(&'static str, ListedFact)>;

impl StoredColumn<'_> {
    /// For the command: those facts that depend on the directory alone.
    #[doc(hidden)]
    pub fn listed_facts(&self) -> Facts {
        facts(self).unwrap_or_default()
    }
}

fn facts(column: &StoredColumn<'_>) -> Option<Facts> {
    let root = &column.root;
    let records = || Some(("records", Number(child(root, "records")?.len())));
    Some(match root.kind() {
        BitVector::KIND => vec![("ones", Number(column.open::<BitVector>().ok()?.count_ones()))],
        Lists::KIND => vec![("values", Number(column.open::<Lists>().ok()?.value_count()))],
        Postings::KIND => {
            let index: Postings = column.open().ok()?;
            vec![
                ("tokenizer", word(index.tokenizer())),
                ("terms", Number(index.terms().len())),
                ("tokens", Number(index.token_count())),
            ]
        }
        Glouds::KIND => ids(column.open::<Glouds>().ok()?.ids()),
        Tree::KIND => {
            let tree: Tree = column.open().ok()?;
            let merged = Some(tree.merged().len() as u64).filter(|&count| count > 0);
            let mut facts = ids(tree.ids());
            facts.extend(merged.map(|count| ("merged", Number(count))));
            facts
        }
        Dag::KIND => ids(column.open::<Dag>().ok()?.ids()),
        Kmers::KIND if is_known::<KmerEncoding>(root) => {
            let strands = *["both", "forward"].get(usize::try_from(root.parameter(1)).ok()?)?;
            vec![("k", Number(root.parameter(0))), ("strands", word(strands))]
        }
        FmIndex::KIND if is_known::<FmEncoding>(root) => {
            let is_dna = *[false, true, false].get(usize::try_from(root.parameter(0)).ok()?)?;
            let reverse = ("bidirectional", Flag(child(root, "reverse").is_some()));
            vec![
                ("dna", Flag(is_dna)),
                reverse,
                records()?,
                ("sample_rate", Number(root.parameter(1))),
            ]
        }
        Slp::KIND if is_known::<SlpEncoding>(root) => {
            vec![records()?, ("rules", Number(root.parameter(0)))]
        }
        Mphf::KIND if is_known::<MphfEncoding>(root) => {
            hashed(root.parameter(1), child(root, "fingerprints")?.parameter(0))?
        }
        Retrieval::KIND if is_known::<RetrievalEncoding>(root) => {
            let key_type = child(root, "slots").map_or(root.parameter(3), |mphf| mphf.parameter(1));
            hashed(key_type, root.parameter(1))?
        }
        _ => return None,
    })
}

/// A later layout may give its parameters other meanings.
fn is_known<Encoding: FromStr>(root: &Section<'_>) -> bool {
    root.version() == 1 && root.encoding().parse::<Encoding>().is_ok()
}

fn child<'a>(section: &Section<'a>, role: &str) -> Option<Section<'a>> {
    section.children().ok()?.into_iter().find(|child| child.role() == role)
}

fn word(text: impl ToString) -> ListedFact {
    ListedFact::Word(text.to_string())
}

fn ids(ids: &NodeIds<'_>) -> Facts {
    vec![("ids", word(if ids.names().is_some() { "names" } else { "integers" }))]
}

fn hashed(key_type: u64, fingerprint_bits: u64) -> Option<Facts> {
    let names = [(KeyType::Bytes, "strings"), (KeyType::Integer, "integers")];
    let (_, keys) = names.into_iter().find(|&(known, _)| known as u64 == key_type)?;
    Some(vec![("keys", word(keys)), ("fingerprint", Number(fingerprint_bits))])
}
