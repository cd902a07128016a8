//! The bits of every kind of product. Users store sizes and seeds, so these must never change.

use sha2::{Digest, Sha256};
use trapmat_haar::{
    Backend, Operator, Options, Real, RealMatrix, RealSpec, TiledSpec, Walk, WalkPlan,
};

use crate::support::*;

/// The first four bytes of a hash over every kind, both types and three maps.
const GOLDEN: &[(Walk, usize, usize, &str)] = &[
    (Walk::Blocked, 1, 1, "3d490885"),
    (Walk::Blocked, 63, 63, "e99d1aad"),
    (Walk::Blocked, 64, 64, "193dc849"),
    (Walk::Blocked, 129, 129, "ca546fa0"),
    (Walk::Blocked, 128, 784, "99d72062"),
    (Walk::Blocked, 1009, 40, "65ca5a74"),
    (Walk::Blocked, 4096, 4096, "c9fdbebf"),
    (Walk::Blocked, 13696, 13696, "42bde427"),
    (Walk::Blocked, 100, 300_001, "aed6ff4d"),
    (Walk::Kac, 2, 2, "57c3828c"),
    (Walk::Kac, 300, 300, "d87934d7"),
    (Walk::Kac, 50, 2056, "81926226"),
    (Walk::Woven, 128, 128, "ece5bac9"),
    (Walk::Woven, 129, 129, "dddd981b"),
    (Walk::Woven, 143, 1000, "fce51979"),
    (Walk::Woven, 1024, 1025, "56566d51"),
    (Walk::Woven, 8193, 768, "71b29a63"),
    (Walk::Woven, 65536, 65537, "ee134801"),
    (Walk::Woven, 200, 66560, "7bf1c593"),
    (Walk::Woven, 65664, 127, "0ba769be"),
    (Walk::Woven, 1 << 18, 256, "b255cfa7"),
    (Walk::Woven, 3, 1 << 20, "987abe75"),
    (Walk::Woven, 100, 300_001, "aed6ff4d"),
];

fn absorb<T: Real>(hash: &mut Sha256, spec: &RealSpec, options: &Options) {
    let m = spec.build_with::<T>(options).unwrap();
    for map in [m.transpose(), m.pseudo_inverse().unwrap(), m] {
        let y = map.apply(&vector(map.cols(), 0)).unwrap();
        y.iter().for_each(|y| hash.update(y.to_f64().to_le_bytes()));
    }
}

fn pool(threads: usize) -> rayon::ThreadPool {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap()
}

#[test]
fn products_keep_their_bits_on_every_backend() {
    for (i, backend) in Backend::available().enumerate() {
        println!("backend {backend}");
        let options = Options::new().with_backend(backend);
        let hashed = |&(walk, rows, cols, _): &(Walk, usize, usize, &str)| {
            let mut hash = Sha256::new();
            for spec in every_kind(rows, cols, 2026).into_iter().map(|spec| spec.with_walk(walk)) {
                absorb::<f32>(&mut hash, &spec, &options);
                absorb::<f64>(&mut hash, &spec, &options);
            }
            format!("{:x}", hash.finalize())[..8].to_owned()
        };
        let found: Vec<String> = pool(1 + 2 * i).install(|| GOLDEN.iter().map(hashed).collect());
        assert_eq!(found, GOLDEN.iter().map(|row| row.3).collect::<Vec<_>>(), "{backend}");
    }
}

/// The rows, the first column and the number of columns, with a hash over both types and directions.
const GOLDEN_TILED: &[(usize, usize, usize, &str)] = &[
    (1, 0, 1, "901759c5"),
    (40, 0, 30_000, "17d074ce"),
    (300, (1 << 40) - 50_001, 50_001, "146ed8dd"),
    (4096, 0, 200_000, "1d095ea6"),
    (20_000, 300_000, 40_000, "eb9a9705"),
];

/// The same on the woven walk.
const GOLDEN_TILED_WOVEN: &[(usize, usize, usize, &str)] = &[
    (1, 0, 1, "84f64d79"),
    (40, 0, 30_000, "eb7e4004"),
    (700, (1 << 40) - 50_001, 50_001, "2decfce6"),
    (4096, 0, 200_000, "583e2c56"),
    (20_000, 300_000, 40_000, "a683afe3"),
];

#[test]
fn tiled_products_keep_their_bits_on_every_backend() {
    fn absorb<T: Real>(hash: &mut Sha256, spec: &TiledSpec, options: &Options) {
        let m = spec.build_with::<T>(options).unwrap();
        let ys = [m.apply(&vector(m.cols(), 0)), m.apply_transpose(&vector(m.rows(), 0))];
        ys.into_iter().flat_map(Result::unwrap).for_each(|y| hash.update(y.to_f64().to_le_bytes()));
    }
    let walks = [(Walk::Blocked, GOLDEN_TILED), (Walk::Woven, GOLDEN_TILED_WOVEN)];
    for ((i, backend), (walk, golden)) in
        Backend::available().enumerate().flat_map(|b| walks.map(|walk| (b, walk)))
    {
        let options = Options::new().with_backend(backend);
        let hashed = |&(rows, first, cols, _): &(usize, usize, usize, &str)| {
            let whole =
                TiledSpec::projection(rows, first + cols, 2026).unwrap().with_walk(walk).unwrap();
            let (spec, mut hash) = (whole.columns(first..first + cols).unwrap(), Sha256::new());
            absorb::<f32>(&mut hash, &spec, &options);
            absorb::<f64>(&mut hash, &spec, &options);
            format!("{:x}", hash.finalize())[..8].to_owned()
        };
        let found: Vec<String> = pool(1 + 2 * i).install(|| golden.iter().map(hashed).collect());
        assert_eq!(found, golden.iter().map(|row| row.3).collect::<Vec<_>>(), "{backend}");
    }
}

/// The levels and passes that a size has are as much a part of its matrix as its bits are.
#[test]
fn the_woven_walk_keeps_its_plans() {
    for (sizes, levels, passes) in [
        (&[128, 1024][..], 0, 9),
        (&[1025, 8192], 0, 10),
        (&[8193, 65536], 0, 11),
        (&[65537, 131_071], 0, 12),
        (&[513 << 7, 8191 << 7], 1, 6),
        (&[65 << 10, 1 << 19, 1023 << 10], 2, 5),
        (&[1025 << 10, 8191 << 10], 2, 6),
        (&[65 << 13, 1 << 22], 3, 4),
        (&[513 << 13], 3, 5),
        (&[1 << 23, 1 << 25], 4, 4),
        (&[1 << 28], 5, 4),
    ] {
        assert!(
            sizes.iter().all(|&n| Walk::Woven.plan(n) == WalkPlan::woven(levels, passes)),
            "{sizes:?}"
        );
    }
    for n in [1, 127, 131_073, 8193 << 7] {
        assert_eq!(Walk::Woven.plan(n), Walk::Blocked.plan(n));
    }
}

#[test]
fn batch_size_and_threads_change_no_bit() {
    let cases = Backend::available().flat_map(|b| WALKS.map(|walk| (walk, b)));
    for ((walk, backend), (rows, cols)) in
        cases.flat_map(|case| [(case, (70, 333)), (case, (64, 37))])
    {
        let spec = RealSpec::gaussian(rows, cols, 1).unwrap().with_walk(walk);
        let m: RealMatrix<f32> = spec.build_with(&Options::new().with_backend(backend)).unwrap();
        let bare = RealSpec::rotation(cols.min(64), cols.min(64), 1).unwrap().with_walk(walk);
        let [small, least] = [bare, RealSpec::rotation(64, 64, 1).unwrap()]
            .map(|spec| spec.build_with(&Options::new().with_backend(backend)).unwrap());
        for map in [m.transpose(), m.pseudo_inverse().unwrap(), m, small, least.transpose(), least]
        {
            let xs = vector(300 * map.cols(), 1);
            let ys: Vec<f32> = xs.chunks(map.cols()).flat_map(|x| map.apply(x).unwrap()).collect();
            for (count, threads) in [(2, 1), (3, 1), (17, 2), (300, 1), (300, 3)] {
                let batch = pool(threads).install(|| map.apply_batch(&xs[..count * map.cols()]));
                assert!(batch.unwrap() == ys[..count * map.rows()]);
            }
        }
    }
}

#[test]
fn threads_that_divide_one_long_vector_change_no_bit() {
    let cases = [
        (Walk::Blocked, 1 << 18),
        (Walk::Blocked, 300_001),
        (Walk::Woven, 1 << 18),
        (Walk::Woven, 3 << 20),
    ];
    for ((walk, n), backend) in Backend::available().flat_map(|b| cases.map(|case| (case, b))) {
        let spec = RealSpec::rotation(n, n, 1).unwrap().with_walk(walk);
        let m: RealMatrix<f32> = spec.build_with(&Options::new().with_backend(backend)).unwrap();
        for map in [m.transpose(), m] {
            let (x, mut y) = (vector(n, 0), vec![0.0; n]);
            map.apply_into(
                trapmat_haar::Direction::Forward,
                &x,
                &mut y,
                &mut vec![0.0; map.scratch_len(1)],
            )
            .unwrap();
            assert!(pool(3).install(|| map.apply(&x)).unwrap() == y);
        }
    }
}
