//! Touchstone 1 and 2: S parameters over frequency.

use std::path::Path;

use fadekit_core_math::{Complex64, check, db_to_power};

use crate::ErrorKind;
use crate::array::units::hertz_in;
use crate::array::{Axis, PortPair, Remark, RemarkKind, Variable};
use crate::error::{Outcome, damaged, unsupported};

const MAX_PORTS: usize = 4096;
/// Frequencies are in GHz unless the option line names a unit.
const DEFAULT_UNIT: f64 = 1e9;
/// The frequency, the least noise figure, the best source's reflection as a pair, and the noise resistance.
const NOISE_NUMBERS: usize = 5;

/// The lines without their comments, in lower case, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (String, usize)> {
    let content = |line: &str| {
        line.split('!').next().unwrap_or_default().trim().to_lowercase().replace('−', "-")
    };
    text.split(['\n', '\r']).map(content).zip(1..).filter(|(line, _)| !line.is_empty())
}

fn number(word: &str) -> Option<f64> {
    // Some instruments write the decimal comma of their locale.
    word.parse()
        .ok()
        .or_else(|| word.trim_end_matches(',').replace(',', ".").replace('d', "e").parse().ok())
}

fn ports_in_name(path: &Path) -> Option<usize> {
    path.extension()?.to_str()?.to_lowercase().strip_prefix('s')?.strip_suffix('p')?.parse().ok()
}

/// Whether `text` begins as such a file does.
pub(super) fn begins(text: &str, path: &Path) -> bool {
    let Some((first, _)) = lines(text).next() else { return ports_in_name(path).is_some() };
    let words = first
        .strip_prefix('#')
        .map(|options| Vec::from_iter(options.split_whitespace()))
        .unwrap_or_default();
    // A header such as "# s" or "# db" belongs to a table.
    let options = words.len() >= 2 && Options::default().read(&words.join(" ")).is_ok();
    options || first.starts_with("[version]") || ports_in_name(path).is_some()
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Form {
    #[default]
    MagnitudeAngle,
    DbAngle,
    RealImaginary,
}

#[derive(Default)]
struct Options {
    unit: Option<f64>,
    form: Form,
    /// Y, Z, G or H.
    other_parameter: Option<String>,
}

impl Options {
    fn read(mut self, line: &str) -> Outcome<Self> {
        for word in line.split_whitespace() {
            match word {
                _ if hertz_in(word).is_some() => self.unit = hertz_in(word),
                "ma" => self.form = Form::MagnitudeAngle,
                "db" => self.form = Form::DbAngle,
                "ri" => self.form = Form::RealImaginary,
                "y" | "z" | "g" | "h" => self.other_parameter = Some(word.to_uppercase()),
                "s" | "r" => {}
                _ if number(word.trim_start_matches('r')).is_some() => {}
                _ => return damaged(format!("the option line has the unknown word '{word}'")),
            }
        }
        Ok(self)
    }

    fn value(&self, first: f64, second: f64) -> Complex64 {
        match self.form {
            Form::RealImaginary => Complex64::new(first, second),
            Form::MagnitudeAngle => Complex64::from_polar(first, second.to_radians()),
            Form::DbAngle => Complex64::from_polar(db_to_power(first / 2.0), second.to_radians()),
        }
    }
}

/// A keyword of version 2, and what follows it on its line.
struct Keyword {
    name: String,
    argument: String,
}

/// A line with an odd count of numbers, which begins a frequency.
struct Start {
    line: usize,
    /// The place of the frequency among all numbers.
    place: usize,
}

/// The order in which the entries of a matrix are written.
#[derive(Clone, Copy)]
enum Order {
    Rows,
    Columns,
    /// One triangle of a symmetric matrix, row by row.
    Lower,
    Upper,
}

impl Order {
    fn pairs(self, ports: usize) -> usize {
        match self {
            Self::Rows | Self::Columns => ports * ports,
            Self::Lower | Self::Upper => ports * (ports + 1) / 2,
        }
    }

    /// The pair that holds an entry.
    fn place(self, ports: usize, row: usize, column: usize) -> usize {
        let (low, high) = (row.min(column), row.max(column));
        match self {
            Self::Rows => row * ports + column,
            Self::Columns => column * ports + row,
            Self::Lower => high * (high + 1) / 2 + low,
            Self::Upper => low * (2 * ports - low - 1) / 2 + high,
        }
    }
}

#[derive(Default)]
struct Content {
    options: Option<Options>,
    keywords: Vec<Keyword>,
    numbers: Vec<f64>,
    starts: Vec<Start>,
}

impl Content {
    fn read(text: &str) -> Outcome<Self> {
        let mut content = Self::default();
        for (line, at) in lines(text) {
            let section = content.keywords.last().map(|keyword| keyword.name.as_str());
            if let Some((keyword, rest)) =
                line.strip_prefix('[').and_then(|rest| rest.split_once(']'))
            {
                let keyword = Vec::from_iter(keyword.split_whitespace()).join(" ");
                if section != Some("begin information") || keyword == "end information" {
                    content.keywords.push(Keyword { name: keyword, argument: rest.trim().into() });
                }
            } else if let Some(options) = line.strip_prefix('#') {
                // Only the first counts.
                if content.options.is_none() {
                    content.options = Some(Options::default().read(options)?);
                }
            } else if matches!(section, None | Some("network data")) {
                let before = content.numbers.len();
                for word in line.split_whitespace() {
                    let Some(value) = number(word) else {
                        return damaged(format!("'{word}' on line {at} is not a number"));
                    };
                    content.numbers.push(value);
                }
                if (content.numbers.len() - before) % 2 == 1 {
                    content.starts.push(Start { line: at, place: before });
                }
            }
        }
        Ok(content)
    }

    fn keyword(&self, name: &str) -> Option<&str> {
        let keyword = self.keywords.iter().find(|keyword| keyword.name == name)?;
        Some(&keyword.argument)
    }

    fn is_second_version(&self) -> bool {
        self.keyword("version").is_some()
    }

    /// Where the numbers of frequency `k` end.
    fn end_of(&self, k: usize) -> usize {
        self.starts.get(k + 1).map_or(self.numbers.len(), |next| next.place)
    }

    fn count(&self, name: &str) -> Outcome<Option<usize>> {
        self.keyword(name)
            .map(|text| {
                text.parse().or_else(|_| damaged(format!("[{name}] is '{text}', not a count")))
            })
            .transpose()
    }

    /// Version 1 tells the ports only by the numbers between two frequencies, and by its name.
    fn ports(&self, path: &Path) -> Outcome<usize> {
        if self.is_second_version() {
            return self
                .count("number of ports")?
                .map_or_else(|| damaged("[Number of Ports] is missing"), Ok);
        }
        let pairs = self.end_of(0) / 2;
        let evident = Some(pairs.isqrt()).filter(|ports| ports * ports == pairs);
        let ports = if self.starts.len() > 1 {
            evident.or(ports_in_name(path))
        } else {
            ports_in_name(path).or(evident)
        };
        match ports {
            Some(ports) => Ok(ports),
            None => damaged(format!(
                "the first frequency has {pairs} values, which no number of ports gives"
            )),
        }
    }

    /// Takes off the noise parameters of version 1: rows of five, from a frequency that does not rise.
    fn drop_noise(&mut self) {
        let is_noise = |&k: &usize| self.end_of(k) - self.starts[k].place == NOISE_NUMBERS;
        let frequency = |k: usize| self.numbers[self.starts[k].place];
        if let Some(first) = (1..self.starts.len()).rev().take_while(is_noise).last()
            && frequency(first) <= frequency(first - 1)
        {
            self.numbers.truncate(self.starts[first].place);
            self.starts.truncate(first);
        }
    }

    /// Version 1 writes two ports by columns and any other number by rows. Version 2 states its order.
    fn order(&self, ports: usize) -> Outcome<Order> {
        match self.keyword("matrix format").unwrap_or("full") {
            "lower" => Ok(Order::Lower),
            "upper" => Ok(Order::Upper),
            "full" if ports != 2 => Ok(Order::Rows),
            "full" => match self.keyword("two-port data order") {
                Some("12_21") => Ok(Order::Rows),
                Some("21_12") => Ok(Order::Columns),
                None if !self.is_second_version() => Ok(Order::Columns),
                _ => damaged("[Two-Port Data Order] must be 12_21 or 21_12"),
            },
            other => damaged(format!("[Matrix Format] is '{other}'")),
        }
    }

    /// The number of frequencies, if the numbers make whole records of this `length`.
    fn frequencies(&self, length: usize, ports: usize) -> Outcome<usize> {
        let whole = self.numbers.len() / length;
        let misplaced =
            |start: &&Start| !start.place.is_multiple_of(length) && start.place < whole * length;
        if !self.is_second_version()
            && let Some(Start { line, .. }) = self.starts.iter().find(misplaced)
        {
            return damaged(format!(
                "near line {line}, a frequency does not have the {} numbers of {ports} ports",
                length - 1
            ));
        }
        let stated = self.count("number of frequencies")?.unwrap_or(whole);
        if self.numbers.len() > whole * length || whole < stated {
            Err(ErrorKind::CutOff(format!("it ends after {whole} whole frequencies")))
        } else if whole > stated {
            damaged(format!("it has {whole} frequencies, but states {stated}"))
        } else {
            Ok(whole)
        }
    }
}

/// `S`, of the shape (frequencies, ports, ports), and `frequency_hz`.
pub(super) fn list(text: &str, path: &Path) -> Outcome<Vec<Variable>> {
    let mut content = Content::read(text)?;
    let has_option_line = content.options.is_some();
    let options = content.options.take().unwrap_or_default();
    if let Some(kind) = options
        .other_parameter
        .as_deref()
        .or(content.keyword("mixed-mode order").map(|_| "mixed-mode"))
    {
        return unsupported(format!(
            "it holds {kind} parameters; export single-ended S parameters"
        ));
    } else if content.numbers.is_empty() {
        return Err(ErrorKind::CutOff("it has no network data".into()));
    }
    let ports = content.ports(path)?;
    check::at_least("ports", ports, 1)?;
    check::at_most("the number of ports", ports, MAX_PORTS)?;
    if ports == 2 && !content.is_second_version() {
        content.drop_noise();
    }
    let order = content.order(ports)?;

    // A record is a frequency, and then a pair of numbers for each entry.
    let length = 1 + 2 * order.pairs(ports);
    let count = content.frequencies(length, ports)?;
    let records = || content.numbers.chunks_exact(length);
    let entry = |record: &[f64], k: usize| {
        let pair = order.place(ports, k / ports, k % ports);
        options.value(record[1 + 2 * pair], record[2 + 2 * pair])
    };
    let values = records().flat_map(|record| (0..ports * ports).map(|k| entry(record, k)));
    let parts = values.flat_map(|z| [z.re, z.im]).collect();
    let unit = options.unit.unwrap_or(DEFAULT_UNIT);
    let frequencies = records().map(|record| record[0] * unit).collect();
    let mut sweep = Variable::in_memory("S", vec![count, ports, ports], true, parts)?
        .with_axes(&[Axis::Freq, Axis::Rx, Axis::Tx])
        .with_coordinates(Axis::Freq, frequencies);
    let numbers = || 1..=ports as u16;
    sweep.stated.port_pairs =
        numbers().flat_map(|rx| numbers().map(move |tx| PortPair { rx, tx })).collect();
    if !has_option_line {
        let seen = "it has no option line, so it is read as GHz, magnitudes and degrees";
        sweep.stated.remarks.push(Remark::new(RemarkKind::NoOptionLine, seen.into()));
    }
    let frequencies = sweep.vector_of("frequency_hz", Axis::Freq)?;
    Ok([sweep].into_iter().chain(frequencies).collect())
}
