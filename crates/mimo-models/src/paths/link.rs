//! The two ends of a link.

use std::sync::Arc;

use fadekit_core_math::{Complex64, Mat, MatRef, Result, check};

use super::Path;
use crate::wideband::Visitor;
use crate::{ArrayResponse, Direction, Field, IdealArray};
use fadekit_core_math::linalg::dot;

/// The two arrays, and how they move.
///
/// Models on a link have unit mean power between isotropic, vertical elements, and keep the gain of any others.
///
/// ```
/// let driving = fadekit_mimo_models::Link::half_wave(4, 2)?.with_motion([30.0, 0.0, 0.0], [0.0; 3], 0.1)?;
/// assert_eq!((driving.shape(), driving.max_doppler()), ((4, 2), 300.0));
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone)]
pub struct Link {
    pub(crate) rx: Arc<dyn ArrayResponse>,
    pub(crate) tx: Arc<dyn ArrayResponse>,
    /// The velocities of receiver and transmitter, in wavelengths a second.
    pub(crate) motion: [[f64; 3]; 2],
    /// If the motion gave one.
    pub(crate) wavelength: Option<f64>,
}

fadekit_core_math::opaque_debug!(Link);

impl Link {
    /// Between two arrays at rest.
    pub fn new(rx: impl ArrayResponse + 'static, tx: impl ArrayResponse + 'static) -> Result<Self> {
        check::antennas(rx.elements(), tx.elements())?;
        Ok(Self { rx: Arc::new(rx), tx: Arc::new(tx), motion: [[0.0; 3]; 2], wavelength: None })
    }

    /// Between linear arrays of isotropic elements half a wavelength apart.
    pub fn half_wave(n_rx: usize, n_tx: usize) -> Result<Self> {
        Self::new(IdealArray::linear(n_rx, 0.5)?, IdealArray::linear(n_tx, 0.5)?)
    }

    /// With these velocities in m/s, at a `wavelength` > 0 in metres. Models shift each path that they
    /// make by (Ω_rx·v_rx + Ω_tx·v_tx)/λ.
    pub fn with_motion(
        self,
        rx_velocity: [f64; 3],
        tx_velocity: [f64; 3],
        wavelength: f64,
    ) -> Result<Self> {
        let wavelength = check::positive("the wavelength", wavelength)?;
        let motion = [rx_velocity, tx_velocity].map(|velocity| velocity.map(|v| v / wavelength));
        check::each("a velocity in wavelengths a second", motion.as_flattened(), |name, v| {
            check::within(name, v, -1e12, 1e12)
        })?;
        Ok(Self { motion, wavelength: Some(wavelength), ..self })
    }

    /// (n_rx, n_tx).
    pub fn shape(&self) -> (usize, usize) {
        (self.rx.elements(), self.tx.elements())
    }

    /// The largest Doppler shift that the motion can cause.
    pub fn max_doppler(&self) -> f64 {
        self.motion.iter().map(|&velocity| dot(velocity, velocity).sqrt()).sum()
    }

    pub(crate) fn size(&self) -> usize {
        self.rx.elements() * self.tx.elements()
    }

    /// The shift of a wave along `direction` at the receiver (0) or the transmitter (1).
    pub(crate) fn shift(&self, end: usize, direction: Direction) -> f64 {
        dot(self.motion[end], direction.unit())
    }

    /// The path with the shift of the motion added.
    pub(crate) fn moving(&self, path: Path) -> Path {
        path.with_doppler(
            path.doppler + self.shift(0, path.arrival) + self.shift(1, path.departure),
        )
    }

    /// Hands `visit` the delay and the matrix of each path at time zero.
    pub(crate) fn visit(&self, paths: impl IntoIterator<Item = Path>, visit: Visitor<'_>) {
        let [mut rx, mut tx] =
            [&self.rx, &self.tx].map(|array| vec![Field::default(); array.elements()]);
        let mut matrix = vec![Complex64::ZERO; self.size()];
        for path in paths {
            self.rx.respond(path.arrival, &mut rx);
            self.tx.respond(path.departure, &mut tx);
            for (column, sent) in matrix.chunks_exact_mut(rx.len()).zip(&tx) {
                let wave = path.gain.map(|row| row[0] * sent[0] + row[1] * sent[1]);
                column
                    .iter_mut()
                    .zip(&rx)
                    .for_each(|(h, field)| *h = field[0] * wave[0] + field[1] * wave[1]);
            }
            visit(path.delay, &matrix);
        }
    }

    pub(crate) fn matrix(&self, path: Path) -> Mat<Complex64> {
        let (mut matrix, (n_rx, n_tx)) = (Mat::new(), self.shape());
        self.visit([path], &mut |_, entries| {
            matrix = MatRef::from_column_major_slice(entries, n_rx, n_tx).to_owned()
        });
        matrix
    }

    /// E[vec H vec Hᴴ] if the paths fade independently.
    pub(crate) fn correlation(
        &self,
        paths: impl IntoIterator<Item = Path>,
    ) -> Result<Mat<Complex64>> {
        let order = check::correlation_order(self.shape().0, self.shape().1)?;
        let mut sum = Mat::<Complex64>::zeros(order, order);
        self.visit(paths, &mut |_, h| {
            for (k, conjugate) in h.iter().map(Complex64::conj).enumerate() {
                sum.col_as_slice_mut(k)
                    .iter_mut()
                    .zip(h)
                    .for_each(|(sum, entry)| *sum += entry * conjugate);
            }
        });
        Ok(sum)
    }
}
