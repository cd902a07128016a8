//! The tiled Gaussian as its definition reads, and the operator tested against it.

use rand::Rng;
use trapmat_core::{Backend, Operator, Options, Real};

use super::band::{RUN, is_packed, variables};
use super::chi::Normals;
use super::spec::TiledSpec;
use super::tiles::{generator, seeds};
use crate::plan::Plan;
use crate::{Walk, WalkPlan, blocked, draw, woven};

/// A walk in place, or its transpose.
type Apply<T> = Box<dyn Fn(&mut [T], bool)>;

/// The product with all of one tile, or with its transpose.
fn tile<T: Real>(spec: &TiledSpec, number: u64, x: &[T], back: bool) -> Vec<T> {
    let ((rows, cols), (seed, walk_seeds)) = (spec.tile(), seeds(spec));
    let rng = &mut generator(&seed, number);
    let walk = |((n, plan), seed): ((usize, &WalkPlan), _)| -> Apply<T> {
        match &plan.0 {
            Plan::Blocked(plan) => {
                let walk = blocked::naive::Walk::sample(plan, n, &seed).with_signs_from(rng);
                Box::new(move |x, back| walk.apply(x, back))
            }
            Plan::Woven(plan) => {
                let walk = woven::naive::Walk::with_signs_from(plan, n, &seed, rng);
                Box::new(move |x, back| walk.apply(x, back))
            }
            _ => unreachable!(),
        }
    };
    let walks: Vec<_> = spec.walks().zip(walk_seeds).map(walk).collect();
    let (normals, mut x) = (Normals::new(), x.to_vec());
    let mut band = Vec::new();
    for run in variables(spec).chunks(RUN) {
        let words = is_packed(spec).then(|| [0; RUN].map(|_| rng.next_u64()));
        band.extend(run.iter().enumerate().map(|(i, chi)| match words {
            Some(words) => T::from_f64(chi.draw_from(words[i], &normals, rng)),
            None => T::from_f64(chi.draw(&normals, rng)),
        }));
    }
    x.resize(if back { rows } else { cols }, T::from(0));
    walks[usize::from(back)](&mut x, false);
    let entry = |i: usize| match i {
        _ if i >= rows => T::from(0),
        _ if back && i + 1 < rows => band[i] * x[i] + band[rows + i] * x[i + 1],
        1.. if !back => band[i] * x[i] + band[rows + i - 1] * x[i - 1],
        _ => band[i] * x[i],
    };
    let mut y: Vec<T> = (0..if back { cols } else { rows }).map(entry).collect();
    walks[usize::from(!back)](&mut y, true);
    y
}

/// The sum over `size` tiles from `first` on, by halves. `x` starts at column 0.
fn tree<T: Real>(spec: &TiledSpec, x: &[T], first: usize, size: usize) -> Vec<T> {
    let width = spec.tile().1;
    if size == 1 {
        let part = &x[x.len().min(first * width)..x.len().min((first + 1) * width)];
        return tile(spec, first as u64, part, false)[..spec.rows()].to_vec();
    }
    let halves = [first, first + size / 2].map(|first| tree(spec, x, first, size / 2));
    halves[0].iter().zip(&halves[1]).map(|(&a, &b)| a + b).collect()
}

fn check<T: Real>(walk: Walk, rows: usize, start: usize, end: usize) {
    let whole =
        TiledSpec::new(rows, end, 9).unwrap().with_scale(0.3).unwrap().with_walk(walk).unwrap();
    let (rng, width) = (&mut draw::generator(&1.into(), "test", 0), whole.tile().1);
    let mut numbers = |len| (0..len).map(|_| T::from_f64(draw::normal(rng))).collect::<Vec<_>>();
    let (x, y) = ([vec![T::from(0); start], numbers(end - start)].concat(), numbers(rows));
    let forward = tree(&whole, &x, 0, end.div_ceil(width).next_power_of_two());
    let back: Vec<T> =
        (0..end.div_ceil(width)).flat_map(|t| tile(&whole, t as u64, &y, true)).collect();
    for backend in Backend::available() {
        let m = whole
            .columns(start..end)
            .unwrap()
            .build_with::<T>(&Options::new().with_backend(backend))
            .unwrap();
        assert!(m.apply(&x[start..]).unwrap() == forward, "{backend}, {rows} rows");
        assert!(m.apply_transpose(&y).unwrap() == back[start..end], "{backend}, {rows} rows");
    }
}

#[test]
fn every_backend_gives_the_bits_of_the_definition() {
    for (rows, start, end) in
        [(1, 0, 1), (40, 0, 4096), (256, 4000, 45_000), (300, 9000, 60_001), (1100, 3, 50_000)]
    {
        for walk in [Walk::Blocked, Walk::Woven] {
            check::<f32>(walk, rows, start, end);
            check::<f64>(walk, rows, start, end);
        }
    }
}
