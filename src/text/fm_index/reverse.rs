//! The transform of the reversed segments, which extends a match to the right.

use super::bwt::{self, Bwt};
use super::{Alphabet, FmIndex, Side, fingerprint};
use crate::arch::Portable;
use crate::container::{Layout, Section};
use crate::error::{Error, ErrorKind, Result, ensure_intact};
use crate::text::narrowing::PrefixTable;

pub(super) const ROLE: &str = "reverse";
const LAYOUT: Layout = Layout::new("transform", "plain");

#[derive(Clone)]
pub(super) struct Reverse<'a> {
    bwt: Bwt<'a>,
    prefixes: PrefixTable<'a>,
}

/// What extends a match on one side.
#[derive(Clone, Copy)]
pub(super) struct Transform<'v> {
    pub bwt: &'v Bwt<'v>,
    pub prefixes: &'v PrefixTable<'v>,
}

impl<'a> Reverse<'a> {
    pub fn open(section: &Section<'a>, index: &FmIndex<'_>) -> Result<Self> {
        let ([], parts) = section.unpack_all(LAYOUT, &[&["prefixes"][..], &bwt::ROLES].concat())?;
        section.expect_no_data()?;
        ensure_intact!(index.is_dna(), "it has a reverse transform, and is not of DNA");
        [section, &parts[1]].iter().try_for_each(|part| part.expect_len(index.bwt.rows))?;
        let bwt = Bwt::open(&parts[1..], Alphabet::Bases.size())?;
        let prefixes = bwt.open_prefixes(&parts[0])?;
        ensure_intact!(
            bwt.segments() == index.bwt.segments() && prefixes.depth == index.prefixes.depth,
            "its two transforms differ in their segments or in the depth of their prefixes"
        );
        Ok(Self { bwt, prefixes })
    }

    /// `forward` has passed its own check.
    pub fn check(&self, forward: &Bwt<'_>) -> Result<()> {
        self.bwt.check()?;
        self.prefixes.check(self.bwt.rows, &|base, rows| self.bwt.narrow(Portable, base, rows))?;
        ensure_intact!(
            fingerprint::are_mirrored(forward, &self.bwt),
            "its reverse transform is not that of its text"
        );
        Ok(())
    }
}

pub(super) fn expect_bidirectional(is_bidirectional: bool) -> Result<()> {
    let cause =
        "extending a match to the right needs an index of DNA that is built as bidirectional";
    if is_bidirectional { Ok(()) } else { Err(Error::new(ErrorKind::WrongEncoding, cause)) }
}

impl FmIndex<'_> {
    /// Whether it also holds the transform of the reversed text. [`extend`](Self::extend) and
    /// [`smems`](Self::smems) need that, and [`search`](Self::search) is faster with it.
    pub fn is_bidirectional(&self) -> bool {
        self.reverse.is_some()
    }

    /// Without a reverse transform, only [`Side::Left`] gives the right one.
    #[inline(always)]
    pub(super) fn transform(&self, side: Side) -> Transform<'_> {
        match (side, &self.reverse) {
            (Side::Right, Some(it)) => Transform { bwt: &it.bwt, prefixes: &it.prefixes },
            _ => Transform { bwt: &self.bwt, prefixes: &self.prefixes },
        }
    }
}
