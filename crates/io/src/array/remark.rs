//! What a reader left out of a variable, or assumed of it.

/// What the user of a [`Variable`](super::Variable) should be told. A program matches on the
/// [`kind`](Self::kind) to name its own options.
///
/// ```
/// use fadekit_io::{ArrayFile, RemarkKind};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("sweep.csv");
/// std::fs::write(&path, "Freq(Hz),S21(DB)\n1e9,-40\n2e9,-46\n")?;
/// let file = ArrayFile::open(&path)?;
/// assert_eq!(file.variable(None)?.remarks()[0].kind, RemarkKind::NoPhase);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Remark {
    /// Its kind.
    pub kind: RemarkKind,
    /// What was seen and done, with the counts.
    pub seen: String,
    /// The name of a variable that holds some of what was left out.
    pub alternative: Option<String>,
}

/// The kind of a [`Remark`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RemarkKind {
    /// Records that are cut off or damaged were left out.
    BadRecords,
    /// Packets, cells or sweeps of another shape, sender or band than the commonest were left out.
    MixedRecords,
    /// The frames fill only a part of the captured band, and the other tones were left out.
    NarrowFrames,
    /// The frames are copies of a legacy frame in several sub-bands, which are not in phase.
    DuplicateFrames,
    /// The chip of a Nexmon capture is unknown, or its samples do not look like that chip's.
    DoubtfulChip,
    /// A sweep has magnitudes only.
    NoPhase,
    /// The file does not state a unit, and the usual one was taken.
    AssumedUnit,
    /// A Touchstone file has no option line, so the format's defaults were taken.
    NoOptionLine,
    /// The first column of a matrix looks like times or frequencies, but is read as values.
    CoordinateColumn,
}

impl Remark {
    pub(crate) fn new(kind: RemarkKind, seen: String) -> Self {
        Self { kind, seen, alternative: None }
    }

    pub(crate) fn with_alternative(self, name: String) -> Self {
        Self { alternative: Some(name), ..self }
    }
}
