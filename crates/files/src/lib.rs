//! Files of vectors: one [`Reader`] and one [`Writer`] of chunks of rows, over every [`Format`]. It
//! knows no matrix family. It is not part of the API, and may change in any release.
//!
//! ```
//! use trapmat_core::{Matrix, Options};
//! use trapmat_files::{Format, Reader, Reading, Reals, Writer};
//!
//! let path = std::env::temp_dir().join(format!("trapmat-{}.csv", std::process::id()));
//! let m = Matrix::from_vec(2, 2, vec![0.5, 1.5, -2.5, 3.5])?;
//! let mut writer = Writer::create(&path, "csv".parse::<Format>()?, false)?;
//! writer.write_matrix(&m, false)?;
//! writer.finish()?;
//!
//! let reader = Reader::open(&path, None, &Reading::default(), &Options::new())?;
//! assert_eq!(reader.read_matrix(&Reals::<f64>::NEW)?, m);
//! # std::fs::remove_file(path)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![cfg_attr(docsrs, feature(doc_cfg))]

mod codec;
mod compressed;
mod element;
mod entries;
mod error;
mod folder;
mod formats;
mod json;
mod key_text;
mod lines;
mod output;
mod reader;
mod reading;
mod source;
mod sparse;
mod spool;
mod table;
mod writer;

pub use codec::Gap;
pub use element::{Element, Stored};
pub use entries::{Entries, Integers, Reals};
pub use error::{Error, Result};
pub use formats::Format;
pub use key_text::read_key_text;
pub use output::{
    Content, ExitWhenFull, NewFolders, Output, Replace, clean_up_on_signals, uninterrupted,
};
pub use reader::Reader;
pub use reading::{Answer, Columns, Folder, Numbers, Reading};
pub use source::is_standard;
pub use sparse::SparseTable;
pub use table::kept::Kept;
pub use writer::Writer;
