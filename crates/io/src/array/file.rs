//! A file of arrays, whatever its format.

use std::path::Path;
use std::sync::Arc;

use super::formats::Listing;
use super::variable::describe_shape;
use super::{Format, NexmonChip, Variable, gather};
use crate::Result;
use crate::error::{at, mismatch};

/// A message lists no more variables than this.
const MOST_LISTED: usize = 20;

/// An open file of numeric arrays, in any [`Format`].
///
/// A cell or struct array of equal-sized matrices is one variable, with its own axes last. Real arrays with
/// names such as `H_re` and `H_im` also give the complex one, `H`. A Touchstone file has `S`, whose axes are the
/// frequency, the port that receives and the port that is driven, and `frequency_hz`. A Wi-Fi capture
/// has `H`, with the axes (time, freq, rx, tx) and only the valid tones, and other variables that describe themselves.
///
/// The [crate's front page](crate) has an example.
#[derive(Debug)]
pub struct ArrayFile {
    path: Arc<Path>,
    format: Format,
    variables: Vec<Variable>,
    /// Whether each is a part of another.
    parts: Vec<bool>,
    others: Vec<String>,
    channel_first: bool,
}

impl ArrayFile {
    /// Lists the file's variables, and makes sure that their data are all there.
    pub fn open(path: &Path) -> Result<Self> {
        Self::list(path, Format::of(path)?, None)
    }

    /// Likewise for a Nexmon capture by this `chip`, whichever its datagrams name.
    ///
    /// ```no_run
    /// use fadekit_io::{ArrayFile, NexmonChip};
    ///
    /// let capture = ArrayFile::open_nexmon("walk.pcap".as_ref(), NexmonChip::Bcm4358)?;
    /// println!("{:?}", capture.variable(None)?.shape());
    /// # Ok::<(), fadekit_io::Error>(())
    /// ```
    pub fn open_nexmon(path: &Path, chip: NexmonChip) -> Result<Self> {
        match Format::of(path)? {
            Format::Nexmon => Self::list(path, Format::Nexmon, Some(chip)),
            other => at(path, || {
                mismatch(format!("a chip is named for Nexmon captures, but the format is {other}"))
            }),
        }
    }

    fn list(path: &Path, format: Format, chip: Option<NexmonChip>) -> Result<Self> {
        let path = Arc::<Path>::from(path);
        let Listing { mut variables, others, channel_first } =
            at(&path, || format.list(&path, chip))?;
        variables.iter_mut().for_each(|variable| variable.path = path.clone());
        let mut parts = vec![false; variables.len()];
        for (whole, places) in gather::pairs(&variables) {
            places.into_iter().for_each(|k| parts[k] = true);
            variables.push(whole);
            parts.push(false);
        }
        Ok(Self { path, format, variables, parts, others, channel_first })
    }

    /// The format.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The numeric arrays, in the file's order.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The names of what holds no full numeric array: text, sparse matrices, objects.
    pub fn other_names(&self) -> &[String] {
        &self.others
    }

    /// The variable with the channel, in a format that is made for one, such as Touchstone.
    pub fn channel(&self) -> Option<&Variable> {
        self.variables.first().filter(|_| self.channel_first)
    }

    /// The variable called `name`, as `a.b` or `/a/b`. Without a name: the [`channel`](Self::channel), the
    /// only one, or else the only one that is neither a scalar nor a vector, or the only complex one of those.
    pub fn variable(&self, name: Option<&str>) -> Result<&Variable> {
        let found = match name {
            Some(name) => self
                .named(name)
                .or_else(|| self.named(&name.trim_start_matches('/').replace('/', "."))),
            None => self.channel().or_else(|| self.evident()),
        };
        at(&self.path, || match found {
            Some(variable) => Ok(variable),
            None => mismatch(self.why_not_found(name)),
        })
    }

    fn named(&self, name: &str) -> Option<&Variable> {
        self.variables.iter().find(|variable| variable.name == name)
    }

    /// The first variable to be left alone as ever more is asked of them. Parts of others do not count.
    fn evident(&self) -> Option<&Variable> {
        let wholes = || {
            let marked = self.variables.iter().zip(&self.parts);
            marked.filter_map(|(variable, &is_part)| (!is_part).then_some(variable))
        };
        let with_axes = |least: usize| {
            wholes().filter(move |variable| {
                variable.shape.iter().filter(|&&length| length > 1).count() >= least
            })
        };
        only(wholes())
            .or_else(|| only(with_axes(1)))
            .or_else(|| only(with_axes(2)))
            .or_else(|| only(with_axes(2).filter(|variable| variable.is_complex())))
    }

    fn why_not_found(&self, name: Option<&str>) -> String {
        if self.variables.is_empty() {
            return match self.others.first() {
                None => "it holds no numeric array".into(),
                Some(other) => format!(
                    "it holds no numeric array; '{other}' is text, pickled, sparse, empty or of another kind"
                ),
            };
        }
        let describe = |variable: &Variable| {
            format!("{} ({})", variable.name, describe_shape(&variable.shape))
        };
        let list = Vec::from_iter(self.variables.iter().take(MOST_LISTED).map(describe)).join(", ");
        let more = if self.variables.len() > MOST_LISTED { ", …" } else { "" };
        match name {
            Some(name) => format!("it has no numeric variable '{name}', but has: {list}{more}"),
            None => format!("it holds several arrays; name one of: {list}{more}"),
        }
    }
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    let first = items.next()?;
    items.next().is_none().then_some(first)
}
