//! Figures without the full correlation matrix are those with it.

use approx::assert_relative_eq;
use fadekit_core_math::linalg::eigenvalues;
use fadekit_estimation::Fit;
use fadekit_estimation::mimo::{
    AnalyticalModel, Ensemble, ValidationOptions, correlation_matrix_distance, diversity_measure,
    validate_models,
};
use fadekit_mimo_models::{Kronecker, VirtualChannel, Weichselberger};

use crate::scenes::*;

#[test]
fn diversity_distance_and_eigenvalues_agree_with_their_definitions() {
    // Fewer matrices than entries, and then over 1024 of both, each way round.
    for (shape, count) in [((24, 12), 150), ((43, 24), 1030), ((43, 24), 1040)] {
        let batch = normalised(draws(&kronecker(shape, 0.7), count, 0));
        let correlation = batch.correlation().unwrap();
        let ensemble = Ensemble::new(batch).unwrap();
        assert!(!ensemble.supports_full_model());
        let kronecker = Kronecker::fit(&ensemble).unwrap();
        let eigenmodes = Weichselberger::fit(&ensemble).unwrap();
        let beams = VirtualChannel::fit(&ensemble).unwrap();
        let fits = vec![
            (AnalyticalModel::Kronecker(kronecker.model), kronecker.goodness),
            (AnalyticalModel::Weichselberger(eigenmodes.model), eigenmodes.goodness),
            (AnalyticalModel::Virtual(beams.model), beams.goodness),
        ];
        let mut options = ValidationOptions::default();
        options.draws.count = 10;
        let found = validate_models(&ensemble, fits, &options).unwrap();

        let diversity = diversity_measure(correlation.as_ref()).unwrap();
        if count > 1024 {
            // In single precision.
            assert_relative_eq!(found.measured.diversity, diversity, max_relative = 1e-6);
            assert_eq!(found.measured.eigenvalues, []);
            continue;
        }
        assert_relative_eq!(found.measured.diversity, diversity, max_relative = 1e-10);
        let expected = eigenvalues("R", correlation.as_ref()).unwrap();
        assert_relative_eq!(found.measured.eigenvalues[..], expected[..], epsilon = 1e-10);
        for score in &found.models {
            let own = score.model.as_matrix().correlation().unwrap();
            let distance = correlation_matrix_distance(own.as_ref(), correlation.as_ref()).unwrap();
            assert_relative_eq!(score.cmd, distance, max_relative = 1e-10);
            let diversity = diversity_measure(own.as_ref()).unwrap();
            assert_relative_eq!(score.figures.diversity, diversity, max_relative = 1e-10);
        }
    }
}

#[test]
fn an_array_beyond_any_full_correlation_is_validated() {
    let batch = draws(&kronecker((140, 30), 0.7), 280, 0);
    let truth = mean_rate(&batch);
    let ensemble = Ensemble::new(batch).unwrap();
    let found = validated(&ensemble, 100);
    let best = &found.models[found.best];
    assert_eq!(
        (best.model.name(), found.models.len(), found.has_full_model),
        ("kronecker", 4, false)
    );
    assert_relative_eq!(best.figures.mutual_information.mean, truth, max_relative = 0.005);
    assert_eq!(ensemble.correlation().nrows(), 0);
}
