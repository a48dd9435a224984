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
mod powers;
mod rician;
mod virtual_channel;
mod weichselberger;

pub use diagonal::DiagonallyCorrelated;
pub use full::FullCorrelation;
pub use iid::Iid;
pub use independent::Independent;
pub use kronecker::Kronecker;
pub use max_entropy::{Knowledge, MaxEntropy};
pub use pinhole::Pinhole;
pub use rician::Rician;
pub use virtual_channel::VirtualChannel;
pub use weichselberger::Weichselberger;
