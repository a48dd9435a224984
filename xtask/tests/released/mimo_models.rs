//! Analytical, physical and standard MIMO models, the densities of clusters, and the sounder.

use std::sync::Arc;

use fadekit_core_math::{Complex64, Draws, Error, RandomMatrix, Result};
use fadekit_propagation::large_scale::path_loss::TgnModel;
use fadekit_propagation::small_scale::doppler::{Jakes, Mixture};
use fadekit_propagation::small_scale::{Convolver, ScatteringFunction, Tap};
use rand::RngExt;

use fadekit_mimo_models::*;

use crate::inputs::{SEED, TONES, basis, correlation, mean, powers, stream};
use crate::pins::{Numbers, Pins};
use crate::propagation::filtered;

const WAVELENGTH: f64 = 0.1;
const DIRECTIONS: [(&str, LinkDirection); 2] =
    [("downlink", LinkDirection::Downlink), ("uplink", LinkDirection::Uplink)];

impl Numbers for Direction {
    fn numbers(&self) -> Vec<f64> {
        self.unit().to_vec()
    }
}

impl Numbers for Path {
    fn numbers(&self) -> Vec<f64> {
        let gain = self.gain.as_flattened().to_vec().numbers();
        let microseconds_and_hectohertz = vec![self.delay * 1e6, self.doppler / 100.0];
        [gain, self.arrival.numbers(), self.departure.numbers(), microseconds_and_hectohertz]
            .concat()
    }
}

impl Numbers for Multipath {
    fn numbers(&self) -> Vec<f64> {
        self.paths().to_vec().numbers()
    }
}

/// 3 × 4, with arrays that see zenith angles and both polarisations.
fn link_at_rest() -> Result<Link> {
    let rx = IdealArray::new(&[[0.0; 3], [0.1, 0.5, 0.0], [0.3, 0.2, 0.4]])?;
    let tx = IdealArray::linear(2, 0.5)?.with_slants(&[0.8, -0.6])?;
    Link::new(rx.with_element(Element::Dipole), tx)
}

fn moving_link() -> Result<Link> {
    link_at_rest()?.with_motion([3.0, 1.0, 0.0], [-0.5, 2.0, 0.3], WAVELENGTH)
}

fn kronecker(n_rx: usize, n_tx: usize) -> Result<Kronecker> {
    Kronecker::new(correlation(n_rx, 0.4).as_ref(), correlation(n_tx, -1.1).as_ref())
}

fn keyhole() -> Result<Pinhole> {
    Pinhole::keyhole(correlation(3, 0.4).as_ref(), correlation(2, -1.1).as_ref())
}

/// At the carrier, over delay, over frequency and over time.
fn wideband(pins: &mut Pins, name: &str, model: &impl WidebandModel) -> Result<()> {
    at_one_instant(pins, name, model)?;
    pins.over_time(name, &mut model.start(1e6, &mut stream())?)
}

fn at_one_instant(pins: &mut Pins, name: &str, model: &impl WidebandModel) -> Result<()> {
    pins.matrix(name, model)?;
    pins.repeated(&format!("{name}, taps"), 2, |stream| {
        let mut taps = Vec::new();
        // Turning each tap by its delay pins both on the scale of the gains, however weak those are.
        model.draw_taps(stream, &mut |delay, matrix| {
            taps.extend(matrix.iter().map(|gain| gain * Complex64::cis(1e7 * delay)));
        });
        Ok(taps)
    })?;
    let draws = Draws::new(3).with_seed(SEED).with_start(8);
    pins.add(&format!("{name}, tones"), model.frequency_responses(draws, &TONES)?);
    Ok(())
}

#[test]
fn analytical_models() -> Result<()> {
    let mut pins = Pins::default();
    // The last size is beyond the vector kernels.
    for (n_rx, n_tx) in [(1, 1), (3, 2), (2, 5), (17, 9), (64, 40)] {
        let size = format!("{n_rx}x{n_tx}");
        let coupling = powers(n_rx, n_tx);
        let mean = mean(n_rx, n_tx);
        pins.matrix(&format!("iid {size}"), &Iid::new(n_rx, n_tx)?)?;
        pins.matrix(&format!("Kronecker {size}"), &kronecker(n_rx, n_tx)?)?;
        let model =
            Weichselberger::new(basis(n_rx).as_ref(), coupling.as_ref(), basis(n_tx).as_ref())?;
        pins.matrix(&format!("Weichselberger {size}"), &model)?;
        pins.matrix(&format!("virtual {size}"), &VirtualChannel::new(coupling.as_ref())?)?;
        let model = Independent::new(mean.as_ref(), coupling.as_ref())?;
        pins.matrix(&format!("independent {size}"), &model)?;
        let model = Rician::new(kronecker(n_rx, n_tx)?, 2.0, mean.as_ref())?;
        pins.matrix(&format!("Rician {size}"), &model)?;
    }
    pins.matrix("full", &FullCorrelation::new(3, 2, correlation(6, 0.9).as_ref())?)?;
    pins.matrix("diagonally correlated", &DiagonallyCorrelated::new(3)?)?;

    let rx = correlation(3, 0.4);
    let tx = correlation(2, -1.1);
    let pinhole = Pinhole::new(rx.as_ref(), correlation(4, 2.0).as_ref(), tx.as_ref())?;
    pins.matrix("pinhole", &pinhole)?;
    pins.matrix("leaky pinhole", &pinhole.with_leakage(0.2)?)?;
    pins.matrix("keyhole", &keyhole()?)?;
    pins.matrix("product", &Pinhole::product(rx.as_ref(), &[1.0, 0.5, 0.1], tx.as_ref())?)?;
    pins.matrix("Rician keyhole", &Rician::new(keyhole()?, 2.0, mean(3, 2).as_ref())?)?;

    let levels = [
        ("low", CorrelationLevel::Low),
        ("medium", CorrelationLevel::Medium),
        ("high", CorrelationLevel::High),
    ];
    for (name, level) in levels {
        for (way, direction) in DIRECTIONS {
            pins.matrix(&format!("{name} correlation, {way}"), &level.model(2, 4, direction)?)?;
        }
    }
    let medium_a = CorrelationLevel::MediumA.model(2, 4, LinkDirection::Downlink)?;
    pins.matrix("medium A correlation, downlink", &medium_a)?;
    pins.check("analytical-models");
    Ok(())
}

#[test]
fn wideband_models() -> Result<()> {
    let mut pins = Pins::default();
    let jakes = Arc::new(Jakes::new(50.0)?);
    let spatial: [(&str, Arc<dyn RandomMatrix>); 5] = [
        ("one antenna", Arc::new(Iid::new(1, 1)?)),
        ("Kronecker", Arc::new(kronecker(3, 2)?)),
        ("Rician", Arc::new(Rician::new(kronecker(3, 2)?, 2.0, mean(3, 2).as_ref())?)),
        ("keyhole", Arc::new(keyhole()?)),
        // It takes uniform numbers beside Gaussian ones.
        (
            "maximum entropy",
            Arc::new(MaxEntropy::new(
                link_at_rest()?,
                Knowledge::Powers(vec![1.0, 2.0]),
                Knowledge::Nothing,
            )?),
        ),
    ];
    for (name, model) in spatial {
        let profile = ScatteringFunction::standard("cost207-ra4", 50.0)?;
        let separable = Broadband::separable(profile, model.clone())?;
        wideband(&mut pins, &format!("separable {name}"), &separable)?;
        let evolving = Broadband::evolving(model, jakes.clone())?;
        wideband(&mut pins, &format!("evolving {name}"), &evolving)?;
    }

    // Uniform numbers alone cannot follow a Doppler spectrum. Such a channel would stand still, so it
    // has no pin over time, and is refused there.
    let phases = Arc::new(FiniteScatterer::new(link_at_rest()?, paths()?, PathFading::RandomPhase));
    let profile = ScatteringFunction::standard("cost207-ra4", 50.0)?;
    for (name, model) in [
        ("separable random phases", Broadband::separable(profile, phases.clone())?),
        ("evolving random phases", Broadband::evolving(phases, jakes.clone())?),
    ] {
        at_one_instant(&mut pins, name, &model)?;
        assert!(matches!(model.start(1e6, &mut stream()), Err(Error::Unavailable { .. })));
    }

    let rician = Arc::new(Mixture::rician(jakes.clone(), 2.0, 20.0)?);
    let profile =
        ScatteringFunction::new(vec![Tap::new(0.0, 1.0, rician), Tap::new(3e-7, 0.4, jakes)])?;
    let mut first = MimoTap::new(Arc::new(kronecker(3, 2)?));
    first.line_of_sight = Some(mean(3, 2));
    let model = Broadband::new(profile, vec![first, MimoTap::new(Arc::new(keyhole()?))])?;
    wideband(&mut pins, "a model for each tap", &model)?;
    let convolver = Convolver::new(model.start(7.68e6, &mut stream())?)?;
    pins.add("convolver with noise", filtered(convolver.with_noise(3.0, 1.0, stream())?, 2)?);

    let known = vec![(Direction::new(0.3, 1.2)?, 1.0), (Direction::new(-1.4, 1.7)?, 0.4)];
    let knowledge = [
        ("nothing", Knowledge::Nothing),
        ("directions", Knowledge::Directions(known)),
        ("powers", Knowledge::Powers(vec![1.0, 2.0])),
        ("diffuse", Knowledge::Diffuse(vec![1.0, 2.0])),
    ];
    for (name, known) in knowledge {
        let model = MaxEntropy::new(moving_link()?, known.clone(), known)?;
        wideband(&mut pins, &format!("maximum entropy, {name}"), &model)?;
    }
    let arriving = Knowledge::Powers(vec![1.0, 2.0, 0.5]);
    let masked = MaxEntropy::new(moving_link()?, arriving, Knowledge::Diffuse(vec![1.0, 3.0]))?
        .with_power_mask(powers(3, 2).as_ref())?
        .with_delays((powers(3, 2) * 2e-7).as_ref())?;
    wideband(&mut pins, "maximum entropy, masks", &masked)?;
    pins.check("wideband-models");
    Ok(())
}

fn paths() -> Result<Multipath> {
    let direct =
        Path::new(Complex64::new(1.0, 0.5), Direction::new(0.4, 1.3)?, Direction::new(-0.2, 1.6)?);
    let mut echo =
        Path::new(Complex64::new(-0.3, 0.4), Direction::new(-1.0, 1.9)?, Direction::new(1.1, 1.4)?);
    echo.gain[0][1] = Complex64::new(0.1, -0.2);
    Multipath::new(vec![direct, echo.with_delay(1.3e-7).with_doppler(5.0)])
}

fn dispersion() -> Dispersion {
    Dispersion::default()
        .with(Dimension::Delay, 2e-7, 2e-8)
        .with(Dimension::ArrivalAzimuth, 0.3, 0.2)
        .with(Dimension::DepartureAzimuth, -0.8, 0.1)
        .with_coupling(Dimension::Delay, Dimension::ArrivalAzimuth, 0.5)
        .with_coupling(Dimension::ArrivalAzimuth, Dimension::DepartureAzimuth, -0.3)
}

#[test]
fn physical_models() -> Result<()> {
    let mut pins = Pins::default();
    let fadings = [
        ("fixed", PathFading::Fixed),
        ("random phases", PathFading::RandomPhase),
        ("Rayleigh", PathFading::Rayleigh),
    ];
    for (name, fading) in fadings {
        let name = format!("finite scatterer, {name}");
        let model = FiniteScatterer::new(moving_link()?, paths()?, fading).normalised()?;
        wideband(&mut pins, &name, &model)?;
        pins.repeated(&format!("{name}, paths"), 2, |stream| Ok(model.draw_paths(stream)))?;
    }

    for (name, delays) in [("flat", None), ("wideband", Some(ClusterDelays::default()))] {
        let name = format!("Saleh-Valenzuela, {name}");
        let mut parameters = SalehValenzuelaParameters::default();
        parameters.delays = delays;
        let model = SalehValenzuela::new(moving_link()?, parameters)?;
        wideband(&mut pins, &name, &model)?;
        pins.repeated(&format!("{name}, paths"), 2, |stream| Ok(model.draw_paths(stream)))?;
    }

    let scatterers = [Scatterer::new([9.0, 9.0, 1.0], 1.0), Scatterer::new([30.0, -7.0, 4.0], 0.6)];
    let model =
        SingleBounce::new(moving_link()?, WAVELENGTH, [50.0, 2.0, 1.5], [0.0; 3], &scatterers)?;
    wideband(&mut pins, "single bounce", &model)?;
    wideband(&mut pins, "single bounce, line of sight", &model.with_line_of_sight(2.0)?)?;

    for (name, k_factor) in [("Zwick", 0.0), ("Zwick, line of sight", 2.0)] {
        let mut parameters = ZwickParameters::default();
        parameters.k_factor = k_factor;
        // Short enough for paths to be born and to die within the pinned time.
        parameters.lifetime = 0.05;
        let model = Zwick::new(moving_link()?, parameters)?;
        wideband(&mut pins, name, &model)?;
        pins.repeated(&format!("{name}, paths"), 2, |stream| model.paths_at(0.4, stream))?;
    }

    let mut polarised = Cluster::new(ClusterDensity::from_shape(&dispersion())?, 1.0);
    polarised.powers = [[1.0, 0.1], [0.2, 0.7]];
    let plain = Cluster::new(ClusterDensity::von_mises(Dimension::ArrivalAzimuth, 2.0, 5.0)?, 0.4);
    let model = ClusterSpectrum::new(moving_link()?, vec![polarised, plain])?;
    wideband(&mut pins, "cluster spectrum", &model)?;
    let model = model.with_rays(7)?.normalised();
    pins.repeated("cluster spectrum, paths", 2, |stream| Ok(model.draw_paths(stream)))?;

    let mut scene = IndoorScene::default();
    pins.add("indoor scene", scene.measure(0)?);
    scene.shape = (3, 2);
    pins.add("indoor scene 3x2", scene.measure(SEED)?);
    pins.check("physical-models");
    Ok(())
}

#[test]
fn standard_models() -> Result<()> {
    let mut pins = Pins::default();
    let cdl = [
        ("A", CdlModel::A),
        ("B", CdlModel::B),
        ("C", CdlModel::C),
        ("D", CdlModel::D),
        ("E", CdlModel::E),
    ];
    for (letter, model) in cdl {
        for (way, direction) in DIRECTIONS {
            let name = format!("CDL-{letter}, {way}");
            let model = Cdl::new(moving_link()?, model, 100e-9, direction)?;
            wideband(&mut pins, &name, &model)?;
            pins.repeated(&format!("{name}, paths"), 2, |stream| Ok(model.draw_paths(stream)))?;
        }
    }

    let tgn = [
        ("A", TgnModel::A),
        ("B", TgnModel::B),
        ("C", TgnModel::C),
        ("D", TgnModel::D),
        ("E", TgnModel::E),
        ("F", TgnModel::F),
    ];
    for (letter, model) in tgn {
        let mut parameters = TgnParameters::default();
        let channel = TgnChannel::new(Link::half_wave(3, 2)?, model, parameters)?;
        wideband(&mut pins, &format!("TGn {letter}"), &channel)?;
        // Short of every breakpoint, so with path loss, shadowing and a line of sight.
        parameters.distance = Some(3.0);
        parameters.direction = LinkDirection::Uplink;
        let channel = TgnChannel::new(link_at_rest()?, model, parameters)?;
        wideband(&mut pins, &format!("TGn {letter}, polarised uplink at 3 m"), &channel)?;
    }

    let timing = Timing::new(2, 1e-3).with_switches(1e-5, 1e-4);
    let sounder = Sounder::new(link_at_rest()?, &TONES)?.with_timing(timing)?;
    let model = Cdl::new(moving_link()?, CdlModel::D, 100e-9, LinkDirection::Downlink)?;
    pins.add("sounder, of paths", sounder.measure(&model.draw_paths(&mut stream()))?);
    pins.add("sounder, over time", sounder.record(&mut model.start(1e6, &mut stream())?, 0.1)?);
    pins.check("standard-models");
    Ok(())
}

#[test]
fn densities() -> Result<()> {
    let mut pins = Pins::default();
    let everywhere = dispersion()
        .with(Dimension::Doppler, 20.0, 8.0)
        .with(Dimension::ArrivalZenith, 1.2, 0.1)
        .with(Dimension::DepartureZenith, 1.7, 0.05);
    let shape = ClusterDensity::from_shape(&dispersion())?;
    let clusters = [
        (
            "by coefficients",
            ClusterDensity::from_coefficients(&dispersion(), &shape.coefficients())?,
        ),
        ("by shape", shape),
        ("by moments", ClusterDensity::from_moments(&dispersion())?),
        ("in six dimensions", ClusterDensity::from_shape(&everywhere)?),
        ("von Mises, wide", ClusterDensity::von_mises(Dimension::DepartureAzimuth, 2.0, 0.2)?),
        ("von Mises, narrow", ClusterDensity::von_mises(Dimension::ArrivalAzimuth, 2.0, 90.0)?),
        ("biazimuth", ClusterDensity::biazimuth([0.1, -1.0], [5.0, 9.0], 0.5)?),
    ];
    for (name, density) in clusters {
        pins.repeated(&format!("cluster {name}"), 20, |stream| {
            Ok(stream.sample::<Path, _>(&density))
        })?;
    }

    let centre = Direction::new(0.4, 1.2)?;
    let shapes = [
        ("wide", 0.5, 0.1),
        ("round", 20.0, 0.0),
        ("oval", 20.0, 6.0),
        ("flat-topped", 20.0, 10.0),
    ];
    for (name, concentration, ovalness) in shapes {
        let kent = Kent::new(centre, concentration, ovalness, 0.3)?;
        pins.repeated(&format!("Kent, {name}"), 20, |stream| {
            Ok(stream.sample::<Direction, _>(&kent))
        })?;
    }
    let joint = DirectionDelay::new(Kent::new(centre, 20.0, 3.0, 0.3)?, 2e-7, 2e-8, [0.5, -0.2])?;
    pins.repeated("direction and delay", 20, |stream| {
        let (direction, delay): (Direction, f64) = stream.sample(&joint);
        Ok([direction.numbers(), vec![delay * 1e6]].concat())
    })?;
    pins.check("densities");
    Ok(())
}
