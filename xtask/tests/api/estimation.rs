use fadekit_core_math::{Draws, MatrixBatch, Result};
use fadekit_estimation::amplitude::*;
use fadekit_estimation::clusters::*;
use fadekit_estimation::large_scale::*;
use fadekit_estimation::mimo::*;
use fadekit_estimation::paths::*;
use fadekit_estimation::small_scale::*;
use fadekit_estimation::tracks::*;
use fadekit_estimation::{Bootstrap, Fit, snapshot_with_gaps};
use fadekit_mimo_models::{
    ArrayModel, Cluster, Dimension, Direction, IndoorScene, Link, Multipath,
};
use fadekit_propagation::large_scale::path_loss::FreeSpace;

use crate::mimo::{dispersion, path, sounder};
use crate::probe::Probe;

fn record(p: &Probe) -> Result<Record> {
    Record::new(&Vec::from_iter(p.noise(30).iter().map(|z| z.norm())))
}

fn drive(p: &Probe) -> Result<DriveTest> {
    let distances = Vec::from_iter((1..=20).map(|k| 10.0 * f64::from(k)));
    DriveTest::new(
        p.list(&distances),
        p.list(&Vec::from_iter(distances.iter().map(|d| 40.0 + 30.0 * d.log10() + d.sin()))),
    )
}

/// Noise in the shape that [`sounder`] records.
fn snapshot(p: &Probe) -> Result<MatrixBatch> {
    MatrixBatch::new((p.n(3), p.n(1)), p.noise(24))
}

fn snapshots(p: &Probe, count: usize) -> Result<Vec<MatrixBatch>> {
    let shape = (p.n(3), p.n(1));
    p.noise(24 * count)
        .chunks(24)
        .map(|entries| MatrixBatch::new(shape, entries.to_vec()))
        .collect()
}

#[test]
fn stored_options_may_lack_any_field() {
    use serde_json::from_str;

    assert_eq!(from_str::<SageOptions>("{}").unwrap(), SageOptions::default());
    assert_eq!(from_str::<TrackerOptions>("{}").unwrap(), TrackerOptions::default());
    assert_eq!(from_str::<ClusterOptions>("{}").unwrap(), ClusterOptions::default());

    let mut tracker = TrackerOptions::default();
    tracker.particles = 40;
    tracker.sage.max_paths = 7;
    let stored = r#"{"particles": 40, "sage": {"max_paths": 7}}"#;
    assert_eq!(from_str::<TrackerOptions>(stored).unwrap(), tracker);

    let mut clusters = ClusterOptions::default();
    clusters.clusters = Some(2);
    assert_eq!(from_str::<ClusterOptions>(r#"{"clusters": 2}"#).unwrap(), clusters);
}

sweep! { amplitudes_and_drive_tests, p:
    { let ranking = rank_laws(&record(p)?, Law::ALL); Vec::from_iter(ranking.fits.into_iter().map(|(fit, ks)| (fit.parameters, fit.goodness, ks))) };
    { let record = record(p)?; (n_rayleigh_by_moments(&record, p.n(2)).ok(), leaky_keyhole_by_moments(&record).ok(), second_order_by_moments(&record).ok()) };
    {
        let mut bootstrap = Bootstrap::default();
        (bootstrap.replicates, bootstrap.confidence) = (p.n(50), p.x(0.9));
        bootstrap.intervals(&p.list(&[1.0, 2.0, 4.0]), |values| Ok(vec![values.iter().sum()]))?
    };
    SlopeFit::new(&drive(p)?.with_extra(p.list(&Vec::from_iter((0..20).map(|k| f64::from(k % 3)))))?, &Breakpoints::At(p.list(&[80.0])), p.x(0.9))?;
    (SlopeFit::new(&drive(p)?, &Breakpoints::Estimate(p.n(1)), 0.9)?, drive(p)?.error_of(&FreeSpace::new(1e9)?)?);
    {
        let losses = [Some(p.x(50.0)), Some(62.0), Some(66.0), Some(75.0), Some(78.0), None];
        SlopeFit::new(&DriveTest::censored(p.list(&[2.0, 4.0, 8.0, 16.0, 32.0, 64.0]), &losses, p.x(80.0))?, &Breakpoints::At(Vec::new()), 0.9)?
    };
    local_means(&p.list(&[0.0, 1.0, 2.0, 3.0]), &p.list(&[-50.0, -52.0, -49.0, -60.0]), p.x(2.0))?;
    {
        let places = p.list(&Vec::from_iter((0..40).map(f64::from)));
        ShadowingEstimate::new(&Vec::from_iter(places.into_iter().zip(p.noise(40)).map(|(x, level)| ([x, 0.0], level.re))))?
    };
}

sweep! { ensembles, p:
    {
        let mut options = ValidationOptions::default();
        (options.snr, options.draws, options.outage) = (p.x(10.0), Draws::new(p.n(100).min(100) as u64), p.list(&[0.5]));
        validate(&Ensemble::new(p.batch(60)?)?, &options)?
    };
    MeasuredRate::new(&p.batch(12)?, &Grid::new(p.n(2), p.n(3))?, p.x(10.0), &p.list(&[0.5]))?;
    MeasurementNoise::estimate(&p.batch(64)?, &Grid::new(p.n(4), p.n(16))?)?;
    MeasurementNoise::estimate(&p.batch(63)?, &Grid::new(1, 8)?.with_missing(vec![p.n(5)]))?;
    {
        let ensemble = Ensemble::on_grid(p.batch(60)?, Grid::new(p.n(2), p.n(3))?)?;
        let filter = NoiseFilter::new(&ensemble, p.x(10.0))?;
        (filter.effects(&ensemble, &p.list(&[10.0]), 0)?, filter.apply(ensemble)?.matrices().mean_power())
    };
    k_factor_without_noise(p.x(3.0), p.x(10.0))?;
    { let mut scene = IndoorScene::default(); scene.shape = (p.n(1), 1); scene.measure(0)?.mean_power() };
    normalise_locations(&mut [p.batch(3)?, p.batch(2)?][..p.n(2).min(2)], Normalisation::Common)?;
    (diversity_measure(p.matrix(3, 3).as_ref())?, correlation_matrix_distance(p.matrix(3, 3).as_ref(), p.matrix(3, 3).as_ref())?);
    (average_snapshots(&p.batch(4)?, p.n(2))?, slide_sub_array(&p.batch(4)?, p.n(2), p.n(2), p.n(1))?);
    MutualCoupling::estimate(p.matrix(3, 5).as_ref(), p.matrix(3, 5).as_ref())?.remove_at_rx(&p.batch(2)?)?;
    MutualCoupling::estimate(p.matrix(2, 5).as_ref(), p.matrix(2, 5).as_ref())?.remove_at_tx(&p.batch(2)?)?;
    // A huge number of draws is a long job, not a fault.
    matching_scatterers(p.x(4.0), &Link::half_wave(2, 2)?, p.x(10.0), Draws::new(p.n(50).min(50) as u64))?;
    AngularSpectrum::new(p.matrix(4, 4).as_ref(), p.matrix(2, 3).as_ref(), p.matrix(2, 3).as_ref(), Beamformer::Capon { loading: p.x(0.01) })?;
}

sweep! { series, p:
    {
        let (responses, mut threshold) = (Responses::from_impulse_responses(&MatrixBatch::new((2, 1), p.noise(128))?, p.n(8), p.n(8), p.x(1e-8))?, Threshold::default());
        (threshold.above_noise_db, threshold.dynamic_range_db) = (Some(p.x(0.0)), p.x(30.0));
        (responses.k_factor(), responses.delays(&threshold)?, responses.dopplers(p.x(1e-3), &threshold).map(|own| (own.coherence_time(0.5).ok(), own)).ok())
    };
    Responses::from_frequency_responses(&MatrixBatch::new((2, 1), p.noise(128))?, p.n(8), p.n(8), p.x(1e6))?.delays(&Threshold::default()).ok();
    {
        let tones = Vec::from_iter((0..9).map(|k| p.x(1e6 * f64::from(k + k / 5))));
        let times = Vec::from_iter((0..10).map(|k| p.x(1e-3 * f64::from(k + k / 5))));
        let mut recording = Recording::of_tones(MatrixBatch::new((2, 1), p.noise(180))?, tones)?.with_times(vec![times])?;
        recording.remove_levels(&p.list(&[1.0; 10]))?;
        (recording.mend_tones()?, recording.misalignment(&Threshold::default())?, recording.align()?, recording.antenna_phases_jump(), recording.noise(p.n(10))?, recording.powers(), recording.part(p.n(1)..p.n(3)), recording.responses()?, recording.at_even_times()?)
    };
    {
        let mut recording = Recording::of_taps(MatrixBatch::new((2, 1), p.noise(128))?, p.n(16), p.x(1e-8))?;
        (recording.misalignment(&Threshold::default())?, recording.align()?, recording.responses()?.without_skirts(&Threshold::default())?)
    };
    (UnusedTones::find(&p.noise(64), p.n(16), p.n(2))?, halves_look_swapped(&p.noise(64), p.n(16), p.n(2), &[p.n(3)])?);
    (Periodogram::new(&p.noise(16), p.n(16), Window::Hann)?, yule_walker(&p.noise(16), p.n(2))?, burg(&p.noise(16), p.n(2))?);
}

sweep! { paths, p:
    {
        let mut options = SageOptions::default();
        (options.paths, options.false_alarm, options.dynamic_range_db) = (Some(p.n(1)), p.x(0.01), p.x(40.0));
        let sage = Sage::new(sounder(p)?, options)?;
        let data = snapshot(p)?;
        (sage.estimate_paths(&data)?, sage.power_delay_profile(&data)?, sage.cramer_rao(&Multipath::new(vec![path(p)?])?, p.x(0.1))?)
    };
    {
        let mut options = SageOptions::default();
        (options.array_model, options.calibrate) = (Some(ArrayModel::Spherical), true);
        let sage = Sage::new(sounder(p)?.with_carrier(p.x(1e9))?, options)?;
        let data = snapshot(p)?;
        let survey = sage.survey(p.n(2).min(10), |_| Ok(data.clone()));
        (survey.calibration, survey.sage.estimate_paths(&data)?)
    };
    snapshot_with_gaps(&sounder(p)?, (p.n(3), p.n(1)), p.noise(24))?;
    (single_bounce_position(&path(p)?, [p.x(1.0), 0.0, 0.0], [0.0, p.x(9.0), 0.0])?, projected_height(p.x(30.0), Direction::new(0.0, 1.7)?, p.x(1e-6))?);
    (Mechanism::by_size(p.x(1.0), p.x(0.1))?, Mechanism::by_projected_height(p.x(5.0), p.x(20.0))?, Ellipse::of([p.z(1.0), p.z(0.5)])?, cross_polar_discrimination(&path(p)?));
    (Interaction::by_cross_polarisation(&path(p)?, p.x(0.1))?, cross_polar_bounds(&path(p)?, p.x(0.1))?.map(|range| *range.start() > 1.0));
    {
        let sage = Sage::new(sounder(p)?, SageOptions::default())?;
        let mut site = Site::new([p.x(1.0), 0.0, p.x(2.0)], [0.0, p.x(9.0), 2.0], DelayZero::Offset(p.x(1e-6)));
        (site.angle_error, site.building_height) = (p.x(0.01), Some(p.x(20.0)));
        Locator::new(&sage, site)?.locate(&sage.estimate_paths(&sounder(p)?.measure(&Multipath::new(vec![path(p)?])?)?)?.paths)?
    };
    {
        let mut options = TrackerOptions::default();
        (options.particles, options.agility, options.max_fade, options.min_sightings) = (p.n(20), p.x(0.01), p.n(3), p.n(2));
        let (sounder, scene, interval) = (sounder(p)?, Multipath::new(vec![path(p)?])?, p.x(0.1));
        let follow = |filter| {
            options.filter = filter;
            let mut tracker = Tracker::new(sounder.clone(), interval, options)?;
            (0..3).try_for_each(|_| tracker.push_snapshot(&sounder.measure(&scene)?))?;
            let _ = tracker.push_snapshot(&snapshot(p)?);
            tracker.finish()
        };
        [TrackFilter::Particle, TrackFilter::Kalman].map(follow).into_iter().collect::<Result<Vec<_>>>()?
    };
}

sweep! { clusters, p:
    {
        let mut options = ClusterOptions::default();
        (options.max_clusters, options.dynamic_range_db) = (p.n(1), p.x(20.0));
        ClusterEstimator::new(sounder(p)?, options)?.estimate_clusters(&snapshots(p, 10)?, |_| ())?
    };
    {
        let axes = [(Dimension::Delay, &p.list(&[1e-7])[..]), (Dimension::ArrivalAzimuth, &p.list(&[0.1])[..])];
        ClusterEstimator::new(sounder(p)?, ClusterOptions::default())?.bartlett_spectrum(&snapshots(p, 2)?, axes, &dispersion(p))?
    };
    {
        let (sounder, scene) = (sounder(p)?, Multipath::new(vec![path(p)?])?);
        let data = [sounder.measure(&scene)?];
        let count = p.n(1);
        let estimate = |model| DistributedSage::new(sounder.clone(), model)?.estimate_sources(&data, count);
        (estimate(TaylorModel::Derivative)?, estimate(TaylorModel::ComplexAngle)?)
    };
    { let path = path(p)?; Cluster::fit(&Multipath::new(vec![path, path.with_delay(p.x(2e-7))])?)? };
}

/// The forms that take slices, which alone can be handed NaN.
#[allow(deprecated)]
mod slices {
    use super::*;

    sweep! { snapshots_without_a_shape, p:
        Sage::new(sounder(p)?, SageOptions::default())?.estimate(&p.noise(24))?;
        Sage::new(sounder(p)?, SageOptions::default())?.delay_profile(&p.noise(24))?;
        Tracker::new(sounder(p)?, 0.1, TrackerOptions::default())?.push(&p.noise(24))?;
        {
            let axes = [(Dimension::Delay, &[1e-7][..]), (Dimension::ArrivalAzimuth, &[0.1][..])];
            ClusterEstimator::new(sounder(p)?, ClusterOptions::default())?.bartlett(&p.noise(48), axes, &Default::default())?
        };
    }
}
