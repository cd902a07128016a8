//! The audit catches the usual shortcuts, and passes random matrices.

mod codes;
#[path = "../../examples/depth/failed.rs"]
mod failed;
mod real;
#[path = "../../examples/depth/samples.rs"]
mod samples;
mod shifts;
mod tiles;
mod uniform;
