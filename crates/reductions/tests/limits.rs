//! Refusals, bounds on the calls and the memory, and the corrections to the paper.

use std::cell::Cell;

use trapmat_reductions::ReductionError::{BelowThreshold, Invalid, WeakOracle};
use trapmat_reductions::Success::{Advantage, Rate};
use trapmat_reductions::{
    DenseMatrix, Family, Field, Gf2, Gf2m, MaskedProduct, Operator, Prime32, Prime64, Reducer,
    Seed, freivalds, singular_probability,
};
use trapmat_testkit::{on_threads, random};

fn uniform<F: Field>(f: F) -> Reducer<impl Family<F>> {
    let masks = move |rows, cols, seed: Seed| DenseMatrix::random(f, rows, cols, seed);
    Reducer::new(masks, 1e-6, 1).unwrap()
}

#[test]
fn the_singular_probabilities_are_the_papers() {
    let found = [
        singular_probability(Gf2),
        singular_probability(Prime32::new(3).unwrap()),
        singular_probability(Gf2m::GF4),
    ];
    assert_eq!(found.map(|q| (1000.0 * q).round()), [711.0, 440.0, 311.0]);
}

#[test]
fn bad_arguments_are_refused_before_any_call() {
    let f = Prime32::new(3).unwrap();
    let (a, wide, reducer) = (random(f, 4, 4, 1), random(f, 4, 5, 1), &mut uniform(f));
    let never = |_: &_, _: &_| unreachable!();
    assert!(matches!(reducer.product(&a, &a, Advantage(0.0), never), Err(BelowThreshold { .. })));
    assert!(matches!(
        reducer.corrected_product(&a, &a, Rate(0.33), never),
        Err(BelowThreshold { .. })
    ));
    assert!(matches!(
        reducer.determinant(&a, Rate(0.96), |_| unreachable!()),
        Err(BelowThreshold { .. })
    ));
    for success in [Rate(f64::NAN), Rate(1.1), Advantage(0.7), Advantage(1e-300)] {
        assert!(matches!(reducer.corrected_product(&a, &a, success, never), Err(Invalid(_))));
    }
    assert!(matches!(reducer.product(&wide, &a, Rate(1.0), never), Err(Invalid(_))));
    assert!(matches!(reducer.inverse(&wide, Rate(1.0), |_| unreachable!()), Err(Invalid(_))));
    assert!([0.0, 1.0, f64::NAN].iter().all(|&failure| Reducer::new((), failure, 0).is_err()));
    let empty = random(f, 4, 0, 1);
    assert_eq!(reducer.product(&empty, &empty.transpose(), Rate(1.0), never).unwrap().calls, 0);
}

#[test]
fn hopeless_oracles_are_given_up_on_and_perfect_ones_are_asked_once() {
    fn check<F: Field>(f: F) {
        let (a, reducer, asked) = (random(f, 8, 8, 1), &mut uniform(f), Cell::new(0));
        let mut noise = |_: &DenseMatrix<F>, _: &DenseMatrix<F>| {
            Some(random(f, 8, 8, 100 + asked.replace(asked.get() + 1)))
        };
        let oracle: &mut dyn FnMut(&_, &_) -> _ = &mut noise;
        assert_eq!(
            reducer.product(&a, &a, Rate(0.5), |a, b| oracle(a, b)).err(),
            Some(WeakOracle { calls: 21 })
        );
        assert_eq!(asked.get(), 21);
        assert!(matches!(
            reducer.corrected_product(&a, &a, Rate(0.9), noise),
            Err(WeakOracle { calls: ..400 })
        ));
        for constant in [None, Some(0.into()), Some(1.into())] {
            assert!(matches!(
                reducer.determinant(&a, Rate(0.99), |_| constant),
                Err(WeakOracle { .. })
            ));
        }
        assert!(matches!(
            reducer.determinant(&a, Rate(0.99), |m| Some(m.get(0, 0))),
            Err(WeakOracle { .. })
        ));
        assert_eq!(reducer.product(&a, &a, Rate(1.0), |a, b| a.mul(b).ok()).unwrap().calls, 1);
        assert_eq!(
            reducer.corrected_product(&a, &a, Rate(1.0), |a, b| a.mul(b).ok()).unwrap().calls,
            1
        );
    }
    check(Gf2);
    check(Prime64::GOLDILOCKS);
}

/// The paper's count of rounds is below one here, and its table would have 2⁶⁴ counters an entry.
#[test]
fn correction_over_a_large_field_takes_several_rounds_and_little_memory() {
    let f = Prime64::GOLDILOCKS;
    let a = random(f, 32, 32, 1);
    let oracle = |a: &DenseMatrix<_>, b: &_| {
        let c = a.mul(b).ok()?;
        DenseMatrix::from_fn(f, 32, 32, |i, j| if j < 8 { c.get(i, j) } else { 7 }).ok()
    };
    let run = || {
        let outcome = uniform(f).corrected_product(&a, &a, Rate(0.25), oracle).unwrap();
        assert!((10..100).contains(&outcome.calls) && Ok(outcome.value) == a.mul(&a));
    };
    assert!(on_threads(1, || allocation_counter::measure(run)).bytes_max < 400 * 32 * 32);
}

/// Counting equal answers, as the paper's text does, would give the identity determinant 0.
#[test]
fn the_binary_identity_has_determinant_one() {
    let identity = DenseMatrix::identity(Gf2, 12).unwrap();
    assert_eq!(
        uniform(Gf2).determinant(&identity, Rate(1.0), |a| a.determinant().ok()).unwrap().value,
        1
    );
}

/// One vector misses a single wrong bit half the time: outside 60 to 140 of 200 with probability
/// 10⁻⁸. The derived number of vectors misses in any of 200 with probability 2·10⁻⁷.
#[test]
fn freivalds_takes_as_many_vectors_as_the_field_needs() {
    let a = random(Gf2, 20, 20, 1);
    let mut wrong = a.mul(&a).unwrap();
    wrong.set(3, 4, wrong.get(3, 4) ^ 1);
    let misses = |failure| {
        (0..200).filter(|&seed| freivalds(&a, &a, &wrong, failure, seed).unwrap()).count()
    };
    assert!((60..=140).contains(&misses(0.5)) && misses(1e-9) == 0);
}

/// The paper takes off three masked products, where two are enough.
#[test]
fn a_round_applies_each_mask_to_two_batches_and_no_more() {
    struct Counted(DenseMatrix<Prime32>);
    thread_local!(static VECTORS: Cell<usize> = const { Cell::new(0) });
    impl Operator<u32> for Counted {
        fn rows(&self) -> usize {
            self.0.rows()
        }
        fn cols(&self) -> usize {
            self.0.cols()
        }
        fn multiply(&self, batch: trapmat_core::Batch<'_, u32>) {
            VECTORS.set(VECTORS.get() + batch.count);
            self.0.apply_batch_into(batch.direction, batch.input, batch.output).unwrap();
        }
    }
    let (f, n) = (Prime32::BABY_BEAR, 24);
    let (a, masks) = (random(f, n, n, 1), |rows, cols, _| Ok(Counted(random(f, rows, cols, 2))));
    Reducer::new(masks, 1e-6, 1).unwrap().product(&a, &a, Rate(1.0), |a, b| a.mul(b).ok()).unwrap();
    // One batch writes a mask out, and one takes it off.
    assert_eq!(VECTORS.get(), 4 * n);
}

#[test]
fn masks_over_another_field_are_refused() {
    let (f, other) = (Prime32::BABY_BEAR, Prime32::new(65521).unwrap());
    let masks = |rows, cols, seed: Seed| DenseMatrix::random(other, rows, cols, seed);
    let (a, mut reducer) = (random(f, 6, 6, 1), Reducer::new(masks, 1e-6, 1).unwrap());
    let messages = [
        MaskedProduct::new(&a, &a, &masks).unwrap_err().to_string(),
        reducer.product(&a, &a, Rate(1.0), |a, b| a.mul(b).ok()).unwrap_err().to_string(),
        reducer.inverse(&a, Rate(1.0), |a| a.inverse().ok()).unwrap_err().to_string(),
        reducer.determinant(&a, Rate(1.0), |a| a.determinant().ok()).unwrap_err().to_string(),
    ];
    assert!(messages.iter().all(|message| message.contains("for a mask")), "{messages:?}");
}

#[test]
fn masking_takes_memory_in_proportion_to_the_factors() {
    let (f, n) = (Prime32::BABY_BEAR, 100_000);
    let masks = |rows, cols, seed: Seed| DenseMatrix::random(f, rows, cols, seed);
    let (a, b) = (random(f, 1, n, 1), random(f, n, 1, 2));
    let run = || {
        let client = MaskedProduct::new(&a, &b, &masks).unwrap();
        let (left, right) = client.factors();
        assert_eq!(client.unmask(&left.mul(right).unwrap()).unwrap(), a.mul(&b).unwrap());
    };
    assert!(on_threads(1, || allocation_counter::measure(run)).bytes_max < 400 * n as u64);
}
