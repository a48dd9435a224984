//! Fits recover the model that made the data; checks fire on the faults they name, and only then.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use fadekit_core_math::{Complex64, Draws, Error, GaussianMatrix, Mat, MatrixBatch, RandomMatrix};
use fadekit_estimation::mimo::*;
use fadekit_mimo_models::*;

fn kronecker(phase: f64) -> Kronecker {
    let end = |n, phase| exponential_correlation(n, Complex64::from_polar(0.8, phase)).unwrap();
    Kronecker::new(end(4, phase).as_ref(), end(3, -1.1).as_ref()).unwrap()
}

fn draws(model: &dyn RandomMatrix, count: u64) -> MatrixBatch {
    model.draw_batch(Draws::new(count).with_seed(11)).unwrap()
}

fn run(batch: MatrixBatch) -> Validation {
    let mut options = ValidationOptions::default();
    options.draws = Draws::new(20_000);
    validate(&Ensemble::new(batch).unwrap(), &options).unwrap()
}

#[test]
fn the_model_that_made_the_data_ranks_first_and_is_recovered() {
    let coupling = Mat::from_fn(4, 3, |i, k| if i == k { 8.0 / (1 + i) as f64 } else { 0.2 });
    let separable = kronecker(0.4);
    let (u, v) = (separable.rx_factor().qr().compute_Q(), separable.tx_factor().qr().compute_Q());
    let general = exponential_correlation(12, Complex64::new(0.5, 0.7)).unwrap();
    let truths: [(&str, Box<dyn GaussianMatrix>); 5] = [
        ("iid", Box::new(Iid::new(4, 3).unwrap())),
        ("kronecker", Box::new(separable)),
        (
            "weichselberger",
            Box::new(Weichselberger::new(u.as_ref(), coupling.as_ref(), v.as_ref()).unwrap()),
        ),
        ("virtual", Box::new(VirtualChannel::new(coupling.as_ref()).unwrap())),
        ("full", Box::new(FullCorrelation::new(4, 3, general.as_ref()).unwrap())),
    ];
    for (name, truth) in truths {
        let result = run(draws(&truth, 20_000));
        assert_eq!((result.models[0].model.name(), &result.warnings[..]), (name, &[][..]));
        // The sample correlation misses by tr R/√N in the Frobenius norm.
        let error = result.models[0].model.as_matrix().correlation().unwrap()
            - truth.correlation().unwrap();
        assert!(error.norm_l2() < 2.0 * 12.0 / 20_000f64.sqrt(), "{name}");
    }
}

#[test]
fn likelihoods_equal_the_gaussian_density() {
    let ensemble = Ensemble::new(draws(&kronecker(2.0), 50)).unwrap();
    let h =
        fadekit_core_math::MatRef::from_column_major_slice(ensemble.matrices().entries(), 12, 50);
    for score in run(ensemble.matrices().clone()).models {
        use fadekit_core_math::faer::linalg::solvers::Solve;
        let r = score.model.as_matrix().correlation().unwrap();
        let quadratic =
            fadekit_core_math::linalg::trace((h.adjoint() * r.partial_piv_lu().solve(h)).as_ref());
        let expected = -50.0 * (12.0 * PI.ln() + r.determinant().re.ln()) - quadratic;
        assert_relative_eq!(score.goodness.log_likelihood.unwrap(), expected, max_relative = 1e-10);
    }
}

#[test]
fn each_check_names_its_fault() {
    let joined = |a: &MatrixBatch, b: &MatrixBatch, gain: f64| {
        MatrixBatch::new(
            (4, 3),
            a.entries().iter().copied().chain(b.entries().iter().map(|z| z * gain)).collect(),
        )
        .unwrap()
    };
    let (here, there) = (draws(&kronecker(0.4), 2000), draws(&kronecker(2.5), 2000));
    assert!(
        run(joined(&here, &there, 1.0))
            .warnings
            .iter()
            .any(|w| matches!(w, Warning::CorrelationDrifts(_)))
    );
    let shadowed = run(joined(&here, &here, 0.3)).warnings;
    assert!(
        shadowed.iter().any(|w| matches!(w, Warning::PowerDrifts(db) if (db - 10.5).abs() < 0.5))
    );
    assert!(shadowed.iter().any(|w| matches!(w, Warning::FullModelMisses(_))));
    let rician =
        Rician::new(kronecker(0.4), 5.0, Mat::full(4, 3, Complex64::ONE).as_ref()).unwrap();
    assert!(matches!(
        run(draws(&rician, 2000)).warnings[..],
        [Warning::NotRayleigh(_), Warning::NonZeroMean(_), ..]
    ));
    let few = run(draws(&kronecker(0.4), 11));
    assert!(few.warnings.ends_with(&[Warning::FewRealisations(120), Warning::SingularCorrelation]));
    assert_eq!(few.models[4].model.name(), "full");
    assert!(matches!(Ensemble::new(draws(&kronecker(0.4), 9)), Err(Error::TooFew { .. })));
}

#[test]
fn spectra_of_one_path_in_noise_follow_their_closed_forms() {
    let angles: Vec<f64> = (-8..=8).map(|k| 0.15 * f64::from(k)).collect();
    let (rx, tx) = (
        IdealArray::linear(4, 0.5).unwrap().steering(&angles).unwrap(),
        IdealArray::linear(3, 0.4).unwrap().steering(&angles).unwrap(),
    );
    let path = tx.col(3).as_mat().kron(rx.col(12));
    let r = &path * path.adjoint() + Mat::<Complex64>::identity(12, 12) * 0.1;
    let scan = |r: &Mat<Complex64>, beamformer| {
        AngularSpectrum::new(r.as_ref(), rx.as_ref(), tx.as_ref(), beamformer)
    };
    let (bartlett, capon) = (
        scan(&r, Beamformer::Bartlett).unwrap(),
        scan(&r, Beamformer::Capon { loading: 0.2 }).unwrap(),
    );
    let floor = 0.1 + 0.2 * 1.1;
    for (i, k) in (0..17).flat_map(|i| (0..17).map(move |k| (i, k))) {
        let rx_gain = (rx.col(i).adjoint() * rx.col(12)).norm_sqr() / 4.0;
        let tx_gain = (tx.col(k).adjoint() * tx.col(3)).norm_sqr() / 3.0;
        assert_relative_eq!(bartlett.joint[(i, k)], rx_gain * tx_gain + 0.1, max_relative = 1e-12);
        assert_relative_eq!(
            capon.joint[(i, k)],
            floor / (1.0 - rx_gain * tx_gain / (floor + 12.0)),
            max_relative = 1e-11
        );
        assert_relative_eq!(bartlett.arrival[i], 3.0 * (rx_gain + 0.1), max_relative = 1e-12);
        assert_relative_eq!(bartlett.departure[k], 4.0 * (tx_gain + 0.1), max_relative = 1e-12);
    }
    assert!(matches!(
        scan(&(&path * path.adjoint()), Beamformer::Capon { loading: 0.0 }),
        Err(Error::Singular { .. })
    ));
}

#[test]
fn the_two_normalisations_drop_or_keep_path_loss() {
    let level = |count, amplitude: f64| {
        MatrixBatch::from_fn(count, (2, 1), |_, _, _| amplitude.into()).unwrap()
    };
    for (normalisation, expected) in
        [(Normalisation::PerLocation, [1.0, 1.0]), (Normalisation::Common, [1.0 / 3.0, 3.0])]
    {
        let mut locations = [level(3, 1.0), level(1, 3.0)];
        normalise_locations(&mut locations, normalisation).unwrap();
        assert_relative_eq!(
            locations.map(|batch| batch.mean_power())[..],
            expected[..],
            max_relative = 1e-14
        );
    }
}

#[test]
fn the_likelihood_of_any_gaussian_model_is_the_sum_of_its_log_densities() {
    use fadekit_core_math::{Complex64, Draws, Mat, RandomMatrix};
    use fadekit_estimation::Fit;
    use fadekit_estimation::mimo::Ensemble;
    use fadekit_mimo_models::{Independent, Weichselberger};

    let mean = Mat::from_fn(3, 2, |rx, tx| Complex64::new(0.2 * rx as f64, 0.5 - tx as f64));
    let variance = Mat::from_fn(3, 2, |rx, tx| 0.3 + 0.1 * (rx + 3 * tx) as f64);
    let model = Independent::new(mean.as_ref(), variance.as_ref()).unwrap();
    let ensemble = Ensemble::new(model.draw_batch(Draws::new(200)).unwrap()).unwrap();

    let mut expected = 0.0;
    for h in ensemble.matrices().iter() {
        for at in (0..3).flat_map(|rx| [(rx, 0), (rx, 1)]) {
            expected -= (std::f64::consts::PI * variance[at]).ln();
            expected -= (h[at] - mean[at]).norm_sqr() / variance[at];
        }
    }
    let found = ensemble.goodness_of(&model, 18).unwrap().log_likelihood.unwrap();
    assert!((found / expected - 1.0).abs() < 1e-12, "{found} against {expected}");

    // A correlated model, whose fit has the likelihood in its own eigenmodes.
    let fitted = Weichselberger::fit(&ensemble).unwrap();
    let found = ensemble.goodness_of(&fitted.model, 0).unwrap().log_likelihood.unwrap();
    assert!((found / fitted.goodness.log_likelihood.unwrap() - 1.0).abs() < 1e-12);
}
