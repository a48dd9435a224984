//! The level, K and m of each stretch of a record.

use std::ops::Range;

use fadekit_core_math::{parallel, power_to_db};
use fadekit_estimation::amplitude::{Law, Reading, Record, Resolution};
use serde::Serialize;

use super::checks::FEWEST_INDEPENDENT;
use super::readings::FEWEST_LEVELS;
use super::series::Series;
use crate::error::{Result, ensure};
use crate::job::Job;
use crate::jobs::distribution::Distribution;
use crate::notice::NoticeCode;
use crate::report::{Chart, Plot, Style};

/// The figures of one window of [`fit_fading`](crate::fit_fading), over all tones and antennas.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FadingWindow {
    /// The file, or the sample of an array with an axis `time`, from 0.
    pub run: usize,
    /// The index of its first sample along the record, from 0.
    pub start: usize,
    /// The amplitudes in use.
    pub samples: usize,
    /// Their mean power in dB, before any local mean was taken out.
    pub level_db: Option<f64>,
    /// The standard deviation of their levels in dB, as they were fitted.
    pub deviation_db: Option<f64>,
    /// Rice's linear K factor, unless there are under 10 amplitudes or 3 distinct levels.
    pub k: Option<f64>,
    /// Nakagami's m, likewise.
    pub m: Option<f64>,
}

/// How each figure of the [windows](FadingWindow) is spread over them.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FadingDistributions {
    /// Of the level, whose deviation is that of path loss and shadowing.
    pub level_db: Option<Distribution>,
    /// Of the deviation within a window.
    pub deviation_db: Option<Distribution>,
    /// Of K.
    pub k: Option<Distribution>,
    /// Of m.
    pub m: Option<Distribution>,
}

/// The values of all records of a `run` at these `times`.
pub fn during<T>(run: &[Vec<T>], times: Range<usize>) -> impl Iterator<Item = &T> {
    run.iter().flat_map(move |record| &record[times.clone()])
}

/// The whole windows of this `length`. The `readings` are those of the `amplitudes`, as they are fitted.
pub fn of(
    amplitudes: &Series<f64>,
    resolution: &Resolution,
    readings: &Series<Option<Reading>>,
    length: usize,
) -> Result<Vec<FadingWindow>> {
    let longest = readings.longest();
    ensure!(length <= longest, "--window is {length}, but a record has only {longest} samples");
    let runs = Vec::from_iter(amplitudes.runs().zip(readings.runs()));
    let mut places = Vec::new();
    for (run, (measured, _)) in runs.iter().enumerate() {
        places.extend((0..measured[0].len() / length).map(|window| (run, window * length)));
    }
    Ok(parallel::map(places.len(), |window| {
        let (run, start) = places[window];
        let (measured, fitted) = runs[run];
        let measured =
            during(measured, start..start + length).filter_map(|&r| resolution.reading(r));
        let fitted = Vec::from_iter(during(fitted, start..start + length).flatten().copied());
        FadingWindow { run, start, ..figures(measured.map(Reading::amplitude).collect(), &fitted) }
    }))
}

fn figures(mut measured: Vec<f64>, fitted: &[Reading]) -> FadingWindow {
    let samples = fitted.len();
    let mean_power = measured.iter().map(|r| r * r).sum::<f64>() / samples as f64;
    let levels_db = fitted.iter().map(|reading| 2.0 * power_to_db(reading.amplitude()));
    let levels_db = Distribution::of(levels_db).ok().flatten();

    measured.sort_unstable_by(f64::total_cmp);
    measured.dedup();
    let record = Record::from_readings(fitted.iter().copied()).ok();
    let record = record.filter(|_| measured.len() >= FEWEST_LEVELS);
    let first_parameter = |law: Law| Some(law.fit(record.as_ref()?).ok()?.parameters.first()?.1);
    FadingWindow {
        run: 0,
        start: 0,
        samples,
        level_db: (samples > 0).then(|| power_to_db(mean_power)),
        deviation_db: levels_db.and_then(|levels| levels.standard_deviation),
        k: first_parameter(Law::Rice),
        m: first_parameter(Law::Nakagami),
    }
}

/// Gives the notices and the report of `windows` of this `length`, whose samples have this `redundancy`.
pub fn sum_up(
    windows: &[FadingWindow],
    length: usize,
    redundancy: f64,
    job: &mut Job,
) -> Result<FadingDistributions> {
    let fullest = windows.iter().map(|window| window.samples).max().unwrap_or(0);
    let worth = (fullest as f64 / redundancy).max(1.0);
    if worth < FEWEST_INDEPENDENT {
        let message = format!(
            "a window holds only about {worth:.0} independent samples, so its K and m scatter widely \
             and are too high on average; give --window {:.0} or more",
            (length as f64 * FEWEST_INDEPENDENT / worth).ceil()
        );
        job.notice(NoticeCode::FewIndependent, message);
    }
    if let unfitted @ 1.. = windows.iter().filter(|window| window.m.is_none()).count() {
        let message = format!(
            "{unfitted} of {} windows have too few readings or distinct levels for K and m, and are \
             not in their distribution; give a longer --window",
            windows.len()
        );
        job.notice(NoticeCode::FigureLeftOut, message);
    }

    let all = |figure: fn(&FadingWindow) -> Option<f64>| windows.iter().filter_map(figure);
    let distributions = FadingDistributions {
        level_db: Distribution::of(all(|window| window.level_db))?,
        deviation_db: Distribution::of(all(|window| window.deviation_db))?,
        k: Distribution::of(all(|window| window.k))?,
        m: Distribution::of(all(|window| window.m))?,
    };
    job.report.note(format!("Over {} windows of {length} samples:", windows.len()));
    job.report.table(Distribution::table([
        ("level (dB)", distributions.level_db.as_ref()),
        ("deviation (dB)", distributions.deviation_db.as_ref()),
        ("Rice's K", distributions.k.as_ref()),
        ("Nakagami's m", distributions.m.as_ref()),
    ]));
    job.plots("The windows", || {
        Ok(vec![
            level_plot(windows),
            Distribution::plot("K factor", "K", all(|window| window.k)),
            Distribution::plot("Nakagami's m", "m", all(|window| window.m)),
        ])
    })?;
    Ok(distributions)
}

fn level_plot(windows: &[FadingWindow]) -> Plot {
    /// More would not show.
    const MOST_POINTS: usize = 1000;

    let numbered = windows.iter().enumerate().step_by(windows.len().div_ceil(MOST_POINTS).max(1));
    let mut chart = Chart::new("Level", "Window", "Mean power (dB)");
    let points = numbered.filter_map(|(number, window)| Some((number as f64, window.level_db?)));
    chart.add("measured", Style::Line, points);
    chart.plot()
}
