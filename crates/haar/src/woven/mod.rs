//! The woven walk. See the vector as rows of 16 lanes. A pass splits the rows into groups of 8, and
//! in each group:
//!
//! 1. lane `l` of the row in slot `k` reads lane `l ^` [`lane_mask`]`(k)`;
//! 2. slots 1 apart become `(a + s·b, b − s·a)` for a random sign `s`, or in one of the two angle
//!    passes turn by a uniform angle;
//! 3. slots 2 apart, and then 4 apart, become `(a + b, b − a)`.
//!
//! The first pass also gives every entry a sign on its way in, and the last on its way out. No layer
//! is scaled: the angles carry the scale of the whole walk.
//!
//! A short vector is one *leaf*, whose passes deal all its rows at random. A long one is `8^levels`
//! leaves. A *stream pass* cuts a range into 8 streams and takes one row of each into a group, in
//! order, and `levels` nested ones reach every leaf. The order is streams, leaves, streams, leaves,
//! streams.
//!
//! [`passes`] and [`signs`] draw the walk, and so define the matrix. [`group`] mixes one group,
//! [`kernel`] one pass, [`long`] orders the passes for the caches and the threads, and [`walk`]
//! chooses the buffers. `naive` follows the definition, to test the others.

mod group;
mod kernel;
mod long;
#[cfg(test)]
pub(crate) mod naive;
mod passes;
mod plan;
mod signs;
mod walk;

pub(crate) use plan::WovenPlan;
pub(crate) use signs::Signs;
pub(crate) use walk::Woven;

/// The rows in a group, and the streams in a stream pass.
const SLOTS: usize = 8;

/// The entries in a row.
const LANES: usize = 16;

type Row<T> = [T; LANES];

/// A table that starts on a cache line.
#[repr(C, align(64))]
struct Aligned<T>(T);

/// What the lanes of a slot are exclusive-ored with. Fine and coarse passes take turns, and any two
/// spread an entry evenly over the lanes. A register gets the bits beyond its width for free, from
/// the address that it loads.
const fn lane_mask(is_fine: bool, slot: usize) -> usize {
    slot / 4 * 8 + if is_fine { slot % 4 } else { slot % 2 * 4 }
}
