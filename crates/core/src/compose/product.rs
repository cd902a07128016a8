//! `A·B`.

use super::arithmetic::common_field;
use super::rows::Rows;
use super::wrapper::{Wrapper, from_parts, in_groups, operator};
use crate::error::check_length;
use crate::{Batch, Direction, Layout, Operator, Result, View, ViewMut, Word};

/// `A·B`, over the reals or a field. A reference, `Box` or `Arc` of an operator is a factor too.
///
/// ```
/// use trapmat_core::{Matrix, Operator, Product, Transposed};
///
/// let a = Matrix::from_vec(1, 2, vec![3.0, 4.0])?;
/// let gram = Product::new(Transposed::new(&a), &a)?;
/// assert_eq!(gram.apply(&[1.0, 0.0])?, [9.0, 12.0]);
/// assert!(Product::new(&a, &a).is_err());
/// # Ok::<(), trapmat_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Product<A, B> {
    left: A,
    right: B,
    field: Option<String>,
}

impl<A, B> Product<A, B> {
    /// The operator that applies `right` and then `left`.
    ///
    /// # Errors
    /// If the shapes do not fit, or the two are over different fields.
    pub fn new<W: Word, L: Layout<W>>(left: A, right: B) -> Result<Self>
    where
        A: Operator<W, L>,
        B: Operator<W, L>,
    {
        check_length("the right factor's number of rows", left.cols(), right.rows())?;
        Ok(Self { field: common_field(left.field_name(), right.field_name())?, left, right })
    }
}

/// Multiplies with one part, which may be empty although the whole is not.
fn multiply_part<W: Word, L: Layout<W>>(part: &impl Operator<W, L>, batch: Batch<'_, W>) {
    if batch.input.is_empty() || batch.output.is_empty() {
        batch.output.fill(W::from(0));
    } else {
        part.multiply(batch);
    }
}

/// Multiplies the rows with one of the `factors` of `whole`, and the result with the other.
fn multiply_in_turn<W: Word, L: Layout<W>>(
    whole: &impl Operator<W, L>,
    factors @ (first, second): (&impl Operator<W, L>, &impl Operator<W, L>),
    direction: Direction,
    xs: impl Rows<W>,
    mut ys: ViewMut<'_, W>,
) -> Result<()> {
    if let Some(result) = xs.multiply_as_one(whole, factors, direction, ys.view_mut()) {
        return result;
    }
    let between = L::words(direction.lengths(first.rows(), first.cols()).1);
    xs.in_bands(whole, between, ys, &|xs, ys, middle| {
        xs.multiply(first, direction, ViewMut::row_major(middle, ys.rows(), between)?)?;
        let middle = View::row_major(middle, ys.rows(), between)?;
        match xs.control() {
            control if control.is_none() => middle.multiply(second, direction, ys),
            control => middle.multiply_with(second, direction, ys, control),
        }
    })
}

impl<W: Word, L: Layout<W>, A: Operator<W, L>, B: Operator<W, L>> Wrapper<W, L> for Product<A, B> {
    from_parts!(left, right);

    fn shape(&self) -> (usize, usize) {
        (self.left.rows(), self.right.cols())
    }

    fn scratch(&self, count: usize) -> usize {
        let group = count.min(self.width());
        let parts = self.left.scratch_len(group).max(self.right.scratch_len(group));
        group.saturating_mul(L::words(self.left.cols())).saturating_add(parts)
    }

    fn multiply_batch(&self, batch: Batch<'_, W>) {
        in_groups(self, batch, L::words(self.left.cols()), |batch, middle| {
            let first = Batch { output: &mut *middle, scratch: &mut *batch.scratch, ..batch };
            match batch.direction {
                Direction::Forward => multiply_part(&self.right, first),
                Direction::Transpose => multiply_part(&self.left, first),
            }
            let second = Batch { input: middle, ..batch };
            match second.direction {
                Direction::Forward => multiply_part(&self.left, second),
                Direction::Transpose => multiply_part(&self.right, second),
            }
        });
    }

    fn multiply_rows(
        &self,
        direction: Direction,
        xs: impl Rows<W>,
        ys: ViewMut<'_, W>,
    ) -> Result<()> {
        let Self { left, right, .. } = self;
        match direction {
            Direction::Forward => multiply_in_turn(self, (right, left), direction, xs, ys),
            Direction::Transpose => multiply_in_turn(self, (left, right), direction, xs, ys),
        }
    }
}

operator!(Product<A, B>, A, B);
