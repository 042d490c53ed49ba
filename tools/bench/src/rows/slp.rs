//! Random access to a grammar, against BGZF, the blocked gzip of bgzip.

use std::cell::RefCell;
use std::io::Read;

use libdeflater::{CompressionLvl, Compressor, Decompressor};
use rand::RngCore;
use sfmt::{Column, Slp, SlpBuilder, SlpEncoding};

use super::{ALL_MODES, UNTARGETED_JOB, name_of};
use crate::data;
use crate::harness::{Bench, Contender, Mode, Race, Side, Targets};

/// The text in a block of bgzip, and the bytes around each block.
const BLOCK: usize = 0xff00;
const FRAME: u64 = 26;
const AGAINST_BGZIP: Targets<'_> = &[(Mode::Chain, Some(0.01))];

pub fn run(bench: &mut Bench) {
    races(bench, "S. aureus", || Some(data::sequences("s-aureus.fa")?.concat()));
    races(bench, "GCIDE", || data::corpus("gcide.txt"));
    races(bench, "a Fibonacci word", || {
        let (mut word, mut before) = (b"ab".to_vec(), 1);
        while word.len() < 1 << 28 {
            let len = word.len();
            word.extend_from_within(..std::mem::replace(&mut before, len));
        }
        word.truncate(1 << 28);
        Some(word)
    });
    races(bench, "random bytes", || {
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

fn races(bench: &mut Bench, name: &str, text: impl Fn() -> Option<Vec<u8>>) {
    let titles = [
        "SLP get against BGZF",
        "encodings: slp get",
        "encodings: slp read",
        "encodings: slp find",
    ]
    .map(|work| format!("{work}, {name}"));
    let Some(text) = titles.iter().any(|title| bench.wants(title)).then(text).flatten() else {
        return;
    };
    let all = [SlpEncoding::Packed, SlpEncoding::Monotone].map(|encoding| {
        let mut builder = SlpBuilder::new().encoding(encoding).memory(4 << 30);
        builder.push(&text).unwrap();
        data::mapped(builder.finish().unwrap())
    });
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
    let race = |title, queries_per_round, targets| Race {
        queries_per_round,
        ..Race::queries(title, len, len, targets)
    };
    let targets = if name == "S. aureus" { AGAINST_BGZIP } else { &ALL_MODES[..1] };
    bench.race(&race(&titles[0], 1 << 9, targets), vec![getting(&all[0])], [peer]);
    bench.race(&race(&titles[1], 1 << 12, ALL_MODES), all.iter().map(getting).collect(), []);

    // The slower encoding is timed on the same text, but not on all of it.
    let part = len.min(1 << 20);
    let reading = |text: &'_ Slp<'_>, count| {
        let mut bytes = vec![0; count as usize];
        text.reader().read_exact(&mut bytes).unwrap();
        bytes[part as usize - 1].into()
    };
    let whole = |title| Race { rounds: 3, ..Race::whole(title, len, UNTARGETED_JOB) };
    let packed = |job| vec![Contender::whole(Side::Ours, "sfmt packed", 0, job)];
    bench.race(
        &whole(&titles[2]),
        packed(Box::new(|| reading(&all[0], len)) as Box<dyn Fn() -> u64>),
        [],
    );
    bench.race(
        &whole(&titles[2]).of_jobs(part as usize),
        vec![Contender::whole(Side::Ours, "sfmt monotone", 0, || reading(&all[1], part))],
        [],
    );
    bench.race(
        &whole(&titles[3]),
        packed(Box::new(|| all[0].find("an absent pattern").unwrap_or(0))),
        [],
    );
}
