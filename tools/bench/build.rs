//! Compiles the bridge to sdsl-lite, where that library is installed.

fn main() {
    println!("cargo::rustc-check-cfg=cfg(sdsl)");
    println!("cargo::rerun-if-changed=src/rows/sdsl.cpp");
    let mut bridge = cc::Build::new();
    bridge
        .cpp(true)
        .file("src/rows/sdsl.cpp")
        .flag("-march=native")
        .define("NDEBUG", None)
        .warnings(false)
        .cargo_warnings(false);
    if bridge.try_compile("sdsl_bridge").is_ok() {
        println!("cargo::rustc-link-lib=sdsl");
        println!("cargo::rustc-cfg=sdsl");
    } else {
        println!("cargo::warning=sdsl-lite (Debian: libsdsl-dev) is missing, so RRR has no peer");
    }
}
