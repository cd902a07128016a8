//! Key files: `{"format": 1, "family": …, "spec": …}`.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use trapmat_core::Real;

use crate::families::{Key, SpecReader, on_spec};

const FORMAT: u64 = 1;

/// Why a text is not a key.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum KeyError {
    /// The key has another format number.
    #[error("the key has format {0}, and this release reads format {FORMAT}")]
    Format(u64),
    /// The key names a family that this release does not know.
    #[error("the key has the unknown family {0:?}")]
    Family(String),
    /// The text is not JSON, or a field is missing, unknown, repeated or out of range.
    #[error("damaged key: {0}")]
    Damaged(String),
    /// The key's family was left out of this build. The variant holds the name of the feature.
    #[error("the key's family needs the feature `{0}`, which this build lacks")]
    Feature(&'static str),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File<Spec> {
    format: u64,
    family: String,
    spec: Spec,
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T, KeyError> {
    serde_json::from_str(text).map_err(|error| KeyError::Damaged(error.to_string()))
}

fn print(family: &str, spec: &impl Serialize) -> String {
    let file = File { format: FORMAT, family: family.into(), spec };
    serde_json::to_string_pretty(&file).expect("a spec has only string keys") + "\n"
}

/// The text of a key file of the current format.
struct Text<'a>(&'a str);

impl SpecReader for Text<'_> {
    type Error = KeyError;

    fn spec<S: DeserializeOwned>(self) -> Result<S, KeyError> {
        parse(self.0).map(|file: File<S>| file.spec)
    }

    fn lacking(family: &str, feature: Option<&'static str>) -> KeyError {
        feature.map_or_else(|| KeyError::Family(family.into()), KeyError::Feature)
    }
}

impl Key {
    /// Reads and checks a key. Nothing is sampled, so the cost does not depend on the size that
    /// the key declares.
    ///
    /// # Errors
    /// If the text is not a valid key of format 1. The error names the field.
    pub fn from_json(text: &str) -> Result<Self, KeyError> {
        /// All that is known about a file of any format.
        #[derive(Deserialize)]
        #[serde(expecting = "an object with a format number")]
        struct Head {
            format: u64,
        }

        let text = text.trim_start_matches('\u{feff}');
        let Head { format } = parse(text)?;
        if format != FORMAT {
            return Err(KeyError::Format(format));
        }
        Self::read(&parse::<File<serde::de::IgnoredAny>>(text)?.family, Text(text))
    }

    /// The front ends call this to plan a finite-field matrix. It takes any seed, so they warn of one
    /// that can be guessed.
    #[doc(hidden)]
    #[cfg(feature = "key")]
    pub fn finite(
        kind: &str,
        field: &crate::FieldId,
        (rows, cols): (usize, usize),
        hardness: crate::Hardness,
        for_batches: bool,
        seed: crate::Seed,
    ) -> crate::Result<Self> {
        let request = crate::Request::new(field.clone(), rows, cols, hardness).with_any_seed();
        Self::planned(kind, &if for_batches { request.for_batches() } else { request }, seed)
    }

    /// The text of the key file.
    pub fn to_json(&self) -> String {
        on_spec!(self, |spec| print(self.family(), spec), |spec| print(self.family(), spec))
    }

    /// The kind of matrix, by its name in `trapmat new`.
    pub fn kind(&self) -> String {
        match self {
            Self::Real(spec) => spec.kind().to_string(),
            #[cfg(feature = "mceliece")]
            Self::McEliece(spec) => spec.code().to_string(),
            _ => self.family().into(),
        }
    }

    /// The numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        on_spec!(self, |spec| (spec.rows(), spec.cols()), |spec| (spec.rows(), spec.cols()))
    }

    /// The finite field, or `None` for a real matrix.
    #[cfg(feature = "field")]
    pub fn field(&self) -> Option<&trapmat_field::FieldId> {
        self.field_spec().map(|spec| spec.field())
    }

    /// The spec of a finite-field matrix, whatever its family, or `None` for a real matrix.
    #[cfg(feature = "field")]
    pub fn field_spec(&self) -> Option<&dyn trapmat_field::FieldSpec> {
        on_spec!(self, |_| None, |spec| Some(spec))
    }

    /// A bound on the bytes that the built matrix takes. `T` is the precision of a real one.
    pub fn memory<T: Real>(&self) -> u64 {
        on_spec!(self, |spec| spec.memory::<T>(), |spec| spec.memory())
    }

    /// About the additions and multiplications in one product. Dense takes `2·rows·cols`.
    pub fn operations(&self) -> u64 {
        on_spec!(self, |spec| spec.operations(), |spec| spec.operations())
    }
}
