//! The paper's walk: a product of rotations `(xᵢ, xⱼ) ← (c·xᵢ + s·xⱼ, c·xⱼ − s·xᵢ)`, each on a
//! uniform pair of coordinates with a uniform angle, after an optional negation of `x₀`.
//!
//! This file defines matrices.

use trapmat_core::internal::{Simd, aligned, alignment_slack, below, prefetch};
use trapmat_core::{Direction, Error, Real, Result, Seed};

use crate::draw;

/// The vectors that a batch moves together, one in each SIMD lane.
pub(crate) const WIDTH: usize = 16;

/// Fewer vectors than this go faster one by one than in a register that is mostly empty.
const MIN_LANES_USED: usize = 3;

/// How early a step is fetched. The table soon passes the L2 cache, and the CPU's own guesses stop
/// at every page.
const STEPS_AHEAD: usize = 256;

#[derive(Clone, Copy)]
struct Step<T> {
    i: u32,
    j: u32,
    cos: T,
    sin: T,
}

pub(crate) const fn step_bytes(scalar: usize) -> usize {
    2 * size_of::<u32>() + 2 * scalar
}

pub(crate) struct Kac<T> {
    n: usize,
    negative: bool,
    steps: Vec<Step<T>>,
}

impl<T: Real> Kac<T> {
    /// Samples a walk of determinant −1 if `negative`, else +1.
    pub(crate) fn sample(n: usize, count: usize, seed: &Seed, negative: bool) -> Result<Self> {
        let needed = count as u128 * size_of::<Step<T>>() as u128;
        let mut steps = Vec::new();
        steps.try_reserve_exact(count).map_err(|_| Error::Allocation { what: "a walk", needed })?;
        steps.resize(count, Step { i: 0, j: 0, cos: T::from(0), sin: T::from(0) });
        draw::fill_runs(&mut steps, seed, "steps", |rng, _| {
            let (i, other) = (below(rng, n as u64) as u32, below(rng, n as u64 - 1) as u32);
            let [cos, sin] = draw::angle(rng).map(T::from_f64);
            Step { i, j: other + u32::from(other >= i), cos, sin }
        });
        Ok(Self { n, negative, steps })
    }

    pub(crate) fn scratch_len(&self, count: usize) -> usize {
        if count < MIN_LANES_USED { 0 } else { self.n * WIDTH + alignment_slack::<T>() }
    }

    pub(crate) fn apply(
        &self,
        simd: Simd,
        direction: Direction,
        input: &[T],
        output: &mut [T],
        scratch: &mut [T],
    ) {
        let n = self.n;
        for (xs, ys) in input.chunks(WIDTH * n).zip(output.chunks_mut(WIDTH * n)) {
            if xs.len() < MIN_LANES_USED * n {
                ys.copy_from_slice(xs);
                for y in ys.chunks_exact_mut(n) {
                    self.walk(direction, y.as_chunks_mut::<1>().0);
                }
                continue;
            }
            let lines = aligned(scratch, n * WIDTH).0.as_chunks_mut::<WIDTH>().0;
            simd.run(
                #[inline(always)]
                || {
                    interleave(xs, lines);
                    self.walk(direction, lines);
                    deinterleave(lines, ys);
                },
            );
        }
    }

    /// Walks `N` vectors at once: `lines[i]` holds coordinate `i` of each.
    #[inline(always)]
    fn walk<const N: usize>(&self, direction: Direction, lines: &mut [[T; N]]) {
        let negate = |line: &mut [T; N]| {
            if self.negative {
                *line = line.map(|x| -x);
            }
        };
        let (fours, rest) = self.steps.as_chunks::<4>();
        if direction == Direction::Forward {
            negate(&mut lines[0]);
            for four in fours {
                prefetch(four.as_ptr().wrapping_add(STEPS_AHEAD));
                for step in four {
                    rotate(lines, step.i, step.j, step.cos, step.sin);
                }
            }
            for step in rest {
                rotate(lines, step.i, step.j, step.cos, step.sin);
            }
        } else {
            // Exchanging the two coordinates reverses the angle.
            for step in rest.iter().rev() {
                rotate(lines, step.j, step.i, step.cos, step.sin);
            }
            for four in fours.iter().rev() {
                prefetch(four.as_ptr().wrapping_sub(STEPS_AHEAD));
                for step in four.iter().rev() {
                    rotate(lines, step.j, step.i, step.cos, step.sin);
                }
            }
            negate(&mut lines[0]);
        }
    }
}

#[inline(always)]
fn rotate<T: Real, const N: usize>(lines: &mut [[T; N]], i: u32, j: u32, cos: T, sin: T) {
    let (a, b) = (lines[i as usize], lines[j as usize]);
    let (mut new_a, mut new_b) = (a, b);
    for lane in 0..N {
        new_a[lane] = cos * a[lane] + sin * b[lane];
        new_b[lane] = cos * b[lane] - sin * a[lane];
    }
    lines[i as usize] = new_a;
    lines[j as usize] = new_b;
}

/// The lines moved together, so that a cache line of each vector is used up at once.
const STRIP: usize = 64;

#[inline(always)]
fn interleave<T: Real>(vectors: &[T], lines: &mut [[T; WIDTH]]) {
    let n = lines.len();
    for (strip, lines) in lines.chunks_mut(STRIP).enumerate() {
        // Unused lanes must not keep old scratch: subnormal numbers would slow every step.
        lines.fill([T::from(0); WIDTH]);
        for (lane, vector) in (0..WIDTH).zip(vectors.chunks_exact(n)) {
            for (line, &x) in lines.iter_mut().zip(&vector[strip * STRIP..]) {
                line[lane] = x;
            }
        }
    }
}

#[inline(always)]
fn deinterleave<T: Real>(lines: &[[T; WIDTH]], vectors: &mut [T]) {
    let n = lines.len();
    for (strip, lines) in lines.chunks(STRIP).enumerate() {
        for (lane, vector) in (0..WIDTH).zip(vectors.chunks_exact_mut(n)) {
            for (line, y) in lines.iter().zip(&mut vector[strip * STRIP..]) {
                *y = line[lane];
            }
        }
    }
}
