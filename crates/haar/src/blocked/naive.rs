//! The blocked walk one entry at a time, as its definition reads, and the kernels tested against it.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use trapmat_core::internal::{Simd, aligned};
use trapmat_core::{Backend, Direction, Options, Real, Seed};

use super::Group;
use super::groups::{self, Sweep};
use super::plan::lanes;
use super::{Blocked, BlockedPlan, SLOTS, source_lane};
use crate::draw;

type Rows<T> = [Vec<T>; SLOTS];

/// One layer between slots `gap` apart. `angles` are those of the whole layer, if it has them.
fn layer<T: Real>(rows: &mut Rows<T>, gap: usize, angles: Option<&[[T; 2]]>, back: bool) {
    let lanes = rows[0].len();
    for (low, lane) in
        (0..SLOTS * lanes).map(|i| (i / lanes, i % lanes)).filter(|(k, _)| k & gap == 0)
    {
        let (a, b) = (rows[low][lane], rows[low + gap][lane]);
        (rows[low][lane], rows[low + gap][lane]) = match angles.map(|all| all[low * lanes + lane]) {
            None => (a + b, a - b),
            Some([c, s]) if back => (c * a - s * b, c * b + s * a),
            Some([c, s]) => (c * a + s * b, c * b - s * a),
        };
    }
}

fn apply_group<T: Real>(
    x: &mut [T],
    group: &Group,
    angles: Option<&[[T; 2]]>,
    scale: T,
    back: bool,
) {
    let lanes = lanes(x.len());
    let plain = |slot: usize, lane: usize| group.rows[slot] as usize + lane;
    let shuffled = |slot: usize, lane: usize| plain(slot, source_lane(slot, lane) % lanes);
    let factor =
        |slot: usize, lane: usize| if group.signs[slot] >> lane & 1 == 1 { -scale } else { scale };
    let read = |slot, lane| {
        if back { x[plain(slot, lane)] } else { x[shuffled(slot, lane)] * factor(slot, lane) }
    };
    let mut rows: Rows<T> =
        std::array::from_fn(|slot| (0..lanes).map(|lane| read(slot, lane)).collect());
    for gap in if back { [8, 4, 2, 1] } else { [1, 2, 4, 8] } {
        layer(&mut rows, gap, angles.filter(|_| gap == 8), back);
    }
    for (slot, row) in rows.iter().enumerate() {
        for (lane, &entry) in row.iter().enumerate() {
            if back {
                x[shuffled(slot, lane)] = entry * factor(slot, lane);
            } else {
                x[plain(slot, lane)] = entry;
            }
        }
    }
}

/// A walk as it was drawn.
pub(crate) struct Walk<T> {
    sweeps: Vec<Sweep<T>>,
    /// Whether each entry is negated after the last pass.
    last: Vec<bool>,
    defers_scale: bool,
}

impl<T: Real> Walk<T> {
    pub(crate) fn sample(plan: &BlockedPlan, n: usize, seed: &Seed) -> Self {
        let (sweeps, last) = groups::sample::<T>(plan, n, seed, false);
        Self {
            sweeps,
            last: (0..n).map(|i| last.get(i, 1) == 1).collect(),
            defers_scale: plan.defers_scale(n),
        }
    }

    /// Draws new signs for each group, and then for the rows of each group that is their last.
    pub(crate) fn with_signs_from(mut self, rng: &mut draw::Generator) -> Self {
        let mut all: Vec<_> = self.sweeps.iter_mut().flat_map(|sweep| &mut sweep.groups).collect();
        all.iter_mut().for_each(|group| group.signs = groups::draw_signs(rng));
        let mut seen = std::collections::HashSet::new();
        let is_last = |group: &&&mut Group| group.rows.map(|row| seen.insert(row)) == [true; SLOTS];
        for group in all.iter().rev().filter(is_last).collect::<Vec<_>>().into_iter().rev() {
            for (row, signs) in group.rows.into_iter().zip(groups::draw_signs(rng)) {
                (0..16).for_each(|lane| self.last[row as usize + lane] = signs >> lane & 1 == 1);
            }
        }
        self
    }

    pub(crate) fn apply(&self, x: &mut [T], back: bool) {
        let mut steps = Vec::new();
        for sweep in &self.sweeps {
            let mut angles = sweep.angles.chunks(SLOTS / 2 * lanes(x.len()));
            steps.extend(
                sweep.groups.iter().map(|g| (g, g.has_angles.then(|| angles.next().unwrap()))),
            );
        }
        let last_signs =
            |x: &mut [T]| (0..x.len()).filter(|&i| self.last[i]).for_each(|i| x[i] = -x[i]);
        if back {
            steps.reverse();
            last_signs(x);
        }
        for (group, angles) in steps {
            let scale = if angles.is_some() || self.defers_scale { 1.0 } else { 0.25 };
            apply_group(x, group, angles, T::from_f64(scale), back);
        }
        if !back {
            last_signs(x);
        }
    }
}

/// Every backend gives the bits of the definition, on aligned and unaligned slices and with dirty scratch.
fn check<T: Real>(plan: &BlockedPlan, n: usize, seed: u64, magnitude: f64) {
    let (seed, offset) = (Seed::from(seed), seed as usize % 16);
    let mut rng = draw::generator(&seed, "input", 0);
    let x: Vec<T> =
        (0..offset + n).map(|_| T::from_f64(magnitude * draw::normal(&mut rng))).collect();
    let bits = |x: &[T]| x.iter().map(|x| x.to_f64().to_bits()).collect::<Vec<_>>();
    for direction in [Direction::Forward, Direction::Transpose] {
        let mut expected = x[offset..].to_vec();
        Walk::sample(plan, n, &seed).apply(&mut expected, direction == Direction::Transpose);
        for backend in Backend::available() {
            let simd = Simd::new(&Options::new().with_backend(backend)).unwrap();
            let walk = Blocked::<T>::sample(plan, n, &seed, false, simd);
            // An output on a cache line may serve as the work buffer.
            for shift in [0, 1 + offset % 7] {
                let mut y = vec![T::from_f64(f64::NAN); n + 32];
                let y = &mut aligned(&mut y, shift + n).0[shift..];
                let mut scratch = vec![T::from_f64(f64::NAN); offset + walk.scratch_len()];
                walk.apply(direction, (&x[offset..], 0), y, &mut scratch[offset..]);
                assert!(bits(y) == bits(&expected), "{backend}, {direction:?}, n = {n}");
            }
        }
    }
}

#[test]
fn default_plans_follow_the_definition() {
    for n in (64..=300).chain([511, 512, 513, 776, 1009, 2056, 4096, 8192, 13696, 40_001]) {
        let plan = BlockedPlan::new(n, BlockedPlan::default_passes(n));
        check::<f32>(&plan, n, n as u64, 1.0);
        check::<f64>(&plan, n, n as u64, 1.0);
    }
}

#[test]
fn subnormal_numbers_round_alike_on_every_backend() {
    for n in [200, 512, 1009] {
        check::<f32>(&BlockedPlan::new(n, 7), n, 0, 1e-38);
        check::<f64>(&BlockedPlan::new(n, 7), n, 0, 1e-308);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_valid_plan_follows_the_definition(
        n in prop_oneof![64..3000_usize, (1..12_usize).prop_map(|groups| 256 * groups)],
        passes in 1..10_u32,
        angle_mask: u32,
        groups in 2..6_u32,
        block_passes in 1..4_u32,
        seed: u64,
    ) {
        let angle_passes = (0..passes).filter(|pass| angle_mask >> pass & 1 == 1).collect();
        let plan = BlockedPlan { passes, angle_passes, block: 256 * groups, block_passes };
        plan.validate(n).unwrap();
        check::<f32>(&plan, n, seed, 1.0);
        check::<f64>(&plan, n, seed, 1.0);
    }
}

#[test]
fn each_lane_reads_every_lane() {
    for lane in 0..16 {
        assert_eq!(
            (0..SLOTS).fold(0_u32, |seen, slot| seen | 1 << source_lane(slot, lane)),
            0xffff
        );
    }
}
