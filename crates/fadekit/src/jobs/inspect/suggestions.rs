//! The command that would plausibly use a file.

use fadekit_io::{ArrayFile, Format, Table, Variable};

use crate::input::{example_flags, example_ports, example_shape};
use crate::stored::is_path_list;

/// Whether the headers come in pairs such as `h11_re`, `h11_im`, or are I and Q.
pub fn has_paired_parts(table: &Table) -> bool {
    let headers = Vec::from_iter(table.headers().into_iter().map(str::to_lowercase));
    // A "re" elsewhere in the name, as in `freq_re`, is changed on both sides.
    let is_pair = |pair: &[String]| match pair {
        [re, im] => {
            re != im && re.replace("real", "imag").replace("re", "im") == im.replace("re", "im")
        }
        _ => false,
    };
    headers == ["i", "q"] || headers.chunks(2).all(is_pair)
}

pub fn for_table(name: &str, table: &Table) -> String {
    let name = quote(name);
    if table.headers().len() == 2 && has_paired_parts(table) {
        return format!("fadekit fit fading {name} --axes sample,part");
    }
    if is_path_list(table) {
        return format!("fadekit capacity --model {name} --rx 4 --tx 4");
    }
    let numeric = table.numeric_columns();
    let column_like = |beginnings: &[&str]| {
        numeric.iter().copied().find(|&number| {
            let header = table.names()[number - 1].to_lowercase();
            beginnings.iter().any(|beginning| header.starts_with(beginning))
        })
    };
    let distance = column_like(&["dist", "range"]);
    let loss = column_like(&["pl", "loss", "path"]);
    let power = column_like(&["p_rx", "prx", "power", "rs", "rx", "level"]);
    match (distance, loss, power) {
        (Some(distance), Some(loss), _) => {
            format!("fadekit fit pathloss {name} --distance {distance} --loss {loss}")
        }
        (Some(distance), _, Some(power)) => {
            format!("fadekit fit pathloss {name} --distance {distance} --power {power}")
        }
        _ => format!("fadekit fit fading {name} --column {}", numeric.last().unwrap_or(&1)),
    }
}

/// For the likeliest variable. The columns of a text may be `paired` real and imaginary parts.
pub fn for_arrays(name: &str, file: &ArrayFile, paired: bool) -> Option<String> {
    // A real vector, however long, is more likely an axis than the channel.
    let likelihood = |variable: &&Variable| {
        let size: usize = variable.shape().iter().product();
        (variable.is_complex() && size > 1, size)
    };
    let variable = file.variables().iter().max_by_key(likelihood)?;
    let name = quote(name);
    let var = match file.variables() {
        [_] => String::new(),
        _ => format!(" --var {}", quote(variable.name())),
    };
    let long_axes = variable.shape().iter().filter(|&&length| length > 1).count();
    Some(match (file.format(), variable.shape()) {
        (Format::Touchstone, &[_, ports, _]) => {
            format!("fadekit capacity {name} {}", example_ports(ports))
        }
        _ if long_axes < 2 => format!("fadekit fit fading {name}{var}"),
        (Format::Text, &[_, columns]) if paired && columns % 2 == 0 => {
            let shape = example_shape(columns / 2);
            format!("fadekit validate {name} {shape},2 --axes sample,rx,tx,part")
        }
        (format, shape) => {
            let flags = example_flags(Some(format), shape, variable.is_complex());
            let has_both_ends = flags.contains("sample,rx,tx") || long_axes > 2;
            let command = if has_both_ends { "validate" } else { "capacity" };
            format!("fadekit {command} {name}{var} {flags}")
        }
    })
}

/// A word that a POSIX shell takes literally, and the program not as a flag.
pub fn quote(word: &str) -> String {
    if word.starts_with('-') { quote(&format!("./{word}")) } else { crate::text::quote(word) }
}
