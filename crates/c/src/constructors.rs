//! The functions that make a matrix.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int};
use std::ptr::null_mut;

use trapmat::{Error, Key, RealSpec, TiledSpec, Walk};

use crate::errors::{Failure, Outcome, TRAPMAT_ERROR_KEY, guarded};
use crate::matrix::Matrix;
use crate::pointers::{array, checked};

/// The walk that the other front ends take if none is named.
pub const TRAPMAT_BLOCKED: c_int = 0;
/// The fastest walk, and the one to choose for a new matrix.
pub const TRAPMAT_WOVEN: c_int = 1;
/// The paper's walk, which is much slower. A tiled Gaussian does not have it.
pub const TRAPMAT_KAC: c_int = 2;

fn walk_of(walk: c_int) -> trapmat::Result<Walk> {
    match walk {
        TRAPMAT_BLOCKED => Ok(Walk::Blocked),
        TRAPMAT_WOVEN => Ok(Walk::Woven),
        TRAPMAT_KAC => Ok(Walk::Kac),
        _ => {
            let reason = format!("{walk}, expected TRAPMAT_WOVEN, TRAPMAT_BLOCKED or TRAPMAT_KAC");
            Err(Error::parameter("walk", reason))
        }
    }
}

fn real(spec: RealSpec, walk: c_int) -> Outcome<Key> {
    Ok(spec.with_walk(walk_of(walk)?).into())
}

/// Writes the matrix of a key to `out`, or null if that fails.
///
/// # Safety
/// `out` must be null or writable.
unsafe fn create(out: *mut *mut Matrix, key: impl FnOnce() -> Outcome<Key>) -> c_int {
    guarded(|| {
        let out = checked("out", out)?;
        // SAFETY: the caller promises that `out` is writable, and it is neither null nor misaligned.
        let write = |matrix| unsafe { out.write(matrix) };
        write(null_mut());
        write(Box::into_raw(Box::new(Matrix::new(&key()?)?)));
        Ok(())
    })
}

/// Makes the matrix of a key, which is the JSON text that `trapmat_to_key`, the command, Python and
/// Rust write. Like every constructor, it sets `*out` to a matrix for `trapmat_free`, or to null if
/// it fails.
///
/// # Safety
/// `key` must end with a zero byte, and `out` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trapmat_from_key(key: *const c_char, out: *mut *mut Matrix) -> c_int {
    // SAFETY: the caller makes both promises, and `key` is checked for null.
    unsafe {
        create(out, || {
            let text = CStr::from_ptr(checked("key", key)?.as_ptr()).to_str();
            let text =
                text.map_err(|error| Failure(TRAPMAT_ERROR_KEY, format!("damaged key: {error}")))?;
            Ok(Key::from_json(text)?)
        })
    }
}

/// Makes a random rotation. If `rows` and `cols` differ, it is the first rows or columns of one.
///
/// # Safety
/// `out` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trapmat_rotation(
    rows: usize,
    cols: usize,
    seed: u64,
    walk: c_int,
    out: *mut *mut Matrix,
) -> c_int {
    // SAFETY: the caller promises that `out` is writable.
    unsafe { create(out, || real(RealSpec::rotation(rows, cols, seed)?, walk)) }
}

/// Makes a matrix like that of `trapmat_rotation`, which also reflects for half of all seeds.
///
/// # Safety
/// `out` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trapmat_orthogonal(
    rows: usize,
    cols: usize,
    seed: u64,
    walk: c_int,
    out: *mut *mut Matrix,
) -> c_int {
    // SAFETY: the caller promises that `out` is writable.
    unsafe { create(out, || real(RealSpec::orthogonal(rows, cols, seed)?, walk)) }
}

/// Makes a matrix as if of independent normal entries, whose standard deviation is `scale`. A scale
/// of `1.0 / sqrt(rows)` keeps lengths on average.
///
/// # Safety
/// `out` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trapmat_gaussian(
    rows: usize,
    cols: usize,
    scale: f64,
    seed: u64,
    walk: c_int,
    out: *mut *mut Matrix,
) -> c_int {
    // SAFETY: the caller promises that `out` is writable.
    unsafe { create(out, || real(RealSpec::gaussian(rows, cols, seed)?.with_scale(scale)?, walk)) }
}

/// Makes another matrix of the same law as `trapmat_gaussian`, whose memory does not grow with `cols`.
///
/// # Safety
/// `out` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trapmat_tiled_gaussian(
    rows: usize,
    cols: usize,
    scale: f64,
    seed: u64,
    walk: c_int,
    out: *mut *mut Matrix,
) -> c_int {
    let spec = || TiledSpec::new(rows, cols, seed)?.with_scale(scale)?.with_walk(walk_of(walk)?);
    // SAFETY: the caller promises that `out` is writable.
    unsafe { create(out, || Ok(spec()?.into())) }
}

/// Makes a symmetric matrix as if of independent normal entries. Their standard deviation is `scale`
/// off the diagonal, and `sqrt(2)` times that on it.
///
/// # Safety
/// `out` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trapmat_goe(
    n: usize,
    scale: f64,
    seed: u64,
    walk: c_int,
    out: *mut *mut Matrix,
) -> c_int {
    // SAFETY: the caller promises that `out` is writable.
    unsafe { create(out, || real(RealSpec::goe(n, seed)?.with_scale(scale)?, walk)) }
}

/// Makes a matrix with random singular vectors and the given singular values. `count` must be the
/// smaller of `rows` and `cols`.
///
/// # Safety
/// `values` must hold `count` numbers, and `out` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trapmat_singular_values(
    rows: usize,
    cols: usize,
    values: *const f64,
    count: usize,
    seed: u64,
    walk: c_int,
    out: *mut *mut Matrix,
) -> c_int {
    // SAFETY: the caller makes both promises.
    unsafe {
        create(out, || {
            let values = spectrum(values, count, rows.min(cols))?;
            real(RealSpec::singular_values(rows, cols, values, seed)?, walk)
        })
    }
}

/// Makes a symmetric `n` by `n` matrix with random eigenvectors and the given eigenvalues.
///
/// # Safety
/// `values` must hold `n` numbers, and `out` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn trapmat_eigenvalues(
    values: *const f64,
    n: usize,
    seed: u64,
    walk: c_int,
    out: *mut *mut Matrix,
) -> c_int {
    // SAFETY: the caller makes both promises.
    unsafe { create(out, || real(RealSpec::eigenvalues(spectrum(values, n, n)?, seed)?, walk)) }
}

/// Checks the count before any value is read.
///
/// # Safety
/// `values` must hold `count` numbers for as long as the slice is used.
unsafe fn spectrum<'a>(values: *const f64, count: usize, expected: usize) -> Outcome<&'a [f64]> {
    trapmat_core::internal::check_dimension("the shorter side", expected)?;
    trapmat_core::internal::check_length("the number of values", expected, count)?;
    // SAFETY: the caller promises the numbers, and `array` has checked the pointer.
    Ok(unsafe { array("values", values, count)?.as_ref() })
}
