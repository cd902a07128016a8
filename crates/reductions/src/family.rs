//! Where the masks come from.

use trapmat_core::internal::check_length;
use trapmat_field::{Error, Field, Operator, Result, Seed};

/// A source of matrices over `F` that look uniform. Any closure from a shape and a seed to an
/// operator is one.
///
/// ```
/// use trapmat_mceliece::{Code, Gf2, Hardness, McElieceSpec, Operator};
/// use trapmat_reductions::Family;
///
/// let goppa = |rows, cols, seed| {
///     McElieceSpec::new(Code::Goppa, Gf2, rows, cols, Hardness::Algorithmic, seed)?.build(Gf2)
/// };
/// assert_eq!(Family::<Gf2>::sample(&goppa, 30, 20, 1.into())?.rows(), 30);
/// # Ok::<(), trapmat_reductions::Error>(())
/// ```
pub trait Family<F: Field> {
    /// A matrix of the family.
    type Mask: Operator<F::Word, F::Layout>;

    /// The matrix of this shape and seed. No side is zero.
    fn sample(&self, rows: usize, cols: usize, seed: Seed) -> Result<Self::Mask>;
}

impl<F: Field, M: Operator<F::Word, F::Layout>, S: Fn(usize, usize, Seed) -> Result<M>> Family<F>
    for S
{
    type Mask = M;

    fn sample(&self, rows: usize, cols: usize, seed: Seed) -> Result<M> {
        self(rows, cols, seed)
    }
}

/// A mask from `family`, unless it has another shape or is over another field. Two fields can share
/// a type, and a mask over a smaller one would leave the top bits of the secret bare.
pub(crate) fn checked_mask<F: Field, S: Family<F>>(
    family: &S,
    field: F,
    (rows, cols): (usize, usize),
    seed: Seed,
) -> Result<S::Mask> {
    let (mask, expected) = (family.sample(rows, cols, seed)?, field.id().to_string());
    check_length("the mask's number of rows", rows, mask.rows())?;
    check_length("the mask's number of columns", cols, mask.cols())?;
    match mask.field_name() {
        Some(found) if found != expected => {
            Err(Error::parameter("field", format!("{found} for a mask, expected {expected}")))
        }
        _ => Ok(mask),
    }
}
