//! The one test that needs the example model, which only this build registers.

use fadekit_core_math::{Draws, RandomMatrix};

use crate::Model;
use crate::options::{ModelParameters, ValidateOptions};

#[test]
fn one_line_of_the_registry_reaches_names_files_and_validation() {
    assert!(Model::name_list().ends_with(", constant"));
    let size = ModelParameters { rx: Some(4), tx: Some(2), ..Default::default() };
    let parameters = ModelParameters { rx_corr: Some(0.6.into()), ..size };
    let matrices = Model::named("constant", &parameters).unwrap().draw_batch(Draws::new(5000));

    let folder = tempfile::tempdir().unwrap();
    let save_models = Some(folder.path().into());
    let options = ValidateOptions { draws: Some(1000), save_models, ..Default::default() };
    let validation = crate::validate(matrices.unwrap(), &options).unwrap();
    // Others are as true, but pay for more parameters.
    assert_eq!([&validation.ranking[0], &validation.best], ["constant"; 2]);

    let saved = Model::load(folder.path().join("constant.toml")).unwrap();
    let draws = Draws::new(20_000).with_seed(1);
    let correlation = saved.draw_batch(draws).unwrap().rx_correlation().unwrap();
    // 10,000 columns were fitted and 40,000 drawn, so the standard error is below 0.01.
    assert!((correlation[(3, 0)].re / correlation[(0, 0)].re - 0.6).abs() < 0.03);
}
