//! Fast products against dense ones.

use trapmat_mceliece::Code::{Goppa, QuasiCyclic};
use trapmat_mceliece::{Direction, Gf2, McElieceField, McElieceSpec, Operator, Prime32, Prime64};
use trapmat_testkit::{assert_equals_dense, assert_transposes};

use crate::{default, planned};

fn check<F: McElieceField>(f: F, spec: &McElieceSpec) {
    assert_equals_dense(|options| spec.build_with(f, options).unwrap());
}

#[test]
fn binary_codes_equal_their_dense_matrices() {
    check(Gf2, &default(Goppa, Gf2, 1, 1));
    check(Gf2, &planned(Goppa, Gf2, (1000, 2100), &[[1025, 275, 244], [275, 72, 41]]));
    check(Gf2, &planned(Goppa, Gf2, (66_000, 100), &[[65_999, 17 * 5, 70]]));
    let spec = default(Goppa, Gf2, 8200, 8191);
    assert!(!spec.plan().is_empty());
    check(Gf2, &spec);
}

#[test]
fn codes_over_primes_equal_their_dense_matrices() {
    fn both<F: McElieceField>(f: F) {
        check(f, &planned(Goppa, f, (100, 300), &[[256, 60, 59], [16, 4, 3]]));
        check(f, &planned(QuasiCyclic, f, (300, 270), &[[256, 128, 127], [80, 16, 16]]));
    }
    [3329, 65537, 2_013_265_921, 3_221_225_473]
        .into_iter()
        .for_each(|p| both(Prime32::new(p).unwrap()));
    [Prime64::GOLDILOCKS, Prime64::new(29 << 57 | 1).unwrap()].into_iter().for_each(both);
    #[cfg(feature = "ark")]
    {
        let f = trapmat_mceliece::Ark::<ark_bls12_381::Fr>::new();
        check(f, &planned(Goppa, f, (70, 9), &[[64, 12, 5]]));
        check(f, &planned(QuasiCyclic, f, (70, 90), &[[128, 64, 50]]));
    }
    let spec = default(QuasiCyclic, Prime32::BABY_BEAR, 2048, 2000);
    assert!(spec.plan().len() >= 2);
    check(Prime32::BABY_BEAR, &spec);
}

#[test]
fn large_products_agree_across_directions_and_threads() {
    assert_transposes(&default(Goppa, Gf2, 140_001, 70_000).build(Gf2).unwrap());
    let f = Prime32::BABY_BEAR;
    for (code, rows, cols) in [(QuasiCyclic, 50_000, 65_536), (Goppa, 16_384, 9000)] {
        let spec = default(code, f, rows, cols);
        assert!(!spec.plan().is_empty());
        assert_transposes(&spec.build(f).unwrap());
    }
}

#[test]
fn memory_is_as_stated_and_the_call_with_buffers_allocates_nothing() {
    fn check<F: McElieceField>(f: F, spec: McElieceSpec, words: usize) {
        let mut m = None;
        let built = trapmat_testkit::on_threads(1, || {
            allocation_counter::measure(|| m = spec.build(f).ok())
        });
        assert!(
            spec.memory() / 3 < built.bytes_max && built.bytes_max <= spec.memory(),
            "{built:?} {spec:?}"
        );
        let (m, x, mut y) = (m.unwrap(), vec![1.into(); words], vec![0.into(); words]);
        let scratch = &mut vec![0.into(); m.scratch_len(1)];
        let used = allocation_counter::measure(|| {
            m.apply_into(Direction::Forward, &x, &mut y, scratch).unwrap()
        });
        assert_eq!(used.count_total, 0);
    }
    let f = Prime32::BABY_BEAR;
    check(Gf2, default(Goppa, Gf2, 1 << 15, 1 << 15), 1 << 9);
    check(f, default(QuasiCyclic, f, 4096, 4096), 4096);
    check(f, planned(Goppa, f, (4096, 4096), &[[4096, 1024, 1024], [1024, 256, 256]]), 4096);
}

#[test]
fn the_codes_over_other_fields_equal_their_dense_matrices_in_their_stated_memory() {
    fn check<F: trapmat_mceliece::McElieceField>(
        f: F,
        code: trapmat_mceliece::Code,
        levels: &[[usize; 3]],
    ) {
        let spec = crate::planned(code, f, (1100, 150), levels);
        trapmat_testkit::assert_equals_dense(|options| spec.build_with(f, options).unwrap());
        let spec = crate::default(code, f, 20_000, 9000);
        let build = || drop(spec.build(f).unwrap());
        let used = trapmat_testkit::on_threads(1, || allocation_counter::measure(build)).bytes_max;
        assert!(
            !spec.plan().is_empty() && used <= spec.memory(),
            "{used} of {}: {spec:?}",
            spec.memory()
        );
        trapmat_testkit::assert_transposes(&spec.build(f).unwrap());
    }
    use trapmat_mceliece::{Code, Gf2m, Prime32, Prime64};
    check(Gf2m::GF4, Code::Goppa, &[[1000, 126, 100]]);
    check(Gf2m::GF256, Code::Goppa, &[[333, 81, 75]]);
    check(Prime32::new(3).unwrap(), Code::Goppa, &[[1000, 126, 100]]);
    check(Prime32::MERSENNE_31, Code::Goppa, &[[333, 81, 75]]);
    check(Gf2m::<u8>::new(5).unwrap(), Code::Goppa, &[[333, 81, 75]]);
    check(Gf2m::<u16>::new(16).unwrap(), Code::Goppa, &[[333, 81, 75]]);
    // The first level is longer than this prime's own transform, and the second is not.
    check(Prime32::new(3329).unwrap(), Code::Goppa, &[[4097, 81, 75], [64, 16, 15]]);
    let wide = Gf2m::<u16>::new(8).unwrap();
    let spec = crate::planned(Code::Goppa, wide, (400, 150), &[[333, 81, 75]]);
    trapmat_testkit::assert_equals_dense(|options| spec.build_with(wide, options).unwrap());
    check(Prime32::MERSENNE_31, Code::QuasiCyclic, &[[256, 64, 63]]);
    check(Prime64::new((1 << 61) - 1).unwrap(), Code::QuasiCyclic, &[[48, 16, 16]]);
}
