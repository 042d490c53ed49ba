//! Random access to a compressed text, against BGZF, the blocked gzip of bgzip.

use std::cell::RefCell;
use std::io::Read;

use libdeflater::{CompressionLvl, Compressor, Decompressor};
use rand::RngCore;
use sfmt::{Column, Slp, SlpBuilder, SlpEncoding};

use super::{ALL_MODES, name_of};
use crate::data;
use crate::harness::{ABSENT, Bench, Comparison, Contender, Mode, Side};

/// The text in a block of bgzip, and the bytes around each block.
const BLOCK: usize = 0xff00;
const FRAME: u64 = 26;

const GRAMMARS: &[SlpEncoding] = &[SlpEncoding::Packed, SlpEncoding::Monotone];

pub fn run(bench: &mut Bench) {
    compare_on(bench, "S. aureus", SlpEncoding::ALL, || {
        Some(data::sequences("s-aureus.fa")?.concat())
    });
    compare_on(bench, "GCIDE", GRAMMARS, || data::corpus("gcide.txt"));
    compare_on(bench, "a Fibonacci word", GRAMMARS, || {
        let (mut word, mut before) = (b"ab".to_vec(), 1);
        while word.len() < 1 << 28 {
            let len = word.len();
            word.extend_from_within(..std::mem::replace(&mut before, len));
        }
        word.truncate(1 << 28);
        Some(word)
    });
    compare_on(bench, "random bytes", GRAMMARS, || {
        let mut bytes = vec![0; 1 << 24];
        data::random().fill_bytes(&mut bytes);
        Some(bytes)
    });
}

/// As bgzip compresses, with the library that it uses.
fn blocks(text: &[u8]) -> Vec<Vec<u8>> {
    let mut compressor = Compressor::new(CompressionLvl::default());
    let compress = |block| {
        let mut packed = vec![0; 2 * BLOCK];
        let size = compressor.deflate_compress(block, &mut packed).unwrap();
        packed[..size].to_vec()
    };
    text.chunks(BLOCK).map(compress).collect()
}

fn getting<'c>(text: &'c Slp<'_>) -> Contender<'c> {
    let byte = |byte: &Option<u8>| byte.unwrap_or(0).into();
    Contender::new(Side::Ours, &name_of(text.encoding()), text.size_in_bytes(), move |at| {
        byte(&text.get(at))
    })
    .with_batch(|at, to| text.get_many(at, to), byte)
}

fn compare_on(
    bench: &mut Bench,
    name: &str,
    encodings: &[SlpEncoding],
    text: impl Fn() -> Option<Vec<u8>>,
) {
    let titles = [
        "SLP get against BGZF",
        "encodings: slp get",
        "encodings: slp read, packed",
        "encodings: slp read, monotone",
        "encodings: slp read, relative",
        "encodings: slp find",
    ]
    .map(|work| format!("{work}, {name}"));
    let Some(text) = titles.iter().any(|title| bench.wants(title)).then(text).flatten() else {
        return;
    };
    let build = |&encoding| {
        let mut builder = SlpBuilder::new().encoding(encoding).memory(4 << 30);
        builder.push(&text).unwrap();
        data::mapped(builder.finish().unwrap())
    };
    let all: Vec<Slp<'_>> = encodings.iter().map(build).collect();
    let fast: Vec<_> = all.iter().filter(|it| it.encoding() != SlpEncoding::Monotone).collect();
    let len = text.len() as u64;

    let (bgzf, state) = (
        bench.peer("BGZF", || blocks(&text)),
        &RefCell::new((Decompressor::new(), vec![0; BLOCK])),
    );
    let peer = bgzf.enter(|name, blocks| {
        Contender::new(
            Side::Peer,
            name,
            blocks.iter().map(|block| block.len() as u64 + FRAME).sum(),
            move |at| {
                let (decompressor, block) = &mut *state.borrow_mut();
                decompressor.deflate_decompress(&blocks[at as usize / BLOCK], block).unwrap();
                block[at as usize % BLOCK].into()
            },
        )
    });
    let byte_at = |position| text[position as usize].into();
    let gets = |title, queries_per_round, modes| Comparison {
        queries_per_round,
        ..Comparison::queries(title, len, len, modes).expecting(&byte_at)
    };
    let ours = fast.iter().map(|slp| getting(slp)).collect();
    bench.compare(&gets(&titles[0], 1 << 9, &[Mode::Chain]), ours, [peer]);
    bench.compare(&gets(&titles[1], 1 << 12, ALL_MODES), all.iter().map(getting).collect(), []);

    // The slower encoding is timed on the same text, but not on all of it.
    let whole = |title| Comparison { rounds: 3, ..Comparison::whole(title, len) };
    for ((title, slp), count) in
        titles[2..5].iter().zip(&all).zip([text.len(), 1 << 20, text.len()])
    {
        if !bench.wants(title) {
            continue;
        }
        let read = || {
            let mut bytes = vec![0; count];
            slp.reader().read_exact(&mut bytes).unwrap();
            bytes
        };
        assert!(read() == text[..count], "{title}: the bytes differ from the input");
        let name = name_of(slp.encoding());
        let reading = Contender::whole(Side::Ours, &name, 0, || read()[count - 1].into());
        bench.compare(&whole(title).of_jobs(count), vec![reading], []);
    }

    let find = |slp: &Slp<'_>| slp.find("an absent pattern").unwrap_or(ABSENT);
    if bench.wants(&titles[5]) {
        let present = &text[text.len() / 2..][..20];
        let first = text.windows(present.len()).position(|window| window == present);
        for slp in &fast {
            assert_eq!((slp.find(present), find(slp)), (first.map(|it| it as u64), ABSENT));
        }
    }
    let finding = fast
        .iter()
        .map(|&slp| Contender::whole(Side::Ours, &name_of(slp.encoding()), 0, move || find(slp)));
    bench.compare(&whole(&titles[5]), finding.collect(), []);
}
