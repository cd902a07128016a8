//! `trapmat audit`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::ValueEnum;
use serde_json::json;
use trapmat::Options;
use trapmat::audit::{Ensemble, Finding, Report, audit_real};

use super::print;
use crate::input::Input;

#[derive(Clone, Copy, ValueEnum)]
enum Expect {
    /// A uniform rotation or orthogonal matrix, or some of its rows or columns
    Orthogonal,
    /// Independent normal entries, of any one variance
    Gaussian,
    /// The Gaussian orthogonal ensemble, at any scale
    Goe,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The dense matrix, from `trapmat export` or from anywhere
    matrix: PathBuf,
    /// The distribution that it should come from
    #[arg(long, value_name = "KIND")]
    expect: Expect,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// The copies of the matrix that an audit holds at once, in `f64`.
const COPIES: usize = 13;

pub fn run(arguments: &Arguments, options: &Options) -> Result<ExitCode> {
    let ensemble = match arguments.expect {
        Expect::Orthogonal => Ensemble::Orthogonal,
        Expect::Gaussian => Ensemble::Gaussian,
        Expect::Goe => Ensemble::Goe,
    };
    let matrix = Input::open(&arguments.matrix, options)?.read_matrix::<f64>(COPIES, options)?;
    let report = audit_real(&matrix, ensemble)
        .with_context(|| format!("cannot audit {}", arguments.matrix.display()))?;
    print(&if arguments.json { as_json(&report) } else { as_table(&report) })?;
    Ok(ExitCode::from(u8::from(report.is_detected())))
}

fn as_table(report: &Report) -> String {
    let verdict = if report.is_detected() { "Detected: not random" } else { "Passed" };
    let (threshold, odds) = (Report::THRESHOLD, 1.0 / Report::FALSE_ALARM_RATE);
    format!(
        "{report}\n{verdict}. A random matrix scores above {threshold} less than once in {odds} audits.\n"
    )
}

fn as_json(report: &Report) -> String {
    let finding = |finding: &Finding| {
        let Finding { test, place, score, .. } = finding;
        json!({ "test": test, "place": place, "score": score, "detected": finding.is_detected() })
    };
    let report = json!({
        "detected": report.is_detected(),
        "threshold": Report::THRESHOLD,
        "false_alarm_rate": Report::FALSE_ALARM_RATE,
        "tests": report.findings().iter().map(finding).collect::<Vec<_>>(),
    });
    format!("{report:#}\n")
}
