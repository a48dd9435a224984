//! Statistics over matrices that are either stored or drawn on the way.

use crate::kernels::BackEnd;
use crate::log_det::LogDets;
use crate::random::draws_per_task;
use crate::stats::{Moments, QuantileTracker, Summary, quantiles};
use crate::{Complex64, Draws, MatRef, MatrixBatch, RandomMatrix, Result, check, parallel};

/// Values held between two merges; this bounds the memory of a run.
const VALUES_PER_ROUND: usize = 1 << 20;

/// Keeps rounds of large matrices short enough for a progress display.
const TASKS_PER_ROUND: usize = 1 << 10;

/// The most matrices in a task, so that a round of very many statistics still fits in memory.
const MAX_MATRICES_PER_TASK: usize = 1 << 10;

/// The most statistics in one run, and the most quantiles of each.
const MAX_STATISTICS: usize = 10_000;

/// The matrices that a statistic runs over: a stored ensemble, or draws from a model.
///
/// Draws are made block by block and dropped, so means need constant memory, and exact quantiles
/// memory of the order of √count. Results are the same bits on any number of threads.
///
/// ```
/// use fadekit_core_math::{Draws, GaussianForm, Mat, Realisations};
///
/// let rayleigh = GaussianForm::independent(Mat::full(1, 1, 1.0).as_ref())?;
/// let channels = Realisations::drawn(&rayleigh, Draws::new(100_000));
/// let power = channels.summarise(1, &[0.5], |h, out| {
///     out[0] = h[(0, 0)].norm_sqr();
///     Ok(())
/// })?;
/// assert!((power[0].quantiles[0] - 2f64.ln()).abs() < 0.02);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Realisations<'a> {
    source: Source<'a>,
    progress: Option<&'a (dyn Fn(u64) + Sync)>,
}

crate::opaque_debug!(Realisations<'a>);

#[derive(Clone, Copy)]
enum Source<'a> {
    Stored(&'a MatrixBatch),
    Drawn(&'a dyn RandomMatrix, Draws),
}

impl<'a> Realisations<'a> {
    /// The matrices of `batch`, as they are: normalise measured data first.
    pub fn stored(batch: &'a MatrixBatch) -> Self {
        Self { source: Source::Stored(batch), progress: None }
    }

    /// A run of draws from `model`.
    pub fn drawn(model: &'a dyn RandomMatrix, draws: Draws) -> Self {
        Self { source: Source::Drawn(model, draws), progress: None }
    }

    /// Calls `progress` now and then with the number of matrices done since its last call.
    pub fn with_progress(self, progress: &'a (dyn Fn(u64) + Sync)) -> Self {
        Self { progress: Some(progress), ..self }
    }

    /// (n_rx, n_tx).
    pub fn shape(&self) -> (usize, usize) {
        match self.source {
            Source::Stored(batch) => batch.shape(),
            Source::Drawn(model, _) => model.shape(),
        }
    }

    /// The number of matrices.
    pub fn count(&self) -> u64 {
        match self.source {
            Source::Stored(batch) => batch.count() as u64,
            Source::Drawn(_, draws) => draws.count,
        }
    }

    /// Summarises `width` statistics, which `statistic(H, out)` writes for each matrix, with their
    /// quantiles at `probabilities` in (0, 1). Up to 10,000 of either.
    pub fn summarise(
        &self,
        width: usize,
        probabilities: &[f64],
        statistic: impl Fn(MatRef<'_, Complex64>, &mut [f64]) -> Result<()> + Sync,
    ) -> Result<Vec<Summary>> {
        let (n_rx, n_tx) = self.shape();
        self.reduce(width, probabilities, &|first, count, out| {
            self.with_matrices(first, count, |matrices| {
                let mut values = vec![0.0; width];
                for (k, matrix) in matrices.chunks_exact(n_rx * n_tx).enumerate() {
                    statistic(MatRef::from_column_major_slice(matrix, n_rx, n_tx), &mut values)?;
                    for (j, &value) in values.iter().enumerate() {
                        out[j * count + k] = check::finite("the statistic of a matrix", value)?;
                    }
                }
                Ok(())
            })
        })
    }

    /// [`summarise`](Self::summarise) for ln det(I + g HHᴴ) at each of the `gains` g ≥ 0, on the
    /// vector kernels.
    ///
    /// It keeps its relative accuracy as g → 0. Where g is large and H nearly singular, it turns
    /// from the Gram matrix to the singular values of H.
    pub fn summarise_log_det(&self, gains: &[f64], probabilities: &[f64]) -> Result<Vec<Summary>> {
        check::each("a gain", gains, check::non_negative)?;
        self.reduce(gains.len(), probabilities, &|first, count, out| {
            self.log_dets(gains, first, count, out)
        })
    }

    /// Calls `visit(j, values)` with ln det(I + g HHᴴ) at `gains[j]`, for one stretch of the
    /// matrices after another. The calls come from any thread and in any order.
    #[doc(hidden)]
    pub fn visit_log_dets(
        &self,
        gains: &[f64],
        visit: impl Fn(usize, &[f64]) + Sync,
    ) -> Result<()> {
        check::each("a gain", gains, check::non_negative)?;
        let schedule = self.schedule(gains.len())?;
        let task = |first, count, out: &mut [f64]| {
            self.log_dets(gains, first, count, out)?;
            for (j, values) in out.chunks_exact(count).enumerate() {
                visit(j, values);
            }
            Ok(())
        };
        self.run(schedule, task, |_, _| ())
    }

    /// The [`Evaluate`] of the log-determinants.
    fn log_dets(&self, gains: &[f64], first: u64, count: usize, out: &mut [f64]) -> Result<()> {
        let job = LogDets { back_end: BackEnd::active(), shape: self.shape(), gains };
        if let Source::Drawn(model, draws) = self.source
            && let Some(form) = model.gaussian_form()
        {
            return form.log_dets(&job, draws.part(first, count), out);
        }
        self.with_matrices(first, count, |matrices| job.of_matrices(matrices, out))
    }

    /// Gives `work` the stacked entries of `count` matrices, from matrix `first` on.
    fn with_matrices(
        &self,
        first: u64,
        count: usize,
        work: impl FnOnce(&[Complex64]) -> Result<()>,
    ) -> Result<()> {
        let (n_rx, n_tx) = self.shape();
        let size = n_rx * n_tx;
        match self.source {
            Source::Stored(batch) => {
                work(&batch.entries()[first as usize * size..][..count * size])
            }
            Source::Drawn(model, draws) => {
                let batch = model.draw_batch(draws.part(first, count))?;
                check::shape("a drawn batch (entries × matrices)", batch.vectors(), (size, count))?;
                work(batch.entries())
            }
        }
    }

    /// Checks a run of `width` statistics, and cuts it into tasks and rounds.
    fn schedule(&self, width: usize) -> Result<Schedule> {
        let (n_rx, n_tx) = self.shape();
        check::antennas(n_rx, n_tx)?;
        check::at_least("statistics", width, 1)?;
        check::at_most("the number of statistics", width, MAX_STATISTICS)?;
        let form = match self.source {
            Source::Stored(_) => None,
            Source::Drawn(model, draws) => {
                draws.check()?;
                model.gaussian_form()
            }
        };
        // A task must not depend on `width`, or adding an SNR would change the others' last bits.
        let per_task = draws_per_task(n_rx * n_tx, form).min(MAX_MATRICES_PER_TASK);
        let tasks_per_round = (VALUES_PER_ROUND / (per_task * width)).clamp(2, TASKS_PER_ROUND);
        Ok(Schedule { width, per_task, per_round: per_task * tasks_per_round })
    }

    /// Runs the tasks of each round in parallel. `task` writes its values as an [`Evaluate`] does;
    /// `merge` then gets the round's values and the tasks' results, both in the order of the tasks.
    fn run<T: Send>(
        &self,
        Schedule { width, per_task, per_round }: Schedule,
        task: impl Fn(u64, usize, &mut [f64]) -> Result<T> + Sync,
        mut merge: impl FnMut(&[f64], Vec<T>),
    ) -> Result<()> {
        let total = self.count();
        let mut buffer = vec![0.0; total.min(per_round as u64) as usize * width];
        for first in (0..total).step_by(per_round) {
            let matrices = (total - first).min(per_round as u64);
            let values = &mut buffer[..matrices as usize * width];
            let results = parallel::map_chunks(values, per_task * width, |index, out| {
                task(first + (index * per_task) as u64, out.len() / width, out)
            });
            merge(values, results.into_iter().collect::<Result<_>>()?);
            if let Some(progress) = self.progress {
                progress(matrices);
            }
        }
        Ok(())
    }

    /// Summarises each of the `width` statistics that `evaluate` writes.
    fn reduce(
        &self,
        width: usize,
        probabilities: &[f64],
        evaluate: &Evaluate<'_>,
    ) -> Result<Vec<Summary>> {
        let schedule = self.schedule(width)?;
        check::at_most("the number of quantiles", probabilities.len(), MAX_STATISTICS)?;
        check::each("a probability", probabilities, check::probability)?;
        let random_order = matches!(self.source, Source::Drawn(..));
        let mut columns = vec![Column::new(probabilities, self.count(), random_order); width];
        let task = |first, count, out: &mut [f64]| {
            evaluate(first, count, out)?;
            Ok(out.chunks_exact(count).map(Moments::of).collect::<Vec<_>>())
        };
        self.run(schedule, task, |values, moments_of_tasks| {
            parallel::map_chunks(&mut columns, 1, |j, column| {
                let values_of_tasks = values.chunks(schedule.per_task * width);
                for (values, moments) in values_of_tasks.zip(&moments_of_tasks) {
                    let count = values.len() / width;
                    column[0].add(&values[j * count..][..count], moments[j]);
                }
            });
        })?;
        columns.into_iter().map(|column| column.finish(probabilities)).collect()
    }
}

/// `evaluate(first, count, out)` writes statistic j of matrix `first` + k to `out[j·count + k]`.
type Evaluate<'a> = dyn Fn(u64, usize, &mut [f64]) -> Result<()> + Sync + 'a;

/// How a run is cut up. Tasks have a fixed length and are merged in order, so that the threads
/// leave no trace.
#[derive(Clone, Copy)]
struct Schedule {
    /// Statistics of each matrix.
    width: usize,
    /// Matrices that one thread takes at a time.
    per_task: usize,
    /// Matrices between two merges.
    per_round: usize,
}

/// What is kept of one statistic.
#[derive(Clone)]
struct Column {
    moments: Moments,
    order: OrderStatistics,
}

#[derive(Clone)]
enum OrderStatistics {
    All(Vec<f64>),
    Tracked(Vec<QuantileTracker>),
}

impl Column {
    fn new(probabilities: &[f64], total: u64, random_order: bool) -> Self {
        // Trackers need values in random order, and pay only if they keep fewer than all.
        let tracked = probabilities.len() as f64 * QuantileTracker::room(total);
        let order = if probabilities.is_empty() || random_order && tracked < total as f64 {
            OrderStatistics::Tracked(
                probabilities.iter().map(|&p| QuantileTracker::new(p)).collect(),
            )
        } else {
            OrderStatistics::All(Vec::new())
        };
        Self { moments: Moments::default(), order }
    }

    fn add(&mut self, values: &[f64], moments: Moments) {
        self.moments.merge(moments);
        match &mut self.order {
            OrderStatistics::All(all) => all.extend_from_slice(values),
            OrderStatistics::Tracked(trackers) => {
                trackers.iter_mut().for_each(|tracker| tracker.extend(values))
            }
        }
    }

    fn finish(self, probabilities: &[f64]) -> Result<Summary> {
        self.moments.summary(match self.order {
            OrderStatistics::All(all) => quantiles(all, probabilities)?,
            OrderStatistics::Tracked(trackers) => {
                trackers.into_iter().map(QuantileTracker::finish).collect::<Result<_>>()?
            }
        })
    }
}
