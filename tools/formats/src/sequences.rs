//! FASTA and FASTQ.

use crate::error::{Result, quote};
use crate::skipped::Skipped;
use crate::{Lines, Settings, token};

/// How far ahead the lines of a FASTQ record are looked for, after a bad one.
const RECORD_LIMIT: usize = 1 << 22;

/// About how many letters of a record come at once, if it may come in pieces.
const PIECE: usize = 1 << 16;

/// Why a record cannot be read, although the input can.
type Fault = Option<String>;

/// A record of a FASTA or FASTQ file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sequence {
    /// Its first line, without the `>` or `@` and the white space around it.
    pub header: Vec<u8>,
    /// Its letters as they are written, without white space.
    pub letters: Vec<u8>,
}

impl Sequence {
    /// The first word of the header.
    pub fn name(&self) -> &[u8] {
        self.header.split(u8::is_ascii_whitespace).next().unwrap_or_default()
    }
}

/// The records of a FASTA or FASTQ input, or of a plain list. Qualities are checked and dropped.
pub struct Sequences {
    lines: Lines,
    skipped: Skipped,
    /// The `>` or `@` of the first record, which all must have.
    marker: Option<u8>,
    list: Option<ListOf>,
    /// Whether a long FASTA record is cut into pieces, and where the last piece ended.
    is_in_pieces: bool,
    cut: Option<Cut>,
}

#[derive(Clone, Copy, PartialEq)]
enum Cut {
    BetweenLines,
    WithinLine,
}

/// What the lines of a plain list hold, each after an optional name and a tab.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListOf {
    /// Letters, with any white space around them.
    Sequences,
    /// Any bytes.
    Texts,
}

/// Letters, and the signs of a stop and of gaps.
pub(crate) fn is_letter(byte: &u8) -> bool {
    byte.is_ascii_alphabetic() | matches!(byte, b'*' | b'-' | b'.')
}

impl Sequences {
    pub(crate) fn new(lines: Lines, list: Option<ListOf>) -> Self {
        Self {
            lines,
            skipped: Skipped::default(),
            marker: None,
            list,
            is_in_pieces: false,
            cut: None,
        }
    }

    /// Lets [`next_sequence`](Self::next_sequence) give only the start of a long FASTA record. The
    /// rest must then be read with [`more_letters`](Self::more_letters). If bad records are skipped,
    /// all still come whole, since only its end shows that a record is good.
    #[must_use]
    pub fn in_pieces(self) -> Self {
        Self { is_in_pieces: !self.lines.stream().settings().skip_bad, ..self }
    }

    /// Replaces the letters of `record` with its next ones, which may be none. False at its end.
    pub fn more_letters(&mut self, record: &mut Sequence) -> Result<bool> {
        if self.cut.is_none() {
            return Ok(false);
        }
        record.letters.clear();
        self.read_fasta(record)?.map_or(Ok(true), |cause| Err(self.lines.error(cause)))
    }

    /// Replaces `record` with the next one. False at the end.
    pub fn next_sequence(&mut self, record: &mut Sequence) -> Result<bool> {
        while let Some(whole_line) = self.lines.next_line()? {
            record.letters.clear();
            let fault = match (whole_line.trim_ascii(), self.list) {
                ([], _) => {
                    self.skipped.blank_lines += 1;
                    continue;
                }
                ([b';' | b'#', ..], None | Some(ListOf::Sequences)) => {
                    self.skipped.comments += 1;
                    continue;
                }
                (line, Some(ListOf::Sequences)) => read_listed(line, true, record),
                (_, Some(ListOf::Texts)) => read_listed(whole_line, false, record),
                (&[marker @ (b'>' | b'@'), ref header @ ..], None)
                    if *self.marker.get_or_insert(marker) == marker =>
                {
                    header.trim_ascii().clone_into(&mut record.header);
                    if !record.header.is_ascii() && !token::is_utf8(record.name()) {
                        self.lines.warn(token::NAME_NOT_UTF8)?;
                    }
                    if marker == b'>' { self.read_fasta(record)? } else { self.read_fastq(record)? }
                }
                (line, None) => {
                    let wanted =
                        self.marker.map_or("> or @".to_owned(), |it| char::from(it).into());
                    let line = quote(line);
                    Some(format!("{line} stands where a header should, which starts with {wanted}"))
                }
            };
            let Some(cause) = fault else { return Ok(true) };
            self.lines.reject(cause)?;
            while self.list.is_none() && !self.at_record()? && self.lines.next_line()?.is_some() {}
        }
        self.skipped.report(self.lines.stream_mut());
        Ok(false)
    }

    /// Qualities may start with `@` too, but no `+` line comes two lines after them.
    fn at_record(&mut self) -> Result<bool> {
        let text = self.lines.stream_mut();
        if self.marker != Some(b'@') && text.starts_with(b">")? {
            return Ok(true);
        }
        if self.marker == Some(b'>') || !text.starts_with(b"@")? {
            return Ok(false);
        }
        loop {
            let third = text.buffered().splitn(3, |&byte| byte == b'\n').nth(2);
            if let Some(&[first, ..]) = third {
                return Ok(first == b'+');
            }
            if text.buffered().len() > RECORD_LIMIT || !text.extend()? {
                return Ok(false);
            }
        }
    }

    fn read_fasta(&mut self, record: &mut Sequence) -> Result<Fault> {
        let mut is_within_line = self.cut.take() == Some(Cut::WithinLine);
        while is_within_line || !self.lines.stream_mut().starts_with(b">")? {
            if self.is_in_pieces && record.letters.len() >= PIECE {
                self.cut = Some(if is_within_line { Cut::WithinLine } else { Cut::BetweenLines });
                break;
            }
            let fault = if self.is_in_pieces && self.is_at_long_line(is_within_line)? {
                is_within_line = true;
                let piece = self.lines.stream_mut().take(PIECE);
                // A fault is reported at the last line that was passed.
                append(&mut record.letters, piece, true).inspect(|_| self.lines.pass_line(0))
            } else {
                let is_rest = std::mem::take(&mut is_within_line);
                match self.lines.next_line()?.map(<[u8]>::trim_ascii) {
                    None => break,
                    Some([]) if !is_rest => {
                        self.skipped.blank_lines += 1;
                        None
                    }
                    Some([b';' | b'#', ..]) if !is_rest => {
                        self.skipped.comments += 1;
                        None
                    }
                    Some(line) => append(&mut record.letters, line, true),
                }
            };
            if fault.is_some() {
                return Ok(fault);
            }
        }
        Ok(None)
    }

    /// Whether more than a piece is left of a line of letters.
    fn is_at_long_line(&mut self, is_within_line: bool) -> Result<bool> {
        let text = self.lines.stream_mut();
        if text.find_line_end(PIECE)?.is_some() || text.buffered().len() <= PIECE {
            return Ok(false);
        }
        let first = text.buffered()[..PIECE].trim_ascii_start().first();
        Ok(is_within_line || !matches!(first, None | Some(b';' | b'#')))
    }

    fn read_fastq(&mut self, record: &mut Sequence) -> Result<Fault> {
        loop {
            // A record that is cut short must not take the next one with it.
            if self.lines.stream().settings().skip_bad && self.at_record()? {
                return Ok(Some("the record has no + line".to_owned()));
            }
            let fault = match self.lines.next_line()?.map(<[u8]>::trim_ascii) {
                None => Some("the file ends before the record's + line".to_owned()),
                Some(b"+") => break,
                Some([b'+', title @ ..]) => {
                    if [&record.header, record.name()].contains(&title.trim_ascii()) {
                        break;
                    }
                    Some("the + line does not repeat the record's title".to_owned())
                }
                Some(line) => append(&mut record.letters, line, false),
            };
            if fault.is_some() {
                return Ok(fault);
            }
        }
        self.read_qualities(record.letters.len())
    }

    /// Qualities may start with `@`, and may be wrapped. So their length ends a record.
    fn read_qualities(&mut self, wanted: usize) -> Result<Fault> {
        let mismatch =
            |given| Some(format!("the record has {wanted} letters, and {given} qualities"));
        let mut qualities = 0;
        while qualities < wanted {
            if self.lines.stream().settings().skip_bad && self.at_record()? {
                return Ok(mismatch(qualities));
            }
            let Some(line) = self.lines.next_line()?.map(<[u8]>::trim_ascii_end) else {
                return Ok(Some(format!(
                    "the file ends after {qualities} of the record's {wanted} qualities"
                )));
            };
            if qualities + line.len() > wanted {
                let is_header = qualities > 0 && line.starts_with(b"@");
                return Ok(mismatch(if is_header { qualities } else { qualities + line.len() }));
            }
            qualities += line.len();
            if let Some(&byte) = line.iter().find(|byte| !byte.is_ascii_graphic()) {
                return Ok(Some(format!("{} is no quality", quote(&[byte]))));
            }
        }
        // An empty record's line of qualities is no blank line to report.
        if wanted == 0 && self.lines.stream_mut().starts_with(b"\n")? {
            self.lines.next_line()?;
        }
        Ok(None)
    }

    pub(crate) fn settings_mut(&mut self) -> &mut Settings {
        self.lines.stream_mut().settings_mut()
    }

    /// Whether the records are the lines of a plain list, whose whole header is their name.
    pub fn is_list(&self) -> bool {
        self.list.is_some()
    }

    /// Whether the records are FASTQ, so far as any has been read.
    pub fn has_qualities(&self) -> bool {
        self.marker == Some(b'@')
    }

    /// Refuses the record last returned, unless bad ones are skipped.
    pub fn reject(&self, cause: impl std::fmt::Display) -> Result<()> {
        self.lines.reject(cause)
    }
}

/// A line without a name is its own name.
fn read_listed(line: &[u8], needs_letters: bool, record: &mut Sequence) -> Fault {
    let (name, letters) = match memchr::memchr(b'\t', line) {
        Some(tab) => (line[..tab].trim_ascii(), &line[tab + 1..]),
        None => (line, line),
    };
    name.clone_into(&mut record.header);
    if !needs_letters {
        letters.clone_into(&mut record.letters);
        return None;
    }
    let fault = append(&mut record.letters, letters.trim_ascii(), false)?;
    Some(format!("this is neither FASTA nor FASTQ, nor one sequence a line: {fault}"))
}

fn append(letters: &mut Vec<u8>, line: &[u8], allows_spaces: bool) -> Fault {
    if line.iter().fold(true, |all, byte| all & is_letter(byte)) {
        letters.extend_from_slice(line);
        return None;
    }
    for byte in line.iter().filter(|byte| !(allows_spaces && byte.is_ascii_whitespace())) {
        if !is_letter(byte) {
            let hint = if *byte == b'>' { "; a header needs a line of its own" } else { "" };
            return Some(format!("{} is no letter of a sequence{hint}", quote(&[*byte])));
        }
        letters.push(*byte);
    }
    None
}
