//! The additive FFT of Lin, Chung and Han, on 32 cosets at once.
//!
//! Point `32·r + v` is `u + v`, where `u = 32·r` lies in the span `U` of `x⁵, x⁶, …`. Let `Wᵢ` vanish
//! on the span of the first `i` of those, and be 1 on the next. It is linear, and the basis
//! polynomial `Xⱼ` is the product of the `Wᵢ` for the bits `i` of `j`.
//!
//! Lane `v` first turns `f(x)` into `f(x + v)`, since `Wᵢ(x + v) = Wᵢ(x) + Wᵢ(v)`. Then all lanes
//! are evaluated on `U`, so that one twiddle serves a whole row.
//!
//! This file defines matrices, by the basis that a message is written in.

use super::bit_matrix::{BitMatrix, image};
use super::extension::Extension;
use super::multiplier::{Bytes, LANES, Multiplier, Row, Tables, add_tables, tables};

const LANE_BITS: usize = 5;

/// A twiddle's table is the sum of one for the low bits of its block's number and one for the rest.
const LOW_BLOCKS: usize = 256;

/// The polynomials `Wᵢ`, for polynomials of some degree on some rows of points.
pub(super) struct Basis {
    pub field: Extension,
    pub coefficients: usize,
    pub rows: usize,
    /// For each `Wᵢ`: its values as a map, and its coefficients of `x`, `x²`, `x⁴`, ….
    subspaces: Vec<(BitMatrix, Vec<u32>)>,
}

impl Basis {
    pub fn new(field: Extension, coefficients: usize, points: usize) -> Self {
        let mut values: BitMatrix = std::array::from_fn(|bit| field.matrix(1)[bit]);
        let (mut terms, mut subspaces) = (vec![1], Vec::new());
        for i in 0..=coefficients.ilog2() as usize {
            // The last may vanish on all of `U`, and then keeps its scale.
            let next = values.get(LANE_BITS + i).copied().filter(|&x| x != 0);
            let scale = next.map_or(1, |x| field.inv(x));
            values = values.map(|x| field.mul(scale, x));
            terms.iter_mut().for_each(|x| *x = field.mul(scale, *x));
            subspaces.push((values, terms.clone()));
            // The next is `W² + W`.
            values = values.map(|x| field.mul(x, x) ^ x);
            terms.push(0);
            (1..terms.len()).rev().for_each(|j| terms[j] ^= field.mul(terms[j - 1], terms[j - 1]));
        }
        Self { field, coefficients, rows: points.div_ceil(LANES), subspaces }
    }

    /// The rows that one copy of the polynomial is evaluated on.
    fn span(&self) -> usize {
        self.coefficients.next_power_of_two()
    }

    /// The rows of an evaluator's table.
    pub fn padded_rows(&self) -> usize {
        self.rows.next_multiple_of(self.span())
    }

    /// The coefficients in this basis of a polynomial in powers of `x`, by dividing by each `Wᵢ`.
    pub fn convert(&self, monomials: &[u32]) -> Vec<u32> {
        let mut f = monomials.to_vec();
        for (i, (_, terms)) in self.subspaces.iter().enumerate().rev() {
            let matrices: Vec<_> = terms.iter().map(|&term| self.field.matrix(term)).collect();
            let divide = self.field.matrix(self.field.inv(terms[i]));
            for part in f.chunks_mut(2 << i) {
                for top in (1 << i..part.len()).rev() {
                    part[top] = image(&divide, part[top]);
                    (0..i).for_each(|j| {
                        part[top - (1 << i) + (1 << j)] ^= image(&matrices[j], part[top])
                    });
                }
            }
        }
        f
    }

    /// Adds `scale·Xⱼ` at the points `0, 1, …` to whole rows of `values`.
    pub fn add_basis_polynomial(&self, j: usize, scale: u32, values: &mut [u32]) {
        let factors = self.subspaces.iter().enumerate().filter(|&(i, _)| j >> i & 1 == 1);
        let factors: Vec<(_, [u32; LANES])> =
            factors.map(|(_, (w, _))| (w, std::array::from_fn(|v| image(w, v as u32)))).collect();
        for (row, values) in values.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let product = factors.iter().fold([scale; LANES], |product, (w, lanes)| {
                let base = image(w, (row * LANES) as u32);
                self.field.mul_lanes(&product, &lanes.map(|x| x ^ base))
            });
            values.iter_mut().zip(product).for_each(|(value, x)| *value ^= x);
        }
    }
}

/// Tables have [`Basis::padded_rows`] rows, of which [`Basis::rows`] are points.
pub(super) trait Evaluator<const P: usize>: Send + Sync {
    /// Replaces a polynomial by its values. Each of the first rows must have one coefficient in every
    /// lane.
    fn evaluate(&self, table: &mut [Row<P>]);

    /// Applies the transpose of [`evaluate`](Self::evaluate), as a map on bits.
    fn evaluate_transposed(&self, table: &mut [Row<P>]);
}

/// Builds the tables of one kind of evaluator.
pub(super) type Maker<const P: usize> = Box<dyn Fn(&Basis) -> Box<dyn Evaluator<P>>>;

struct Layer<M: Multiplier, const P: usize> {
    /// `Wᵢ` of each bit of a lane's number.
    shifts: [Tables<M, P>; LANE_BITS],
    low: Vec<Tables<M, P>>,
    high: Vec<Tables<M, P>>,
}

pub(super) struct Fft<M: Multiplier, const P: usize> {
    multiplier: M,
    coefficients: usize,
    rows: usize,
    /// The layers, first with their own matrices and then with the transposed ones.
    layers: [Vec<Layer<M, P>>; 2],
    /// The lanes whose number has each bit.
    lane_masks: [Bytes; LANE_BITS],
}

pub(super) fn transposed(matrix: &BitMatrix) -> BitMatrix {
    std::array::from_fn(|bit| matrix.iter().rfold(0, |sum, column| 2 * sum + (column >> bit & 1)))
}

/// The rows that are finished layer by layer, within the first cache.
const CACHED: usize = 256;

impl<M: Multiplier, const P: usize> Fft<M, P> {
    pub fn maker(multiplier: M) -> Maker<P> {
        Box::new(move |basis| Box::new(Self::new(multiplier, basis)))
    }

    fn new(multiplier: M, basis: &Basis) -> Self {
        let layer = |i: usize, is_transposed: bool| {
            let table = |point: usize| {
                let matrix = basis.field.matrix(image(&basis.subspaces[i].0, point as u32));
                tables::<M, P>(&if is_transposed { transposed(&matrix) } else { matrix })
            };
            let (blocks, step) = (basis.padded_rows() >> (i + 1), LANES << (i + 1));
            Layer {
                shifts: std::array::from_fn(|bit| table(1 << bit)),
                low: (0..blocks.min(LOW_BLOCKS)).map(|block| table(block * step)).collect(),
                high: (0..blocks).step_by(LOW_BLOCKS).map(|block| table(block * step)).collect(),
            }
        };
        let depth = basis.span().ilog2() as usize;
        let layers = [false, true]
            .map(|is_transposed| (0..depth).map(|i| layer(i, is_transposed)).collect());
        let lane_masks =
            std::array::from_fn(|bit| std::array::from_fn(|v| (v as u8 >> bit & 1).wrapping_neg()));
        Self { multiplier, coefficients: basis.coefficients, rows: basis.rows, layers, lane_masks }
    }

    #[inline(always)]
    fn load(&self, row: &Row<P>) -> [M::Vector; P] {
        let mut vectors = [self.multiplier.load(&row[0]); P];
        for plane in 1..P {
            vectors[plane] = self.multiplier.load(&row[plane]);
        }
        vectors
    }

    /// `y += x`.
    #[inline(always)]
    fn add(&self, x: [M::Vector; P], y: &mut Row<P>) {
        let m = self.multiplier;
        for plane in 0..P {
            y[plane] = m.store(m.xor(m.load(&y[plane]), x[plane]));
        }
    }

    #[inline(always)]
    fn product(&self, tables: &Tables<M, P>, x: [M::Vector; P]) -> [M::Vector; P] {
        let (m, mut y) = (self.multiplier, x);
        for (y, tables) in y.iter_mut().zip(tables) {
            *y = m.apply(&tables[0], x[0]);
            for from in 1..P {
                *y = m.xor(*y, m.apply(&tables[from], x[from]));
            }
        }
        y
    }

    /// Runs layer `i` of the shift by each lane's number. `T` is for the transpose.
    fn shift<const T: bool>(&self, i: usize, table: &mut [Row<P>]) {
        let (m, shifts) = (self.multiplier, &self.layers[usize::from(T)][i].shifts);
        m.run(
            #[inline(always)]
            || {
                for block in table.chunks_mut(2 << i).filter(|block| block.len() > 1 << i) {
                    let (low, high) = block.split_at_mut(1 << i);
                    for (low, high) in low.iter_mut().zip(high) {
                        let (from, to) = if T { (low, high) } else { (high, low) };
                        let (x, mut y) = (self.load(from), *to);
                        for (tables, mask) in shifts.iter().zip(&self.lane_masks) {
                            let mut term = self.product(tables, x);
                            for plane in &mut term {
                                *plane = m.and(*plane, m.load(mask));
                            }
                            self.add(term, &mut y);
                        }
                        *to = y;
                    }
                }
            },
        );
    }

    /// Runs layer `i` of the transform, on a table whose first row is number `start`.
    fn butterflies<const T: bool>(&self, i: usize, start: usize, table: &mut [Row<P>]) {
        let layer = &self.layers[usize::from(T)][i];
        self.multiplier.run(
            #[inline(always)]
            || {
                for (block, number) in table.chunks_mut(2 << i).zip(start >> (i + 1)..) {
                    let twiddle = add_tables::<M, P>(
                        self.multiplier,
                        &layer.low[number % LOW_BLOCKS],
                        &layer.high[number / LOW_BLOCKS],
                    );
                    let (low, high) = block.split_at_mut(1 << i);
                    for (low, high) in low.iter_mut().zip(high) {
                        let (mut a, mut b) = (*low, *high);
                        if T {
                            self.add(self.load(&b), &mut a);
                            self.add(self.product(&twiddle, self.load(&a)), &mut b);
                        } else {
                            self.add(self.product(&twiddle, self.load(&b)), &mut a);
                            self.add(self.load(&a), &mut b);
                        }
                        (*low, *high) = (a, b);
                    }
                }
            },
        );
    }

    /// Runs all the layers within a block. A block past the last point is skipped.
    fn transform<const T: bool>(&self, start: usize, table: &mut [Row<P>]) {
        let depth = table.len().ilog2() as usize;
        if start >= self.rows {
            return;
        }
        if table.len() <= CACHED {
            return (0..depth).for_each(|i| {
                self.butterflies::<T>(if T { i } else { depth - 1 - i }, start, table)
            });
        }
        if !T {
            self.butterflies::<T>(depth - 1, start, table);
        }
        let (low, high) = table.split_at_mut(table.len() / 2);
        self.transform::<T>(start, low);
        self.transform::<T>(start + low.len(), high);
        if T {
            self.butterflies::<T>(depth - 1, start, table);
        }
    }
}

impl<M: Multiplier, const P: usize> Evaluator<P> for Fft<M, P> {
    fn evaluate(&self, table: &mut [Row<P>]) {
        let (depth, t) = (self.layers[0].len(), self.coefficients);
        (0..depth).for_each(|i| self.shift::<false>(i, &mut table[..t]));
        let (first, others) = table.split_at_mut(1 << depth);
        first[t..].fill([[0; LANES]; P]);
        for (copy, block) in others.chunks_mut(1 << depth).enumerate() {
            block.copy_from_slice(first);
            self.transform::<false>((copy + 1) << depth, block);
        }
        self.transform::<false>(0, first);
    }

    fn evaluate_transposed(&self, table: &mut [Row<P>]) {
        let (depth, t) = (self.layers[1].len(), self.coefficients);
        table[self.rows..].fill([[0; LANES]; P]);
        let (first, others) = table.split_at_mut(1 << depth);
        self.transform::<true>(0, first);
        for (copy, block) in others.chunks_mut(1 << depth).enumerate() {
            self.transform::<true>((copy + 1) << depth, block);
            let pairs = first[..t].iter_mut().zip(&*block);
            self.multiplier.run(
                #[inline(always)]
                || {
                    for (y, x) in pairs {
                        self.add(self.load(x), y);
                    }
                },
            );
        }
        (0..depth).for_each(|i| self.shift::<true>(i, &mut table[..t]));
    }
}
