//! The C interface. `docs/c.md` is its manual, and `include/sfmt.h` is generated from this.
//!
//! Every function relies on the header's one contract: a pointer is null or valid for what the
//! function says, and results overlap no argument.
#![allow(unsafe_code)]
#![allow(clippy::missing_safety_doc, reason = "the contract above is that of all")]

mod boundary;
mod cursor;
mod file;
mod query;
mod ranking;

#[cfg(test)]
#[test]
fn the_header_is_the_generated_one() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let (config, header) =
        (cbindgen::Config::from_root_or_default(folder), folder.join("include/sfmt.h"));
    let bindings = cbindgen::Builder::new()
        .with_config(config)
        .with_src(folder.join("src/lib.rs"))
        .generate()
        .unwrap();
    if std::env::var_os("SFMT_WRITE_GOLDEN").is_some() {
        bindings.write_to_file(&header);
    }
    let mut generated = Vec::new();
    bindings.write(&mut generated);
    assert!(generated == std::fs::read(header).unwrap(), "SFMT_WRITE_GOLDEN=1 writes it again");
}
