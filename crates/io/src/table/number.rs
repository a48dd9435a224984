//! Numbers as people write them.

use std::borrow::Cow;

use fadekit_core_math::Complex64;

/// The sign between whole number and fraction. The other one may group thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

const UNITS: [&str; 42] = [
    "m", "km", "cm", "mm", "ft", "feet", "mi", "miles", "meter", "meters", "metre", "metres", "db",
    "dbm", "dbw", "dbi", "dbv", "dbuv", "dbµv", "w", "mw", "uw", "µw", "nw", "pw", "v", "mv", "s",
    "ms", "us", "µs", "ns", "ps", "hz", "khz", "mhz", "ghz", "deg", "degrees", "°", "rad",
    "linear",
];

pub(super) fn is_unit(word: &str) -> bool {
    UNITS.iter().any(|unit| unit.eq_ignore_ascii_case(word))
}

pub(super) fn is_missing_mark(cell: &str) -> bool {
    let marks = [
        "np", "n/a", "na", "n.a.", "#n/a", "nan", "-nan", "null", "none", "nil", "-", "--", "—",
        "–", "?", "inf", "-inf",
    ];
    marks.iter().any(|mark| mark.eq_ignore_ascii_case(cell))
}

/// Whether the cell is a real or complex number under this decimal `mark`.
fn is_numeric_under(cell: &str, mark: DecimalMark) -> bool {
    Reading::of(cell).and_then(|reading| reading.value(mark)).is_some()
        || complex(cell, mark).is_some()
}

/// Likewise under either mark.
pub(super) fn is_numeric(cell: &str) -> bool {
    is_numeric_under(cell, DecimalMark::Point) || is_numeric_under(cell, DecimalMark::Comma)
}

/// `digits` as Rust parses them: with a decimal point, a plain minus, `e` for Fortran's `D`, and no groups.
/// `None` if the groups are not thousands.
fn normalised(digits: &str, mark: DecimalMark) -> Option<String> {
    let (decimal, group) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let text = digits.replace(['−', '–'], "-").replace(['D', 'd'], "e");
    let (whole, fraction) = text.split_once(decimal).unwrap_or((&text, ""));
    let unsigned = whole.trim_start_matches(['+', '-']);
    let sign = &whole[..whole.len() - unsigned.len()];
    let groups: Vec<&str> =
        unsigned.split([group, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’']).collect();
    let thousands = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|digits| digits.len() == 3);
    if groups.len() > 1 && !thousands {
        return None;
    }
    let point = if text.contains(decimal) { "." } else { "" };
    Some(format!("{sign}{}{point}{fraction}", groups.concat()))
}

/// A cell split into what may be a number, and its unit.
#[derive(Clone, Copy)]
pub(super) struct Reading<'a> {
    digits: &'a str,
    pub unit: Option<&'a str>,
}

impl<'a> Reading<'a> {
    pub fn of(cell: &'a str) -> Option<Self> {
        // A leading apostrophe is how spreadsheets keep a number as text.
        let cell = cell.strip_prefix('\'').map_or(cell, |rest| rest.trim_end_matches('\''));
        let digits = cell.trim_end_matches(|c: char| c.is_alphabetic() || c == '°');
        let unit = Some(&cell[digits.len()..]).filter(|unit| !unit.is_empty());
        (!digits.is_empty() && unit.is_none_or(is_unit))
            .then_some(Self { digits: digits.trim_end(), unit })
    }

    pub fn value(self, mark: DecimalMark) -> Option<f64> {
        let plain = mark == DecimalMark::Point
            && self.digits.bytes().all(|byte| byte.is_ascii_digit() || b".+-eE".contains(&byte));
        let text = if plain {
            Cow::Borrowed(self.digits)
        } else {
            Cow::Owned(normalised(self.digits, mark)?)
        };
        text.parse().ok().filter(|value: &f64| value.is_finite())
    }
}

/// The two parts of `1+2i` as MATLAB writes it, or of `(1+2j)` as NumPy does.
fn parts(cell: &str, value: impl Fn(&str) -> Option<f64>) -> Option<Complex64> {
    let text = cell.trim_matches(['(', ')', ' ']).strip_suffix(['i', 'j', 'I', 'J'])?;
    let text = if text.contains(' ') || text.contains("+-") {
        Cow::Owned(text.replace(' ', "").replace("+-", "-"))
    } else {
        text.into()
    };
    let is_sign = |&(at, c): &(usize, char)| {
        matches!(c, '+' | '-' | '−') && at > 0 && !text[..at].ends_with(['e', 'E'])
    };
    let (re, im) =
        text.char_indices().rfind(is_sign).map_or(("0", &text[..]), |(at, _)| text.split_at(at));
    Some(Complex64::new(value(re)?, value(im)?))
}

pub(super) fn complex(cell: &str, mark: DecimalMark) -> Option<Complex64> {
    parts(cell, |digits| Reading { digits, unit: None }.value(mark))
}

/// The real part, and the imaginary one if it is written; NaN and infinities count as numbers.
pub(super) fn any_number(cell: &str, mark: DecimalMark) -> Option<(f64, Option<f64>)> {
    let real = |digits: &str| {
        let plain = digits
            .parse::<f64>()
            .ok()
            .filter(|value| mark == DecimalMark::Point || !value.is_finite());
        plain.or_else(|| Reading { digits, unit: None }.value(mark))
    };
    let cell = cell.trim_matches('\'');
    match parts(cell, real) {
        Some(z) => Some((z.re, Some(z.im))),
        None => real(cell)
            .or_else(|| (cell.is_empty() || is_missing_mark(cell)).then_some(f64::NAN))
            .map(|re| (re, None)),
    }
}

/// What a column's cells say of its decimal mark, each with the first row that says so.
#[derive(Debug, Default)]
pub(super) struct Evidence {
    pub point: Option<usize>,
    pub comma: Option<usize>,
    /// A number such as 1.234 that is valid either way, and the mark that it has.
    pub doubtful: Option<(usize, DecimalMark)>,
    /// Whether some number has no mark at all.
    pub whole: bool,
}

impl Evidence {
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>) -> Self {
        let mut evidence = Self::default();
        for (row, cell) in cells.enumerate() {
            let has_point = cell.contains('.');
            let has_comma = cell.contains(',');
            if !has_point && !has_comma {
                evidence.whole = evidence.whole || is_numeric(cell);
                continue;
            }
            // With its mark known, a cell that has only that one, and once, can tell nothing new.
            if evidence.point.is_some() && !has_comma || evidence.comma.is_some() && !has_point {
                continue;
            }
            let under = |mark| is_numeric_under(cell, mark);
            match (under(DecimalMark::Point), under(DecimalMark::Comma)) {
                (true, false) => evidence.point = evidence.point.or(Some(row)),
                (false, true) => evidence.comma = evidence.comma.or(Some(row)),
                (true, true) => {
                    let seen = if has_point { DecimalMark::Point } else { DecimalMark::Comma };
                    evidence.doubtful = evidence.doubtful.or(Some((row, seen)));
                }
                (false, false) => {}
            }
        }
        evidence
    }

    /// The mark that some cell proves; the point, if both are proved.
    pub fn mark(&self) -> Option<DecimalMark> {
        match (self.point, self.comma) {
            (Some(_), _) => Some(DecimalMark::Point),
            (None, Some(_)) => Some(DecimalMark::Comma),
            (None, None) => None,
        }
    }
}
