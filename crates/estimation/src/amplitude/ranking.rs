//! Every law against one record.

use fadekit_core_math::{Error, Result, parallel};
use fadekit_propagation::amplitude::*;

use super::{Reading, Record};
use crate::{Bootstrap, Fit, Fitted, Goodness, Interval};

/// A family of amplitude laws, for choosing at run time. Each is the type of that name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub enum Law {
    /// `rayleigh`, with `omega`, the mean power.
    Rayleigh,
    /// `rice`, with `k` and `omega`.
    Rice,
    /// `nakagami`, with `m` and `omega`.
    Nakagami,
    /// `hoyt`, with `q` and `omega`.
    Hoyt,
    /// `weibull`, with `shape` and `omega`.
    Weibull,
    /// `lognormal`, with `median_db` and `sigma_db`.
    LogNormal,
    /// `suzuki`, with `median_db` and `sigma_db`.
    Suzuki,
    /// `twdp`, with `k`, `delta` and `omega`.
    Twdp,
    /// `double_rayleigh`, with `omega`.
    DoubleRayleigh,
    /// `n_rayleigh`, with `n` and `omega`.
    NRayleigh,
    /// `leaky_keyhole`, with `w1` and `w2`.
    LeakyKeyhole,
    /// `multiple_scattering` of second order, with `w0`, `w1` and `w2`.
    MultipleScattering,
}

type Parameters = Vec<(&'static str, f64)>;

/// One law fitted to a record.
#[non_exhaustive]
pub struct LawFit {
    /// The family.
    pub law: Law,
    /// The fitted member of it.
    pub model: Box<dyn Amplitude>,
    /// Its parameters, under the names that [`Law`] lists.
    pub parameters: Vec<(&'static str, f64)>,
    /// Its likelihood.
    pub goodness: Goodness,
}

fadekit_core_math::opaque_debug!(LawFit);

impl Law {
    /// Every family.
    pub const ALL: &[Self] = &[
        Self::Rayleigh,
        Self::Rice,
        Self::Nakagami,
        Self::Hoyt,
        Self::Weibull,
        Self::LogNormal,
        Self::Suzuki,
        Self::Twdp,
        Self::DoubleRayleigh,
        Self::NRayleigh,
        Self::LeakyKeyhole,
        Self::MultipleScattering,
    ];

    /// The name that the program uses.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rayleigh => "rayleigh",
            Self::Rice => "rice",
            Self::Nakagami => "nakagami",
            Self::Hoyt => "hoyt",
            Self::Weibull => "weibull",
            Self::LogNormal => "lognormal",
            Self::Suzuki => "suzuki",
            Self::Twdp => "twdp",
            Self::DoubleRayleigh => "double_rayleigh",
            Self::NRayleigh => "n_rayleigh",
            Self::LeakyKeyhole => "leaky_keyhole",
            Self::MultipleScattering => "multiple_scattering",
        }
    }

    /// The maximum-likelihood [`Fit`] of this family.
    pub fn fit(self, record: &Record) -> Result<LawFit> {
        match self {
            Self::Rayleigh => self.boxed(record, |_: &Rayleigh, omega| vec![omega]),
            Self::Rice => {
                self.boxed(record, |law: &Rice, omega| vec![("k", law.k_factor()), omega])
            }
            Self::Nakagami => {
                self.boxed(record, |law: &Nakagami, omega| vec![("m", law.m()), omega])
            }
            Self::Hoyt => self.boxed(record, |law: &Hoyt, omega| vec![("q", law.q()), omega]),
            Self::Weibull => {
                self.boxed(record, |law: &Weibull, omega| vec![("shape", law.shape()), omega])
            }
            Self::LogNormal => self.boxed(record, |law: &LogNormal, _| {
                vec![("median_db", law.median_db()), ("sigma_db", law.sigma_db())]
            }),
            Self::Suzuki => self.boxed(record, |law: &Suzuki, _| {
                vec![("median_db", law.median_db()), ("sigma_db", law.sigma_db())]
            }),
            Self::Twdp => self.boxed(record, |law: &Twdp, omega| {
                vec![("k", law.k_factor()), ("delta", law.delta()), omega]
            }),
            Self::DoubleRayleigh => self.boxed(record, |_: &DoubleRayleigh, omega| vec![omega]),
            Self::NRayleigh => {
                self.boxed(record, |law: &NRayleigh, omega| vec![("n", law.n() as f64), omega])
            }
            Self::LeakyKeyhole => self.boxed(record, |law: &LeakyKeyhole, _| {
                let (w1, w2) = law.weights();
                vec![("w1", w1), ("w2", w2)]
            }),
            Self::MultipleScattering => self.boxed(record, |law: &MultipleScattering, _| {
                ["w0", "w1", "w2"].into_iter().zip(law.weights().iter().copied()).collect()
            }),
        }
    }

    /// Bootstrap intervals of the parameters, in the order of [`LawFit::parameters`]. They take the
    /// amplitudes as independent and exact; [`block_intervals`](Self::block_intervals) does neither.
    pub fn intervals(self, record: &Record, bootstrap: &Bootstrap) -> Result<Vec<Interval>> {
        let parameters = |resample: &[f64]| {
            let fit = self.fit(&Record::new(resample)?)?;
            Ok(fit.parameters.iter().map(|&(_, value)| value).collect())
        };
        bootstrap.intervals(&Vec::from_iter(record.sorted()), parameters)
    }

    /// Likewise from `blocks` of readings, which are resampled whole. Correlated readings need blocks
    /// several times as long as their [redundancy](super::Dependence), and independent ones a block each.
    pub fn block_intervals(
        self,
        blocks: &[&[Reading]],
        bootstrap: &Bootstrap,
    ) -> Result<Vec<Interval>> {
        bootstrap.intervals(blocks, |resample| {
            let fit =
                self.fit(&Record::from_readings(resample.iter().copied().flatten().copied())?)?;
            Ok(fit.parameters.iter().map(|&(_, value)| value).collect())
        })
    }

    /// The fit of the law `L`. `describe` lists its parameters, given the named mean power.
    fn boxed<L: Amplitude + Fit<Record> + 'static>(
        self,
        record: &Record,
        describe: fn(&L, (&'static str, f64)) -> Parameters,
    ) -> Result<LawFit> {
        let Fitted { model, goodness } = L::fit(record)?;
        Ok(LawFit {
            law: self,
            parameters: describe(&model, ("omega", model.mean_power()?)),
            model: Box::new(model),
            goodness,
        })
    }
}

/// The result of [`rank_laws`].
#[non_exhaustive]
pub struct Ranking {
    /// The fits, best first by AIC, each with its [Kolmogorov–Smirnov distance](Record::ks_distance).
    pub fits: Vec<(LawFit, f64)>,
    /// The families that could not be fitted, and why.
    pub failures: Vec<(Law, Error)>,
}

fadekit_core_math::opaque_debug!(Ranking);

/// Fits each of `laws` to `record`, in parallel, and ranks them.
///
/// ```
/// use fadekit_estimation::amplitude::{Law, Record, rank_laws};
///
/// let mut stream = fadekit_core_math::Stream::new(0, 0);
/// let keyhole: Vec<f64> = (0..2000).map(|_| (stream.complex_normal() * stream.complex_normal()).norm()).collect();
/// let ranking = rank_laws(&Record::new(&keyhole)?, &[Law::Rayleigh, Law::DoubleRayleigh]);
/// assert_eq!(ranking.fits[0].0.law, Law::DoubleRayleigh);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
pub fn rank_laws(record: &Record, laws: &[Law]) -> Ranking {
    let fit = |k: usize| -> Result<(LawFit, f64)> {
        let fit = laws[k].fit(record)?;
        let distance = record.ks_distance(&*fit.model)?;
        Ok((fit, distance))
    };
    let mut ranking = Ranking { fits: Vec::new(), failures: Vec::new() };
    for (&law, result) in laws.iter().zip(parallel::map(laws.len(), fit)) {
        match result {
            Ok(fit) => ranking.fits.push(fit),
            Err(error) => ranking.failures.push((law, error)),
        }
    }
    let criterion = |(fit, _): &(LawFit, f64)| fit.goodness.aic().unwrap_or(f64::INFINITY);
    ranking.fits.sort_by(|a, b| criterion(a).total_cmp(&criterion(b)));
    ranking
}
