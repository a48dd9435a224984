//! Several tracks at once: which path is whose, births and deaths.

use std::f64::consts::TAU;

use fadekit_core_math::{Complex64, Error, Mat, MatrixBatch, Result, Stream, check};
use fadekit_mimo_models::Sounder;

use super::filter::{Belief, Filter, Frame, Measurement, Observation, linearise};
use super::kalman::Kalman;
use super::options::{TrackFilter, TrackerOptions};
use super::particles::Particles;
use super::track::{Open, Record, Track};
use crate::paths::{ROUNDING, Sage};
use crate::sounding::layout;
use crate::sounding::least_squares::{Fit, Problem, Trial};
use crate::sounding::signal::Parameters;

/// The births expected in one snapshot, if they were as dense everywhere as they are near other paths.
const BIRTHS: f64 = 0.3;
/// A resolution cell, in the filters' units.
const CELL: f64 = 3.5;
/// The log-odds with which a weak path must show where its track expects it; 2 more for each gain.
const FAINT: f64 = 7.0;

/// Follows the delay, the angles and the Doppler shift of each path, and their rates, through a recording.
///
/// In each snapshot SAGE starts from the predictions. A path that no track expects begins a new one; a track
/// without a path looks for a weaker one where it expects it, and otherwise coasts. Each filter then weighs the
/// raw data less the other paths.
///
/// ```
/// use fadekit_estimation::tracks::{Tracker, TrackerOptions};
/// use fadekit_mimo_models::{Direction, Link, Multipath, Path, Sounder};
///
/// let sounder = Sounder::new(Link::half_wave(4, 1)?, &Vec::from_iter((0..16).map(|k| 1e6 * f64::from(k))))?;
/// let mut tracker = Tracker::new(sounder.clone(), 0.1, TrackerOptions::default())?;
/// for k in 0..20 {
///     let path = Path::new(1.0.into(), Direction::horizontal(0.02 * f64::from(k))?, Direction::horizontal(0.0)?);
///     tracker.push_snapshot(&sounder.measure(&Multipath::new(vec![path])?)?)?;
/// }
/// let tracks = tracker.finish()?;
/// assert!(tracks.len() == 1 && (tracks[0].points[19].rates[2].unwrap() - 0.2).abs() < 0.01);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub struct Tracker {
    sage: Sage,
    interval: f64,
    options: TrackerOptions,
    open: Vec<Open>,
    closed: Vec<Track>,
    /// The snapshots so far, those of them that were of use, and the tracks that were begun.
    samples: usize,
    usable: usize,
    births: u64,
}

fadekit_core_math::opaque_debug!(Tracker);

/// One path of a snapshot.
struct Peak {
    /// The data less all other paths.
    data: Mat<Complex64>,
    parameters: Parameters,
    covariance: Mat<f64>,
    owner: Option<usize>,
}

impl Peak {
    fn new(
        problem: Problem<'_>,
        data: Mat<Complex64>,
        noise: f64,
        start: Parameters,
    ) -> Result<Self> {
        let (parameters, covariance) =
            linearise(Problem { data: data.as_ref(), ..problem }, noise, start)?;
        Ok(Self { data, parameters, covariance, owner: None })
    }

    fn seen_from(&self, track: &Open, expected: &Belief) -> Measurement {
        track.frame.measurement(&self.parameters, &self.covariance, &expected.position)
    }
}

impl Tracker {
    /// For snapshots of this `sounder` that are `interval` > 0 seconds apart.
    pub fn new(sounder: Sounder, interval: f64, options: TrackerOptions) -> Result<Self> {
        check::within("the time from one snapshot to the next", interval, 1e-15, 1e9)?;
        check::within("the number of particles", options.particles as f64, 10.0, 1e5)?;
        check::within("the agility", options.agility, 1e-9, 10.0)?;
        check::at_least("sightings of a track", options.min_sightings, 1)?;
        let sage = Sage::new(sounder, options.sage)?;
        if sage.signal.free.is_empty() {
            return Err(Error::Unavailable {
                name: "tracking",
                cases: "sounders with several tones, antennas or cycles",
            });
        }
        Ok(Self {
            sage,
            interval,
            options,
            open: Vec::new(),
            closed: Vec::new(),
            samples: 0,
            usable: 0,
            births: 0,
        })
    }

    /// The estimator of each snapshot's paths, which also tells what the sounder can show.
    pub fn sage(&self) -> &Sage {
        &self.sage
    }

    /// Takes the next `snapshot`, as [`Sage::estimate_paths`] does. After an error it counts as
    /// missing, and the next may follow; so a snapshot of zeros stands for one that was lost.
    pub fn push_snapshot(&mut self, snapshot: &MatrixBatch) -> Result<()> {
        let sample = self.advance();
        self.follow(sample, layout::entries(&self.sage.signal.sounder, snapshot)?)
    }

    /// [`push_snapshot`](Self::push_snapshot) with a snapshot's entries, of which only the number
    /// is checked. A tone with a value that is not finite is left out.
    #[deprecated(note = "use `push_snapshot`, which checks the shape of the data")]
    pub fn push(&mut self, snapshot: &[Complex64]) -> Result<()> {
        let sample = self.advance();
        layout::check_length(&self.sage.signal.sounder, snapshot)?;
        self.follow(sample, snapshot)
    }

    /// Ends the tracks that have been faded for too long, and gives the new snapshot's number.
    fn advance(&mut self) -> usize {
        let sample = self.samples;
        self.samples += 1;
        let max_fade = self.options.max_fade;
        self.close(|track| {
            sample - track.seen - 1 > max_fade.min(track.sightings.saturating_mul(max_fade) / 3)
        });
        sample
    }

    fn follow(&mut self, sample: usize, snapshot: &[Complex64]) -> Result<()> {
        let (sage, prepared) = (&self.sage, self.sage.prepare(snapshot)?);
        let expected = Vec::from_iter(
            self.open.iter().map(|track| track.filter.predict((sample - track.seen) as f64)),
        );
        let starts = self
            .open
            .iter()
            .zip(&expected)
            .map(|(track, belief)| track.frame.parameters(&belief.position));
        // At the end of a linear array a start would stay, however far the path is from there.
        let starts = Vec::from_iter(
            starts.filter(|start| !(0..2).any(|end| sage.signal.near_mirror(start, end, 0.35))),
        );
        let plain =
            Problem { signal: &sage.signal, tones: &prepared.tones, data: prepared.data.as_ref() };
        let solution = sage.solve(plain, &starts)?;
        let tones = solution.whitened.as_ref().unwrap_or(&prepared.tones);
        let data = tones.whiten(plain.data);
        let problem = Problem { tones, data: data.as_ref(), ..plain };
        let mut fit = without_aliases(sage, problem, solution.outcome.fit.paths, &starts);
        let noise =
            (fit.cost + ROUNDING * data.squared_norm_l2()) / sage.freedom(problem, fit.paths.len());

        let rest = Problem { data: fit.residual.as_ref(), ..problem };
        let peaks =
            fit.paths.iter().zip(fit.gains.chunks(sage.signal.gains())).map(|(&path, gains)| {
                Peak::new(problem, rest.with_path(path, gains).residual, noise, path)
            });
        let mut peaks = peaks.collect::<Result<Vec<_>>>()?;
        self.associate(&mut peaks, &expected, sample, sage.freedom(problem, 0));
        for (k, belief) in expected.iter().enumerate() {
            if peaks.iter().all(|peak| peak.owner != Some(k))
                && let Some((peak, found)) =
                    self.faint(problem, &fit, noise, (k, belief), sample)?
            {
                peaks.push(peak);
                fit = fit.joined(found);
            }
        }

        let mut owners = Vec::new();
        for peak in &peaks {
            let Some(k) = peak.owner else {
                owners.push(self.open.len());
                let frame = Frame {
                    origin: peak.parameters,
                    free: sage.signal.free.clone(),
                    units: sage.signal.resolutions(tones, &peak.parameters),
                };
                let filter =
                    self.filter(&frame.measurement(&peak.parameters, &peak.covariance, &[0.0; 6]));
                self.open.push(Open {
                    frame,
                    filter,
                    records: Vec::new(),
                    seen: sample,
                    sightings: 1,
                });
                self.births += 1;
                continue;
            };
            let (seen, track) = (peak.seen_from(&self.open[k], &expected[k]), &mut self.open[k]);
            let observation = Observation {
                problem: Problem { data: peak.data.as_ref(), ..problem },
                noise,
                frame: &track.frame,
            };
            track.filter.update((sample - track.seen) as f64, &observation, &seen)?;
            (track.seen, track.sightings) = (sample, track.sightings + 1);
            owners.push(k);
        }
        record(sage, &mut self.open, problem, (noise, prepared.rms), &owners, sample);
        self.usable += 1;
        Ok(())
    }

    /// The tracks, the one with the most energy first.
    pub fn finish(mut self) -> Result<Vec<Track>> {
        check::at_least(
            "snapshots to track through",
            self.usable,
            self.options.min_sightings.max(2),
        )?;
        self.close(|_| true);
        let energy =
            |track: &Track| track.points.iter().map(|point| point.estimate.power).sum::<f64>();
        self.closed.sort_by(|a, b| energy(b).total_cmp(&energy(a)));
        Ok(self.closed)
    }

    fn close(&mut self, ended: impl Fn(&Open) -> bool) {
        let kept = self
            .open
            .extract_if(.., |track| ended(track))
            .filter(|track| track.sightings >= self.options.min_sightings);
        self.closed.extend(kept.map(|track| track.close(&self.sage, self.interval)));
    }

    fn filter(&self, peak: &Measurement) -> Box<dyn Filter> {
        let TrackerOptions { particles, agility, seed, .. } = self.options;
        match self.options.filter {
            TrackFilter::Particle => {
                Box::new(Particles::new(peak, particles, Stream::new(seed, self.births)))
            }
            TrackFilter::Kalman => Box::new(Kalman::new(peak, CELL * agility)),
        }
    }

    /// Pairs peaks with tracks, the likeliest first, while that is likelier than a birth in one of so many `cells`.
    fn associate(&self, peaks: &mut [Peak], expected: &[Belief], sample: usize, cells: f64) {
        let birth = (BIRTHS / cells).ln() - self.sage.signal.free.len() as f64 * CELL.ln();
        let mut pairs = Vec::new();
        for (k, (track, belief)) in self.open.iter().zip(expected).enumerate() {
            let gap = (sample - track.seen) as f64;
            for (place, peak) in peaks.iter().enumerate() {
                let seen = peak.seen_from(track, belief);
                if seen
                    .position
                    .iter()
                    .zip(belief.position)
                    .all(|(a, b)| (a - b).abs() < 3.0 * CELL * gap)
                {
                    pairs.push((track.filter.ln_plausibility(gap, &seen), k, place));
                }
            }
        }
        pairs.retain(|pair| pair.0 > birth);
        pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, k, place) in pairs {
            if peaks[place].owner.is_none() && peaks.iter().all(|peak| peak.owner != Some(k)) {
                peaks[place].owner = Some(k);
            }
        }
    }

    /// A path that is too weak to be found anywhere, but not to be found where track `k` expects it.
    fn faint(
        &self,
        problem: Problem<'_>,
        others: &Fit,
        noise: f64,
        (k, expected): (usize, &Belief),
        sample: usize,
    ) -> Result<Option<(Peak, Trial)>> {
        let (track, needed) = (&self.open[k], FAINT + 2.0 * self.sage.signal.gains() as f64);
        let found = self.sage.refined(problem, others, track.frame.parameters(&expected.position));
        let ratio = (others.cost - found.cost) / noise;
        if ratio < needed || others.overlap(&found) > 0.5 {
            return Ok(None);
        }
        let peak = Peak {
            owner: Some(k),
            ..Peak::new(problem, others.residual.clone(), noise, found.paths[0])?
        };
        let seen = peak.seen_from(track, expected);
        let width: f64 =
            (0..seen.covariance.nrows()).map(|k| 0.5 * (TAU * seen.covariance[(k, k)]).ln()).sum();
        let odds =
            ratio + width + track.filter.ln_plausibility((sample - track.seen) as f64, &seen);
        Ok((odds > needed).then_some((peak, found)))
    }
}

/// A track may leave the range that is searched. A path that is out there but not near one of the `starts` has only
/// strayed from a poor one, and is looked for again.
fn without_aliases(
    sage: &Sage,
    problem: Problem<'_>,
    paths: Vec<Parameters>,
    starts: &[Parameters],
) -> Fit {
    let (mut fit, half) = (problem.evaluate(paths, None), problem.half_cell());
    for k in 0..fit.paths.len() {
        let (path, count) = (fit.paths[k], sage.signal.gains());
        let near = |start: &Parameters| (0..6).all(|k| (path[k] - start[k]).abs() <= half[k]);
        if !problem.searches(&path) && !starts.iter().any(near) {
            let others = Problem { data: fit.residual.as_ref(), ..problem }
                .with_path(path, &fit.gains[k * count..][..count]);
            fit.paths[k] = sage.next_path(problem, &others).paths[0];
            fit = problem.evaluate(fit.paths, None);
        }
    }
    fit
}

/// Adds this snapshot to every track. The gains of those `seen` are solved for together, and a faded one's in what they leave.
fn record(
    sage: &Sage,
    tracks: &mut [Open],
    problem: Problem<'_>,
    (noise, rms): (f64, f64),
    seen: &[usize],
    sample: usize,
) {
    let missing = (0..tracks.len()).filter(|k| !seen.contains(k));
    let mut add = |problem: Problem<'_>, group: &[usize], faded: bool| {
        let beliefs = Vec::from_iter(
            group.iter().map(|&k| tracks[k].filter.predict((sample - tracks[k].seen) as f64)),
        );
        let paths = group
            .iter()
            .zip(&beliefs)
            .map(|(&k, belief)| tracks[k].frame.parameters(&belief.position));
        let fit = problem.evaluate(paths.collect(), None);
        let gains =
            fit.gains.chunks(sage.signal.gains()).zip(sage.deviations(problem, &fit, noise));
        for ((&k, belief), (gains, deviations)) in group.iter().zip(beliefs).zip(gains) {
            let gains = (gains.iter().map(|gain| gain * rms).collect(), deviations.gain * rms);
            tracks[k].records.push(Record { sample, belief, gains, faded });
        }
        fit.residual
    };
    let residual = add(problem, seen, false);
    for k in missing {
        add(Problem { data: residual.as_ref(), ..problem }, &[k], true);
    }
}
