//! What the real families allocate.

use allocation_counter::measure;
use trapmat_haar::{Backend, Direction, Operator, Options, Real, RealSpec, Walk};

/// The most bytes held at once. The counter sees one thread, so the pool has no other.
fn peak(work: impl FnOnce() + Send) -> u64 {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    pool.install(|| measure(work).bytes_max)
}

fn check_bound<T: Real>(spec: &RealSpec) {
    for backend in Backend::available() {
        let options = Options::new().with_backend(backend);
        let found = peak(|| drop(spec.build_with::<T>(&options).unwrap()));
        assert!(found <= spec.memory::<T>(), "{found} bytes on {backend}: {spec:?}");
    }
}

#[test]
fn a_spec_bounds_the_memory_of_its_matrix() {
    for n in [1, 63, 64, 65, 127, 128, 255, 257, 1009, 4096, 13696, 100_001, 1 << 18, 300_001] {
        let kac = RealSpec::goe(n.min(2000), 1).map(|spec| spec.with_walk(Walk::Kac));
        let woven = RealSpec::rotation(n, n, 1).map(|spec| spec.with_walk(Walk::Woven));
        for spec in [RealSpec::rotation(n, n, 1), RealSpec::gaussian(n, n, 1), kac, woven] {
            check_bound::<f32>(spec.as_ref().unwrap());
            check_bound::<f64>(spec.as_ref().unwrap());
        }
    }
}

#[test]
fn a_rotation_takes_under_64_bytes_a_dimension() {
    for n in [768, 4096, 65536, 1 << 20, 1 << 28] {
        assert!(RealSpec::rotation(n, n, 1).unwrap().memory::<f32>() < 64 * n as u64);
    }
}

#[test]
fn a_long_woven_rotation_takes_under_a_byte_a_dimension() {
    for n in [1 << 18, 1 << 20, 3 << 20, 1 << 28] {
        let spec = RealSpec::rotation(n, n, 1).unwrap().with_walk(Walk::Woven);
        assert!(spec.memory::<f32>() < n as u64);
    }
}

#[test]
fn a_million_dimensions_project_in_under_300_megabytes() {
    let spec = RealSpec::gaussian(1000, 1_000_000, 1).unwrap();
    let project = || drop(spec.build().unwrap().apply(&vec![1.0_f64; 1_000_000]).unwrap());
    assert!(peak(project) < 300_000_000);
}

#[test]
fn a_product_in_the_callers_buffers_allocates_nothing() {
    let woven = [1009, 1 << 16].map(|n| (Walk::Woven, n));
    for (walk, n) in
        [(Walk::Blocked, 20), (Walk::Blocked, 1009), (Walk::Kac, 100)].into_iter().chain(woven)
    {
        let m = RealSpec::gaussian(n, n, 1).unwrap().with_walk(walk).build::<f32>().unwrap();
        for m in [m.inverse().unwrap(), m] {
            let (xs, mut ys) = (vec![1.0; 20 * n], vec![0.0; 20 * n]);
            let mut scratch = vec![f32::NAN; m.scratch_len(20)];
            let apply = || m.apply_into(Direction::Forward, &xs, &mut ys, &mut scratch).unwrap();
            assert_eq!(peak(apply), 0);
            assert_eq!(ys, m.apply_batch(&xs).unwrap());
        }
    }
}

#[test]
fn a_refusal_allocates_nothing() {
    let spec = RealSpec::rotation(1 << 28, 1 << 28, 1).unwrap().with_walk(Walk::Kac);
    assert!(peak(|| assert!(spec.build::<f32>().is_err())) < 1000);
}
