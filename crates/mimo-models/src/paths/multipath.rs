//! A list of paths, and its responses.

use fadekit_core_math::{Complex64, MatrixBatch, Result, check, parallel};
use fadekit_propagation::small_scale::fractional_delay;

use super::{Link, Path};
use crate::synthesiser::{Synthesiser, check_frequencies, tone_weights};

// These limits lie far above real use, and keep every phase and every sum of powers finite.
const MAX_DELAY: f64 = 1e3;
const MAX_DOPPLER: f64 = 1e15;
const MAX_POWER: f64 = 1e100;
const MAX_TIME: f64 = 1e15;
const MIN_DISTANCE: f64 = 1e-12;

/// Enough times to hide the cost of a task and of its first weights.
const TIMES_PER_TASK: usize = 8;

/// The double-directional channel: a spread function of discrete paths, with no antennas in it yet.
///
/// Responses take memory of the order of their own size, however many paths there are.
///
/// ```
/// use fadekit_mimo_models::{Dimension, Direction, Link, Multipath, Path};
///
/// let direct = Path::new(1.0.into(), Direction::horizontal(0.0)?, Direction::horizontal(0.0)?);
/// let paths = Multipath::new(vec![direct, direct.with_delay(50e-9)])?;
/// assert!(paths.frequency_response(&Link::half_wave(4, 2)?, &[0.0], &[10e6])?.rms() < 1e-15);
/// assert_eq!(paths.spread(Dimension::Delay), 25e-9);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Deserialize, serde::Serialize),
    serde(try_from = "Vec<Path>")
)]
pub struct Multipath(pub(crate) Vec<Path>);

impl TryFrom<Vec<Path>> for Multipath {
    type Error = fadekit_core_math::Error;

    fn try_from(paths: Vec<Path>) -> Result<Self> {
        Self::new(paths)
    }
}

impl Multipath {
    /// From one or more `paths` with some power, delays within ±10³ s, finite Doppler shifts, and any
    /// distances positive and finite. A negative delay, as an estimate may have, is refused only where
    /// samples are convolved.
    pub fn new(paths: Vec<Path>) -> Result<Self> {
        check::at_least("paths", paths.len(), 1)?;
        for path in &paths {
            check::within("a path's delay", path.delay, -MAX_DELAY, MAX_DELAY)?;
            check::within("a path's Doppler shift", path.doppler, -MAX_DOPPLER, MAX_DOPPLER)?;
            check::within("a path's power", path.power(), 0.0, MAX_POWER)?;
            for distance in [path.rx_distance, path.tx_distance].into_iter().flatten() {
                check::positive("a path's distance", distance)?;
                check::that(
                    "a path's distance",
                    distance,
                    distance >= MIN_DISTANCE,
                    "1e-12 or more",
                )?;
            }
        }
        if paths.iter().all(|path| path.power() == 0.0) {
            return Err(fadekit_core_math::Error::AllZero { name: "the list of paths" });
        }
        Ok(Self(paths))
    }

    /// The paths.
    pub fn paths(&self) -> &[Path] {
        &self.0
    }

    /// H(t, f) for each of the `times` and, within it, each of the `frequencies` off the carrier. The
    /// paths' Doppler shifts are taken as they are; the link's motion is not added.
    pub fn frequency_response(
        &self,
        link: &Link,
        times: &[f64],
        frequencies: &[f64],
    ) -> Result<MatrixBatch> {
        check_frequencies(frequencies)?;
        self.synthesise(link, times, frequencies.len(), |delay, weights| {
            tone_weights(frequencies, delay, weights)
        })
    }

    /// H(t, τ) at this `sample_rate`, likewise: the lag in samples of each time's first matrix, and the
    /// matrices. A delay between samples is spread by [`fractional_delay`].
    pub fn impulse_response(
        &self,
        link: &Link,
        times: &[f64],
        sample_rate: f64,
    ) -> Result<(i64, MatrixBatch)> {
        let rate = check::positive("the sample rate", sample_rate)?;
        // The lags from `first` up to `end` hold lag 0 and every path's filter.
        let mut first = 0;
        let mut end = 0;
        for path in &self.0 {
            let (lag, filter) = fractional_delay(path.delay * rate)?;
            first = first.min(lag);
            end = end.max(lag + filter.len() as i64);
        }
        let weigh = |delay: f64, weights: &mut [Complex64]| {
            let (lag, filter) =
                fractional_delay(delay * rate).expect("each delay has just been checked");
            weights.fill(Complex64::ZERO);
            weights[(lag - first) as usize..]
                .iter_mut()
                .zip(filter)
                .for_each(|(weight, c)| *weight = c.into());
        };
        Ok((first, self.synthesise(link, times, (end - first) as usize, weigh)?))
    }

    /// For each of the `times`, so many `points`: sums of the paths' matrices, with weights from their delays.
    fn synthesise(
        &self,
        link: &Link,
        times: &[f64],
        points: usize,
        weigh: impl Fn(f64, &mut [Complex64]) + Sync,
    ) -> Result<MatrixBatch> {
        check::at_least("times", times.len(), 1)?;
        check::each("a time", times, |name, time| check::within(name, time, -MAX_TIME, MAX_TIME))?;
        let per_time = points * link.size();
        let mut entries = check::allocate(times.len(), per_time, Complex64::ZERO)?;
        parallel::map_chunks(&mut entries, TIMES_PER_TASK * per_time, |task, out| {
            let mut synthesiser = Synthesiser::new(link.size(), points, &weigh);
            for (out, time) in out.chunks_exact_mut(per_time).zip(&times[task * TIMES_PER_TASK..]) {
                let paths = self.0.iter().map(|path| path.after(*time));
                synthesiser.add(out, |visit| link.visit(paths, visit));
            }
        });
        MatrixBatch::new(link.shape(), entries)
    }
}
