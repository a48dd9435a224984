//! Dense multipath: the diffuse tail that no list of paths can describe.

use std::f64::consts::TAU;

use fadekit_core_math::faer::Side;
use fadekit_core_math::faer::linalg::triangular_inverse::invert_lower_triangular;
use fadekit_core_math::linalg::product;
use fadekit_core_math::{Complex64, Error, Mat, MatRef, Result, check, minimise};

use crate::sounding::tones::Tones;

/// The gain in log-likelihood that three more parameters must bring.
const EVIDENCE: f64 = 20.0;

/// Power that sets in at one delay and falls exponentially, independently at every antenna pair and cycle, as
/// in Richter's RiMAX. Its correlation over tones is P exp(−j2πΔfτ₀)/(1 + j2πΔfτ_d). [`Sage`](super::Sage) estimates it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct DenseMultipath {
    /// P, for each entry.
    pub power: f64,
    /// τ₀ in seconds.
    pub onset: f64,
    /// τ_d in seconds.
    pub decay: f64,
}

impl DenseMultipath {
    fn correlation(&self, offset: f64) -> Complex64 {
        Complex64::from_polar(self.power, -TAU * offset * self.onset)
            / Complex64::new(1.0, TAU * offset * self.decay)
    }

    /// The whitening of the tones. On the way the power of the `noise` is brought to its exact likelihood's
    /// maximum for `residual`, since gaps in the tones hide it in a delay profile.
    pub(super) fn whitening(
        &self,
        tones: &Tones,
        residual: MatRef<'_, Complex64>,
        noise: &mut f64,
    ) -> Result<Mat<Complex64>> {
        let least =
            1e-8 * self.power * tones.response.iter().map(Complex64::norm_sqr).fold(0.0, f64::max);
        for _ in 0..8 {
            let w = self.inverse_root(tones, *noise)?;
            let seen =
                product(product(residual, w.transpose()).as_ref(), w.conjugate()).squared_norm_l2();
            let next = (*noise * seen / (residual.nrows() as f64 * w.squared_norm_l2())).max(least);
            if (next / *noise - 1.0).abs() < 0.02 {
                return Ok(w);
            }
            *noise = next;
        }
        self.inverse_root(tones, *noise)
    }

    /// The inverse Cholesky factor of the covariance over the tones, with `noise` of this power.
    fn inverse_root(&self, tones: &Tones, noise: f64) -> Result<Mat<Complex64>> {
        let (f, g) = (&tones.frequencies, &tones.response);
        check::at_most("the number of tones, with dense multipath,", f.len(), 4096)?;
        let covariance = Mat::from_fn(f.len(), f.len(), |i, k| {
            g[i] * g[k].conj() * self.correlation(f[i] - f[k]) + f64::from(i == k) * noise
        });
        let factor = covariance
            .llt(Side::Lower)
            .map_err(|_| Error::Singular { name: "the covariance of the dense multipath" })?;
        let mut inverse = Mat::zeros(f.len(), f.len());
        invert_lower_triangular(inverse.as_mut(), factor.L(), fadekit_core_math::faer::Par::Seq);
        Ok(inverse)
    }

    /// The tail and the noise power that fit the delay profile of `residual` by Whittle's likelihood; `None` if noise alone does.
    pub(super) fn fit(
        tones: &Tones,
        residual: MatRef<'_, Complex64>,
    ) -> Result<Option<(Self, f64)>> {
        let (window, rows, length) = (tones.window(), residual.nrows() as f64, tones.fft.len());
        let measured =
            Vec::from_iter(tones.profile(residual, &window).into_iter().map(|power| power / rows));
        let (gain, mean) =
            (window.iter().map(Complex64::norm_sqr).sum::<f64>(), crate::mean(&measured));
        if tones.places.len() < 16 || !mean.is_normal() {
            return Ok(None);
        }
        // The autocorrelation of the weights that the channel itself passes through.
        let mut overlaps = vec![Complex64::ZERO; length];
        tones
            .places
            .iter()
            .zip(&window)
            .zip(&tones.response)
            .for_each(|((&place, w), g)| overlaps[place] += w * g);
        tones.fft.process(&mut overlaps);
        overlaps.iter_mut().for_each(|z| *z = (z.norm_sqr() / length as f64).into());
        tones.fft.process(&mut overlaps);

        let (level, span) = (mean / gain, tones.delay(tones.bins.len()) - tones.delay(0));
        let (cell, signal_level) =
            (span / (tones.cells_a_tone() * tones.places.len() as f64), mean / overlaps[0].re);
        // A tail shorter than two resolution cells would be a path.
        let model = |x: &[f64]| {
            let tail = Self {
                power: signal_level * x[1].clamp(-30.0, 5.0).exp(),
                onset: 4.0 * cell * x[3],
                decay: (2.0 * cell * (1.0 + x[2].exp())).min(span),
            };
            (tail, level * x[0].clamp(-16.0, 5.0).exp())
        };
        let misfit = |x: &[f64]| {
            let ((tail, noise), mut expected) = (model(x), vec![Complex64::ZERO; length]);
            for lag in 0..length / 2 {
                expected[lag] = overlaps[lag].re
                    * tail.correlation(lag as f64 * tones.spacing)
                    * if lag == 0 { 1.0 } else { 2.0 };
            }
            tones.fft.process(&mut expected);
            let expected = tones
                .searched(&Vec::from_iter(expected.iter().map(|z| z.re.max(0.0) + noise * gain)));
            Ok(expected.iter().zip(&measured).map(|(e, p)| (e / mean).ln() + p / e).sum::<f64>()
                / measured.len() as f64)
        };
        let floor =
            fadekit_core_math::stats::quantiles(measured.clone(), &[0.2])?[0].max(1e-6 * mean);
        let peak = measured.iter().copied().fold(0.0, f64::max);
        let onset =
            tones.delay(measured.iter().position(|&power| power >= peak / 3.0).unwrap_or(0));
        let start =
            [(floor / mean).ln(), (1.0 - floor / mean).max(0.01).ln(), 1.0, onset / (4.0 * cell)];
        let (best, least) = minimise::simplex(misfit, &start, 0.7, 1e-6)?;
        // Under the window, about half the tones are independent.
        Ok(((1.0 - least) * rows * tones.places.len() as f64 / 2.0 > EVIDENCE)
            .then(|| model(&best)))
    }
}

/// Whether some stretch of a matched delay `profile`, summed over `rows`, stands five deviations above its mean.
pub(super) fn has_tail(profile: &[f64], rows: usize, tones: usize) -> bool {
    let mean = crate::mean(profile);
    [32, 8, 3].into_iter().filter(|parts| tones >= 2 * parts).any(|parts| {
        let (width, independent) = ((profile.len() / parts).max(1), (rows * tones / parts) as f64);
        profile.windows(width).step_by(width.div_ceil(4)).any(|stretch| {
            (stretch.iter().sum::<f64>() / (width as f64 * mean)).cbrt() - 1.0
                > 5.0 / (3.0 * independent.sqrt())
        })
    })
}
