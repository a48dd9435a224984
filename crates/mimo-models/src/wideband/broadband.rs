//! Any narrowband model over delay and time.

use std::f64::consts::TAU;
use std::sync::{Arc, OnceLock};

use fadekit_core_math::{
    Complex64, Error, GaussianForm, GaussianMatrix, Mat, RandomMatrix, Result, Stream, check,
};
use fadekit_propagation::small_scale::doppler::{DopplerSpectrum, Line};
use fadekit_propagation::small_scale::{
    FadingMethod, ScatteringFunction, Tap, TapGains, TappedDelayLine,
};

use super::diffuse::Diffuse;
use super::evolution::{Evolution, check_can_fade, moves};
use super::{Process, WidebandModel, sum_of_taps};
use crate::Visitor;
use crate::variates::any_angle;

/// A smaller diffuse share is what rounding leaves of a spectrum of lines alone.
const LEAST_DIFFUSE_SHARE: f64 = 1e-14;
/// A mean power this near to 1 differs from it by rounding.
const UNIT_POWER_TOLERANCE: f64 = 1e-12;

/// The spatial side of one tap of a [`Broadband`] model.
#[derive(Clone)]
#[non_exhaustive]
pub struct MimoTap {
    /// The law of its diffuse part.
    pub model: Arc<dyn RandomMatrix>,
    /// The matrix of the lines in its Doppler spectrum, if it has any; by default all ones.
    pub line_of_sight: Option<Mat<Complex64>>,
}

fadekit_core_math::opaque_debug!(MimoTap);

impl MimoTap {
    /// With this `model`, and any line of sight from broadside.
    pub fn new(model: Arc<dyn RandomMatrix>) -> Self {
        Self { model, line_of_sight: None }
    }
}

/// One tap.
#[derive(Clone)]
struct Part {
    spatial: MimoTap,
    /// With their absolute powers.
    lines: Vec<Line>,
    /// The share of the tap's power that is not in lines.
    diffuse_share: f64,
    /// The root of the diffuse power.
    diffuse_amplitude: f64,
    /// Whether the model can fade, once that has been tried.
    can_fade: OnceLock<Result<()>>,
}

/// A tapped delay line with a narrowband model at each tap: H(t, τ) = Σ √p_l H_l(t) δ(τ − τ_l).
///
/// Taps are independent. Over time, every Gaussian number that a model draws follows its tap's Doppler
/// spectrum, so the model's law holds at each instant. A Gaussian model has that spectrum itself; a
/// product of two, as a keyhole is, has the square of its autocorrelation. A mean stays fixed, and so
/// does a constant matrix.
///
/// ```
/// use std::sync::Arc;
/// use fadekit_core_math::Stream;
/// use fadekit_mimo_models::{Broadband, Iid, WidebandModel};
/// use fadekit_propagation::small_scale::ScatteringFunction;
///
/// let model = Broadband::separable(ScatteringFunction::standard("lte-eva", 70.0)?, Arc::new(Iid::new(4, 2)?))?;
/// assert_eq!(model.start(1e6, &mut Stream::new(0, 0))?.gains(500)?.count(), 9);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
///
/// # Your own model over time
///
/// Draws without time work for every model, and so does a spectrum without any shift. Otherwise
/// [`start`](WidebandModel::start) tries the model on 128 draws, and refuses what would not fade:
///
/// | The model | Over time |
/// | --- | --- |
/// | Has a [Gaussian form](RandomMatrix::gaussian_form), or takes only [`Stream::complex_normal`] | Fades |
/// | Takes [`Stream::normal`] | Those numbers have the even part of the spectrum. If it takes no complex ones, an asymmetric spectrum is refused |
/// | Takes anything through `rand_distr`, an amplitude law, raw bits or [`Stream::next_seed`] | Refused, unless it says that [only its Gaussian numbers fade](RandomMatrix::only_gaussians_fade); the others then stay fixed in each realisation |
/// | Takes more or fewer numbers depending on its Gaussian ones, as in rejection sampling | Refused, since it would jump |
///
/// A branch too rare for the trials gets fading processes of its own if it takes further Gaussian numbers.
/// If it takes others, or gives a matrix of the wrong shape, the gains there are NaN, which batches,
/// [`TapGains::gains`] and the responses refuse with an error.
///
/// ```
/// use std::f64::consts::PI;
/// use std::sync::Arc;
/// use fadekit_core_math::{Complex64, Mat, RandomMatrix, Stream};
/// use fadekit_mimo_models::{Broadband, WidebandModel};
/// use fadekit_propagation::small_scale::doppler::Jakes;
/// use rand::RngExt;
///
/// /// A Rayleigh path from a random azimuth.
/// struct OnePath;
///
/// impl RandomMatrix for OnePath {
///     fn shape(&self) -> (usize, usize) {
///         (4, 1)
///     }
///     fn draw(&self, stream: &mut Stream) -> Mat<Complex64> {
///         let azimuth: f64 = stream.random_range(-PI..PI);
///         let gain = stream.complex_normal();
///         Mat::from_fn(4, 1, |rx, _| gain * Complex64::cis(PI * rx as f64 * azimuth.sin()))
///     }
///     // The gain fades, and the azimuth stays.
///     fn only_gaussians_fade(&self) -> bool {
///         true
///     }
/// }
///
/// let model = Broadband::evolving(Arc::new(OnePath), Arc::new(Jakes::new(100.0)?))?;
/// let mut channel = model.start(1e4, &mut Stream::new(0, 0))?;
/// assert_ne!(channel.gains(0)?.entries(), channel.gains(50)?.entries());
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone)]
pub struct Broadband {
    shape: (usize, usize),
    scattering: ScatteringFunction,
    parts: Vec<Part>,
}

fadekit_core_math::opaque_debug!(Broadband);

/// Adds `factor` times `matrix` to `out`, column by column.
fn add(out: &mut [Complex64], matrix: &Mat<Complex64>, factor: Complex64) {
    for (out, column) in out.chunks_exact_mut(matrix.nrows()).zip(matrix.col_iter()) {
        for (gain, entry) in out.iter_mut().zip(column.iter()) {
            *gain += factor * entry;
        }
    }
}

/// Refuses a `model` whose draws or Gaussian form do not have the shape that it states.
fn check_drawn_shape(model: &dyn RandomMatrix) -> Result<()> {
    let expected = model.shape();
    if let Some(found) = model.gaussian_form().map(RandomMatrix::shape)
        && found != expected
    {
        return Err(Error::Shape { name: "the model's Gaussian form", found, expected });
    }
    check::shape("a drawn matrix", model.draw(&mut Stream::new(0, 0)).as_ref(), expected)
}

impl Broadband {
    /// With the delays, powers and spectra of `scattering`, and one of the `taps` for each, all of one shape.
    pub fn new(scattering: ScatteringFunction, taps: Vec<MimoTap>) -> Result<Self> {
        let count = scattering.taps().len();
        check::that(
            "the number of spatial models",
            taps.len() as f64,
            taps.len() == count,
            &format!("{count}, one a tap"),
        )?;
        let shape = taps[0].model.shape();
        check::antennas(shape.0, shape.1)?;
        let mut parts: Vec<Part> = Vec::with_capacity(count);
        for (spatial, tap) in taps.into_iter().zip(scattering.taps()) {
            let found = spatial.model.shape();
            if found != shape {
                return Err(Error::Shape { name: "a later tap's model", found, expected: shape });
            }
            let is_new =
                parts.last().is_none_or(|last| !Arc::ptr_eq(&last.spatial.model, &spatial.model));
            if is_new {
                check_drawn_shape(&*spatial.model)?;
            }
            if let Some(matrix) = &spatial.line_of_sight {
                check::matrix("the line-of-sight matrix", matrix.as_ref(), shape)?;
            }
            parts.push(Part::new(spatial, tap));
        }
        Ok(Self { shape, scattering, parts })
    }

    /// With the same `model` at every tap.
    pub fn separable(scattering: ScatteringFunction, model: Arc<dyn RandomMatrix>) -> Result<Self> {
        let taps = vec![MimoTap::new(model); scattering.taps().len()];
        Self::new(scattering, taps)
    }

    /// A flat `model` that evolves with this Doppler `spectrum`.
    pub fn evolving(
        model: Arc<dyn RandomMatrix>,
        spectrum: Arc<dyn DopplerSpectrum>,
    ) -> Result<Self> {
        Self::separable(ScatteringFunction::new(vec![Tap::new(0.0, 1.0, spectrum)])?, model)
    }

    /// Its power over delay and Doppler shift.
    pub fn scattering(&self) -> &ScatteringFunction {
        &self.scattering
    }

    /// A realisation over time, before it is interpolated.
    pub(crate) fn process(&self, sample_rate: f64, stream: &mut Stream) -> Result<Process> {
        let mut running = Vec::new();
        let mut processes = 0;
        for (part, tap) in self.parts.iter().zip(self.scattering.taps()) {
            let tap = RunningTap::start(part, &*tap.spectrum, sample_rate, processes, stream)?;
            processes += tap.diffuse.as_ref().map_or(0, Evolution::processes);
            running.push(tap);
        }
        let shape = self.shape;
        let evaluate = Box::new(move |sample: u64, gains: &mut [Complex64]| {
            for (tap, out) in running.iter_mut().zip(gains.chunks_exact_mut(shape.0 * shape.1)) {
                tap.add_gains(out, shape, sample, sample_rate);
            }
        });
        // A model that is not linear in its Gaussian numbers spreads further than they do: a product
        // of two, twice as far.
        let linear = self.parts.iter().all(|part| part.spatial.model.gaussian_form().is_some());
        let widening = if linear { 1.0 } else { 2.0 };
        let (low, high) = self.scattering.doppler_spectrum().support();
        Ok(Process {
            shape,
            sample_rate,
            delays: self.scattering.taps().iter().map(|tap| tap.delay).collect(),
            max_doppler: widening * high.max(-low),
            evaluate,
        })
    }
}

impl Part {
    fn new(spatial: MimoTap, tap: &Tap) -> Self {
        let mut lines = tap.spectrum.lines();
        let rest = 1.0 - lines.iter().map(|line| line.power).sum::<f64>();
        let diffuse_share = if rest > LEAST_DIFFUSE_SHARE { rest } else { 0.0 };
        for line in &mut lines {
            line.power *= tap.power;
        }
        Self {
            spatial,
            lines,
            diffuse_share,
            diffuse_amplitude: (tap.power * diffuse_share).sqrt(),
            can_fade: OnceLock::new(),
        }
    }

    fn check_can_fade(&self) -> Result<()> {
        self.can_fade.get_or_init(|| check_can_fade(&*self.spatial.model)).clone()
    }

    /// Adds a `drawn` matrix of the model. No error can be returned from here, so one that is missing or not
    /// of this `shape` becomes NaN, which no batch accepts.
    fn add_diffuse(
        &self,
        out: &mut [Complex64],
        shape: (usize, usize),
        drawn: Option<Mat<Complex64>>,
    ) {
        match drawn {
            Some(matrix) if matrix.shape() == shape => {
                add(out, &matrix, self.diffuse_amplitude.into())
            }
            _ => out.fill(f64::NAN.into()),
        }
    }

    fn add_line(&self, out: &mut [Complex64], line: &Line, phase: f64) {
        let gain = Complex64::from_polar(line.power.sqrt(), phase);
        match &self.spatial.line_of_sight {
            Some(matrix) => add(out, matrix, gain),
            None => out.iter_mut().for_each(|entry| *entry += gain),
        }
    }

    /// Whether it is one Rayleigh gain of unit power, as a tap of a [`TappedDelayLine`] is.
    fn is_plain_rayleigh(&self) -> bool {
        let is_unit = |form: &GaussianForm| {
            form.shape() == (1, 1)
                && (form.mean_power() - 1.0).abs() < UNIT_POWER_TOLERANCE
                && form.mean().norm_max() == 0.0
        };
        self.spatial.line_of_sight.is_none()
            && self.spatial.model.gaussian_form().is_some_and(is_unit)
    }
}

/// One tap of one realisation over time.
struct RunningTap {
    part: Part,
    diffuse: Option<Evolution>,
    /// The phase of each line at time zero.
    phases: Vec<f64>,
}

impl RunningTap {
    /// Earlier taps run so many fading `processes`.
    fn start(
        part: &Part,
        spectrum: &dyn DopplerSpectrum,
        sample_rate: f64,
        processes: usize,
        stream: &mut Stream,
    ) -> Result<Self> {
        let seed = stream.next_seed();
        let mut diffuse = None;
        if part.diffuse_share > 0.0 {
            if moves(spectrum) {
                part.check_can_fade()?;
            }
            let model = part.spatial.model.clone();
            let spectrum = Diffuse { spectrum, power: part.diffuse_share };
            diffuse =
                Some(Evolution::start(model, &spectrum, sample_rate, seed, processes, stream)?);
        }
        for line in &part.lines {
            check::doppler_shift(line.frequency.abs(), sample_rate)?;
        }
        let phases = part.lines.iter().map(|_| any_angle(stream)).collect();
        Ok(Self { part: part.clone(), diffuse, phases })
    }

    fn add_gains(
        &mut self,
        out: &mut [Complex64],
        shape: (usize, usize),
        sample: u64,
        sample_rate: f64,
    ) {
        if let Some(diffuse) = &mut self.diffuse
            && self.part.diffuse_amplitude > 0.0
        {
            self.part.add_diffuse(out, shape, diffuse.at(sample));
        }
        for (line, phase) in self.part.lines.iter().zip(&self.phases) {
            let cycles = line.frequency / sample_rate * sample as f64;
            self.part.add_line(out, line, phase + TAU * cycles.fract());
        }
    }
}

impl RandomMatrix for Broadband {
    fn shape(&self) -> (usize, usize) {
        self.shape
    }

    fn draw(&self, stream: &mut Stream) -> Mat<Complex64> {
        sum_of_taps(self, stream)
    }

    /// Inside another `Broadband` its lines keep their phases, as a mean does; the rest is up to its taps.
    fn only_gaussians_fade(&self) -> bool {
        self.parts.iter().all(|part| part.diffuse_share == 0.0 || part.check_can_fade().is_ok())
    }
}

impl WidebandModel for Broadband {
    fn draw_taps(&self, stream: &mut Stream, visit: Visitor<'_>) {
        let mut out = vec![Complex64::ZERO; self.shape.0 * self.shape.1];
        for (part, tap) in self.parts.iter().zip(self.scattering.taps()) {
            out.fill(Complex64::ZERO);
            if part.diffuse_share > 0.0 {
                part.add_diffuse(&mut out, self.shape, Some(part.spatial.model.draw(stream)));
            }
            for line in &part.lines {
                part.add_line(&mut out, line, any_angle(stream));
            }
            visit(tap.delay, &out);
        }
    }

    fn start(&self, sample_rate: f64, stream: &mut Stream) -> Result<Box<dyn TapGains>> {
        if self.parts.iter().all(Part::is_plain_rayleigh) {
            return Ok(Box::new(TappedDelayLine::new(
                &self.scattering,
                sample_rate,
                FadingMethod::Spectral,
                stream,
            )?));
        }
        self.process(sample_rate, stream)?.interpolated()
    }
}
