//! The i.i.d. Rayleigh channel.

mod determinant;
mod outage;
mod spectrum;

use std::f64::consts::{LN_2, LOG2_E};

use fadekit_core_math::special::{
    Tails, gaussian_q, gaussian_q_inverse, incomplete_gamma, ln_gamma_density,
};
use fadekit_core_math::{Result, check, roots};
use spectrum::Spectrum;

use crate::snr_per_antenna;

/// The largest K. The cost of the outage probability grows as its cube.
const MAX_ORDER: usize = 1024;
/// The eigenvalues end near (√K + √L)² < 10⁴; from here on their density has long underflowed.
const NO_EIGENVALUES_FROM: f64 = 1e6;
/// A sum of squares is scaled down when it passes this, long before it could overflow.
const RESCALE_SQUARES: f64 = 1e200;
/// The root of that, for the polynomials themselves.
const RESCALE: f64 = 1e100;

/// The least relative deviation of I that scales the search for a rate, in case the variance underflows.
const LEAST_SPREAD: f64 = 1e-9;
/// Of that rate, in deviations of I: a tenth of the error of the probabilities that it is found from.
const RATE_TOLERANCE: f64 = 1e-10;

/// Exact results for independent Rayleigh entries of unit power, with equal transmit power.
///
/// With K = min(n_rx, n_tx), L = max(n_rx, n_tx) and a = ρ/n_tx, the K eigenvalues x of the Gram matrix
/// W give I = Σ log₂(1 + ax). Every `snr` is linear, from 0 to [`MAX_SNR`](crate::MAX_SNR), and rates are in bit/s/Hz.
///
/// ```
/// let channel = fadekit_info_theory::IidRayleigh::new(8, 8)?;
/// assert!((channel.ergodic_mi(100.0)? - 43.96770).abs() < 1e-5);
/// let rate = channel.outage_rate(100.0, 1e-9)?;
/// assert!(channel.outage_upper_bound(100.0, rate)? > 1e-9);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IidRayleigh {
    n_tx: usize,
    /// K and L.
    small: usize,
    large: usize,
}

impl IidRayleigh {
    /// The channel with 1 to 4096 antennas at each end, and at most 1024 at the smaller.
    pub fn new(n_rx: usize, n_tx: usize) -> Result<Self> {
        check::antennas(n_rx, n_tx)?;
        check::at_most(
            "the smaller number of antennas of an exact result",
            n_rx.min(n_tx),
            MAX_ORDER,
        )?;
        Ok(Self { n_tx, small: n_rx.min(n_tx), large: n_rx.max(n_tx) })
    }

    /// The density of an eigenvalue of W picked at random: Σ φ_k(x)²/K over the orthonormal Laguerre
    /// functions of the weight x^(L−K) e^(−x).
    pub fn eigenvalue_density(&self, x: f64) -> Result<f64> {
        let alpha = (self.large - self.small) as f64;
        match check::number("the eigenvalue", x)? {
            0.0 if alpha == 0.0 => return Ok(1.0),
            ..=0.0 | NO_EIGENVALUES_FROM.. => return Ok(0.0),
            _ => {}
        }
        let (mut previous, mut current) = (0.0, 1.0);
        let mut sum = 1.0;
        let mut ln_weight = ln_gamma_density(alpha + 1.0, x)?;
        for k in (1..self.small).map(|k| k as f64) {
            let next = (x - (2.0 * k - 1.0 + alpha)) * current
                - ((k - 1.0) * (k - 1.0 + alpha)).sqrt() * previous;
            (previous, current) = (current, next / (k * (k + alpha)).sqrt());
            sum += current * current;
            if sum > RESCALE_SQUARES {
                previous /= RESCALE;
                current /= RESCALE;
                sum /= RESCALE_SQUARES;
                ln_weight += RESCALE_SQUARES.ln();
            }
        }
        Ok((ln_weight + sum.ln()).exp() / self.small as f64)
    }

    /// E\[I\], by Telatar's integral. For this channel it is the ergodic capacity.
    pub fn ergodic_mi(&self, snr: f64) -> Result<f64> {
        Ok(self.spectrum(snr)?.mean() * LOG2_E)
    }

    /// The variance of I.
    pub fn variance(&self, snr: f64) -> Result<f64> {
        Ok(self.spectrum(snr)?.variance() * LOG2_E * LOG2_E)
    }

    /// P(I ≤ `rate`), to a relative error of 10⁻⁸ however small; refused otherwise.
    ///
    /// The cost grows as K³: milliseconds for K = 8, and seconds for K = 256.
    pub fn outage_probability(&self, snr: f64, rate: f64) -> Result<f64> {
        self.tails(snr, rate).map(Tails::lower)
    }

    /// The rate that I falls short of with the given `probability`, in (0, 1).
    pub fn outage_rate(&self, snr: f64, probability: f64) -> Result<f64> {
        let p = check::probability("the outage probability", probability)?;
        let mean = self.ergodic_mi(snr)?;
        if mean == 0.0 {
            return Ok(0.0);
        }
        let spread = self.variance(snr)?.sqrt().max(LEAST_SPREAD * mean) / mean;
        // The search is in u = ln(rate/mean), on the logarithm of the smaller tail.
        let excess = |u: f64| {
            let tails = self.tails(snr, mean * u.exp())?;
            Ok(if p < 0.5 { tails.ln_lower() - p.ln() } else { (-p).ln_1p() - tails.ln_upper() })
        };
        let gaussian_guess = -spread * gaussian_q_inverse(p)?;
        let u = roots::increasing(excess, gaussian_guess, spread / 4.0, RATE_TOLERANCE * spread)?;
        Ok(mean * u.exp())
    }

    /// The Gaussian approximation of [`outage_probability`](Self::outage_probability), from the exact
    /// mean and variance, for `snr` > 0. It is poor in the tails of small arrays.
    pub fn gaussian_outage_probability(&self, snr: f64, rate: f64) -> Result<f64> {
        let deviation =
            check::positive("the deviation of the mutual information", self.variance(snr)?.sqrt())?;
        gaussian_q((self.ergodic_mi(snr)? - check::number("the rate", rate)?) / deviation)
    }

    /// The Gaussian approximation of [`outage_rate`](Self::outage_rate), or zero where that is negative.
    pub fn gaussian_outage_rate(&self, snr: f64, probability: f64) -> Result<f64> {
        let mean = self.ergodic_mi(snr)?;
        let deviation = self.variance(snr)?.sqrt();
        Ok((mean - deviation * gaussian_q_inverse(probability)?).max(0.0))
    }

    /// The probability that the fading term of [`HighSnrTerms`](crate::HighSnrTerms) is at most `bits`: ‖H‖² is
    /// gamma distributed with the shape KL.
    pub fn fading_term_cdf(&self, bits: f64) -> Result<f64> {
        let shape = (self.small * self.large) as f64;
        let power = (check::number("the fading term", bits)? / self.small as f64).exp2();
        Ok(incomplete_gamma(shape, shape * power)?.lower())
    }

    fn spectrum(&self, snr: f64) -> Result<Spectrum> {
        Spectrum::untilted(self, snr_per_antenna(snr, self.n_tx)?)
    }

    fn tails(&self, snr: f64, rate: f64) -> Result<Tails> {
        let gain = snr_per_antenna(snr, self.n_tx)?;
        let nats = check::number("the rate", rate)? * LN_2;
        match nats {
            0.0.. if gain == 0.0 => Tails::from_ln_upper(f64::NEG_INFINITY),
            ..=0.0 => Tails::from_ln_lower(f64::NEG_INFINITY),
            _ => outage::tails(self, gain, nats),
        }
    }
}
