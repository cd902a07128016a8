//! Inputs of the kinds that have broken other libraries.

use trapmat_haar::{Backend, Operator, Options, Real, RealMatrix, RealSpec, Walk, WalkPlan};

use crate::support::*;

fn check_size<T: Real>(spec: &RealSpec) {
    let x = vector::<T>(spec.cols(), 1);
    let on = |backend| spec.build_with::<T>(&Options::new().with_backend(backend)).unwrap();
    let m = on(Backend::Portable);
    let y = m.apply(&x).unwrap();
    let bound = rounding_bound::<T>(spec) * norm(&x);
    assert!((norm(&y) - norm(&x)).abs() <= bound, "{spec:?}");
    assert!(distance(&m.apply_transpose(&y).unwrap(), &x) <= 2.0 * bound, "{spec:?}");
    for backend in Backend::available() {
        assert!(on(backend).apply(&x).unwrap() == y, "{backend}: {spec:?}");
    }
}

#[test]
fn every_size_is_orthogonal_and_alike_on_every_backend() {
    for n in (1..=300).chain([776, 1009, 2056, 13696]) {
        for walk in WALKS {
            let spec = RealSpec::rotation(n, n, n as u64).unwrap().with_walk(walk);
            check_size::<f32>(&spec);
            check_size::<f64>(&spec);
        }
    }
}

/// Elimination is too slow for the default plans of many leaves, so these have small ones.
#[test]
fn a_walk_of_many_leaves_has_its_determinant() {
    for (n, seed) in [1024, 1152].into_iter().flat_map(|n| (0..4).map(move |seed| (n, seed))) {
        let spec = RealSpec::orthogonal(n, n, seed).unwrap().with_plan(|_| WalkPlan::woven(1, 2));
        let m = spec.unwrap().build::<f64>().unwrap();
        assert!((dense(&m).determinant() - m.determinant().unwrap().sign).abs() < 1e-9);
    }
}

#[test]
fn the_last_entries_mix_like_the_others() {
    let mut last = vec![0.0; 1000];
    last[999] = 1.0;
    let energies = |passes| {
        let last = &last;
        (0..2000).map(move |seed| {
            let spec = RealSpec::rotation(1000, 1000, seed).unwrap();
            let spec = spec.with_plan(|n| WalkPlan::blocked(n, passes)).unwrap();
            norm(&spec.build::<f64>().unwrap().apply(last).unwrap()[992..]).powi(2)
        })
    };
    assert!(score(energies(Walk::Blocked.plan(1000).depth() as u32), 0.008) < 5.0);
    assert!(score(energies(1), 0.008) > 5.0);
}

/// A fair coin strays more than 80 from 500 in 1000 tosses with probability 4·10⁻⁷. A Gaussian
/// matrix made of two rotations, as the paper has it, would never be negative.
#[test]
fn determinants_take_the_right_signs() {
    for (n, walk) in [2, 3].into_iter().flat_map(|n| WALKS.map(|walk| (n, walk))) {
        let negatives = |make: fn(usize, usize, u64) -> trapmat_haar::Result<RealSpec>| {
            let spec = |seed| make(n, n, seed).map(|spec| spec.with_walk(walk));
            (0..1000).filter(|&seed| dense_of(spec(seed)).determinant() < 0.0).count()
        };
        assert_eq!(negatives(RealSpec::rotation), 0);
        assert!(negatives(RealSpec::orthogonal).abs_diff(500) <= 80);
        assert!(negatives(RealSpec::gaussian).abs_diff(500) <= 80);
    }
}

/// The trace of `AᵀB` is standard normal for independent Haar matrices, so one of these 56 passes
/// 6 with probability 10⁻⁷. For equal matrices it is `n`.
#[test]
fn neighbouring_seeds_give_unrelated_matrices() {
    for walk in WALKS {
        let sample = |seed| dense_of(RealSpec::rotation(256, 256, seed).map(|s| s.with_walk(walk)));
        let all: Vec<_> = (0..8).map(sample).collect();
        for (i, a) in all.iter().enumerate() {
            assert!(all[..i].iter().all(|b| a.dot(b).abs() < 6.0));
        }
    }
}

#[test]
fn tiny_and_huge_entries_keep_their_relative_accuracy() {
    for (n, size) in
        [10, 1000, 1024, 1 << 16, 1 << 20].into_iter().flat_map(|n| [(n, 1e-30), (n, 1e30)])
    {
        let specs = [RealSpec::rotation(n, n, 1).unwrap(), RealSpec::gaussian(n, n, 1).unwrap()];
        for spec in
            specs.iter().flat_map(|spec| FAST_WALKS.map(|walk| spec.clone().with_walk(walk)))
        {
            let x: Vec<f32> = vector::<f32>(n, 1).iter().map(|x| x * size).collect();
            let wide: Vec<f64> = x.iter().map(|&x| x.into()).collect();
            let expected = spec.build().unwrap().apply(&wide).unwrap();
            let error = distance(&spec.build().unwrap().apply(&x).unwrap(), &expected);
            assert!(error <= rounding_bound::<f32>(&spec) * norm(&expected), "{spec:?}");
        }
    }
}

#[test]
fn one_nan_leaves_the_other_vectors_untouched() {
    for walk in WALKS {
        let m = RealSpec::gaussian(70, 200, 1).unwrap().with_walk(walk).build::<f32>().unwrap();
        let mut xs = vector(20 * 200, 1);
        let clean = m.apply_batch(&xs).unwrap();
        xs[7 * 200 + 3] = f32::NAN;
        for (i, (y, clean)) in
            m.apply_batch(&xs).unwrap().chunks(70).zip(clean.chunks(70)).enumerate()
        {
            assert!(if i == 7 { y.iter().all(|y| y.is_nan()) } else { y == clean });
        }
    }
}

#[test]
fn a_projection_undoes_its_inverse() {
    let m = RealMatrix::<f32>::gaussian(5000, 20000, 1).unwrap();
    let y = m.apply(&vector(20000, 1)).unwrap();
    let again = m.apply(&m.pseudo_inverse().unwrap().apply(&y).unwrap()).unwrap();
    // Two products, with a condition number of 3.
    let bound = 2.0 * 3.0 * rounding_bound::<f32>(&RealSpec::gaussian(5000, 20000, 1).unwrap());
    assert!(distance(&again, &y) <= bound * norm(&y));
}

#[test]
fn an_empty_batch_gives_an_empty_result() {
    for m in every_kind(70, 70, 1).iter().map(|spec| spec.build::<f32>().unwrap()) {
        assert_eq!((m.apply_batch(&[]), m.apply_transpose_batch(&[])), (Ok(vec![]), Ok(vec![])));
    }
}

#[test]
fn a_value_that_rounds_to_zero_has_no_inverse() {
    let spec = RealSpec::eigenvalues(&[1.0, 1e-50], 1).unwrap();
    assert!(spec.build::<f64>().unwrap().inverse().is_ok());
    let m = spec.build::<f32>().unwrap();
    for error in [m.inverse().err(), m.pseudo_inverse().err(), m.determinant().err()] {
        assert!(error.unwrap().to_string().contains("too small for f32"));
    }
}
