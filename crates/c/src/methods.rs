//! The functions that use a matrix.

#![allow(unsafe_code)]

use std::ffi::{c_char, c_int};
use std::sync::Arc;

use trapmat::{Direction, Error, Operator, Real};

use crate::errors::{Failure, Outcome, TRAPMAT_ERROR_OVERLAP, guarded};
use crate::matrix::Matrix;
use crate::pointers::{array, checked, overlap};

/// Multiply by the matrix.
pub const TRAPMAT_FORWARD: c_int = 0;
/// Multiply by its transpose, which for a square rotation is its inverse.
pub const TRAPMAT_TRANSPOSE: c_int = 1;

#[cold]
fn unknown(direction: c_int) -> Failure {
    let reason = format!("{direction}, expected TRAPMAT_FORWARD or TRAPMAT_TRANSPOSE");
    Error::parameter("direction", reason).into()
}

/// # Safety
/// The caller must keep the promises of [`trapmat_apply_f32`].
#[inline(always)]
unsafe fn apply<T: Real>(
    (m, operator): (*const Matrix, impl FnOnce(&Matrix) -> &Outcome<Arc<dyn Operator<T>>>),
    direction: c_int,
    (x, x_len): (*const T, usize),
    (y, y_len): (*mut T, usize),
) -> c_int {
    guarded(|| {
        let (m, x, mut y) = (checked("m", m)?, array("x", x, x_len)?, array("y", y, y_len)?);
        let direction = match direction {
            TRAPMAT_FORWARD => Direction::Forward,
            TRAPMAT_TRANSPOSE => Direction::Transpose,
            _ => return Err(unknown(direction)),
        };
        if overlap(x, y) {
            return Err(Failure(
                TRAPMAT_ERROR_OVERLAP,
                "`x` and `y` overlap; give two buffers".into(),
            ));
        }
        // SAFETY: the caller promises a live matrix and both buffers, and those have just been
        // found aligned and apart.
        let (m, buffers) = unsafe { (m.as_ref(), (x.as_ref(), y.as_mut())) };
        let operator = operator(m).as_ref().map_err(Failure::clone)?;
        Ok(m.apply(&**operator, direction, buffers)?)
    })
}

/// Multiplies each vector in `x`, and writes the products to `y`. The vectors lie one after another,
/// and `x_len` and `y_len` count entries. After an error, `y` is as it was.
///
/// Each thread keeps some working memory, so it allocates nothing after its first call with a matrix.
///
/// # Safety
/// `m` must not have been freed. `x` and `y` must hold `x_len` and `y_len` numbers, and no other
/// thread may write to `x` or use `y` during the call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trapmat_apply_f32(
    m: *const Matrix,
    direction: c_int,
    x: *const f32,
    x_len: usize,
    y: *mut f32,
    y_len: usize,
) -> c_int {
    // SAFETY: the caller makes the same promises.
    unsafe { apply((m, |m: &Matrix| &m.single), direction, (x, x_len), (y, y_len)) }
}

/// Does what `trapmat_apply_f32` does, in double precision.
///
/// # Safety
/// The caller must keep the promises of `trapmat_apply_f32`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trapmat_apply_f64(
    m: *const Matrix,
    direction: c_int,
    x: *const f64,
    x_len: usize,
    y: *mut f64,
    y_len: usize,
) -> c_int {
    // SAFETY: the caller makes the same promises.
    unsafe { apply((m, |m: &Matrix| &m.double), direction, (x, x_len), (y, y_len)) }
}

/// Writes the numbers of rows and columns. A forward product takes `cols` entries to `rows`.
///
/// # Safety
/// `m` must not have been freed, and `rows` and `cols` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trapmat_shape(
    m: *const Matrix,
    rows: *mut usize,
    cols: *mut usize,
) -> c_int {
    guarded(|| {
        let (m, rows, cols) = (checked("m", m)?, checked("rows", rows)?, checked("cols", cols)?);
        // SAFETY: the caller promises all three, and none is null or misaligned.
        unsafe {
            rows.write(m.as_ref().shape.0);
            cols.write(m.as_ref().shape.1);
        }
        Ok(())
    })
}

/// Sets `*key` to the matrix's key, which gives the same matrix in every later release and every front
/// end. The text belongs to the matrix, and is valid until that is freed.
///
/// # Safety
/// `m` must not have been freed, and `key` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trapmat_to_key(m: *const Matrix, key: *mut *const c_char) -> c_int {
    guarded(|| {
        let (m, key) = (checked("m", m)?, checked("key", key)?);
        // SAFETY: the caller promises both, and neither is null or misaligned.
        unsafe { key.write(m.as_ref().key.as_ptr()) };
        Ok(())
    })
}

/// Frees a matrix. It does nothing with a null pointer.
///
/// # Safety
/// `m` must come from a constructor, and no thread may use it during or after this call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trapmat_free(m: *mut Matrix) {
    if !m.is_null() {
        // SAFETY: a constructor made `m` from a box, and the caller gives it up.
        drop(unsafe { Box::from_raw(m) });
    }
}

/// Gives the library's version, such as `0.1.0`. The text is never freed.
#[unsafe(no_mangle)]
pub extern "C" fn trapmat_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
