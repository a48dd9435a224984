//! Maximum likelihood for each law.
//!
//! Searches run on the normalised record, in variables that cannot leave the law's range, so the
//! estimates do not depend on the scale of the amplitudes.

use std::f64::consts::LN_10;

use fadekit_core_math::minimise::{on_interval, simplex};
use fadekit_core_math::special::digamma;
use fadekit_core_math::{Result, power_to_db, roots};
use fadekit_propagation::amplitude::*;

use super::{Record, n_rayleigh_by_moments};
use crate::{Fit, Fitted, Goodness};

/// Searches end when the log-likelihood is settled to this.
const TOLERANCE: f64 = 1e-3;

impl Record {
    fn fitted<L: Amplitude>(&self, model: L, parameters: usize) -> Result<Fitted<L>> {
        let log_likelihood = Some(self.log_likelihood(&model)?).filter(|value| value.is_finite());
        Ok(Fitted {
            model,
            goodness: Goodness { log_likelihood, parameters, observations: self.count() },
        })
    }

    /// Searches from the likeliest of `starts`. `law(shape, power)` makes the law of a mean power,
    /// which is searched for too, after the shape.
    fn search<L: Amplitude>(
        &self,
        starts: &[&[f64]],
        law: impl Fn(&[f64], f64) -> Result<L>,
    ) -> Result<Fitted<L>> {
        let at =
            |point: &[f64], unit: f64| law(&point[1..], unit * point[0].clamp(-60.0, 60.0).exp());
        let cost = |point: &[f64]| self.cost(&at(point, 1.0)?);
        let mut best = (f64::INFINITY, vec![0.0; starts[0].len() + 1]);
        for shape in starts {
            let point = [&[0.0], *shape].concat();
            let value = cost(&point)?;
            if value < best.0 {
                best = (value, point);
            }
        }
        let (point, _) =
            simplex(cost, &best.1, 0.15, TOLERANCE.max(1e-13 * best.0.abs().min(1e300)))?;
        self.fitted(at(&point, self.mean_power())?, point.len())
    }

    /// The mean and the standard deviation of ln x.
    fn log_moments(&self) -> (f64, f64) {
        let mean = self.mean_of(f64::ln);
        (mean, self.mean_of(|x| (x.ln() - mean).powi(2)).sqrt())
    }

    /// ln(1 + K) of the likeliest Rice law. Its mean power is the record's, whatever K.
    fn rice_level(&self) -> Result<f64> {
        Ok(on_interval(|level| self.cost(&Rice::new(level.exp_m1(), 1.0)?), 0.0, 27.6, 1e-7)?.0)
    }
}

/// Maps the real line onto [0, 1], ends included.
fn share(angle: f64) -> f64 {
    angle.sin().powi(2)
}

impl Fit<Record> for Rayleigh {
    fn fit(data: &Record) -> Result<Fitted<Self>> {
        data.fitted(Self::new(data.mean_power())?, 1)
    }
}

impl Fit<Record> for Rice {
    fn fit(data: &Record) -> Result<Fitted<Self>> {
        data.fitted(Self::new(data.rice_level()?.exp_m1(), data.mean_power())?, 2)
    }
}

impl Fit<Record> for Nakagami {
    fn fit(data: &Record) -> Result<Fitted<Self>> {
        // ln m − ψ(m) equals this; x² − 1 has the mean zero, and keeps the sum from cancelling.
        let target = data.mean_of(|x| (x - 1.0) * (x + 1.0) - 2.0 * x.ln());
        let gap = |m: f64| {
            Ok(if m > 1e3 { (0.5 + 1.0 / (12.0 * m)) / m } else { m.ln() - digamma(m)? } - target)
        };
        let m = match (gap(0.5)?, gap(1e10)?) {
            (..=0.0, _) => 0.5,
            (_, 0.0..) => 1e10,
            _ => roots::bracketed(gap, 0.5, 1e10, 0.0)?,
        };
        data.fitted(Self::new(m, data.mean_power())?, 2)
    }
}

impl Fit<Record> for Hoyt {
    fn fit(data: &Record) -> Result<Fitted<Self>> {
        data.search(&[&[0.1], &[0.3], &[0.6], &[1.0]], |shape, power| {
            Self::new(shape[0].sin().abs(), power)
        })
    }
}

impl Fit<Record> for Weibull {
    fn fit(data: &Record) -> Result<Fitted<Self>> {
        let (mean, deviation) = data.log_moments();
        // Powers are taken of x over the largest x, so that they cannot overflow.
        let largest = data.unit[data.count() - 1];
        let power_mean = |k: f64| data.mean_of(|x| (x / largest).powf(k));
        let score = |k: f64| {
            data.mean_of(|x| (x / largest).powf(k) * (x.ln() - mean)) / power_mean(k) - k.recip()
        };
        let shape =
            roots::increasing(|ln_k| Ok(score(ln_k.exp())), (1.28 / deviation).ln(), 0.1, 1e-10)?
                .exp()
                .clamp(0.05, 1e6);
        let ln_scale = (data.rms * largest).ln() + power_mean(shape).ln() / shape;
        let mean_power =
            (2.0 * ln_scale + fadekit_core_math::special::ln_gamma(1.0 + 2.0 / shape)?).exp();
        data.fitted(Self::new(shape, mean_power)?, 2)
    }
}

impl Fit<Record> for LogNormal {
    fn fit(data: &Record) -> Result<Fitted<Self>> {
        let (mean, deviation) = data.log_moments();
        data.fitted(
            Self::from_median(20.0 / LN_10 * (mean + data.rms.ln()), 20.0 / LN_10 * deviation)?,
            2,
        )
    }
}

impl Fit<Record> for Suzuki {
    fn fit(data: &Record) -> Result<Fitted<Self>> {
        // Rayleigh fading alone has a level whose mean is −2.507 dB and whose deviation is 5.570 dB.
        let (mean, deviation) = data.log_moments();
        let (median_db, variance) =
            (20.0 / LN_10 * mean + 2.507, (20.0 / LN_10 * deviation).powi(2) - 5.57 * 5.57);
        let law = |shape: &[f64], power: f64| {
            Self::from_median(median_db + power_to_db(power), (5.0 * shape[0].abs()).min(50.0))
        };
        data.search(&[&[variance.max(0.0).sqrt() / 5.0]], law)
    }
}

/// K is searched up to 10⁸.
impl Fit<Record> for Twdp {
    fn fit(data: &Record) -> Result<Fitted<Self>> {
        // With 1/(K + 1) = d, the variance of the power is d(2 − d) + (1 − d)²Δ²/2. Starts lie on that ridge.
        let variance = data.mean_of(|x| (x * x - 1.0).powi(2));
        let mut starts = vec![[data.rice_level()?.sqrt(), 0.05]];
        for level in [0.7, 1.2, 1.8, 2.5, 3.5, 5.0, 7.0, 10.0] {
            let diffuse = f64::exp(-level) * variance.min(1.0);
            let delta =
                (2.0 * (variance - diffuse * (2.0 - diffuse))).max(0.0).sqrt() / (1.0 - diffuse);
            starts.push([(-diffuse.ln()).sqrt(), delta.min(0.99).asin()]);
        }
        let starts: Vec<&[f64]> = starts.iter().map(|start| &start[..]).collect();
        data.search(&starts, |shape, power| {
            Self::new((shape[0] * shape[0]).exp_m1().min(1e8), shape[1].sin().abs(), power)
        })
    }
}

fn cascade(data: &Record, n: usize) -> Result<Fitted<NRayleigh>> {
    let start = n_rayleigh_by_moments(data, n)?.mean_power()? / data.mean_power();
    data.search(&[&[]], |_, power| NRayleigh::new(n, start * power))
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
        // Each factor adds π²/24 to the variance of ln R.
        let guess = (data.log_moments().1.powi(2) * 24.0 / std::f64::consts::PI.powi(2))
            .round()
            .clamp(1.0, 64.0) as usize;
        let mut best = cascade(data, guess)?;
        for step in [-1, 1] {
            while let Some(n @ 1..=64) = best.model.n().checked_add_signed(step) {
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
        let law = |shape: &[f64], power: f64| {
            Self::from_weights(
                (power * (1.0 - share(shape[0]))).sqrt(),
                (power * share(shape[0])).sqrt(),
            )
        };
        data.search(&[&[0.3], &[0.7], &[1.0], &[1.4]], law)
    }
}

/// Second order: the weights w₀, w₁ and w₂.
impl Fit<Record> for MultipleScattering {
    fn fit(data: &Record) -> Result<Fitted<Self>> {
        let law = |shape: &[f64], power: f64| {
            let scattered = (-shape[0] * shape[0]).exp().max(2e-12);
            let shares =
                [1.0 - scattered, scattered * (1.0 - share(shape[1])), scattered * share(shape[1])];
            Self::new(&shares.map(|share| (power * share).sqrt()))
        };
        let steady = [data.rice_level()?.sqrt(), 0.15, 0.5, 0.8];
        let starts: Vec<[f64; 2]> = steady
            .into_iter()
            .flat_map(|steady| [0.3, 0.8, 1.3].map(|double| [steady, double]))
            .collect();
        data.search(&Vec::from_iter(starts.iter().map(|start| &start[..])), law)
    }
}
