//! What the checks of a drive test look at.

use fadekit_estimation::large_scale::SlopeFit;

use super::FitPathLossOptions;
use super::drive_test::Readings;
use super::result::PathLossFit;
use crate::input::UserTable;

/// A fit, with all that it was made from.
pub struct Fitted<'a> {
    pub table: &'a UserTable,
    pub options: &'a FitPathLossOptions,
    pub readings: &'a Readings,
    pub slopes: &'a SlopeFit,
    pub result: &'a PathLossFit,
}
