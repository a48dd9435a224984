//! The flags that say how to read arrays.

use std::path::PathBuf;

use fadekit::options::{ArrayOptions, Chip};

use super::values::choice;

// For a command whose data are the argument `files`.
#[derive(clap::Args)]
#[command(next_help_heading = "Reading arrays")]
pub struct ArrayFlags {
    /// The variable to read; a.b for a field of a struct or a member of a group
    #[arg(long, value_name = "NAME", requires = "files")]
    var: Option<String>,
    /// The variable with the imaginary parts, if they are kept apart
    #[arg(long, value_name = "NAME", requires = "files")]
    imag_var: Option<String>,
    /// The file with the imaginary parts; once for each FILE
    #[arg(long, value_name = "FILE", requires = "files")]
    imag_file: Vec<PathBuf>,
    /// Reshape the values first, as -1,4,2; in a CSV the last axis runs fastest
    #[arg(long, value_name = "LIST", value_parser = shape, allow_hyphen_values = true, requires = "files")]
    shape: Option<Shape>,
    /// The axes in the order your own program shows them, from sample, time, freq, delay, rx, tx,
    /// and part for real and imaginary
    #[arg(long, value_name = "LIST", requires = "files")]
    axes: Option<String>,
    /// Indices to keep, as freq=6:127,130:251 (half-open, from 0); once for each axis
    #[arg(long, value_name = "AXIS=RANGES", requires = "files")]
    select: Vec<String>,
    /// The ports of a network analyser that receive, from 1 [default: 2, of two]
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = "files")]
    rx_ports: Vec<u16>,
    /// The ports that transmit [default: 1, of two]
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = "files")]
    tx_ports: Vec<u16>,
    /// The chip of a Nexmon capture [default: the one that the file names]
    #[arg(long, value_parser = choice::<Chip>(), ignore_case = true, requires = "files")]
    chip: Option<Chip>,
}

#[derive(Clone)]
struct Shape(Vec<i64>);

fn shape(text: &str) -> Result<Shape, &'static str> {
    let lengths: Result<_, _> =
        text.split([',', 'x', '×']).map(|word| word.trim().parse()).collect();
    lengths.map(Shape).map_err(|_| "give lengths such as -1,4,2")
}

impl ArrayFlags {
    pub fn options(self) -> ArrayOptions {
        let mut options = ArrayOptions::default();
        options.var = self.var;
        options.imag_var = self.imag_var;
        options.imag_file = self.imag_file;
        options.shape = self.shape.map(|Shape(lengths)| lengths);
        options.axes = self.axes;
        options.select = self.select;
        options.rx_ports = self.rx_ports;
        options.tx_ports = self.tx_ports;
        options.chip = self.chip;
        options
    }
}
