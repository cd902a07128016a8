//! The most frequent value of each entry, in a fixed number of counters (Misra and Gries).
//!
//! With `k` counters, a count is too low by at most `1/(k + 1)` of the votes. It is exact while
//! there are at most `k` different values.

use trapmat_core::internal::{check_memory, zeros};
use trapmat_field::{DenseMatrix, Field, Operator, Result};

pub(crate) struct Votes<F: Field> {
    slots: usize,
    values: Vec<F::Word>,
    counts: Vec<u32>,
}

impl<F: Field> Votes<F> {
    pub fn new(entries: usize, slots: usize, limit: u64) -> Result<Self> {
        let what = "the table of votes";
        check_memory(
            what,
            entries as u128 * slots as u128 * (size_of::<F::Word>() as u128 + 4),
            limit,
        )?;
        Ok(Self {
            slots,
            values: zeros(what, entries, slots, limit)?,
            counts: zeros(what, entries, slots, limit)?,
        })
    }

    /// Counts each entry of `m`, and replaces it by the value that now leads there.
    pub fn cast(&mut self, m: &mut DenseMatrix<F>) {
        let tallies = self.values.chunks_mut(self.slots).zip(self.counts.chunks_mut(self.slots));
        for (entry, (values, counts)) in tallies.enumerate() {
            let (row, col) = (entry / m.cols(), entry % m.cols());
            let vote = m.get(row, col);
            let own = values.iter().position(|&value| value == vote);
            match own.or_else(|| counts.iter().position(|&count| count == 0)) {
                Some(slot) => (values[slot], counts[slot]) = (vote, counts[slot] + 1),
                None => counts.iter_mut().for_each(|count| *count -= 1),
            }
            let leader = counts.iter().zip(&*values).max_by_key(|&(&count, _)| count);
            m.set(row, col, leader.map_or(vote, |(_, &value)| value));
        }
    }
}
