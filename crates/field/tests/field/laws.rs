//! Scalars: the field axioms, agreement with big integers, and uniform sampling.

use num_bigint::BigUint;
use rand::Rng;
use trapmat_field::{Field, FieldId, Gf2m, Prime32, Prime64};

use crate::{on_every_field, rng};

#[test]
fn every_field_obeys_the_axioms() {
    fn check<F: Field>(f: F) {
        let (zero, one, mut rng) = (F::Word::from(0), F::Word::from(1), rng());
        let mut elements = vec![zero, one, f.neg(one)];
        elements.extend((0..9).map(|_| f.sample(&mut rng)));
        for &a in &elements {
            assert_eq!([f.add(a, zero), f.mul(a, one), f.reduce(a)], [a; 3], "{f:?}");
            assert_eq!([f.add(a, f.neg(a)), f.sub(a, a), f.mul(a, zero)], [zero; 3], "{f:?}");
            assert_eq!(f.inv(a).map(|inverse| f.mul(a, inverse)), (a != zero).then_some(one));
            assert!(f.id().order().is_none_or(|order| f.pow(a, order) == a), "{f:?}");
            for (&b, &c) in elements.iter().flat_map(|b| elements.iter().map(move |c| (b, c))) {
                assert_eq!([f.add(a, b), f.mul(a, b)], [f.add(b, a), f.mul(b, a)]);
                assert_eq!(f.add(f.add(a, b), c), f.add(a, f.add(b, c)));
                assert_eq!(f.mul(f.mul(a, b), c), f.mul(a, f.mul(b, c)));
                assert_eq!(f.mul(a, f.add(b, c)), f.add(f.mul(a, b), f.mul(a, c)));
            }
        }
        assert_eq!(f.id().to_string().parse::<FieldId>(), Ok(f.id()));
    }
    on_every_field!(check);
}

#[test]
fn prime_fields_agree_with_big_integers() {
    fn check<F: Field<Word: Into<u64>>>(f: F) {
        let (p, mut rng) = (BigUint::from(f.id().order().unwrap()), rng());
        let big = |word: F::Word| BigUint::from(word.into());
        let edges = [-2, -1, 0, 1, 1 << 31, (1 << 32) - 1, 1 << 32, 1 << 48, 1 << 63];
        let mut elements: Vec<_> = edges.map(|i| f.element(i).unwrap()).into();
        elements.extend((0..40).map(|_| f.sample(&mut rng)));
        for (&a, &b) in elements.iter().flat_map(|a| elements.iter().map(move |b| (a, b))) {
            assert_eq!(big(f.mul(a, b)), big(a) * big(b) % &p);
            assert_eq!(big(f.add(a, b)), (big(a) + big(b)) % &p);
            assert_eq!(big(f.sub(a, b)), (big(a) + &p - big(b)) % &p);
        }
    }
    [Prime32::BABY_BEAR, Prime32::MERSENNE_31].into_iter().for_each(check);
    [2, 17, 3329, 4_294_967_291].into_iter().for_each(|p| check(Prime32::new(p).unwrap()));
    [Prime64::GOLDILOCKS, Prime64::new(u64::MAX - 58).unwrap()].into_iter().for_each(check);
}

#[test]
fn every_binary_modulus_is_primitive() {
    for degree in 2..=16 {
        let f = Gf2m::<u16>::new(degree).unwrap();
        let powers = std::iter::successors(Some(2), |&power| Some(f.mul(power, 2)));
        assert_eq!(powers.take(1 << 16).position(|power| power == 1), Some((1 << degree) - 2));
    }
}

/// The count in the lower third has a standard deviation of 45, so each check errs with
/// probability below 10⁻⁷.
#[test]
fn sampling_is_uniform_where_a_remainder_is_not() {
    let (mut rng, small, large) = (rng(), 3_221_225_473_u32, 13_835_058_055_282_163_729_u64);
    let is_even = |count: usize| count.abs_diff(3000) < 250;
    let (f, g) = (Prime32::new(small).unwrap(), Prime64::new(large).unwrap());
    assert!(is_even((0..9000).filter(|_| f.sample(&mut rng) < small / 3).count()));
    assert!(is_even((0..9000).filter(|_| g.sample(&mut rng) < large / 3).count()));
    assert!(!is_even((0..9000).filter(|_| f.reduce(rng.next_u32()) < small / 3).count()));
}
