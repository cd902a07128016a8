//! `trapmat info`. It builds nothing, and never prints the seed.

use std::path::PathBuf;

use anyhow::Result;
use indicatif::{HumanBytes, HumanCount};
use serde_json::{Map, Value, json};
use trapmat::{Backend, Key, LpnLevel, LpnSpec, McElieceLevel, McElieceSpec, Options, RealSpec};

use super::print;
use crate::field_spec::FieldSpec;
use crate::key_file;

#[derive(clap::Args)]
pub struct Arguments {
    /// The key file
    key: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// The same facts for people and for programs.
#[derive(Default)]
struct Facts {
    text: String,
    json: Map<String, Value>,
}

impl Facts {
    fn line(&mut self, label: &str, text: impl std::fmt::Display) {
        self.text += &format!("{label:<12}{text}\n");
    }

    fn set(&mut self, name: &str, value: impl Into<Value>) {
        self.json.insert(name.into(), value.into());
    }

    fn both(&mut self, name: &str, text: impl ToString) {
        self.line(name, text.to_string());
        self.set(name, text.to_string());
    }

    fn head(&mut self, family: &str, kind: impl ToString, (rows, cols): (usize, usize)) {
        self.set("family", family);
        self.both("kind", kind);
        self.line("shape", format_args!("{rows} × {cols}"));
        self.set("rows", rows);
        self.set("cols", cols);
    }

    fn operations(&mut self, ours: u64, (rows, cols): (usize, usize)) {
        let dense = 2 * rows as u64 * cols as u64;
        self.line(
            "operations",
            format_args!("{} a vector; dense takes {}", HumanCount(ours), HumanCount(dense)),
        );
        self.set("operations", ours);
        self.set("dense_operations", dense);
    }

    fn real(&mut self, spec: &RealSpec) {
        let (shape, single, double) =
            ((spec.rows(), spec.cols()), spec.memory::<f32>(), spec.memory::<f64>());
        self.head("real", spec.kind(), shape);
        self.line("scale", spec.scale());
        self.set("scale", spec.scale());
        spec.walks()
            .for_each(|(n, plan)| self.line("walk", format_args!("{plan}, in {n} dimensions")));
        self.set(
            "walks",
            Value::from_iter(spec.walks().map(|(n, plan)| json!({ "dimension": n, "plan": plan }))),
        );
        self.line(
            "memory",
            format_args!("at most {} in f32, {} in f64", HumanBytes(single), HumanBytes(double)),
        );
        self.set("memory_bytes", double);
        self.set("memory_bytes_f32", single);
        self.operations(spec.operations(), shape);
    }

    fn finite(&mut self, spec: &FieldSpec) {
        match spec {
            FieldSpec::Lpn(lpn) => self.lpn(lpn),
            FieldSpec::McEliece(mceliece) => self.mceliece(mceliece),
        }
        self.line("memory", format_args!("at most {}", HumanBytes(spec.memory())));
        self.set("memory_bytes", spec.memory());
        self.operations(spec.operations(), spec.shape());
        self.line(
            "speed-up",
            format_args!("about {:.1}× over dense, by a model", spec.expected_speedup()),
        );
        self.set("expected_speedup", spec.expected_speedup());
    }

    fn mceliece(&mut self, spec: &McElieceSpec) {
        self.head("mceliece", spec.code(), (spec.rows(), spec.cols()));
        self.both("field", spec.field());
        self.both("hardness", "at most algorithmic");
        for McElieceLevel { length, dimension, width, .. } in spec.plan() {
            self.line(
                "level",
                format_args!("blocks of {length} × {width}, from codes of dimension {dimension}"),
            );
        }
        self.line("level", "dense");
        self.set("plan", json!(spec.plan()));
    }

    fn lpn(&mut self, spec: &LpnSpec) {
        self.head("lpn", "lpn", (spec.rows(), spec.cols()));
        self.both("field", spec.field());
        let (mut instances, mut scored) = (spec.instances().into_iter(), Vec::new());
        for level in spec.plan().levels() {
            if let LpnLevel::Blocks { size } = level {
                self.line("level", format_args!("blocks of {size} × {size}"));
            } else if let Some(instance) = instances.next() {
                let (n, k, w, count) =
                    (instance.samples(), instance.dimension(), instance.weight(), instance.count());
                let (bits, attack) = (instance.bits(), instance.cheapest_attack().to_string());
                self.line(
                    "level",
                    format_args!(
                        "rank {k}, noise {w} in {n}, {count} instances; {bits:.1} bits by {attack}"
                    ),
                );
                scored.push(json!({
                    "samples": n, "dimension": k, "weight": w, "count": count, "bits": bits, "attack": attack,
                }));
            }
        }
        self.line("level", "dense");
        self.set("plan", json!(spec.plan()));
        self.set("instances", scored);
    }
}

pub fn run(arguments: &Arguments, options: &Options) -> Result<()> {
    let mut facts = Facts::default();
    match key_file::read(&arguments.key, options)? {
        Key::Real(spec) => facts.real(&spec),
        key => facts.finite(&FieldSpec::new(key)?),
    }
    facts.both("backend", Backend::detect()?);
    print(&if arguments.json { format!("{:#}\n", Value::from(facts.json)) } else { facts.text })
}
