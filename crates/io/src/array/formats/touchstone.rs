//! Touchstone 1 and 2: S parameters over frequency.

use std::path::Path;

use fadekit_core_math::{Complex64, check, db_to_power};

use crate::ErrorKind;
use crate::array::Variable;
use crate::error::{Outcome, damaged, unsupported};

const MAX_PORTS: usize = 4096;

/// The lines without their comments, in lower case, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (String, usize)> {
    let content = |line: &str| {
        line.split('!').next().unwrap_or_default().trim().to_lowercase().replace('−', "-")
    };
    text.split(['\n', '\r']).map(content).zip(1..).filter(|line| !line.0.is_empty())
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
                "hz" => self.unit = Some(1.0),
                "khz" => self.unit = Some(1e3),
                "mhz" => self.unit = Some(1e6),
                "ghz" => self.unit = Some(1e9),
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

#[derive(Default)]
struct Content {
    options: Option<Options>,
    /// Those of version 2, with what follows each on its line.
    keywords: Vec<(String, String)>,
    numbers: Vec<f64>,
    /// For each line with an odd count, which begins a frequency: its number, and where its numbers begin.
    starts: Vec<(usize, usize)>,
}

impl Content {
    fn read(text: &str) -> Outcome<Self> {
        let mut content = Self::default();
        for (line, at) in lines(text) {
            let section = content.keywords.last().map(|keyword| keyword.0.as_str());
            if let Some((keyword, rest)) =
                line.strip_prefix('[').and_then(|rest| rest.split_once(']'))
            {
                let keyword = Vec::from_iter(keyword.split_whitespace()).join(" ");
                if section != Some("begin information") || keyword == "end information" {
                    content.keywords.push((keyword, rest.trim().into()));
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
                    content.starts.push((at, before));
                }
            }
        }
        Ok(content)
    }

    fn keyword(&self, name: &str) -> Option<&str> {
        self.keywords.iter().find(|keyword| keyword.0 == name).map(|keyword| keyword.1.as_str())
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
        if self.keyword("version").is_some() {
            return self
                .count("number of ports")?
                .map_or_else(|| damaged("[Number of Ports] is missing"), Ok);
        }
        let pairs = self.starts.get(1).map_or(self.numbers.len(), |second| second.1) / 2;
        let evident = Some(pairs.isqrt()).filter(|ports| ports * ports == pairs);
        let ports = if self.starts.len() > 1 {
            evident.or(ports_in_name(path))
        } else {
            ports_in_name(path).or(evident)
        };
        ports.map_or_else(
            || {
                damaged(format!(
                    "the first frequency has {pairs} values, which no number of ports gives"
                ))
            },
            Ok,
        )
    }

    /// Takes off the noise parameters of version 1: rows of five, from a frequency that does not rise.
    fn drop_noise(&mut self) {
        let is_noise = |k: &usize| {
            let (start, end) = (
                self.starts[*k].1,
                self.starts.get(k + 1).map_or(self.numbers.len(), |next| next.1),
            );
            end - start == 5
        };
        if let Some(first) = (1..self.starts.len()).rev().take_while(is_noise).last()
            && self.numbers[self.starts[first].1] <= self.numbers[self.starts[first - 1].1]
        {
            self.numbers.truncate(self.starts[first].1);
            self.starts.truncate(first);
        }
    }
}

/// `S`, of the shape (frequencies, ports, ports), and `frequency_hz`.
pub(super) fn list(text: &str, path: &Path) -> Outcome<Vec<Variable>> {
    let mut content = Content::read(text)?;
    let (options, second_version) =
        (content.options.take().unwrap_or_default(), content.keyword("version").is_some());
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
    check::at_least("ports", ports, 1).and(check::at_most(
        "the number of ports",
        ports,
        MAX_PORTS,
    ))?;
    if ports == 2 && !second_version {
        content.drop_noise();
    }
    let (matrix, order) = (
        content.keyword("matrix format").unwrap_or("full"),
        content.keyword("two-port data order"),
    );
    let by_columns = match (ports, order) {
        (2, Some("21_12")) => true,
        (2, None) if !second_version => true,
        (2, other) if other != Some("12_21") && matrix == "full" => {
            return damaged("[Two-Port Data Order] must be 12_21 or 21_12");
        }
        _ => false,
    };
    let pairs = match matrix {
        "full" => ports * ports,
        "lower" | "upper" => ports * (ports + 1) / 2,
        other => return damaged(format!("[Matrix Format] is '{other}'")),
    };
    // The pair that holds the entry of row i and column k.
    let place = |i: usize, k: usize| match (matrix, i.min(k), i.max(k)) {
        ("lower", low, high) => high * (high + 1) / 2 + low,
        ("upper", low, high) => low * (2 * ports - low - 1) / 2 + high,
        _ if by_columns => k * ports + i,
        _ => i * ports + k,
    };

    let (each, total) = (1 + 2 * pairs, content.numbers.len());
    if let Some((line, _)) = content
        .starts
        .iter()
        .find(|start| !second_version && start.1 % each != 0 && start.1 < total / each * each)
    {
        return damaged(format!(
            "near line {line}, a frequency does not have the {} numbers of {ports} ports",
            2 * pairs
        ));
    }
    let stated = content.count("number of frequencies")?.unwrap_or(total / each);
    if total % each != 0 || total / each < stated {
        return Err(ErrorKind::CutOff(format!("it ends after {} whole frequencies", total / each)));
    } else if total / each > stated {
        return damaged(format!("it has {} frequencies, but states {stated}", total / each));
    }
    let records = || content.numbers.chunks_exact(each);
    let entry = |record: &[f64], at: usize| options.value(record[1 + 2 * at], record[2 + 2 * at]);
    let values = records()
        .flat_map(|record| (0..ports * ports).map(|k| entry(record, place(k / ports, k % ports))));
    Ok(vec![
        Variable::in_memory(
            "S",
            vec![stated, ports, ports],
            true,
            values.flat_map(|z| [z.re, z.im]).collect(),
        )?,
        Variable::in_memory(
            "frequency_hz",
            vec![stated],
            false,
            records().map(|record| record[0] * options.unit.unwrap_or(1e9)).collect(),
        )?,
    ])
}
