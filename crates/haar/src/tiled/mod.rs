//! The tiled Gaussian `M = [G₀ G₁ G₂ …]`. Independent Gaussian matrices side by side are a Gaussian
//! matrix, so nothing needs one walk on all the columns.
//!
//! Tile `t` is `Uₜᵀ·Bₜ·Vₜ`, the construction of [`RealSpec::gaussian`](crate::RealSpec::gaussian).
//! All tiles share the indices and angles of the two walks. Each draws its own signs and its own band
//! `Bₜ` when it is used, so the memory does not grow with the width.

mod accumulator;
mod band;
mod chi;
mod input;
mod matrix;
#[cfg(test)]
mod naive;
mod sparse;
mod spec;
mod sum;
mod tiles;
mod walk;

pub use accumulator::Accumulator;
pub use matrix::TiledMatrix;
pub use spec::{MAX_TILED_WIDTH, TiledSpec};
