//! The maximum-entropy double-directional model.

use fadekit_core_math::linalg::{kronecker_product, product};
use fadekit_core_math::{Complex64, Error, Mat, MatRef, RandomMatrix, Result, Stream, check};
use fadekit_propagation::small_scale::{AngularDensity, TapGains};

use super::pinhole::{gaussian, shares};
use crate::arrays::{correlation_over, horizon_rays, responses};
use crate::physical::any_angle;
use crate::wideband::Rays;
use crate::{ArrayResponse, Direction, Link, Visitor, WidebandModel};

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
    /// The receiver's, then the transmitter's.
    ends: [Knowledge; 2],
    /// Of each pair; they add up to 1.
    powers: Mat<f64>,
    delays: Option<Mat<f64>>,
}

fadekit_core_math::opaque_debug!(MaxEntropy);

impl MaxEntropy {
    /// A flat channel, with up to 4096 scatterers at each end.
    pub fn new(link: Link, rx: Knowledge, tx: Knowledge) -> Result<Self> {
        let powers = |known: &Knowledge, antennas: usize| match known {
            Knowledge::Nothing => shares(&vec![1.0; antennas]),
            Knowledge::Directions(known) => {
                shares(&Vec::from_iter(known.iter().map(|scatterer| scatterer.1)))
            }
            Knowledge::Powers(powers) | Knowledge::Diffuse(powers) => shares(powers),
        };
        let (arriving, leaving) = (powers(&rx, link.shape().0)?, powers(&tx, link.shape().1)?);
        Ok(Self {
            link,
            ends: [rx, tx],
            powers: Mat::from_fn(arriving.len(), leaving.len(), |i, k| arriving[i] * leaving[k]),
            delays: None,
        })
    }

    /// With a further factor ≥ 0 on the power of each pair; rows are the receiver's scatterers.
    pub fn with_power_mask(self, mask: MatRef<'_, f64>) -> Result<Self> {
        self.check_mask("the power mask", mask, 1e100)?;
        let powers =
            Mat::from_fn(mask.nrows(), mask.ncols(), |i, k| mask[(i, k)] * self.powers[(i, k)]);
        match powers.sum() {
            total if total.is_normal() => Ok(Self { powers: powers / total, ..self }),
            _ => Err(Error::AllZero { name: "the power mask" }),
        }
    }

    /// With a delay from 0 to 1 s for each pair.
    pub fn with_delays(self, delays: MatRef<'_, f64>) -> Result<Self> {
        self.check_mask("the delay mask", delays, 1.0)?;
        Ok(Self { delays: Some(delays.to_owned()), ..self })
    }

    fn check_mask(&self, name: &'static str, mask: MatRef<'_, f64>, most: f64) -> Result<()> {
        check::shape(name, mask, self.powers.shape())?;
        mask.col_iter()
            .flat_map(|column| column.iter())
            .try_for_each(|&entry| check::within(name, entry, 0.0, most).map(drop))
    }

    fn array(&self, end: usize) -> &dyn ArrayResponse {
        if end == 0 { &*self.link.rx } else { &*self.link.tx }
    }

    /// The response to each scatterer of an end, and its Doppler shift.
    fn draw_end(&self, end: usize, stream: &mut Stream) -> (Mat<Complex64>, Vec<f64>) {
        let antennas = self.array(end).elements();
        let directions: Vec<Direction> = match &self.ends[end] {
            Knowledge::Nothing => {
                return (
                    Mat::<Complex64>::identity(antennas, antennas) * (antennas as f64).sqrt(),
                    vec![0.0; antennas],
                );
            }
            Knowledge::Diffuse(powers) => {
                return (gaussian(antennas, powers.len(), stream), vec![0.0; powers.len()]);
            }
            Knowledge::Directions(known) => known.iter().map(|scatterer| scatterer.0).collect(),
            Knowledge::Powers(powers) => {
                powers.iter().map(|_| Direction::level(any_angle(stream))).collect()
            }
        };
        (
            responses(self.array(end), directions.iter().copied(), 0),
            directions.iter().map(|&direction| self.link.shift(end, direction)).collect(),
        )
    }

    fn draw_gains(&self, stream: &mut Stream) -> Mat<Complex64> {
        let white = gaussian(self.powers.nrows(), self.powers.ncols(), stream);
        Mat::from_fn(white.nrows(), white.ncols(), |i, k| {
            white[(i, k)] * self.powers[(i, k)].sqrt()
        })
    }

    /// Hands `visit` the delay, the Doppler shift and the matrix of each pair.
    fn draw_pairs(&self, stream: &mut Stream, mut visit: impl FnMut(f64, f64, &[Complex64])) {
        let ([(rx, rx_shifts), (tx, tx_shifts)], gains) =
            ([0, 1].map(|end| self.draw_end(end, stream)), self.draw_gains(stream));
        let mut matrix = vec![Complex64::ZERO; self.link.size()];
        for (i, k) in (0..tx.ncols())
            .flat_map(|k| (0..rx.ncols()).map(move |i| (i, k)))
            .filter(|&pair| self.powers[pair] > 0.0)
        {
            for (column, sent) in matrix.chunks_exact_mut(rx.nrows()).zip(tx.col_as_slice(k)) {
                column
                    .iter_mut()
                    .zip(rx.col_as_slice(i))
                    .for_each(|(h, a)| *h = a * (gains[(i, k)] * sent));
            }
            visit(
                self.delays.as_ref().map_or(0.0, |delays| delays[(i, k)]),
                rx_shifts[i] + tx_shifts[k],
                &matrix,
            );
        }
    }

    /// Σ w E[a aᴴ] over an end's scatterers, with the `weights` w.
    fn end_correlation(&self, end: usize, weights: Vec<f64>) -> Result<Mat<Complex64>> {
        let (array, total) = (self.array(end), weights.iter().sum::<f64>());
        let diagonal = |power: &dyn Fn(usize) -> f64| {
            Mat::from_fn(array.elements(), array.elements(), |i, k| {
                (f64::from(i == k) * power(i)).into()
            })
        };
        let rays: Vec<(Direction, f64)> = match &self.ends[end] {
            Knowledge::Nothing => return Ok(diagonal(&|i| weights[i] * weights.len() as f64)),
            Knowledge::Diffuse(_) => return Ok(diagonal(&|_| total)),
            Knowledge::Directions(known) => {
                known.iter().map(|scatterer| scatterer.0).zip(weights).collect()
            }
            Knowledge::Powers(_) => {
                let rays = horizon_rays(&AngularDensity::isotropic(), array.aperture())?;
                rays.into_iter().map(|(direction, weight)| (direction, weight * total)).collect()
            }
        };
        Ok(correlation_over(array, &rays, 0))
    }

    /// R_H, which is the same at every frequency and time.
    pub fn correlation(&self) -> Result<Mat<Complex64>> {
        let (order, leaving) = (
            check::correlation_order(self.link.shape().0, self.link.shape().1)?,
            self.powers.ncols(),
        );
        (0..leaving).try_fold(Mat::zeros(order, order), |sum, k| {
            let tx =
                self.end_correlation(1, (0..leaving).map(|other| f64::from(other == k)).collect())?;
            Ok(sum
                + kronecker_product(
                    tx.as_ref(),
                    self.end_correlation(0, self.powers.col_as_slice(k).to_vec())?.as_ref(),
                )?)
        })
    }
}

impl RandomMatrix for MaxEntropy {
    fn shape(&self) -> (usize, usize) {
        self.link.shape()
    }

    fn draw(&self, stream: &mut Stream) -> Mat<Complex64> {
        let [rx, tx] = [0, 1].map(|end| self.draw_end(end, stream).0);
        product(product(rx.as_ref(), self.draw_gains(stream).as_ref()).as_ref(), tx.transpose())
    }

    /// Random azimuths stay fixed.
    fn only_gaussians_fade(&self) -> bool {
        true
    }
}

impl WidebandModel for MaxEntropy {
    fn draw_taps(&self, stream: &mut Stream, visit: Visitor<'_>) {
        match self.delays {
            Some(_) => self.draw_pairs(stream, |delay, _, matrix| visit(delay, matrix)),
            None => visit(
                0.0,
                &Vec::from_iter(
                    self.draw(stream).col_iter().flat_map(|column| column.iter().copied()),
                ),
            ),
        }
    }

    fn start(&self, sample_rate: f64, stream: &mut Stream) -> Result<Box<dyn TapGains>> {
        Rays::check_room(self.powers.nrows() * self.powers.ncols(), self.link.size())?;
        let mut rays = Rays::default();
        self.draw_pairs(stream, |delay, doppler, matrix| rays.push(delay, doppler, matrix));
        rays.start(self.link.shape(), sample_rate)
    }
}
