//! Products with the rows of a view. Contiguous rows reach the operator as they lie, and others go
//! through a buffer that stays in cache.

use crate::batch::Shape;
use crate::limits::{check_memory, zeros};
use crate::parallel::for_each_chunk;
use crate::simd::{aligned, alignment_slack};
use crate::{Direction, Error, Layout, Operator, Result, View, ViewMut, Word};

/// A buffer holds about this much, unless the operator or a cache line wants more vectors.
const BUFFER_BYTES: usize = 1 << 18;

/// A buffer grows to this much for the vectors of a column-major matrix that share a cache line.
const MAX_BUFFER_BYTES: usize = 1 << 24;

/// The vectors that are multiplied at a time.
pub(crate) fn group_len<W: Word>(shape: Shape, width: usize, is_buffered: bool) -> usize {
    let bytes = (shape.input.max(shape.output) * size_of::<W>()).max(1);
    let line = alignment_slack::<W>().min(MAX_BUFFER_BYTES / bytes).max(1);
    match is_buffered || width > 1 {
        true => (BUFFER_BYTES / bytes).max(1).next_multiple_of(line).next_multiple_of(width),
        false => 1,
    }
}

/// Refuses an operator that cannot multiply in place.
pub(crate) fn check_square<W: Word, L: Layout<W>>(
    operator: &(impl Operator<W, L> + ?Sized),
) -> Result<()> {
    match (operator.rows(), operator.cols()) {
        (rows, cols) if rows == cols => Ok(()),
        (rows, cols) => Err(Error::NotSquare { what: "product in place", rows, cols }),
    }
}

/// Replaces each row of `xs` by its product with a square operator.
pub(crate) fn multiply_in_place<W: Word, L: Layout<W>>(
    operator: &(impl Operator<W, L> + ?Sized),
    direction: Direction,
    xs: ViewMut<'_, W>,
) -> Result<()> {
    multiply(Shape::new(operator, direction, xs.rows()), operator, None, xs)
}

/// Writes the product with each row of `xs` to that row of `ys`. Without `xs`, the rows of `ys`
/// are the input too.
pub(crate) fn multiply<W: Word, L: Layout<W>>(
    shape: Shape,
    operator: &(impl Operator<W, L> + ?Sized),
    xs: Option<View<'_, W>>,
    mut ys: ViewMut<'_, W>,
) -> Result<()> {
    shape.check_rows(xs.map_or(ys.cols(), |xs| xs.cols()), &ys)?;
    if let (Some(xs), Some(ys)) = (xs.and_then(|xs| xs.as_slice()), ys.as_mut_slice()) {
        return shape.run_parallel(operator, xs, ys);
    }
    if shape.count == 0 || shape.output == 0 {
        return Ok(());
    }
    let is_buffered =
        !(xs.is_some_and(|xs| xs.has_contiguous_rows()) && ys.view().has_contiguous_rows());
    let group = group_len::<W>(shape, operator.batch_width().max(1), is_buffered).min(shape.count);
    let needs_buffer = |view: View<'_, W>| view.band(0, group).as_slice().is_none();
    let input_len = if xs.is_none_or(needs_buffer) { group.saturating_mul(shape.input) } else { 0 };
    let output_len = if needs_buffer(ys.view()) { group.saturating_mul(shape.output) } else { 0 };
    let lens = [input_len, output_len, operator.scratch_len(group), 2 * alignment_slack::<W>()];
    let (len, limit) = (lens.into_iter().fold(0, usize::saturating_add), operator.max_memory());
    check_memory("scratch", len as u128 * size_of::<W>() as u128, limit)?;

    let per_task = shape.vectors_per_task(group);
    let parallel = per_task == shape.count;
    let mut tasks: Vec<_> = ys.bands(per_task).collect();
    for_each_chunk(&mut tasks, 1, |task, bands| {
        let mut buffer = zeros("scratch", 1, len, limit)?;
        let (input_buffer, rest) = aligned(&mut buffer, input_len);
        let (output_buffer, scratch) = aligned(rest, output_len);
        for (i, mut ys) in bands[0].view_mut().bands(group).enumerate() {
            let part = Shape { count: ys.rows(), parallel, ..shape };
            let xs = xs.map(|xs| xs.band(task * per_task + i * group, part.count));
            let input = match xs.and_then(|xs| xs.as_slice()) {
                Some(input) => input,
                None => {
                    let input = &mut input_buffer[..part.count * part.input];
                    ViewMut::row_major(input, part.count, part.input)?
                        .copy_from(xs.unwrap_or(ys.view()))?;
                    input
                }
            };
            if let Some(output) = ys.as_mut_slice() {
                part.run(operator, input, output, scratch)?;
            } else {
                let output = &mut output_buffer[..part.count * part.output];
                part.run(operator, input, output, scratch)?;
                ys.copy_from(View::row_major(output, part.count, part.output)?)?;
            }
        }
        Ok(())
    })
}
