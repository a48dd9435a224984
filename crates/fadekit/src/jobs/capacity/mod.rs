//! Mutual information, outage, capacity and bounds, of measured matrices or of a model.

mod measured;
mod options;
mod result;
mod summary;
mod theory;

use fadekit_core_math::{Draws, MatrixBatch, RandomMatrix, Realisations, db_to_power};
use fadekit_estimation::mimo::{self, MeasurementNoise};
use fadekit_info_theory as information;
use measured::Measured;
pub use options::CapacityOptions;
pub use result::{Capacity, CapacityPoint, OutagePoint};
use theory::Theory;

use super::draws::default_draws;
use super::noise::Noise;
use crate::error::{Context, Result, ensure_usage};
use crate::input::{Data, Matrices, read_matrices};
use crate::job::Job;
use crate::model::Model;
use crate::notice::NoticeCode;
use crate::outcome::Outcome;
use crate::require;

/// What [`capacity`] takes. A [`Model`], and all that converts to [`Data`], converts to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Channels<'a> {
    /// Measured matrices. They get one common factor, to unit mean power an entry.
    Measured(Data),
    /// Draws from a model, at its carrier.
    Drawn(&'a Model),
}

impl<T: Into<Data>> From<T> for Channels<'_> {
    fn from(data: T) -> Self {
        Self::Measured(data.into())
    }
}

impl<'a> From<&'a Model> for Channels<'a> {
    fn from(model: &'a Model) -> Self {
        Self::Drawn(model)
    }
}

/// Mutual information, outage, capacity and bounds: `fadekit capacity`.
///
/// The mutual information of a matrix H is log₂ det(I + SNR/n_tx · HHᴴ) in bit/s/Hz. Closed forms
/// stand beside the simulation wherever the model has them.
///
/// ```
/// use fadekit::options::{CapacityOptions, ModelParameters};
///
/// let mut size = ModelParameters::default();
/// size.rx = Some(1);
/// size.tx = Some(1);
/// let mut options = CapacityOptions::default();
/// options.snr_db = vec![0.0];
/// let rates = fadekit::capacity(&fadekit::Model::named("iid", &size)?, &options)?;
/// // e E₁(1) / ln 2, of Rayleigh fading at 0 dB.
/// assert!((rates.points[0].exact_mi.unwrap() - 0.860_347_382).abs() < 1e-9);
/// assert!((rates.points[0].ergodic_mi - 0.8603).abs() < 0.01);
/// # Ok::<(), fadekit::Error>(())
/// ```
pub fn capacity<'a>(
    channels: impl Into<Channels<'a>>,
    options: &CapacityOptions,
) -> Result<Outcome<Capacity>> {
    options.check()?;
    let channels = channels.into();
    Job::run(&options.reporting, |job| match channels {
        Channels::Measured(data) => of_measurement(data, options, job),
        Channels::Drawn(model) => of_model(model, options, job),
    })
}

fn of_measurement(data: Data, options: &CapacityOptions, job: &mut Job) -> Result<Capacity> {
    ensure_usage!(
        options.draws.is_none() && options.start == 0,
        "--draws and --start cannot be used with a file of matrices"
    );
    let source = data.source();
    let Matrices { batch, grid, dropped, .. } = read_matrices(data, &options.array, job)?;
    let estimated = MeasurementNoise::estimate(&batch, &grid)?;
    let noise = Noise::settle(options.measurement_snr_db, estimated, job).within(&source)?;
    let clean;
    let (batch, corrections) = match &noise {
        Some(noise) if noise.removed => {
            let place = format!("{source}: taking the noise out");
            let measured = mimo::Ensemble::on_grid(batch, grid.clone()).within(place)?;
            clean = noise.remove(measured, &options.snr_db, options.seed, job)?;
            let (ensemble, corrections) = &clean;
            (ensemble.matrices(), &corrections[..])
        }
        _ => (&batch, &[][..]),
    };
    if let Some(noise) = &noise {
        noise.check_margin(options.snr_db.iter().copied().fold(f64::MIN, f64::max), job);
    }
    let ensemble = Ensemble {
        source,
        channels: Realisations::stored(batch),
        in_memory: Some(batch),
        measured: Some(Measured { batch, grid: &grid, noise: noise.as_ref(), corrections }),
        theory: Theory::None,
    };
    let rates = ensemble.rates(options, job)?;
    Ok(Capacity { dropped, noise, ..rates })
}

fn of_model(model: &Model, options: &CapacityOptions, job: &mut Job) -> Result<Capacity> {
    ensure_usage!(!options.array.any_given(), "the flags of an array need a FILE");
    ensure_usage!(options.measurement_snr_db.is_none(), "--measurement-snr-db needs a FILE");
    model.enter(job)?;
    let draws = draws_from(model, options)?;
    if let Some(power) = model.unusual_power(draws)? {
        let message = format!(
            "the model's mean power an entry is {power:.4e}, not 1, \
             so the receive SNR is that many times --snr-db"
        );
        job.notice(NoticeCode::ModelGain, message);
    }
    let batch = options.outage_capacity.then(|| model.draw_batch(draws)).transpose()?;
    let ensemble = Ensemble {
        source: format!("the model {}", model.name()),
        channels: Realisations::drawn(model, draws),
        in_memory: batch.as_ref(),
        measured: None,
        theory: Theory::of(model.structure(), model.shape())?,
    };
    let rates = ensemble.rates(options, job)?;
    Ok(Capacity { seed: Some(draws.seed), start: Some(draws.start), ..rates })
}

fn draws_from(model: &Model, options: &CapacityOptions) -> Result<Draws> {
    /// What a tap or path costs for each antenna, in multiplications.
    const COST_OF_STEERING: usize = 20;

    let (rx, tx) = model.shape();
    let gram = rx * tx * rx.min(tx);
    let further_taps = COST_OF_STEERING * (rx + tx) * (model.taps() - 1);
    let count = options.draws.unwrap_or(default_draws(gram + further_taps));
    require::draws(count, options.seed, options.start)
}

/// The matrices whose rates are wanted.
struct Ensemble<'a> {
    source: String,
    channels: Realisations<'a>,
    /// The same, for the search over subsets, which passes over them many times.
    in_memory: Option<&'a MatrixBatch>,
    measured: Option<Measured<'a>>,
    theory: Theory,
}

impl Ensemble<'_> {
    fn rates(self, options: &CapacityOptions, job: &mut Job) -> Result<Capacity> {
        let (rx, tx) = self.channels.shape();
        let realisations = self.channels.count();
        check_outage_levels(&options.outage, realisations, job)?;

        let mut points = self.simulate(options, job)?;
        for point in &mut points {
            self.theory.fill(point, rx.max(tx), job);
            self.add_further_rates(point, options)?;
        }

        let Self { source, channels, measured, theory, .. } = self;
        job.report.set_title(format!("Mutual information of {source}"));
        job.report.note(format!(
            "{realisations} matrices of {rx}×{tx} from {source}; rates in bit/s/Hz."
        ));
        summary::add_tables(&points, &mut job.report);
        if let Some(measured) = measured {
            measured.add_notes(&points, job);
        }
        if options.outage_capacity {
            job.report.note(
                "That an equal-power subset is the best input under outage is a conjecture, \
                 and only for i.i.d. fading.",
            );
        }
        job.plots("Rates", || {
            let outage = summary::outage_chart(channels, &options.snr_db, theory.iid())?;
            Ok(vec![summary::ergodic_chart(&points), outage])
        })?;
        Ok(Capacity {
            source,
            rx,
            tx,
            realisations,
            dropped: 0,
            seed: None,
            start: None,
            noise: None,
            points,
        })
    }

    /// One pass over the draws serves every SNR; water-filling takes a second.
    fn simulate(&self, options: &CapacityOptions, job: &mut Job) -> Result<Vec<CapacityPoint>> {
        let passes = if options.waterfilling { 2 } else { 1 };
        let progress = job.progress("matrices", Some(self.channels.count().saturating_mul(passes)));
        let advance = |matrices| progress.advance(matrices);
        let channels = self.channels.with_progress(&advance);
        let snrs = Vec::from_iter(options.snr_db.iter().copied().map(db_to_power));
        let levels = &options.outage;

        let mut points = match &self.measured {
            Some(measured) => {
                let points = measured.points(options, job)?;
                advance(channels.count());
                points
            }
            None => {
                let summaries =
                    information::mutual_information_statistics(channels, &snrs, levels)?;
                let point = |(&snr_db, summary)| CapacityPoint::new(snr_db, levels, summary);
                options.snr_db.iter().zip(&summaries).map(point).collect()
            }
        };
        if options.waterfilling {
            let summaries = information::capacity_statistics(channels, &snrs, levels)?;
            for (point, summary) in points.iter_mut().zip(summaries) {
                point.waterfilling_mi = Some(summary.mean);
                for (outage, rate) in point.outage.iter_mut().zip(summary.quantiles) {
                    outage.waterfilling_mi = Some(rate);
                }
            }
        }
        Ok(points)
    }

    fn add_further_rates(
        &self,
        point: &mut CapacityPoint,
        options: &CapacityOptions,
    ) -> Result<()> {
        let snr = db_to_power(point.snr_db);
        if options.statistical {
            let best = information::statistical_capacity(self.channels, snr)?;
            point.statistical_mi = Some(best.rate);
            point.input_covariance = Some(best.covariance);
        }
        if options.high_snr_terms {
            let terms = information::high_snr_statistics(self.channels, snr, &[])?;
            point.supremum_term = Some(terms.supremum);
            point.fading_term = Some(terms.fading.mean);
            point.multiplexing_term = Some(terms.multiplexing.mean);
        }
        if let (true, Some(batch)) = (options.outage_capacity, self.in_memory) {
            for outage in &mut point.outage {
                let best = information::outage_capacity(batch, snr, outage.probability)?;
                outage.subset_mi = Some(best.rate);
                outage.subset_antennas = Some(best.antennas);
            }
        }
        Ok(())
    }
}

fn check_outage_levels(levels: &[f64], realisations: u64, job: &mut Job) -> Result<()> {
    for &level in levels {
        let needed = information::draws_needed_for_outage(level)?;
        if realisations < needed {
            let message = format!(
                "outage level {level} is too rare for {realisations} realisations; \
                 about {needed} are needed"
            );
            job.notice(NoticeCode::RareOutage, message);
        }
    }
    Ok(())
}
