//! Notices, progress, reports and files.

use std::sync::{Arc, Mutex};

use fadekit::core_math::Complex64;
use fadekit::options::CapacityOptions;
use fadekit::report::Block;
use fadekit::{Data, ErrorKind, Notice, NoticeCode, Observer};
use serde_json::json;

use crate::support::{Folder, json, kronecker, matrices, quick_validation};

#[derive(Default)]
struct Log {
    codes: Mutex<Vec<NoticeCode>>,
    progress: Mutex<Vec<(u64, Option<u64>)>>,
}

impl Observer for Log {
    fn notice(&self, notice: &Notice) {
        self.codes.lock().unwrap().push(notice.code);
    }

    fn progress(&self, _: &'static str, done: u64, total: Option<u64>) {
        self.progress.lock().unwrap().push((done, total));
    }
}

#[test]
fn clean_data_give_no_notice() {
    assert_eq!(fadekit::validate(matrices(2000), &quick_validation()).unwrap().notices, []);
    assert_eq!(fadekit::capacity(matrices(2000), &Default::default()).unwrap().notices, []);
}

#[test]
fn json_has_each_notice_with_its_code_and_as_a_warning() {
    let mut options = CapacityOptions::default();
    options.outage = vec![0.001];
    let outcome = fadekit::capacity(matrices(50), &options).unwrap();
    let message = &outcome.notices[0].message;
    let object = json(&outcome);
    assert_eq!(object["notices"], json!([{"code": "rare_outage", "message": message}]));
    assert_eq!(object["warnings"], json!([message]));
}

#[test]
fn an_observer_sees_progress_to_the_end() {
    let log = Arc::new(Log::default());
    let mut options = CapacityOptions::default();
    options.draws = Some(30_000);
    options.waterfilling = true;
    options.reporting.observer = Some(log.clone());
    fadekit::capacity(&kronecker(), &options).unwrap();
    let progress = log.progress.lock().unwrap();
    assert_eq!(progress[0], (0, Some(60_000)));
    assert_eq!(progress.iter().max(), Some(&(60_000, Some(60_000))));
}

#[test]
fn a_job_that_fails_has_told_its_notices_and_leaves_no_file() {
    let folder = Folder::new();
    let log = Arc::new(Log::default());
    let mut options = quick_validation();
    options.array.axes = Some("sample,rx,tx".into());
    options.reporting.observer = Some(log.clone());
    options.reporting.report = cfg!(feature = "report").then(|| folder.path("report.html"));
    let lost = Data::Values { shape: vec![10, 2, 2], values: vec![Complex64::from(f64::NAN); 40] };
    assert_eq!(fadekit::validate(lost, &options).unwrap_err().kind(), ErrorKind::Data);
    assert_eq!(*log.codes.lock().unwrap(), [NoticeCode::RealArray]);
    assert_eq!(folder.count(), 0);
}

#[test]
fn a_model_is_never_replaced_by_what_is_made_from_it() {
    let folder = Folder::new();
    let path = folder.write("model.csv", "delay_ns,aoa_deg,aod_deg,power_db\n0,10,20,0\n");
    let model = fadekit::Model::named(path.to_str().unwrap(), &Default::default()).unwrap();
    let error = fadekit::generate_channel(&model, &path, &Default::default()).unwrap_err();
    assert!(error.to_string().contains("both input and output"), "{error}");
}

#[test]
fn plots_come_on_request_and_change_no_figure() {
    let mut options = quick_validation();
    let plain = fadekit::validate(matrices(300), &options).unwrap();
    options.reporting.plots = true;
    let plotted = fadekit::validate(matrices(300), &options).unwrap();
    let has_plots = |blocks: &[Block]| blocks.iter().any(|block| matches!(block, Block::Plots(..)));
    assert!(has_plots(plotted.report.blocks()) && !has_plots(plain.report.blocks()));
    for (name, model) in &plain.models {
        assert!((plotted.models[name].mutual_information - model.mutual_information).abs() < 1e-12);
    }
}

#[test]
fn the_manual_explains_every_code() {
    // Serde lists the names of an enum in its complaint about another.
    let complaint = serde_json::from_str::<NoticeCode>(r#""?""#).unwrap_err().to_string();
    let codes = Vec::from_iter(complaint.split('`').skip(3).step_by(2));
    assert!(codes.contains(&"guessed_variable") && codes.contains(&"failed_assumption"));

    let page = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/notices.md");
    let page = std::fs::read_to_string(page).unwrap();
    let rows = page.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    let mut explained = Vec::from_iter(rows);
    let mut codes = codes;
    explained.sort_unstable();
    codes.sort_unstable();
    assert_eq!(explained, codes);
}
