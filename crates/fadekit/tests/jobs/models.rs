//! Models from fits, files and users' own code.

use fadekit::core_math::{Complex64, Draws, Mat, RandomMatrix, Stream};
use fadekit::options::{
    CapacityOptions, GenerateChannelOptions, GenerateSoundingOptions, ModelParameters,
};
use fadekit::{ErrorKind, Model, NoticeCode, SounderFile};

use crate::support::{Folder, kronecker, matrices, quick_validation};

#[test]
fn every_saved_fit_loads_and_has_the_rate_that_was_reported() {
    let folder = Folder::new();
    let mut options = quick_validation();
    options.save_models = Some(folder.path("models"));
    let validation = fadekit::validate(matrices(1000), &options).unwrap();
    assert_eq!(validation.models.len(), 5);

    let mut same_draws = CapacityOptions::default();
    same_draws.draws = options.draws;
    same_draws.snr_db = vec![options.snr_db];
    for (name, scored) in &validation.models {
        let loaded = Model::load(folder.path(&format!("models/{name}.toml"))).unwrap();
        let rate = fadekit::capacity(&loaded, &same_draws).unwrap().points[0].ergodic_mi;
        assert!((rate - scored.mutual_information).abs() < 1e-9, "{name}: {rate}");
        let in_memory = validation.model(name).unwrap();
        assert_eq!(loaded.draw_batch(Draws::new(3)), in_memory.draw_batch(Draws::new(3)));
    }
    assert_eq!(validation.model("keyhole").unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn named_models_are_saved_whole_into_any_folder() {
    let folder = Folder::new();
    let paths =
        folder.write("paths.csv", "delay_ns,aoa_deg,aod_deg,power_db\n0,10,20,0\n50,-40,5,-3");
    std::fs::create_dir(folder.path("elsewhere")).unwrap();
    let saved = folder.path("elsewhere/model.toml");
    let mut parameters = ModelParameters::default();
    parameters.rx = Some(3);
    parameters.tx = Some(2);
    parameters.doppler_hz = Some(30.0);
    let names =
        ["iid", "keyhole", "saleh-valenzuela", "zwick", "tgn-d", "cdl-c", "tdl-a", "lte-eva"];
    for name in names.into_iter().chain(paths.to_str()) {
        let model = Model::named(name, &parameters).unwrap();
        model.save(&saved).unwrap();
        let later_response = |model: &Model| {
            let mut channel = model.wideband().unwrap().start(1e7, &mut Stream::new(1, 2)).unwrap();
            channel.frequency_response(100_000, &[-1e6, 2e6]).unwrap()
        };
        assert_eq!(later_response(&Model::load(&saved).unwrap()), later_response(&model), "{name}");
    }
}

#[test]
fn a_profile_is_a_name_in_any_letter_case_and_no_file() {
    let folder = Folder::new();
    let path = folder.write("model.toml", "format = 1\nkind = 'delay-line'\nprofile = 'TDL-A'");
    let named = Model::named("tdl-a", &Default::default()).unwrap();
    assert_eq!(
        Model::load(path).unwrap().draw_batch(Draws::new(3)),
        named.draw_batch(Draws::new(3))
    );
}

/// One antenna at each end, with a gain of 2 that never fades.
#[derive(Debug)]
struct Amplifier;

impl RandomMatrix for Amplifier {
    fn shape(&self) -> (usize, usize) {
        (1, 1)
    }

    fn draw(&self, _: &mut Stream) -> Mat<Complex64> {
        Mat::full(1, 1, 2.0.into())
    }
}

#[test]
fn a_users_own_model_is_taken_by_the_jobs() {
    let model = Model::from_flat("amplifier", Amplifier);
    let mut options = CapacityOptions::default();
    options.draws = Some(10);
    options.snr_db = vec![0.0];
    let rates = fadekit::capacity(&model, &options).unwrap();
    assert!((rates.points[0].ergodic_mi - 5f64.log2()).abs() < 1e-12);
    assert_eq!(rates.notices[0].code, NoticeCode::ModelGain);
    assert_eq!(model.save(Folder::new().path("model.toml")).unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn a_sounder_replaces_a_models_arrays_or_refuses_its_size() {
    let folder = Folder::new();
    let sounder = folder.sounder();
    let record = |model: &Model, name: &str| {
        let options = GenerateSoundingOptions::default();
        fadekit::generate_sounding(model, &sounder, folder.path(name), &options)?;
        fadekit::Result::Ok(std::fs::read(folder.path(name)).unwrap())
    };
    let plain = ModelParameters::default();
    let with_one_antenna = Model::named("cdl-b", &plain).unwrap();
    let on_sounder = Model::on_sounder("cdl-b", &plain, &sounder).unwrap();
    assert_eq!(record(&with_one_antenna, "a.npy").unwrap(), record(&on_sounder, "b.npy").unwrap());

    record(&kronecker(), "c.npy").unwrap_err();
    assert!(!folder.path("c.npy").exists());
}

#[test]
fn a_model_keeps_what_it_read_and_takes_the_sounder_that_it_is_given() {
    let folder = Folder::new();
    let table = "delay_ns,aoa_deg,aod_deg,power_db\n120,25,0,0\n";
    let paths = folder.write("paths.csv", table);
    let sounder = |spacing: f64| {
        let text = format!(
            "format = 1\ncarrier_hz = 5e9\nfrequencies = {{ spacing_hz = 1e6, tones = 16 }}\n\
             rx = {{ elements = 8, spacing_wavelengths = {spacing} }}"
        );
        SounderFile::load(folder.write("sounder.toml", text)).unwrap()
    };
    let name = paths.to_str().unwrap();
    let plain = Model::named(name, &Default::default()).unwrap();
    assert!(plain.save(&paths).unwrap_err().to_string().contains("never replaced"));
    let model = Model::on_sounder(name, &Default::default(), &sounder(0.5)).unwrap();
    assert_eq!(model.save(folder.path("model.toml")).unwrap_err().kind(), ErrorKind::Usage);

    // Both files change under the model.
    folder.write("paths.csv", table.replace("120,25", "300,-40"));
    let narrower = sounder(0.25);
    let data = folder.path("data.npy");
    fadekit::generate_sounding(&model, &narrower, &data, &Default::default()).unwrap();
    let found = fadekit::estimate_paths(&data, &narrower, &Default::default()).unwrap();
    assert!((found.snapshots[0].paths[0].at.aoa_deg.unwrap() - 25.0).abs() < 1e-3);
}

/// Rayleigh fading of this shape behind 8 dB of shadowing, which raises the mean power by 7.4 dB.
struct Shadowed(usize, usize);

impl RandomMatrix for Shadowed {
    fn shape(&self) -> (usize, usize) {
        (self.0, self.1)
    }

    fn draw(&self, stream: &mut Stream) -> Mat<Complex64> {
        let amplitude = 10f64.powf(8.0 * stream.normal() / 20.0);
        Mat::from_fn(self.0, self.1, |_, _| amplitude * stream.complex_normal())
    }
}

#[test]
fn a_users_own_model_has_its_gain_size_and_motion_checked() {
    let mut options = CapacityOptions::default();
    options.draws = Some(10);
    let model = Model::from_flat("shadowed", Shadowed(2, 2));
    assert_eq!(fadekit::capacity(&model, &options).unwrap().notices[0].code, NoticeCode::ModelGain);

    let folder = Folder::new();
    let mut over_time = GenerateChannelOptions::default();
    over_time.time_step_s = Some(1e-3);
    over_time.times = Some(3);
    let generate =
        |model: &Model| fadekit::generate_channel(model, folder.path("h.npy"), &over_time);
    assert_eq!(generate(&model).unwrap().notices[0].code, NoticeCode::StaticChannel);
    assert_eq!(generate(&Model::named("tgn-b", &Default::default()).unwrap()).unwrap().notices, []);
    for rx in [0, usize::MAX] {
        let model = Model::from_flat("odd", Shadowed(rx, 2));
        assert!(generate(&model).unwrap_err().to_string().contains("antennas"));
        assert!(fadekit::capacity(&model, &options).unwrap_err().to_string().contains("antennas"));
    }
}

#[test]
fn models_and_outcomes_cross_threads() {
    let model = kronecker();
    let rate = |model: &Model| {
        let mut options = CapacityOptions::default();
        options.draws = Some(100);
        fadekit::capacity(model, &options).unwrap()
    };
    let from_thread = std::thread::scope(|scope| scope.spawn(|| rate(&model)).join().unwrap());
    assert_eq!(from_thread.points[0].ergodic_mi, rate(&model).points[0].ergodic_mi);
}
