//! Options as they are stored, and with values that are no numbers.

use fadekit::core_math::{Complex64, Stream};
use fadekit::options::*;
use fadekit::{Data, ErrorKind, Model};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::support::{Folder, json, kronecker, matrices};

/// The dotted name of each field, within the nested options too.
fn fields(prefix: &str, options: &Value) -> Vec<String> {
    let mut names = Vec::new();
    for (name, value) in options.as_object().unwrap() {
        match value {
            Value::Object(_) => names.extend(fields(&format!("{prefix}{name}."), value)),
            _ => names.push(format!("{prefix}{name}")),
        }
    }
    names
}

/// Checks how the options of a `job` are stored. Then it puts NaN and infinities into each field
/// of the `valid` options that holds numbers, which the job must refuse as bad usage.
fn check<Options, Found>(valid: &str, job: impl Fn(&Options) -> fadekit::Result<Found>)
where
    Options: Default + Serialize + DeserializeOwned,
{
    let defaults = json(Options::default());
    assert_eq!(json(serde_json::from_str::<Options>("{}").unwrap()), defaults);
    assert_eq!(json(serde_json::from_value::<Options>(defaults.clone()).unwrap()), defaults);
    assert!(serde_json::from_str::<Options>(r#"{"misspelt": 1}"#).is_err());
    if let Err(error) = job(&toml::from_str(valid).unwrap()) {
        panic!("{valid}: {error}");
    }

    let mut numeric = 0;
    for field in fields("", &defaults) {
        let others = valid.lines().filter(|line| !line.starts_with(&format!("{field} =")));
        let others = Vec::from_iter(others).join("\n");
        for value in ["nan", "inf", "-inf", "[nan]", "[1, inf]"] {
            let text = format!("{others}\n{field} = {value}");
            let Ok(options) = toml::from_str::<Options>(&text) else { continue };
            numeric += 1;
            let Err(error) = job(&options) else { panic!("{field} = {value} is taken") };
            let flag = format!("--{}", field.rsplit('.').next().unwrap().replace('_', "-"));
            let is_named = error.to_string().contains(&flag);
            assert!(error.kind() == ErrorKind::Usage && is_named, "{field} = {value}: {error}");
        }
    }
    assert!(numeric > 0 || valid.is_empty(), "{valid}");
}

#[test]
fn of_the_jobs_on_matrices_and_records() {
    let batch = || matrices(200);
    check("draws = 100", |options: &ValidateOptions| fadekit::validate(batch(), options));
    check("outage = [0.5]", |options: &CapacityOptions| fadekit::capacity(batch(), options));
    check("array.axes = 'time,rx,tx'", |options: &StatsOptions| fadekit::stats(batch(), options));
    check("", |options: &FitFadingOptions| fadekit::fit_fading(matrices(10), options));
}

#[test]
fn of_models() {
    check("rx = 2\ntx = 2", |parameters: &ModelParameters| Model::named("iid", parameters));
    check("model = 'free-space'\nsite.carrier_hz = 1e9", PathLossParameters::build);
}

#[test]
fn of_the_jobs_on_path_loss() {
    let folder = Folder::new();
    let table = folder.write("drive.csv", "d,loss\n10,60\n30,75\n100,88\n300,104\n");
    let model =
        "path_loss.model = 'log-distance'\npath_loss.exponent = [3]\npath_loss.intercept_db = 40";
    check(&format!("distance_m = [10]\n{model}"), fadekit::path_loss);
    check(&format!("sigma_db = 8\nedge_reliability = 0.9\n{model}"), fadekit::coverage);
    check("columns.distance = 'd'\ncolumns.loss = 'loss'", |options| {
        fadekit::fit_path_loss(&table, options)
    });
    check("", |options| fadekit::inspect(&table, options));
}

#[test]
fn of_the_generators() {
    let folder = Folder::new();
    let sounder = folder.sounder();
    let model = Model::named("cdl-d", &Default::default()).unwrap();
    let gains = folder.path("gains.npy");
    let out = folder.path("out.npy");
    check("draws = 2", |options| fadekit::generate_channel(&kronecker(), &out, options));
    check("snapshots = 2", |options| fadekit::generate_sounding(&model, &sounder, &out, options));
    let map = "sigma_db = 8\ncorrelation_m = 50\ncell_m = 10\nsize = [4, 4]";
    check(map, |options| fadekit::generate_shadowing(&out, options));
    let fading = "doppler_hz = 10\nsample_rate_hz = 100\nsamples = 100";
    check(fading, |options| fadekit::generate_fading(&gains, options));
    check("sample_rate_hz = 1e6", |options| fadekit::apply(&gains, &out, &model, options));
}

#[test]
fn of_the_estimators() {
    let folder = Folder::new();
    let sounder = folder.sounder();
    let mut values = vec![Complex64::ZERO; 20 * 16 * 4];
    Stream::new(0, 0).fill_complex_normal(&mut values);
    let noise = || Data::Values { shape: vec![20, 16, 4, 1], values: values.clone() };
    check("paths = 1", |options| fadekit::estimate_paths(noise(), &sounder, options));
    check("max_fade = 2", |options| fadekit::estimate_tracks(noise(), &sounder, options));
    check("max_clusters = 1", |options| fadekit::estimate_clusters(noise(), &sounder, options));
}

#[test]
fn a_choice_is_stored_under_its_name() {
    fn names_agree<T: Choice + Serialize>() {
        for value in T::ALL {
            assert_eq!(json(value), value.name());
            assert!(value.meaning().starts_with(|c: char| c.is_alphanumeric()));
        }
    }
    names_agree::<Spectrum>();
    names_agree::<CorrelationLevel>();
    names_agree::<Method>();
    assert_eq!(json(Method::JakesClassic), "jakes-classic");
}
