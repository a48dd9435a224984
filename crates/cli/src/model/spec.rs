//! The content of a model file. Its keys are a stored format: see `docs/files.md`.

use anyhow::{Result, bail};
use fadekit_core_math::{Complex64, Mat, RandomMatrix};
use fadekit_estimation::mimo::AnalyticalModel;
use fadekit_mimo_models as mimo;
use serde::{Deserialize, Serialize};

use super::built::{Files, Model};
use super::delay_line::DelayLine;
use super::{physical, standard};
use crate::stored::{ComplexMatrix, RealMatrix};

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
pub enum ModelSpec {
    Iid {
        rx: usize,
        tx: usize,
    },
    Independent {
        mean: Option<ComplexMatrix>,
        variance: RealMatrix,
    },
    Kronecker(Ends),
    Weichselberger {
        coupling: RealMatrix,
        rx_basis: ComplexMatrix,
        tx_basis: ComplexMatrix,
    },
    Virtual {
        coupling: RealMatrix,
    },
    Full {
        rx: usize,
        tx: usize,
        correlation: ComplexMatrix,
    },
    Diagonal {
        rx: usize,
        tx: usize,
    },
    Rician {
        k_factor: f64,
        line_of_sight: Option<ComplexMatrix>,
        diffuse: Box<ModelSpec>,
    },
    Pinhole(Pinhole),
    #[serde(skip_serializing)]
    CorrelationLevel(standard::CorrelationLevel),
    #[serde(skip_serializing)]
    DelayLine(DelayLine),
    #[serde(skip_serializing)]
    Paths(physical::Paths),
    #[serde(skip_serializing)]
    SalehValenzuela(physical::SalehValenzuela),
    #[serde(skip_serializing)]
    Zwick(physical::Zwick),
    #[serde(skip_serializing)]
    SingleBounce(physical::SingleBounce),
    #[serde(skip_serializing)]
    MaxEntropy(physical::MaxEntropy),
    #[serde(skip_serializing)]
    Clusters(super::clusters::Clusters),
    #[serde(skip_serializing)]
    Tgn(standard::Tgn),
    #[serde(skip_serializing)]
    Cdl(standard::Cdl),
}

impl ModelSpec {
    pub fn build(&self, files: &mut Files<'_>) -> Result<Model> {
        Ok(Model::Flat(match self {
            Self::DelayLine(spec) => return spec.build(files),
            Self::Paths(spec) => return spec.build(files),
            Self::SalehValenzuela(spec) => return spec.build(files),
            Self::Zwick(spec) => return spec.build(files),
            Self::SingleBounce(spec) => return spec.build(files),
            Self::MaxEntropy(spec) => return spec.build(files),
            Self::Clusters(spec) => return spec.build(files),
            Self::Tgn(spec) => return spec.build(files),
            Self::Cdl(spec) => return spec.build(files),
            Self::Pinhole(spec) => Box::new(spec.build()?),
            Self::CorrelationLevel(spec) => Box::new(spec.build()?),
            Self::Iid { rx, tx } => Box::new(mimo::Iid::new(*rx, *tx)?),
            Self::Independent { mean, variance: RealMatrix(variance) } => {
                let mean = mean
                    .clone()
                    .map_or_else(|| Mat::zeros(variance.nrows(), variance.ncols()), |mean| mean.0);
                Box::new(mimo::Independent::new(mean.as_ref(), variance.as_ref())?)
            }
            Self::Kronecker(ends) => {
                let (rx, tx) = ends.correlations()?;
                Box::new(mimo::Kronecker::new(rx.as_ref(), tx.as_ref())?)
            }
            Self::Weichselberger { coupling, rx_basis, tx_basis } => {
                Box::new(mimo::Weichselberger::new(
                    rx_basis.0.as_ref(),
                    coupling.0.as_ref(),
                    tx_basis.0.as_ref(),
                )?)
            }
            Self::Virtual { coupling } => Box::new(mimo::VirtualChannel::new(coupling.0.as_ref())?),
            Self::Full { rx, tx, correlation } => {
                Box::new(mimo::FullCorrelation::new(*rx, *tx, correlation.0.as_ref())?)
            }
            Self::Diagonal { rx, tx } if rx != tx => {
                bail!("the diagonal model is square, but rx is {rx} and tx is {tx}")
            }
            Self::Diagonal { rx, .. } => Box::new(mimo::DiagonallyCorrelated::new(*rx)?),
            Self::Rician { k_factor, line_of_sight, diffuse } => {
                let diffuse = diffuse.build(files)?.into_flat()?;
                let specular = self::line_of_sight(line_of_sight, diffuse.shape());
                Box::new(mimo::Rician::new(diffuse, *k_factor, specular.as_ref())?)
            }
        }))
    }

    pub fn from_fit(model: &AnalyticalModel) -> Result<Self> {
        let (rx, tx) = model.as_matrix().shape();
        Ok(match model {
            AnalyticalModel::Iid(_) => Self::Iid { rx, tx },
            AnalyticalModel::Kronecker(model) => Self::Kronecker(Ends {
                rx: Some(rx),
                tx: Some(tx),
                rx_correlation: Some(model.rx_factor().into()),
                tx_correlation: Some(model.tx_factor().into()),
            }),
            AnalyticalModel::Weichselberger(model) => Self::Weichselberger {
                coupling: RealMatrix(model.coupling().to_owned()),
                rx_basis: model.rx_basis().into(),
                tx_basis: model.tx_basis().into(),
            },
            AnalyticalModel::Virtual(model) => {
                Self::Virtual { coupling: RealMatrix(model.coupling().to_owned()) }
            }
            // Any other Gaussian model is described whole by its correlation.
            _ => {
                Self::Full { rx, tx, correlation: ComplexMatrix(model.as_matrix().correlation()?) }
            }
        })
    }
}

/// The given line of sight, or one from broadside.
pub fn line_of_sight(given: &Option<ComplexMatrix>, (rx, tx): (usize, usize)) -> Mat<Complex64> {
    given.clone().map_or_else(|| Mat::full(rx, tx, Complex64::ONE), |matrix| matrix.0)
}

/// The antennas and the correlation of both ends.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Ends {
    pub rx: Option<usize>,
    pub tx: Option<usize>,
    pub rx_correlation: Option<ComplexMatrix>,
    pub tx_correlation: Option<ComplexMatrix>,
}

impl Ends {
    pub fn correlations(&self) -> Result<(Mat<Complex64>, Mat<Complex64>)> {
        Ok((
            end_correlation("rx", self.rx, &self.rx_correlation)?,
            end_correlation("tx", self.tx, &self.tx_correlation)?,
        ))
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Pinhole {
    rx: Option<usize>,
    tx: Option<usize>,
    rx_correlation: Option<ComplexMatrix>,
    tx_correlation: Option<ComplexMatrix>,
    powers: Option<Vec<f64>>,
    scatterer_correlation: Option<ComplexMatrix>,
    leakage: Option<f64>,
}

impl Pinhole {
    fn build(&self) -> Result<mimo::Pinhole> {
        let (rx, tx) = (
            end_correlation("rx", self.rx, &self.rx_correlation)?,
            end_correlation("tx", self.tx, &self.tx_correlation)?,
        );
        let model = match (&self.powers, &self.scatterer_correlation) {
            (None, None) => mimo::Pinhole::keyhole(rx.as_ref(), tx.as_ref()),
            (Some(powers), None) => mimo::Pinhole::product(rx.as_ref(), powers, tx.as_ref()),
            (None, Some(scatterers)) => {
                mimo::Pinhole::new(rx.as_ref(), scatterers.0.as_ref(), tx.as_ref())
            }
            _ => bail!("give `powers` or `scatterer_correlation`, not both"),
        };
        Ok(model?.with_leakage(self.leakage.unwrap_or(0.0))?)
    }
}

/// One end's correlation: a matrix, or the coefficient of an exponential one, or none.
fn end_correlation(
    end: &str,
    antennas: Option<usize>,
    given: &Option<ComplexMatrix>,
) -> Result<Mat<Complex64>> {
    Ok(match (antennas, given.as_ref().map(|matrix| &matrix.0)) {
        (Some(n), None) => mimo::exponential_correlation(n, 0.0)?,
        (Some(n), Some(c)) if c.shape() == (1, 1) => mimo::exponential_correlation(n, c[(0, 0)])?,
        (Some(n), Some(r)) if r.nrows() != n => {
            bail!("{end} is {n}, but {end}_correlation has {} rows", r.nrows())
        }
        (_, Some(r)) if r.shape() != (1, 1) => r.clone(),
        _ => bail!("`{end}`, the number of antennas, is missing"),
    })
}
