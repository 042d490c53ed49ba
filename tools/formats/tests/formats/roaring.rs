use std::io::{self, Write};

use sfmt_formats::IntegerFormat::Roaring;
use sfmt_formats::RoaringWidth::{self, Bits32, Bits64};
use sfmt_formats::{WriteRoaringError, write_roaring};

use crate::support::{all_values, error_after, integers, read, read_once, whole};

fn written(values: &[u64], width: RoaringWidth) -> Vec<u8> {
    let mut bytes = Vec::new();
    write_roaring(values.iter().copied(), width, &mut bytes).unwrap();
    bytes
}

fn is_roaring(bytes: &[u8]) -> bool {
    read(bytes, |mut source| source.is_roaring()).ok()
}

#[test]
fn bitmaps_read_back() {
    let run: Vec<u64> = (5..70_000).collect();
    // As many buckets as make the count equal to the 32-bit cookie.
    let buckets = (0..12_346).map(|high| high << 32).collect();
    for (values, width) in [
        (vec![], Bits32),
        (vec![], Bits64),
        (vec![0, u32::MAX.into()], Bits32),
        (vec![0, 1 << 32, u64::MAX], Bits64),
        (run.clone(), Bits32),
        (run.clone(), Bits64),
        (buckets, Bits64),
    ] {
        let bytes = written(&values, width);
        assert!(is_roaring(&bytes));
        assert_eq!(integers(bytes, Roaring).ok(), values);
    }
    assert_eq!(written(&run, Bits32).len(), 25);
    let unsorted = written(&[9, 2, 4], Bits32);
    assert_eq!(error_after(&unsorted, Roaring, 2), "in: item 2: too small");
}

#[test]
fn text_is_never_a_bitmap() {
    for text in ["", ";0", ":0\n", ";0;1;2\n0;5;6;7\n", "1,2,3"] {
        assert!(!is_roaring(text.as_bytes()), "{text:?}");
        integers(text, Roaring).fails_with("in: byte 0: this is not a Roaring bitmap");
    }
}

#[test]
fn damage_is_an_error_and_never_a_panic() {
    let values: Vec<u64> = (0..40).chain([70_000, 1 << 20]).collect();
    for bytes in [written(&values, Bits32), written(&[1, 1 << 40], Bits64)] {
        let trailing = format!("in: byte {}: more bytes follow", bytes.len());
        integers([&bytes[..], b"\n"].concat(), Roaring).fails_with(&trailing);
        for length in 16..bytes.len() {
            integers(&bytes[..length], Roaring).fails_with("cut short");
        }
        for bit in 0..bytes.len() * 8 {
            let mut damaged = bytes.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            let outcome = read_once(whole(&damaged), |source| all_values(source, Roaring));
            let values = outcome.result.unwrap_or_default();
            assert!(values.is_sorted_by(|a, b| a < b));
        }
    }
}

struct Closed;

impl Write for Closed {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn bad_values_are_told_from_failed_writes() {
    use WriteRoaringError::{Io, Repeated, TooLarge};
    let write = |values: [u64; 2]| write_roaring(values.into_iter(), Bits32, Closed).unwrap_err();
    assert!(matches!(write([7, 7]), Repeated(7)));
    assert!(matches!(write([7, 1 << 32]), TooLarge(0x1_0000_0000)));
    assert!(matches!(write([7, 8]), Io(error) if error.kind() == io::ErrorKind::BrokenPipe));
}
