//! A file of arrays, whatever its format.

use std::path::Path;
use std::sync::Arc;

use super::listing::Listing;
use super::variable::{Role, describe_shape};
use super::{Format, NexmonChip, Variable, gather};
use crate::error::{at, mismatch};
use crate::{ErrorKind, Result};

/// A message lists no more variables than this.
const MOST_LISTED: usize = 20;
const NOT_NUMERIC: &str = "text, pickled, sparse, empty or of another kind";

/// An open file of numeric arrays, in any [`Format`].
///
/// A cell or struct array of equal-sized matrices is one variable, with its own axes last; one of unequal
/// matrices gives those of the commonest shape. Real arrays with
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
    unreadable: Vec<Variable>,
    others: Vec<String>,
    /// The name of the channel, if the format has one.
    channel: Option<String>,
}

impl ArrayFile {
    /// Lists the file's variables, and makes sure that their data are all there. One that is too large,
    /// damaged or of an unsupported layout is set aside as [`unreadable`](Self::unreadable).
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
        let Listing { variables, mut others, channel_first } =
            at(&path, || format.list(&path, chip))?;
        let channel = variables.first().filter(|_| channel_first).map(|first| first.name.clone());
        let (mut variables, unreadable): (Vec<_>, Vec<_>) =
            variables.into_iter().partition(|variable| variable.fault.is_none());
        others.extend(unreadable.iter().map(|variable| variable.name.clone()));
        variables.iter_mut().for_each(|variable| variable.path = path.clone());
        for (whole, places) in gather::pairs(&variables) {
            places.into_iter().for_each(|k| variables[k].role = Role::Half);
            variables.push(whole);
        }
        Ok(Self { path, format, variables, unreadable, others, channel })
    }

    /// The format.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The numeric arrays, in the file's order.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The names of what holds no full numeric array: text, sparse matrices, objects, and what is unreadable.
    pub fn other_names(&self) -> &[String] {
        &self.others
    }

    /// The name of each variable that cannot be read, and the reason. Asking for it gives that error.
    pub fn unreadable(&self) -> impl Iterator<Item = (&str, ErrorKind)> {
        let faults =
            self.unreadable.iter().map(|each| Some((each.name(), each.fault.as_ref()?.error())));
        faults.flatten()
    }

    /// The variable with the channel, in a format that is made for one, such as Touchstone.
    pub fn channel(&self) -> Option<&Variable> {
        self.named(self.channel.as_deref()?)
    }

    /// The variable called `name`, as `a.b` or `/a/b`. Without a name: the [`channel`](Self::channel), the
    /// only one, or else the only one that is neither a scalar nor a vector, or the only complex one of those.
    pub fn variable(&self, name: Option<&str>) -> Result<&Variable> {
        let name = name.or(self.channel.as_deref());
        let dotted = name.map(|name| name.trim_start_matches('/').replace('/', "."));
        let found = match name.zip(dotted.as_deref()) {
            Some((name, dotted)) => self.named(name).or_else(|| self.named(dotted)),
            None => self.evident(),
        };
        at(&self.path, || match (found, self.fault_of(dotted.as_deref())) {
            (Some(variable), _) => Ok(variable),
            (None, Some(error)) => Err(error),
            (None, None) => mismatch(self.why_not_found(name)),
        })
    }

    /// That of the unreadable variable that is or contains `name`. Without a name, that of the first,
    /// if nothing else can be read.
    fn fault_of(&self, name: Option<&str>) -> Option<ErrorKind> {
        let is_meant = |own: &str| match name.map(|name| name.strip_prefix(own)) {
            Some(rest) => {
                rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '{', '(']))
            }
            None => self.variables.is_empty(),
        };
        self.unreadable().find(|(own, _)| is_meant(own)).map(|(_, error)| error)
    }

    fn named(&self, name: &str) -> Option<&Variable> {
        self.variables.iter().find(|variable| variable.name == name)
    }

    fn evident(&self) -> Option<&Variable> {
        let likeliest = self
            .likeliest([Role::Whole, Role::Commonest])
            .or_else(|| self.likeliest([Role::Whole, Role::Element]))?;
        // The channel may be what cannot be read, and then a list of tones must not take its place.
        let is_plain = likeliest.is_complex() && long_axes(likeliest) >= 2;
        (self.unreadable.is_empty() || is_plain).then_some(likeliest)
    }

    /// The first variable with one of these `roles` to be left alone as ever more is asked of them.
    fn likeliest(&self, roles: [Role; 2]) -> Option<&Variable> {
        let with_axes = |least: usize| {
            let candidates = self.variables.iter().filter(move |each| roles.contains(&each.role));
            candidates.filter(move |variable| long_axes(variable) >= least)
        };
        only(with_axes(0))
            .or_else(|| only(with_axes(1)))
            .or_else(|| only(with_axes(2)))
            .or_else(|| only(with_axes(2).filter(|variable| variable.is_complex())))
    }

    fn why_not_found(&self, name: Option<&str>) -> String {
        if self.variables.is_empty() {
            return match self.others.first() {
                None => "it holds no numeric array".into(),
                Some(other) => format!("it holds no numeric array; '{other}' is {NOT_NUMERIC}"),
            };
        }
        let describe = |variable: &Variable| {
            format!("{} ({})", variable.name, describe_shape(&variable.shape))
        };
        let list = Vec::from_iter(self.variables.iter().take(MOST_LISTED).map(describe)).join(", ");
        let more = if self.variables.len() > MOST_LISTED { ", …" } else { "" };
        match (name, self.unreadable().next()) {
            (Some(name), _) if self.others.iter().any(|other| other == name) => format!(
                "it has no numeric variable '{name}', which is {NOT_NUMERIC}, but has: {list}{more}"
            ),
            (Some(name), _) => {
                format!("it has no numeric variable '{name}', but has: {list}{more}")
            }
            (None, Some((other, error))) => {
                format!("'{other}' cannot be read: {error}; or name one of: {list}{more}")
            }
            (None, None) => format!("it holds several arrays; name one of: {list}{more}"),
        }
    }
}

fn long_axes(variable: &Variable) -> usize {
    variable.shape.iter().filter(|&&length| length > 1).count()
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    let first = items.next()?;
    items.next().is_none().then_some(first)
}
