//! Parquet tables.

#[cfg(feature = "parquet")]
mod column;
#[cfg(feature = "parquet")]
mod footer;
#[cfg(feature = "parquet")]
mod from_json;
#[cfg(feature = "parquet")]
mod kept;
#[cfg(feature = "parquet")]
mod kind;
#[cfg(feature = "parquet")]
mod pages;
#[cfg(feature = "parquet")]
mod read;
#[cfg(feature = "parquet")]
mod schema;
#[cfg(feature = "parquet")]
mod survey;
#[cfg(feature = "parquet")]
mod to_json;
#[cfg(feature = "parquet")]
mod write;

use crate::codec::{Codec, Holds, Mark};
#[cfg(feature = "parquet")]
pub use {kept::widen, to_json::to_json};
#[cfg(feature = "parquet")]
use {read::open, write::create};

#[cfg(not(feature = "parquet"))]
crate::codec::missing_codec!(".parquet", "parquet");

pub const PARQUET: Codec = Codec {
    holds: Holds::Columns,
    create: Some(create),
    #[cfg(feature = "parquet")]
    create_table: Some(write::create_table),
    #[cfg(not(feature = "parquet"))]
    create_table: Some(|element, cols, _| create(element, &[cols], &mut Vec::new())),
    ..Codec::new(
        "parquet",
        "A table with a column of lists, or with columns of numbers",
        Mark::ShortSignature(|start| start.starts_with(b"PAR1\x15")),
        open,
    )
};

#[cfg(feature = "parquet")]
impl From<::parquet::errors::ParquetError> for crate::Error {
    fn from(error: ::parquet::errors::ParquetError) -> Self {
        let damaged = |cause: &dyn std::fmt::Display| {
            crate::error::refusal!(
                "the .parquet file is truncated, damaged or of a kind that is not read: {cause}"
            )
        };
        match error {
            // Our own checks of a page pass through the library.
            ::parquet::errors::ParquetError::External(cause) => {
                cause.downcast().map_or_else(|cause| damaged(&cause), |ours| *ours)
            }
            other => damaged(&other),
        }
    }
}
