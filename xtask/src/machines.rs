//! `cargo xtask machines`: the format fixtures and the guard pages, on emulated CPUs and under
//! valgrind. Those tests run every family on every backend that the CPU has. For the machines
//! that cannot be run here, it checks that the code compiles.

use anyhow::Result;
use clap::ValueEnum;

use crate::{shell, toolchains};

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Machine {
    /// x86-64 with no AVX; needs qemu-user
    Nehalem,
    /// x86-64 with AVX2 and no AVX-512; needs qemu-user
    Haswell,
    /// This CPU with AVX2 at most, and every access checked; needs valgrind
    Valgrind,
    /// 64-bit ARM; needs qemu-user, gcc-aarch64-linux-gnu, libc6-dev-arm64-cross, and Rust's
    /// standard library for it (Debian: rustc-web and libstd-rust-web-dev:arm64, with --rustc)
    Aarch64,
    /// Only `cargo check` for Windows on x86-64; needs micromamba
    Windows,
    /// Only `cargo check` for macOS on ARM; needs micromamba
    Macos,
    /// Only a build with the oldest Rust that the crates claim; needs micromamba
    OldestRust,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The machines to test on [default: all]
    machines: Vec<Machine>,
    /// The compiler for ARM, if the usual one lacks that target
    #[arg(long, value_name = "PROGRAM")]
    rustc: Option<String>,
}

pub fn run(Arguments { machines, rustc }: &Arguments) -> Result<()> {
    for &machine in if machines.is_empty() { Machine::value_variants() } else { machines } {
        eprintln!("== {machine:?}");
        let test = |target, runner| test(target, runner, rustc.as_deref());
        match machine {
            Machine::Nehalem => test("x86_64", "qemu-x86_64 -cpu Nehalem"),
            Machine::Haswell => test("x86_64", "qemu-x86_64 -cpu Haswell"),
            Machine::Valgrind => test("x86_64", "valgrind --quiet --error-exitcode=1"),
            // This loader hangs with another build of libc, which libc6:arm64 may have installed.
            Machine::Aarch64 => test(
                "aarch64",
                "qemu-aarch64 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH=/usr/aarch64-linux-gnu/lib",
            ),
            Machine::Windows => toolchains::check("x86_64-pc-windows-msvc"),
            Machine::Macos => toolchains::check("aarch64-apple-darwin"),
            Machine::OldestRust => toolchains::build_with_oldest(),
        }?;
    }
    Ok(())
}

/// Runs the tests for the Linux of this processor, each through the program `runner`.
fn test(target: &str, runner: &str, rustc: Option<&str>) -> Result<()> {
    let variable =
        |name| format!("CARGO_TARGET_{}_UNKNOWN_LINUX_GNU_{name}", target.to_uppercase());
    let mut cargo = shell::cargo();
    cargo.args(["test", "--package=trapmat", "--test=keys", "--no-fail-fast"]);
    cargo
        .env(variable("RUNNER"), runner)
        .env("CARGO_TARGET_DIR", shell::path("target/machines").join(target));
    if target == "aarch64" {
        cargo
            .arg("--target=aarch64-unknown-linux-gnu")
            .env(variable("LINKER"), "aarch64-linux-gnu-gcc");
        cargo.envs(rustc.map(|program| ("RUSTC", program)));
    }
    shell::run(cargo.args(["--", "--nocapture", "fixtures", "guard"]))
}
