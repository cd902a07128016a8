//! `cargo xtask bench`: builds and runs the cases in `benches/`.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::{figures, report, shell};

#[derive(clap::Args)]
pub struct Arguments {
    /// Add the large sizes and the C peers, whose packages the book's performance page lists.
    /// Without --only, also redraw the book's tables and plots
    #[arg(long)]
    full: bool,
    /// Run only the cases whose name contains TEXT, large ones too
    #[arg(long, value_name = "TEXT")]
    only: Option<String>,
    /// Time the command beside scikit-learn and NumPy instead, and rewrite that table
    #[arg(long, conflicts_with_all = ["full", "only", "json"])]
    command_line: bool,
    /// Measure what rotations do for a quantizer instead, and rewrite that table; installs PyTorch
    #[arg(long, conflicts_with_all = ["full", "only", "json", "command_line"])]
    quantization: bool,
    /// Also write the results to FILE, one entry for each case and peer
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
}

/// The interpreter of an environment under `target`, with these packages installed.
fn python_with(packages: &[&str]) -> Result<PathBuf> {
    shell::python_with(&shell::path("target/bench-python"), packages)
}

fn time_command() -> Result<()> {
    let python = python_with(&["scikit-learn"])?;
    shell::run(shell::cargo().args(["build", "--release", "--package", "trapmat-cli"]))?;
    let table = shell::output(
        shell::command(python).args(["benches/command.py", "target/release/trapmat"]),
    )?;
    print!("{table}");
    shell::write_table("performance.md", "command", &table)
}

/// Builds `rabitq.cpp` on the headers and the static library in rabitqlib's wheel.
fn rabitq_library() -> Result<PathBuf> {
    let python = python_with(&["rabitqlib==0.7.1"])?;
    let program = "import sysconfig; print(sysconfig.get_path('platlib'), end='')";
    let site = PathBuf::from(shell::output(shell::command(python).args(["-c", program]))?);
    let library = shell::path("target/librabitq-bridge.so");
    let mut compile = shell::command("g++");
    compile.args(["-O2", "-std=c++17", "-shared", "-fPIC", "-fopenmp", "-DRABITQ_USE_OPENMP=1"]);
    compile.args(["-DEIGEN_MAX_ALIGN_BYTES=64", "-DEIGEN_MAX_STATIC_ALIGN_BYTES=64", "-I"]);
    compile.arg(site.join("include")).arg("benches/src/peers/rabitq.cpp");
    shell::run(compile.arg(site.join("lib64/librabitq_core.a")).arg("-o").arg(&library))?;
    Ok(library)
}

/// The command that runs the cases, with the peers that could be installed, and writes `results`.
fn benchmarks(has_c_peers: bool, results: &Path) -> Result<Command> {
    let features = if has_c_peers { "--features=turbovec,c-peers" } else { "--features=turbovec" };
    let package = ["--release", "--package", "trapmat-benches", features];
    shell::run(shell::cargo().arg("build").args(package))?;
    shell::run(shell::cargo().args(["build", "--release", "--package", "trapmat-c"]))?;
    let mut command = shell::cargo();
    command.env(
        "TRAPMAT_BENCH_C",
        shell::path(&format!("target/release/{DLL_PREFIX}trapmat_c{DLL_SUFFIX}")),
    );
    command.args(["run", "--quiet"]).args(package).args(["--", "--json"]).arg(results);
    for (variable, peers, path) in [
        ("TRAPMAT_BENCH_PYTHON", "fht-cpu and Faiss", python_with(&["fht-cpu", "faiss-cpu"])),
        ("TRAPMAT_BENCH_RABITQ", "rabitqlib", rabitq_library()),
    ] {
        let path = path.inspect_err(|error| eprintln!("going on without {peers}: {error:#}"));
        command.envs(path.ok().map(|path| (variable, path)));
    }
    Ok(command)
}

/// Runs the cases, and returns what they said about their backend and peers.
fn measure(command: &mut Command) -> Result<Vec<String>> {
    // Criterion's reports of single rounds would bury the table.
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn()?;
    let mut setting = Vec::new();
    for line in BufReader::new(child.stderr.take().context("no pipe")?).lines() {
        let line = line?;
        if ["backend:", "OpenBLAS kernels:"].iter().any(|start| line.starts_with(start)) {
            setting.push(line.clone());
        }
        if !(line.is_empty()
            || line.starts_with("Benchmarking")
            || line.starts_with("Warning: Unable"))
        {
            eprintln!("{line}");
        }
    }
    ensure!(child.wait()?.success(), "the benchmarks failed");
    Ok(setting)
}

fn measure_quantization() -> Result<()> {
    let [embeddings, results] =
        ["target/embeddings.f32", "target/quantization.md"].map(shell::path);
    let python = python_with(&["torch", "transformers"])?;
    shell::run(shell::command(python).arg("benches/embeddings.py").arg(&embeddings))?;
    let setting = measure(benchmarks(false, &results)?.arg("--quantization").arg(embeddings))?;
    let table = figures::heading(&setting) + &fs::read_to_string(results)?;
    print!("{table}");
    shell::write_table("quantize.md", "quantization", &table)
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { full, only, json, command_line, quantization } = arguments;
    fs::create_dir_all(shell::path("target"))?;
    if *command_line {
        return time_command();
    }
    if *quantization {
        return measure_quantization();
    }
    let results = shell::path("target/bench.json");
    let mut command = benchmarks(*full, &results)?;
    command.args(full.then_some("--full")).args(only.iter().map(|text| format!("--only={text}")));
    let setting = measure(&mut command)?;

    let rows: Vec<report::Row> = serde_json::from_str(&fs::read_to_string(&results)?)?;
    print!("{}", report::table(&rows));
    if let Some(file) = json {
        fs::write(file, serde_json::to_string_pretty(&rows)?)
            .with_context(|| format!("cannot write {}", file.display()))?;
    }
    if *full && only.is_none() {
        figures::redraw(&rows, &setting)?;
    }
    Ok(())
}
