//! The steps from a sounder's records to an ensemble.

use fadekit_core_math::{Complex64, Draws, Error, Mat, MatrixBatch, Realisations, Stream};
use fadekit_estimation::mimo::{MutualCoupling, matching_scatterers, slide_sub_array};
use fadekit_info_theory::mutual_information_statistics;
use fadekit_mimo_models::{
    ArrayResponse, Coupled, Direction, IdealArray, Knowledge, Link, MaxEntropy, Multipath, Path,
};

#[test]
fn coupling_is_found_from_noisy_calibration_and_removed_at_either_end() {
    let ideal = IdealArray::linear(4, 0.5).unwrap();
    let mut stream = Stream::new(0, 0);
    let truth = Mat::from_fn(4, 4, |i, k| f64::from(i == k) + 0.2 * stream.complex_normal());
    let real = Coupled::new(ideal.clone(), truth.as_ref()).unwrap();
    let azimuths = Vec::from_iter((-50..50).map(|k| (f64::from(k) / 50.0).asin()));
    let measured = real.steering(&azimuths).unwrap()
        + Mat::from_fn(4, 100, |_, _| 0.01 * stream.complex_normal());
    let coupling =
        MutualCoupling::estimate(ideal.steering(&azimuths).unwrap().as_ref(), measured.as_ref())
            .unwrap();
    assert!((coupling.matrix() - &truth).norm_max() < 4.0 * 0.01 / 10.0);

    let path = Path::new(
        Complex64::ONE,
        Direction::horizontal(-0.8).unwrap(),
        Direction::horizontal(0.3).unwrap(),
    );
    let seen = |link: Link| {
        Multipath::new(vec![path]).unwrap().frequency_response(&link, &[0.0], &[0.0]).unwrap()
    };
    let corrected = coupling
        .remove_at_tx(
            &coupling.remove_at_rx(&seen(Link::new(real.clone(), real).unwrap())).unwrap(),
        )
        .unwrap();
    assert!((corrected.mean() - seen(Link::half_wave(4, 4).unwrap()).mean()).norm_max() < 0.02);
    let one_direction = ideal.steering(&[0.1; 9]).unwrap();
    let alike = MutualCoupling::estimate(one_direction.as_ref(), one_direction.as_ref());
    assert!(matches!(alike, Err(Error::Singular { name }) if name.contains("too alike")));
}

#[test]
fn a_sub_array_slides_along_rows_only() {
    let numbered =
        MatrixBatch::from_fn(2, (1, 8), |k, _, position| ((10 * k + position) as f64).into())
            .unwrap();
    let slid: Vec<f64> =
        slide_sub_array(&numbered, 4, 2, 2).unwrap().entries().iter().map(|z| z.re).collect();
    assert_eq!(slid[..10], [0.0, 2.0, 1.0, 3.0, 4.0, 6.0, 5.0, 7.0, 10.0, 12.0]);
    assert!(matches!(
        slide_sub_array(&numbered, 4, 3, 2),
        Err(Error::TooLarge { found: 5, limit: 4, .. })
    ));
    assert!(matches!(
        slide_sub_array(&numbered, 0, 1, 1),
        Err(Error::Parameter { name: "the length of a row", .. })
    ));
}

#[test]
fn the_number_of_scatterers_is_recovered() {
    let link = Link::half_wave(4, 4).unwrap();
    let five = Knowledge::Powers(vec![1.0; 5]);
    let model = MaxEntropy::new(link.clone(), five.clone(), five).unwrap();
    let measured = mutual_information_statistics(
        Realisations::drawn(&model, Draws::new(3000).with_seed(9)),
        &[100.0],
        &[],
    )
    .unwrap()[0]
        .mean;
    assert_eq!(
        matching_scatterers(measured, &link, 100.0, Draws::new(3000)).unwrap().scatterers,
        5
    );
    assert!(
        matching_scatterers(30.0, &link, 100.0, Draws::new(100))
            .unwrap_err()
            .to_string()
            .contains("128")
    );
}
