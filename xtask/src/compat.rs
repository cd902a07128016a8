//! `cargo xtask compat`: whether every published crate still has all that the last release had.
//!
//! Left to itself, `cargo-semver-checks` builds the dependencies of each crate anew, twice. So the
//! two workspaces are documented here, once each, and the checker only compares the results.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::{shell, workspace};

/// The last release.
const RELEASE: &str = "7eba87d";

/// Published crates that have no Rust API of their own.
const INTERNAL: [&str; 4] = ["trapmat-c", "trapmat-cli", "trapmat-files", "trapmat-linalg"];

#[derive(clap::Args)]
pub struct Arguments {
    /// The commit to compare with
    #[arg(long, value_name = "COMMIT", default_value = RELEASE)]
    against: String,
}

/// Writes the API of the crates of the workspace at `top` as JSON, and returns the folder of those files.
fn document(top: &Path, names: &[String], side: &str) -> Result<PathBuf> {
    let (target, results) =
        (shell::path("target/compat/build"), shell::path("target/compat").join(side));
    let mut cargo = shell::cargo();
    cargo
        .current_dir(top)
        .args(["doc", "--no-deps", "--lib", "--all-features", "--target-dir"])
        .arg(&target);
    // Rustdoc's JSON is unstable, and this variable allows it on a stable compiler, as in the checker.
    cargo.env("RUSTC_BOOTSTRAP", "1").env(
        "RUSTDOCFLAGS",
        "-Zunstable-options --output-format=json --document-private-items --document-hidden-items --cap-lints=allow",
    );
    // With these gone, cargo cannot take the other side's results for fresh ones.
    for folder in [&target.join("doc"), &results].into_iter().filter(|folder| folder.exists()) {
        fs::remove_dir_all(folder)?;
    }
    shell::run(cargo.args(names.iter().map(|name| format!("--package={name}"))))?;
    fs::rename(target.join("doc"), &results)?;
    Ok(results)
}

pub fn run(Arguments { against }: &Arguments) -> Result<()> {
    shell::run(shell::cargo().args(["semver-checks", "--version"]))
        .context("install the checker with `cargo install cargo-semver-checks --locked`")?;
    let old = tempfile::tempdir()?;
    shell::run(
        shell::command("git")
            .args(["archive", "--output"])
            .arg(old.path().join("all.tar"))
            .arg(against),
    )?;
    shell::run(shell::command("tar").current_dir(old.path()).args(["-xmf", "all.tar"]))?;

    let mut names = workspace::published(old.path())?;
    names.retain(|name| !INTERNAL.contains(&name.as_str()));
    let sides = [
        document(old.path(), &names, "released")?,
        document(&shell::path("."), &names, "current")?,
    ];
    let mut broken = Vec::new();
    for name in names {
        let [released, current] =
            sides.each_ref().map(|side| side.join(name.replace('-', "_") + ".json"));
        let mut check = shell::cargo();
        // Below version 1.0 the checker would let any release break its callers.
        check.args(["semver-checks", "--release-type=minor", "--baseline-rustdoc"]).arg(released);
        eprintln!("== {name}");
        if shell::run(check.arg("--current-rustdoc").arg(current)).is_err() {
            broken.push(name);
        }
    }
    ensure!(
        broken.is_empty(),
        "these crates fail the comparison with {against}: {}",
        broken.join(", ")
    );
    Ok(())
}
