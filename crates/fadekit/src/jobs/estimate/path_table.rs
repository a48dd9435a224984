//! Found paths as the CSV that a model takes back.

use super::found_path::{FoundPath, PathGains};
use super::placement::Placement;
use super::polarisation::Polarisation;
use crate::choice::Choice;
use crate::dimensions;
use crate::text::joined;
use crate::units::DEGREES_PER_RADIAN;

/// Each of the `rows` begins with its cells for the `leading` columns. What the sounder does not
/// show is written as it was assumed. The figures that a model does not need come last, and are
/// empty where they are not known.
pub fn csv(leading: &str, rows: &[(String, &FoundPath)], dual: [bool; 2]) -> String {
    let has_one_gain =
        |found: &FoundPath| matches!(found.gains, PathGains::Single { gain: Some(_) });
    let is_scalar = dual == [false; 2] && rows.iter().all(|(_, found)| has_one_gain(found));
    let gain_columns = if is_scalar {
        "power_db,phase_deg".into()
    } else {
        joined(["vv", "vh", "hv", "hh"].map(|pair| format!("gain_{pair}_re,gain_{pair}_im")), ",")
    };
    let columns = joined(dimensions::ALL.map(|named| named.key()), ",");
    let has_distances = rows.iter().any(|(_, found)| found.has_distance());
    let mut text = format!("{leading},{columns},{gain_columns}");
    if let Some((_, first)) = rows.first() {
        text.extend(Figures::of(first, has_distances).0.iter().map(|(name, _)| format!(",{name}")));
    }
    text.push('\n');
    for (cells, found) in rows {
        let FoundPath { path, power_db, .. } = found;
        let mut numbers =
            dimensions::ALL.map(|named| named.scale * named.dimension.of(path)).to_vec();
        if is_scalar {
            numbers.extend([*power_db, DEGREES_PER_RADIAN * path.gain[0][0].arg()]);
        } else {
            numbers.extend(path.gain.as_flattened().iter().flat_map(|gain| [gain.re, gain.im]));
        }
        text += &format!("{cells},{}", joined(numbers.into_iter().map(cell), ","));
        text.extend(Figures::of(found, has_distances).0.iter().map(|(_, cell)| format!(",{cell}")));
        text.push('\n');
    }
    text
}

/// The debug form has every digit, and an exponent where that is shorter.
fn cell(number: f64) -> String {
    format!("{number:?}")
}

/// The name and the cell of each further column of a path.
struct Figures(Vec<(String, String)>);

impl Figures {
    fn of(found: &FoundPath, has_distances: bool) -> Self {
        let mut figures = Self(Vec::new());
        if has_distances {
            figures.number("rx_distance_m", found.rx_distance_m);
            figures.number("tx_distance_m", found.tx_distance_m);
        }
        if let Some(polarisation) = &found.polarisation {
            figures.polarisation(polarisation);
        }
        if let Some(placement) = &found.placement {
            figures.placement(placement);
        }
        figures
    }

    fn text(&mut self, name: impl Into<String>, text: Option<String>) {
        self.0.push((name.into(), text.unwrap_or_default()));
    }

    fn number(&mut self, name: impl Into<String>, number: Option<f64>) {
        self.text(name, number.map(cell));
    }

    fn polarisation(&mut self, figures: &Polarisation) {
        for (k, sent) in ["v", "h"].into_iter().enumerate() {
            let ellipse = figures.ellipses[k];
            self.number(format!("xpd_{sent}_db"), figures.xpd_db[k]);
            self.number(format!("xpd_{sent}_min_db"), figures.xpd_min_db[k]);
            self.number(format!("xpd_{sent}_max_db"), figures.xpd_max_db[k]);
            self.number(format!("tilt_{sent}_deg"), ellipse.map(|it| it.tilt_deg));
            self.number(format!("ellipticity_{sent}_deg"), ellipse.map(|it| it.ellipticity_deg));
        }
        let matches = figures.xpd_matches.as_deref().map(|groups| match groups {
            [] => "none".into(),
            _ => joined(groups.iter().map(|group| group.name()), "+"),
        });
        self.text("xpd_matches", matches);
    }

    fn placement(&mut self, placed: &Placement) {
        self.number("length_m", placed.length_m);
        for (axis, coordinate) in ["x", "y", "z"].into_iter().zip(placed.bounce_position_m) {
            self.number(format!("bounce_{axis}_m"), coordinate);
        }
        self.number("bounce_position_sd_m", placed.bounce_position_sd_m);
        self.number("bounce_miss_deg", placed.bounce_miss_deg);
        self.number("bounce_miss_sd_deg", placed.bounce_miss_sd_deg);
        self.text("single_bounce", placed.single_bounce.map(|is| u8::from(is).to_string()));
        self.number("projected_height_m", placed.projected_height_m);
        self.text("mechanism", placed.mechanism.map(|mechanism| mechanism.name().into()));
    }
}
