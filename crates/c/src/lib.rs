//! The C interface to trapmat's real matrices. `include/trapmat.h` is generated from this crate, and
//! is what C and C++ programs read. Rust programs should use the crate `trapmat`.
//!
//! ```
//! use trapmat_c::*;
//!
//! let (mut m, x, mut y) = (std::ptr::null_mut(), [1.0; 768], [0.0; 768]);
//! // SAFETY: every pointer is to a live value of the stated length, and `m` is freed once.
//! unsafe {
//!     assert_eq!(trapmat_rotation(768, 768, 42, TRAPMAT_WOVEN, &mut m), TRAPMAT_OK);
//!     let code = trapmat_apply_f32(m, TRAPMAT_FORWARD, x.as_ptr(), 768, y.as_mut_ptr(), 768);
//!     assert_eq!(code, TRAPMAT_OK);
//!     trapmat_free(m);
//! }
//! ```

mod constructors;
mod errors;
mod matrix;
mod methods;
mod pointers;

pub use constructors::*;
pub use errors::*;
pub use matrix::Matrix;
pub use methods::*;
