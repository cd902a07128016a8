//! An operator over GF(2) on vectors with one entry in each byte, as files and NumPy keep them.

use trapmat_core::{Batch, Direction, Layout, Operator, Packed};

use crate::{FieldOperator, Gf2};

/// Only the lowest bit of an input byte counts.
pub struct Unpacked(pub FieldOperator<Gf2>);

impl Unpacked {
    /// The words of the packed input and output of `count` vectors.
    fn packed_len(&self, count: usize) -> usize {
        count * (Packed::words(self.rows()) + Packed::words(self.cols()))
    }
}

impl Operator<u8> for Unpacked {
    fn rows(&self) -> usize {
        self.0.rows()
    }

    fn cols(&self) -> usize {
        self.0.cols()
    }

    fn scratch_len(&self, count: usize) -> usize {
        let group = count.min(self.batch_width());
        // One word more lets the bytes be aligned.
        8 * (self.packed_len(group) + self.0.scratch_len(group) + 1)
    }

    fn batch_width(&self) -> usize {
        self.0.batch_width()
    }

    fn max_memory(&self) -> u64 {
        self.0.max_memory()
    }

    fn cost(&self) -> u64 {
        self.0.cost()
    }

    fn field_name(&self) -> Option<String> {
        self.0.field_name()
    }

    fn multiply(&self, batch: Batch<'_, u8>) {
        let direction: Direction = batch.direction;
        let (from, to) = direction.lengths(self.rows(), self.cols());
        let group = batch.count.min(self.batch_width());
        let buffer = bytemuck::pod_align_to_mut::<u8, u64>(batch.scratch).1;
        for (input, output) in
            batch.input.chunks(group * from).zip(batch.output.chunks_mut(group * to))
        {
            let (xs, rest) = buffer.split_at_mut(input.len() / from * Packed::words(from));
            let (ys, scratch) = rest.split_at_mut(output.len() / to * Packed::words(to));
            for (word, bytes) in xs.iter_mut().zip(input.chunks(from).flat_map(|x| x.chunks(64))) {
                *word = bytes.iter().rfold(0, |word, byte| word << 1 | u64::from(byte & 1));
            }
            // A parallel product allocates, and may fail where the plain way cannot.
            if !(batch.may_share && self.0.apply_batch_into(direction, xs, ys).is_ok()) {
                self.0.apply_into(direction, xs, ys, scratch).expect("the lengths fit");
            }
            for (word, bytes) in ys.iter().zip(output.chunks_mut(to).flat_map(|y| y.chunks_mut(64)))
            {
                bytes.iter_mut().enumerate().for_each(|(i, byte)| *byte = (word >> i) as u8 & 1);
            }
        }
    }
}
