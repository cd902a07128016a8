//! `trapmat info`. It builds nothing, and never prints the seed.

use std::path::PathBuf;

use anyhow::Result;
use indicatif::{HumanBytes, HumanCount};
use serde_json::{Value, json};
use trapmat::{Backend, Options, RealSpec};

use super::{print, real_spec};
use crate::key_file;

#[derive(clap::Args)]
pub struct Arguments {
    /// The key file
    key: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments, options: &Options) -> Result<()> {
    let spec = real_spec(key_file::read(&arguments.key, options)?)?;
    let backend = Backend::detect()?;
    if arguments.json {
        return print(&format!("{:#}\n", real_json(&spec, backend)));
    }
    let line = |(label, text): (&str, String)| format!("{label:<12}{text}\n");
    print(&real_lines(&spec, backend).into_iter().map(line).collect::<String>())
}

fn dense_operations(spec: &RealSpec) -> u64 {
    2 * spec.rows() as u64 * spec.cols() as u64
}

fn real_lines(spec: &RealSpec, backend: Backend) -> Vec<(&'static str, String)> {
    let [single, double] = [spec.memory::<f32>(), spec.memory::<f64>()].map(HumanBytes);
    let [ours, dense] = [spec.operations(), dense_operations(spec)].map(HumanCount);
    let mut lines = vec![
        ("kind", spec.kind().to_string()),
        ("shape", format!("{} × {}", spec.rows(), spec.cols())),
        ("scale", spec.scale().to_string()),
    ];
    lines.extend(spec.walks().map(|(n, plan)| ("walk", format!("{plan}, in {n} dimensions"))));
    lines.extend([
        ("memory", format!("at most {single} in f32, {double} in f64")),
        ("operations", format!("{ours} a vector; dense takes {dense}")),
        ("backend", backend.to_string()),
    ]);
    lines
}

fn real_json(spec: &RealSpec, backend: Backend) -> Value {
    let walks = spec.walks().map(|(n, plan)| json!({ "dimension": n, "plan": plan }));
    json!({
        "family": "real",
        "kind": spec.kind(),
        "rows": spec.rows(),
        "cols": spec.cols(),
        "scale": spec.scale(),
        "walks": walks.collect::<Vec<_>>(),
        "memory_bytes": spec.memory::<f64>(),
        "memory_bytes_f32": spec.memory::<f32>(),
        "operations": spec.operations(),
        "dense_operations": dense_operations(spec),
        "backend": backend.to_string(),
    })
}
