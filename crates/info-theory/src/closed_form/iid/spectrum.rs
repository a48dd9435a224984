//! The eigenvalue law on a quadrature grid, tilted by exp(c·I).
//!
//! In nats, E[exp(sI)] = det[∫ φ_i φ_j (1 + ax)^s dx]. For s = c + jt far from 0 that matrix is hopelessly
//! conditioned; with functions that are orthonormal under the tilted weight, it is a contraction.

use fadekit_core_math::quadrature::{GaussRule, OrthonormalFunctions};
use fadekit_core_math::special::{ln_gamma, ln_gamma_density};
use fadekit_core_math::{Complex64, Mat, Result, check, roots};

use super::IidRayleigh;

const NODES_PER_PANEL: usize = 24;

/// The radians of oscillation, or nepers of growth, that one panel resolves to rounding.
const PHASE_PER_PANEL: f64 = 28.0;

pub(super) struct Spectrum {
    /// ln(1 + ax) at each node.
    nats: Vec<f64>,
    functions: Mat<f64>,
    /// ln E[exp(c·I)].
    pub ln_mgf: f64,
}

impl Spectrum {
    /// For the `gain` a and the `tilt` c, fine enough for |t| up to `frequency`.
    pub fn new(channel: &IidRayleigh, gain: f64, tilt: f64, frequency: f64) -> Result<Self> {
        let (k, alpha) = (channel.small as f64, (channel.large - channel.small) as f64);
        let nats_at = |x: f64| (gain * x).ln_1p();
        // The largest eigenvalue's density is at most about x^(α+2K−2) times the weight. For a tilt
        // that does not confine it by itself, the exponential does so further out.
        let degree = alpha + 2.0 * k - 1.0;
        let envelope = |u: f64| degree * u - u.exp() + tilt * nats_at(u.exp());
        let peak = roots::increasing(
            |u| Ok(u.exp() * (1.0 - tilt * gain / (1.0 + gain * u.exp())) - degree),
            0.0,
            1.0,
            1e-3,
        )?;
        let end = roots::increasing(
            |u| Ok(envelope(peak) - envelope(u.max(peak)) - 45.0 - 1.5 * k),
            peak,
            0.5,
            1e-3,
        )?;
        let end = (end / 2.0).exp();

        // The grid is in r = √x, where Laguerre functions oscillate evenly.
        let phase = |r: f64| {
            let nats = nats_at(r * r);
            let squeezed = 4.0 * (k * (-tilt).max(0.0) * nats).sqrt();
            (4.0 * k.sqrt() + 8.0) * r
                + squeezed
                + (frequency + tilt.abs() / 2.0 + 8.0) * nats
                + (60.0 + 8.0 * alpha.sqrt()) * r / end
        };
        let panels = (phase(end) / PHASE_PER_PANEL).ceil() as usize;
        check::at_most(
            "the size of the quadrature grid",
            panels.saturating_mul(NODES_PER_PANEL * channel.small),
            1 << 28,
        )?;
        let rule = GaussRule::legendre(NODES_PER_PANEL)?;
        let (mut nodes, mut ln_weights, mut left) = (Vec::new(), Vec::new(), 0.0);
        for panel in 1..=panels {
            let target = phase(end) * panel as f64 / panels as f64;
            let right = if panel == panels {
                end
            } else {
                roots::bracketed(|r| Ok(phase(r) - target), left, end, 0.0)?
            };
            for (node, ln_weight) in rule.nodes().iter().zip(rule.ln_weights()) {
                let r = left + (right - left) * (node + 1.0) / 2.0;
                nodes.push(r * r);
                ln_weights.push(
                    ln_weight
                        + ((right - left) * r).ln()
                        + ln_gamma_density(alpha + 1.0, r * r)?
                        + tilt * nats_at(r * r),
                );
            }
            left = right;
        }
        let nats = nodes.iter().map(|&x| nats_at(x)).collect();
        nodes.iter_mut().for_each(|x| *x /= end * end);
        let OrthonormalFunctions { values, ln_norms, .. } =
            OrthonormalFunctions::new(&nodes, &ln_weights, channel.small)?;
        // Without tilt, the monic polynomial of degree i has the squared norm i! (α + i)!/α!.
        let ratio = |(i, ln_norm): (usize, &f64)| {
            let i = i as f64;
            Ok(2.0 * ln_norm + 4.0 * i * end.ln() - ln_gamma(i + 1.0)? - ln_gamma(alpha + i + 1.0)?
                + ln_gamma(alpha + 1.0)?)
        };
        Ok(Self {
            nats,
            functions: values,
            ln_mgf: ln_norms.iter().enumerate().map(ratio).sum::<Result<f64>>()?,
        })
    }

    fn sum(&self, f: impl Fn(f64) -> f64) -> f64 {
        self.functions
            .col_iter()
            .map(|column| {
                column.iter().zip(&self.nats).map(|(phi, &y)| phi * phi * f(y)).sum::<f64>()
            })
            .sum()
    }

    /// ∫ φ_i φ_j f(ln(1 + ax)) dx.
    fn matrix(&self, f: impl Fn(f64) -> f64) -> Mat<f64> {
        let weights: Vec<f64> = self.nats.iter().map(|&y| f(y)).collect();
        self.functions.transpose()
            * Mat::from_fn(weights.len(), self.functions.ncols(), |i, k| {
                weights[i] * self.functions[(i, k)]
            })
    }

    /// The mean of I under the tilt.
    pub fn mean(&self) -> f64 {
        self.sum(|y| y)
    }

    pub fn variance(&self) -> f64 {
        let centre = self.mean() / self.functions.ncols() as f64;
        self.sum(|y| (y - centre).powi(2)) - self.matrix(|y| y - centre).squared_norm_l2()
    }

    /// The mean of exp(jt(I − `origin`)) under the tilt.
    pub fn characteristic(&self, t: f64, origin: f64) -> Complex64 {
        let (order, share) = (self.functions.ncols(), origin / self.functions.ncols() as f64);
        let (re, im) =
            (self.matrix(|y| (t * (y - share)).cos()), self.matrix(|y| (t * (y - share)).sin()));
        Mat::from_fn(order, order, |i, k| Complex64::new(re[(i, k)], im[(i, k)])).determinant()
    }
}
