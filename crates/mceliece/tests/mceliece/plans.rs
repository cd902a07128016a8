//! The planner's promises, and what a spec refuses.

use trapmat_mceliece::Code::{Goppa, QuasiCyclic};
use trapmat_mceliece::{
    DenseMatrix, Error, FieldId, Gf2, Hardness, McElieceLevel, McElieceSpec, Operator, Prime32,
};

use crate::{default, planned};

#[test]
fn every_level_has_a_constant_rate_a_long_code_and_full_rank() {
    let shapes = [(1 << 16, 1 << 16), (70_001, 99_999), (1 << 28, 20_000), (1 << 28, 1 << 28)];
    let cases = [
        (Goppa, "gf2"),
        (Goppa, "babybear"),
        (Goppa, "65537"),
        (QuasiCyclic, "goldilocks"),
        (QuasiCyclic, "3329"),
        (QuasiCyclic, "mersenne31"),
        (Goppa, "gf4"),
        (Goppa, "gf256"),
        (Goppa, "3"),
        (Goppa, "3329"),
        (Goppa, "mersenne31"),
        (Goppa, "gf65536"),
    ];
    for ((code, field), (rows, cols)) in
        cases.into_iter().flat_map(|case| shapes.map(|shape| (case, shape)))
    {
        let spec = default(code, field.parse::<FieldId>().unwrap(), rows, cols);
        assert!(spec.expected_speedup() > 1.0, "{spec:?}");
        let q = spec.field().order().unwrap() as f64;
        let (mut shape, mut blocks, mut failure) = ((rows.max(cols), rows.min(cols)), 1.0, 0.0);
        for level in spec.plan() {
            blocks *= (shape.0.div_ceil(level.length) * shape.1.div_ceil(level.width)) as f64;
            failure += blocks / q.powi((level.dimension - level.width) as i32) / (q - 1.0);
            assert!(failure <= 0.5_f64.powi(30), "some S may lose rank: {spec:?}");
            shape = (level.dimension, level.width);
            assert!(
                (3 * level.dimension..=10 * level.dimension).contains(&level.length),
                "{spec:?}"
            );
            assert!(
                level.length >= 512 && (field != "gf2" || level.dimension >= level.width + 31),
                "{spec:?}"
            );
        }
    }
    assert_eq!(default(Goppa, Gf2, 1 << 20, 64).plan(), []);
    assert!(default(Goppa, Gf2, 1 << 20, 1 << 20).memory() < 1 << 30);
}

#[test]
fn every_field_has_a_fast_goppa_matrix() {
    let primes = [
        "3",
        "5",
        "257",
        "3329",
        "65521",
        "mersenne31",
        "babybear",
        "goldilocks",
        "18446744073709551557",
    ];
    for name in
        primes.map(String::from).into_iter().chain((1..=16).map(|m| format!("gf{}", 1 << m)))
    {
        let spec = |n| default(Goppa, name.parse::<FieldId>().unwrap(), n, n);
        assert!(spec(1 << 22).expected_speedup() > 20.0, "{name}");
        assert!(spec(1 << 22).operations() < 8 * spec(1 << 20).operations(), "{name}");
    }
}

#[test]
fn the_general_encoder_refuses_sizes_that_it_lacks() {
    // Over GF(3), a length of 500 has an extension of degree 6.
    for [n, k] in [[500, 6], [500, 100], [500, 252], [(1 << 26) + 1, 17 * 9]] {
        let plan = [McElieceLevel::new(n, k, 1)];
        let spec = McElieceSpec::from_plan(Goppa, Prime32::new(3).unwrap(), 9, 9, plan, 0);
        assert!(matches!(spec, Err(Error::Parameter { name: "plan", .. })), "{spec:?}");
    }
    let longest =
        planned(Goppa, Prime32::new(3).unwrap(), (9, 9), &[[1 << 26, (1 << 25) / 17 * 17, 1]]);
    assert!(matches!(longest.build(Prime32::new(3).unwrap()), Err(Error::Memory { .. })));
}

#[test]
#[allow(deprecated)]
fn the_older_name_chooses_the_same_plan_for_batches() {
    let request = trapmat_mceliece::Request::new(Gf2, 9000, 9000, Hardness::Algorithmic);
    let (one, many) =
        (default(Goppa, Gf2, 9000, 9000), McElieceSpec::planned(Goppa, &request.for_batches(), 1));
    assert_ne!(Ok(&one), many.as_ref());
    assert_eq!(Ok(one.for_batches()), many);
}

/// A square binary `S` is singular 71% of the time. With 40 seeds, none is with probability 10⁻²¹.
#[test]
fn a_square_s_loses_rank_and_one_with_spare_rows_does_not() {
    let deficient = |width| {
        let rank = |seed: u64| {
            let spec = McElieceSpec::from_plan(
                Goppa,
                Gf2,
                512,
                width,
                [McElieceLevel::new(512, 126, width)],
                seed,
            );
            DenseMatrix::new(Gf2, spec.unwrap().build(Gf2).unwrap().to_dense().unwrap())
                .unwrap()
                .rank()
                .unwrap()
        };
        (0..40).filter(|&seed| rank(seed) < width).count()
    };
    assert!(deficient(126) > 0 && deficient(95) == 0);
}

#[test]
fn refusals_give_the_reason_and_point_to_lpn() {
    let cases = [
        (Goppa, "170141183460469231731687303715884105727", "only 2^1 does; use quasi-cyclic"),
        (Goppa, "3^5", "not a prime field; use toeplitz-lpn"),
        (QuasiCyclic, "gf256", "use goppa"),
        (QuasiCyclic, "gf2", "too small"),
    ];
    let message = |code, field: &str, hardness| {
        McElieceSpec::new(code, field.parse::<FieldId>().unwrap(), 9, 9, hardness, 0)
            .unwrap_err()
            .to_string()
    };
    for (code, field, reason) in cases {
        let message = message(code, field, Hardness::Algorithmic);
        assert!(message.contains(reason) && message.contains("LPN"), "{message}");
    }
    assert!(message(Goppa, "gf2", Hardness::Bits(128)).contains("use LPN"));
}

#[test]
fn impossible_and_huge_plans_are_refused() {
    let levels = [
        [0, 0, 0],
        [4, 2, 1],
        [128, 7, 7],
        [1024, 255, 200],
        [1024, 330, 300],
        [1000, 256, 256],
        [1024, 256, 257],
        [usize::MAX, 16, 1],
    ];
    for [n, k, width] in levels {
        for (code, field) in [
            (Goppa, Gf2.into()),
            (Goppa, FieldId::from(Prime32::BABY_BEAR)),
            (QuasiCyclic, Prime32::BABY_BEAR.into()),
        ] {
            let spec = McElieceSpec::from_plan(
                code,
                field,
                999,
                999,
                [McElieceLevel::new(n, k, width)],
                0,
            );
            assert!(matches!(spec, Err(Error::Parameter { name: "plan", .. })), "{spec:?}");
        }
    }
    let huge = planned(Goppa, Gf2, (1 << 28, 1 << 28), &[[128, 14, 1]]);
    assert!(matches!(huge.build(Gf2), Err(Error::Memory { .. })));
    let least = planned(Goppa, Gf2, (128, 7), &[[128, 14, 7]]);
    assert!(least.build(Gf2).is_ok() && least.build(Prime32::new(2).unwrap()).is_err());
}
