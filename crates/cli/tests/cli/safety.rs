//! Errors name their cause and lose nothing.

use crate::support::*;

fn with_key() -> Folder {
    let folder = Folder::new();
    folder.ok("new rotation --rows 100 --seed 1 -o key.json");
    folder
}

#[test]
fn a_late_failure_leaves_the_older_output_whole() {
    let (folder, mut xs) = (with_key(), numbers(5000 * 100));
    folder.write("out.npy", "older");
    xs[4321 * 100 + 17] = f64::NAN;
    folder.write_f64("in.npy", &[5000, 100], &xs);
    folder.fails("apply key.json in.npy -o out.npy", "row 4321, column 17");
    folder.write_f64("in.npy", &[1, 100], &[f64::MAX; 100]);
    folder.fails("apply key.json in.npy -o out.npy", "overflows f64");
    folder.write_f64("in.npy", &[1, 99], &xs[..99]);
    folder.fails("apply key.json in.npy -o out.npy", "length 99");
    assert_eq!(folder.bytes("out.npy"), b"older");
}

#[test]
fn the_output_may_replace_the_input() {
    let folder = with_key();
    folder.write_f64("in.npy", &[50, 100], &numbers(5000));
    folder.ok("apply key.json in.npy -o out.npy");
    folder.ok("apply key.json in.npy -o in.npy");
    assert!(folder.bytes("in.npy") == folder.bytes("out.npy"));
}

#[test]
fn a_key_is_replaced_only_by_force() {
    let folder = with_key();
    let key = folder.bytes("key.json");
    folder.write_f64("in.npy", &[100], &numbers(100));
    folder.fails("new goe --rows 5 -o key.json", "--force");
    folder.fails("export key.json -o key.json", "--force");
    folder.fails("project in.npy --dim 5 --save-key key.json -o out.npy", "--force");
    folder.fails("project in.npy --dim 5 --save-key same -o same", "the same file");
    folder.fails("project in.npy --dim 5 --save-key in.npy --force -o out.npy", "the input file");
    folder.fails("export key.json -o new/", "it is a folder");
    folder.fails("audit key.json --expect orthogonal", "this is a key");
    assert_eq!(folder.bytes("key.json"), key);
    folder.ok("new goe --rows 5 -o key.json --force");
    assert_ne!(folder.bytes("key.json"), key);
}

#[test]
fn damaged_keys_and_huge_sizes_are_refused() {
    let folder = with_key();
    let key = String::from_utf8(folder.bytes("key.json")).unwrap();
    folder.write("cut.json", &key[..key.len() / 2]);
    folder.fails("info cut.json", "damaged key");
    folder.write("huge.json", key.replace(": 100,", ": 268435456,"));
    folder.fails("export huge.json -o out.npy", "over the memory limit");
    folder.fails("export key.json -o out.npy --max-memory 10K", "--max-memory");
    folder.fails("new rotation --rows 268435457 -o new.json", "expected 1 to 268435456");
    folder.fails("new rotation --rows 268435456 --walk kac -o new.json", "memory limit");
    folder.fails("info missing.json", "missing.json");
}

#[test]
fn a_backend_that_the_cpu_lacks_is_an_error() {
    let folder = with_key();
    let missing = trapmat::Backend::ALL.iter().find(|backend| !backend.is_available()).unwrap();
    for name in [missing.to_string(), "mmx".into()] {
        let output =
            folder.command("info key.json").env("TRAPMAT_BACKEND", &name).output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&output.stderr).contains(&name));
    }
}

#[test]
fn a_name_that_promises_another_format_is_refused() {
    let folder = with_key();
    folder.fails("export key.json -o m.csv.zst", "cannot write .zst");
    for extension in ["h5.gz", "u8bin", "pt", "feather", "H5", "ivecs", "jsonl", "pkl"] {
        folder.fails(&format!("export key.json -o m.{extension}"), "cannot write");
    }
    folder.ok("export key.json -o m.out");
    assert_eq!(folder.read::<f64>("m.out").0, [100, 100]);
    folder.ok("export key.json -o m.gz --output-format npy");
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_behind_standard_output_keeps_its_start() {
    let folder = with_key();
    folder.write("log", "precious\n");
    for name in ["/dev/stdout", "/dev/fd/1"] {
        let log = std::fs::File::options().append(true).open(folder.path("log")).unwrap();
        let mut command = folder.command(&format!("export key.json -o {name} --output-format csv"));
        assert!(command.stdout(log).status().unwrap().success());
    }
    let log = String::from_utf8(folder.bytes("log")).unwrap();
    assert!(log.starts_with("precious\n") && log.lines().count() == 201);
}

#[test]
fn a_closed_pipe_does_not_lose_the_key() {
    let folder = Folder::new();
    folder.write_f64("in.npy", &[5000, 64], &numbers(5000 * 64));
    let mut command = folder.command("project in.npy --dim 32 --save-key key.json -o -");
    let mut child = command.stdout(std::process::Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    assert!(child.wait().unwrap().success());
    assert!(folder.ok("info key.json").contains("32 × 64"));
}

#[test]
fn an_empty_row_is_left_out_only_by_a_flag() {
    let folder = Folder::new();
    for text in ["a,b\n1.5,2.5\n,\n3.5,4.5", "y\n1.5\n\"\"\n3.5", "y\n1.5\n\n3.5\n0.5"] {
        folder.write("in.csv", text);
        folder.fails("project in.csv --dim 1 -o out.npy", "line 3 is empty");
        let run = folder.run("project in.csv --dim 1 --empty-rows skip -o out.npy");
        assert!(run.status == 0 && run.stderr.contains("the first is line 3"), "{}", run.stderr);
    }
    folder.write("b.csv", "y\n1.5\n3.5\n\n0.5");
    folder.fails("lstsq in.csv b.csv --empty-rows skip -o x.npy", "their rows may not match");
    folder.write("in.csv", "1.5,2.5\n\n# a remark\n3.5,4.5\n\n");
    folder.ok("project in.csv --dim 1 -o out.npy");
}

#[test]
fn an_audit_keeps_to_the_memory_limit() {
    let folder = Folder::new();
    folder.ok("new lpn --rows 4 --cols 4096 --field goldilocks --hardness algorithmic -o k");
    folder.ok("export k -o m.npy");
    folder.fails("audit m.npy --expect uniform --field goldilocks --max-memory 1M", "memory limit");
}

#[test]
fn bytes_after_an_array_on_a_pipe_get_a_warning() {
    let folder = Folder::new();
    folder.write_f64("in.npy", &[3, 4], &numbers(12));
    folder.write("two.npy", folder.bytes("in.npy").repeat(2));
    for (name, warns) in [("in.npy", false), ("two.npy", true)] {
        let stdin = std::fs::File::open(folder.path(name)).unwrap();
        let run = folder.command("project - --dim 2 -o out.npy").stdin(stdin).output().unwrap();
        assert!(run.status.success());
        assert_eq!(String::from_utf8_lossy(&run.stderr).contains("after the array"), warns);
    }
}
