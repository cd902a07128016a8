//! The binary code against its definition.

use trapmat_field::internal::{Builder, uniform_below};
use trapmat_field::{DenseMatrix, Gf2, Gf2m, Layout, Operator, Options, Packed};

use super::fft::Basis;
use super::multiplier::element;
use super::shared::evaluators;
use super::*;

fn simd() -> Simd {
    Simd::new(&Options::new()).unwrap()
}

/// The steps of Horner's rule: the quotient by `x − point`, and then the value.
fn horner(field: Extension, f: &[u32], point: usize) -> Vec<u32> {
    let step = |sum: &mut u32, c: &u32| {
        *sum = field.mul(*sum, point as u32) ^ c;
        Some(*sum)
    };
    f.iter().rev().scan(0, step).collect()
}

fn random(field: Extension, len: usize) -> Vec<u32> {
    let rng = &mut stream(&1.into(), "test", len);
    (0..len).map(|_| uniform_below(rng, 1 << field.degree) as u32).collect()
}

#[test]
fn every_modulus_is_primitive() {
    for m in 17..=24 {
        let (field, order) = (Extension::new(m, simd()), (1_u32 << m) - 1);
        let power =
            |e: u32| (0..m).rev().fold(1, |x, bit| field.mul(field.mul(x, x), 1 + (e >> bit & 1)));
        let divisors = (2..=order.isqrt()).filter(|d| order % d == 0).flat_map(|d| [d, order / d]);
        assert!(power(order) == 1 && divisors.into_iter().all(|d| power(d) != 1), "degree {m}");
    }
}

#[test]
fn every_evaluator_equals_horners_rule() {
    fn check<const P: usize>(n: usize, t: usize) {
        let field = Extension::new(extension_degree(n), simd());
        let (basis, f) = (Basis::new(field, t, n), random(field, t));
        for (i, make) in evaluators::<P>(simd()).iter().enumerate() {
            println!("evaluator {}", ["portable", "shuffles", "GFNI"][i]);
            let mut table = vec![[[201; LANES]; P]; basis.padded_rows()];
            table.iter_mut().zip(basis.convert(&f)).for_each(|(row, x)| *row = row_of(&[x; LANES]));
            make(&basis).evaluate(&mut table);
            for point in (0..n).rev().step_by(1 + n / 300 * 2) {
                assert_eq!(
                    element(&table[point / LANES], point % LANES),
                    horner(field, &f, point)[t - 1]
                );
            }
        }
    }
    [(65, 1), (128, 4), (1000, 21), (40_000, 1025)].into_iter().for_each(|(n, t)| check::<2>(n, t));
    [(65_537, 600), (1 << 20, 37)].into_iter().for_each(|(n, t)| check::<3>(n, t));
}

#[test]
fn repeated_factors_are_found() {
    let field = Extension::new(16, simd());
    let times = |a: &[u32], b: &[u32]| {
        let mut product = vec![0; a.len() + b.len() - 1];
        a.iter().enumerate().for_each(|(i, &x)| field.add_scaled(x, b, &mut product[i..]));
        product
    };
    let (a, b) = (random(field, 3), random(field, 40));
    assert!(polynomial::is_square_free(field, &times(&a, &b)));
    assert!(!polynomial::is_square_free(field, &times(&a, &times(&a, &b))));
    assert!(!polynomial::is_square_free(field, &times(&a, &a)));
}

/// A Goppa codeword is a `c` with `Σ cᵢ/(x − αᵢ) = 0` modulo `g`, where `1/(x − α)` is
/// `(g(x) − g(α))/((x − α)·g(α))`.
#[test]
fn the_generator_is_direct_evaluation_and_kills_goppa_codewords() {
    for (n, m, t) in [(256, 8, 8), (300, 9, 7)] {
        let (field, seed) = (Extension::new(m as u32, simd()), 5.into());
        let map = sampler(McElieceLevel::new(n, m * t, m * t), simd())(&seed);
        let generator = Builder::new(Gf2, &Options::new()).unwrap().finish(map, false);
        let shared = Shared::<2>::new(field, t, n, simd());
        let rng = &mut stream(&seed, "code", 0);
        let (g, indices) = (shared.draw_g(rng, true).0, permutation(rng, n));
        let over_g =
            |x, i: usize| field.mul(x, field.inv(horner(field, &g, indices[i] as usize)[t]));

        let (f, mut message) = (random(field, t), vec![0; Packed::words(m * t)]);
        let converted = shared.basis.convert(&f);
        (0..m * t).for_each(|bit| {
            Packed::set(&mut message, bit, (converted[bit / m] >> (bit % m)).into())
        });
        let word = generator.apply(&message).unwrap();
        let direct = |i| field.trace(over_g(horner(field, &f, indices[i] as usize)[t - 1], i));
        assert!((0..n).all(|i| Packed::get(&word, i) == direct(i).into()));

        let check = |bit: usize, i| {
            u64::from(over_g(horner(field, &g, indices[i] as usize)[bit / m], i) >> (bit % m))
        };
        let codewords = DenseMatrix::from_fn(Gf2, m * t, n, check).unwrap().null_space().unwrap();
        assert_eq!(codewords.rows(), n - m * t);
        assert!(
            generator
                .mul_left(codewords.as_matrix())
                .unwrap()
                .as_slice()
                .iter()
                .all(|&word| word == 0)
        );
    }
}

/// Entry `(i, e·j + u)` of the generator is the trace to the subfield of `xᵘ·Xⱼ(αᵢ)/g(αᵢ)`.
#[test]
fn a_generator_over_a_subfield_is_its_definition_and_kills_goppa_codewords() {
    for (f, n, t) in [(Gf2m::GF4, 200, 7), (Gf2m::GF256, 100, 9)] {
        let (s, seed) = (f.modulus().ilog2(), 5.into());
        let field = Extension::new(subfield_degree(s, n), simd());
        let e = (field.degree / s) as usize;
        let map = subfield_sampler(f.modulus(), McElieceLevel::new(n, e * t, e * t), simd())(&seed);
        let generator = Builder::new(f, &Options::new()).unwrap().finish(map, false);
        let (shared, rng) = (Shared::<3>::new(field, t, n, simd()), &mut stream(&seed, "code", 0));
        let (g, indices) = (shared.draw_g(rng, false).0, permutation(rng, n));
        let embedded = subfield::embedding(field, f.modulus());
        assert_eq!(
            field.mul(embedded[2], embedded[3]),
            embedded[usize::from(trapmat_field::Field::mul(f, 2, 3))]
        );
        let trace = |x: u32| {
            let conjugates =
                std::iter::successors(Some(x), |&x| Some((0..s).fold(x, |x, _| field.mul(x, x))));
            let sum = conjugates.take(e).fold(0, |sum, x| sum ^ x);
            embedded.iter().position(|&x| x == sum).unwrap() as u8
        };
        let over_g =
            |x, i: usize| field.mul(x, field.inv(horner(field, &g, indices[i] as usize)[t]));
        let dense = DenseMatrix::new(f, generator.to_dense().unwrap()).unwrap();
        for (j, u) in (0..t).flat_map(|j| (0..e).map(move |u| (j, u))) {
            let mut values = vec![0; n.next_multiple_of(LANES)];
            shared.basis.add_basis_polynomial(j, 1 << u, &mut values);
            assert!(
                (0..n)
                    .all(|i| dense.get(i, e * j + u)
                        == trace(over_g(values[indices[i] as usize], i)))
            );
        }
        let check =
            |row: usize, i| {
                trace(field.mul(
                    1 << (row % e),
                    over_g(horner(field, &g, indices[i] as usize)[row / e], i),
                ))
            };
        let codewords = DenseMatrix::from_fn(f, e * t, n, check).unwrap().null_space().unwrap();
        assert_eq!(
            generator.mul_left(codewords.as_matrix()).unwrap().into_vec(),
            vec![0; (n - e * t) * e * t]
        );
        let identity = DenseMatrix::identity(f, n).unwrap();
        assert_eq!(&generator.mul_left(identity.as_matrix()).unwrap(), dense.as_matrix());
    }
}
