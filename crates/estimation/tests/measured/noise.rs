//! Noise is found where it shows, only there, and its bias is taken out.

use fadekit_core_math::{
    Complex64, Mat, MatrixBatch, RandomMatrix, Stream, db_to_power, power_to_db,
};
use fadekit_estimation::mimo::{Ensemble, Grid, MeasurementNoise, NoiseEvidence, NoiseFilter};
use fadekit_mimo_models::{FullCorrelation, Iid, VirtualChannel};

use crate::scenes::*;

fn snr_db(batch: &MatrixBatch, grid: &Grid) -> Option<(f64, NoiseEvidence)> {
    let noise = MeasurementNoise::estimate(batch, grid).unwrap()?;
    Some((power_to_db(noise.snr), noise.evidence))
}

/// Each case has over 5000 entries of noise alone, which tell its power to 0.06 dB.
#[track_caller]
fn check_snr(clean: &MatrixBatch, grid: &Grid, evidence: NoiseEvidence) {
    for true_db in [0.0, 12.0, 35.0] {
        let (found_db, found_in) = snr_db(&with_noise(clean, true_db), grid).unwrap();
        assert!((found_db - true_db).abs() < 0.4, "{found_db} for {true_db} dB");
        assert_eq!(found_in, evidence);
    }
}

#[test]
fn the_snr_shows_at_empty_delays() {
    check_snr(&wideband(&kronecker((3, 2), 0.8), 50, 56, 0), &grid(1, 56), NoiseEvidence::Delays);
    let white = Iid::new(1, 1).unwrap();
    check_snr(&wideband(&white, 30, 400, 0), &grid(1, 400), NoiseEvidence::Delays);
}

#[test]
fn the_snr_shows_between_repeats() {
    let positions = draws(&kronecker((3, 2), 0.8), 2000, 0);
    for times in [2, 10] {
        check_snr(&repeated(&positions, 1, times), &grid(times, 1), NoiseEvidence::Repeats);
    }
}

#[test]
fn the_snr_shows_beyond_the_doppler_spectrum() {
    // What is a delay over tones is a Doppler shift over time.
    let records = wideband(&kronecker((2, 2), 0.5), 50, 64, 0);
    check_snr(&records, &grid(64, 1), NoiseEvidence::DopplerShifts);
}

#[test]
fn guard_tones_the_order_of_tones_and_lost_matrices_do_not_matter() {
    let noisy = with_noise(&wideband(&kronecker((3, 2), 0.8), 100, 64, 0), 15.0);
    let is_lost = |k: &usize| k % 1000 == 17;
    let kept = Vec::from_iter((0..noisy.count()).filter(|k| !is_lost(k)));
    let blemished = mixed(&noisy, kept.len(), |k| {
        let tone = (kept[k] + 32) % 64;
        let is_guard = !(6..59).contains(&tone) || tone == 32;
        [(kept[k] / 64 * 64 + tone, Complex64::from(f64::from(!is_guard)))].into_iter()
    });
    let grid = grid(1, 64).with_missing((0..noisy.count()).filter(is_lost).collect());
    let (found_db, _) = snr_db(&blemished, &grid).unwrap();
    assert!((found_db - 15.0).abs() < 0.3, "{found_db}");
}

#[test]
fn a_channel_is_not_taken_for_noise() {
    let models: [&dyn RandomMatrix; 3] =
        [&kronecker((4, 3), 0.8), &kronecker((2, 2), 0.3), &Iid::new(3, 3).unwrap()];
    for (model, seed) in models.into_iter().zip(0..) {
        // Tones that are independent, or whose delays fill the whole range.
        for correlation in [0.0, 0.5, 0.9, 0.99] {
            for length in [16, 64, 3200] {
                let batch = drifting(model, 3200, correlation, seed);
                assert_eq!(snr_db(&batch, &grid(1, length)), None, "{seed} {correlation} {length}");
            }
        }
        // Repeats of such tones, each with its own phase.
        let sweeps = repeated(&draws(model, 20 * 16, seed), 16, 6);
        let turned = mixed(&sweeps, sweeps.count(), |k| {
            [(k, Complex64::cis((k / 16).pow(2) as f64))].into_iter()
        });
        let found = snr_db(&with_noise(&turned, 30.0), &grid(6, 16));
        assert!(found.is_none_or(|(db, _)| (db - 30.0).abs() < 1.0), "{found:?}");
        let (clean_db, _) = snr_db(&wideband(model, 40, 64, seed), &grid(1, 64)).unwrap();
        assert!(clean_db > 119.0);
    }
}

/// The measured and Kronecker's rate, with the noise at this SNR taken out, over that of the `clean` data.
fn corrected(clean: &MatrixBatch, grid: Grid, snr_db: f64) -> (f64, f64, &'static str) {
    let measured = Ensemble::on_grid(with_noise(clean, snr_db), grid).unwrap();
    let filter = NoiseFilter::new(&measured, db_to_power(snr_db)).unwrap();
    assert!(!filter.exceeds_data());
    let found = validated(&filter.apply(measured).unwrap(), 4000);
    let kronecker = found.models.iter().find(|score| score.model.name() == "kronecker").unwrap();
    let truth = mean_rate(clean);
    (
        found.measured.mutual_information.mean / truth,
        kronecker.figures.mutual_information.mean / truth,
        found.models[found.best].model.name(),
    )
}

#[test]
fn the_rate_of_kronecker_data_comes_back_within_three_percent() {
    for (shape, size, count, snr_db) in [
        ((8, 8), 0.9, 4000, 10.0),
        ((4, 4), 0.95, 4000, 10.0),
        ((2, 2), 0.7, 2000, 10.0),
        ((12, 3), 0.8, 2000, 15.0),
        ((3, 6), 0.98, 4000, 20.0),
        ((40, 8), 0.9, 300, 10.0),
    ] {
        let clean = draws(&kronecker(shape, size), count, 1);
        let (measured, modelled, best) = corrected(&clean, Grid::default(), snr_db);
        assert!(
            (measured - 1.0).abs() < 0.03 && (modelled - 1.0).abs() < 0.03,
            "{shape:?}: {measured} {modelled}"
        );
        assert_eq!(best, "kronecker", "{shape:?}");
    }
}

#[test]
fn so_does_that_of_other_models_with_empty_modes() {
    let coupling = Mat::from_fn(6, 4, |i, k| if i == k && i < 3 { 1.0 } else { 0.0 });
    let mut stream = Stream::new(5, 0);
    let root = Mat::from_fn(24, 3, |_, _| stream.complex_normal());
    let models: [&dyn RandomMatrix; 2] = [
        &VirtualChannel::new(coupling.as_ref()).unwrap(),
        &FullCorrelation::new(6, 4, (&root * root.adjoint()).as_ref()).unwrap(),
    ];
    for model in models {
        let (measured, ..) = corrected(&wideband(model, 100, 64, 2), grid(1, 64), 10.0);
        assert!((measured - 1.0).abs() < 0.03, "{measured}");
    }
}

/// H = a bᵀ, which has one mode though its correlation is white.
struct Keyhole;

impl RandomMatrix for Keyhole {
    fn shape(&self) -> (usize, usize) {
        (4, 4)
    }

    fn draw(&self, stream: &mut Stream) -> Mat<Complex64> {
        let [rx, tx] = [(); 2].map(|()| [(); 4].map(|()| stream.complex_normal()));
        Mat::from_fn(4, 4, |i, k| rx[i] * tx[k])
    }
}

#[test]
fn the_trials_tell_how_far_to_trust_it() {
    let effect = |model: &dyn RandomMatrix, stated_db: f64| {
        let measured = Ensemble::new(with_noise(&draws(model, 8000, 3), 12.0)).unwrap();
        let filter = NoiseFilter::new(&measured, db_to_power(stated_db)).unwrap();
        let effect = filter.effects(&measured, &[SNR], 0).unwrap()[0];
        assert!((effect.uncorrected - mean_rate(measured.matrices())).abs() < 1e-9);
        (effect, filter.exceeds_data(), mean_rate(filter.apply(measured).unwrap().matrices()))
    };
    let gaussian = kronecker((4, 4), 0.9);
    let (stated, _, rate) = effect(&gaussian, 12.0);
    assert!(stated.residual.abs() < 0.01 * rate, "{stated:?}");
    let rise = effect(&gaussian, 12.5).2 - rate;
    assert!((rise / (0.5 * stated.per_db) - 1.0).abs() < 0.2, "{rise} against {stated:?}");
    assert!(effect(&gaussian, 8.0).1);

    let (keyhole, _, rate) = effect(&Keyhole, 12.0);
    let bias = rate - mean_rate(&draws(&Keyhole, 8000, 3));
    assert!((0.05 * rate..bias).contains(&keyhole.residual), "{bias} against {keyhole:?}");
}
