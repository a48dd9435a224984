//! The maximum-entropy double-directional model.

use fadekit_core_math::linalg::{kronecker_product, product};
use fadekit_core_math::{Complex64, Error, Mat, MatRef, RandomMatrix, Result, Stream, check};
use fadekit_propagation::small_scale::{AngularDensity, TapGains};

use super::powers::shares;
use crate::arrays::{VERTICAL, correlation_over, horizon_rays, responses};
use crate::paths::End;
use crate::variates::{any_angle, gaussian};
use crate::wideband::Rays;
use crate::{Direction, Link, Visitor, WidebandModel};

/// Far above real use; the sum over all pairs stays finite.
const MAX_POWER_FACTOR: f64 = 1e100;
/// In seconds.
const MAX_DELAY: f64 = 1.0;

/// What is known of the scatterers at one end of a [`MaxEntropy`] model. Powers may have any scale.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Knowledge {
    /// Nothing: the antennas fade independently, and their motion is left out. At the transmitter that
    /// gives the arrival-only model, and at the receiver the departure-only one.
    Nothing,
    /// The direction and the power of each.
    Directions(Vec<(Direction, f64)>),
    /// Their powers; each draw picks their azimuths evenly.
    Powers(Vec<f64>),
    /// Their powers, but not even that they are points: each has a Gaussian response. One of these is a keyhole.
    Diffuse(Vec<f64>),
}

impl Knowledge {
    /// Each scatterer's share of the power. Where nothing is known, each of the `antennas` has its own.
    fn shares(&self, antennas: usize) -> Result<Vec<f64>> {
        match self {
            Self::Nothing => shares(&vec![1.0; antennas]),
            Self::Directions(known) => {
                shares(&Vec::from_iter(known.iter().map(|&(_, power)| power)))
            }
            Self::Powers(powers) | Self::Diffuse(powers) => shares(powers),
        }
    }
}

/// One end's scatterers in one draw.
struct Scatterers {
    /// The array's response to each, as a column.
    responses: Mat<Complex64>,
    /// The Doppler shift of each.
    shifts: Vec<f64>,
}

impl Scatterers {
    fn without_motion(responses: Mat<Complex64>) -> Self {
        Self { shifts: vec![0.0; responses.ncols()], responses }
    }
}

/// H(f, t) = Φ(t) P_rx^½ (Θ ⊙ D(f)) P_tx^½ Ψ(t)ᵀ (Debbah and Müller), with Θ independent and Gaussian.
///
/// Φ and Ψ hold the vertical responses to each end's scatterers, turning at the Doppler shifts of the
/// link's motion. The mask D gives each pair of scatterers a delay and a relative power.
///
/// ```
/// use fadekit_mimo_models::{Knowledge, Link, MaxEntropy};
///
/// let arrival_only = MaxEntropy::new(Link::half_wave(4, 2)?, Knowledge::Powers(vec![1.0; 8]), Knowledge::Nothing)?;
/// assert_eq!(arrival_only.correlation()?[(0, 4)].norm(), 0.0);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone)]
pub struct MaxEntropy {
    link: Link,
    rx: Knowledge,
    tx: Knowledge,
    /// Of each pair; they add up to 1.
    powers: Mat<f64>,
    delays: Option<Mat<f64>>,
}

fadekit_core_math::opaque_debug!(MaxEntropy);

impl MaxEntropy {
    /// A flat channel, with up to 4096 scatterers at each end.
    pub fn new(link: Link, rx: Knowledge, tx: Knowledge) -> Result<Self> {
        let (n_rx, n_tx) = link.shape();
        let arriving = rx.shares(n_rx)?;
        let leaving = tx.shares(n_tx)?;
        let powers = Mat::from_fn(arriving.len(), leaving.len(), |i, k| arriving[i] * leaving[k]);
        Ok(Self { link, rx, tx, powers, delays: None })
    }

    /// With a further factor ≥ 0 on the power of each pair; rows are the receiver's scatterers.
    pub fn with_power_mask(self, mask: MatRef<'_, f64>) -> Result<Self> {
        self.check_mask("the power mask", mask, MAX_POWER_FACTOR)?;
        let powers =
            Mat::from_fn(mask.nrows(), mask.ncols(), |i, k| mask[(i, k)] * self.powers[(i, k)]);
        match powers.sum() {
            total if total.is_normal() => Ok(Self { powers: powers / total, ..self }),
            _ => Err(Error::AllZero { name: "the power mask" }),
        }
    }

    /// With a delay from 0 to 1 s for each pair.
    pub fn with_delays(self, delays: MatRef<'_, f64>) -> Result<Self> {
        self.check_mask("the delay mask", delays, MAX_DELAY)?;
        Ok(Self { delays: Some(delays.to_owned()), ..self })
    }

    fn check_mask(&self, name: &'static str, mask: MatRef<'_, f64>, most: f64) -> Result<()> {
        check::shape(name, mask, self.powers.shape())?;
        for &entry in mask.col_iter().flat_map(|column| column.iter()) {
            check::within(name, entry, 0.0, most)?;
        }
        Ok(())
    }

    fn knowledge(&self, end: End) -> &Knowledge {
        match end {
            End::Rx => &self.rx,
            End::Tx => &self.tx,
        }
    }

    fn draw_end(&self, end: End, stream: &mut Stream) -> Scatterers {
        let array = self.link.array(end);
        let antennas = array.elements();
        let directions: Vec<Direction> = match self.knowledge(end) {
            Knowledge::Nothing => {
                // Each antenna sees one scatterer, and the factor makes up for that one's share.
                let own = Mat::<Complex64>::identity(antennas, antennas) * (antennas as f64).sqrt();
                return Scatterers::without_motion(own);
            }
            Knowledge::Diffuse(powers) => {
                return Scatterers::without_motion(gaussian(antennas, powers.len(), stream));
            }
            Knowledge::Directions(known) => known.iter().map(|&(direction, _)| direction).collect(),
            Knowledge::Powers(powers) => {
                powers.iter().map(|_| Direction::level(any_angle(stream))).collect()
            }
        };
        Scatterers {
            responses: responses(array, directions.iter().copied(), VERTICAL),
            shifts: directions.iter().map(|&direction| self.link.shift(end, direction)).collect(),
        }
    }

    /// Θ, with each pair's power.
    fn draw_gains(&self, stream: &mut Stream) -> Mat<Complex64> {
        let white = gaussian(self.powers.nrows(), self.powers.ncols(), stream);
        Mat::from_fn(white.nrows(), white.ncols(), |i, k| {
            white[(i, k)] * self.powers[(i, k)].sqrt()
        })
    }

    /// Hands `visit` the delay, the Doppler shift and the matrix of each pair.
    fn draw_pairs(&self, stream: &mut Stream, mut visit: impl FnMut(f64, f64, &[Complex64])) {
        let rx = self.draw_end(End::Rx, stream);
        let tx = self.draw_end(End::Tx, stream);
        let gains = self.draw_gains(stream);
        let mut matrix = vec![Complex64::ZERO; self.link.size()];
        for k in 0..gains.ncols() {
            for i in (0..gains.nrows()).filter(|&i| self.powers[(i, k)] > 0.0) {
                let received = rx.responses.col_as_slice(i);
                let columns = matrix.chunks_exact_mut(received.len());
                for (column, sent) in columns.zip(tx.responses.col_as_slice(k)) {
                    let wave = gains[(i, k)] * sent;
                    column.iter_mut().zip(received).for_each(|(h, a)| *h = a * wave);
                }
                let delay = self.delays.as_ref().map_or(0.0, |delays| delays[(i, k)]);
                visit(delay, rx.shifts[i] + tx.shifts[k], &matrix);
            }
        }
    }

    /// Σ w E[a aᴴ] over an end's scatterers, with the `weights` w.
    fn end_correlation(&self, end: End, weights: &[f64]) -> Result<Mat<Complex64>> {
        let array = self.link.array(end);
        let total: f64 = weights.iter().sum();
        let diagonal = |power: &dyn Fn(usize) -> f64| {
            Mat::from_fn(array.elements(), array.elements(), |i, k| {
                if i == k { power(i).into() } else { Complex64::ZERO }
            })
        };
        let rays: Vec<(Direction, f64)> = match self.knowledge(end) {
            Knowledge::Nothing => return Ok(diagonal(&|i| weights[i] * weights.len() as f64)),
            Knowledge::Diffuse(_) => return Ok(diagonal(&|_| total)),
            Knowledge::Directions(known) => known
                .iter()
                .zip(weights)
                .map(|(&(direction, _), &weight)| (direction, weight))
                .collect(),
            Knowledge::Powers(_) => {
                let rays = horizon_rays(&AngularDensity::isotropic(), array.aperture())?;
                rays.into_iter().map(|(direction, weight)| (direction, weight * total)).collect()
            }
        };
        Ok(correlation_over(array, &rays, VERTICAL))
    }

    /// R_H, which is the same at every frequency and time.
    pub fn correlation(&self) -> Result<Mat<Complex64>> {
        let order = self.link.correlation_order()?;
        let mut sum = Mat::zeros(order, order);
        // The pairs that share a scatterer of the transmitter make a Kronecker model.
        for k in 0..self.powers.ncols() {
            let mut only_this = vec![0.0; self.powers.ncols()];
            only_this[k] = 1.0;
            let tx = self.end_correlation(End::Tx, &only_this)?;
            let rx = self.end_correlation(End::Rx, self.powers.col_as_slice(k))?;
            sum += kronecker_product(tx.as_ref(), rx.as_ref())?;
        }
        Ok(sum)
    }
}

impl RandomMatrix for MaxEntropy {
    fn shape(&self) -> (usize, usize) {
        self.link.shape()
    }

    fn draw(&self, stream: &mut Stream) -> Mat<Complex64> {
        let rx = self.draw_end(End::Rx, stream).responses;
        let tx = self.draw_end(End::Tx, stream).responses;
        product(product(rx.as_ref(), self.draw_gains(stream).as_ref()).as_ref(), tx.transpose())
    }

    /// Random azimuths stay fixed.
    fn only_gaussians_fade(&self) -> bool {
        true
    }
}

impl WidebandModel for MaxEntropy {
    fn draw_taps(&self, stream: &mut Stream, visit: Visitor<'_>) {
        if self.delays.is_some() {
            return self.draw_pairs(stream, |delay, _, matrix| visit(delay, matrix));
        }
        let flat = self.draw(stream);
        visit(0.0, &Vec::from_iter(flat.col_iter().flat_map(|column| column.iter().copied())));
    }

    fn start(&self, sample_rate: f64, stream: &mut Stream) -> Result<Box<dyn TapGains>> {
        Rays::check_room(self.powers.nrows() * self.powers.ncols(), self.link.size())?;
        let mut rays = Rays::default();
        self.draw_pairs(stream, |delay, doppler, matrix| rays.push(delay, doppler, matrix));
        rays.start(self.link.shape(), sample_rate)
    }
}
