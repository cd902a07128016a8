//! The cases of the real families.

use std::hint::black_box;

use anyhow::Result;
use trapmat_haar::{Direction, Operator, Real, RealSpec, View, ViewMut, Walk};

use super::other_backends;
use crate::buffer::{Buffer, real};
use crate::measure::{Case, Contender, Setup};
use crate::peers::dense::{self, Dense};
use crate::peers::{engines, hadamard, python};
use crate::size::Size;

fn product<T: Real>(name: &'static str, spec: RealSpec, size: Size) -> Result<Contender> {
    let (m, setup) = Setup::time(spec.memory::<T>(), || spec.build::<T>())?;
    let product = size.product(name, m, Buffer::new(size.n * size.batch, 0, real));
    Ok(Contender { setup: Some(setup), ..product })
}

fn spec(walk: Walk, n: usize) -> Result<RealSpec> {
    Ok(RealSpec::rotation(n, n, 1)?.with_walk(walk))
}

fn rotation<T: Real>(name: &'static str, walk: Walk, size: Size) -> Result<Contender> {
    product::<T>(name, spec(walk, size.n)?, size)
}

/// Ours, then the dense peers, then `others`.
fn against_dense<T: Dense>(
    ours: Contender,
    size: Size,
    others: impl IntoIterator<Item = Contender>,
) -> Result<Vec<Contender>> {
    Ok([ours].into_iter().chain(dense::contenders::<T>(size)).chain(others).collect())
}

/// The entries that `fht-cpu` gets in one call at least, so that Python's own time does not count
/// against it. They fit in the L1 cache.
const LEAST_FHT: usize = 4096;

fn single_rotation(walk: Walk, size: Size) -> Result<Vec<Contender>> {
    let Size { n, batch, threads } = size;
    let mut others = Vec::new();
    if threads > 1 {
        others.push(rotation::<f32>("one thread", walk, Size { threads: 1, ..size })?);
    } else if batch == 1 && n >= 128 && n.is_power_of_two() {
        if n >= 256 {
            others.extend(hadamard::contenders(n)?);
        }
        let rows = Size::batch(n, LEAST_FHT.div_ceil(n));
        others.extend(python::contender("fht-cpu, three transforms", rows)?);
    } else if batch > 1 && n >= 768 {
        others.extend(python::contender("Faiss HadamardRotation", size)?);
        if n <= 1024 {
            others.extend(python::contender("Faiss RandomRotationMatrix", size)?);
        }
    }
    if threads == 1 && walk == Walk::Woven {
        others.extend(engines::rotations(n)?.map(|rotation| rotation.contender(size)));
        others.push(rotation::<f32>("the blocked walk", Walk::Blocked, size)?);
    }
    if threads == 1 && [768, 4096].contains(&n) {
        let spec = spec(walk, n)?;
        for (name, options) in other_backends()? {
            others.push(size.product(
                name,
                spec.build_with::<f32>(&options)?,
                Buffer::new(n * batch, 0, real),
            ));
        }
    }
    match rotation::<f32>("ours", walk, size)? {
        // The dense matrix would take 64 GiB or more.
        ours if n > 1 << 16 => Ok([ours].into_iter().chain(others).collect()),
        ours => against_dense::<f32>(ours, size, others),
    }
}

fn double_rotation(walk: Walk, size: Size) -> Result<Vec<Contender>> {
    against_dense::<f64>(
        rotation::<f64>("ours", walk, size)?,
        size,
        [rotation::<f32>("ours in f32", walk, size)?],
    )
}

fn gaussian<T: Dense>(walk: Walk, size: Size) -> Result<Vec<Contender>> {
    let ours = product::<T>("ours", RealSpec::gaussian(size.n, size.n, 1)?.with_walk(walk), size)?;
    against_dense::<T>(ours, size, [rotation::<T>("our rotation", walk, size)?])
}

fn kac(size: Size) -> Result<Vec<Contender>> {
    against_dense::<f32>(rotation::<f32>("ours", Walk::Kac, size)?, size, [])
}

/// An odd size against the nearest multiple of 256.
fn odd(walk: Walk, size: Size) -> Result<Vec<Contender>> {
    let round = Size { n: (size.n + 128) / 256 * 256, ..size };
    Ok(vec![
        rotation::<f32>("ours", walk, size)?,
        rotation::<f32>("ours at a round size", walk, round)?,
    ])
}

fn unaligned(walk: Walk, size: Size) -> Result<Vec<Contender>> {
    let ours =
        size.product("ours", spec(walk, size.n)?.build::<f32>()?, Buffer::new(size.n, 1, real));
    Ok(vec![ours, rotation::<f32>("ours, aligned", walk, size)?])
}

fn transposed(walk: Walk, size: Size) -> Result<Vec<Contender>> {
    let ours = size.product(
        "ours",
        spec(walk, size.n)?.build::<f32>()?.transpose(),
        Buffer::new(size.n, 0, real),
    );
    Ok(vec![ours, rotation::<f32>("ours, forwards", walk, size)?])
}

/// A batch whose vectors are the rows of a column-major matrix, against a row-major one.
fn column_major(walk: Walk, size: Size) -> Result<Vec<Contender>> {
    let Size { n, batch, .. } = size;
    let contender = |name, by_columns| {
        let m = spec(walk, n)?.build::<f32>()?;
        let (xs, mut ys) = (Buffer::new(n * batch, 0, real), Buffer::zeros(n * batch));
        let strides = if by_columns { (1, batch as isize) } else { (n as isize, 1) };
        let mut call = move || {
            let (xs, ys) =
                (View::strided(&xs, (batch, n), strides)?, ViewMut::row_major(&mut ys, batch, n)?);
            m.apply_view_into(Direction::Forward, black_box(xs), black_box(ys))
        };
        anyhow::Ok(Contender::new(name, batch, move || call().expect("the views fit")))
    };
    Ok(vec![contender("ours", true)?, contender("ours, row-major", false)?])
}

/// Building a rotation, against one product with it.
fn sampling(walk: Walk, size: Size) -> Result<Vec<Contender>> {
    let sample =
        move || drop(black_box(spec(walk, black_box(size.n)).map(|spec| spec.build::<f32>())));
    Ok(vec![Contender::new("ours", 1, sample), rotation::<f32>("one product", walk, size)?])
}

type Contenders = fn(Walk, Size) -> Result<Vec<Contender>>;

/// The cases that both fast walks have. Their names start with `prefix`, and a plain run leaves out
/// all but the main sizes.
fn cases_of(walk: Walk, prefix: &str) -> Vec<Case> {
    let mut cases = Vec::new();
    let mut add = |family: &str, size: Size, large: bool, contenders: Contenders| {
        cases.push(
            size.case(&format!("{prefix}{family}"), large, move |size| contenders(walk, size)),
        );
    };
    // Below 128 dimensions the woven walk is the blocked one.
    let (least, others): (usize, &[usize]) =
        if walk == Walk::Woven { (128, &[384, 768, 1536]) } else { (16, &[768]) };
    let mut sizes: Vec<usize> =
        (least.ilog2()..=22).map(|power| 1 << power).chain(others.iter().copied()).collect();
    sizes.sort_unstable();
    for n in sizes {
        let large = ![128, 768, 1024, 4096, 65536, 1 << 20].contains(&n);
        add("rotation/f32", Size::one(n), large, single_rotation);
    }
    for n in [32, 64, 128, 256, 768, 4096].into_iter().filter(|&n| n >= least) {
        add("rotation/f32", Size::batch(n, 512), n < 768, single_rotation);
    }
    add("rotation/f32", Size::batch(768, 512).on_two_threads(), false, single_rotation);
    for n in [1 << 20, 1 << 22] {
        add("rotation/f32", Size::one(n).on_two_threads(), true, single_rotation);
    }
    for n in [768, 4096] {
        add("rotation/f64", Size::one(n), false, double_rotation);
        add("gaussian/f32", Size::one(n), false, gaussian::<f32>);
    }
    add("gaussian/f64", Size::one(4096), false, gaussian::<f64>);
    for n in [257, 1009, 4097, 65537] {
        add("odd/f32", Size::one(n), n != 1009, odd);
        add("unaligned/f32", Size::one((n + 128) / 256 * 256), n != 1009, unaligned);
    }
    add("column-major/f32", Size::batch(4096, 4096), false, column_major);
    for n in [4096, 1 << 20] {
        add("sampling/f32", Size::one(n), n != 4096, sampling);
    }
    if walk == Walk::Woven {
        add("odd/f32", Size::one(1000), false, odd);
        for n in [128, 1024, 16384, 1 << 18, 1 << 22] {
            add("transposed/f32", Size::one(n), n != 1024, transposed);
        }
    }
    cases
}

pub fn cases() -> Vec<Case> {
    let mut cases = cases_of(Walk::Woven, "woven-");
    cases.extend(cases_of(Walk::Blocked, ""));
    for n in [64, 256, 512, 1024, 2048, 4096, 16384] {
        cases.push(Size::one(n).case("kac/f32", n != 4096, kac));
    }
    cases.extend([256, 1024, 4096].map(|n| Size::batch(n, 512).case("kac/f32", n != 4096, kac)));
    cases
}
