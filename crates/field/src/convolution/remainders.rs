//! The product over the integers, from its remainders modulo primes that have transforms.
//!
//! Garner's method writes it as `v₀ + v₁·q₀ + v₂·q₀·q₁ + …`, with each digit `vᵢ` below `qᵢ`.

use std::sync::Arc;

use bytemuck::Pod;
use trapmat_core::internal::Simd;

use super::cyclic::Cyclic;
use super::toeplitz::{Convolver, Diagonals, Toeplitz};
use crate::field::Field;
use crate::job::Job;
use crate::kernels::Kernels;
use crate::ntt::Twisted;

/// Primes below 2³¹ that are 1 modulo 2²⁵. Five of these in SIMD beat three 64-bit ones without.
pub(crate) const REMAINDER_PRIMES: [u32; 6] =
    [2_113_929_217, 2_013_265_921, 1_811_939_329, 1_711_276_033, 1_107_296_257, 469_762_049];

/// The number of [`REMAINDER_PRIMES`] whose product passes every entry of a product with this shape.
pub(super) fn primes_needed(modulus: u64, shape: Diagonals) -> usize {
    let bound =
        2.0 * libm::log2((modulus - 1) as f64) + libm::log2(shape.rows.max(shape.cols) as f64);
    let reach = |count: &usize| {
        REMAINDER_PRIMES[..*count].iter().map(|&q| libm::log2(q.into())).sum::<f64>()
    };
    (1..=6).find(|count| reach(count) > bound + 1e-6).expect("six primes pass 2^181")
}

/// What the matrices of one shape share. `Q` is the type of the other primes.
struct Shared<F: Field, Q: Field> {
    field: F,
    kernels: Arc<dyn Kernels<F::Word>>,
    primes: Vec<Cyclic<Q>>,
    shape: Diagonals,
}

struct Remainders<F: Field, Q: Field> {
    shared: Arc<Shared<F, Q>>,
    /// For each prime `qᵢ`, the matrix over `q₀·…·qᵢ₋₁`.
    tables: Vec<Vec<Twisted<u32>>>,
}

/// `1, q₀, q₀·q₁, …` in a field.
fn weights<F: Field>(field: F) -> impl Iterator<Item = F::Word> {
    REMAINDER_PRIMES.into_iter().scan(F::Word::from(1), move |product, prime| {
        Some(std::mem::replace(product, field.mul(*product, field.element(prime.into())?)))
    })
}

fn inverse_weight<Q: Field>(prime: Q, number: usize) -> Q::Word {
    weights(prime).nth(number).and_then(|weight| prime.inv(weight)).expect("the primes differ")
}

/// The method for any prime below 2⁶⁴. `primes` are the fields of [`REMAINDER_PRIMES`].
pub(crate) fn by_remainders<F, Q>(
    field: F,
    primes: &[Q],
    simd: Simd,
    shape: Diagonals,
) -> Convolver<F::Word>
where
    F: Field<Word: Pod + Into<u64> + From<u32>>,
    Q: Field<Word = u32>,
{
    let count = primes_needed(field.id().order().expect("the prime fits a word"), shape);
    let cyclic = |&prime| Cyclic::new(prime, simd, shape).expect("no side passes 2^28");
    let primes = primes[..count].iter().map(cyclic).collect();
    let shared = Arc::new(Shared { field, kernels: field.kernels(simd), primes, shape });
    Box::new(move |diagonals| {
        let table = |(i, cyclic): (usize, &Cyclic<Q>)| {
            let (factor, prime) = (inverse_weight(cyclic.field, i), u64::from(REMAINDER_PRIMES[i]));
            cyclic.prepare(diagonals, |x| cyclic.field.mul(factor, (x.into() % prime) as u32))
        };
        Box::new(Remainders {
            tables: shared.primes.iter().enumerate().map(table).collect(),
            shared: shared.clone(),
        })
    })
}

/// The entries that are combined at a time, within the first cache.
const PIECE: usize = 1024;

impl<F, Q> Toeplitz<F::Word> for Remainders<F, Q>
where
    F: Field<Word: Pod + Into<u64> + From<u32>>,
    Q: Field<Word = u32>,
{
    fn scratch_len(&self) -> usize {
        let Shared { primes, shape, .. } = &*self.shared;
        let words = primes[0].scratch_len() + primes.len() * shape.rows.max(shape.cols);
        (4 * words).div_ceil(size_of::<F::Word>())
    }

    fn add_product(&self, job: Job, x: &[F::Word], y: &mut [F::Word], scratch: &mut [F::Word]) {
        let Shared { field, kernels, primes, .. } = &*self.shared;
        let (digits, scratch) =
            bytemuck::cast_slice_mut::<_, u32>(scratch).split_at_mut(primes.len() * y.len());
        let (mut narrow, mut wide) = ([0; PIECE], [F::Word::from(0_u32); PIECE]);
        for (i, (cyclic, weight)) in primes.iter().zip(weights(*field)).enumerate() {
            let (q, prime) = (cyclic.field, u64::from(REMAINDER_PRIMES[i]));
            let load = |to: &mut [u32]| {
                let fit = |x: u64| if size_of::<F::Word>() == 4 { x } else { x % prime };
                to.iter_mut().zip(x).for_each(|(to, &x)| *to = fit(x.into()) as u32);
                cyclic.kernels.reduce(to);
            };
            let (earlier, digit) = digits[..(i + 1) * y.len()].split_at_mut(i * y.len());
            digit.copy_from_slice(cyclic.multiply(&self.tables[i], job, load, scratch));
            let minus_inverse = q.neg(inverse_weight(q, i));
            for (earlier, weight) in earlier.chunks(y.len()).zip(weights(q)) {
                for (earlier, digit) in earlier.chunks(PIECE).zip(digit.chunks_mut(PIECE)) {
                    let narrow = &mut narrow[..earlier.len()];
                    narrow.copy_from_slice(earlier);
                    cyclic.kernels.reduce(narrow);
                    cyclic.kernels.add_scaled(q.mul(minus_inverse, weight), narrow, digit);
                }
            }
            for (digit, y) in digit.chunks(PIECE).zip(y.chunks_mut(PIECE)) {
                let wide = &mut wide[..digit.len()];
                wide.iter_mut().zip(digit).for_each(|(to, &x)| *to = x.into());
                kernels.reduce(wide);
                kernels.add_scaled(weight, wide, y);
            }
        }
    }
}
