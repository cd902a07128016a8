//! The tiled Gaussian, from `n` dimensions to 4096. Every time is scaled to `n` entries.

use std::hint::black_box;

use anyhow::Result;
use trapmat_haar::{RealSpec, TiledSpec, Walk};

use crate::buffer::{Buffer, real};
use crate::measure::{Case, Contender};
use crate::size::Size;

const ROWS: usize = 4096;

/// A contender of `size`, as a peer for `n` columns.
fn scaled(contender: Contender, size: Size, n: usize) -> Contender {
    Contender { vectors: contender.vectors * size.n as f64 / n as f64, ..contender }
}

fn tiled(name: &'static str, walk: Walk, size: Size) -> Result<Contender> {
    Ok(size.product(
        name,
        TiledSpec::new(ROWS, size.n, 1)?.with_walk(walk)?.build::<f32>()?,
        Buffer::new(size.n * size.batch, 0, real),
    ))
}

fn against_stored(walk: Walk, size: Size) -> Result<Vec<Contender>> {
    if size.threads > 1 {
        return Ok(vec![
            tiled("ours", walk, size)?,
            tiled("one thread", walk, Size { threads: 1, ..size })?,
        ]);
    }
    let small = Size { n: 1 << 16, ..size };
    let (stored, input) = (
        RealSpec::gaussian(ROWS, small.n, 1)?.with_walk(walk).build::<f32>()?,
        Buffer::new(small.n * size.batch, 0, real),
    );
    let mut contenders = vec![
        tiled("ours", walk, size)?,
        scaled(small.product("stored at 65536, scaled", stored, input), small, size.n),
    ];
    if walk == Walk::Woven {
        contenders.push(tiled("the blocked walk", Walk::Blocked, size)?);
    }
    Ok(contenders)
}

/// A vector that arrives in pieces of 2²⁰, against one such piece alone.
fn streamed(walk: Walk, size: Size) -> Result<Vec<Contender>> {
    let small = Size { n: 1 << 20, ..size };
    let (mut accumulator, piece) = (
        TiledSpec::new(ROWS, size.n, 1)?.with_walk(walk)?.build::<f32>()?.accumulator()?,
        Buffer::new(small.n, 0, real),
    );
    let ours = Contender::new("ours", 1, move || {
        (0..size.n / small.n).for_each(|_| accumulator.push(&piece).expect("the pieces fit"));
        black_box(accumulator.finish().expect("the vector is complete"));
    });
    Ok(vec![ours, scaled(tiled("ours at 2²⁰, scaled", walk, small)?, small, size.n)])
}

pub fn cases() -> Vec<Case> {
    let n = 1 << 26;
    let of_walk = |(family, walk)| {
        let stored = move |size| against_stored(walk, size);
        [
            Size::one(n).case(family, false, stored),
            Size::one(n).on_two_threads().case(family, false, stored),
            Size::batch(n, 8).case(family, true, stored),
            Size::one(1 << 30).case(family, true, move |size| streamed(walk, size)),
        ]
    };
    [("woven-tiled/f32", Walk::Woven), ("tiled/f32", Walk::Blocked)]
        .into_iter()
        .flat_map(of_walk)
        .collect()
}
