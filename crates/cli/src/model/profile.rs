//! Tapped delay lines by name or by their taps.

use anyhow::{Result, bail, ensure};
use fadekit_core_math::{Stream, db_to_power};
use fadekit_propagation::small_scale::{DelayProfile, Method, ScatteringFunction, TappedDelayLine};

use crate::doppler::Spectrum;
use crate::flags::{self, Sweep, usage};
use crate::run::Run;

#[derive(clap::Args)]
#[command(next_help_heading = "Channel")]
pub struct ProfileFlags {
    /// A standard profile
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = clap::builder::PossibleValuesParser::new(ScatteringFunction::standard_names()))]
    #[arg(required_unless_present = "delays_ns", conflicts_with_all = ["delays_ns", "spectrum"])]
    model: Option<String>,
    /// The RMS delay spread of a TDL profile
    #[arg(long, value_name = "T", value_parser = flags::non_negative, allow_hyphen_values = true)]
    delay_spread_ns: Option<f64>,
    /// The delays of your own taps
    #[arg(long, value_name = "LIST", value_parser = flags::sweep(flags::non_negative), allow_hyphen_values = true)]
    delays_ns: Option<Sweep>,
    /// Their mean powers, which are scaled to a total of 1 [default: equal]
    #[arg(long, value_name = "LIST", value_parser = flags::sweep(flags::finite), allow_hyphen_values = true, requires = "delays_ns")]
    powers_db: Option<Sweep>,
    /// Their Doppler spectrum [default: jakes]
    #[arg(long, ignore_case = true)]
    spectrum: Option<Spectrum>,
    /// The largest Doppler shift, v/λ
    #[arg(long, value_name = "F", default_value = "0", value_parser = flags::non_negative, allow_hyphen_values = true)]
    doppler_hz: f64,
}

pub struct Profile(ScatteringFunction);

impl Profile {
    pub fn shape(&self) -> (usize, usize) {
        (1, 1)
    }

    pub fn start(&self, sample_rate: f64, stream: &mut Stream) -> Result<TappedDelayLine> {
        Ok(TappedDelayLine::new(&self.0, sample_rate, Method::Spectral, stream)?)
    }
}

impl ProfileFlags {
    pub fn choose(&self, _: &mut Run) -> Result<Profile> {
        self.scattering().map(Profile).map_err(usage)
    }

    fn scattering(&self) -> Result<ScatteringFunction> {
        let Some(name) = self.model.as_deref().map(str::to_lowercase) else {
            let delays = self.delays_ns.as_ref().map_or(&[][..], |list| &list.0);
            let powers = self.powers_db.clone().map_or_else(|| vec![0.0; delays.len()], |list| list.0);
            ensure!(
                powers.len() == delays.len(),
                "there are {} delays but {} powers",
                delays.len(),
                powers.len()
            );
            let profile = DelayProfile::new(&Vec::from_iter(
                delays.iter().zip(powers).map(|(delay, power)| (delay * 1e-9, db_to_power(power))),
            ))?;
            return Ok(ScatteringFunction::separable(
                &profile,
                self.spectrum.unwrap_or_default().build(self.doppler_hz)?,
            )?);
        };
        Ok(match (name.starts_with("tdl"), self.delay_spread_ns) {
            (true, Some(spread)) => ScatteringFunction::tdl(&name, spread * 1e-9, self.doppler_hz)?,
            (false, None) => ScatteringFunction::standard(&name, self.doppler_hz)?,
            _ => bail!("the TDL profiles need --delay-spread-ns, and only they take it"),
        })
    }
}
