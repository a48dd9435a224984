//! The cluster estimator.

use fadekit_core_math::{Complex64, Mat, MatrixBatch, Result, check};
use fadekit_mimo_models::{Dimension, Dispersion, Sounder};

use super::bartlett::bartlett;
use super::estimate::ClusterEstimate;
use super::options::ClusterOptions;
use super::results::results;
use super::revision::Settled;
use super::selection::Selection;
use super::weighting::Weighted;
use crate::sounding::layout;
use crate::sounding::modes::Modes;
use crate::sounding::parameters::End;

/// The scatter of fewer gives no usable standard errors.
const LEAST_SNAPSHOTS: usize = 10;
/// More would leave each too few rays.
const MOST_CLUSTERS: f64 = 16.0;

/// Fits Σ P_d f_d and white noise to the covariance of independent snapshots, f_d being a
/// [`ClusterDensity`](fadekit_mimo_models::ClusterDensity) over all dimensions that the sounder shows.
///
/// It minimises ‖W^½(R̂ − R)W^½‖² (Ottersten, Stoica and Roy), where W is the Kronecker product of the loaded inverse
/// covariances of each array, the tones and the cycles. A cluster is added while that brings more than chance would.
///
/// ```
/// use fadekit_core_math::Stream;
/// use fadekit_estimation::clusters::{ClusterEstimator, ClusterOptions};
/// use fadekit_mimo_models::{Cluster, ClusterDensity, ClusterSpectrum, Dimension, Link, Sounder};
///
/// let link = Link::half_wave(8, 1)?;
/// let aoa = Dimension::ArrivalAzimuth;
/// let truth = ClusterSpectrum::new(link.clone(), vec![Cluster::new(ClusterDensity::von_mises(aoa, 0.3, 100.0)?, 1.0)])?;
/// let sounder = Sounder::new(link, &[0.0])?;
/// let mut snapshots = Vec::new();
/// for k in 0..500 {
///     snapshots.push(sounder.measure(&truth.draw_paths(&mut Stream::new(0, k)))?);
/// }
/// let found = ClusterEstimator::new(sounder, ClusterOptions::default())?.estimate_clusters(&snapshots, |_| ())?;
/// assert!((found.clusters[0].cluster.density.moments().spread(aoa) - 0.1).abs() < 0.01);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone)]
pub struct ClusterEstimator {
    modes: Modes,
    options: ClusterOptions,
}

fadekit_core_math::opaque_debug!(ClusterEstimator);

impl ClusterEstimator {
    /// For a `sounder` with up to 4096 tones and cycles.
    pub fn new(sounder: Sounder, options: ClusterOptions) -> Result<Self> {
        let most = options.clusters.unwrap_or(options.max_clusters);
        check::within("the number of clusters", most as f64, 1.0, MOST_CLUSTERS)?;
        check::within("the dynamic range in dB", options.dynamic_range_db, 0.0, 60.0)?;
        Ok(Self { modes: Modes::new(sounder, options.elevation)?, options })
    }

    /// Those that the sounder shows.
    pub fn dimensions(&self) -> Vec<Dimension> {
        self.modes.signal.free.iter().map(|parameter| parameter.dimension()).collect()
    }

    /// Whether the receiver, and the transmitter, has grating lobes: azimuths on one side that look alike.
    pub fn ambiguous(&self) -> [bool; 2] {
        End::BOTH.map(|end| self.modes.signal.aperture(end).ambiguous)
    }

    /// The least and the greatest delay that is searched.
    pub fn delay_range(&self) -> (f64, f64) {
        self.modes.tones.delay_range()
    }

    /// From 10 or more `snapshots`, each as for
    /// [`Sage::estimate_paths`](crate::paths::Sage::estimate_paths). `progress` is told the number
    /// of clusters each time that it grows. [`ClusterEstimator`] has an example.
    pub fn estimate_clusters(
        &self,
        snapshots: &[MatrixBatch],
        progress: impl FnMut(usize),
    ) -> Result<ClusterEstimate> {
        let entries = layout::entries_of_each(&self.modes.signal.sounder, snapshots)?;
        self.clusters_in_entries(&entries, progress)
    }

    /// [`estimate_clusters`](Self::estimate_clusters) from the entries of one snapshot after
    /// another, of which only the number is checked.
    #[deprecated(note = "use `estimate_clusters`, which checks the shape of the data")]
    pub fn estimate(
        &self,
        snapshots: &[Complex64],
        progress: impl FnMut(usize),
    ) -> Result<ClusterEstimate> {
        let entries = layout::split(&self.modes.signal.sounder, snapshots)?;
        self.clusters_in_entries(&entries, progress)
    }

    fn clusters_in_entries(
        &self,
        snapshots: &[&[Complex64]],
        progress: impl FnMut(usize),
    ) -> Result<ClusterEstimate> {
        let (modes, stack, cleaning) = self.modes.read(snapshots, LEAST_SNAPSHOTS)?;
        let selection = Selection::new(&modes.signal, &stack, self.options)?;
        let data = Weighted::new(modes, stack)?;
        let Settled { mixture, converged } = selection.fit(&data, progress)?;
        let independent_snapshots = data.plain.independent(mixture.noise);
        let at_cluster_limit = selection.is_at_limit(&mixture);
        let (clusters, noise_power) = results(&data, mixture, cleaning.rms * cleaning.rms)?;
        Ok(ClusterEstimate {
            clusters,
            noise_power,
            independent_snapshots,
            dropped_snapshots: cleaning.dropped_snapshots,
            dropped_tones: self.modes.tones.count() - cleaning.kept_tones.len(),
            converged,
            at_cluster_limit,
        })
    }

    /// Bartlett's spectrum of the `snapshots`, with a row for each value of the first of the `axes` and a column for each
    /// of the second; up to 4096 each. The two must not belong to one array. The beams point at the centre of
    /// `around` in their other angle; the rest is averaged over. A path of unit gain between isotropic elements peaks at 1.
    ///
    /// Each snapshot is as for [`Sage::estimate_paths`](crate::paths::Sage::estimate_paths).
    ///
    /// ```
    /// use fadekit_core_math::MatrixBatch;
    /// use fadekit_estimation::clusters::{ClusterEstimator, ClusterOptions};
    /// use fadekit_mimo_models::{Dimension, Dispersion, Link, Sounder};
    ///
    /// let sounder = Sounder::new(Link::half_wave(4, 1)?, &[0.0, 1e6])?;
    /// let broadside = MatrixBatch::from_fn(2, (4, 1), |_, _, _| 1.0.into())?;
    /// let axes = [(Dimension::Delay, &[0.0][..]), (Dimension::ArrivalAzimuth, &[0.0, 0.5f64.asin()][..])];
    /// let estimator = ClusterEstimator::new(sounder, ClusterOptions::default())?;
    /// let powers = estimator.bartlett_spectrum(&[broadside], axes, &Dispersion::default())?;
    /// assert!((powers[(0, 0)] - 1.0).abs() < 1e-12 && powers[(0, 1)] < 1e-12);
    /// # Ok::<(), fadekit_core_math::Error>(())
    /// ```
    pub fn bartlett_spectrum(
        &self,
        snapshots: &[MatrixBatch],
        axes: [(Dimension, &[f64]); 2],
        around: &Dispersion,
    ) -> Result<Mat<f64>> {
        let entries = layout::entries_of_each(&self.modes.signal.sounder, snapshots)?;
        bartlett(&self.modes, &entries, axes, around)
    }

    /// [`bartlett_spectrum`](Self::bartlett_spectrum) of the entries of one snapshot after another,
    /// of which only the number is checked.
    #[deprecated(note = "use `bartlett_spectrum`, which checks the shape of the data")]
    pub fn bartlett(
        &self,
        snapshots: &[Complex64],
        axes: [(Dimension, &[f64]); 2],
        around: &Dispersion,
    ) -> Result<Mat<f64>> {
        let entries = layout::split(&self.modes.signal.sounder, snapshots)?;
        bartlett(&self.modes, &entries, axes, around)
    }
}
