//! Between the numbers in a file and the words of an operator.

use std::marker::PhantomData;

use anyhow::{Result, bail};
use trapmat::{Gf2, Gf2m, Layout, McElieceField, Plain, Prime32, Prime64, Real, Word};

use crate::input::Input;
use crate::npy::Stored;
use crate::writer::Writer;

/// One kind of vector.
pub trait Entries {
    type Word: Word;
    type Layout: Layout<Self::Word>;
    /// What an output file holds.
    type Stored: Stored;

    /// Replaces `to` with up to `most` more rows, and returns the number of the first.
    fn read(&self, input: &mut Input, most: usize, to: &mut Vec<Self::Word>) -> Result<usize>;

    /// Writes rows of `len` entries, of which the first has the number `first`.
    fn write(
        &self,
        writer: &mut Writer,
        rows: &[Self::Word],
        len: usize,
        first: usize,
    ) -> Result<()>;
}

/// Finite reals.
pub struct Reals<T>(PhantomData<T>);

impl<T> Reals<T> {
    pub const NEW: Self = Self(PhantomData);
}

fn first_non_finite<T: Real>(values: &[T]) -> Option<usize> {
    // x·0 is zero for just the finite x. A fold with no early exit vectorizes; the search does not.
    let is_finite = |&x: &T| x * T::from(0) == T::from(0);
    if values.iter().fold(true, |all, x| all & is_finite(x)) {
        None
    } else {
        values.iter().position(|x| !is_finite(x))
    }
}

impl<T: Real + Stored> Entries for Reals<T> {
    type Word = T;
    type Layout = Plain;
    type Stored = T;

    fn read(&self, input: &mut Input, most: usize, to: &mut Vec<T>) -> Result<usize> {
        let chunk = input.read(most)?;
        to.clear();
        chunk.element.decode(chunk.bytes, to);
        match first_non_finite(to) {
            Some(i) => bail!("{} is {}, not a finite number", chunk.place(i), to[i]),
            None => Ok(chunk.first),
        }
    }

    fn write(&self, writer: &mut Writer, rows: &[T], len: usize, first: usize) -> Result<()> {
        if let Some(i) = first_non_finite(rows) {
            let (row, name) = (first + i / len, std::any::type_name::<T>());
            bail!(
                "the product of row {row} (counted from 0) overflows {name}; scale the input down"
            );
        }
        writer.write(rows)
    }
}

/// A field whose elements a file can hold.
pub trait FileField: McElieceField<Word: Into<u64>> {
    type Stored: Stored + TryFrom<u64>;
}

macro_rules! file_fields {
    ($($field:ty: $stored:ty),*) => {$(
        impl FileField for $field {
            type Stored = $stored;
        }
    )*};
}

file_fields!(Gf2: u8, Gf2m<u8>: u8, Gf2m<u16>: u16, Prime32: u32, Prime64: u64);

/// Evaluates an expression with `$field` as the [`FileField`] that an id names.
macro_rules! with_field {
    ($id:expr, |$field:ident| $body:expr) => {
        match trapmat::AnyField::new($id)? {
            trapmat::AnyField::Gf2($field) => $body,
            trapmat::AnyField::Gf2m8($field) => $body,
            trapmat::AnyField::Gf2m16($field) => $body,
            trapmat::AnyField::Prime32($field) => $body,
            trapmat::AnyField::Prime64($field) => $body,
            other => anyhow::bail!("files cannot hold elements of {other:?}"),
        }
    };
}
pub(crate) use with_field;

/// Elements of a field, as integers.
pub struct Elements<F>(pub F);

impl<F: FileField> Entries for Elements<F> {
    type Word = F::Word;
    type Layout = F::Layout;
    type Stored = F::Stored;

    fn read(&self, input: &mut Input, most: usize, to: &mut Vec<F::Word>) -> Result<usize> {
        let (cols, chunk) = (input.cols, input.read(most)?);
        let (size, stride) = (chunk.element.bytes, F::Layout::words(cols));
        to.clear();
        to.resize(chunk.bytes.len() / size / cols * stride, 0.into());
        for (row, (words, bytes)) in
            to.chunks_mut(stride).zip(chunk.bytes.chunks(size * cols)).enumerate()
        {
            for (col, bytes) in bytes.chunks_exact(size).enumerate() {
                let place = || chunk.place(row * cols + col);
                let integer = match chunk.element.integer(bytes) {
                    Ok(integer) => integer,
                    Err(real) => bail!("{} is {real:?}, not an exact integer", place()),
                };
                let Some(element) = self.0.element(integer) else {
                    let last = self.0.id().bits().exp2() - 1.0;
                    bail!(
                        "{} is {integer}, and {} has the elements 0 to {last}",
                        place(),
                        self.0.id()
                    )
                };
                F::Layout::set(words, col, element);
            }
        }
        Ok(chunk.first)
    }

    fn write(&self, writer: &mut Writer, rows: &[F::Word], len: usize, _: usize) -> Result<()> {
        let mut stored = Vec::new();
        for row in rows.chunks(F::Layout::words(len)) {
            let narrow = |i| F::Stored::try_from(F::Layout::get(row, i).into()).ok();
            stored.extend((0..len).map(|i| narrow(i).expect("an element fits its field's type")));
            if stored.len() >= 1 << 16 {
                writer.write(&std::mem::take(&mut stored))?;
            }
        }
        writer.write(&stored)
    }
}
