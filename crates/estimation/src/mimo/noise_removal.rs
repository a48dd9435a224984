//! Takes a measurement's white noise out of an ensemble.

use fadekit_core_math::{Complex64, MatrixBatch, Result, Stream, check, db_to_power};

use super::ensemble::{Ensemble, Noisy};
use super::likeliest::Family;
use super::modes::Basis;
use super::parts::{matrices_at, size_of};
use super::rate::rates;
use super::selection::Selection;
use crate::spread_evenly;

/// Below −10 dB there is too little channel left to speak of.
const LEAST_SNR: f64 = 0.1;

/// So many entries settle the differences that tell how far to trust the result.
const ENTRIES_FOR_TRIALS: usize = 1 << 19;

/// The stated SNR is raised by this much.
const TRIAL_STEP_DB: f64 = 0.5;

/// The filter that gives an ensemble the correlation that it would have without its white noise.
///
/// Noise of power σ² adds σ² to the power P of every spatial mode. So each mode is scaled by
/// √((P − σ²)/P). For a Gaussian channel the matrices then have the law of the clean ones, and every
/// figure of them loses its bias: correlations, fits, mutual information and its outage. The modes
/// and their powers are those of the [best](super::Validation::best) of the five models with that noise.
///
/// One filter serves all matrices. It cannot reach noise in modes that are strong on average but
/// empty in each single matrix, as behind a keyhole; [`effects`](Self::effects) shows that.
///
/// ```
/// use fadekit_core_math::{Draws, MatrixBatch, RandomMatrix, Stream};
/// use fadekit_estimation::mimo::{Ensemble, NoiseFilter};
/// use fadekit_mimo_models::{Kronecker, exponential_correlation};
///
/// let end = exponential_correlation(2, 0.9)?;
/// let clean = Kronecker::new(end.as_ref(), end.as_ref())?.draw_batch(Draws::new(5000))?;
/// let mut stream = Stream::new(1, 0);
/// let noisy = clean.entries().iter().map(|h| h + 0.5 * stream.complex_normal());
/// let measured = Ensemble::new(MatrixBatch::new((2, 2), noisy.collect())?)?;
/// assert!(measured.correlation()[(1, 0)].re < 0.75);
/// let corrected = NoiseFilter::new(&measured, 4.0)?.apply(measured)?;
/// assert!((corrected.correlation()[(1, 0)].re - 0.9).abs() < 0.03);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct NoiseFilter {
    shape: (usize, usize),
    count: usize,
    /// The part of the ensemble's unit power that is noise.
    noise: f64,
    family: Family,
    basis: Basis,
    /// The ensemble's mean power in each mode.
    measured: Vec<f64>,
}

/// What taking the noise out does to the mean mutual information at one SNR, all in bit/s/Hz.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct NoiseEffect {
    /// The figure of the matrices as they were measured.
    pub uncorrected: f64,
    /// The rise of the corrected figure for each dB by which the stated SNR is too high.
    pub per_db: f64,
    /// Its rise if the noise is doubled on purpose, and then taken out. That is 0 for a Gaussian
    /// channel. Otherwise at least about so much bias is left.
    pub residual: f64,
}

impl NoiseFilter {
    /// For an `ensemble` that was measured at this linear `snr`, from 0.1: the mean power of the
    /// channel over that of the noise, in one entry.
    pub fn new(ensemble: &Ensemble, snr: f64) -> Result<Self> {
        check::within("the measurement's linear SNR", snr, LEAST_SNR, f64::MAX)?;
        let noise = (1.0 + snr).recip();
        let shape = ensemble.matrices().shape();
        let mut families =
            vec![Family::Iid, Family::Virtual, Family::Kronecker, Family::Weichselberger];
        if ensemble.supports_full_model() {
            families.push(Family::Full);
        }
        // Here the simplest is the one that says most about the weak modes, which is this order.
        let mut candidates = Vec::from_iter(families.into_iter().zip(0..));
        let best = Selection::new(ensemble, noise, &candidates)?.best;
        let (family, _) = candidates.swap_remove(best);
        let basis = family.likeliest(ensemble, noise)?.basis;
        let measured = ensemble.powers_in(&basis)?;
        Ok(Self { shape, count: ensemble.matrices().count(), noise, family, basis, measured })
    }

    /// Whether the weakest modes have clearly less power than the noise alone would give them. The
    /// stated SNR is then too low, and the corrected figures are too.
    pub fn exceeds_data(&self) -> bool {
        /// A shortfall of 0.5 dB, beyond what chance explains.
        const MARGIN: f64 = 0.89;
        let mut rising = self.measured.clone();
        rising.sort_by(f64::total_cmp);
        let weakest = crate::mean(&rising[..rising.len().div_ceil(4)]);
        weakest < MARGIN * self.noise * (1.0 - self.spread()).powi(2)
    }

    /// The `ensemble` that this filter was made for, without its noise and at unit power again.
    pub fn apply(&self, ensemble: Ensemble) -> Result<Ensemble> {
        let filtered =
            self.filter(ensemble.matrices(), &self.family, &self.measured, self.noise)?;
        let mut clean = Ensemble::on_grid(filtered, ensemble.grid().clone())?;
        clean.measured = Some(Box::new(Noisy { ensemble, noise: self.noise }));
        Ok(clean)
    }

    /// How far the result for that `ensemble` can be trusted, at each of the linear `snrs` > 0.
    /// The further noise comes from the `seed`.
    pub fn effects(
        &self,
        ensemble: &Ensemble,
        snrs: &[f64],
        seed: u64,
    ) -> Result<Vec<NoiseEffect>> {
        check::each("the linear SNR", snrs, check::positive)?;
        let all = ensemble.matrices();
        let some =
            matrices_at(all, &spread_evenly(all.count(), ENTRIES_FOR_TRIALS / size_of(all)))?;
        let stated = self.filter(&some, &self.family, &self.measured, self.noise)?;
        // Under a wrong SNR no simple model fits any more, and each mode goes by its own power.
        let free = |noise: f64| self.filter(&some, &Family::Weichselberger, &self.measured, noise);
        let overstated_snr = (self.noise.recip() - 1.0) * db_to_power(TRIAL_STEP_DB);
        let rightly = free(self.noise)?;
        let wrongly = free((1.0 + overstated_snr).recip())?;

        // Far from the streams of a simulation under the same seed.
        let mut entries = vec![Complex64::ZERO; some.entries().len()];
        Stream::new(seed, u64::MAX).fill_complex_normal(&mut entries);
        for (entry, h) in entries.iter_mut().zip(some.entries()) {
            *entry = h + *entry * self.noise.sqrt();
        }
        let raised = Vec::from_iter(self.measured.iter().map(|power| power + self.noise));
        let doubled = self.filter(
            &MatrixBatch::new(self.shape, entries)?,
            &self.family,
            &raised,
            2.0 * self.noise,
        )?;

        let effect = |&snr: &f64| {
            let rate = |batch: &MatrixBatch| rates(batch, snr).map(|rates| crate::mean(&rates));
            Ok(NoiseEffect {
                uncorrected: rate(all)?,
                per_db: (rate(&wrongly)? - rate(&rightly)?) / TRIAL_STEP_DB,
                residual: rate(&doubled)? - rate(&stated)?,
            })
        };
        snrs.iter().map(effect).collect()
    }

    /// A `batch` whose modes have the `measured` powers, without this much `noise` and at unit power.
    fn filter(
        &self,
        batch: &MatrixBatch,
        family: &Family,
        measured: &[f64],
        noise: f64,
    ) -> Result<MatrixBatch> {
        if let Some(first) = batch.get(0) {
            check::shape("the ensemble of a noise filter", first, self.shape)?;
        }
        let gain = |(signal, power): (f64, f64)| {
            if signal < power { (signal / power).sqrt() } else { 1.0 }
        };
        let gains = Vec::from_iter(self.signals(family, measured, noise).into_iter().map(gain));
        let mut filtered = self.basis.filter(batch, &gains)?;
        filtered.normalise()?;
        Ok(filtered)
    }

    /// The channel's power in each mode, and the power with the noise.
    fn signals(&self, family: &Family, measured: &[f64], noise: f64) -> Vec<(f64, f64)> {
        let (n_rx, _) = self.shape;
        if matches!(family, Family::Iid | Family::Kronecker) {
            let powers = family.powers(measured, n_rx, noise);
            return powers.into_iter().map(|power| (power - noise, power)).collect();
        }
        // Modes that cannot be told from noise share their excess. Keeping only the positive ones
        // would keep half of their scatter as channel.
        let edge = noise * (1.0 + self.spread()).powi(2);
        let faint = Vec::from_iter(measured.iter().copied().filter(|&power| power < edge));
        let shared = if faint.is_empty() { 0.0 } else { (crate::mean(&faint) - noise).max(0.0) };
        measured
            .iter()
            .map(|&power| (if power < edge { shared } else { power - noise }, power))
            .collect()
    }

    /// The powers of modes of noise alone come out between (1 ± this)² times their own level. A
    /// basis that was fitted to the data spreads them, as Marchenko and Pastur found.
    fn spread(&self) -> f64 {
        let (n_rx, n_tx) = self.shape;
        let dimensions = match self.basis {
            Basis::Joint(_) => (n_rx * n_tx) as f64,
            _ => 2.0 * n_rx.max(n_tx) as f64 / n_rx.min(n_tx) as f64,
        };
        (dimensions / self.count as f64).sqrt().min(1.0)
    }
}
