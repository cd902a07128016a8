//! The products of stored specs, which must never change.

use trapmat_mceliece::Code::{Goppa, QuasiCyclic};
use trapmat_mceliece::{Gf2, McElieceField, Prime32, Prime64};
use trapmat_testkit::product_hash;

use crate::planned;

fn over_prime<F: McElieceField>(f: F) -> [String; 2] {
    let plans =
        [(Goppa, [[256, 64, 63], [32, 8, 8]]), (QuasiCyclic, [[512, 128, 127], [64, 16, 16]])];
    plans.map(|(code, levels)| {
        product_hash(|options| {
            planned(code, f, (200, 500), &levels).build_with(f, options).unwrap()
        })
    })
}

#[test]
fn products_keep_their_values() {
    let binary = [[4000, 1008, 977], [1 << 17, 17 * 300, 1000]].map(|level| {
        let spec = planned(Goppa, Gf2, (level[0], 1500), &[level, [1024, 250, 219]]);
        product_hash(|options| spec.build_with(Gf2, options).unwrap())
    });
    let found = [binary, over_prime(Prime32::BABY_BEAR), over_prime(Prime64::GOLDILOCKS)].concat();
    assert_eq!(found, ["81ab590b", "d62cff7a", "22de0908", "01416f18", "7c8b26af", "1157cdc4"]);
}

/// The transforms of `ark-poly` and the SIMD ones give the same matrices.
#[cfg(feature = "ark")]
#[test]
fn arkworks_fields_give_the_same_matrices() {
    use ark_ff::{Fp64, MontBackend, MontConfig};

    #[derive(MontConfig)]
    #[modulus = "2013265921"]
    #[generator = "31"]
    struct BabyBear;

    #[derive(MontConfig)]
    #[modulus = "18446744069414584321"]
    #[generator = "7"]
    struct Goldilocks;

    type Ark<C> = trapmat_mceliece::Ark<Fp64<MontBackend<C, 1>>>;
    assert_eq!(over_prime(Ark::<BabyBear>::new()), over_prime(Prime32::BABY_BEAR));
    assert_eq!(over_prime(Ark::<Goldilocks>::new()), over_prime(Prime64::GOLDILOCKS));
}
