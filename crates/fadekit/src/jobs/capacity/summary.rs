//! The rates as tables and plots.

use fadekit_core_math::{Realisations, db_to_power};
use fadekit_info_theory::{IidRayleigh, mutual_information_statistics};

use super::result::{CapacityPoint, OutagePoint};
use crate::error::Result;
use crate::report::{Chart, Plot, Report, Style, Table};
use crate::text::{joined, optional};

const DIGITS: usize = 5;

/// A figure of each row. It is shown if any row has it.
struct Column<Row> {
    heading: &'static str,
    value: fn(&Row) -> Option<f64>,
    /// Of its curve over the SNR, if it has one.
    style: Option<Style>,
}

const fn column<Row>(
    heading: &'static str,
    style: Option<Style>,
    value: fn(&Row) -> Option<f64>,
) -> Column<Row> {
    Column { heading, value, style }
}

const FURTHER_RATES: &[Column<CapacityPoint>] = &[
    column("uncorrected", Some(Style::Dashed), |point| Some(point.correction?.uncorrected_mi)),
    column("exact", Some(Style::Line), |point| point.exact_mi),
    column("lower bound", Some(Style::Dashed), |point| point.lower_bound),
    column("upper bound", Some(Style::Dashed), |point| point.upper_bound),
    column("large system", Some(Style::Line), |point| point.large_system_mi),
    column("water-filling", Some(Style::Line), |point| point.waterfilling_mi),
    column("statistics known", Some(Style::Line), |point| point.statistical_mi),
    column("supremum", None, |point| point.supremum_term),
    column("fading", None, |point| point.fading_term),
    column("multiplexing", None, |point| point.multiplexing_term),
];

const OUTAGE_RATES: &[Column<OutagePoint>] = &[
    column("outage MI", None, |outage| Some(outage.mi)),
    column("exact", None, |outage| outage.exact_mi),
    column("water-filling", None, |outage| outage.waterfilling_mi),
    column("best subset", None, |outage| outage.subset_mi),
];

fn shown<'a, 'r, Row: 'r>(
    columns: &'a [Column<Row>],
    rows: impl Iterator<Item = &'r Row> + Clone,
) -> Vec<&'a Column<Row>> {
    columns.iter().filter(|column| rows.clone().any(|row| (column.value)(row).is_some())).collect()
}

pub fn add_tables(points: &[CapacityPoint], report: &mut Report) {
    report.table(ergodic_table(points));
    if points.iter().any(|point| !point.outage.is_empty()) {
        report.table(outage_table(points));
    }
}

fn ergodic_table(points: &[CapacityPoint]) -> Table {
    let columns = shown(FURTHER_RATES, points.iter());
    let mut header = vec!["SNR (dB)", "ergodic MI", "± s.e."];
    header.extend(columns.iter().map(|column| column.heading));
    let mut table = Table::new(header);
    for point in points {
        let mut cells = vec![
            point.snr_db.to_string(),
            optional(Some(point.ergodic_mi), DIGITS),
            optional(point.standard_error, 2),
        ];
        cells.extend(columns.iter().map(|column| optional((column.value)(point), DIGITS)));
        table.row(cells);
    }
    table
}

fn outage_table(points: &[CapacityPoint]) -> Table {
    let all = || points.iter().flat_map(|point| &point.outage);
    let columns = shown(OUTAGE_RATES, all());
    let mut header = vec!["SNR (dB)", "outage level"];
    header.extend(columns.iter().map(|column| column.heading));
    if all().any(|outage| outage.subset_antennas.is_some()) {
        header.push("its antennas");
    }
    let mut table = Table::new(header);
    for point in points {
        for outage in &point.outage {
            let mut cells = vec![point.snr_db.to_string(), outage.probability.to_string()];
            cells.extend(columns.iter().map(|column| optional((column.value)(outage), DIGITS)));
            cells.extend(
                outage.subset_antennas.iter().map(|list| format!("[{}]", joined(list, ","))),
            );
            table.row(cells);
        }
    }
    table
}

pub fn ergodic_chart(points: &[CapacityPoint]) -> Plot {
    let mut rising = Vec::from_iter(points);
    rising.sort_by(|a, b| a.snr_db.total_cmp(&b.snr_db));
    let mut chart = Chart::new("Ergodic rate", "SNR (dB)", "Rate (bit/s/Hz)");
    chart.add(
        "ergodic MI",
        Style::Dots,
        rising.iter().map(|point| (point.snr_db, point.ergodic_mi)),
    );
    for column in shown(FURTHER_RATES, points.iter()) {
        let Some(style) = column.style else { continue };
        let curve = rising.iter().filter_map(|point| Some((point.snr_db, (column.value)(point)?)));
        chart.add(column.heading, style, curve);
    }
    chart.plot()
}

/// The outage probability against rate for some of the SNRs, with exact values of an `iid` channel.
pub fn outage_chart(
    channels: Realisations<'_>,
    snrs_db: &[f64],
    iid: Option<IidRayleigh>,
) -> Result<Plot> {
    const CURVES: usize = 4;
    const LEVELS: u32 = 40;
    const LEVELS_TO_AN_EXACT_VALUE: usize = 5;
    /// A curve ends where so many realisations fall short.
    const FEWEST_OUTAGES: f64 = 10.0;

    let shown_db = Vec::from_iter(snrs_db.iter().copied().step_by(snrs_db.len().div_ceil(CURVES)));
    let snrs = Vec::from_iter(shown_db.iter().copied().map(db_to_power));
    let rarest = (FEWEST_OUTAGES / channels.count() as f64).min(0.1);
    // Closer together near 1, where the curve bends.
    let level = |k: u32| rarest.powf((f64::from(k) / f64::from(LEVELS)).powi(2));
    let levels = Vec::from_iter((1..=LEVELS).map(level));

    let mut chart = Chart::new("Outage", "Rate (bit/s/Hz)", "Probability of falling short").log_y();
    let mut exact = Vec::new();
    let summaries = mutual_information_statistics(channels, &snrs, &levels)?;
    for ((snr_db, snr), summary) in shown_db.iter().zip(snrs).zip(summaries) {
        let rates = summary.quantiles.iter().copied();
        let exact_at = |rate: f64| Some((rate, iid?.outage_probability(snr, rate).ok()?));
        exact.extend(rates.clone().rev().step_by(LEVELS_TO_AN_EXACT_VALUE).filter_map(exact_at));
        chart.add(&format!("{snr_db} dB"), Style::Line, rates.zip(levels.iter().copied()));
    }
    if !exact.is_empty() {
        chart.add("exact", Style::Dots, exact);
    }
    Ok(chart.plot())
}
