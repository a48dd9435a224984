//! Centres, spreads and couplings.

use std::f64::consts::{FRAC_PI_2, PI};
use std::ops::RangeInclusive;

use fadekit_core_math::faer::Side;
use fadekit_core_math::{Complex64, Error, Mat, Result, check, wrap_angle};

use crate::{Dimension, Multipath, Path};

// These limits, in seconds, Hz and radians, lie far outside real use. They keep squares and inverses finite.
pub(super) const MAX_DELAY: f64 = 1.0;
const MAX_DOPPLER: f64 = 1e12;
pub(super) const MIN_LINEAR_SPREAD: f64 = 1e-30;
const MAX_AZIMUTH: f64 = 1e6;
pub(super) const MIN_ANGLE_SPREAD: f64 = 1e-9;
pub(super) const MAX_ANGLE_SPREAD: f64 = 1e12;
/// Couplings with a smaller eigenvalue are singular but for rounding.
const LEAST_EIGENVALUE: f64 = 1e-9;

/// The order in which a density takes its dimensions.
const ANGLES_FIRST: [Dimension; 6] = [
    Dimension::ArrivalAzimuth,
    Dimension::ArrivalZenith,
    Dimension::DepartureAzimuth,
    Dimension::DepartureZenith,
    Dimension::Delay,
    Dimension::Doppler,
];

/// A quantity's name in errors, and its valid values.
struct Limits(&'static str, RangeInclusive<f64>);

impl Limits {
    fn of_centre(dimension: Dimension) -> Self {
        match dimension {
            Dimension::Delay => Self("the centre in delay", -MAX_DELAY..=MAX_DELAY),
            Dimension::Doppler => Self("the centre in Doppler shift", -MAX_DOPPLER..=MAX_DOPPLER),
            _ if dimension.is_azimuth() => {
                Self("the centre in azimuth", -MAX_AZIMUTH..=MAX_AZIMUTH)
            }
            _ => Self("the centre in zenith", 0.0..=PI),
        }
    }

    fn of_spread(dimension: Dimension) -> Self {
        match dimension {
            Dimension::Delay => Self("the delay spread", MIN_LINEAR_SPREAD..=MAX_DELAY),
            Dimension::Doppler => Self("the Doppler spread", MIN_LINEAR_SPREAD..=MAX_DOPPLER),
            _ if dimension.is_azimuth() => {
                Self("an azimuth spread", MIN_ANGLE_SPREAD..=MAX_ANGLE_SPREAD)
            }
            _ => Self("a zenith spread", MIN_ANGLE_SPREAD..=MAX_ANGLE_SPREAD),
        }
    }

    fn check(self, value: f64) -> Result<f64> {
        let Self(name, range) = self;
        check::within(name, value, *range.start(), *range.end())
    }
}

/// Refuses a `table` over the dimensions that is not its own transpose.
pub(super) fn check_symmetric(name: &'static str, table: &[[f64; 6]; 6]) -> Result<()> {
    for (row, entries) in table.iter().enumerate() {
        for (column, &entry) in entries.iter().enumerate() {
            if entry != table[column][row] {
                return Err(Error::NotHermitian { name, row, column });
            }
        }
    }
    Ok(())
}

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
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize), serde(default))]
pub struct Dispersion {
    // All are indexed as `Dimension::ALL`.
    centres: [f64; 6],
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
        self.centres[dimension as usize] = centre;
        self.spreads[dimension as usize] = spread;
        self
    }

    /// With this `coupling`, between −1 and 1, of two different dimensions.
    pub fn with_coupling(mut self, a: Dimension, b: Dimension, coupling: f64) -> Self {
        self.couplings[a as usize][b as usize] = coupling;
        self.couplings[b as usize][a as usize] = coupling;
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
        if a == b {
            1.0
        } else if self.spread(a) == 0.0 || self.spread(b) == 0.0 {
            0.0
        } else {
            self.couplings[a as usize][b as usize]
        }
    }

    /// For each of [`Dimension::ALL`], the sign that makes the sum of the couplings between angles greatest.
    #[doc(hidden)]
    pub fn senses(&self) -> [f64; 6] {
        let angles = Vec::from_iter(self.dimensions().into_iter().filter(|a| a.is_angle()));
        let score = |signs: &[f64; 6]| {
            let mut sum = 0.0;
            for (i, &a) in angles.iter().enumerate() {
                for &b in &angles[..i] {
                    sum += signs[a as usize] * signs[b as usize] * self.coupling(a, b);
                }
            }
            sum
        };
        // Every subset of the angles is reversed in turn, a bit for each. Of equal ones the first is kept.
        let mut best = [1.0; 6];
        for subset in 1..1 << angles.len() {
            let mut signs = [1.0; 6];
            for (bit, &angle) in angles.iter().enumerate() {
                if subset & (1 << bit) != 0 {
                    signs[angle as usize] = -1.0;
                }
            }
            if score(&signs) > score(&best) {
                best = signs;
            }
        }
        best
    }

    /// Those with a spread, the angles first.
    pub(super) fn dimensions(&self) -> Vec<Dimension> {
        ANGLES_FIRST.into_iter().filter(|&a| self.spread(a) != 0.0).collect()
    }

    pub(super) fn shift_centre(&mut self, dimension: Dimension, offset: f64) {
        self.centres[dimension as usize] += offset;
    }

    /// The largest difference in a coupling, or in a centre or a spread relative to its own spread.
    pub(super) fn difference(&self, other: &Self) -> f64 {
        let dimensions = self.dimensions();
        let mut largest: f64 = 0.0;
        for &a in &dimensions {
            largest = largest.max((self.centre(a) - other.centre(a)).abs() / self.spread(a));
            largest = largest.max((self.spread(a) - other.spread(a)).abs() / self.spread(a));
            for &b in &dimensions {
                largest = largest.max((self.coupling(a, b) - other.coupling(a, b)).abs());
            }
        }
        largest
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

    fn check(&self) -> Result<()> {
        for a in Dimension::ALL {
            Limits::of_centre(a).check(self.centre(a))?;
            if self.spread(a) != 0.0 {
                Limits::of_spread(a).check(self.spread(a))?;
            }
            for value in self.couplings[a as usize] {
                let expected = "between −1 and 1, for the couplings to be positive definite";
                check::that("a coupling", value, value.abs() < 1.0, expected)?;
            }
        }
        // Only a deserialised value can fail this.
        check_symmetric("the matrix of couplings", &self.couplings)
    }

    /// The Cholesky factor of the covariance over [`dimensions`](Self::dimensions), if all values are valid.
    pub(super) fn root(&self) -> Result<Mat<f64>> {
        self.check()?;
        let shown = self.dimensions();
        let name = "the matrix of couplings";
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
            least >= LEAST_EIGENVALUE,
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
        let mean = |value: &dyn Fn(&Path) -> f64| {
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
        let centred = Dispersion { centres, ..Dispersion::default() };
        let offset = |a: Dimension, path: &Path| {
            let offset = a.of(path) - centred.centre(a);
            if a.is_azimuth() { wrap_angle(offset) } else { offset }
        };
        centred.with_covariance(&Dimension::ALL, |i, k| {
            mean(&|path| offset(Dimension::ALL[i], path) * offset(Dimension::ALL[k], path))
        })
    }
}
