//! The dual of a Goppa code over a prime: `cᵢ = Tr(f(αᵢ)/g(αᵢ))`, over `K = GF(p⁴)`.
//!
//! The message is the coefficients of `f`, four entries for each. The support `αᵢ` and the monic `g`
//! are uniform. A repeated point or a repeated factor has probability below `n²/p⁴`.
//!
//! This file defines matrices.

use trapmat_core::internal::{aligned, alignment_slack};
use trapmat_field::internal::{Arithmetic, LANES, Stream, stream};
use trapmat_field::{Field, Plain};

use crate::McElieceLevel;
use crate::encoder::{self, Encoder, Sampler, permutation};
use crate::quartic::{DEGREE, Quartics, Ring, constant};
use crate::tree::Tree;

struct PrimeGoppa<F: Field, A> {
    tree: Tree<F, A>,
    /// `4·(1 − αᵢ^D)/g(αᵢ)`.
    weights: Vec<Quartics<F::Word>>,
    indices: Vec<u32>,
}

pub(crate) fn sampler<F: Field<Layout = Plain>, A: Arithmetic<Word = F::Word>>(
    ring: Ring<F, A>,
    level: McElieceLevel,
) -> Sampler<F::Word> {
    encoder::sampler(level, move |seed| {
        let rng = &mut stream(seed, "code", 0);
        loop {
            let (points, g) = draw(ring.field, level, rng);
            if let Some(code) = PrimeGoppa::new(ring.clone(), &points, &g, rng) {
                return code;
            }
        }
    })
}

/// The support, and the coefficients of `g` below the leading one.
fn draw<F: Field>(
    f: F,
    level: McElieceLevel,
    rng: &mut Stream,
) -> (Vec<Quartics<F::Word>>, Vec<F::Word>) {
    let mut points = vec![constant(0.into()); level.length / LANES];
    points.as_flattened_mut().as_flattened_mut().fill_with(|| f.sample(rng));
    (points, (0..level.dimension).map(|_| f.sample(rng)).collect())
}

/// Writes a polynomial to every lane.
fn spread<W: Copy + From<u8>>(coefficients: &[W], table: &mut [Quartics<W>]) {
    let padded = coefficients.iter().copied().chain(std::iter::repeat(0.into()));
    table.as_flattened_mut().iter_mut().zip(padded).for_each(|(lanes, x)| *lanes = [x; LANES]);
}

impl<F: Field, A: Arithmetic<Word = F::Word>> PrimeGoppa<F, A> {
    /// Builds the encoder. It gives `None` if a point is a root of `g` or of unity.
    fn new(
        ring: Ring<F, A>,
        points: &[Quartics<F::Word>],
        g: &[F::Word],
        rng: &mut Stream,
    ) -> Option<Self> {
        let tree = Tree::new(ring, points)?;
        let (ring, rows, one) = (&tree.ring, points.len(), constant(1.into()));
        let (mut values, mut spare) = (vec![one; rows], vec![one; 2 * rows]);
        spread(g, &mut values);
        tree.evaluate(&mut values, &mut spare);
        for ((value, factor), point) in values.iter_mut().zip(&mut spare).zip(points) {
            *factor = ring.plus(one, ring.field.neg(1.into()), &ring.power(point, rows));
            *value = ring.plus(
                ring.product(value, factor),
                1.into(),
                &ring.power(point, g.len() / DEGREE),
            );
            *factor = ring.plus(constant(0.into()), 4.into(), factor);
        }
        ring.multiply::<false>(&ring.inverses(&values)?, &spare, &mut values);
        Some(Self { tree, weights: values, indices: permutation(rng, rows * LANES) })
    }

    /// A table, and two more of its size.
    fn split<'a>(&self, scratch: &'a mut [F::Word]) -> [&'a mut [Quartics<F::Word>]; 2] {
        let buffer = aligned(scratch, 3 * DEGREE * self.indices.len()).0;
        buffer.as_chunks_mut().0.as_chunks_mut().0.split_at_mut(self.weights.len()).into()
    }
}

impl<F: Field, A: Arithmetic<Word = F::Word>> Encoder<F::Word> for PrimeGoppa<F, A> {
    fn scratch_len(&self) -> usize {
        alignment_slack::<F::Word>() + 3 * DEGREE * self.indices.len()
    }

    fn encode(&self, message: &[F::Word], word: &mut [F::Word], scratch: &mut [F::Word]) {
        let (ring, [table, spare]) = (&self.tree.ring, self.split(scratch));
        spread(message, table);
        self.tree.evaluate(table, spare);
        ring.multiply::<false>(&self.weights, table, spare);
        for (y, at) in word.iter_mut().zip(self.indices.iter().map(|&at| at as usize)) {
            *y = ring.arithmetic.add(*y, spare[at / LANES][0][at % LANES]);
        }
    }

    fn encode_transposed(
        &self,
        word: &[F::Word],
        message: &mut [F::Word],
        scratch: &mut [F::Word],
    ) {
        let (ring, [table, spare]) = (&self.tree.ring, self.split(scratch));
        spare[..table.len()].fill(constant(0.into()));
        for (&x, at) in word.iter().zip(self.indices.iter().map(|&at| at as usize)) {
            spare[at / LANES][0][at % LANES] = x;
        }
        ring.multiply::<false>(&self.weights, spare, table);
        self.tree.power_sums(table, spare);
        // The constant term of `f·u` is `f₀u₀ + γ·(f₁u₃ + f₂u₂ + f₃u₁)`.
        let (f, gamma) = (ring.field, ring.non_square);
        for (y, sums) in message.chunks_mut(DEGREE).zip(&*table) {
            let u = sums.map(|lanes| lanes.into_iter().fold(0.into(), |sum, x| f.add(sum, x)));
            let terms = [u[0], f.mul(gamma, u[3]), f.mul(gamma, u[2]), f.mul(gamma, u[1])];
            y.iter_mut().zip(terms).for_each(|(y, term)| *y = f.add(*y, term));
        }
    }
}

#[cfg(test)]
mod tests {
    use trapmat_core::internal::Simd;
    use trapmat_field::internal::{ArithmeticTask, Builder, non_square};
    use trapmat_field::{DenseMatrix, Operator, Options, Prime32};

    use super::*;

    /// Horner's rule gives the generator. A Goppa codeword is a `c` with `Σ cᵢ/(x − αᵢ) = 0`
    /// modulo `g`, where `1/(x − α)` is `−(g(x) − g(α))/((x − α)·g(α))`.
    #[test]
    fn the_generator_is_direct_evaluation_and_kills_goppa_codewords() {
        let f = Prime32::new(7681).unwrap();
        f.with_arithmetic(Simd::new(&Options::new()).unwrap(), Check(f));
    }

    struct Check(Prime32);

    impl ArithmeticTask<u32> for Check {
        type Output = ();

        fn run<A: Arithmetic<Word = u32>>(self, arithmetic: A) {
            check(self.0, arithmetic);
        }
    }

    fn check(f: Prime32, arithmetic: impl Arithmetic<Word = u32>) {
        let (level, seed) = (McElieceLevel::new(128, 20, 20), 4.into());
        let builder = Builder::new(f, &Options::new()).unwrap();
        let transform = f.transform(builder.engine.simd, 8).unwrap();
        let ring = Ring { field: f, arithmetic, transform, non_square: non_square(f) };
        let generator = builder.finish(sampler(ring.clone(), level)(&seed), false);
        let rng = &mut stream(&seed, "code", 0);
        let ((points, g), indices) = (draw(f, level, rng), permutation(rng, 128));

        // The steps of Horner's rule are the quotient by `x − α`, and then the value.
        let horner = |leading: u32, coefficients: &[u32], point: &Quartics<u32>| {
            let mut steps = vec![constant(leading)];
            for c in coefficients.as_chunks::<4>().0.iter().rev() {
                steps.push(ring.plus(
                    c.map(|x| [x; LANES]),
                    1,
                    &ring.product(&steps[steps.len() - 1], point),
                ));
            }
            steps
        };
        let over_g = |a: &Quartics<u32>, point| {
            ring.product(a, &ring.power(&horner(1, &g, point)[5], 7681_usize.pow(4) - 2))
        };
        let message: Vec<u32> = (0..20).map(|_| f.sample(rng)).collect();
        let (mut word, mut checks) = (Vec::new(), Vec::new());
        for at in indices.into_iter().map(|at| at as usize) {
            let (point, lane) = (&points[at / LANES], at % LANES);
            let value = over_g(&horner(0, &message, point)[5], point);
            let conjugates = (0..4).map(|i| ring.power(&value, 7681_usize.pow(i)));
            word.push(conjugates.fold(0, |sum, conjugate| f.add(sum, conjugate[0][lane])));
            checks.extend(
                horner(1, &g, point)[..5].iter().flat_map(|q| over_g(q, point).map(|x| x[lane])),
            );
        }
        assert_eq!(generator.apply(&message), Ok(word));
        let codewords =
            DenseMatrix::from_words(f, 128, 20, checks).unwrap().transpose().null_space().unwrap();
        assert_eq!(generator.mul_left(codewords.as_matrix()).unwrap().into_vec(), [0; 108 * 20]);
    }
}
