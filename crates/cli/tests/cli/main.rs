//! The `trapmat` binary, run as users run it.

mod audit;
mod finite;
mod formats;
mod npy;
mod real;
mod safety;
mod support;
