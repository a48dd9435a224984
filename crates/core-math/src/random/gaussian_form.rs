//! The description of a Gaussian matrix that the vector kernels draw from.

mod sampling;

pub(crate) use sampling::Frame;

use crate::linalg::{Eigenmodes, kronecker_product, product, weighted_outer};
use crate::{Complex64, Error, GaussianMatrix, Mat, MatRef, RandomMatrix, Result, Stream, check};

/// A basis may miss unitarity by this much, which admits one typed with ten digits.
const UNITARY_TOLERANCE: f64 = 1e-8;

/// A Gaussian matrix as a linear function of G, whose entries are independent with unit variance.
///
/// - In eigenmode form, H = M + U_rx (√Ω ∘ G) U_txᵀ with unitary bases. Mutual information does
///   not change under these, so it is computed without them.
/// - In full form, vec H = vec M + C^½ vec G.
///
/// Nothing is normalised here. A model that returns one from [`RandomMatrix::gaussian_form`] runs
/// on the vector kernels.
///
/// ```
/// use fadekit_core_math::{Complex64, Draws, GaussianForm, Mat, RandomMatrix};
///
/// let power = Mat::from_fn(2, 3, |rx, _| if rx == 0 { 1.5 } else { 0.5 });
/// let mean = Mat::full(2, 3, Complex64::I);
/// let form = GaussianForm::independent(power.as_ref())?.with_mean(mean.as_ref())?;
/// assert_eq!(form.mean_power(), 2.0);
/// assert_eq!(form.draw_batch(Draws::new(100))?.count(), 100);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct GaussianForm {
    shape: (usize, usize),
    /// The standard deviations of vec G before any factor.
    deviations: Vec<f64>,
    factors: Factors,
    mean: Option<Mean>,
}

#[derive(Clone, Debug)]
enum Factors {
    None,
    Bases {
        rx: Square,
        tx: Square,
    },
    /// C^½. All deviations are then equal.
    Root(Square),
}

/// vec M, between the antennas and between the eigenmodes.
#[derive(Clone, Debug)]
struct Mean {
    antennas: Vec<Complex64>,
    modes: Vec<Complex64>,
}

/// A square matrix stored by rows, as the kernels read it.
#[derive(Clone, Debug)]
struct Square {
    order: usize,
    rows: Vec<Complex64>,
}

impl Square {
    fn new(matrix: MatRef<'_, Complex64>) -> Self {
        Self { order: matrix.nrows(), rows: stack_columns(matrix.transpose()) }
    }

    fn unitary(name: &'static str, matrix: MatRef<'_, Complex64>, order: usize) -> Result<Self> {
        check::matrix(name, matrix, (order, order))?;
        // No unitary matrix has so large an entry, and its product might overflow.
        let deviation = match matrix.norm_max() {
            large if large > 2.0 => large * large,
            _ => (product(matrix.adjoint(), matrix) - Mat::<Complex64>::identity(order, order))
                .norm_max(),
        };
        if deviation > UNITARY_TOLERANCE {
            return Err(Error::NotUnitary { name, deviation });
        }
        Ok(Self::new(matrix))
    }

    fn view(&self) -> MatRef<'_, Complex64> {
        MatRef::from_row_major_slice(&self.rows, self.order, self.order)
    }
}

fn stack_columns<T: Copy>(matrix: MatRef<'_, T>) -> Vec<T> {
    matrix.col_iter().flat_map(|column| column.iter().copied()).collect()
}

impl GaussianForm {
    /// H = √Ω ∘ G: independent entries of zero mean and variance `power` = Ω ≥ 0.
    pub fn independent(power: MatRef<'_, f64>) -> Result<Self> {
        check::antennas(power.nrows(), power.ncols())?;
        let deviation = |power| Ok(check::non_negative("a variance", power)?.sqrt());
        let deviations = stack_columns(power).into_iter().map(deviation).collect::<Result<_>>()?;
        Self { shape: power.shape(), deviations, factors: Factors::None, mean: None }.checked()
    }

    /// H = U_rx (√Ω ∘ G) U_txᵀ, with `coupling` = Ω ≥ 0 and bases that are unitary to 10⁻⁸.
    pub fn eigenmodes(
        rx_basis: MatRef<'_, Complex64>,
        coupling: MatRef<'_, f64>,
        tx_basis: MatRef<'_, Complex64>,
    ) -> Result<Self> {
        let form = Self::independent(coupling)?;
        let rx = Square::unitary("the receive basis", rx_basis, form.shape.0)?;
        let tx = Square::unitary("the transmit basis", tx_basis, form.shape.1)?;
        Ok(Self { factors: Factors::Bases { rx, tx }, ..form })
    }

    /// vec H has the covariance R_tx ⊗ R_rx, for the two ends' correlations given by their eigenmodes.
    pub fn separable(rx: &Eigenmodes, tx: &Eigenmodes) -> Result<Self> {
        let coupling = Mat::from_fn(rx.values().len(), tx.values().len(), |i, k| {
            rx.values()[i] * tx.values()[k]
        });
        Self::eigenmodes(rx.vectors(), coupling.as_ref(), tx.vectors())
    }

    /// vec H = C^½ vec G, for a positive semidefinite `covariance` C of order n_rx·n_tx.
    pub fn full(shape: (usize, usize), covariance: MatRef<'_, Complex64>) -> Result<Self> {
        const NAME: &str = "the full correlation matrix";
        let order = check::correlation_order(shape.0, shape.1)?;
        check::shape(NAME, covariance, (order, order))?;
        let root = Square::new(Eigenmodes::new(NAME, covariance)?.map(f64::sqrt).as_ref());
        Self { shape, deviations: vec![1.0; order], factors: Factors::Root(root), mean: None }
            .checked()
    }

    /// Replaces the mean M.
    pub fn with_mean(self, mean: MatRef<'_, Complex64>) -> Result<Self> {
        check::matrix("the mean", mean, self.shape)?;
        let modes = match &self.factors {
            Factors::Bases { rx, tx } => {
                product(product(rx.view().adjoint(), mean).as_ref(), tx.view().conjugate())
            }
            _ => mean.to_owned(),
        };
        let mean = Mean { antennas: stack_columns(mean), modes: stack_columns(modes.as_ref()) };
        Self { mean: Some(mean), ..self }.checked()
    }

    /// Multiplies H, mean included, by `factor` ≥ 0.
    pub fn scaled(mut self, factor: f64) -> Result<Self> {
        check::non_negative("the scale factor", factor)?;
        self.deviations.iter_mut().for_each(|deviation| *deviation *= factor);
        if let Some(Mean { antennas, modes }) = &mut self.mean {
            antennas.iter_mut().chain(modes).for_each(|z| *z *= factor);
        }
        self.checked()
    }

    /// E‖H‖² / (n_rx n_tx).
    pub fn mean_power(&self) -> f64 {
        let energy = |entries: &[Complex64]| entries.iter().map(Complex64::norm_sqr).sum::<f64>();
        let diffuse = match &self.factors {
            Factors::Root(root) => energy(&root.rows) * self.deviations[0].powi(2),
            _ => self.deviations.iter().map(|deviation| deviation * deviation).sum(),
        };
        let steady = self.mean.as_ref().map_or(0.0, |mean| energy(&mean.antennas));
        (diffuse + steady) / self.deviations.len() as f64
    }

    /// With a finite power, no draw can overflow.
    fn checked(self) -> Result<Self> {
        check::finite("the mean power", self.mean_power())?;
        Ok(self)
    }

    /// Guards the kernels against a model whose form is of another shape than itself.
    pub(crate) fn check_shape(&self, expected: (usize, usize)) -> Result<()> {
        if self.shape != expected {
            return Err(Error::Shape {
                name: "the model's Gaussian form",
                found: self.shape,
                expected,
            });
        }
        Ok(())
    }

    fn view<'a>(&self, entries: &'a [Complex64]) -> MatRef<'a, Complex64> {
        MatRef::from_column_major_slice(entries, self.shape.0, self.shape.1)
    }
}

impl RandomMatrix for GaussianForm {
    fn shape(&self) -> (usize, usize) {
        self.shape
    }

    fn draw(&self, stream: &mut Stream) -> Mat<Complex64> {
        let mut entries: Vec<Complex64> =
            self.deviations.iter().map(|_| stream.complex_normal()).collect();
        self.colour_one(&mut entries);
        self.view(&entries).to_owned()
    }

    fn gaussian_form(&self) -> Option<&GaussianForm> {
        Some(self)
    }
}

impl GaussianMatrix for GaussianForm {
    fn mean(&self) -> Mat<Complex64> {
        match &self.mean {
            Some(mean) => self.view(&mean.antennas).to_owned(),
            None => Mat::zeros(self.shape.0, self.shape.1),
        }
    }

    fn correlation(&self) -> Result<Mat<Complex64>> {
        let order = check::correlation_order(self.shape.0, self.shape.1)?;
        let powers: Vec<f64> =
            self.deviations.iter().map(|deviation| deviation * deviation).collect();
        let mut correlation = match &self.factors {
            Factors::None => Mat::from_fn(order, order, |i, k| {
                Complex64::from(if i == k { powers[i] } else { 0.0 })
            }),
            Factors::Bases { rx, tx } => {
                weighted_outer(kronecker_product(tx.view(), rx.view())?.as_ref(), &powers)
            }
            Factors::Root(root) => weighted_outer(root.view(), &powers),
        };
        if let Some(mean) = &self.mean {
            let vec_mean = MatRef::from_column_major_slice(&mean.antennas, order, 1);
            correlation += weighted_outer(vec_mean, &[1.0]);
        }
        Ok(correlation)
    }
}
