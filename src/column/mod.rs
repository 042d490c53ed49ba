//! The one list of kinds, and what can be done to a column without naming its kind.

mod describe;
mod validate;

pub use describe::SectionInfo;
pub use validate::{Check, Report};

use crate::container::{Column, Section, Structure};
use crate::error::Result;
use crate::{BitVector, EliasFano, Ints, Permutation, PrefixSums, Strings, SymbolVector, Wavelet};

/// Opens a section as whatever its kind is.
fn open_any<'a>(section: &Section<'a>) -> Result<Box<dyn Structure<'a> + 'a>> {
    macro_rules! kinds {
        ($($view:ident),+) => {
            match section.kind() {
                $(<$view as Column>::KIND => Ok(Box::new($view::from_section(section.clone())?)),)+
                _ => Err(section.unsupported()),
            }
        };
    }
    kinds!(BitVector, EliasFano, Ints, Permutation, PrefixSums, Strings, SymbolVector, Wavelet)
}
