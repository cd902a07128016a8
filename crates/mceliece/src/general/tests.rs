//! The encoder against the definition of a Goppa code, one element at a time.

use std::collections::HashSet;

use trapmat_field::{DenseMatrix, Gf2m, Operator, Options, Prime32, Prime64};

use super::evaluator::find_gamma;
use super::extension::{Element, Extension};
use super::*;

/// The steps of Horner's rule: the coefficients of the quotient by `x − point`, and then the value.
fn horner<F: Field>(k: &Extension<F>, f: &[Element<F>], point: &[F::Word]) -> Vec<Element<F>> {
    let step = |value: &mut Element<F>, next: &Element<F>| {
        *value = k.mul(value, point).iter().zip(next).map(|(&a, &b)| k.field.add(a, b)).collect();
        Some(value.clone())
    };
    f.iter().rev().scan(vec![0.into(); k.degree], step).collect()
}

/// A Goppa codeword is a `c` with `Σ cᵢ/(x − αᵢ) = 0` modulo `g`, where `1/(x − α)` is
/// `−(g(x) − g(α))/((x − α)·g(α))`.
fn check<F: Field<Layout = trapmat_field::Plain>>(f: F, n: usize, t: usize) {
    let (builder, order) = (Builder::new(f, &Options::new()).unwrap(), f.id().order().unwrap());
    let (e, seed) = (extension_degree(order, n), 4.into());
    let level = McElieceLevel::new(n, e * t, e * t);
    let generator = builder.clone().finish(sampler(&builder, order, level)(&seed), false);

    let strips = Strips { extension: Extension::new(f, order, e), kernels: builder.engine.kernels };
    let (k, gamma) = (&strips.extension, find_gamma(&strips, n).0);
    let points: Vec<_> = (0..n as u64).map(|i| k.inverse(&k.pow(&gamma, i)).unwrap()).collect();
    assert_eq!(HashSet::<String>::from_iter(points.iter().map(|x| format!("{x:?}"))).len(), n);
    let polynomial = |u: &[F::Word]| -> Vec<_> {
        u.chunks(e).zip(0..).map(|(u, j)| k.mul(u, &k.pow(&gamma, j * (j + 1) / 2))).collect()
    };
    let rng = &mut stream(&seed, "code", 0);
    let (g, reciprocals) = loop {
        let g = polynomial(&Vec::from_iter((0..e * t).map(|_| f.sample(rng)).chain(k.monomial(0))));
        let reciprocals = points.iter().map(|point| k.inverse(&horner(k, &g, point)[t]));
        if let Some(reciprocals) = reciprocals.collect::<Option<Vec<_>>>() {
            break (g, reciprocals);
        }
    };
    let indices = permutation(rng, n);
    let message: Vec<_> = (0..e * t).map(|_| f.sample(rng)).collect();
    let (mut word, mut checks, coefficients) = (Vec::new(), Vec::new(), polynomial(&message));
    for at in indices.into_iter().map(|at| at as usize) {
        let value = k.mul(&horner(k, &coefficients, &points[at])[t - 1], &reciprocals[at]);
        word.push(k.conjugates(&value).iter().fold(0.into(), |sum, x| f.add(sum, x[0])));
        checks.extend(
            horner(k, &g, &points[at])[..t].iter().flat_map(|q| k.mul(q, &reciprocals[at])),
        );
    }
    assert_eq!(generator.apply(&message), Ok(word), "{f:?}, length {n}");
    let checks = DenseMatrix::from_words(f, n, e * t, checks).unwrap();
    let codewords = checks.transpose().null_space().unwrap();
    assert_eq!(codewords.rows(), n - e * t, "{f:?}, length {n}");
    let products = generator.mul_left(codewords.as_matrix()).unwrap().into_vec();
    assert!(products.iter().all(|&x| x == 0.into()), "{f:?}, length {n}");
}

#[test]
fn the_generator_is_direct_evaluation_and_kills_goppa_codewords() {
    // A length of 242 takes every nonzero element of GF(3⁵), and one more needs GF(3⁶).
    for (p, n, t) in [(3, 16, 2), (3, 242, 9), (3, 243, 2), (5, 700, 31), (257, 128, 10)] {
        check(Prime32::new(p).unwrap(), n, t);
    }
    check(Prime32::MERSENNE_31, 300, 25);
    check(Prime32::new(4_294_967_291).unwrap(), 129, 5);
    check(Prime64::new(u64::MAX - 58).unwrap(), 130, 11);
    (3..=7).for_each(|m| check(Gf2m::<u8>::new(m).unwrap(), 520, 8));
    (9..=16).for_each(|m| check(Gf2m::<u16>::new(m).unwrap(), 70, 4));
}

/// In a ring that is not a field, some nonzero element would have no inverse.
#[test]
fn every_modulus_is_irreducible() {
    let f = Prime32::new(3).unwrap();
    for e in 3..=6 {
        let k = Extension::new(f, 3, e);
        let element = |i: u32| Vec::from_iter((0..e as u32).map(|j| i / 3_u32.pow(j) % 3));
        assert!((1..3_u32.pow(e as u32)).all(|i| k.inverse(&element(i)).is_some()));
    }
    assert_eq!(Extension::new(f, 3, extension_degree(3, MAX_LENGTH)).degree, 17);
}
