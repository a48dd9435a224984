//! What a channel sounder records.

use std::f64::consts::TAU;

use fadekit_core_math::{Complex64, MatrixBatch, Result, check};
use fadekit_propagation::small_scale::TapGains;

use crate::{ArrayResponse, Link, Multipath};

/// When a switched sounder takes each entry: (i, n, m) at i·`cycle` + n·`tx_switch` + m·`rx_switch` seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize))]
pub struct Timing {
    /// The cycles in one snapshot.
    pub cycles: usize,
    /// From one cycle to the next.
    pub cycle: f64,
    /// From one transmit element to the next.
    pub tx_switch: f64,
    /// From one receive element to the next.
    pub rx_switch: f64,
}

impl Timing {
    /// So many `cycles`, each `cycle` seconds after the last, whose entries are taken at once.
    pub fn new(cycles: usize, cycle: f64) -> Self {
        Self { cycles, cycle, tx_switch: 0.0, rx_switch: 0.0 }
    }

    /// With these seconds from one element to the next.
    pub fn with_switches(self, rx_switch: f64, tx_switch: f64) -> Self {
        Self { rx_switch, tx_switch, ..self }
    }
}

/// Arrays, tones and timing. A snapshot has a matrix for each cycle and, within it, each tone; a path
/// adds g(f) C_rx A C_txᵀ exp(j2πνt) exp(−j2πfτ), with each entry at its own time t.
///
/// ```
/// use fadekit_mimo_models::{Direction, Link, Multipath, Path, Sounder};
///
/// let sounder = Sounder::new(Link::half_wave(4, 2)?, &[-1e6, 0.0, 2.5e6])?;
/// let path = Path::new(1.0.into(), Direction::horizontal(-0.4)?, Direction::horizontal(0.2)?);
/// assert_eq!(sounder.measure(&Multipath::new(vec![path])?)?.count(), 3);
/// # Ok::<(), fadekit_core_math::Error>(())
/// ```
#[derive(Clone)]
pub struct Sounder {
    link: Link,
    frequencies: Vec<f64>,
    response: Vec<Complex64>,
    timing: Timing,
}

fadekit_core_math::opaque_debug!(Sounder);

impl Sounder {
    /// With distinct `frequencies` off the carrier, in any order; one cycle, taken at once. The link's motion is not used.
    pub fn new(link: Link, frequencies: &[f64]) -> Result<Self> {
        crate::wideband::check_frequencies(frequencies)?;
        let mut sorted = frequencies.to_vec();
        sorted.sort_by(f64::total_cmp);
        sorted.windows(2).try_for_each(|pair| {
            check::that("a tone's offset", pair[1], pair[1] - pair[0] > 1e-6, "unlike every other")
                .map(drop)
        })?;
        let timing = Timing::new(1, 0.0);
        Ok(Self {
            link,
            frequencies: frequencies.to_vec(),
            response: vec![Complex64::ONE; frequencies.len()],
            timing,
        })
    }

    /// With the factor g on each tone: the spectrum of the sounding waveform times the system's response.
    pub fn with_response(self, response: &[Complex64]) -> Result<Self> {
        let tones = self.frequencies.len();
        check::that(
            "the length of the system response",
            response.len() as f64,
            response.len() == tones,
            &format!("{tones}, one value a tone"),
        )?;
        check::within(
            "the energy of the system response",
            response.iter().map(Complex64::norm_sqr).sum(),
            1e-60,
            1e60,
        )?;
        Ok(Self { response: response.to_vec(), ..self })
    }

    /// With this `timing`, whose times are from 0 to 10⁶ s.
    pub fn with_timing(self, timing: Timing) -> Result<Self> {
        check::at_least("cycles", timing.cycles, 1)?;
        check::at_most(
            "the number of cycles times antenna pairs",
            timing.cycles.saturating_mul(self.link.size()),
            1 << 26,
        )?;
        check::each(
            "a time of the sounder",
            &[timing.cycle, timing.tx_switch, timing.rx_switch],
            |name, time| check::within(name, time, 0.0, 1e6),
        )?;
        check::that(
            "the time from one cycle to the next",
            timing.cycle,
            timing.cycles == 1 || timing.cycle >= 1e-12,
            "above 0",
        )?;
        Ok(Self { timing, ..self })
    }

    /// The receive and the transmit array.
    pub fn arrays(&self) -> [&dyn ArrayResponse; 2] {
        [&*self.link.rx, &*self.link.tx]
    }

    /// (n_rx, n_tx).
    pub fn shape(&self) -> (usize, usize) {
        self.link.shape()
    }

    /// The offset of each tone.
    pub fn frequencies(&self) -> &[f64] {
        &self.frequencies
    }

    /// The factor on each tone.
    pub fn response(&self) -> &[Complex64] {
        &self.response
    }

    /// The timing.
    pub fn timing(&self) -> Timing {
        self.timing
    }

    /// The time of each entry of a tone: by cycle, transmit element and receive element.
    pub fn time_stamps(&self) -> Vec<f64> {
        let (Timing { cycles, cycle, tx_switch, rx_switch }, (n_rx, n_tx)) =
            (self.timing, self.shape());
        let stamp = |k: usize| {
            (k / (n_rx * n_tx)) as f64 * cycle
                + (k / n_rx % n_tx) as f64 * tx_switch
                + (k % n_rx) as f64 * rx_switch
        };
        (0..cycles * n_rx * n_tx).map(stamp).collect()
    }

    /// A snapshot of `paths`, without noise.
    pub fn measure(&self, paths: &Multipath) -> Result<MatrixBatch> {
        let (mut entries, stamps, mut paths_seen) =
            (self.zeros()?, self.time_stamps(), paths.paths().iter());
        self.link.visit(paths.paths().iter().copied(), &mut |delay, matrix| {
            let doppler = paths_seen.next().map_or(0.0, |path| path.doppler);
            let rows = Vec::from_iter(
                stamps
                    .iter()
                    .zip(matrix.iter().cycle())
                    .map(|(time, h)| h * Complex64::cis(TAU * doppler * time)),
            );
            self.add_tap(&mut entries, delay, &rows);
        });
        MatrixBatch::new(self.shape(), entries)
    }

    /// A snapshot of any `channel` that begins at `time` ≥ 0, without noise. Each time is rounded to the channel's samples.
    pub fn record(&self, channel: &mut dyn TapGains, time: f64) -> Result<MatrixBatch> {
        if channel.shape() != self.shape() {
            return Err(fadekit_core_math::Error::Shape {
                name: "the sounded channel",
                found: channel.shape(),
                expected: self.shape(),
            });
        }
        let (stamps, size, rate) = (self.time_stamps(), self.link.size(), channel.sample_rate());
        let (mut rows, mut latest) = (
            check::allocate(channel.delays().len(), stamps.len(), Complex64::ZERO)?,
            (0, channel.gains(0)?),
        );
        for (row, stamp) in stamps.iter().enumerate() {
            let sample = check::within("the time in samples", (time + stamp) * rate, 0.0, 1e18)?
                .round() as u64;
            if sample != latest.0 {
                latest = (sample, channel.gains(sample)?);
            }
            rows.chunks_exact_mut(stamps.len())
                .zip(latest.1.entries().chunks_exact(size))
                .for_each(|(rows, tap)| rows[row] = tap[row % size]);
        }
        let mut entries = self.zeros()?;
        channel
            .delays()
            .iter()
            .zip(rows.chunks_exact(stamps.len()))
            .for_each(|(&delay, rows)| self.add_tap(&mut entries, delay, rows));
        MatrixBatch::new(self.shape(), entries)
    }

    fn zeros(&self) -> Result<Vec<Complex64>> {
        check::allocate(
            self.timing.cycles * self.link.size(),
            self.frequencies.len(),
            Complex64::ZERO,
        )
    }

    fn add_tap(&self, entries: &mut [Complex64], delay: f64, rows: &[Complex64]) {
        let (size, tones) = (self.link.size(), self.frequencies.len());
        let weights = Vec::from_iter(
            self.frequencies
                .iter()
                .zip(&self.response)
                .map(|(f, g)| g * Complex64::cis(-TAU * f * delay)),
        );
        for (k, matrix) in entries.chunks_exact_mut(size).enumerate() {
            matrix
                .iter_mut()
                .zip(&rows[k / tones * size..])
                .for_each(|(entry, h)| *entry += h * weights[k % tones]);
        }
    }
}
