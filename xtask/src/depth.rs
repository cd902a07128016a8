//! `cargo xtask depth`: runs the audit's study of walk depths, and redraws the book's figures.

use std::fmt::Write;
use std::process::Stdio;

use anyhow::{Result, ensure};
use serde::Deserialize;

use crate::plot::{Line, Plot};
use crate::shell;

#[derive(Deserialize)]
struct Study {
    threshold: f64,
    curves: Vec<Curve>,
    /// Each cheaper design with its size, and its score on a test.
    failures: Vec<(String, usize, (f64, String))>,
    /// The score of a whole stream of columns of the woven walk at n = 2¹⁸.
    long_stream: f64,
    /// The audits of default matrices, and their highest score.
    defaults: (usize, f64),
    /// The audits of true samples, and their alarms.
    nulls: (usize, usize),
}

#[derive(Deserialize)]
struct Curve {
    walk: String,
    n: usize,
    levels: u32,
    is_plotted: bool,
    /// From the default depth down.
    points: Vec<Point>,
}

#[derive(Deserialize)]
struct Point {
    depth: f64,
    score: f64,
    test: String,
}

fn summary(study: &Study) -> Result<String> {
    let mut text = String::from(
        "| walk | n | leaves | default | its score | deepest detected | by |\n|---|--:|--:|--:|--:|--:|---|\n",
    );
    for Curve { walk, n, levels, points, .. } in
        study.curves.iter().filter(|curve| curve.walk != "Hadamard")
    {
        let Point { depth: default, score, .. } = points[0];
        let found = points.iter().find(|point| point.score > study.threshold);
        let (depth, test) = found.map_or((0.0, ""), |point| (point.depth, &point.test));
        let is_woven = walk.starts_with("woven");
        let (margin, leaves) =
            if is_woven { (3.0, 8_u32.pow(*levels).to_string()) } else { (2.0, String::new()) };
        let shown = if found.is_some() { depth.to_string() } else { "none".into() };
        ensure!(
            default - depth >= margin,
            "the {walk} walk at n = {n} is detected at depth {depth}"
        );
        let default = (10.0 * default).round() / 10.0;
        writeln!(text, "| {walk} | {n} | {leaves} | {default} | {score:.1} | {shown} | {test} |")?;
    }
    let Study { defaults: (count, highest), nulls: (audits, alarms), long_stream, .. } = study;
    let worst = highest.max(*long_stream);
    ensure!(worst < study.threshold, "a default matrix has the score {worst}");
    writeln!(text, "\nIn {count} audits of default matrices, the highest score was {highest:.1}.")?;
    writeln!(text, "Whole streams of the woven walk at n = 2¹⁸ scored {long_stream:.1}.")?;
    writeln!(text, "False alarms in {audits} audits of true samples: {alarms}.")?;
    Ok(text)
}

fn failures(study: &Study) -> Result<String> {
    let mut text =
        String::from("| a cheaper design | n | is caught by | score |\n|---|--:|---|--:|\n");
    for (design, n, (score, test)) in &study.failures {
        ensure!(*score > study.threshold, "the design with {design} has the score {score}");
        writeln!(text, "| {design} | {n} | {test} | {score:.0} |")?;
    }
    Ok(text)
}

fn plot(study: &Study, walks: &[&str], title: &str, x: &str) -> Result<String> {
    let is_shown = |curve: &&Curve| walks.contains(&curve.walk.as_str()) && curve.is_plotted;
    let line = |Curve { walk, n, points, .. }: &Curve| Line {
        label: format!("{walk}, n = {n}"),
        points: points.iter().map(|point| (point.depth, point.score)).collect(),
        marks_first: walk != "Hadamard",
    };
    let lines = study.curves.iter().filter(is_shown).map(line).collect();
    Plot { title, x, y: "strongest score", lines }.semi_log(study.threshold)
}

pub fn run() -> Result<()> {
    let example = ["run", "--package", "trapmat-audit", "--example", "depth"];
    let output = shell::cargo().args(example).stderr(Stdio::inherit()).output()?;
    ensure!(output.status.success(), "the study failed");
    std::fs::write(shell::path("target/depth.json"), &output.stdout)?;
    let study: Study = serde_json::from_slice(&output.stdout)?;
    let woven = plot(&study, &["woven"], "The woven walk", "passes in a leaf")?;
    shell::write_figure("depth-woven.svg", &woven)?;
    shell::write_table("audit.md", "failures", &failures(&study)?)?;
    let blocked = plot(&study, &["blocked", "Hadamard"], "The blocked walk", "passes or rounds")?;
    shell::write_figure("depth-blocked.svg", &blocked)?;
    shell::write_figure(
        "depth-kac.svg",
        &plot(&study, &["Kac"], "The paper's walk", "steps / (n ln n)")?,
    )?;
    shell::write_table("audit.md", "depth", &summary(&study)?)
}
