//! Random streams and random matrices.

mod gaussian_form;
mod matrix;
mod matrix_gaussian;
mod stream;
mod wishart;

pub(crate) use gaussian_form::Frame;
pub use gaussian_form::GaussianForm;
pub(crate) use matrix::draws_per_task;
pub use matrix::{GaussianMatrix, RandomMatrix};
pub use matrix_gaussian::MatrixGaussian;
pub(crate) use stream::key;
pub use stream::{Draws, Stream};
pub use wishart::Wishart;
