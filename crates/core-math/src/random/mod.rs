//! Random streams and random matrices.

mod draws;
mod gaussian_form;
mod matrix;
mod matrix_gaussian;
mod stream;
mod wishart;

pub use draws::Draws;
pub(crate) use gaussian_form::Frame;
pub use gaussian_form::GaussianForm;
pub(crate) use matrix::draws_per_task;
pub use matrix::{GaussianMatrix, RandomMatrix};
pub use matrix_gaussian::MatrixGaussian;
pub use stream::Stream;
pub(crate) use stream::key;
pub use wishart::Wishart;
