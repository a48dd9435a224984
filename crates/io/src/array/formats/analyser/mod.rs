//! The CSV that network analysers export: traces over frequency, each in one or two columns.
//!
//! The S parameters over the same frequencies make one sweep, with the axes (freq, rx, tx).

mod blocks;
mod heading;
mod traces;

use std::collections::BTreeSet;

use blocks::Block;
use fadekit_core_math::{Complex64, check};
use heading::{Heading, TraceName};
use traces::{Columns, Trace};

use super::csv;
use crate::array::extent::check_inflation;
use crate::array::listing::Listing;
use crate::array::{Axis, PortPair, Remark, RemarkKind, Variable};
use crate::error::{Outcome, unsupported};

/// Each trace is compared with every sweep so far, so there must not be millions.
const MAX_SWEEPS: usize = 4096;

/// Whether the `start` of a text has an analyser's header. A table that merely has a frequency and a
/// level among its columns is none.
pub(super) fn begins(start: &str) -> bool {
    blocks::find(&start.replace('\r', "\n")).first().is_some_and(|block| {
        let is_analysers = |trace: &Columns| {
            block.is_framed || trace.is_complex() || !matches!(trace.name, TraceName::Words(_))
        };
        let is_known = block.is_framed || !block.headings.contains(&Heading::Unknown);
        // Nothing but a sweep has an S parameter with its phase, whatever stands beside it.
        let is_sure =
            |trace: &Columns| trace.is_complex() && matches!(trace.name, TraceName::Parameter(_));
        let traces = Columns::of(&block.headings);
        block.is_formatted_data
            || traces.iter().any(|it| is_known && is_analysers(it) || is_sure(it))
    })
}

/// The sweeps `S`, `S_2` and so on, the frequencies of the first, and the plain matrix if the text is one.
pub(super) fn list(text: &str) -> Listing {
    let mut variables = sweeps(text).unwrap_or_else(|error| vec![Variable::unreadable("S", error)]);
    variables.extend(csv::list(text).ok());
    Listing::with_channel_first(variables)
}

fn sweeps(text: &str) -> Outcome<Vec<Variable>> {
    let mut sweeps: Vec<Sweep> = Vec::new();
    for block in blocks::find(text) {
        for trace in traces_of(&block)? {
            match sweeps.iter_mut().find(|sweep| sweep.fits(&trace)) {
                Some(sweep) => sweep.traces.push(trace),
                None => sweeps.push(Sweep { traces: vec![trace] }),
            }
            check::at_most("the number of sweeps in the file", sweeps.len(), MAX_SWEEPS)?;
        }
    }
    // The channel is a transmission, and best one with its phase.
    sweeps.sort_by_key(|sweep| (sweep.is_reflection(), !sweep.traces[0].has_phase));
    let mut variables = Vec::new();
    for (sweep, number) in sweeps.iter().zip(1..) {
        let name = if number == 1 { "S".into() } else { format!("S_{number}") };
        variables.push(sweep.variable(&name, text.len())?);
    }
    let [channel, others @ ..] = variables.as_mut_slice() else {
        return unsupported(
            "it has no trace with a magnitude, or with a real and an imaginary part",
        );
    };
    if let Some(second) = others.first() {
        let seen = format!(
            "it holds {} sweeps, of which that of {} is read; the next has {}",
            sweeps.len(),
            sweeps[0].describe(),
            sweeps[1].describe()
        );
        let remark = Remark::new(RemarkKind::MixedRecords, seen);
        channel.stated.remarks.push(remark.with_alternative(second.name.clone()));
    }
    let frequencies = channel.vector_of("frequency_hz", Axis::Freq)?;
    variables.extend(frequencies);
    Ok(variables)
}

fn traces_of(block: &Block<'_>) -> Outcome<Vec<Trace>> {
    if block.is_formatted_data {
        return unsupported(
            "'Formatted Data' does not say what the numbers are; save a Touchstone file, or change \
             the header to Freq(Hz),S21(REAL),S21(IMAG) or Freq(Hz),S21(DB),S21(DEG), whichever is true",
        );
    }
    let numbers = block.columns()?;
    let columns = Columns::of(&block.headings);
    let mut traces =
        Vec::from_iter(columns.iter().filter_map(|each| each.trace(&block.headings, &numbers)));
    traces.retain(|trace| !trace.values.is_empty());
    let turns_back = |trace: &Trace| {
        !trace.frequencies.is_sorted() && !trace.frequencies.iter().rev().is_sorted()
    };
    if !block.is_framed
        && block.headings.contains(&Heading::Unknown)
        && traces.iter().any(turns_back)
    {
        return unsupported(
            "its frequencies start again, so a further column seems to tell several sweeps apart; \
             save each in a file of its own",
        );
    }
    if block.is_cut {
        let seen = format!(
            "the block from line {} is cut off before its END, so its last row is left out",
            block.line
        );
        for trace in &mut traces {
            trace.remarks.push(Remark::new(RemarkKind::BadRecords, seen.clone()));
        }
    }
    Ok(traces)
}

/// Different S parameters over the same frequencies, or else a single trace.
struct Sweep {
    traces: Vec<Trace>,
}

fn pair_of(trace: &Trace) -> Option<PortPair> {
    match trace.name {
        TraceName::Parameter(pair) => Some(pair),
        _ => None,
    }
}

impl Sweep {
    fn fits(&self, trace: &Trace) -> bool {
        let first = &self.traces[0];
        pair_of(first).and(pair_of(trace)).is_some()
            && first.has_phase == trace.has_phase
            && self.traces.iter().all(|other| other.name != trace.name)
            && first.frequencies == trace.frequencies
    }

    fn is_reflection(&self) -> bool {
        self.traces.iter().all(|trace| pair_of(trace).is_some_and(|pair| pair.rx == pair.tx))
    }

    /// Such as `S21, S31 at 401 frequencies from 2000 to 3000 MHz`.
    fn describe(&self) -> String {
        let name = |trace: &Trace| match &trace.name {
            TraceName::Parameter(pair) => pair.to_string(),
            TraceName::Number(number) => format!("trace {number}"),
            TraceName::Words(words) if words.is_empty() => "one trace".into(),
            TraceName::Words(words) => format!("'{words}'"),
        };
        let names = Vec::from_iter(self.traces.iter().map(name)).join(", ");
        let Trace { frequencies, is_in_hz, .. } = &self.traces[0];
        let band = match frequencies[..] {
            [first, .., last] if *is_in_hz => {
                let mhz = |hz: f64| hz.round() / 1e6;
                format!(" from {} to {} MHz", mhz(first), mhz(last))
            }
            _ => String::new(),
        };
        format!("{names} at {} frequencies{band}", frequencies.len())
    }

    /// With NaN for the S parameters that the file, of so many `text_bytes`, lacks among its ports.
    fn variable(&self, name: &str, text_bytes: usize) -> Outcome<Variable> {
        let first = &self.traces[0];
        let pairs = BTreeSet::from_iter(self.traces.iter().filter_map(pair_of));
        let rx_ports = BTreeSet::from_iter(pairs.iter().map(|pair| pair.rx));
        let tx_ports = BTreeSet::from_iter(pairs.iter().map(|pair| pair.tx));
        let n_rx = rx_ports.len().max(1);
        let n_tx = tx_ports.len().max(1);
        let tones = first.frequencies.len();
        let bytes = (tones * size_of::<Complex64>()).saturating_mul(n_rx * n_tx);
        check_inflation(bytes as u64, text_bytes as u64)?;

        let mut values = check::allocate(tones, n_rx * n_tx, Complex64::from(f64::NAN))?;
        for trace in &self.traces {
            let entry = pair_of(trace).map_or(0, |pair| {
                rx_ports.range(..pair.rx).count() * n_tx + tx_ports.range(..pair.tx).count()
            });
            for (matrix, &value) in values.chunks_mut(n_rx * n_tx).zip(&trace.values) {
                matrix[entry] = value;
            }
        }
        let numbers = match first.has_phase {
            true => values.iter().flat_map(|z| [z.re, z.im]).collect(),
            false => values.iter().map(|z| z.re).collect(),
        };
        let mut variable =
            Variable::in_memory(name, vec![tones, n_rx, n_tx], first.has_phase, numbers)?
                .with_axes(&[Axis::Freq, Axis::Rx, Axis::Tx]);
        if first.is_in_hz {
            variable = variable.with_coordinates(Axis::Freq, first.frequencies.as_slice().into());
        }

        variable.stated.port_pairs = pairs.into_iter().collect();
        variable.stated.description = Some(self.describe());
        let remarks = &mut variable.stated.remarks;
        if !first.has_phase {
            remarks.push(Remark::new(RemarkKind::NoPhase, "the sweep has magnitudes only".into()));
        }
        for remark in self.traces.iter().flat_map(|trace| &trace.remarks) {
            if !remarks.contains(remark) {
                remarks.push(remark.clone());
            }
        }
        Ok(variable)
    }
}
