//! Noise whose entries are ordered by the range of columns that they read.
//!
//! A row of noise reads all over its input, and misses the caches once that is long. Here a band of
//! rows takes all its entries in one range before any in the next. The matrix is that of `slabs`.

use std::sync::Arc;

use trapmat_core::internal::prefetch;
use trapmat_core::{Direction, Result, Seed, Word};

use crate::Field;
use crate::builder::Builder;
use crate::job::{Form, Job};
use crate::kernels::{Indices, Kernels, MAX_SLICE, Position, Sliced};
use crate::linear::{Linear, Map};
use crate::sample::stream;
use crate::slabs::SLAB_ROWS;

/// The rows of a band, whose numbers fit 16 bits.
const BAND: usize = 1 << 16;

/// The columns of a range: as many as fill half of a second cache, and have numbers of 16 bits.
fn range_len(entry_bits: u64) -> usize {
    ((1 << 21) / entry_bits as usize).clamp(1, 1 << 16)
}

/// A band with more entries would take too much memory to sort.
const MAX_BAND_ENTRIES: u64 = 1 << 24;

/// A bound on the bytes that this order takes beyond those of the same noise in rows, with the lists
/// of one band that is being sorted. It is `None` for noise that cannot have this order.
pub fn range_bytes(entry_bits: u64, (rows, cols): (usize, usize), weight: usize) -> Option<u64> {
    let entries = rows.min(BAND) as u64 * weight as u64;
    // Each number of entries may end with a slice that is nearly all zeros.
    let padding = (MAX_SLICE * (MAX_SLICE + 1) / 2) as u64 * (128 + 2 * entry_bits);
    let parts = rows.div_ceil(BAND) as u64 * cols.div_ceil(range_len(entry_bits)) as u64;
    (entry_bits > 1 && entries <= MAX_BAND_ENTRIES)
        .then(|| (256 + padding) * parts + entries * (entry_bits / 4 + 8))
}

impl<F: Field> Builder<F> {
    /// The matrix of [`noise`](Self::noise), for long vectors that come one at a time. It takes no
    /// panel, and [`range_bytes`] must allow it.
    pub fn noise_by_range(
        &self,
        rows: usize,
        cols: usize,
        weight: usize,
        seed: &Seed,
    ) -> Result<Map<F::Word>> {
        let range = range_len(Self::entry_bits());
        self.stack(rows, BAND, |band| {
            let height = BAND.min(rows - band * BAND);
            let mean = height * weight / cols.div_ceil(range);
            let list = |_| Vec::with_capacity(mean + mean / 8);
            let mut lists: Vec<_> = (0..cols.div_ceil(range)).map(list).collect();
            for top in (0..height).step_by(SLAB_ROWS) {
                let rng = &mut stream(seed, "noise", (band * BAND + top) / SLAB_ROWS);
                let count = SLAB_ROWS.min(height - top);
                let indices = self.indices(rng, count, cols, weight, |at| at as u32)?;
                for (row, values) in self.values(rng, count, weight)?.chunks(weight).enumerate() {
                    for (at, &value) in indices.row(row).iter().zip(values) {
                        let (row, col) = ((top + row) as u16, (at.index() % range) as u16);
                        lists[at.index() / range].push(Entry { row, col, value });
                    }
                }
            }
            let kernels = self.engine.kernels.clone();
            let part = |(entries, left): (Vec<_>, usize)| {
                sliced(&entries, (height, range.min(cols - left)), kernels.lanes())
            };
            let parts = lists.into_iter().zip((0..).step_by(range)).map(part).collect();
            Ok(Box::new(Band { kernels, shape: (height, cols), range, parts }))
        })
    }
}

#[derive(Clone, Copy)]
struct Entry<W> {
    row: u16,
    col: u16,
    value: W,
}

/// The matrix of these entries, which are in the order of their rows.
fn sliced<W: Word>(entries: &[Entry<W>], shape: (usize, usize), lanes: usize) -> Sliced<W> {
    let mut by_weight = [const { Vec::new() }; MAX_SLICE];
    for row in entries.chunk_by(|a, b| a.row == b.row).flat_map(|row| row.chunks(MAX_SLICE)) {
        by_weight[row.len() - 1].push(row);
    }
    let (zero, counts) = (
        Entry { row: 0, col: 0, value: W::from(0) },
        by_weight.each_ref().map(|rows| rows.len().div_ceil(lanes)),
    );
    let len = lanes * counts.iter().zip(1..).map(|(count, weight)| count * weight).sum::<usize>();
    let mut rows = Vec::with_capacity(lanes * counts.iter().sum::<usize>());
    let (mut cols, mut values) = (Vec::with_capacity(len), Vec::with_capacity(len));
    for slice in by_weight.iter().flat_map(|rows| rows.chunks(lanes)) {
        let layer = |j: usize| (0..lanes).map(move |i| slice.get(i).map_or(zero, |row| row[j]));
        rows.extend(layer(0).map(|entry| entry.row));
        for j in 0..slice[0].len() {
            cols.extend(layer(j).map(|entry| entry.col));
            values.extend(layer(j).map(|entry| entry.value));
        }
    }
    let indices = |list: Vec<u16>, bound| Indices::new(list, bound, 1);
    Sliced {
        counts,
        rows: indices(rows, shape.0),
        cols: indices(cols, shape.1),
        values: values.into(),
    }
}

struct Band<W> {
    kernels: Arc<dyn Kernels<W>>,
    shape: (usize, usize),
    range: usize,
    parts: Vec<Sliced<W>>,
}

/// Brings a range to the cache in order, which is faster than at random, if most of it will be read.
fn warm<W>(range: &[W], reads: usize) {
    let line = (64 / size_of::<W>()).max(1);
    if reads * line >= range.len() {
        range.chunks(line).for_each(|words| prefetch(words.as_ptr()));
    }
}

impl<W: Word> Linear<W> for Band<W> {
    fn shape(&self) -> (usize, usize) {
        self.shape
    }

    fn work(&self) -> usize {
        self.parts.iter().map(|part| part.values.len()).sum()
    }

    fn scratch_len(&self, _: Form) -> usize {
        0
    }

    fn add_product(&self, job: Job, x: &[W], y: &mut [W], _: &mut [W]) {
        assert_eq!(job.form, Form::Vector, "noise in ranges takes no panel");
        for (part, left) in self.parts.iter().zip((0..).step_by(self.range)) {
            let range = left..self.shape.1.min(left + self.range);
            if job.direction == Direction::Forward {
                warm(&x[range.clone()], part.values.len());
                self.kernels.sliced(job.direction, part, &x[range], y);
            } else {
                warm(&y[range.clone()], part.values.len());
                self.kernels.sliced(job.direction, part, x, &mut y[range]);
            }
        }
    }
}
