//! From the caller's pointers to slices, with all the checks that can be made.

use std::ptr::NonNull;

use crate::errors::{Failure, Outcome, TRAPMAT_ERROR_LENGTH, TRAPMAT_ERROR_POINTER};

#[cold]
fn refusal(code: i32, name: &str, fault: &str) -> Failure {
    Failure(code, format!("`{name}` {fault}"))
}

/// Refuses a pointer that is null or misaligned. `name` is that of its parameter.
#[inline]
pub(crate) fn checked<T>(name: &str, pointer: *const T) -> Outcome<NonNull<T>> {
    match NonNull::new(pointer.cast_mut()) {
        Some(pointer) if pointer.is_aligned() => Ok(pointer),
        Some(_) => Err(refusal(TRAPMAT_ERROR_POINTER, name, "is not aligned for its type")),
        None => Err(refusal(TRAPMAT_ERROR_POINTER, name, "is null")),
    }
}

/// Checks an array of `len` items. An empty one may be null, as an empty `std::vector` is.
#[inline]
pub(crate) fn array<T>(name: &str, pointer: *const T, len: usize) -> Outcome<NonNull<[T]>> {
    let start = if len == 0 { NonNull::dangling() } else { checked(name, pointer)? };
    if len > isize::MAX as usize / size_of::<T>() {
        return Err(refusal(TRAPMAT_ERROR_LENGTH, name, "is longer than any memory"));
    }
    Ok(NonNull::slice_from_raw_parts(start, len))
}

/// Whether two checked arrays have an item in common.
#[inline]
pub(crate) fn overlap<T>(a: NonNull<[T]>, b: NonNull<[T]>) -> bool {
    let (first, second) = if a.addr() <= b.addr() { (a, b) } else { (b, a) };
    !second.is_empty() && second.addr().get() - first.addr().get() < first.len() * size_of::<T>()
}
