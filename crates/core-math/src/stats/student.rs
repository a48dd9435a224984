//! Student's t law.

use special::Beta;

use crate::special::gaussian_q_inverse;
use crate::{Result, check, roots};

/// Above so many degrees of freedom, Fisher's expansion takes over from the incomplete beta function,
/// whose series grows long.
const EXPANSION_FROM: usize = 2000;
/// The first step of the search in ln t, from the Gaussian quantile; it doubles as needed.
const FIRST_STEP: f64 = 0.1;
/// The relative accuracy of t, about that of the incomplete beta function.
const TOLERANCE: f64 = 1e-13;

/// The t that Student's variable with `degrees` ≥ 1 exceeds with probability `p`, from 10⁻¹⁵ to ½.
///
/// ```
/// assert!((fadekit_core_math::stats::student_t_inverse(0.025, 10)? - 2.228_138_852).abs() < 1e-9);
/// assert!((fadekit_core_math::stats::student_t_inverse(0.025, 5000)? - 1.960_438_552).abs() < 1e-9);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn student_t_inverse(p: f64, degrees: usize) -> Result<f64> {
    check::at_least("degrees of freedom", degrees, 1)?;
    let z = gaussian_q_inverse(check::within("the tail probability", p, 1e-15, 0.5)?)?;
    let n = degrees as f64;
    if degrees > EXPANSION_FROM || p == 0.5 {
        return Ok(fisher_expansion(z, n));
    }
    let tail = |t: f64| (n / (n + t * t)).inc_beta(n / 2.0, 0.5, (n / 2.0).ln_beta(0.5)) / 2.0;
    let excess = |ln_t: f64| Ok(p - tail(ln_t.exp()));
    Ok(roots::increasing(excess, z.ln(), FIRST_STEP, TOLERANCE)?.exp())
}

/// Student's quantile from the Gaussian one, `z`, to the third order in 1/`n`.
fn fisher_expansion(z: f64, n: f64) -> f64 {
    let s = z * z;
    let first = (s + 1.0) / 4.0;
    let second = (5.0 * s * s + 16.0 * s + 3.0) / 96.0;
    let third_over_n = (((3.0 * s + 19.0) * s + 17.0) * s - 15.0) / (384.0 * n);
    z * (1.0 + (first + (second + third_over_n) / n) / n)
}
