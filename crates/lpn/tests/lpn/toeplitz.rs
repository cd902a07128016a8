//! Toeplitz LPN: its definition, its plans and its memory.

use trapmat_field::internal::{fill_uniform, stream};
use trapmat_lpn::{
    Field, Gf2, Gf2m, Hardness, Layout, Operator, Prime32, Prime64, Seed, ToeplitzLpnSpec,
    ToeplitzPlan,
};
use trapmat_testkit::naive::{assert_entries, product};
use trapmat_testkit::{assert_equals_dense, assert_transposes, on_threads};

use crate::definition::{noise, noise_rows};

/// The seed of one block of a matrix with this shape and plan.
fn block_seed<F: Field>(f: F, seed: u64, sizes: [usize; 5], block: usize) -> Seed {
    let root = Seed::from(seed).child(&format!("toeplitz-lpn over {}", f.id()), 0);
    let root = sizes.iter().fold(root, |seed, &size| seed.child("size", size as u64));
    root.child("block", block as u64)
}

fn diagonals<F: Field>(f: F, seed: &Seed, count: usize) -> Vec<F::Word> {
    let mut diagonals = vec![0.into(); F::Layout::words(count)];
    fill_uniform(f, &mut stream(seed, "toeplitz", 0), count, &mut diagonals);
    diagonals
}

#[test]
fn the_product_is_e_times_h() {
    fn check<F: Field>(f: F) {
        for (rows, cols, [samples, weight, height]) in
            [(70, 70, [186, 9, 70]), (33, 150, [100, 5, 64]), (1100, 3, [7, 3, 1100])]
        {
            let (long, short) = (usize::max(rows, cols), usize::min(rows, cols));
            let block = |i: usize| {
                let seed = block_seed(f, 5, [rows, cols, samples, weight, height], i);
                let diagonals = diagonals(f, &seed, samples + short - 1);
                let row = |p: usize| {
                    (0..short).map(|j| F::Layout::get(&diagonals, p + short - 1 - j)).collect()
                };
                let e = noise(f, (height.min(long - i * height), samples), weight, &seed);
                product(f, &e, &(0..samples).map(row).collect())
            };
            let spec = ToeplitzLpnSpec::from_plan(
                f,
                rows,
                cols,
                Some(ToeplitzPlan::new(samples, weight, height)),
                5,
            )
            .unwrap();
            assert_entries(
                &spec.build(f).unwrap(),
                &(0..long.div_ceil(height)).flat_map(block).collect(),
            );
            assert_equals_dense(|options| spec.build_with(f, options).unwrap());
        }
    }
    check(Gf2);
    check(Gf2m::GF256);
    check(Prime32::BABY_BEAR);
    check(Prime32::MERSENNE_31);
    check(Prime64::GOLDILOCKS);
    #[cfg(feature = "ark")]
    check(trapmat_lpn::Ark::<ark_bls12_381::Fr>::new());
}

#[test]
fn default_plans_have_their_hardness_and_stay_in_their_memory() {
    fn check<F: Field>(f: F, rows: usize, cols: usize) {
        let seed = Seed::from_bytes([9; 32]);
        let [easy, weak, hard] = [Hardness::Algorithmic, Hardness::Bits(1), Hardness::Bits(128)]
            .map(|hardness| ToeplitzLpnSpec::new(f, rows, cols, hardness, seed).unwrap());
        assert_eq!(easy, weak);
        assert!(hard.instances()[0].bits() >= 128.0 && hard.dependency_bits() >= Some(128.0));
        let plan = easy.plan().unwrap();
        assert!(plan.weight as f64 * (plan.samples as f64 / rows.min(cols) as f64).log2() >= 31.9);
        let used = on_threads(1, || allocation_counter::measure(|| drop(hard.build(f).unwrap())))
            .bytes_max;
        assert!(
            used <= hard.memory() && hard.memory() < 2 * used,
            "{used} of {}: {hard:?}",
            hard.memory()
        );
        assert_transposes(&easy.build(f).unwrap());
    }
    check(Gf2, 40_000, 40_000);
    check(Gf2m::GF256, 5000, 9000);
    check(Prime32::BABY_BEAR, 5000, 5000);
    check(Prime32::MERSENNE_31, 30_000, 3000);
    check(Prime64::GOLDILOCKS, 3000, 3000);
}

#[test]
fn small_matrices_are_dense_and_bad_arguments_are_refused() {
    let f = Prime32::BABY_BEAR;
    for (rows, cols) in [(1, 1), (50, 50), (1 << 28, 2)] {
        let spec =
            ToeplitzLpnSpec::new(f, rows, cols, Hardness::Bits(128), Seed::from_bytes([9; 32]));
        assert!(spec.unwrap().is_dense());
    }
    assert!(ToeplitzLpnSpec::new(f, 5000, 5000, Hardness::Bits(128), 1).is_err());
    for [samples, weight, height] in
        [[10, 1, 20], [30, 0, 20], [30, 16, 20], [30, 2, 0], [30, 2, 21]]
    {
        assert!(
            ToeplitzLpnSpec::from_plan(
                f,
                20,
                10,
                Some(ToeplitzPlan::new(samples, weight, height)),
                1
            )
            .is_err()
        );
    }
}

/// With two entries a row, two shifted rows of a tall matrix are soon equal.
#[test]
fn short_dependencies_count_against_a_tall_matrix() {
    let bits = |weight, height| {
        let plan = ToeplitzPlan::new(3072, weight, height);
        ToeplitzLpnSpec::from_plan(Gf2, 1 << 24, 1024, Some(plan), 1)
            .unwrap()
            .dependency_bits()
            .unwrap()
    };
    assert_eq!(bits(2, 1 << 24), 0.0);
    assert!(bits(21, 1 << 24) < bits(21, 1024) && bits(21, 1024) < bits(30, 1024));
}

/// So many samples put the noise in ranges. The shapes have two bands, rows with more entries in a
/// range than a slice holds, and ranges with no entry.
#[test]
fn noise_in_ranges_is_the_same_matrix() {
    fn check<F: Field<Layout = trapmat_lpn::Plain>>(
        f: F,
        rows: usize,
        samples: usize,
        weight: usize,
    ) {
        let (plan, cols) = (ToeplitzPlan::new(samples, weight, rows), 17);
        let spec = ToeplitzLpnSpec::from_plan(f, rows, cols, Some(plan), 5).unwrap();
        let seed = block_seed(f, 5, [rows, cols, samples, weight, rows], 0);
        let h = diagonals(f, &seed, samples + cols - 1);
        let row = |entries: Vec<(usize, F::Word)>| {
            let term = |&(at, value): &(usize, _), j| f.mul(value, h[at + cols - 1 - j]);
            let entry = |j: usize| entries.iter().fold(0.into(), |sum, it| f.add(sum, term(it, j)));
            (0..cols).map(entry).collect()
        };
        let m = spec.build(f).unwrap();
        assert_entries(&m, &noise_rows(f, (rows, samples), weight, &seed).map(row).collect());
        assert_transposes(&m);
        trapmat_testkit::product_hash(|options| spec.build_with(f, options).unwrap());
    }
    check(Prime32::BABY_BEAR, 66_000, 524_289, 3);
    check(Prime64::GOLDILOCKS, 70, 600_000, 500);
    check(Gf2m::GF256, 20, 2_097_153, 1);
}

#[test]
fn ranges_take_no_stored_matrix_over_the_memory_limit() {
    let memory = |field: &str, n: usize, weight| {
        let (field, plan) =
            (field.parse::<trapmat_lpn::FieldId>(), ToeplitzPlan::new(3 * n, weight, n));
        ToeplitzLpnSpec::from_plan(field.unwrap(), n, n, Some(plan), 1).unwrap().memory()
    };
    assert!(memory("gf2", 1 << 26, 29) < 9 << 30 && memory("babybear", 1 << 25, 50) < 16 << 30);
}

/// Where the indices of two rows of `E` span fewer positions than a row has, `eⱼ·rᵢ = eᵢ·rⱼ` shows in
/// the matrix. Two uniform rows would pass 32 such checks with probability 2⁻³².
#[test]
fn two_rows_cancel_for_most_seeds_of_a_plan_with_little_noise() {
    let (n, plan) = (4096, ToeplitzPlan::new(12_288, 8, 4096));
    let has_pair = |&seed: &u64| {
        let spec = ToeplitzLpnSpec::from_plan(Gf2, n, n, Some(plan), seed).unwrap();
        assert_eq!(spec.dependency_bits(), Some(0.0));
        let seed = block_seed(Gf2, seed, [n, n, plan.samples, plan.weight, plan.height], 0);
        let rows = noise_rows(Gf2, (n, plan.samples), plan.weight, &seed);
        let indices: Vec<Vec<_>> =
            rows.map(|row| row.iter().map(|entry| entry.0).collect()).collect();
        let ends = |i: usize, j: usize| {
            let both = indices[i].iter().chain(&indices[j]).copied();
            (both.clone().min().unwrap(), both.max().unwrap())
        };
        let is_close = |&(i, j): &(usize, usize)| ends(i, j).1 - ends(i, j).0 + 32 <= n;
        let narrow = Vec::from_iter((0..n).filter(|&i| is_close(&(i, i))));
        let pairs = narrow.iter().flat_map(|&i| narrow.iter().map(move |&j| (i, j)));
        let Some((i, j)) = pairs.filter(|(i, j)| i < j).find(is_close) else { return false };
        let m = spec.build(Gf2).unwrap();
        let product = |row: usize, factor: &[usize]| {
            let mut unit = vec![0; n / 64];
            unit[row / 64] = 1 << (row % 64);
            let row = m.apply_transpose(&unit).unwrap();
            let bit = |at: usize| row[at / 64] >> (at % 64) & 1;
            let coefficient =
                |k| factor.iter().fold(0, |sum, &at| sum ^ bit(ends(i, j).1 + k - at));
            Vec::from_iter((0..32).map(coefficient))
        };
        assert_eq!(product(i, &indices[j]), product(j, &indices[i]));
        true
    };
    assert!((0..20).filter(has_pair).count() > 10);
}

#[test]
fn plans_keep_cancelling_pairs_as_rare_as_they_say() {
    for (rows, cols) in [(1 << 20, 4096), (1 << 28, 2048), (65_536, 65_536), (5000, 5000)] {
        let spec = ToeplitzLpnSpec::new(Prime32::BABY_BEAR, rows, cols, Hardness::Algorithmic, 1);
        let ToeplitzPlan { samples, weight, height, .. } = spec.unwrap().plan().unwrap();
        let chance = (cols as f64 / samples as f64).powi(2 * weight as i32 - 1);
        assert!(rows as f64 * height as f64 * weight as f64 * chance <= 0.5_f64.powi(32));
    }
    let plan = Some(ToeplitzPlan::new(28_672, 12, 1 << 20));
    let stored = ToeplitzLpnSpec::from_plan(Prime32::BABY_BEAR, 1 << 20, 4096, plan, 1).unwrap();
    assert_eq!(stored.dependency_bits().map(f64::round), Some(21.0));
}
