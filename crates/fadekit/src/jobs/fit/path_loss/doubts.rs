//! Words the notices for what a drive test's fit assumes and its readings do not meet.

use fadekit_estimation::large_scale::Doubt;
use fadekit_io::Column;

use super::columns::DriveTestColumns;
use super::drive_test::travelled;
use super::fitted::Fitted;
use super::result::ShadowingFit;
use super::units;
use crate::error::Result;
use crate::input::{Classes, classes, metres_in_unit, name_lines};
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::text::{quote, significant};

/// Rayleigh fading alone is 5.6 dB, and a receiver's own scatter 1 or 2 dB.
const FAST_FADING_DB: f64 = 4.0;
/// On a route of fewer correlation distances, the estimate of that is low by a quarter or more.
const SHORT_ROUTE: f64 = 20.0;

impl Fitted<'_> {
    pub fn give_notices(&self, job: &mut Job) -> Result<()> {
        if units::give_notices(self, job)? {
            // In a wrong unit the residuals have any shape.
            return Ok(());
        }
        let mut doubts = self.slopes.doubts(&self.readings.test)?;
        if self.give_notice_of_classes(job)? {
            doubts.retain(|it| matches!(it, Doubt::NarrowSpan { .. } | Doubt::Crowd { .. }));
        }
        // The rows without a reading have had that notice.
        if self.readings.lacks_readings {
            doubts.retain(|it| !matches!(it, Doubt::Truncated { .. }));
        }
        for doubt in &doubts {
            let (code, message) = self.word(doubt)?;
            job.notice(code, message);
        }
        if let Some(shadowing) = &self.result.shadowing {
            let knows_of_fading = doubts.iter().any(|it| matches!(it, Doubt::FastFading { .. }));
            self.give_notices_of_shadowing(shadowing, knows_of_fading, job);
        }
        Ok(())
    }

    fn columns(&self) -> &DriveTestColumns {
        &self.options.columns
    }

    /// The column `name` with its unit, but only its first value in use.
    pub fn first_reading(&self, name: &str) -> Result<Column<f64>> {
        Ok(self.table.with_rows(&self.readings.rows[..1]).column(name)?)
    }

    /// In the unit of the user's column.
    fn distance(&self, metres: f64) -> Result<String> {
        let Some(name) = &self.columns().distance else {
            return Ok(format!("{} m", significant(metres, 3)));
        };
        let column = self.first_reading(name)?;
        let own = significant(metres / metres_in_unit(&column)?, 3);
        Ok(format!("{own} {}", column.unit.as_deref().unwrap_or("m")))
    }

    fn averaging(&self) -> &'static str {
        match (self.columns().local_mean_m, &self.readings.places) {
            (Some(_), _) => "a longer --local-mean-m",
            (None, Some(_)) => "--local-mean-m",
            (None, None) => "positions and --local-mean-m",
        }
    }

    fn word(&self, doubt: &Doubt) -> Result<(NoticeCode, String)> {
        let averaging = self.averaging();
        Ok(match *doubt {
            Doubt::NarrowSpan { distances: [near, far] } => {
                let message = format!(
                    "nearly all distances lie between {} and {}, which says little of the exponent \
                     and less of the loss at 1 m; use the fit only there, or measure over a decade",
                    self.distance(near)?,
                    self.distance(far)?
                );
                (NoticeCode::NarrowSpan, message)
            }
            Doubt::Crowd { distance, count } => {
                let message = format!(
                    "{count} of {} readings are at about {}, as when the receiver stood still; the \
                     fit follows that one place's shadowing, and the deviation is too small; \
                     leave them out with --where, or give {averaging}",
                    self.result.points,
                    self.distance(distance)?
                );
                (NoticeCode::OnePlaceDominates, message)
            }
            Doubt::Outliers { ref readings, exponent, sigma_db } => {
                let rows = Vec::from_iter(readings.iter().map(|&k| self.readings.rows[k]));
                let message = format!(
                    "outliers are kept in the fit: {}; without them the exponent is {exponent:.3} \
                     and the deviation {sigma_db:.2} dB; if they are faults, leave them out with \
                     --where or --placeholder",
                    name_lines(self.table, &rows)
                );
                (NoticeCode::Outliers, message)
            }
            Doubt::Bend { distance, sigma_db } => {
                let message = format!(
                    "one slope fits poorly: a second from about {} lowers the deviation to \
                     {sigma_db:.2} dB; give --slopes 2",
                    self.distance(distance)?
                );
                (NoticeCode::PoorFit, message)
            }
            Doubt::TwoPopulations => {
                let message = "the residuals fall into two heaps, as of two cells or of LOS and \
                               NLOS, so the exponent is of neither and the deviation too large; \
                               tell them apart with --group-by, --where or --extra";
                (NoticeCode::MixedPopulations, message.into())
            }
            Doubt::FastFading { skewness } => {
                let message = format!(
                    "the residuals have the long weak tail of fast fading (a skewness of \
                     {skewness:.2}), which raises the deviation, and the loss by up to 2.5 dB; \
                     average it out with {averaging}"
                );
                (NoticeCode::FastFading, message)
            }
            Doubt::Truncated { loss_db } => {
                let message = format!(
                    "the readings end at {}, though the fit expects many weaker ones; if the logger \
                     dropped those, the slope is too flat; add their rows and give {}, or keep the \
                     nearer distances with --where",
                    self.columns().reading_of(loss_db),
                    self.columns().limit_flag()
                );
                (NoticeCode::ReceiverFloor, message)
            }
            Doubt::Correlated { widening } => {
                let message = format!(
                    "neighbouring readings share their shadowing, so the intervals are too narrow \
                     by a factor of {widening:.1} or more; for honest ones, give {averaging} of \
                     several correlation distances, and take the deviation from this fit"
                );
                (NoticeCode::CorrelatedReadings, message)
            }
            ref other => (NoticeCode::FailedAssumption, format!("{other:?}")),
        })
    }

    /// Whether a column tells populations apart; the one that does so best is named.
    fn give_notice_of_classes(&self, job: &mut Job) -> Result<bool> {
        let mut best: Option<(usize, f64)> = None;
        for Classes { number, of_rows } in classes(self.table, &self.readings.rows)? {
            if let Some(share) = self.slopes.share_between(&self.readings.test, &of_rows)?
                && best.is_none_or(|(_, most)| share > most)
            {
                best = Some((number, share));
            }
        }
        let Some((number, share)) = best else { return Ok(false) };
        if self.options.group_by.is_none() {
            let name = self.table.names()[number - 1];
            let message = format!(
                "the column '{name}' explains {:.0} % of the residuals' variance, so the exponent \
                 mixes several populations and the deviation is too large; give --group-by {}",
                100.0 * share,
                quote(name)
            );
            job.notice(NoticeCode::MixedPopulations, message);
        }
        Ok(self.options.group_by.is_none() || self.is_grouped_by(number))
    }

    fn is_grouped_by(&self, number: usize) -> bool {
        let column = self.options.group_by.as_deref();
        column.is_some_and(|column| self.table.column_number(column).is_ok_and(|it| it == number))
    }

    fn give_notices_of_shadowing(
        &self,
        shadowing: &ShadowingFit,
        knows_of_fading: bool,
        job: &mut Job,
    ) {
        let Some(correlation_m) = shadowing.correlation_m else { return };
        if shadowing.noise_db >= FAST_FADING_DB && !knows_of_fading {
            let message = format!(
                "{:.1} dB of the deviation is uncorrelated, as fast fading is, which also raises \
                 the loss by up to 2.5 dB; average it out with {}",
                shadowing.noise_db,
                self.averaging()
            );
            job.notice(NoticeCode::FastFading, message);
        }
        let places = self.readings.places.as_deref().unwrap_or_default();
        let route_m = travelled(places).last().copied().unwrap_or_default();
        if route_m < SHORT_ROUTE * correlation_m {
            let message = format!(
                "the route is only {:.1} correlation distances long, so that distance and the \
                 deviation are too small; some 50 are needed",
                route_m / correlation_m
            );
            job.notice(NoticeCode::ShortRoute, message);
        }
    }
}
