//! A drive test from the columns of a table.

use std::path::Path;

use anyhow::{Context, Result, bail};
use fadekit_core_math::power_to_db;
use fadekit_estimation::large_scale::{DriveTest, local_means};
use fadekit_io::Table;
use fadekit_propagation::large_scale::GeoPoint;

use crate::flags::{self, usage};
use crate::run::Run;
use crate::tables::{TableFlags, metres, name_lines};

#[derive(clap::Args)]
#[command(next_help_heading = "Columns")]
#[command(group = clap::ArgGroup::new("reading").required(true), group = clap::ArgGroup::new("place"))]
pub struct DriveTestFlags {
    /// Distance from the base; in metres unless its header says otherwise
    #[arg(long, value_name = "COL", required_unless_present = "site_deg")]
    distance: Option<String>,
    /// Path loss in dB
    #[arg(long, value_name = "COL", group = "reading")]
    loss: Option<String>,
    /// Received power; in dBm unless its header says otherwise
    #[arg(long, value_name = "COL", group = "reading")]
    power: Option<String>,
    /// Transmit power and gains, which turn --power into a loss
    #[arg(long, value_name = "P", value_parser = flags::finite, allow_hyphen_values = true, conflicts_with = "loss")]
    tx_power_dbm: Option<f64>,
    /// Treat missing powers, and those at this or below, as lost below it
    #[arg(long, value_name = "P", value_parser = flags::finite, allow_hyphen_values = true, conflicts_with = "loss")]
    sensitivity_dbm: Option<f64>,
    /// Treat missing losses, and those at this or above, as lost beyond it
    #[arg(long, value_name = "L", value_parser = flags::finite, conflicts_with = "sensitivity_dbm")]
    max_loss_db: Option<f64>,
    /// Further columns, such as wall counts, whose loss a unit is fitted
    #[arg(long, value_name = "COLS", value_delimiter = ',')]
    extra: Vec<String>,
    /// Latitude in degrees
    #[arg(long, value_name = "COL", group = "place", requires = "longitude")]
    latitude: Option<String>,
    /// Longitude in degrees
    #[arg(long, value_name = "COL", requires = "latitude")]
    longitude: Option<String>,
    /// The base's position, which gives the distance
    #[arg(long, value_name = "LAT,LON", value_parser = site, allow_hyphen_values = true, requires = "latitude")]
    site_deg: Option<GeoPoint>,
    /// Position along x, or along the route, for the shadowing's correlation
    #[arg(long, value_name = "COL", group = "place")]
    x: Option<String>,
    /// Position along y
    #[arg(long, value_name = "COL", requires = "x")]
    y: Option<String>,
    /// First average the power over stretches of this length, to remove fast fading
    #[arg(long, value_name = "W", value_parser = flags::positive, requires = "place", conflicts_with_all = ["sensitivity_dbm", "max_loss_db"])]
    local_mean_m: Option<f64>,
    #[command(flatten)]
    table: TableFlags,
}

fn geo_point(latitude_deg: f64, longitude_deg: f64) -> Option<GeoPoint> {
    GeoPoint::new(latitude_deg.to_radians(), longitude_deg.to_radians()).ok()
}

fn site(text: &str) -> Result<GeoPoint, String> {
    let (latitude, longitude) = text.split_once(',').unwrap_or_default();
    let point = flags::finite(latitude)
        .ok()
        .zip(flags::finite(longitude).ok())
        .and_then(|(latitude, longitude)| geo_point(latitude, longitude));
    point.ok_or_else(|| "expected latitude and longitude in degrees, such as 48.2,16.37".into())
}

pub struct Readings {
    pub test: DriveTest,
    pub places: Option<Vec<[f64; 2]>>,
    pub extra_names: Vec<String>,
    pub skipped: usize,
    /// Whether the losses are known as such, and not only against an unknown transmit power.
    pub absolute: bool,
}

/// Receivers log a signal that is too weak as their lowest level, or not at all.
fn warn_of_floor(losses: &[Option<f64>], limit: Option<f64>, flag: &str, run: &mut Run) {
    let mut heard = Vec::from_iter(
        losses.iter().flatten().filter(|&&loss| limit.is_none_or(|limit| loss < limit)),
    );
    heard.sort_by(|a, b| b.total_cmp(a));
    let runs = Vec::from_iter(heard.chunk_by(|a, b| a == b).take(2).map(<[_]>::len));
    if let [lowest, next] = runs[..]
        && lowest > 5 + 2 * next
    {
        run.warn(format!("{lowest} readings stand at the very weakest level; if that is the receiver's floor, they flatten the slope: give it as {flag}"));
    } else if limit.is_some() && heard.len() == losses.len() {
        run.warn(format!("no reading is lost, so {flag} changes nothing; rows that the logger left out still flatten the slope"));
    }
}

impl DriveTestFlags {
    pub fn read(&self, path: &Path, run: &mut Run) -> Result<Readings> {
        if self.max_loss_db.is_some() && self.power.is_some() && self.tx_power_dbm.is_none() {
            return Err(usage(
                "--max-loss-db with --power needs --tx-power-dbm; or give --sensitivity-dbm",
            ));
        }
        let table = self.table.open(path, run)?;
        let places = self.places(&table)?;
        let distances = match (&self.distance, &places) {
            (Some(name), _) => metres(&table, name)?,
            (_, places) => {
                places.iter().flatten().map(|place| place.map(|[x, y]| x.hypot(y))).collect()
            }
        };
        let losses = self.losses(&table, run)?;
        let limit = self
            .max_loss_db
            .or(self.sensitivity_dbm.map(|level| self.tx_power_dbm.unwrap_or(0.0) - level));
        let extras =
            self.extra.iter().map(|name| table.column(name)).collect::<Result<Vec<_>, _>>()?;

        let mut rows: Vec<usize> = (0..table.rows()).collect();
        let mut skip = |reason: &str, usable: &dyn Fn(usize) -> bool| {
            let bad: Vec<usize> = rows.extract_if(.., |row| !usable(*row)).collect();
            if !bad.is_empty() {
                run.warn(format!(
                    "skipped {} of {} rows {reason}: {}",
                    bad.len(),
                    table.rows(),
                    name_lines(&table, &bad)
                ));
            }
        };
        skip("without a position", &|row| {
            places.as_ref().is_none_or(|places| places[row].is_some())
        });
        skip("without a positive distance", &|row| {
            distances[row].is_some_and(|distance| distance > 0.0)
        });
        let hint = if self.power.is_some() { "--sensitivity-dbm" } else { "--max-loss-db" };
        skip(
            &format!(
                "without a reading (if the signal was too weak, this flattens the slope; see {hint})"
            ),
            &|row| limit.or(losses[row]).is_some(),
        );
        skip("without a value in an extra column", &|row| {
            extras.iter().all(|extra| extra.values[row].is_some())
        });
        let absolute = self.loss.is_some() || self.tx_power_dbm.is_some();
        let negative: Vec<usize> = rows
            .iter()
            .copied()
            .filter(|&row| absolute && losses[row].is_some_and(|loss| loss < 0.0))
            .collect();
        if !negative.is_empty() {
            run.warn(format!(
                "a negative loss is kept, but is not plausible: {}",
                name_lines(&table, &negative)
            ));
        }

        let pick =
            |values: &[Option<f64>]| Vec::from_iter(rows.iter().filter_map(|&row| values[row]));
        let mut places =
            places.map(|places| Vec::from_iter(rows.iter().filter_map(|&row| places[row])));
        let (mut distances, mut losses) =
            (pick(&distances), Vec::from_iter(rows.iter().map(|&row| losses[row])));
        warn_of_floor(&losses, limit, hint, run);
        let mut extras: Vec<(String, Vec<f64>)> =
            extras.into_iter().map(|extra| (extra.name, pick(&extra.values))).collect();
        if let (Some(window), Some(places)) = (self.local_mean_m, &mut places) {
            let steps = places
                .windows(2)
                .map(|pair| (pair[1][0] - pair[0][0]).hypot(pair[1][1] - pair[0][1]));
            let travelled: Vec<f64> = std::iter::once(0.0)
                .chain(steps)
                .scan(0.0, |sum, step| Some(*sum + step).inspect(|next| *sum = *next))
                .take(places.len())
                .collect();
            let means = local_means(
                &travelled,
                &Vec::from_iter(losses.iter().flatten().map(|loss| -loss)),
                window,
            )?;
            let average = |values: &[f64]| {
                Vec::from_iter(means.iter().map(|(stretch, _)| {
                    values[stretch.clone()].iter().sum::<f64>() / stretch.len() as f64
                }))
            };
            *places = means
                .iter()
                .map(|(stretch, _)| places[stretch.start + stretch.len() / 2])
                .collect();
            (distances, losses) =
                (average(&distances), means.iter().map(|(_, level)| Some(-level)).collect());
            extras.iter_mut().for_each(|(_, values)| *values = average(values));
        }
        for (name, _) in
            extras.extract_if(.., |(_, values)| values.iter().all(|value| *value == values[0]))
        {
            run.warn(format!("the column '{name}' does not vary, so its loss cannot be fitted"));
        }
        let test = match limit {
            Some(limit) => DriveTest::censored(distances, &losses, limit),
            None => DriveTest::new(distances, losses.into_iter().flatten().collect()),
        };
        let (extra_names, extras): (Vec<String>, Vec<Vec<f64>>) = extras.into_iter().unzip();
        let test = test
            .and_then(|test| extras.into_iter().try_fold(test, DriveTest::with_extra))
            .with_context(|| path.display().to_string())?;
        Ok(Readings { test, places, extra_names, skipped: table.rows() - rows.len(), absolute })
    }

    fn places(&self, table: &Table) -> Result<Option<Vec<Option<[f64; 2]>>>> {
        if let (Some(latitude), Some(longitude)) = (&self.latitude, &self.longitude) {
            let (latitudes, longitudes) =
                (table.column(latitude)?.values, table.column(longitude)?.values);
            // A receiver without a fix logs 0°, 0°.
            let point = |(latitude, longitude): (Option<f64>, Option<f64>)| {
                latitude
                    .zip(longitude)
                    .filter(|&at| at != (0.0, 0.0))
                    .and_then(|at| geo_point(at.0, at.1))
            };
            let points: Vec<Option<GeoPoint>> =
                latitudes.into_iter().zip(longitudes).map(point).collect();
            let origin = self.site_deg.or_else(|| points.iter().flatten().next().copied());
            return Ok(Some(
                points.into_iter().map(|point| Some(point?.offset_from(&origin?))).collect(),
            ));
        }
        let Some(x) = &self.x else { return Ok(None) };
        let y = self
            .y
            .as_ref()
            .map_or_else(|| Ok(vec![Some(0.0); table.rows()]), |y| metres(table, y))?;
        Ok(Some(metres(table, x)?.into_iter().zip(y).map(|(x, y)| Some([x?, y?])).collect()))
    }

    fn losses(&self, table: &Table, run: &mut Run) -> Result<Vec<Option<f64>>> {
        let column = table.column(
            self.loss
                .as_ref()
                .or(self.power.as_ref())
                .ok_or_else(|| usage("give --loss or --power"))?,
        )?;
        let unit = column.unit.as_deref().map(str::to_lowercase);
        let to_dbm: fn(f64) -> f64 = match (unit.as_deref(), self.power.is_some()) {
            (None | Some("db"), false) => return Ok(column.values),
            (Some(unit), false) => bail!(
                "the column '{}' is in '{unit}', but a loss is in dB; for a received level use --power",
                column.name
            ),
            (None | Some("dbm" | "db"), _) => |dbm| dbm,
            (Some("dbw"), _) => |dbw| dbw + 30.0,
            (Some("mw"), _) => power_to_db,
            (Some("µw" | "uw"), _) => |power| power_to_db(power) - 30.0,
            (Some("nw"), _) => |power| power_to_db(power) - 60.0,
            (Some("pw"), _) => |power| power_to_db(power) - 90.0,
            (Some("w"), _) => |watts| power_to_db(watts) + 30.0,
            (Some(unit), _) => {
                bail!(
                    "the column '{}' is in '{unit}', but a power is in dBm, dBW, or W down to pW",
                    column.name
                )
            }
        };
        if self.tx_power_dbm.is_none() {
            run.warn("without --tx-power-dbm the intercept is the loss from 0 dBm; the exponent and the deviation are unaffected");
        }
        let loss = |power: f64| {
            Some(self.tx_power_dbm.unwrap_or(0.0) - to_dbm(power)).filter(|loss| loss.is_finite())
        };
        Ok(column.values.into_iter().map(|power| power.and_then(loss)).collect())
    }
}
