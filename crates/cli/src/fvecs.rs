//! `.fvecs` files: each vector is its length as an `i32`, then its entries as `f32`, little-endian.

use anyhow::{Context, Result, ensure};

/// The rows and columns of a file of `len` bytes that starts with `start`.
pub fn shape(start: &[u8], len: u64) -> Result<[usize; 2]> {
    let cols = i32::from_le_bytes(
        *start.first_chunk().context("the file is truncated inside its first length")?,
    );
    ensure!(cols > 0, "its first vector declares the length {cols}");
    let row_bytes = 4 + 4 * cols as u64;
    ensure!(
        len.is_multiple_of(row_bytes),
        "the file is truncated, or is not .fvecs: its {len} bytes are not whole vectors of length {cols}"
    );
    Ok([(len / row_bytes) as usize, cols as usize])
}

/// Checks the length before each vector, and removes it. The first vector has the number `first`.
pub fn strip_lengths(bytes: &mut Vec<u8>, cols: usize, first: usize) -> Result<()> {
    let (rows, size) = (bytes.len() / (4 + 4 * cols), 4 * cols);
    for row in 0..rows {
        let start = row * (4 + size);
        let found = i32::from_le_bytes(bytes[start..].as_chunks().0[0]);
        ensure!(
            found as usize == cols,
            "row {} (counted from 0) declares the length {found}, not {cols}",
            first + row
        );
        bytes.copy_within(start + 4..start + 4 + size, row * size);
    }
    bytes.truncate(rows * size);
    Ok(())
}
