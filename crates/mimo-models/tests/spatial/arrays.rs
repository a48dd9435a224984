use std::f64::consts::{FRAC_PI_2, PI, TAU};

use approx::assert_abs_diff_eq;
use fadekit_core_math::faer::linalg::solvers::DenseSolveCore;
use fadekit_core_math::special::bessel_i;
use fadekit_core_math::{Complex64, Stream, power_to_db};
use fadekit_mimo_models::*;
use fadekit_propagation::small_scale::AngularDensity;
use rand::RngExt;

fn respond(array: &dyn ArrayResponse, azimuth: f64, zenith: f64) -> Vec<Field> {
    let mut out = vec![Field::default(); array.elements()];
    array.respond(Direction::new(azimuth, zenith).unwrap(), &mut out);
    out
}

fn distance(a: &[Field], b: &[Field]) -> f64 {
    a.as_flattened().iter().zip(b.as_flattened()).map(|(a, b)| (a - b).norm()).fold(0.0, f64::max)
}

fn single(element: Element) -> IdealArray {
    IdealArray::linear(1, 0.5).unwrap().with_element(element)
}

#[test]
fn elements_have_their_published_gains() {
    for (zenith, azimuth, gain_db) in [
        (90f64, 0f64, 8.0),
        (122.5, 0.0, 5.0),
        (120.0, 45.0, -0.308),
        (90.0, 270.0, -15.006),
        (90.0, 180.0, -22.0),
    ] {
        let field =
            respond(&single(Element::Tr38901), azimuth.to_radians(), zenith.to_radians())[0];
        assert_abs_diff_eq!(power_to_db(field[0].norm_sqr()), gain_db, epsilon = 5e-4);
    }
    let dipole = single(Element::Dipole);
    let ring = |k: i32| (f64::from(k) + 0.5) * PI / 1000.0;
    let radiated: f64 = (0..1000)
        .map(|k| respond(&dipole, 1.0, ring(k))[0][0].norm_sqr() * ring(k).sin() * PI / 2000.0)
        .sum();
    assert_abs_diff_eq!(radiated, 1.0, epsilon = 1e-9);
    assert!(respond(&dipole, 0.0, 0.0)[0][0].norm() < 1e-15);
}

#[test]
fn a_pose_moves_positions_and_polarisation_alike() {
    let mut stream = Stream::new(0, 0);
    let mut roll = Pose::default();
    let mut tilt = Pose::default();
    roll.roll = 0.7;
    roll.position = [0.3, -0.2, 0.9];
    let rolled = Posed::new(single(Element::Dipole), roll).unwrap();
    let slanted = IdealArray::new(&[roll.position])
        .unwrap()
        .with_element(Element::Dipole)
        .with_slants(&[0.7])
        .unwrap();
    for _ in 0..100 {
        let azimuth = stream.random_range(-PI..PI);
        let zenith = stream.random_range(0.0..PI);
        assert!(
            distance(&respond(&rolled, azimuth, zenith), &respond(&slanted, azimuth, zenith))
                < 1e-12
        );
    }
    tilt.bearing = 2.0;
    tilt.downtilt = 0.3;
    let panel = IdealArray::rectangular(2, 3, 0.5).unwrap().with_element(Element::Tr38901);
    assert!(
        distance(
            &respond(&Posed::new(panel.clone(), tilt).unwrap(), 2.0, FRAC_PI_2 + 0.3),
            &respond(&panel, 0.0, FRAC_PI_2)
        ) < 1e-12
    );
}

#[test]
fn von_mises_correlation_is_a_bessel_ratio() {
    // With the mean along the array, E[exp(jx cos φ)] = I₀(κ + jx)/I₀(κ), here by its series.
    let kappa = 3.0;
    let x = TAU * 0.7;
    let mut term = Complex64::ONE;
    let mut series = Complex64::ZERO;
    for k in 1..40 {
        series += term;
        term *= (Complex64::new(kappa, x) / 2.0 / f64::from(k)).powi(2);
    }
    let expected = series / bessel_i(0.0, kappa).unwrap();
    let found = IdealArray::linear(2, 0.7)
        .unwrap()
        .correlation(&AngularDensity::von_mises(FRAC_PI_2, kappa).unwrap())
        .unwrap();
    assert!((found[(1, 0)] - expected).norm() < 1e-9);
}

#[test]
fn dipoles_have_the_textbook_impedances() {
    // Without a load, C⁻¹ = Z/Z₁₁.
    let coupling = dipole_coupling(&[[0.0; 3], [0.0, 0.5, 0.0]], Complex64::ZERO).unwrap();
    let ratio = coupling.partial_piv_lu().inverse()[(0, 1)];
    assert!((ratio - Complex64::new(-12.53, -29.93) / Complex64::new(73.13, 42.54)).norm() < 2e-4);
}

#[test]
fn a_sampled_pattern_is_interpolated_and_its_holes_are_named() {
    let truth = IdealArray::linear(3, 0.6)
        .unwrap()
        .with_element(Element::Dipole)
        .with_slants(&[0.5])
        .unwrap();
    let mut samples = Vec::new();
    for (azimuth, zenith) in (-36..=36).flat_map(|a| {
        (6..=30).map(move |z| (f64::from(5 * a).to_radians(), f64::from(5 * z).to_radians()))
    }) {
        let direction = Direction::new(azimuth, zenith).unwrap();
        samples.extend(
            respond(&truth, azimuth, zenith)
                .into_iter()
                .enumerate()
                .map(|(element, field)| PatternSample::new(element, direction, field)),
        );
    }
    let measured = MeasuredArray::new(&samples).unwrap();
    let mut stream = Stream::new(1, 0);
    for _ in 0..500 {
        let azimuth = stream.random_range(-7.0..7.0);
        let zenith = stream.random_range(0.8..2.3);
        assert!(
            distance(&respond(&measured, azimuth, zenith), &respond(&truth, azimuth, zenith))
                < 1e-4
        );
    }
    let refusal = |samples: &[PatternSample]| MeasuredArray::new(samples).unwrap_err().to_string();
    assert!(
        refusal(&samples[..samples.len() / 3 / 73 * 37 * 3])
            .contains("hole: no azimuth between 0.0000° and 180.0000°")
    );
    samples.remove(37 * 75 + 4);
    assert!(refusal(&samples).contains("element 1 (from 0) at azimuth 5.0000°, zenith 35.0000°"));
}
