//! More knowledge at the transmitter never hurts, and each covariance gives the rate claimed for it.

use approx::assert_relative_eq;
use fadekit_core_math::{
    Complex64, Draws, GaussianMatrix, Mat, MatrixBatch, MatrixGaussian, RandomMatrix, Realisations,
    Stream, linalg,
};
use fadekit_info_theory::*;

fn model(case: usize) -> (MatrixGaussian, [Mat<Complex64>; 2]) {
    let n_rx = 1 + case % 4;
    let n_tx = 1 + case % 5;
    let mut stream = Stream::new(1, case as u64);
    let mut random = |rows, columns| Mat::from_fn(rows, columns, |_, _| stream.complex_normal());
    let ends =
        [n_rx, n_tx].map(|n| random(n, n)).map(|root| &root * root.adjoint() / root.nrows() as f64);
    let mean = random(n_rx, n_tx) * (case % 3) as f64;
    (MatrixGaussian::new(mean.as_ref(), ends[0].as_ref(), ends[1].as_ref()).unwrap(), ends)
}

fn mean_rate(batch: &MatrixBatch, covariance: &Mat<Complex64>, snr: f64) -> f64 {
    let root = linalg::hermitian_sqrt(covariance.as_ref()).unwrap();
    assert_relative_eq!(
        linalg::trace(covariance.as_ref()),
        root.nrows() as f64,
        max_relative = 1e-9
    );
    batch.iter().map(|h| mutual_information((h * &root).as_ref(), snr).unwrap()).sum::<f64>()
        / batch.count() as f64
}

#[test]
fn equal_power_is_below_statistical_knowledge_is_below_water_filling() {
    for case in 0..40 {
        let batch = model(case).0.draw_batch(Draws::new(300)).unwrap();
        let snr = 10f64.powi(case as i32 % 7 - 3);
        let channels = Realisations::stored(&batch);
        let best = statistical_capacity(channels, snr).unwrap();
        let equal = mutual_information_statistics(channels, &[snr], &[]).unwrap()[0].mean;
        let filled = capacity_statistics(channels, &[snr], &[]).unwrap()[0].mean;
        assert!(
            equal <= best.rate * (1.0 + 1e-10) && best.rate <= filled * (1.0 + 1e-10),
            "case {case}"
        );
        assert_relative_eq!(
            mean_rate(&batch, &best.covariance, snr),
            best.rate,
            max_relative = 1e-9
        );

        // With one matrix, the statistics are the channel itself.
        let single = MatrixBatch::single(batch.get(0).unwrap()).unwrap();
        let known = capacity(batch.get(0).unwrap(), snr).unwrap();
        assert_relative_eq!(
            mean_rate(&single, &known.covariance, snr),
            known.rate,
            max_relative = 1e-9
        );
        assert_relative_eq!(
            statistical_capacity(Realisations::stored(&single), snr).unwrap().rate,
            known.rate,
            max_relative = 1e-6
        );
    }
}

#[test]
fn water_filling_handles_dry_channels_and_tiny_powers() {
    assert_eq!(water_filling(&[1.0, 4.0, 6.0, 3.0], 10.0).unwrap(), [5.0, 2.0, 0.0, 3.0]);
    assert_eq!(water_filling(&[f64::INFINITY, 1e9, 1e9], 1e-20).unwrap(), [0.0, 5e-21, 5e-21]);
    assert!(water_filling(&[], 1.0).is_err());
    assert!(water_filling(&[f64::NAN], 1.0).is_err());
    assert!(water_filling(&[1.0], -1.0).is_err());
    assert_eq!(capacity(Mat::zeros(2, 3).as_ref(), 10.0).unwrap().rate, 0.0);
}

#[test]
fn dead_antennas_are_left_out_of_the_best_subset() {
    for n_tx in [4, 10] {
        let mut stream = Stream::new(2, 0);
        let batch = MatrixBatch::from_fn(4000, (2, n_tx), |_, _, tx| {
            stream.complex_normal() * f64::from(tx % 2 == 1)
        })
        .unwrap();
        assert_eq!(
            outage_capacity(&batch, 10.0, 0.05).unwrap().antennas,
            Vec::from_iter((1..n_tx).step_by(2))
        );
    }
}

#[test]
fn the_fixed_beam_gain_of_a_kronecker_channel_is_the_product_of_its_ends() {
    let (channel, ends) = model(3);
    let gains = ends.map(|r| {
        linalg::eigenvalues("R", linalg::unit_correlation("R", r.as_ref()).unwrap().as_ref())
            .unwrap()[0]
    });
    let gain =
        statistical_beamforming_gain(channel.correlation().unwrap().as_ref(), channel.shape())
            .unwrap();
    assert_relative_eq!(gain, gains[0] * gains[1], max_relative = 1e-10);
}

#[test]
fn tones_count_as_blocks_of_one_large_matrix() {
    let batch = model(7).0.draw_batch(Draws::new(6)).unwrap();
    let (n_rx, n_tx) = batch.shape();
    let entry = |i: usize, k: usize| {
        if i / n_rx == k / n_tx {
            batch.get(3 + i / n_rx).unwrap()[(i % n_rx, k % n_tx)]
        } else {
            Complex64::ZERO
        }
    };
    let blocks = Mat::from_fn(3 * n_rx, 3 * n_tx, entry);
    assert_relative_eq!(
        wideband_mutual_information(&batch, 3, 2.0).unwrap()[1],
        mutual_information(blocks.as_ref(), 6.0).unwrap() / 3.0,
        max_relative = 1e-12
    );
    assert_relative_eq!(
        wideband_capacity(&batch, 3, 2.0).unwrap()[1],
        capacity(blocks.as_ref(), 6.0).unwrap().rate / 3.0,
        max_relative = 1e-12
    );
    assert!(wideband_mutual_information(&batch, 4, 2.0).is_err());
}
