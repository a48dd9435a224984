//! The estimators that take random numbers: the bootstrap, simulations of fitted models, and the particle filter.

use fadekit_core_math::{Complex64, Draws, RandomMatrix, Realisations, Result};
use fadekit_estimation::amplitude::{Law, Record};
use fadekit_estimation::mimo::{Ensemble, ValidationOptions, matching_scatterers, validate};
use fadekit_estimation::tracks::{TrackFilter, Tracker, TrackerOptions};
use fadekit_estimation::{Bootstrap, Interval};
use fadekit_info_theory::{capacity_statistics, mutual_information_statistics};
use fadekit_mimo_models::{Direction, Kronecker, Link, Multipath, Path, Sounder};

use crate::inputs::{SEED, correlation, stream};
use crate::pins::{Numbers, Pins};

impl Numbers for Interval {
    fn numbers(&self) -> Vec<f64> {
        vec![self.low, self.high]
    }
}

/// The azimuths that a particle filter gives a path which moves, and fades for a while.
fn track() -> Result<Vec<f64>> {
    let tones = Vec::from_iter((0..16).map(|k| 1e6 * f64::from(k - 8)));
    let sounder = Sounder::new(Link::half_wave(4, 1)?, &tones)?;
    let mut options = TrackerOptions::default();
    options.filter = TrackFilter::Particle;
    options.seed = SEED;
    let mut tracker = Tracker::new(sounder.clone(), 0.1, options)?;
    let mut noise = stream();
    for step in 0..14 {
        let gain = if step == 8 { 1e-3 } else { 1.0 };
        let arrival = Direction::horizontal(0.2 + 0.01 * f64::from(step))?;
        let path = Path::new(gain.into(), arrival, Direction::horizontal(0.0)?).with_delay(2e-7);
        let clean = sounder.measure(&Multipath::new(vec![path])?)?;
        let noisy: Vec<Complex64> =
            clean.entries().iter().map(|h| h + 0.2 * noise.complex_normal()).collect();
        tracker.push(&noisy)?;
    }
    let points = tracker.finish()?.into_iter().flat_map(|track| track.points);
    Ok(points.map(|point| point.estimate.path.arrival.azimuth()).collect())
}

#[test]
fn estimators() -> Result<()> {
    let mut pins = Pins::default();
    let mut bootstrap = Bootstrap::default();
    bootstrap.seed = SEED;
    let amplitudes = Vec::from_iter((1..60).map(|k| 1.1 + f64::from(k * k).sin()));
    let sum = |samples: &[f64]| Ok(vec![samples.iter().sum()]);
    pins.add("bootstrap", bootstrap.intervals(&amplitudes, sum)?);
    let record = Record::new(&amplitudes)?;
    pins.add("bootstrap of a law", Law::Rayleigh.intervals(&record, &bootstrap)?);

    let model = Kronecker::new(correlation(3, 0.4).as_ref(), correlation(2, -1.1).as_ref())?;
    let draws = Draws::new(3000).with_seed(SEED).with_start(3);
    let channels = || Realisations::drawn(&model, draws);
    let runs = [
        ("mutual information", mutual_information_statistics(channels(), &[10.0], &[0.1])?),
        ("capacity", capacity_statistics(channels(), &[10.0], &[0.1])?),
    ];
    for (name, summaries) in runs {
        pins.add(name, vec![summaries[0].mean, summaries[0].quantiles[0]]);
    }

    let mut options = ValidationOptions::default();
    options.draws = Draws::new(500).with_seed(SEED);
    let validation = validate(&Ensemble::new(model.draw_batch(draws)?)?, &options)?;
    for score in &validation.models {
        let name = format!("validation of {}", score.model.name());
        pins.add(&name, score.figures.mutual_information.mean);
    }
    let found = matching_scatterers(11.0, &Link::half_wave(3, 2)?, 100.0, options.draws)?;
    pins.add("matching scatterers", vec![found.scatterers as f64, found.mutual_information.mean]);

    pins.add("particle filter", track()?);
    pins.check("estimators");
    Ok(())
}
