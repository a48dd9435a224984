//! Flags that would plausibly read an array, for messages and for `inspect`.

use std::ops::Range;

use fadekit_io::{Format, Layout};

use crate::text::joined;

/// The later half of so many `ports` receives.
pub fn example_ports(ports: usize) -> String {
    let list = |indices: Range<usize>| joined(indices.map(|index| index + 1), ",");
    let half = ports / 2;
    format!("--rx-ports {} --tx-ports {}", list(half..ports), list(0..half.max(1)))
}

/// For rows that are matrices of so many `entries`, as square as can be.
pub fn example_shape(entries: usize) -> String {
    let tx = (1..=entries.isqrt()).rfind(|&tx| entries.is_multiple_of(tx)).unwrap_or(1);
    format!("--shape=-1,{},{tx}", entries / tx)
}

/// For reading an array of this `shape` as matrices; one in memory has no `format`.
pub fn example_flags(format: Option<Format>, shape: &[usize], is_complex: bool) -> String {
    match (format, shape) {
        (Some(Format::Text), &[_, columns]) if columns >= 4 => {
            format!("{} --axes sample,rx,tx", example_shape(columns))
        }
        (_, [others @ .., 2]) if !is_complex && others.len() >= 3 => {
            format!("--axes {},part", example_axes(others))
        }
        _ => format!("--axes {}", example_axes(shape)),
    }
}

fn example_axes(shape: &[usize]) -> String {
    if let Some(layout) = Layout::guess_matrices(shape) {
        return layout.to_string();
    }
    match shape.len() {
        0 | 1 => "sample".into(),
        2 => "sample,rx".into(),
        4 => "time,freq,rx,tx".into(),
        axes => "sample,".repeat(axes - 2) + "rx,tx",
    }
}
