//! Loads a saved model, and validates a .mat file. The README has the commands that make both.

use fadekit::{Model, options::ValidateOptions};

fn main() -> fadekit::Result<()> {
    let model = Model::load("models/weichselberger.toml")?;
    for point in &fadekit::capacity(&model, &Default::default())?.points {
        println!("{:.2} bit/s/Hz at {} dB", point.ergodic_mi, point.snr_db);
    }

    let mut options = ValidateOptions::default();
    options.array.axes = Some("sample,rx,tx".into());
    let validation = fadekit::validate("channels.mat", &options)?;
    for notice in &validation.notices {
        eprintln!("warning: {notice}");
    }
    println!("best first: {}", validation.ranking.join(", "));
    Ok(())
}
