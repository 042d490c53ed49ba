//! The Rust side of `tools/bench/python.py`. Each line of standard input names an operation and a file
//! of queries; it times the library's own batch form, and prints the seconds and a checksum.

use std::error::Error;
use std::time::Instant;

use sfmt::{BitVector, EliasFano, File, FmIndex, Mphf, Wavelet};

const BATCH: usize = 4096;

fn time<Q, A>(queries: &[Q], many: impl Fn(&[Q], &mut Vec<A>), value: impl Fn(&A) -> u64) {
    let (start, mut answers, mut sum) = (Instant::now(), Vec::new(), 0u64);
    for queries in queries.chunks(BATCH) {
        many(queries, &mut answers);
        sum = answers.iter().map(&value).fold(sum, u64::wrapping_add);
    }
    println!("{} {sum}", start.elapsed().as_secs_f64());
}

fn main() -> Result<(), Box<dyn Error>> {
    let file = File::open(std::env::args_os().nth(1).ok_or("name the sfmt file")?)?;
    file.validate(sfmt::Check::Quick).into_result()?;
    let (bits, sorted): (BitVector, EliasFano) = (file.column("bits")?, file.column("sorted")?);
    let (text, mphf): (Wavelet, Mphf) = (file.column("text")?, file.column("mphf")?);
    let genome: FmIndex = file.column("genome")?;
    for line in std::io::stdin().lines() {
        let line = line?;
        let (operation, path) = line.split_once(' ').ok_or("name an operation and a file")?;
        let bytes = std::fs::read(path)?;
        let numbers: Vec<u64> =
            bytes.chunks_exact(8).flat_map(<[u8; 8]>::try_from).map(u64::from_le_bytes).collect();
        let value = |answer: &Option<u64>| answer.unwrap_or(0);
        match operation {
            "rank1" => time(&numbers, |some, to| bits.rank1_many(some, to), value),
            "select1" => time(&numbers, |some, to| bits.select1_many(some, to), value),
            "successor" => time(&numbers, |some, to| sorted.successor_many(some, to), value),
            "get" => time(&numbers, |some, to| text.get_many(some, to), value),
            "hash" => time(&numbers, |some, to| mphf.hash_many(some, to), value),
            _ => time(
                &bytes.chunks(32).collect::<Vec<_>>(),
                |some, to| genome.count_many(some, to),
                |&count| count,
            ),
        }
    }
    Ok(())
}
