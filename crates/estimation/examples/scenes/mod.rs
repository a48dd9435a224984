//! Synthetic scenes, which the tests, the studies and the benchmarks share.

use std::f64::consts::TAU;

use Dimension::*;
use fadekit_core_math::faer::Side;
use fadekit_core_math::{Complex64, Mat, MatrixBatch, Result, Stream};
use fadekit_mimo_models::{
    Dimension, Direction, Dispersion, Link, Multipath, Path, Sounder, Timing,
};
use rand::RngExt;

/// From one snapshot of a moving scene to the next, in seconds.
pub const INTERVAL: f64 = 0.02;

/// So many tones, `spacing` Hz apart.
pub fn tones(count: i32, spacing: f64) -> Vec<f64> {
    (0..count).map(|k| spacing * f64::from(k - count / 2)).collect()
}

/// 6×4 switched antennas, 48 tones and 4 cycles.
pub fn switched_sounder() -> Result<Sounder> {
    let timing = Timing::new(4, 1e-3).with_switches(3e-5, 2e-4);
    Sounder::new(Link::half_wave(6, 4)?, &tones(48, 1e6))?.with_timing(timing)
}

fn path(amplitude: f64, time: f64, [delay_ns, aoa, aod, doppler]: [f64; 4]) -> Result<Path> {
    let gain = Complex64::from_polar(amplitude, TAU * doppler * time);
    let direction = |degrees: f64| Direction::horizontal(degrees.to_radians());
    Ok(Path::new(gain, direction(aoa)?, direction(aod)?)
        .with_delay(1e-9 * delay_ns)
        .with_doppler(doppler))
}

/// Two paths that cross in delay at snapshot 50. The weaker fades out in snapshots 60 to 64.
pub fn crossing(sample: usize) -> Result<Vec<Path>> {
    let t = INTERVAL * sample as f64;
    let amplitude = if (60..65).contains(&sample) { 0.0 } else { 0.7 };
    Ok(vec![
        path(1.0, t, [100.0 + 50.0 * t, -20.0 + 10.0 * t, 30.0 - 8.0 * t * t, 60.0 + 20.0 * t])?,
        path(
            amplitude,
            t,
            [200.0 - 50.0 * t, 25.0 + 8.0 * (2.0 * t).sin(), -15.0 + 5.0 * t, -90.0],
        )?,
    ])
}

/// One path that turns back at snapshot 50, where its Doppler shift changes sign.
pub fn turning(sample: usize) -> Result<Vec<Path>> {
    let t = INTERVAL * sample as f64;
    let from_turn = (t - 1.0).abs();
    Ok(vec![path(
        1.0,
        t,
        [
            100.0 + 100.0 * from_turn,
            -20.0 + 40.0 * from_turn,
            30.0 - 50.0 * from_turn,
            if sample < 50 { 100.0 } else { -100.0 },
        ],
    )?])
}

/// So many paths at random: delays up to the `longest`, azimuths within ±60°, and powers that fall by 15 dB.
pub fn scattered(count: usize, longest: f64, stream: &mut Stream) -> Result<Vec<Path>> {
    let draw = |k: usize| {
        let level_db = -15.0 * k as f64 / (count - 1).max(1) as f64;
        let gain =
            Complex64::from_polar(10f64.powf(level_db / 20.0), stream.random_range(0.0..TAU));
        let [arrival, departure] = [(); 2].map(|()| stream.random_range(-60f64..60.0).to_radians());
        let path =
            Path::new(gain, Direction::horizontal(arrival)?, Direction::horizontal(departure)?);
        Ok(path.with_delay(stream.random_range(0.0..longest)))
    };
    (0..count).map(draw).collect()
}

/// Where [`tail`] sets in, in seconds, and the mean and the spread of its arrivals in radians.
pub const TAIL_ONSET: f64 = 30e-9;
pub const TAIL_AZIMUTH: f64 = 0.5;
pub const TAIL_SPREAD: f64 = 0.2;

/// So many equal rays with this `power` in all, that thin out with this `decay` time. They arrive
/// from one side, and depart so that half-wave elements are uncorrelated.
pub fn tail(rays: usize, power: f64, decay: f64, stream: &mut Stream) -> Result<Vec<Path>> {
    let draw = |_| {
        let gain =
            Complex64::from_polar((power / rays as f64).sqrt(), stream.random_range(0.0..TAU));
        let arrival = Direction::horizontal(TAIL_AZIMUTH + TAIL_SPREAD * stream.normal())?;
        let departure = Direction::horizontal(stream.random_range(-1f64..1.0).asin())?;
        let delay = TAIL_ONSET - decay * (1.0 - stream.random::<f64>()).ln();
        Ok(Path::new(gain, arrival, departure).with_delay(delay))
    };
    (0..rays).map(draw).collect()
}

/// A `clean` snapshot in white `noise` of this power.
pub fn with_noise(clean: &MatrixBatch, noise: f64, stream: &mut Stream) -> Result<MatrixBatch> {
    let entries = clean.entries().iter().map(|h| h + noise.sqrt() * stream.complex_normal());
    MatrixBatch::new(clean.shape(), entries.collect())
}

/// So many snapshots of a `scene`, one after another, in `noise` of this power.
pub fn record(
    sounder: &Sounder,
    count: usize,
    noise: f64,
    seed: u64,
    scene: impl Fn(usize, &mut Stream) -> Result<Vec<Path>>,
) -> Result<Vec<MatrixBatch>> {
    let snapshot = |k: usize| {
        let mut stream = Stream::new(seed, k as u64);
        let clean = sounder.measure(&Multipath::new(scene(k, &mut stream)?)?)?;
        with_noise(&clean, noise, &mut stream)
    };
    (0..count).map(snapshot).collect()
}

/// 6×6 antennas and 16 tones.
pub fn small_sounder() -> Result<Sounder> {
    Sounder::new(Link::half_wave(6, 6)?, &tones(16, 2.5e6))
}

/// The moments and the power of two clusters, the stronger first.
pub fn two_clusters() -> [(Dispersion, f64); 2] {
    // The centre and the spread of each dimension, in ns and degrees; then the couplings.
    let cluster = |[delay, aoa, aod]: [(f64, f64); 3], [angles, aoa_delay, aod_delay]: [f64; 3]| {
        Dispersion::default()
            .with(Delay, 1e-9 * delay.0, 1e-9 * delay.1)
            .with(ArrivalAzimuth, aoa.0.to_radians(), aoa.1.to_radians())
            .with(DepartureAzimuth, aod.0.to_radians(), aod.1.to_radians())
            .with_coupling(ArrivalAzimuth, DepartureAzimuth, angles)
            .with_coupling(ArrivalAzimuth, Delay, aoa_delay)
            .with_coupling(DepartureAzimuth, Delay, aod_delay)
    };
    [
        (cluster([(80.0, 12.0), (-20.0, 6.0), (15.0, 9.0)], [0.6, 0.3, 0.0]), 1.0),
        (cluster([(170.0, 20.0), (25.0, 10.0), (-30.0, 4.0)], [-0.4, 0.0, 0.5]), 0.5),
    ]
}

/// The rays that stand for a cluster in one snapshot.
const RAYS: u32 = 40;

/// Rays for each of the `clusters`, from a plain Gaussian with its moments.
pub fn rays(clusters: &[(Dispersion, f64)], stream: &mut Stream) -> Result<Vec<Path>> {
    let mut paths = Vec::new();
    for (moments, power) in clusters {
        let couplings =
            Mat::from_fn(6, 6, |i, k| moments.coupling(Dimension::ALL[i], Dimension::ALL[k]));
        let root = couplings
            .llt(Side::Lower)
            .map_err(|_| fadekit_core_math::Error::Singular { name: "the couplings" })?;
        for _ in 0..RAYS {
            let offsets = root.L() * Mat::from_fn(6, 1, |_, _| stream.normal());
            let at =
                |a: Dimension| moments.centre(a) + moments.spread(a) * offsets[(a as usize, 0)];
            let gain = (power / f64::from(RAYS)).sqrt() * stream.complex_normal();
            let arrival = Direction::new(at(ArrivalAzimuth), at(ArrivalZenith))?;
            let departure = Direction::new(at(DepartureAzimuth), at(DepartureZenith))?;
            paths.push(
                Path::new(gain, arrival, departure).with_delay(at(Delay)).with_doppler(at(Doppler)),
            );
        }
    }
    Ok(paths)
}
