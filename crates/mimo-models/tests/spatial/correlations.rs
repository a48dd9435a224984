use std::f64::consts::{PI, TAU};

use approx::assert_abs_diff_eq;
use fadekit_core_math::linalg::{Eigenmodes, singular_values};
use fadekit_core_math::stats::{Summary, ks_distance};
use fadekit_core_math::{
    Complex64, Draws, GaussianMatrix, Mat, MatrixBatch, RandomMatrix, power_to_db,
};
use fadekit_mimo_models::*;
use fadekit_propagation::amplitude::{Amplitude, MultipleScattering, NRayleigh};
use fadekit_propagation::large_scale::path_loss::{PathLoss, Tgn, TgnModel};

use crate::{level, plain_link, polarised_link, random_paths};

const DRAWS: u64 = 20_000;

fn draws(model: &dyn RandomMatrix) -> MatrixBatch {
    model.draw_batch(Draws::new(DRAWS).with_seed(3)).unwrap()
}

/// Each entry within four of its own standard errors.
#[track_caller]
fn assert_sampled(model: &dyn RandomMatrix, expected: Mat<Complex64>) {
    let batch = draws(model);
    let order = expected.nrows();
    let sampled = batch.correlation().unwrap();
    for (i, k) in (0..order).flat_map(|i| (0..order).map(move |k| (i, k))) {
        let fourth: f64 = batch.entries().chunks(order).map(|h| (h[i] * h[k]).norm_sqr()).sum();
        assert!(
            (sampled[(i, k)] - expected[(i, k)]).norm() < 4.0 * fourth.sqrt() / DRAWS as f64,
            "({i}, {k}): {} for {}",
            sampled[(i, k)],
            expected[(i, k)]
        );
    }
}

fn ends() -> [Mat<Complex64>; 2] {
    [(3, Complex64::new(0.5, 0.6)), (2, Complex64::new(-0.3, 0.7))]
        .map(|(n, c)| exponential_correlation(n, c).unwrap())
}

#[test]
fn physical_models_match_their_closed_forms() {
    for fading in [PathFading::RandomPhase, PathFading::Rayleigh] {
        let model = FiniteScatterer::new(polarised_link(), random_paths(5), fading);
        assert_sampled(&model, model.correlation().unwrap());
    }
    let mut clusters = SalehValenzuelaParameters::default();
    clusters.rays = 4;
    for (delays, link) in [(None, polarised_link()), (Some(ClusterDelays::default()), plain_link())]
    {
        clusters.delays = delays;
        let model = SalehValenzuela::new(link, clusters).unwrap();
        assert_sampled(&model, model.correlation().unwrap());
    }
    let scatterers = [([5.0, 9.0, 1.0], 1.0), ([20.0, -4.0, 3.0], 2.0)]
        .map(|(position, strength)| Scatterer::new(position, strength));
    let model = SingleBounce::new(plain_link(), 0.1, [0.0; 3], [30.0, 2.0, 0.0], &scatterers)
        .unwrap()
        .with_line_of_sight(2.0)
        .unwrap();
    assert_abs_diff_eq!(model.correlation().unwrap()[(0, 0)].re, 1.0, epsilon = 1e-12);
    assert_sampled(&model, model.correlation().unwrap());
}

#[test]
fn zwick_with_even_angles_is_isotropic_scattering_and_a_line_of_sight() {
    let mut parameters = ZwickParameters::default();
    parameters.mean_paths = 10.0;
    parameters.uniform_delay = 1e-12;
    parameters.k_factor = 1.0;
    let isotropic = SalehValenzuela::new(plain_link(), SalehValenzuelaParameters::default())
        .unwrap()
        .correlation()
        .unwrap();
    let direct = Multipath::new(vec![Path::new(Complex64::ONE, level(PI), level(0.0))]).unwrap();
    let direct =
        FiniteScatterer::new(plain_link(), direct, PathFading::Fixed).correlation().unwrap();
    assert_sampled(&Zwick::new(plain_link(), parameters).unwrap(), (isotropic + direct) * 0.5);
}

#[test]
fn standard_models_match_their_closed_forms() {
    for letter in [CdlModel::B, CdlModel::D] {
        let model = Cdl::new(polarised_link(), letter, 1e-7, LinkDirection::Downlink).unwrap();
        assert_sampled(&model, model.correlation().unwrap());
    }
    let mut options = TgnParameters::default();
    options.line_of_sight = Some(true);
    for link in [plain_link(), polarised_link()] {
        let model = TgnChannel::new(link, TgnModel::B, options).unwrap();
        assert_sampled(&model, model.correlation().unwrap());
    }
    // The first row of the 4×4 high-correlation matrix as TS 38.101-4 prints it.
    let high =
        CorrelationLevel::High.model(4, 4, LinkDirection::Downlink).unwrap().correlation().unwrap();
    for (k, printed) in [(1, 0.9882), (2, 0.9541), (3, 0.8999), (5, 0.9767), (15, 0.8099)] {
        assert_abs_diff_eq!(high[(0, k)].re, printed, epsilon = 5e-5);
    }
}

#[test]
fn tgn_has_the_tabulated_delay_spreads_and_its_path_loss() {
    use TgnModel::*;
    let spreads = [
        (A, 0.0, 0.0),
        (B, 15.647, 14.58),
        (C, 33.439, 31.87),
        (D, 50.163, 47.49),
        (E, 98.984, 94.55),
        (F, 148.804, 145.21),
    ];
    let mut options = TgnParameters::default();
    let build =
        |model, options| TgnChannel::new(Link::half_wave(1, 1).unwrap(), model, options).unwrap();
    for (model, blocked, clear) in spreads {
        for (distance, spread) in [(40.0, blocked), (2.0, clear)] {
            options.distance = Some(distance);
            assert_abs_diff_eq!(
                1e9 * build(model, options).scattering().delay_profile().rms_spread(),
                spread,
                epsilon = 0.005
            );
        }
    }
    options.distance = Some(40.0);
    let levels = Summary::of(
        draws(&build(D, options)).entries().iter().map(|h| power_to_db(h.norm_sqr())).collect(),
        &[],
    )
    .unwrap();
    // A Rayleigh level has a mean of −2.507 dB and a deviation of 5.57 dB.
    let error = levels.standard_error().unwrap();
    let loss = Tgn::new(D, 5.25e9).unwrap().loss_db(40.0).unwrap();
    assert_abs_diff_eq!(levels.mean, -loss - 2.507, epsilon = 4.0 * error);
    assert_abs_diff_eq!(error * (DRAWS as f64).sqrt(), 5.57f64.hypot(5.0), epsilon = 4.0 * error);
}

#[test]
fn pinholes_keep_the_correlation_and_lose_the_rank() {
    let [rx, tx] = ends();
    let leaky =
        Pinhole::new(rx.as_ref(), rx.as_ref(), tx.as_ref()).unwrap().with_leakage(0.3).unwrap();
    assert_sampled(&leaky, leaky.correlation().unwrap());
    assert!(
        (leaky.correlation().unwrap()
            - Kronecker::new(rx.as_ref(), tx.as_ref()).unwrap().correlation().unwrap())
        .norm_max()
            < 1e-14
    );
    let white = Mat::identity(4, 4);
    let h = Pinhole::product(white.as_ref(), &[1.0, 2.0], white.as_ref())
        .unwrap()
        .draw_batch(Draws::new(1))
        .unwrap()
        .mean();
    assert_eq!(
        singular_values(h.as_ref()).unwrap().iter().filter(|&&value| value > 1e-12).count(),
        2
    );
}

#[test]
fn keyholes_have_rank_one_and_double_rayleigh_entries() {
    let [rx, tx] = ends();
    let keyhole = Pinhole::keyhole(rx.as_ref(), tx.as_ref()).unwrap();
    let by_entropy =
        MaxEntropy::new(plain_link(), Knowledge::Diffuse(vec![1.0]), Knowledge::Nothing).unwrap();
    let fits = |batch: &MatrixBatch, law: &dyn Amplitude| {
        ks_distance(batch.iter().map(|h| h[(2, 1)].norm()).collect(), |r| law.cdf(r)).unwrap()
            < 1.95 / (DRAWS as f64).sqrt()
    };
    for batch in [draws(&keyhole), draws(&by_entropy)] {
        assert!(
            batch
                .iter()
                .take(100)
                .all(|h| singular_values(h).unwrap().iter().any(|&value| value < 1e-14))
        );
        assert!(fits(&batch, &NRayleigh::new(2, 1.0).unwrap()));
    }
    assert!(fits(
        &draws(&keyhole.with_leakage(0.36).unwrap()),
        &MultipleScattering::new(&[0.0, 0.6, 0.8]).unwrap()
    ));
}

#[test]
fn maximum_entropy_matches_its_closed_form_for_every_state_of_knowledge() {
    let known = || Knowledge::Directions(vec![(level(0.3), 1.0), (level(-1.1), 2.0)]);
    for (rx, tx) in [
        (known(), Knowledge::Nothing),
        (Knowledge::Powers(vec![1.0, 3.0]), known()),
        (Knowledge::Diffuse(vec![2.0, 1.0]), known()),
    ] {
        let mask = Mat::from_fn(2, 2, |i, k| (1 + i + 4 * k) as f64);
        let model =
            MaxEntropy::new(plain_link(), rx, tx).unwrap().with_power_mask(mask.as_ref()).unwrap();
        assert_sampled(&model, model.correlation().unwrap());
        let delayed = model.with_delays((mask * 1e-8).as_ref()).unwrap();
        let at_carrier = delayed.frequency_responses(Draws::new(1), &[0.0]).unwrap().mean();
        assert!(
            (at_carrier - delayed.draw_batch(Draws::new(1)).unwrap().mean()).norm_max() < 1e-14
        );
    }
}

#[test]
fn the_virtual_and_kronecker_models_are_special_cases() {
    let coupling = Mat::from_fn(3, 2, |i, k| (1 + i * i + 5 * k) as f64);
    // Fourier directions, in the order of the virtual model's beams.
    let fourier = |n: usize| {
        Knowledge::Directions(
            (0..n)
                .map(|k| (level((((TAU * k as f64 / n as f64 + PI) % TAU - PI) / PI).asin()), 1.0))
                .collect(),
        )
    };
    let by_entropy = MaxEntropy::new(Link::half_wave(3, 2).unwrap(), fourier(3), fourier(2))
        .unwrap()
        .with_power_mask(coupling.as_ref())
        .unwrap();
    assert!(
        (by_entropy.correlation().unwrap()
            - VirtualChannel::new(coupling.as_ref()).unwrap().correlation().unwrap())
        .norm_max()
            < 1e-12
    );

    let [rx, tx] = ends();
    let [u, v] = [&rx, &tx].map(|end| Eigenmodes::new("an end", end.as_ref()).unwrap());
    let rank_one = Mat::from_fn(3, 2, |i, k| u.values()[i] * v.values()[k]);
    let general = Weichselberger::new(u.vectors(), rank_one.as_ref(), v.vectors())
        .unwrap()
        .correlation()
        .unwrap();
    assert!(
        (general - Kronecker::new(rx.as_ref(), tx.as_ref()).unwrap().correlation().unwrap())
            .norm_max()
            < 1e-12
    );
}
