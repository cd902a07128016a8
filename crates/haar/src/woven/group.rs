//! Mixing one group: the woven walk's inner loop, written once for every register type.
//!
//! A row wider than a register is cut into *chunks*, which are mixed one after another.

#![allow(unsafe_code)]

use super::passes::Role;
use super::{LANES, SLOTS, lane_mask};
use crate::vector::{Vector, each};

/// For each mask, the order that exclusive-ors the lanes with it.
const ORDERS: &[[u32; 16]; LANES] = &{
    let mut orders = [[0; 16]; LANES];
    let mut i = 0;
    while i < LANES * LANES {
        orders[i / LANES][i % LANES] = ((i / LANES) ^ (i % LANES)) as u32;
        i += 1;
    }
    orders
};

/// What is known of a group when its code is compiled.
#[derive(Clone, Copy)]
pub(super) struct Form {
    pub(super) role: Role,
    pub(super) is_fine: bool,
    pub(super) is_extra: bool,
    /// Whether the group is transposed.
    pub(super) is_back: bool,
}

/// Where a group finds its rows, and the rows of numbers that it multiplies by.
#[derive(Clone, Copy)]
pub(super) struct Operands<T> {
    pub(super) from: *const T,
    pub(super) to: *mut T,
    /// The offset of each slot's row from `from` and from `to`, in entries.
    pub(super) rows: [usize; SLOTS],
    /// The numbers for the first layer: 4 rows of signs, or 8 of cosines and sines.
    pub(super) turns: *const T,
    /// 8 rows of signs, in the first and the last pass.
    pub(super) outer: *const T,
    /// 8 rows of factors, in an extra group.
    pub(super) factors: *const T,
}

/// Mixes one group. `one` is 1 in every lane.
///
/// # Safety
/// The caller must make the promises of [`Vector`]. Every pointer that `form` uses must be valid for
/// its rows. `from` may be `to`.
#[cfg_attr(not(unoptimized), inline(always))]
#[allow(unused_assignments, reason = "no chunk follows the last one")]
pub(super) unsafe fn mix<V: Vector>(form: Form, operands: Operands<V::Scalar>, one: V) {
    let Form { role, is_fine, is_extra, is_back } = form;
    let Operands { from, to, rows, turns, outer, factors } = operands;
    // SAFETY: every access is to a chunk of one of the rows that the caller promises.
    unsafe {
        // The part of a slot's mask that moves whole chunks, and the shuffle for the rest.
        let jump = |slot| lane_mask(is_fine, slot) & (LANES - V::WIDTH);
        macro_rules! shuffled {
            ($x:expr, $slot:expr) => {
                match lane_mask(is_fine, $slot) % V::WIDTH {
                    0 => $x,
                    mask => $x.permute(&ORDERS[mask]),
                }
            };
        }
        macro_rules! read {
            ($slot:expr, $lane:expr) => {
                match is_back {
                    true => V::load(from.add(rows[$slot] + $lane)),
                    false => {
                        shuffled!(V::load(from.add(rows[$slot] + ($lane ^ jump($slot)))), $slot)
                    }
                }
            };
        }
        // For each chunk, the slots that were read before an earlier chunk overwrote them.
        let mut early = [[one; SLOTS]; 4];
        // In this order, a fine pass holds only four registers for a later chunk.
        each!(quad in [0, 2, 1, 3] {
            let lane = 4 * quad;
            if lane.is_multiple_of(V::WIDTH) {
                let mut v = [one; SLOTS];
                each!(k in [0, 1, 2, 3, 4, 5, 6, 7] {
                    let other = lane ^ jump(k);
                    if other.reverse_bits() < lane.reverse_bits() {
                        v[k] = early[quad][k];
                    } else {
                        v[k] = read!(k, lane);
                        early[other / 4][k] = read!(k, other);
                    }
                });
                macro_rules! multiply {
                    ($table:expr, $condition:expr) => {
                        if $condition {
                            each!(k in [0, 1, 2, 3, 4, 5, 6, 7] {
                                v[k] = v[k].mul(V::load($table.add(k * LANES + lane)));
                            });
                        }
                    };
                }
                // Exchanging the two slots of a pair transposes each of the layers.
                let pair = |k: usize, gap: usize| if is_back { (k + gap, k) } else { (k, k + gap) };
                each!(step in [0, 1, 2, 3, 4] {
                    match if is_back { 4 - step } else { step } {
                        0 => {
                            multiply!(outer, role == Role::First);
                            multiply!(factors, is_extra);
                        }
                        1 => {
                            each!(k in [0, 2, 4, 6] {
                                let ((a, b), row) = (pair(k, 1), |row: usize| turns.add(row * LANES + lane));
                                (v[a], v[b]) = match role {
                                    Role::Angles => v[a].turn(v[b], [row(k), row(k + 1)]),
                                    _ => v[a].signed_turn(v[b], V::load(row(k / 2))),
                                };
                            });
                        }
                        2 => {
                            each!(k in [0, 1, 4, 5] {
                                let (a, b) = pair(k, 2);
                                (v[a], v[b]) = (v[a].add(v[b]), v[b].sub(v[a]));
                            });
                        }
                        3 => {
                            each!(k in [0, 1, 2, 3] {
                                let (a, b) = pair(k, 4);
                                (v[a], v[b]) = (v[a].add(v[b]), v[b].butterfly_on_multipliers(v[a], one).1);
                            });
                        }
                        _ => multiply!(outer, role == Role::Last),
                    }
                });
                each!(k in [0, 1, 2, 3, 4, 5, 6, 7] {
                    match is_back {
                        true => shuffled!(v[k], k).store(to.add(rows[k] + (lane ^ jump(k)))),
                        false => v[k].store(to.add(rows[k] + lane)),
                    }
                });
            }
        });
    }
}
