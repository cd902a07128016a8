//! Classification after a projection: accuracy, and the time of one inference. It trains on the
//! first four fifths of the rows and tests on the rest.
//!
//! `cargo run --release -p trapmat-sketch --example classify -- DATA.npy LABELS.npy`

mod common;

use anyhow::{Result, ensure};
use common::{Comparison, Source, argument, distance_squared, least, map_rows, microseconds, read};
use trapmat_sketch::{Accuracy, Matrix, Operator, least_squares};

type Model<'a> = Box<dyn Fn(&[f32]) -> usize + 'a>;
type Training = for<'a> fn(&'a Matrix<f32>, &'a [usize]) -> Result<Model<'a>>;

fn nearest_neighbour<'a>(data: &'a Matrix<f32>, labels: &'a [usize]) -> Result<Model<'a>> {
    Ok(Box::new(|x| labels[least(labels.len(), |i| distance_squared(data.row(i), x))]))
}

/// A least-squares fit to each class's indicator.
fn linear<'a>(data: &'a Matrix<f32>, labels: &'a [usize]) -> Result<Model<'a>> {
    let (dim, classes) = (data.cols(), labels.iter().max().map_or(0, |last| last + 1));
    let a =
        Matrix::from_fn(
            labels.len(),
            dim + 1,
            |i, j| if j < dim { data.get(i, j).into() } else { 1.0 },
        )?;
    let b = Matrix::from_fn(labels.len(), classes, |i, class| f64::from(labels[i] == class))?;
    let x = least_squares(&a, &b, Accuracy::Full, 0)?.x;
    let weights = Matrix::from_fn(classes, dim, |class, j| x.get(j, class) as f32)?;
    Ok(Box::new(move |input| {
        let scores = weights.apply(input).expect("it has the data's length");
        least(classes, |class| -scores[class] - x.get(dim, class) as f32)
    }))
}

fn accuracy(train: Training, data: &Matrix<f32>, labels: &[usize]) -> Result<f64> {
    let split = labels.len() * 4 / 5;
    let model = train(data, &labels[..split])?;
    Ok((split..labels.len()).filter(|&i| model(data.row(i)) == labels[i]).count() as f64
        / (labels.len() - split) as f64)
}

fn compare(
    train: Training,
    data: &Matrix<f32>,
    labels: &[usize],
    dim: usize,
) -> Result<Comparison> {
    Comparison::new(|source, seed| {
        accuracy(train, &map_rows(&*source.gaussian(dim, data.cols(), seed)?, data)?, labels)
    })
}

fn main() -> Result<()> {
    let usage = "DATA.npy LABELS.npy";
    let data = read::<f32>(&argument(1, usage)?)?;
    let labels: Vec<usize> =
        read::<f32>(&argument(2, usage)?)?.as_slice().iter().map(|&x| x as usize).collect();
    ensure!(
        labels.len() == data.rows() && labels.len() >= 5,
        "expected a label for each row, and at least 5"
    );
    let (known, query) = (&labels[..labels.len() * 4 / 5], data.row(data.rows() - 1));
    for (name, train) in [("nearest neighbour", nearest_neighbour as Training), ("linear", linear)]
    {
        let model = train(&data, known)?;
        println!(
            "{name}, no projection: {:.4} in {:.2} µs",
            accuracy(train, &data, &labels)?,
            microseconds(|| model(query))
        );
        for dim in [128, 64] {
            println!("  {dim} dimensions: {}", compare(train, &data, &labels, dim)?);
            for source in [Source::Dense, Source::Trapdoored] {
                let projection = source.gaussian(dim, data.cols(), 0)?;
                let projected = map_rows(&*projection, &data)?;
                let model = train(&projected, known)?;
                println!(
                    "    {source:?}: {:.2} µs",
                    microseconds(|| projection.apply(query).map(|x| model(&x)))
                );
            }
        }
    }
    Ok(())
}

#[test]
fn both_projections_classify_alike() {
    let (data, labels) = common::clusters(500, 200, 5, 2.0);
    for train in [nearest_neighbour as Training, linear] {
        let comparison = compare(train, &data, &labels, 24).unwrap();
        assert!(comparison.agrees() && comparison.trapdoored.0 > 0.6, "{comparison}");
    }
}
