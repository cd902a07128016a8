//! Running other programs from the top of the repository.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

/// A path from the top of the repository.
pub fn path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is in a folder").join(relative)
}

pub fn command(program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new(program);
    command.current_dir(path("."));
    command
}

pub fn cargo() -> Command {
    other_cargo(env!("CARGO"))
}

pub fn other_cargo(program: impl AsRef<OsStr>) -> Command {
    let mut cargo = command(program);
    // `cargo run` describes xtask in these, and build scripts that watch them would run again.
    for (name, _) in std::env::vars_os() {
        if ["CARGO_PKG_", "CARGO_MANIFEST_"].iter().any(|p| name.to_string_lossy().starts_with(p)) {
            cargo.env_remove(name);
        }
    }
    cargo
}

/// Runs a command, and fails if it does.
pub fn run(command: &mut Command) -> Result<()> {
    let name = command.get_program().display().to_string();
    let status = command.status().with_context(|| format!("cannot start {name}"))?;
    ensure!(status.success(), "{name} failed with {status}");
    Ok(())
}

/// Runs a command, and returns what it wrote to standard output.
pub fn output(command: &mut Command) -> Result<String> {
    let name = command.get_program().display().to_string();
    let output = command
        .stderr(Stdio::inherit())
        .output()
        .with_context(|| format!("cannot start {name}"))?;
    ensure!(output.status.success(), "{name} failed with {}", output.status);
    Ok(String::from_utf8(output.stdout)?)
}

/// The interpreter of the Python environment in `folder`, which is made if need be and gets these
/// packages.
pub fn python_with(folder: &Path, packages: &[&str]) -> Result<PathBuf> {
    let python = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    if !python.exists() {
        run(command(if cfg!(windows) { "python" } else { "python3" })
            .args(["-m", "venv"])
            .arg(folder))?;
    }
    if !packages.is_empty() {
        run(command(&python).args(["-m", "pip", "install", "--quiet"]).args(packages))?;
    }
    Ok(python)
}

/// The first block of code in this language on a page.
pub fn example(page: &str, language: &str) -> Result<String> {
    let text = std::fs::read_to_string(path(page))?.replace("\r\n", "\n");
    let block =
        text.split_once(&format!("```{language}\n")).and_then(|(_, rest)| rest.split_once("```"));
    Ok(block.with_context(|| format!("{page} has no block of {language}"))?.0.into())
}

/// Writes a file of the book that is generated, and says so.
pub fn write_figure(name: &str, contents: &str) -> Result<()> {
    let file = format!("docs/src/figures/{name}");
    std::fs::create_dir_all(path("docs/src/figures"))?;
    std::fs::write(path(&file), contents).with_context(|| format!("cannot write {file}"))?;
    eprintln!("wrote {file}");
    Ok(())
}

/// Replaces what stands between the two marks `<!-- name -->` on a page of the book.
pub fn write_table(page: &str, name: &str, table: &str) -> Result<()> {
    let (file, mark) = (format!("docs/src/{page}"), format!("<!-- {name} -->\n"));
    let text = std::fs::read_to_string(path(&file))?;
    let [before, _, after] = text.split(&mark).collect::<Vec<_>>()[..] else {
        anyhow::bail!("{file} needs two marks for {name}")
    };
    std::fs::write(path(&file), format!("{before}{mark}\n{table}\n{mark}{after}"))
        .with_context(|| format!("cannot write {file}"))?;
    eprintln!("wrote the table {name} in {file}");
    Ok(())
}
