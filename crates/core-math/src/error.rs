//! The error type that the mathematical crates share.

/// A result whose error is [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Why a computation was refused. Each variant carries the offending value.
///
/// ```
/// let error = fadekit_core_math::special::ln_gamma(-2.0).unwrap_err();
/// assert_eq!(error.to_string(), "the argument of ln Γ is -2, but must be positive and finite");
/// ```
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A table of samples is incomplete or ambiguous.
    #[error("{name} {fault}")]
    Table {
        /// The table.
        name: &'static str,
        /// What is wrong, and where.
        fault: String,
    },
    /// A number lies outside its valid range, or is NaN.
    #[error("{name} is {}, but must be {expected}", short(*value))]
    Parameter {
        /// The quantity.
        name: &'static str,
        /// The value given.
        value: f64,
        /// The valid range.
        expected: String,
    },
    /// An empirical model was asked about conditions that it was not made for.
    #[error("{model} holds for {name} from {} to {}, not {}; it must be told to extrapolate", short(*low), short(*high), short(*value))]
    OutsideValidity {
        /// The model.
        model: &'static str,
        /// The quantity, with its unit.
        name: &'static str,
        /// The value given.
        value: f64,
        /// The lower end of the model's range.
        low: f64,
        /// The upper end.
        high: f64,
    },
    /// A matrix has the wrong shape.
    #[error("{name} is {}×{}, but must be {}×{}", found.0, found.1, expected.0, expected.1)]
    Shape {
        /// The matrix.
        name: &'static str,
        /// Its rows and columns.
        found: (usize, usize),
        /// The rows and columns needed.
        expected: (usize, usize),
    },
    /// A matrix differs from its conjugate transpose.
    #[error(
        "{name} is not Hermitian: entry ({row}, {column}) is not the conjugate of entry ({column}, {row})"
    )]
    NotHermitian {
        /// The matrix.
        name: &'static str,
        /// Row of the first such entry, from 0.
        row: usize,
        /// Its column.
        column: usize,
    },
    /// A correlation matrix has a negative eigenvalue.
    #[error(
        "{name} is indefinite: it has the eigenvalue {eigenvalue:.3e}, but must be positive semidefinite"
    )]
    Indefinite {
        /// The matrix.
        name: &'static str,
        /// Its smallest eigenvalue.
        eigenvalue: f64,
    },
    /// A matrix that must be inverted is singular to working precision.
    #[error("{name} is singular")]
    Singular {
        /// The matrix.
        name: &'static str,
    },
    /// The columns of a basis are not orthonormal.
    #[error("{name} is not unitary: UᴴU differs from the identity by {deviation:.1e}")]
    NotUnitary {
        /// The matrix.
        name: &'static str,
        /// The largest modulus of an entry of UᴴU − I.
        deviation: f64,
    },
    /// Something that must be normalised is zero throughout.
    #[error("{name} is all zeros: there is no power to normalise")]
    AllZero {
        /// The data.
        name: &'static str,
    },
    /// There are too few items for the computation.
    #[error("too few {name}: {found}, but at least {needed} are needed")]
    TooFew {
        /// What was counted.
        name: &'static str,
        /// How many there are.
        found: usize,
        /// How many are needed.
        needed: usize,
    },
    /// A size is beyond a stated limit.
    #[error("{name} is {found}, above the limit of {limit}")]
    TooLarge {
        /// What was counted.
        name: &'static str,
        /// The size asked for.
        found: u64,
        /// The limit.
        limit: u64,
    },
    /// The memory for a result could not be had.
    #[error("not enough memory for {bytes} bytes")]
    OutOfMemory {
        /// The size asked for.
        bytes: u128,
    },
    /// A result could not be had to the promised accuracy.
    #[error(
        "{name} cannot be computed accurately here: its relative error may be {relative_error:.1e}"
    )]
    Inaccurate {
        /// The quantity.
        name: &'static str,
        /// The estimated relative error.
        relative_error: f64,
    },
    /// No closed form is known, or implemented, for this case.
    #[error("{name} is available only for {cases}")]
    Unavailable {
        /// The quantity.
        name: &'static str,
        /// The cases that are covered.
        cases: &'static str,
    },
    /// A result is too large for a double.
    #[error("{name} overflows a double")]
    Overflow {
        /// The quantity.
        name: &'static str,
    },
    /// No density has the moments that were asked for.
    #[error("{name} are infeasible: {reason}")]
    Infeasible {
        /// The moments.
        name: &'static str,
        /// What stands against them.
        reason: &'static str,
    },
    /// An iteration stopped without reaching its tolerance.
    #[error("{name} did not converge")]
    NoConvergence {
        /// The iteration.
        name: &'static str,
    },
}

/// Plain digits for everyday magnitudes, an exponent otherwise.
pub(crate) fn short(value: f64) -> String {
    if value == 0.0 || (1e-4..1e9).contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}
