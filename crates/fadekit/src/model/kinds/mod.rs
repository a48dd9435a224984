//! The kinds of model, one to a file. Their keys are a stored format: see `docs/stored-files.md`.

mod cdl;
pub mod clusters;
mod correlation_level;
pub mod delay_line;
mod diagonal;
#[cfg(test)]
mod example;
mod full;
mod iid;
mod independent;
mod keys;
mod kronecker;
mod max_entropy;
pub mod paths;
mod pinhole;
pub mod rician;
mod saleh_valenzuela;
mod single_bounce;
mod tgn;
mod virtual_channel;
mod weichselberger;
mod zwick;

use fadekit_estimation::mimo::Ensemble;

use super::kind::{Fit, Kind};
use crate::error::Result;

/// Every kind, in the order of `--help` and of the colours in the report of `validate`.
pub const REGISTRY: &[Kind] = &[
    iid::KIND,
    independent::KIND,
    kronecker::KIND,
    weichselberger::KIND,
    virtual_channel::KIND,
    full::KIND,
    diagonal::KIND,
    rician::KIND,
    pinhole::KIND,
    correlation_level::KIND,
    paths::KIND,
    max_entropy::KIND,
    saleh_valenzuela::KIND,
    zwick::KIND,
    single_bounce::KIND,
    clusters::KIND,
    tgn::KIND,
    cdl::KIND,
    delay_line::KIND,
    #[cfg(test)]
    example::KIND,
];

/// The names of the kinds that can be fitted.
pub fn fitted_kinds() -> impl Iterator<Item = &'static str> {
    REGISTRY.iter().filter(|kind| kind.fit.is_some()).map(|kind| kind.name)
}

/// Fits those of them that have these `names`.
pub fn fit_kinds(ensemble: &Ensemble, names: &[&str]) -> Result<Vec<Fit>> {
    let named = REGISTRY.iter().filter(|kind| names.contains(&kind.name));
    named.filter_map(|kind| kind.fit).map(|fit| fit(ensemble)).collect()
}
