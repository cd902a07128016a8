//! The rotations that two vector engines ship: `rabitqlib`'s and `turbovec`'s.

#![allow(unsafe_code)]

use std::ffi::c_void;
use std::hint::black_box;

use anyhow::Result;
use libloading::Library;

use crate::buffer::{Buffer, real};
use crate::measure::Contender;
use crate::size::Size;

/// Writes the image of one vector.
pub type Rotate = Box<dyn FnMut(&[f32], &mut [f32])>;

pub struct Rotation {
    pub name: &'static str,
    /// The length of an image, which is more than the input's if it pads.
    pub rows: usize,
    pub rotate: Rotate,
}

impl Rotation {
    pub fn contender(mut self, size: Size) -> Contender {
        let xs = Buffer::new(size.n * size.batch, 0, real);
        let mut ys = Buffer::zeros(self.rows * size.batch);
        Contender::new(self.name, size.batch, move || {
            let pairs = black_box(&xs).chunks(size.n).zip(black_box(&mut ys).chunks_mut(self.rows));
            pairs.for_each(|(x, y)| (self.rotate)(x, y));
        })
    }
}

/// None if `cargo xtask bench` has not named the library of `rabitq.cpp`, or that refuses `n`.
fn rabitqlib(n: usize) -> Result<Option<Rotation>> {
    type Apply = unsafe extern "C" fn(*const c_void, *const f32, *mut f32);
    let Some(path) = std::env::var_os("TRAPMAT_BENCH_RABITQ") else { return Ok(None) };
    // SAFETY: these are the signatures in `rabitq.cpp`. The library and the rotator are never freed,
    // and the slices are checked against the rotator's lengths.
    unsafe {
        let library = Box::leak(Box::new(Library::new(path)?));
        let rotator =
            library.get::<extern "C" fn(usize, u32) -> *const c_void>(b"rotator_new")?(n, 1);
        if rotator.is_null() {
            return Ok(None);
        }
        let rows = library
            .get::<unsafe extern "C" fn(*const c_void) -> usize>(b"rotator_output_len")?(
            rotator
        );
        let apply = *library.get::<Apply>(b"rotator_apply")?;
        let rotate = move |x: &[f32], y: &mut [f32]| {
            assert!(x.len() == n && y.len() == rows);
            apply(rotator, x.as_ptr(), y.as_mut_ptr());
        };
        Ok(Some(Rotation { name: "rabitqlib", rows, rotate: Box::new(rotate) }))
    }
}

#[cfg(feature = "turbovec")]
fn turbovec(n: usize) -> Option<Rotation> {
    let rotation = (n.is_multiple_of(8) && n <= turbovec::MAX_DIM)
        .then(|| turbovec::rotation::Rotation::new(n))?;
    let mut scratch = Buffer::zeros(n);
    let rotate =
        move |x: &[f32], y: &mut [f32]| rotation.apply_scaled_into(x, 1.0, y, &mut scratch);
    Some(Rotation { name: "turbovec", rows: n, rotate: Box::new(rotate) })
}

#[cfg(not(feature = "turbovec"))]
fn turbovec(_: usize) -> Option<Rotation> {
    None
}

/// Those that are installed, and take `n` dimensions.
pub fn rotations(n: usize) -> Result<impl Iterator<Item = Rotation>> {
    Ok(rabitqlib(n)?.into_iter().chain(turbovec(n)))
}
