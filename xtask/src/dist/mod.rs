//! `cargo xtask dist`: builds what a release ships into `target/dist`, and tries each part as a user
//! would. It publishes nothing.

mod c;
mod wheel;

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::ValueEnum;

use crate::{shell, workspace};

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    /// The sdist, and the wheel from it; needs Python
    Wheel,
    /// The command, as an archive
    Command,
    /// The C library with its header, as an archive; on Linux it needs g++, pkg-config, CMake and
    /// valgrind for its tests
    C,
    /// The packages of the crates that can be published
    Crates,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The parts to build [default: all]
    parts: Vec<Part>,
}

pub fn run(Arguments { parts }: &Arguments) -> Result<()> {
    let out = shell::path("target/dist");
    fs::create_dir_all(&out)?;
    for part in if parts.is_empty() { Part::value_variants() } else { parts } {
        match part {
            Part::Wheel => wheel::build(&out)?,
            Part::Command => command(&out)?,
            Part::C => c::build(&out)?,
            Part::Crates => crates(&out)?,
        }
    }
    eprintln!("the results are in {}", out.display());
    Ok(())
}

/// A folder that becomes an archive. It lies outside the checkout, so a test of it can lean on
/// nothing there.
struct Package {
    temporary: tempfile::TempDir,
    name: String,
}

impl Package {
    /// Starts the package with the licences.
    fn new(product: &str) -> Result<Self> {
        let name = format!("{product}-{}-{ARCH}-{OS}", workspace::VERSION);
        let package = Self { temporary: tempfile::tempdir()?, name };
        for licence in ["LICENSE-APACHE", "LICENSE-MIT"] {
            package.copy(licence, "")?;
        }
        Ok(package)
    }

    fn path(&self) -> PathBuf {
        self.temporary.path().join(&self.name)
    }

    /// Copies a file of the checkout into a folder of the package, and returns its new path.
    fn copy(&self, file: &str, folder: &str) -> Result<PathBuf> {
        let (from, folder) = (shell::path(file), self.path().join(folder));
        let to = folder.join(from.file_name().context("a file has a name")?);
        fs::create_dir_all(&folder)?;
        fs::copy(&from, &to).with_context(|| format!("cannot copy {file}"))?;
        Ok(to)
    }

    fn archive(&self, out: &Path) -> Result<()> {
        let (mut tar, archive) = (shell::command("tar"), format!("{}.tar.gz", self.name));
        shell::run(
            tar.current_dir(out)
                .args(["-czf", &archive, "-C"])
                .arg(self.temporary.path())
                .arg(&self.name),
        )
    }
}

fn command(out: &Path) -> Result<()> {
    shell::run(shell::cargo().args([
        "build",
        "--release",
        "--locked",
        "--package=trapmat-cli",
        "--target-dir=target",
    ]))?;
    let package = Package::new("trapmat")?;
    let mut command =
        shell::command(package.copy(&format!("target/release/trapmat{EXE_SUFFIX}"), "")?);
    command.args(["project", "docs/sample.npy", "--dim=32", "--walk=woven", "-o"]);
    shell::run(command.arg(package.temporary.path().join("small.npy")))?;
    package.archive(out)
}

/// Cargo builds each package from its own files, against the packages of the others.
fn crates(out: &Path) -> Result<()> {
    let names = workspace::published(&shell::path("."))?;
    let mut cargo = shell::cargo();
    // In a folder that it has used before, cargo would keep the older packages of the same version.
    let target = tempfile::tempdir_in(shell::path("target"))?;
    cargo.args(["package", "--allow-dirty", "--target-dir"]).arg(target.path());
    shell::run(cargo.args(names.iter().map(|name| format!("--package={name}"))))?;
    for file in names.iter().map(|name| format!("{name}-{}.crate", workspace::VERSION)) {
        fs::copy(target.path().join("package").join(&file), out.join(file))?;
    }
    Ok(())
}
