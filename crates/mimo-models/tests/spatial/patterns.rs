//! Pattern tables and turned antennas, against the arrays that they were made from.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use fadekit_core_math::{Complex64, Mat, Stream};
use fadekit_mimo_models::*;
use rand::RngExt;

fn fields(array: &dyn ArrayResponse, azimuth: f64, zenith: f64) -> Vec<Field> {
    let mut out = vec![Field::default(); array.elements()];
    array.respond(Direction::new(azimuth, zenith).unwrap(), &mut out);
    out
}

fn evenly(count: usize) -> Vec<f64> {
    (0..count).map(|k| TAU * k as f64 / count as f64).collect()
}

fn pole_to_pole(steps: usize) -> Vec<f64> {
    (0..=steps).map(|k| PI * (k as f64 / steps as f64)).collect()
}

fn samples(array: &dyn ArrayResponse, azimuths: &[f64], zeniths: &[f64]) -> Vec<PatternSample> {
    let mut samples = Vec::new();
    for (&azimuth, &zenith) in azimuths.iter().flat_map(|a| zeniths.iter().map(move |z| (a, z))) {
        let direction = Direction::new(azimuth, zenith).unwrap();
        let fields = fields(array, azimuth, zenith).into_iter().enumerate();
        samples.extend(fields.map(|(m, field)| PatternSample::new(m, direction, field)));
    }
    samples
}

fn cut(array: &dyn ArrayResponse, count: usize) -> MeasuredArray {
    MeasuredArray::new(&samples(array, &evenly(count), &[FRAC_PI_2])).unwrap()
}

/// The RMS difference over the RMS of the `truth`, at random directions within `reach` of the horizon.
fn miss(table: &MeasuredArray, truth: &dyn ArrayResponse, reach: f64) -> f64 {
    let mut stream = Stream::new(1, 0);
    let mut errors = 0.0;
    let mut power = 0.0;
    for _ in 0..400 {
        let azimuth = stream.random_range(-7.0..7.0);
        let zenith = FRAC_PI_2 + reach * stream.random_range(-1.0..1.0);
        let found = fields(table, azimuth, zenith);
        for (a, b) in found.as_flattened().iter().zip(fields(truth, azimuth, zenith).as_flattened())
        {
            errors += (a - b).norm_sqr();
            power += b.norm_sqr();
        }
    }
    (errors / power).sqrt()
}

fn largest_shift(found: &dyn ArrayResponse, truth: &dyn ArrayResponse) -> f64 {
    let found = found.phase_centres().unwrap();
    let truth = truth.phase_centres().unwrap();
    found
        .as_flattened()
        .iter()
        .zip(truth.as_flattened())
        .map(|(a, b)| (a - b).abs())
        .fold(0.0, f64::max)
}

/// Each port has as much of every element, so it has no phase centre.
fn mixed(array: IdealArray) -> Coupled<IdealArray> {
    let mut stream = Stream::new(2, 0);
    let mixing = Mat::from_fn(array.elements(), array.elements(), |_, _| stream.complex_normal());
    Coupled::new(array, mixing.as_ref()).unwrap()
}

#[test]
fn a_coarse_table_of_point_elements_is_exact_and_shows_their_centres() {
    // All but the first two are beyond the sampling limit about the origin.
    for (elements, count) in [(8, 72), (4, 45), (8, 36), (32, 72), (4, 12), (100, 360)] {
        let truth = IdealArray::linear(elements, 0.5).unwrap();
        let table = cut(&truth, count);
        assert!(miss(&table, &truth, 0.0) < 1e-9, "{elements} elements, {count} azimuths");
        assert!(table.interpolation_error() < 1e-9);
        assert!(largest_shift(&table, &truth) < 1e-9);
        assert!(table.aperture() >= truth.aperture());
        assert_eq!(fields(&table, 0.3, 1.0), fields(&table, 0.3, FRAC_PI_2));
    }
}

#[test]
fn centres_are_found_in_space_despite_nulls_and_uneven_steps() {
    let mut stream = Stream::new(4, 0);
    let azimuths = Vec::from_iter(evenly(48).iter().map(|a| a + 0.2 * a.sin()));
    for element in [Element::Dipole, Element::Tr38901, Element::Isotropic] {
        let positions = [(); 4].map(|()| [(); 3].map(|()| stream.random_range(-4.0..4.0)));
        let truth = IdealArray::new(&positions).unwrap().with_element(element);
        let truth = truth.with_slants(&[0.8, FRAC_PI_2]).unwrap();
        let table = MeasuredArray::new(&samples(&truth, &azimuths, &pole_to_pole(24))).unwrap();
        assert!(largest_shift(&table, &truth) < 1e-6, "{element:?}");
        // The sector element has a kink at its floor, 30 dB down.
        let tolerance = if element == Element::Tr38901 { 3e-3 } else { 1e-4 };
        assert!(miss(&table, &truth, 1.5) < tolerance, "{element:?}");
    }
}

#[test]
fn the_series_serves_ports_without_a_centre() {
    let truth = mixed(IdealArray::linear(8, 0.5).unwrap());
    for count in [72, 75] {
        let table = cut(&truth, count);
        assert!(miss(&table, &truth, 0.0) < 1e-4);
        assert!(table.interpolation_error() < 1e-3);
        assert_eq!(table.phase_centres(), None);

        // Estimators take this derivative, also right on a sample.
        for azimuth in [0.0, 0.123] {
            let slope = |array: &dyn ArrayResponse| {
                let ends = array.steering(&[azimuth - 1e-5, azimuth + 1e-5]).unwrap();
                (ends.col(1) - ends.col(0)) / 2e-5
            };
            assert!((slope(&table) - slope(&truth)).norm_l2() < 1e-3 * slope(&truth).norm_l2());
        }
    }
}

#[test]
fn the_series_goes_over_the_poles() {
    for element in [Element::Dipole, Element::Isotropic] {
        let panel = IdealArray::rectangular(3, 2, 0.6).unwrap().with_element(element);
        let truth = mixed(panel.with_slants(&[0.5]).unwrap());
        let table = MeasuredArray::new(&samples(&truth, &evenly(36), &pole_to_pole(18))).unwrap();
        assert!(miss(&table, &truth, FRAC_PI_2) < 1e-4, "{element:?}");
    }
}

#[test]
fn an_aliased_table_says_so_and_claims_no_centres() {
    let line = IdealArray::linear(8, 0.5).unwrap();
    let cases: [(&dyn ArrayResponse, usize); 3] =
        [(&mixed(line.clone()), 20), (&mixed(line.clone()), 12), (&line, 8)];
    for (truth, count) in cases {
        let table = cut(truth, count);
        assert!(miss(&table, truth, 0.0) > 0.1 && table.interpolation_error() > 0.05, "{count}");
        assert_eq!(table.phase_centres(), None);
    }
    let placed = cut(&line, 8).with_phase_centres(line.positions()).unwrap();
    assert!(miss(&placed, &line, 0.0) < 1e-9 && placed.interpolation_error() < 1e-9);
    let refusal = cut(&line, 8).with_phase_centres(&[[0.0; 3]]).unwrap_err();
    assert!(refusal.to_string().contains("8, one for each element"));
}

#[test]
fn fine_noisy_and_kinked_tables_keep_their_polynomials() {
    /// The weights of the polynomial through eight even points, midway between the inner two.
    const MIDWAY: [f64; 8] = [-5.0, 49.0, -245.0, 1225.0, 1225.0, -245.0, 49.0, -5.0];
    let mut stream = Stream::new(7, 0);
    for count in [36, 72, 360] {
        let mut noise = || 1.0 + 0.02 * stream.complex_normal();
        let angles = evenly(count);
        let patterns: [Vec<Complex64>; 4] = [
            angles.iter().map(|a| Complex64::cis(1.5 * a.sin())).collect(),
            angles.iter().map(|a| noise() * (2.0 + a.cos())).collect(),
            angles.iter().map(|a| (2.0 * a + 0.3).sin().abs().into()).collect(),
            angles.iter().map(|a| a.cos().max(0.1).into()).collect(),
        ];
        for (kind, values) in patterns.iter().enumerate() {
            let sample = |(&azimuth, &value)| {
                PatternSample::new(0, super::level(azimuth), [value, Complex64::ZERO])
            };
            let table = MeasuredArray::new(&Vec::from_iter(angles.iter().zip(values).map(sample)));
            let found = fields(&table.unwrap(), (angles[8] + angles[9]) / 2.0, FRAC_PI_2)[0][0];
            let expected: Complex64 =
                values[5..].iter().zip(MIDWAY).map(|(v, w)| v * w / 2048.0).sum();
            assert!((found - expected).norm() < 1e-12, "pattern {kind}, {count} azimuths");
        }
    }
}

#[test]
fn a_noisy_table_is_followed_to_its_noise() {
    let mut stream = Stream::new(8, 0);
    let truth = IdealArray::linear(8, 0.5).unwrap();
    let mut noisy = samples(&truth, &evenly(72), &[FRAC_PI_2]);
    noisy.iter_mut().for_each(|sample| sample.field[0] += 0.02 * stream.complex_normal());
    let table = MeasuredArray::new(&noisy).unwrap();
    assert!(miss(&table, &truth, 0.0) < 0.022 && table.interpolation_error() < 0.005);
    // A coordinate has the standard error 0.02/√72/2π.
    assert!(largest_shift(&table, &truth) < 4.0 * 3.8e-4);
}

#[test]
fn a_turned_horn_sees_a_path_by_its_angle_off_each_pointing() {
    let width = 12f64.to_radians();
    let bearings = evenly(30);
    let downtilts = [-0.2, 0.0, 0.3];
    let horn = GaussianBeam::new(200.0, width, width).unwrap().with_floor(0.0).unwrap();
    let scan = Turntable::new(horn, &bearings, &downtilts, 7.0).unwrap();
    let source = Direction::new(1.0, 1.7).unwrap().unit();
    let found = fields(&scan, 1.0, 1.7);
    let centres = scan.phase_centres().unwrap();
    assert_eq!(found.len(), 90);
    for (m, [vertical, horizontal]) in found.into_iter().enumerate() {
        let axis = Direction::new(bearings[m % 30], FRAC_PI_2 + downtilts[m / 30]).unwrap().unit();
        let cosine: f64 = (0..3).map(|k| axis[k] * source[k]).sum();
        let gain = 200.0 * 0.5f64.powf((2.0 * cosine.acos() / width).powi(2));
        assert!((vertical.norm_sqr() + horizontal.norm_sqr() - gain).abs() < 1e-9);
        assert!((vertical * Complex64::cis(-TAU * 7.0 * cosine)).im.abs() < 1e-9);
        assert!((0..3).all(|k| (centres[m][k] - 7.0 * axis[k]).abs() < 1e-12));
    }
}

#[test]
fn a_beam_has_its_two_widths_and_its_floor() {
    let horn = GaussianBeam::new(10.0, 0.2, 0.6).unwrap().with_floor(0.01).unwrap();
    let gain = |azimuth, zenith| fields(&horn, azimuth, zenith)[0][0].norm_sqr();
    assert!((gain(0.1, FRAC_PI_2) - 5.05).abs() < 1e-12);
    assert!((gain(0.0, FRAC_PI_2 - 0.3) - 5.05).abs() < 1e-12);
    assert!((gain(PI, FRAC_PI_2) - 0.1).abs() < 1e-12);
}

#[test]
fn a_turned_antenna_has_the_aperture_of_its_beam_however_fine_its_table() {
    for width in [2f64, 10.0, 40.0].map(f64::to_radians) {
        let horn = GaussianBeam::new(1.0, width, width).unwrap();
        let of_table = Turntable::new(cut(&horn, 720), &evenly(8), &[0.0], 0.0).unwrap();
        let of_beam = Turntable::new(horn.clone(), &evenly(8), &[0.0], 0.0).unwrap();
        for aperture in [of_table.aperture(), of_beam.aperture()] {
            assert!((1.3..1.6).contains(&(aperture * width)), "{aperture}");
        }
        let on_an_arm = Turntable::new(horn, &evenly(8), &[0.0], 5.0).unwrap();
        assert!((on_an_arm.aperture() - of_beam.aperture() - 10.0).abs() < 1e-9);
    }
}
