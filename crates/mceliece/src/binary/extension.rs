//! GF(2^m) for `m` up to 24, for sampling a code. Loops over slices vectorize.
//!
//! This file defines matrices, by its moduli.

use trapmat_core::internal::{Simd, on};
use trapmat_field::Gf2m;

use super::bit_matrix::{BitMatrix, image};
use super::multiplier::LANES;

/// A primitive polynomial for each degree from 17. They are part of the format.
const MODULI: [u32; 8] =
    [0x2_0009, 0x4_0081, 0x8_0027, 0x10_0009, 0x20_0005, 0x40_0003, 0x80_0021, 0x100_001b];

#[derive(Clone, Copy)]
pub(super) struct Extension {
    pub degree: u32,
    modulus: u32,
    simd: Simd,
}

impl Extension {
    pub fn new(degree: u32, simd: Simd) -> Self {
        let modulus =
            Gf2m::<u16>::new(degree).map_or_else(|_| MODULI[degree as usize - 17], Gf2m::modulus);
        Self { degree, modulus, simd }
    }

    #[inline(always)]
    fn times_x(self, a: u32) -> u32 {
        a << 1 ^ self.modulus & (a >> (self.degree - 1)).wrapping_neg()
    }

    /// The matrix of the product with `a`.
    pub fn matrix(self, mut a: u32) -> BitMatrix {
        let mut matrix = [0; 24];
        for column in &mut matrix[..self.degree as usize] {
            (*column, a) = (a, self.times_x(a));
        }
        matrix
    }

    pub fn mul(self, a: u32, b: u32) -> u32 {
        image(&self.matrix(a), b)
    }

    /// `a^(2^m − 2)`.
    pub fn inv(self, a: u32) -> u32 {
        self.invert_with(a, 1, |a, b| self.mul(*a, *b))
    }

    fn invert_with<T>(self, mut square: T, one: T, mul: impl Fn(&T, &T) -> T) -> T {
        (1..self.degree).fold(one, |product, _| {
            square = mul(&square, &square);
            mul(&product, &square)
        })
    }

    /// `y += scale·x`.
    pub fn add_scaled(self, scale: u32, x: &[u32], y: &mut [u32]) {
        let matrix = self.matrix(scale);
        on!(
            self.simd,
            for (y, &x) in y.iter_mut().zip(x) {
                *y ^= image(&matrix, x);
            }
        );
    }

    pub fn mul_lanes(self, a: &[u32; LANES], b: &[u32; LANES]) -> [u32; LANES] {
        on!(self.simd, {
            let mut sums = [0; LANES];
            for bit in (0..self.degree).rev() {
                for i in 0..LANES {
                    sums[i] = self.times_x(sums[i]) ^ a[i] & (b[i] >> bit & 1).wrapping_neg();
                }
            }
            sums
        })
    }

    /// The inverses of whole rows of nonzero elements, with one inversion in each lane.
    pub fn inverses(self, values: &[u32]) -> Vec<u32> {
        let (values, mut running) = (values.as_chunks::<LANES>().0, [1; LANES]);
        let mut inverses = Vec::with_capacity(values.len());
        for row in values {
            inverses.push(running);
            running = self.mul_lanes(&running, row);
        }
        running = self.invert_with(running, [1; LANES], |a, b| self.mul_lanes(a, b));
        for (inverse, row) in inverses.iter_mut().zip(values).rev() {
            (*inverse, running) =
                (self.mul_lanes(inverse, &running), self.mul_lanes(&running, row));
        }
        inverses.into_flattened()
    }

    pub fn trace(self, a: u32) -> u32 {
        (1..self.degree).fold(a, |sum, _| self.mul(sum, sum) ^ a)
    }

    /// For each `h`, the mask whose bit `j` is `Tr(xʲ·h)`.
    pub fn trace_masks(self, values: &[u32]) -> Vec<u32> {
        let m = self.degree as usize;
        let powers = std::iter::successors(Some(1), |&power| Some(self.times_x(power)));
        let traces = powers
            .take(2 * m)
            .enumerate()
            .fold(0, |bits, (i, x)| bits | u64::from(self.trace(x)) << i);
        let matrix = std::array::from_fn(|i| (traces >> i) as u32 & ((1 << m) - 1));
        let mut masks = values.to_vec();
        let each = masks.iter_mut();
        on!(
            self.simd,
            for mask in each {
                *mask = image(&matrix, *mask);
            }
        );
        masks
    }
}
