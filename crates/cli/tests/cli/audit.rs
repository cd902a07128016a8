//! `trapmat audit`: its verdicts and exit statuses.

use crate::support::*;

#[test]
fn the_exit_status_is_the_verdict() {
    let folder = Folder::new();
    folder.ok("new rotation --rows 100 --seed 1 -o key.json");
    folder.ok("export key.json -o m.npy");
    let table = folder.ok("audit m.npy --expect orthogonal");
    assert!(
        table.contains("fourth moment") && table.contains("Passed") && !table.contains("DETECTED")
    );

    let run = folder.run("audit m.npy --expect gaussian --json");
    let json: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!((run.status, &json["detected"]), (1, &true.into()));
    let tests = json["tests"].as_array().unwrap();
    assert!(tests.iter().any(|test| test["test"] == "limit law" && test["detected"] == true));

    folder.fails("audit m.npy --expect goe", "not symmetric");
    folder.fails("audit m.npy --expect gaussian --max-memory 100K", "--max-memory");
    folder.write_f64("m.npy", &[3, 3], &numbers(9));
    folder.fails("audit m.npy --expect gaussian", "too small to judge");
    folder.write_f64("m.npy", &[10, 10, 10], &numbers(1000));
    folder.fails("audit m.npy --expect gaussian", "3 axes");
}
