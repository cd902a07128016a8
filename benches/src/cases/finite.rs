//! The cases over finite fields.

use std::hint::black_box;

use anyhow::Result;
use ark_ff::{Fp64, MontBackend, MontConfig};
use trapmat_field::{
    Ark, DenseMatrix, Field, Gf2, Gf2m, Hardness, Layout, Operator, Prime32, Prime64, Request, Seed,
};
use trapmat_lpn::{LpnSpec, ToeplitzLpnSpec};
use trapmat_mceliece::{Code, McElieceField, McElieceSpec};

use crate::buffer::Buffer;
use crate::measure::{Case, Contender, Setup};
use crate::peers::{bandwidth, dense::strip_rows};
use crate::size::Size;

pub fn random<F: Field>(f: F, rows: usize, cols: usize) -> Result<DenseMatrix<F>> {
    Ok(DenseMatrix::random(f, rows, cols, 1)?)
}

fn product<F: Field>(
    name: &'static str,
    f: F,
    m: impl Operator<F::Word, F::Layout> + 'static,
    size: Size,
) -> Result<Contender> {
    let xs = random(f, size.batch, size.n)?.into_matrix().into_vec();
    Ok(size.product(name, m, Buffer::new(xs.len(), 0, |i| xs[i % xs.len()])))
}

fn row_bytes<F: Field>(n: usize) -> usize {
    F::Layout::words(n) * size_of::<F::Word>()
}

/// Our own dense kernel.
fn dense<F: Field>(f: F, size: Size) -> Result<Contender> {
    let rows = strip_rows(size.n, row_bytes::<F>(size.n));
    Ok(product("dense", f, random(f, rows, size.n)?, size)?.on_strip(rows, size.n))
}

/// Our dense kernel, then the C library for the field.
fn dense_products<F: Field>(f: F, size: Size) -> Result<impl Iterator<Item = Contender>> {
    let all = [
        Some(dense(f, size)?),
        #[cfg(feature = "c-peers")]
        crate::peers::finite::contender(&f.id(), size),
    ];
    let all = all.into_iter().flatten();
    #[cfg(feature = "c-peers")]
    let all = all.chain(
        (f.id().order() == Some(256))
            .then(|| crate::peers::isal::contenders(size.n))
            .into_iter()
            .flatten(),
    );
    Ok(all)
}

/// The dense products as one class, so that the faster is the baseline.
pub fn baselines<F: Field>(f: F, size: Size) -> Result<Vec<Contender>> {
    Ok(dense_products(f, size)?.map(|peer| Contender { class: "dense", ..peer }).collect())
}

fn against_bandwidth<F: Field>(f: F, size: Size) -> Result<Vec<Contender>> {
    Ok(dense_products(f, size)?
        .chain(bandwidth::contenders(size.n * row_bytes::<F>(size.n))?)
        .collect())
}

/// A case of hundreds of vectors gets the plan for batches.
fn request<F: Field>(f: F, hardness: Hardness, size: Size) -> Request {
    let request = Request::new(f, size.n, size.n, hardness);
    if size.batch >= 256 { request.for_batches() } else { request }
}

fn lpn_spec<F: Field>(f: F, hardness: Hardness, size: Size) -> Result<LpnSpec> {
    Ok(LpnSpec::planned(&request(f, hardness, size), Seed::from_bytes([1; 32]))?)
}

/// Ours, then dense, or on two threads ours on one.
fn versus<F: Field, M: Operator<F::Word, F::Layout> + Clone + 'static>(
    f: F,
    (m, setup): (M, Setup),
    size: Size,
) -> Result<Vec<Contender>> {
    let peers = match size.threads {
        1 => baselines(f, size)?,
        _ => vec![product("one thread", f, m.clone(), Size { threads: 1, ..size })?],
    };
    let ours = Contender { setup: Some(setup), ..product("ours", f, m, size)? };
    Ok([ours].into_iter().chain(peers).collect())
}

/// The sizes of a family's cases: powers of two, and `others`. Only one vector at 2¹⁶ is not large.
fn family<F: Field>(
    name: &str,
    f: F,
    is_main: bool,
    (powers, others): (&[u32], &[Size]),
    contenders: impl Fn(Size) -> Result<Vec<Contender>> + Copy + Sync + 'static,
) -> Vec<Case> {
    let sizes = powers.iter().map(|power| Size::one(1 << power)).chain(others.iter().copied());
    let is_large = |size: Size| !is_main || (size.n, size.batch, size.threads) != (1 << 16, 1, 1);
    sizes.map(|size| size.case(&format!("{name}/{}", f.id()), is_large(size), contenders)).collect()
}

fn named(family: &str, hardness: Hardness) -> String {
    match hardness {
        Hardness::Bits(bits) => format!("{family}-{bits}"),
        _ => format!("{family}-algorithmic"),
    }
}

fn toeplitz<F: Field>(
    f: F,
    hardness: Hardness,
    is_main: bool,
    sizes: (&[u32], &[Size]),
) -> Vec<Case> {
    family(&named("toeplitz", hardness), f, is_main, sizes, move |size| {
        let spec_of =
            |size| ToeplitzLpnSpec::planned(&request(f, hardness, size), Seed::from_bytes([1; 32]));
        let spec = spec_of(size)?;
        let mut all = versus(f, Setup::time(spec.memory(), || spec.build(f))?, size)?;
        if size.batch > 1 {
            all.push(product("ours on one vector", f, spec.build(f)?, Size::one(size.n))?);
        }
        if size.n == 1 << 20 {
            let small = Size::one(1 << 16);
            all.push(product("ours at 65536", f, spec_of(small)?.build(f)?, small)?);
        }
        if is_main && (size.n, size.batch, size.threads) == (1 << 16, 1, 1) {
            for (name, options) in super::other_backends()? {
                all.push(product(name, f, spec.build_with(f, &options)?, size)?);
            }
        }
        Ok(all)
    })
}

fn lpn<F: Field>(f: F, hardness: Hardness, is_main: bool, sizes: (&[u32], &[Size])) -> Vec<Case> {
    let name = named("lpn", hardness);
    family(&name, f, is_main, sizes, move |size| {
        let spec = lpn_spec(f, hardness, size)?;
        versus(f, Setup::time(spec.memory(), || spec.build(f))?, size)
    })
}

fn code_spec<F: Field>(code: Code, f: F, n: usize) -> Result<McElieceSpec> {
    Ok(McElieceSpec::new(code, f, n, n, Hardness::Algorithmic, 1)?)
}

fn mceliece<F: McElieceField>(
    code: Code,
    f: F,
    is_main: bool,
    sizes: (&[u32], &[Size]),
) -> Vec<Case> {
    family(&code.to_string(), f, is_main, sizes, move |size| {
        let spec = McElieceSpec::planned(code, &request(f, Hardness::Algorithmic, size), 1)?;
        versus(f, Setup::time(spec.memory(), || spec.build(f))?, size)
    })
}

#[derive(MontConfig)]
#[modulus = "18446744069414584321"]
#[generator = "7"]
struct Goldilocks;

/// One Goppa matrix on the SIMD transform, and on that of `ark-poly`.
fn both_transforms(size: Size) -> Result<Vec<Contender>> {
    let (f, ark) = (Prime64::GOLDILOCKS, Ark::<Fp64<MontBackend<Goldilocks, 1>>>::new());
    let spec = code_spec(Code::Goppa, f, size.n)?;
    Ok(vec![
        product("ours", f, spec.build(f)?, size)?,
        product("ours on ark-poly", ark, spec.build(ark)?, size)?,
    ])
}

fn goppa_over_bls(size: Size) -> Result<Vec<Contender>> {
    let f = Ark::<ark_bls12_381::Fr>::new();
    let spec = code_spec(Code::Goppa, f, size.n)?;
    versus(f, Setup::time(spec.memory(), || spec.build(f))?, size)
}

/// Building a matrix, against one product with it.
fn sampling<F: Field, M: Operator<F::Word, F::Layout> + 'static>(
    f: F,
    size: Size,
    build: impl Fn() -> Result<M> + 'static,
) -> Result<Vec<Contender>> {
    let once = product("one product", f, build()?, size)?;
    Ok(vec![Contender::new("ours", 1, move || drop(black_box(build()))), once])
}

pub fn cases() -> Vec<Case> {
    let (bear, easy, hard) = (Prime32::BABY_BEAR, Hardness::Algorithmic, Hardness::Bits(128));
    let n = 1 << 16;
    let more = [Size::batch(4096, 64), Size::batch(n, 16), Size::one(n).on_two_threads()];
    let groups = [
        vec![
            Size::one(n).case("dense/gf2", true, |size| against_bandwidth(Gf2, size)),
            Size::one(1 << 12)
                .case("dense/gf256", true, |size| against_bandwidth(Gf2m::GF256, size)),
            Size::one(1 << 14)
                .case("dense/gf256", true, |size| against_bandwidth(Gf2m::GF256, size)),
            Size::one(1 << 14)
                .case("dense/babybear", true, move |size| against_bandwidth(bear, size)),
        ],
        lpn(bear, easy, true, (&[10, 11, 12, 14, 16], &more)),
        lpn(bear, hard, true, (&[11, 12, 14, 16], &[])),
        lpn(Gf2, easy, true, (&[13, 14, 16], &[Size::batch(n, 256)])),
        lpn(Gf2, hard, false, (&[15, 17], &[])),
        lpn(Gf2m::GF256, easy, false, (&[10, 12, 14], &[])),
        lpn(Prime64::GOLDILOCKS, easy, false, (&[8, 9, 10, 14], &[])),
        toeplitz(bear, hard, true, (&[10, 11, 12, 14, 16, 18, 20, 22], &more)),
        toeplitz(bear, easy, true, (&[8, 9, 10, 12, 16], &[])),
        toeplitz(Prime32::MERSENNE_31, hard, true, (&[11, 12, 16], &[])),
        toeplitz(Prime32::MERSENNE_31, easy, false, (&[16], &[])),
        toeplitz(Gf2, hard, true, (&[14, 15, 16, 18], &[])),
        toeplitz(Gf2, easy, true, (&[12, 13, 16], &[Size::batch(n, 256)])),
        toeplitz(Gf2m::GF256, hard, false, (&[12, 16], &[])),
        toeplitz(Gf2m::GF256, easy, false, (&[16], &[])),
        toeplitz(Prime64::GOLDILOCKS, hard, false, (&[16], &[])),
        mceliece(Code::QuasiCyclic, Prime32::MERSENNE_31, false, (&[16], &[])),
        mceliece(Code::Goppa, Gf2m::GF256, false, (&[16], &[])),
        vec![Size::one(1 << 14).case("sampling-lpn-128/babybear", true, move |size| {
            sampling(bear, size, move || Ok(lpn_spec(bear, hard, size)?.build(bear)?))
        })],
        mceliece(Code::Goppa, Gf2, true, (&[12, 13, 14, 16, 18], &[Size::batch(n, 256), more[2]])),
        mceliece(Code::QuasiCyclic, bear, true, (&[8, 9, 10, 12, 14, 16, 18], &more)),
        mceliece(Code::QuasiCyclic, Prime64::GOLDILOCKS, false, (&[8, 9, 10, 12, 16], &[])),
        mceliece(Code::Goppa, bear, true, (&[12, 14, 16], &[])),
        mceliece(Code::Goppa, Prime64::GOLDILOCKS, false, (&[12, 14], &[])),
        mceliece(
            Code::Goppa,
            Prime32::new(3).expect("3 is a prime"),
            false,
            (&[11, 12, 14, 16], &[]),
        ),
        mceliece(Code::Goppa, Prime32::MERSENNE_31, false, (&[11, 12, 14, 16, 18], &[])),
        mceliece(
            Code::Goppa,
            Gf2m::<u16>::new(16).expect("16 bits fit"),
            false,
            (&[9, 10, 12, 16], &[]),
        ),
        vec![
            Size::one(1 << 14).case("goppa-transforms/goldilocks", true, both_transforms),
            Size::one(1 << 13).case("goppa/bls12-381", true, goppa_over_bls),
        ],
        vec![Size::one(n).case("sampling-goppa/gf2", true, |size| {
            sampling(Gf2, size, move || Ok(code_spec(Code::Goppa, Gf2, size.n)?.build(Gf2)?))
        })],
    ];
    groups.into_iter().flatten().collect()
}
