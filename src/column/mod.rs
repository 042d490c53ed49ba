//! The one list of kinds, and what can be done to a column without naming its kind.

mod describe;
mod validate;

pub use describe::SectionInfo;
pub use validate::{Check, Report};

use crate::container::{Column, Section, Structure};
use crate::error::Result;

/// Opens a section as whatever its kind is.
fn open_any<'a>(section: &Section<'a>) -> Result<Box<dyn Structure<'a> + 'a>> {
    macro_rules! kinds {
        ($($view:ident),+) => {
            match section.kind() {
                $(<crate::$view as Column>::KIND => Ok(Box::new(crate::$view::from_section(section.clone())?)),)+
                _ => Err(section.unsupported()),
            }
        };
    }
    kinds!(
        BitVector,
        Dag,
        FmIndex,
        Kmers,
        Subsets,
        Dictionary,
        Glouds,
        Tree,
        EliasFano,
        Ints,
        Lists,
        Mphf,
        Postings,
        Retrieval,
        Slp,
        Permutation,
        PrefixSums,
        Strings,
        SymbolVector,
        Wavelet
    )
}
