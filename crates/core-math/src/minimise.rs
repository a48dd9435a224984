//! Local minima of real functions, without derivatives.

use crate::{Error, Result, check};

/// The place and value of a local minimum of `f` in [`low`, `high`], to `tolerance` > 0 in the place.
///
/// A golden-section search; `f` may be +∞, but not NaN.
///
/// ```
/// let (x, _) = fadekit_core_math::minimise::on_interval(|x| Ok((x - 1.0).cosh()), -5.0, 5.0, 1e-7)?;
/// assert!((x - 1.0).abs() < 1e-6);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn on_interval(
    mut f: impl FnMut(f64) -> Result<f64>,
    low: f64,
    high: f64,
    tolerance: f64,
) -> Result<(f64, f64)> {
    const GOLDEN: f64 = 0.381_966_011_250_105_1;
    let width = check::non_negative("the width of the interval", high - low)?;
    let steps = ((check::positive("the tolerance", tolerance)? / width).ln() / (1.0 - GOLDEN).ln())
        .clamp(0.0, 200.0);
    let mut at = |x: f64| Ok::<_, Error>((x, check::number("the function to minimise", f(x)?)?));
    // `best` is nearer to `near` than to `far`.
    let (mut near, mut far, mut best) = (low, high, at(low + GOLDEN * width)?);
    for _ in 0..steps.ceil() as usize {
        let next = at(best.0 + GOLDEN * (far - best.0))?;
        if next.1 < best.1 {
            (near, best) = (best.0, next);
        } else {
            (near, far) = (next.0, near);
        }
    }
    Ok(best)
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
    check::within("the number of variables", n as f64, 1.0, 64.0)?;
    check::each("the starting point", start, check::finite)?;
    check::each("the step and the tolerance", &[step, tolerance], check::positive)?;
    let mut at = |point: Vec<f64>| {
        check::number("the function to minimise", f(&point)?).map(|value| (point, value))
    };
    let mut vertices = vec![at(start.to_vec())?];
    let (mut settled, mut edge) = (f64::INFINITY, step);
    for _ in 0..2000 * n {
        for k in vertices.len() - 1..n {
            let mut point = vertices[0].0.clone();
            point[k] += edge;
            vertices.push(at(point)?);
        }
        vertices.sort_by(|a, b| a.1.total_cmp(&b.1));
        let (best, worst) = (vertices[0].1, vertices[n].1);
        if worst - best <= tolerance {
            if settled - best <= 2.0 * tolerance {
                return Ok(vertices.swap_remove(0));
            }
            (settled, edge) = (best, -0.1 * step);
            vertices.truncate(1);
            continue;
        }
        let centre: Vec<f64> =
            (0..n).map(|k| vertices[..n].iter().map(|v| v.0[k]).sum::<f64>() / n as f64).collect();
        let towards = |from: &[f64], to: &[f64], share: f64| {
            Vec::from_iter(from.iter().zip(to).map(|(a, b)| a + share * (b - a)))
        };
        let reflected = at(towards(&centre, &vertices[n].0, -1.0))?;
        if reflected.1 < best {
            let expanded = at(towards(&centre, &vertices[n].0, -2.0))?;
            vertices[n] = if expanded.1 < reflected.1 { expanded } else { reflected };
        } else if reflected.1 < vertices[n - 1].1 {
            vertices[n] = reflected;
        } else {
            let contracted =
                at(towards(&centre, &vertices[n].0, if reflected.1 < worst { -0.5 } else { 0.5 }))?;
            if contracted.1 < worst.min(reflected.1) {
                vertices[n] = contracted;
            } else {
                for k in 1..=n {
                    vertices[k] = at(towards(&vertices[0].0, &vertices[k].0, 0.5))?;
                }
            }
        }
    }
    Err(Error::NoConvergence { name: "the simplex search" })
}
