//! How a figure is spread over windows or responses.

use fadekit_core_math::stats::Summary;
use serde::Serialize;

use crate::error::Result;
use crate::report::{Chart, Plot, Style, Table};
use crate::text::{optional, significant};

/// The spread of one figure over windows or responses, in that figure's unit.
/// [`fit_fading`](crate::fit_fading) gives some.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Distribution {
    /// The number of values, at least 1. Windows without a finite value are left out.
    pub count: usize,
    /// Their mean.
    pub mean: f64,
    /// With the divisor n − 1; a single value has none.
    pub standard_deviation: Option<f64>,
    /// A tenth of the values lie below it.
    pub percentile_10: f64,
    /// Half of them do.
    pub median: f64,
    /// Nine tenths do.
    pub percentile_90: f64,
}

impl Distribution {
    /// Of the finite `values`, if there are any.
    pub(crate) fn of(values: impl IntoIterator<Item = f64>) -> Result<Option<Self>> {
        let values = finite(values);
        let count = values.len();
        if count == 0 {
            return Ok(None);
        }
        let Summary { mean, variance, quantiles, .. } = Summary::of(values, &[0.1, 0.5, 0.9])?;
        Ok(Some(Self {
            count,
            mean,
            standard_deviation: variance.map(f64::sqrt),
            percentile_10: quantiles[0],
            median: quantiles[1],
            percentile_90: quantiles[2],
        }))
    }

    /// A row for each of the named `figures` that has a distribution. The names carry the units.
    pub(crate) fn table<'a>(
        figures: impl IntoIterator<Item = (&'a str, Option<&'a Self>)>,
    ) -> Table {
        const DIGITS: usize = 4;

        let mut table =
            Table::new(["figure", "count", "mean", "deviation", "10 %", "median", "90 %"]);
        for (name, distribution) in figures {
            let Some(distribution) = distribution else { continue };
            table.row([
                name.into(),
                distribution.count.to_string(),
                significant(distribution.mean, DIGITS),
                optional(distribution.standard_deviation, DIGITS),
                significant(distribution.percentile_10, DIGITS),
                significant(distribution.median, DIGITS),
                significant(distribution.percentile_90, DIGITS),
            ]);
        }
        table
    }

    /// The cumulative distribution of the finite `values`. The `label` of their axis has the unit.
    pub(crate) fn plot(title: &str, label: &str, values: impl IntoIterator<Item = f64>) -> Plot {
        /// More would not show.
        const MOST_POINTS: usize = 400;

        let mut values = finite(values);
        values.sort_unstable_by(f64::total_cmp);
        let count = values.len();
        let ranks = (0..count).step_by(count.div_ceil(MOST_POINTS).max(1));
        let points = ranks.map(|rank| (values[rank], (rank as f64 + 0.5) / count as f64));
        let mut chart = Chart::new(title, label, "Probability of less");
        chart.add("measured", Style::Line, points);
        chart.plot()
    }
}

fn finite(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    values.into_iter().filter(|value| value.is_finite()).collect()
}
