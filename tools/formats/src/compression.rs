//! Recognising and unpacking compressed streams.

use std::io::{self, Read};

use crate::error::{Refused, Result};
use crate::stream::{Stream, Window};

/// Admits `zstd --long=31`, which the decoder refuses by default.
const ZSTD_WINDOW_LOG: u32 = if usize::BITS < 64 { 30 } else { 31 };

#[derive(Clone, Copy)]
enum Codec {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
}

pub(crate) fn unpack(mut stream: Stream) -> Result<Stream> {
    match Codec::recognise(&mut stream)? {
        Some(codec) => stream.through(|packed| Unpacker::new(codec, packed)),
        None => Ok(stream),
    }
}

impl Codec {
    /// No signature holds a line end, so one short line on a pipe is enough to decide.
    fn recognise(stream: &mut Stream) -> Result<Option<Self>> {
        let codec = match stream.peek(1)?.first().copied() {
            Some(0x1f) if stream.starts_with(b"\x1f\x8b\x08")? => Self::Gzip,
            Some(0x28) if stream.starts_with(b"\x28\xb5\x2f\xfd")? => Self::Zstd,
            // A skippable frame, with which pzstd starts.
            Some(kind @ 0x50..=0x5f) if stream.starts_with(&[kind, 0x2a, 0x4d, 0x18])? => {
                Self::Zstd
            }
            Some(0xfd) if stream.starts_with(b"\xfd7zXZ\0")? => Self::Xz,
            Some(b'B') if is_bzip2(stream)? => Self::Bzip2,
            _ => return Ok(None),
        };
        Ok(Some(codec))
    }

    fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Xz => "xz",
            Self::Bzip2 => "bzip2",
        }
    }
}

/// `BZh9` could start a key, so the mark of the first block or of the end must follow.
fn is_bzip2(stream: &mut Stream) -> Result<bool> {
    if !stream.starts_with(b"BZh")? {
        return Ok(false);
    }
    let [.., level @ b'1'..=b'9'] = *stream.peek(4)? else {
        return Ok(false);
    };
    for mark in [b"1AY&SY", b"\x17\x72\x45\x38\x50\x90"] {
        if stream.starts_with(&[&[b'B', b'Z', b'h', level][..], mark].concat())? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// A decoder whose errors say which format failed and how far it got.
struct Unpacker {
    codec: Codec,
    decoder: Box<dyn Read + Send>,
    unpacked: u64,
}

impl Unpacker {
    fn new(codec: Codec, packed: Window) -> io::Result<Self> {
        let decoder: Box<dyn Read + Send> = match codec {
            Codec::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(packed)),
            Codec::Xz => Box::new(liblzma::bufread::XzDecoder::new_multi_decoder(packed)),
            Codec::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(packed)),
            Codec::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(packed)?;
                decoder.window_log_max(ZSTD_WINDOW_LOG)?;
                Box::new(decoder)
            }
        };
        Ok(Self { codec, decoder, unpacked: 0 })
    }

    fn explain(&self, error: io::Error) -> io::Error {
        if Refused::marks(&error) {
            return error;
        }
        let fault = match error.kind() {
            io::ErrorKind::UnexpectedEof => "cut short".to_owned(),
            _ => format!("damaged ({error})"),
        };
        io::Error::other(format!(
            "the {} stream is {fault} after {} unpacked bytes; copy or download the file again",
            self.codec.name(),
            self.unpacked
        ))
    }
}

impl Read for Unpacker {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.decoder.read(buffer).map_err(|e| self.explain(e))?;
        self.unpacked += count as u64;
        Ok(count)
    }
}
