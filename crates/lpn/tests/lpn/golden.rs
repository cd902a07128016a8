//! The products of stored specs, which must never change.

use trapmat_lpn::LpnLevel::{Blocks, LowRank};
use trapmat_lpn::{Field, Gf2, Gf2m, LpnPlan, LpnSpec, Prime32, Prime64};
use trapmat_testkit::product_hash;

fn hash<F: Field>(f: F) -> String {
    let levels =
        [LowRank { rank: 300, weight: 40 }, Blocks { size: 250 }, LowRank { rank: 33, weight: 9 }];
    let spec = LpnSpec::from_plan(f, 1100, 1300, LpnPlan::from_levels(levels), 2026).unwrap();
    product_hash(|options| spec.build_with(f, options).unwrap())
}

#[test]
fn products_keep_their_values() {
    let found = [
        hash(Gf2),
        hash(Gf2m::GF4),
        hash(Gf2m::GF256),
        hash(Gf2m::<u16>::new(16).unwrap()),
        hash(Prime32::new(3).unwrap()),
        hash(Prime32::BABY_BEAR),
        hash(Prime64::GOLDILOCKS),
    ];
    let golden =
        ["78852723", "a5a50758", "0d2a34bf", "4427c533", "fa900c5d", "24b233a2", "b458f1f5"];
    assert_eq!(found, golden);
}

#[cfg(feature = "ark")]
#[test]
fn products_over_an_arkworks_field_keep_their_values() {
    assert_eq!(hash(trapmat_lpn::Ark::<ark_bls12_381::Fr>::new()), "f2a6a0b4");
}

#[test]
fn the_representation_does_not_change_the_matrix() {
    assert_eq!(hash(Gf2), hash(Prime32::new(2).unwrap()));
    assert_eq!(hash(Prime32::new(65521).unwrap()), hash(Prime64::new(65521).unwrap()));
}

#[test]
fn toeplitz_products_keep_their_values() {
    fn hash<F: Field>(f: F) -> String {
        let plan = trapmat_lpn::ToeplitzPlan::new(1748, 21, 1200);
        let spec = trapmat_lpn::ToeplitzLpnSpec::from_plan(f, 300, 1300, Some(plan), 2026).unwrap();
        product_hash(|options| spec.build_with(f, options).unwrap())
    }
    let found = [
        hash(Gf2),
        hash(Gf2m::GF256),
        hash(Gf2m::<u16>::new(16).unwrap()),
        hash(Prime32::BABY_BEAR),
        hash(Prime32::MERSENNE_31),
        hash(Prime64::new((1 << 61) - 1).unwrap()),
    ];
    let golden = ["26b28a81", "38f5892e", "3307dd13", "940cc0ec", "b1d40011", "97bc23fd"];
    assert_eq!(found, golden);
    assert_eq!(hash(Prime32::new(2).unwrap()), golden[0]);
}
