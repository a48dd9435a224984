//! Amplitude laws, shadowing, fading generators and delay lines.

use std::sync::Arc;

use fadekit_core_math::{Complex64, Draws, Result};
use fadekit_propagation::amplitude::*;
use fadekit_propagation::large_scale::coverage::Interference;
use fadekit_propagation::large_scale::path_loss::*;
use fadekit_propagation::large_scale::shadowing::*;
use fadekit_propagation::rand_distr::Distribution;
use fadekit_propagation::small_scale::doppler::*;
use fadekit_propagation::small_scale::*;
use rand::RngExt;

use crate::inputs::{SEED, signal, stream};
use crate::pins::{Numbers, Pins};

const METHODS: [(&str, FadingMethod); 3] = [
    ("spectral", FadingMethod::Spectral),
    ("autoregressive", FadingMethod::Autoregressive(8)),
    ("sinusoids", FadingMethod::Sinusoids(9)),
];

fn law(pins: &mut Pins, name: &str, law: impl Amplitude + Distribution<f64>) -> Result<()> {
    pins.repeated(name, 30, |stream| {
        Ok(vec![law.draw(stream), stream.sample(&law), stream.sample(law.power())])
    })
}

#[test]
fn amplitude_laws() -> Result<()> {
    let mut pins = Pins::default();
    law(&mut pins, "Rayleigh", Rayleigh::new(2.0)?)?;
    law(&mut pins, "Rice", Rice::new(3.0, 2.0)?)?;
    // The gamma sampler has one method for each of m < 1, m = 1 and m > 1.
    for m in [0.6, 1.0, 2.5] {
        law(&mut pins, &format!("Nakagami, m = {m}"), Nakagami::new(m, 2.0)?)?;
    }
    law(&mut pins, "Weibull", Weibull::new(3.0, 2.0)?)?;
    law(&mut pins, "Hoyt", Hoyt::new(0.4, 2.0)?)?;
    law(&mut pins, "log-normal by median", LogNormal::from_median(-2.0, 4.0)?)?;
    law(&mut pins, "log-normal by mean power", LogNormal::from_mean_power(2.0, 4.0)?)?;
    law(&mut pins, "Suzuki by median", Suzuki::from_median(-2.0, 4.0)?)?;
    law(&mut pins, "Suzuki by mean power", Suzuki::from_mean_power(2.0, 4.0)?)?;
    law(&mut pins, "TWDP", Twdp::new(5.0, 0.7, 2.0)?)?;
    law(&mut pins, "double Rayleigh", DoubleRayleigh::new(2.0)?)?;
    law(&mut pins, "3-Rayleigh", NRayleigh::new(3, 2.0)?)?;
    law(&mut pins, "multiple scattering", MultipleScattering::new(&[0.5, 1.0, 0.7, 0.3])?)?;
    law(&mut pins, "scattering with gaps", MultipleScattering::new(&[0.0, 1.0, 0.0, 0.3])?)?;
    law(&mut pins, "leaky keyhole", LeakyKeyhole::from_weights(0.5, 1.2)?)?;
    pins.check("amplitude-laws");
    Ok(())
}

fn gudmundson(distance: f64) -> Result<Shadowing<Gudmundson>> {
    Shadowing::new(6.0, Gudmundson::new(distance)?)
}

#[test]
fn shadowing() -> Result<()> {
    let mut pins = Pins::default();
    let mut line = gudmundson(20.0)?.along_line(stream());
    let levels = [0.0, 1.0, 30.0, 0.0, 4.0].map(|step| line.advance(step));
    pins.add("line", levels.into_iter().collect::<Result<Vec<_>>>()?);

    // Correlations that are short and long against the map, and one of the user's own, each have their method.
    let own = Shadowing::new(6.0, |r: f64| (-r / 15.0).exp() * (1.0 + r / 15.0))?;
    let maps = [
        ("short", gudmundson(3.0)?.map((40, 27), 5.0)?),
        ("long", gudmundson(400.0)?.map((40, 27), 5.0)?),
        ("long, on a wide map", gudmundson(400.0)?.map((150, 260), 5.0)?),
        ("one row", gudmundson(20.0)?.map((1, 50), 5.0)?),
        ("own", own.map((12, 19), 5.0)?),
    ];
    for (name, sampler) in maps {
        pins.repeated(&format!("map, {name}"), 2, |stream| {
            Ok(sampler.draw(stream)?.levels_db().to_vec())
        })?;
    }

    let places = [[0.0, 1.0], [5.0, -2.0], [31.0, 8.0], [-4.0, 17.0]];
    let points = gudmundson(20.0)?.at_points(&places)?;
    pins.repeated("points", 3, |stream| Ok(points.draw(stream)))?;
    let own_points = own.at_points(&places)?;
    pins.repeated("points, own", 3, |stream| Ok(own_points.draw(stream)))?;
    let between_sites =
        fadekit_core_math::Mat::from_fn(3, 3, |i, k| 0.5f64.powi(i.abs_diff(k) as i32));
    let sites = [
        ("sites, uniform", SiteCorrelation::uniform(3, 0.5)?),
        ("sites, by matrix", SiteCorrelation::new(between_sites.as_ref())?),
    ];
    for (name, sites) in sites {
        pins.repeated(name, 2, |stream| {
            let mut fields = Vec::from_iter((0..3).map(|_| points.draw(stream)));
            sites.mix(&mut fields)?;
            Ok(fields)
        })?;
    }

    let local_means = [
        ("waves", LocalMean::of_waves(Rice::new(2.0, 1.0)?, 5)?),
        ("clusters", LocalMean::of_clusters(&[1.0, 0.5, 0.2], 4.0)?),
        ("factors", LocalMean::multiplicative(Rayleigh::new(1.0)?, 3)?),
    ];
    for (name, model) in local_means {
        pins.repeated(&format!("local mean of {name}"), 8, |stream| Ok(stream.sample(&model)))?;
        pins.repeated(&format!("local mean of {name}, line"), 2, |stream| {
            model.along_line(Gudmundson::new(5.0)?, 1.5, 6, stream)
        })?;
    }

    // The mobile in UMa is high enough for the environment's height to be drawn.
    let links = [
        ("RMa", Scenario::Rma, 1.5, 700.0),
        ("UMa", Scenario::Uma, 22.0, 200.0),
        ("UMi", Scenario::Umi, 1.5, 60.0),
        ("InH mixed", Scenario::InhMixed, 1.0, 8.0),
        ("InH open", Scenario::InhOpen, 1.0, 50.0),
    ];
    for (name, scenario, height, distance) in links {
        let model =
            Tr38901::new(scenario, Terminals::new(2e9, scenario.base_height(), height)?, true);
        pins.repeated(&format!("TR 38.901 links, {name}"), 60, |stream| {
            let link = model.draw_link(distance, stream)?;
            // The environment's height shows only beyond the breakpoint.
            Ok(vec![link.formula_db(distance)?, link.formula_db(4000.0)?])
        })?;
    }

    let cells = Interference::hexagonal(4.6, 3.5, 8.0)?;
    let outage = cells.simulated_outage(10.0, Draws::new(5000).with_seed(SEED).with_start(3))?;
    pins.add("outage from interference", outage.mean);
    pins.check("shadowing");
    Ok(())
}

/// The first gains, and some that lie many of a generator's blocks later.
fn gains(mut fading: Fading) -> Vec<Complex64> {
    let mut gains = vec![Complex64::ZERO; 300];
    let (early, late) = gains.split_at_mut(200);
    fading.fill(early);
    fading.seek(400_000);
    fading.fill(late);
    gains.push(fading.at(77));
    gains
}

fn spectra() -> Result<Vec<(&'static str, Arc<dyn DopplerSpectrum>)>> {
    let jakes = Arc::new(Jakes::new(50.0)?);
    Ok(vec![
        ("Jakes", jakes.clone()),
        ("Jakes at rest", Arc::new(Jakes::new(0.0)?)),
        ("Jakes near the Nyquist rate", Arc::new(Jakes::new(4000.0)?)),
        ("flat", Arc::new(Flat::new(50.0)?)),
        ("Gaussian", Arc::new(Gaussian::new(15.0, 20.0)?)),
        ("bell", Arc::new(Bell::new(20.0)?)),
        ("bell with a spike", Arc::new(Bell::new(20.0)?.with_spike(150.0)?)),
        ("specular", Arc::new(Specular::new(-35.0)?)),
        ("Rician", Arc::new(Mixture::rician(jakes.clone(), 2.0, 20.0)?)),
        ("COST 207 Gaus1", Arc::new(Cost207::Gaus1.spectrum(50.0)?)),
        ("angular", Arc::new(Angular::new(50.0, 0.2, AngularDensity::von_mises(1.0, 3.0)?)?)),
        ("both ends", Arc::new(BothEnds::new(jakes, Arc::new(Flat::new(20.0)?))?)),
    ])
}

#[test]
fn fading_generators() -> Result<()> {
    let mut pins = Pins::default();
    for (name, spectrum) in spectra()? {
        for (method_name, method) in METHODS {
            let plan = FadingPlan::new(&*spectrum, 1e4, method)?;
            pins.repeated(&format!("{name}, {method_name}"), 2, |stream| {
                Ok(gains(plan.start(stream)))
            })?;
        }
    }
    pins.add("Jakes' own simulator", gains(Fading::jakes_classic(50.0, 1e4, 8)?));
    let rays = [(Complex64::new(1.0, 0.5), 31.0), (Complex64::new(-0.2, 0.7), -12.5)];
    pins.add("given rays", gains(Fading::from_rays(&rays, 1e4)?));

    let lutz = Lutz::new(Rice::new(10.0, 1.0)?, 0.2, Suzuki::from_median(-10.0, 3.0)?, 0.1)?;
    pins.repeated("Lutz", 2, |stream| {
        let samples = lutz.start(&Jakes::new(50.0)?, 0.5, 1e3, stream)?.take(2000);
        Ok(Vec::from_iter(samples.map(|(gain, blocked)| vec![gain.re, gain.im, blocked.into()])))
    })?;

    let path_loss = LogDistance::new(0.0, 0.5)?;
    let plan = FadingPlan::new(&Jakes::new(50.0)?, 1e3, FadingMethod::Spectral)?;
    let shadowing = gudmundson(20.0)?.along_line(stream());
    let mut route = Route::new(&path_loss, shadowing, plan.start(&mut stream()));
    let mut samples = Vec::new();
    for step in 0..20 {
        let sample = route.sample([30.0 + 2.0 * f64::from(step), 40.0])?;
        samples.extend([sample.gain, sample.fading, sample.shadowing_db.into()]);
    }
    pins.add("route", samples);
    pins.check("fading-generators");
    Ok(())
}

/// The response to a chirp that arrives in two blocks.
pub fn filtered<G: TapGains>(mut convolver: Convolver<G>, n_tx: usize) -> Result<Vec<Complex64>> {
    let input = signal(700 * n_tx);
    let (first, second) = input.split_at(123 * n_tx);
    let mut output = Vec::new();
    convolver.process(first, &mut output)?;
    convolver.process(second, &mut output)?;
    convolver.finish(&mut output);
    Ok(output)
}

#[test]
fn delay_lines() -> Result<()> {
    let mut pins = Pins::default();
    for name in ScatteringFunction::standard_names() {
        let profile = if name.starts_with("tdl-") {
            ScatteringFunction::tdl(name, 100e-9, 70.0)?
        } else {
            ScatteringFunction::standard(name, 70.0)?
        };
        let mut line = TappedDelayLine::new(&profile, 1e6, FadingMethod::Spectral, &mut stream())?;
        pins.over_time(name, &mut line)?;
    }

    let profile = ScatteringFunction::standard("itu-veha", 70.0)?;
    for (name, method) in METHODS {
        let line = || TappedDelayLine::new(&profile, 7.68e6, method, &mut stream());
        pins.add(&format!("impulse response, {name}"), line()?.impulse_response(5)?.1.numbers());
        pins.add(&format!("convolver, {name}"), filtered(Convolver::new(line()?)?, 1)?);
    }
    let taps = [(0.0, Complex64::new(1.0, 0.5)), (2.3e-6, Complex64::new(-0.2, 0.7))];
    let fixed = Convolver::new(TappedDelayLine::fixed(&taps, 1e6)?)?;
    pins.add("convolver with noise", filtered(fixed.with_noise(3.0, 2.0, stream())?, 1)?);
    pins.check("delay-lines");
    Ok(())
}
