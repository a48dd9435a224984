//! A campaign as tables, and as Özcelik's plots of modelled against measured figures.

use super::result::{EnsembleFigures, Validation};
use super::scenarios::{Campaign, results};
use crate::job::Job;
use crate::report::{Chart, Plot, Style, Table};
use crate::text::{optional, significant};

const LISTED: usize = 100;

pub fn add(campaign: &Campaign, job: &mut Job) {
    let Campaign { source, snr_db, models, scenarios } = campaign;
    let validated = results(scenarios).count();
    if let Some((name, overall)) = models.iter().rev().max_by_key(|(_, overall)| overall.best) {
        job.report.note(format!(
            "The best model is {name} in {} of {validated} scenarios. \
             Over all, its mutual information is off by {:+.1} % on average.",
            overall.best,
            100.0 * overall.mean_error
        ));
    }
    job.report.table(overall_table(campaign));
    job.report.note(format!(
        "The scenarios of {source}, with the measured mutual information (MI) in bit/s/Hz at \
         {snr_db} dB,\nand how far each model is off:"
    ));
    job.report.table(scenario_table(campaign));
    if scenarios.len() > LISTED {
        job.report.note(format!(
            "These are the first {LISTED} of {} scenarios; --json and --output give them all.",
            scenarios.len()
        ));
    }
    if job.wants_plots() {
        let plots = vec![
            against_measured(campaign, "Mutual information", " (bit/s/Hz)", |it| {
                it.mutual_information
            }),
            against_measured(campaign, "Diversity", "", |it| it.diversity),
            against_measured(campaign, "Ellipticity", "", |it| it.ellipticity),
            distances(campaign),
        ];
        job.report.plots("Modelled against measured, with a point for each scenario", plots);
    }
}

fn overall_table(campaign: &Campaign) -> Table {
    let mut table =
        Table::new(["model", "best in", "nearest in", "MI off by", "RMS of that", "mean CMD"]);
    let mut most_often_best = Vec::from_iter(&campaign.models);
    most_often_best.sort_by_key(|(_, overall)| std::cmp::Reverse(overall.best));
    for (name, overall) in most_often_best {
        table.row([
            name.clone(),
            overall.best.to_string(),
            overall.nearest.to_string(),
            format!("{:+.1} %", 100.0 * overall.mean_error),
            format!("{:.1} %", 100.0 * overall.rms_error),
            format!("{:.3}", overall.mean_cmd),
        ]);
    }
    table
}

fn scenario_table(Campaign { models, scenarios, .. }: &Campaign) -> Table {
    let header = ["scenario", "best", "MI", "± s.e.", "SNR (dB)"];
    let mut table = Table::new(header.into_iter().chain(models.keys().map(String::as_str)));
    for scenario in scenarios.iter().take(LISTED) {
        let Some(result) = &scenario.validation else {
            table.row([scenario.name.clone(), "no result".into()]);
            continue;
        };
        let mut cells = vec![
            scenario.name.clone(),
            result.best.clone(),
            significant(result.measured.mutual_information, 4),
            optional(result.measured.standard_error, 2),
            optional(result.noise.as_ref().map(|noise| noise.snr_db), 3),
        ];
        for name in models.keys() {
            let error = result.models.get(name).map(|model| 100.0 * result.error_of(model));
            cells.push(error.map_or("–".into(), |percent| format!("{percent:+.1} %")));
        }
        table.row(cells);
    }
    table
}

fn against_measured(
    campaign: &Campaign,
    title: &str,
    unit: &str,
    figure: fn(&EnsembleFigures) -> f64,
) -> Plot {
    let mut chart = Chart::new(title, &format!("Measured{unit}"), &format!("Modelled{unit}"));
    let measured = results(&campaign.scenarios).map(|result| figure(&result.measured));
    let ends = [measured.clone().fold(f64::INFINITY, f64::min), measured.fold(0.0, f64::max)];
    chart.add("equal", Style::Dashed, ends.map(|end| (end, end)));
    for name in campaign.models.keys() {
        let point = |result: &Validation| {
            Some((figure(&result.measured), figure(result.models.get(name)?)))
        };
        chart.add(name, Style::Dots, results(&campaign.scenarios).filter_map(point));
    }
    chart.plot()
}

fn distances(campaign: &Campaign) -> Plot {
    /// Below it a model counts as close.
    const CLOSE: f64 = 0.2;

    let mut chart =
        Chart::new("Correlation matrix distance", "Scenario", "Distance from the measured");
    let last = (campaign.scenarios.len() - 1) as f64;
    chart.add("close below", Style::Dashed, [(0.0, CLOSE), (last, CLOSE)]);
    for name in campaign.models.keys() {
        let numbered = (0..).map(f64::from).zip(&campaign.scenarios);
        let points =
            numbered.filter_map(|(k, it)| Some((k, it.validation.as_ref()?.models.get(name)?.cmd)));
        chart.add(name, Style::Dots, points);
    }
    chart.plot()
}
