//! The planner's promises, and what a spec refuses.

use trapmat_lpn::LpnLevel::{Blocks, LowRank};
use trapmat_lpn::{
    Error, FieldId, Gf2, Hardness, LpnPlan, LpnSpec, Options, Prime32, Request, Seed,
    ToeplitzLpnSpec, ToeplitzPlan,
};

const BEAR: Prime32 = Prime32::BABY_BEAR;

#[test]
fn every_level_is_as_hard_as_asked() {
    for field in
        ["gf2", "gf4", "3", "babybear", "goldilocks"].map(|name| name.parse::<FieldId>().unwrap())
    {
        for (rows, cols) in [(1 << 17, 1 << 17), (50_001, 1_000_000)] {
            let instances = |hardness| {
                let spec =
                    LpnSpec::new(field.clone(), rows, cols, hardness, Seed::from_bytes([9; 32]))
                        .unwrap();
                assert!(spec.expected_speedup() > 1.0, "{spec:?}");
                spec.instances()
            };
            assert!(instances(Hardness::Bits(100)).iter().all(|instance| instance.bits() >= 100.0));
            let few = (rows == cols).then_some(Hardness::Bits(45));
            for instance in few.into_iter().chain([Hardness::Algorithmic]).flat_map(instances) {
                let (n, k) = (instance.samples() as f64, instance.dimension() as f64);
                let misses = (0..instance.weight()).map(|i| (n - k - i as f64) / (n - i as f64));
                assert!(misses.product::<f64>() <= 0.5_f64.powi(32), "{instance:?}");
            }
        }
    }
}

#[test]
fn a_few_bits_get_the_algorithmic_plan() {
    let plan =
        |hardness| LpnSpec::new(BEAR, 16384, 16384, hardness, Seed::from_bytes([9; 32])).unwrap();
    assert_eq!(plan(Hardness::Bits(20)), plan(Hardness::Algorithmic));
}

#[test]
fn small_and_thin_matrices_are_dense() {
    for (rows, cols) in [(1, 1), (100, 100), (1 << 28, 8)] {
        assert!(LpnSpec::new(BEAR, rows, cols, Hardness::Algorithmic, 1).unwrap().is_dense());
    }
    assert_eq!(
        LpnPlan::base(BEAR, 1 << 16, 1 << 16, Hardness::Algorithmic).unwrap().levels().len(),
        1
    );
}

/// Side `n` has `2n/k` blocks of side `k` under it, where a sum without the 2 would have `n/k`.
#[test]
fn each_level_of_square_blocks_doubles_the_rows() {
    let plan = LpnPlan::square_blocks(1 << 16, 0.5, 0.5, 3).unwrap();
    let instances = LpnSpec::from_plan(Gf2, 1 << 16, 1 << 16, plan, 0).unwrap().instances();
    let sizes: Vec<_> =
        instances.iter().map(|i| (i.samples(), i.weight(), i.count() >> 16)).collect();
    assert_eq!(sizes, [(1 << 16, 4096, 1), (256, 64, 2), (16, 8, 4)]);
}

#[test]
fn four_times_the_size_takes_at_most_six_times_the_memory() {
    for hardness in [Hardness::Algorithmic, Hardness::Bits(128)] {
        let memory =
            |n| LpnSpec::new(BEAR, n, n, hardness, Seed::from_bytes([9; 32])).unwrap().memory();
        assert!(memory(1 << 18) <= 6 * memory(1 << 16));
    }
}

#[test]
fn bad_requests_are_refused_by_name() {
    let name = |result: Result<LpnSpec, Error>| match result {
        Err(Error::Parameter { name, .. }) => name,
        other => panic!("{other:?}"),
    };
    assert_eq!(name(LpnSpec::new(BEAR, 9, 9, Hardness::Bits(128), u64::MAX)), "seed");
    assert_eq!(
        name(LpnSpec::new(BEAR, 9, 9, Hardness::Bits(257), Seed::from_bytes([9; 32]))),
        "hardness"
    );
    let planned =
        |levels: &[_]| name(LpnSpec::from_plan(BEAR, 20, 10, LpnPlan::from_levels(levels), 0));
    assert_eq!(planned(&[LowRank { rank: 10, weight: 1 }]), "rank");
    assert_eq!(planned(&[LowRank { rank: 5, weight: 0 }]), "weight");
    assert_eq!(planned(&[LowRank { rank: 5, weight: 5 }, Blocks { size: 6 }]), "size");
    assert_eq!(planned(&[Blocks { size: 1 }; 65]), "plan");
    assert!(LpnPlan::square_blocks(100, f64::NAN, 0.5, 1).is_err());
    assert!(LpnSpec::new(BEAR, usize::MAX, 2, Hardness::Algorithmic, 0).is_err());
    let spec = LpnSpec::new(BEAR, 9, 9, Hardness::Algorithmic, 0).unwrap();
    assert!(spec.build(Prime32::MERSENNE_31).is_err());
}

#[test]
fn a_plan_for_batches_refuses_a_short_seed() {
    let request = Request::new(BEAR, 9000, 9000, Hardness::Bits(128)).for_batches();
    let errors = [LpnSpec::planned(&request, 7).err(), ToeplitzLpnSpec::planned(&request, 7).err()];
    assert!(
        errors.iter().all(|error| matches!(error, Some(Error::Parameter { name: "seed", .. })))
    );
}

#[test]
#[allow(deprecated)]
fn the_older_names_choose_the_same_plans() {
    let (n, easy) = (9000, Hardness::Algorithmic);
    let one = Request::new(Gf2, n, n, easy);
    let many = one.clone().for_batches();
    let lpn = |request| LpnSpec::planned(request, 1).map(|spec| spec.plan().clone());
    assert_eq!(LpnPlan::new(Gf2, n, n, easy), lpn(&one));
    assert_eq!(LpnPlan::for_batches(Gf2, n, n, easy), lpn(&many));
    let toeplitz = |request| ToeplitzLpnSpec::planned(request, 1).map(|spec| spec.plan());
    assert_eq!(ToeplitzPlan::choose(Gf2, n, n, easy), toeplitz(&one));
    assert_eq!(ToeplitzPlan::for_batches(Gf2, n, n, easy), toeplitz(&many));
    assert!(lpn(&one) != lpn(&many) && toeplitz(&one) != toeplitz(&many));
}

#[test]
fn a_plan_over_the_limit_allocates_no_table() {
    let doubling: Vec<_> = (0..60).map(|i| LowRank { rank: 99 - i, weight: 1 }).collect();
    for (n, levels) in [(1 << 28, vec![]), (1 << 28, vec![Blocks { size: 1 }]), (100, doubling)] {
        let spec = LpnSpec::from_plan(Gf2, n, n, LpnPlan::from_levels(levels), 0).unwrap();
        let used = allocation_counter::measure(|| {
            assert!(matches!(spec.build(Gf2), Err(Error::Memory { .. })));
        });
        assert!(used.bytes_max < 1 << 20);
    }
}

#[test]
fn the_stated_memory_bounds_what_is_built() {
    let plans = [
        LpnSpec::new(BEAR, 3000, 2000, Hardness::Algorithmic, 0).map(|spec| spec.plan().clone()),
        LpnPlan::square_blocks(2000, 0.4, 0.9, 3),
    ];
    for plan in plans {
        let spec = LpnSpec::from_plan(BEAR, 3000, 2000, plan.unwrap(), 0).unwrap();
        let options = Options::new().with_max_memory(spec.memory());
        let build = || drop(spec.build_with(BEAR, &options).unwrap());
        let used = trapmat_testkit::on_threads(1, || allocation_counter::measure(build)).bytes_max;
        assert!(spec.memory() / 3 < used && used <= spec.memory(), "{used} of {}", spec.memory());
    }
}
