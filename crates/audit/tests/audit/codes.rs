//! The tests for codes catch the paper's literal constructions, and pass the defaults.

use trapmat_audit::{DenseMatrix, Field, Gf2, Prime32, square_code_dimension};
use trapmat_mceliece::Code::{Goppa, QuasiCyclic};
use trapmat_mceliece::{Hardness, McElieceField, McElieceLevel, McElieceSpec, Operator, Result};
use trapmat_testkit::random;

use crate::uniform::detectors;

fn dense<F: McElieceField>(f: F, spec: Result<McElieceSpec>) -> DenseMatrix<F> {
    let spec = spec.unwrap();
    assert!(!spec.plan().is_empty());
    DenseMatrix::new(f, spec.build(f).unwrap().to_dense().unwrap()).unwrap()
}

/// Blocks from Goppa codes of length 4096 and degree `t`, with a square `S`.
fn literal_goppa(t: usize, cols: usize, seed: u64) -> DenseMatrix<Gf2> {
    let level = McElieceLevel::new(4096, 12 * t, 12 * t);
    dense(Gf2, McElieceSpec::from_plan(Goppa, Gf2, 4096, cols, [level], seed))
}

#[test]
fn squares_of_goppa_codes_have_the_known_dimensions() {
    for (t, goppa, uniform) in [(5, 990, 1830), (8, 2016, 4096), (13, 3666, 4096), (16, 4096, 4096)]
    {
        let whole_code =
            (0..).map(|seed| literal_goppa(t, 12 * t, seed)).find(|m| m.rank() == Ok(12 * t));
        assert_eq!(square_code_dimension(&whole_code.unwrap().transpose()), Ok(goppa));
        assert_eq!(square_code_dimension(&random(Gf2, 12 * t, 4096, 1)), Ok(uniform));
    }
}

#[test]
fn goppa_codes_of_dimension_near_the_root_of_their_length_are_caught() {
    for (t, cols) in [(5, 60), (5, 600), (13, 156)] {
        assert!(detectors(&literal_goppa(t, cols, 1)).contains(&"square code"), "degree {t}");
    }
}

#[test]
fn permuted_circulants_are_caught_unless_their_rows_are_scaled() {
    let f = Prime32::BABY_BEAR;
    let (columns, scales, s) = (random(f, 4, 64, 1), random(f, 1, 256, 2), random(f, 64, 64, 3));
    let block = |scale: &dyn Fn(usize) -> u32| {
        let entry = |row: usize, j| f.mul(scale(row), columns.get(row / 64, (row + 64 - j) % 64));
        DenseMatrix::from_fn(f, 256, 64, |i, j| entry((i * i * 2 + 77 * i) % 256, j))
            .unwrap()
            .mul(&s)
            .unwrap()
    };
    assert_eq!(detectors(&block(&|_| 1)), ["projector's diagonal"]);
    assert_eq!(detectors(&block(&|row| scales.get(0, row))), [""; 0]);
}

#[test]
fn the_defaults_pass() {
    let (f, easy) = (Prime32::BABY_BEAR, Hardness::Algorithmic);
    assert_eq!(detectors(&dense(Gf2, McElieceSpec::new(Goppa, Gf2, 8192, 4096, easy, 1))), [""; 0]);
    assert_eq!(
        detectors(&dense(f, McElieceSpec::new(QuasiCyclic, f, 1024, 1024, easy, 1))),
        [""; 0]
    );
    let (mersenne, gf4, gf256) =
        (Prime32::MERSENNE_31, trapmat_mceliece::Gf2m::GF4, trapmat_mceliece::Gf2m::GF256);
    let level = McElieceLevel::new(512, 128, 127);
    assert_eq!(
        detectors(&dense(
            mersenne,
            McElieceSpec::from_plan(QuasiCyclic, mersenne, 512, 254, [level], 1)
        )),
        [""; 0]
    );
    for f in [gf4, gf256] {
        assert_eq!(detectors(&dense(f, McElieceSpec::new(Goppa, f, 2048, 700, easy, 1))), [""; 0]);
    }
    // At this size the default over a prime is dense, so this is its smallest level.
    let level = McElieceLevel::new(1024, 256, 256);
    assert_eq!(
        detectors(&dense(f, McElieceSpec::from_plan(Goppa, f, 1024, 512, [level], 1))),
        [""; 0]
    );
}

/// The shortest code that a plan may have, at a rate of one sixth, and a code
/// of so low a degree that its square is small.
#[test]
fn the_general_goppa_encoder_is_clear_of_the_square_code_test() {
    fn check<F: McElieceField<Word: Into<u64>>>(f: F, degree: usize, spare: usize) {
        let with = |dimension: usize, width, cols| {
            let level = McElieceLevel::new(1024, dimension, width);
            dense(f, McElieceSpec::from_plan(Goppa, f, 1024, cols, [level], 1))
        };
        let square = |k, cols| square_code_dimension(&with(k, cols, cols).transpose()).unwrap();
        let (low, k) = (5 * degree, 171_usize.next_multiple_of(degree));
        assert!(square(low, low) <= low * (low + 1) / 2 - 6 * degree, "{f:?}");
        // If a subcode's square is full, so is the code's.
        assert_eq!(square(k, 47), 1024, "{f:?}");
        assert_eq!(detectors(&with(k, k - spare, 200)), [""; 0], "{f:?}");
    }
    check(Prime32::new(3).unwrap(), 7, 20);
    check(Prime32::new(257).unwrap(), 3, 4);
    check(Prime32::MERSENNE_31, 3, 1);
    check(trapmat_mceliece::Gf2m::<u8>::new(3).unwrap(), 4, 10);
    check(trapmat_mceliece::Gf2m::<u16>::new(16).unwrap(), 3, 2);
}
