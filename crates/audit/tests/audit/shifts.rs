//! The tests for shift structure catch Toeplitz LPN with too little noise, and pass its defaults.

use trapmat_audit::{DenseMatrix, Field, Gf2, Prime32};
use trapmat_lpn::{Gf2m, Hardness, Operator, Seed, ToeplitzLpnSpec, ToeplitzPlan};
use trapmat_testkit::random;

use crate::uniform::detectors;

fn dense<F: Field>(f: F, (rows, cols): (usize, usize), plan: ToeplitzPlan) -> DenseMatrix<F> {
    let spec = ToeplitzLpnSpec::from_plan(f, rows, cols, Some(plan), 1).unwrap();
    DenseMatrix::new(f, spec.build(f).unwrap().to_dense().unwrap()).unwrap()
}

#[test]
fn one_or_two_shifts_in_a_row_are_caught() {
    let (runs, rank) = ("repeated runs", "rank of stacked shifts");
    for (weight, shape) in [(1, (400, 400)), (2, (400, 400)), (2, (300, 400))] {
        let plan = ToeplitzPlan::new(3 * shape.0, weight, 400);
        let binary = detectors(&dense(Gf2, shape, plan));
        assert!(binary.contains(&runs) && binary.contains(&rank), "{weight}: {binary:?}");
        assert!(detectors(&dense(Prime32::BABY_BEAR, shape, plan)).contains(&rank), "{weight}");
    }
    let diagonals = random(Prime32::BABY_BEAR, 1, 200, 1);
    let toeplitz =
        DenseMatrix::from_fn(diagonals.field(), 100, 100, |i, j| diagonals.get(0, 99 + i - j));
    let found = detectors(&toeplitz.unwrap());
    assert!(found.contains(&runs) && found.contains(&rank), "{found:?}");
}

fn chosen<F: Field>(f: F, n: usize, hardness: Hardness) -> ToeplitzPlan {
    ToeplitzLpnSpec::new(f, n, n, hardness, Seed::from_bytes([1; 32])).unwrap().plan().unwrap()
}

#[test]
fn the_defaults_pass() {
    /// The default weight and ratio of a large matrix, at a size that the audit reaches soon.
    fn check<F: Field<Word: Into<u64>>>(f: F, shape: (usize, usize)) {
        let large = chosen(f, 1 << 16, Hardness::Algorithmic);
        let plan = ToeplitzPlan::new(
            (large.samples >> 16) * shape.0.min(shape.1),
            large.weight,
            shape.0.max(shape.1),
        );
        assert_eq!(detectors(&dense(f, shape, plan)), [""; 0], "{f:?}");
    }
    check(Gf2, (2048, 2048));
    check(Gf2m::GF256, (300, 400));
    check(Prime32::MERSENNE_31, (1000, 200));
    let f = Prime32::BABY_BEAR;
    for (n, hardness) in [(640, Hardness::Algorithmic), (1100, Hardness::Bits(128))] {
        assert_eq!(detectors(&dense(f, (n, n), chosen(f, n, hardness))), [""; 0]);
    }
}
