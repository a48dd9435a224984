//! Student's t law.

use special::Beta;

use crate::special::gaussian_q_inverse;
use crate::{Result, check, roots};

/// The t that Student's variable with `degrees` ≥ 1 exceeds with probability `p`, from 10⁻¹⁵ to ½.
///
/// ```
/// assert!((fadekit_core_math::stats::student_t_inverse(0.025, 10)? - 2.228_138_852).abs() < 1e-9);
/// assert!((fadekit_core_math::stats::student_t_inverse(0.025, 5000)? - 1.960_438_552).abs() < 1e-9);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn student_t_inverse(p: f64, degrees: usize) -> Result<f64> {
    check::at_least("degrees of freedom", degrees, 1)?;
    let (z, n) = (
        gaussian_q_inverse(check::within("the tail probability", p, 1e-15, 0.5)?)?,
        degrees as f64,
    );
    if degrees > 2000 || p == 0.5 {
        // Fisher's expansion in 1/n.
        let s = z * z;
        return Ok(z
            * (1.0
                + ((s + 1.0) / 4.0
                    + ((5.0 * s * s + 16.0 * s + 3.0) / 96.0
                        + (((3.0 * s + 19.0) * s + 17.0) * s - 15.0) / (384.0 * n))
                        / n)
                    / n));
    }
    let tail = |t: f64| (n / (n + t * t)).inc_beta(n / 2.0, 0.5, (n / 2.0).ln_beta(0.5)) / 2.0;
    Ok(roots::increasing(|ln_t| Ok(p - tail(ln_t.exp())), z.ln(), 0.1, 1e-13)?.exp())
}
