//! The elements' errors in the units of results.

use fadekit_core_math::{Complex64, power_to_db};
use fadekit_estimation::paths::Calibration;
use serde::Serialize;

use crate::report::{Chart, Plot, Report, Style, Table};

/// The errors of the hardware, beyond any that the sounder file has. They have no mean, and the
/// phases no part that a turn of the array would explain.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ElementErrors {
    /// Of each receive element.
    pub rx: Vec<ElementError>,
    /// Of each transmit element.
    pub tx: Vec<ElementError>,
}

/// By how much one element differs from its description; zeros for a dead one.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct ElementError {
    /// In level.
    pub gain_db: f64,
    /// In phase.
    pub phase_deg: f64,
}

impl ElementError {
    fn new(gain: &Complex64) -> Self {
        Self { gain_db: power_to_db(gain.norm_sqr()), phase_deg: gain.arg().to_degrees() }
    }
}

/// Over the elements with these complex `gains`.
pub(super) fn rms_errors(gains: &[Complex64]) -> ElementError {
    let rms = |of: fn(ElementError) -> f64| {
        let squares = gains.iter().map(|gain| of(ElementError::new(gain)).powi(2));
        (squares.sum::<f64>() / gains.len() as f64).sqrt()
    };
    ElementError { gain_db: rms(|error| error.gain_db), phase_deg: rms(|error| error.phase_deg) }
}

impl ElementErrors {
    pub(super) fn new(calibration: &Calibration) -> Self {
        let of = |gains: &[Complex64]| gains.iter().map(ElementError::new).collect();
        Self { rx: of(&calibration.rx), tx: of(&calibration.tx) }
    }

    /// Those with several elements, by name.
    fn ends(&self) -> impl Iterator<Item = (&'static str, &Vec<ElementError>)> {
        [("rx", &self.rx), ("tx", &self.tx)].into_iter().filter(|(_, errors)| errors.len() > 1)
    }

    pub(super) fn add_table(&self, report: &mut Report) {
        /// So many elements of each end are listed.
        const LISTED: usize = 32;

        let mut table = Table::new(["end", "element", "gain (dB)", "phase (°)"]);
        for (name, errors) in self.ends() {
            for (element, ElementError { gain_db, phase_deg }) in
                errors.iter().enumerate().take(LISTED)
            {
                table.row([
                    name.to_owned(),
                    element.to_string(),
                    format!("{gain_db:.3}"),
                    format!("{phase_deg:.2}"),
                ]);
            }
        }
        report.note("The errors of the elements, which the paths were fitted with:");
        report.table(table);
        if self.ends().any(|(_, errors)| errors.len() > LISTED) {
            report.note("--json and --save-calibration give those of all elements.");
        }
    }

    pub(super) fn plots(&self) -> Vec<Plot> {
        let plot = |title: &str, label: &str, of: fn(&ElementError) -> f64| {
            let mut chart = Chart::new(title, "Element", label);
            for (name, errors) in self.ends() {
                chart.add(name, Style::Dots, (0..).map(f64::from).zip(errors.iter().map(of)));
            }
            chart.plot()
        };
        vec![
            plot("Errors in gain", "Gain (dB)", |error| error.gain_db),
            plot("Errors in phase", "Phase (°)", |error| error.phase_deg),
        ]
    }
}
