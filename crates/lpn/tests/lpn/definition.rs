//! Whole plans against their definition, written out an entry at a time. Only the generator and the
//! field's arithmetic are shared with the product under test.

use trapmat_field::internal::{nonzero, stream, uniform_below};
use trapmat_lpn::LpnLevel::{self, Blocks, LowRank};
use trapmat_lpn::{Field, Gf2, Gf2m, Hardness, Layout, LpnPlan, LpnSpec, Operator, Prime32, Seed};
use trapmat_testkit::naive::{Table, assert_entries, product, uniform};

/// The indices and values of each row. Floyd's algorithm gives the indices, and the values follow
/// those of a whole slab.
pub fn noise_rows<F: Field>(
    f: F,
    (rows, cols): (usize, usize),
    weight: usize,
    seed: &Seed,
) -> impl Iterator<Item = Vec<(usize, F::Word)>> {
    (0..rows).step_by(1024).flat_map(move |top| {
        let rng = &mut stream(seed, "noise", top / 1024);
        let mut indices = vec![Vec::new(); (rows - top).min(1024)];
        for indices in &mut indices {
            for last in cols - weight..cols {
                let at = uniform_below(rng, last as u64 + 1) as usize;
                indices.push(if indices.contains(&at) { last } else { at });
            }
        }
        let row = |indices: Vec<_>| indices.into_iter().map(|at| (at, nonzero(f, rng))).collect();
        Vec::from_iter(indices.into_iter().map(row))
    })
}

pub fn noise<F: Field>(f: F, shape: (usize, usize), weight: usize, seed: &Seed) -> Table<F> {
    let row = |entries: Vec<(usize, F::Word)>| {
        let mut row = vec![0.into(); shape.1];
        entries.into_iter().for_each(|(at, value)| row[at] = value);
        row
    };
    noise_rows(f, shape, weight, seed).map(row).collect()
}

fn root_seed(spec: &LpnSpec) -> Seed {
    let root = spec.seed().child(&format!("lpn over {}", spec.field()), 0);
    let root = root.child("rows", spec.rows() as u64).child("cols", spec.cols() as u64);
    spec.plan().levels().iter().fold(root, |seed, level| match *level {
        LowRank { rank, weight } => seed.child("rank", rank as u64).child("weight", weight as u64),
        Blocks { size } => seed.child("size", size as u64),
        _ => seed,
    })
}

/// `M·x` or `Mᵀ·x` for a tall matrix of low-rank levels, as `A·(Bᵀ·x) + E·x`.
fn apply<F: Field>(
    (f, is_forward): (F, bool),
    (rows, cols): (usize, usize),
    levels: &[LpnLevel],
    seed: &Seed,
    x: &[F::Word],
) -> Vec<F::Word> {
    let (mut y, entries): (_, Vec<Vec<_>>) = match levels.split_first() {
        Some((&LowRank { rank, weight }, below)) => {
            let [a, b] =
                [(rows, "A"), (cols, "B")].map(|(side, name)| ((side, rank), seed.child(name, 0)));
            let (last, first) = if is_forward { (a, b) } else { (b, a) };
            let middle = apply((f, false), first.0, below, &first.1, x);
            let y = apply((f, true), last.0, below, &last.1, &middle);
            (y, noise_rows(f, (rows, cols), weight, seed).collect())
        }
        Some((other, _)) => panic!("{other:?} is in no default plan"),
        None => {
            let entries =
                uniform(f, rows, cols, seed).into_iter().map(|row| (0..).zip(row).collect());
            (vec![0.into(); if is_forward { rows } else { cols }], entries.collect())
        }
    };
    for (i, row) in entries.into_iter().enumerate() {
        for (j, entry) in row {
            let (to, from) = if is_forward { (i, j) } else { (j, i) };
            y[to] = f.add(y[to], f.mul(entry, x[from]));
        }
    }
    y
}

#[test]
fn default_plans_are_their_definition() {
    fn check<F: Field>(f: F, rows: usize, cols: usize, hardness: Hardness) {
        let spec = LpnSpec::new(f, rows, cols, hardness, Seed::from_bytes([3; 32])).unwrap();
        assert!(!spec.is_dense(), "{spec:?}");
        let (m, levels, root) = (spec.build(f).unwrap(), spec.plan().levels(), root_seed(&spec));
        for (is_forward, len) in [(true, cols), (false, rows)] {
            let x = trapmat_testkit::random(f, 1, len, 1);
            let entries = Vec::from_iter((0..len).map(|j| x.get(0, j)));
            let expected = apply((f, is_forward), (rows, cols), levels, &root, &entries);
            let x = x.as_matrix().as_slice();
            let y = if is_forward { m.apply(x) } else { m.apply_transpose(x) }.unwrap();
            assert!(
                expected.iter().enumerate().all(|(i, &it)| F::Layout::get(&y, i) == it),
                "{spec:?}"
            );
        }
    }
    check(Prime32::BABY_BEAR, 4100, 4001, Hardness::Algorithmic);
    check(Prime32::BABY_BEAR, 5000, 5000, Hardness::Bits(128));
    check(Gf2m::GF256, 9000, 8000, Hardness::Algorithmic);
    check(Gf2, 33_000, 32_000, Hardness::Algorithmic);
}

fn tall<F: Field>(
    f: F,
    (rows, cols): (usize, usize),
    levels: &[LpnLevel],
    seed: &Seed,
) -> Table<F> {
    let below = levels.get(1..).unwrap_or_default();
    let entry: Box<dyn Fn(usize, usize) -> F::Word> = match levels.first() {
        None => return uniform(f, rows, cols, seed),
        Some(&LowRank { rank, weight }) => {
            let a = tall(f, (rows, rank), below, &seed.child("A", 0));
            let b = tall(f, (cols, rank), below, &seed.child("B", 0));
            let bt = (0..rank).map(|k| b.iter().map(|row| row[k]).collect()).collect();
            let (low_rank, noise) = (product(f, &a, &bt), noise(f, (rows, cols), weight, seed));
            Box::new(move |i, j| f.add(low_rank[i][j], noise[i][j]))
        }
        Some(&Blocks { size }) => {
            let block =
                |i, j| tall(f, (size, size), below, &seed.child("row", i).child("block", j));
            let band = |i| (0..cols.div_ceil(size) as u64).map(|j| block(i, j)).collect();
            let grid: Vec<Vec<Table<F>>> = (0..rows.div_ceil(size) as u64).map(band).collect();
            // Each block stands transposed in the grid.
            Box::new(move |i, j| grid[i / size][j / size][j % size][i % size])
        }
        Some(other) => panic!("{other:?} has no definition here"),
    };
    (0..rows).map(|i| (0..cols).map(|j| entry(i, j)).collect()).collect()
}

#[test]
fn blocks_and_low_rank_levels_are_their_definition() {
    fn check<F: Field>(f: F) {
        let noisy = |rank, weight| LowRank { rank, weight };
        for (rows, cols, levels) in [
            (150, 99, vec![Blocks { size: 65 }, noisy(9, 20)]),
            (70, 1100, vec![noisy(33, 7), Blocks { size: 10 }, noisy(4, 3)]),
            (64, 64, vec![Blocks { size: 32 }, Blocks { size: 7 }]),
        ] {
            let spec =
                LpnSpec::from_plan(f, rows, cols, LpnPlan::from_levels(&*levels), 5).unwrap();
            let expected = tall(f, (rows.max(cols), rows.min(cols)), &levels, &root_seed(&spec));
            assert_entries(&spec.build(f).unwrap(), &expected);
        }
    }
    check(Gf2);
    check(Gf2m::GF256);
    check(Prime32::BABY_BEAR);
}
