//! NumPy's `.npy` format, which is a header and then the entries, and its archives of such files.

#[cfg(feature = "archives")]
mod archive;
mod array;
mod fortran;
mod header;
#[cfg(feature = "archives")]
mod members;
#[cfg(feature = "archives")]
mod npz;
#[cfg(feature = "archives")]
mod scipy;

use crate::codec::{Codec, Holds, Mark, Raw};
use header::{Header, MAGIC};

#[cfg(not(feature = "archives"))]
mod npz {
    use crate::codec::{Array, Create, Opening};
    use crate::error::{Error, Result, missing};
    use crate::formats::foreign;

    /// Refuses the file. Spreadsheets and PyTorch's files are zip archives too, and the feature would
    /// not read them.
    pub fn open(Opening { extension, .. }: Opening<'_>) -> Result<Array> {
        Err(match foreign::is_extension(extension) {
            true => Error::Refused(foreign::by_extension(extension)),
            false => missing(".npz", "archives"),
        })
    }

    pub const CREATE: Create = |_, _, _| Err(missing(".npz", "archives"));
}

pub const NPY: Codec = Codec {
    holds: Holds::Array,
    create: Some(|element, shape, to| {
        to.extend(Header::encode(&element.descr(), shape));
        Ok(Box::new(Raw))
    }),
    ..Codec::new(
        "npy",
        "NumPy's format",
        Mark::Signature(|start| start.starts_with(MAGIC)),
        |opening| array::open(opening.source, opening.options),
    )
};

pub const NPZ: Codec = Codec {
    holds: Holds::Arrays,
    #[cfg(feature = "archives")]
    create: Some(npz::create),
    #[cfg(not(feature = "archives"))]
    create: Some(npz::CREATE),
    ..Codec::new(
        "npz",
        "NumPy's archive of arrays, or a sparse matrix from SciPy",
        Mark::ShortSignature(|start| {
            matches!(start, [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..])
        }),
        npz::open,
    )
};
