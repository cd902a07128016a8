//! Checks with other toolchains than the usual one. They come from conda-forge, by micromamba.

use std::process::Command;

use anyhow::{Context, Result};

use crate::{shell, workspace};

/// A version of Rust for which conda-forge has the standard libraries of Windows and macOS.
const CROSS_RUST: &str = "1.96";

/// The cargo of this version of Rust, with the standard library of each target beside Linux's own.
fn cargo(version: &str, targets: &[&str]) -> Result<Command> {
    let top = shell::path("target/toolchains").join(version);
    let host = format!("{}-unknown-linux-gnu", std::env::consts::ARCH);
    let targets = targets.iter().copied().chain([&*host]);
    if !targets.clone().all(|target| top.join("lib/rustlib").join(target).exists()) {
        let mut install = shell::command("micromamba");
        install.arg(if top.exists() { "install" } else { "create" }).arg("--prefix").arg(&top);
        // Its dependencies are a C compiler and its libraries, which the machine has.
        install.args([
            "--yes",
            "--quiet",
            "--channel=conda-forge",
            "--no-deps",
            &format!("rust={version}"),
        ]);
        install.args(targets.map(|target| format!("rust-std-{target}={version}")));
        shell::run(&mut install).context("this check needs micromamba")?;
    }
    let mut cargo = shell::other_cargo(top.join("bin/cargo"));
    cargo.env("RUSTC", top.join("bin/rustc"));
    cargo.env("CARGO_TARGET_DIR", shell::path("target/machines").join(version));
    Ok(cargo)
}

/// Runs a cargo command on the libraries, the command and the Python extension.
fn on_products(mut cargo: Command, verb: &str, options: &[&str]) -> Result<()> {
    let names =
        workspace::published(&shell::path("."))?.into_iter().chain(["trapmat-python".into()]);
    cargo
        .args([verb, "--locked", "--all-features"])
        .args(names.map(|name| format!("--package={name}")));
    shell::run(cargo.args(options).env("RUSTFLAGS", "--deny warnings"))
}

/// Type-checks for a target whose programs cannot be linked here.
pub fn check(target: &str) -> Result<()> {
    // Zstandard's build script would want the target's C compiler. This setting stands in for it.
    let zstd = format!("--config=target.{target}.zstd.root=''");
    let mut cargo = cargo(CROSS_RUST, &[target])?;
    cargo.env("PYO3_NO_PYTHON", "1");
    on_products(cargo, "check", &["--target", target, &zstd])
}

pub fn build_with_oldest() -> Result<()> {
    on_products(cargo(workspace::OLDEST_RUST, &[])?, "build", &["--config=profile.dev.opt-level=0"])
}
