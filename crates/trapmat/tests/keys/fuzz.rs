//! Damaged keys are refused, or build within the memory limit and multiply.

use serde_json::{Value, json};
use trapmat::{Key, Layout, Operator, Options, Word};
use trapmat_testkit::on_threads;

use crate::fixtures::FIXTURES;
use crate::{Visitor, vectors, visit};

const LIMIT: u64 = 1 << 20;

/// Counts the operators, and multiplies by those whose vectors are small.
struct Products(usize);

impl Visitor for Products {
    fn visit<W: Word, L: Layout<W>>(&mut self, m: &dyn Operator<W, L>, word: &dyn Fn(u64) -> W) {
        self.0 += 1;
        if m.rows().max(m.cols()) < 1 << 14 {
            let result =
                m.apply(&vectors::<W, L>(1, m.cols(), word)).and_then(|y| m.apply_transpose(&y));
            assert!(matches!(result, Ok(_) | Err(trapmat::Error::Memory { .. })), "{result:?}");
        }
    }
}

/// The path of every value inside `value`.
fn paths(value: &Value, path: String, all: &mut Vec<String>) {
    match value {
        Value::Object(fields) => {
            fields.iter().for_each(|(name, value)| paths(value, format!("{path}/{name}"), all))
        }
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(i, value)| paths(value, format!("{path}/{i}"), all))
        }
        _ => {}
    }
    all.push(path);
}

fn replacements(old: &Value) -> Vec<Value> {
    let mut all = vec![Value::Null, json!(-1), json!(1e308), json!([]), json!({}), json!("")];
    match old {
        Value::Number(number) => {
            let n = number.as_u64().unwrap_or(3);
            let near = [
                n / 2,
                n.saturating_sub(1),
                n + 1,
                2 * n,
                0,
                1,
                2,
                16,
                64,
                1 << 16,
                1 << 24,
                1 << 28,
                1 << 32,
                u64::MAX,
            ];
            all.extend(near.map(Value::from));
        }
        Value::String(_) => {
            let names = [
                "gf2",
                "3",
                "gf4",
                "7681",
                "3221225473",
                "goldilocks",
                "7^3",
                "goppa",
                "quasi-cyclic",
                "lpn",
                "real",
                "goe",
                "kac",
                "woven",
            ];
            all.extend(names.map(Value::from).into_iter().chain([json!("9".repeat(1999))]));
        }
        Value::Array(items) => all
            .extend([2, 30, 200].map(|times| items.iter().cycle().take(times).cloned().collect())),
        _ => {}
    }
    all
}

/// Every value of every fixture is replaced in turn, and then pairs of values are.
#[test]
fn no_key_panics_or_passes_the_memory_limit() {
    let (mut built, mut tried) = (Products(0), 0_usize);
    let mut check = |value: &Value| {
        tried += 1;
        let used = allocation_counter::measure(|| {
            let Ok(key) = Key::from_json(&value.to_string()) else { return };
            match &key {
                Key::Lpn(spec) => assert!(
                    spec.expected_speedup() > 0.0
                        && spec.instances().iter().all(|i| i.bits() >= 0.0)
                ),
                Key::ToeplitzLpn(spec) => {
                    assert!(
                        spec.expected_speedup() >= 0.0 && key.describe(&Options::new()).is_ok()
                    );
                }
                Key::McEliece(spec) => {
                    assert!(spec.expected_speedup() >= 0.0 && spec.operations() > 0)
                }
                _ => {}
            }
            let _ = visit(&key, &Options::new().with_max_memory(LIMIT), &mut built);
        });
        // The tables, the scratch and a product have the limit each.
        assert!(used.bytes_max < 3 * LIMIT, "{} bytes for {value}", used.bytes_max);
    };
    on_threads(1, || {
        for key in FIXTURES.iter().map(|fixture| fixture.1.parse::<Value>().unwrap()) {
            let mut all = Vec::new();
            paths(&key, String::new(), &mut all);
            let edits: Vec<_> = all
                .iter()
                .flat_map(|path| {
                    replacements(key.pointer(path).unwrap()).into_iter().map(move |new| (path, new))
                })
                .collect();
            for (i, edit) in edits.iter().enumerate() {
                let mut damaged = key.clone();
                for (path, new) in
                    [edit, &edits[(i * 7919 + 13) % edits.len()], &edits[(i * i + 5) % edits.len()]]
                {
                    damaged.pointer_mut(path).into_iter().for_each(|old| *old = new.clone());
                    check(&damaged);
                }
            }
        }
    });
    assert!(built.0 > 500 && tried > 5 * built.0, "{} of {tried} were built", built.0);
}

/// An entry of this field takes 256 bytes, so the dense matrix takes 2⁶⁴.
#[test]
fn the_size_of_a_huge_key_does_not_wrap_around() {
    let text = FIXTURES.iter().find(|fixture| fixture.0 == "toeplitz-lpn-dense").unwrap().1;
    let mut key: Value = text.parse().unwrap();
    key["spec"]["field"] = json!(format!("7{:0>615}", 1741));
    (key["spec"]["rows"], key["spec"]["cols"]) = (json!(1 << 28), json!(1 << 28));
    let Key::ToeplitzLpn(spec) = Key::from_json(&key.to_string()).unwrap() else { panic!() };
    assert_eq!(spec.memory(), u64::MAX);
}
