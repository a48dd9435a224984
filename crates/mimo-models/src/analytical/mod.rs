//! Narrowband models that describe the channel matrix by its statistics.

/// Implements the matrix traits for a model with a `form: GaussianForm` field.
macro_rules! gaussian_model {
    ($model:ty) => {
        impl fadekit_core_math::RandomMatrix for $model {
            fn shape(&self) -> (usize, usize) {
                self.form.shape()
            }

            fn draw(
                &self,
                stream: &mut fadekit_core_math::Stream,
            ) -> Mat<fadekit_core_math::Complex64> {
                self.form.draw(stream)
            }

            fn gaussian_form(&self) -> Option<&GaussianForm> {
                Some(&self.form)
            }
        }

        impl fadekit_core_math::GaussianMatrix for $model {
            fn mean(&self) -> Mat<fadekit_core_math::Complex64> {
                self.form.mean()
            }

            fn correlation(&self) -> Result<Mat<fadekit_core_math::Complex64>> {
                self.form.correlation()
            }
        }
    };
}

mod diagonal;
mod full;
mod iid;
mod independent;
mod kronecker;
mod max_entropy;
mod pinhole;
mod rician;
mod virtual_channel;
mod weichselberger;

pub use diagonal::DiagonallyCorrelated;
use fadekit_core_math::{Error, Mat, MatRef, Result, check};
pub use full::FullCorrelation;
pub use iid::Iid;
pub use independent::Independent;
pub use kronecker::Kronecker;
pub use max_entropy::{Knowledge, MaxEntropy};
pub use pinhole::Pinhole;
pub(crate) use pinhole::gaussian;
pub use rician::Rician;
pub use virtual_channel::VirtualChannel;
pub use weichselberger::Weichselberger;

/// A coupling matrix scaled so that its entries have the mean 1.
fn unit_coupling(coupling: MatRef<'_, f64>) -> Result<Mat<f64>> {
    let (rows, columns) = coupling.shape();
    check::antennas(rows, columns)?;
    for &power in coupling.col_iter().flat_map(|column| column.iter()) {
        check::non_negative("an entry of the coupling matrix", power)?;
    }
    let mean =
        check::finite("the sum of the coupling matrix", coupling.sum())? / (rows * columns) as f64;
    if mean == 0.0 {
        return Err(Error::AllZero { name: "the coupling matrix" });
    }
    Ok(Mat::from_fn(rows, columns, |i, k| coupling[(i, k)] / mean))
}
