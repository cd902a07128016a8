//! The audit over finite fields: what it must catch, and what it must pass.

use rayon::prelude::*;
use trapmat_audit::{AuditError, DenseMatrix, Field, Gf2, Gf2m, Prime32, Prime64, audit_uniform};
use trapmat_lpn::{Hardness, LpnLevel, LpnPlan, LpnSpec, Operator, Request, Seed};
use trapmat_testkit::random;

pub trait Small: Field<Word: Into<u64>> {}
impl<F: Field<Word: Into<u64>>> Small for F {}

/// The tests that detect the matrix.
pub fn detectors<F: Small>(m: &DenseMatrix<F>) -> Vec<&'static str> {
    let report = audit_uniform(m).unwrap();
    report.findings().iter().filter(|f| f.is_detected()).map(|f| f.test).collect()
}

fn dense<F: Small>(f: F, spec: &LpnSpec) -> DenseMatrix<F> {
    DenseMatrix::new(f, spec.build(f).unwrap().to_dense().unwrap()).unwrap()
}

#[test]
fn structure_is_caught() {
    fn check<F: Small>(f: F) {
        let catches =
            |test, m: &DenseMatrix<F>| assert!(detectors(m).contains(&test), "{f:?}: {test}");
        catches("rank", &random(f, 256, 240, 1).mul(&random(f, 240, 256, 2)).unwrap());
        let plan = LpnPlan::from_levels([LpnLevel::LowRank { rank: 64, weight: 1 }]);
        let nearly_clean = dense(f, &LpnSpec::from_plan(f, 512, 512, plan, 3).unwrap());
        catches("rank of a submatrix", &nearly_clean);
        catches("short dependencies", &nearly_clean);

        let m = random(f, 200, 300, 4);
        let changed = |entry: &dyn Fn(usize, usize) -> F::Word| {
            DenseMatrix::from_fn(f, 200, 300, entry).unwrap()
        };
        catches(
            "entry bias",
            &changed(&|i, j| if (i + 7 * j) % 23 == 0 { 0.into() } else { m.get(i, j) }),
        );
        catches(
            "zeros in a line",
            &changed(&|i, j| if i == 77 && j < 200 { 0.into() } else { m.get(i, j) }),
        );
        catches("repeated entries", &changed(&|i, j| m.get(0, (300 + j - i) % 300)));
        catches(
            "agreement of two lines",
            &changed(&|i, j| m.get(if i == 9 && j > 80 { 3 } else { i }, j)),
        );
        catches("singular tiles", &changed(&|i, j| m.get(if j % 8 < 4 { i / 2 } else { i }, j)));
    }
    check(Gf2);
    check(Gf2m::GF4);
    check(Prime32::BABY_BEAR);
}

#[test]
fn default_lpn_matrices_pass() {
    fn check(f: Prime32, request: &Request) {
        let spec = LpnSpec::planned(request, Seed::from_bytes([1; 32])).unwrap();
        assert!(!spec.is_dense(), "{request:?}");
        assert_eq!(detectors(&dense(f, &spec)), [""; 0], "{request:?}");
    }
    let (bear, three, easy) = (Prime32::BABY_BEAR, Prime32::new(3).unwrap(), Hardness::Algorithmic);
    check(bear, &Request::new(bear, 1500, 1201, easy).for_batches());
    check(three, &Request::new(three, 1024, 1024, easy).for_batches());
    check(bear, &Request::new(bear, 2100, 2050, easy));
    check(bear, &Request::new(bear, 3600, 3600, Hardness::Bits(128)));
}

/// At the stated rate, 4 or more alarms in these 1000 audits would have probability 2%.
#[test]
fn uniform_matrices_pass() {
    fn alarms<F: Small>(f: F) -> usize {
        let shapes = [(16, 16), (1, 300), (130, 3), (40, 70), (20, 128)];
        let is_alarm = |&seed: &usize| {
            let (rows, cols) = shapes[seed % 5];
            !detectors(&random(f, rows, cols, seed as u64)).is_empty()
        };
        (0..200).into_par_iter().filter(is_alarm).count()
    }
    let primes = alarms(Prime32::new(3).unwrap()) + alarms(Prime32::new(65521).unwrap());
    assert!(alarms(Gf2) + alarms(Gf2m::GF256) + primes + alarms(Prime64::GOLDILOCKS) < 4);
    assert!(matches!(audit_uniform(&random(Gf2, 15, 17, 0)), Err(AuditError::TooSmall { .. })));
}
