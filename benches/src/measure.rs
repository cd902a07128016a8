//! Timing one case and its peers. They take turns, so that a busy machine slows them alike.

use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::Result;
use criterion::{Criterion, SamplingMode};
use serde::Serialize;

/// One way to do a case's work.
pub struct Contender {
    pub name: String,
    /// Of the contenders in one class, only the fastest is reported.
    pub class: &'static str,
    /// The vectors that one call multiplies: a fraction, if it runs on a strip of the matrix.
    pub vectors: f64,
    pub call: Box<dyn FnMut()>,
    pub setup: Option<Setup>,
}

/// What a matrix costs before its first product.
#[derive(Clone, Copy, Serialize)]
pub struct Setup {
    seconds: f64,
    bytes: u64,
}

impl Setup {
    /// Builds a matrix of `bytes`. A quick build is repeated, and its shortest time kept.
    pub fn time<M>(bytes: u64, build: impl Fn() -> trapmat_core::Result<M>) -> Result<(M, Self)> {
        let (begun, mut seconds) = (Instant::now(), f64::INFINITY);
        loop {
            let start = Instant::now();
            let matrix = build()?;
            seconds = seconds.min(start.elapsed().as_secs_f64());
            if begun.elapsed().as_secs_f64() > SLOW_CALL {
                return Ok((matrix, Self { seconds, bytes }));
            }
        }
    }
}

impl Contender {
    /// A contender in a class of its own.
    pub fn new(name: &'static str, vectors: usize, call: impl FnMut() + 'static) -> Self {
        Self {
            name: name.into(),
            class: name,
            vectors: vectors as f64,
            call: Box::new(call),
            setup: None,
        }
    }

    /// The same, marked as multiplying by only `rows` of the matrix's `n` rows.
    pub fn on_strip(self, rows: usize, n: usize) -> Self {
        let name = if rows < n { format!("{}, scaled from a strip", self.name) } else { self.name };
        Self { name, vectors: self.vectors * rows as f64 / n as f64, ..self }
    }
}

pub struct Case {
    /// `family/scalar/n/batch`, and `/t2` for two threads.
    pub name: String,
    pub threads: usize,
    /// Whether it is left out of a plain run.
    pub large: bool,
    /// Ours first, then its peers.
    pub contenders: Box<dyn Fn() -> Result<Vec<Contender>> + Sync>,
}

#[derive(Serialize)]
pub struct Row {
    case: String,
    pub seconds_per_vector: f64,
    peer: String,
    pub peer_seconds_per_vector: f64,
    setup: Option<Setup>,
}

const ROUNDS: usize = 5;
const SAMPLES: usize = 10;

/// A call this long averages over the machine's noise by itself, and gets one round.
const SLOW_CALL: f64 = 0.03;

/// A call this long is timed three times by the clock: criterion would make it at least eleven.
const VERY_SLOW_CALL: f64 = 0.15;

/// A call this long is timed once.
const SINGLE_CALL: f64 = 1.5;

fn seconds_for(call: &mut dyn FnMut()) -> f64 {
    let start = Instant::now();
    call();
    start.elapsed().as_secs_f64()
}

/// One criterion run: the seconds for a call in each sample.
fn samples(criterion: &mut Criterion, case: &str, id: &str, call: &mut dyn FnMut()) -> Vec<f64> {
    let first = seconds_for(call);
    if first > SINGLE_CALL {
        return vec![first];
    }
    if first > VERY_SLOW_CALL {
        return vec![first, seconds_for(call), seconds_for(call)];
    }
    let mut seconds = Vec::new();
    let mut group = criterion.benchmark_group(case);
    group.sampling_mode(SamplingMode::Flat).bench_function(id, |bencher| {
        bencher.iter_custom(|calls| {
            let start = Instant::now();
            (0..calls).for_each(|_| call());
            let elapsed = start.elapsed();
            seconds.push(elapsed.as_secs_f64() / calls as f64);
            elapsed
        });
    });
    // The earlier ones are criterion's warm-up.
    seconds.split_off(seconds.len() - SAMPLES)
}

/// One row for each class of peer, with the median times.
pub fn run(case: &Case, criterion_folder: &Path) -> Result<Vec<Row>> {
    rayon::ThreadPoolBuilder::new().num_threads(case.threads).build()?.install(|| {
        let mut criterion = Criterion::default()
            .output_directory(criterion_folder)
            .sample_size(SAMPLES)
            .nresamples(1001)
            .warm_up_time(Duration::from_millis(10))
            .measurement_time(Duration::from_millis(40));
        let mut contenders = (case.contenders)()?;
        let mut times = vec![Vec::new(); contenders.len()];
        for round in 0..ROUNDS {
            for (i, (contender, times)) in contenders.iter_mut().zip(&mut times).enumerate() {
                if times.first().is_none_or(|&seconds| seconds < SLOW_CALL) {
                    let id = format!("{i} {} round {round}", contender.name);
                    times.extend(samples(&mut criterion, &case.name, &id, &mut contender.call));
                }
            }
        }
        let medians = contenders.iter().zip(&mut times).map(|(contender, times)| {
            times.sort_by(f64::total_cmp);
            (contender, times[times.len() / 2] / contender.vectors)
        });
        let medians: Vec<_> = medians.collect();
        let (ours, peers) = (medians[0].1, &medians[1..]);
        let classes = peers.chunk_by(|a, b| a.0.class == b.0.class);
        let fastest = classes.filter_map(|class| class.iter().min_by(|a, b| a.1.total_cmp(&b.1)));
        let row = |&(peer, seconds): &(&Contender, f64)| Row {
            case: case.name.clone(),
            seconds_per_vector: ours,
            peer: peer.name.clone(),
            peer_seconds_per_vector: seconds,
            setup: medians[0].0.setup,
        };
        Ok(fastest.map(row).collect())
    })
}
