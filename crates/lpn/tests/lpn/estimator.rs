//! The estimator against published values.

use trapmat_lpn::Attack::{LeeBrickell, Prange, SolvedValues, Stern};
use trapmat_lpn::{FieldId, Gf2, Instance, Prime32, Prime64};

/// From CryptographicEstimators 2.1.1: Prange and Stern over GF(2), then Prange and Lee–Brickell
/// over BabyBear.
const PUBLISHED: [([usize; 3], [f64; 4]); 3] = [
    ([1024, 652, 57], [113.8, 96.8, 121.2, 114.3]),
    ([4096, 1589, 172], [157.7, 137.4, 163.4, 156.6]),
    ([4096, 1024, 300], [162.8, 141.9, 167.0, 160.3]),
];

#[test]
fn costs_are_at_most_three_bits_below_and_one_above_the_published_ones() {
    let is_close = |ours: f64, theirs: f64| (-3.0..=1.0).contains(&(ours - theirs));
    for ([n, k, w], costs) in PUBLISHED {
        let [binary, prime] = [FieldId::from(Gf2), Prime32::BABY_BEAR.into()]
            .map(|field| Instance::new(field, n, k, w, 1).unwrap());
        let ours =
            [binary.cost(Prange), binary.cost(Stern), prime.cost(Prange), prime.cost(LeeBrickell)];
        assert!(ours.into_iter().zip(costs).all(|(a, b)| is_close(a, b)), "{ours:?}");
        assert!(is_close(binary.bits(), costs[1]) && prime.bits() <= prime.cost(LeeBrickell));
    }
}

/// From CryptographicEstimators 2.1.1, at (1024, 652, 57) and (4096, 1024, 300).
#[test]
fn sterns_attack_over_larger_fields_is_never_above_the_published_cost() {
    for (field, costs) in [
        ("3", [94.1, 139.3]),
        ("gf4", [95.2, 140.0]),
        ("gf256", [105.5, 149.7]),
        ("babybear", [119.2, 169.5]),
    ] {
        for ((n, k, w), theirs) in [(1024, 652, 57), (4096, 1024, 300)].into_iter().zip(costs) {
            let ours =
                Instance::new(field.parse::<FieldId>().unwrap(), n, k, w, 1).unwrap().cost(Stern);
            assert!((0.0..9.0).contains(&(theirs - ours)), "{field}: {ours} for {theirs}");
        }
    }
}

#[test]
fn a_large_field_does_not_rescue_few_guesses() {
    let instance = Instance::new(Prime64::new((1 << 61) - 1).unwrap(), 1024, 128, 128, 1).unwrap();
    assert!((25.0..60.0).contains(&instance.bits()), "{}", instance.bits());
}

/// The scores were worked out apart from this crate. Against the other attacks, each level has 128 bits.
#[test]
fn solving_for_the_values_is_cheapest_over_large_fields() {
    for (field, [n, k, w], count, bits) in [
        ("babybear", [4096, 768, 351], 4096, 122.1),
        ("babybear", [65536, 8192, 556], 65536, 125.4),
        ("goldilocks", [65536, 7168, 612], 65536, 121.5),
    ] {
        let instance = Instance::new(field.parse::<FieldId>().unwrap(), n, k, w, count).unwrap();
        assert_eq!(instance.cheapest_attack(), SolvedValues);
        assert!((instance.bits() - bits).abs() < 0.06, "{}", instance.bits());
    }
}

#[test]
fn many_instances_cost_their_logarithm() {
    let bits = |count| Instance::new(Gf2, 4096, 1024, 300, count).unwrap().bits();
    assert!((bits(1) - bits(1 << 20) - 20.0).abs() < 1e-9);
}

#[test]
fn every_valid_instance_has_a_finite_score() {
    for field in ["gf2", "3", "gf4", "goldilocks"].map(|name| name.parse::<FieldId>().unwrap()) {
        for n in [2, 3, 10, 1000, 1 << 28] {
            for (k, w) in [1, n / 2, n - 1].into_iter().flat_map(|k| [(k, 1), (k, n / 2)]) {
                let bits = Instance::new(field.clone(), n, k, w, 1).unwrap().bits();
                assert!(bits.is_finite() && bits >= 0.0, "{field} {n} {k} {w}: {bits}");
            }
        }
    }
    assert!(
        [(9, 9, 1), (9, 0, 1), (9, 3, 5), (0, 0, 0)]
            .iter()
            .all(|&(n, k, w)| Instance::new(Gf2, n, k, w, 1).is_err())
    );
}
