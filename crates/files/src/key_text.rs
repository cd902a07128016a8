//! The text of a key file. What it means is for the library to say.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use trapmat_core::Options;
use trapmat_core::internal::check_memory;

use crate::error::{Context, Result, ensure};
use crate::source::Source;

/// The bytes of a file that are enough to see whether it starts like a key.
const START: u64 = 4096;

/// Decodes UTF-8, or what a byte-order mark says, since some Windows programs save text as UTF-16.
fn decode(bytes: &[u8]) -> String {
    encoding_rs::UTF_8.decode(bytes).0.into_owned()
}

/// Reads a file, or standard input for `-`, if it starts as JSON does.
pub fn read_key_text(path: &Path, options: &Options) -> Result<String> {
    let read = || -> Result<String> {
        let (mut bytes, mut source) = (Vec::new(), Source::open(path)?.0);
        let len = source.remaining()?;
        (&mut source).take(START).read_to_end(&mut bytes)?;
        let is_json = decode(&bytes).trim_start().starts_with('{');
        ensure!(is_json, "it is not a key; `trapmat new` makes one");
        check_memory("the key file", len.unwrap_or(0).into(), options.max_memory)?;
        source.take(options.max_memory).read_to_end(&mut bytes)?;
        Ok(decode(&bytes))
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

/// Whether the file starts like a key of any format, damaged or not.
pub fn looks_like_key(path: &Path) -> std::io::Result<bool> {
    let mut bytes = Vec::new();
    File::open(path)?.take(START).read_to_end(&mut bytes)?;
    let text = decode(&bytes);
    // JSON lines may have a field named `format`. A key on one line has its `spec` there too.
    let first = text.lines().next().unwrap_or_default();
    let is_lines = first.contains(['[', '}']) && !first.contains("\"spec\"");
    Ok(text.trim_start().starts_with('{')
        && !is_lines
        && ["\"format\"", "\"spec\""].iter().any(|name| text.contains(name)))
}
