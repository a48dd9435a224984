//! The mathematics under the fadekit crates: complex linear algebra, random matrices on vector
//! kernels, special functions, quadrature, roots and sample statistics.
//!
//! A channel model is a [`RandomMatrix`]. Two methods make one, and every Monte-Carlo routine
//! then takes it:
//!
//! ```
//! use fadekit_core_math::{Complex64, Draws, Mat, RandomMatrix, Realisations, Stream};
//!
//! /// A 2×2 channel whose rows fade together.
//! struct Twins;
//!
//! impl RandomMatrix for Twins {
//!     fn shape(&self) -> (usize, usize) {
//!         (2, 2)
//!     }
//!     fn draw(&self, stream: &mut Stream) -> Mat<Complex64> {
//!         let row = [stream.complex_normal(), stream.complex_normal()];
//!         Mat::from_fn(2, 2, |_, tx| row[tx])
//!     }
//! }
//!
//! let power = Realisations::drawn(&Twins, Draws::new(10_000)).summarise(1, &[], |h, out| {
//!     out[0] = h.squared_norm_l2();
//!     Ok(())
//! })?;
//! assert!((power[0].mean - 4.0).abs() < 0.15);
//! # Ok::<(), fadekit_core_math::Error>(())
//! ```
//!
//! # Features
//!
//! | Feature | Adds |
//! | --- | --- |
//! | `rayon` (default) | Threads; results are the same bits without it |
//! | `serde` | Serialisation of options and results that are plain data |
//! | `ndarray`, `nalgebra` | The module `convert`, conversions of a [`MatrixBatch`], and that crate itself, in the matching version |

mod batch;
#[doc(hidden)]
pub mod check;
#[cfg(any(feature = "nalgebra", feature = "ndarray"))]
pub mod convert;
mod error;
mod interpolant;
mod kernels;
pub mod linalg;
mod log_det;
pub mod minimise;
#[doc(hidden)]
pub mod parallel;
pub mod quadrature;
mod random;
mod realisations;
pub mod roots;
pub mod special;
pub mod stats;
mod units;

/// Implements `Debug` by the name alone, for a type that holds closures or trait objects.
#[doc(hidden)]
#[macro_export]
macro_rules! opaque_debug {
    ($name:ident $(<$($parameter:tt $(: $bound:path)?),*>)?) => {
        impl$(<$($parameter $(: $bound)?),*>)? std::fmt::Debug for $name$(<$($parameter),*>)? {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    };
}

/// Implements a trait for `&M`, `Box<M>` and `Arc<M>`, with these methods.
#[doc(hidden)]
#[macro_export]
macro_rules! for_pointers {
    ($name:ident $methods:tt) => {
        impl<M: $name + ?Sized> $name for &M $methods
        impl<M: $name + ?Sized> $name for Box<M> $methods
        impl<M: $name + ?Sized> $name for std::sync::Arc<M> $methods
    };
}

pub use batch::MatrixBatch;
pub use error::{Error, Result};
pub use faer::{self, Mat, MatRef};
#[doc(hidden)]
pub use interpolant::Interpolant;
pub use kernels::{vector_arch, vector_back_end};
#[cfg(feature = "nalgebra")]
pub use nalgebra;
#[cfg(feature = "ndarray")]
pub use ndarray;
pub use num_complex::Complex64;
pub use random::{
    Draws, GaussianForm, GaussianMatrix, MatrixGaussian, RandomMatrix, Stream, Wishart,
};
pub use realisations::Realisations;
pub use units::{SPEED_OF_LIGHT, db_to_power, power_to_db, wrap_angle};
