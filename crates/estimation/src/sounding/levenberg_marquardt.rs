//! Damped Gauss–Newton steps (Levenberg; Marquardt), for paths and for clusters.
//!
//! The damping falls after a step that lowers the cost, towards plain Gauss–Newton steps. After one
//! that does not, it rises, and a shorter step is tried from the same equations. Each block of
//! unknowns has its own damping, so that one which must be held back does not slow the others.

use super::normal::Normal;

/// Marquardt's factor, by which the damping falls after a good step.
const FALL: f64 = 10.0;
/// The rise for a block that strayed. It is mild, since such a try costs no evaluation.
const RISE_IF_STRAYED: f64 = 5.0;
/// So many rises multiply a damping by 10²⁷ or more, which leaves nothing of a step.
const MOST_TRIES: usize = 40;

/// A sum of squares to be lowered.
pub(crate) trait Objective {
    /// Values of the unknowns, with whatever was worked out for their cost.
    type Point;
    const DAMPING: Damping;

    fn linearise(&self, at: &Self::Point) -> Normal;

    /// The fall in cost that is not worth a step.
    fn negligible(&self, at: &Self::Point, normal: &Normal) -> f64;

    /// What comes of these `changes` to the unknowns.
    fn attempt(&self, from: &Self::Point, normal: &Normal, changes: &[f64])
    -> Attempt<Self::Point>;
}

pub(crate) struct Damping {
    pub first: f64,
    pub least: f64,
    /// The factor after a step that failed.
    pub rise: f64,
}

pub(crate) enum Attempt<P> {
    Better(P),
    /// Better, but by too little to go on.
    Last(P),
    /// Better, and so near that the equations still hold there.
    AtRest(P),
    Worse,
    /// These blocks went beyond where the cost can be trusted.
    Strayed(Vec<usize>),
}

pub(crate) struct Descent<P> {
    pub best: P,
    /// The equations there, if it ended because they promised no more.
    pub at_rest: Option<Normal>,
}

/// Up to so many `steps` down from `start`.
pub(crate) fn descend<O: Objective>(
    objective: &O,
    start: O::Point,
    steps: usize,
) -> Descent<O::Point> {
    let Damping { first, least, rise } = O::DAMPING;
    let mut best = start;
    let mut dampings = Vec::new();
    'steps: for _ in 0..steps {
        let normal = objective.linearise(&best);
        let negligible = objective.negligible(&best, &normal);
        dampings.resize(normal.blocks(), first);
        for _ in 0..MOST_TRIES {
            let Some(step) = normal.step(&dampings).filter(|step| !step.promise.is_nan()) else {
                break;
            };
            if step.promise <= negligible {
                return Descent { best, at_rest: Some(normal) };
            }
            match objective.attempt(&best, &normal, &step.changes) {
                Attempt::Better(point) => {
                    best = point;
                    dampings.iter_mut().for_each(|damping| *damping = (*damping / FALL).max(least));
                    continue 'steps;
                }
                Attempt::Last(point) => return Descent { best: point, at_rest: None },
                Attempt::AtRest(point) => return Descent { best: point, at_rest: Some(normal) },
                Attempt::Worse => dampings.iter_mut().for_each(|damping| *damping *= rise),
                Attempt::Strayed(blocks) => {
                    blocks.into_iter().for_each(|block| dampings[block] *= RISE_IF_STRAYED)
                }
            }
        }
        // No step could be taken.
        break;
    }
    Descent { best, at_rest: None }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rosenbrock's valley, 100 (y − x²)² + (1 − x)², in which plain Gauss–Newton steps go uphill.
    struct Valley;

    fn residuals([x, y]: [f64; 2]) -> [f64; 2] {
        [10.0 * (x * x - y), x - 1.0]
    }

    impl Objective for Valley {
        type Point = [f64; 2];
        const DAMPING: Damping = Damping { first: 1e-6, least: 1e-10, rise: 10.0 };

        fn linearise(&self, &[x, y]: &[f64; 2]) -> Normal {
            let slopes = [[-20.0 * x, -1.0], [10.0, 0.0]];
            let dot = |a: [f64; 2], b: [f64; 2]| a[0] * b[0] + a[1] * b[1];
            let gradient = slopes.map(|slope| dot(slope, residuals([x, y])));
            Normal::new(|i, k| dot(slopes[i], slopes[k]), &gradient)
        }

        fn negligible(&self, _: &[f64; 2], _: &Normal) -> f64 {
            1e-20
        }

        fn attempt(&self, from: &[f64; 2], _: &Normal, changes: &[f64]) -> Attempt<[f64; 2]> {
            let cost = |point| residuals(point).iter().map(|r| r * r).sum::<f64>();
            let to = [from[0] + changes[0], from[1] + changes[1]];
            if cost(to) < cost(*from) { Attempt::Better(to) } else { Attempt::Worse }
        }
    }

    #[test]
    fn it_rests_at_the_foot_of_rosenbrocks_valley_and_not_before() {
        let descent = descend(&Valley, [-1.2, 1.0], 100);
        assert!(descent.at_rest.is_some());
        assert!(descent.best.iter().all(|value| (value - 1.0).abs() < 1e-9));
        assert!(descend(&Valley, [-1.2, 1.0], 3).at_rest.is_none());
        assert!(descend(&Valley, [f64::NAN, 1.0], 100).at_rest.is_none());
    }
}
