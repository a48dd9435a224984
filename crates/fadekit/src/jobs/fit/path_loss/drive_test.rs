//! A drive test from the usable rows of a table.

use std::collections::BTreeSet;
use std::ops::Range;

use fadekit_estimation::large_scale::{
    DriveTest, is_out_of_route_order, local_means, readings_at_floor,
};
use fadekit_io::{Quantity, Table};

use super::columns::{DriveTestColumns, Place};
use super::line::Line;
use super::reader::{Marked, Reader};
use crate::error::{Context, Result};
use crate::input::{UserTable, count_rows, metres_in_unit, name_lines};
use crate::job::Job;
use crate::notice::NoticeCode;

/// Fewer readings in a stretch leave over 2 dB of Rayleigh fading in its mean.
const FEWEST_IN_A_MEAN: f64 = 4.0;

pub struct Readings {
    pub test: DriveTest,
    pub places: Option<Vec<Place>>,
    pub extra_names: Vec<String>,
    pub skipped: usize,
    /// The table's row of each reading, or the middle one of each local mean.
    pub rows: Vec<usize>,
    /// Whether some rows have no level.
    pub lacks_readings: bool,
}

pub fn read(table: &UserTable, columns: &DriveTestColumns, job: &mut Job) -> Result<Readings> {
    let path = table.path();
    let mut route = usable_rows(table, columns, job)?;
    let skipped = table.rows() - route.distances.len();
    check_floor(&route.losses, columns, job);
    if let Some(window_m) = columns.local_mean_m {
        let count = route.rows.len();
        route.take_local_means(window_m)?;
        let in_a_mean = count as f64 / route.rows.len() as f64;
        if in_a_mean < FEWEST_IN_A_MEAN {
            let message = format!(
                "a stretch of {window_m} m holds only {in_a_mean:.1} readings on average, so any fast \
                 fading stays in its mean; Lee advises 36: give a longer --local-mean-m"
            );
            job.notice(NoticeCode::FastFading, message);
        }
    }
    let Route { rows, distances, losses, places, mut extras, lacks_readings } = route;
    let is_constant =
        |extra: &mut Extra| extra.values.iter().all(|&value| value == extra.values[0]);
    for Extra { name, .. } in extras.extract_if(.., is_constant) {
        let message = format!("the column '{name}' does not vary, so its loss cannot be fitted");
        job.notice(NoticeCode::UnusedColumns, message);
    }

    let test = match columns.limit_db() {
        Some(limit_db) => DriveTest::censored(distances, &losses, limit_db),
        None => DriveTest::new(distances, losses.into_iter().flatten().collect()),
    };
    let mut test = test.within(path.display())?;
    let mut extra_names = Vec::new();
    for Extra { name, values } in extras {
        test = test.with_extra(values).within(path.display())?;
        extra_names.push(name);
    }
    Ok(Readings { test, places, extra_names, skipped, rows, lacks_readings })
}

/// Columns of one length.
struct Route {
    rows: Vec<usize>,
    distances: Vec<f64>,
    /// `None` where the reading was lost.
    losses: Vec<Option<f64>>,
    places: Option<Vec<Place>>,
    extras: Vec<Extra>,
    lacks_readings: bool,
}

struct Extra {
    name: String,
    values: Vec<f64>,
}

/// The rows of a table that are still in use.
struct Rows<'a> {
    table: &'a Table,
    kept: Vec<usize>,
    /// These have had their notice.
    placeholder_rows: BTreeSet<usize>,
}

impl Rows<'_> {
    fn keep(&mut self, is_usable: impl Fn(usize) -> bool, lack: &str, job: &mut Job) {
        let mut unusable = Vec::from_iter(self.kept.extract_if(.., |row| !is_usable(*row)));
        unusable.retain(|row| !self.placeholder_rows.contains(row));
        if !unusable.is_empty() {
            let lines = name_lines(self.table, &unusable);
            let all = self.table.rows();
            let message =
                format!("skipped {} of {all} rows without {lack}: {lines}", unusable.len());
            job.notice(NoticeCode::SkippedRows, message);
        }
    }

    /// A position along a line gives the order of the route by itself, but one in a plane does not.
    fn follow_route(
        &mut self,
        places: &[Option<Place>],
        columns: &DriveTestColumns,
        job: &mut Job,
    ) {
        if !is_out_of_route_order(&self.pick(places)) {
            return;
        }
        if columns.x.is_some() && columns.y.is_none() {
            let along = |row: usize| places[row].map_or(0.0, |[x, _]| x);
            self.kept.sort_by(|&a, &b| along(a).total_cmp(&along(b)));
        } else {
            let message = "consecutive rows lie far apart, so they are not in the order of the \
                           route, which the shadowing's correlation and --local-mean-m need; sort \
                           the table by time, and take one cell at a time with --where or --group-by";
            job.notice(NoticeCode::RouteOrder, message);
        }
    }

    fn pick<T: Copy>(&self, values: &[Option<T>]) -> Vec<T> {
        self.kept.iter().filter_map(|&row| values[row]).collect()
    }
}

fn usable_rows(table: &UserTable, columns: &DriveTestColumns, job: &mut Job) -> Result<Route> {
    let mut reader = Reader { table, job, placeholder_rows: BTreeSet::new() };
    let places = columns.places(&mut reader)?;
    let mut distances = match &columns.distance {
        Some(name) => {
            let column = table.column(name)?;
            let unit_m = metres_in_unit(&column)?;
            reader.marked(name, column, Quantity::Magnitude, |value| Some(value * unit_m))?
        }
        None => Marked::plain(
            places.iter().flatten().map(|place| place.map(|[x, y]| x.hypot(y))).collect(),
        ),
    };
    let mut losses = columns.losses(&reader)?;
    reader.settle(&mut distances, &mut losses)?;
    let distances = distances.values;
    let faults = logger_faults(table, &distances, &losses, columns, reader.job);
    let losses = losses.values;
    if !columns.has_absolute_losses() {
        reader.job.notice(
            NoticeCode::UnknownTransmitPower,
            "without --tx-power-dbm the intercept is the loss from 0 dBm; \
             the exponent and the deviation are unaffected",
        );
    }
    let mut extras = Vec::new();
    for name in &columns.extra {
        extras.push(reader.extra(name)?);
    }

    let placeholder_rows = reader.placeholder_rows;
    let kept = (0..table.rows()).filter(|row| !faults.contains(row)).collect();
    let mut rows = Rows { table, kept, placeholder_rows };
    if let Some(places) = &places {
        rows.keep(|row| places[row].is_some(), "a position", job);
    }
    rows.keep(|row| distances[row].is_some_and(|metres| metres > 0.0), "a positive distance", job);
    if columns.limit_db().is_none() {
        let lack = format!(
            "a reading (if the signal was too weak, this flattens the slope; see {})",
            columns.limit_flag()
        );
        rows.keep(|row| losses[row].is_some(), &lack, job);
    }
    let has_extras = |row: usize| extras.iter().all(|extra| extra.values[row].is_some());
    rows.keep(has_extras, "a value in an extra column", job);

    let is_negative = |&row: &usize| losses[row].is_some_and(|loss| loss < 0.0);
    let negative = Vec::from_iter(rows.kept.iter().copied().filter(is_negative));
    if columns.has_absolute_losses() && !negative.is_empty() {
        let lines = name_lines(table, &negative);
        let message = format!("a negative loss is kept, but is not plausible: {lines}");
        job.notice(NoticeCode::NegativeLoss, message);
    }
    if let Some(places) = &places {
        rows.follow_route(places, columns, job);
    }
    Ok(Route {
        rows: rows.kept.clone(),
        lacks_readings: losses.contains(&None),
        distances: rows.pick(&distances),
        losses: rows.kept.iter().map(|&row| losses[row]).collect(),
        places: places.map(|places| rows.pick(&places)),
        extras: Vec::from_iter(
            extras
                .into_iter()
                .map(|extra| Extra { values: rows.pick(&extra.values), name: extra.name }),
        ),
    })
}

/// In a censored fit, the rows whose placeholder does not stand for a weak signal. Other readings
/// that were lost where the signal is strong get a notice.
fn logger_faults(
    table: &Table,
    distances: &[Option<f64>],
    losses: &Marked,
    columns: &DriveTestColumns,
    job: &mut Job,
) -> BTreeSet<usize> {
    let mut faults = BTreeSet::new();
    let Some(limit_db) = columns.limit_db() else { return faults };
    let flag = columns.limit_flag();
    let heard = losses.values.iter().map(|loss| loss.filter(|&loss_db| loss_db < limit_db));
    let heard = Vec::from_iter(heard);
    let line = Line::through(distances, &heard);
    let strays = |lost: &[usize]| line.as_ref()?.stray_losses(lost, distances, limit_db);

    let mut as_lost = 0;
    for mark in &losses.marks {
        if strays(&mark.rows).is_some_and(|strays| strays.are_typical) {
            faults.extend(&mark.rows);
        } else {
            as_lost += mark.rows.len();
        }
    }
    if as_lost > 0 {
        let message = format!(
            "with {flag}, a placeholder where the signal is weak still counts as a lost reading, \
             here in {}; if it is a fault of the logger, drop its rows with --where",
            count_rows(as_lost)
        );
        job.notice(NoticeCode::Placeholders, message);
    }
    let lost = (0..heard.len()).filter(|row| heard[*row].is_none() && !faults.contains(row));
    if let Some(strays) = strays(&Vec::from_iter(lost)) {
        let message = format!(
            "readings count as lost where the others lie far from the limit of {}: {}; if they are \
             faults of the logger, the exponent and the deviation are wrong: name their value with \
             --placeholder, drop them with --where, or leave out {flag}",
            columns.reading_of(limit_db),
            name_lines(table, &strays.rows)
        );
        job.notice(NoticeCode::Outliers, message);
    }
    faults
}

/// Receivers log a signal that is too weak as their lowest level, or not at all.
fn check_floor(losses: &[Option<f64>], columns: &DriveTestColumns, job: &mut Job) {
    let limit_db = columns.limit_db();
    let flag = columns.limit_flag();
    let is_heard = |&loss_db: &f64| limit_db.is_none_or(|limit_db| loss_db < limit_db);
    let heard = Vec::from_iter(losses.iter().flatten().copied().filter(is_heard));
    if let Some(count) = readings_at_floor(&heard) {
        let message = format!(
            "{count} readings stand at the very weakest level; \
             if that is the receiver's floor, they flatten the slope: give it as {flag}; \
             if it stands for a missing reading at any distance, give it as --placeholder"
        );
        job.notice(NoticeCode::ReceiverFloor, message);
    } else if limit_db.is_some() && heard.len() == losses.len() {
        let message = format!(
            "no reading is lost, so {flag} changes nothing; \
             rows that the logger left out still flatten the slope"
        );
        job.notice(NoticeCode::UnusedOption, message);
    }
}

impl Route {
    /// One row for each stretch of the route: its mean power, its middle place, and the means of
    /// the other columns. No reading is lost here, and there are places.
    fn take_local_means(&mut self, window_m: f64) -> Result<()> {
        let Some(places) = &mut self.places else { return Ok(()) };
        let levels_db = Vec::from_iter(self.losses.iter().flatten().map(|loss_db| -loss_db));
        let (stretches, means_db): (Vec<_>, Vec<f64>) =
            local_means(&travelled(places), &levels_db, window_m)?.into_iter().unzip();
        let averaged = |values: &[f64]| {
            let parts = stretches.iter().map(|stretch| &values[stretch.clone()]);
            Vec::from_iter(parts.map(|part| part.iter().sum::<f64>() / part.len() as f64))
        };
        let middle = |stretch: &Range<usize>| stretch.start + stretch.len() / 2;
        *places = stretches.iter().map(|stretch| places[middle(stretch)]).collect();
        self.rows = stretches.iter().map(|stretch| self.rows[middle(stretch)]).collect();
        self.distances = averaged(&self.distances);
        self.losses = means_db.into_iter().map(|level_db| Some(-level_db)).collect();
        for extra in &mut self.extras {
            extra.values = averaged(&extra.values);
        }
        Ok(())
    }
}

/// The metres from the first place to each, along the route.
pub fn travelled(places: &[Place]) -> Vec<f64> {
    let mut metres = vec![0.0; places.len()];
    for (k, [[x0, y0], [x1, y1]]) in places.array_windows().enumerate() {
        metres[k + 1] = metres[k] + (x1 - x0).hypot(y1 - y0);
    }
    metres
}
