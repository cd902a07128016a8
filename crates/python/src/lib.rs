//! `trapmat._native`: arrays in and out of the library. The package's Python files check and
//! convert the arguments, so what arrives here is aligned, in native byte order and of a known type.

mod accumulator;
mod algorithms;
mod arrays;
mod chain;
mod errors;
mod foreign;
mod leaf;
mod runtime;

use pyo3::prelude::*;

#[pymodule(gil_used = true)]
mod _native {
    #[pymodule_export]
    use crate::accumulator::Accumulator;
    #[pymodule_export]
    use crate::algorithms::{audit_integers, audit_real, least_squares, randomized_svd};
    #[pymodule_export]
    use crate::chain::Chain;
    #[pymodule_export]
    use crate::leaf::Leaf;
    #[pymodule_export]
    use crate::runtime::{check_memory, get_num_threads, set_max_memory, set_num_threads};
}
