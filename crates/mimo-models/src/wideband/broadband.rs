//! Any narrowband model over delay and time.

use std::f64::consts::TAU;
use std::sync::Arc;

use fadekit_core_math::{Complex64, Mat, MatRef, RandomMatrix, Result, Stream, check};
use fadekit_propagation::small_scale::doppler::{DopplerSpectrum, Line};
use fadekit_propagation::small_scale::{
    Fading, FadingMethod, FadingPlan, ScatteringFunction, Tap, TapGains, TappedDelayLine,
};

use super::diffuse::Diffuse;
use super::{Process, Visitor, WidebandModel, sum_of_taps};
use crate::physical::any_angle;

/// Each takes a quarter of a megabyte.
const MAX_PROCESSES: usize = 1 << 14;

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

#[derive(Clone)]
struct Part {
    spatial: MimoTap,
    /// The lines with their absolute powers, and the diffuse share of the tap's.
    lines: Vec<Line>,
    share: f64,
}

/// A tapped delay line with a narrowband model at each tap: H(t, τ) = Σ √p_l H_l(t) δ(τ − τ_l).
///
/// Taps are independent. Over time, every Gaussian number that a model draws follows its tap's Doppler
/// spectrum, so the model's law holds at each instant. A Gaussian model has that spectrum itself; a
/// product of two, as a keyhole is, has the square of its autocorrelation. A mean stays fixed.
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
#[derive(Clone)]
pub struct Broadband {
    shape: (usize, usize),
    scattering: ScatteringFunction,
    parts: Vec<Part>,
}

fadekit_core_math::opaque_debug!(Broadband);

/// Adds `factor` times `matrix`, or times ones, to `out`.
fn add(out: &mut [Complex64], matrix: Option<MatRef<'_, Complex64>>, factor: Complex64) {
    match matrix {
        None => out.iter_mut().for_each(|gain| *gain += factor),
        Some(matrix) if matrix.nrows() * matrix.ncols() != out.len() => out.fill(f64::NAN.into()),
        Some(matrix) => {
            for (out, column) in out.chunks_exact_mut(matrix.nrows()).zip(matrix.col_iter()) {
                out.iter_mut().zip(column.iter()).for_each(|(gain, entry)| *gain += factor * entry);
            }
        }
    }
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
        let part = |(spatial, tap): (MimoTap, &Tap)| {
            if spatial.model.shape() != shape {
                return Err(fadekit_core_math::Error::Shape {
                    name: "a later tap's model",
                    found: spatial.model.shape(),
                    expected: shape,
                });
            }
            spatial.line_of_sight.iter().try_for_each(|matrix| {
                check::matrix("the line-of-sight matrix", matrix.as_ref(), shape)
            })?;
            let share = 1.0 - tap.spectrum.lines().iter().map(|line| line.power).sum::<f64>();
            let lines = tap
                .spectrum
                .lines()
                .into_iter()
                .map(|line| Line { power: line.power * tap.power, ..line })
                .collect();
            Ok(Part { spatial, lines, share: if share > 1e-14 { share } else { 0.0 } })
        };
        Ok(Self {
            shape,
            parts: taps.into_iter().zip(scattering.taps()).map(part).collect::<Result<_>>()?,
            scattering,
        })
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

    pub(crate) fn process(&self, sample_rate: f64, stream: &mut Stream) -> Result<Process> {
        let (mut taps, mut processes) = (Vec::new(), 0);
        for (part, tap) in self.parts.iter().zip(self.scattering.taps()) {
            let (base, mut fadings) = (Stream::new(stream.next_seed(), 0), Vec::<Fading>::new());
            if part.share > 0.0 {
                let mut probe = base.clone();
                part.spatial.model.draw(&mut probe);
                processes += probe.position() as usize;
                check::at_most(
                    "the number of fading processes, taps times antenna pairs,",
                    processes,
                    MAX_PROCESSES,
                )?;
                let plan = FadingPlan::new(
                    &Diffuse { spectrum: &*tap.spectrum, power: part.share },
                    sample_rate,
                    FadingMethod::Spectral,
                )?;
                fadings.extend((0..probe.position()).map(|_| plan.start(stream)));
            }
            part.lines.iter().try_for_each(|line| {
                check::doppler_shift(line.frequency.abs(), sample_rate).map(drop)
            })?;
            let phases = Vec::from_iter(part.lines.iter().map(|_| any_angle(stream)));
            taps.push((part.clone(), (tap.power * part.share).sqrt(), base, fadings, phases));
        }
        let ((low, high), size) =
            (self.scattering.doppler_spectrum().support(), self.shape.0 * self.shape.1);
        let evaluate = Box::new(move |sample: u64, gains: &mut [Complex64]| {
            for ((part, amplitude, base, fadings, phases), out) in
                taps.iter_mut().zip(gains.chunks_exact_mut(size))
            {
                if *amplitude > 0.0 {
                    let normals = fadings.iter_mut().map(|fading| fading.at(sample)).collect();
                    add(
                        out,
                        Some(
                            part.spatial
                                .model
                                .draw(&mut base.clone().with_normals(normals))
                                .as_ref(),
                        ),
                        (*amplitude).into(),
                    );
                }
                part.add_lines(
                    out,
                    part.lines.iter().zip(&*phases).map(|(line, phase)| {
                        phase + TAU * (line.frequency / sample_rate * sample as f64).fract()
                    }),
                );
            }
        });
        // A model that is not linear in its Gaussian numbers spreads further than they do.
        let widening = if self.parts.iter().all(|part| part.spatial.model.gaussian_form().is_some())
        {
            1.0
        } else {
            2.0
        };
        let delays = self.scattering.taps().iter().map(|tap| tap.delay).collect();
        Ok(Process {
            shape: self.shape,
            sample_rate,
            delays,
            max_doppler: widening * high.max(-low),
            evaluate,
        })
    }
}

impl Part {
    fn add_lines(&self, out: &mut [Complex64], phases: impl Iterator<Item = f64>) {
        for (line, phase) in self.lines.iter().zip(phases) {
            add(
                out,
                self.spatial.line_of_sight.as_ref().map(Mat::as_ref),
                Complex64::from_polar(line.power.sqrt(), phase),
            );
        }
    }

    fn is_plain_rayleigh(&self) -> bool {
        let unit = |form: &fadekit_core_math::GaussianForm| {
            form.shape() == (1, 1)
                && (form.mean_power() - 1.0).abs() < 1e-12
                && fadekit_core_math::GaussianMatrix::mean(form).norm_max() == 0.0
        };
        self.spatial.line_of_sight.is_none() && self.spatial.model.gaussian_form().is_some_and(unit)
    }
}

impl RandomMatrix for Broadband {
    fn shape(&self) -> (usize, usize) {
        self.shape
    }

    fn draw(&self, stream: &mut Stream) -> Mat<Complex64> {
        sum_of_taps(self, stream)
    }
}

impl WidebandModel for Broadband {
    fn draw_taps(&self, stream: &mut Stream, visit: Visitor<'_>) {
        let mut out = vec![Complex64::ZERO; self.shape.0 * self.shape.1];
        for (part, tap) in self.parts.iter().zip(self.scattering.taps()) {
            out.fill(Complex64::ZERO);
            if part.share > 0.0 {
                add(
                    &mut out,
                    Some(part.spatial.model.draw(stream).as_ref()),
                    (tap.power * part.share).sqrt().into(),
                );
            }
            part.add_lines(&mut out, std::iter::repeat_with(|| any_angle(stream)));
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
        self.process(sample_rate, stream)?.boxed()
    }
}
