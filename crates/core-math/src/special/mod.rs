//! Special functions, accurate into the tails. `docs/special-functions.md` gives methods and errors.
//!
//! An argument out of range, NaN or a result that overflows is an error. A result too small for a
//! double is zero; the scaled and logarithmic forms reach further.

mod bessel;
mod exponential;
mod fresnel;
mod gamma;
mod gaussian;
mod hypergeometric;
mod incomplete_gamma;
mod marcum;
mod mellin;
mod tails;

pub use bessel::{bessel_i, bessel_i_scaled, bessel_j, bessel_k, bessel_k_scaled};
pub use exponential::{exp_integral, exp_integral_ei, exp_integral_scaled};
pub use fresnel::fresnel;
pub use gamma::{digamma, ln_gamma, ln_gamma_complex, ln_gamma_ratio};
pub use gaussian::{gaussian_q, gaussian_q_inverse, gaussian_tails};
pub use hypergeometric::{hypergeometric_0f1, hypergeometric_1f1, hypergeometric_2f1};
pub use incomplete_gamma::{incomplete_gamma, ln_gamma_density};
pub use marcum::marcum_q1;
pub use mellin::{FoxH, LogEstimate, MeijerG};
pub use tails::{Tails, ln_sum};
