//! Fuzzing the readers of files with libFuzzer, and the keys with every overflow check on.

use anyhow::Result;

use crate::shell::{cargo, command, path, run};

const TARGETS: [&str; 7] = ["text", "quotes", "jsonl", "parquet", "npy", "npz", "mtx"];

/// What tells libFuzzer which branches an input took. Stable Rust has these.
const COVERAGE: &str = "--cfg fuzzing -Cpasses=sancov-module -Cllvm-args=-sanitizer-coverage-level=4 \
    -Cllvm-args=-sanitizer-coverage-inline-8bit-counters -Cllvm-args=-sanitizer-coverage-pc-table \
    -Cllvm-args=-sanitizer-coverage-trace-compares";

#[derive(clap::Args)]
pub struct Arguments {
    /// What to fuzz [default: all]
    #[arg(value_parser = [&TARGETS[..], &["keys"]].concat())]
    targets: Vec<String>,
    /// The time for each reader
    #[arg(long, default_value_t = 10)]
    seconds: u32,
}

pub fn run_all(Arguments { targets, seconds }: &Arguments) -> Result<()> {
    let is_wanted = |name: &&str| targets.is_empty() || targets.iter().any(|it| it == name);
    let readers: Vec<_> = TARGETS.into_iter().filter(is_wanted).collect();
    if !readers.is_empty() {
        fuzz_readers(&readers, *seconds)?;
    }
    if is_wanted(&"keys") {
        // The usual profile leaves these checks out of the field's kernels, for their speed.
        let checks = "profile.dev.package.trapmat-field.overflow-checks=true";
        run(cargo().args(["test", "--workspace", "--config", checks, "--test", "keys", "fuzz::"]))?;
    }
    Ok(())
}

fn fuzz_readers(targets: &[&str], seconds: u32) -> Result<()> {
    // With a target named, the flags do not reach build scripts.
    let version = command("rustc").args(["--print", "host-tuple"]).output()?.stdout;
    let (host, folder) = (String::from_utf8(version)?.trim().to_owned(), path("target/fuzz"));
    let manifest = ["--manifest-path", "crates/files/fuzz/Cargo.toml"];
    let mut build = cargo();
    build.env("RUSTFLAGS", COVERAGE).args(["build", "--release", "--target", &host]).args(manifest);
    run(build.arg("--target-dir").arg(&folder))?;
    run(command("python3").arg("crates/files/fuzz/seeds.py").arg(folder.join("corpus")))?;
    for target in targets {
        eprintln!("fuzzing {target}");
        let mut fuzzer = command(folder.join(&host).join("release").join(target));
        // An input that fails is left in this folder.
        fuzzer
            .current_dir(&folder)
            .arg(format!("corpus/{target}"))
            .arg(format!("-max_total_time={seconds}"));
        run(fuzzer.args([
            "-seed=1",
            "-timeout=20",
            "-rss_limit_mb=3000",
            "-verbosity=0",
            "-print_funcs=0",
            "-print_final_stats=1",
        ]))?;
    }
    Ok(())
}
