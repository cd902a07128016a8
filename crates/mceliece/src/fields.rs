//! Which arithmetic and which transform each representation of a field uses.
//!
//! This file defines matrices, by the non-square that it picks.

use std::sync::Arc;

use trapmat_core::internal::Simd;
use trapmat_field::internal::{
    Arithmetic, ArithmeticTask, Builder, Fourier, LANES, Transform, non_square,
};
use trapmat_field::{Error, Field, Gf2, Gf2m, Plain, Prime32, Prime64, Result};

use crate::construction::Construction;
use crate::encoder::Sampler;
use crate::quartic::Ring;
use crate::{McElieceLevel, binary, circulants, general, prime_goppa, quasi_cyclic};

/// A field that [`McElieceSpec::build`](crate::McElieceSpec::build) takes: any [`Field`] but an
/// arkworks extension field. Whether it has a given code is checked when the spec is made. A Goppa
/// code over GF(2) needs the representation [`Gf2`].
pub trait McElieceField: Field {
    /// The encoders of one level.
    #[doc(hidden)]
    fn sampler(
        _: &Builder<Self>,
        _: Construction,
        _: McElieceLevel,
    ) -> Result<Sampler<Self::Word>> {
        Err(unpacked())
    }
}

fn unpacked() -> Error {
    Error::parameter("field", "binary Goppa codes work on packed vectors; build with Gf2")
}

macro_rules! binary_fields {
    ($($word:ty),*) => {$(
        impl McElieceField for Gf2m<$word> {
            fn sampler(
                builder: &Builder<Self>,
                construction: Construction,
                level: McElieceLevel,
            ) -> Result<Sampler<$word>> {
                let (modulus, simd) = (builder.engine.field.modulus(), builder.engine.simd);
                match construction {
                    Construction::SubfieldGoppa(_) => Ok(binary::subfield_sampler(modulus, level, simd)),
                    Construction::GeneralGoppa(order) => Ok(general::sampler(builder, order, level)),
                    _ => Err(unpacked()),
                }
            }
        }
    )*};
}

binary_fields!(u8, u16);

impl McElieceField for Gf2 {
    fn sampler(
        builder: &Builder<Self>,
        _: Construction,
        level: McElieceLevel,
    ) -> Result<Sampler<u64>> {
        Ok(binary::sampler(level, builder.engine.simd))
    }
}

/// What the subproduct trees need of a prime: its least non-square, and transforms of some rows.
type ForTrees<F> = fn(F, Simd, usize) -> (<F as Field>::Word, Arc<dyn Fourier<<F as Field>::Word>>);

fn own_transform<F: Field>(field: F, simd: Simd, rows: usize) -> Arc<dyn Transform<F::Word>> {
    field.transform(simd, rows).expect("the level was checked")
}

fn in_words<F: Field>(field: F, simd: Simd, rows: usize) -> (F::Word, Arc<dyn Fourier<F::Word>>) {
    (non_square(field), own_transform(field, simd, rows))
}

/// Makes the sampler over a prime.
struct OverPrime<'a, F: Field>(&'a Builder<F>, ForTrees<F>, Construction, McElieceLevel);

impl<F: Field<Layout = Plain>> ArithmeticTask<F::Word> for OverPrime<'_, F> {
    type Output = Result<Sampler<F::Word>>;

    fn run<A: Arithmetic<Word = F::Word>>(self, arithmetic: A) -> Self::Output {
        let Self(builder, for_trees, construction, level) = self;
        let (field, simd) = (builder.engine.field, builder.engine.simd);
        Ok(match construction {
            Construction::BinaryGoppa | Construction::SubfieldGoppa(_) => return Err(unpacked()),
            Construction::GeneralGoppa(order) => general::sampler(builder, order, level),
            Construction::PrimeGoppa(_) => {
                let (non_square, transform) = for_trees(field, simd, level.length / LANES);
                prime_goppa::sampler(Ring { field, arithmetic, transform, non_square }, level)
            }
            Construction::QuasiCyclic(_) => {
                let transform = own_transform(field, simd, level.dimension / LANES);
                quasi_cyclic::sampler(field, arithmetic, transform, level)
            }
            Construction::Circulants => circulants::sampler(builder.clone(), level),
        })
    }
}

macro_rules! word_primes {
    ($($field:ty),*) => {$(
        impl McElieceField for $field {
            fn sampler(
                builder: &Builder<Self>,
                construction: Construction,
                level: McElieceLevel,
            ) -> Result<Sampler<Self::Word>> {
                let task = OverPrime(builder, in_words, construction, level);
                builder.engine.field.with_arithmetic(builder.engine.simd, task)
            }
        }
    )*};
}

word_primes!(Prime32, Prime64);

#[cfg(feature = "ark")]
impl<F: ark_ff::PrimeField> McElieceField for trapmat_field::Ark<F> {
    fn sampler(
        builder: &Builder<Self>,
        construction: Construction,
        level: McElieceLevel,
    ) -> Result<Sampler<F>> {
        let on_ark_poly: ForTrees<Self> = |_, _, rows| {
            let non_square = (2_u64..).map(F::from).find(|x| x.legendre().is_qnr());
            (non_square.expect("the prime is odd"), Arc::new(crate::arkworks::Domains::new(rows)))
        };
        let (field, simd) = (builder.engine.field, builder.engine.simd);
        OverPrime(builder, on_ark_poly, construction, level)
            .run(trapmat_field::internal::Direct { field, simd })
    }
}
