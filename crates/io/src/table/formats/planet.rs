//! Planet antenna files (.msi, .pln): a peak gain, and the attenuation along two cuts.
//!
//! The horizontal angle is taken as clockwise seen from above, and the vertical one as downwards from
//! the horizon ahead. Both are custom, since no standard says.

use super::{Content, TableFormat};
use crate::ErrorKind;
use crate::error::{Outcome, damaged, mismatch};
use crate::table::cells::{Cell, Cells};

/// The gain of a half-wave dipole, to which dBd refers.
const DIPOLE_DBI: f64 = 2.15;
/// As in a table of a pattern, a longer step is a hole.
const MAX_STEP_DEG: f64 = 45.0;
const TURN_DEG: f64 = 360.0;
const BEHIND_DEG: f64 = 180.0;

/// Semicolons and quotes come from a pass through a spreadsheet.
fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|c: char| c.is_whitespace() || c == ';' || c == '"').filter(|word| !word.is_empty())
}

fn number(word: &str) -> Option<f64> {
    word.replace(',', ".").replace('−', "-").parse().ok().filter(|value: &f64| value.is_finite())
}

/// The number of points, if the line is such as `HORIZONTAL 360` and has this `keyword`.
fn cut_length(line: &str, keyword: &str) -> Option<usize> {
    match Vec::from_iter(words(line))[..] {
        [word, count] if word.eq_ignore_ascii_case(keyword) => count.parse().ok(),
        _ => None,
    }
}

fn is_gain(line: &str) -> bool {
    words(line).next().is_some_and(|word| word.eq_ignore_ascii_case("GAIN"))
}

/// Whether a cut begins below a line of a Planet header.
pub(super) fn begins(text: &str) -> bool {
    let is_keyword = |word: &str| ["NAME", "FREQUENCY", "GAIN"].contains(&&*word.to_uppercase());
    let mut rest = text.lines().skip_while(|line| !words(line).next().is_some_and(is_keyword));
    rest.any(|line| cut_length(line, "HORIZONTAL").or(cut_length(line, "VERTICAL")).is_some())
}

/// A row for each whole degree of azimuth and zenith.
pub(super) fn read(text: &str) -> Outcome<Content> {
    let peak_dbi = peak_dbi(text)?;
    let cuts = Cuts::new(Cut::read(text, "HORIZONTAL")?, Cut::read(text, "VERTICAL")?);
    let mut cells = Cells::of_values();
    for zenith_deg in (0..=180).map(f64::from) {
        for azimuth_deg in (0..360).map(f64::from) {
            let gain_dbi = peak_dbi - cuts.attenuation_db(-azimuth_deg, zenith_deg - 90.0);
            let row = [azimuth_deg, zenith_deg, gain_dbi].map(|value| Cell::Number(value.into()));
            cells.push_values(cells.rows() as u64 + 1, row);
        }
    }
    Ok(Content::under(&["azimuth_deg", "zenith_deg", "gain_dbi"], TableFormat::Planet, cells))
}

/// The gain is in dBd unless it is marked dBi.
fn peak_dbi(text: &str) -> Outcome<f64> {
    let Some(line) = text.lines().find(|line| is_gain(line)) else {
        return mismatch("it has no line GAIN; add one such as GAIN 0 dBi");
    };
    let line = line.to_lowercase();
    let bare = line.replace("dbi", " ").replace("dbd", " ").replace("db", " ");
    match words(&bare).find_map(number) {
        Some(gain) if line.contains("dbi") => Ok(gain),
        Some(gain) => Ok(gain + DIPOLE_DBI),
        None => damaged("its line GAIN has no number"),
    }
}

#[derive(Clone, Copy)]
struct Point {
    angle_deg: f64,
    attenuation_db: f64,
}

/// Points in ascending order, once around and one more at each end.
struct Cut(Vec<Point>);

impl Cut {
    fn read(text: &str, keyword: &str) -> Outcome<Self> {
        let mut lines = text.lines().zip(1..).filter(|(line, _)| words(line).next().is_some());
        let Some(count @ 1..) = lines.find_map(|(line, _)| cut_length(line, keyword)) else {
            return Err(ErrorKind::CutOff(format!("it has no {keyword} cut")));
        };
        let mut points = Vec::new();
        for (line, line_number) in lines {
            match Vec::from_iter(words(line).map(number))[..] {
                [Some(angle), Some(attenuation_db)] => {
                    points.push(Point { angle_deg: angle.rem_euclid(TURN_DEG), attenuation_db });
                }
                [None, ..] => break,
                _ => {
                    return damaged(format!(
                        "line {line_number} is not an angle and its attenuation"
                    ));
                }
            }
        }
        // Some files repeat the first point at 360°.
        if points.len() < count || points.len() - count > 1 {
            let found = points.len();
            return damaged(format!("its {keyword} cut has {found} points, but claims {count}"));
        }
        // Some programs write the gain relative to the peak in its place.
        if points.iter().all(|point| point.attenuation_db <= 0.0) {
            points.iter_mut().for_each(|point| point.attenuation_db = -point.attenuation_db);
        }
        points.sort_by(|a, b| a.angle_deg.total_cmp(&b.angle_deg));
        let turned = |point: Point, by: f64| Point { angle_deg: point.angle_deg + by, ..point };
        let before = turned(points[points.len() - 1], -TURN_DEG);
        points.push(turned(points[0], TURN_DEG));
        points.insert(0, before);
        match points.array_windows().find(|[a, b]| b.angle_deg - a.angle_deg > MAX_STEP_DEG) {
            Some([a, b]) => damaged(format!(
                "its {keyword} cut has no angle between {}° and {}°",
                a.angle_deg, b.angle_deg
            )),
            None => Ok(Self(points)),
        }
    }

    /// Linear in dB between its points.
    fn at(&self, angle_deg: f64) -> f64 {
        let angle_deg = angle_deg.rem_euclid(TURN_DEG);
        let next = self.0.partition_point(|point| point.angle_deg <= angle_deg);
        let [a, b] = [self.0[next - 1], self.0[next]];
        let share = (angle_deg - a.angle_deg) / (b.angle_deg - a.angle_deg);
        a.attenuation_db + share * (b.attenuation_db - a.attenuation_db)
    }
}

struct Cuts {
    horizontal: Cut,
    vertical: Cut,
    /// How far below the horizon the main beam lies. Makers measure the horizontal cut there.
    tilt_deg: f64,
}

impl Cuts {
    fn new(horizontal: Cut, vertical: Cut) -> Self {
        // Of equal peaks, the one nearest to the horizon comes first.
        let ahead = (0..=90).flat_map(|down| [down, -down]).map(f64::from);
        let tilt_deg = ahead.min_by(|&a, &b| vertical.at(a).total_cmp(&vertical.at(b)));
        Self { tilt_deg: tilt_deg.unwrap_or_default(), horizontal, vertical }
    }

    /// The horizontal cut, plus what the vertical one adds on the way from the tilt to `down_deg`. Its
    /// front half counts ahead and its back half behind, in proportion to the angle between.
    fn attenuation_db(&self, clockwise_deg: f64, down_deg: f64) -> f64 {
        let Self { horizontal, vertical, tilt_deg } = self;
        let ahead_db = vertical.at(down_deg) - vertical.at(*tilt_deg);
        let back_half = |down_deg: f64| vertical.at(BEHIND_DEG - down_deg);
        // A null at the tilt that the horizontal cut lacks must not raise the whole back lobe.
        let least_db = (back_half(down_deg) - horizontal.at(BEHIND_DEG)).min(0.0);
        let behind_db = (back_half(down_deg) - back_half(*tilt_deg)).max(least_db);

        let share_ahead = (clockwise_deg.rem_euclid(TURN_DEG) - BEHIND_DEG).abs() / BEHIND_DEG;
        let added_db = share_ahead * ahead_db + (1.0 - share_ahead) * behind_db;
        (horizontal.at(clockwise_deg) + added_db).max(0.0)
    }
}
