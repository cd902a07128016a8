//! What one round of the product's reduction costs beside its oracle, against a dense product.
//! Times are for one of the `n` columns.

use std::hint::black_box;

use anyhow::Result;
use trapmat_field::{Field, Gf2, Hardness, Prime32};
use trapmat_lpn::{LpnSpec, Request, ToeplitzLpnSpec};
use trapmat_reductions::{Family, Reducer, Success};

use super::finite::{baselines, random};
use crate::measure::{Case, Contender};
use crate::size::Size;

fn round<F: Field>(masks: impl Family<F> + 'static, f: F, size: Size) -> Result<Vec<Contender>> {
    let (mut reducer, a) = (Reducer::new(masks, 1e-9, 1)?, random(f, size.n, size.n)?);
    // An oracle that claims never to err gets one round: sampling, masking, unmasking and the check.
    let round = move || {
        drop(black_box(reducer.product(&a, &a, Success::Rate(1.0), |a, _| Some(a.clone()))))
    };
    // M4RI needs the whole square product to reach its speed. Over a prime, 64 columns do.
    let batch = if f.id().order() == Some(2) { size.n } else { 64 };
    Ok([Contender::new("ours", size.n, round)]
        .into_iter()
        .chain(baselines(f, Size { batch, ..size })?)
        .collect())
}

/// The masks are Toeplitz LPN over the prime, and LPN over GF(2).
pub fn cases() -> Vec<Case> {
    let (bear, easy) = (Prime32::BABY_BEAR, Hardness::Algorithmic);
    let toeplitz = move |rows, cols, seed| {
        ToeplitzLpnSpec::planned(&Request::new(bear, rows, cols, easy).for_batches(), seed)?
            .build(bear)
    };
    let lpn = move |rows, cols, seed| {
        LpnSpec::planned(&Request::new(Gf2, rows, cols, easy).for_batches(), seed)?.build(Gf2)
    };
    let prime = [1024, 2048, 4096].map(|n| {
        Size::batch(n, n)
            .case("reduction-round/babybear", true, move |size| round(toeplitz, bear, size))
    });
    let binary = [1024, 2048, 4096, 8192, 16384, 32768].map(|n| {
        Size::batch(n, n).case("reduction-round/gf2", true, move |size| round(lpn, Gf2, size))
    });
    prime.into_iter().chain(binary).collect()
}
