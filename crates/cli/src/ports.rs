//! Which ports of a Touchstone file make the channel, and its frequencies.

use anyhow::{Result, bail};
use fadekit_io::{Array, ArrayFile, Axis, Format, Layout, Variable};

use crate::flags::usage;
use crate::run::Run;

#[derive(clap::Args)]
pub struct PortFlags {
    /// The ports of a Touchstone file that receive, from 1 [default: 2, of two]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = clap::value_parser!(u16).range(1..), requires_all = ["files", "tx_ports"])]
    rx_ports: Vec<u16>,
    /// The ports that transmit [default: 1, of two]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = clap::value_parser!(u16).range(1..), requires = "rx_ports")]
    tx_ports: Vec<u16>,
}

/// The later half of so many `ports` receives.
pub fn example_ports(ports: usize) -> String {
    let list = |range: std::ops::Range<usize>| {
        Vec::from_iter(range.map(|port| (port + 1).to_string())).join(",")
    };
    format!("--rx-ports {} --tx-ports {}", list(ports / 2..ports), list(0..(ports / 2).max(1)))
}

impl PortFlags {
    pub fn any_given(&self) -> bool {
        !self.rx_ports.is_empty()
    }

    /// The ports as selections, unless those `given` pick them already.
    pub fn selections(
        &self,
        format: Format,
        variable: &Variable,
        given: &[String],
        run: &mut Run,
    ) -> Result<Vec<String>> {
        let ports = match (format, variable.shape()) {
            (Format::Touchstone, &[_, ports, _]) => ports,
            _ if self.any_given() => {
                return Err(usage(
                    "--rx-ports and --tx-ports are for Touchstone files; use --select",
                ));
            }
            _ => return Ok(Vec::new()),
        };
        let selected = |axis: &str| {
            given.iter().any(|selection| selection.trim().to_lowercase().starts_with(axis))
        };
        let (rx, tx) = match (&self.rx_ports[..], &self.tx_ports[..], ports) {
            ([], _, _) if ports == 1 || selected("rx") && selected("tx") => return Ok(Vec::new()),
            ([], _, 2) => {
                run.warn("reading S21; --rx-ports and --tx-ports choose another");
                (&[2][..], &[1][..])
            }
            ([], ..) => bail!(
                "say which of its {ports} ports receive and transmit, for example {}",
                example_ports(ports)
            ),
            (rx, tx, _) => (rx, tx),
        };
        if let Some(port) = rx.iter().chain(tx).find(|&&port| usize::from(port) > ports) {
            bail!("there is no port {port}: it has {ports}");
        } else if [rx, tx]
            .iter()
            .any(|ports| (1..ports.len()).any(|k| ports[..k].contains(&ports[k])))
        {
            return Err(usage("a port is listed twice"));
        } else if let Some(port) = rx.iter().find(|port| tx.contains(port)) {
            run.warn(format!(
                "port {port} both receives and transmits, so one entry is a reflection"
            ));
        }
        let selection = |(axis, ports): (&str, &[u16])| {
            format!(
                "{axis}={}",
                Vec::from_iter(ports.iter().map(|port| (port - 1).to_string())).join(",")
            )
        };
        Ok([("rx", rx), ("tx", tx)].map(selection).into())
    }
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
    let all = Array::read(&[file.variable(Some("frequency_hz"))?], &Layout::new(&[Axis::Freq])?)?
        .into_values();
    Ok(layout
        .kept(Axis::Freq, variable.shape())?
        .1
        .into_iter()
        .flatten()
        .map(|k| all.get(k).map(|f| f.re))
        .collect())
}
