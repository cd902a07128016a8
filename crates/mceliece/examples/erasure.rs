//! A random linear code over GF(2), with a trapdoored generator: encode, erase, and decode.
//!
//! `cargo run --release -p trapmat-mceliece --example erasure`
//!
//! A uniform generator of dimension `k` decodes from `k + s` surviving bits with probability
//! `Π(1 − 2⁻ⁱ)` over `i > s`. Decoding is Gaussian elimination, which the trapdoor does not speed up.

use std::time::Instant;

use trapmat_core::internal::shuffle;
use trapmat_field::internal::stream;
use trapmat_field::{Layout, Packed};
use trapmat_mceliece::{Code, DenseMatrix, Gf2, Hardness, McElieceSpec, Operator, Result};
use trapmat_testkit::random;

type Generator = Box<dyn Operator<u64, Packed>>;

const SPARE: [usize; 4] = [0, 1, 3, 20];
const SEEDS: u64 = 20;
const PATTERNS: usize = 10;

fn generator(is_dense: bool, n: usize, k: usize, seed: u64) -> Result<Generator> {
    if is_dense {
        return Ok(Box::new(random(Gf2, n, k, seed)));
    }
    let spec = McElieceSpec::new(Code::Goppa, Gf2, n, k, Hardness::Algorithmic, seed)?;
    assert!(!spec.plan().is_empty(), "at this size the default is dense");
    Ok(Box::new(spec.build(Gf2)?))
}

/// For each number of spare bits, the fraction of erasure patterns that leave just one message.
fn decoded(is_dense: bool, n: usize, k: usize, seeds: u64) -> Result<[f64; SPARE.len()]> {
    let mut fractions = [0.0; SPARE.len()];
    for seed in 0..seeds {
        let (code, message) = (
            generator(is_dense, n, k, seed)?,
            random(Gf2, 1, k, seed + 99).into_matrix().into_vec(),
        );
        let (word, rows) = (code.apply(&message)?, code.to_dense()?);
        let mut indices: Vec<usize> = (0..n).collect();
        for pattern in 0..PATTERNS {
            shuffle(&mut stream(&seed.into(), "erasures", pattern), &mut indices);
            for (fraction, spare) in fractions.iter_mut().zip(SPARE) {
                let kept = &indices[..k + spare];
                let system = DenseMatrix::from_words(
                    Gf2,
                    kept.len(),
                    k,
                    kept.iter().flat_map(|&i| rows.row(i)).copied().collect(),
                )?;
                if system.rank()? == k {
                    let bits = DenseMatrix::from_fn(Gf2, 1, kept.len(), |_, i| {
                        Packed::get(&word, kept[i])
                    })?;
                    assert_eq!(system.solve(bits.as_matrix().row(0))?, message);
                    *fraction += 1.0 / (seeds as usize * PATTERNS) as f64;
                }
            }
        }
    }
    Ok(fractions)
}

fn theory() -> [f64; SPARE.len()] {
    SPARE.map(|spare| (spare as i32 + 1..64).map(|i| 1.0 - 0.5_f64.powi(i)).product())
}

fn main() -> Result<()> {
    println!("length 8192, dimension 2048; decoded with {SPARE:?} spare bits");
    println!("theory      {:.3?}", theory());
    for (name, is_dense) in [("dense", true), ("trapdoored", false)] {
        let (code, message) =
            (generator(is_dense, 1 << 17, 1 << 16, 0)?, random(Gf2, 1, 1 << 16, 1));
        let time = |_| {
            let start = Instant::now();
            code.apply(message.as_matrix().row(0)).map(|_| start.elapsed())
        };
        let mut times = (0..9).map(time).collect::<Result<Vec<_>>>()?;
        times.sort();
        println!(
            "{name:<11} {:.3?}; encodes 65536 bits to 131072 in {:.1?}",
            decoded(is_dense, 8192, 2048, SEEDS)?,
            times[4]
        );
    }
    Ok(())
}

/// Each fraction is within four standard errors, so a uniform code fails once in 5000 times.
#[test]
fn it_decodes_as_often_as_a_uniform_code() {
    let fractions = decoded(false, 8192, 1024, 5).unwrap();
    for (fraction, p) in fractions.into_iter().zip(theory()) {
        assert!((fraction - p).abs() < 4.0 * (p * (1.0 - p) / 50.0).sqrt(), "{fractions:?}");
    }
}
