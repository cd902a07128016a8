//! ISA-L's dense product over GF(256): a sum of columns, each times one entry of the vector.

#![allow(unsafe_code)]

use std::ffi::c_int;

use super::dense::strip_rows;
use crate::measure::Contender;

unsafe extern "C" {
    fn ec_init_tables(sources: c_int, outputs: c_int, factors: *const u8, tables: *mut u8);
    fn ec_encode_data(
        len: c_int,
        sources: c_int,
        outputs: c_int,
        tables: *const u8,
        data: *const *const u8,
        to: *const *mut u8,
    );
    fn ec_encode_data_update(
        len: c_int,
        sources: c_int,
        outputs: c_int,
        source: c_int,
        tables: *const u8,
        data: *const u8,
        to: *const *mut u8,
    );
}

/// Its two ways to do it: all columns in one call, and one column at a time. A large matrix is
/// timed on a strip of its columns.
pub fn contenders(n: usize) -> [Contender; 2] {
    [true, false].map(|is_one_call| {
        let count = strip_rows(n, n);
        let matrix: Vec<u8> = (0..count * n).map(|i| (i % 251) as u8).collect();
        let (mut tables, mut y, side) = (vec![0; 32 * n], vec![0; n], n as c_int);
        let sources = count as c_int;
        let call = move || {
            let columns: Vec<_> = matrix.chunks(n).map(<[u8]>::as_ptr).collect();
            let to = [y.as_mut_ptr()];
            // SAFETY: there are `count` columns and factors, 32 bytes of table for each, and one output,
            // and the columns and the output have `n` bytes.
            unsafe {
                ec_init_tables(sources, 1, matrix.as_ptr(), tables.as_mut_ptr());
                if is_one_call {
                    return ec_encode_data(
                        side,
                        sources,
                        1,
                        tables.as_ptr(),
                        columns.as_ptr(),
                        to.as_ptr(),
                    );
                }
                for (column, number) in columns.into_iter().zip(0..) {
                    ec_encode_data_update(
                        side,
                        sources,
                        1,
                        number,
                        tables.as_ptr(),
                        column,
                        to.as_ptr(),
                    );
                }
            }
        };
        Contender::new("ISA-L", 1, call).on_strip(count, n)
    })
}
