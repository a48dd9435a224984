//! Centres, spreads and couplings.

use std::f64::consts::{FRAC_PI_2, PI};

use fadekit_core_math::faer::Side;
use fadekit_core_math::{Complex64, Error, Mat, Result, check, wrap_angle};

use crate::{Dimension, Multipath};

/// The centre and the spread of a cluster in each [`Dimension`], in its unit, and the coupling of each pair,
/// which is a correlation coefficient.
///
/// The default is a point at zero delay, Doppler shift and azimuth, on the horizon. A dimension without spread
/// has no couplings. The values are checked by the [`ClusterDensity`](super::ClusterDensity) that takes them.
///
/// ```
/// use fadekit_mimo_models::Dimension::{ArrivalAzimuth, Delay};
/// use fadekit_mimo_models::Dispersion;
///
/// let late_from_the_left =
///     Dispersion::default().with(Delay, 80e-9, 10e-9).with(ArrivalAzimuth, 0.4, 0.1).with_coupling(Delay, ArrivalAzimuth, 0.6);
/// assert_eq!(late_from_the_left.coupling(ArrivalAzimuth, Delay), 0.6);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Dispersion {
    pub(super) centres: [f64; 6],
    spreads: [f64; 6],
    couplings: [[f64; 6]; 6],
}

impl Default for Dispersion {
    fn default() -> Self {
        Self {
            centres: Dimension::ALL
                .map(|dimension| if dimension.is_zenith() { FRAC_PI_2 } else { 0.0 }),
            spreads: [0.0; 6],
            couplings: [[0.0; 6]; 6],
        }
    }
}

impl Dispersion {
    /// With this `centre` and `spread` ≥ 0 in one `dimension`.
    pub fn with(mut self, dimension: Dimension, centre: f64, spread: f64) -> Self {
        (self.centres[dimension as usize], self.spreads[dimension as usize]) = (centre, spread);
        self
    }

    /// With this `coupling`, between −1 and 1, of two different dimensions.
    pub fn with_coupling(mut self, a: Dimension, b: Dimension, coupling: f64) -> Self {
        (self.couplings[a as usize][b as usize], self.couplings[b as usize][a as usize]) =
            (coupling, coupling);
        self
    }

    /// The centre.
    pub fn centre(&self, dimension: Dimension) -> f64 {
        self.centres[dimension as usize]
    }

    /// The spread.
    pub fn spread(&self, dimension: Dimension) -> f64 {
        self.spreads[dimension as usize]
    }

    /// The coupling; of a dimension with itself it is 1.
    pub fn coupling(&self, a: Dimension, b: Dimension) -> f64 {
        match self.spread(a) == 0.0 || self.spread(b) == 0.0 {
            _ if a == b => 1.0,
            true => 0.0,
            false => self.couplings[a as usize][b as usize],
        }
    }

    /// Those with a spread, the angles first.
    pub(super) fn dimensions(&self) -> Vec<Dimension> {
        [2, 3, 4, 5, 0, 1]
            .map(|k| Dimension::ALL[k])
            .into_iter()
            .filter(|&a| self.spread(a) != 0.0)
            .collect()
    }

    /// With the spreads and couplings of a `covariance` over these `dimensions`.
    pub(super) fn with_covariance(
        mut self,
        dimensions: &[Dimension],
        covariance: impl Fn(usize, usize) -> f64,
    ) -> Self {
        for (i, &a) in dimensions.iter().enumerate() {
            self.spreads[a as usize] = covariance(i, i).max(0.0).sqrt();
            for (k, &b) in dimensions[..i].iter().enumerate() {
                let scale = self.spread(a) * self.spread(b);
                self = self.with_coupling(
                    a,
                    b,
                    if scale > 0.0 { covariance(i, k) / scale } else { 0.0 },
                );
            }
        }
        self
    }

    /// The Cholesky factor of the covariance over [`dimensions`](Self::dimensions), if all values are valid.
    pub(super) fn root(&self) -> Result<Mat<f64>> {
        for a in Dimension::ALL {
            let (names, centres, spreads) = match a {
                Dimension::Delay => {
                    (["the centre in delay", "the delay spread"], (-1.0, 1.0), (1e-30, 1.0))
                }
                Dimension::Doppler => (
                    ["the centre in Doppler shift", "the Doppler spread"],
                    (-1e12, 1e12),
                    (1e-30, 1e12),
                ),
                _ if a.is_azimuth() => {
                    (["the centre in azimuth", "an azimuth spread"], (-1e6, 1e6), (1e-9, 1e12))
                }
                _ => (["the centre in zenith", "a zenith spread"], (0.0, PI), (1e-9, 1e12)),
            };
            check::within(names[0], self.centre(a), centres.0, centres.1)?;
            if self.spread(a) != 0.0 {
                check::within(names[1], self.spread(a), spreads.0, spreads.1)?;
            }
            check::each("a coupling", &self.couplings[a as usize], |name, value| {
                check::that(
                    name,
                    value,
                    value.abs() < 1.0,
                    "between −1 and 1, for the couplings to be positive definite",
                )
            })?;
        }
        let (shown, name) = (self.dimensions(), "the matrix of couplings");
        if shown.is_empty() {
            return Ok(Mat::new());
        }
        let couplings =
            Mat::from_fn(shown.len(), shown.len(), |i, k| self.coupling(shown[i], shown[k]));
        let least = couplings
            .self_adjoint_eigenvalues(Side::Lower)
            .map_err(|_| Error::Singular { name })?[0];
        check::that(
            "the least eigenvalue of the couplings",
            least,
            least >= 1e-9,
            "above 0: they are not positive definite",
        )?;
        let factor = couplings.llt(Side::Lower).map_err(|_| Error::Singular { name })?;
        Ok(Mat::from_fn(shown.len(), shown.len(), |i, k| {
            if k <= i { self.spread(shown[i]) * factor.L()[(i, k)] } else { 0.0 }
        }))
    }
}

impl Multipath {
    /// The means, RMS spreads and correlation coefficients of the paths, weighted by power. An azimuth is
    /// measured within half a turn of its circular mean.
    pub fn dispersion(&self) -> Dispersion {
        let mean = |value: &dyn Fn(&crate::Path) -> f64| {
            self.shares().map(|(path, share)| share * value(path)).sum::<f64>()
        };
        let centres = Dimension::ALL.map(|a| {
            // From the first path, so that equal values leave no rounding to pass for a spread.
            let first = a.of(&self.0[0]);
            if a.is_azimuth() {
                let resultant: Complex64 = self
                    .shares()
                    .map(|(path, share)| Complex64::from_polar(share, a.of(path) - first))
                    .sum();
                wrap_angle(first + resultant.arg())
            } else {
                first + mean(&|path| a.of(path) - first)
            }
        });
        let offset = |k: usize, path: &crate::Path| {
            let offset = Dimension::ALL[k].of(path) - centres[k];
            if Dimension::ALL[k].is_azimuth() { wrap_angle(offset) } else { offset }
        };
        Dispersion { centres, ..Dispersion::default() }.with_covariance(&Dimension::ALL, |i, k| {
            mean(&|path| offset(i, path) * offset(k, path))
        })
    }
}

impl Dispersion {
    /// For each of [`Dimension::ALL`], the sign that makes the sum of the couplings between angles greatest.
    #[doc(hidden)]
    pub fn senses(&self) -> [f64; 6] {
        let angles = Vec::from_iter(self.dimensions().into_iter().filter(|&a| super::is_angle(a)));
        let score = |signs: &[f64; 6]| {
            let pairs = angles
                .iter()
                .enumerate()
                .flat_map(|(i, &a)| angles[..i].iter().map(move |&b| (a, b)));
            pairs
                .map(|(a, b)| signs[a as usize] * signs[b as usize] * self.coupling(a, b))
                .sum::<f64>()
        };
        let choices = (0..64)
            .step_by(4)
            .map(|bits| std::array::from_fn(|k| if bits >> k & 1 == 1 { -1.0 } else { 1.0 }));
        choices
            .fold([1.0; 6], |best, signs| if score(&signs) > score(&best) { signs } else { best })
    }
}
