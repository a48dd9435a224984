//! The plots of `fadekit validate --report`.

use anyhow::Result;
use fadekit_core_math::{Mat, power_to_db};
use fadekit_estimation::mimo::{AngularSpectrum, Beamformer, Ensemble, Validation};
use fadekit_mimo_models::{ArrayResponse, IdealArray};

use crate::flags;
use crate::report::{Chart, HeatMap, Plot, Report, Style};

#[derive(clap::Args)]
#[command(next_help_heading = "Spectra in the report")]
pub struct PlotFlags {
    /// Element spacing of the linear receive array
    #[arg(long, value_name = "D", default_value = "0.5", value_parser = flags::positive)]
    rx_spacing_wavelengths: f64,
    /// Element spacing of the linear transmit array
    #[arg(long, value_name = "D", default_value = "0.5", value_parser = flags::positive)]
    tx_spacing_wavelengths: f64,
    /// Diagonal loading of Capon's spectrum, as a share of the mean power
    #[arg(long, value_name = "SHARE", default_value = "0.001", value_parser = flags::non_negative)]
    loading: f64,
}

/// The probabilities at which the distributions are drawn.
pub fn levels() -> Vec<f64> {
    [0.005, 0.01]
        .into_iter()
        .chain((1..50).map(|k| f64::from(k) / 50.0))
        .chain([0.99, 0.995])
        .collect()
}

const ARRIVAL: &str = "Azimuth of arrival (°)";
const DEPARTURE: &str = "Azimuth of departure (°)";

impl PlotFlags {
    pub fn add(&self, ensemble: &Ensemble, result: &Validation, report: &mut Report) -> Result<()> {
        let mut models: Vec<_> = result.models.iter().collect();
        // A model keeps its colour from one report to the next.
        models.sort_by_key(|score| {
            ["iid", "kronecker", "weichselberger", "virtual", "full"]
                .iter()
                .position(|name| *name == score.model.name())
        });
        let style = |name| if name == "full" { Style::Dashed } else { Style::Line };

        let mut distribution = Chart::new(
            "Distribution of mutual information",
            "Mutual information (bit/s/Hz)",
            "Probability of less",
        );
        let mut profile = Chart::new(
            "Eigenvalue profile of the full correlation",
            "Eigenvalue number",
            "Eigenvalue (dB)",
        )
        .y_from(-60.0);
        for (name, figures) in [("measured", &result.measured)]
            .into_iter()
            .chain(models.iter().map(|score| (score.model.name(), &score.figures)))
        {
            distribution.add(
                name,
                style(name),
                figures.mutual_information.quantiles.iter().copied().zip(levels()),
            );
            profile.add(
                name,
                style(name),
                figures
                    .eigenvalues
                    .iter()
                    .zip(1..)
                    .map(|(&value, k)| (f64::from(k), power_to_db(value))),
            );
        }
        report.plots("Multiplexing and diversity", vec![Box::new(distribution), Box::new(profile)]);

        let degrees: Vec<f64> = (0..120).map(|k| 1.5 * (f64::from(k) - 59.5)).collect();
        let azimuths: Vec<f64> = degrees.iter().map(|angle| angle.to_radians()).collect();
        let (n_rx, n_tx) = ensemble.matrices().shape();
        let rx = IdealArray::linear(n_rx, self.rx_spacing_wavelengths)?.steering(&azimuths)?;
        let tx = IdealArray::linear(n_tx, self.tx_spacing_wavelengths)?.steering(&azimuths)?;
        let capon = Beamformer::Capon { loading: self.loading };
        let mut spectra = vec![(
            "measured",
            AngularSpectrum::new(ensemble.correlation(), rx.as_ref(), tx.as_ref(), capon)?,
        )];
        // The full model's spectrum is the measured one.
        for model in models.iter().map(|score| &score.model).filter(|model| model.name() != "full")
        {
            let correlation = model.as_matrix().correlation()?;
            spectra.push((
                model.name(),
                AngularSpectrum::new(correlation.as_ref(), rx.as_ref(), tx.as_ref(), capon)?,
            ));
        }

        let peak = power_to_db(
            spectra.iter().map(|(_, spectrum)| spectrum.joint.norm_max()).fold(0.0, f64::max),
        )
        .ceil();
        let mut maps: Vec<Box<dyn Plot>> = Vec::new();
        let (mut arrival, mut departure) = (
            Chart::new("Arrival", ARRIVAL, "Power (dB)"),
            Chart::new("Departure", DEPARTURE, "Power (dB)"),
        );
        for (name, spectrum) in &spectra {
            let levels_db = Mat::from_fn(degrees.len(), degrees.len(), |i, k| {
                power_to_db(spectrum.joint[(i, k)])
            });
            maps.push(Box::new(HeatMap {
                title: (*name).into(),
                x: (DEPARTURE.into(), -90.0..90.0),
                y: (ARRIVAL.into(), -90.0..90.0),
                levels_db,
                scale_db: peak - 30.0..peak,
                bands: 24,
            }));
            for (chart, powers) in
                [(&mut arrival, &spectrum.arrival), (&mut departure, &spectrum.departure)]
            {
                chart.add(
                    name,
                    Style::Line,
                    degrees.iter().zip(powers).map(|(&angle, &power)| (angle, power_to_db(power))),
                );
            }
        }
        let spacings = format!(
            "{} λ (receive) and {} λ (transmit)",
            self.rx_spacing_wavelengths, self.tx_spacing_wavelengths
        );
        report.plots(&format!("Joint Capon spectra, for linear arrays spaced {spacings}"), maps);
        report.plots(
            "Marginal Capon spectra (Kronecker and Weichselberger repeat the measured ones)",
            vec![Box::new(arrival), Box::new(departure)],
        );
        Ok(())
    }
}
