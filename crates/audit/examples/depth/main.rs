//! How deep a walk must go. Prints JSON, which `cargo xtask depth` turns into the book's figures.

mod failed;
mod probe;
mod samples;
mod totals;

use rayon::prelude::*;
use serde_json::{Value, json};
use trapmat_audit::Ensemble::{self, Gaussian, Goe, Orthogonal};
use trapmat_audit::{Matrix, Report, audit_real};
use trapmat_haar::{Operator, RealSpec, TiledSpec, Walk, WalkPlan};

use failed::Model;
use probe::Subject;
use samples::{dense, hadamard_rounds, random};

/// The entries that the probe sees at each size and depth.
const ENTRIES: usize = 1 << 28;

/// A curve goes down from the default depth until it is detected. One that the book plots goes on
/// until it has passed this score.
const OBVIOUS: f64 = 100.0;
const PLOTTED: [usize; 5] = [256, 1024, 4096, 65536, 1 << 20];

const BLOCKED: [usize; 13] =
    [64, 128, 256, 257, 271, 511, 1009, 1024, 4096, 16384, 65536, 1 << 18, 1 << 20];

/// Ragged sizes, and both sides of each change of plan: one leaf, and then 8, 64, 512 and 4096.
const WOVEN: [&[usize]; 5] = [
    &[128, 129, 143, 255, 256, 768, 1000, 1024, 1025, 4096, 8192, 8193, 65536, 65537, 131_071],
    &[513 << 7, 8191 << 7],
    &[65 << 10, 1 << 18, 1 << 19, 1023 << 10, 1025 << 10, 8191 << 10],
    &[65 << 13, 1 << 20, 1 << 22, 513 << 13],
    &[65 << 16],
];

fn audited(m: &Matrix<f64>, ensemble: Ensemble) -> (f64, String) {
    let report = audit_real(m, ensemble).unwrap();
    (report.strongest().score, report.strongest().test.into())
}

/// The levels of a woven plan, or 0.
fn levels(plan: &WalkPlan) -> u32 {
    (0..8).find(|&levels| WalkPlan::woven(levels, plan.depth() as u32) == *plan).unwrap_or(0)
}

fn spec(n: usize, plan: &WalkPlan, seed: u64) -> RealSpec {
    RealSpec::rotation(n, n, seed).unwrap().with_plan(|_| plan.clone()).unwrap()
}

fn highest(scores: impl IntoIterator<Item = (f64, String)>) -> (f64, String) {
    scores.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

/// Runs `probe` on the walks of a plan.
fn probed<R>(n: usize, plan: &WalkPlan, probe: impl Fn(Subject<'_>) -> R) -> R {
    let sample =
        |seed| -> Box<dyn Operator<f32>> { Box::new(spec(n, plan, seed).build().unwrap()) };
    probe(Subject { n, leaf: n >> (3 * levels(plan)), sample: &sample })
}

/// The stronger of the probe and, at sizes that allow it, the audit of one matrix.
fn strongest(n: usize, plan: &WalkPlan, entries: usize) -> (f64, String) {
    let audited = (n <= 1024).then(|| audited(&dense(Ok(spec(n, plan, 0))), Orthogonal));
    highest(probed(n, plan, |subject| subject.scores(entries)).into_iter().chain(audited))
}

/// A default plan and ever shallower ones, with depths in passes or in units of `n·ln n` steps.
fn plans(walk: Walk, n: usize, default: WalkPlan) -> Vec<(f64, WalkPlan)> {
    let unit = if walk == Walk::Kac { n as f64 * (n as f64).ln() } else { 1.0 };
    let (deepest, levels) = (default.depth() as f64 / unit, levels(&default));
    let plan = |depth: u32| match walk {
        Walk::Kac => WalkPlan::kac((f64::from(depth) * unit) as u64),
        Walk::Woven => WalkPlan::woven(levels, depth),
        _ => WalkPlan::blocked(n, depth),
    };
    let least = if walk == Walk::Woven && levels == 0 { 4 } else { 1 };
    let shallower = (least..deepest.round() as u32).rev().map(|depth| (depth.into(), plan(depth)));
    [(deepest, default)].into_iter().chain(shallower).collect()
}

/// The scores from the default depth down, up to the first that passes `last`.
fn curve(
    name: &str,
    (n, levels): (usize, u32),
    last: f64,
    scores: impl Iterator<Item = (f64, (f64, String))>,
) -> Value {
    let mut points = Vec::new();
    for (depth, (score, test)) in scores {
        eprintln!("{name}, n = {n}, depth {depth:.1}: {score:.1} ({test})");
        points.push(json!({ "depth": depth, "score": score, "test": test }));
        if score > last {
            break;
        }
    }
    json!({ "walk": name, "n": n, "levels": levels, "is_plotted": PLOTTED.contains(&n), "points": points })
}

fn curves() -> Vec<Value> {
    let mut walks = Vec::new();
    for (name, walk, sizes) in [
        ("woven", Walk::Woven, &WOVEN.concat()[..]),
        ("blocked", Walk::Blocked, &BLOCKED),
        ("Kac", Walk::Kac, &[64, 256, 1024, 4096]),
    ] {
        walks.extend(sizes.iter().map(|&n| (name, walk, n, walk.plan(n))));
    }
    // Up to 65536 columns, a tile has leaves where a rotation has none.
    for rows in [768, 4096] {
        let spec = TiledSpec::new(rows, 1, 0).unwrap().with_walk(Walk::Woven).unwrap();
        let (n, plan) = spec.walks().next().unwrap();
        walks.push(("woven, in a tile", Walk::Woven, n, plan.clone()));
    }
    let mut curves = Vec::new();
    for (name, walk, n, default) in walks {
        let last = if PLOTTED.contains(&n) { OBVIOUS } else { Report::THRESHOLD };
        let score = |(depth, plan)| (depth, strongest(n, &plan, ENTRIES));
        curves.push(curve(
            name,
            (n, levels(&default)),
            last,
            plans(walk, n, default).into_iter().map(score),
        ));
    }
    let score = |rounds| (rounds as f64, audited(&hadamard_rounds(1024, rounds, 0), Orthogonal));
    curves.push(curve("Hadamard", (1024, 0), f64::INFINITY, (2..=6).rev().map(score)));
    curves
}

/// The cheaper designs, each with its size and the score of the test that is meant for it.
fn failures(n: usize, entries: usize) -> [(&'static str, usize, (f64, String)); 3] {
    let of_model = |test: &str, model: &(dyn Fn(u64) -> Model + Sync)| {
        let scores = Subject { n, leaf: n, sample: &|seed| Box::new(model(seed)) }.streams(entries);
        highest(scores.into_iter().filter(|score| score.1 == test))
    };
    let plain = dense(Ok(spec(1024, &Walk::Woven.plan(1024).without_angles(), 0)));
    [
        (
            "three sweeps over public blocks",
            n,
            of_model("mass from a stream", &|seed| Model::three_sweeps(n, n / 16, seed)),
        ),
        (
            "only two sets of stream passes",
            n,
            of_model("correlation of streams", &|seed| Model::two_stream_passes(n, seed)),
        ),
        ("no angles", 1024, audited(&plain, Orthogonal)),
    ]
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
            for walk in [Walk::Woven, Walk::Blocked, Walk::Kac] {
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
    let (failures, curves, defaults) = (failures(16384, ENTRIES), curves(), defaults());
    let long_stream =
        highest(probed(1 << 18, &Walk::Woven.plan(1 << 18), |subject| subject.streams(1))).0;
    let small = [(16, 16, 4000), (1, 256, 4000), (300, 2, 4000), (33, 33, 4000), (64, 64, 2000)];
    let large = [(20, 500, 1000), (255, 255, 200), (128, 784, 100), (1024, 1024, 10)];
    let nulls = false_alarms(&[&small[..], &large].concat());
    let threshold = Report::THRESHOLD;
    println!(
        "{}",
        json!({
            "threshold": threshold, "curves": curves, "failures": failures, "defaults": defaults,
            "long_stream": long_stream, "nulls": nulls,
        })
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shallow_walks_are_detected_and_the_last_two_depths_are_not() {
        let blocked = [64, 256, 271, 1009, 65536].map(|n| (Walk::Blocked, n));
        let woven = [128, 143, 1000, 65 << 10].map(|n| (Walk::Woven, n));
        for (walk, n) in blocked.into_iter().chain(woven).chain([(Walk::Kac, 256)]) {
            let plans = plans(walk, n, walk.plan(n));
            let score = |i: usize| strongest(n, &plans[i].1, 1 << 22).0;
            assert!(score(0).max(score(1)) < Report::THRESHOLD, "{walk:?}, n = {n}");
            let shallow = plans.len() - if walk == Walk::Woven { 1 } else { 2 };
            assert!(score(shallow) > Report::THRESHOLD, "{walk:?}, n = {n}");
        }
    }

    #[test]
    fn the_cheaper_designs_are_caught_and_the_woven_order_is_not() {
        for (design, _, (score, _)) in failures(4096, 1 << 24) {
            assert!(score > Report::THRESHOLD, "{design}: {score}");
        }
        let (score, test) =
            highest(probed(4096, &WalkPlan::woven(1, 6), |subject| subject.streams(1 << 24)));
        assert!(score < Report::THRESHOLD, "{test}: {score}");
    }

    #[test]
    fn the_study_has_each_size_at_which_the_woven_plan_changes() {
        for (expected, sizes) in (0..).zip(WOVEN) {
            assert!(sizes.iter().all(|&n| levels(&Walk::Woven.plan(n)) == expected));
        }
        let studied: Vec<_> = WOVEN.concat().iter().map(|&n| Walk::Woven.plan(n)).collect();
        for n in (128..1 << 17).chain((1 << 17..1 << 23).step_by(128)) {
            let plan = Walk::Woven.plan(n);
            assert!(studied.contains(&plan) || plan == Walk::Blocked.plan(n), "{n}: {plan}");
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
