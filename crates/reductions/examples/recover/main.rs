//! Runs every reduction against a hostile oracle, and compares with direct elimination.
//!
//! `cargo run --release -p trapmat-reductions --example recover -- --field 65521 --n 64 --seed 1`

mod oracles;

use std::error::Error;
use std::process::ExitCode;

use clap::Parser;
use oracles::{Hashable, Hostile, agreement};
use trapmat_field::AnyField;
use trapmat_lpn::{Hardness, LpnLevel, LpnPlan, LpnSpec};
use trapmat_reductions::{
    DenseMatrix, FieldId, Operator, Outcome, Reducer, ReductionError, Success::Rate,
};
use trapmat_testkit::random;

#[derive(Parser)]
struct Arguments {
    /// A prime below 2^64, or gf4 or gf256
    #[arg(long, value_name = "P")]
    field: FieldId,
    /// The size of the matrices. The oracles need 16 rows to recognize structure
    #[arg(long, default_value_t = 64, value_parser = clap::value_parser!(u16).range(16..))]
    n: u16,
    /// Fixes the inputs and the masks
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

const FAILURE: f64 = 1e-6;

/// The uniform inputs that an oracle's accuracy is measured on.
const TRIALS: u64 = 100;

/// Prints one line of the table, and says whether the answer is the direct one.
fn report<T: PartialEq>(
    name: &str,
    accuracy: f64,
    bare: Option<T>,
    result: Result<Outcome<T>, ReductionError>,
    direct: T,
) -> bool {
    let verdict = |value: Option<&T>| if value == Some(&direct) { "right" } else { "wrong" };
    print!("{name:<18}{:>7.1}%  {:<13}", 100.0 * accuracy, verdict(bare.as_ref()));
    match &result {
        Ok(outcome) => println!(
            "{:>7}  {:<11.1e}  {}",
            outcome.calls,
            outcome.error_bound,
            verdict(Some(&outcome.value))
        ),
        Err(error) => println!("{error}"),
    }
    result.is_ok_and(|outcome| outcome.value == direct)
}

fn run<F: Hashable>(f: F, n: usize, seed: u64) -> Result<bool, Box<dyn Error>> {
    let mut plan = LpnSpec::new(f, n, n, Hardness::Algorithmic, seed)?.plan().clone();
    if plan.levels().is_empty() {
        // Dense masks would be faster at this size, and would show nothing.
        plan = LpnPlan::from_levels([LpnLevel::LowRank { rank: n / 2, weight: (n / 2).min(32) }]);
    }
    println!("{n}×{n} over {}, with LPN masks: {:?}\n", f.id(), plan.levels());
    let masks = |rows, cols, seed| LpnSpec::from_plan(f, rows, cols, plan.clone(), seed)?.build(f);
    let mut reducer = Reducer::new(masks, FAILURE, seed)?;

    // Triangular with no zero on the diagonal: invertible, and far from uniform.
    let b = random(f, n, n, seed);
    let entry = |i, j| {
        if i > j {
            0.into()
        } else if i == j && b.get(i, j) == 0.into() {
            1.into()
        } else {
            b.get(i, j)
        }
    };
    let a = DenseMatrix::from_fn(f, n, n, entry)?;
    let (hostile, y, rate) = (Hostile { own: &a }, b.as_matrix().row(0), Rate(Hostile::<F>::RATE));
    let accuracy = |score: &dyn Fn(&DenseMatrix<F>) -> Option<f64>| {
        let scores: Vec<f64> =
            (1..=TRIALS).filter_map(|i| score(&random(f, n, n, seed.wrapping_add(i)))).collect();
        scores.iter().sum::<f64>() / scores.len() as f64
    };

    println!("reduction         accuracy  bare oracle    calls  error bound  answer");
    let results = [
        report(
            "product",
            accuracy(&|m| Some((hostile.product(m, &b) == m.mul(&b).ok()).into())),
            hostile.product(&a, &b),
            reducer.product(&a, &b, rate, |a, b| hostile.product(a, b)),
            a.mul(&b)?,
        ),
        report(
            "corrected product",
            accuracy(&|m| Some(agreement(&hostile.noisy_product(m, &b)?, &m.mul(&b).ok()?))),
            hostile.noisy_product(&a, &b),
            reducer.corrected_product(&a, &b, Rate(hostile.entry_rate()), |a, b| {
                hostile.noisy_product(a, b)
            }),
            a.mul(&b)?,
        ),
        report(
            "inverse",
            accuracy(&|m| Some((hostile.inverse(m) == Some(m.inverse().ok()?)).into())),
            hostile.inverse(&a),
            reducer.inverse(&a, rate, |a| hostile.inverse(a)),
            a.inverse()?,
        ),
        report(
            "solve",
            accuracy(&|m| Some((hostile.solve(m, y) == m.inverse().ok()?.apply(y).ok()).into())),
            hostile.solve(&a, y),
            reducer.solve(&a, y, rate, |a, y| hostile.solve(a, y)),
            a.solve(y)?,
        ),
        report(
            "determinant",
            accuracy(&|m| Some((hostile.determinant(m) == m.determinant().ok()).into())),
            hostile.determinant(&a),
            reducer.determinant(&a, Rate(hostile.determinant_rate()), |a| hostile.determinant(a)),
            a.determinant()?,
        ),
    ];
    Ok(results.into_iter().all(|is_right| is_right))
}

fn run_over(Arguments { field, n, seed }: Arguments) -> Result<bool, Box<dyn Error>> {
    match AnyField::new(&field)? {
        AnyField::Gf2(f) => run(f, n.into(), seed),
        AnyField::Gf2m8(f) => run(f, n.into(), seed),
        AnyField::Prime32(f) => run(f, n.into(), seed),
        AnyField::Prime64(f) => run(f, n.into(), seed),
        _ => Err(format!("this example does not take {field}").into()),
    }
}

fn main() -> ExitCode {
    match run_over(Arguments::parse()) {
        Ok(is_right) => ExitCode::from(u8::from(!is_right)),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

#[test]
fn every_answer_is_the_direct_one() {
    for field in ["2", "65521"] {
        assert!(run_over(Arguments { field: field.parse().unwrap(), n: 16, seed: 1 }).unwrap());
    }
}
