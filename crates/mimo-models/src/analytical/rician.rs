//! A line of sight around any model.

use fadekit_core_math::{
    Complex64, GaussianForm, GaussianMatrix, Mat, MatRef, MatrixBatch, RandomMatrix, Result,
    Stream, check,
};

/// H = √(K/(K+1)) H_los + √(1/(K+1)) H_diffuse (Farrokhi et al.), around any model.
///
/// ```
/// use fadekit_core_math::{Complex64, GaussianMatrix, Mat};
/// use fadekit_mimo_models::{Iid, Rician};
///
/// let broadside = Mat::full(4, 2, Complex64::ONE);
/// let model = Rician::new(Iid::new(4, 2)?, 3.0, broadside.as_ref())?;
/// assert!((model.mean()[(0, 0)].norm_sqr() - 0.75).abs() < 1e-14);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Rician<M> {
    diffuse: M,
    diffuse_weight: f64,
    specular: Mat<Complex64>,
    form: Option<GaussianForm>,
}

impl<M: RandomMatrix> Rician<M> {
    /// Adds `line_of_sight`, scaled to unit mean power an entry, with a linear `k_factor` K ≥ 0.
    ///
    /// K is the ratio of the two powers if `diffuse` has unit mean power an entry, as is the convention.
    pub fn new(diffuse: M, k_factor: f64, line_of_sight: MatRef<'_, Complex64>) -> Result<Self> {
        const NAME: &str = "the line-of-sight matrix";
        let k = check::non_negative("the K factor", k_factor)?;
        check::matrix(NAME, line_of_sight, diffuse.shape())?;
        let rms = MatrixBatch::single(line_of_sight)?.rms();
        if !rms.is_normal() {
            return Err(fadekit_core_math::Error::AllZero { name: NAME });
        }
        let specular = line_of_sight * ((k / (k + 1.0)).sqrt() / rms);
        let diffuse_weight = (k + 1.0).sqrt().recip();
        let shifted = |form: &GaussianForm| {
            let form = form.clone().scaled(diffuse_weight)?;
            let mean = form.mean() + &specular;
            form.with_mean(mean.as_ref())
        };
        let form = diffuse.gaussian_form().map(shifted).transpose()?;
        Ok(Self { diffuse, diffuse_weight, specular, form })
    }
}

impl<M: RandomMatrix> RandomMatrix for Rician<M> {
    fn shape(&self) -> (usize, usize) {
        self.specular.shape()
    }

    fn draw(&self, stream: &mut Stream) -> Mat<Complex64> {
        if let Some(form) = &self.form {
            return form.draw(stream);
        }
        match self.diffuse.draw(stream) {
            h if h.shape() == self.shape() => h * self.diffuse_weight + &self.specular,
            // Passed on, so that `draw_batch` can name the fault.
            misshapen => misshapen,
        }
    }

    fn gaussian_form(&self) -> Option<&GaussianForm> {
        self.form.as_ref()
    }

    fn only_gaussians_fade(&self) -> bool {
        self.diffuse.only_gaussians_fade()
    }
}

impl<M: GaussianMatrix> GaussianMatrix for Rician<M> {
    fn mean(&self) -> Mat<Complex64> {
        self.diffuse.mean() * self.diffuse_weight + &self.specular
    }

    fn correlation(&self) -> Result<Mat<Complex64>> {
        let inner = self.diffuse.correlation()?;
        let inner_mean = self.diffuse.mean();
        let mean = self.mean();
        let (n_rx, n_tx) = self.shape();
        check::shape("the diffuse correlation", inner.as_ref(), (n_rx * n_tx, n_rx * n_tx))?;
        let outer = |m: &Mat<Complex64>, i: usize, k: usize| {
            m[(i % n_rx, i / n_rx)] * m[(k % n_rx, k / n_rx)].conj()
        };
        // The diffuse model's covariance is scaled, and the whole mean's outer product added.
        Ok(Mat::from_fn(n_rx * n_tx, n_rx * n_tx, |i, k| {
            (inner[(i, k)] - outer(&inner_mean, i, k)) * self.diffuse_weight.powi(2)
                + outer(&mean, i, k)
        }))
    }
}
