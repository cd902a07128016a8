//! A spectral sparsifier, after Spielman and Srivastava: keep each edge with a probability in
//! proportion to its effective resistance `‖S·B·L⁺·(eᵤ − eᵥ)‖²`, where `S` projects the edges.
//!
//! `cargo run --release -p trapmat-sketch --example sparsify -- [GRAPH.mtx]`
//!
//! The file is a connected graph in Matrix Market's coordinate form. With none, a dense graph is
//! generated. The Laplacian is factored densely, so a few thousand nodes is the limit.

mod common;

use anyhow::{Context, Result, anyhow, ensure};
use common::{Comparison, Source, microseconds, rng};
use faer::linalg::solvers::{Llt, Solve};
use faer::{Mat, Side};
use rand::RngExt;
use trapmat_sketch::Operator;

/// The rows of `S`.
const DIM: usize = 64;

/// An edge is kept with probability `OVERSAMPLING·ln(nodes)` times its resistance.
const OVERSAMPLING: f64 = 2.0;

struct Graph {
    nodes: usize,
    edges: Vec<[usize; 2]>,
    /// Of the Laplacian without node 0, which is the ground.
    factor: Llt<f64>,
}

fn laplacian(nodes: usize, edges: impl Iterator<Item = ([usize; 2], f64)>) -> Mat<f64> {
    let mut l = Mat::<f64>::zeros(nodes, nodes);
    for ([u, v], weight) in edges {
        for (i, j, sign) in [(u, u, 1.0), (v, v, 1.0), (u, v, -1.0), (v, u, -1.0)] {
            l[(i, j)] += sign * weight;
        }
    }
    l.get(1.., 1..).to_owned()
}

impl Graph {
    fn new(nodes: usize, edges: Vec<[usize; 2]>) -> Result<Self> {
        ensure!((2..=10_000).contains(&nodes), "expected 2 to 10000 nodes, not {nodes}");
        ensure!(edges.iter().flatten().all(|&node| node < nodes), "an edge names a missing node");
        let factor = laplacian(nodes, edges.iter().map(|&edge| (edge, 1.0))).llt(Side::Lower);
        Ok(Self {
            nodes,
            edges,
            factor: factor.map_err(|_| anyhow!("the graph is not connected"))?,
        })
    }

    fn read(path: &str) -> Result<Self> {
        let table = common::open(path)?.take_sparse::<f64>().context("the file is not sparse")?;
        let rows = table.rows();
        let entries =
            (0..rows.rows()).flat_map(|u| rows.row(u).map(move |(v, _)| [u.max(v), u.min(v)]));
        let mut edges: Vec<_> = entries.filter(|[u, v]| u != v).collect();
        edges.sort_unstable();
        edges.dedup();
        Self::new(rows.rows(), edges)
    }

    /// Two cliques joined by one edge, which uniform sampling would lose.
    fn barbell(nodes: usize) -> Result<Self> {
        let pairs = (0..nodes).flat_map(|u| (0..u).map(move |v| [u, v]));
        Self::new(nodes, pairs.filter(|&[u, v]| u % 2 == v % 2 || u == 1).collect())
    }

    fn resistances(&self, sketch: &dyn Operator<f64>) -> Result<Vec<f64>> {
        let (rows, mut currents) = (sketch.to_dense()?, Mat::<f64>::zeros(self.nodes, DIM));
        for (i, (e, &[u, v])) in
            (0..DIM).flat_map(|i| self.edges.iter().enumerate().map(move |edge| (i, edge)))
        {
            currents[(u, i)] += rows.get(i, e);
            currents[(v, i)] -= rows.get(i, e);
        }
        let voltages = self.factor.solve(currents.get(1.., ..)).transpose().to_owned();
        let voltage = |node: usize, i| node.checked_sub(1).map_or(0.0, |node| voltages[(i, node)]);
        Ok(self
            .edges
            .iter()
            .map(|&[u, v]| (0..DIM).map(|i| (voltage(u, i) - voltage(v, i)).powi(2)).sum())
            .collect())
    }

    fn sparsify(&self, source: Source, seed: u64) -> Result<Vec<([usize; 2], f64)>> {
        let resistances = self.resistances(&*source.gaussian(DIM, self.edges.len(), seed)?)?;
        let mut rng = rng(seed + 1000);
        let keep = |(&edge, resistance): (&[usize; 2], f64)| {
            let chance = (OVERSAMPLING * (self.nodes as f64).ln() * resistance).min(1.0);
            (rng.random::<f64>() < chance).then_some((edge, 1.0 / chance))
        };
        Ok(self.edges.iter().zip(resistances).filter_map(keep).collect())
    }

    /// The largest relative error in `xᵀ·L·x` over all `x`.
    fn error(&self, kept: &[([usize; 2], f64)]) -> Result<f64> {
        let mut ratio = laplacian(self.nodes, kept.iter().copied());
        for _ in 0..2 {
            self.factor.L().solve_lower_triangular_in_place(&mut ratio);
            ratio = ratio.transpose().to_owned();
        }
        let values =
            ratio.self_adjoint_eigenvalues(Side::Lower).map_err(|error| anyhow!("{error:?}"))?;
        Ok(values.iter().map(|value| (value - 1.0).abs()).fold(0.0, f64::max))
    }

    /// The mean relative error of the estimated resistances.
    fn compare_resistances(&self) -> Result<Comparison> {
        let inverse = self.factor.solve(Mat::<f64>::identity(self.nodes - 1, self.nodes - 1));
        let entry = |u: usize, v: usize| if u * v == 0 { 0.0 } else { inverse[(u - 1, v - 1)] };
        Comparison::new(|source, seed| {
            let estimates = self.resistances(&*source.gaussian(DIM, self.edges.len(), seed)?)?;
            let error = |(&[u, v], estimate): (&[usize; 2], f64)| {
                (estimate / (entry(u, u) + entry(v, v) - 2.0 * entry(u, v)) - 1.0).abs()
            };
            Ok(self.edges.iter().zip(estimates).map(error).sum::<f64>() / self.edges.len() as f64)
        })
    }

    /// The fraction of the edges that is kept, and the error.
    fn compare(&self) -> Result<[Comparison; 2]> {
        let kept = Comparison::new(|source, seed| {
            Ok(self.sparsify(source, seed)?.len() as f64 / self.edges.len() as f64)
        })?;
        Ok([kept, Comparison::new(|source, seed| self.error(&self.sparsify(source, seed)?))?])
    }
}

fn main() -> Result<()> {
    let graph =
        std::env::args().nth(1).map_or_else(|| Graph::barbell(800), |path| Graph::read(&path))?;
    let [kept, error] = graph.compare()?;
    println!(
        "{} nodes, {} edges\nerror of a resistance: {}",
        graph.nodes,
        graph.edges.len(),
        graph.compare_resistances()?
    );
    println!("edges kept: {kept}\nspectral error: {error}");
    for source in [Source::Dense, Source::Trapdoored] {
        println!("{source:?}: {:.1} ms", microseconds(|| graph.sparsify(source, 0)) / 1e3);
    }
    Ok(())
}

#[test]
fn both_projections_sparsify_a_barbell_alike() {
    let graph = Graph::barbell(160).unwrap();
    let ([kept, error], resistances) =
        (graph.compare().unwrap(), graph.compare_resistances().unwrap());
    assert!(
        kept.agrees() && error.agrees() && resistances.agrees(),
        "{kept}\n{error}\n{resistances}"
    );
    assert!(
        kept.trapdoored.0 < 0.3 && error.trapdoored.0 < 1.0 && resistances.trapdoored.0 < 0.2,
        "{kept}\n{error}"
    );
}
