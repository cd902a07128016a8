//! `M·x` for sparse rows `x`, in the cheaper of two ways: spread a few rows at a time and multiply
//! them, or make `M` dense a strip at a time and read only the columns that each row names.

use super::rows::SparseRows;
use crate::batch::Shape;
use crate::control::Control;
use crate::limits::{check_memory, zeros};
use crate::parallel::{for_each_chunk, thread_count};
use crate::simd::{Simd, aligned, alignment_slack};
use crate::{Direction, Layout, Operator, Options, Real, Result, View, ViewMut};

/// The rows of `M` in a strip. A column of the strip is one cache line of `f32`.
const STRIP: usize = 16;

/// The threads share one strip that is larger than this, and do not make one each.
const LARGE_STRIP_BYTES: usize = 1 << 25;

/// An operator that has another way for sparse rows makes no strips wider than this, since they
/// would take the memory that its own way is there to save.
pub const MAX_OPTIONAL_STRIP_COLS: usize = 1 << 21;

/// The terms that are added in `T`, before they join a sum in `f64`.
const RUN: usize = 128;

/// What it costs, in a walk's operations, to move an entry of a strip and to multiply by one.
const MOVE_COST: f64 = 30.0;
const TERM_COST: f64 = 8.0;

/// The words that one strip needs: its rows, its columns, and unit vectors or results.
fn strip_len(shape: Shape) -> u128 {
    STRIP as u128 * (2 * shape.input as u128 + shape.output as u128) + 64
}

/// The operations that a product by strips takes, if a strip fits the memory limit.
pub fn strips_cost<T: Real, L: Layout<T>>(
    operator: &(impl Operator<T, L> + ?Sized),
    direction: Direction,
    xs: SparseRows<'_, T>,
    control: Control<'_>,
) -> Option<f64> {
    let shape = Shape::new(operator, direction, xs.rows());
    check_memory(
        "a strip",
        strip_len(shape) * size_of::<T>() as u128,
        control.limit(operator.max_memory()),
    )
    .ok()?;
    let for_a_row =
        operator.cost() as f64 + MOVE_COST * shape.input as f64 + TERM_COST * xs.stored() as f64;
    Some(shape.output.next_multiple_of(STRIP) as f64 * for_a_row)
}

/// What [`Operator::apply_sparse_into`] does unless an operator has a way of its own.
pub fn multiply_sparse<T: Real, L: Layout<T>>(
    operator: &(impl Operator<T, L> + ?Sized),
    direction: Direction,
    xs: SparseRows<'_, T>,
    ys: ViewMut<'_, T>,
    control: Control<'_>,
) -> Result<()> {
    let shape = Shape::new(operator, direction, xs.rows());
    shape.check_rows(xs.cols(), &ys)?;
    if shape.count == 0 || shape.output == 0 {
        return Ok(());
    }
    let spread = shape.count as f64 * operator.cost() as f64;
    if strips_cost(operator, direction, xs, control).is_some_and(|cost| cost < spread) {
        by_strips(shape, operator, xs, ys, control)
    } else {
        by_rows(shape, operator, xs, ys, control)
    }
}

fn by_rows<T: Real, L: Layout<T>>(
    shape: Shape,
    operator: &(impl Operator<T, L> + ?Sized),
    xs: SparseRows<'_, T>,
    ys: ViewMut<'_, T>,
    control: Control<'_>,
) -> Result<()> {
    let (group, limit) =
        (operator.batch_width().clamp(1, shape.count), control.limit(operator.max_memory()));
    let per_task = shape.vectors_per_task(group);
    let parallel = per_task == shape.count;
    let mut tasks: Vec<_> = ys.bands(per_task).collect();
    for_each_chunk(&mut tasks, 1, |task, bands| {
        let mut input: Vec<T> = zeros("a dense row", group, shape.input, limit)?;
        let mut output = zeros("the product", group, shape.output, limit)?;
        let mut scratch = zeros("scratch", 1, operator.scratch_len(group), limit)?;
        for (i, mut ys) in bands[0].view_mut().bands(group).enumerate() {
            control.check()?;
            let part = Shape { count: ys.rows(), parallel, ..shape };
            let entries = (0..part.count).flat_map(|row| {
                let stored = xs.row(task * per_task + i * group + row);
                stored.map(move |(col, value)| (row * shape.input + col, value))
            });
            entries.clone().for_each(|(index, value)| input[index] = input[index] + value);
            let output = &mut output[..part.count * part.output];
            part.run(operator, &input[..part.count * part.input], output, &mut scratch)?;
            ys.copy_from(View::row_major(output, part.count, part.output)?)?;
            entries.for_each(|(index, _)| input[index] = T::from(0));
        }
        Ok(())
    })
}

fn by_strips<T: Real, L: Layout<T>>(
    shape: Shape,
    operator: &(impl Operator<T, L> + ?Sized),
    xs: SparseRows<'_, T>,
    ys: ViewMut<'_, T>,
    control: Control<'_>,
) -> Result<()> {
    let (limit, simd) = (
        control.limit(operator.max_memory()),
        Simd::new(&Options::new()).unwrap_or(Simd::PORTABLE),
    );
    let back: Direction = shape.direction.reversed();
    let is_large = STRIP * shape.input * size_of::<T>() > LARGE_STRIP_BYTES;
    // The rows of `M` for one task, those that are made at a time, and the rows of `xs` for one task.
    let (per_task, group, band) = match is_large {
        true => (
            shape.output,
            operator.batch_width().max(thread_count()).min(STRIP),
            shape.vectors_per_task(1),
        ),
        false => {
            (Shape::new(operator, back, shape.output).vectors_per_task(STRIP), STRIP, shape.count)
        }
    };
    let mut tasks: Vec<_> = ys.transpose().bands(per_task).collect();
    for_each_chunk(&mut tasks, 1, |task, bands| {
        let len =
            STRIP * shape.input + group * (shape.input + shape.output) + alignment_slack::<T>();
        let mut buffer = zeros("a strip", 1, len, limit)?;
        let mut scratch =
            zeros("scratch", usize::from(!is_large), operator.scratch_len(STRIP), limit)?;
        let (columns, rest) = aligned(&mut buffer, STRIP * shape.input);
        let (rows, units) = rest.split_at_mut(group * shape.input);
        for (i, strip) in bands[0].view_mut().bands(STRIP).enumerate() {
            let (top, height) = (task * per_task + i * STRIP, strip.rows());
            for first in (0..height).step_by(group) {
                control.check()?;
                let part = Shape::new(operator, back, group.min(height - first));
                let (units, rows) = (
                    &mut units[..part.count * shape.output],
                    &mut rows[..part.count * shape.input],
                );
                units.fill(T::from(0));
                (0..part.count)
                    .for_each(|row| units[row * shape.output + top + first + row] = T::from(1));
                match is_large {
                    true => part.run_parallel(operator, units, rows)?,
                    false => part.run(operator, units, rows, &mut scratch)?,
                }
                ViewMut::column_major(columns, STRIP, shape.input)?
                    .block(first..first + part.count, 0..shape.input)?
                    .copy_from(View::row_major(rows, part.count, shape.input)?)?;
            }
            let (columns, mut parts) =
                (columns.as_chunks::<STRIP>().0, Vec::from_iter(strip.transpose().bands(band)));
            for_each_chunk(&mut parts, 1, |part, ys| -> Result<()> {
                simd.run(
                    #[inline(always)]
                    || {
                        for row in 0..ys[0].rows() {
                            let sums = combine(columns, xs.row(part * band + row));
                            (0..height)
                                .for_each(|lane| ys[0].set(row, lane, T::from_f64(sums[lane])));
                        }
                    },
                );
                Ok(())
            })?;
        }
        Ok(())
    })
}

/// The sum of `value·columns[col]`.
#[inline(always)]
fn combine<T: Real>(
    columns: &[[T; STRIP]],
    mut entries: impl ExactSizeIterator<Item = (usize, T)>,
) -> [f64; STRIP] {
    let mut total = [0.0; STRIP];
    while entries.len() > 0 {
        let mut sums = [T::from(0); STRIP];
        for (col, value) in entries.by_ref().take(RUN) {
            let column = &columns[col];
            for lane in 0..STRIP {
                sums[lane] = sums[lane] + value * column[lane];
            }
        }
        for lane in 0..STRIP {
            total[lane] += sums[lane].to_f64();
        }
    }
    total
}
