//! The adapter for arkworks.
//!
//! This file defines matrices, by its sampler.

use std::marker::PhantomData;
use std::sync::Arc;

use ark_ff::{FftField, PrimeField};
use num_bigint::BigUint;
use rand::Rng;
use trapmat_core::Plain;
use trapmat_core::internal::Simd;

use crate::convolution::{self, Convolver, Diagonals};
use crate::field::Sealed;
use crate::kernels::{Arithmetic, ArithmeticTask, Kernels, Lanes};
use crate::ntt::Transform;
use crate::radix2::MakeTransform;
use crate::sample::uniform_below;
use crate::{Field, FieldId};

/// Any `ark_ff::Field`, with its own elements as words.
///
/// Do not use it with `SmallFp` from ark-ff 0.6.0, whose products are wrong.
///
/// ```
/// use ark_bls12_381::Fr;
/// use trapmat_field::{Ark, DenseMatrix};
///
/// let m = DenseMatrix::from_fn(Ark::<Fr>::new(), 2, 2, |i, j| Fr::from((i + j) as u64))?;
/// assert_eq!(m.determinant()?, Fr::from(-1));
/// # Ok::<(), trapmat_field::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
pub struct Ark<F>(PhantomData<F>);

impl<F: ark_ff::Field> Ark<F> {
    /// The field whose elements are `F`.
    pub const fn new() -> Self {
        Self(PhantomData)
    }
}

/// Uniform limbs from the lowest up, cut to the prime's length and drawn again until below it.
fn sample_prime<P: PrimeField>(rng: &mut impl Rng) -> P {
    let bits = P::MODULUS_BIT_SIZE;
    if bits <= 64 {
        return P::from(uniform_below(rng, P::MODULUS.as_ref()[0]));
    }
    loop {
        let mut integer = P::BigInt::default();
        for (limb, start) in integer.as_mut().iter_mut().zip((0..bits).step_by(64)) {
            *limb = rng.next_u64() & u64::MAX >> (start + 64).saturating_sub(bits);
        }
        if let Some(element) = P::from_bigint(integer) {
            return element;
        }
    }
}

impl<F> Sealed for Ark<F> {}

impl<F: ark_ff::Field> Field for Ark<F> {
    type Word = F;
    type Layout = Plain;

    fn id(self) -> FieldId {
        let prime: BigUint = F::BasePrimeField::MODULUS.into();
        FieldId::from_digits(&prime.to_string(), F::extension_degree() as u32)
    }

    fn reduce(self, word: F) -> F {
        word
    }

    fn element(self, integer: i128) -> Option<F> {
        Some(F::from(integer))
    }

    #[inline]
    fn add(self, a: F, b: F) -> F {
        a + b
    }

    #[inline]
    fn neg(self, a: F) -> F {
        -a
    }

    #[inline]
    fn mul(self, a: F, b: F) -> F {
        a * b
    }

    fn inv(self, a: F) -> Option<F> {
        a.inverse()
    }

    fn sample(self, rng: &mut impl Rng) -> F {
        let coordinates = (0..F::extension_degree()).map(|_| sample_prime(rng));
        F::from_base_prime_field_elems(coordinates).expect("one coordinate for each degree")
    }

    fn kernels(self, simd: Simd) -> Arc<dyn Kernels<F>> {
        Arc::new(Lanes::<_, 2> { arithmetic: Direct { field: self, simd } })
    }

    fn transform(self, simd: Simd, rows: usize) -> Option<Arc<dyn Transform<F>>> {
        let root = |adicity: u32| {
            F::BasePrimeField::get_root_of_unity(1 << adicity).expect("the prime has it")
        };
        let task =
            MakeTransform::new(self, rows, |adicity| F::from_base_prime_field(root(adicity)))?;
        Some(task.run(Direct { field: self, simd }))
    }

    fn convolver(self, simd: Simd, shape: Diagonals) -> Convolver<F> {
        convolution::by_transform(self, simd, shape)
            .unwrap_or_else(|| convolution::by_halves(self, shape))
    }
}

/// The kernels' arithmetic: the field's own.
#[derive(Clone, Copy)]
pub struct Direct<F> {
    /// The field.
    pub field: Ark<F>,
    /// The backend.
    pub simd: Simd,
}

impl<F: ark_ff::Field> Arithmetic for Direct<F> {
    type Word = F;
    type Low = F;
    type High = ();

    #[inline(always)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        self.simd.run_scalar(body)
    }

    fn accumulate(self, low: &mut F, (): &mut (), a: F, b: F) {
        *low += a * b;
    }

    fn accumulate_four(self, low: &mut F, (): &mut (), a: [F; 4], b: [F; 4]) {
        *low += F::sum_of_products(&a, &b);
    }

    fn merge(self, sum: (F, ()), other: (F, ())) -> (F, ()) {
        (sum.0 + other.0, ())
    }

    fn finish(self, low: F, (): ()) -> F {
        low
    }

    fn reduce(self, word: F) -> F {
        word
    }

    fn add(self, a: F, b: F) -> F {
        a + b
    }

    fn sub(self, a: F, b: F) -> F {
        a - b
    }

    fn times(self, a: F, _: F, b: F) -> F {
        a * b
    }
}
