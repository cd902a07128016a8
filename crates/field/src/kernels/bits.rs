//! The kernels of packed GF(2). A panel is bit-sliced: each entry is one bit of 256 vectors.

use trapmat_core::internal::{Simd, on, read_ahead, read_ahead_near};
use trapmat_core::{Direction, Layout, Packed};

use super::{Dense, Kernels, Position, Sparse, stream_spacing};
use crate::bits::{gather_byte, spread_to_tops};
use crate::job::{Form, Job};

#[derive(Clone, Copy)]
pub(crate) struct Bits {
    pub simd: Simd,
}

/// One entry of a panel.
type Slice = [u64; 4];
const LANES: usize = 256;

/// A byte for each position that 16 bits can name, so that none needs a check.
type Bytes = [u8; 1 << 16];

#[inline(always)]
fn xor(a: Slice, b: &Slice) -> Slice {
    [a[0] ^ b[0], a[1] ^ b[1], a[2] ^ b[2], a[3] ^ b[3]]
}

#[inline(always)]
fn add(x: &[u64], y: &mut [u64]) {
    for (y, x) in y.iter_mut().zip(x) {
        *y ^= x;
    }
}

/// Calls `body` on the rows that `x` has a one for. `row` is called for all, to read ahead.
#[inline(always)]
fn for_each_chosen<'a, T: 'a>(
    x: &[u64],
    rows: usize,
    row: impl Fn(usize) -> &'a [T],
    mut body: impl FnMut(&'a [T]),
) {
    for (start, &(mut word)) in (0..rows).step_by(64).zip(x) {
        let mut next = start;
        while word != 0 {
            let chosen = start + word.trailing_zeros() as usize;
            (next..chosen).for_each(|skipped| _ = row(skipped));
            body(row(chosen));
            (next, word) = (chosen + 1, word & (word - 1));
        }
    }
}

/// `y[i] += M[i]·x` for `K` rows side by side.
#[inline(always)]
fn add_dots<const K: usize>(m: Dense<'_, u64>, rows: [usize; K], x: &[u64], y: &mut [u64]) {
    let (stride, (x, x_tail)) = (x.len(), x.as_chunks::<8>());
    let (mut sums, mut lines) = ([[0; 8]; K], [x; K]);
    for k in 0..K {
        lines[k] = &m.words[rows[k] * stride..].as_chunks().0[..x.len()];
    }
    for (j, x) in x.iter().enumerate() {
        for k in 0..K {
            read_ahead_near(&lines[k][j]);
            for lane in 0..8 {
                sums[k][lane] ^= lines[k][j][lane] & x[lane];
            }
        }
    }
    for k in 0..K {
        let (i, tail) = (rows[k], &m.words[rows[k] * stride..][8 * x.len()..stride]);
        read_ahead_near(tail);
        let sum = sums[k].into_iter().fold(0, |sum, lane| sum ^ lane);
        let sum = tail.iter().zip(x_tail).fold(sum, |sum, (a, x)| sum ^ a & x);
        y[i / 64] ^= u64::from(sum.count_ones() & 1) << (i % 64);
    }
}

#[inline(always)]
fn dot_rows(m: Dense<'_, u64>, x: &[u64], y: &mut [u64]) {
    let rows = m.words.len() / x.len();
    let quarter = stream_spacing(rows);
    for i in 0..quarter {
        add_dots(m, [i, i + quarter, i + 2 * quarter, i + 3 * quarter], x, y);
    }
    for i in 4 * quarter..rows {
        add_dots(m, [i], x, y);
    }
}

#[inline(always)]
fn sum_rows(m: Dense<'_, u64>, x: &[u64], y: &mut [u64]) {
    let (stride, (y, y_tail)) = (y.len(), y.as_chunks_mut::<8>());
    // Of a long row only the start is asked for: half of the rows are not needed.
    let row = |i: usize| {
        read_ahead(&m.words[i * stride..][..stride.min(64)]);
        &m.words[i * stride..][..stride]
    };
    for_each_chosen(
        x,
        m.words.len() / stride,
        row,
        #[inline(always)]
        |row| {
            let (row, tail) = row.as_chunks::<8>();
            for (y, a) in y.iter_mut().zip(row) {
                *y = std::array::from_fn(|i| y[i] ^ a[i]);
            }
            add(tail, y_tail);
        },
    );
}

/// The method of the four Russians: each four entries of `x` give a table of their 16 sums.
#[inline(always)]
fn dense_panel(m: Dense<'_, u64>, is_forward: bool, x: &[Slice], y: &mut [Slice]) {
    const DEPTH: usize = 256;
    let stride = Packed::words(m.cols);
    let mut tables = [[[0; 4]; 16]; DEPTH / 4];
    for (block, x) in x.chunks(DEPTH).enumerate() {
        for (table, x) in tables.iter_mut().zip(x.chunks(4)) {
            for subset in 1_usize..1 << x.len() {
                table[subset] =
                    xor(table[subset & (subset - 1)], &x[subset.trailing_zeros() as usize]);
            }
        }
        let (tables, depth) = (tables.as_chunks::<16>().0, Packed::words(x.len()));
        for (band, y) in y.chunks_mut(64).enumerate() {
            let (mut strip, mut columns) = ([0; DEPTH], [0; DEPTH]);
            if !is_forward {
                let words = m.words[block * DEPTH * stride + band..].iter().step_by(stride);
                strip.iter_mut().zip(words).for_each(|(to, &word)| *to = word);
                Packed::transpose(&strip, DEPTH, 64, &mut columns);
            }
            for (i, y) in y.iter_mut().enumerate() {
                let words = match is_forward {
                    true => &m.words[(64 * band + i) * stride + block * DEPTH / 64..][..depth],
                    false => &columns[i * DEPTH / 64..][..depth],
                };
                let mut sum = *y;
                for (&word, tables) in words.iter().zip(tables) {
                    for (nibble, table) in tables.iter().enumerate() {
                        sum = xor(sum, &table[(word >> (4 * nibble)) as usize & 15]);
                    }
                }
                *y = sum;
            }
        }
    }
}

/// With a byte for each entry of `x`, an entry of the matrix costs two instructions.
#[inline(always)]
fn gather(m: Sparse<'_, u64, u16>, x: &[u64], y: &mut [u64], bytes: &mut Bytes) {
    for (bytes, &word) in bytes.as_chunks_mut::<64>().0.iter_mut().zip(x) {
        for (bytes, eight) in bytes.as_chunks_mut::<8>().0.iter_mut().zip(word.to_le_bytes()) {
            *bytes = spread_to_tops(eight).to_le_bytes();
        }
    }
    for i in 0..m.rows {
        let row = m.indices.row(i);
        let ((eights, tail), mut sums) = (row.as_chunks::<8>(), [0; 2]);
        for at in eights {
            for j in 0..8 {
                sums[j % 2] ^= bytes[at[j].index()];
            }
        }
        let sum = tail.iter().fold(sums[0] ^ sums[1], |sum, at| sum ^ bytes[at.index()]);
        y[i / 64] ^= u64::from(sum >> 7) << (i % 64);
    }
}

#[inline(always)]
fn scatter(m: Sparse<'_, u64, u16>, x: &[u64], y: &mut [u64], bytes: &mut Bytes) {
    bytes[..64 * y.len()].fill(0);
    for_each_chosen(
        x,
        m.rows,
        |i| m.indices.row(i),
        #[inline(always)]
        |row| {
            let (eights, rest) = row.as_chunks::<8>();
            for &indices in eights {
                for at in indices {
                    bytes[at.index()] ^= 1;
                }
            }
            for at in rest {
                bytes[at.index()] ^= 1;
            }
        },
    );
    for (bytes, y) in bytes.as_chunks::<64>().0.iter().zip(y) {
        for (i, &eight) in bytes.as_chunks::<8>().0.iter().enumerate() {
            *y ^= u64::from(gather_byte(eight)) << (8 * i);
        }
    }
}

/// Past 2¹⁶ columns a byte for each entry would leave the cache, so the entries stay bits.
#[inline(always)]
fn sparse_bits(m: Sparse<'_, u64, u32>, is_forward: bool, x: &[u64], y: &mut [u64]) {
    if is_forward {
        for i in 0..m.rows {
            y[i / 64] ^= (m.indices.gather_bits(i, x) & 1) << (i % 64);
        }
    } else {
        for_each_chosen(
            x,
            m.rows,
            |i| m.indices.row(i),
            #[inline(always)]
            |row| {
                for at in row {
                    y[at.index() / 64] ^= 1 << (at % 64);
                }
            },
        );
    }
}

#[inline(always)]
fn sparse_panel<P: Position>(
    m: Sparse<'_, u64, P>,
    is_forward: bool,
    x: &[Slice],
    y: &mut [Slice],
) {
    for i in 0..m.rows {
        let row = m.indices.row(i);
        if is_forward {
            let mut sum = y[i];
            for at in row {
                sum = xor(sum, &x[at.index()]);
            }
            y[i] = sum;
        } else {
            let x = x[i];
            for at in row {
                y[at.index()] = xor(x, &y[at.index()]);
            }
        }
    }
}

impl Kernels<u64> for Bits {
    fn lanes(&self) -> usize {
        LANES
    }

    fn least_panel(&self) -> usize {
        16
    }

    fn words(&self, form: Form, entries: usize) -> usize {
        if form == Form::Panel { entries * (LANES / 64) } else { Packed::words(entries) }
    }

    fn reduce(&self, _: &mut [u64]) {}

    fn pack(&self, vectors: &[u64], len: usize, panel: &mut [u64]) {
        let stride = Packed::words(len);
        for (word, panel) in panel.chunks_mut(LANES).enumerate() {
            let mut strip = [0; LANES];
            strip
                .iter_mut()
                .zip(vectors[word..].iter().step_by(stride))
                .for_each(|(to, &x)| *to = x);
            on!(self.simd, Packed::transpose(&strip, LANES, panel.len() / 4, panel));
        }
    }

    fn add_packed(&self, vectors: &[u64], len: usize, panel: &mut [u64]) {
        for (word, panel) in panel.chunks_mut(LANES).enumerate() {
            let packed = &mut [0; LANES][..panel.len()];
            self.pack(&vectors[word..], len, packed);
            self.add(packed, panel);
        }
    }

    fn unpack(&self, panel: &[u64], len: usize, vectors: &mut [u64]) {
        let stride = Packed::words(len);
        for (word, panel) in panel.chunks(LANES).enumerate() {
            let strip = &mut [0; LANES];
            self.simd.run(
                #[inline(always)]
                || Packed::transpose(panel, panel.len() / 4, LANES, strip),
            );
            vectors[word..].iter_mut().step_by(stride).zip(strip).for_each(|(to, x)| *to = *x);
        }
    }

    fn add(&self, x: &[u64], y: &mut [u64]) {
        on!(self.simd, add(x, y));
    }

    fn add_scaled(&self, scale: u64, x: &[u64], y: &mut [u64]) {
        if scale != 0 {
            self.add(x, y);
        }
    }

    fn add_products(&self, a: &[u64], b: &[u64], y: &mut [u64]) {
        for (i, (a, b)) in a.iter().zip(b).enumerate() {
            y[i % y.len()] ^= a & b;
        }
    }

    fn add_entries(
        &self,
        form: Form,
        (x, from): (&[u64], usize),
        (y, to): (&mut [u64], usize),
        len: usize,
    ) {
        if form == Form::Panel {
            return self.add(&x[4 * from..][..4 * len], &mut y[4 * to..][..4 * len]);
        }
        let mut done = 0;
        while done < len {
            let (from, to) = (from + done, to + done);
            let count = (len - done).min(64 - from % 64).min(64 - to % 64);
            y[to / 64] ^= (x[from / 64] >> (from % 64) & u64::MAX >> (64 - count)) << (to % 64);
            done += count;
        }
    }

    fn dense(&self, job: Job, m: Dense<'_, u64>, x: &[u64], y: &mut [u64]) {
        match (job.form, job.direction == Direction::Forward) {
            (Form::Vector, true) => on!(self.simd, dot_rows(m, x, y)),
            (Form::Vector, false) => on!(self.simd, sum_rows(m, x, y)),
            (Form::Panel, is_forward) => {
                on!(self.simd, dense_panel(m, is_forward, x.as_chunks().0, y.as_chunks_mut().0));
            }
        }
    }

    fn sparse_u16_scratch(&self, form: Form) -> usize {
        if form == Form::Vector { size_of::<Bytes>() / 8 } else { 0 }
    }

    fn sparse_u16(
        &self,
        job: Job,
        m: Sparse<'_, u64, u16>,
        x: &[u64],
        y: &mut [u64],
        scratch: &mut [u64],
    ) {
        let is_forward = job.direction == Direction::Forward;
        if job.form == Form::Panel {
            return on!(
                self.simd,
                sparse_panel(m, is_forward, x.as_chunks().0, y.as_chunks_mut().0)
            );
        }
        let bytes = &mut bytemuck::cast_slice_mut(scratch).as_chunks_mut().0[0];
        if is_forward {
            on!(self.simd, gather(m, x, y, bytes))
        } else {
            on!(self.simd, scatter(m, x, y, bytes))
        }
    }

    fn sparse_u32(&self, job: Job, m: Sparse<'_, u64, u32>, x: &[u64], y: &mut [u64]) {
        let is_forward = job.direction == Direction::Forward;
        match job.form {
            Form::Vector => on!(self.simd, sparse_bits(m, is_forward, x, y)),
            Form::Panel => {
                on!(self.simd, sparse_panel(m, is_forward, x.as_chunks().0, y.as_chunks_mut().0))
            }
        }
    }
}
