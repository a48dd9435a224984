//! The eigenvalue law on a quadrature grid, tilted by exp(c·I).
//!
//! In nats, E[exp(sI)] = det[∫ φ_i φ_j (1 + ax)^s dx]. For s = c + jt far from 0 that matrix is hopelessly
//! conditioned; with functions that are orthonormal under the tilted weight, it is a contraction.

use fadekit_core_math::quadrature::{GaussRule, OrthonormalFunctions};
use fadekit_core_math::special::{ln_gamma, ln_gamma_density};
use fadekit_core_math::{Complex64, Mat, Result, check, roots};

use super::IidRayleigh;

/// The order of the Gauss–Legendre rule on each panel.
const NODES_PER_PANEL: usize = 24;

/// The radians of oscillation, or nepers of growth, that one panel resolves to rounding.
const PHASE_PER_PANEL: f64 = 28.0;

/// The table of the functions' values then takes 2 GB.
const MAX_VALUES: usize = 1 << 28;

/// The grid ends where the envelope has fallen by so many nepers, to 3·10⁻²⁰, and by a margin for
/// each mode, since the envelope is only rough.
const TAIL_NEPERS: f64 = 45.0;
const TAIL_NEPERS_PER_MODE: f64 = 1.5;
/// Of the logarithm of that end, which need not be sharp.
const END_TOLERANCE: f64 = 1e-3;

pub(super) struct Spectrum {
    /// ln(1 + ax) at each node.
    nats: Vec<f64>,
    functions: Mat<f64>,
    /// ln E[exp(c·I)].
    pub ln_mgf: f64,
}

impl Spectrum {
    /// The plain law, for the `gain` a.
    pub fn untilted(channel: &IidRayleigh, gain: f64) -> Result<Self> {
        Self::new(channel, gain, 0.0, 0.0)
    }

    /// For the `gain` a and the `tilt` c, fine enough for |t| up to `frequency`.
    pub fn new(channel: &IidRayleigh, gain: f64, tilt: f64, frequency: f64) -> Result<Self> {
        let alpha = (channel.large - channel.small) as f64;
        let weight = Weight { order: channel.small, alpha, gain, tilt };
        let end = weight.end()?;
        let Grid { mut nodes, ln_weights } = weight.grid(end, frequency)?;
        let nats = nodes.iter().map(|&x| weight.nats(x)).collect();
        // The polynomials are formed on [0, 1].
        for x in &mut nodes {
            *x /= end * end;
        }
        let OrthonormalFunctions { values, ln_norms, .. } =
            OrthonormalFunctions::new(&nodes, &ln_weights, channel.small)?;
        // The determinant is the product of the monic polynomials' squared norms, each over its value
        // without tilt, which is i! (α + i)!/α! at degree i.
        let ln_ratio = |(i, ln_norm): (usize, &f64)| {
            let i = i as f64;
            let ln_tilted = 2.0 * ln_norm + 4.0 * i * end.ln();
            Ok(ln_tilted - ln_gamma(i + 1.0)? - ln_gamma(alpha + i + 1.0)? + ln_gamma(alpha + 1.0)?)
        };
        let ln_mgf = ln_norms.iter().enumerate().map(ln_ratio).sum::<Result<f64>>()?;
        Ok(Self { nats, functions: values, ln_mgf })
    }

    /// The trace of [`matrix`](Self::matrix): the mean of Σ f(ln(1 + ax)) over the eigenvalues.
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
        let weighted = Mat::from_fn(weights.len(), self.functions.ncols(), |i, k| {
            weights[i] * self.functions[(i, k)]
        });
        self.functions.transpose() * weighted
    }

    /// The mean of I under the tilt.
    pub fn mean(&self) -> f64 {
        self.sum(|y| y)
    }

    /// Its variance, tr M(f²) − ‖M(f)‖² with M the [`matrix`](Self::matrix). Centring f lessens the cancellation.
    pub fn variance(&self) -> f64 {
        let centre = self.mean() / self.functions.ncols() as f64;
        self.sum(|y| (y - centre).powi(2)) - self.matrix(|y| y - centre).squared_norm_l2()
    }

    /// The mean of exp(jt(I − `origin`)) under the tilt.
    pub fn characteristic(&self, t: f64, origin: f64) -> Complex64 {
        let order = self.functions.ncols();
        let share = origin / order as f64;
        let re = self.matrix(|y| (t * (y - share)).cos());
        let im = self.matrix(|y| (t * (y - share)).sin());
        Mat::from_fn(order, order, |i, k| Complex64::new(re[(i, k)], im[(i, k)])).determinant()
    }
}

/// The tilted weight x^α e^(−x) (1 + ax)^c / α!, for K = `order` functions.
struct Weight {
    order: usize,
    alpha: f64,
    gain: f64,
    tilt: f64,
}

/// A quadrature rule in x that includes the [`Weight`].
struct Grid {
    nodes: Vec<f64>,
    ln_weights: Vec<f64>,
}

impl Weight {
    fn nats(&self, x: f64) -> f64 {
        (self.gain * x).ln_1p()
    }

    /// The √x beyond which no eigenvalue matters.
    fn end(&self) -> Result<f64> {
        let Self { alpha, gain, tilt, .. } = *self;
        let k = self.order as f64;
        // The largest eigenvalue's density is at most about x^(α+2K−2) times the weight. For a tilt
        // that does not confine it by itself, the exponential does so further out. Here u = ln x.
        let degree = alpha + 2.0 * k - 1.0;
        let envelope = |u: f64| degree * u - u.exp() + tilt * self.nats(u.exp());
        let descent = |u: f64| Ok(u.exp() * (1.0 - tilt * gain / (1.0 + gain * u.exp())) - degree);
        let peak = roots::increasing(descent, 0.0, 1.0, END_TOLERANCE)?;
        let excess_fall = |u: f64| {
            Ok(envelope(peak) - envelope(u.max(peak)) - TAIL_NEPERS - TAIL_NEPERS_PER_MODE * k)
        };
        let ln_end = roots::increasing(excess_fall, peak, 0.5, END_TOLERANCE)?;
        Ok((ln_end / 2.0).exp())
    }

    /// A generous estimate of the radians and nepers through which the integrand goes from 0 to x = r².
    fn phase(&self, r: f64, end: f64, frequency: f64) -> f64 {
        let Self { alpha, tilt, .. } = *self;
        let k = self.order as f64;
        let nats = self.nats(r * r);
        // A product of two Laguerre functions turns by up to 4√K for each unit of r.
        let laguerre = (4.0 * k.sqrt() + 8.0) * r;
        // A negative tilt c squeezes their zeros towards 0: −c ln(1 + ax) then plays the part of x.
        let squeezed = 4.0 * (k * (-tilt).max(0.0) * nats).sqrt();
        // The factor (1 + ax)^(c + jt), with some more for the branch point at x = −1/a.
        let power = (frequency + tilt.abs() / 2.0 + 8.0) * nats;
        // The rise and fall of the weight itself, spread evenly.
        let envelope = (60.0 + 8.0 * alpha.sqrt()) * r / end;
        laguerre + squeezed + power + envelope
    }

    /// Panels of equal phase in r = √x, where Laguerre functions oscillate evenly, from 0 to `end`.
    fn grid(&self, end: f64, frequency: f64) -> Result<Grid> {
        let phase = |r: f64| self.phase(r, end, frequency);
        let total = phase(end);
        let panels = (total / PHASE_PER_PANEL).ceil() as usize;
        let size = panels.saturating_mul(NODES_PER_PANEL * self.order);
        check::at_most("the size of the quadrature grid", size, MAX_VALUES)?;
        let rule = GaussRule::legendre(NODES_PER_PANEL)?;
        let mut grid = Grid { nodes: Vec::new(), ln_weights: Vec::new() };
        let mut left = 0.0;
        for panel in 1..=panels {
            let target = total * panel as f64 / panels as f64;
            let right = if panel == panels {
                end
            } else {
                roots::bracketed(|r| Ok(phase(r) - target), left, end, 0.0)?
            };
            for (node, ln_weight) in rule.nodes().iter().zip(rule.ln_weights()) {
                let r = left + (right - left) * (node + 1.0) / 2.0;
                let x = r * r;
                let ln_jacobian = ((right - left) * r).ln();
                let ln_density = ln_gamma_density(self.alpha + 1.0, x)?;
                grid.nodes.push(x);
                grid.ln_weights
                    .push(ln_weight + ln_jacobian + ln_density + self.tilt * self.nats(x));
            }
            left = right;
        }
        Ok(grid)
    }
}
