//! The two ends of a file, and the diagnosis when they are not as they should be.

use zerocopy::FromBytes;

use super::records::{
    ALIGNMENT, Checksummed, END_MAGIC, FORMAT_VERSION, FormatVersion, Header, START_MAGIC, Trailer,
};
use crate::error::{Error, ErrorKind, Result, ensure_intact};

/// How far from the end to look for a trailer that has bytes after it.
const EXTRA_BYTES_SEARCH: usize = 16 << 20;

/// Fails unless `start` could be the first bytes of a file.
pub(super) fn check_magic(start: &[u8]) -> Result<()> {
    let not_sfmt =
        |why| Err(Error::new(ErrorKind::NotSfmt, format_args!("not an sfmt file: {why}")));
    if start.is_empty() {
        return not_sfmt("it is empty");
    }
    if start.iter().zip(START_MAGIC).any(|(&byte, magic)| byte != magic) {
        return not_sfmt("it does not begin with the sfmt magic bytes");
    }
    Ok(())
}

pub(super) fn read_header(bytes: &[u8]) -> Result<FormatVersion> {
    check_magic(bytes)?;
    let (header, _) = Header::ref_from_prefix(bytes).map_err(|_| cut_short(bytes))?;
    ensure_intact!(header.is_intact(&[]), "the header does not match its checksum");
    let version = FormatVersion { major: header.major.get(), minor: header.minor.get() };
    if version.major > FORMAT_VERSION.major {
        return Err(Error::unsupported(format_args!(
            "this sfmt reads format version {FORMAT_VERSION}; a file of version {version}"
        )));
    }
    ensure_intact!(version.major > 0, "there is no format version {version}");
    ensure_intact!(header.reserved == [0; 48], "the header's reserved bytes are not zero");
    Ok(version)
}

pub(super) fn read_trailer(bytes: &[u8]) -> Result<Trailer> {
    let size = bytes.len() as u64;
    let last = Trailer::ref_from_suffix(bytes).ok().filter(|(front, _)| !front.is_empty());
    let (_, trailer) = last.ok_or_else(|| cut_short(bytes))?;
    let stated = trailer.file_size.get();
    if is_whole(trailer) && stated == size {
        ensure_intact!(trailer.reserved == [0; 8], "the trailer's reserved bytes are not zero");
        return Ok(*trailer);
    }
    if let Some(end) = earlier_end(bytes) {
        return Err(Error::new(
            ErrorKind::ExtraBytes,
            format_args!(
                "the file has extra bytes: {} follow its end at byte {end}",
                bytes.len() - end
            ),
        ));
    }
    if is_whole(trailer) {
        let kind = if stated < size { ErrorKind::ExtraBytes } else { ErrorKind::Truncated };
        let fault = if stated < size { "has extra bytes" } else { "has lost bytes" };
        return Err(Error::new(
            kind,
            format_args!("the file {fault}: its trailer says {stated}, and it has {size}"),
        ));
    }
    ensure_intact!(trailer.magic != END_MAGIC && stated != size, "the trailer is damaged");
    Err(cut_short(bytes))
}

fn is_whole(trailer: &Trailer) -> bool {
    trailer.magic == END_MAGIC && trailer.is_intact(&[])
}

/// The end of a trailer that stands where it says it does, before the end of `bytes`.
fn earlier_end(bytes: &[u8]) -> Option<usize> {
    let ends = (2..=bytes.len() / ALIGNMENT).rev().map(|line| line * ALIGNMENT);
    ends.take(EXTRA_BYTES_SEARCH / ALIGNMENT).find(|&end| {
        Trailer::ref_from_suffix(&bytes[..end])
            .is_ok_and(|(_, trailer)| trailer.file_size.get() == end as u64 && is_whole(trailer))
    })
}

fn cut_short(bytes: &[u8]) -> Error {
    Error::new(
        ErrorKind::Truncated,
        format_args!(
            "the file is cut short: it ends at byte {} with no trailer; copy or build it again",
            bytes.len()
        ),
    )
}
