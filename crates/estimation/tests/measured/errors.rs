//! The stated error of a measured rate is its scatter from one measurement to the next.

use fadekit_core_math::MatrixBatch;
use fadekit_core_math::stats::Summary;
use fadekit_estimation::mimo::{Grid, MeasuredRate};

use crate::scenes::*;

/// They tell the scatter to 1/√(2·200) = 5 %.
const RUNS: u64 = 200;

/// Returns the mean effective number of matrices.
#[track_caller]
fn check(grid: &Grid, measure: impl Fn(u64) -> MatrixBatch) -> f64 {
    let rates = (0..RUNS).map(|seed| MeasuredRate::new(&measure(seed), grid, SNR, &[]).unwrap());
    let rates = Vec::from_iter(rates);
    let over_runs = |figure: fn(&MeasuredRate) -> f64| {
        Summary::of(rates.iter().map(figure).collect(), &[]).unwrap()
    };
    let scatter = over_runs(|rate| rate.summary.mean).variance.unwrap().sqrt();
    let stated = over_runs(|rate| rate.standard_error.unwrap()).mean;
    // Four standard errors.
    assert!((stated / scatter - 1.0).abs() < 0.2, "stated {stated}, but the scatter is {scatter}");
    over_runs(|rate| rate.effective_realisations).mean
}

#[test]
fn of_independent_matrices() {
    let model = kronecker((3, 2), 0.8);
    let effective = check(&Grid::default(), |seed| normalised(draws(&model, 500, seed)));
    assert!(effective > 0.95 * 500.0, "{effective}");
}

#[test]
fn of_tones_whether_their_axis_is_known_or_not() {
    let model = kronecker((3, 2), 0.8);
    for grid in [grid(1, 50), Grid::default()] {
        let effective = check(&grid, |seed| wideband(&model, 40, 50, seed));
        // A position is worth more than one matrix, and less than two for each tap.
        assert!((40.0..640.0).contains(&effective), "{effective}");
    }
}

#[test]
fn of_a_slowly_varying_channel() {
    let model = kronecker((2, 3), 0.6);
    check(&grid(3000, 1), |seed| drifting(&model, 3000, 0.97, seed));
}

#[test]
fn of_repeats_at_each_position() {
    let model = kronecker((2, 2), 0.6);
    let effective = check(&grid(7, 1), |seed| repeated(&draws(&model, 100, seed), 1, 7));
    assert!((effective / 100.0 - 1.0).abs() < 0.1, "{effective}");
}

#[test]
fn of_a_still_room_whose_sweeps_add_nothing() {
    let model = kronecker((2, 2), 0.6);
    check(&grid(20, 200), |seed| repeated(&drifting(&model, 200, 0.7, seed), 200, 20));
}

#[test]
fn missing_matrices_keep_the_others_in_their_places() {
    let whole = repeated(&draws(&kronecker((2, 2), 0.6), 200, 1), 1, 10);
    let is_lost = |k: &usize| k % 7 == 3;
    let kept = Vec::from_iter((0..2000).filter(|k| !is_lost(k)));
    let batch = mixed(&whole, kept.len(), |k| [(kept[k], 1.0.into())].into_iter());
    assert!(MeasuredRate::new(&batch, &grid(10, 1), SNR, &[]).is_err());

    let with_gaps = grid(10, 1).with_missing((0..2000).filter(is_lost).collect());
    let error =
        |batch, grid| MeasuredRate::new(batch, grid, SNR, &[]).unwrap().standard_error.unwrap();
    assert!((error(&batch, &with_gaps) / error(&whole, &grid(10, 1)) - 1.0).abs() < 0.05);
}
