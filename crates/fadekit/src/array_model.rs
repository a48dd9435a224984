//! The values of `--array-model`.

use fadekit_mimo_models::ArrayModel;

use crate::choice::{Choice, choice};

impl Choice for ArrayModel {
    const ALL: &'static [Self] = &[Self::Narrowband, Self::Wideband, Self::Spherical];

    fn name(self) -> &'static str {
        ArrayModelChoice::from(self).name()
    }

    fn meaning(self) -> &'static str {
        ArrayModelChoice::from(self).meaning()
    }
}

choice! {
    /// An [`ArrayModel`], or the wish that an estimator chooses one.
    pub enum ArrayModelChoice {
        /// The simplest of the others that explains the data
        Auto = "auto",
        /// Plane waves, with one response of the array for all tones
        Narrowband = "narrowband",
        /// Plane waves that reach each element with its own delay
        Wideband = "wideband",
        /// Likewise, with wavefronts that are curved by each path's distances
        Spherical = "spherical",
    }
}

#[expect(clippy::derivable_impls, reason = "`choice!` takes no attributes on its variants")]
impl Default for ArrayModelChoice {
    fn default() -> Self {
        Self::Auto
    }
}

impl ArrayModelChoice {
    /// The model, unless it is left to the data.
    pub fn fixed(self) -> Option<ArrayModel> {
        match self {
            Self::Auto => None,
            Self::Narrowband => Some(ArrayModel::Narrowband),
            Self::Wideband => Some(ArrayModel::Wideband),
            Self::Spherical => Some(ArrayModel::Spherical),
        }
    }
}

impl From<ArrayModel> for ArrayModelChoice {
    fn from(model: ArrayModel) -> Self {
        let same = Self::ALL.iter().find(|choice| choice.fixed() == Some(model));
        *same.expect("the crates are released together, with a choice for each model")
    }
}
