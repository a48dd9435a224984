//! Propagation over rows of buildings from a base at any height.

use std::f64::consts::{FRAC_PI_4, PI, TAU};

use fadekit_core_math::{Complex64, Result, check};

use super::{PathLoss, Street, Terminals, Validity, free_space_db};

/// The series loses its digits beyond this |g_c|.
const SERIES_REACH: f64 = 1.4;
/// The number of its terms that are summed.
const SERIES_TERMS: u32 = 70;

/// Maciel, Bertoni and Xia's model, L = L_FS + L_rts − 20 log Q, where Q is the field at the last roof.
///
/// It holds for 300–3000 MHz and two rows or more. Its formulas were checked against a numerical
/// solution, but not against the paper; L_rts may differ from theirs by 3 dB. The closed forms of Q
/// overstate the loss by up to 4 dB near roof level, which [`with_series`](Self::with_series) mends.
///
/// ```
/// use fadekit_propagation::large_scale::path_loss::{Terminals, MacielBertoniXia, PathLoss, Street};
///
/// let model = MacielBertoniXia::new(Terminals::new(900e6, 15.0, 1.5)?, Street::new(15.0, 40.0)?)?;
/// assert!((model.loss_db(1000.0)? - 147.30).abs() < 0.01);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MacielBertoniXia {
    terminals: Terminals,
    street: Street,
    series: bool,
}

/// The angular factor of diffraction by an absorbing edge.
fn edge(angle: f64) -> f64 {
    angle.recip() - (TAU + angle).recip()
}

impl MacielBertoniXia {
    /// With the closed forms. The mobile must be below the roofs.
    pub fn new(terminals: Terminals, street: Street) -> Result<Self> {
        street.depth(terminals).map(|_| Self { terminals, street, series: false })
    }

    /// Uses Xia and Bertoni's exact series, for up to 1000 rows, if the base is within 1.4 √(λb) of roof level.
    pub fn with_series(self) -> Self {
        Self { series: true, ..self }
    }

    /// Q. Each closed form is bounded by 1/rows, the field of a base at roof level.
    fn roof_field(&self, distance: f64) -> Result<f64> {
        let b = self.street.spacing;
        let wavelength = self.terminals.wavelength();
        let height = self.terminals.base_height - self.street.roof_height;
        let rows =
            check::that("the distance", distance, distance > b, "more than the building spacing")?
                / b;
        let g_c = height / (wavelength * b).sqrt();
        if self.series && g_c.abs() <= SERIES_REACH {
            let below =
                check::within("the number of rows of the series", rows, 1.0, 1000.0)? as usize;
            let [near, far] = series(g_c, below);
            // Between whole numbers of rows, the loss in dB is interpolated.
            return Ok(near * (far / near).powf(rows.fract()));
        }
        if height < 0.0 {
            let diffracted = (wavelength / height.hypot(b)).sqrt() * edge((-height / b).atan())
                / (TAU * (rows - 1.0));
            return Ok(diffracted.min(rows.recip()));
        }
        let g_p = height / distance * (b / wavelength).sqrt();
        let power_law = 2.35 * g_p.powf(0.9);
        let cubic = ((0.962 * g_p - 3.327) * g_p + 3.502) * g_p;
        // The two fits cross near 0.25, so that taking the smaller there leaves no step.
        let settled = match g_p {
            ..0.1 => power_law,
            ..1.0 => power_law.min(cubic),
            _ => 1.0,
        };
        Ok(settled.max(rows.recip()))
    }
}

/// Q for `rows` and for one row more, from Boersma's functions I(N, q).
///
/// Q = √N |Σ_q (2 g_c √(jπ))^q I(N − 1, q)/q!|. `older` and `newer` hold I at q and at q + 1 for every N, since the
/// recursion in q needs both.
fn series(g_c: f64, rows: usize) -> [f64; 2] {
    let roots: Vec<f64> = (0..=rows + 1).map(|n| (n as f64).sqrt()).collect();
    let first = |n: usize| {
        (1..=n).map(|k| (roots[k] * roots[n + 1 - k]).powi(-3)).sum::<f64>() / (4.0 * PI.sqrt())
    };
    let (mut older, mut newer): (Vec<f64>, Vec<f64>) =
        (0..=rows).map(|n| (roots[n + 1].powi(-3), first(n))).unzip();
    let step = Complex64::from_polar(2.0 * g_c * PI.sqrt(), FRAC_PI_4);
    let mut factor = Complex64::ONE;
    let mut sums = [Complex64::ZERO; 2];
    for q in (0..SERIES_TERMS).map(f64::from) {
        sums = [sums[0] + factor * older[rows - 1], sums[1] + factor * older[rows]];
        factor *= step / (q + 1.0);
        let convolved = |n: usize| (1..n).map(|k| newer[k] / roots[n - k]).sum::<f64>() / PI.sqrt();
        let next = (0..=rows)
            .map(|n| (n as f64 * (q + 1.0) * older[n] + convolved(n)) / (2.0 * (n + 1) as f64))
            .collect();
        older = std::mem::replace(&mut newer, next);
    }
    [sums[0].norm() * roots[rows], sums[1].norm() * roots[rows + 1]]
}

impl PathLoss for MacielBertoniXia {
    fn formula_db(&self, distance: f64) -> Result<f64> {
        let depth = self.street.depth(self.terminals)?;
        let to_edge = self.street.spacing / 2.0;
        // Twice the diffracted power, for the reflection from across the street.
        let to_street = self.terminals.wavelength() / (2.0 * PI * PI * depth.hypot(to_edge))
            * edge((depth / to_edge).atan()).powi(2);
        Ok(free_space_db(self.terminals.frequency, distance)?
            - 10.0 * to_street.log10()
            - 20.0 * self.roof_field(distance)?.log10())
    }

    fn validity(&self) -> Validity {
        Validity::new("the Maciel–Bertoni–Xia model", 2.0 * self.street.spacing, f64::INFINITY)
            .frequency(self.terminals.frequency, (300.0, 3000.0))
    }
}
