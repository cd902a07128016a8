//! A Toeplitz product from three of half the size, which needs nothing of the field.
//!
//! With blocks `[[A, B], [C, A]]`, the two halves of the product are `A·(x₀ + x₁) + (B − A)·x₁` and
//! `A·(x₀ + x₁) + (C − A)·x₀`. A difference of Toeplitz matrices is one too.

use trapmat_core::Direction;

use super::toeplitz::{Convolver, Diagonals, Toeplitz};
use crate::field::Field;
use crate::job::Job;

/// A square of at most this side is multiplied entry by entry.
const SMALL: usize = 8;

struct Halves<F: Field> {
    field: F,
    /// The side of the squares that cover the matrix: a power of two.
    side: usize,
    /// The diagonals of the matrix and of its transpose, each with `side` zeros at both ends.
    diagonals: [Vec<F::Word>; 2],
}

pub(crate) fn by_halves<F: Field>(field: F, shape: Diagonals) -> Convolver<F::Word> {
    let side = shape.rows.min(shape.cols).next_power_of_two();
    Box::new(move |diagonals| {
        let padding = vec![0.into(); side];
        let forward = [&padding, diagonals, &padding].concat();
        Box::new(Halves {
            field,
            side,
            diagonals: [forward.clone(), forward.into_iter().rev().collect()],
        })
    })
}

/// `y += T·x`, for the square `T` of these diagonals. It takes `2·side` words of scratch.
fn add_square<F: Field>(
    f: F,
    diagonals: &[F::Word],
    x: &[F::Word],
    y: &mut [F::Word],
    scratch: &mut [F::Word],
) {
    let (side, half) = (x.len(), x.len() / 2);
    if side <= SMALL {
        for (y, row) in y.iter_mut().zip(diagonals.windows(side)) {
            *y = row.iter().rev().zip(x).fold(*y, |sum, (&a, &x)| f.add(sum, f.mul(a, x)));
        }
        return;
    }
    let ((x0, x1), (y0, y1), a) =
        (x.split_at(half), y.split_at_mut(half), &diagonals[half..][..side - 1]);
    let (buffer, scratch) = scratch.split_at_mut(side);
    let (sum, common) = buffer.split_at_mut(half);
    sum.iter_mut().zip(x0.iter().zip(x1)).for_each(|(to, (&a, &b))| *to = f.add(a, b));
    common.fill(0.into());
    add_square(f, a, sum, common, scratch);
    for y in [&mut *y0, &mut *y1] {
        y.iter_mut().zip(&*common).for_each(|(y, &term)| *y = f.add(*y, term));
    }
    for (other, x, y) in [(diagonals, x1, y0), (&diagonals[side..], x0, y1)] {
        buffer.iter_mut().zip(other.iter().zip(a)).for_each(|(to, (&b, &a))| *to = f.sub(b, a));
        add_square(f, &buffer[..side - 1], x, y, scratch);
    }
}

impl<F: Field> Toeplitz<F::Word> for Halves<F> {
    fn scratch_len(&self) -> usize {
        4 * self.side
    }

    fn add_product(
        &self,
        Job { direction, .. }: Job,
        x: &[F::Word],
        y: &mut [F::Word],
        scratch: &mut [F::Word],
    ) {
        let (side, diagonals) =
            (self.side, &self.diagonals[usize::from(direction == Direction::Transpose)]);
        let (buffer, scratch) = scratch.split_at_mut(2 * side);
        for (top, y) in (0..).step_by(side).zip(y.chunks_mut(side)) {
            for (left, part) in (0..).step_by(side).zip(x.chunks(side)) {
                buffer.fill(0.into());
                let (padded, sums) = buffer.split_at_mut(side);
                padded[..part.len()].copy_from_slice(part);
                add_square(
                    self.field,
                    &diagonals[top + x.len() - left..][..2 * side - 1],
                    padded,
                    sums,
                    scratch,
                );
                y.iter_mut().zip(&*sums).for_each(|(y, &sum)| *y = self.field.add(*y, sum));
            }
        }
    }
}
