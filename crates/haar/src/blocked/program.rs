//! Laying out a walk's groups for registers of one width.
//!
//! A row wider than a register is cut into *chunks*, and a group becomes one *bundle* of 16 registers
//! for each chunk. A bundle stores each register where it loaded it, so a shuffle that moves whole
//! chunks costs nothing: the tables just remember where each chunk now lies.
//!
//! The walk runs in a work buffer. The first group to touch its rows reads them straight from the
//! input, and the last writes them straight to the output; the few other rows are copied.

use std::ops::Range;

use trapmat_core::Real;
use trapmat_core::internal::{aligned, alignment_slack};

use super::groups::{LastSigns, Sweep};
use super::plan::lanes;
use super::{Group, MIN_PARALLEL, SLOTS, source_lane};

/// What a bundle does beyond its signs and butterflies.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Plain,
    /// Multiplies by 1/4.
    Scaled,
    /// Has angles in its last layer.
    Angles,
}

/// Consecutive bundles that run the same code on the same buffers.
pub(super) struct Segment {
    pub(super) mode: Mode,
    pub(super) bundles: Range<usize>,
    /// Where its angles start, if it has any.
    pub(super) angles: usize,
    /// Whether it reads the input, and not the work buffer.
    pub(super) enters: bool,
    /// Where its indices in `exits` start, if it writes the output and not the work buffer.
    pub(super) exits: Option<usize>,
}

/// A chunk that no bundle moves into or out of the work buffer.
pub(super) struct Loose {
    pub(super) outside: u32,
    pub(super) inside: u32,
    pub(super) signs: u16,
}

pub(super) struct Program<T> {
    pub(super) segments: Vec<Segment>,
    /// For each sweep, the segments of each of its blocks. It is empty for a short vector, whose
    /// segments run on from block to block.
    pub(super) sweeps: Vec<Vec<Range<usize>>>,
    /// For each bundle and slot, where its chunk lies in the work buffer.
    pub(super) indices: Vec<[u32; SLOTS]>,
    /// For each bundle and slot, a bit for each lane that is negated.
    pub(super) signs: Vec<[u16; SLOTS]>,
    /// For each bundle that writes the output, where each chunk belongs.
    pub(super) exits: Vec<[u32; SLOTS]>,
    /// For each of those bundles, the signs that its chunks get on the way out.
    pub(super) exit_signs: Vec<[u16; SLOTS]>,
    /// For each bundle with angles and each pair of slots, a register of cosines and one of sines.
    /// They start on a cache line.
    pub(super) angles: Vec<T>,
    /// Chunks to copy between the input and the work buffer.
    pub(super) loose_in: Vec<Loose>,
    /// Chunks to copy between the output and the work buffer.
    pub(super) loose_out: Vec<Loose>,
}

impl<T: Real> Program<T> {
    /// Lays out `sweeps` for registers of `width` lanes. Groups without angles get `mode`.
    pub(super) fn new(
        sweeps: &[Sweep<T>],
        last: &LastSigns,
        n: usize,
        width: usize,
        mode: Mode,
    ) -> Self {
        let (lanes, groups) = (lanes(n), || sweeps.iter().flat_map(|sweep| &sweep.groups));
        let (enters, loose_in) = outer_groups(groups(), n);
        let (mut exits, loose_out) = outer_groups(groups().rev(), n);
        exits.reverse();

        let chunks = lanes / width;
        let bundles = enters.len() * chunks;
        let exit_bundles = exits.iter().filter(|&&exits| exits).count() * chunks;
        let mut program = Self {
            segments: Vec::new(),
            sweeps: Vec::new(),
            indices: Vec::with_capacity(bundles),
            signs: Vec::with_capacity(bundles),
            exits: Vec::with_capacity(exit_bundles),
            exit_signs: Vec::with_capacity(exit_bundles),
            angles: Vec::new(),
            loose_in: Vec::new(),
            loose_out: Vec::new(),
        };
        let mut next_angle = program.lay_out_angles(sweeps, lanes, width);
        // Lane `l` of a row lies at lane `l ^ moved[row]`.
        let mut moved = vec![0_u8; n.div_ceil(lanes)];
        let index = |moved: &[u8], start: u32, lane: usize| {
            start + (lane ^ usize::from(moved[start as usize / lanes])) as u32
        };
        let counts = sweeps.iter().flat_map(|sweep| &sweep.blocks);
        let is_first = counts.flat_map(|&count| (0..count).map(|i| i == 0 && n >= MIN_PARALLEL));
        let mut starts = Vec::new();
        for (((group, enters), exits), is_first) in groups().zip(enters).zip(exits).zip(is_first) {
            starts.extend(is_first.then_some(program.segments.len()));
            let mode = if group.has_angles { Mode::Angles } else { mode };
            program.extend_segment((mode, enters, exits), is_first, next_angle, chunks);
            next_angle += if group.has_angles { SLOTS * lanes } else { 0 };
            for (slot, &start) in group.rows.iter().enumerate() {
                moved[start as usize / lanes] ^= (source_lane(slot, 0) & (lanes - width)) as u8;
            }
            for lane in (0..lanes).step_by(width) {
                program.indices.push(group.rows.map(|start| index(&moved, start, lane)));
                program.signs.push(group.signs.map(|s| (s >> lane) & (u16::MAX >> (16 - width))));
                if exits {
                    program.exits.push(group.rows.map(|start| start + lane as u32));
                    program
                        .exit_signs
                        .push(group.rows.map(|start| last.get(start as usize + lane, width)));
                }
            }
        }
        if n >= MIN_PARALLEL {
            starts.push(program.segments.len());
            let mut blocks = starts.windows(2).map(|pair| pair[0]..pair[1]);
            program.sweeps = sweeps
                .iter()
                .map(|sweep| blocks.by_ref().take(sweep.blocks.len()).collect())
                .collect();
        }
        for lane in (0..lanes).step_by(width) {
            for outside in loose_in.iter().map(|start| start + lane as u32) {
                program.loose_in.push(Loose { outside, inside: outside, signs: 0 });
            }
            for &start in &loose_out {
                let (outside, inside) = (start + lane as u32, index(&moved, start, lane));
                let signs = last.get(outside as usize, width);
                program.loose_out.push(Loose { outside, inside, signs });
            }
        }
        program
    }

    /// Shifts the bits of every sign up, which saves a kernel doing so for each register.
    pub(super) fn shift_signs(&mut self, shift: u32) {
        let loose = self.loose_in.iter_mut().chain(&mut self.loose_out);
        let bundles = self.signs.iter_mut().chain(&mut self.exit_signs).flatten();
        bundles.chain(loose.map(|chunk| &mut chunk.signs)).for_each(|signs| *signs <<= shift);
    }

    /// Fills `angles`, and returns where they start.
    fn lay_out_angles(&mut self, sweeps: &[Sweep<T>], lanes: usize, width: usize) -> usize {
        let len = sweeps.iter().map(|sweep| 2 * sweep.angles.len()).sum();
        self.angles = vec![T::from(0); len + alignment_slack::<T>()];
        let (table, after) = aligned(&mut self.angles, len);
        let groups = sweeps.iter().flat_map(|sweep| sweep.angles.chunks_exact(SLOTS / 2 * lanes));
        for (group, bundles) in groups.zip(table.chunks_exact_mut(SLOTS * lanes)) {
            for (chunk, bundle) in bundles.chunks_exact_mut(SLOTS * width).enumerate() {
                for (pair, registers) in bundle.chunks_exact_mut(2 * width).enumerate() {
                    for lane in 0..width {
                        [registers[lane], registers[width + lane]] =
                            group[pair * lanes + chunk * width + lane];
                    }
                }
            }
        }
        alignment_slack::<T>() - after.len()
    }

    /// Adds the next `count` bundles to the last segment, or to a new one if they differ from it.
    fn extend_segment(
        &mut self,
        (mode, enters, exits): (Mode, bool, bool),
        starts_block: bool,
        angles: usize,
        count: usize,
    ) {
        let start = self.indices.len();
        match self.segments.last_mut() {
            Some(last)
                if !starts_block
                    && (last.mode, last.enters, last.exits.is_some()) == (mode, enters, exits) =>
            {
                last.bundles.end += count;
            }
            _ => self.segments.push(Segment {
                mode,
                bundles: start..start + count,
                angles,
                enters,
                exits: exits.then_some(self.exits.len()),
            }),
        }
    }
}

/// For each group, whether it is the first to touch every one of its rows; and the rows that no
/// such group has. The two rows that overlap are always among those.
fn outer_groups<'a>(groups: impl Iterator<Item = &'a Group>, n: usize) -> (Vec<bool>, Vec<u32>) {
    let lanes = lanes(n);
    let (mut touched, mut loose) = (vec![false; n / lanes], Vec::new());
    if !n.is_multiple_of(lanes) {
        touched[n / lanes - 1] = true;
        loose.extend([(n / lanes - 1) * lanes, n - lanes].map(|start| start as u32));
    }
    let is_outer = groups.map(|group| {
        let is_outer = group.rows.iter().all(|&start| !touched[start as usize / lanes]);
        for &start in &group.rows {
            if !std::mem::replace(&mut touched[start as usize / lanes], true) && !is_outer {
                loose.push(start);
            }
        }
        is_outer
    });
    (is_outer.collect(), loose)
}
