//! Real matrices. An audit of a good one raises a false alarm less than once in 1000.

use trapmat_audit::Ensemble::{self, Gaussian, Goe, Orthogonal};
use trapmat_audit::{AuditError, Error, Matrix, Options, audit_real, audit_real_with};
use trapmat_haar::{Operator, RealSpec, Walk, WalkPlan};

use crate::failed::Model;
use crate::samples::*;

#[track_caller]
fn caught_by(test: &str, m: &Matrix<f64>, ensemble: Ensemble) {
    let report = audit_real(m, ensemble).unwrap();
    let finding = report.findings().iter().find(|finding| finding.test == test).unwrap();
    assert!(finding.is_detected(), "{test} at {}×{}:\n{report}", m.rows(), m.cols());
}

#[test]
fn the_usual_shortcuts_are_caught() {
    for n in [256, 512, 1024] {
        let walk = |plan: WalkPlan| {
            dense(RealSpec::rotation(n, n, 1).unwrap().with_plan(|_| plan.clone()))
        };
        let steps = 2.0 * n as f64 * (n as f64).ln();
        caught_by("entries on a grid", &hadamard_rounds(n, 3, 1), Orthogonal);
        caught_by("entries on a grid", &hadamard_rounds(n, 4, 1), Orthogonal);
        caught_by("fourth moment", &walk(WalkPlan::kac(steps as u64)), Orthogonal);
        caught_by("fourth moment", &walk(WalkPlan::blocked(n, 3)), Orthogonal);
        for plan in [Walk::Blocked.plan(n), Walk::Woven.plan(n)] {
            caught_by("entries on a grid", &walk(plan.without_angles()), Orthogonal);
        }

        let g = normals(2 * n, 1);
        for period in [n, 2 * n] {
            let toeplitz = Matrix::from_fn(n, n, |i, j| g[(n + i - j) % period]).unwrap();
            caught_by("shifted copies", &toeplitz, Gaussian);
        }
        let scaled = RealSpec::rotation(n, n, 1).unwrap().with_scale((n as f64).sqrt());
        caught_by("limit law", &dense(scaled), Gaussian);
    }
}

#[test]
fn cheaper_designs_of_a_long_walk_are_caught() {
    let wide =
        |m: Matrix<f32>| Matrix::from_fn(m.rows(), m.cols(), |i, j| m.get(i, j).into()).unwrap();
    let sweeps = wide(Model::three_sweeps(1024, 128, 1).to_dense().unwrap());
    caught_by("mass from a stream", &sweeps, Orthogonal);
    let streams = wide(Model::two_stream_passes(2048, 1).to_dense().unwrap());
    caught_by("correlation of streams", &streams, Orthogonal);
    let woven = RealSpec::rotation(1024, 1024, 1).unwrap().with_plan(|_| WalkPlan::woven(1, 6));
    let report = audit_real(&dense(woven), Orthogonal).unwrap();
    assert!(!report.is_detected(), "{report}");
}

/// Each test catches a small defect of the kind that it is for.
#[test]
fn every_test_can_fail() {
    let (n, g) = (256, random(Gaussian, 256, 256, 1));
    let u = normals(n, 2);
    let changed = |test, change: &dyn Fn(usize, usize, f64) -> f64| {
        caught_by(
            test,
            &Matrix::from_fn(n, n, |i, j| change(i, j, g.get(i, j))).unwrap(),
            Gaussian,
        );
    };
    let times = |factor: f64, condition: bool, x: f64| if condition { factor * x } else { x };
    changed("mean", &|_, _, x| x + 0.04);
    changed("third moment", &|_, _, x| x + 0.02 * (x * x - 1.0));
    changed("largest entry", &|i, j, x| if (i, j) == (3, 4) { 8.0 } else { x });
    changed("entries near zero", &|i, j, x| times(0.0, i == j, x));
    changed("histogram", &|_, _, x| x + 0.05 * (5.0 * x).sin());
    changed("mean of a line", &|i, _, x| x + f64::from(i == 9) * 0.6);
    changed("variance of a line", &|_, j, x| times(1.5, j == 9, x));
    changed("fourth moment of a line", &|i, _, x| if i == 9 { x.signum() } else { x });
    changed("mass on blocks", &|i, j, x| times(1.2, i / 16 == j / 16, x));
    changed("mass on lanes", &|i, j, x| times(1.2, i % 16 == j % 16, x));
    changed("mass on one cell", &|i, j, x| times(1.5, i.min(j) >= 240, x));
    changed("symmetry", &|i, j, x| x + 0.05 * g.get(j, i));
    changed("parallel lines", &|i, j, x| if i == 9 { g.get(99, j) } else { x });
    changed("edge of the spectrum", &|i, j, x| x + 0.13 * u[i] * u[j]);
    changed("traces of powers", &|i, j, x| x + 0.2 * g.get((i + 1) % n, j));
    for test in ["spectrum of squares", "correlations of squares"] {
        changed(test, &|i, j, x| times(1.8, u[i] * u[j] > 0.0, x));
    }
    let goe = random(Goe, n, n, 1);
    let flat = Matrix::from_fn(n, n, |i, j| times(0.6, i == j, goe.get(i, j))).unwrap();
    caught_by("diagonal", &flat, Goe);
}

#[test]
fn a_transform_reveals_what_it_undoes() {
    let (h, g) = (hadamard_rounds(256, 1, 1), random(Gaussian, 256, 256, 1));
    let holed = Matrix::from_fn(256, 256, |i, j| if i == j { 0.0 } else { g.get(i, j) }).unwrap();
    let left = h.mul_right(&holed).unwrap();
    for (m, side) in [(left.transpose(), "Hadamard on the right"), (left, "Hadamard on the left")] {
        let report = audit_real(&m, Gaussian).unwrap();
        assert!(report.is_detected() && report.strongest().place == side, "{report}");
    }
}

#[test]
fn our_defaults_pass() {
    for (rows, cols) in [16, 33, 64, 65, 127, 129, 256, 257, 777]
        .map(|n| (n, n))
        .into_iter()
        .chain([(1, 300), (128, 784), (500, 20)])
    {
        for walk in [Walk::Woven, Walk::Blocked, Walk::Kac] {
            let mut specs = vec![
                (RealSpec::rotation(rows, cols, 1), Orthogonal),
                (RealSpec::gaussian(rows, cols, 1).unwrap().with_scale(0.1), Gaussian),
            ];
            specs.extend((rows == cols).then(|| (RealSpec::goe(rows, 1), Goe)));
            for (spec, ensemble) in specs {
                let m = spec.unwrap().with_walk(walk).build::<f32>().unwrap().to_dense().unwrap();
                let report = audit_real(&m, ensemble).unwrap();
                assert!(!report.is_detected(), "{walk:?} {ensemble:?} {rows}×{cols}:\n{report}");
            }
        }
    }
}

#[test]
fn what_cannot_be_judged_is_refused_by_cause() {
    let message = |m: &Matrix<f64>, ensemble| audit_real(m, ensemble).unwrap_err().to_string();
    let mut g = random(Gaussian, 20, 20, 1);
    assert!(message(&g, Orthogonal).contains("not orthogonal: row 0 has length"));
    assert!(message(&g, Goe).contains("not symmetric"));
    assert!(message(&random(Gaussian, 20, 30, 1), Goe).contains("not square"));
    assert!(message(&random(Gaussian, 15, 15, 1), Gaussian).contains("too small"));
    assert!(message(&Matrix::zeros(0, 500).unwrap(), Gaussian).contains("too small"));
    assert!(message(&Matrix::zeros(20, 20).unwrap(), Gaussian).contains("it is zero"));
    let limited = audit_real_with(&g, Gaussian, &Options::new().with_max_memory(10_000));
    assert!(matches!(limited, Err(AuditError::Resources(Error::Memory { .. }))));
    g.set(2, 3, f64::NAN);
    assert_eq!(audit_real(&g, Gaussian), Err(AuditError::NotFinite { row: 2, col: 3 }));
}

#[test]
fn degenerate_matrices_are_detected_with_finite_scores() {
    for size in [1e-320, 1.0, 1e308] {
        let identity = Matrix::from_fn(20, 20, |i, j| f64::from(i == j) * size).unwrap();
        for m in [identity, Matrix::from_fn(20, 20, |_, _| size).unwrap()] {
            for report in [Orthogonal, Gaussian, Goe].into_iter().flat_map(|e| audit_real(&m, e)) {
                assert!(report.is_detected() && report.strongest().score.is_finite());
            }
        }
    }
}
