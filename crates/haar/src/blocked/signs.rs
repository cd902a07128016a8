//! The tables of signs that a kernel reads: the walk's own, or fresh ones for the same indices.
//!
//! This file defines matrices, by the order in which fresh signs are drawn.

use super::SLOTS;
use super::groups::draw_signs;
use crate::draw::Generator;

/// For each bundle and slot of a program, a bit for each lane that is negated.
#[derive(Clone, Copy)]
pub(super) struct Signs<'a> {
    pub(super) bundles: &'a [[u16; SLOTS]],
    /// The signs on the way out, for the bundles that write the output.
    pub(super) exits: &'a [[u16; SLOTS]],
}

/// Draws the signs of each group in turn, and then the last signs of each group of the last pass.
/// A group is `16/width` bundles, and a sign is `width` bits that are shifted up by `shift`.
pub(super) fn draw(rng: &mut Generator, (width, shift): (usize, u32), to: &mut [[u16; SLOTS]]) {
    #[inline(always)]
    fn lay_out<const CHUNKS: usize>(rng: &mut Generator, shift: u32, to: &mut [[u16; SLOTS]]) {
        let (width, mut local) = (16 / CHUNKS, rng.clone());
        for bundles in to.as_chunks_mut::<CHUNKS>().0 {
            let signs = draw_signs(&mut local);
            for (chunk, bundle) in bundles.iter_mut().enumerate() {
                for (to, signs) in bundle.iter_mut().zip(signs) {
                    *to = (signs >> (chunk * width) & u16::MAX >> (16 - width)) << shift;
                }
            }
        }
        *rng = local;
    }
    match width {
        16 => lay_out::<1>(rng, shift, to),
        8 => lay_out::<2>(rng, shift, to),
        _ => lay_out::<4>(rng, shift, to),
    }
}
