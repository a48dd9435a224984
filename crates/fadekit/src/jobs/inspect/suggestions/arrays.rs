//! The command for a file of arrays.

use std::path::Path;

use fadekit_io::{ArrayFile, Axis, Format, Layout, Variable};

use super::{Suggestion, axes, flag_with, sounders};
use crate::input::{Vector, example_flags, example_ports, example_shape};
use crate::text::{joined, shape_text, significant};
use crate::units::NS_PER_SECOND;

/// Fewer values show no law of fading, and fewer matrices no correlation.
const FEWEST_TO_FIT: usize = 30;
/// Fewer tones make no delay profile.
const FEWEST_TONES: usize = 8;

/// The lengths of an array's axes, by their names.
struct Named<'a> {
    axes: &'a [Axis],
    shape: &'a [usize],
}

impl Named<'_> {
    fn length(&self, axis: Axis) -> usize {
        let own = self.axes.iter().zip(self.shape).filter(|&(&each, _)| each == axis);
        own.fold(1, |product: usize, (_, &length)| product.saturating_mul(length))
    }

    /// The job that makes the most of it.
    fn job(&self) -> &'static str {
        let size = size_of(self.shape);
        let entries = self.length(Axis::Rx).saturating_mul(self.length(Axis::Tx));
        let is_mimo = self.length(Axis::Rx) > 1 && self.length(Axis::Tx) > 1;
        if self.length(Axis::Delay) > 1 {
            "stats"
        } else if is_mimo && size / entries >= FEWEST_TO_FIT {
            "validate"
        } else if self.length(Axis::Freq) >= FEWEST_TONES {
            "stats"
        } else if entries == 1 && size >= FEWEST_TO_FIT {
            "fit fading"
        } else {
            "capacity"
        }
    }
}

fn size_of(shape: &[usize]) -> usize {
    shape.iter().fold(1, |size: usize, &length| size.saturating_mul(length))
}

/// For the likeliest variable. The columns of a text may be `paired` real and imaginary parts.
pub fn for_arrays(path: &Path, file: &ArrayFile, paired: bool) -> Suggestion {
    // A real vector, however long, is more likely an axis than the channel.
    let likelihood = |variable: &&Variable| {
        let size = size_of(variable.shape());
        let is_angle =
            ["phase", "angle"].iter().any(|word| variable.name().to_lowercase().contains(word));
        (variable.is_complex() && size > 1, size, !is_angle)
    };
    let filled = file.variables().iter().filter(|it| size_of(it.shape()) > 0);
    let evident = file.variable(None).ok().filter(|it| it.is_complex() && size_of(it.shape()) > 1);
    let Some(variable) = file.channel().or(evident).or_else(|| filled.max_by_key(likelihood))
    else {
        return Suggestion::none("It has no numbers that can be read.");
    };

    if size_of(variable.shape()) == 1 {
        return Suggestion::none("It has only single numbers.");
    }

    let suggestion = if !variable.port_pairs().is_empty() {
        for_sweep(path, variable)
    } else if let Some(layout) = variable.layout() {
        with_stated_axes(path, file, variable, &layout)
    } else if file.format() == Format::Text {
        for_rows(path, variable, paired)
    } else if variable.is_complex() {
        sounders::for_data(path, variable.shape())
            .unwrap_or_else(|| for_gains(path, file, variable))
    } else {
        for_real(path, variable)
    };
    if file.variables().len() == 1 || file.channel().is_some() {
        return suggestion;
    }
    let name = variable.name();
    suggestion
        .with(flag_with("--var", name))
        .check(format!("That '{name}' is the channel; --var names another variable."))
}

/// Of a network analyser.
fn for_sweep(path: &Path, variable: &Variable) -> Suggestion {
    const CHECK: &str = "Which ports receive and which transmit.";
    let pairs = variable.port_pairs();
    let ports = pairs.iter().map(|pair| usize::from(pair.rx.max(pair.tx))).max().unwrap_or(1);
    if ports > 2 && pairs.len() == ports * ports {
        return Suggestion::new("capacity", path).with(example_ports(ports)).check(CHECK);
    }
    let job = if variable.shape()[0] >= FEWEST_TONES { "stats" } else { "capacity" };
    let transmissions = pairs.iter().filter(|pair| pair.rx != pair.tx);
    match transmissions.min_by_key(|pair| (pair.tx, pair.rx)).or(pairs.first()) {
        Some(pair) if pairs.len() > 1 => Suggestion::new(job, path)
            .with(format!("--rx-ports {} --tx-ports {}", pair.rx, pair.tx))
            .check(CHECK),
        _ => Suggestion::new(job, path),
    }
}

fn with_stated_axes(
    path: &Path,
    file: &ArrayFile,
    variable: &Variable,
    layout: &Layout,
) -> Suggestion {
    let named = Named { axes: layout.axes(), shape: variable.shape() };
    let suggestion = Suggestion::new(named.job(), path);
    if variable.coordinates(Axis::Freq, layout).is_some() {
        return suggestion;
    }
    with_step(suggestion, file, variable, &named)
}

/// A text has one matrix in each row.
fn for_rows(path: &Path, variable: &Variable, paired: bool) -> Suggestion {
    let &[rows, columns] = variable.shape() else { return for_real(path, variable) };
    let job = if rows >= FEWEST_TO_FIT { "validate" } else { "capacity" };
    let flags = match (paired && columns % 2 == 0, columns) {
        (true, _) => format!("{},2 --axes sample,rx,tx,part", example_shape(columns / 2)),
        (false, _) => format!("{} --axes sample,rx,tx", example_shape(columns)),
    };
    Suggestion::new(job, path).with(flags).check(
        "That each row is one matrix of this shape, with tx running fastest; \
         for MATLAB's H(:).' swap the two, as --axes sample,tx,rx.",
    )
}

fn for_gains(path: &Path, file: &ArrayFile, variable: &Variable) -> Suggestion {
    let shape = variable.shape();
    let mut axes = axes::guess(variable);
    // MATLAB's vectors have two axes, and would pass for one matrix.
    if shape.iter().filter(|&&length| length > 1).count() <= 1 && !axes.contains(&Axis::Delay) {
        axes = vec![Axis::Sample; shape.len()];
    }
    // A vector of the file settles the one axis that has its length.
    for axis in [Axis::Time, Axis::Freq, Axis::Delay] {
        let Some(vector) = Vector::evident(file, variable.name(), axis) else { continue };
        let fitting = Vec::from_iter((0..shape.len()).filter(|&k| shape[k] == vector.values.len()));
        if let [place] = fitting[..] {
            let is_replaced = |old: Axis| {
                old == axis || axis != Axis::Time && [Axis::Freq, Axis::Delay].contains(&old)
            };
            axes.iter_mut().filter(|old| is_replaced(**old)).for_each(|old| *old = Axis::Sample);
            axes[place] = axis;
        }
    }
    let named = Named { axes: &axes, shape };
    if axes.iter().all(|&axis| axis == Axis::Sample) {
        let suggestion = Suggestion::new(named.job(), path);
        let flag =
            if axes.is_empty() { String::new() } else { format!("--axes {}", joined(&axes, ",")) };
        return suggestion.with(flag).check(
            "That the values are gains of one link. Responses over freq or delay go to `stats`, \
             and IQ samples to `apply`.",
        );
    }
    let names = joined(&axes, ",");
    let suggestion =
        Suggestion::new(named.job(), path).with(format!("--axes {names}")).check(format!(
            "That the lengths {} are {names}, which is a guess from the shape and the values.",
            shape_text(shape)
        ));
    with_step(suggestion, file, variable, &named)
}

/// Adds the step of the tones or the taps where `stats` needs one.
fn with_step(
    suggestion: Suggestion,
    file: &ArrayFile,
    variable: &Variable,
    named: &Named<'_>,
) -> Suggestion {
    let stated = |axis: Axis| {
        Vector::evident(file, variable.name(), axis)
            .filter(|it| it.values.len() == named.length(axis))
    };
    if named.job() != "stats" {
        suggestion
    } else if let Some(&[first, second, ..]) = stated(Axis::Delay).as_ref().map(|it| &it.values[..])
        && second > first
    {
        suggestion
            .with(format!("--delay-step-ns {}", significant((second - first) * NS_PER_SECOND, 6)))
    } else if named.length(Axis::Delay) > 1 {
        suggestion.with("--delay-step-ns 1").check(
            "The step between the taps, which the file does not state: 1 ns only stands in for it, \
             and every delay scales with it.",
        )
    } else if stated(Axis::Freq).is_some() {
        suggestion
    } else {
        suggestion.with("--tone-spacing-hz 312.5e3").check(
            "The spacing of the tones, which the file does not state: Wi-Fi's only stands in for \
             it, and every delay scales with it.",
        )
    }
}

fn for_real(path: &Path, variable: &Variable) -> Suggestion {
    let shape = variable.shape();
    let flags = example_flags(None, shape, false);
    if flags.ends_with("part") {
        return Suggestion::new("capacity", path).with(flags).check(
            "That the last axis holds real and imaginary parts, and the order of the others.",
        );
    }
    if let Some(part) = shape.iter().position(|&length| length == 2)
        && size_of(shape) >= 2 * FEWEST_TO_FIT
        && shape.len() == 3
        && has_negative_values(variable)
    {
        let axes = (0..shape.len()).map(|k| if k == part { Axis::Part } else { Axis::Sample });
        return Suggestion::new("fit fading", path).with(format!("--axes {}", joined(axes, ","))).check(
            "That the axis of length 2 holds real and imaginary parts. Responses over freq or delay go to `stats`.",
        );
    }
    let suggestion = if size_of(shape) >= FEWEST_TO_FIT {
        let (flag, meaning) = if has_negative_values(variable) {
            ("--unit db", "levels in dB")
        } else {
            ("", "amplitudes")
        };
        let axes = joined(vec![Axis::Sample; shape.len()], ",");
        Suggestion::new("fit fading", path)
            .with(format!("--axes {axes}"))
            .with(flag)
            .check(format!("That the values are {meaning}; --unit says otherwise."))
    } else {
        Suggestion::new("capacity", path).with(flags)
    };
    suggestion.check(
        "The values are real. If they are parts of complex gains, give the other parts with \
         --imag-var or --imag-file.",
    )
}

/// Among its first ones.
fn has_negative_values(variable: &Variable) -> bool {
    axes::excerpt(variable).is_some_and(|excerpt| excerpt.values.iter().any(|z| z.re < 0.0))
}
