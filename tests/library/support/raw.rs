//! The container as `format-spec/container.md` describes it, without the library: to decode files
//! naively, and to forge them.

use std::fmt::Write;
use std::ops::Range;

pub const ENTRY: usize = 128;
const RECORD: usize = 32;
const PIECE: usize = 1 << 20;

/// Offsets of the fields of a section entry.
pub mod field {
    pub const ROLE: usize = 0;
    pub const KIND: usize = 12;
    pub const ENCODING: usize = 24;
    pub const VERSION: usize = 36;
    pub const FLAGS: usize = 38;
    pub const DESCENDANTS: usize = 40;
    pub const FIRST_PIECE: usize = 44;
    pub const OFFSET: usize = 48;
    pub const SIZE: usize = 56;
    pub const LEN: usize = 64;
    pub const PARAMETERS: usize = 72;
}

/// The number in `count` bits from `position` on.
pub fn bits(bytes: &[u8], position: u64, count: u64) -> u64 {
    let bit = |at: u64| u64::from(bytes[at as usize / 8] >> (at % 8) & 1);
    (0..count).map(|index| bit(position + index) << index).sum()
}

/// Takes a varint from the front of `bytes`.
pub fn varint(bytes: &mut &[u8]) -> u64 {
    let groups;
    (groups, *bytes) = bytes.split_at(1 + bytes.iter().position(|&byte| byte < 128).unwrap());
    groups.iter().rev().fold(0, |value, byte| value << 7 | u64::from(byte & 127))
}

pub fn int(bytes: &[u8], at: usize, size: usize) -> u64 {
    bytes[at..at + size].iter().rfold(0, |value, &byte| value << 8 | u64::from(byte))
}

fn range(bytes: &[u8], start: u64, size: u64) -> Option<Range<usize>> {
    start
        .checked_add(size)
        .filter(|&end| end <= bytes.len() as u64)
        .map(|end| start as usize..end as usize)
}

/// Where the four tables of the directory lie.
pub struct Tables {
    pub entries: Range<usize>,
    pub columns: Range<usize>,
    checksums: Range<usize>,
    pub text: Range<usize>,
}

pub fn tables(bytes: &[u8]) -> Option<Tables> {
    let trailer = &bytes[bytes.len() - 64..];
    let entries = range(bytes, int(trailer, 8, 8), ENTRY as u64 * int(trailer, 24, 4))?;
    let columns = range(bytes, entries.end as u64, RECORD as u64 * int(trailer, 28, 4))?;
    let checksums = range(bytes, columns.end as u64, 4 * int(trailer, 32, 4))?;
    let text = range(bytes, checksums.end as u64, int(trailer, 16, 8))?;
    Some(Tables { entries, columns, checksums, text })
}

fn seal(bytes: &mut [u8], at: usize, covered: &[Range<usize>]) {
    let covered: Vec<u8> =
        covered.iter().flat_map(|range| &bytes[range.clone()]).copied().collect();
    bytes[at..at + 4].copy_from_slice(&crc32fast::hash(&covered).to_le_bytes());
}

/// Recomputes every checksum that the file's own fields lead to.
#[allow(clippy::single_range_in_vec_init)]
pub fn reseal(bytes: &mut [u8]) {
    let trailer = bytes.len() - 64;
    if let Some(tables) = tables(bytes) {
        for entry in tables.entries.step_by(ENTRY) {
            let data = range(
                bytes,
                int(bytes, entry + field::OFFSET, 8),
                int(bytes, entry + field::SIZE, 8),
            )
            .unwrap_or(0..0);
            let slots =
                tables
                    .checksums
                    .clone()
                    .step_by(4)
                    .skip(int(bytes, entry + field::FIRST_PIECE, 4) as usize);
            for (start, slot) in data.clone().step_by(PIECE).zip(slots) {
                seal(bytes, slot, &[start..data.end.min(start + PIECE)]);
            }
            seal(bytes, entry + 124, &[entry..entry + 124]);
        }
        for record in tables.columns.step_by(RECORD) {
            let start = (tables.text.start as u64).saturating_add(int(bytes, record, 8));
            let name = range(bytes, start, int(bytes, record + 8, 4)).unwrap_or(0..0);
            let metadata =
                range(bytes, name.end as u64, int(bytes, record + 12, 4)).unwrap_or(0..0);
            seal(bytes, record + 16, &[metadata]);
            seal(bytes, record + 28, &[record..record + 28, name]);
        }
        let metadata =
            range(bytes, tables.text.start as u64, int(bytes, trailer + 36, 4)).unwrap_or(0..0);
        seal(bytes, trailer + 40, &[metadata]);
    }
    seal(bytes, 60, &[0..60]);
    seal(bytes, trailer + 52, &[trailer..trailer + 52]);
}

/// A copy of `bytes` with `value` in a field of entry number `entry`, and fresh checksums.
pub fn forged(bytes: &[u8], entry: usize, field: usize, value: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    let at = tables(&bytes).unwrap().entries.start + ENTRY * entry + field;
    bytes[at..at + value.len()].copy_from_slice(value);
    reseal(&mut bytes);
    bytes
}

pub struct Section<'a> {
    pub role: String,
    pub kind: String,
    pub encoding: String,
    pub len: u64,
    pub parameters: [u64; 6],
    pub data: &'a [u8],
    pub children: Vec<Section<'a>>,
}

impl<'a> Section<'a> {
    /// The root of the first column of a valid file.
    pub fn first(bytes: &'a [u8]) -> Self {
        Self::parse(bytes, &mut tables(bytes).unwrap().entries.start)
    }

    fn parse(bytes: &'a [u8], next: &mut usize) -> Self {
        let entry = &bytes[*next..*next + ENTRY];
        let tag = |at: usize| {
            String::from_utf8_lossy(&entry[at..at + 12]).trim_end_matches('\0').to_owned()
        };
        *next += ENTRY;
        let end = *next + ENTRY * int(entry, field::DESCENDANTS, 4) as usize;
        Self {
            role: tag(field::ROLE),
            kind: tag(field::KIND),
            encoding: tag(field::ENCODING),
            len: int(entry, field::LEN, 8),
            parameters: std::array::from_fn(|index| int(entry, field::PARAMETERS + 8 * index, 8)),
            data: &bytes
                [range(bytes, int(entry, field::OFFSET, 8), int(entry, field::SIZE, 8)).unwrap()],
            children: std::iter::from_fn(|| (*next < end).then(|| Self::parse(bytes, next)))
                .collect(),
        }
    }

    pub fn child(&self, role: &str) -> &Self {
        self.children.iter().find(|child| child.role == role).unwrap()
    }

    /// The items of an `array/u64`.
    pub fn words(&self) -> Vec<u64> {
        (0..self.data.len()).step_by(8).map(|at| int(self.data, at, 8)).collect()
    }

    pub fn bit(&self, position: u64) -> bool {
        self.data[(position / 8) as usize] >> (position % 8) & 1 == 1
    }

    /// The number in the `count` bits from `position` on.
    pub fn bits(&self, position: u64, count: u64) -> u64 {
        bits(self.data, position, count)
    }

    /// The subtree in the notation of the specification's examples.
    pub fn listing(&self, indent: &str) -> String {
        let used =
            6 - self.parameters.iter().rev().take_while(|&&parameter| parameter == 0).count();
        let role = if self.role.is_empty() { String::new() } else { format!("{}: ", self.role) };
        let parameters = if used > 0 {
            format!(", parameters {:?}", &self.parameters[..used])
        } else {
            String::new()
        };
        let mut text = format!(
            "{indent}{role}{}/{}, len {}{parameters}\n",
            self.kind, self.encoding, self.len
        );
        let zeros = self.data.iter().rev().take_while(|&&byte| byte == 0).count() / 8 * 8;
        for line in self.data[..self.data.len() - zeros].chunks(16) {
            writeln!(
                text,
                "{indent}  |{}",
                line.iter().fold(String::new(), |hex, byte| hex + &format!(" {byte:02x}"))
            )
            .unwrap();
        }
        if zeros > 0 {
            writeln!(text, "{indent}  | {zeros} zero bytes").unwrap();
        }
        self.children.iter().fold(text, |text, child| text + &child.listing(&format!("{indent}  ")))
    }
}
