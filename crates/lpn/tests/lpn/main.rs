//! LPN matrices: products, plans, the estimator and golden hashes.

mod estimator;
mod golden;
mod plans;
mod products;
