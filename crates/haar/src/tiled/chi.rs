//! χ variables in a few nanoseconds each, since every tile draws two for each of its rows.
//!
//! This file defines matrices. As in [`draw`](crate::draw), it uses only `+ − × ÷ √`.

use rand::Rng;

use crate::draw::{Generator, log, unit};

const LAYERS: usize = 256;

/// Where the ziggurat's tail starts, the height `exp(−x²/2)` there, and the area of a layer.
const TAIL: f64 = 3.654_152_885_361_009;
const TAIL_HEIGHT: f64 = 0.001_260_285_930_498_598;
const AREA: f64 = 0.004_928_673_233_974_658;

/// The parts into which 16 bits cut the range of a uniform variable.
const U_STEPS: f64 = 65536.0;

/// Marsaglia and Tsang's ziggurat: layers of equal area that cover the normal density.
pub(super) struct Normals {
    /// Layer `i` is `widths[i]` wide, and lies between `heights[i]` and `heights[i + 1]`.
    widths: [f64; LAYERS + 1],
    heights: [f64; LAYERS + 1],
}

impl Normals {
    pub fn new() -> Self {
        let (mut widths, mut heights) = ([0.0; LAYERS + 1], [1.0; LAYERS + 1]);
        (widths[0], heights[0], widths[1], heights[1]) =
            (AREA / TAIL_HEIGHT, 0.0, TAIL, TAIL_HEIGHT);
        for i in 2..LAYERS {
            heights[i] = heights[i - 1] + AREA / widths[i - 1];
            widths[i] = (-2.0 * log(heights[i])).sqrt();
        }
        Self { widths, heights }
    }

    /// The lowest 8 bits of a word choose the layer, and the highest 53 the position in it.
    #[inline(always)]
    pub fn draw(&self, rng: &mut Generator) -> f64 {
        loop {
            let word = rng.next_u64();
            let layer = (word % LAYERS as u64) as usize;
            let x = ((word as i64 >> 11) as f64 + 0.5) / (1_u64 << 52) as f64 * self.widths[layer];
            if x.abs() < self.widths[layer + 1] {
                return x;
            }
            // Lending a copy keeps the generator itself in registers.
            let mut copy = rng.clone();
            let kept = self.beyond(&mut copy, layer, x);
            *rng = copy;
            if let Some(x) = kept {
                return x;
            }
        }
    }

    /// A layer from the lowest 8 bits of a word, a point in it from the highest 40, and the 16 bits
    /// between them as a whole number.
    #[inline(always)]
    fn split(&self, word: u64) -> (usize, f64, f64) {
        // AVX2 cannot convert a 64-bit integer, but it can make a float of its bits.
        let float = |whole: u64| {
            f64::from_bits(whole | ((1_u64 << 52) as f64).to_bits()) - (1_u64 << 52) as f64
        };
        let (layer, point) = (
            (word % LAYERS as u64) as usize,
            (float(word >> 24) + 0.5) / (1_u64 << 39) as f64 - 1.0,
        );
        (layer, point * self.widths[layer], float(word >> 8 & 0xffff))
    }

    /// Finishes the draw for a point that the layer above does not cover. It gives `None` if the point
    /// is rejected.
    #[cold]
    #[inline(never)]
    fn beyond(&self, rng: &mut Generator, layer: usize, x: f64) -> Option<f64> {
        if layer > 0 {
            let (low, high) = (self.heights[layer], self.heights[layer + 1]);
            return (log(low + unit(rng) * (high - low)) < -0.5 * x * x).then_some(x);
        }
        loop {
            let (excess, bound) = (-log(unit(rng)) / TAIL, -log(unit(rng)));
            if excess * excess < 2.0 * bound {
                return Some((TAIL + excess).copysign(x));
            }
        }
    }
}

/// A multiple of a χ variable of fixed degrees: `√(2·Gamma(degrees/2))`, with the gamma variable as
/// `d·(1 + c·x)³` for a normal `x`, by Marsaglia and Tsang's method.
#[derive(Clone, Copy)]
pub(super) struct Chi {
    pub d: f64,
    /// This is zero for one degree of freedom, which needs no gamma variable.
    pub c: f64,
    pub factor: f64,
}

impl Chi {
    pub fn new(degrees: usize, scale: f64) -> Self {
        let d = degrees as f64 / 2.0 - 1.0 / 3.0;
        match degrees {
            1 => Self { d, c: 0.0, factor: scale },
            _ => Self { d, c: 1.0 / (9.0 * d).sqrt(), factor: scale * (2.0 * d).sqrt() },
        }
    }

    /// The variable from a normal `x`, and whether a uniform `u` surely keeps it.
    #[inline(always)]
    pub fn propose(self, x: f64, u: f64) -> (f64, bool) {
        let (root, square) = (1.0 + self.c * x, x * x);
        // The logarithm of the chance to keep `x` is at least −x⁴/(108·d·min(1, root)). That
        // settles nearly every draw where `d` is large, and fails for a negative root.
        let is_sure =
            (1.0 - u) * (108.0 * self.d) * if root < 1.0 { root } else { 1.0 } > square * square;
        (self.factor * (root * root * root).sqrt(), is_sure)
    }

    /// The variable from a normal `x`, unless a uniform `u` rejects that.
    #[inline(always)]
    fn kept(self, x: f64, u: f64) -> Option<f64> {
        let (root, (value, is_sure)) = (1.0 + self.c * x, self.propose(x, u));
        let cube = root * root * root;
        (is_sure || (root > 0.0 && log(u) < x * x / 2.0 + self.d * (1.0 - cube + log(cube))))
            .then_some(value)
    }

    pub fn draw(self, normals: &Normals, rng: &mut Generator) -> f64 {
        loop {
            let x = normals.draw(rng);
            if self.c == 0.0 {
                return self.factor * x.abs();
            }
            if let Some(value) = self.kept(x, unit(rng)) {
                return value;
            }
        }
    }

    /// The first try that a word stands for, and whether it is surely kept.
    #[inline(always)]
    pub fn propose_from(self, word: u64, normals: &Normals) -> (f64, bool) {
        let (layer, x, u) = normals.split(word);
        let (value, is_sure) = self.propose(x, (u + 1.0) / U_STEPS);
        (value, is_sure & (x.abs() < normals.widths[layer + 1]) & (self.c != 0.0))
    }

    /// Does what [`draw`](Self::draw) does, with the first try in one word. About one call in 70 needs
    /// `rng`.
    pub fn draw_from(self, word: u64, normals: &Normals, rng: &mut Generator) -> f64 {
        if let (value, true) = self.propose_from(word, normals) {
            return value;
        }
        let (layer, x, u) = normals.split(word);
        let x = if x.abs() < normals.widths[layer + 1] {
            Some(x)
        } else {
            normals.beyond(rng, layer, x)
        };
        let first = x.and_then(|x| match self.c {
            0.0 => Some(self.factor * x.abs()),
            _ => self.kept(x, (u + unit(rng)) / U_STEPS),
        });
        first.unwrap_or_else(|| self.draw(normals, rng))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::draw;

    /// √n times the Kolmogorov–Smirnov distance of two samples. For one law it passes 3.9 less
    /// than once in 10⁶ times.
    fn distance(
        first: impl Fn(&mut Generator) -> f64,
        second: impl Fn(&mut Generator) -> f64,
    ) -> f64 {
        let (rng, n) = (&mut draw::generator(&1.into(), "test", 0), 300_000);
        let mut all: Vec<_> = (0..n).flat_map(|_| [(first(rng), 1), (second(rng), -1)]).collect();
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        let gaps = all
            .iter()
            .scan(0_i32, |gap, (_, step)| Some(std::mem::replace(gap, *gap + step).abs()));
        f64::from(gaps.max().unwrap()) / f64::from(n).sqrt()
    }

    #[test]
    fn the_fast_samplers_have_the_laws_of_the_plain_ones() {
        let normals = Normals::new();
        assert!(distance(|rng| normals.draw(rng), draw::normal) < 3.9);
        for degrees in [1, 2, 3, 10, 255, 65536] {
            let fast = |rng: &mut Generator| Chi::new(degrees, 2.0).draw(&normals, rng) / 2.0;
            assert!(distance(fast, |rng| draw::chi(rng, degrees)) < 3.9, "{degrees}");
            let packed = |rng: &mut Generator| {
                Chi::new(degrees, 2.0).draw_from(rng.next_u64(), &normals, rng) / 2.0
            };
            assert!(distance(packed, |rng| draw::chi(rng, degrees)) < 3.9, "{degrees}");
        }
        assert!(
            distance(|rng| Chi::new(255, 1.0).draw(&normals, rng), |rng| draw::chi(rng, 256)) > 3.9
        );
    }

    /// Each count is within 5 deviations of its mean, but once in 10⁶ times.
    #[test]
    fn the_ziggurat_closes_and_has_its_tails() {
        let (normals, rng) = (Normals::new(), &mut draw::generator(&2.into(), "test", 0));
        let top = normals.widths[LAYERS - 1] * (1.0 - normals.heights[LAYERS - 1]);
        assert!((top / AREA - 1.0).abs() < 1e-9);
        let sample: Vec<f64> = (0..8_000_000).map(|_| normals.draw(rng)).collect();
        let sizes: Vec<f64> = (0..4_000_000)
            .map(|_| Chi::new(1, 1.0).draw_from(rng.next_u64(), &normals, rng))
            .collect();
        for edge in [0.1, 2.0, 3.5, 4.0] {
            let mean = 8e6 * libm::erfc(edge / std::f64::consts::SQRT_2) / 2.0;
            for (sample, sign) in [(&sample, 1.0), (&sample, -1.0), (&sizes, 1.0)] {
                let count = sample.iter().filter(|&&x| sign * x > edge).count();
                assert!(
                    (count as f64 - mean).abs() < 5.0 * mean.sqrt(),
                    "{edge}: {count} for {mean}"
                );
            }
        }
    }
}
