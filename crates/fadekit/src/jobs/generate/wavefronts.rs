//! Channels in which each element has its own delay.

use fadekit_core_math::{Complex64, MatrixBatch, check};
use fadekit_mimo_models::{ArrayModel, Sounder, Timing};

use crate::choice::Choice;
use crate::error::{Result, ensure_usage, usage};
use crate::job::Job;
use crate::model::{Distances, Model, Rays};
use crate::notice::NoticeCode;
use crate::require;

/// `--array-model` and `--spreading-loss`.
#[derive(Clone, Copy)]
pub struct Wavefronts {
    pub array_model: ArrayModel,
    pub spreading_loss: bool,
}

impl Wavefronts {
    pub fn check(self) -> Result<()> {
        require::needs(
            ("--spreading-loss", self.spreading_loss),
            ("--array-model spherical", self.array_model == ArrayModel::Spherical),
        )
    }

    /// The paths of a `model`, or `None` under the narrowband array model, for which its taps serve.
    pub fn rays<'a>(self, model: &'a Model, job: &mut Job) -> Result<Option<&'a Rays>> {
        if self.array_model == ArrayModel::Narrowband {
            return Ok(None);
        }
        let name = model.name();
        let Some(rays) = model.rays() else {
            return Err(usage(format!(
                "--array-model {} needs a table of paths, or a single-bounce, cdl, clusters or \
                 saleh-valenzuela model; {name} does not give its paths",
                self.array_model.name()
            )));
        };
        if self.array_model == ArrayModel::Spherical {
            ensure_usage!(
                rays.distances != Distances::Never,
                "--array-model spherical needs distances, but {name} has only plane waves; \
                 give --array-model wideband"
            );
            if rays.distances == Distances::Unlisted {
                let message = format!(
                    "{name} has no distances, so --array-model spherical gives plane waves, as \
                     wideband does; the columns rx_distance_m and tx_distance_m would curve them"
                );
                job.notice(NoticeCode::UnusedOption, message);
            }
        }
        Ok(Some(rays))
    }

    /// Lets a `sounder` with a carrier record the `rays` under a `seed`.
    pub fn recorder(self, rays: &Rays, sounder: Sounder, seed: u64) -> Result<Recorder> {
        let timing = sounder.timing();
        let one_cycle = Timing::default().with_switches(timing.rx_switch, timing.tx_switch);
        let sounder = sounder.with_timing(one_cycle)?.with_array_model(self.array_model)?;
        let sounder = sounder.with_spreading_loss(self.spreading_loss);
        Ok(Recorder { rays: rays.clone(), sounder, timing, seed })
    }
}

pub struct Recorder {
    rays: Rays,
    /// For a single cycle, since the paths may move from one to the next.
    sounder: Sounder,
    timing: Timing,
    seed: u64,
}

impl Recorder {
    /// The snapshot of the draw of this `index` that begins at a `time` in seconds.
    pub fn record(&self, index: u64, time: f64) -> Result<MatrixBatch> {
        let (rx, tx) = self.sounder.shape();
        let per_cycle = rx * tx * self.sounder.frequencies().len();
        let mut entries = check::allocate(self.timing.cycles, per_cycle, Complex64::ZERO)?;
        for (cycle, entries) in entries.chunks_exact_mut(per_cycle).enumerate() {
            let paths =
                self.rays.paths(self.seed, index, time + cycle as f64 * self.timing.cycle)?;
            entries.copy_from_slice(self.sounder.measure(&paths)?.entries());
        }
        Ok(MatrixBatch::new(self.sounder.shape(), entries)?)
    }
}
