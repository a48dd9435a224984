//! Closed forms for a single slope (Reudink, in Jakes' book).

use std::f64::consts::LN_10;

use fadekit_core_math::special::{gaussian_q, gaussian_q_inverse, gaussian_tails};
use fadekit_core_math::{Result, check, roots};

/// Of Q⁻¹ of the edge reliability, where that is solved for.
const TOLERANCE: f64 = 1e-14;

/// The margin over the median level that gives `edge_reliability`, in (0, 1): σ Q⁻¹(1 − F).
///
/// ```
/// assert!((fadekit_propagation::large_scale::coverage::fade_margin_db(0.9, 8.0)? - 10.25).abs() < 0.005);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn fade_margin_db(edge_reliability: f64, sigma_db: f64) -> Result<f64> {
    let sigma_db = check::non_negative("the deviation in dB", sigma_db)?;
    let q = gaussian_q_inverse(check::probability("the edge reliability", edge_reliability)?)?;
    // A plain minus would turn a margin of 0 into −0.
    Ok(0.0 - sigma_db * q)
}

/// The share of a circular cell that is covered, for a path loss `exponent` n > 0 and `sigma_db` > 0.
///
/// With b = 10n/(σ ln 10) and q = Q⁻¹(F_edge), it is F_edge + exp(2/b² − 2q/b) (1 − Q(q − 2/b)).
///
/// ```
/// let area = fadekit_propagation::large_scale::coverage::area_reliability(0.95, 4.0, 8.0)?;
/// assert!((area - 0.985_775).abs() < 1e-6);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn area_reliability(edge_reliability: f64, exponent: f64, sigma_db: f64) -> Result<f64> {
    let q = gaussian_q_inverse(check::probability("the edge reliability", edge_reliability)?)?;
    Ok((edge_reliability + inner_share(q, exponent, sigma_db)?).min(1.0))
}

/// The inverse of [`area_reliability`]: the edge reliability that covers the share `area`, in (0, 1).
pub fn edge_reliability_for_area(area: f64, exponent: f64, sigma_db: f64) -> Result<f64> {
    let start = gaussian_q_inverse(check::probability("the area reliability", area)?)?;
    let shortfall =
        |q: f64| Ok(gaussian_q(-q)? - inner_share(q, exponent, sigma_db)? - (1.0 - area));
    gaussian_q(roots::increasing(shortfall, start, 0.5, TOLERANCE)?)
}

/// The second term of [`area_reliability`], in which `spread` is 2/b.
fn inner_share(q: f64, exponent: f64, sigma_db: f64) -> Result<f64> {
    let spread = check::within("the deviation in dB", sigma_db, 1e-9, 100.0)? * LN_10
        / (5.0 * check::within("the exponent", exponent, 0.1, 100.0)?);
    Ok((spread * (spread / 2.0 - q) + gaussian_tails(q - spread)?.ln_lower()).exp())
}
