//! Snapshots of the wrong shape are refused, and the forms that take slices agree with the rest.

use fadekit_core_math::{Complex64, MatrixBatch};
use fadekit_estimation::clusters::*;
use fadekit_estimation::paths::{Sage, SageOptions};
use fadekit_estimation::snapshot_with_gaps;
use fadekit_estimation::tracks::{Tracker, TrackerOptions};
use fadekit_mimo_models::*;

use crate::scenes::{rays, record, tones};

const AXES: [(Dimension, &[f64]); 2] =
    [(Dimension::Delay, &[8e-8]), (Dimension::ArrivalAzimuth, &[0.3])];

/// 3×2 antennas, 5 tones and 2 cycles.
fn sounder() -> Sounder {
    let sounder = Sounder::new(Link::half_wave(3, 2).unwrap(), &tones(5, 1e6)).unwrap();
    sounder.with_timing(Timing::new(2, 1e-3)).unwrap()
}

fn snapshots() -> Vec<MatrixBatch> {
    let source = Dispersion::default().with(Dimension::Delay, 8e-8, 5e-9).with(
        Dimension::ArrivalAzimuth,
        0.3,
        0.02,
    );
    record(&sounder(), 12, 0.01, 0, |_, stream| rays(&[(source, 1.0)], stream)).unwrap()
}

fn sage() -> Sage {
    Sage::new(sounder(), SageOptions::default()).unwrap()
}

fn tracker() -> Tracker {
    Tracker::new(sounder(), 0.1, TrackerOptions::default()).unwrap()
}

fn clusters() -> ClusterEstimator {
    let mut options = ClusterOptions::default();
    options.clusters = Some(1);
    ClusterEstimator::new(sounder(), options).unwrap()
}

fn sources() -> DistributedSage {
    DistributedSage::new(sounder(), TaylorModel::Derivative).unwrap()
}

#[test]
fn every_estimator_names_both_shapes_and_says_what_looks_transposed() {
    let swapped = "; it looks transposed, with the receive and the transmit elements swapped";
    let permuted = "; it has the right number of values, so its axes look transposed";
    for (count, shape, hint) in [
        (10, (2, 3), swapped),
        (3, (10, 2), permuted),
        (10, (6, 1), permuted),
        (5, (3, 2), ""),
        (20, (3, 2), ""),
        (10, (3, 3), ""),
    ] {
        let wrong = MatrixBatch::from_fn(count, shape, |_, _, _| Complex64::ONE).unwrap();
        let fault = format!(
            "is a batch of {count} × ({}×{}), but the sounder records 10 × (3×2), \
             an n_rx×n_tx matrix for each cycle and tone{hint}",
            shape.0, shape.1
        );
        for error in [
            sage().estimate_paths(&wrong).unwrap_err(),
            sage().power_delay_profile(&wrong).unwrap_err(),
            tracker().push_snapshot(&wrong).unwrap_err(),
            snapshot_with_gaps(&sounder(), shape, wrong.entries().to_vec()).unwrap_err(),
        ] {
            assert_eq!(error.to_string(), format!("the snapshot {fault}"));
        }
        let mut all = snapshots();
        all[7] = wrong;
        for error in [
            clusters().estimate_clusters(&all, |_| ()).unwrap_err(),
            clusters().bartlett_spectrum(&all, AXES, &Dispersion::default()).unwrap_err(),
            sources().estimate_sources(&all, 1).unwrap_err(),
        ] {
            assert_eq!(error.to_string(), format!("snapshot 7, counted from 0, {fault}"));
        }
    }
}

#[test]
#[allow(deprecated)]
fn slices_give_the_same_results_even_with_nan() {
    let mut slices = Vec::from_iter(snapshots().iter().map(|each| each.entries().to_vec()));
    // One antenna pair on tone 2 of the second cycle.
    slices[0][44] = f64::NAN.into();
    let shaped = Vec::from_iter(
        slices.iter().map(|each| snapshot_with_gaps(&sounder(), (3, 2), each.clone()).unwrap()),
    );

    let estimate = sage().estimate_paths(&shaped[0]).unwrap();
    assert_eq!(estimate.dropped_tones, 1);
    assert_eq!(sage().estimate(&slices[0]).unwrap(), estimate);
    let profile = sage().power_delay_profile(&shaped[1]).unwrap();
    assert_eq!(sage().delay_profile(&slices[1]).unwrap(), profile);

    let mut of_slices = tracker();
    let mut of_batches = tracker();
    for (slice, snapshot) in slices.iter().zip(&shaped) {
        of_slices.push(slice).unwrap();
        of_batches.push_snapshot(snapshot).unwrap();
    }
    let tracks = of_batches.finish().unwrap();
    assert!(!tracks.is_empty());
    assert_eq!(of_slices.finish().unwrap(), tracks);

    let all = slices.concat();
    let old = clusters().estimate(&all, |_| ()).unwrap();
    let new = clusters().estimate_clusters(&shaped, |_| ()).unwrap();
    assert_eq!([old.dropped_snapshots, new.dropped_snapshots], [1, 1]);
    assert_eq!(old.clusters[0].power, new.clusters[0].power);
    let around = Dispersion::default();
    let spectrum = clusters().bartlett_spectrum(&shaped, AXES, &around).unwrap();
    assert_eq!(clusters().bartlett(&all, AXES, &around).unwrap(), spectrum);
    assert_eq!(
        sources().estimate(&all, 1).unwrap(),
        sources().estimate_sources(&shaped, 1).unwrap()
    );

    let short = sage().estimate(&slices[1][1..]).unwrap_err();
    assert!(short.to_string().contains("is 59, but must be 60"), "{short}");
    let ragged = clusters().estimate(&all[1..], |_| ()).unwrap_err();
    assert!(ragged.to_string().contains("is 719, but must be a multiple of 60"), "{ragged}");
}
