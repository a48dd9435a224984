//! The best model is the true one, though neighbouring tones are alike.

use fadekit_core_math::{Complex64, Mat, RandomMatrix, Stream};
use fadekit_estimation::mimo::Ensemble;
use fadekit_mimo_models::{FullCorrelation, Iid, VirtualChannel, Weichselberger};

use crate::scenes::*;

const SHAPE: (usize, usize) = (4, 3);

/// One of each kind, with random parameters.
fn truths(seed: u64) -> [(&'static str, Box<dyn RandomMatrix>); 5] {
    let (n_rx, n_tx) = SHAPE;
    let mut stream = Stream::new(seed, 1 << 40);
    let mut gaussian =
        |rows, columns| Mat::<Complex64>::from_fn(rows, columns, |_, _| stream.complex_normal());
    let rx = gaussian(n_rx, n_rx).qr().compute_Q();
    let tx = gaussian(n_tx, n_tx).qr().compute_Q();
    let root = gaussian(n_rx * n_tx, n_rx * n_tx);
    let gains = gaussian(n_rx, n_tx);
    let coupling = Mat::from_fn(n_rx, n_tx, |i, k| 0.01 + gains[(i, k)].norm_sqr().powi(2));
    [
        ("iid", Box::new(Iid::new(n_rx, n_tx).unwrap())),
        ("kronecker", Box::new(kronecker(SHAPE, 0.9))),
        (
            "weichselberger",
            Box::new(Weichselberger::new(rx.as_ref(), coupling.as_ref(), tx.as_ref()).unwrap()),
        ),
        ("virtual", Box::new(VirtualChannel::new(coupling.as_ref()).unwrap())),
        (
            "full",
            Box::new(FullCorrelation::new(n_rx, n_tx, (&root * root.adjoint()).as_ref()).unwrap()),
        ),
    ]
}

#[test]
fn the_true_model_is_best_nine_times_in_ten() {
    let mut misses = Vec::new();
    let mut bic_misses = 0;
    for seed in 0..20 {
        for (name, model) in truths(seed) {
            let ensemble = Ensemble::on_grid(wideband(&*model, 40, 64, seed), grid(1, 64)).unwrap();
            let found = validated(&ensemble, 10);
            let best = found.models[found.best].model.name();
            misses.extend((best != name).then_some((name, best)));
            bic_misses += usize::from(found.models[0].model.name() != name);
        }
    }
    for (name, _) in truths(0) {
        assert!(misses.iter().filter(|(truth, _)| *truth == name).count() <= 2, "{misses:?}");
    }
    // The data do break the assumption of independence.
    assert!(bic_misses > 30, "{bic_misses}");
}

#[test]
fn repeated_sweeps_do_not_make_a_larger_model_look_better() {
    let model = kronecker(SHAPE, 0.8);
    for seed in 0..5 {
        let sweeps = repeated(&drifting(&model, 300, 0.5, seed), 300, 20);
        let found =
            validated(&Ensemble::on_grid(with_noise(&sweeps, 40.0), grid(20, 300)).unwrap(), 10);
        assert_eq!(found.models[found.best].model.name(), "kronecker");
    }
}

#[test]
fn of_models_that_coincide_the_first_is_best() {
    let found = validated(&Ensemble::new(draws(&kronecker((4, 1), 0.9), 2000, 0)).unwrap(), 10);
    assert_eq!(found.models[found.best].model.name(), "kronecker");
}
