//! The two ends of a link.

use std::sync::Arc;

use fadekit_core_math::linalg::dot;
use fadekit_core_math::{Complex64, Mat, MatRef, Result, check};

use super::Path;
use crate::arrays::{Calibrated, HORIZONTAL, VERTICAL};
use crate::{ArrayResponse, Direction, Field, IdealArray, Visitor};

/// In wavelengths a second, which is a Doppler shift in Hz; far above any real one.
const MAX_VELOCITY: f64 = 1e12;

/// One end of a link.
#[derive(Clone, Copy)]
pub(crate) enum End {
    Rx,
    Tx,
}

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
    /// In wavelengths a second.
    rx_velocity: [f64; 3],
    tx_velocity: [f64; 3],
    /// If the motion gave one.
    pub(crate) wavelength: Option<f64>,
}

fadekit_core_math::opaque_debug!(Link);

impl Link {
    /// Between two arrays at rest.
    pub fn new(rx: impl ArrayResponse + 'static, tx: impl ArrayResponse + 'static) -> Result<Self> {
        check::antennas(rx.elements(), tx.elements())?;
        Ok(Self {
            rx: Arc::new(rx),
            tx: Arc::new(tx),
            rx_velocity: [0.0; 3],
            tx_velocity: [0.0; 3],
            wavelength: None,
        })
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
        let rx_velocity = rx_velocity.map(|v| v / wavelength);
        let tx_velocity = tx_velocity.map(|v| v / wavelength);
        for v in rx_velocity.into_iter().chain(tx_velocity) {
            check::within("a velocity in wavelengths a second", v, -MAX_VELOCITY, MAX_VELOCITY)?;
        }
        Ok(Self { rx_velocity, tx_velocity, wavelength: Some(wavelength), ..self })
    }

    /// With each element's response multiplied by its own factor, of a modulus up to 10¹⁵: the gain and
    /// phase errors of the hardware behind the `rx` and the `tx` antennas.
    ///
    /// ```
    /// use fadekit_mimo_models::{Link, Sounder};
    ///
    /// let link = Link::half_wave(2, 1)?.with_calibration(&[1.0.into(), 0.9.into()], &[1.0.into()])?;
    /// assert_eq!(Sounder::new(link, &[0.0])?.arrays()[0].steering(&[0.0])?[(1, 0)].re, 0.9);
    /// # Ok::<(), fadekit_core_math::Error>(())
    /// ```
    pub fn with_calibration(self, rx: &[Complex64], tx: &[Complex64]) -> Result<Self> {
        let rx = Arc::new(Calibrated::new(self.rx, rx)?);
        let tx = Arc::new(Calibrated::new(self.tx, tx)?);
        Ok(Self { rx, tx, ..self })
    }

    /// (n_rx, n_tx).
    pub fn shape(&self) -> (usize, usize) {
        (self.rx.elements(), self.tx.elements())
    }

    /// The largest Doppler shift that the motion can cause.
    pub fn max_doppler(&self) -> f64 {
        let speed = |velocity| dot(velocity, velocity).sqrt();
        speed(self.rx_velocity) + speed(self.tx_velocity)
    }

    /// The number of antenna pairs.
    pub(crate) fn size(&self) -> usize {
        self.rx.elements() * self.tx.elements()
    }

    pub(crate) fn array(&self, end: End) -> &dyn ArrayResponse {
        match end {
            End::Rx => &*self.rx,
            End::Tx => &*self.tx,
        }
    }

    /// In wavelengths a second.
    pub(crate) fn velocity(&self, end: End) -> [f64; 3] {
        match end {
            End::Rx => self.rx_velocity,
            End::Tx => self.tx_velocity,
        }
    }

    /// The Doppler shift that the motion of one `end` gives a wave along `direction`.
    pub(crate) fn shift(&self, end: End, direction: Direction) -> f64 {
        dot(self.velocity(end), direction.unit())
    }

    /// The path with the shift of the motion added.
    pub(crate) fn moving(&self, path: Path) -> Path {
        path.with_doppler(
            path.doppler + self.shift(End::Rx, path.arrival) + self.shift(End::Tx, path.departure),
        )
    }

    /// Hands `visit` each path and its matrix C_rx A C_txᵀ at time zero, column by column.
    pub(crate) fn visit_paths(
        &self,
        paths: impl IntoIterator<Item = Path>,
        mut visit: impl FnMut(&Path, &[Complex64]),
    ) {
        let mut rx = vec![Field::default(); self.rx.elements()];
        let mut tx = vec![Field::default(); self.tx.elements()];
        let mut matrix = vec![Complex64::ZERO; self.size()];
        for path in paths {
            self.rx.respond(path.arrival, &mut rx);
            self.tx.respond(path.departure, &mut tx);
            for (column, sent) in matrix.chunks_exact_mut(rx.len()).zip(&tx) {
                let [vertical, horizontal] = path
                    .gain
                    .map(|row| row[VERTICAL] * sent[VERTICAL] + row[HORIZONTAL] * sent[HORIZONTAL]);
                for (h, field) in column.iter_mut().zip(&rx) {
                    *h = field[VERTICAL] * vertical + field[HORIZONTAL] * horizontal;
                }
            }
            visit(&path, &matrix);
        }
    }

    /// Hands `visit` each path as a tap.
    pub(crate) fn visit(&self, paths: impl IntoIterator<Item = Path>, visit: Visitor<'_>) {
        self.visit_paths(paths, |path, matrix| visit(path.delay, matrix));
    }

    pub(crate) fn matrix(&self, path: Path) -> Mat<Complex64> {
        let (n_rx, n_tx) = self.shape();
        let mut matrix = Mat::new();
        self.visit([path], &mut |_, entries| {
            matrix = MatRef::from_column_major_slice(entries, n_rx, n_tx).to_owned()
        });
        matrix
    }

    /// The order of R_H, unless that is too large to form.
    pub(crate) fn correlation_order(&self) -> Result<usize> {
        check::correlation_order(self.rx.elements(), self.tx.elements())
    }

    /// E[vec H vec Hᴴ] if the paths fade independently.
    pub(crate) fn correlation(
        &self,
        paths: impl IntoIterator<Item = Path>,
    ) -> Result<Mat<Complex64>> {
        let order = self.correlation_order()?;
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
