//! Powers that a user gives at any scale.

use fadekit_core_math::{Error, Mat, MatRef, Result, check};

/// As many as an array may have antennas, since they too make a side of a matrix.
const MAX_SCATTERERS: usize = check::MAX_ANTENNAS;

/// A coupling matrix scaled so that its entries have the mean 1.
pub(super) fn unit_coupling(coupling: MatRef<'_, f64>) -> Result<Mat<f64>> {
    let (rows, columns) = coupling.shape();
    check::antennas(rows, columns)?;
    for &power in coupling.col_iter().flat_map(|column| column.iter()) {
        check::non_negative("an entry of the coupling matrix", power)?;
    }
    let mean =
        check::finite("the sum of the coupling matrix", coupling.sum())? / (rows * columns) as f64;
    if mean == 0.0 {
        return Err(Error::AllZero { name: "the coupling matrix" });
    }
    Ok(Mat::from_fn(rows, columns, |i, k| coupling[(i, k)] / mean))
}

/// The `powers` ≥ 0 of scatterers, scaled to add up to 1.
pub(super) fn shares(powers: &[f64]) -> Result<Vec<f64>> {
    check::at_least("scatterers", powers.len(), 1)?;
    check::at_most("the number of scatterers", powers.len(), MAX_SCATTERERS)?;
    check::each("a scatterer's power", powers, check::non_negative)?;
    let total = check::finite("the scatterers' total power", powers.iter().sum())?;
    if total == 0.0 {
        return Err(Error::AllZero { name: "the scatterers' power" });
    }
    Ok(powers.iter().map(|power| power / total).collect())
}
