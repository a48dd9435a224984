//! Clusters and distributed sources from synthetic rays.

use Dimension::*;
use fadekit_core_math::{Complex64, MatrixBatch, Stream, wrap_angle};
use fadekit_estimation::clusters::*;
use fadekit_estimation::{Fit, snapshot_with_gaps};
use fadekit_mimo_models::*;

use crate::changed;
use crate::scenes::{rays, record, small_sounder, tones, two_clusters};

fn sound(
    sounder: &Sounder,
    truth: &[(Dispersion, f64)],
    count: usize,
    noise: f64,
    seed: u64,
) -> Vec<MatrixBatch> {
    record(sounder, count, noise, seed, |_, stream| rays(truth, stream)).unwrap()
}

fn fit(sounder: &Sounder, snapshots: &[MatrixBatch]) -> ClusterEstimate {
    ClusterEstimator::new(sounder.clone(), ClusterOptions::default())
        .unwrap()
        .estimate_clusters(snapshots, |_| ())
        .unwrap()
}

/// Spreads within 15 % and couplings within 0.15. Returns every error over its standard error.
#[track_caller]
fn assert_recovers(estimate: &ClusterEstimate, truth: &[(Dispersion, f64)]) -> Vec<f64> {
    assert!(estimate.converged && estimate.clusters.len() == truth.len(), "{estimate:?}");
    let mut scores = Vec::new();
    for (found, (truth, power)) in estimate.clusters.iter().zip(truth) {
        let moments = found.cluster.density.moments();
        let shown = Dimension::ALL.into_iter().filter(|&a| truth.spread(a) > 0.0);
        scores.push((found.power - power) / found.power_standard_error);
        for a in shown.clone() {
            assert!(
                (moments.spread(a) / truth.spread(a) - 1.0).abs() < 0.15 && !found.too_wide,
                "{a:?}: {moments:?}"
            );
            scores.push((moments.spread(a) - truth.spread(a)) / found.standard_errors.spread(a));
            scores.push(
                wrap_angle(moments.centre(a) - truth.centre(a)) / found.standard_errors.centre(a),
            );
            for b in shown.clone().take_while(|&b| b != a) {
                assert!(
                    (moments.coupling(a, b) - truth.coupling(a, b)).abs() < 0.15,
                    "{a:?}, {b:?}: {moments:?}"
                );
                scores.push(
                    (moments.coupling(a, b) - truth.coupling(a, b))
                        / found.standard_errors.coupling(a, b),
                );
            }
        }
    }
    assert!(scores.iter().all(|score| score.abs() < 5.0), "{scores:?}");
    scores
}

#[test]
fn two_clusters_are_found_with_honest_errors() {
    let sounder = small_sounder().unwrap();
    let truth = two_clusters();
    let mut scores = Vec::new();
    for (seed, noise) in [(0, 0.1), (1, 3.0), (2, 0.0)] {
        let estimate = fit(&sounder, &sound(&sounder, &truth, 600, noise, seed));
        scores.extend(assert_recovers(&estimate, &truth));
        assert!(
            estimate.noise_power.map_or(noise == 0.0, |found| (found / noise - 1.0).abs() < 0.05),
            "{:?}",
            estimate.noise_power
        );
    }
    // The RMS of 60 Gaussian deviates is good to 9 %.
    let rms = (scores.iter().map(|score| score * score).sum::<f64>() / scores.len() as f64).sqrt();
    assert!((rms - 1.0).abs() < 0.36, "{rms}");
}

#[test]
fn two_clusters_are_found_in_all_six_dimensions() {
    let panel = || IdealArray::rectangular(3, 3, 0.5).unwrap();
    let timing = Timing::new(4, 1e-3).with_switches(1e-5, 1e-4);
    let sounder = Sounder::new(Link::new(panel(), panel()).unwrap(), &tones(8, 2.5e6))
        .unwrap()
        .with_timing(timing)
        .unwrap();
    let [(first, _), (second, _)] = two_clusters();
    let first = first
        .with(ArrivalZenith, 1.3, 0.12)
        .with(DepartureZenith, 1.7, 0.15)
        .with(Doppler, 100.0, 50.0);
    let second = second
        .with(ArrivalZenith, 1.8, 0.17)
        .with(DepartureZenith, 1.4, 0.1)
        .with(Doppler, -150.0, 70.0);
    let truth = [
        (
            first.with_coupling(ArrivalZenith, Doppler, 0.5).with_coupling(
                DepartureZenith,
                Delay,
                -0.4,
            ),
            1.0,
        ),
        (
            second.with_coupling(ArrivalZenith, DepartureZenith, -0.5).with_coupling(
                ArrivalAzimuth,
                Doppler,
                0.4,
            ),
            0.5,
        ),
    ];
    assert_eq!(
        assert_recovers(&fit(&sounder, &sound(&sounder, &truth, 600, 0.1, 3)), &truth).len(),
        56
    );
}

#[test]
fn a_wide_cluster_behind_a_circular_array_keeps_its_polarised_powers() {
    let crossed =
        |array: IdealArray| array.with_slants(&[0.0, std::f64::consts::FRAC_PI_2]).unwrap();
    let link = Link::new(
        crossed(IdealArray::circular(7, 0.5).unwrap()),
        crossed(IdealArray::linear(1, 0.5).unwrap()),
    )
    .unwrap();
    let moments = Dispersion::default()
        .with(ArrivalAzimuth, 3.0, 0.7)
        .with(Delay, 1e-7, 2e-8)
        .with_coupling(Delay, ArrivalAzimuth, 0.5);
    let mut cluster = Cluster::new(ClusterDensity::from_moments(&moments).unwrap(), 0.0);
    cluster.powers = [[1.0, 0.2], [0.05, 0.6]];
    let model = ClusterSpectrum::new(link.clone(), vec![cluster.clone()]).unwrap();
    let sounder = Sounder::new(link, &tones(8, 2.5e6)).unwrap();
    let snapshots =
        record(&sounder, 400, 0.02, 4, |_, stream| Ok(model.draw_paths(stream).paths().to_vec()))
            .unwrap();
    let estimate = fit(&sounder, &snapshots);
    assert_recovers(&estimate, &[(moments, cluster.power())]);
    for (found, truth) in
        estimate.clusters[0].cluster.powers.as_flattened().iter().zip(cluster.powers.as_flattened())
    {
        assert!((found / truth - 1.0).abs() < 3.0 / 400f64.sqrt(), "{found} is not {truth}");
    }
}

#[test]
fn overlapping_weak_and_specular_clusters_are_counted() {
    let sounder = small_sounder().unwrap();
    let [(strong, _), (other, _)] = two_clusters();
    let beside = other.with(Delay, 1e-7, 1.5e-8).with(ArrivalAzimuth, -0.05, 0.1).with(
        DepartureAzimuth,
        0.15,
        0.1,
    );
    let around = [Delay, ArrivalAzimuth, DepartureAzimuth]
        .into_iter()
        .fold(Dispersion::default(), |around, a| {
            around.with(a, strong.centre(a), 2.2 * strong.spread(a))
        });
    for (seed, second) in [(5, (beside, 0.7)), (6, (other, 0.02)), (12, (around, 0.8))] {
        let truth = [(strong, 1.0), second];
        assert_recovers(&fit(&sounder, &sound(&sounder, &truth, 600, 0.01, seed)), &truth);
    }
    let point = Dispersion::default().with(Delay, 2e-7, 0.0).with(ArrivalAzimuth, 0.5, 0.0);
    let estimate = fit(&sounder, &sound(&sounder, &[(point, 1.0)], 12, 0.01, 7));
    let moments = estimate.clusters[0].cluster.density.moments();
    assert!(
        estimate.converged
            && estimate.clusters.len() == 1
            && moments.spread(ArrivalAzimuth) < 0.01
            && (moments.centre(ArrivalAzimuth) - 0.5).abs() < 0.005,
        "{estimate:?}"
    );
    assert!(fit(&sounder, &sound(&sounder, &[(point, 1e-9)], 100, 1.0, 8)).clusters.is_empty());
}

#[test]
fn bad_tones_and_snapshots_are_counted_and_too_few_refused() {
    let sounder = small_sounder().unwrap();
    let truth = two_clusters();
    let mut snapshots = sound(&sounder, &truth[..1], 100, 0.1, 9);
    for snapshot in &mut snapshots {
        *snapshot = changed(snapshot, |entries| entries[36..72].fill(Complex64::ZERO));
    }
    let mut spoilt = snapshots[12].entries().to_vec();
    spoilt[88] = f64::NAN.into();
    snapshots[12] = snapshot_with_gaps(&sounder, (6, 6), spoilt).unwrap();
    let estimate = fit(&sounder, &snapshots);
    assert_eq!(
        (estimate.clusters.len(), estimate.dropped_tones, estimate.dropped_snapshots),
        (1, 1, 1)
    );
    let estimator = ClusterEstimator::new(sounder, ClusterOptions::default()).unwrap();
    assert!(
        estimator
            .estimate_clusters(&snapshots[..9], |_| ())
            .unwrap_err()
            .to_string()
            .contains("too few snapshots")
    );
}

#[test]
fn bartletts_spectrum_of_one_path_is_the_product_of_two_dirichlet_kernels() {
    let sounder = small_sounder().unwrap();
    let path = Path::new(
        2.0.into(),
        Direction::horizontal(0.0).unwrap(),
        Direction::horizontal(0.4).unwrap(),
    )
    .with_delay(1e-7);
    let snapshot = sounder.measure(&Multipath::new(vec![path]).unwrap()).unwrap();
    let axes = [(Delay, &[1e-7, 1.1e-7][..]), (ArrivalAzimuth, &[0.0, 0.2][..])];
    let powers = ClusterEstimator::new(sounder, ClusterOptions::default())
        .unwrap()
        .bartlett_spectrum(&[snapshot], axes, &Dispersion::default())
        .unwrap();
    let kernel = |n: f64, cycles: f64| {
        ((n * std::f64::consts::PI * cycles).sin() / (n * (std::f64::consts::PI * cycles).sin()))
            .powi(2)
    };
    assert!(
        (powers[(0, 0)] - 4.0).abs() < 1e-12
            && (powers[(1, 1)] - 4.0 * kernel(16.0, 0.025) * kernel(6.0, 0.5 * 0.2f64.sin())).abs()
                < 1e-12
    );
}

#[test]
fn both_taylor_models_find_two_slightly_distributed_sources() {
    let sounder = Sounder::new(Link::half_wave(8, 1).unwrap(), &tones(8, 2.5e6)).unwrap();
    let source = |aoa: f64, spread: f64, delay: f64| {
        Dispersion::default().with(ArrivalAzimuth, aoa, spread).with(Delay, delay, 4e-9)
    };
    let truth = [(source(-0.3, 0.03, 1e-7), 1.0), (source(0.4, 0.015, 1.2e-7), 0.4)];
    let snapshots = sound(&sounder, &truth, 1000, 0.05, 10);
    for model in [TaylorModel::Derivative, TaylorModel::ComplexAngle] {
        let found = DistributedSage::new(sounder.clone(), model)
            .unwrap()
            .estimate_sources(&snapshots, 2)
            .unwrap();
        for ((found, (truth, power)), a) in
            found.iter().zip(&truth).flat_map(|pair| [(pair, Delay), (pair, ArrivalAzimuth)])
        {
            let centre = found.dispersion.centre(a);
            let spread = found.dispersion.spread(a);
            // Four standard errors of 1000 snapshots, and for the spread and the power 5 % for the expansion.
            assert!(
                (centre - truth.centre(a)).abs() < 0.1 * truth.spread(a)
                    && (spread / truth.spread(a) - 1.0).abs() < 0.15,
                "{model:?}: {centre} ± {spread}"
            );
            assert!((found.power / power - 1.0).abs() < 0.18);
        }
    }
}

#[test]
fn the_moments_of_paths_give_their_cluster() {
    let truth = two_clusters()[0].0.with(ArrivalAzimuth, 3.1, 0.3);
    let mut stream = Stream::new(11, 0);
    let paths =
        Vec::from_iter((0..500).flat_map(|_| rays(&[(truth, 1.0 / 500.0)], &mut stream).unwrap()));
    let too_few = Cluster::fit(&Multipath::new(paths[..3].to_vec()).unwrap()).unwrap_err();
    assert!(too_few.to_string().ends_with("3, but at least 4 are needed"), "{too_few}");
    let fitted = Cluster::fit(&Multipath::new(paths).unwrap()).unwrap();
    // 20,000 paths of Rayleigh weights count as 10,000.
    let moments = fitted.model.density.moments();
    assert!(
        (moments.spread(ArrivalAzimuth) / 0.3 - 1.0).abs() < 0.03
            && (moments.coupling(ArrivalAzimuth, DepartureAzimuth) - 0.6).abs() < 0.03
    );
    assert!(
        (fitted.model.power() - 1.0).abs() < 0.03
            && moments.spread(Doppler) == 0.0
            && fitted.goodness.parameters == 9
    );
}

#[test]
fn a_point_source_claims_no_spread_and_repeats_count_once() {
    let sounder = Sounder::new(Link::half_wave(4, 1).unwrap(), &tones(8, 2.5e6)).unwrap();
    let point = Dispersion::default().with(Delay, 80e-9, 0.0).with(ArrivalAzimuth, 0.3, 0.0);
    let snapshots = sound(&sounder, &[(point, 1.0)], 100, 1e-4, 0);
    let estimate = fit(&sounder, &snapshots);
    let moments = estimate.clusters[0].cluster.density.moments();
    let errors = &estimate.clusters[0].standard_errors;
    assert!(
        [Delay, ArrivalAzimuth].iter().all(|&a| moments.spread(a) < 1.01 * errors.spread(a)),
        "{estimate:?}"
    );
    assert_eq!(estimate.independent_snapshots, 100.0);

    // Held for eight snapshots, ρ_l = 1 − l/8, so that 1 + 2 Σ ρ_l² = 5.375.
    let held = Vec::from_iter(snapshots.iter().flat_map(|snapshot| vec![snapshot.clone(); 8]));
    let worth = fit(&sounder, &held).independent_snapshots;
    assert!((worth * 5.375 / 800.0 - 1.0).abs() < 0.2, "{worth}");

    let silence = |entries: &mut [Complex64]| {
        entries.iter_mut().step_by(4).for_each(|z| *z = Complex64::ZERO)
    };
    let dead = Vec::from_iter(snapshots.iter().map(|snapshot| changed(snapshot, silence)));
    let estimator = ClusterEstimator::new(sounder, ClusterOptions::default()).unwrap();
    assert!(
        estimator
            .estimate_clusters(&dead, |_| ())
            .unwrap_err()
            .to_string()
            .contains("receive element 0")
    );
}

#[test]
fn the_linear_model_gives_back_its_gains_and_offsets() {
    let sounder = Sounder::new(Link::half_wave(8, 1).unwrap(), &[0.0]).unwrap();
    let mut stream = Stream::new(12, 0);
    // In pairs of opposite ψ, so that the nominal value is exactly the true one.
    let draws = (0..20).map(|_| (stream.complex_normal(), 0.02 * stream.complex_normal()));
    let weights = Vec::from_iter(draws.flat_map(|(gain, slope)| [(gain, slope), (gain, -slope)]));
    // The phase from one element to the next, and its derivative by the azimuth.
    let phase = std::f64::consts::PI * 0.3f64.sin();
    let rate = std::f64::consts::PI * 0.3f64.cos();
    let entry = |(gain, slope): (Complex64, Complex64), m: f64| {
        Complex64::cis(phase * m) * (gain + slope * Complex64::I * rate * (m - 3.5))
    };
    let snapshots =
        Vec::from_iter(weights.iter().map(|&pair| {
            MatrixBatch::from_fn(1, (8, 1), |_, m, _| entry(pair, m as f64)).unwrap()
        }));
    let found = DistributedSage::new(sounder, TaylorModel::Derivative)
        .unwrap()
        .estimate_sources(&snapshots, 1)
        .unwrap()
        .remove(0);
    assert_eq!(found.gains.len(), 40);
    for ((gain, slope), (own, offsets)) in
        weights.iter().zip(found.gains.iter().zip(&found.offsets))
    {
        assert!(
            (own - gain).norm() < 1e-3
                && (own * offsets[ArrivalAzimuth as usize] - slope).norm() < 1e-4
        );
    }
}

#[test]
fn wide_angles_that_fall_as_each_other_rise_are_one_cluster() {
    let sounder = Sounder::new(Link::half_wave(6, 6).unwrap(), &[0.0]).unwrap();
    let angles =
        Dispersion::default().with(ArrivalAzimuth, 0.0, 0.35).with(DepartureAzimuth, 0.0, 0.35);
    let truth = [(angles.with_coupling(ArrivalAzimuth, DepartureAzimuth, -0.9), 1.0)];
    assert_recovers(&fit(&sounder, &sound(&sounder, &truth, 600, 0.02, 13)), &truth);
}
