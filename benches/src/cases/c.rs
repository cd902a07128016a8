//! A product through the shared C library, against the same one called from Rust.

#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::hint::black_box;

use anyhow::{Context, Result, ensure};
use libloading::Library;
use trapmat_haar::{RealSpec, Walk};

use crate::buffer::{Buffer, real};
use crate::measure::{Case, Contender};
use crate::size::Size;

type Rotation = unsafe extern "C" fn(usize, usize, u64, c_int, *mut *mut c_void) -> c_int;
type Apply =
    unsafe extern "C" fn(*const c_void, c_int, *const f32, usize, *mut f32, usize) -> c_int;

const WOVEN: c_int = 1;
const FORWARD: c_int = 0;

fn contenders(size: Size) -> Result<Vec<Contender>> {
    let path =
        std::env::var_os("TRAPMAT_BENCH_C").context("`cargo xtask bench` names the C library")?;
    let (n, mut m) = (size.n, std::ptr::null_mut());
    // SAFETY: these are the signatures in `trapmat.h`, and neither the library nor the matrix is freed.
    let apply = unsafe {
        let library = Box::leak(Box::new(Library::new(path)?));
        let code = library.get::<Rotation>(b"trapmat_rotation")?(n, n, 1, WOVEN, &mut m);
        ensure!(code == 0, "the C library refused a rotation");
        *library.get::<Apply>(b"trapmat_apply_f32")?
    };
    let (x, mut y) = (Buffer::new(n, 0, real), Buffer::zeros(n));
    let call = move || {
        // SAFETY: the matrix is alive, and both buffers have `n` entries.
        let code =
            unsafe { apply(m, FORWARD, black_box(x.as_ptr()), n, black_box(y.as_mut_ptr()), n) };
        assert_eq!(code, 0);
    };
    let own = RealSpec::rotation(n, n, 1)?.with_walk(Walk::Woven).build::<f32>()?;
    Ok(vec![
        Contender::new("ours", 1, call),
        size.product("the call from Rust", own, Buffer::new(n, 0, real)),
    ])
}

pub fn case() -> Case {
    Size::one(768).case("c-interface/f32", true, contenders)
}
