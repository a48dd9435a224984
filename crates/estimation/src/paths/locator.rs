//! Estimated paths between terminals at known places: the line of sight, bounces and mechanisms.

use fadekit_core_math::{Result, SPEED_OF_LIGHT, check};

use super::bounce::{Bounce, DEVIATIONS, Length};
use super::estimate::EstimatedPath;
use super::geometry::{FARTHEST, LATEST, Mechanism, projected_height};
use super::sage::Sage;
use super::sighting::{Sighting, Terminal};
use crate::sounding::vector::{between, norm};

/// In radians. Surveyed bearings are seldom better than a few degrees, so a line of sight may be 5° off.
const BEARING_ERROR: f64 = 5.0 * std::f64::consts::PI / 180.0;
/// Up to this slope between the terminals, 5°, a level path is within 0.4 % of the true length.
const LEVEL_SLOPE: f64 = 0.087;

/// How measured delays become times of flight. [`Locator`] has an example.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum DelayZero {
    /// So many seconds are added to each.
    Offset(f64),
    /// The earliest path of each snapshot is the line of sight.
    LineOfSight,
}

/// What is known of a measurement's site. [`Locator`] has an example.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Site {
    /// The receiver's x, y and z in metres, along the axes of the sounder's angles, with the ground at z = 0.
    pub rx_position: [f64; 3],
    /// The transmitter's.
    pub tx_position: [f64; 3],
    /// What the delays count from.
    pub delay_zero: DelayZero,
    /// The RMS error in radians that the arrays' descriptions add to each angle; by default 0.
    pub angle_error: f64,
    /// In metres, of the buildings around the lower terminal. Mechanisms need it.
    pub building_height: Option<f64>,
}

impl Site {
    /// With exact arrays, and no buildings.
    pub fn new(rx_position: [f64; 3], tx_position: [f64; 3], delay_zero: DelayZero) -> Self {
        Self { rx_position, tx_position, delay_zero, angle_error: 0.0, building_height: None }
    }
}

/// The way that a path took, or why that is not known. [`Locator`] has an example.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Course {
    /// Straight from one terminal to the other.
    LineOfSight,
    /// By this point, if it turned once.
    Bounce(Bounce),
    /// It is no longer than the straight line, within its deviations, and yet is not the line of sight.
    TooShort,
    /// The earliest path was to be the line of sight, but has another direction.
    NoDelayZero,
    /// The sounder shows no delay.
    NoDelay,
    /// Neither end shows an azimuth that is free of grating lobes.
    NoAzimuth,
    /// No end shows both angles, and the terminals' heights differ too much for a level path.
    NoZenith,
}

/// What a [`Locator`] finds for a path.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PathGeometry {
    /// Its whole length in metres.
    pub length: Option<f64>,
    /// The way that it took.
    pub course: Course,
    /// Whether it is the earliest path and has the directions of a line of sight, but is longer. If it is
    /// one, the delays' offset is wrong.
    pub is_late_line_of_sight: bool,
    /// Its [`projected_height`] from the higher terminal, if that one shows the zenith without ambiguity.
    pub projected_height: Option<f64>,
    /// By that height, unless it is within three deviations of the limit. A line of sight has none.
    pub mechanism: Option<Mechanism>,
}

impl PathGeometry {
    fn without_height(length: Option<f64>, course: Course) -> Self {
        Self {
            length,
            course,
            is_late_line_of_sight: false,
            projected_height: None,
            mechanism: None,
        }
    }
}

/// Places estimated paths between the terminals, as far as the sounder shows them.
///
/// The end that shows more angles, or else the receiver, gives the [`single_bounce_position`](super::single_bounce_position).
/// The other end checks it, and chooses among directions that the first cannot tell apart.
///
/// ```
/// use fadekit_estimation::paths::{Course, DelayZero, Locator, Sage, SageOptions, Site};
/// use fadekit_mimo_models::{Direction, Link, Multipath, Path, Sounder};
///
/// // From (8, 0) by way of (4, 3) to the origin is 10 m.
/// let sounder = Sounder::new(Link::half_wave(4, 4)?, &Vec::from_iter((-16..16).map(|k| 1e6 * f64::from(k))))?;
/// let path = Path::new(1.0.into(), Direction::horizontal(3f64.atan2(4.0))?, Direction::horizontal(3f64.atan2(-4.0))?);
/// let snapshot = sounder.measure(&Multipath::new(vec![path.with_delay(10.0 / 299_792_458.0)])?)?;
/// let sage = Sage::new(sounder, SageOptions::default())?;
/// let locator = Locator::new(&sage, Site::new([0.0; 3], [8.0, 0.0, 0.0], DelayZero::Offset(0.0)))?;
/// let placed = locator.locate(&sage.estimate_paths(&snapshot)?.paths)?;
/// let Course::Bounce(bounce) = placed[0].course else { panic!() };
/// assert!((bounce.position[1].unwrap() - 3.0).abs() < 1e-4 && bounce.is_single == Some(true));
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub struct Locator<'a> {
    site: Site,
    rx: Terminal<'a>,
    tx: Terminal<'a>,
    /// The distance between them.
    baseline: f64,
    /// Half the sounder's resolution in length, by which a line of sight may differ from the baseline.
    half_cell: f64,
}

impl std::fmt::Debug for Locator<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Locator").field("site", &self.site).finish_non_exhaustive()
    }
}

impl<'a> Locator<'a> {
    /// For the paths that `sage` finds. The terminals may stand at one place only with a [`DelayZero::Offset`].
    pub fn new(sage: &'a Sage, site: Site) -> Result<Self> {
        let Site { rx_position, tx_position, .. } = site;
        check::each("a coordinate", [rx_position, tx_position].as_flattened(), |name, x| {
            check::within(name, x, -FARTHEST, FARTHEST)
        })?;
        check::non_negative("the angles' error", site.angle_error)?;
        check::each("the buildings' height", site.building_height.as_slice(), check::positive)?;
        let baseline = norm(between(rx_position, tx_position));
        match site.delay_zero {
            DelayZero::Offset(time) => check::within("the delays' offset", time, -LATEST, LATEST)?,
            DelayZero::LineOfSight => check::positive("the line of sight's length", baseline)?,
        };

        let sounder = &sage.signal.sounder;
        let tones = sounder.frequencies().iter().copied();
        let bandwidth = tones.clone().fold(f64::MIN, f64::max) - tones.fold(f64::MAX, f64::min);
        let [rx_array, tx_array] = sounder.arrays();
        let [rx_lobes, tx_lobes] = sage.ambiguous();
        Ok(Self {
            site,
            rx: Terminal::new(rx_array, rx_position, rx_lobes)?,
            tx: Terminal::new(tx_array, tx_position, tx_lobes)?,
            baseline,
            half_cell: SPEED_OF_LIGHT / (2.0 * bandwidth),
        })
    }

    /// For each of the `paths` of one snapshot.
    pub fn locate(&self, paths: &[EstimatedPath]) -> Result<Vec<PathGeometry>> {
        let delay = |k: &usize| paths[*k].path.delay;
        let Some(earliest) = (0..paths.len()).min_by(|a, b| delay(a).total_cmp(&delay(b))) else {
            return Ok(Vec::new());
        };
        let all_unknown = |course| vec![PathGeometry::without_height(None, course); paths.len()];
        let Some(earliest_sd) = paths[earliest].deviations.delay else {
            return Ok(all_unknown(Course::NoDelay));
        };
        let earliest_is_straight = self.is_straight(&paths[earliest])?;
        let (offset, offset_sd) = match self.site.delay_zero {
            DelayZero::Offset(offset) => (offset, 0.0),
            DelayZero::LineOfSight if earliest_is_straight == Some(false) => {
                return Ok(all_unknown(Course::NoDelayZero));
            }
            DelayZero::LineOfSight => {
                (self.baseline / SPEED_OF_LIGHT - delay(&earliest), earliest_sd)
            }
        };

        let length_of = |found: &EstimatedPath| Length {
            value: SPEED_OF_LIGHT * (found.path.delay + offset),
            sd: SPEED_OF_LIGHT * found.deviations.delay.unwrap_or(0.0).hypot(offset_sd),
        };
        // A false path may come before the line of sight, and a reflection on the ground just after it.
        let mut direct = None;
        for (k, found) in paths.iter().enumerate() {
            let is_earlier = direct.is_none_or(|other| delay(&k) < delay(&other));
            if is_earlier && self.could_be_direct(found, length_of(found))? {
                direct = Some(k);
            }
        }

        let mut placed = Vec::new();
        for (k, found) in paths.iter().enumerate() {
            let length = length_of(found);
            check::finite("a path's length", length.value)?;
            let is_direct = direct == Some(k);
            let course = if is_direct { Course::LineOfSight } else { self.course(found, length)? };

            let mut geometry = PathGeometry::without_height(Some(length.value), course);
            if course != Course::TooShort {
                geometry.is_late_line_of_sight =
                    k == earliest && !is_direct && earliest_is_straight == Some(true);
                self.project(found, length, &mut geometry)?;
            }
            placed.push(geometry);
        }
        Ok(placed)
    }

    /// At the receiver, and at the transmitter.
    fn sightings(
        &self,
        EstimatedPath { path, deviations, .. }: &EstimatedPath,
    ) -> [Sighting<'_>; 2] {
        let arrival = [deviations.arrival_azimuth, deviations.arrival_zenith];
        let departure = [deviations.departure_azimuth, deviations.departure_zenith];
        [
            self.rx.sight(path.arrival, arrival, self.site.angle_error),
            self.tx.sight(path.departure, departure, self.site.angle_error),
        ]
    }

    /// Whether each end that shows an angle looks at the other; `None` if there is nothing to judge by.
    fn is_straight(&self, found: &EstimatedPath) -> Result<Option<bool>> {
        if self.baseline == 0.0 {
            return Ok(None);
        }
        let [rx, tx] = self.sightings(found);
        let mut verdict = None;
        for (end, other) in [(rx, &self.tx), (tx, &self.rx)] {
            if let Some(miss) = end.miss(other.position)? {
                let looks_at_it = miss <= BEARING_ERROR.max(DEVIATIONS * end.deviation());
                verdict = Some(looks_at_it && verdict.unwrap_or(true));
            }
        }
        Ok(verdict)
    }

    fn could_be_direct(&self, found: &EstimatedPath, length: Length) -> Result<bool> {
        let tolerance = self.half_cell.max(DEVIATIONS * length.sd);
        let has_its_length = (length.value - self.baseline).abs() <= tolerance;
        Ok(self.baseline > 0.0 && has_its_length && self.is_straight(found)? != Some(false))
    }

    /// Of a path that is not the line of sight.
    fn course(&self, found: &EstimatedPath, length: Length) -> Result<Course> {
        /// The share of a length that its way through a delay may lose.
        const ROUNDING: f64 = 1e-12;

        let is_longer = length.value * (1.0 - ROUNDING) - self.baseline > DEVIATIONS * length.sd;
        if !is_longer {
            return Ok(Course::TooShort);
        }
        let [rx, tx] = self.sightings(found);
        let (near, far) = if tx.rank() > rx.rank() { (tx, rx) } else { (rx, tx) };
        let [_, _, rise] = between(self.rx.position, self.tx.position);
        Ok(if near.azimuth_sd.is_none() {
            Course::NoAzimuth
        } else if near.zenith_sd.is_none() && rise.abs() > LEVEL_SLOPE * self.baseline {
            Course::NoZenith
        } else {
            Course::Bounce(Bounce::new(&near, &far, length)?)
        })
    }

    /// Fills in the projected height and the mechanism, where they show.
    fn project(
        &self,
        found: &EstimatedPath,
        length: Length,
        geometry: &mut PathGeometry,
    ) -> Result<()> {
        let height_of = |end: &Sighting<'_>| {
            let [_, _, z] = end.terminal.position;
            z
        };
        let [rx, tx] = self.sightings(found);
        let base = if height_of(&rx) > height_of(&tx) { rx } else { tx };
        let Some(zenith_sd) = base.zenith_sd else { return Ok(()) };

        let delay = length.value.max(0.0) / SPEED_OF_LIGHT;
        let images = base.images()?.into_iter().filter(|&image| base.hears(image));
        let heights = images.map(|image| projected_height(height_of(&base), image, delay));
        geometry.projected_height = length.agreed(heights.collect::<Result<Vec<_>>>()?);

        if let (Some(height), Some(building)) =
            (geometry.projected_height, self.site.building_height)
            && geometry.course != Course::LineOfSight
        {
            let slope = (height - height_of(&base)) / length.value;
            let margin = DEVIATIONS * (length.value * zenith_sd).hypot(slope * length.sd);
            let if_lower = Mechanism::by_projected_height(height - margin, building)?;
            let if_higher = Mechanism::by_projected_height(height + margin, building)?;
            geometry.mechanism = (if_lower == if_higher).then_some(if_lower);
        }
        Ok(())
    }
}
