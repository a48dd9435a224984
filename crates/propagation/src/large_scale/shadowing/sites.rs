//! Correlation between the shadowing towards different base stations.

use fadekit_core_math::linalg::Eigenmodes;
use fadekit_core_math::{Complex64, Mat, MatRef, Result, check};

/// How far the diagonal may be from 1.
const ROUNDING: f64 = 1e-9;
/// Far below where a sum over the sites could overflow.
const MAX_LEVEL: f64 = 1e250;

/// Turns independent draws, one for each site, into correlated ones. Each keeps its spatial correlation.
///
/// ```
/// use fadekit_core_math::Stream;
/// use fadekit_propagation::large_scale::shadowing::{Gudmundson, Shadowing, SiteCorrelation};
///
/// let sampler = Shadowing::new(8.0, Gudmundson::new(50.0)?)?.map((64, 64), 10.0)?;
/// let mut maps = [sampler.draw(&mut Stream::new(0, 0))?, sampler.draw(&mut Stream::new(0, 1))?];
/// SiteCorrelation::uniform(2, 0.5)?.mix(&mut maps)?;
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SiteCorrelation {
    root: Mat<Complex64>,
}

impl SiteCorrelation {
    /// From a positive semidefinite `matrix` with a unit diagonal.
    pub fn new(matrix: MatRef<'_, f64>) -> Result<Self> {
        const NAME: &str = "the correlation between sites";
        for &own in matrix.diagonal().column_vector().iter() {
            check::within("a site's correlation with itself", own, 1.0 - ROUNDING, 1.0 + ROUNDING)?;
        }
        let complex =
            Mat::from_fn(matrix.nrows(), matrix.ncols(), |i, k| Complex64::from(matrix[(i, k)]));
        Ok(Self { root: Eigenmodes::new(NAME, complex.as_ref())?.map(f64::sqrt) })
    }

    /// The same `coefficient` between any two of up to 1024 `sites`.
    pub fn uniform(sites: usize, coefficient: f64) -> Result<Self> {
        check::within("the number of sites", sites as f64, 1.0, 1024.0)?;
        check::within("the correlation between sites", coefficient, -1.0, 1.0)?;
        Self::new(
            Mat::from_fn(sites, sites, |i, k| if i == k { 1.0 } else { coefficient }).as_ref(),
        )
    }

    /// Mixes `fields` of equal size in place: maps, or values at points.
    pub fn mix(&self, fields: &mut [impl AsMut<[f64]>]) -> Result<()> {
        let mut fields: Vec<&mut [f64]> = fields.iter_mut().map(AsMut::as_mut).collect();
        check::that(
            "the number of fields",
            fields.len() as f64,
            fields.len() == self.root.nrows(),
            "that of the sites",
        )?;
        let length = fields[0].len();
        fields.iter().try_for_each(|field| {
            check::that(
                "the size of a field",
                field.len() as f64,
                field.len() == length,
                "that of the first",
            )?;
            check::each("a level of a field", field, |name, level| {
                check::within(name, level, -MAX_LEVEL, MAX_LEVEL)
            })
        })?;
        let mut independent = Vec::new();
        for cell in 0..length {
            independent.clear();
            independent.extend(fields.iter().map(|field| field[cell]));
            for (field, weights) in fields.iter_mut().zip(self.root.col_iter()) {
                field[cell] =
                    weights.iter().zip(&independent).map(|(weight, value)| weight.re * value).sum();
            }
        }
        Ok(())
    }
}
