use std::f64::consts::TAU;
use std::sync::Arc;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use fadekit_core_math::linalg::singular_values;
use fadekit_core_math::{Complex64, Draws, GaussianMatrix, Mat, Stream};
use fadekit_mimo_models::*;
use fadekit_propagation::large_scale::path_loss::TgnModel;
use fadekit_propagation::small_scale::doppler::{Cost207, DopplerSpectrum, Jakes};
use fadekit_propagation::small_scale::{Convolver, ScatteringFunction};

use crate::{plain_link, polarised_link};

/// The run of each tap and antenna pair.
fn runs(model: &dyn WidebandModel, rate: f64, seed: u64, count: usize) -> Vec<Vec<Complex64>> {
    let mut process = model.start(rate, &mut Stream::new(seed, 0)).unwrap();
    let mut gains =
        vec![Complex64::ZERO; process.delays().len() * model.shape().0 * model.shape().1 * count];
    process.fill(0, &mut gains);
    gains.chunks(count).map(<[_]>::to_vec).collect()
}

fn lagged(a: &[Complex64], b: &[Complex64], lag: usize) -> Complex64 {
    a[lag..].iter().zip(b).map(|(later, z)| later * z.conj()).sum::<Complex64>()
        / (a.len() - lag) as f64
}

fn kronecker() -> Kronecker {
    let [rx, tx] = [(3, 0.9), (2, -2.0)]
        .map(|(n, phase)| exponential_correlation(n, Complex64::from_polar(0.7, phase)).unwrap());
    Kronecker::new(rx.as_ref(), tx.as_ref()).unwrap()
}

#[test]
fn an_evolving_model_keeps_its_law_and_gains_the_spectrum() {
    let spectrum = Arc::new(Cost207::Gaus1.spectrum(0.3).unwrap());
    let error = 4.0 * (8.0 / 60_000f64).sqrt();
    let gains = runs(
        &Broadband::evolving(Arc::new(kronecker()), spectrum.clone()).unwrap(),
        1.0,
        0,
        200_000,
    );
    let spatial = kronecker().correlation().unwrap();
    for (i, k, lag) in [(0, 0, 0), (4, 0, 0), (1, 5, 1), (3, 2, 3)] {
        assert!(
            (lagged(&gains[i], &gains[k], lag)
                - spatial[(i, k)] * spectrum.autocorrelation(lag as f64).unwrap())
            .norm()
                < error
        );
    }
    let white = Mat::identity(2, 2);
    let keyhole = Broadband::evolving(
        Arc::new(Pinhole::keyhole(white.as_ref(), white.as_ref()).unwrap()),
        spectrum.clone(),
    )
    .unwrap();
    let gains = runs(&keyhole, 1.0, 1, 200_000);
    assert!(
        (lagged(&gains[3], &gains[3], 1) - spectrum.autocorrelation(1.0).unwrap().powi(2)).norm()
            < 2.0 * error
    );
    assert!(
        singular_values(Mat::from_fn(2, 2, |i, k| gains[i + 2 * k][777]).as_ref())
            .unwrap()
            .iter()
            .any(|&value| value < 1e-14)
    );
}

#[test]
fn a_broadband_model_has_its_frequency_correlation_and_a_rank_one_line() {
    let scattering = ScatteringFunction::tdl("tdl-d", 300e-9, 10.0).unwrap();
    let model =
        Broadband::separable(scattering.clone(), Arc::new(Iid::new(2, 2).unwrap())).unwrap();
    let responses = model.frequency_responses(Draws::new(20_000), &[0.0, 2e6]).unwrap();
    let mean = |i: usize, k: usize| {
        responses.entries().chunks(8).map(|h| h[i] * h[k].conj()).sum::<Complex64>() / 2e4
    };
    assert!((mean(4, 0) - scattering.correlation(0.0, 2e6).unwrap()).norm() < 2.0 / 2e4f64.sqrt());
    assert!((mean(3, 0) - scattering.taps()[0].power).norm() < 2.0 / 2e4f64.sqrt());
    let too_few = Broadband::new(scattering, vec![MimoTap::new(Arc::new(kronecker()))]);
    assert!(too_few.unwrap_err().to_string().contains("one a tap"));
}

#[test]
fn mimo_convolution_agrees_with_the_frequency_response() {
    let moving =
        |speed: f64| polarised_link().with_motion([speed, 3.0, 0.0], [0.0, 1.0, 0.0], 0.1).unwrap();
    let models: [Box<dyn WidebandModel>; 4] = [
        Box::new(Cdl::new(moving(5.0), CdlModel::A, 1e-7, LinkDirection::Downlink).unwrap()),
        Box::new(Zwick::new(moving(300.0), ZwickParameters::default()).unwrap()),
        Box::new(TgnChannel::new(plain_link(), TgnModel::B, TgnParameters::default()).unwrap()),
        Box::new(
            Broadband::evolving(Arc::new(kronecker()), Arc::new(Jakes::new(900.0).unwrap()))
                .unwrap(),
        ),
    ];
    let sent = |n: usize, tx: usize| {
        Complex64::from_polar(1.0 + tx as f64, TAU * 0.2 * n as f64 + tx as f64)
    };
    for (index, model) in models.iter().enumerate() {
        let start = || model.start(10e6, &mut Stream::new(2, 0)).unwrap();
        let mut channel = Convolver::new(start()).unwrap();
        let mut output = Vec::new();
        channel
            .process(&Vec::from_iter((0..6000).map(|k| sent(k / 2, k % 2))), &mut output)
            .unwrap();
        let h = start().frequency_response(1500, &[2e6]).unwrap().mean();
        for rx in 0..3 {
            assert!(
                (output[4500 + rx] - h[(rx, 0)] * sent(1500, 0) - h[(rx, 1)] * sent(1500, 1))
                    .norm()
                    < 3e-3,
                "model {index}"
            );
        }
    }
}

#[test]
fn moving_geometries_follow_their_paths() {
    let link = polarised_link().with_motion([1.0, 0.5, 0.0], [0.0; 3], 0.1).unwrap();
    let zwick = Zwick::new(link.clone(), ZwickParameters::default()).unwrap();
    let exact = zwick
        .paths_at(2.5, &mut Stream::new(3, 0))
        .unwrap()
        .frequency_response(&link, &[0.0], &[-30e6])
        .unwrap();
    let mut process = zwick.start(100e6, &mut Stream::new(3, 0)).unwrap();
    assert!(
        (process.frequency_response(250_000_000, &[-30e6]).unwrap().mean() - exact.mean())
            .norm_max()
            < 3e-3
    );

    let counts = Vec::from_iter((0..400).map(|k| {
        zwick.paths_at(5.0 * f64::from(k), &mut Stream::new(4, 0)).unwrap().paths().len() as f64
    }));
    assert_abs_diff_eq!(
        counts.iter().sum::<f64>() / 400.0,
        50.0,
        epsilon = 4.0 * (50.0f64 / 400.0).sqrt()
    );

    // The phase of the path's length turns at the Doppler shift of its angle, which changes sign on passing.
    let passing =
        Link::half_wave(1, 1).unwrap().with_motion([10.0, 0.0, 0.0], [0.0; 3], 0.1).unwrap();
    let other = SingleBounce::new(
        passing.clone(),
        0.2,
        [0.0; 3],
        [9.0; 3],
        &[Scatterer::new([1.0; 3], 1.0)],
    );
    assert!(other.unwrap_err().to_string().contains("0.1 m of the link's motion"));
    let model = SingleBounce::new(
        passing,
        0.1,
        [0.0; 3],
        [0.0, 90.0, 0.0],
        &[Scatterer::new([4.0, 3.0, 0.0], 1.0)],
    )
    .unwrap();
    let gains = &runs(&model, 1e4, 0, 8002)[0];
    for (n, shift) in [(0, 80.0), (8000, -80.0)] {
        assert_abs_diff_eq!((gains[n + 1] / gains[n]).arg() * 1e4 / TAU, shift, epsilon = 0.01);
    }
}

#[test]
fn tgn_taps_have_their_spike_and_their_lights() {
    let build =
        |model, options| TgnChannel::new(Link::half_wave(1, 1).unwrap(), model, options).unwrap();
    let outdoors = build(TgnModel::F, TgnParameters::default());
    let gains = runs(&outdoors, 500.0, 5, 150_000);
    for tap in [1, 2] {
        let expected = outdoors.scattering().taps()[tap].spectrum.autocorrelation(2e-3).unwrap();
        assert!(
            (lagged(&gains[tap], &gains[tap], 1) / lagged(&gains[tap], &gains[tap], 0) - expected)
                .norm()
                < 2.0 / 2000f64.sqrt()
        );
        assert_eq!(expected.im > 0.05, tap == 2);
    }
    // In still surroundings only the lights change a tap; over one period of theirs, its variance is their power.
    let mut still = TgnParameters::default();
    still.environment_speed = 0.0;
    let office = build(TgnModel::D, still);
    let interference = |seed| -> f64 {
        let relative = |run: &Vec<Complex64>| {
            lagged(run, run, 0).re / (run.iter().sum::<Complex64>() / 20.0).norm_sqr() - 1.0
        };
        runs(&office, 2000.0, seed, 20)
            .iter()
            .zip(office.scattering().taps())
            .map(|(run, tap)| relative(run) * tap.power)
            .sum()
    };
    assert_relative_eq!(
        (0..2000).map(interference).sum::<f64>() / 2000.0,
        0.0203f64.powi(2) + 0.0107f64.powi(2),
        max_relative = 4.0 / 2000f64.sqrt()
    );
}
