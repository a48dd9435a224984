//! What packets must share to make one array.

use std::fmt;

use super::sub_bands::SubBands;

/// A sender's hardware address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Address(pub [u8; 6]);

impl Address {
    /// The six bytes from an `offset` on, if they are there.
    pub fn at(bytes: &[u8], offset: usize) -> Option<Self> {
        bytes.get(offset..)?.first_chunk().copied().map(Self)
    }

    /// The transmitter of an 802.11 `frame`, which follows its control, duration and receiver.
    pub fn of_frame(frame: &[u8]) -> Option<Self> {
        const TRANSMITTER: usize = 10;
        Self::at(frame, TRANSMITTER)
    }

    /// From six pairs of hexadecimal digits with colons between.
    pub fn parse(text: &str) -> Option<Self> {
        let byte = |pair: &str| u8::from_str_radix(pair, 16).ok().filter(|_| pair.len() == 2);
        let bytes: Vec<u8> = text.split(':').map(byte).collect::<Option<_>>()?;
        bytes.try_into().ok().map(Self)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.map(|byte| format!("{byte:02x}")).join(":"))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Link {
    pub sender: Option<Address>,
    pub n_rx: usize,
    pub n_tx: usize,
    /// Of the band that was captured.
    pub width_mhz: u16,
    pub carrier_mhz: Option<u16>,
    /// One bit for each receiving antenna, where the log tells which they are.
    pub antennas: Option<u8>,
    /// Likewise for each spatial stream.
    pub streams: Option<u8>,
    /// The part of the band that the frames fill, where it may be less than all.
    pub filled: Option<SubBands>,
    /// Whether the receiver had a secondary channel, where that changes the order of the tones.
    pub has_secondary: bool,
}

impl Link {
    pub fn new(n_rx: usize, n_tx: usize, width_mhz: u16) -> Self {
        Self {
            sender: None,
            n_rx,
            n_tx,
            width_mhz,
            carrier_mhz: None,
            antennas: None,
            streams: None,
            filled: None,
            has_secondary: false,
        }
    }

    /// A name of the properties in which the `others` are not all like it, such as `3x1_40MHz`.
    pub fn name_among(&self, others: &[Self]) -> String {
        let others = Vec::from_iter(others.iter().map(Self::properties));
        let mut telling = Vec::new();
        for (k, property) in self.properties().into_iter().enumerate() {
            if others.iter().any(|other| other[k] != property) {
                telling.push(property);
            }
        }
        telling.join("_")
    }

    fn properties(&self) -> [String; 8] {
        [
            self.sender.map_or("unknown".into(), |sender| sender.to_string()),
            format!("{}x{}", self.n_rx, self.n_tx),
            format!("{}MHz", self.width_mhz),
            format!("at{}", self.carrier_mhz.unwrap_or(0)),
            format!("rx{}", numbers_in(self.antennas)),
            format!("tx{}", numbers_in(self.streams)),
            self.filled.map_or_else(String::new, |filled| filled.name()),
            if self.has_secondary { "secondary" } else { "primary" }.into(),
        ]
    }
}

/// The numbers of the bits that are set, such as `02`.
fn numbers_in(mask: Option<u8>) -> String {
    let is_set = |bit: &u32| mask.is_some_and(|mask| mask >> bit & 1 == 1);
    (0..u8::BITS).filter(is_set).map(|bit| bit.to_string()).collect()
}

/// Such as `3×2 in 20 MHz at 2437 MHz from 00:16:ea:12:34:56`.
impl fmt::Display for Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}×{} in {} MHz", self.n_rx, self.n_tx, self.width_mhz)?;
        if let Some(carrier_mhz) = self.carrier_mhz {
            write!(f, " at {carrier_mhz} MHz")?;
        }
        if let Some(sender) = self.sender {
            write!(f, " from {sender}")?;
        }
        Ok(())
    }
}
