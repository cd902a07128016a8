//! Models of two cheaper designs for a long walk, which the tests must catch. Their blocks and leaves
//! are well-mixed rotations, so only the way in which they are joined is at fault.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use trapmat_haar::{Batch, Direction, Matrix, Operator, RealSpec, Walk};

/// Cuts the entries, in this order, into equal blocks, and rotates each with the next matrix.
struct Sweep {
    order: Vec<usize>,
    rotations: Vec<Box<dyn Operator<f32>>>,
}

/// Sweeps, one after another.
pub struct Model(Vec<Sweep>);

fn rotations(order: Vec<usize>, size: usize, rng: &mut Xoshiro256PlusPlus) -> Sweep {
    let rotation = |_| -> Box<dyn Operator<f32>> {
        let spec = RealSpec::rotation(size, size, rng.random::<u64>()).unwrap();
        Box::new(spec.with_walk(Walk::Woven).build().unwrap())
    };
    Sweep { rotations: (0..order.len() / size).map(rotation).collect(), order }
}

/// Takes an entry from each of 8 streams, at shifted rows, and spreads it evenly over all of them.
fn stream_pass(n: usize, rng: &mut Xoshiro256PlusPlus) -> Sweep {
    let len = n / 8;
    let shifts: [usize; 8] = std::array::from_fn(|_| 16 * rng.random_range(0..len / 16));
    let order = (0..n).map(|i| i % 8 * len + (i / 8 + shifts[i % 8]) % len).collect();
    let hadamard = |_| -> Box<dyn Operator<f32>> {
        let signs: usize = rng.random_range(0..256);
        let sign = |i: usize, j: usize| {
            (-1_f32).powi(((i & j).count_ones() as usize + (signs >> j)) as i32)
        };
        Box::new(Matrix::from_fn(8, 8, |i, j| sign(i, j) / 8_f32.sqrt()).unwrap())
    };
    Sweep { order, rotations: (0..len).map(hadamard).collect() }
}

impl Model {
    /// Three sweeps: in blocks of consecutive entries, across those blocks, and in them again.
    pub fn three_sweeps(n: usize, block: usize, seed: u64) -> Self {
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let across = (0..n).map(|i| i % block * (n / block) + i / block).collect();
        Self(
            [(0..n).collect(), across, (0..n).collect()]
                .map(|order| rotations(order, block, rng))
                .into(),
        )
    }

    /// Streams, leaves and streams, where the woven walk goes on with leaves and streams.
    pub fn two_stream_passes(n: usize, seed: u64) -> Self {
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        Self(vec![
            stream_pass(n, rng),
            rotations((0..n).collect(), n / 8, rng),
            stream_pass(n, rng),
        ])
    }
}

impl Operator<f32> for Model {
    fn rows(&self) -> usize {
        self.0[0].order.len()
    }

    fn cols(&self) -> usize {
        self.rows()
    }

    fn multiply(&self, batch: Batch<'_, f32>) {
        let mut sweeps: Vec<_> = self.0.iter().collect();
        if batch.direction == Direction::Transpose {
            sweeps.reverse();
        }
        batch.output.copy_from_slice(batch.input);
        for y in batch.output.chunks_mut(self.rows()) {
            for Sweep { order, rotations } in &sweeps {
                let size = order.len() / rotations.len();
                let (mut from, mut to) = (vec![0.0; size], vec![0.0; size]);
                let mut scratch = vec![0.0; rotations[0].scratch_len(1)];
                for (block, rotation) in order.chunks(size).zip(rotations) {
                    block.iter().zip(&mut from).for_each(|(&i, x)| *x = y[i]);
                    rotation.apply_into(batch.direction, &from, &mut to, &mut scratch).unwrap();
                    block.iter().zip(&to).for_each(|(&i, x)| y[i] = *x);
                }
            }
        }
    }
}
