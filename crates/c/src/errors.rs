//! Error codes, each thread's last message, and the guard that keeps a panic inside.

#![allow(unsafe_code)]

use std::cell::RefCell;
use std::ffi::{CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

use trapmat::{Error, KeyError};

/// The call succeeded.
pub const TRAPMAT_OK: c_int = 0;
/// A pointer is null, or is not aligned for its type.
pub const TRAPMAT_ERROR_POINTER: c_int = 1;
/// A size, scale, walk, direction or value is out of range, or `TRAPMAT_BACKEND` is.
pub const TRAPMAT_ERROR_ARGUMENT: c_int = 2;
/// The length of a buffer does not fit the matrix.
pub const TRAPMAT_ERROR_LENGTH: c_int = 3;
/// The input and the output overlap.
pub const TRAPMAT_ERROR_OVERLAP: c_int = 4;
/// The text is not the key of a real matrix.
pub const TRAPMAT_ERROR_KEY: c_int = 5;
/// The matrix needs more than 16 GiB, or the system refuses a product's working memory.
pub const TRAPMAT_ERROR_MEMORY: c_int = 6;
/// The library has a fault. Please report the message.
pub const TRAPMAT_ERROR_INTERNAL: c_int = 7;

/// An error code with its message.
#[derive(Debug, Clone)]
pub(crate) struct Failure(pub c_int, pub String);

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

impl From<Error> for Failure {
    #[cold]
    fn from(error: Error) -> Self {
        let code = match error {
            Error::Length { .. } | Error::RaggedBatch { .. } => TRAPMAT_ERROR_LENGTH,
            Error::Memory { .. } | Error::Allocation { .. } => TRAPMAT_ERROR_MEMORY,
            _ => TRAPMAT_ERROR_ARGUMENT,
        };
        Self(code, error.to_string())
    }
}

impl Failure {
    pub(crate) fn not_real() -> Self {
        let message =
            "the key is of a finite-field matrix, and the C interface has only the real ones";
        Self(TRAPMAT_ERROR_KEY, message.into())
    }
}

impl From<KeyError> for Failure {
    fn from(error: KeyError) -> Self {
        match error {
            KeyError::Feature(_) => Self::not_real(),
            _ => Self(TRAPMAT_ERROR_KEY, error.to_string()),
        }
    }
}

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

#[cold]
fn report(Failure(code, message): Failure) -> c_int {
    let message = CString::new(message.replace('\0', "\\0")).unwrap_or_default();
    // A thread that is ending may have lost its variables already, and then keeps only the code.
    let _ = MESSAGE.try_with(|last| last.replace(message));
    code
}

/// Runs the body of an exported function, and turns its error or its panic into a code.
#[inline(always)]
pub(crate) fn guarded(body: impl FnOnce() -> Outcome) -> c_int {
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => TRAPMAT_OK,
        Ok(Err(failure)) => report(failure),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref().copied()).unwrap_or("no message");
            report(Failure(TRAPMAT_ERROR_INTERNAL, format!("internal error: {text}")))
        }
    }
}

/// Gives the message of the last call that failed on this thread, in UTF-8, or an empty string.
/// It is never null, and stays valid until another call fails on this thread or the thread ends.
#[unsafe(no_mangle)]
pub extern "C" fn trapmat_last_error() -> *const c_char {
    MESSAGE.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_code_and_a_message() {
        assert_eq!(guarded(|| panic!("row {} is\0 lost", 7)), TRAPMAT_ERROR_INTERNAL);
        MESSAGE.with_borrow(|message| assert_eq!(&**message, c"internal error: row 7 is\\0 lost"));
    }
}
