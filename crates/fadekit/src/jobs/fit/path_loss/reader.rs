//! The numbers of a drive test's columns, without their placeholders.

use std::collections::BTreeSet;

use fadekit_estimation::large_scale::{Breakpoints, DriveTest, SlopeFit};
use fadekit_io::{Column, Quantity};
use fadekit_propagation::large_scale::path_loss::PathLoss;

use crate::error::Result;
use crate::input::{UserTable, metres_in_unit};
use crate::job::Job;

/// A level of 0 is real within so many deviations of the other readings' fit,
const DEVIATIONS: f64 = 3.0;
/// and this much more, since that fit is carried beyond them.
const MARGIN_DB: f64 = 3.0;
/// Its intervals are not used.
const ANY_CONFIDENCE: f64 = 0.95;

/// Reads the columns of a table without their placeholders.
pub struct Reader<'a> {
    pub table: &'a UserTable,
    pub job: &'a mut Job,
    /// The rows that had one, of which there has been a notice.
    pub placeholder_rows: BTreeSet<usize>,
}

impl Reader<'_> {
    pub fn numbers(&mut self, name: &str, quantity: Quantity) -> Result<Column<f64>> {
        let mut column = self.table.column(name)?;
        self.leave_out_placeholders(name, &mut column, quantity)?;
        Ok(column)
    }

    /// Lengths in metres, whatever unit their header has.
    pub fn metres(&mut self, name: &str, quantity: Quantity) -> Result<Vec<Option<f64>>> {
        let column = self.numbers(name, quantity)?;
        let unit_m = metres_in_unit(&column)?;
        Ok(column.values.into_iter().map(|value| value.map(|value| value * unit_m)).collect())
    }

    /// Levels that count from the nearest point begin with a real 0, far from all the others.
    pub fn leave_out_placeholder_levels(
        &mut self,
        name: &str,
        column: &mut Column<f64>,
        distances: &[Option<f64>],
    ) -> Result<()> {
        let zeros =
            Vec::from_iter((0..distances.len()).filter(|&row| column.values[row] == Some(0.0)));
        let are_real = !zeros.is_empty()
            && !self.table.is_stated_placeholder(name, 0.0)?
            && self.fit_leads_to(&zeros, name, column, distances)?;
        let real_zeros = if are_real { zeros } else { Vec::new() };
        real_zeros.iter().for_each(|&row| column.values[row] = None);
        self.leave_out_placeholders(name, column, Quantity::Level)?;
        real_zeros.iter().for_each(|&row| column.values[row] = Some(0.0));
        Ok(())
    }

    /// Whether one slope through the other levels of the `column` passes all of its `zeros`.
    fn fit_leads_to(
        &self,
        zeros: &[usize],
        name: &str,
        column: &Column<f64>,
        distances: &[Option<f64>],
    ) -> Result<bool> {
        let mut others = column.clone();
        self.table.leave_out_placeholders(
            name,
            &mut others,
            Quantity::Level,
            &mut Job::default(),
        )?;
        let readings = distances.iter().zip(others.values).filter_map(|(&at, level)| at.zip(level));
        let (metres, levels) = readings.filter(|&(at, level)| at > 0.0 && level != 0.0).unzip();
        let line = |test| SlopeFit::new(&test, &Breakpoints::Estimate(0), ANY_CONFIDENCE);
        let Ok(fit) = DriveTest::new(metres, levels).and_then(line) else { return Ok(false) };
        let is_near = |level_db: f64| level_db.abs() < DEVIATIONS * fit.sigma_db + MARGIN_DB;
        let mut places = zeros.iter().filter_map(|&row| distances[row].filter(|&at| at > 0.0));
        Ok(places.all(|at| fit.model.formula_db(at).is_ok_and(is_near)))
    }

    pub fn leave_out_placeholders(
        &mut self,
        name: &str,
        column: &mut Column<f64>,
        quantity: Quantity,
    ) -> Result<()> {
        let rows = self.table.leave_out_placeholders(name, column, quantity, self.job)?;
        self.placeholder_rows.extend(rows);
        Ok(())
    }
}
