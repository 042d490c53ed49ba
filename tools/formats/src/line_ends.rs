//! Turns CRLF and CR into LF.

use std::io::{self, Read};

use crate::stream::Window;

/// What a carriage return means when no line feed follows it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum LoneCr {
    EndsLine,
    IsData,
    /// It ends lines if it ends the first. Otherwise one stray CR inside a key would shift the
    /// ids of all later lines.
    LikeFirstLine,
}

pub(crate) struct LineEnds {
    text: Window,
    lone_cr: LoneCr,
    /// The last byte was a CR. It has been passed on as LF already, unless a lone CR is data.
    after_cr: bool,
}

impl LineEnds {
    pub(crate) fn new(text: Window, lone_cr: LoneCr) -> Self {
        Self { text, lone_cr, after_cr: false }
    }

    /// Rewrites `buffer[1..end]` to the front of `buffer` and returns its new length. The spare
    /// byte in front makes room for a CR that the last call held back.
    fn rewrite(&mut self, buffer: &mut [u8], end: usize) -> usize {
        let (mut from, mut to) = (1, 0);
        while from < end {
            if std::mem::take(&mut self.after_cr) {
                match (self.lone_cr, buffer[from] == b'\n') {
                    (LoneCr::IsData, true) | (LoneCr::EndsLine, false) => {}
                    (LoneCr::IsData, false) => {
                        buffer[to] = b'\r';
                        to += 1;
                    }
                    (LoneCr::EndsLine, true) => from += 1,
                    (LoneCr::LikeFirstLine, true) => {
                        self.lone_cr = LoneCr::IsData;
                        from += 1;
                    }
                    (LoneCr::LikeFirstLine, false) => self.lone_cr = LoneCr::EndsLine,
                }
            }
            let run = memchr::memchr(b'\r', &buffer[from..end]).unwrap_or(end - from);
            if self.lone_cr == LoneCr::LikeFirstLine && buffer[from..from + run].contains(&b'\n') {
                self.lone_cr = LoneCr::IsData;
            }
            buffer.copy_within(from..from + run, to);
            from += run;
            to += run;
            if from < end {
                from += 1;
                self.after_cr = true;
                if self.lone_cr != LoneCr::IsData {
                    buffer[to] = b'\n';
                    to += 1;
                }
            }
        }
        to
    }
}

impl Read for LineEnds {
    /// Needs room for two bytes, which a [`Window`] always offers.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.text.read(&mut buffer[1..])?;
            if count == 0 {
                // A CR at the very end is the first half of a CRLF.
                let held = std::mem::take(&mut self.after_cr) && self.lone_cr == LoneCr::IsData;
                buffer[0] = b'\n';
                return Ok(usize::from(held));
            }
            let length = self.rewrite(buffer, count + 1);
            if length > 0 {
                return Ok(length);
            }
        }
    }
}
