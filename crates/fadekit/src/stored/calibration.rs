//! The table of a sounder's gain and phase errors.

use std::path::Path;

use fadekit_core_math::{Complex64, MatrixBatch, power_to_db};

use super::columns::{Columns, PLAIN};
use super::folder::Folder;
use super::tables::plain_gains;
use crate::error::{Result, bail, ensure};
use crate::input::{TableOptions, name_lines};

/// In dB. A dead element is written with this gain, since a table cannot hold −∞.
const LEAST_GAIN_DB: f64 = -300.0;
/// In dB; no amplifier comes near it.
const MOST_GAIN_DB: f64 = 200.0;

/// The factor by which the hardware multiplies each element's response.
#[derive(Clone)]
pub struct Calibration {
    pub rx: Vec<Complex64>,
    pub tx: Vec<Complex64>,
}

impl Calibration {
    /// For arrays of this `shape`. An element that the table does not list has no error.
    pub fn read(name: &Path, shape: (usize, usize), folder: &mut Folder<'_>) -> Result<Self> {
        // Errors without a mean make the last row look like a total.
        let options = TableOptions { keep_totals: true, ..TableOptions::default() };
        Columns::read(name, &options, folder, |columns| {
            let ends = columns.texts("end")?;
            let elements = columns.required("element", PLAIN)?;
            let gains = plain_gains(columns)?.values;
            let (n_rx, n_tx) = shape;
            let mut rx = vec![None; n_rx];
            let mut tx = vec![None; n_tx];
            for (row, end) in ends.iter().enumerate() {
                let line = name_lines(columns.table(), &[row]);
                let factors = match end.to_lowercase().as_str() {
                    "rx" => &mut rx,
                    "tx" => &mut tx,
                    _ => bail!("{line}: the end is '{end}', but must be rx or tx"),
                };
                let element = elements[row];
                ensure!(
                    element.fract() == 0.0 && (0.0..factors.len() as f64).contains(&element),
                    "{line}: there is no {end} element {element}; they are numbered from 0 to {}",
                    factors.len() - 1
                );
                ensure!(
                    power_to_db(gains[row].norm_sqr()) <= MOST_GAIN_DB,
                    "{line}: the gain is above {MOST_GAIN_DB} dB"
                );
                let earlier = factors[element as usize].replace(gains[row]);
                ensure!(earlier.is_none(), "{line}: {end} element {element} is listed twice");
            }
            let or_one = |factor: Option<Complex64>| factor.unwrap_or(Complex64::ONE);
            Ok(Self {
                rx: rx.into_iter().map(or_one).collect(),
                tx: tx.into_iter().map(or_one).collect(),
            })
        })
    }

    /// No errors, for arrays of this `shape`.
    pub fn perfect((n_rx, n_tx): (usize, usize)) -> Self {
        Self { rx: vec![Complex64::ONE; n_rx], tx: vec![Complex64::ONE; n_tx] }
    }

    /// The table of these errors times the further ones `rx` and `tx`, which may stop short.
    pub fn csv_with(&self, rx: &[Complex64], tx: &[Complex64]) -> String {
        let mut text = String::from("end,element,gain_db,phase_deg\n");
        for (end, own, further) in [("rx", &self.rx, rx), ("tx", &self.tx, tx)] {
            for (element, own) in own.iter().enumerate() {
                let factor = own * further.get(element).unwrap_or(&Complex64::ONE);
                let gain_db = power_to_db(factor.norm_sqr()).max(LEAST_GAIN_DB);
                text += &format!("{end},{element},{gain_db:.6},{:.6}\n", factor.arg().to_degrees());
            }
        }
        text
    }

    /// What this hardware makes of `matrices` of its shape.
    pub fn apply(&self, matrices: &MatrixBatch) -> Result<MatrixBatch> {
        let factors =
            self.tx.iter().flat_map(|sent| self.rx.iter().map(move |received| received * sent));
        let entries = matrices.entries().iter().zip(factors.cycle()).map(|(h, factor)| h * factor);
        Ok(MatrixBatch::new(matrices.shape(), entries.collect())?)
    }
}
