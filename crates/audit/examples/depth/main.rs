//! How deep a walk must go. Prints JSON, which `cargo xtask depth` turns into the book's figures.

mod probe;
mod samples;

use rayon::prelude::*;
use serde_json::{Value, json};
use trapmat_audit::Ensemble::{self, Gaussian, Goe, Orthogonal};
use trapmat_audit::{Matrix, Report, audit_real};
use trapmat_haar::{RealSpec, Walk, WalkPlan};

use samples::{dense, hadamard_rounds, random};

/// The entries that the probe sees at each size and depth.
const ENTRIES: usize = 1 << 28;

/// A curve goes down from the default depth until it has passed this score.
const OBVIOUS: f64 = 100.0;

fn audited(m: &Matrix<f64>, ensemble: Ensemble) -> (f64, String) {
    let report = audit_real(m, ensemble).unwrap();
    (report.strongest().score, report.strongest().test.into())
}

/// The stronger of the probe and, at sizes that allow it, the audit of one matrix.
fn strongest(n: usize, plan: &WalkPlan, entries: usize) -> (f64, String) {
    let probed = probe::strongest(n, plan, entries);
    let spec = RealSpec::rotation(n, n, 0).unwrap().with_plan(|_| plan.clone());
    match (n <= 1024).then(|| audited(&dense(spec), Orthogonal)) {
        Some(audited) if audited.0 > probed.0 => audited,
        _ => probed,
    }
}

/// The default plan and ever shallower ones, with depths in passes or in units of `n·ln n` steps.
fn plans(walk: Walk, n: usize) -> Vec<(f64, WalkPlan)> {
    let unit = if walk == Walk::Kac { n as f64 * (n as f64).ln() } else { 1.0 };
    let default = walk.plan(n).depth() as f64 / unit;
    let plan = |depth: u32| match walk {
        Walk::Kac => WalkPlan::kac((f64::from(depth) * unit) as u64),
        _ => WalkPlan::blocked(n, depth),
    };
    let shallower = (1..default.round() as u32).rev().map(|depth| (depth.into(), plan(depth)));
    [(default, walk.plan(n))].into_iter().chain(shallower).collect()
}

fn curve(name: &str, n: usize, scores: impl Iterator<Item = (f64, (f64, String))>) -> Value {
    let mut points = Vec::new();
    for (depth, (score, test)) in scores {
        eprintln!("{name}, n = {n}, depth {depth:.1}: {score:.1} ({test})");
        points.push(json!({ "depth": depth, "score": score, "test": test }));
        if score > OBVIOUS && name != "Hadamard" {
            break;
        }
    }
    json!({ "walk": name, "n": n, "points": points })
}

fn curves() -> Vec<Value> {
    let blocked = [64, 128, 256, 257, 271, 511, 1009, 1024, 4096, 16384, 65536, 1 << 18, 1 << 20];
    let mut curves = Vec::new();
    for (name, walk, sizes) in
        [("blocked", Walk::Blocked, &blocked[..]), ("Kac", Walk::Kac, &[64, 256, 1024, 4096])]
    {
        for &n in sizes {
            let score = |(depth, plan)| (depth, strongest(n, &plan, ENTRIES));
            curves.push(curve(name, n, plans(walk, n).into_iter().map(score)));
        }
    }
    let score = |rounds| (rounds as f64, audited(&hadamard_rounds(1024, rounds, 0), Orthogonal));
    curves.push(curve("Hadamard", 1024, (2..=6).rev().map(score)));
    curves
}

/// The audits of true samples that ran, and those that raised an alarm.
fn false_alarms(shapes: &[(usize, usize, u64)]) -> (u64, usize) {
    let (mut audits, mut alarms) = (0, 0);
    for &(rows, cols, count) in shapes {
        for ensemble in
            [Orthogonal, Gaussian, Goe].into_iter().filter(|&e| e != Goe || rows == cols)
        {
            let score = |seed| audited(&random(ensemble, rows, cols, seed), ensemble).0;
            let seeds = (audits..audits + count).into_par_iter();
            alarms += seeds.filter(|&seed| score(seed) > Report::THRESHOLD).count();
            audits += count;
        }
    }
    (audits, alarms)
}

/// The audits of default matrices that ran, and their highest score.
fn defaults() -> (usize, f64) {
    let squares = [16, 63, 64, 129, 256, 1009, 1024, 2056, 4096].map(|n| (n, n));
    let strips = [(128, 784), (16, 65536), (65536, 16), (4, 1 << 20), (1 << 20, 4)];
    let mut scores = Vec::new();
    for ((rows, cols), seed) in squares.into_iter().chain(strips).zip(0..) {
        let mut specs = vec![
            (RealSpec::rotation(rows, cols, seed), Orthogonal),
            (RealSpec::gaussian(rows, cols, seed), Gaussian),
        ];
        specs.extend((rows == cols).then(|| (RealSpec::goe(rows, seed), Goe)));
        for (spec, ensemble) in specs {
            for walk in [Walk::Blocked, Walk::Kac] {
                let (score, test) =
                    audited(&dense(spec.clone().map(|s| s.with_walk(walk))), ensemble);
                eprintln!("{walk:?} {ensemble:?} {rows}×{cols}: {score:.1} ({test})");
                scores.push(score);
            }
        }
    }
    (scores.len(), scores.into_iter().fold(0.0, f64::max))
}

fn main() {
    let (curves, defaults) = (curves(), defaults());
    let small = [(16, 16, 4000), (1, 256, 4000), (300, 2, 4000), (33, 33, 4000), (64, 64, 2000)];
    let large = [(20, 500, 1000), (255, 255, 200), (128, 784, 100), (1024, 1024, 10)];
    let nulls = false_alarms(&[&small[..], &large].concat());
    let threshold = Report::THRESHOLD;
    println!(
        "{}",
        json!({ "threshold": threshold, "curves": curves, "defaults": defaults, "nulls": nulls })
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shallow_walks_are_detected_and_the_last_two_depths_are_not() {
        let blocked = [64, 256, 271, 1009, 65536].map(|n| (Walk::Blocked, n));
        for (walk, n) in blocked.into_iter().chain([(Walk::Kac, 256)]) {
            let plans = plans(walk, n);
            let score = |i: usize| strongest(n, &plans[i].1, 1 << 22).0;
            assert!(score(0).max(score(1)) < Report::THRESHOLD, "{walk:?}, n = {n}");
            assert!(score(plans.len() - 2) > Report::THRESHOLD, "{walk:?}, n = {n}");
        }
    }

    /// At the stated rate, 4 or more alarms in these 2000 audits would have probability 14%, and at
    /// three times that rate 85%. The seeds are fixed.
    #[test]
    fn true_samples_pass() {
        let (audits, alarms) =
            false_alarms(&[(16, 16, 300), (2, 300, 200), (65, 65, 200), (40, 130, 50)]);
        assert!(audits == 2000 && alarms < 4, "{alarms} alarms");
    }
}
