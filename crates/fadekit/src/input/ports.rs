//! Which ports of a Touchstone file make the channel, and its frequencies.

use fadekit_io::{Array, ArrayFile, Axis, Format, Layout, Variable};

use super::hints::example_ports;
use super::options::ArrayOptions;
use crate::error::{Result, bail, ensure, ensure_usage};
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::require;
use crate::text::joined;

/// The ports as selections from the axes rx and tx, unless the options' own pick them already.
pub fn selections(
    options: &ArrayOptions,
    format: Option<Format>,
    shape: &[usize],
    job: &mut Job,
) -> Result<Vec<String>> {
    let are_given = !options.rx_ports.is_empty();
    require::together(("--rx-ports", are_given), ("--tx-ports", !options.tx_ports.is_empty()))?;
    let (Some(Format::Touchstone), &[_, ports, _]) = (format, shape) else {
        ensure_usage!(
            !are_given,
            "--rx-ports and --tx-ports are for Touchstone files; use --select"
        );
        return Ok(Vec::new());
    };
    if are_given {
        return select(&options.rx_ports, &options.tx_ports, ports, job);
    }
    let is_selected = |axis: &str| {
        options.select.iter().any(|selection| selection.trim().to_lowercase().starts_with(axis))
    };
    if ports == 1 || is_selected("rx") && is_selected("tx") {
        return Ok(Vec::new());
    }
    let example = example_ports(ports);
    ensure!(
        ports == 2,
        "say which of its {ports} ports receive and transmit, for example {example}"
    );
    job.notice(NoticeCode::GuessedPorts, "reading S21; --rx-ports and --tx-ports choose another");
    select(&[2], &[1], ports, job)
}

fn select(rx: &[u16], tx: &[u16], ports: usize, job: &mut Job) -> Result<Vec<String>> {
    ensure_usage!(!rx.contains(&0) && !tx.contains(&0), "there is no port 0: they count from 1");
    if let Some(port) = rx.iter().chain(tx).find(|&&port| usize::from(port) > ports) {
        bail!("there is no port {port}: it has {ports}");
    }
    let repeats = |list: &[u16]| (1..list.len()).any(|k| list[..k].contains(&list[k]));
    ensure_usage!(!repeats(rx) && !repeats(tx), "a port is listed twice");
    if let Some(port) = rx.iter().find(|port| tx.contains(port)) {
        job.notice(
            NoticeCode::Reflection,
            format!("port {port} both receives and transmits, so one entry is a reflection"),
        );
    }
    let indices = |list: &[u16]| joined(list.iter().map(|port| port - 1), ",");
    Ok(vec![format!("rx={}", indices(rx)), format!("tx={}", indices(tx))])
}

/// In Hz, those that the `layout` keeps of the `variable`, if the `file` states them.
pub fn frequencies(
    file: &ArrayFile,
    layout: &Layout,
    variable: &Variable,
) -> Result<Option<Vec<f64>>> {
    if file.format() != Format::Touchstone || layout.axes().first() != Some(&Axis::Freq) {
        return Ok(None);
    }
    let stated = file.variable(Some("frequency_hz"))?;
    let all = Array::read(&[stated], &Layout::new(&[Axis::Freq])?)?.into_values();
    let (_, kept) = layout.kept(Axis::Freq, variable.shape())?;
    Ok(kept.into_iter().flatten().map(|k| all.get(k).map(|frequency| frequency.re)).collect())
}
