//! Least squares over shape, rank, grading and scale. A fault that shows once in 200 trials escapes
//! 1500 of them with probability 0.0005.

use nalgebra::DMatrix;
use trapmat_sketch::{Accuracy, Matrix, Solution, least_squares, least_squares_with};
use trapmat_testkit::on_threads;

use crate::support::{Draw, ours, pseudo_inverse, scaled, theirs};

const TRIALS: u64 = 1500;

fn solve(a: &DMatrix<f64>, b: &DMatrix<f64>) -> Solution {
    least_squares(&ours(a), &ours(b), Accuracy::Full, 1).unwrap()
}

#[track_caller]
fn assert_near(found: &DMatrix<f64>, right: &DMatrix<f64>, trial: u64) {
    let error = (found - right).norm() / right.norm();
    assert!(error < 1e-8, "trial {trial}: the relative error is {error}");
}

/// A product of two factors of full rank, which give its pseudo-inverse.
struct System {
    a: DMatrix<f64>,
    b: DMatrix<f64>,
    x: DMatrix<f64>,
    rank: usize,
}

impl System {
    fn new(draw: &mut Draw, rows: usize, cols: usize, rank: usize) -> Self {
        // Square factors may be nearly singular, which would blur the reference.
        let mut factor =
            |len| draw.normal(len, rank) + DMatrix::from_diagonal_element(len, rank, 8.0);
        let (left, right) = (factor(rows), factor(cols).transpose());
        let b = draw.normal(rows, 1);
        Self { x: pseudo_inverse(&right) * (pseudo_inverse(&left) * &b), a: left * right, b, rank }
    }

    /// A third each are wide, tall for the direct path, and tall for the sketch.
    fn any(draw: &mut Draw, is_full: bool) -> Self {
        let short = draw.size(1, 24);
        let (rows, cols) = match draw.int(0, 2) {
            0 => (short, draw.size(short, 120)),
            1 => (draw.size(short, 300), short),
            _ => (draw.size(512, 900), short),
        };
        let rank = if is_full { short } else { draw.size(1, short) };
        Self::new(draw, rows, cols, rank)
    }
}

#[test]
fn rank_and_shortest_solution_match_the_reference_at_any_scale() {
    for trial in 0..TRIALS {
        let draw = &mut Draw::new(trial);
        let System { a, b, x, rank } = System::any(draw, false);
        let plain = solve(&a, &b);
        assert!(plain.rank == rank && plain.is_shortest, "trial {trial}: {plain:?}");
        assert_near(&theirs(&plain.x), &x, trial);
        assert!((plain.residual_norms[0] - (&a * x - &b).norm()).abs() < 1e-10 * b.norm());

        let of_a = draw.int(-950, 1010);
        let of_b = draw.int((of_a - 900).max(-950), (of_a + 900).min(1015));
        let other = solve(&scaled(&a, |_, _| of_a), &scaled(&b, |_, _| of_b));
        assert_eq!(
            scaled(&theirs(&other.x), |_, _| of_a - of_b),
            theirs(&plain.x),
            "trial {trial}"
        );
        assert!(other.rank == rank && other.is_shortest);
    }
}

#[test]
fn exact_products_keep_their_rank_on_both_paths_and_any_threads() {
    for threads in [1, 2, 3] {
        on_threads(threads, || {
            for trial in (threads as u64..TRIALS).step_by(3) {
                let (draw, rows) = (&mut Draw::new(trial), if trial % 4 == 0 { 1000 } else { 300 });
                let a = draw.normal(rows, 40) * draw.normal(40, 60);
                let solution = solve(&a, &draw.normal(rows, 1));
                assert!(solution.rank == 40 && theirs(&solution.x).norm() < 1.0, "trial {trial}");
            }
        });
    }
}

#[test]
fn long_constant_columns_and_rows_count_once() {
    for (rows, cols) in [(511, 3), (400_000, 3), (3, 400_000), (200, 200)] {
        let solution = solve(&DMatrix::repeat(rows, cols, 0.3), &DMatrix::repeat(rows, 1, 0.3));
        assert_eq!(solution.rank, 1);
        assert_near(&theirs(&solution.x), &DMatrix::repeat(cols, 1, 1.0 / cols as f64), 0);
    }
}

#[test]
fn the_ends_of_the_range_give_the_unscaled_answer() {
    for (rows, cols) in [(2000, 8), (100, 8), (8, 100)] {
        let draw = &mut Draw::new(0);
        let (a, b) = (draw.normal(rows, cols), draw.normal(rows, 1));
        for factor in [1e307, 1e-310] {
            let solution = solve(&(&a * factor), &(&b * factor));
            assert_eq!(solution.rank, 8);
            assert_near(&theirs(&solution.x), &(pseudo_inverse(&a) * &b), 0);
        }
        for (factor, fault) in [(1e-300, "overflows"), (1e300, "underflows")] {
            let error =
                least_squares(&ours(&(&a * factor)), &ours(&(&b / factor)), Accuracy::Full, 1);
            assert!(error.unwrap_err().to_string().contains(fault));
        }
    }
}

#[test]
fn the_units_of_columns_change_no_fit_and_those_of_consistent_rows_nothing() {
    for trial in 0..TRIALS {
        let draw = &mut Draw::new(trial);
        let System { a, b, x, rank } = System::any(draw, trial % 2 == 0);
        let reach = [3, 50, 300][draw.size(0, 2)];
        let powers: Vec<i32> =
            (0..a.nrows().min(a.ncols())).map(|_| draw.int(-reach, reach)).collect();
        if a.nrows() < a.ncols() {
            let solution =
                solve(&scaled(&a, |i, _| powers[i]), &scaled(&(&a * &x), |i, _| powers[i]));
            assert!(solution.rank == rank && solution.is_shortest, "trial {trial}");
            assert_near(&theirs(&solution.x), &x, trial);
        } else {
            let solution = solve(&scaled(&a, |_, j| powers[j]), &b);
            assert_eq!(solution.rank, rank, "trial {trial}");
            assert_near(&(&a * scaled(&theirs(&solution.x), |j, _| powers[j])), &(&a * x), trial);
        }
    }
}

#[test]
fn a_few_heavy_lines_hide_no_others() {
    for trial in 0..300 {
        let draw = &mut Draw::new(trial);
        let (short, power) = (draw.size(3, 20), draw.int(30, 200));
        let (long, heavy) = (short + [0, 40, 700][draw.size(0, 2)], draw.size(1, short - 1));
        let System { mut a, x, .. } = System::new(draw, long, short, short);
        if trial % 2 == 0 {
            // Such an equation is a constraint on two unknowns.
            a.view_mut((0, 2), (1, short - 2)).fill(0.0);
        }
        let weight = |i| if i < heavy { power } else { 0 };
        let tall = solve(&scaled(&a, |i, _| weight(i)), &scaled(&(&a * &x), |i, _| weight(i)));
        assert_eq!(tall.rank, short, "trial {trial}");
        assert_near(&theirs(&tall.x), &x, trial);

        let wide = solve(&scaled(&a, |i, _| weight(i)).transpose(), &x);
        assert_eq!(wide.rank, short, "trial {trial}");
        assert_near(&a.tr_mul(&scaled(&theirs(&wide.x), |i, _| weight(i))), &x, trial);
    }
}

/// Two heavy equations ask for x₀ + x₁ = 1 and = 3, and a light one for x₀ − x₁ = 4.
#[test]
fn conflicting_equations_count_by_their_own_sizes() {
    for heavy in [1.0, 1e8, 1e30] {
        let a = DMatrix::from_row_slice(
            3,
            4,
            &[heavy, heavy, 0.0, 0.0, 2.0 * heavy, 2.0 * heavy, 0.0, 0.0, 1.0, -1.0, 0.0, 0.0],
        );
        let solution = solve(&a, &DMatrix::from_column_slice(3, 1, &[heavy, 6.0 * heavy, 4.0]));
        assert_near(
            &theirs(&solution.x),
            &DMatrix::from_column_slice(4, 1, &[3.3, -0.7, 0.0, 0.0]),
            0,
        );
        assert!((solution.residual_norms[0] / heavy - 3.2_f64.sqrt()).abs() < 1e-10);
    }
}

#[test]
fn dependent_columns_beside_a_tiny_one_get_the_shortest_solution() {
    for (rows, unit) in
        [100, 5000].into_iter().flat_map(|rows| [1e-9, 1e-20, 1e9].map(|u| (rows, u)))
    {
        let (z, d) = (Draw::new(0).normal(rows, 1), |i: usize| (i % 2) as f64);
        let a = DMatrix::from_fn(rows, 4, |i, j| [1.0, d(i), 1.0 - d(i), unit * z[i]][j]);
        let solution = solve(&a, &DMatrix::from_fn(rows, 1, |i, _| 1.0 + d(i) + z[i]));
        let mut x = theirs(&solution.x);
        x[3] *= unit;
        assert!(solution.rank == 3 && solution.is_shortest, "{solution:?}");
        assert_near(&x, &DMatrix::from_column_slice(4, 1, &[1.0, 1.0, 0.0, 1.0]), 0);
    }
}

/// Each column is a multiple of one of a few. Of the fraction of those that are parallel, the shortest
/// solution gives each a part in proportion to its squared size.
#[test]
fn what_is_called_the_shortest_is() {
    let mut claims = 0;
    for trial in 0..TRIALS {
        let draw = &mut Draw::new(trial);
        let (rank, rows, reach) = (draw.size(1, 8), draw.size(8, 700), draw.int(0, 60));
        let System { a: base, b, x: fractions, .. } = System::new(draw, rows, rank, rank);
        let powers: Vec<i32> =
            (0..rank + draw.size(1, 12)).map(|_| draw.int(-reach, reach)).collect();
        let a = DMatrix::from_fn(rows, powers.len(), |i, j| base[(i, j % rank)]);
        let square = |j: usize| 4_f64.powi(powers[j]);
        let group = |j| (j % rank..powers.len()).step_by(rank).map(square).sum::<f64>();
        let right =
            DMatrix::from_fn(powers.len(), 1, |j, _| fractions[j % rank] * square(j) / group(j));

        let solution = solve(&scaled(&a, |_, j| powers[j]), &b);
        let found = scaled(&theirs(&solution.x), |j, _| powers[j]);
        assert_near(&(&a * &found), &(&a * &right), trial);
        assert!(
            !solution.is_shortest || (found - &right).norm() < 1e-5 * right.norm(),
            "trial {trial}"
        );
        claims += u64::from(solution.is_shortest);
    }
    assert!(claims > TRIALS * 9 / 10, "{claims}");
}

#[test]
fn a_null_space_that_rounding_decides_is_not_claimed() {
    let draw = &mut Draw::new(3);
    let mix = scaled(&draw.normal(12, 20), |i, _| -5 * i as i32);
    let solution = solve(&(draw.normal(100, 12) * mix), &draw.normal(100, 1));
    assert!(solution.rank < 12 && !solution.is_shortest, "{solution:?}");
}

#[test]
fn any_sketch_gives_the_full_answer_or_an_error() {
    let draw = &mut Draw::new(5);
    let (System { a, b, x, .. }, sketch) = (System::new(draw, 300, 6, 6), draw.normal(60, 300));
    let with = |sketch: &DMatrix<f64>, accuracy| {
        least_squares_with(&ours(&a), &ours(&b), accuracy, &ours::<f64>(sketch))
    };
    for factor in [1e-300, 1e-160, 1e160, 1e300] {
        assert_near(&theirs(&with(&(&sketch * factor), Accuracy::Full).unwrap().x), &x, 0);
    }
    // This sketch all but misses one direction of the matrix's range.
    let line = a.column(0).normalize();
    for leak in [1e-4, 1e-8, 1e-11, 1e-13] {
        let blind = &sketch - (1.0 - leak) * (&sketch * &line) * line.transpose();
        match with(&blind, Accuracy::Full) {
            Ok(solution) => assert!((theirs(&solution.x) - &x).norm() < 1e-6 * x.norm()),
            Err(error) => assert!(error.to_string().contains("invalid sketch"), "{error}"),
        }
    }
    for accuracy in [Accuracy::Full, Accuracy::Quick] {
        for bad in [&sketch * 0.0, &sketch * f64::NAN, draw.normal(60, 3) * draw.normal(3, 300)] {
            assert!(with(&bad, accuracy).unwrap_err().to_string().contains("invalid sketch"));
        }
    }
}

/// Over 100 seeds the mean has a standard error of 0.15 points and the deviation of 0.11. The
/// bounds are 5 of those, so they fail less than once in 10⁵ times. Were 7% the most, none would
/// be above it.
#[test]
fn the_quick_residual_has_the_stated_mean_and_spread() {
    let draw = &mut Draw::new(1);
    let (a, b): (Matrix<f64>, _) = (ours(&draw.normal(10_000, 49)), ours(&draw.normal(10_000, 1)));
    let residual =
        |accuracy, seed| least_squares(&a, &b, accuracy, seed).unwrap().residual_norms[0];
    let least = residual(Accuracy::Full, 0);
    let excess: Vec<f64> =
        (0..100).map(|seed| 100.0 * (residual(Accuracy::Quick, seed) / least - 1.0)).collect();
    let mean = excess.iter().sum::<f64>() / 100.0;
    let deviation = (excess.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / 99.0).sqrt();
    assert!(
        (mean - 6.7).abs() < 0.75 && (deviation - 10.0 / 7.0).abs() < 0.55,
        "{mean} {deviation}"
    );
    assert!(excess.iter().any(|&x| x > 8.0));
}
