//! `trapmat lstsq`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use trapmat::sketch::{Accuracy, least_squares_of};
use trapmat::{Matrix, Options};
use trapmat_files::{Columns, Numbers, Reading, Reals, is_standard};

use crate::console::say;
use crate::flags::{Destination, ReadingFlags, SeedFlag};

#[derive(clap::Args)]
pub struct Arguments {
    /// The matrix, with one equation a row, or - for standard input
    a: PathBuf,
    /// The right-hand side: a vector, or a matrix with one in each column
    b: PathBuf,
    /// Solve only the sketched problem, for a residual about 7% above the least on average
    #[arg(long)]
    quick: bool,
    #[command(flatten)]
    seed: SeedFlag,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    reading: ReadingFlags,
    /// As --skip-columns, which is for A, but for B
    #[arg(long, value_name = "LIST", value_parser = Columns::parse)]
    skip_b_columns: Option<Columns>,
    /// As --name, which is for A, but for B
    #[arg(long, value_name = "NAME")]
    b_name: Option<String>,
}

pub fn run(arguments: &Arguments, options: &Options) -> Result<()> {
    let Arguments { a, b, reading, skip_b_columns, b_name, .. } = arguments;
    ensure!(!(is_standard(a) && is_standard(b)), "only one of A and B can be standard input");
    let is_told_apart = a != b || b_name.is_some() || skip_b_columns.is_some();
    let for_b = |reading| Reading {
        skip_columns: skip_b_columns.clone(),
        skip_flag: Some("--skip-b-columns"),
        name: b_name.clone(),
        name_flag: Some("--b-name"),
        ..reading
    };
    let mut a = reading.open(a, Numbers::Reals, options)?;
    ensure!(
        is_told_apart || !a.has_parts,
        "A and B are one file, so say which of its arrays is B with --b-name"
    );
    let b = reading.open_as(b, for_b, options)?;
    if let Some((in_a, in_b)) = a.first_gap.zip(b.first_gap) {
        ensure!(
            in_a.row == in_b.row,
            "line {} of {} and line {} of {} are empty, so their rows may not match; \
             remove the equations that lack a value",
            in_a.line,
            a.name.display(),
            in_b.line,
            b.name.display()
        );
    }
    // One row of the right length is a vector, as one axis is.
    let is_vector = b.rows == 1 && (b.leading.is_empty() || a.rows > 1);
    let found = if is_vector { b.cols } else { b.rows };
    ensure!(
        found == a.rows,
        "{} has {} rows, and {} has {found} entries for them; A holds one equation a row",
        a.name.display(),
        a.rows,
        b.name.display()
    );
    let mut writer = arguments.destination.create(a.format)?;

    let is_single = a.element.is_single() && b.element.is_single();
    let (unknowns, seed, b) = (a.cols, arguments.seed.get()?, b.read_matrix(&Reals::<f64>::NEW)?);
    let sides = if is_vector { b.view().transpose() } else { b.view() };
    let accuracy = if arguments.quick { Accuracy::Quick } else { Accuracy::Full };
    let solution = match a.take_sparse() {
        Some(table) => least_squares_of(table.rows(), sides, accuracy, seed, options)?,
        None => least_squares_of(&a.read_matrix(&Reals::NEW)?, sides, accuracy, seed, options)?,
    };
    if solution.rank < unknowns {
        let which = match solution.is_shortest {
            true => "the shortest of many solutions",
            false => "one of many solutions; rounding hides which has the least length",
        };
        say(format_args!(
            "note: the matrix has rank {} and {} columns, so this is {which}",
            solution.rank, unknowns
        ));
    }
    let x = solution.x;
    if is_single {
        let narrow = Matrix::from_fn(x.rows(), x.cols(), |i, j| x.get(i, j) as f32)?;
        ensure!(
            narrow.as_slice().iter().all(|x| x.is_finite()),
            "the solution overflows f32; save the input as f64"
        );
        let size = |j, m: &dyn Fn(usize, usize) -> f64| {
            (0..x.rows()).map(|i| m(i, j).abs()).fold(0.0, f64::max)
        };
        let is_lost = |j| {
            size(j, &|i, j| x.get(i, j)) > 0.0 && size(j, &|i, j| narrow.get(i, j).into()) == 0.0
        };
        ensure!(!(0..x.cols()).any(is_lost), "the solution underflows f32; save the input as f64");
        writer.write_matrix(&narrow, is_vector)?;
    } else {
        writer.write_matrix(&x, is_vector)?;
    }
    Ok(writer.finish()?)
}
