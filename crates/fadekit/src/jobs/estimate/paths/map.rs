//! The terminals and the bounces of one snapshot, seen from above.

use fadekit_estimation::paths::Site;

use crate::jobs::estimate::found_path::FoundPath;
use crate::jobs::estimate::placement::PathMechanism;
use crate::report::{Chart, Plot, Style};

/// There is none if no path has a place on it.
pub fn of(site: &Site, paths: &[FoundPath]) -> Option<Plot> {
    let [rx, tx] = [site.rx_position, site.tx_position].map(|[x, y, _]| (x, y));
    let placements = || paths.iter().filter_map(|path| path.placement);
    let points = |verdict: Option<bool>| {
        let alike = placements().filter(|placed| placed.single_bounce == verdict);
        Vec::from_iter(alike.filter_map(|placed| {
            let [x, y, _] = placed.bounce_position_m;
            x.zip(y)
        }))
    };
    let bounces = [
        ("single bounce", points(Some(true))),
        ("not a single bounce", points(Some(false))),
        ("unconfirmed", points(None)),
    ];
    if bounces.iter().all(|(_, points)| points.is_empty()) {
        return None;
    }

    // One line draws all rays, by going back along each.
    let mut rays = vec![tx];
    if placements().any(|placed| placed.mechanism == Some(PathMechanism::LineOfSight)) {
        rays.extend([rx, tx]);
    }
    rays.extend(points(Some(true)).into_iter().flat_map(|point| [point, rx, point, tx]));

    let mut chart = Chart::new("Bounces, from above", "x (m)", "y (m)").equal_scales();
    if rays.len() > 1 {
        chart.add("rays", Style::Faint, rays);
    }
    chart.add("receiver", Style::Triangles, [rx]);
    chart.add("transmitter", Style::Triangles, [tx]);
    for (name, points) in bounces.into_iter().filter(|(_, points)| !points.is_empty()) {
        chart.add(name, Style::Dots, points);
    }
    Some(chart.plot())
}
