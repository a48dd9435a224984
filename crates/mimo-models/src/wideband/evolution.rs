//! A narrowband model over time.
//!
//! The model is drawn anew at each instant, from a stream whose k-th Gaussian number is the present
//! value of the k-th of a set of independent fading processes. At any one instant those are
//! independent and Gaussian, so the model's law holds exactly.
//!
//! Nothing like that can be done for raw bits: what `rand_distr` makes of them is not continuous in
//! them. They are the same at every instant, so a model must take none or want them fixed. A model is
//! a black box, and which kind it is shows only in trial draws.

use std::sync::Arc;

use fadekit_core_math::{Complex64, Error, Mat, RandomMatrix, Result, Stream, check};
use fadekit_propagation::small_scale::doppler::DopplerSpectrum;
use fadekit_propagation::small_scale::{Fading, FadingMethod, FadingPlan};

/// Each takes a quarter of a megabyte.
const MAX_PROCESSES: usize = 1 << 14;
/// So many trial draws miss a branch that a model takes one time in twenty with a chance of 0.14 %.
const TRIALS: u64 = 128;
/// Two draws that differ by less than this share of their size differ by rounding.
const ROUNDING: f64 = 1e-9;

const OTHER_NUMBERS: Error = Error::Unavailable {
    name: "fading over time",
    cases: "models built on the stream's own Gaussian numbers. This one takes others (through \
            rand_distr, an amplitude law, raw bits, next_seed or another stream), which would stay \
            frozen. Draw with Stream::complex_normal; or, if those numbers are meant to stay fixed, \
            return true from RandomMatrix::only_gaussians_fade; or, for a model on a Link, use \
            Link::with_motion and the model's own start",
};

const VARYING_COUNT: Error = Error::Unavailable {
    name: "fading over time",
    cases: "models that take as many random numbers in every draw. In this one the count depends \
            on the Gaussian numbers, so the channel would jump as they fade. Take all numbers \
            first with Stream::complex_normal, and choose among them afterwards",
};

const ONLY_REAL_NUMBERS: Error = Error::Unavailable {
    name: "an asymmetric Doppler spectrum",
    cases: "models that take complex Gaussian numbers. This one takes only real ones, whose \
            spectrum is symmetric. Draw with Stream::complex_normal in place of Stream::normal",
};

/// Refuses more fading processes than there is room for.
pub(super) fn check_processes(count: usize) -> Result<()> {
    check::at_most(
        "the number of fading processes, taps times antenna pairs,",
        count,
        MAX_PROCESSES,
    )
}

/// One draw of a model, and the stream as the model left it.
struct Trial {
    matrix: Mat<Complex64>,
    stream: Stream,
}

impl Trial {
    /// With the Gaussian numbers `normals`, and all further numbers from `rest`.
    fn new(model: &dyn RandomMatrix, normals: Vec<Complex64>, rest: &Stream) -> Self {
        let mut stream = rest.clone().with_normals(normals);
        Self { matrix: model.draw(&mut stream), stream }
    }

    fn takes_as_many_as(&self, other: &Self) -> bool {
        self.stream.gaussians_taken() == other.stream.gaussians_taken()
            && self.stream.others_taken() == other.stream.others_taken()
    }
}

/// Refuses a `model` that would stay frozen, in whole or in part, or jump. The trials have seeds of
/// their own, so the verdict is the same for every realisation.
pub(super) fn check_can_fade(model: &dyn RandomMatrix) -> Result<()> {
    if model.gaussian_form().is_some() {
        return Ok(());
    }
    let trial = |index: u64, count: usize, rest: &Stream| {
        let mut normals = vec![Complex64::ZERO; count];
        Stream::new(0, index).fill_complex_normal(&mut normals);
        let trial = Trial::new(model, normals, rest);
        check::matrix("a drawn matrix", trial.matrix.as_ref(), model.shape())?;
        if trial.stream.others_taken() > 0 && !model.only_gaussians_fade() {
            return Err(OTHER_NUMBERS);
        }
        Ok(trial)
    };

    // The model gets more Gaussian numbers until it has enough.
    let rest = Stream::new(1, 0);
    let mut count = 0;
    let mut first = trial(0, count, &rest)?;
    while first.stream.gaussians_taken() > count {
        count = first.stream.gaussians_taken();
        check_processes(count)?;
        first = trial(0, count, &rest)?;
    }
    for index in 1..TRIALS {
        if !trial(index, count, &rest)?.takes_as_many_as(&first) {
            return Err(VARYING_COUNT);
        }
    }

    // Numbers from a clone of the stream, or from elsewhere, are not counted but show in the matrix.
    if !model.only_gaussians_fade() {
        let again = trial(0, count, &Stream::new(1, 1))?;
        if (&again.matrix - &first.matrix).norm_max() > ROUNDING * first.matrix.norm_max() {
            return Err(OTHER_NUMBERS);
        }
    }
    Ok(())
}

/// Whether a `spectrum` of unit power, without lines, is its own mirror image: F(f) + F(−f) = 1.
fn is_symmetric(spectrum: &dyn DopplerSpectrum) -> Result<bool> {
    const POINTS: u32 = 16;
    /// Far above the error of a distribution that comes from quadrature.
    const TOLERANCE: f64 = 1e-4;
    let (low, high) = spectrum.support();
    for point in 0..POINTS {
        let shift = high.max(-low) * f64::from(point) / f64::from(POINTS);
        if (spectrum.cumulative(shift)? + spectrum.cumulative(-shift)? - 1.0).abs() > TOLERANCE {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether a `spectrum` has any shift. If not, every model rightly stands still.
pub(super) fn moves(spectrum: &dyn DopplerSpectrum) -> bool {
    spectrum.support() != (0.0, 0.0)
}

/// One realisation of a model over time.
pub(super) struct Evolution {
    model: Arc<dyn RandomMatrix>,
    moves: bool,
    /// The source of the numbers that stay fixed.
    fixed: Stream,
    /// One for each Gaussian number.
    fadings: Vec<Fading>,
    plan: FadingPlan,
    /// The source of further processes, for a draw that takes more numbers than any before it.
    reserve: Stream,
}

/// A model's Gaussian form, which is sure to take nothing but Gaussian numbers, or else the model.
fn plainest(model: &dyn RandomMatrix) -> &dyn RandomMatrix {
    match model.gaussian_form() {
        Some(form) => form,
        None => model,
    }
}

impl Evolution {
    /// For a `spectrum` of unit power without lines. The numbers that stay fixed come from `seed` and the
    /// processes from `stream`; `running` of those exist already, in other taps.
    pub fn start(
        model: Arc<dyn RandomMatrix>,
        spectrum: &dyn DopplerSpectrum,
        sample_rate: f64,
        seed: u64,
        running: usize,
        stream: &mut Stream,
    ) -> Result<Self> {
        let fixed = Stream::new(seed, 0);
        let used = Trial::new(plainest(&*model), Vec::new(), &fixed).stream;
        // This counts the bits of fixed numbers too. Seeded realisations depend on it, since each
        // process takes a seed from `stream`.
        let count = used.position() as usize;
        check_processes(running + count)?;
        let plan = FadingPlan::new(spectrum, sample_rate, FadingMethod::Spectral)?;
        let moves = moves(spectrum);
        let only_real = used.reals_taken() > 0 && used.reals_taken() == used.gaussians_taken();
        if moves && only_real && !is_symmetric(spectrum)? {
            return Err(ONLY_REAL_NUMBERS);
        }
        let fadings = (0..count).map(|_| plan.start(stream)).collect();
        Ok(Self { model, moves, fixed, fadings, plan, reserve: Stream::new(seed, 1) })
    }

    /// How many fading processes it runs.
    pub fn processes(&self) -> usize {
        self.fadings.len()
    }

    /// The matrix at `sample`. It is `None` where the model takes a branch, too rare for the trials,
    /// that would be frozen.
    pub fn at(&mut self, sample: u64) -> Option<Mat<Complex64>> {
        let model = plainest(&*self.model);
        loop {
            let normals = self.fadings.iter_mut().map(|fading| fading.at(sample)).collect();
            let Trial { matrix, stream } = Trial::new(model, normals, &self.fixed);
            if !self.moves {
                return Some(matrix);
            }
            let needed = stream.gaussians_taken();
            if needed <= self.fadings.len() {
                let frozen = stream.others_taken() > 0 && !model.only_gaussians_fade();
                return (!frozen).then_some(matrix);
            }
            check_processes(needed).ok()?;
            self.fadings.resize_with(needed, || self.plan.start(&mut self.reserve));
        }
    }
}
