//! Times each case beside its peers, and writes the results as JSON for `cargo xtask bench`.

mod buffer;
mod cases;
mod measure;
mod peers;
mod quantize;
mod size;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::Parser;

/// Which cases to run, and where the results go.
#[derive(Parser)]
struct Arguments {
    /// Also run the large cases
    #[arg(long)]
    full: bool,
    /// Run only the cases whose name contains this, large ones too
    #[arg(long)]
    only: Option<String>,
    /// Write the table of quantization errors instead, with the embeddings in this file
    #[arg(long)]
    quantization: Option<PathBuf>,
    /// The file for the results
    #[arg(long)]
    json: PathBuf,
}

fn main() -> Result<()> {
    let Arguments { full, only, quantization, json } = Arguments::parse();
    eprintln!("backend: {}", trapmat_core::Backend::detect()?);
    #[cfg(feature = "c-peers")]
    eprintln!("OpenBLAS kernels: {}", peers::openblas::checked_kernels()?);
    let criterion_folder = json.with_file_name("criterion");
    if let Some(embeddings) = quantization {
        return Ok(std::fs::write(&json, quantize::table(&embeddings, &criterion_folder)?)?);
    }
    let mut cases = cases::all();
    cases.retain(|case| only.as_ref().map_or(full || !case.large, |text| case.name.contains(text)));
    ensure!(!cases.is_empty(), "no case has {:?} in its name", only.unwrap_or_default());
    let mut rows = Vec::new();
    for (i, case) in cases.iter().enumerate() {
        eprintln!("[{}/{}] {}", i + 1, cases.len(), case.name);
        rows.extend(measure::run(case, &criterion_folder)?);
    }
    std::fs::write(&json, serde_json::to_string_pretty(&rows)?)
        .with_context(|| format!("cannot write {}", json.display()))
}
