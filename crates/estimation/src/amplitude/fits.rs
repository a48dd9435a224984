//! Maximum likelihood for each law.
//!
//! Searches run on the normalised record, in variables that cannot leave the law's range, so the
//! estimates do not depend on the scale of the amplitudes. The closed forms hold for exact readings;
//! for intervals they only give a search its start.

use std::f64::consts::{LN_10, PI};

use fadekit_core_math::minimise::{on_interval, simplex};
use fadekit_core_math::special::{digamma, ln_gamma};
use fadekit_core_math::{Result, power_to_db, roots};
use fadekit_propagation::amplitude::*;

use super::{Record, n_rayleigh_by_moments};
use crate::{Fit, Fitted, Goodness};

/// Searches end when the log-likelihood is settled to this,
const TOLERANCE: f64 = 1e-3;
/// or to this share of itself, where rounding allows no more.
const RELATIVE_TOLERANCE: f64 = 1e-13;
/// Stands for an infinite cost in that.
const HUGE_COST: f64 = 1e300;
/// The size of the first simplex. All variables of a search are of the order of 1.
const FIRST_STEP: f64 = 0.15;
/// A law's mean power is searched within this many nepers of the record's, which is 260 dB.
const POWER_RANGE: f64 = 60.0;
/// From ln x to a level in dB.
const DB_PER_NEPER: f64 = 20.0 / LN_10;

// The ranges of the laws.
/// Rice's ln(1 + K), just short of K = 10¹².
pub(super) const MAX_LEVEL: f64 = 27.6;
pub(super) const MAX_K_OF_TWDP: f64 = 1e8;
pub(super) const MIN_M: f64 = 0.5;
pub(super) const MAX_M: f64 = 1e10;
pub(super) const MIN_SHAPE: f64 = 0.05;
pub(super) const MAX_SHAPE: f64 = 1e6;
pub(super) const MAX_SIGMA_DB: f64 = 50.0;
pub(super) const MAX_FACTORS: usize = 64;

impl Record {
    fn fitted<L: Amplitude>(&self, model: L, parameters: usize) -> Result<Fitted<L>> {
        let log_likelihood = Some(self.log_likelihood(&model)?).filter(|value| value.is_finite());
        Ok(Fitted {
            model,
            goodness: Goodness { log_likelihood, parameters, observations: self.count() },
        })
    }

    /// Nelder and Mead's search, from the likeliest of the shapes in `starts`. `law(shape, power)` makes the
    /// law of a mean power, which is searched for too.
    fn search<L: Amplitude, const N: usize>(
        &self,
        starts: &[[f64; N]],
        law: impl Fn([f64; N], f64) -> Result<L>,
    ) -> Result<Fitted<L>> {
        // A point of the search is the logarithm of the power, and then the shape.
        let law_at = |point: &[f64], unit: f64| {
            let power = unit * point[0].clamp(-POWER_RANGE, POWER_RANGE).exp();
            law(std::array::from_fn(|k| point[1 + k]), power)
        };
        let cost = |point: &[f64]| self.cost(&law_at(point, 1.0)?);
        let mut start = vec![0.0; 1 + N];
        let mut least_cost = f64::INFINITY;
        for shape in starts {
            let point = [&[0.0], &shape[..]].concat();
            let value = cost(&point)?;
            if value < least_cost {
                least_cost = value;
                start = point;
            }
        }
        let tolerance = TOLERANCE.max(RELATIVE_TOLERANCE * least_cost.abs().min(HUGE_COST));
        let (point, _) = simplex(cost, &start, FIRST_STEP, tolerance)?;
        self.fitted(law_at(&point, self.mean_power())?, point.len())
    }

    /// The mean and the standard deviation of ln x.
    fn log_moments(&self) -> (f64, f64) {
        let mean = self.mean_of(f64::ln);
        (mean, self.mean_of(|x| (x.ln() - mean).powi(2)).sqrt())
    }

    /// ln(1 + K) of the likeliest Rice law. For exact readings its mean power is the record's, whatever K.
    fn rice_level(&self) -> Result<f64> {
        /// About the root of the rounding, which is all that a search for a minimum can give.
        const RESOLUTION: f64 = 1e-7;
        let cost = |level: f64| self.cost(&Rice::new(level.exp_m1(), 1.0)?);
        let (level, _) = on_interval(cost, 0.0, MAX_LEVEL, RESOLUTION)?;
        Ok(level)
    }
}

/// Maps the real line onto [0, 1], ends included.
fn share(angle: f64) -> f64 {
    angle.sin().powi(2)
}

impl Fit<Record> for Rayleigh {
    fn fit(data: &Record) -> Result<Fitted<Self>> {
        if data.has_intervals() {
            return data.search(&[[]], |[], power| Self::new(power));
        }
        data.fitted(Self::new(data.mean_power())?, 1)
    }
}

impl Fit<Record> for Rice {
    fn fit(data: &Record) -> Result<Fitted<Self>> {
        let level = data.rice_level()?;
        if data.has_intervals() {
            return data.search(&[[level]], |[level], power| {
                Self::new(level.abs().min(MAX_LEVEL).exp_m1(), power)
            });
        }
        data.fitted(Self::new(level.exp_m1(), data.mean_power())?, 2)
    }
}

impl Fit<Record> for Nakagami {
    fn fit(data: &Record) -> Result<Fitted<Self>> {
        /// Above this m, ln m − ψ(m) would cancel, and its series 1/(2m) + 1/(12m²) takes over.
        const SERIES_FROM: f64 = 1e3;

        // ln m − ψ(m) equals this; x² − 1 has the mean zero, and keeps the sum from cancelling.
        let target = data.mean_of(|x| (x - 1.0) * (x + 1.0) - 2.0 * x.ln());
        let gap = |m: f64| -> Result<f64> {
            let value =
                if m > SERIES_FROM { (0.5 + 1.0 / (12.0 * m)) / m } else { m.ln() - digamma(m)? };
            Ok(value - target)
        };
        let m = if gap(MIN_M)? <= 0.0 {
            MIN_M
        } else if gap(MAX_M)? >= 0.0 {
            MAX_M
        } else {
            roots::bracketed(gap, MIN_M, MAX_M, 0.0)?
        };
        if data.has_intervals() {
            return data.search(&[[(m / MIN_M).ln()]], |[above_least], power| {
                Self::new((MIN_M * above_least.exp()).clamp(MIN_M, MAX_M), power)
            });
        }
        data.fitted(Self::new(m, data.mean_power())?, 2)
    }
}

impl Fit<Record> for Hoyt {
    fn fit(data: &Record) -> Result<Fitted<Self>> {
        // q is |sin| of the variable. The starts go from nearly one-sided Gaussian to nearly Rayleigh.
        data.search(&[[0.1], [0.3], [0.6], [1.0]], |[angle], power| {
            Self::new(angle.sin().abs(), power)
        })
    }
}

impl Fit<Record> for Weibull {
    fn fit(data: &Record) -> Result<Fitted<Self>> {
        /// The deviation of ln x is π/√6 over the shape, which gives the first guess.
        const DEVIATION_TIMES_SHAPE: f64 = 1.28;
        /// The first step and the tolerance, in the logarithm of the shape.
        const STEP: f64 = 0.1;
        const RESOLUTION: f64 = 1e-10;

        let (mean, deviation) = data.log_moments();
        // Powers are taken of x over the largest x, so that they cannot overflow.
        let largest = data.unit[data.count() - 1];
        let power_mean = |k: f64| data.mean_of(|x| (x / largest).powf(k));
        // With the scale at its best for each shape k, the likelihood is greatest where this is zero.
        let score = |k: f64| {
            data.mean_of(|x| (x / largest).powf(k) * (x.ln() - mean)) / power_mean(k) - k.recip()
        };
        let guess = (DEVIATION_TIMES_SHAPE / deviation).ln();
        let ln_shape = roots::increasing(|ln_k| Ok(score(ln_k.exp())), guess, STEP, RESOLUTION)?;
        let shape = ln_shape.exp().clamp(MIN_SHAPE, MAX_SHAPE);
        if data.has_intervals() {
            return data.search(&[[shape.ln()]], |[ln_shape], power| {
                Self::new(ln_shape.exp().clamp(MIN_SHAPE, MAX_SHAPE), power)
            });
        }
        let ln_scale = (data.rms * largest).ln() + power_mean(shape).ln() / shape;
        let mean_power = (2.0 * ln_scale + ln_gamma(1.0 + 2.0 / shape)?).exp();
        data.fitted(Self::new(shape, mean_power)?, 2)
    }
}

impl Fit<Record> for LogNormal {
    fn fit(data: &Record) -> Result<Fitted<Self>> {
        let (mean, deviation) = data.log_moments();
        if data.has_intervals() {
            return data.search(&[[0.0]], |[ln_factor], power| {
                let median_db = DB_PER_NEPER * mean + power_to_db(power);
                Self::from_median(median_db, DB_PER_NEPER * deviation * ln_factor.exp())
            });
        }
        data.fitted(
            Self::from_median(DB_PER_NEPER * (mean + data.rms.ln()), DB_PER_NEPER * deviation)?,
            2,
        )
    }
}

impl Fit<Record> for Suzuki {
    fn fit(data: &Record) -> Result<Fitted<Self>> {
        /// The mean and the deviation of the level of Rayleigh fading alone.
        const RAYLEIGH_MEAN_DB: f64 = -2.507;
        const RAYLEIGH_DEVIATION_DB: f64 = 5.57;
        /// The search takes σ in this unit, so that it is of the order of 1.
        const UNIT_DB: f64 = 5.0;

        let (mean, deviation) = data.log_moments();
        let median_db = DB_PER_NEPER * mean - RAYLEIGH_MEAN_DB;
        let shadow_variance = (DB_PER_NEPER * deviation).powi(2) - RAYLEIGH_DEVIATION_DB.powi(2);
        data.search(&[[shadow_variance.max(0.0).sqrt() / UNIT_DB]], |[sigma], power| {
            Self::from_median(
                median_db + power_to_db(power),
                (UNIT_DB * sigma.abs()).min(MAX_SIGMA_DB),
            )
        })
    }
}

/// K is searched up to 10⁸.
impl Fit<Record> for Twdp {
    fn fit(data: &Record) -> Result<Fitted<Self>> {
        /// Starts keep away from Δ = 0 and 1, where the likelihood is flat in the variable of the search.
        const LEAST_START_ANGLE: f64 = 0.05;
        const MOST_START_DELTA: f64 = 0.99;
        /// How far each start's diffuse share lies below the variance of the power, in nepers.
        const START_LEVELS: [f64; 8] = [0.7, 1.2, 1.8, 2.5, 3.5, 5.0, 7.0, 10.0];

        // The variables are √ln(1 + K) and an angle whose |sin| is Δ. The first start is the Rice law.
        let mut starts = vec![[data.rice_level()?.sqrt(), LEAST_START_ANGLE]];
        // With 1/(K + 1) = d, the variance of the power is d(2 − d) + (1 − d)²Δ²/2. The others lie on that ridge.
        let variance = data.mean_of(|x| (x * x - 1.0).powi(2));
        for level in START_LEVELS {
            let diffuse = f64::exp(-level) * variance.min(1.0);
            let delta =
                (2.0 * (variance - diffuse * (2.0 - diffuse))).max(0.0).sqrt() / (1.0 - diffuse);
            starts.push([(-diffuse.ln()).sqrt(), delta.min(MOST_START_DELTA).asin()]);
        }
        data.search(&starts, |[root_level, angle], power| {
            Self::new(
                (root_level * root_level).exp_m1().min(MAX_K_OF_TWDP),
                angle.sin().abs(),
                power,
            )
        })
    }
}

/// The likeliest product of `n` Rayleigh factors. Only its power is searched for, from the moment estimate.
fn cascade(data: &Record, n: usize) -> Result<Fitted<NRayleigh>> {
    let start = n_rayleigh_by_moments(data, n)?.mean_power()? / data.mean_power();
    data.search(&[[]], |[], power| NRayleigh::new(n, start * power))
}

impl Fit<Record> for DoubleRayleigh {
    fn fit(data: &Record) -> Result<Fitted<Self>> {
        let Fitted { model, goodness } = cascade(data, 2)?;
        Ok(Fitted { model: Self::new(model.mean_power()?)?, goodness })
    }
}

/// The number of factors is estimated too, and counts as a parameter.
impl Fit<Record> for NRayleigh {
    fn fit(data: &Record) -> Result<Fitted<Self>> {
        /// What each factor adds to the variance of ln R.
        const VARIANCE_OF_ONE: f64 = PI * PI / 24.0;

        let (_, deviation) = data.log_moments();
        let guess = (deviation.powi(2) / VARIANCE_OF_ONE).round() as usize;
        let mut best = cascade(data, guess.clamp(1, MAX_FACTORS))?;
        // From the guess, down and then up for as long as the likelihood rises.
        for step in [-1, 1] {
            while let Some(n @ 1..=MAX_FACTORS) = best.model.n().checked_add_signed(step) {
                let next = cascade(data, n)?;
                if next.goodness.log_likelihood <= best.goodness.log_likelihood {
                    break;
                }
                best = next;
            }
        }
        best.goodness.parameters = 2;
        Ok(best)
    }
}

impl Fit<Record> for LeakyKeyhole {
    fn fit(data: &Record) -> Result<Fitted<Self>> {
        // The starts give the keyhole from 9 % to 97 % of the power.
        data.search(&[[0.3], [0.7], [1.0], [1.4]], |[angle], power| {
            let keyhole = share(angle);
            Self::from_weights((power * (1.0 - keyhole)).sqrt(), (power * keyhole).sqrt())
        })
    }
}

/// Second order: the weights w₀, w₁ and w₂.
impl Fit<Record> for MultipleScattering {
    fn fit(data: &Record) -> Result<Fitted<Self>> {
        /// This keeps K below 10¹²; without scattered power there is no density.
        const LEAST_SCATTERED: f64 = 2e-12;

        // The variables are √ln(1 + K), and an angle for the share of double scattering in the scattered power.
        // The starts are a grid, with the Rice law's K and three small ones.
        let mut starts = Vec::new();
        for root_level in [data.rice_level()?.sqrt(), 0.15, 0.5, 0.8] {
            starts.extend([0.3, 0.8, 1.3].map(|angle| [root_level, angle]));
        }
        data.search(&starts, |[root_level, angle], power| {
            let scattered = (-root_level * root_level).exp().max(LEAST_SCATTERED);
            let double = share(angle);
            let shares = [1.0 - scattered, scattered * (1.0 - double), scattered * double];
            Self::new(&shares.map(|share| (power * share).sqrt()))
        })
    }
}
