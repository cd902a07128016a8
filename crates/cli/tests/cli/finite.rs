//! The commands over finite fields.

use serde_json::{Value, json};

use crate::support::{Folder, npy};

impl Folder {
    fn write_i64(&self, name: &str, shape: &[usize], entries: &[i64]) {
        let bytes: Vec<u8> = entries.iter().flat_map(|x| x.to_be_bytes()).collect();
        self.write(name, npy(">i8", false, shape, &bytes));
    }
}

fn check_products<T: npyz::Deserialize + Copy + Into<i128>>(kind: &str, field: &str, p: i128) {
    let folder = Folder::new();
    folder.ok(&format!(
        "new {kind} --rows 1100 --cols 999 --field {field} --hardness algorithmic --seed 1 -o k"
    ));
    // Where dense is the faster at this size, the planner would leave the family untested.
    let mut key: Value = serde_json::from_slice(&std::fs::read(folder.path("k")).unwrap()).unwrap();
    match (kind, p) {
        ("lpn", 2 | 5) => {
            key["spec"]["plan"] = json!([{"level": "low-rank", "rank": 200, "weight": 120}])
        }
        ("goppa", 2) => {
            key["spec"]["plan"] = json!([{"length": 1100, "dimension": 275, "width": 244}])
        }
        ("goppa", 3) => {
            key["spec"]["plan"] = json!([{"length": 1100, "dimension": 273, "width": 250}])
        }
        ("toeplitz-lpn", _) => {
            key["spec"]["plan"] = json!({"samples": 3097, "weight": 21, "height": 1100})
        }
        _ => assert_ne!(key["spec"]["plan"], json!([]), "{kind} {field}"),
    }
    folder.write("k", key.to_string());
    folder.ok("export k -o m.npy");
    let (shape, m) = folder.read::<T>("m.npy");
    assert_eq!(shape, [1100, 999]);
    for (flag, from, to, steps) in [("", 999, 1100, [999, 1]), ("--transpose", 1100, 999, [1, 999])]
    {
        let xs: Vec<i64> =
            (0..20 * from as i64).map(|i| (i * i % 1001 - 500) * 12_345_677).collect();
        folder.write_i64("x.npy", &[20, from], &xs);
        folder.ok(&format!("apply k x.npy {flag} -o y.npy"));
        let entry = |x: &[i64], i: usize| {
            let terms = (0..from).map(|j| m[i * steps[0] + j * steps[1]].into() * i128::from(x[j]));
            terms.sum::<i128>().rem_euclid(p)
        };
        let expected = xs.chunks(from).flat_map(|x| (0..to).map(move |i| entry(x, i)));
        assert!(
            folder.read::<T>("y.npy").1.into_iter().map(T::into).eq(expected),
            "{kind} {field}"
        );
    }
}

#[test]
fn apply_agrees_with_export() {
    check_products::<u8>("lpn", "2", 2);
    check_products::<u8>("goppa", "gf2", 2);
    check_products::<u32>("goppa", "3", 3);
    check_products::<u32>("quasi-cyclic", "babybear", 2_013_265_921);
    check_products::<u32>("lpn", "5", 5);
    check_products::<u32>("toeplitz-lpn", "mersenne31", 2_147_483_647);
    check_products::<u64>("lpn", "goldilocks", 0xffff_ffff_0000_0001);
}

#[test]
fn entries_that_are_no_elements_are_refused_by_place() {
    let folder = Folder::new();
    folder.ok("new lpn --rows 2 --field gf4 --hardness algorithmic -o k");
    folder.write_i64("x.npy", &[2, 2], &[0, 3, 4, 1]);
    folder.fails("apply k x.npy -o y.npy", "row 1, column 0 (counted from 0) is 4");
    folder.write_f64("x.npy", &[2], &[1.0, 0.5]);
    folder.fails("apply k x.npy -o y.npy", "column 1 (counted from 0) is 0.5, not an exact");
    folder.write_f64("x.npy", &[2], &[1.0, 3.0]);
    folder.fails("apply k x.npy --inverse -o y.npy", "real keys");
    folder.ok("apply k x.npy -o y.npy");
    assert_eq!(folder.read::<u8>("y.npy").0, [2]);
}

#[test]
fn options_that_do_not_fit_the_kind_are_refused() {
    let folder = Folder::new();
    for (options, expected) in [
        ("lpn --field 5", "--hardness"),
        ("lpn --hardness 80", "--field"),
        ("lpn --field 561 --hardness 80", "not a prime"),
        ("lpn --field 18446744073709551629 --hardness 80", "below 2^64"),
        ("lpn --field 5 --hardness 999", "1 to 256"),
        ("lpn --field 5 --hardness 80 --walk kac", "--walk"),
        ("lpn --field 5 --hardness 80 --max-memory 1K", "memory limit"),
        ("goppa --field 2 --hardness 128", "use LPN"),
        ("quasi-cyclic --field 5 --hardness algorithmic", "use goppa, or toeplitz-lpn"),
        ("gaussian --field 5", "--field"),
    ] {
        folder.fails(&format!("new {options} --rows 100 -o k"), expected);
    }
}

#[test]
fn a_hard_key_is_private_scored_and_warns_of_a_short_seed() {
    let folder = Folder::new();
    folder.write("k", "a file that everyone can read");
    let new = "new lpn --rows 65536 --field babybear --hardness 128 --force -o k";
    assert!(folder.run(&format!("{new} --seed 1")).stderr.contains("only 64 bits"));
    #[cfg(unix)]
    assert_eq!(
        std::os::unix::fs::MetadataExt::mode(&folder.path("k").metadata().unwrap()) & 0o77,
        0
    );
    folder.ok(new);
    let info: Value = serde_json::from_str(&folder.ok("info k --json")).unwrap();
    let instances = info["instances"].as_array().unwrap();
    assert_eq!([&instances[0]["samples"], &instances[0]["count"]], [65536, 65536]);
    assert!(instances.iter().all(|instance| instance["bits"].as_f64() >= Some(128.0)));
    assert!(folder.ok("info k").contains("bits by"));
}

#[test]
fn the_audit_passes_an_export_and_catches_low_rank() {
    let folder = Folder::new();
    folder.ok("new lpn --rows 300 --field gf256 --hardness algorithmic --seed 1 -o k");
    folder.ok("export k -o m.npy");
    assert!(folder.ok("audit m.npy --expect uniform --field gf256").contains("Passed"));
    folder.fails("audit m.npy --expect uniform", "--field");
    let products: Vec<i64> = (0..2500).map(|i| (i / 50 + 77) * (i % 50 + 999)).collect();
    folder.write_i64("m.npy", &[50, 50], &products);
    assert_eq!(folder.run("audit m.npy --expect uniform --field 65521").status, 1);
}

#[test]
fn a_toeplitz_key_is_private_small_and_has_one_instance() {
    let folder = Folder::new();
    let new = "new toeplitz-lpn --rows 65536 --field babybear --hardness 128 --seed 1 -o k";
    assert!(folder.run(new).stderr.contains("only 64 bits"));
    #[cfg(unix)]
    assert_eq!(
        std::os::unix::fs::MetadataExt::mode(&folder.path("k").metadata().unwrap()) & 0o77,
        0
    );
    let info: Value = serde_json::from_str(&folder.ok("info k --json")).unwrap();
    let [instance] = &info["instances"].as_array().unwrap()[..] else { panic!("{info}") };
    let samples = instance["samples"].as_u64().unwrap();
    assert_eq!([&instance["dimension"], &instance["count"]], [samples - 65536, samples * 65536]);
    assert!(
        instance["bits"].as_f64() >= Some(128.0) && info["memory_bytes"].as_u64() <= Some(64 << 20)
    );
}

#[test]
fn a_plan_for_batches_stays_dense_up_to_a_larger_size() {
    let folder = Folder::new();
    for kind in ["goppa", "toeplitz-lpn"] {
        let is_dense = |options: &str| {
            folder.ok(&format!(
                "new {kind} --field gf2 --hardness algorithmic {options} --force -o k"
            ));
            let info: Value = serde_json::from_str(&folder.ok("info k --json")).unwrap();
            info["operations"] == info["dense_operations"]
        };
        let found = ["--rows 8192", "--rows 8192 --for-batches", "--rows 131072 --for-batches"]
            .map(is_dense);
        assert_eq!(found, [false, true, false], "{kind}");
    }
}
