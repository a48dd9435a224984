//! The member of a family of models that is likeliest for an ensemble.
//!
//! The fits that we report are Özcelik's, from moments. They waste data where the correlation is
//! strong or two eigenvalues of an end are close, and a larger family then predicts better even if
//! the smaller one is true. So families are compared at their maximum likelihood.
//!
//! The powers of the modes and the bases of the two ends are improved in turn. A basis takes one
//! sweep of plane rotations, as in Flury and Gautschi's algorithm for common principal components.

use fadekit_core_math::{Complex64, Mat, Result, linalg};

use super::analytical::{AnalyticalModel, OtherModel};
use super::ensemble::Ensemble;
use super::modes::{Basis, Modes};
use super::moments::SMALL_ORDER;
use super::parts::size_of;

/// No mode counts as weaker, so that a dead antenna costs each model the same, and not everything.
const WEAKEST_POWER: f64 = 1e-9;

/// Of each end. More change the likelihood by far less than its scatter.
const SWEEPS: usize = 4;

/// Without noise a handful would do; with it, the weakest modes settle slowly.
const SEPARABLE_STEPS: usize = 200;

#[derive(Clone, Debug)]
pub(super) enum Family {
    Iid,
    Virtual,
    Kronecker,
    Weichselberger,
    Full,
    Other(OtherModel),
}

impl Family {
    pub fn of(model: &AnalyticalModel) -> Self {
        match model {
            AnalyticalModel::Iid(_) => Self::Iid,
            AnalyticalModel::Virtual(_) => Self::Virtual,
            AnalyticalModel::Kronecker(_) => Self::Kronecker,
            AnalyticalModel::Weichselberger(_) => Self::Weichselberger,
            AnalyticalModel::Full(_) => Self::Full,
            AnalyticalModel::Other(other) => Self::Other(other.clone()),
        }
    }

    /// For an `ensemble` of which this share of the power is white `noise`. The powers include it.
    pub fn likeliest(&self, ensemble: &Ensemble, noise: f64) -> Result<Modes> {
        let basis = match self {
            Self::Iid => Basis::Antennas,
            Self::Virtual => Basis::beams(ensemble.matrices().shape())?,
            Self::Kronecker | Self::Weichselberger => self.likeliest_ends(ensemble, noise)?,
            Self::Full | Self::Other(_) => {
                let mut modes = match self {
                    Self::Other(other) => Modes::of_correlation((other.refit)(ensemble)?.as_ref())?,
                    _ => Modes::of_correlation(ensemble.checked_correlation()?)?,
                };
                modes.powers = at_least(&modes.powers, noise);
                return Ok(modes);
            }
        };
        let (n_rx, _) = ensemble.matrices().shape();
        Ok(Modes { powers: self.powers(&ensemble.powers_in(&basis)?, n_rx, noise), basis })
    }

    /// The likeliest powers of modes whose `measured` powers are given.
    pub fn powers(&self, measured: &[f64], n_rx: usize, noise: f64) -> Vec<f64> {
        match self {
            Self::Iid => vec![crate::mean(measured); measured.len()],
            Self::Kronecker => at_least(&separable(measured, n_rx, noise), noise),
            _ => at_least(measured, noise),
        }
    }

    /// Large arrays keep their eigenvectors, which many antennas at the other end settle well.
    fn likeliest_ends(&self, ensemble: &Ensemble, noise: f64) -> Result<Basis> {
        if size_of(ensemble.matrices()) > SMALL_ORDER {
            return Ok(ensemble.eigenmodes());
        }
        let (n_rx, n_tx) = ensemble.matrices().shape();
        let mut rx = ensemble.rx_modes.vectors().to_owned();
        let mut tx = ensemble.tx_modes.vectors().to_owned();
        for step in 0..2 * SWEEPS {
            let vectors = linalg::kronecker_product(tx.as_ref(), rx.as_ref())?;
            let correlation = vectors.adjoint() * ensemble.correlation() * &vectors;
            let measured = Vec::from_iter((0..n_rx * n_tx).map(|k| correlation[(k, k)].re));
            let powers = self.powers(&measured, n_rx, noise);
            if step % 2 == 0 {
                sweep(&mut rx, &correlation, &powers, |own, other| other * n_rx + own);
            } else {
                sweep(&mut tx, &correlation, &powers, |own, other| own * n_rx + other);
            }
        }
        Ok(Basis::Ends { rx, tx })
    }
}

fn at_least(powers: &[f64], noise: f64) -> Vec<f64> {
    powers.iter().map(|power| power.max(noise).max(WEAKEST_POWER)).collect()
}

/// The likeliest powers P_ik = a_i b_k + noise for the `measured` ones Ω_ik.
///
/// Each a_i is multiplied by Σ_k b_k Ω_ik/P_ik² over Σ_k b_k/P_ik, which is 1 where the likelihood
/// is level, and then each b_k likewise. Without noise that is the best a_i for the given b_k.
fn separable(measured: &[f64], n_rx: usize, noise: f64) -> Vec<f64> {
    /// The relative change of a factor that no longer matters.
    const SETTLED: f64 = 1e-4;

    let n_tx = measured.len() / n_rx;
    let measured = at_least(measured, 0.0);
    let of_rx = |i: usize, k: usize| measured[k * n_rx + i];
    let of_tx = |k: usize, i: usize| of_rx(i, k);
    let improve = |own: &mut [f64], others: &[f64], measured: &dyn Fn(usize, usize) -> f64| {
        let mut change: f64 = 0.0;
        for (i, factor) in own.iter_mut().enumerate() {
            let mut seen = 0.0;
            let mut expected = 0.0;
            for (k, other) in others.iter().enumerate() {
                let power = *factor * other + noise;
                seen += other * measured(i, k) / (power * power);
                expected += other / power;
            }
            *factor = (*factor * seen / expected).max(WEAKEST_POWER);
            change = change.max((seen / expected - 1.0).abs());
        }
        change
    };
    let mut rx = vec![1.0; n_rx];
    let mut tx = vec![1.0; n_tx];
    for _ in 0..SEPARABLE_STEPS {
        if improve(&mut rx, &tx, &of_rx).max(improve(&mut tx, &rx, &of_tx)) < SETTLED {
            break;
        }
    }
    tx.iter().flat_map(|b| rx.iter().map(move |a| a * b + noise)).collect()
}

/// Turns each pair of one end's `vectors` to where the likelihood is greatest.
///
/// `correlation` is that of the modes, which have these `powers` in the model. `mode` gives a mode's
/// index from those at this end and at the other.
fn sweep(
    vectors: &mut Mat<Complex64>,
    correlation: &Mat<Complex64>,
    powers: &[f64],
    mode: impl Fn(usize, usize) -> usize,
) {
    let order = vectors.ncols();
    // This end's correlation, as each mode of the other end sees it.
    let block = |k| Mat::from_fn(order, order, |i, j| correlation[(mode(i, k), mode(j, k))]);
    let mut blocks = Vec::from_iter((0..powers.len() / order).map(block));
    for i in 0..order {
        for j in 0..i {
            // Vector i should be the lesser eigenvector of T = Σ_k (1/P_ik − 1/P_jk) C_k in this plane.
            let mut difference = 0.0;
            let mut coupling = Complex64::ZERO;
            for (k, block) in blocks.iter().enumerate() {
                let weight = powers[mode(i, k)].recip() - powers[mode(j, k)].recip();
                difference += weight * (block[(j, j)].re - block[(i, i)].re);
                coupling += weight * block[(i, j)];
            }
            let (sine, cosine) = (0.5 * (2.0 * coupling.norm()).atan2(difference)).sin_cos();
            let turn = Turn { i, j, cosine, sine: -Complex64::from_polar(sine, -coupling.arg()) };
            turn.columns(vectors);
            for block in &mut blocks {
                turn.columns(block);
                turn.rows(block);
            }
        }
    }
}

/// The unitary G that is the identity but for G_ii = G_jj = c, G_ji = s and G_ij = −s*.
struct Turn {
    i: usize,
    j: usize,
    cosine: f64,
    sine: Complex64,
}

impl Turn {
    /// M ← M G.
    fn columns(&self, matrix: &mut Mat<Complex64>) {
        let &Self { i, j, cosine, sine } = self;
        for row in 0..matrix.nrows() {
            let [a, b] = [matrix[(row, i)], matrix[(row, j)]];
            matrix[(row, i)] = cosine * a + sine * b;
            matrix[(row, j)] = cosine * b - sine.conj() * a;
        }
    }

    /// M ← Gᴴ M.
    fn rows(&self, matrix: &mut Mat<Complex64>) {
        let &Self { i, j, cosine, sine } = self;
        for column in 0..matrix.ncols() {
            let [a, b] = [matrix[(i, column)], matrix[(j, column)]];
            matrix[(i, column)] = cosine * a + sine.conj() * b;
            matrix[(j, column)] = cosine * b - sine * a;
        }
    }
}
