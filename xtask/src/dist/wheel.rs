//! The Python package: its sdist, and one wheel for every Python from 3.11 on.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::{shell, workspace};

/// The wheel runs with this version of glibc and all later ones.
const MANYLINUX: &str = "manylinux_2_17";

/// An older one may build the wheel from the checkout, and not from the sdist.
const MATURIN: &str = "maturin>=1.12,<2";

fn wheels(out: &Path) -> Result<Vec<PathBuf>> {
    let paths = fs::read_dir(out)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    Ok(paths.into_iter().filter(|path| path.extension().is_some_and(|it| it == "whl")).collect())
}

pub fn build(out: &Path) -> Result<()> {
    let is_linux = cfg!(target_os = "linux");
    let tools: &[_] = if is_linux { &[MATURIN, "auditwheel", "ziglang"] } else { &[MATURIN] };
    let python = shell::python_with(&shell::path("target/dist-python"), tools)?;
    wheels(out)?.iter().try_for_each(fs::remove_file)?;

    // With `--sdist`, maturin builds the wheel from the sdist, which so is known to be whole.
    let mut maturin = shell::command(&python);
    maturin.args([
        "-m",
        "maturin",
        "build",
        "--release",
        "--sdist",
        "--manifest-path=crates/python/Cargo.toml",
    ]);
    maturin.arg("--out").arg(out).env("CARGO_TARGET_DIR", shell::path("target/wheel-build"));
    if is_linux {
        // Zig's linker takes the symbols of an old glibc, which this machine need not have.
        maturin
            .args(["--zig", "--compatibility", MANYLINUX])
            .env("CARGO_ZIGBUILD_PYTHON_PATH", &python);
    }
    shell::run(&mut maturin)?;
    let wheel = wheels(out)?.pop().context("maturin wrote no wheel")?;
    ensure!(
        out.join(format!("trapmat-{}.tar.gz", workspace::VERSION)).exists(),
        "maturin wrote no sdist"
    );

    if is_linux {
        let report =
            shell::output(shell::command(&python).args(["-m", "auditwheel", "show"]).arg(&wheel))?;
        let report = report.split_whitespace().collect::<Vec<_>>().join(" ");
        let verdict = format!("is consistent with the following platform tag: \"{MANYLINUX}_");
        ensure!(report.contains(&verdict), "auditwheel says: {report}");
    }
    test(&wheel)
}

/// Installs the wheel in a new environment whose path has no Rust, and runs the README's projection.
fn test(wheel: &Path) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let python = shell::python_with(folder.path(), &[])?;
    let bare = || {
        let mut command = shell::command(&python);
        command.current_dir(folder.path()).env("PATH", "").arg("-I");
        command
    };
    shell::run(bare().args(["-m", "pip", "install", "--quiet", "--only-binary=:all:"]).arg(wheel))?;
    shell::run(
        bare()
            .arg("-c")
            .arg(shell::example("README.md", "python")? + "assert small.shape == (16, 32)"),
    )
}
