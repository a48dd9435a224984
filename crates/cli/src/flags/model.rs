//! The flags that choose a model and a run of draws.

use fadekit::core_math::Complex64;
use fadekit::options::{CorrelationLevel, ModelParameters, Spectrum};
use fadekit::{Model, SounderFile};

use super::TableFlags;
use super::values::{Sweep, choice, complex, number, sweep, whole};
use crate::failure::{Failure, Result};

#[derive(clap::Args)]
#[command(next_help_heading = "Model")]
pub struct ModelFlags {
    #[arg(long, value_name = "NAME|FILE", help = model_help())]
    model: Option<String>,
    /// Receive antennas
    #[arg(long, value_name = "M")]
    rx: Option<usize>,
    /// Transmit antennas
    #[arg(long, value_name = "N")]
    tx: Option<usize>,
    /// Receive correlation R_ik = C^|i−k|; a complex C, as 0.5+0.3j, holds for i > k, and its
    /// conjugate for i < k
    #[arg(long, value_name = "C", value_parser = complex, allow_hyphen_values = true)]
    rx_corr: Option<Complex64>,
    /// Transmit correlation, likewise
    #[arg(long, value_name = "C", value_parser = complex, allow_hyphen_values = true)]
    tx_corr: Option<Complex64>,
    /// Or 3GPP's downlink correlation, for a profile
    #[arg(long, value_name = "LEVEL", value_parser = choice::<CorrelationLevel>(), ignore_case = true)]
    correlation_level: Option<CorrelationLevel>,
    /// Add a broadside line of sight with this linear K factor
    #[arg(long, value_name = "K", value_parser = number, allow_hyphen_values = true)]
    k_factor: Option<f64>,
    /// Scatterers of a pinhole, mueller or max-entropy model
    #[arg(long, value_name = "COUNT")]
    scatterers: Option<usize>,
    /// The share of the power that goes around a keyhole or pinhole
    #[arg(long, value_name = "SHARE", value_parser = number, allow_hyphen_values = true)]
    leakage: Option<f64>,
    /// The RMS delay spread of a TDL or CDL model [default: 100]
    #[arg(long, value_name = "T", value_parser = number, allow_hyphen_values = true)]
    delay_spread_ns: Option<f64>,
    /// Make a flat model the taps of a delay line, at these delays
    #[arg(long, value_name = "LIST", value_parser = sweep, allow_hyphen_values = true)]
    delays_ns: Option<Sweep>,
    /// Their mean powers, which are scaled to a total of 1 [default: equal]
    #[arg(long, value_name = "LIST", value_parser = sweep, allow_hyphen_values = true)]
    powers_db: Option<Sweep>,
    /// Their Doppler spectrum [default: jakes]
    #[arg(long, value_parser = choice::<Spectrum>(), ignore_case = true)]
    spectrum: Option<Spectrum>,
    /// The largest Doppler shift, v/λ; in models with angles the receiver moves along +x
    /// [default: 0]. For 802.11n, where the bell is 10 dB down [default: 1.2 km/h over λ]; 0 also
    /// stops its lights and vehicle
    #[arg(long, value_name = "F", value_parser = number, allow_hyphen_values = true)]
    doppler_hz: Option<f64>,
    /// For a table of paths, add −2π·F·delay to phases that lack it. Or the carrier of an 802.11n
    /// model [default: 5.25e9]
    #[arg(long, value_name = "F", value_parser = number)]
    carrier_hz: Option<f64>,
    /// Give an 802.11n model path loss, shadowing and, short of its breakpoint, a line of sight
    #[arg(long, value_name = "D", value_parser = number)]
    distance_m: Option<f64>,
    /// The snapshot to take from a table of paths [default: the first]
    #[arg(long, value_name = "INDEX")]
    snapshot: Option<u64>,
    /// Keep those paths' gains, instead of scaling them to unit power
    #[arg(long)]
    keep_gain: bool,
    #[command(flatten)]
    table: TableFlags,
}

fn model_help() -> String {
    format!("A model file, a table of paths, or one of {}", Model::name_list())
}

impl ModelFlags {
    pub fn model(self) -> Result<Model> {
        let (name, parameters) = self.name_and_parameters((1, 1))?;
        Ok(Model::named(&name, &parameters)?)
    }

    pub fn model_on(self, sounder: &SounderFile) -> Result<Model> {
        let (name, parameters) = self.name_and_parameters(sounder.link().shape())?;
        Ok(Model::on_sounder(&name, &parameters, sounder)?)
    }

    pub fn refuse_beside_file(self) -> Result<()> {
        match self.parameters().first_given() {
            Some(flag) => {
                Err(Failure::of_usage(format!("{flag} cannot be used with a file of matrices")))
            }
            None => Ok(()),
        }
    }

    /// Without `--model`, a delay line of Rayleigh taps with the `usual` numbers of antennas.
    fn name_and_parameters(mut self, usual: (usize, usize)) -> Result<(String, ModelParameters)> {
        let name = match self.model.take() {
            Some(name) => name,
            None if self.delays_ns.is_some() => {
                let (rx, tx) = usual;
                self.rx.get_or_insert(rx);
                self.tx.get_or_insert(tx);
                "kronecker".into()
            }
            None => {
                let names = Model::name_list();
                return Err(Failure::of_usage(format!(
                    "give --model: a model file, or one of {names}"
                )));
            }
        };
        Ok((name, self.parameters()))
    }

    fn parameters(self) -> ModelParameters {
        let mut parameters = ModelParameters::default();
        parameters.rx = self.rx;
        parameters.tx = self.tx;
        parameters.rx_corr = self.rx_corr;
        parameters.tx_corr = self.tx_corr;
        parameters.correlation_level = self.correlation_level;
        parameters.k_factor = self.k_factor;
        parameters.scatterers = self.scatterers;
        parameters.leakage = self.leakage;
        parameters.delay_spread_ns = self.delay_spread_ns;
        parameters.delays_ns = self.delays_ns.map(|Sweep(delays)| delays);
        parameters.powers_db = self.powers_db.map(|Sweep(powers)| powers);
        parameters.spectrum = self.spectrum;
        parameters.doppler_hz = self.doppler_hz;
        parameters.carrier_hz = self.carrier_hz;
        parameters.distance_m = self.distance_m;
        parameters.snapshot = self.snapshot;
        parameters.keep_gain = self.keep_gain;
        parameters.table = self.table.options();
        parameters
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Model")]
pub struct DrawFlags {
    /// Number of draws, such as 1000 or 1e9
    #[arg(short = 'n', long, value_name = "COUNT", value_parser = whole)]
    pub draws: Option<u64>,
    /// Index of the first draw [default: 0]; runs with adjoining ranges add up to one
    #[arg(long, value_name = "INDEX", value_parser = whole)]
    pub start: Option<u64>,
}
