//! What the heading of a column says, in the spelling of any maker.
//!
//! | Maker | Frequency | Traces |
//! | --- | --- | --- |
//! | Keysight | `Freq(Hz)` | `S21(DB)`, `S21(DEG)`, `S21(REAL)`, `S21 Log Mag(dB)`, `S21 Phase(°)` |
//! | Rohde & Schwarz | `freq[Hz]` | `re:Trc1_S21`, `im:Trc1_S21`, `db:Trc1_S21`, `ang:Trc1_S21` |
//! | Anritsu | `FREQ1.GHZ` | `LOGMAG1`, `PHASE1.DEG`, `REAL1`, `IMAG1`, by the number of the trace |
//! | Copper Mountain | `! Stimulus(Hz)` | `S21(dB)`, `S21(Real)`, `S21(Imag)` |

use crate::array::PortPair;
use crate::array::units::hertz_in;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Heading {
    /// With the hertz in its unit, if it has one.
    Frequency(Option<f64>),
    /// The number of the point.
    Index,
    Trace {
        name: TraceName,
        quantity: Quantity,
    },
    /// Of an S parameter, but no part of its value: a group delay or a standing-wave ratio.
    Derived(PortPair),
    Unknown,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum TraceName {
    Parameter(PortPair),
    /// Anritsu's, from 1.
    Number(usize),
    /// Any other words, perhaps none.
    Words(String),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Quantity {
    Real,
    Imaginary,
    Db,
    Magnitude,
    Degrees,
    Radians,
    /// A phase without a unit.
    Phase,
}

/// The words for each quantity. Where a heading has several, as `Log Mag(dB)` does, the first here counts.
const QUANTITIES: [(Quantity, &[&str]); 7] = [
    (Quantity::Real, &["re", "real"]),
    (Quantity::Imaginary, &["im", "imag", "imaginary"]),
    (Quantity::Db, &["db", "log", "logmag"]),
    (Quantity::Radians, &["rad", "radians"]),
    (Quantity::Degrees, &["deg", "degree", "degrees", "°", "ang"]),
    (Quantity::Phase, &["phase", "angle", "arg", "unwrapped"]),
    (Quantity::Magnitude, &["mag", "magnitude", "lin", "linear", "linmag", "abs", "amplitude"]),
];

/// Keysight's unit of plain numbers, and a word that adds nothing.
const IDLE_WORDS: [&str; 2] = ["u", "part"];

fn words(heading: &str) -> Vec<String> {
    let spaced = heading.to_lowercase().replace('°', " ° ");
    let words = spaced.split(|c: char| !c.is_alphanumeric() && c != '°');
    words.filter(|word| !word.is_empty()).map(String::from).collect()
}

/// A word without the digits at its end, and their number.
fn stem(word: &str) -> (&str, Option<usize>) {
    let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
    (stem, word[stem.len()..].parse().ok())
}

/// The S parameters that a `text` names, as `S21`, `S0201`, `S2_1` or `S(2,1)`.
pub(super) fn parameters(text: &str) -> Vec<PortPair> {
    let words = words(text);
    let is_digits =
        |word: &&str| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
    let digits_at = |k: usize| words.get(k).map(String::as_str).filter(is_digits);
    let parameter = |k: usize| {
        let digits = words[k].strip_prefix('s')?;
        let (rx, tx) = match (digits.len(), digits_at(k + 1)) {
            (0, Some(rx)) => (rx, digits_at(k + 2)?),
            (1 | 2, Some(tx)) => (digits, tx),
            (length @ (2 | 4), None) => digits.split_at_checked(length / 2)?,
            _ => return None,
        };
        let port = |digits: &str| digits.parse().ok().filter(|&port| port > 0);
        Some(PortPair { rx: port(rx)?, tx: port(tx)? })
    };
    (0..words.len()).filter_map(parameter).collect()
}

impl Heading {
    pub fn is_frequency(&self) -> bool {
        matches!(self, Self::Frequency(_))
    }

    pub fn of(text: &str) -> Self {
        let words = words(text);
        let Some(first) = words.first() else { return Self::Index };
        if first.starts_with("freq") || first == "stimulus" || first == "f" {
            let unit = |word: &String| {
                hertz_in(word.trim_start_matches("frequency").trim_start_matches("freq"))
            };
            return Self::Frequency(words.iter().find_map(unit));
        } else if ["pnt", "point", "index", "no"].contains(&first.as_str()) {
            return Self::Index;
        }
        let says = |spellings: &[&str], word: &str| spellings.contains(&stem(word).0);
        let is_said =
            |(_, spellings): &&(Quantity, &[&str])| words.iter().any(|word| says(spellings, word));
        let parameter = parameters(text).first().copied();
        let Some(&(quantity, _)) = QUANTITIES.iter().find(is_said) else {
            return parameter.map_or(Self::Unknown, Self::Derived);
        };

        let (told, mut others): (Vec<&str>, Vec<&str>) = words
            .iter()
            .map(String::as_str)
            .partition(|word| QUANTITIES.iter().any(|(_, spellings)| says(spellings, word)));
        others.retain(|word| !IDLE_WORDS.contains(word));
        let name = match (parameter, told.iter().find_map(|word| stem(word).1)) {
            (Some(pair), _) => TraceName::Parameter(pair),
            (None, Some(number)) => TraceName::Number(number),
            (None, None) => TraceName::Words(others.join("_")),
        };
        Self::Trace { name, quantity }
    }
}

/// The headings on a `line`. A separator within quotes or brackets, as in `S(2,1)`, belongs to its heading.
pub(super) fn split(line: &str) -> Vec<&str> {
    // Copper Mountain and NumPy write the header as a comment.
    let line = line.trim().trim_start_matches(['!', '#', '%']).trim_start();
    let by = |separator: char| {
        let mut depth = 0usize;
        let mut is_quoted = false;
        let is_boundary = move |c: char| {
            match c {
                '(' | '[' => depth += 1,
                ')' | ']' => depth = depth.saturating_sub(1),
                '"' => is_quoted = !is_quoted,
                _ => {}
            }
            c == separator && depth == 0 && !is_quoted
        };
        let mut cells = Vec::from_iter(line.split(is_boundary).map(str::trim));
        if separator == ' ' {
            cells.retain(|cell| !cell.is_empty());
        }
        while cells.pop_if(|cell| cell.trim_matches('"').is_empty()).is_some() {}
        cells
    };
    [';', '\t', ',', '|', ' '].into_iter().map(by).find(|cells| cells.len() > 1).unwrap_or_default()
}
