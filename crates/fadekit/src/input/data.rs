//! Where a job's arrays come from.

use std::path::{Path, PathBuf};

use fadekit_core_math::{Complex64, MatrixBatch};

/// The measured values of a job. A path or a [`MatrixBatch`] converts to it by itself.
///
/// [`ArrayOptions`](crate::options::ArrayOptions) name the axes, and select from them.
///
/// ```
/// use fadekit::Data;
/// use fadekit::core_math::Complex64;
///
/// // Two paths of equal power, 50 ns apart.
/// let mut taps = vec![Complex64::ZERO; 32];
/// taps[2] = Complex64::I;
/// taps[7] = Complex64::ONE;
/// let mut options = fadekit::options::StatsOptions::default();
/// options.array.axes = Some("delay".into());
/// options.delay_step_ns = Some(10.0);
/// let stats = fadekit::stats(Data::Values { shape: vec![32], values: taps }, &options)?;
/// assert!((stats.result.delays.unwrap().delay_spread_ns - 25.0).abs() < 1e-9);
/// # Ok::<(), fadekit::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Data {
    /// MATLAB, NumPy, HDF5, Touchstone or text files. Several follow each other as samples.
    Files(Vec<PathBuf>),
    /// An array of the shape (matrices, rx, tx), whose axes are by default `sample,rx,tx`.
    Matrices(MatrixBatch),
    /// An array of any shape. It counts as real if no value has an imaginary part.
    Values {
        /// The length of each axis.
        shape: Vec<usize>,
        /// With the last axis running fastest.
        values: Vec<Complex64>,
    },
    /// The built-in synthetic [indoor scene](fadekit_mimo_models::IndoorScene::sparse), with the axes
    /// `sample,freq,rx,tx`.
    IndoorScene {
        /// The seed that the scene is drawn with.
        seed: u64,
    },
}

impl Data {
    /// How messages and reports name it.
    pub(crate) fn source(&self) -> String {
        self.named(|path| path.display().to_string())
    }

    /// Likewise without any folder, for a title.
    pub(crate) fn short_source(&self) -> String {
        self.named(|path| path.file_name().unwrap_or(path.as_os_str()).display().to_string())
    }

    fn named(&self, name: fn(&Path) -> String) -> String {
        match self {
            Self::Files(files) => match &files[..] {
                [] => "no file".into(),
                [only] => name(only),
                [first, others @ ..] => format!("{} and {} more", name(first), others.len()),
            },
            Self::Matrices(_) | Self::Values { .. } => "an array in memory".into(),
            Self::IndoorScene { .. } => {
                "a synthetic indoor scene (30 positions × 193 tones)".into()
            }
        }
    }
}

impl From<PathBuf> for Data {
    fn from(file: PathBuf) -> Self {
        Self::Files(vec![file])
    }
}

impl From<&PathBuf> for Data {
    fn from(file: &PathBuf) -> Self {
        file.clone().into()
    }
}

impl From<&Path> for Data {
    fn from(file: &Path) -> Self {
        file.to_owned().into()
    }
}

impl From<&str> for Data {
    fn from(file: &str) -> Self {
        PathBuf::from(file).into()
    }
}

impl From<String> for Data {
    fn from(file: String) -> Self {
        PathBuf::from(file).into()
    }
}

impl From<&String> for Data {
    fn from(file: &String) -> Self {
        PathBuf::from(file).into()
    }
}

impl From<Vec<PathBuf>> for Data {
    fn from(files: Vec<PathBuf>) -> Self {
        Self::Files(files)
    }
}

/// A copy, since a job scales its matrices.
impl From<&MatrixBatch> for Data {
    fn from(matrices: &MatrixBatch) -> Self {
        Self::Matrices(matrices.clone())
    }
}

impl From<MatrixBatch> for Data {
    fn from(matrices: MatrixBatch) -> Self {
        Self::Matrices(matrices)
    }
}

/// A real or complex array of any order and stride.
#[cfg(feature = "ndarray")]
impl<T, D> From<fadekit_core_math::ndarray::ArrayView<'_, T, D>> for Data
where
    T: Copy + Into<Complex64>,
    D: fadekit_core_math::ndarray::Dimension,
{
    fn from(array: fadekit_core_math::ndarray::ArrayView<'_, T, D>) -> Self {
        let values = array.iter().map(|&value| value.into()).collect();
        Self::Values { shape: array.shape().to_vec(), values }
    }
}
