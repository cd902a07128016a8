//! Why a file cannot be read or written.

use std::{fmt, io};

/// A result whose error is this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a file cannot be read or written.
#[derive(Debug)]
pub enum Error {
    /// The system refused.
    Io(io::Error),
    /// The library refused, as it does a size over the memory limit.
    Library(trapmat_core::Error),
    /// The file is damaged, has two readings, or must not be replaced. The text names the remedy.
    Refused(String),
    /// The file is whole and has no rows, which is no fault in one part of a folder.
    Empty {
        /// What to say of it.
        reason: &'static str,
        /// The names in its header, if it is a text with one.
        header: Vec<String>,
    },
    /// Another error, with the step that met it.
    During(String, Box<Error>),
}

impl Error {
    pub(crate) fn no_rows() -> Self {
        Self::Empty { reason: "it has no rows", header: Vec::new() }
    }

    /// The error without the steps that met it.
    pub fn root(&self) -> &Self {
        if let Self::During(_, cause) = self { cause.root() } else { self }
    }

    /// Whether the reader of a pipe has seen enough, as `head` does. That is no failure.
    pub fn is_closed_pipe(&self) -> bool {
        matches!(self.root(), Self::Io(error) if error.kind() == io::ErrorKind::BrokenPipe)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io(error) => error.fmt(f),
            Self::Library(error) => error.fmt(f),
            Self::Refused(reason) => f.write_str(reason),
            Self::Empty { reason, .. } => f.write_str(reason),
            Self::During(step, cause) => write!(f, "{step}: {cause}"),
        }
    }
}

impl std::error::Error for Error {}

/// A format's refusal passes through `Read` as an `io::Error`, and comes out as it went in.
impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        error.downcast().unwrap_or_else(Self::Io)
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        Self::other(error)
    }
}

impl From<trapmat_core::Error> for Error {
    fn from(error: trapmat_core::Error) -> Self {
        Self::Library(error)
    }
}

/// The refusal of a build without a feature.
#[cfg(not(all(feature = "archives", feature = "parquet", feature = "safetensors")))]
pub(crate) fn missing(what: &str, feature: &str) -> Error {
    Error::Refused(format!(
        "{what} needs the feature `{feature}`, which this build lacks; build it with `--features {feature}`"
    ))
}

/// Words for a failure: the step that met an error, or the reason for a missing value.
pub(crate) trait Context<T>: Sized {
    fn with_context(self, words: impl FnOnce() -> String) -> Result<T>;

    fn context(self, words: &str) -> Result<T> {
        self.with_context(|| words.into())
    }
}

impl<T, E: Into<Error>> Context<T> for Result<T, E> {
    fn with_context(self, words: impl FnOnce() -> String) -> Result<T> {
        self.map_err(|error| Error::During(words(), Box::new(error.into())))
    }
}

impl<T> Context<T> for Option<T> {
    fn with_context(self, words: impl FnOnce() -> String) -> Result<T> {
        self.ok_or_else(|| Error::Refused(words()))
    }
}

macro_rules! refusal {
    ($($words:tt)+) => { $crate::error::Error::Refused(format!($($words)+)) };
}

macro_rules! bail {
    ($($words:tt)+) => { return Err($crate::error::refusal!($($words)+).into()) };
}

macro_rules! ensure {
    ($holds:expr, $($words:tt)+) => {{
        let holds: bool = $holds;
        if !holds {
            $crate::error::bail!($($words)+);
        }
    }};
}

pub(crate) use {bail, ensure, refusal};
