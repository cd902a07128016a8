//! `.safetensors`: the length of a JSON header, that header, and the entries of each tensor.

#[cfg(feature = "safetensors")]
mod tensors;

use crate::codec::{Codec, Holds, Mark};
#[cfg(feature = "safetensors")]
use tensors::{create, open};

#[cfg(not(feature = "safetensors"))]
crate::codec::missing_codec!(".safetensors", "safetensors");

pub const SAFETENSORS: Codec = Codec {
    holds: Holds::Arrays,
    create: Some(create),
    ..Codec::new(
        "safetensors",
        "Named tensors, as PyTorch and Hugging Face keep them",
        Mark::ShortSignature(|start| {
            matches!(start, [_, _, _, _, 0, 0, 0, 0, b'{', b'"' | b'}' | b' ', ..])
        }),
        open,
    )
};
