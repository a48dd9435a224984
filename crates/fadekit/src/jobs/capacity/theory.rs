//! The closed forms that apply to a model.

use fadekit_core_math::{self as core_math, Complex64, Mat, db_to_power};
use fadekit_info_theory::{IidRayleigh, SeparableChannel, diagonal_ergodic_mi, large_system_mi};

use super::result::CapacityPoint;
use crate::error::Result;
use crate::job::Job;
use crate::model::Structure;
use crate::notice::NoticeCode;

// Beyond so many antennas, each of these would take longer than the simulation beside it.
const MOST_FOR_ANY_FORM: usize = 1024;
const MOST_FOR_LARGE_SYSTEM: usize = 256;
/// At the smaller end.
const MOST_FOR_EXACT_OUTAGE: usize = 64;

/// From this K factor on the channel hardly fades, and the simulation is exact enough.
const STEADY_K_FACTOR: f64 = 1e9;

pub enum Theory {
    None,
    Separable {
        channel: Box<SeparableChannel>,
        iid: Option<IidRayleigh>,
    },
    /// The powers of independent modes, with a mean of 1.
    Coupled(Mat<f64>),
    /// With so many antennas at each end.
    Diagonal(usize),
}

impl Theory {
    pub fn of(structure: &Structure, (rx, tx): (usize, usize)) -> Result<Self> {
        Ok(match structure {
            Structure::Diagonal => Self::Diagonal(rx),
            _ if rx.max(tx) > MOST_FOR_ANY_FORM => Self::None,
            Structure::Iid => Self::separable(&Mat::identity(rx, rx), &Mat::identity(tx, tx))?,
            Structure::Separable { rx, tx } => Self::separable(rx, tx)?,
            Structure::Coupled(powers) => Self::Coupled(powers * ((rx * tx) as f64 / powers.sum())),
            Structure::Rician { k_factor: 0.0, diffuse, .. } => Self::of(diffuse, (rx, tx))?,
            Structure::Rician { k_factor, line_of_sight, diffuse } => {
                let is_rayleigh = !matches!(**diffuse, Structure::Rician { .. });
                match Self::of(diffuse, (rx, tx))? {
                    Self::Separable { channel, .. }
                        if is_rayleigh && *k_factor < STEADY_K_FACTOR =>
                    {
                        let channel =
                            channel.with_line_of_sight(*k_factor, line_of_sight.as_ref())?;
                        Self::Separable { channel: Box::new(channel), iid: None }
                    }
                    _ => Self::None,
                }
            }
            Structure::Unknown => Self::None,
        })
    }

    fn separable(rx: &Mat<Complex64>, tx: &Mat<Complex64>) -> Result<Self> {
        let is_white =
            |end: &Mat<Complex64>| *end == Mat::<Complex64>::identity(end.nrows(), end.nrows());
        let is_small = rx.nrows().min(tx.nrows()) <= MOST_FOR_EXACT_OUTAGE;
        let iid = (is_small && is_white(rx) && is_white(tx))
            .then(|| IidRayleigh::new(rx.nrows(), tx.nrows()))
            .transpose()?;
        let channel = Box::new(SeparableChannel::new(rx.as_ref(), tx.as_ref())?);
        Ok(Self::Separable { channel, iid })
    }

    /// The channel whose outage is known exactly, if this is one.
    pub fn iid(&self) -> Option<IidRayleigh> {
        if let Self::Separable { iid, .. } = self { *iid } else { None }
    }

    /// Adds what is known to the `point` of a channel with so many `antennas` at its larger end.
    pub fn fill(&self, point: &mut CapacityPoint, antennas: usize, job: &mut Job) {
        let snr_db = point.snr_db;
        let snr = db_to_power(snr_db);
        // That a form does not exist is no news, but one that fails is.
        let mut known = |value: core_math::Result<f64>| match value {
            Ok(value) => Some(value),
            Err(core_math::Error::Unavailable { .. }) => None,
            Err(error) => {
                job.notice(NoticeCode::FigureLeftOut, format!("at {snr_db} dB, {error}"));
                None
            }
        };
        let is_quick = antennas <= MOST_FOR_LARGE_SYSTEM;
        match self {
            Self::Diagonal(n) => point.exact_mi = known(diagonal_ergodic_mi(*n, snr)),
            Self::Separable { channel, .. } => {
                point.exact_mi = known(channel.ergodic_mi(snr));
                point.lower_bound = known(channel.lower_bound(snr));
                point.upper_bound = known(channel.upper_bound(snr));
                if is_quick {
                    point.large_system_mi = known(channel.large_system_mi(snr));
                }
            }
            Self::Coupled(powers) if is_quick => {
                point.large_system_mi = known(large_system_mi(powers.as_ref(), snr));
            }
            Self::Coupled(_) | Self::None => {}
        }
        if let Some(iid) = self.iid() {
            for outage in &mut point.outage {
                outage.exact_mi = known(iid.outage_rate(snr, outage.probability));
            }
        }
    }
}
