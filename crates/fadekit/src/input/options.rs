//! The options that say how to read an array.

use std::path::PathBuf;

use fadekit_io::{Axis, NexmonChip};
use serde::{Deserialize, Serialize};

use crate::choice::choice;
use crate::error::{Result, usage};

choice! {
    /// The Broadcom chip that made a Nexmon capture.
    pub enum Chip {
        /// Nexus 5
        Bcm4339 = "4339",
        /// Raspberry Pi 3B+ and 4
        Bcm43455c0 = "43455c0",
        /// Nexus 6P
        Bcm4358 = "4358",
        /// Asus RT-AC86U
        Bcm4366c0 = "4366c0",
    }
}

impl Chip {
    pub(super) fn stored(self) -> NexmonChip {
        match self {
            Self::Bcm4339 => NexmonChip::Bcm4339,
            Self::Bcm43455c0 => NexmonChip::Bcm43455c0,
            Self::Bcm4358 => NexmonChip::Bcm4358,
            Self::Bcm4366c0 => NexmonChip::Bcm4366c0,
        }
    }
}

/// Which array to read, what its axes mean, and which indices to keep.
///
/// ```
/// let mut options = fadekit::options::ValidateOptions::default();
/// options.array.var = Some("H".into());
/// options.array.axes = Some("rx,tx,freq,time".into());
/// options.array.select = vec!["freq=6:127,130:251".into()];
/// ```
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ArrayOptions {
    /// The variable to read; `a.b` for a field of a struct or a member of a group.
    pub var: Option<String>,
    /// The variable with the imaginary parts, if they are kept apart.
    pub imag_var: Option<String>,
    /// The file with the imaginary parts, for each file.
    pub imag_file: Vec<PathBuf>,
    /// Reshape the values first. One length may be −1, for what remains.
    pub shape: Option<Vec<i64>>,
    /// The axes in the order that the file's own program shows them, with commas between: from
    /// `sample`, `time`, `freq`, `delay`, `rx`, `tx`, and `part` for real and imaginary. By default
    /// they are those that the file names, or are guessed where the shape makes them evident, with a notice.
    pub axes: Option<String>,
    /// Indices to keep, as `freq=6:127,130:251`: half-open ranges from 0, one entry for each axis.
    pub select: Vec<String>,
    /// The ports of a network analyser that receive, from 1; by default port 2 of two.
    pub rx_ports: Vec<u16>,
    /// The ports that transmit; by default port 1 of two.
    pub tx_ports: Vec<u16>,
    /// The chip of a Nexmon capture; by default the one that the file names.
    pub chip: Option<Chip>,
}

impl ArrayOptions {
    pub(crate) fn any_given(&self) -> bool {
        *self != Self::default()
    }

    /// Whether some indices of this `axis` are selected.
    pub(crate) fn selects(&self, axis: Axis) -> bool {
        let names = self.select.iter().filter_map(|selection| selection.split('=').next());
        names.filter_map(|name| name.parse().ok()).any(|named: Axis| named == axis)
    }

    /// The shape, with `None` for what remains.
    pub(super) fn lengths(&self) -> Result<Option<Vec<Option<usize>>>> {
        let length = |&length: &i64| match usize::try_from(length) {
            Ok(length) => Ok(Some(length)),
            Err(_) if length == -1 => Ok(None),
            Err(_) => Err(usage(format!("--shape has {length}; give lengths such as -1,4,2"))),
        };
        self.shape.as_ref().map(|shape| shape.iter().map(length).collect()).transpose()
    }
}
