//! Measured matrices, normalised and ready to fit.

use std::sync::OnceLock;

use fadekit_core_math::linalg::Eigenmodes;
use fadekit_core_math::{Complex64, Mat, MatRef, MatrixBatch, Result, check};

use super::grid::Grid;
use super::metrics::link_ends;
use super::modes::Basis;
use super::moments::{LARGE_ORDER, Profile, Quarter, SMALL_ORDER};
use super::parts::size_of;

/// The checks on an ensemble compare its quarters, each of which then has two matrices or more.
const MIN_REALISATIONS: usize = 10;

/// The matrices of one location at unit mean power an entry, with their sample correlations.
///
/// ```
/// use fadekit_estimation::mimo::Ensemble;
///
/// let ensemble = Ensemble::new(fadekit_mimo_models::IndoorScene::default().measure(0)?)?;
/// assert_eq!(ensemble.correlation().shape(), (64, 64));
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Ensemble {
    matrices: MatrixBatch,
    grid: Grid,
    /// Made when it is first needed.
    correlation: OnceLock<Mat<Complex64>>,
    pub(super) rx_correlation: Mat<Complex64>,
    pub(super) tx_correlation: Mat<Complex64>,
    pub(super) rx_modes: Eigenmodes,
    pub(super) tx_modes: Eigenmodes,
    /// Only for large arrays, whose two correlations are their sum.
    quarters: Option<Vec<Quarter>>,
    // The mean powers in the two bases that several models share.
    eigenmode_powers: OnceLock<Vec<f64>>,
    beam_powers: OnceLock<Vec<f64>>,
    /// What it was made from, if noise was taken out.
    pub(super) measured: Option<Box<Noisy>>,
}

/// An ensemble as it was measured.
#[derive(Clone, Debug)]
pub(super) struct Noisy {
    pub ensemble: Ensemble,
    /// The part of its unit power that is white noise.
    pub noise: f64,
}

impl Ensemble {
    /// Normalises `matrices` by one factor, and takes them as one series of samples.
    ///
    /// It takes at least 10 matrices, and twice as many as the larger array has antennas.
    pub fn new(matrices: MatrixBatch) -> Result<Self> {
        Self::on_grid(matrices, Grid::default())
    }

    /// As [`new`](Self::new), for matrices that fill a `grid` of times and tones.
    pub fn on_grid(matrices: MatrixBatch, grid: Grid) -> Result<Self> {
        let (n_rx, n_tx) = matrices.shape();
        let needed = (2 * n_rx.max(n_tx)).max(MIN_REALISATIONS);
        check::at_least("realisations", matrices.count(), needed)?;
        grid.places(matrices.count())?;
        Ok(Self { grid, ..Self::of_any_size(matrices)? })
    }

    pub(super) fn of_any_size(mut matrices: MatrixBatch) -> Result<Self> {
        matrices.normalise()?;
        let correlation = OnceLock::new();
        let mut quarters = None;
        let (rx, tx) = if size_of(&matrices) <= SMALL_ORDER {
            let full = matrices.correlation()?;
            link_ends(correlation.get_or_init(|| full).as_ref(), matrices.shape())
        } else {
            let (n_rx, n_tx) = matrices.shape();
            let mut rx = Mat::zeros(n_rx, n_rx);
            let mut tx = Mat::zeros(n_tx, n_tx);
            for quarter in quarters.insert(Quarter::all(&matrices)) {
                rx += &quarter.rx * quarter.share;
                tx += &quarter.tx * quarter.share;
            }
            (rx, tx)
        };
        Ok(Self {
            matrices,
            grid: Grid::default(),
            correlation,
            rx_modes: Eigenmodes::new("the receive correlation", rx.as_ref())?,
            tx_modes: Eigenmodes::new("the transmit correlation", tx.as_ref())?,
            rx_correlation: rx,
            tx_correlation: tx,
            quarters,
            eigenmode_powers: OnceLock::new(),
            beam_powers: OnceLock::new(),
            measured: None,
        })
    }

    /// The normalised matrices.
    pub fn matrices(&self) -> &MatrixBatch {
        &self.matrices
    }

    /// Where they stand.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// Their sample correlation R_H. If n_rx·n_tx is above 4096 it is not formed, and this is a
    /// matrix without rows.
    pub fn correlation(&self) -> MatRef<'_, Complex64> {
        self.correlation
            .get_or_init(|| self.matrices.correlation().unwrap_or_else(|_| Mat::new()))
            .as_ref()
    }

    /// Whether a model with the full correlation can be estimated in good time: n_rx·n_tx is at
    /// most 1024, and there are at least as many matrices.
    pub fn supports_full_model(&self) -> bool {
        size_of(&self.matrices) <= LARGE_ORDER.min(self.matrices.count())
    }

    /// R_H, or an error that says why there is none.
    pub(super) fn checked_correlation(&self) -> Result<MatRef<'_, Complex64>> {
        let (n_rx, n_tx) = self.matrices.shape();
        let order = check::correlation_order(n_rx, n_tx)?;
        check::shape("the sample correlation", self.correlation(), (order, order))?;
        Ok(self.correlation())
    }

    pub(super) fn profile(&self) -> Result<Profile> {
        if self.correlation.get().is_some_and(|formed| formed.nrows() > 0)
            || self.supports_full_model()
        {
            Profile::of_correlation(self.correlation())
        } else {
            Profile::of_matrices(&self.matrices)
        }
    }

    pub(super) fn quarters(&self) -> Vec<Quarter> {
        self.quarters.clone().unwrap_or_else(|| Quarter::all(&self.matrices))
    }

    /// The eigenvectors of R_rx and R_tx.
    pub(super) fn eigenmodes(&self) -> Basis {
        Basis::of_ends(self.rx_modes.vectors(), self.tx_modes.vectors())
    }

    /// The mean power of each mode of a `basis`.
    pub(super) fn powers_in(&self, basis: &Basis) -> Result<Vec<f64>> {
        let measure = || {
            if size_of(&self.matrices) <= SMALL_ORDER {
                basis.powers_in(self.correlation())
            } else {
                Ok(basis.powers_of(&self.matrices))
            }
        };
        let kept = if is_same(basis, &self.eigenmodes()) {
            &self.eigenmode_powers
        } else if matches!(basis, Basis::Beams { .. }) {
            &self.beam_powers
        } else {
            return measure();
        };
        // Not `get_or_init`, whose lock would be held while the thread pool runs other tasks.
        if let Some(powers) = kept.get() {
            return Ok(powers.clone());
        }
        let powers = measure()?;
        Ok(kept.get_or_init(|| powers).clone())
    }
}

/// To rounding, as when a model finds the eigenvectors of the same correlation again.
fn is_same(a: &Basis, b: &Basis) -> bool {
    const ROUNDING: f64 = 1e-9;
    let (Basis::Ends { rx, tx }, Basis::Ends { rx: other_rx, tx: other_tx }) = (a, b) else {
        return false;
    };
    (rx - other_rx).norm_max() < ROUNDING && (tx - other_tx).norm_max() < ROUNDING
}
