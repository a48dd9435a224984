//! What a channel sounder records.

use std::f64::consts::TAU;

use fadekit_core_math::{Complex64, Error, MatrixBatch, Result, check};
use fadekit_propagation::small_scale::TapGains;

use crate::synthesiser::check_frequencies;
use crate::wavefronts::{Passages, PhaseCentres, Wave};
use crate::{ArrayModel, ArrayResponse, Link, Multipath, Path};

/// Tones that are closer than this, in Hz, are the same.
const MIN_TONE_SPACING: f64 = 1e-6;
/// The range of the system response's energy, within which powers stay finite.
const MIN_ENERGY: f64 = 1e-60;
const MAX_ENERGY: f64 = 1e60;
/// The most entries of one tone, each of which has a time stamp; 512 MB of those.
const MAX_STAMPS: usize = 1 << 26;
/// In seconds; far outside any sounder's timing.
const MAX_INTERVAL: f64 = 1e6;
const MIN_CYCLE: f64 = 1e-12;
/// In Hz; from below sound to above light.
const MIN_CARRIER: f64 = 1.0;
const MAX_CARRIER: f64 = 1e16;
/// A sample's index must fit in 64 bits.
const MAX_SAMPLE: f64 = 1e18;

/// When a switched sounder takes each entry: (i, n, m) at i·`cycle` + n·`tx_switch` + m·`rx_switch` seconds.
/// The default is one cycle, taken at once.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Deserialize, serde::Serialize), serde(default))]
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

impl Default for Timing {
    fn default() -> Self {
        Self::new(1, 0.0)
    }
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
/// adds g(f) C_rx A C_txᵀ exp(j2πνt) exp(−j2πfτ), with each entry at its own time t. An [`ArrayModel`]
/// gives each element its own delay too.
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
    carrier: Option<f64>,
    array_model: ArrayModel,
    /// Of the receive and the transmit array, unless the model is the narrowband one.
    centres: Option<[PhaseCentres; 2]>,
    has_spreading_loss: bool,
}

fadekit_core_math::opaque_debug!(Sounder);

impl Sounder {
    /// With distinct `frequencies` off the carrier, in any order; one cycle, taken at once. The link's motion is not used.
    pub fn new(link: Link, frequencies: &[f64]) -> Result<Self> {
        check_frequencies(frequencies)?;
        let mut sorted = frequencies.to_vec();
        sorted.sort_by(f64::total_cmp);
        for &[lower, upper] in sorted.array_windows() {
            check::that(
                "a tone's offset",
                upper,
                upper - lower > MIN_TONE_SPACING,
                "unlike every other",
            )?;
        }
        Ok(Self {
            link,
            frequencies: frequencies.to_vec(),
            response: vec![Complex64::ONE; frequencies.len()],
            timing: Timing::default(),
            carrier: None,
            array_model: ArrayModel::Narrowband,
            centres: None,
            has_spreading_loss: false,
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
            MIN_ENERGY,
            MAX_ENERGY,
        )?;
        Ok(Self { response: response.to_vec(), ..self })
    }

    /// With this `timing`, whose times are from 0 to 10⁶ s.
    pub fn with_timing(self, timing: Timing) -> Result<Self> {
        check::at_least("cycles", timing.cycles, 1)?;
        check::at_most(
            "the number of cycles times antenna pairs",
            timing.cycles.saturating_mul(self.link.size()),
            MAX_STAMPS,
        )?;
        check::each(
            "a time of the sounder",
            &[timing.cycle, timing.tx_switch, timing.rx_switch],
            |name, time| check::within(name, time, 0.0, MAX_INTERVAL),
        )?;
        check::that(
            "the time from one cycle to the next",
            timing.cycle,
            timing.cycles == 1 || timing.cycle >= MIN_CYCLE,
            "above 0",
        )?;
        Ok(Self { timing, ..self })
    }

    /// With the frequency of its `carrier` in Hz, from 1 to 10¹⁶. It turns the arrays' wavelengths into
    /// seconds and metres, which every [`ArrayModel`] but the narrowband one needs.
    pub fn with_carrier(self, carrier: f64) -> Result<Self> {
        check::within("the carrier frequency", carrier, MIN_CARRIER, MAX_CARRIER)?;
        Ok(Self { carrier: Some(carrier), ..self })
    }

    /// With the `model` by which it [measures](Self::measure) paths; by default the narrowband one. The
    /// others need the [carrier](Self::with_carrier) f_c, and each array's
    /// [phase centres](ArrayResponse::phase_centres).
    ///
    /// On the tone f, an element's response to a plane wave is multiplied by
    /// exp(j2π(f_c·(lead − plane wave's lead) + f·lead)). The two ends are separate factors, as they are
    /// for a path over point scatterers, except on a [line of sight](Path::is_line_of_sight).
    ///
    /// ```
    /// use fadekit_mimo_models::{ArrayModel, Direction, Link, Multipath, Path, Sounder};
    ///
    /// // On a tone at twice the carrier, the elements of a half-wave pair are a wavelength apart.
    /// let sounder = Sounder::new(Link::half_wave(2, 1)?, &[1e9])?.with_carrier(1e9)?;
    /// let endfire = Direction::horizontal(90f64.to_radians())?;
    /// let paths = Multipath::new(vec![Path::new(1.0.into(), endfire, endfire)])?;
    /// let snapshot = sounder.with_array_model(ArrayModel::Wideband)?.measure(&paths)?;
    /// assert!((snapshot.entries()[1] - 1.0).norm() < 1e-12);
    /// # Ok::<(), fadekit_core_math::Error>(())
    /// ```
    pub fn with_array_model(self, model: ArrayModel) -> Result<Self> {
        if model == ArrayModel::Narrowband {
            return Ok(Self { array_model: model, centres: None, ..self });
        }
        if self.carrier.is_none() {
            return Err(Error::Unavailable {
                name: "a wideband or spherical array model",
                cases: "a sounder whose carrier frequency is given",
            });
        }
        let rx = PhaseCentres::of(&*self.link.rx, "the receive array")?;
        let tx = PhaseCentres::of(&*self.link.tx, "the transmit array")?;
        Ok(Self { array_model: model, centres: Some([rx, tx]), ..self })
    }

    /// Whether a spherical wave also weakens across an array: by d/|dΩ − x| in amplitude at the element
    /// at x. By default it does not. Plane waves never do.
    pub fn with_spreading_loss(self, has_spreading_loss: bool) -> Self {
        Self { has_spreading_loss, ..self }
    }

    /// The model by which it measures paths.
    pub fn array_model(&self) -> ArrayModel {
        self.array_model
    }

    /// The frequency of the carrier in Hz, if it was given.
    pub fn carrier(&self) -> Option<f64> {
        self.carrier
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
        let Timing { cycles, cycle, tx_switch, rx_switch } = self.timing;
        let (n_rx, n_tx) = self.shape();
        let stamp = |k: usize| {
            (k / (n_rx * n_tx)) as f64 * cycle
                + (k / n_rx % n_tx) as f64 * tx_switch
                + (k % n_rx) as f64 * rx_switch
        };
        (0..cycles * n_rx * n_tx).map(stamp).collect()
    }

    /// A snapshot of `paths`, without noise.
    pub fn measure(&self, paths: &Multipath) -> Result<MatrixBatch> {
        let mut entries = self.zeros()?;
        let stamps = self.time_stamps();
        let mut outcome = Ok(());
        self.link.visit_paths(paths.paths().iter().copied(), |path, matrix| {
            let gains = Vec::from_iter(
                stamps
                    .iter()
                    .zip(matrix.iter().cycle())
                    .map(|(time, h)| h * Complex64::cis(TAU * path.doppler * time)),
            );
            match self.passages(path) {
                Ok(None) => self.add_tap(&mut entries, path.delay, &gains),
                Ok(Some(passages)) => self.add_wave(&mut entries, path.delay, &gains, &passages),
                Err(error) => outcome = Err(error),
            }
        });
        outcome?;
        MatrixBatch::new(self.shape(), entries)
    }

    /// A snapshot of any `channel` that begins at `time` ≥ 0, without noise. Each time is rounded to the channel's samples.
    /// Taps have no directions, so the array model must be the narrowband one.
    pub fn record(&self, channel: &mut dyn TapGains, time: f64) -> Result<MatrixBatch> {
        if self.array_model != ArrayModel::Narrowband {
            return Err(Error::Unavailable {
                name: "a wideband or spherical array model",
                cases: "paths, since taps have no directions",
            });
        }
        if channel.shape() != self.shape() {
            return Err(Error::Shape {
                name: "the sounded channel",
                found: channel.shape(),
                expected: self.shape(),
            });
        }
        let stamps = self.time_stamps();
        let size = self.link.size();
        // By tap and time stamp. Entries that are taken at one sample share one look at the channel.
        let mut gains = check::allocate(channel.delays().len(), stamps.len(), Complex64::ZERO)?;
        let mut current_sample = 0;
        let mut current_taps = channel.gains(current_sample)?;
        for (entry, stamp) in stamps.iter().enumerate() {
            let sample = (time + stamp) * channel.sample_rate();
            let sample =
                check::within("the time in samples", sample, 0.0, MAX_SAMPLE)?.round() as u64;
            if sample != current_sample {
                current_sample = sample;
                current_taps = channel.gains(sample)?;
            }
            let taps = current_taps.entries().chunks_exact(size);
            for (gains, tap) in gains.chunks_exact_mut(stamps.len()).zip(taps) {
                gains[entry] = tap[entry % size];
            }
        }
        let mut entries = self.zeros()?;
        for (&delay, gains) in channel.delays().iter().zip(gains.chunks_exact(stamps.len())) {
            self.add_tap(&mut entries, delay, gains);
        }
        MatrixBatch::new(self.shape(), entries)
    }

    fn zeros(&self) -> Result<Vec<Complex64>> {
        check::allocate(
            self.timing.cycles * self.link.size(),
            self.frequencies.len(),
            Complex64::ZERO,
        )
    }

    /// How a `path` passes the receive and the transmit elements, unless the model is the narrowband one.
    fn passages(&self, path: &Path) -> Result<Option<Passages>> {
        let (Some([rx, tx]), Some(carrier)) = (&self.centres, self.carrier) else {
            return Ok(None);
        };
        let wave = |direction, distance: Option<f64>| Wave {
            direction,
            distance: distance.filter(|_| self.array_model == ArrayModel::Spherical),
            carrier,
            has_spreading_loss: self.has_spreading_loss,
        };
        let arriving = wave(path.arrival, path.rx_distance);
        if path.is_line_of_sight && arriving.distance.is_some() {
            return Ok(Some(Passages::Joint(rx.seen_from(tx).passages(&arriving)?)));
        }
        let leaving = wave(path.departure, path.tx_distance);
        Ok(Some(Passages::Separate { rx: rx.passages(&arriving)?, tx: tx.passages(&leaving)? }))
    }

    /// As [`add_tap`](Self::add_tap), with each entry's own factor on each tone.
    fn add_wave(
        &self,
        entries: &mut [Complex64],
        delay: f64,
        gains: &[Complex64],
        passages: &Passages,
    ) {
        let size = self.link.size();
        let tones = self.frequencies.len();
        for (tone, (&f, g)) in self.frequencies.iter().zip(&self.response).enumerate() {
            let at_origins = g * Complex64::cis(-TAU * f * delay);
            let factors = passages.factors(f);
            for (cycle, gains) in gains.chunks_exact(size).enumerate() {
                let matrix = &mut entries[(cycle * tones + tone) * size..][..size];
                for ((entry, h), factor) in matrix.iter_mut().zip(gains).zip(&factors) {
                    *entry += h * factor * at_origins;
                }
            }
        }
    }

    /// Adds a tap to a snapshot's `entries`; it has one of the `gains` for each time stamp.
    fn add_tap(&self, entries: &mut [Complex64], delay: f64, gains: &[Complex64]) {
        let size = self.link.size();
        let tones = self.frequencies.len();
        let weights = Vec::from_iter(
            self.frequencies
                .iter()
                .zip(&self.response)
                .map(|(f, g)| g * Complex64::cis(-TAU * f * delay)),
        );
        for (k, matrix) in entries.chunks_exact_mut(size).enumerate() {
            matrix
                .iter_mut()
                .zip(&gains[k / tones * size..])
                .for_each(|(entry, h)| *entry += h * weights[k % tones]);
        }
    }
}
