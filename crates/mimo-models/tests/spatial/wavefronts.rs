//! The sounder's array models, against the distances between points.

use std::f64::consts::TAU;

use fadekit_core_math::{Complex64, MatrixBatch, SPEED_OF_LIGHT, Stream};
use fadekit_mimo_models::*;
use rand::RngExt;

const CARRIER: f64 = 3.5e9;
const WAVELENGTH: f64 = SPEED_OF_LIGHT / CARRIER;
const TONES: [f64; 3] = [-4e8, 0.0, 2.5e8];

fn scattered_points(count: usize, stream: &mut Stream) -> Vec<[f64; 3]> {
    (0..count).map(|_| [(); 3].map(|()| stream.random_range(-6.0..6.0))).collect()
}

/// In metres, from the element at `position`, in wavelengths, to the source.
fn range(position: [f64; 3], direction: Direction, distance: f64) -> f64 {
    let offsets = (0..3).map(|k| distance * direction.unit()[k] - position[k] * WAVELENGTH);
    offsets.fold(0.0, f64::hypot)
}

fn sounder(link: Link, model: ArrayModel) -> Sounder {
    let sounder = Sounder::new(link, &TONES).unwrap().with_carrier(CARRIER).unwrap();
    sounder.with_array_model(model).unwrap()
}

fn largest_difference(a: &MatrixBatch, b: &MatrixBatch) -> f64 {
    a.entries().iter().zip(b.entries()).map(|(a, b)| (a - b).norm()).fold(0.0, f64::max)
}

#[test]
fn a_spherical_wave_reaches_each_element_after_its_own_distance() {
    let mut stream = Stream::new(3, 0);
    for has_spreading_loss in [false, true] {
        let rx = scattered_points(5, &mut stream);
        let tx = scattered_points(3, &mut stream);
        let link = Link::new(IdealArray::new(&rx).unwrap(), IdealArray::new(&tx).unwrap()).unwrap();
        let timing = Timing::new(2, 1e-3).with_switches(1e-5, 1e-4);
        let sounder = sounder(link, ArrayModel::Spherical).with_timing(timing).unwrap();
        let sounder = sounder.with_spreading_loss(has_spreading_loss);

        let gain = stream.complex_normal();
        let arrival = Direction::new(2.0, 1.1).unwrap();
        let departure = Direction::new(-0.7, 1.9).unwrap();
        let mut path = Path::new(gain, arrival, departure).with_delay(31e-9).with_doppler(70.0);
        path.rx_distance = Some(1.5);
        path.tx_distance = Some(4.0);
        let found = sounder.measure(&Multipath::new(vec![path]).unwrap()).unwrap();

        assert_eq!(found.entries().len(), 2 * 3 * 3 * 5);
        for (k, entry) in found.entries().iter().enumerate() {
            let (cycle, tone, n, m) = (k / 45, k / 15 % 3, k / 5 % 3, k % 5);
            let to_rx = range(rx[m], arrival, 1.5);
            let to_tx = range(tx[n], departure, 4.0);
            let later = (to_rx - 1.5 + to_tx - 4.0) / SPEED_OF_LIGHT;
            let time = cycle as f64 * 1e-3 + n as f64 * 1e-4 + m as f64 * 1e-5;
            let cycles = 70.0 * time - (CARRIER + TONES[tone]) * later - TONES[tone] * 31e-9;
            let amplitude = if has_spreading_loss { 1.5 / to_rx * 4.0 / to_tx } else { 1.0 };
            assert!((entry - gain * Complex64::from_polar(amplitude, TAU * cycles)).norm() < 1e-11);
        }
    }
}

#[test]
fn a_wideband_array_is_on_each_tone_the_narrowband_one_of_that_frequency() {
    let link = |scale: f64| {
        let mut pose = Pose::default();
        pose.bearing = 0.4;
        pose.downtilt = 0.2;
        let panel = IdealArray::rectangular(2, 3, 0.5 * scale).unwrap();
        let rx = Posed::new(panel.with_slants(&[0.6, -0.9]).unwrap(), pose).unwrap();
        let tx = IdealArray::circular(4, 2.0 * scale).unwrap().with_element(Element::Tr38901);
        Link::new(rx, tx).unwrap()
    };
    let mut paths = super::random_paths(6).paths().to_vec();
    paths[0].rx_distance = Some(0.5);
    let paths = Multipath::new(paths).unwrap();
    let found = sounder(link(1.0), ArrayModel::Wideband).measure(&paths).unwrap();
    for (tone, found) in TONES.into_iter().zip(found.entries().chunks(48)) {
        let expected = paths.frequency_response(&link(1.0 + tone / CARRIER), &[0.0], &[tone]);
        let found = MatrixBatch::new((12, 4), found.to_vec()).unwrap();
        assert!(largest_difference(&found, &expected.unwrap()) < 1e-11);
    }
}

#[test]
fn a_path_without_distances_is_a_plane_wave() {
    let paths = super::random_paths(4);
    let measure = |model| {
        sounder(super::polarised_link(), model).with_spreading_loss(true).measure(&paths).unwrap()
    };
    assert_eq!(measure(ArrayModel::Spherical), measure(ArrayModel::Wideband));
}

#[test]
fn what_an_array_model_lacks_is_named() {
    struct Unplaced;
    impl ArrayResponse for Unplaced {
        fn elements(&self) -> usize {
            2
        }
        fn aperture(&self) -> f64 {
            1.0
        }
        fn respond(&self, _: Direction, out: &mut [Field]) {
            out.fill([Complex64::ONE; 2]);
        }
    }
    let link = Link::new(IdealArray::linear(2, 0.5).unwrap(), Unplaced).unwrap();
    let bare =
        Sounder::new(link, &TONES).unwrap().with_array_model(ArrayModel::Narrowband).unwrap();
    let refusal = |sounder: Sounder| sounder.with_array_model(ArrayModel::Wideband).unwrap_err();
    assert!(refusal(bare.clone()).to_string().contains("carrier"));
    let refusal = refusal(bare.with_carrier(CARRIER).unwrap()).to_string();
    assert!(refusal.contains("transmit array has no known phase centres"), "{refusal}");

    let along_the_line = super::level(TAU / 4.0);
    let mut path = Path::new(Complex64::ONE, along_the_line, along_the_line);
    for distance in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        path.tx_distance = Some(distance);
        assert!(Multipath::new(vec![path]).unwrap_err().to_string().contains("distance"));
    }
    path.tx_distance = Some(WAVELENGTH / 2.0);
    let sounder = sounder(Link::half_wave(2, 2).unwrap(), ArrayModel::Spherical);
    let on_an_element = sounder.with_spreading_loss(true).measure(&vec![path].try_into().unwrap());
    assert!(on_an_element.unwrap_err().to_string().contains("spreading loss"));
}
