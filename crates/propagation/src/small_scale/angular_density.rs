//! Power against azimuth.

use std::f64::consts::{PI, SQRT_2, TAU};
use std::sync::Arc;

use fadekit_core_math::quadrature::{GaussRule, breakpoints_around, integrate};
use fadekit_core_math::{Error, Result, check, roots, wrap_angle};

/// The circle is cut into this many even pieces, besides the cuts at the kinks.
const PIECES: i32 = 32;
/// A narrower piece, as beside a jump, counts as none.
const SLIVER: f64 = 1e-13;
/// A smaller value counts as zero, which keeps a far tail from being refined for its own sake.
const FLOOR: f64 = 1e-200;
/// The relative tolerance of a piece's integral.
const TOLERANCE: f64 = 1e-8;

/// A panel of the quadrature has this many Gauss–Legendre nodes, for this many radians of phase at most.
const PANEL_NODES: usize = 20;
const PANEL_PHASE: f64 = 16.0;
/// The density's own change counts as this many radians of phase for each radian of azimuth.
const OWN_TURNING: f64 = 8.0;
/// A piece with a smaller share of the power gets no nodes.
const NEGLIGIBLE: f64 = 1e-18;

/// A density of power over the azimuth, in radians, which integrates to 1.
///
/// ```
/// use fadekit_propagation::small_scale::AngularDensity;
///
/// let seen = AngularDensity::isotropic().with_pattern(&AngularDensity::sector(0.0, 0.5)?)?;
/// assert!((seen.density(0.1)? - 2.0).abs() < 1e-12);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone)]
pub struct AngularDensity {
    shape: Arc<dyn Fn(f64) -> f64 + Send + Sync>,
    /// From −π to π, with the shape smooth between neighbours, and its integral up to each.
    edges: Vec<f64>,
    masses: Vec<f64>,
}

fadekit_core_math::opaque_debug!(AngularDensity);

impl AngularDensity {
    /// The same power from all directions.
    pub fn isotropic() -> Self {
        Self { shape: Arc::new(|_| 1.0), edges: vec![-PI, PI], masses: vec![0.0, TAU] }
    }

    /// Even power within a `width` of 10⁻⁶ to 2π about `centre`.
    pub fn sector(centre: f64, width: f64) -> Result<Self> {
        let half = check::within("the width of the sector", width, 1e-6, TAU)? / 2.0;
        Self::from_fn(
            move |angle| f64::from(wrap_angle(angle - centre).abs() <= half),
            &[centre - half, centre + half],
        )
    }

    /// ∝ exp(κ cos(φ − `mean`)), with the `concentration` κ from 0 to 10¹².
    pub fn von_mises(mean: f64, concentration: f64) -> Result<Self> {
        let kappa = check::within("the concentration", concentration, 0.0, 1e12)?;
        Self::peaked(mean, kappa.sqrt().recip(), move |offset| {
            (-2.0 * kappa * (offset / 2.0).sin().powi(2)).exp()
        })
    }

    /// ∝ exp(−√2 |φ − `mean`|/s), cut off at ±π, with the s that gives this RMS `spread`, from 10⁻⁶ to 1.8.
    pub fn laplacian(mean: f64, spread: f64) -> Result<Self> {
        check::within("the angular spread", spread, 1e-6, 1.8)?;
        // That of exp(−|φ|/b) within ±π. It is below 2b², and at b = 100 above the largest that is allowed.
        let variance = |b: f64| 2.0 * b * b - PI * (PI + 2.0 * b) / (PI / b).exp_m1();
        let scale = roots::bracketed(
            |b| Ok(variance(b) - spread * spread),
            spread / SQRT_2 * 0.99,
            100.0,
            0.0,
        )?;
        Self::peaked(mean, scale, move |offset| (-offset.abs() / scale).exp())
    }

    fn peaked(
        mean: f64,
        width: f64,
        shape: impl Fn(f64) -> f64 + Send + Sync + 'static,
    ) -> Result<Self> {
        let kinks: Vec<f64> = breakpoints_around(-PI, PI, &[(0.0, width)])
            .iter()
            .map(|offset| mean + offset)
            .collect();
        Self::from_fn(move |angle| shape(wrap_angle(angle - mean)), &kinks)
    }

    /// Linear between up to 100,000 `samples` of (azimuth, power ≥ 0), and around the circle.
    pub fn tabulated(samples: &[(f64, f64)]) -> Result<Self> {
        check::within("the number of samples of the density", samples.len() as f64, 1.0, 1e5)?;
        let mut table = Vec::new();
        for &(angle, power) in samples {
            table.push((
                wrap_angle(check::finite("an azimuth", angle)?),
                check::non_negative("a power", power)?,
            ));
        }
        table.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        let kinks = Vec::from_iter(table.iter().map(|&(angle, _)| angle));
        // The two ends are repeated a turn away, which closes the circle.
        let turned = |(angle, power): (f64, f64), turn: f64| (angle + turn, power);
        let before = turned(table[table.len() - 1], -TAU);
        let after = turned(table[0], TAU);
        let table = [&[before][..], &table, &[after]].concat();
        let shape = move |angle: f64| {
            let above = table.partition_point(|&(own, _)| own <= angle).clamp(1, table.len() - 1);
            let (left, low) = table[above - 1];
            let (right, high) = table[above];
            low + (high - low) * ((angle - left) / (right - left)).min(1.0)
        };
        Self::from_fn(shape, &kinks)
    }

    /// Any `shape` ≥ 0 on [−π, π], at any scale. `kinks` are the angles where it jumps, bends or peaks sharply.
    pub fn from_fn(
        shape: impl Fn(f64) -> f64 + Send + Sync + 'static,
        kinks: &[f64],
    ) -> Result<Self> {
        check::each("an azimuth", kinks, check::finite)?;
        let mut edges: Vec<f64> = kinks
            .iter()
            .copied()
            .map(wrap_angle)
            .chain((-PIECES / 2..=PIECES / 2).map(|k| TAU * f64::from(k) / f64::from(PIECES)))
            .collect();
        edges.sort_by(f64::total_cmp);
        edges.dedup_by(|a, b| *a - *b < SLIVER);
        let mut masses = vec![0.0];
        for (k, ends) in edges.windows(2).enumerate() {
            masses.push(masses[k] + mass(&shape, ends[0], ends[1])?);
        }
        if !masses[edges.len() - 1].is_normal() {
            return Err(Error::AllZero { name: "the angular density" });
        }
        Ok(Self { shape: Arc::new(shape), edges, masses })
    }

    /// The density as an antenna with this power `pattern` sees it, normalised anew.
    pub fn with_pattern(&self, pattern: &Self) -> Result<Self> {
        let own = self.shape.clone();
        let other = pattern.shape.clone();
        Self::from_fn(
            move |angle| own(angle) * other(angle),
            &[&self.edges[..], &pattern.edges].concat(),
        )
    }

    fn total(&self) -> f64 {
        self.masses[self.masses.len() - 1]
    }

    /// The density at any finite `angle`, for each radian.
    pub fn density(&self, angle: f64) -> Result<f64> {
        Ok((self.shape)(wrap_angle(check::finite("the azimuth", angle)?)) / self.total())
    }

    /// The power from −π up to `angle`, which grows by 1 with each further turn.
    pub fn cumulative(&self, angle: f64) -> Result<f64> {
        let within = wrap_angle(check::finite("the azimuth", angle)?);
        let piece = self.edges[1..].partition_point(|&edge| edge <= within);
        let part = self.masses[piece] + mass(&*self.shape, self.edges[piece].min(within), within)?;
        Ok(((angle - within) / TAU).round() + part / self.total())
    }

    /// Pairs of (angle, weight) that average any function whose phase turns by at most `turning` radians,
    /// up to 10⁶, for each radian of azimuth.
    pub fn quadrature(&self, turning: f64) -> Result<Vec<(f64, f64)>> {
        static RULE: std::sync::OnceLock<Result<GaussRule>> = std::sync::OnceLock::new();
        check::within("the phase change over the azimuth", turning, 0.0, 1e6)?;
        let rule = RULE.get_or_init(|| GaussRule::legendre(PANEL_NODES)).clone()?;
        let mut nodes = Vec::new();
        for (ends, _) in self
            .edges
            .windows(2)
            .zip(self.masses.windows(2))
            .filter(|(_, masses)| masses[1] - masses[0] > NEGLIGIBLE * self.total())
        {
            let panels = ((ends[1] - ends[0]) * (turning + OWN_TURNING) / PANEL_PHASE).ceil();
            let half = (ends[1] - ends[0]) / panels / 2.0;
            for centre in (0..panels as usize).map(|k| ends[0] + (2 * k + 1) as f64 * half) {
                let node = |(x, ln_weight): (&f64, &f64)| {
                    let angle = centre + half * x;
                    (angle, half * ln_weight.exp() * (self.shape)(angle) / self.total())
                };
                nodes.extend(rule.nodes().iter().zip(rule.ln_weights()).map(node));
            }
        }
        Ok(nodes)
    }
}

fn mass(shape: &dyn Fn(f64) -> f64, from: f64, to: f64) -> Result<f64> {
    if to - from < SLIVER {
        return Ok(0.0);
    }
    let floored = |angle| {
        let value = check::non_negative("the angular density", shape(angle))?;
        Ok(if value > FLOOR { value } else { 0.0 })
    };
    Ok(integrate(floored, &[from, to], TOLERANCE)?.value)
}
