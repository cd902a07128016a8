//! What a key says about its matrix, for people and for programs.

use std::fmt;

use serde_json::{Map, Value, json};
use trapmat_core::{Backend, Options, Result};
use trapmat_haar::{RealSpec, TiledSpec, WalkPlan};
#[cfg(feature = "lpn")]
use trapmat_lpn::{Instance, LpnLevel, LpnSpec, ToeplitzLpnSpec};
#[cfg(feature = "mceliece")]
use trapmat_mceliece::{McElieceLevel, McElieceSpec};

use crate::families::{Key, on_spec};

/// A key's kind, shape, plan and cost, and never its seed. `Display` gives one fact a line.
#[derive(Debug, Clone, PartialEq)]
pub struct Description {
    text: String,
    json: Map<String, Value>,
}

impl Key {
    /// Describes the matrix without building it.
    ///
    /// ```
    /// use trapmat::{Key, Options, RealSpec};
    ///
    /// let description = Key::from(RealSpec::goe(500, 1)?).describe(&Options::new())?;
    /// assert!(description.to_string().contains("500 × 500"));
    /// # Ok::<(), trapmat::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `options` force no backend, and `TRAPMAT_BACKEND` names none of this CPU.
    pub fn describe(&self, options: &Options) -> Result<Description> {
        let mut facts = Description { text: String::new(), json: Map::new() };
        let (rows, cols) = self.shape();
        facts.set("family", self.family());
        facts.both("kind", self.kind());
        facts.line("shape", format_args!("{rows} × {cols}"));
        facts.set("rows", rows);
        facts.set("cols", cols);
        on_spec!(self, |spec| spec.describe(self, &mut facts), |spec| {
            facts.both("field", spec.field());
            spec.describe(self, &mut facts);
            facts.finite(self, spec.expected_speedup());
        });
        facts.both("backend", options.backend.map_or_else(Backend::detect, Ok)?);
        Ok(facts)
    }
}

impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// A number with commas between its thousands.
fn grouped(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// Bytes in the largest binary unit that keeps them above one.
fn size(bytes: u64) -> String {
    match bytes.max(1).ilog2() as usize / 10 {
        0 => format!("{bytes} B"),
        power => {
            let number = bytes as f64 / (1_u64 << (10 * power)) as f64;
            format!("{number:.2} {}iB", &"KMGTPE"[power - 1..power])
        }
    }
}

impl Description {
    /// The same facts as a JSON object.
    pub fn to_json(&self) -> String {
        format!("{:#}\n", Value::from(self.json.clone()))
    }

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

    fn operations(&mut self, ours: u64, (rows, cols): (usize, usize)) {
        let dense = (2 * rows as u64).saturating_mul(cols as u64);
        self.line(
            "operations",
            format_args!("{} a vector; dense takes {}", grouped(ours), grouped(dense)),
        );
        self.set("operations", ours);
        self.set("dense_operations", dense);
    }

    fn real(&mut self, key: &Key, scale: f64, walks: Vec<(usize, &WalkPlan)>) {
        let (shape, single, double) = (key.shape(), key.memory::<f32>(), key.memory::<f64>());
        self.line("scale", scale);
        self.set("scale", scale);
        walks
            .iter()
            .for_each(|(n, plan)| self.line("walk", format_args!("{plan}, in {n} dimensions")));
        self.set(
            "walks",
            Value::from_iter(walks.iter().map(|(n, plan)| json!({ "dimension": n, "plan": plan }))),
        );
        self.line(
            "memory",
            format_args!("at most {} in f32, {} in f64", size(single), size(double)),
        );
        self.set("memory_bytes", double);
        self.set("memory_bytes_f32", single);
        self.operations(key.operations(), shape);
    }

    #[cfg(any(feature = "lpn", feature = "mceliece"))]
    fn finite(&mut self, key: &Key, speedup: f64) {
        self.line("memory", format_args!("at most {}", size(key.memory::<f64>())));
        self.set("memory_bytes", key.memory::<f64>());
        self.operations(key.operations(), key.shape());
        self.line("speed-up", format_args!("about {speedup:.1}× over dense, by a model"));
        self.set("expected_speedup", speedup);
    }

    /// Writes a line for a decoding problem, and returns its JSON.
    #[cfg(feature = "lpn")]
    fn instance(&mut self, label: &str, dimension: &str, instance: &Instance) -> Value {
        let (n, k, w, count) =
            (instance.samples(), instance.dimension(), instance.weight(), instance.count());
        let (bits, attack) = (instance.bits(), instance.cheapest_attack().to_string());
        self.line(
            label,
            format_args!(
                "{dimension} {k}, noise {w} in {n}, {count} instances; {bits:.1} bits by {attack}"
            ),
        );
        json!({
            "samples": n, "dimension": k, "weight": w, "count": count, "bits": bits, "attack": attack,
        })
    }
}

/// The lines that only one family has.
trait Described {
    fn describe(&self, key: &Key, facts: &mut Description);
}

impl Described for RealSpec {
    fn describe(&self, key: &Key, facts: &mut Description) {
        facts.real(key, self.scale(), self.walks().collect());
    }
}

impl Described for TiledSpec {
    fn describe(&self, key: &Key, facts: &mut Description) {
        let ((rows, cols), first) = (self.tile(), self.first_col());
        facts.line("tile", format_args!("{rows} × {cols}, from column {first} on"));
        facts.set("tile", [rows, cols]);
        facts.set("first_col", first);
        facts.real(key, self.scale(), self.walks().collect());
    }
}

#[cfg(feature = "mceliece")]
impl Described for McElieceSpec {
    fn describe(&self, _: &Key, facts: &mut Description) {
        facts.both("hardness", "at most algorithmic");
        for McElieceLevel { length, dimension, width, .. } in self.plan() {
            facts.line(
                "level",
                format_args!("blocks of {length} × {width}, from codes of dimension {dimension}"),
            );
        }
        facts.line("level", "dense");
        facts.set("plan", json!(self.plan()));
    }
}

#[cfg(feature = "lpn")]
impl Described for LpnSpec {
    fn describe(&self, _: &Key, facts: &mut Description) {
        let (mut instances, mut scored) = (self.instances().into_iter(), Vec::new());
        for level in self.plan().levels() {
            if let LpnLevel::Blocks { size } = level {
                facts.line("level", format_args!("blocks of {size} × {size}"));
            } else if let Some(instance) = instances.next() {
                scored.push(facts.instance("level", "rank", &instance));
            }
        }
        facts.line("level", "dense");
        facts.set("plan", json!(self.plan()));
        facts.set("instances", scored);
    }
}

#[cfg(feature = "lpn")]
impl Described for ToeplitzLpnSpec {
    fn describe(&self, _: &Key, facts: &mut Description) {
        match self.plan().zip(self.dependency_bits()) {
            Some((plan, bits)) => {
                facts.line(
                    "blocks",
                    format_args!(
                        "of {} rows; {bits:.0} bits against short dependencies",
                        plan.height
                    ),
                );
                facts.set("dependency_bits", bits);
            }
            None => facts.line("plan", "dense"),
        }
        let scored = Value::from_iter(
            self.instances().iter().map(|it| facts.instance("code", "dimension", it)),
        );
        facts.set("plan", json!(self.plan()));
        facts.set("instances", scored);
    }
}
