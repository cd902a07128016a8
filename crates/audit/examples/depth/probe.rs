//! Distinguishers that know the walks' structure, and add up their evidence over many seeds.
//!
//! Each seed's walk is applied to a few unit vectors, forwards and backwards. Under Haar measure an
//! image `y` is uniform on the sphere, so with `s = n·y²` every statistic here has an exactly known
//! mean and a variance close to the stated one. So has the sum of those squares over a whole *stream*
//! of columns, which is an eighth of them. Any size works, since no dense matrix is made.

use rayon::prelude::*;
use trapmat_audit::internal::audit_streams;
use trapmat_haar::{Direction, Operator};

use crate::totals::{Term, Totals};

/// A family of `n × n` rotations.
pub struct Subject<'a> {
    pub n: usize,
    /// The entries in a leaf, or `n`.
    pub leaf: usize,
    pub sample: &'a (dyn Fn(u64) -> Box<dyn Operator<f32>> + Sync),
}

/// A stream of columns is read whole, so it may have this many times the entries that were asked for.
const LARGEST_STREAM: usize = 8;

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

/// The evenness of `masses` on each kind of cell. They are `n·Σy²` over this many columns `y`.
fn measure_cells(
    class: &'static str,
    masses: &[f64],
    columns: usize,
    leaf: usize,
    totals: &mut Totals,
) {
    let n = masses.len();
    let mut add = |name, cells: &mut dyn Iterator<Item = (f64, f64)>| {
        totals.add(name, class, Term::unevenness(cells, columns as f64, n as f64));
    };
    let blocks = |size| masses.chunks(size).map(|cell| (cell.iter().sum(), cell.len() as f64));
    add("uneven quads", &mut blocks(4));
    add("uneven rows", &mut blocks(16));
    add("uneven lanes", &mut (0..16).map(|lane| total(masses[lane..].iter().step_by(16))));
    add("uneven streams", &mut blocks(n.div_ceil(8)));
    if leaf < n {
        add("uneven leaves", &mut blocks(leaf));
        // Leaves share their groups, so a row might be alike in all of them.
        let rows: Vec<f64> = blocks(16).map(|row| row.0).collect();
        let across = |row: usize| total(rows[row..].iter().step_by(leaf / 16));
        add(
            "uneven rows of all leaves",
            &mut (0..leaf / 16).map(across).map(|(mass, count)| (mass, 16.0 * count)),
        );
    }
}

/// The sum of some masses, and their number.
fn total<'a>(masses: impl Iterator<Item = &'a f64>) -> (f64, f64) {
    masses.fold((0.0, 0.0), |(sum, count), mass| (sum + mass, count + 1.0))
}

/// `y` is the image of a unit vector that is constant on `support`, and `masses` are `n·y²`.
fn measure(
    class: &'static str,
    support: &[usize],
    (y, masses): (&[f32], &[f64]),
    leaf: usize,
    totals: &mut Totals,
) {
    let n = y.len() as f64;
    let excess = |(mass, size): (f64, f64)| {
        Term::skewed(mass - size, 2.0 * size * (n - size) / (n + 2.0), size)
    };
    let fourth = |masses: &[f64]| {
        let shrink = n / (n + 4.0);
        let gegenbauer = |s: &f64| s * s - 6.0 * shrink * s + 3.0 * shrink * n / (n + 2.0);
        // A term has the variance 24 and the third moment 1728.
        let count = masses.len() as f64;
        Term::skewed(masses.iter().map(gegenbauer).sum(), 24.0 * count, 2.0 / 3.0 * count)
    };
    let (start, tail) = (support[0], &masses[y.len() - 32..]);
    let own = |size: usize| excess(total(masses[start / size * size..].iter().take(size)));
    let mut add = |name, term| totals.add(name, class, term);
    add("fourth moment", fourth(masses));
    add("fourth moment in the last rows", fourth(tail));
    add("mass on the last rows", excess(total(tail.iter())));
    add("mass on the last entry", excess((tail[31], 1.0)));
    add("mass on its own entry", own(1));
    add("mass on its own row", own(16));
    add("mass on its own lane", excess(total(masses[start % 16..].iter().step_by(16))));
    add("mass on its own stream", own(y.len().div_ceil(8)));
    if leaf < y.len() {
        add("mass on its own leaf", own(leaf));
    }
    let direction = support.iter().map(|&i| f64::from(y[i])).sum();
    add("its own direction", Term::normal(direction, support.len() as f64 / n));
    measure_cells(class, masses, 1, leaf, totals);
}

/// One direction a seed: both would count the diagonal entries twice.
fn direction(seed: usize) -> Direction {
    [Direction::Forward, Direction::Transpose][seed % 2]
}

impl Subject<'_> {
    /// The images of a few vectors under one seed's walk.
    fn vectors(&self, seed: usize) -> Totals {
        let Self { n, leaf, sample } = *self;
        let (m, mut totals) = (sample(seed as u64), Totals::default());
        let ([mut x, mut y], [mut masses, mut previous]) =
            ([0; 2].map(|_| vec![0.0; n]), [0; 2].map(|_| vec![0.0; n]));
        let mut scratch = vec![0.0; m.scratch_len(1)];
        let inputs = (0..rounds(n)).flat_map(|round| inputs(n, seed / 2 * rounds(n) + round));
        for (i, (class, support)) in inputs.enumerate() {
            x.fill(0.0);
            support.iter().for_each(|&i| x[i] = (support.len() as f32).sqrt().recip());
            m.apply_into(direction(seed), &x, &mut y, &mut scratch).unwrap();
            masses.iter_mut().zip(&y).for_each(|(mass, y)| *mass = n as f64 * f64::from(y * y));
            measure(class, &support, (&y, &masses), leaf, &mut totals);
            if i % 2 == 1 && support.len() == 1 && class != "the last entry" {
                let (n, sum) =
                    (n as f64, masses.iter().zip(&previous).map(|(a, b)| a * b).sum::<f64>());
                totals.add(
                    "neighbours' squares",
                    class,
                    Term::normal(sum - n * n / (n + 2.0), 4.0 * n),
                );
            }
            std::mem::swap(&mut masses, &mut previous);
        }
        totals
    }

    /// The masses `n·Σy²` over the columns of one stream of a seed's walk.
    fn profile(&self, seed: usize, stream: usize) -> Vec<f64> {
        let (n, m) = (self.n, (self.sample)(seed as u64));
        let ([mut x, mut y], mut masses) = ([0; 2].map(|_| vec![0.0; n]), vec![0.0; n]);
        let mut scratch = vec![0.0; m.scratch_len(1)];
        // The last stream ends with the last entry.
        let start = stream * (n - n / 8) / 7;
        for column in start..start + n / 8 {
            x[column] = (n as f32).sqrt();
            m.apply_into(direction(seed), &x, &mut y, &mut scratch).unwrap();
            masses.iter_mut().zip(&y).for_each(|(mass, y)| *mass += f64::from(y * y));
            x[column] = 0.0;
        }
        masses
    }

    /// The scores of whole streams of columns: of one from each seed, added up, and of as many as
    /// `entries` allow from one walk in each direction.
    pub fn streams(&self, entries: usize) -> Vec<(f64, String)> {
        let Self { n, leaf, .. } = *self;
        let (class, count) = ("a stream of columns", entries.div_ceil(2 * n * (n / 8)));
        let one_seed = |seed: usize| {
            let (streams, mut totals) =
                (if seed < 2 { count.min(8) } else { 1 }, Totals::default());
            let profiles: Vec<_> =
                (0..streams).map(|i| self.profile(seed, (seed / 2 + i) % 8)).collect();
            measure_cells(class, &profiles[0], n / 8, leaf, &mut totals);
            let report = (seed < 2 && n >= 128).then(|| audit_streams(&profiles, n / 8, n as f64));
            let findings = report.iter().flat_map(|report| report.findings());
            (
                totals,
                findings
                    .map(|finding| (finding.score, finding.test.to_owned()))
                    .collect::<Vec<_>>(),
            )
        };
        let (totals, scores) = (0..2 * count)
            .into_par_iter()
            .map(one_seed)
            .reduce(Default::default, |(totals, scores), (more, others)| {
                (totals.merged(more), [scores, others].concat())
            });
        totals.scores().chain(scores).collect()
    }

    /// The score and name of each statistic, from about `entries` entries of single vectors and as
    /// many of streams. Haar matrices pass 5 on one of these 130 with probability about 10⁻⁴.
    pub fn scores(&self, entries: usize) -> Vec<(f64, String)> {
        let n = self.n;
        let seeds = entries.div_ceil(rounds(n) * inputs(n, 0).len() * n).next_multiple_of(2);
        let totals = (0..seeds).into_par_iter().map(|seed| self.vectors(seed));
        let mut scores: Vec<_> = totals.reduce(Totals::default, Totals::merged).scores().collect();
        if n * (n / 8) <= LARGEST_STREAM * entries {
            scores.extend(self.streams(entries));
        }
        scores
    }
}
