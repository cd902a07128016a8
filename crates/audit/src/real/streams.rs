//! Tests of *streams*: the 8 equal parts of a side, which the woven walk mixes with each other.
//!
//! They read a *profile* for each stream of columns: the mass `Σx²` that it has on each row. A walk
//! can spread every single column well, and still leave a pattern in the sum over a whole stream.

use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex64;
use trapmat_core::Matrix;

use super::mass::{Grouping, normalized, unevenness};
use super::transforms::walsh_hadamard;
use crate::{Report, score};

const STREAMS: usize = 8;
const LANES: usize = 16;

/// The fewest lines in a stream of a matrix that is judged.
const LEAST_STREAM: usize = 16;

/// The fewest entries in a stream that is correlated with the others.
const LEAST_CORRELATED: usize = 128;

/// Runs the tests on the streams of columns, and on those of rows. `whole` is the size of the
/// orthogonal matrix that `x` is a part of, or infinite.
pub(super) fn both_sides(x: &Matrix<f64>, whole: f64, report: &mut Report) {
    for (side, view) in [("columns", x.view()), ("rows", x.view().transpose())] {
        let width = view.cols() / STREAMS;
        if width < LEAST_STREAM {
            continue;
        }
        let mut profiles = vec![vec![0.0; view.rows()]; STREAMS];
        for (i, j) in (0..view.rows()).flat_map(|i| (0..STREAMS * width).map(move |j| (i, j))) {
            profiles[j / width][i] += view.get(i, j).powi(2);
        }
        report.merge(&format!("streams of {side}"), audit_streams(&profiles, width, whole));
    }
}

/// Judges the profiles of some streams of `width` columns each, for entries of variance 1.
pub fn audit_streams(profiles: &[Vec<f64>], width: usize, whole: f64) -> Report {
    let (mut report, len, width) = (Report::new(), profiles[0].len(), width as f64);
    let halves = (1..usize::BITS).map(|power| len >> power).take_while(|&size| size > LANES);
    let groupings = [1, LANES].into_iter().chain(halves).map(Grouping::Blocks);
    for grouping in groupings.chain([Grouping::Lanes(LANES)]) {
        let (groups, heights) = grouping.split(len);
        let mut masses = vec![0.0; heights.len() * profiles.len()];
        for (stream, profile) in profiles.iter().enumerate() {
            for (group, mass) in groups.iter().zip(profile) {
                masses[group * profiles.len() + stream] += mass;
            }
        }
        if let Some(scores) = unevenness(&masses, [&heights, &vec![width; profiles.len()]], whole) {
            // A pass that spreads its entries exactly leaves them too even, which counts as well.
            report.add("mass from a stream", grouping, scores.together.abs());
        }
    }
    if len.is_multiple_of(STREAMS * LANES) && len >= STREAMS * LEAST_CORRELATED {
        // The profiles of an orthogonal matrix add up to a constant, so each says less than a new one.
        let overlap = (profiles.len() - 1) as f64 * (width / (whole - width)).powi(2);
        correlate(profiles, width, profiles.len() as f64 / (1.0 + overlap), &mut report);
    }
    report
}

/// Correlates each two streams of the profiles, with one shifted by any number of rows of 16, and
/// its lanes exclusive-ored with any mask. `count` is the number of profiles that they are worth.
fn correlate(profiles: &[Vec<f64>], width: f64, count: f64, report: &mut Report) {
    let len = profiles[0].len() / STREAMS;
    let rows = len / LANES;
    let mut planner = FftPlannerScalar::new();
    let (forward, inverse) = (planner.plan_fft_forward(rows), planner.plan_fft_inverse(rows));
    // This transform works lane by lane, and turns both kinds of correlation into products.
    let spectrum = |masses: &[f64]| {
        let mut values: Vec<f64> = masses.iter().map(|&mass| normalized(mass, width)).collect();
        let mean = values.iter().sum::<f64>() / len as f64;
        values.iter_mut().for_each(|value| *value -= mean);
        values.chunks_mut(LANES).for_each(walsh_hadamard);
        let mut values: Vec<Complex64> =
            (0..len).map(|i| values[i % rows * LANES + i / rows].into()).collect();
        forward.process(&mut values);
        values
    };
    let spectra: Vec<Vec<_>> =
        profiles.iter().map(|profile| profile.chunks(len).map(spectrum).collect()).collect();
    // The squared length of a stream's first `lanes` transformed lanes, times `rows`.
    let power = |stream: usize, lanes: usize| -> f64 {
        spectra.iter().flat_map(|all| &all[stream][..lanes * rows]).map(Complex64::norm_sqr).sum()
    };
    let pairs: Vec<_> = (0..STREAMS).flat_map(|a| (0..a).map(move |b| (b, a))).collect();
    for &(a, b) in &pairs {
        let product = |i: usize| spectra.iter().map(|all| all[a][i].conj() * all[b][i]).sum();
        let mut products: Vec<Complex64> = (0..len).map(product).collect();
        inverse.process(&mut products);
        // The first transformed lane is the mass of a whole row.
        for (what, lanes) in [("rows", 1), ("entries", LANES)] {
            let mut by_shift: Vec<f64> =
                (0..lanes * rows).map(|i| products[i % lanes * rows + i / lanes].re).collect();
            by_shift.chunks_mut(lanes).for_each(walsh_hadamard);
            let largest = by_shift.iter().fold(0.0, |max: f64, product| max.max(product.abs()));
            let lengths = (power(a, lanes) * power(b, lanes) / lanes as f64).sqrt();
            let terms = count * (lanes * rows - 1) as f64;
            if lengths > 0.0 {
                let score = score::correlation(largest / lengths, terms as usize);
                let score = score::best_of(score, pairs.len() * by_shift.len());
                report.add("correlation of streams", format_args!("{what} of {a} and {b}"), score);
            }
        }
    }
}
