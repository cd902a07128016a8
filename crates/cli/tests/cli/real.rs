//! The commands on real matrices, against the library.

use trapmat::{Backend, Operator, RealSpec, TiledSpec, Walk};

use crate::support::*;

#[test]
fn apply_and_export_give_the_librarys_bits() {
    let folder = Folder::new();
    for (arguments, spec) in [
        ("rotation --rows 100", RealSpec::rotation(100, 100, 5)),
        ("orthogonal --rows 3 --cols 70", RealSpec::orthogonal(3, 70, 5)),
        ("gaussian --rows 300 --cols 70", RealSpec::gaussian(300, 70, 5)),
        ("goe --rows 9 --walk kac", RealSpec::goe(9, 5).map(|spec| spec.with_walk(Walk::Kac))),
        (
            "gaussian --rows 130 --cols 200 --walk woven",
            RealSpec::gaussian(130, 200, 5).map(|spec| spec.with_walk(Walk::Woven)),
        ),
    ] {
        let m = spec.unwrap().build::<f64>().unwrap();
        folder.ok(&format!("new {arguments} --seed 5 -o key.json --force"));
        folder.ok("export key.json -o out.npy");
        assert_eq!(folder.read::<f64>("out.npy").1, m.to_dense().unwrap().into_vec());
        let inverse = m.pseudo_inverse().unwrap();
        for (flag, map) in [("--transpose", m.transpose()), ("--inverse", inverse), ("", m)] {
            // Enough rows for several chunks.
            let xs = numbers(3000 * map.cols());
            folder.write_f64("in.npy", &[3000, map.cols()], &xs);
            folder.ok(&format!("apply key.json in.npy {flag} -o out.npy"));
            let expected = (vec![3000, map.rows() as u64], map.apply_batch(&xs).unwrap());
            assert!(folder.read::<f64>("out.npy") == expected, "{arguments} {flag}");
        }
    }
}

#[test]
fn a_projection_takes_its_walk() {
    let (folder, xs) = (Folder::new(), numbers(3 * 5000));
    folder.write_f64("in.npy", &[3, 5000], &xs);
    let stored = RealSpec::projection(200, 5000, 1).unwrap().with_walk(Walk::Woven);
    let tiled = TiledSpec::projection(200, 5000, 1).unwrap().with_walk(Walk::Woven).unwrap();
    for (flag, expected) in [
        ("", stored.build::<f64>().unwrap().apply_batch(&xs)),
        ("--tiled", tiled.build::<f64>().unwrap().apply_batch(&xs)),
    ] {
        folder.ok(&format!("project in.npy --dim 200 --seed 1 --walk woven {flag} -o out.npy"));
        assert!(folder.read::<f64>("out.npy").1 == expected.unwrap(), "{flag}");
    }
    folder.ok("new tiled-gaussian --rows 200 --cols 5000 --walk woven -o key.json");
    assert!(folder.ok("info key.json").contains("woven walk"));
    folder
        .fails("project in.npy --dim 9 --tiled --walk kac -o no.npy", "woven or the blocked walk");
}

/// A squared length is multiplied by χ²₂₀₀/200, which leaves 0.5 to 1.7 once in 10⁸ times.
#[test]
fn a_projection_keeps_lengths_and_its_key_repeats_it() {
    let (folder, xs) = (Folder::new(), numbers(10 * 1000));
    folder.write_f64("in.npy", &[10, 1000], &xs);
    folder.ok("project in.npy --dim 200 --seed 1 --save-key key.json -o out.npy");
    let square = |x: &[f64]| x.iter().map(|x| x * x).sum::<f64>();
    for (x, y) in xs.chunks(1000).zip(folder.read::<f64>("out.npy").1.chunks(200)) {
        assert!((0.5..1.7).contains(&(square(y) / square(x))));
    }
    for backend in Backend::available() {
        let mut command = folder.command("apply key.json in.npy --threads 1 -o again.npy");
        assert!(command.env("TRAPMAT_BACKEND", backend.to_string()).status().unwrap().success());
        assert!(folder.bytes("again.npy") == folder.bytes("out.npy"));
    }
    folder.ok("project in.npy --dim 200 -o again.npy");
    assert!(folder.bytes("again.npy") != folder.bytes("out.npy"));
}

#[test]
fn eps_chooses_the_dimension() {
    let folder = Folder::new();
    folder.write_f64("in.npy", &[10, 1000], &numbers(10 * 1000));
    folder.ok("project in.npy --eps 0.5 -o out.npy");
    assert_eq!(folder.read::<f64>("out.npy").0, [10, 111]);
    folder.fails(
        "project in.npy --eps 0.1 -o out.npy",
        "1974 dimensions, more than the input's 1000",
    );
    folder.fails("project in.npy --eps 1.5 -o out.npy", "between 0 and 1");
    let warning = folder.run("project in.npy --dim 1001 -o out.npy").stderr;
    assert!(warning.contains("1001") && warning.contains("1000"));
}

#[test]
fn info_describes_a_key_and_hides_its_seed() {
    let folder = Folder::new();
    folder.ok("new gaussian --rows 128 --cols 784 --seed 11259375 -o key.json");
    let (text, json) = (folder.ok("info key.json"), folder.ok("info key.json --json"));
    assert!(text.contains("128 × 784") && !(text + &json).contains("efcdab"));
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!((json["kind"].as_str(), json["cols"].as_u64()), (Some("gaussian"), Some(784)));
}
