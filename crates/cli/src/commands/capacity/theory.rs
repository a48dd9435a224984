//! The closed forms that apply to a model.

use anyhow::Result;
use fadekit_core_math::{Complex64, Error, Mat};
use fadekit_info_theory::{IidRayleigh, SeparableChannel, diagonal_ergodic_mi, large_system_mi};

use crate::model::ModelSpec;

/// Beyond this many antennas a closed form would take longer than the simulation beside it.
const QUICK: usize = 256;

pub enum Theory {
    None,
    Separable { channel: Box<SeparableChannel>, iid: Option<IidRayleigh> },
    Coupled(Mat<f64>),
    Diagonal(usize),
}

/// One SNR's values, under their JSON keys and table headings.
pub type Values = Vec<(&'static str, &'static str, fadekit_core_math::Result<f64>)>;

impl Theory {
    pub fn of(spec: &ModelSpec, (rx, tx): (usize, usize)) -> Result<Self> {
        let separable = |r: Mat<Complex64>, t: Mat<Complex64>| -> Result<Self> {
            let white =
                r == Mat::<Complex64>::identity(rx, rx) && t == Mat::<Complex64>::identity(tx, tx);
            let iid = if white && rx.min(tx) <= QUICK / 4 {
                Some(IidRayleigh::new(rx, tx)?)
            } else {
                None
            };
            Ok(Self::Separable {
                channel: Box::new(SeparableChannel::new(r.as_ref(), t.as_ref())?),
                iid,
            })
        };
        Ok(match spec {
            ModelSpec::Diagonal { .. } => Self::Diagonal(rx),
            _ if rx.max(tx) > 4 * QUICK => Self::None,
            ModelSpec::Iid { .. } => separable(Mat::identity(rx, rx), Mat::identity(tx, tx))?,
            ModelSpec::Kronecker(ends) => ends.correlations().and_then(|(r, t)| separable(r, t))?,
            ModelSpec::Weichselberger { coupling, .. } | ModelSpec::Virtual { coupling } => {
                Self::Coupled(&coupling.0 * ((rx * tx) as f64 / coupling.0.sum()))
            }
            ModelSpec::Rician { k_factor: 0.0, diffuse, .. } => Self::of(diffuse, (rx, tx))?,
            ModelSpec::Rician { k_factor: k @ ..1e9, line_of_sight, diffuse }
                if !matches!(**diffuse, ModelSpec::Rician { .. }) =>
            {
                let Self::Separable { channel, .. } = Self::of(diffuse, (rx, tx))? else {
                    return Ok(Self::None);
                };
                let specular = crate::model::line_of_sight(line_of_sight, (rx, tx));
                Self::Separable {
                    channel: Box::new(channel.with_line_of_sight(*k, specular.as_ref())?),
                    iid: None,
                }
            }
            _ => Self::None,
        })
    }

    pub fn values(&self, snr: f64, antennas: usize) -> Values {
        let mut values = Values::new();
        let mut add = |key, heading, value| {
            if !matches!(value, Err(Error::Unavailable { .. })) {
                values.push((key, heading, value));
            }
        };
        match self {
            Self::Diagonal(n) => add("exact_mi", "exact", diagonal_ergodic_mi(*n, snr)),
            Self::Separable { channel, .. } => {
                add("exact_mi", "exact", channel.ergodic_mi(snr));
                add("lower_bound", "lower bound", channel.lower_bound(snr));
                add("upper_bound", "upper bound", channel.upper_bound(snr));
                if antennas <= QUICK {
                    add("large_system_mi", "large system", channel.large_system_mi(snr));
                }
            }
            Self::Coupled(coupling) if antennas <= QUICK => {
                add("large_system_mi", "large system", large_system_mi(coupling.as_ref(), snr))
            }
            _ => {}
        }
        values
    }

    /// The channel whose outage is known exactly, if this is one.
    pub fn iid(&self) -> Option<IidRayleigh> {
        if let Self::Separable { iid, .. } = self { *iid } else { None }
    }
}
