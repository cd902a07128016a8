//! Tells the kernels whether they will be optimized.
//!
//! Without optimization every temporary keeps its own stack slot, and a kernel that is unrolled and
//! inlined would need tens of megabytes of stack. `debug_assertions` is another setting, and does
//! not tell this.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(unoptimized)");
    if std::env::var("OPT_LEVEL").is_ok_and(|level| level == "0") {
        println!("cargo::rustc-cfg=unoptimized");
    }
}
