use std::sync::Arc;

use fadekit_core_math::{Complex64, Draws, GaussianMatrix, Mat, RandomMatrix, Result};
use fadekit_estimation::Bootstrap;
use fadekit_estimation::mimo::ValidationOptions;
use fadekit_estimation::small_scale::Threshold;
use fadekit_mimo_models::*;
use fadekit_propagation::large_scale::path_loss::TgnModel;
use fadekit_propagation::small_scale::doppler::Jakes;
use fadekit_propagation::small_scale::{AngularDensity, ScatteringFunction, TapGains};
use rand::RngExt;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, from_value, json, to_value};

use crate::probe::{Probe, stream};

fn drawn(model: impl RandomMatrix) -> Result<impl std::fmt::Debug> {
    Ok((model.draw(&mut stream()), model.draw_batch(Draws::new(2))?))
}

sweep! { analytical_models, p:
    (drawn(Iid::new(p.n(3), p.n(2))?)?, drawn(DiagonallyCorrelated::new(p.n(3))?)?, exponential_correlation(p.n(3), p.x(0.5))?);
    drawn(Kronecker::new(p.matrix(3, 3).as_ref(), p.matrix(2, 2).as_ref())?)?;
    (FullCorrelation::new(p.n(2), p.n(2), p.matrix(4, 4).as_ref())?.correlation()?, drawn(Independent::new(p.matrix(3, 2).as_ref(), p.real(3, 2).as_ref())?)?);
    (drawn(VirtualChannel::new(p.real(3, 2).as_ref())?)?, VirtualChannel::basis(p.n(2))?);
    drawn(Weichselberger::new((Mat::<Complex64>::identity(3, 3) * p.x(1.0)).as_ref(), p.real(3, 2).as_ref(), Mat::identity(2, 2).as_ref())?)?;
    drawn(Rician::new(Iid::new(3, 2)?, p.x(2.0), p.matrix(3, 2).as_ref())?)?;
    drawn(Pinhole::new(p.matrix(3, 3).as_ref(), p.matrix(2, 2).as_ref(), p.matrix(2, 2).as_ref())?.with_leakage(p.x(0.1))?)?;
    drawn(Pinhole::keyhole(p.matrix(2, 2).as_ref(), p.matrix(2, 2).as_ref())?)?;
    Pinhole::product(p.matrix(2, 2).as_ref(), &p.list(&[1.0, 0.5]), p.matrix(2, 2).as_ref())?.correlation()?;
    drawn(CorrelationLevel::High.model(p.n(2), p.n(2), LinkDirection::Downlink)?)?;
}

fn seen(p: &Probe, array: impl ArrayResponse) -> Result<impl std::fmt::Debug> {
    Ok((array.steering(&p.list(&[0.3]))?, array.correlation(&AngularDensity::isotropic())?))
}

sweep! { arrays, p:
    (seen(p, IdealArray::linear(p.n(3), p.x(0.5))?.with_slants(&p.list(&[0.5]))?)?, Direction::new(p.x(0.1), p.x(1.0))?);
    (seen(p, IdealArray::rectangular(p.n(2), p.n(2), p.x(0.5))?)?, seen(p, IdealArray::circular(p.n(3), p.x(0.5))?.with_element(Element::Tr38901))?);
    seen(p, IdealArray::new(&[[p.x(0.1), 0.0, 0.0]][..p.n(1).min(1)])?.with_element(Element::Dipole))?;
    (seen(p, Coupled::new(IdealArray::linear(2, 0.5)?, p.matrix(2, 2).as_ref())?)?, dipole_coupling(&[[0.0; 3], [p.x(0.5), 0.0, 0.0]], p.z(50.0))?);
    {
        let mut pose = Pose::default();
        pose.position[0] = p.x(1.0);
        pose.bearing = p.x(0.1);
        pose.downtilt = p.x(0.1);
        pose.roll = p.x(0.1);
        seen(p, Posed::new(IdealArray::linear(2, 0.5)?, pose)?)?
    };
    {
        let element = p.n(0);
        let gains = p.noise(12);
        let sample = |(k, gain): (usize, Complex64)| Ok(PatternSample::new(element, Direction::horizontal(std::f64::consts::TAU * k as f64 / 12.0)?, [gain, 0.0.into()]));
        let table = MeasuredArray::new(&gains.into_iter().enumerate().map(sample).collect::<Result<Vec<_>>>()?)?;
        (seen(p, table.clone())?, table.interpolation_error(), table.phase_centres(), seen(p, table.with_phase_centres(&[[p.x(0.5), 0.0, 0.0]])?)?)
    };
    {
        let horn = GaussianBeam::new(p.x(10.0), p.x(0.5), p.x(0.4))?.with_floor(p.x(0.01))?;
        seen(p, Turntable::new(horn, &p.list(&[0.0, 0.4]), &p.list(&[0.1]), p.x(1.0))?)?
    };
}

pub fn path(p: &Probe) -> Result<Path> {
    Ok(Path::new(p.z(1.0), Direction::horizontal(p.x(0.4))?, Direction::horizontal(0.2)?)
        .with_delay(p.x(1e-7))
        .with_doppler(p.x(5.0)))
}

fn paths(p: &Probe) -> Result<Multipath> {
    Multipath::new(vec![
        path(p)?,
        Path::new(1.0.into(), Direction::horizontal(-1.0)?, Direction::horizontal(1.0)?),
    ])
}

fn link(p: &Probe) -> Result<Link> {
    Link::half_wave(p.n(2), 2)?.with_motion([p.x(3.0), 0.0, 0.0], [0.0; 3], p.x(0.1))
}

fn wide(p: &Probe, model: impl WidebandModel) -> Result<impl std::fmt::Debug> {
    let responses = model.frequency_responses(Draws::new(p.n(1) as u64), &p.list(&[1e6]))?;
    Ok((responses, model.draw(&mut stream()), model.start(p.x(1e6), &mut stream())?.gains(10)?))
}

pub fn sounder(p: &Probe) -> Result<Sounder> {
    let timing = Timing::new(p.n(2), p.x(1e-3)).with_switches(0.0, p.x(1e-4));
    Sounder::new(Link::half_wave(3, 1)?, &p.list(&[-1e6, 0.0, 1e6, 2e6]))?
        .with_response(&p.noise(4))?
        .with_timing(timing)
}

sweep! { path_lists, p:
    paths(p)?.frequency_response(&link(p)?, &p.list(&[0.1]), &p.list(&[1e6]))?;
    paths(p)?.impulse_response(&Link::half_wave(1, 1)?, &[0.0], p.x(1e7))?.0;
    { let paths = paths(p)?; (Dimension::ALL.map(|a| paths.spread(a)), paths.direction_spreads(), paths.dispersion()) };
    paths(p)?.power_spectrum(&[(Dimension::Delay, &p.list(&[0.0, 1e-6]))])?;
    sounder(p)?.measure(&paths(p)?)?;
    Multipath::new(vec![path(p)?.after(p.x(1.0))])?.frequency_response(&Link::half_wave(2, 1)?.with_calibration(&p.noise(2), &p.noise(1))?, &[0.0], &[0.0])?;
    SingleBounce::new(link(p)?, 0.1, [50.0, 0.0, 0.0], [0.0; 3], &[Scatterer::new([9.0, 9.0, 0.0], 1.0)])?.draw_paths_at(p.x(1.0), &mut stream())?;
    {
        let mut near = path(p)?;
        near.rx_distance = Some(p.x(2.0));
        let sounder = sounder(p)?.with_carrier(p.x(1e9))?.with_array_model(ArrayModel::Spherical)?;
        sounder.with_spreading_loss(true).measure(&Multipath::new(vec![near])?)?
    };
    sounder(p)?.record(&mut Cdl::new(Link::half_wave(3, 1)?, CdlModel::D, 1e-8, LinkDirection::Uplink)?.start(1e7, &mut stream())?, p.x(0.1))?;
}

sweep! { physical_models, p:
    wide(p, FiniteScatterer::new(link(p)?, paths(p)?, PathFading::Rayleigh).normalised()?)?;
    wide(p, Cdl::new(link(p)?, CdlModel::D, p.x(1e-7), LinkDirection::Downlink)?)?;
    wide(p, SingleBounce::new(link(p)?, p.x(0.1), [p.x(50.0), 0.0, 0.0], [0.0; 3], &[Scatterer::new([p.x(9.0), 9.0, 0.0], p.x(1.0))])?.with_line_of_sight(p.x(1.0))?)?;
    wide(p, Broadband::separable(ScatteringFunction::standard("itu-peda", p.x(5.0))?, Arc::new(Iid::new(1, 1)?))?)?;
    wide(p, Broadband::evolving(Arc::new(Iid::new(2, 1)?), Arc::new(Jakes::new(p.x(5.0))?))?)?;
    wide(p, Broadband::new(ScatteringFunction::standard("itu-peda", 0.0)?, vec![MimoTap::new(Arc::new(Iid::new(1, 1)?)); p.n(4).min(9)])?)?;
    {
        let known = Knowledge::Directions(vec![(Direction::horizontal(0.1)?, p.x(1.0)); 2]);
        wide(p, MaxEntropy::new(link(p)?, known, Knowledge::Powers(p.list(&[1.0, 2.0])))?.with_power_mask(p.real(2, 2).as_ref())?.with_delays((p.real(2, 2) * 1e-7).as_ref())?)?
    };
    {
        let mut own = SalehValenzuelaParameters::default();
        let mut delays = ClusterDelays::default();
        own.clusters = p.n(2);
        own.rays = p.n(3);
        own.rx_spread = p.x(0.1);
        delays.ray_interval = p.x(5e-9);
        delays.cluster_decay = p.x(6e-8);
        own.delays = Some(delays);
        wide(p, SalehValenzuela::new(link(p)?, own)?)?
    };
    {
        let mut own = ZwickParameters::default();
        own.mean_paths = p.x(4.0);
        own.lifetime = p.x(1.0);
        own.max_delay = p.x(4e-7);
        own.early_decay = p.x(2e-8);
        own.late_decay = p.x(8e-8);
        own.late_weight = p.x(0.1);
        own.angle_spread = p.x(0.3);
        own.uniform_delay = p.x(1e-7);
        own.xpd = p.x(10.0);
        own.k_factor = p.x(1.0);
        let model = Zwick::new(link(p)?, own)?;
        (model.paths_at(p.x(0.5), &mut stream())?, wide(p, model)?)
    };
    {
        let mut own = TgnParameters::default();
        own.carrier = p.x(5e9);
        own.distance = Some(p.x(3.0));
        own.environment_speed = p.x(0.3);
        own.mains_frequency = p.x(50.0);
        drawn(TgnChannel::new(Link::half_wave(2, 1)?, TgnModel::D, own)?)?
    };
}

pub fn dispersion(p: &Probe) -> Dispersion {
    let angles = Dispersion::default().with(Dimension::ArrivalAzimuth, p.x(0.3), p.x(0.2)).with(
        Dimension::ArrivalZenith,
        p.x(1.0),
        p.x(0.1),
    );
    angles.with(Dimension::Delay, p.x(1e-7), p.x(1e-8)).with_coupling(
        Dimension::Delay,
        Dimension::ArrivalAzimuth,
        p.x(0.5),
    )
}

sweep! { densities, p:
    { let density = ClusterDensity::from_shape(&dispersion(p))?; (stream().sample::<Path, _>(&density), density.coefficients(), density.ln_density([p.x(1e-7), 0.0, p.x(0.1), 1.0, 0.0, 0.0])?, density) };
    wide(p, ClusterSpectrum::new(link(p)?, vec![Cluster::new(ClusterDensity::from_moments(&dispersion(p))?, p.x(1.0))])?.with_rays(p.n(5))?.normalised())?;
    (ClusterDensity::von_mises(Dimension::ArrivalAzimuth, p.x(0.1), p.x(5.0))?, ClusterDensity::biazimuth([p.x(0.1), 0.0], [p.x(5.0), 9.0], p.x(0.5))?);
    { let mut b = [[0.0; 6]; 6]; (b[0][0], b[2][2]) = (p.x(-1e15), p.x(5.0)); ClusterDensity::from_coefficients(&dispersion(p), &b)? };
    {
        let direction = Direction::horizontal(0.1)?;
        let density = DirectionDelay::new(Kent::new(direction, p.x(20.0), p.x(3.0), p.x(0.1))?, p.x(1e-7), p.x(1e-8), [p.x(0.5), 0.1])?;
        (stream().sample::<(Direction, f64), _>(&density), density.direction_coupling(), density.ln_density(direction, p.x(1e-7))?)
    };
}

/// `stored` has every field of the first release, and none at its default. It loads as it is. Without any one of its
/// fields it loads with that field's default, and `{}` loads as the default.
#[track_caller]
fn assert_loads<T: Default + Serialize + DeserializeOwned>(stored: Value) {
    let reloaded = |value: &Value| to_value(from_value::<T>(value.clone()).unwrap()).unwrap();
    let default = to_value(T::default()).unwrap();
    assert_eq!(reloaded(&json!({})), default);
    for (key, value) in stored.as_object().unwrap() {
        assert_ne!(value, &default[key], "{key}");
        assert_eq!(&reloaded(&stored)[key], value, "{key}");
        let mut partial = stored.clone();
        partial.as_object_mut().unwrap().remove(key);
        assert_eq!(reloaded(&partial)[key], default[key], "{key}");
    }
}

#[test]
fn stored_options_load_whole_or_in_part() {
    assert_loads::<IndoorScene>(json!({"shape": [4, 2]}));
    assert_loads::<Pose>(
        json!({"position": [1.0, 2.0, 3.0], "bearing": 0.1, "downtilt": 0.2, "roll": 0.3}),
    );
    assert_loads::<Timing>(
        json!({"cycles": 3, "cycle": 1e-3, "tx_switch": 1e-4, "rx_switch": 1e-5}),
    );
    let delays = json!({
        "cluster_interval": 1e-7, "ray_interval": 1e-9, "cluster_decay": 2e-8, "ray_decay": 3e-8
    });
    assert_loads::<ClusterDelays>(delays.clone());
    assert_loads::<SalehValenzuelaParameters>(json!({
        "clusters": 2, "rays": 3, "rx_spread": 0.1, "tx_spread": 0.2, "delays": delays
    }));
    assert_loads::<ZwickParameters>(json!({
        "mean_paths": 9.0, "lifetime": 2.0, "max_delay": 1e-7, "early_decay": 1e-8,
        "late_decay": 2e-8, "late_weight": 0.2, "angle_spread": 0.3, "uniform_delay": 3e-8,
        "xpd": 5.0, "k_factor": 1.0
    }));
    assert_loads::<TgnParameters>(json!({
        "carrier": 2.4e9, "distance": 7.0, "line_of_sight": true, "environment_speed": 1.0,
        "vehicle_speed": 2.0, "mains_frequency": 60.0, "direction": "Uplink"
    }));
    assert_loads::<Dispersion>(json!({
        "centres": vec![0.5; 6], "spreads": vec![0.1; 6], "couplings": vec![[0.2; 6]; 6]
    }));
    assert_loads::<Bootstrap>(json!({"replicates": 50, "confidence": 0.9, "seed": 7}));
    assert_loads::<Threshold>(json!({"above_noise_db": 6.0, "dynamic_range_db": 20.0}));
    assert_loads::<ValidationOptions>(json!({
        "snr": 10.0, "draws": {"count": 9, "seed": 8, "start": 7}, "outage": [0.1]
    }));
}

#[test]
fn stored_draws_and_paths_need_only_what_has_no_default() {
    assert_eq!(from_value::<Draws>(json!({"count": 9})).unwrap(), Draws::new(9));
    assert!(from_value::<Draws>(json!({"seed": 9})).unwrap_err().to_string().contains("count"));

    let ahead = Direction::horizontal(0.0).unwrap();
    let path = Path::new(Complex64::I, ahead, ahead);
    let stored = json!({"gain": path.gain, "departure": ahead, "arrival": ahead});
    assert_eq!(from_value::<Path>(stored).unwrap(), path);
}

#[test]
fn stored_values_meet_the_constructors_checks() {
    #[track_caller]
    fn assert_refused<T, E: std::fmt::Display>(result: std::result::Result<T, E>, reason: &str) {
        let error = result.err().expect("it was accepted").to_string();
        assert!(error.contains(reason), "{error}");
    }
    fn load<T: DeserializeOwned>(stored: Value) -> T {
        from_value(stored).unwrap()
    }
    let link = || Link::half_wave(2, 1).unwrap();

    // These have no checks of their own later, so they are checked as they load.
    assert_refused(from_value::<Direction>(json!({"azimuth": 0.0, "zenith": 4.0})), "zenith");
    assert_refused(from_value::<Multipath>(json!([])), "too few paths");

    let past_the_end = load(json!({"count": 2, "start": u64::MAX}));
    assert_refused(Iid::new(1, 1).unwrap().draw_batch(past_the_end), "first draw");
    assert_refused(load::<IndoorScene>(json!({"shape": [0, 1]})).measure(0), "receive antennas");
    let sounder = Sounder::new(link(), &[0.0]).unwrap();
    assert_refused(sounder.with_timing(load(json!({"cycles": 2}))), "from one cycle to the next");
    assert_refused(SalehValenzuela::new(link(), load(json!({"rays": 0}))), "rays");
    assert_refused(Zwick::new(link(), load(json!({"lifetime": 0.0}))), "lifetime");
    let no_scatterers = load(json!({"Powers": []}));
    assert_refused(
        MaxEntropy::new(link(), no_scatterers, Knowledge::Nothing),
        "too few scatterers",
    );
    let bootstrap: Bootstrap = load(json!({"replicates": 0}));
    assert_refused(bootstrap.intervals(&[1.0, 2.0], |values| Ok(values.to_vec())), "replicates");

    let mut couplings = [[0.0; 6]; 6];
    couplings[0][1] = 0.5;
    let lopsided =
        load(json!({"spreads": [1e-8, 1.0, 0.0, 0.0, 0.0, 0.0], "couplings": couplings}));
    assert_refused(ClusterDensity::from_shape(&lopsided), "entry (0, 1)");
}
