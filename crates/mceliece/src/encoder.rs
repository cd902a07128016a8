//! A code with a fast encoder, as a linear map.
//!
//! This file defines matrices.

use rand::Rng;
use trapmat_core::Word;
use trapmat_core::internal::shuffle;
use trapmat_field::internal::{Form, Job, Linear, Map};
use trapmat_field::{Direction, Seed};

use crate::McElieceLevel;

/// The permuted generator `P·G` of one secret code.
pub(crate) trait Encoder<W>: Send + Sync {
    fn scratch_len(&self) -> usize;

    /// `word += P·G·message`.
    fn encode(&self, message: &[W], word: &mut [W], scratch: &mut [W]);

    /// `message += (P·G)ᵀ·word`: the same steps, each transposed, in reverse order.
    fn encode_transposed(&self, word: &[W], message: &mut [W], scratch: &mut [W]);

    /// The scratch of [`add_panel`](Self::add_panel).
    fn panel_scratch_len(&self) -> usize {
        0
    }

    /// Adds the product with a panel, in either direction. Only the families that take panels are
    /// asked.
    fn add_panel(&self, _: Direction, _x: &[W], _y: &mut [W], _scratch: &mut [W]) {
        unreachable!("this family takes one vector at a time")
    }
}

/// Samples the encoders of one level. It holds the public tables that they share.
pub type Sampler<W> = Box<dyn Fn(&Seed) -> Map<W> + Send + Sync>;

pub(crate) fn sampler<W: Word, E: Encoder<W> + 'static>(
    level: McElieceLevel,
    sample: impl Fn(&Seed) -> E + Send + Sync + 'static,
) -> Sampler<W> {
    Box::new(move |seed| Box::new(Generator(level, sample(seed))))
}

/// For each entry of a word, the index in the codeword that it is taken from.
pub(crate) fn permutation(rng: &mut impl Rng, length: usize) -> Vec<u32> {
    let mut indices: Vec<u32> = (0..length as u32).collect();
    shuffle(rng, &mut indices);
    indices
}

struct Generator<E>(McElieceLevel, E);

impl<W, E: Encoder<W>> Linear<W> for Generator<E> {
    fn shape(&self) -> (usize, usize) {
        (self.0.length, self.0.dimension)
    }

    fn work(&self) -> usize {
        8 * self.0.length
    }

    fn scratch_len(&self, form: Form) -> usize {
        if form == Form::Panel { self.1.panel_scratch_len() } else { self.1.scratch_len() }
    }

    fn add_product(&self, job: Job, x: &[W], y: &mut [W], scratch: &mut [W]) {
        match job.direction {
            _ if job.form == Form::Panel => self.1.add_panel(job.direction, x, y, scratch),
            Direction::Forward => self.1.encode(x, y, scratch),
            Direction::Transpose => self.1.encode_transposed(x, y, scratch),
        }
    }
}
