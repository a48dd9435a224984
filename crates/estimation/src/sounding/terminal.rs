//! The array at one end of the link, with all that is worked out for it once.

use std::f64::consts::TAU;
use std::sync::{Arc, OnceLock};

use fadekit_core_math::{Complex64, Mat, Result};
use fadekit_mimo_models::{ArrayResponse, Sounder};

use super::aperture::Aperture;
use super::centres::Centres;
use super::parameters::{Angle, End, PerEnd, Source};
use super::scanner::Scanner;

pub(crate) struct Terminal {
    sounder: Arc<Sounder>,
    end: End,
    /// If the array tells where its elements are.
    pub centres: Option<Centres>,
    usual: View,
    /// With the zenith too, if that shows only off the horizon and the choice is left to the data.
    raised: Option<View>,
}

/// What the array tells of a direction, and how that is searched.
struct View {
    aperture: Aperture,
    /// Each is made when it is first needed.
    plane: OnceLock<Scanner>,
    curved: OnceLock<Scanner>,
}

impl View {
    fn new(aperture: Aperture) -> Self {
        Self { aperture, plane: OnceLock::new(), curved: OnceLock::new() }
    }
}

/// An array with one choice of what is estimated.
#[derive(Clone, Copy)]
pub(crate) struct Manifold<'a> {
    pub array: &'a dyn ArrayResponse,
    pub aperture: &'a Aperture,
    pub centres: Option<&'a Centres>,
}

impl Manifold<'_> {
    /// To a `source`, at the carrier, with a column for each polarisation.
    pub fn respond(&self, source: Source) -> Mat<Complex64> {
        let mut response = self.aperture.respond(self.array, source.angles);
        if let Some(centres) = self.centres.filter(|_| source.curvature != 0.0) {
            scale_rows(&mut response, centres.bends(source).map(|bend| Complex64::cis(TAU * bend)));
        }
        response
    }
}

/// Multiplies each row of a `matrix` by one of the `factors`.
pub(crate) fn scale_rows(matrix: &mut Mat<Complex64>, factors: impl Iterator<Item = Complex64>) {
    for (row, factor) in matrix.row_iter_mut().zip(factors) {
        row.iter_mut().for_each(|entry| *entry *= factor);
    }
}

fn array_at(sounder: &Sounder, end: End) -> &dyn ArrayResponse {
    let [rx, tx] = sounder.arrays();
    PerEnd { rx, tx }[end]
}

impl Terminal {
    /// `elevation` overrides the rule that the zenith is estimated where it shows.
    pub fn new(sounder: &Arc<Sounder>, end: End, elevation: Option<bool>) -> Result<Self> {
        let array = array_at(sounder, end);
        let centres = array.phase_centres().and_then(|all| Centres::new(all, array.elements()));
        let usual = Aperture::new(array, centres.as_ref().and_then(Centres::normal), elevation)?;
        let raised = if elevation.is_none() { usual.raised(array) } else { None };
        let terminal =
            Self { sounder: sounder.clone(), end, centres, usual: View::new(usual), raised: None };
        Scanner::check_size(terminal.manifold(false))?;
        // A grid that is too large with the zenith is no reason to refuse the array.
        let raised = raised.filter(|aperture| {
            Scanner::check_size(Manifold { aperture, ..terminal.manifold(false) }).is_ok()
        });
        Ok(Self { raised: raised.map(View::new), ..terminal })
    }

    /// Whether the data may ask for a zenith that is not estimated otherwise.
    pub fn can_be_raised(&self) -> bool {
        self.raised.as_ref().is_some_and(|view| view.aperture.shows(Angle::Zenith))
    }

    /// In wavelengths; 0 if it is not known.
    pub fn span(&self) -> f64 {
        self.centres.as_ref().map_or(0.0, |centres| centres.span)
    }

    fn view(&self, raised: bool) -> &View {
        self.raised.as_ref().filter(|_| raised).unwrap_or(&self.usual)
    }

    pub fn manifold(&self, raised: bool) -> Manifold<'_> {
        Manifold {
            array: array_at(&self.sounder, self.end),
            aperture: &self.view(raised).aperture,
            centres: self.centres.as_ref(),
        }
    }

    pub fn scanner(&self, raised: bool, curved: bool) -> &Scanner {
        let view = self.view(raised);
        let scanner = if curved { &view.curved } else { &view.plane };
        scanner.get_or_init(|| Scanner::new(self.manifold(raised), curved))
    }
}
