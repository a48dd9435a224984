//! Which ports of a network analyser make the channel.

use std::collections::BTreeSet;

use fadekit_io::{Axis, PortPair};

use super::hints::example_ports;
use super::options::ArrayOptions;
use crate::error::{Result, bail, ensure, ensure_usage};
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::require;
use crate::text::joined;

const S21: PortPair = PortPair { rx: 2, tx: 1 };

/// The S parameters of a file.
struct Sweep<'a> {
    pairs: &'a [PortPair],
    /// The ports along the axis rx.
    rx: BTreeSet<u16>,
    /// The ports along the axis tx.
    tx: BTreeSet<u16>,
}

/// The ports as selections from the axes rx and tx, unless the options' own pick them already.
/// The data hold the S parameters of these `pairs`.
pub fn selections(
    options: &ArrayOptions,
    pairs: &[PortPair],
    job: &mut Job,
) -> Result<Vec<String>> {
    let are_given = !options.rx_ports.is_empty();
    require::together(("--rx-ports", are_given), ("--tx-ports", !options.tx_ports.is_empty()))?;
    if pairs.is_empty() {
        ensure_usage!(
            !are_given,
            "--rx-ports and --tx-ports are for the S parameters of Touchstone files and \
             analysers' CSV; use --select"
        );
        return Ok(Vec::new());
    }
    let sweep = Sweep::of(pairs);
    if are_given {
        return sweep.select(&options.rx_ports, &options.tx_ports, job);
    }
    if sweep.is_one_channel() || options.selects(Axis::Rx) && options.selects(Axis::Tx) {
        return Ok(Vec::new());
    }
    if sweep.rx.union(&sweep.tx).count() > 2 || !pairs.contains(&S21) {
        bail!("{}", sweep.request());
    }
    job.notice(NoticeCode::GuessedPorts, "reading S21; --rx-ports and --tx-ports choose another");
    sweep.select(&[S21.rx], &[S21.tx], job)
}

/// Whether an index stands for the same port among the S parameters of two files, as far as both go.
/// Files of one parameter each are alike, whichever it is.
pub fn are_alike(first: &[PortPair], second: &[PortPair]) -> bool {
    let agree = |a: &BTreeSet<u16>, b: &BTreeSet<u16>| a.iter().zip(b).all(|(a, b)| a == b);
    let are_single = first.len() == 1 && second.len() == 1;
    let [first, second] = [first, second].map(Sweep::of);
    are_single || agree(&first.rx, &second.rx) && agree(&first.tx, &second.tx)
}

impl<'a> Sweep<'a> {
    fn of(pairs: &'a [PortPair]) -> Self {
        let rx = pairs.iter().map(|pair| pair.rx).collect();
        let tx = pairs.iter().map(|pair| pair.tx).collect();
        Self { pairs, rx, tx }
    }

    fn fills_its_axes(&self) -> bool {
        self.pairs.len() == self.rx.len() * self.tx.len()
    }

    /// Whether it has a single parameter, or all from some ports to others and no more.
    fn is_one_channel(&self) -> bool {
        self.pairs.len() == 1 || self.fills_its_axes() && self.rx.is_disjoint(&self.tx)
    }

    /// The number of ports, if it has every parameter among them.
    fn full_ports(&self) -> Option<usize> {
        let is_from_one = self.rx.iter().copied().eq(1..=self.rx.len() as u16);
        (self.fills_its_axes() && self.rx == self.tx && is_from_one).then_some(self.rx.len())
    }

    /// Asks for the ports.
    fn request(&self) -> String {
        if let Some(ports) = self.full_ports() {
            let example = example_ports(ports);
            return format!(
                "say which of its {ports} ports receive and transmit, for example {example}"
            );
        }
        let transmission = self.pairs.iter().find(|pair| pair.rx != pair.tx);
        let PortPair { rx, tx } = transmission.unwrap_or(&self.pairs[0]);
        format!(
            "it has {}; say which ports receive and transmit, for example --rx-ports {rx} --tx-ports {tx}",
            joined(self.pairs, ", ")
        )
    }

    fn select(&self, rx: &[u16], tx: &[u16], job: &mut Job) -> Result<Vec<String>> {
        ensure_usage!(
            !rx.contains(&0) && !tx.contains(&0),
            "there is no port 0: they count from 1"
        );
        if let Some(ports) = self.full_ports() {
            if let Some(port) = rx.iter().chain(tx).find(|&&port| usize::from(port) > ports) {
                bail!("there is no port {port}: it has {ports}");
            }
        } else {
            for pair in rx.iter().flat_map(|&rx| tx.iter().map(move |&tx| PortPair { rx, tx })) {
                ensure!(
                    self.pairs.contains(&pair),
                    "there is no {pair}: it has {}",
                    joined(self.pairs, ", ")
                );
            }
        }
        let repeats = |list: &[u16]| (1..list.len()).any(|k| list[..k].contains(&list[k]));
        ensure_usage!(!repeats(rx) && !repeats(tx), "a port is listed twice");
        if let Some(port) = rx.iter().find(|port| tx.contains(port)) {
            job.notice(
                NoticeCode::Reflection,
                format!("port {port} both receives and transmits, so one entry is a reflection"),
            );
        }
        let indices = |ports: &[u16], axis: &BTreeSet<u16>| {
            joined(ports.iter().map(|&port| axis.range(..port).count()), ",")
        };
        Ok(vec![format!("rx={}", indices(rx, &self.rx)), format!("tx={}", indices(tx, &self.tx))])
    }
}
