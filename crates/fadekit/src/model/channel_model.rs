//! The model that jobs take.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fadekit_core_math::stats::Summary;
use fadekit_core_math::{
    Complex64, Draws, GaussianForm, Mat, MatrixBatch, RandomMatrix, Stream, check,
};
use fadekit_io::OutputFile;
use fadekit_mimo_models::{ArrayModel, Broadband, Link, WidebandModel};
use fadekit_propagation::small_scale::doppler::Jakes;
use toml::Table;

use super::built::{Built, Channel, Structure};
use super::description::Description;
use super::kind::Builder;
use super::kinds::REGISTRY;
use super::named::{self, Source};
use super::parameters::ModelParameters;
use super::rays::{Distances, Rays};
use crate::error::{Context, Result, ensure_usage, usage};
use crate::job::{Job, Origin, refuse_overwriting};
use crate::notice::{Notice, NoticeCode};
use crate::sounder::SounderFile;
use crate::stored::{self, Folder, Tables};

/// A channel model of any kind: from a name, a file, a fit, or your own code.
///
/// As a [`RandomMatrix`] it is the channel at the carrier, and every routine of the crates below
/// takes it. [`wideband`](Self::wideband) gives it over delay and time.
///
/// ```
/// use fadekit::core_math::{Draws, RandomMatrix};
/// use fadekit::{Model, options::ModelParameters};
///
/// let mut parameters = ModelParameters::default();
/// parameters.rx = Some(4);
/// parameters.tx = Some(2);
/// parameters.rx_corr = Some(0.7.into());
/// let model = Model::named("kronecker", &parameters)?;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("model.toml");
/// model.save(&path)?;
/// let draws = Draws::new(100);
/// assert_eq!(Model::load(&path)?.draw_batch(draws)?, model.draw_batch(draws)?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Model {
    name: String,
    built: Built,
    /// `None` for a user's own model.
    recipe: Option<Arc<Recipe>>,
    is_on_sounder: bool,
    origin: Origin,
}

/// All that it takes to build a model again.
#[derive(Clone, Default)]
struct Recipe {
    keys: Table,
    /// Where the files that the keys name lie.
    folder: PathBuf,
    tables: Tables,
}

impl Recipe {
    fn build(&mut self, sounder: Option<&Link>, job: &mut Job) -> Result<Built> {
        let folder = Folder { path: &self.folder, tables: &mut self.tables, job };
        Builder { kinds: REGISTRY, folder, sounder }.build(self.keys.clone())
    }
}

fn folder_of(file: &Path) -> PathBuf {
    file.parent().unwrap_or(Path::new("")).into()
}

impl Model {
    /// Reads a model file, such as [`validate`](crate::validate) saves.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let ((built, recipe), origin) = Job::read(|job| {
            let keys = stored::load(job.input(path)?)?;
            let mut recipe = Recipe { keys, folder: folder_of(path), ..Recipe::default() };
            Ok((recipe.build(None, job).within(&name)?, recipe))
        })?;
        Ok(Self { name, built, recipe: Some(Arc::new(recipe)), is_on_sounder: false, origin })
    }

    /// What the program's `--model` takes: one of the [names](Self::name_list) in any letter case, a
    /// model file or a table of paths, with these `parameters`.
    pub fn named(name: &str, parameters: &ModelParameters) -> Result<Self> {
        Self::choose(name, parameters, None)
    }

    /// As [`named`](Self::named), but on the arrays of a `sounder`, which also give the size.
    pub fn on_sounder(
        name: &str,
        parameters: &ModelParameters,
        sounder: &SounderFile,
    ) -> Result<Self> {
        Self::choose(name, parameters, Some(sounder))
    }

    /// Your own flat `model`, under a `name` for reports. It has no delays and stands still, even if
    /// it is a [`WidebandModel`] too. To make it fade, give [`from_wideband`](Self::from_wideband) a
    /// [`Broadband::evolving`] of it.
    pub fn from_flat(name: &str, model: impl RandomMatrix + 'static) -> Self {
        Self::own(name, Built::flat(model))
    }

    /// Your own `model` with delays or motion, likewise.
    pub fn from_wideband(name: &str, model: impl WidebandModel + 'static) -> Self {
        Self::own(name, Built::wideband(model))
    }

    /// The names that [`named`](Self::named) takes, as a list for people.
    pub fn name_list() -> String {
        named::names()
    }

    /// The name or file that it was made from.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What reading it gave notice of. Each job that takes it repeats that.
    pub fn notices(&self) -> &[Notice] {
        &self.origin.notices
    }

    /// The model over delay and time. A flat one is a single tap that stands still.
    pub fn wideband(&self) -> Result<Arc<dyn WidebandModel>> {
        Ok(match &self.built.channel {
            Channel::Flat(model) => {
                Arc::new(Broadband::evolving(model.clone(), Arc::new(Jakes::new(0.0)?))?)
            }
            Channel::Wideband(model) => model.clone(),
        })
    }

    /// Writes it as a model file, which appears whole or not at all. The file names any tables
    /// that the model was made from, and cannot replace one of them. Your own model has no file,
    /// and neither has one [on a sounder](Self::on_sounder).
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        Ok(self.to_file(path.as_ref())?.commit()?)
    }

    /// Its file, still to be committed.
    pub(crate) fn to_file(&self, path: &Path) -> Result<OutputFile> {
        let Some(recipe) = &self.recipe else {
            return Err(usage(format!("{} is your own model, and has no file format", self.name)));
        };
        ensure_usage!(
            !self.is_on_sounder,
            "{} stands on a sounder's arrays, which its file would not hold",
            self.name
        );
        refuse_overwriting(path, &Vec::from_iter(recipe.tables.keys().cloned()))?;
        let keys = stored::moved(recipe.keys.clone(), &recipe.folder, path)?;
        Ok(OutputFile::with_content(path, stored::to_text(&keys).as_bytes())?)
    }

    /// The model that a file with these `keys` would hold, if it lay in the `folder`.
    pub(crate) fn from_keys(name: &str, keys: Table, folder: &Path) -> Result<Self> {
        let mut recipe = Recipe { keys, folder: folder.into(), ..Recipe::default() };
        let (built, origin) = Job::read(|job| recipe.build(None, job))?;
        Ok(Self {
            name: name.into(),
            built,
            recipe: Some(Arc::new(recipe)),
            is_on_sounder: false,
            origin,
        })
    }

    fn own(name: &str, built: Built) -> Self {
        Self {
            name: name.into(),
            built,
            recipe: None,
            is_on_sounder: false,
            origin: Origin::default(),
        }
    }

    fn choose(name: &str, given: &ModelParameters, sounder: Option<&SounderFile>) -> Result<Self> {
        let link = sounder.map(SounderFile::link);
        let mut parameters = given.clone();
        if let Some((rx, tx)) = link.map(Link::shape) {
            parameters.rx = Some(rx);
            parameters.tx = Some(tx);
        }
        let ((built, recipe), origin) = Job::read(|job| {
            let (Description(keys), source) = named::describe(name, parameters, job)?;
            let mut recipe = Recipe { keys, ..Recipe::default() };
            let built = match source {
                Source::Name => recipe.build(link, job).map_err(usage)?,
                Source::PathList => recipe.build(link, job)?,
                Source::ModelFile(path) => {
                    recipe.folder = folder_of(&path);
                    recipe.build(link, job).within(name)?
                }
            };
            Ok((built, recipe))
        })?;
        let is_on_sounder = sounder.is_some();
        let model = Self {
            name: name.into(),
            built,
            recipe: Some(Arc::new(recipe)),
            is_on_sounder,
            origin,
        };
        let (rx, tx) = model.shape();
        ensure_usage!(
            given.rx.is_none_or(|n| n == rx) && given.tx.is_none_or(|n| n == tx),
            "{name} is a {rx}×{tx} model; leave out --rx and --tx"
        );
        Ok(model)
    }

    /// The same model with the arrays of the `sounder` in place of its own, if it has any.
    pub(crate) fn moved_onto(&self, sounder: &SounderFile) -> Result<Self> {
        let Some(recipe) = &self.recipe else { return Ok(self.clone()) };
        // The recipe holds its tables, so nothing is read and the origin stays what it was.
        let (built, _) = Job::read(|job| Recipe::clone(recipe).build(Some(sounder.link()), job))?;
        Ok(Self { built, is_on_sounder: true, ..self.clone() })
    }

    /// Lets a `job` take it: with its files and notices, and only if its size is one.
    pub(crate) fn enter(&self, job: &mut Job) -> Result<()> {
        self.enter_under(ArrayModel::Narrowband, job)
    }

    /// Likewise for a job that offers another `array_model`.
    pub(crate) fn enter_under(&self, array_model: ArrayModel, job: &mut Job) -> Result<()> {
        let (rx, tx) = self.shape();
        check::antennas(rx, tx).within(&self.name)?;
        job.adopt(&self.origin)?;
        let lists_distances = self.rays().is_some_and(|rays| rays.distances == Distances::Listed);
        if lists_distances && array_model != ArrayModel::Spherical {
            let message = format!(
                "{}: its paths have distances, but were taken as plane waves, which a large array \
                 can tell apart; generate channel and generate sounding use them with \
                 --array-model spherical",
                self.name
            );
            job.notice(NoticeCode::UnusedDistances, message);
        }
        Ok(())
    }

    /// Its paths, if it is made of them.
    pub(crate) fn rays(&self) -> Option<&Rays> {
        self.built.rays.as_ref()
    }

    fn matrix(&self) -> &dyn RandomMatrix {
        match &self.built.channel {
            Channel::Flat(model) => &**model,
            Channel::Wideband(model) => &**model,
        }
    }

    pub(crate) fn structure(&self) -> &Structure {
        &self.built.structure
    }

    /// The taps or paths in a draw.
    pub(crate) fn taps(&self) -> usize {
        let mut taps = 0;
        if let Channel::Wideband(model) = &self.built.channel {
            model.draw_taps(&mut Stream::new(0, 0), &mut |_, _| taps += 1);
        }
        taps.max(1)
    }

    /// Its mean power an entry at the carrier, if antenna gains, path loss or its own variances take
    /// it away from 1. Where that is not known in closed form, a tenth of the `draws` tells it.
    pub(crate) fn unusual_power(&self, draws: Draws) -> Result<Option<f64>> {
        self.unusual_mean(draws, |stream| self.draw(stream).squared_norm_l2())
    }

    /// Likewise over a wide band. There echoes add in power, though they may cancel at the carrier.
    pub(crate) fn unusual_wideband_power(&self, draws: Draws) -> Result<Option<f64>> {
        let model = self.wideband()?;
        self.unusual_mean(draws, |stream| {
            let mut by_delay = BTreeMap::new();
            model.draw_taps(stream, &mut |delay, tap| {
                let sums =
                    by_delay.entry(delay.to_bits()).or_insert(vec![Complex64::ZERO; tap.len()]);
                sums.iter_mut().zip(tap).for_each(|(sum, gain)| *sum += gain);
            });
            by_delay.values().flatten().map(Complex64::norm_sqr).sum()
        })
    }

    /// `total_power` is that of all entries of one draw.
    fn unusual_mean(
        &self,
        draws: Draws,
        total_power: impl Fn(&mut Stream) -> f64,
    ) -> Result<Option<f64>> {
        const ROUNDING: f64 = 1e-6;
        /// A model of unit power is so many standard errors off far less than once in a million.
        const STANDARD_ERRORS: f64 = 6.0;
        const TRIALS: std::ops::RangeInclusive<u64> = 100..=2000;
        /// A user's model may have shadowing, whose mean power takes many draws to settle.
        const ENTRIES_OF_OWN_MODEL: u64 = 200_000;

        let is_flat = matches!(self.built.channel, Channel::Flat(_));
        let (power, scatter) = match self.gaussian_form() {
            Some(form) if is_flat => (form.mean_power(), 0.0),
            // The other flat kinds have unit power by their making.
            None if is_flat && self.recipe.is_some() => return Ok(None),
            _ => {
                let (rx, tx) = self.shape();
                let trials = match self.recipe {
                    Some(_) => (draws.count / 10).clamp(*TRIALS.start(), *TRIALS.end()),
                    None => (ENTRIES_OF_OWN_MODEL / (rx * tx) as u64).max(*TRIALS.start()),
                };
                let power = |k| total_power(&mut Stream::new(draws.seed, k)) / (rx * tx) as f64;
                let powers = Summary::of((0..trials).map(power).collect(), &[])?;
                (powers.mean, powers.standard_error().unwrap_or(0.0))
            }
        };
        let is_unusual = (power - 1.0).abs() > ROUNDING + STANDARD_ERRORS * scatter;
        Ok(is_unusual.then_some(power))
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Model");
        fields.field("name", &self.name).field("shape", &self.shape()).finish_non_exhaustive()
    }
}

impl RandomMatrix for Model {
    fn shape(&self) -> (usize, usize) {
        self.matrix().shape()
    }

    fn draw(&self, stream: &mut Stream) -> Mat<Complex64> {
        self.matrix().draw(stream)
    }

    fn draw_batch(&self, draws: Draws) -> fadekit_core_math::Result<MatrixBatch> {
        self.matrix().draw_batch(draws)
    }

    fn gaussian_form(&self) -> Option<&GaussianForm> {
        self.matrix().gaussian_form()
    }

    fn only_gaussians_fade(&self) -> bool {
        self.matrix().only_gaussians_fade()
    }
}
