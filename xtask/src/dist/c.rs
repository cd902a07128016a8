//! The C library's package, and the programs in C and C++ that test it.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::ffi::OsStr;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use super::Package;
use crate::{shell, workspace};

const STATIC: &str = if cfg!(windows) { "trapmat_c.lib" } else { "libtrapmat_c.a" };

/// Builds both libraries, and returns the system's libraries that the static one needs.
fn compile() -> Result<String> {
    let mut cargo = shell::cargo();
    cargo.args([
        "rustc",
        "--release",
        "--locked",
        "--package=trapmat-c",
        "--lib",
        "--target-dir=target",
        "--message-format=json",
    ]);
    let messages = shell::output(cargo.args(["--", "--print=native-static-libs"]))?;
    let libraries = |line: &str| {
        let message: serde_json::Value = line.parse().ok()?;
        Some(
            message["message"]["message"]
                .as_str()?
                .strip_prefix("native-static-libs: ")?
                .to_owned(),
        )
    };
    messages.lines().find_map(libraries).context("rustc named no system libraries")
}

pub fn build(out: &Path) -> Result<()> {
    let (system, package) = (compile()?, Package::new("trapmat-c")?);
    let shared = format!("{DLL_PREFIX}trapmat_c{DLL_SUFFIX}");
    let import = cfg!(windows).then(|| format!("{shared}.lib"));
    for library in [&*shared, STATIC].into_iter().chain(import.as_deref()) {
        package.copy(&format!("target/release/{library}"), "lib")?;
    }
    package.copy("crates/c/include/trapmat.h", "include")?;
    for (file, folder) in [
        ("trapmat.pc", "lib/pkgconfig"),
        ("trapmat-config.cmake", "lib/cmake/trapmat"),
        ("trapmat-config-version.cmake", "lib/cmake/trapmat"),
    ] {
        let path = package.copy(&format!("crates/c/package/{file}"), folder)?;
        let text = fs::read_to_string(&path)?.replace("@VERSION@", workspace::VERSION);
        let text = text.replace("@SHARED@", &shared).replace("@STATIC@", STATIC);
        fs::write(path, text.replace("@SYSTEM_LIBRARIES@", &system))?;
    }
    if cfg!(target_os = "linux") {
        test(&package.path())?;
    }
    package.archive(out)
}

/// Builds and runs the test programs and the book's example against the package at `prefix`.
fn test(prefix: &Path) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let at = |program: &OsStr| {
        let mut command = shell::command(program);
        command.current_dir(folder.path()).env_remove("LD_LIBRARY_PATH");
        command
    };
    for file in fs::read_dir(shell::path("crates/c/tests/programs"))? {
        let file = file?;
        fs::copy(file.path(), folder.path().join(file.file_name()))?;
    }
    fs::write(folder.path().join("example.c"), shell::example("docs/src/c.md", "c")?)?;

    let mut pkg_config = at("pkg-config".as_ref());
    pkg_config
        .env("PKG_CONFIG_PATH", prefix.join("lib/pkgconfig"))
        .args(["--cflags", "--libs", "trapmat"]);
    let flags = shell::output(&mut pkg_config)?;
    for name in ["errors", "example"] {
        let mut cc = at("cc".as_ref());
        cc.args([
            "-std=c99",
            "-Wall",
            "-Wextra",
            "-pedantic",
            "-Werror",
            &format!("{name}.c"),
            "-o",
            name,
        ]);
        shell::run(cc.args(flags.split_whitespace()).arg("-lm"))?;
        let mut valgrind = at("valgrind".as_ref());
        valgrind.args(["--quiet", "--error-exitcode=1", "--leak-check=full", &format!("./{name}")]);
        shell::run(valgrind.env("LD_LIBRARY_PATH", prefix.join("lib")))?;
    }

    shell::run(
        at("cmake".as_ref())
            .args(["-S.", "-Bbuild"])
            .arg(format!("-DCMAKE_PREFIX_PATH={}", prefix.display())),
    )?;
    shell::run(at("cmake".as_ref()).args(["--build", "build"]))?;
    shell::run(at("ctest".as_ref()).args([
        "--test-dir",
        "build",
        "--output-on-failure",
        "--no-tests=error",
    ]))
}
