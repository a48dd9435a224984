//! Several tracks at once, from one snapshot to the next: their births, updates and deaths.

use fadekit_core_math::{Complex64, Error, Mat, MatrixBatch, Result, Stream, check};
use fadekit_mimo_models::Sounder;

use super::association::{Sighting, Snapshot, sightings};
use super::filter::{Belief, Filter, Frame, MAIN_LOBE, Peak, Position};
use super::kalman::Kalman;
use super::open::{Open, Record};
use super::options::{TrackFilter, TrackerOptions};
use super::particles::Particles;
use super::track::Track;
use crate::paths::{Sage, deviations, noise_power, solve};
use crate::sounding::fit::Fit;
use crate::sounding::layout::{self, Sizes};
use crate::sounding::least_squares::Problem;
use crate::sounding::parameters::{End, Parameter, Parameters};
use crate::sounding::refinement::next_path;
use crate::sounding::signal::Signal;
use crate::sounding::silence::check_silence;

/// Within 20° of the end of a linear array a start would stay, however far the path is from there.
const NEAR_END: f64 = 0.35;

/// Follows the delay, the angles and the Doppler shift of each path, and their rates, through a recording.
///
/// In each snapshot SAGE starts from the predictions. A path that no track expects begins a new one; a track
/// without a path looks for a weaker one where it expects it, and otherwise coasts. Each filter then weighs the
/// raw data less the other paths.
///
/// ```
/// use fadekit_estimation::tracks::{Tracker, TrackerOptions};
/// use fadekit_mimo_models::{Dimension, Direction, Link, Multipath, Path, Sounder};
///
/// let sounder = Sounder::new(Link::half_wave(4, 1)?, &Vec::from_iter((0..16).map(|k| 1e6 * f64::from(k))))?;
/// let mut tracker = Tracker::new(sounder.clone(), 0.1, TrackerOptions::default())?;
/// for k in 0..20 {
///     let path = Path::new(1.0.into(), Direction::horizontal(0.02 * f64::from(k))?, Direction::horizontal(0.0)?);
///     tracker.push_snapshot(&sounder.measure(&Multipath::new(vec![path])?)?)?;
/// }
/// let tracks = tracker.finish()?;
/// assert!(tracks.len() == 1 && (tracks[0].points[19].rates[Dimension::ArrivalAzimuth as usize].unwrap() - 0.2).abs() < 0.01);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub struct Tracker {
    sage: Sage,
    interval: f64,
    options: TrackerOptions,
    live: Live,
    closed: Vec<Track>,
    /// The snapshots so far, and those of them that were of use.
    samples: usize,
    usable: usize,
}

fadekit_core_math::opaque_debug!(Tracker);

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
            live: Live::default(),
            closed: Vec::new(),
            samples: 0,
            usable: 0,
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
        self.close(|track| track.has_ended(sample, max_fade));
        sample
    }

    /// Finds the paths in the `entries` of a snapshot, and hands them to the tracks.
    fn follow(&mut self, sample: usize, entries: &[Complex64]) -> Result<()> {
        let signal = &self.sage.signal;
        check_silence(Sizes::of(&signal.sounder), entries)?;
        let (_, prepared) = self.sage.prepare(entries)?;
        let plain = prepared.problem(signal);
        let expected = Vec::from_iter(self.live.tracks.iter().map(|track| track.predict(sample)));
        let starts = self.live.starts(signal, &expected);
        let solution = solve(plain, &self.options.sage, &starts)?;

        let whitening = solution.background.as_ref().map(|background| &background.whitening);
        let data = plain.whitened_data(whitening);
        let problem = Problem { whitening, ..plain.on(&data) };
        let fit = without_aliases(problem, solution.outcome.fit.paths, &starts);
        let noise = noise_power(problem, &fit);
        let snapshot = Snapshot { sample, problem, noise, rms: prepared.rms };

        let mut seen = Vec::new();
        for Sighting { data, peak, owner } in
            sightings(snapshot, fit, &self.live.tracks, &expected)?
        {
            if let Some(k) = owner {
                self.live.tracks[k].update(
                    sample,
                    problem.on(&data),
                    noise,
                    &peak,
                    &expected[k],
                )?;
                seen.push(k);
            } else {
                seen.push(self.live.begin(snapshot, &peak, &self.options));
            }
        }
        self.live.record(snapshot, &seen);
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

    fn close(&mut self, has_ended: impl Fn(&Open) -> bool) {
        for track in self.live.tracks.extract_if(.., |track| has_ended(track)) {
            if track.sightings >= self.options.min_sightings {
                self.closed.push(track.close(&self.sage.signal, self.interval));
            }
        }
    }
}

/// The tracks that may go on.
#[derive(Default)]
struct Live {
    tracks: Vec<Open>,
    /// All that were ever begun. Each takes the random stream of its number.
    births: u64,
}

impl Live {
    /// Where SAGE is to start, if the tracks are `expected` so.
    fn starts(&self, signal: &Signal, expected: &[Belief]) -> Vec<Parameters> {
        let predictions = self
            .tracks
            .iter()
            .zip(expected)
            .map(|(track, belief)| track.frame.parameters(&belief.position));
        let is_stuck = |start: &Parameters| {
            End::BOTH.into_iter().any(|end| signal.near_mirror(start, end, NEAR_END))
        };
        predictions.filter(|start| !is_stuck(start)).collect()
    }

    /// Begins a track at this `peak`, and gives its index.
    fn begin(&mut self, snapshot: Snapshot<'_>, peak: &Peak, options: &TrackerOptions) -> usize {
        let frame = Frame::new(snapshot.problem, peak.parameters);
        let first = frame.measurement(peak, &Position::default());
        let filter: Box<dyn Filter> = match options.filter {
            TrackFilter::Particle => {
                let stream = Stream::new(options.seed, self.births);
                Box::new(Particles::new(&first, options.particles, stream))
            }
            TrackFilter::Kalman => Box::new(Kalman::new(&first, MAIN_LOBE * options.agility)),
        };
        self.births += 1;
        self.tracks.push(Open::new(frame, filter, snapshot.sample));
        self.tracks.len() - 1
    }

    /// Adds a `snapshot` to every track. The gains of those `seen` are solved for together, and a faded one's in what they leave.
    fn record(&mut self, snapshot: Snapshot<'_>, seen: &[usize]) {
        let residual = self.record_together(snapshot, seen);
        let rest = Snapshot { problem: snapshot.problem.on(&residual), ..snapshot };
        for k in (0..self.tracks.len()).filter(|k| !seen.contains(k)) {
            self.record_together(rest, &[k]);
        }
    }

    /// Adds it to a `group` of tracks, with the gains that fit best where their filters put them, and gives the residual.
    fn record_together(&mut self, snapshot: Snapshot<'_>, group: &[usize]) -> Mat<Complex64> {
        let Snapshot { sample, problem, noise, rms } = snapshot;
        let beliefs = Vec::from_iter(group.iter().map(|&k| self.tracks[k].predict(sample)));
        let paths = group
            .iter()
            .zip(&beliefs)
            .map(|(&k, belief)| self.tracks[k].frame.parameters(&belief.position));
        let fit = problem.evaluate(paths.collect(), None);
        for (path, bound) in deviations(problem, &fit, noise).into_iter().enumerate() {
            let track = &mut self.tracks[group[path]];
            track.records.push(Record {
                sample,
                belief: beliefs[path],
                gains: problem.gains_of(&fit.gains, path).iter().map(|gain| gain * rms).collect(),
                gain_deviation: bound.gain * rms,
                faded: track.gap(sample) > 0.0,
            });
        }
        fit.residual
    }
}

/// A track may leave the range that is searched. A path that is out there but not near one of the `starts` has only
/// strayed from a poor one, and is looked for again.
fn without_aliases(problem: Problem<'_>, paths: Vec<Parameters>, starts: &[Parameters]) -> Fit {
    let half_cell = problem.half_cell();
    let mut fit = problem.evaluate(paths, None);
    for k in 0..fit.paths.len() {
        let path = fit.paths[k];
        let is_near = |start: &Parameters| {
            Parameter::ALL
                .into_iter()
                .all(|each| (path[each] - start[each]).abs() <= half_cell[each])
        };
        if !problem.searches(&path) && !starts.iter().any(is_near) {
            fit.paths[k] = next_path(problem, &problem.all_but(&fit, k)).paths[0];
            fit = problem.evaluate(fit.paths, None);
        }
    }
    fit
}
