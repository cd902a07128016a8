//! One `.npy` file as a stream of rows.

use trapmat_core::Options;
use trapmat_core::internal::check_memory;

use super::fortran::Reordered;
use super::header::Header;
use crate::codec::{Array, byte_len};
use crate::error::{Result, ensure};
use crate::source::{Source, read_exactly};

pub fn open(mut source: Source, options: &Options) -> Result<Array> {
    let Header { element, fortran_order, shape } = Header::read(&mut source)?;
    let declared = byte_len(&shape, element)?;
    let found = source.remaining()?.unwrap_or(declared as u64);
    ensure!(
        found >= declared as u64,
        "the file is truncated: its shape {shape:?} needs {declared} bytes, and it has {found}"
    );
    if !fortran_order || declared == 0 || shape.iter().filter(|&&axis| axis > 1).count() < 2 {
        return Ok(Array::dense(shape, element, source));
    }
    check_memory(
        "a Fortran-order file, which is read whole,",
        declared as u128,
        options.max_memory,
    )?;
    let mut bytes = Vec::new();
    read_exactly(&mut source, declared, &mut bytes)?;
    let rows = Reordered::new(bytes, &shape, element.bytes);
    Ok(Array::dense(shape, element, std::io::Read::chain(rows, source)))
}
