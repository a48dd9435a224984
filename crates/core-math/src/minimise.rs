//! Local minima of real functions, without derivatives.

use crate::{Error, Result, check};

const FUNCTION: &str = "the function to minimise";

/// (3 − √5)/2. A point at this share of an interval can be used again in the next, smaller one.
const GOLDEN: f64 = 0.381_966_011_250_105_1;
/// So many golden sections shrink an interval by 10⁻⁴², far below its rounding.
const MAX_SECTIONS: f64 = 200.0;

/// The simplex crawls in many dimensions; this is well above the handful that it suits.
const MAX_VARIABLES: f64 = 64.0;
/// Ten times the customary limit, since the search starts afresh at least once.
const MOVES_PER_VARIABLE: usize = 2000;
/// The edges of a fresh simplex, as a share of the first one's: shorter, and the other way.
const RESTART: f64 = -0.1;

// Nelder and Mead's trial points, as shares of the way to the worst vertex from the others' centre.
const REFLECT: f64 = -1.0;
const EXPAND: f64 = -2.0;
const CONTRACT_OUTSIDE: f64 = -0.5;
const CONTRACT_INSIDE: f64 = 0.5;
/// If none of those helps, every vertex keeps this share of its distance from the best.
const SHRINK: f64 = 0.5;

/// A place, and the function's value there.
struct Trial<P> {
    place: P,
    value: f64,
}

/// The place and value of a local minimum of `f` in [`low`, `high`], to `tolerance` > 0 in the place.
///
/// A golden-section search; `f` may be +∞, but not NaN.
///
/// ```
/// let bowl = |x: f64| Ok((x - 1.0).cosh());
/// let (x, _) = fadekit_core_math::minimise::on_interval(bowl, -5.0, 5.0, 1e-7)?;
/// assert!((x - 1.0).abs() < 1e-6);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn on_interval(
    mut f: impl FnMut(f64) -> Result<f64>,
    low: f64,
    high: f64,
    tolerance: f64,
) -> Result<(f64, f64)> {
    let width = check::non_negative("the width of the interval", high - low)?;
    let shrinkage = check::positive("the tolerance", tolerance)? / width;
    let sections = (shrinkage.ln() / (1.0 - GOLDEN).ln()).clamp(0.0, MAX_SECTIONS);
    let mut at =
        |place: f64| check::number(FUNCTION, f(place)?).map(|value| Trial { place, value });
    // `best` is nearer to `near` than to `far`.
    let (mut near, mut far) = (low, high);
    let mut best = at(low + GOLDEN * width)?;
    for _ in 0..sections.ceil() as usize {
        let next = at(best.place + GOLDEN * (far - best.place))?;
        if next.value < best.value {
            near = best.place;
            best = next;
        } else {
            far = near;
            near = next.place;
        }
    }
    Ok((best.place, best.value))
}

/// The place and value of a local minimum of `f`, by Nelder and Mead's simplex.
///
/// The simplex starts at `start` with edges of length `step`, and stops when its values agree to
/// `tolerance` > 0 twice in a row, with a fresh start between. `f` may be +∞, but not NaN. It suits
/// a handful of variables, and takes up to 64.
///
/// ```
/// let valley = |p: &[f64]| Ok((1.0 - p[0]).powi(2) + 100.0 * (p[1] - p[0] * p[0]).powi(2));
/// let (p, _) = fadekit_core_math::minimise::simplex(valley, &[-1.0, 1.0], 0.5, 1e-14)?;
/// assert!((p[1] - 1.0).abs() < 1e-5);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn simplex(
    mut f: impl FnMut(&[f64]) -> Result<f64>,
    start: &[f64],
    step: f64,
    tolerance: f64,
) -> Result<(Vec<f64>, f64)> {
    let n = start.len();
    check::within("the number of variables", n as f64, 1.0, MAX_VARIABLES)?;
    check::each("the starting point", start, check::finite)?;
    check::each("the step and the tolerance", &[step, tolerance], check::positive)?;
    let mut at =
        |place: Vec<f64>| check::number(FUNCTION, f(&place)?).map(|value| Trial { place, value });
    let mut vertices = vec![at(start.to_vec())?];
    let mut edge = step;
    // A simplex may collapse short of a minimum, so a fresh one must confirm this value.
    let mut settled = f64::INFINITY;
    for _ in 0..MOVES_PER_VARIABLE * n {
        // After a start there is one vertex only; the others lie along the axes from it.
        for k in vertices.len() - 1..n {
            let mut place = vertices[0].place.clone();
            place[k] += edge;
            vertices.push(at(place)?);
        }
        vertices.sort_by(|a, b| a.value.total_cmp(&b.value));
        let (best, worst) = (vertices[0].value, vertices[n].value);
        if worst - best <= tolerance {
            if settled - best <= 2.0 * tolerance {
                return Ok((vertices.swap_remove(0).place, best));
            }
            settled = best;
            edge = RESTART * step;
            vertices.truncate(1);
            continue;
        }
        let centre = centroid(&vertices[..n]);
        let mut trial = |share: f64| at(between(&centre, &vertices[n].place, share));
        let reflected = trial(REFLECT)?;
        if reflected.value < best {
            let expanded = trial(EXPAND)?;
            vertices[n] = if expanded.value < reflected.value { expanded } else { reflected };
        } else if reflected.value < vertices[n - 1].value {
            vertices[n] = reflected;
        } else {
            let share = if reflected.value < worst { CONTRACT_OUTSIDE } else { CONTRACT_INSIDE };
            let contracted = trial(share)?;
            if contracted.value < worst.min(reflected.value) {
                vertices[n] = contracted;
            } else {
                for k in 1..=n {
                    vertices[k] = at(between(&vertices[0].place, &vertices[k].place, SHRINK))?;
                }
            }
        }
    }
    Err(Error::NoConvergence { name: "the simplex search" })
}

/// The centre of a face of the simplex: n vertices in n dimensions.
fn centroid(face: &[Trial<Vec<f64>>]) -> Vec<f64> {
    let n = face.len();
    (0..n).map(|k| face.iter().map(|vertex| vertex.place[k]).sum::<f64>() / n as f64).collect()
}

/// from + share · (to − from).
fn between(from: &[f64], to: &[f64], share: f64) -> Vec<f64> {
    from.iter().zip(to).map(|(a, b)| a + share * (b - a)).collect()
}
