//! Distinguishers that know the walks' structure, and add up their evidence over many seeds.
//!
//! Each seed's walk is applied to a few unit vectors, forwards and backwards. Under Haar measure an
//! image `y` is uniform on the sphere, so with `s = n·y²` every statistic here has an exactly known
//! mean and a variance close to the stated one. Any size works, since no dense matrix is made.

use std::collections::BTreeMap;

use rayon::prelude::*;
use trapmat_haar::{Direction, Operator, RealSpec, WalkPlan};

/// For each statistic, the sum of its deviations from the mean, and of its variances.
#[derive(Default)]
struct Totals(BTreeMap<(&'static str, &'static str), [f64; 2]>);

impl Totals {
    fn add(&mut self, key: (&'static str, &'static str), [deviation, variance]: [f64; 2]) {
        let total = self.0.entry(key).or_default();
        *total = [total[0] + deviation, total[1] + variance];
    }
}

/// The rounds of inputs for one seed. More would repeat those in the first row.
fn rounds(n: usize) -> usize {
    (n / 256).clamp(1, 8)
}

/// The inputs of one round, each with its class and its entries. Pairs are neighbours in a row.
fn inputs(n: usize, round: usize) -> Vec<(&'static str, Vec<usize>)> {
    let anywhere = (round * (n / 8 + 1) + round / 8 * 7919) % (n - 1);
    let (head, tail) = (2 * round % 16, n - 2 - 2 * round % 32);
    let mut inputs = Vec::new();
    for (class, start) in [("any entry", anywhere), ("first row", head), ("last two rows", tail)] {
        inputs.extend([(class, vec![start]), (class, vec![start + 1])]);
    }
    inputs.push(("a whole row", (anywhere / 16 * 16..).take(16).filter(|&i| i < n).collect()));
    inputs.push(("a whole lane", (round % 16..n).step_by(16).collect()));
    // Later rounds of a seed would repeat these.
    if round.is_multiple_of(rounds(n)) {
        inputs.extend([("all entries", (0..n).collect()), ("the last entry", vec![n - 1])]);
    }
    inputs
}

/// `Σ (mass of a cell − its size)²`, for cells of the given sizes. The masses are Dirichlet.
fn unevenness(cells: impl Iterator<Item = (f64, f64)>, n: f64) -> [f64; 2] {
    cells.fold([0.0; 2], |[sum, variance], (mass, size)| {
        let mean = 2.0 * size * (n - size) / (n + 2.0);
        [sum + (mass - size).powi(2) - mean, variance + 8.0 * size * size + 48.0 * size]
    })
}

fn measure(class: &'static str, support: &[usize], y: &[f64], totals: &mut Totals) {
    let n = y.len() as f64;
    let mass = |entries: &mut dyn Iterator<Item = &f64>| {
        entries.fold((0.0, 0.0), |(mass, size), y| (mass + n * y * y, size + 1.0))
    };
    let excess = |(mass, size): (f64, f64)| [mass - size, 2.0 * size * (n - size) / (n + 2.0)];
    let fourth = |y: &[f64]| {
        let shrink = n / (n + 4.0);
        let gegenbauer = |s: f64| s * s - 6.0 * shrink * s + 3.0 * shrink * n / (n + 2.0);
        [y.iter().map(|y| gegenbauer(n * y * y)).sum(), 24.0 * y.len() as f64]
    };
    let (start, tail) = (support[0], &y[y.len() - 32..]);
    let mut add = |name, value| totals.add((name, class), value);
    add("fourth moment", fourth(y));
    add("fourth moment in the last rows", fourth(tail));
    add("mass on the last rows", excess(mass(&mut tail.iter())));
    add("mass on the last entry", excess(mass(&mut tail[31..].iter())));
    add("mass on its own entry", excess(mass(&mut y[start..=start].iter())));
    add("mass on its own row", excess(mass(&mut y[start / 16 * 16..].iter().take(16))));
    add("mass on its own lane", excess(mass(&mut y[start % 16..].iter().step_by(16))));
    add("its own direction", [support.iter().map(|&i| y[i]).sum(), support.len() as f64 / n]);
    add("uneven rows", unevenness(y.chunks(16).map(|row| mass(&mut row.iter())), n));
    add("uneven quads", unevenness(y.chunks(4).map(|quad| mass(&mut quad.iter())), n));
    add("uneven lanes", unevenness((0..16).map(|l| mass(&mut y[l..].iter().step_by(16))), n));
}

/// The strongest score over about `entries` entries of walks with this plan, and its statistic.
/// A Haar matrix passes 5 on one of these 80 statistics with probability about 5·10⁻⁵.
pub fn strongest(n: usize, plan: &WalkPlan, entries: usize) -> (f64, String) {
    let (rounds, per_round) = (rounds(n), inputs(n, 0).len() * n);
    let one_seed = |seed: usize| {
        let spec = RealSpec::rotation(n, n, seed as u64).unwrap().with_plan(|_| plan.clone());
        let (m, mut totals) = (spec.unwrap().build::<f64>().unwrap(), Totals::default());
        let (mut x, mut y, mut previous) = (vec![0.0; n], vec![0.0; n], vec![0.0; n]);
        // One direction a seed: both would count the diagonal entries twice.
        let direction = [Direction::Forward, Direction::Transpose][seed % 2];
        let inputs = (0..rounds).flat_map(|round| inputs(n, seed / 2 * rounds + round));
        for (i, (class, support)) in inputs.enumerate() {
            x.fill(0.0);
            support.iter().for_each(|&i| x[i] = (support.len() as f64).sqrt().recip());
            m.apply_batch_into(direction, &x, &mut y).unwrap();
            measure(class, &support, &y, &mut totals);
            if i % 2 == 1 && support.len() == 1 && class != "the last entry" {
                let n = n as f64;
                let sum: f64 = y.iter().zip(&previous).map(|(a, b)| (n * a * b).powi(2)).sum();
                totals.add(("neighbours' squares", class), [sum - n * n / (n + 2.0), 4.0 * n]);
            }
            std::mem::swap(&mut y, &mut previous);
        }
        totals
    };
    let seeds = (0..entries.div_ceil(rounds * per_round)).into_par_iter();
    let totals = seeds.map(one_seed).reduce(Totals::default, |mut all, more| {
        more.0.into_iter().for_each(|(key, value)| all.add(key, value));
        all
    });
    let scores = totals.0.iter().map(|((name, class), [deviation, variance])| {
        (deviation.abs() / variance.sqrt(), format!("{name}, from {class}"))
    });
    scores.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}
