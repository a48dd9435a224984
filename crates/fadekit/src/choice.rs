//! Options that take one of a few names.

/// An option that takes one of a few names, which are the same in flags, files and JSON.
///
/// ```
/// use fadekit::options::{Choice, Spectrum};
///
/// assert!(Spectrum::ALL.iter().any(|spectrum| spectrum.name() == "jakes"));
/// ```
pub trait Choice: Copy + Send + Sync + 'static {
    /// Every value.
    const ALL: &'static [Self];

    /// Its name.
    fn name(self) -> &'static str;

    /// A line on what it means.
    fn meaning(self) -> &'static str;
}

/// Defines an enum that is a [`Choice`]. Each variant has one line of documentation, its meaning.
macro_rules! choice {
    (
        $(#[$attribute:meta])*
        pub enum $choice:ident {
            $(#[doc = $meaning:literal] $variant:ident = $name:literal,)+
        }
    ) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize, serde::Serialize)]
        #[non_exhaustive]
        pub enum $choice {
            $(#[doc = $meaning] #[serde(rename = $name)] $variant,)+
        }

        impl $crate::choice::Choice for $choice {
            const ALL: &'static [Self] = &[$(Self::$variant),+];

            fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }

            fn meaning(self) -> &'static str {
                match self {
                    $(Self::$variant => $meaning.trim(),)+
                }
            }
        }
    };
}

pub(crate) use choice;
