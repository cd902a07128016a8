//! Key files: `{"format": 1, "family": …, "spec": …}`.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{LpnSpec, McElieceSpec, RealSpec};

const FORMAT: u64 = 1;

/// The spec of a matrix of any family, as a key file holds it. It has the whole plan, so it gives
/// the same matrix in every later release. It has the seed too, which is the trapdoor.
///
/// ```
/// use trapmat::{Key, RealSpec};
///
/// let key = Key::from(RealSpec::gaussian(128, 784, 1)?);
/// assert_eq!(Key::from_json(&key.to_json())?, key);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Key {
    /// A real matrix.
    Real(RealSpec),
    /// An LPN matrix.
    Lpn(LpnSpec),
    /// A Goppa or quasi-cyclic matrix.
    McEliece(McElieceSpec),
}

/// Why a text is not a key.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum KeyError {
    /// It has another format number.
    #[error("the key has format {0}, and this release reads format {FORMAT}")]
    Format(u64),
    /// It names a family that this release does not know.
    #[error("the key has the unknown family {0:?}")]
    Family(String),
    /// It is not JSON, or a field is missing, unknown, repeated or out of range.
    #[error("damaged key: {0}")]
    Damaged(String),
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
        match parse::<File<serde::de::IgnoredAny>>(text)?.family.as_str() {
            "real" => Ok(Self::Real(parse::<File<_>>(text)?.spec)),
            "lpn" => Ok(Self::Lpn(parse::<File<_>>(text)?.spec)),
            "mceliece" => Ok(Self::McEliece(parse::<File<_>>(text)?.spec)),
            other => Err(KeyError::Family(other.into())),
        }
    }

    /// The text of the key file.
    pub fn to_json(&self) -> String {
        match self {
            Self::Real(spec) => print("real", spec),
            Self::Lpn(spec) => print("lpn", spec),
            Self::McEliece(spec) => print("mceliece", spec),
        }
    }
}

impl From<RealSpec> for Key {
    fn from(spec: RealSpec) -> Self {
        Self::Real(spec)
    }
}

impl From<LpnSpec> for Key {
    fn from(spec: LpnSpec) -> Self {
        Self::Lpn(spec)
    }
}

impl From<McElieceSpec> for Key {
    fn from(spec: McElieceSpec) -> Self {
        Self::McEliece(spec)
    }
}
