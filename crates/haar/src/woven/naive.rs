//! The woven walk one entry at a time, as its definition reads, and the kernels tested against it.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::Rng;
use trapmat_core::internal::{Simd, aligned};
use trapmat_core::{Backend, Direction, Options, Real, Seed};

use super::kernel::Kernel;
use super::passes::{self, Pass, ROW_UNIT, Role, Wiring, angle_scale};
use super::{LANES, SLOTS, Woven, WovenPlan, lane_mask};
use crate::draw::{self, Generator};

/// A number for each slot and lane of a group.
type Grid<T> = [[T; LANES]; SLOTS];

fn grid<T>(mut entry: impl FnMut(usize, usize) -> T) -> Grid<T> {
    std::array::from_fn(|slot| std::array::from_fn(|lane| entry(slot, lane)))
}

/// One group, with all that it multiplies by.
struct Group<T> {
    /// The entry that each slot and lane is written to, and the one that it is read from.
    targets: Grid<usize>,
    sources: Grid<usize>,
    factors_in: Grid<T>,
    /// The cosines of the first layer in the even slots, and the sines in the odd ones.
    turns: Grid<T>,
    factors_out: Grid<T>,
}

impl<T: Real> Group<T> {
    fn apply(&self, x: &mut [T], back: bool) {
        let ends = [(&self.sources, &self.factors_in), (&self.targets, &self.factors_out)];
        let ((reads, before), (writes, after)) =
            (ends[usize::from(back)], ends[usize::from(!back)]);
        let mut v = grid(|k, l| x[reads[k][l]] * before[k][l]);
        for gap in if back { [4, 2, 1] } else { [1, 2, 4] } {
            v = grid(|k, l| {
                let [c, s] = if gap == 1 {
                    [k & !1, k | 1].map(|k| self.turns[k][l])
                } else {
                    [T::from(1); 2]
                };
                let (own, other) = (c * v[k][l], s * v[k ^ gap][l]);
                if (k & gap == 0) != back { own + other } else { own - other }
            });
        }
        grid(|k, l| x[writes[k][l]] = v[k][l] * after[k][l]);
    }
}

/// A walk as the list of all its groups.
pub(crate) struct Walk<T>(Vec<Group<T>>);

/// The rows of each group of a pass.
fn rows_of<T>(pass: &Pass<T>, n: usize, leaf: usize) -> Vec<[usize; SLOTS]> {
    match &pass.wiring {
        Wiring::Leaf { groups, extra } => (0..n / leaf)
            .flat_map(|number| {
                let all = groups.iter().chain(extra.as_ref().map(|extra| &extra.rows));
                all.map(move |rows| {
                    rows.map(|row| number * leaf / LANES + usize::from(row / ROW_UNIT))
                })
            })
            .collect(),
        &Wiring::Streams { rows, shifts } => (0..n / LANES / SLOTS)
            .map(|j| {
                std::array::from_fn(|k| (j / rows * SLOTS + k) * rows + (j + shifts[k]) % rows)
            })
            .collect(),
    }
}

impl<T: Real> Walk<T> {
    /// The walk with the signs that `rng` gives, whatever its determinant.
    pub(crate) fn with_signs_from(
        plan: &WovenPlan,
        n: usize,
        seed: &Seed,
        rng: &mut Generator,
    ) -> Self {
        let mut bytes = |count: usize| -> Vec<u8> {
            (0..count.div_ceil(8)).flat_map(|_| rng.next_u64().to_le_bytes()).collect()
        };
        let (pool, count, one) = (bytes(128), plan.total_passes(), T::from(1));
        let windows: Vec<_> = (0..count + 2).map(|_| bytes(plan.groups_per_pass(n))).collect();
        let sign = |window: u8, row: usize, lane: usize| {
            let bit = (usize::from(window) + row) % 64 * LANES + lane;
            if pool[bit / 8] >> (bit % 8) & 1 == 1 { -one } else { one }
        };
        let mut groups = Vec::new();
        for (time, pass) in passes::sample::<T>(plan, n, seed).iter().enumerate() {
            let shrink =
                if pass.role == Role::Angles { 0.5 / angle_scale(plan) } else { 0.125_f64.sqrt() };
            let mut factors = vec![one; n];
            for (number, rows) in rows_of(pass, n, plan.leaf(n)).into_iter().enumerate() {
                let entry = |k: usize, l: usize| match rows[k] * LANES + l {
                    i if i < n => i,
                    i => i - LANES,
                };
                let outer = |role, list: usize, k, l| {
                    if pass.role == role { sign(windows[list][number], k, l) } else { one }
                };
                let sources = grid(|k, l| entry(k, l ^ lane_mask(time % 2 == 0, k)));
                groups.push(Group {
                    targets: grid(entry),
                    sources,
                    factors_in: grid(|k, l| {
                        outer(Role::First, count, k, l) * factors[sources[k][l]]
                    }),
                    turns: match &pass.angles {
                        Some(angles) => angles.0,
                        None => grid(|k, l| {
                            if k % 2 == 0 { one } else { sign(windows[time][number], k / 2, l) }
                        }),
                    },
                    factors_out: grid(|k, l| outer(Role::Last, count + 1, k, l)),
                });
                grid(|k, l| factors[entry(k, l)] = T::from_f64(shrink));
            }
        }
        Self(groups)
    }

    fn sample(plan: &WovenPlan, n: usize, seed: &Seed, negative: bool) -> Self {
        let mut walk = Self::with_signs_from(plan, n, seed, &mut draw::generator(seed, "signs", 0));
        let factors = walk.0.iter().flat_map(|group| [&group.factors_in, &group.factors_out]);
        if (factors.flatten().flatten().filter(|&&x| x < T::from(0)).count() % 2 == 1) != negative {
            walk.0[0].factors_in[0][0] = -walk.0[0].factors_in[0][0];
        }
        walk
    }

    pub(crate) fn apply(&self, x: &mut [T], back: bool) {
        match back {
            true => self.0.iter().rev().for_each(|group| group.apply(x, true)),
            false => self.0.iter().for_each(|group| group.apply(x, false)),
        }
    }
}

/// Every kernel gives the bits of the definition, on aligned and unaligned slices and with dirty scratch.
fn check<T: Real>(plan: &WovenPlan, n: usize, seed: u64, magnitude: f64) {
    let (negative, offset, seed) = (seed.is_multiple_of(3), seed as usize % 16, Seed::from(seed));
    let mut rng = draw::generator(&seed, "input", 0);
    let x: Vec<T> =
        (0..offset + n).map(|_| T::from_f64(magnitude * draw::normal(&mut rng))).collect();
    let bits = |x: &[T]| x.iter().map(|x| x.to_f64().to_bits()).collect::<Vec<_>>();
    let native = Backend::available().map(|backend| {
        (
            backend.to_string(),
            Kernel::choose(Simd::new(&Options::new().with_backend(backend)).unwrap()),
        )
    });
    let kernels: Vec<_> =
        native.chain(Kernel::emulated().map(|(name, kernels)| (name.into(), kernels))).collect();
    let definition = Walk::sample(plan, n, &seed, negative);
    let mut walk = Woven::<T>::sample(plan, n, &seed, negative, Simd::PORTABLE);
    for direction in [Direction::Forward, Direction::Transpose] {
        let mut expected = x[offset..].to_vec();
        definition.apply(&mut expected, direction == Direction::Transpose);
        for (name, kernels) in &kernels {
            walk.kernels = *kernels;
            // An output on a cache line may serve as the work buffer.
            for (shift, parallel) in [(0, false), (1 + offset % 7, true)] {
                let mut y = vec![T::from_f64(f64::NAN); n + 32];
                let y = &mut aligned(&mut y, shift + n).0[shift..];
                let scratch =
                    &mut vec![T::from_f64(f64::NAN); offset + walk.scratch_len()][offset..];
                walk.apply(direction, walk.signs(), (&x[offset..], 0), y, scratch, parallel);
                assert!(bits(y) == bits(&expected), "{name}, {direction:?}, n = {n}, {plan:?}");
            }
        }
    }
}

#[test]
fn default_plans_follow_the_definition() {
    let long = [13_696, 16_384, 40_001, 65_536, 67 << 10, 1 << 18];
    for n in (128..=400).chain([768, 1000, 1024, 2056, 4096, 8192]).chain(long) {
        let plan = WovenPlan::default_for(n).unwrap();
        check::<f32>(&plan, n, n as u64, 1.0);
        check::<f64>(&plan, n, n as u64, 1.0);
    }
}

#[test]
fn the_largest_leaves_follow_the_definition() {
    for n in [(1 << 17) - 1, 1 << 17] {
        check::<f32>(&WovenPlan { levels: 0, passes: 4, angles: true }, n, 1, 1.0);
    }
}

#[test]
fn subnormal_numbers_and_zeros_round_alike_on_every_backend() {
    for n in [200, 512, 1009] {
        let plan = WovenPlan::default_for(n).unwrap();
        check::<f32>(&plan, n, 0, 1e-38);
        check::<f64>(&plan, n, 0, 1e-308);
        check::<f32>(&plan, n, 0, 0.0);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_valid_plan_follows_the_definition(
        (levels, n, passes) in prop_oneof![
            (Just(0), 128..3000_usize, 4..=24_u32),
            (Just(1), (8..40_usize).prop_map(|rows| rows << 7), 1..8_u32),
            (Just(2), (8..18_usize).prop_map(|rows| rows << 10), 1..4_u32),
        ],
        angles: bool,
        seed: u64,
    ) {
        let plan = WovenPlan { levels, passes, angles };
        check::<f32>(&plan, n, seed, 1.0);
        check::<f64>(&plan, n, seed, 1.0);
    }
}
