//! Turning the numbers in a file into the words of an operator.

use std::marker::PhantomData;

use trapmat_core::Real;

use crate::element::{Element, Stored};

/// One kind of vector.
pub trait Entries {
    /// What holds an entry.
    type Word: Stored;

    /// Appends the entries that `bytes` hold.
    ///
    /// # Errors
    /// The number of the first bad entry, and what it is.
    fn decode(
        &self,
        element: Element,
        bytes: &[u8],
        to: &mut Vec<Self::Word>,
    ) -> Result<(), (usize, String)>;

    /// Whether entries that are stored as `Word` need only [`first_invalid`](Self::first_invalid).
    const IS_VERBATIM: bool = false;

    /// The number of the first word that must not be written.
    fn first_invalid(&self, _words: &[Self::Word]) -> Option<usize> {
        None
    }
}

/// Finite reals.
pub struct Reals<T>(PhantomData<T>);

impl<T> Reals<T> {
    /// The one value of the type.
    pub const NEW: Self = Self(PhantomData);
}

impl<T: Real + Stored> Entries for Reals<T> {
    type Word = T;
    const IS_VERBATIM: bool = true;

    fn decode(
        &self,
        element: Element,
        bytes: &[u8],
        to: &mut Vec<T>,
    ) -> Result<(), (usize, String)> {
        let before = to.len();
        element.decode(bytes, to);
        match self.first_invalid(&to[before..]) {
            Some(i) => Err((i, format!("{}, not a finite number", to[before + i]))),
            None => Ok(()),
        }
    }

    fn first_invalid(&self, words: &[T]) -> Option<usize> {
        // x·0 is zero for just the finite x. A fold with no early exit vectorizes; the search does not.
        let is_finite = |&x: &T| x * T::from(0) == T::from(0);
        match words.iter().fold(true, |all, x| all & is_finite(x)) {
            true => None,
            false => words.iter().position(|x| !is_finite(x)),
        }
    }
}

/// Exact integers, each of which stands for a `W`.
pub struct Integers<'a, W> {
    convert: &'a (dyn Fn(i128) -> Result<u64, String> + Sync),
    word: PhantomData<W>,
}

impl<'a, W> Integers<'a, W> {
    /// Makes the kind of vector. `convert` gives a value that fits `W`, or says why the integer stands
    /// for none.
    pub fn new(convert: &'a (dyn Fn(i128) -> Result<u64, String> + Sync)) -> Self {
        Self { convert, word: PhantomData }
    }
}

impl<W: Stored + TryFrom<u64>> Entries for Integers<'_, W> {
    type Word = W;

    fn decode(
        &self,
        element: Element,
        bytes: &[u8],
        to: &mut Vec<W>,
    ) -> Result<(), (usize, String)> {
        for (i, bytes) in bytes.chunks_exact(element.bytes).enumerate() {
            let integer = element
                .integer(bytes)
                .map_err(|real| (i, format!("{real:?}, not an exact integer")))?;
            let word =
                (self.convert)(integer).map_err(|why| (i, format!("{integer}, and {why}")))?;
            to.push(W::try_from(word).map_err(|_| (i, format!("{integer}, which is too large")))?);
        }
        Ok(())
    }
}
