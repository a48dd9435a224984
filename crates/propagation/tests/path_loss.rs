//! Worked values of each model, computed apart from this code, to the digits given.

use fadekit_core_math::{Complex64, Error, Stream};
use fadekit_propagation::large_scale::GeoPoint;
use fadekit_propagation::large_scale::path_loss::Environment::*;
use fadekit_propagation::large_scale::path_loss::*;

fn link(mhz: f64, base: f64, mobile: f64) -> Terminals {
    Terminals::new(mhz * 1e6, base, mobile).unwrap()
}

fn street(roofs: f64, spacing: f64) -> Street {
    Street::new(roofs, spacing).unwrap()
}

#[track_caller]
fn loses(model: impl PathLoss, km: f64, expected: f64) {
    let loss = model.loss_db(km * 1e3).unwrap();
    assert!((loss - expected).abs() <= 0.005, "{loss} is not {expected}");
}

#[test]
fn okumura_hata_and_cost_231() {
    loses(Okumura::new(link(1000.0, 50.0, 1.5), MediumCity), 10.0, 157.60);
    for (mhz, km, base, mobile, losses) in [
        (869.0, 2.0, 30.0, 1.0, [137.88, 137.93, 128.03, 109.52]),
        (900.0, 4.0, 100.0, 2.0, [137.05, 137.29, 127.11, 108.54]),
        (150.0, 10.0, 50.0, 5.0, [130.89, 131.35, 124.43, 107.21]),
    ] {
        for (area, loss) in [MediumCity, LargeCity, Suburban, Open].into_iter().zip(losses) {
            loses(Hata::new(link(mhz, base, mobile), area), km, loss);
        }
    }
    loses(Extrapolated(Cost231Hata::new(link(2114.0, 30.0, 1.0), MediumCity)), 2.0, 150.64);
    loses(Cost231Hata::new(link(1800.0, 30.0, 1.5), Suburban), 1.0, 136.20);
    loses(Cost231Hata::new(link(1900.0, 50.0, 3.0), LargeCity), 10.0, 166.34);
}

#[test]
fn lee() {
    loses(Lee::new(link(900.0, 50.0, 1.5), LeeArea::Philadelphia), 5.0, 126.92 + 10.3);
    loses(Lee::new(link(1800.0, 70.0, 1.5), LeeArea::Tokyo), 2.0, 131.78 + 10.3);
}

#[test]
fn over_the_roofs() {
    // The worked values round the free-space constant 32.448 to 32.45.
    for (mhz, km, base, roofs, spacing, loss) in [
        (900., 1., 30., 15., 40., 125.33),
        (1800., 2., 40., 20., 50., 141.74),
        (900., 5., 50., 10., 30., 142.92),
    ] {
        loses(
            WalfischBertoni::new(link(mhz, base, 1.5), street(roofs, spacing)).unwrap(),
            km,
            loss - 0.0022,
        );
    }
    let xia = |base| MacielBertoniXia::new(link(900.0, base, 1.5), street(15.0, 40.0)).unwrap();
    for (base, loss) in [
        (30., 126.04),
        (18., 138.62),
        (16., 147.21),
        (15., 147.30),
        (14., 151.70),
        (13., 157.75),
        (10., 165.80),
        (5., 171.95),
    ] {
        loses(xia(base), 1.0, loss);
    }
    let without_rows = xia(15.0).loss_db(1e3).unwrap() - 20.0 * 25f64.log10();
    for (base, rows_db) in
        [(18.0, 17.21), (16.0, 23.78), (15.0, 27.96), (14.0, 32.14), (13.0, 35.99), (10.0, 44.29)]
    {
        loses(xia(base).with_series(), 1.0, without_rows + rows_db);
    }
    let ikegami = |link, street: Street, degrees: f64, area| {
        WalfischIkegami::new(
            link,
            street.with_width(20.0).unwrap().with_angle(degrees.to_radians()).unwrap(),
            area,
        )
        .unwrap()
    };
    let centre = ikegami(link(1865.0, 30.0, 1.0), street(20.0, 50.0), 45.0, LargeCity);
    loses(centre, 0.10412, 103.97);
    loses(centre.with_p1411_constant(), 0.10412, 112.67);
    loses(ikegami(link(1800.0, 12.0, 1.5), street(15.0, 40.0), 30.0, MediumCity), 0.3, 132.09);
    loses(WalfischIkegami::line_of_sight(link(1800.0, 10.0, 1.5)), 0.2, 89.53);
}

#[test]
fn knife_edge_and_two_rays() {
    for (v, approximate, exact) in [
        (-0.5, 1.96, 1.86),
        (0.0, 6.03, 6.02),
        (1.0, 13.93, 13.86),
        (2.4, 20.54, 20.62),
        (5.0, 26.81, 26.94),
    ] {
        assert!((KnifeEdge::approximate_diffraction_db(v).unwrap() - approximate).abs() <= 0.005);
        assert!((KnifeEdge::diffraction_db(v).unwrap() - exact).abs() <= 0.005);
    }
    // At Brewster's angle, tan ψ = 1/√ε, the ground reflects nothing.
    let brewster =
        TwoRay::new(link(900.0, 5.0, 5.0), Ground::Vertical(Complex64::from(16.0))).unwrap();
    loses(brewster, 0.04, FreeSpace::new(900e6).unwrap().loss_db(40.0).unwrap());
}

#[test]
fn tr_38_901() {
    use Scenario::*;
    for (scenario, distance, clear, obstructed, probability) in [
        (Rma, 100.0, 87.296, 95.772, 0.9139),
        (Rma, 1000.0, 108.558, 133.522, 0.3716),
        (Uma, 10.0, 72.938, 82.513, 1.0),
        (Uma, 100.0, 86.236, 106.136, 0.3477),
        (Uma, 1000.0, 109.720, 144.764, 0.0180),
        (Umi, 10.0, 69.859, 76.756, 1.0),
        (Umi, 100.0, 88.412, 107.943, 0.2310),
        (Umi, 1000.0, 119.306, 143.189, 0.0180),
        (InhMixed, 1.0, 50.807, 50.807, 1.0),
        (InhMixed, 10.0, 63.763, 73.189, 0.2874),
        (InhOpen, 10.0, 63.763, 73.189, 0.9318),
        (InhOpen, 100.0, 80.980, 111.306, 0.4244),
    ] {
        for (sight, loss) in [(true, clear), (false, obstructed)] {
            let model = Tr38901::new(scenario, link(5000.0, scenario.base_height(), 1.5), sight);
            assert!(
                (model.loss_db(distance).unwrap() - loss).abs() <= 5e-4,
                "{scenario:?} at {distance}"
            );
            assert!(
                (model.line_of_sight_probability(distance).unwrap() - probability).abs() <= 5e-5
            );
        }
    }
    loses(Tr38901::new(Rma, link(5000.0, 35.0, 1.5), true), 10.0, 140.389);
    let model = Tr38901::new(Umi, link(5000.0, 10.0, 1.5), false);
    let mut stream = Stream::new(0, 0);
    let clear =
        (0..10_000).filter(|_| model.draw_link(100.0, &mut stream).unwrap() != model).count();
    assert!((clear as f64 - 2310.0).abs() < 4.0 * (2310.0f64 * 0.769).sqrt());
}

#[test]
fn a_model_names_what_is_outside_its_range() {
    let fault = |link, distance| Hata::new(link, Open).loss_db(distance).unwrap_err();
    assert!(matches!(
        fault(link(900.0, 50.0, 2.0), 999.0),
        Error::OutsideValidity { value: 999.0, .. }
    ));
    assert!(
        fault(link(2400.0, 50.0, 2.0), 2000.0)
            .to_string()
            .contains("frequency in MHz from 150 to 1500, not 2400")
    );
    for bad in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(
            Extrapolated(FreeSpace::new(1e9).unwrap()).loss_db(bad).is_err()
                && Terminals::new(bad, 1.0, 1.0).is_err()
        );
    }
    assert!(WalfischBertoni::new(link(900.0, 10.0, 1.5), street(15.0, 40.0)).is_err());
}

#[test]
fn distances_on_the_ellipsoid() {
    let point = |latitude: f64, longitude: f64| {
        GeoPoint::new(latitude.to_radians(), longitude.to_radians()).unwrap()
    };
    // Vincenty's test line from Flinders Peak to Buninyong: 54,972.271 m, setting out at 306.868°.
    let [east, north] = point(-37.652_821_139, 143.926_495_528)
        .offset_from(&point(-37.951_033_417, 144.424_867_889));
    assert!(
        (east.hypot(north) - 54_972.271).abs() < 0.055
            && (east.atan2(north).to_degrees() + 360.0 - 306.868).abs() < 1e-3
    );
    // Across the date line, 0.002° of an equator of 40,075,017 m.
    let [east, _] = point(0.0, -179.999).offset_from(&point(0.0, 179.999));
    assert!((east - 222.639).abs() < 1e-3, "{east}");
}
