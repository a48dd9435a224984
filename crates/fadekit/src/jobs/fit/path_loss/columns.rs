//! The columns of a drive test, in metres and dB.

use fadekit_core_math::power_to_db;
use fadekit_io::Quantity;
use fadekit_propagation::large_scale::GeoPoint;
use serde::{Deserialize, Serialize};

use super::reader::{Marked, Reader};
use crate::error::{Result, bail, ensure_usage, usage};
use crate::require;

/// A position [x, y] in metres.
pub type Place = [f64; 2];

/// Which columns of a table hold a drive test, each by header or number. It needs a `loss` or a
/// `power`, and a `distance` or a `site_deg`. [`fit_path_loss`](crate::fit_path_loss) has an example.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DriveTestColumns {
    /// The distance from the base; in metres unless its header says otherwise.
    pub distance: Option<String>,
    /// The path loss in dB.
    pub loss: Option<String>,
    /// Or the received power; in dBm unless its header says otherwise.
    pub power: Option<String>,
    /// The transmit power and gains, which turn that power into a loss.
    pub tx_power_dbm: Option<f64>,
    /// Treat missing powers, and those at this or below, as lost below it.
    pub sensitivity_dbm: Option<f64>,
    /// Or treat missing losses, and those at this or above, as lost beyond it.
    pub max_loss_db: Option<f64>,
    /// Further columns, such as wall counts, whose loss a unit is fitted.
    pub extra: Vec<String>,
    /// The latitude in degrees.
    pub latitude: Option<String>,
    /// The longitude in degrees.
    pub longitude: Option<String>,
    /// The base's latitude and longitude, which give the distance.
    pub site_deg: Option<(f64, f64)>,
    /// Or the position along x, or along the route, for the shadowing's correlation.
    pub x: Option<String>,
    /// The position along y.
    pub y: Option<String>,
    /// First average the power over stretches of this length, to remove fast fading.
    pub local_mean_m: Option<f64>,
}

fn geo_point((latitude_deg, longitude_deg): (f64, f64)) -> Option<GeoPoint> {
    GeoPoint::new(latitude_deg.to_radians(), longitude_deg.to_radians()).ok()
}

impl DriveTestColumns {
    pub(super) fn check(&self) -> Result<()> {
        require::finite("--tx-power-dbm", self.tx_power_dbm)?;
        require::finite("--sensitivity-dbm", self.sensitivity_dbm)?;
        require::finite("--max-loss-db", self.max_loss_db)?;
        require::positive("--local-mean-m", self.local_mean_m)?;
        ensure_usage!(
            self.site_deg.is_none_or(|site| geo_point(site).is_some()),
            "--site-deg takes a latitude and a longitude in degrees, such as 48.2,16.37"
        );
        ensure_usage!(
            self.distance.is_some() || self.site_deg.is_some(),
            "give --distance, or --site-deg with --latitude and --longitude"
        );
        ensure_usage!(self.loss.is_some() || self.power.is_some(), "give --loss or --power");

        let loss = ("--loss", self.loss.is_some());
        let sensitivity = ("--sensitivity-dbm", self.sensitivity_dbm.is_some());
        let max_loss = ("--max-loss-db", self.max_loss_db.is_some());
        let latitude = ("--latitude", self.latitude.is_some());
        let x = ("--x", self.x.is_some());
        let local_mean = ("--local-mean-m", self.local_mean_m.is_some());
        require::at_most_one(&[loss, ("--power", self.power.is_some())])?;
        require::at_most_one(&[loss, ("--tx-power-dbm", self.tx_power_dbm.is_some())])?;
        require::at_most_one(&[loss, sensitivity])?;
        require::at_most_one(&[sensitivity, max_loss, local_mean])?;
        require::at_most_one(&[latitude, x])?;
        require::together(latitude, ("--longitude", self.longitude.is_some()))?;
        require::needs(("--site-deg", self.site_deg.is_some()), latitude)?;
        require::needs(("--y", self.y.is_some()), x)?;
        require::needs(
            local_mean,
            ("--latitude or --x", self.latitude.is_some() || self.x.is_some()),
        )?;
        ensure_usage!(
            self.max_loss_db.is_none() || self.has_absolute_losses(),
            "--max-loss-db with --power needs --tx-power-dbm; or give --sensitivity-dbm"
        );
        Ok(())
    }

    /// Whether the losses are known as such, and not only against an unknown transmit power.
    pub(super) fn has_absolute_losses(&self) -> bool {
        self.loss.is_some() || self.tx_power_dbm.is_some()
    }

    /// The loss beyond which readings are lost, if that is known.
    pub(super) fn limit_db(&self) -> Option<f64> {
        self.max_loss_db.or(self.sensitivity_dbm.map(|level_dbm| self.loss_to(level_dbm)))
    }

    /// The flag that would give that limit.
    pub(super) fn limit_flag(&self) -> &'static str {
        if self.power.is_some() { "--sensitivity-dbm" } else { "--max-loss-db" }
    }

    /// A `loss_db` as the kind of reading that the table has.
    pub(super) fn reading_of(&self, loss_db: f64) -> String {
        match self.power {
            Some(_) => format!("{:.1} dBm", self.tx_power_dbm.unwrap_or(0.0) - loss_db),
            None => format!("{loss_db:.1} dB"),
        }
    }

    fn loss_to(&self, level_dbm: f64) -> f64 {
        self.tx_power_dbm.unwrap_or(0.0) - level_dbm
    }

    /// Of each row, if the table has positions. Geographic ones count from the site, or else from
    /// the first.
    pub(super) fn places(&self, reader: &mut Reader<'_>) -> Result<Option<Vec<Option<Place>>>> {
        if let (Some(latitude), Some(longitude)) = (&self.latitude, &self.longitude) {
            let latitudes = reader.numbers(latitude, Quantity::Position)?.values;
            let longitudes = reader.numbers(longitude, Quantity::Position)?.values;
            // A receiver without a fix logs 0°, 0°.
            let point = |(latitude, longitude): (Option<f64>, Option<f64>)| {
                latitude.zip(longitude).filter(|&at| at != (0.0, 0.0)).and_then(geo_point)
            };
            let points = Vec::from_iter(latitudes.into_iter().zip(longitudes).map(point));
            let first = points.iter().flatten().next().copied();
            let origin = self.site_deg.and_then(geo_point).or(first);
            let offset = |point: Option<GeoPoint>| Some(point?.offset_from(&origin?));
            return Ok(Some(points.into_iter().map(offset).collect()));
        }
        let Some(x) = &self.x else { return Ok(None) };
        let y = match &self.y {
            Some(y) => reader.coordinates(y)?,
            None => vec![Some(0.0); reader.table.rows()],
        };
        let x = reader.coordinates(x)?;
        Ok(Some(x.into_iter().zip(y).map(|(x, y)| Some([x?, y?])).collect()))
    }

    /// Of each row, in dB.
    pub(super) fn losses(&self, reader: &Reader<'_>) -> Result<Marked> {
        let key = self.loss.as_ref().or(self.power.as_ref());
        let key = key.ok_or_else(|| usage("give --loss or --power"))?;
        let column = reader.table.column(key)?;
        let unit = column.unit.as_deref().map(str::to_lowercase);
        let is_in_db = unit.as_deref().is_none_or(|unit| unit.starts_with("db"));
        let quantity = if is_in_db { Quantity::Level } else { Quantity::Magnitude };
        let name = &column.name;
        if self.loss.is_some() {
            return match unit.as_deref() {
                None | Some("db") => reader.marked(key, column, quantity, Some),
                Some(unit) => bail!(
                    "the column '{name}' is in '{unit}', but a loss is in dB; \
                     for a received level use --power"
                ),
            };
        }
        let to_dbm: fn(f64) -> f64 = match unit.as_deref() {
            None | Some("dbm" | "db") => |dbm| dbm,
            Some("dbw") => |dbw| dbw + 30.0,
            Some("w") => |watts| power_to_db(watts) + 30.0,
            Some("mw") => power_to_db,
            Some("µw" | "uw") => |microwatts| power_to_db(microwatts) - 30.0,
            Some("nw") => |nanowatts| power_to_db(nanowatts) - 60.0,
            Some("pw") => |picowatts| power_to_db(picowatts) - 90.0,
            Some(unit) => bail!(
                "the column '{name}' is in '{unit}', but a power is in dBm, dBW, or W down to pW"
            ),
        };
        let loss = |power: f64| Some(self.loss_to(to_dbm(power))).filter(|loss| loss.is_finite());
        reader.marked(key, column, quantity, loss)
    }
}
