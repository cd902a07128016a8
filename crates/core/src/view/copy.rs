//! Copying between layouts.

#![allow(unsafe_code)]

use super::exclusive::ViewMut;
use super::shared::View;
use crate::error::check_length;
use crate::simd::prefetch;
use crate::{Result, Word};

/// The side of the squares in which a transposition moves: a cache line of 32-bit words.
const SIDE: usize = 16;

impl<W: Word> ViewMut<'_, W> {
    /// Copies the entries of `from`, whatever the two layouts.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn copy_from(&mut self, from: View<'_, W>) -> Result<()> {
        check_length("the source's number of rows", self.rows(), from.rows())?;
        check_length("the source's number of columns", self.cols(), from.cols())?;
        let to = self.view_mut();
        let by_columns = to.cols() == 1
            || (to.rows() > 1 && to.strides.down.unsigned_abs() < to.strides.across.unsigned_abs());
        match by_columns {
            _ if to.strides.is_empty() => {}
            true => copy(from.transpose(), to.transpose()),
            false => copy(from, to),
        }
        Ok(())
    }
}

/// Copies the entries. The shapes must be equal, and the rows of `to` its lines of shorter stride.
fn copy<W: Word>(from: View<'_, W>, to: ViewMut<'_, W>) {
    let (rows, cols) = (to.rows(), to.cols());
    let source = |row, col| from.origin.wrapping_offset(from.strides.offset_unchecked(row, col));
    let target = |row, col| to.origin.wrapping_offset(to.strides.offset_unchecked(row, col));
    if from.has_contiguous_rows() && to.strides.has_contiguous_rows() {
        for row in 0..rows {
            // SAFETY: the source and the target are whole rows, and a mutable view shares no entry with
            // another view.
            unsafe { source(row, 0).copy_to_nonoverlapping(target(row, 0), cols) }
        }
        return;
    }
    let is_transposition = from.strides.down == 1 && to.strides.across == 1;
    let square = |top: usize, left: usize| {
        let (bottom, right) = (rows.min(top + SIDE), cols.min(left + SIDE));
        #[cfg(target_arch = "x86_64")]
        if is_transposition && (bottom - top, right - left) == (SIDE, SIDE) && x86::takes::<W>() {
            let steps = (from.strides.across, to.strides.down);
            // SAFETY: the square is inside both views, and its words are plain bits.
            return unsafe { x86::transpose(source(top, left), target(top, left), steps) };
        }
        for row in top..bottom {
            for col in left..right {
                // SAFETY: this is an entry of both views.
                unsafe { *target(row, col) = *source(row, col) }
            }
        }
    };
    // The lines that are many lie far apart, where the CPU does not guess them. So each is
    // finished at one visit, and the next ones are asked for.
    if rows <= cols {
        for left in (0..cols).step_by(SIDE) {
            for top in (0..rows).step_by(SIDE) {
                if is_transposition {
                    (left + SIDE..left + 2 * SIDE).for_each(|col| prefetch(source(top, col)));
                }
                square(top, left);
            }
        }
    } else {
        for top in (0..rows).step_by(SIDE) {
            for left in (0..cols).step_by(SIDE) {
                if is_transposition {
                    (top + SIDE..top + 2 * SIDE).for_each(|row| prefetch(target(row, left)));
                }
                square(top, left);
            }
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::any::TypeId;
    use std::arch::x86_64::*;

    use super::SIDE;

    /// Whether `W` is 32 or 64 bits with no padding.
    #[inline(always)]
    pub fn takes<W: 'static>() -> bool {
        [TypeId::of::<f32>(), TypeId::of::<u32>(), TypeId::of::<f64>(), TypeId::of::<u64>()]
            .contains(&TypeId::of::<W>())
    }

    /// Transposes one square, with the SSE2 of every x86-64 CPU.
    ///
    /// # Safety
    /// [`takes`] must hold. Each side must be `SIDE` lines of `SIDE` words, its step apart.
    #[inline(always)]
    pub unsafe fn transpose<W>(from: *const W, to: *mut W, (from_step, to_step): (isize, isize)) {
        let lanes = 16 / size_of::<W>().clamp(4, 8);
        for i in (0..SIDE as isize).step_by(lanes) {
            for j in (0..SIDE as isize).step_by(lanes) {
                // SAFETY: the caller's promise covers each register.
                unsafe {
                    let load = |k| _mm_loadu_si128(from.offset((j + k) * from_step + i).cast());
                    let store = |k, x| _mm_storeu_si128(to.offset((i + k) * to_step + j).cast(), x);
                    let (a, b) = (load(0), load(1));
                    if lanes == 2 {
                        store(0, _mm_unpacklo_epi64(a, b));
                        store(1, _mm_unpackhi_epi64(a, b));
                        continue;
                    }
                    let (c, d) = (load(2), load(3));
                    let low = (_mm_unpacklo_epi32(a, b), _mm_unpacklo_epi32(c, d));
                    let high = (_mm_unpackhi_epi32(a, b), _mm_unpackhi_epi32(c, d));
                    store(0, _mm_unpacklo_epi64(low.0, low.1));
                    store(1, _mm_unpackhi_epi64(low.0, low.1));
                    store(2, _mm_unpacklo_epi64(high.0, high.1));
                    store(3, _mm_unpackhi_epi64(high.0, high.1));
                }
            }
        }
    }
}
