//! Times sfmt beside its peers. `docs/performance.md` has the method; start it with `./run`.

#![cfg_attr(not(feature = "default"), allow(dead_code, reason = "not all families are built"))]

mod data;
mod harness;
mod rows;

fn main() {
    // Cargo passes `--bench`.
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if arguments == ["--cpu-path"] {
        return println!("{}", sfmt::cpu_path());
    }
    let mut bench = harness::Bench::new(arguments);
    rows::run_all(&mut bench);
    bench.finish();
}
