//! Streams of samples through a channel.

use fadekit_core_math::{Complex64, Result, Stream, check};

use super::TapGains;
use super::block::BlockFilter;

/// Far below where a transform, or a product with a gain, could overflow.
const MAX_SAMPLE: f64 = 1e100;

/// y\[n\] = Σ g(n) x(n − τ) + noise, over the taps of a channel, in constant memory.
///
/// Output sample n belongs to input sample n: nothing is delayed but by the taps. It is handed out once
/// up to [`latency`](Self::latency) further samples have come in, and has the same bits however the input
/// is cut into pieces. With several antennas, samples are interleaved. [This module](super::super) has an example.
pub struct Convolver<G> {
    channel: G,
    filter: BlockFilter,
    /// For each transmit antenna, the input that the next block sees, as far as it has come.
    windows: Vec<Vec<Complex64>>,
    /// The noise's RMS amplitude, and its source.
    noise: Option<(f64, Stream)>,
    /// Samples an antenna taken in, and handed out.
    taken: u64,
    given: u64,
}

fadekit_core_math::opaque_debug!(Convolver<G>);

impl<G: TapGains> Convolver<G> {
    /// Starts at sample 0 of `channel`, with silence before it.
    pub fn new(channel: G) -> Result<Self> {
        let filter = BlockFilter::new(&channel)?;
        let (_, n_tx) = channel.shape();
        let windows = vec![vec![Complex64::ZERO; filter.history]; n_tx];
        Ok(Self { channel, filter, windows, noise: None, taken: 0, given: 0 })
    }

    /// Adds white noise at each receive antenna, half in I and half in Q, whose power is `signal_power` ≥ 0
    /// over the linear `snr` > 0. For a channel of unit power, give the total mean power of the input.
    pub fn with_noise(self, snr: f64, signal_power: f64, stream: Stream) -> Result<Self> {
        let power = check::non_negative("the signal power", signal_power)?
            / check::positive("the linear SNR", snr)?;
        Ok(Self { noise: Some((check::finite("the noise power", power)?.sqrt(), stream)), ..self })
    }

    /// The most input samples that are taken in before their output is handed out.
    pub fn latency(&self) -> usize {
        self.filter.length - self.filter.history - 1
    }

    /// The samples by which the response outlasts the input; pass that many zeros to get all of it.
    pub fn tail(&self) -> usize {
        self.filter.history
    }

    /// Takes `input`, within ±10¹⁰⁰, and appends to `output` all samples that are complete.
    pub fn process(&mut self, mut input: &[Complex64], output: &mut Vec<Complex64>) -> Result<()> {
        let n_tx = self.windows.len();
        check::that(
            "the number of samples",
            input.len() as f64,
            input.len().is_multiple_of(n_tx),
            "a multiple of the transmit antennas",
        )?;
        // A scan that never leaves early vectorises.
        if !input.iter().fold(true, |sound, z| sound & (z.l1_norm() <= MAX_SAMPLE)) {
            input.iter().try_for_each(|z| {
                check::within("a sample's size", z.l1_norm(), 0.0, MAX_SAMPLE).map(drop)
            })?;
        }
        while !input.is_empty() {
            let (now, later) = input
                .split_at(input.len().min((self.filter.length - self.windows[0].len()) * n_tx));
            match &mut self.windows[..] {
                [window] => window.extend_from_slice(now),
                windows => windows
                    .iter_mut()
                    .enumerate()
                    .for_each(|(tx, window)| window.extend(now[tx..].iter().step_by(n_tx))),
            }
            self.taken += (now.len() / n_tx) as u64;
            input = later;
            if self.windows[0].len() == self.filter.length {
                self.run_block(output);
            }
        }
        Ok(())
    }

    /// Appends the rest, so that as many samples have come out as went in.
    pub fn finish(mut self, output: &mut Vec<Complex64>) {
        while self.given < self.taken {
            self.windows
                .iter_mut()
                .for_each(|window| window.resize(self.filter.length, Complex64::ZERO));
            self.run_block(output);
        }
    }

    fn run_block(&mut self, output: &mut Vec<Complex64>) {
        let step = self.filter.step();
        let (n_rx, _) = self.channel.shape();
        let start = output.len();
        let received = self.filter.apply(&mut self.channel, self.given, &self.windows);
        let count = (self.taken - self.given).min(step as u64) as usize;
        match n_rx {
            1 => output.extend_from_slice(&received[..count]),
            _ => output.extend((0..count).flat_map(|n| received[n..].iter().step_by(step))),
        }
        if let Some((deviation, stream)) = &mut self.noise {
            let noise = &mut received[..count * n_rx];
            stream.fill_complex_normal(noise);
            output[start..]
                .iter_mut()
                .zip(noise)
                .for_each(|(sample, z)| *sample += *z * *deviation);
        }
        for window in &mut self.windows {
            window.drain(..step);
        }
        self.given += count as u64;
    }
}
