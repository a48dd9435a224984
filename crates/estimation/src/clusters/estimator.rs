//! The cluster estimator: how many there are, and the spectrum that it is shown beside.

use fadekit_core_math::{Complex64, Error, Mat, MatrixBatch, Result, check, db_to_power, parallel};
use fadekit_mimo_models::{Dimension, Dispersion, Sounder};

use super::ClusterEstimate;
use super::estimate::results;
use super::matching::{extended, merged, settle};
use super::mixture::Mixture;
use super::weighting::Weighted;
use crate::mean;
use crate::sounding::layout;
use crate::sounding::modes::{Beams, MODE, Modes, covariance_within, spectrum};

const LEAST_SNAPSHOTS: usize = 10;
/// More snapshots than this would show the error of the rays, and any flaw in a cluster's shape, as further clusters.
const CREDIBLE_SNAPSHOTS: usize = 200;
/// Rounds of the fit before a new cluster is first judged, and at most.
const TRIAL: usize = 2;
const ROUNDS: usize = 24;

/// The choices of a [`ClusterEstimator`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize), serde(default))]
pub struct ClusterOptions {
    /// The number of clusters, up to 16; by default it comes from the data.
    pub clusters: Option<usize>,
    /// The most that may then be found, up to 16; by default 8.
    pub max_clusters: usize,
    /// The search ends at a cluster this far below the strongest, from 0 to 60; by default 25.
    pub dynamic_range_db: f64,
    /// Whether to estimate zenith angles, as for [`Sage`](crate::paths::SageOptions::elevation).
    pub elevation: Option<bool>,
}

impl Default for ClusterOptions {
    fn default() -> Self {
        Self { clusters: None, max_clusters: 8, dynamic_range_db: 25.0, elevation: None }
    }
}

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
        check::within(
            "the number of clusters",
            options.clusters.unwrap_or(options.max_clusters) as f64,
            1.0,
            16.0,
        )?;
        check::within("the dynamic range in dB", options.dynamic_range_db, 0.0, 60.0)?;
        Ok(Self { modes: Modes::new(sounder, options.elevation)?, options })
    }

    /// Those that the sounder shows.
    pub fn dimensions(&self) -> Vec<Dimension> {
        self.modes.signal.free.iter().map(|&k| Dimension::ALL[k]).collect()
    }

    /// Whether the receiver, and the transmitter, has grating lobes: azimuths on one side that look alike.
    pub fn ambiguous(&self) -> [bool; 2] {
        self.modes.signal.ends.each_ref().map(|end| end.ambiguous)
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
        self.clusters_in_entries(
            &layout::entries_of_each(&self.modes.signal.sounder, snapshots)?,
            progress,
        )
    }

    /// [`estimate_clusters`](Self::estimate_clusters) from the entries of one snapshot after
    /// another, of which only the number is checked.
    #[deprecated(note = "use `estimate_clusters`, which checks the shape of the data")]
    pub fn estimate(
        &self,
        snapshots: &[Complex64],
        progress: impl FnMut(usize),
    ) -> Result<ClusterEstimate> {
        self.clusters_in_entries(&layout::split(&self.modes.signal.sounder, snapshots)?, progress)
    }

    fn clusters_in_entries(
        &self,
        snapshots: &[&[Complex64]],
        mut progress: impl FnMut(usize),
    ) -> Result<ClusterEstimate> {
        let (modes, stack, cleaning) = self.modes.read(snapshots, LEAST_SNAPSHOTS)?;
        let (count, fixed) = (modes.signal.free.len(), self.options.clusters.is_some());
        let parameters = count * (count + 3) / 2 + modes.signal.gains();
        // A mode of n entries has about 2n − 1 real correlations, if it is regular.
        let room = (stack.sizes.iter().fold(1usize, |all, size| all.saturating_mul(2 * size - 1))
            - 1)
            / parameters;
        check::at_most(
            "the number of clusters, for so small a sounder,",
            self.options.clusters.unwrap_or(1),
            room,
        )?;
        let most = self.options.clusters.unwrap_or(self.options.max_clusters).min(room);
        // The tail of χ² with a cluster's parameters, over all the places that were searched.
        let needed = 2.0 * (parameters as f64 + (stack.length() as f64).ln()) + 20.0;
        let data = Weighted::new(modes, stack)?;

        let (mut mixture, mut converged) = (Mixture::only_noise(&data), true);
        while mixture.components.len() < most && (fixed || converged) {
            let (trial, ratio) = extended(&data, &mixture)?;
            // Among few snapshots a cluster's own fading hides it from the other test, however far it stands out.
            let (count, evidence) = (data.data.count(), 2.0 * (ratio - 1.0 - ratio.ln()));
            let certain =
                fixed || count < CREDIBLE_SNAPSHOTS && count.min(10) as f64 * evidence > needed;
            let trial = settle(&data, trial, TRIAL)?.0;
            if !certain && significance(&data, &mixture, &trial) < needed / 2.0 {
                break;
            }
            let trial = settle(&data, trial, ROUNDS)?;
            let real = certain || significance(&data, &mixture, &trial.0) > needed;
            if !(fixed || real && self.in_range(&trial.0)) {
                break;
            }
            (mixture, converged) = trial;
            progress(mixture.components.len());
        }
        // An early cluster may have been caught on one half of a wide one.
        while !fixed && let Some(fewer) = merged(&data, &mixture)? {
            let fewer = settle(&data, fewer, ROUNDS)?;
            if significance(&data, &fewer.0, &mixture) > needed {
                break;
            }
            (mixture, converged) = fewer;
        }
        let scale = cleaning.rms * cleaning.rms;
        let (clusters, noise_power) = results(&data, &mixture, scale)?;
        Ok(ClusterEstimate {
            clusters,
            noise_power,
            independent_snapshots: data.plain.independent(mixture.noise),
            dropped_snapshots: cleaning.dropped_snapshots,
            dropped_tones: self.modes.sizes()[2] - cleaning.kept_tones.len(),
            converged,
            at_cluster_limit: !fixed && mixture.components.len() == most,
        })
    }

    fn in_range(&self, mixture: &Mixture) -> bool {
        let powers = mixture.components.iter().map(|own| own.powers.iter().sum::<f64>());
        powers.clone().fold(f64::INFINITY, f64::min) * db_to_power(self.options.dynamic_range_db)
            >= powers.fold(0.0, f64::max)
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
        self.spectrum_of_entries(
            &layout::entries_of_each(&self.modes.signal.sounder, snapshots)?,
            axes,
            around,
        )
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
        self.spectrum_of_entries(
            &layout::split(&self.modes.signal.sounder, snapshots)?,
            axes,
            around,
        )
    }

    fn spectrum_of_entries(
        &self,
        snapshots: &[&[Complex64]],
        axes: [(Dimension, &[f64]); 2],
        around: &Dispersion,
    ) -> Result<Mat<f64>> {
        let [own, other] = axes.map(|axis| MODE[axis.0 as usize]);
        if own == other {
            return Err(Error::Unavailable {
                name: "Bartlett's spectrum",
                cases: "two dimensions that do not belong to one array",
            });
        }
        let (modes, stack, cleaning) = self.modes.read(snapshots, 1)?;
        let centre = Dimension::ALL.map(|a| around.centre(a));
        for values in [axes[0].1, axes[1].1, &centre] {
            check::at_most("the number of values on an axis", values.len(), 4096)?;
            check::each("a place in the spectrum", values, |name, x| {
                check::within(name, x, -1e12, 1e12)
            })?;
        }
        let [rows, columns] = axes.map(|(a, values)| {
            Vec::from_iter(values.iter().map(|&value| {
                std::array::from_fn(|k| if k == a as usize { value } else { centre[k] })
            }))
        });
        let (received, scale) = (
            modes.signal.ends[0].polarisations.len(),
            cleaning.rms.powi(2) / stack.length() as f64,
        );
        // The polarisations of an end that is averaged over are all in the average already.
        let counts = |&gain: &usize| {
            [gain % received, gain / received]
                .iter()
                .enumerate()
                .all(|(end, &k)| k == 0 || [own, other].contains(&end))
        };
        let mut powers = Mat::zeros(rows.len(), columns.len());
        for gain in (0..modes.signal.gains()).filter(counts) {
            let across = modes.beams(other, &columns, gain);
            let lines = parallel::map(rows.len(), |row| {
                let mut beams = Beams::default();
                beams[own] = Some(modes.beams(own, &rows[row..=row], gain));
                spectrum(covariance_within(&stack, other, &beams).as_ref(), across.as_ref())
            });
            powers +=
                Mat::from_fn(rows.len(), columns.len(), |row, column| scale * lines[row][column]);
        }
        Ok(powers)
    }
}

/// The squared fall in cost, over the variance that the scatter of the groups gives it. For a cluster that is not
/// there it is about χ².
fn significance(data: &Weighted, without: &Mixture, with: &Mixture) -> f64 {
    let falls =
        Vec::from_iter(without.costs(data).iter().zip(with.costs(data)).map(|(a, b)| a - b));
    let (fall, groups) = (mean(&falls), falls.len() as f64);
    let variance =
        falls.iter().map(|each| (each - fall).powi(2)).sum::<f64>() / (groups * (groups - 1.0));
    let variance = variance * (data.data.count() as f64 / CREDIBLE_SNAPSHOTS as f64).max(1.0);
    4.0 * fall.max(0.0).powi(2) / variance.max(f64::MIN_POSITIVE)
}
