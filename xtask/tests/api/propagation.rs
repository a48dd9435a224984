use std::sync::Arc;

use fadekit_core_math::{Complex64, Draws, Result};
use fadekit_propagation::amplitude::*;
use fadekit_propagation::large_scale::GeoPoint;
use fadekit_propagation::large_scale::coverage::*;
use fadekit_propagation::large_scale::path_loss::*;
use fadekit_propagation::large_scale::shadowing::*;
use fadekit_propagation::small_scale::doppler::*;
use fadekit_propagation::small_scale::*;

use crate::probe::{Probe, stream};

fn law(p: &Probe, law: impl Amplitude) -> Result<impl std::fmt::Debug> {
    let (r, share, power) = (p.x(0.7), p.x(0.1), law.power());
    let amplitudes = (
        law.draw(&mut stream()),
        law.pdf(r).ok(),
        law.tails(r).ok(),
        law.quantile(share).ok(),
        law.upper_quantile(share).ok(),
    );
    Ok((amplitudes, power.pdf(r).ok(), power.sf(r).ok(), law.moment(p.x(3.0))?))
}

sweep! { amplitudes, p:
    (law(p, Rayleigh::new(p.x(1.0))?)?, law(p, Rice::new(p.x(3.0), p.x(1.0))?)?, law(p, Nakagami::new(p.x(2.0), p.x(1.0))?)?);
    (law(p, Weibull::new(p.x(3.0), p.x(1.0))?)?, law(p, LogNormal::from_median(p.x(1.0), p.x(4.0))?)?, LogNormal::from_mean_power(p.x(1.0), p.x(4.0))?);
    law(p, Hoyt::new(p.x(0.5), p.x(1.0))?)?;
    (law(p, Suzuki::from_median(p.x(1.0), p.x(4.0))?)?, Suzuki::from_mean_power(p.x(1.0), p.x(4.0))?);
    law(p, Twdp::new(p.x(3.0), p.x(0.5), p.x(1.0))?)?;
    (law(p, NRayleigh::new(p.n(3), p.x(1.0))?)?, law(p, DoubleRayleigh::new(p.x(1.0))?)?);
    law(p, MultipleScattering::new(&p.list(&[0.5, 1.0, 0.7]))?)?;
    law(p, LeakyKeyhole::from_weights(p.x(0.5), p.x(1.0))?)?;
    Modulation::psk(p.n(4) as u32)?.symbol_error_rate(&Rayleigh::new(p.x(1.0))?, p.x(10.0))?;
    Modulation::qam(p.n(16) as u32)?.local_slope(&Rayleigh::new(1.0)?, p.x(10.0))?;
}

fn ends(p: &Probe) -> Result<Terminals> {
    Terminals::new(p.x(9e8), p.x(30.0), p.x(1.5))
}

fn street(p: &Probe) -> Result<Street> {
    Street::new(p.x(15.0), p.x(40.0))?.with_width(p.x(20.0))?.with_angle(p.x(1.0))
}

fn loss(p: &Probe, model: impl PathLoss) -> Result<(Option<f64>, f64)> {
    let distance = p.x(2000.0);
    Ok((model.loss_db(distance).ok(), Extrapolated(model).loss_db(distance)?))
}

sweep! { path_loss, p:
    (loss(p, FreeSpace::new(p.x(9e8))?)?, loss(p, LogDistance::new(p.x(40.0), p.x(3.0))?)?, loss(p, Tgn::new(TgnModel::D, p.x(5e9))?)?);
    (loss(p, Hata::new(ends(p)?, Environment::LargeCity))?, loss(p, Cost231Hata::new(ends(p)?, Environment::Suburban))?);
    loss(p, Okumura::new(ends(p)?, Environment::Open).with_area_gain(p.x(9.0))?)?;
    loss(p, Lee::new(ends(p)?, LeeArea::Tokyo).with_exponents(p.x(2.0), p.x(2.0))?)?;
    (loss(p, KnifeEdge::new(p.x(9e8), p.x(500.0), p.x(10.0))?)?, KnifeEdge::diffraction_db(p.x(1.0))?, KnifeEdge::approximate_diffraction_db(p.x(1.0))?);
    loss(p, TwoRay::new(ends(p)?, Ground::Vertical(Complex64::new(p.x(15.0), p.x(-0.1))))?)?;
    loss(p, MacielBertoniXia::new(ends(p)?, street(p)?)?)?;
    loss(p, MacielBertoniXia::new(ends(p)?, street(p)?)?.with_series())?;
    loss(p, WalfischBertoni::new(ends(p)?, street(p)?)?)?;
    (loss(p, WalfischIkegami::new(ends(p)?, street(p)?, Environment::MediumCity)?)?, loss(p, WalfischIkegami::line_of_sight(ends(p)?))?);
    loss(p, Piecewise::from(LogDistance::new(40.0, 2.0)?).then_slope(p.x(10.0), p.x(3.0))?.then_exponential(p.x(100.0), p.x(0.1))?)?;
    loss(p, Tr38901::new(Scenario::Rma, ends(p)?, true).with_buildings(p.x(5.0), p.x(20.0))?)?;
    {
        let model = Tr38901::new(Scenario::Uma, ends(p)?, false).draw_link(p.x(100.0), &mut stream())?;
        (model.line_of_sight_probability(p.x(100.0))?, model.shadowing(p.x(100.0))?, loss(p, model)?)
    };
}

fn shadowing(p: &Probe) -> Result<Shadowing<Gudmundson>> {
    Shadowing::new(p.x(6.0), Gudmundson::new(p.x(20.0))?)
}

sweep! { shadowing_and_coverage, p:
    GeoPoint::new(p.x(0.8), p.x(0.1))?.offset_from(&GeoPoint::new(0.8, 0.2)?);
    shadowing(p)?.along_line(stream()).advance(p.x(1.0))?;
    shadowing(p)?.map((p.n(8), p.n(6)), p.x(5.0))?.draw(&mut stream())?.at([p.x(3.0), p.x(4.0)])?;
    shadowing(p)?.at_points(&[[0.0, p.x(1.0)], [p.x(5.0), 1.0]][..p.n(2).min(2)])?.draw(&mut stream());
    { let median = p.x(80.0); shadowing(p)?.predict(|_| Ok(median), &[([p.x(1.0), 0.0], p.x(85.0))], p.x(1.0), [p.x(3.0), 0.0])? };
    { let mut fields = [p.list(&[1.0, 2.0]), vec![3.0, 4.0]]; (SiteCorrelation::uniform(p.n(2), p.x(0.5))?.mix(&mut fields)?, fields) };
    SiteCorrelation::new(p.real(2, 2).as_ref())?;
    LocalMean::of_waves(Rayleigh::new(p.x(1.0))?, p.n(3))?.along_line(Gudmundson::new(p.x(5.0))?, p.x(1.0), p.n(4), &mut stream())?;
    LocalMean::of_clusters(&p.list(&[1.0, 0.5]), p.x(4.0))?.along_line(Gudmundson::new(5.0)?, 1.0, 4, &mut stream())?;
    LocalMean::multiplicative(Rayleigh::new(p.x(1.0))?, p.n(3))?.along_line(Gudmundson::new(5.0)?, 1.0, 4, &mut stream())?;
    (fade_margin_db(p.x(0.9), p.x(8.0))?, area_reliability(p.x(0.9), p.x(3.0), p.x(8.0))?, edge_reliability_for_area(p.x(0.9), p.x(3.0), p.x(8.0))?);
    {
        let model = LogDistance::new(40.0, 3.0)?;
        let cell = Cell::new(&model, p.x(8.0), p.x(130.0))?;
        (cell.outage(p.x(500.0))?, cell.area_reliability(p.x(500.0))?, cell.radius_for_edge(p.x(0.9))?, cell.radius_for_area(p.x(0.9))?)
    };
    log_normal_sum(&[LogNormal::from_median(p.x(0.0), p.x(6.0))?; 2][..p.n(2).min(2)], p.x(0.3))?;
    { let cells = Interference::hexagonal(p.x(4.6), p.x(3.5), p.x(8.0))?; (cells.outage(p.x(10.0))?, cells.simulated_outage(p.x(10.0), Draws::new(10))?) };
}

fn spectrum(p: &Probe, spectrum: impl DopplerSpectrum) -> Result<impl std::fmt::Debug> {
    let (f, lag, level) = (p.x(10.0), p.x(0.003), p.x(0.5));
    let shape = (
        spectrum.density(f).ok(),
        spectrum.cumulative(f).ok(),
        spectrum.autocorrelation(lag).ok(),
        spectrum.moments().ok(),
    );
    let envelope = (
        spectrum.power_autocovariance(lag).ok(),
        spectrum.level_crossing_rate(level).ok(),
        spectrum.fade_duration(level).ok(),
    );
    Ok((
        shape,
        envelope,
        spectrum.envelope_autocovariance(lag).ok(),
        spectrum.coherence_distance(level, p.x(10.0))?,
    ))
}

fn density(p: &Probe, density: AngularDensity) -> Result<(f64, f64, f64)> {
    Ok((
        density.density(p.x(0.1))?,
        density.cumulative(p.x(0.1))?,
        density.quadrature(p.x(3.0))?.iter().map(|node| node.1).sum(),
    ))
}

sweep! { doppler_spectra, p:
    (spectrum(p, Jakes::new(p.x(50.0))?)?, spectrum(p, Flat::new(p.x(50.0))?)?, spectrum(p, Gaussian::new(p.x(5.0), p.x(20.0))?)?);
    (spectrum(p, Specular::new(p.x(5.0))?)?, rayleigh_envelope_autocovariance(p.x(0.5))?);
    spectrum(p, Bell::new(p.x(50.0))?.with_spike(p.x(100.0))?)?;
    spectrum(p, Mixture::rician(Arc::new(Jakes::new(50.0)?), p.x(0.5), p.x(20.0))?)?;
    (Mixture::new(vec![(p.x(1.0), Arc::new(Flat::new(5.0)?))])?.moments()?, spectrum(p, Cost207::Gaus1.spectrum(p.x(50.0))?)?);
    spectrum(p, Angular::new(p.x(50.0), p.x(0.2), AngularDensity::isotropic())?)?;
    BothEnds::new(Arc::new(Jakes::new(p.x(50.0))?), Arc::new(Jakes::new(20.0)?))?.density(p.x(10.0))?;
    (density(p, AngularDensity::sector(p.x(0.0), p.x(1.0))?)?, density(p, AngularDensity::von_mises(p.x(0.0), p.x(5.0))?)?);
    (density(p, AngularDensity::laplacian(p.x(0.0), p.x(0.3))?)?, density(p, AngularDensity::tabulated(&[(p.x(0.0), p.x(1.0)), (1.0, 2.0)])?)?);
    { let value = p.x(1.0); AngularDensity::from_fn(move |_| value, &p.list(&[0.5]))?.density(0.0)? };
}

fn line(p: &Probe) -> Result<TappedDelayLine> {
    TappedDelayLine::new(
        &ScatteringFunction::tdl("tdl-a", p.x(1e-7), p.x(50.0))?,
        p.x(1e6),
        FadingMethod::Sinusoids(4),
        &mut stream(),
    )
}

sweep! { generators, p:
    FadingPlan::new(&Jakes::new(p.x(50.0))?, p.x(1e4), FadingMethod::Spectral)?.start(&mut stream()).at(p.n(5) as u64);
    FadingPlan::new(&Jakes::new(p.x(50.0))?, p.x(1e4), FadingMethod::Autoregressive(p.n(8)))?.start(&mut stream()).at(5);
    FadingPlan::new(&Jakes::new(p.x(50.0))?, p.x(1e4), FadingMethod::Sinusoids(p.n(8)))?.start(&mut stream()).at(p.n(5) as u64);
    (Fading::from_rays(&[(p.z(1.0), p.x(5.0))], p.x(1e3))?.at(9), Fading::jakes_classic(p.x(50.0), p.x(1e4), p.n(8))?.at(9));
    {
        let model = Lutz::new(Rice::new(10.0, 1.0)?, p.x(2.0), Suzuki::from_median(-10.0, 3.0)?, p.x(1.0))?;
        (model.blocked_share(), model.cdf(p.x(0.5))?, model.start(&Flat::new(50.0)?, p.x(0.5), p.x(1e3), &mut stream())?.nth(3))
    };
    Route::new(&FreeSpace::new(1e9)?, shadowing(p)?.along_line(stream()), Fading::jakes_classic(5.0, 1e3, 8)?).sample([p.x(30.0), p.x(40.0)])?;
    SystemFunctions::new(p.matrix(4, 3).as_ref())?;
}

sweep! { delay_lines, p:
    {
        let profile = DelayProfile::new(&[(0.0, p.x(1.0)), (p.x(1e-6), p.x(0.5))][..p.n(2).min(2)])?;
        (profile.rms_spread(), profile.frequency_correlation(p.x(1e5))?, profile.coherence_bandwidth(p.x(0.5))?)
    };
    (DelayProfile::exponential(p.x(1e-7), p.x(1e-8))?.rms_spread(), fractional_delay(p.x(0.5))?);
    { let taps = ScatteringFunction::standard("itu-veha", p.x(50.0))?; (taps.correlation(p.x(0.01), p.x(1e5))?, taps.classify(p.x(1e6), p.x(1e-3))?) };
    ScatteringFunction::new(vec![Tap::new(p.x(1e-7), p.x(1.0), Arc::new(Jakes::new(5.0)?))])?.delay_profile().mean_delay();
    { let mut line = line(p)?; (line.gains(p.n(3) as u64)?, line.frequency_response(3, &p.list(&[1e5]))?, line.impulse_response(3)?) };
    {
        let line = TappedDelayLine::fixed(&[(p.x(1e-6), p.z(1.0))], p.x(1e6))?;
        let (mut convolver, mut out) = (Convolver::new(line)?.with_noise(p.x(10.0), p.x(1.0), stream())?, Vec::new());
        (convolver.process(&p.noise(20), &mut out)?, convolver.finish(&mut out), out)
    };
}
