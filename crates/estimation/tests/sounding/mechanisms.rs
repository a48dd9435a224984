//! Mechanisms by cross-polarisation, and the test of a single bounce in noise.

use fadekit_core_math::{Complex64, SPEED_OF_LIGHT, Stream, db_to_power};
use fadekit_estimation::paths::{
    Course, DelayZero, Interaction, Locator, Sage, SageOptions, Site, cross_polar_bounds,
};
use fadekit_mimo_models::{Direction, IdealArray, Link, Multipath, Path, Sounder};

use crate::changed;

fn with_xpds(vertical_db: f64, horizontal_db: f64) -> Path {
    let ahead = Direction::horizontal(0.0).unwrap();
    let mut path = Path::new(Complex64::ONE, ahead, ahead);
    path.gain[1][0] = Complex64::from_polar(db_to_power(-vertical_db).sqrt(), 1.0);
    path.gain[0][1] = Complex64::from_polar(db_to_power(-horizontal_db).sqrt(), -2.0);
    path
}

fn noise(stream: &mut Stream, power: f64) -> Complex64 {
    Complex64::new(stream.normal(), stream.normal()) * (power / 2.0).sqrt()
}

#[test]
fn two_xpds_give_every_group_that_they_fit() {
    use Interaction::{RoofEdge, Structures, Trees};
    let groups = |vertical_db, horizontal_db, gain_sd| {
        Interaction::by_cross_polarisation(&with_xpds(vertical_db, horizontal_db), gain_sd).unwrap()
    };
    assert_eq!(groups(20.0, 25.0, 0.0), [RoofEdge]);
    assert_eq!(groups(0.0, 10.0, 0.0), [Trees]);
    assert_eq!(groups(20.0, 10.0, 0.0), [Structures]);
    assert_eq!(groups(10.0, 10.0, 0.0), [Trees, Structures]);
    assert_eq!(groups(10.0, 25.0, 0.0), []);
    assert_eq!(groups(40.0, 40.0, 0.0), []);
    // Noise hides what is 40 dB down, and at last everything.
    assert_eq!(groups(40.0, 40.0, 0.03), [RoofEdge]);
    assert_eq!(groups(40.0, 40.0, f64::INFINITY), [RoofEdge, Trees, Structures]);
    assert!(cross_polar_bounds(&with_xpds(0.0, 0.0), f64::NAN).is_err());
}

#[test]
fn the_bounds_hold_the_true_xpd() {
    const GAIN_SD: f64 = 0.05;
    let mut stream = Stream::new(1, 0);
    let mut misses = 0;
    for step in 0..1000 {
        let xpd_db = -10.0 + 0.05 * f64::from(step);
        let mut path = with_xpds(xpd_db, xpd_db);
        for gain in path.gain.as_flattened_mut() {
            *gain += noise(&mut stream, GAIN_SD.powi(2) / 2.0);
        }
        let bounds = cross_polar_bounds(&path, GAIN_SD).unwrap();
        misses += bounds.iter().filter(|range| !range.contains(&db_to_power(xpd_db))).count();
    }
    // Each of 4000 gains is out with the probability e⁻⁸ at most, which makes 1.3.
    assert!(misses <= 6, "{misses}");
}

#[test]
fn misses_and_positions_scatter_as_their_deviations_say() {
    const TRIALS: u32 = 200;
    let circle = || IdealArray::circular(7, 0.45).unwrap();
    let tones = Vec::from_iter((-8..8).map(|k| 2e6 * f64::from(k)));
    let sounder = Sounder::new(Link::new(circle(), circle()).unwrap(), &tones).unwrap();
    let mut options = SageOptions::default();
    options.paths = Some(1);
    let sage = Sage::new(sounder.clone(), options).unwrap();
    let site = Site::new([0.0; 3], [30.0, 0.0, 0.0], DelayZero::Offset(0.0));
    let locator = Locator::new(&sage, site).unwrap();

    let mut stream = Stream::new(2, 0);
    let mut miss_variance = 0.0;
    let mut position_variance = 0.0;
    for trial in 0..TRIALS {
        let x = -20.0 + 0.3 * f64::from(trial);
        let y = if trial % 2 == 0 { 15.0f64 } else { -25.0 };
        let from = |origin: f64| Direction::horizontal(y.atan2(x - origin)).unwrap();
        let delay = (x.hypot(y) + (x - 30.0).hypot(y)) / SPEED_OF_LIGHT;
        let path = Path::new(Complex64::ONE, from(0.0), from(30.0)).with_delay(delay);
        let clean = sounder.measure(&Multipath::new(vec![path]).unwrap()).unwrap();
        let noisy =
            changed(&clean, |all| all.iter_mut().for_each(|z| *z += noise(&mut stream, 0.3)));

        let placed = locator.locate(&sage.estimate_paths(&noisy).unwrap().paths).unwrap();
        let Course::Bounce(bounce) = placed[0].course else { panic!("{placed:?}") };
        let [Some(found_x), Some(found_y), None] = bounce.position else { panic!("{bounce:?}") };
        let error = (found_x - x).hypot(found_y - y);
        position_variance += (error / bounce.position_sd).powi(2) / f64::from(TRIALS);
        miss_variance +=
            (bounce.miss.unwrap() / bounce.miss_sd.unwrap()).powi(2) / f64::from(TRIALS);
    }
    // The square of a unit normal has the variance 2.
    let tolerance = 4.0 * (2.0 / f64::from(TRIALS)).sqrt();
    assert!((miss_variance - 1.0).abs() < tolerance, "{miss_variance}");
    assert!((position_variance - 1.0).abs() < tolerance, "{position_variance}");
}
