//! A small engine on `Lists`: it finds numbers by their divisors. `cargo run --example engine`.

use sfmt::{File, List, Lists, ListsBuilder, Writer};

const DOCUMENTS: u64 = 1_000_000;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("divisors.sfmt");

    // List number `term` holds the documents that `term + 1` divides.
    let mut builder = ListsBuilder::new();
    for divisor in 1..=1000 {
        builder.push((0..DOCUMENTS).step_by(divisor))?;
    }
    let mut out = Writer::create(&path)?;
    out.add("multiples", builder.finish()?)?;
    out.finish()?;

    let column: Lists<'_> = File::open(&path)?.column("multiples")?;
    let multiples = |divisor: u64| column.list(divisor - 1).ok_or("no such term");

    // 6 AND 35 AND NOT 4: blocks of matches, filtered through a cursor.
    let mut matches = List::intersection([multiples(6)?, multiples(35)?]);
    let (mut excluded, mut count) = (multiples(4)?.cursor(), 0);
    while let Some(block) = matches.next_block() {
        count +=
            block.iter().filter(|&&document| excluded.seek(document) != Some(document)).count();
    }
    println!("{count} multiples of 6 and 35 are no multiples of 4");

    let either: Vec<u64> = List::union([multiples(997)?, multiples(991)?]).take(5).collect();
    println!("the multiples of 997 or 991 begin with {either:?}");
    Ok(())
}
