//! What a Toeplitz matrix costs, for the planners. The times are estimates for a core with AVX2.

use super::binary::{Blocks, slot_bits};
use super::remainders::primes_needed;
use super::toeplitz::Diagonals;
use crate::id::{FieldId, Kind};
use crate::ntt::LANES;

enum Method {
    /// A transform modulo this many primes. `None` stands for the field's own transform.
    Transform(Option<usize>),
    Additive(Blocks),
    Halves,
}

fn method(field: &FieldId, entry_bits: u64, shape: Diagonals) -> Method {
    let has_roots = field.two_adicity() >= (shape.period() / LANES).ilog2().max(1);
    match field.0 {
        _ if entry_bits <= 16 => Method::Additive(Blocks::new(slot_bits(field.degree()), shape)),
        _ if has_roots => Method::Transform(None),
        Kind::Prime(modulus) => Method::Transform(Some(primes_needed(modulus, shape))),
        _ => Method::Halves,
    }
}

/// Bounds on the bytes of one matrix, and on what all of its shape share or need while one is made.
pub fn toeplitz_bytes(field: &FieldId, entry_bits: u64, shape: Diagonals) -> (u64, u64) {
    let (period, word) = (shape.period() as u64, entry_bits.div_ceil(8));
    let diagonals = (shape.count() as u64 * entry_bits).div_ceil(8);
    let (each, shared) = match method(field, entry_bits, shape) {
        Method::Transform(None) => (2 * word * period, 2 * word * period),
        Method::Transform(Some(primes)) => {
            (8 * primes as u64 * period, (4 + primes as u64) * period)
        }
        Method::Additive(Blocks { pieces, entries }) => {
            (32 * (shape.count().div_ceil(entries) * pieces) as u64, 16 * pieces as u64)
        }
        Method::Halves => (6 * word * shape.count() as u64, 4 * diagonals),
    };
    (each + 512, shared + 2 * diagonals + (1 << 14))
}

/// The operations of a product, and the nanoseconds for each.
fn work(field: &FieldId, shape: Diagonals) -> (f64, f64) {
    let (period, entry_bits) = (shape.period() as f64, field.entry_bits());
    let transforms = period * (3.0 * libm::log2(period / LANES as f64) + 2.0 * LANES as f64);
    match method(field, entry_bits, shape) {
        Method::Transform(Some(primes)) => (primes as f64 * (transforms + 8.0 * period), 0.06),
        Method::Transform(None) if entry_bits == 32 && field.bits() < 31.0 => (transforms, 0.06),
        Method::Transform(None) => (transforms, if entry_bits <= 64 { 0.6 } else { 12.0 }),
        Method::Additive(Blocks { pieces, entries }) => {
            let (count, points) =
                ((shape.count().div_ceil(entries) + 1) as f64, 2.0 * pieces as f64);
            (count * points * (3.0 * libm::log2(points) + 4.0), 0.7)
        }
        Method::Halves => {
            let side = shape.rows.min(shape.cols).next_power_of_two();
            let squares = (shape.rows.div_ceil(side) * shape.cols.div_ceil(side)) as f64;
            (squares * 8.0 * libm::pow(side as f64, 1.585), 12.0)
        }
    }
}

/// About the additions and multiplications in one product, in whichever field the method works in.
pub fn toeplitz_operations(field: &FieldId, shape: Diagonals) -> u64 {
    work(field, shape).0 as u64
}

/// The nanoseconds that one product should take.
pub fn toeplitz_time(field: &FieldId, shape: Diagonals) -> f64 {
    let (operations, each) = work(field, shape);
    300.0 + operations * each
}
