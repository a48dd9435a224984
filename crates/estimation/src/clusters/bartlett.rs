//! Bartlett's spectrum over two dimensions, which fitted clusters are shown beside.

use fadekit_core_math::{Complex64, Error, Mat, Result, check, parallel};
use fadekit_mimo_models::{Dimension, Dispersion};

use crate::sounding::layout::Mode;
use crate::sounding::modes::{Beams, Modes, covariance_within, spectrum};
use crate::sounding::parameters::{End, Parameter, Parameters};

/// More than any plot shows.
const MOST_VALUES: usize = 4096;
/// In seconds, Hz or radians: beyond any real value, and far from overflow.
const FARTHEST: f64 = 1e12;

/// The rays along one side of the spectrum, and the mode that they differ in.
struct Axis {
    mode: Mode,
    rays: Vec<Parameters>,
}

impl Axis {
    fn new((dimension, values): (Dimension, &[f64]), centre: Parameters) -> Result<Self> {
        let parameter = Parameter::named(dimension).ok_or(Error::Unavailable {
            name: "Bartlett's spectrum",
            cases: "delays, Doppler shifts and angles",
        })?;
        check::at_most("the number of values on an axis", values.len(), MOST_VALUES)?;
        check_places(values)?;
        let rays = values.iter().map(|&value| centre.with(parameter, value)).collect();
        Ok(Self { mode: Mode::of(parameter), rays })
    }
}

fn check_places(values: &[f64]) -> Result<()> {
    check::each("a place in the spectrum", values, |name, x| {
        check::within(name, x, -FARTHEST, FARTHEST)
    })
}

/// As [`ClusterEstimator::bartlett_spectrum`](super::ClusterEstimator::bartlett_spectrum) describes it.
pub(super) fn bartlett(
    modes: &Modes,
    snapshots: &[&[Complex64]],
    [rows, columns]: [(Dimension, &[f64]); 2],
    around: &Dispersion,
) -> Result<Mat<f64>> {
    check_places(&Dimension::ALL.map(|dimension| around.centre(dimension)))?;
    let centre = Parameters::from_fn(|parameter| around.centre(parameter.dimension()));
    let rows = Axis::new(rows, centre)?;
    let columns = Axis::new(columns, centre)?;
    if rows.mode == columns.mode {
        return Err(Error::Unavailable {
            name: "Bartlett's spectrum",
            cases: "two dimensions that do not belong to one array",
        });
    }
    let (modes, stack, cleaning) = modes.read(snapshots, 1)?;
    let scale = cleaning.rms.powi(2) / stack.length() as f64;

    // The polarisations of an end that is averaged over are all in the average already.
    let is_steered = |end: End| [rows.mode, columns.mode].contains(&Mode::Array(end));
    let is_new = |&gain: &usize| {
        End::BOTH
            .into_iter()
            .all(|end| is_steered(end) || modes.signal.polarisations_of(gain)[end] == 0)
    };
    let mut powers = Mat::zeros(rows.rays.len(), columns.rays.len());
    for gain in (0..modes.signal.gains()).filter(is_new) {
        let across = modes.beams(columns.mode, &columns.rays, gain);
        let lines = parallel::map(rows.rays.len(), |row| {
            let mut beams = Beams::default();
            beams[rows.mode] = Some(modes.beams(rows.mode, &[rows.rays[row]], gain));
            spectrum(covariance_within(&stack, columns.mode, &beams).as_ref(), across.as_ref())
        });
        powers +=
            Mat::from_fn(powers.nrows(), powers.ncols(), |row, column| scale * lines[row][column]);
    }
    Ok(powers)
}
