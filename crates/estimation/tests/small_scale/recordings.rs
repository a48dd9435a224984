//! Synthetic responses with the blemishes of real ones, against the same channel without them.

use std::f64::consts::{PI, TAU};

use approx::assert_relative_eq;
use fadekit_core_math::{Complex64, MatrixBatch, Stream};
use fadekit_estimation::small_scale::{
    Misalignment, Recording, Responses, Threshold, UnusedTones, halves_look_swapped,
};
use rand::RngExt;

const SPACING: f64 = 312.5e3;

/// Paths that each have a steady gain at each antenna, and their own Doppler shift.
struct Scene {
    antennas: usize,
    paths: Vec<Path>,
}

struct Path {
    delay: f64,
    shift: f64,
    gains: Vec<Complex64>,
}

impl Scene {
    /// An exponential profile of about this `spread`, with shifts up to `doppler`.
    fn diffuse(spread: f64, doppler: f64, antennas: usize, stream: &mut Stream) -> Self {
        let path = |k: i32| {
            let excess = 0.05 * f64::from(k);
            let shift = doppler * (TAU * stream.random::<f64>()).cos();
            let gains =
                (0..antennas).map(|_| stream.complex_normal() * (-excess / 2.0).exp() / 4.5);
            Path { delay: 55e-9 + spread * excess, shift, gains: gains.collect() }
        };
        Self { antennas, paths: (0..100).map(path).collect() }
    }

    /// From each path's delay, shift and power, with random phases.
    fn specular(paths: &[(f64, f64, f64)], antennas: usize, stream: &mut Stream) -> Self {
        let path = |&(delay, shift, power): &(f64, f64, f64)| {
            let gain = |_| Complex64::from_polar(power.sqrt(), TAU * stream.random::<f64>());
            Path { delay, shift, gains: (0..antennas).map(gain).collect() }
        };
        Self { antennas, paths: paths.iter().map(path).collect() }
    }

    /// By time, tone and antenna.
    fn measure(&self, times: &[f64], tones: &[f64]) -> Vec<Complex64> {
        let mut values = vec![Complex64::ZERO; times.len() * tones.len() * self.antennas];
        for Path { delay, shift, gains } in &self.paths {
            let turns = Vec::from_iter(tones.iter().map(|f| Complex64::cis(-TAU * f * delay)));
            let mut values = values.iter_mut();
            for time in times {
                let now = Complex64::cis(TAU * shift * time);
                for turn in &turns {
                    gains.iter().zip(&mut values).for_each(|(gain, z)| *z += gain * now * turn);
                }
            }
        }
        values
    }

    fn record(&self, values: Vec<Complex64>, tones: &[f64]) -> Recording {
        let batch = MatrixBatch::new((self.antennas, 1), values).unwrap();
        Recording::of_tones(batch, tones.to_vec()).unwrap()
    }
}

fn even(count: usize, step: f64) -> Vec<f64> {
    (0..count).map(|k| k as f64 * step).collect()
}

fn noisy(mut values: Vec<Complex64>, deviation: f64, stream: &mut Stream) -> Vec<Complex64> {
    values.iter_mut().for_each(|z| *z += deviation * stream.complex_normal());
    values
}

fn delay_spread(recording: &Recording) -> f64 {
    recording.responses().unwrap().delays(&Threshold::default()).unwrap().rms_spread
}

fn doppler_spread(recording: &Recording) -> f64 {
    let even = recording.at_even_times().unwrap();
    even.responses.dopplers(even.time_step, &Threshold::default()).unwrap().rms_spread
}

/// Gives each response its own gain, phase and timing, the last within ±100 ns.
fn as_packets(values: &mut [Complex64], tones: &[f64], antennas: usize, stream: &mut Stream) {
    for response in values.chunks_exact_mut(tones.len() * antennas) {
        let gain =
            Complex64::from_polar((0.2 * stream.normal()).exp(), TAU * stream.random::<f64>());
        let delay = 200e-9 * (stream.random::<f64>() - 0.5);
        for (matrix, f) in response.chunks_exact_mut(antennas).zip(tones) {
            matrix.iter_mut().for_each(|z| *z *= gain * Complex64::cis(-TAU * f * delay));
        }
    }
}

#[test]
fn gaps_and_uneven_tones_give_the_spread_of_the_even_band() {
    let at = |steps: &mut dyn Iterator<Item = i32>| {
        Vec::from_iter(steps.map(|k| SPACING * f64::from(k)))
    };
    let bands = [
        at(&mut (-26..=26).filter(|&k| k != 0)),
        at(&mut (-28..0).step_by(2).chain([-1]).chain((1..28).step_by(2)).chain([28])),
        at(&mut (0..60).chain((60..240).step_by(3))),
        Vec::from_iter((0..151).map(|k| 20e6 * 4f64.powf(f64::from(k) / 150.0))),
    ];
    for (seed, tones) in (0..12).zip(bands.iter().cycle()) {
        let scene = Scene::diffuse(60e-9, 0.0, 1 + seed as usize % 3, &mut Stream::new(seed, 0));
        let recording = scene.record(scene.measure(&[0.0], tones), tones);
        let found = recording.responses().unwrap().delays(&Threshold::default()).unwrap();
        let step = (found.resolution * found.powers.len() as f64).recip();
        let whole = Vec::from_iter(even(found.powers.len(), step).iter().map(|f| f + tones[0]));
        let expected = delay_spread(&scene.record(scene.measure(&[0.0], &whole), &whole));
        assert_relative_eq!(found.rms_spread, expected, max_relative = 1e-3);
        assert!(recording.bridges_gaps(&found));
    }
}

#[test]
fn gaps_that_cannot_be_bridged_show() {
    let threshold = Threshold::default();
    let mut stream = Stream::new(0, 0);
    let hole = Vec::from_iter((0..64).chain(192..256).map(|k| SPACING * f64::from(k)));
    let coarse =
        Vec::from_iter((0..200).chain((200..2000).step_by(30)).map(|k| 0.5e6 * f64::from(k)));
    let late = [(10e-9, 0.0, 1.0), (47e-9, 0.0, 0.3), (80e-9, 0.0, 0.1)];
    for (tones, scene) in [
        (hole, Scene::diffuse(60e-9, 0.0, 20, &mut stream)),
        (coarse, Scene::specular(&late, 1, &mut stream)),
    ] {
        let recording = scene.record(scene.measure(&[0.0], &tones), &tones);
        let delays = recording.responses().unwrap().delays(&threshold).unwrap();
        let is_right = (delays.total_spread - 70e-9).abs() < 3e-9;
        assert!(is_right || !recording.bridges_gaps(&delays));
    }

    let bursts =
        Vec::from_iter((0..600).map(|k| 30e-3 * f64::from(k / 3) + 3e-4 * f64::from(k % 3)));
    let tones = even(8, SPACING);
    for (doppler, is_bridged) in [(4.0, true), (100.0, false)] {
        let scene = Scene::diffuse(200e-9, doppler, 2, &mut stream);
        let values = noisy(scene.measure(&bursts, &tones), 0.1, &mut stream);
        let even = scene
            .record(values, &tones)
            .with_times(vec![bursts.clone()])
            .unwrap()
            .at_even_times()
            .unwrap();
        let dopplers = even.responses.dopplers(even.time_step, &threshold).unwrap();
        assert_eq!(even.bridges_gaps(&dopplers), is_bridged);
    }
}

#[test]
fn fading_faster_than_the_responses_is_not_taken_for_noise() {
    let mut stream = Stream::new(1, 1);
    let times = even(300, 0.1);
    let tones = even(64, SPACING);
    for (doppler, is_aliased) in [(0.5, false), (1e3, true)] {
        let mut scene = Scene::diffuse(60e-9, doppler, 1, &mut stream);
        scene.paths.push(Path { delay: 50e-9, shift: 0.0, gains: vec![2.0.into()] });
        scene.paths.extend(Scene::diffuse(60e-9, doppler, 1, &mut stream).paths);
        scene.paths.extend(Scene::diffuse(60e-9, doppler, 1, &mut stream).paths);
        let values = noisy(scene.measure(&times, &tones), 0.5, &mut stream);
        let even = scene
            .record(values, &tones)
            .with_times(vec![times.clone()])
            .unwrap()
            .at_even_times()
            .unwrap();
        let dopplers = even.responses.dopplers(0.1, &Threshold::default()).unwrap();
        assert_eq!(dopplers.looks_aliased(), is_aliased);
    }
}

#[test]
fn boosted_pilots_combs_and_notches_are_gaps() {
    let mut stream = Stream::new(2, 2);
    type Pattern = (fn(usize) -> bool, f64);
    let patterns: [Pattern; 3] =
        [(|k| k % 6 == 2, 1.4), (|k| k % 2 == 0, 0.0), (|k| (40..53).contains(&k), 0.0)];
    for (is_odd, gain) in patterns {
        let scene = Scene::diffuse(10e-9, 1e4, 2, &mut stream);
        let mut values = scene.measure(&even(40, 1.0), &even(121, SPACING));
        values
            .iter_mut()
            .enumerate()
            .filter(|(k, _)| is_odd(k / 2 % 121))
            .for_each(|(_, z)| *z *= gain);
        let found = UnusedTones::find(&noisy(values, 0.04, &mut stream), 121, 2).unwrap();
        assert_eq!(found.guards, Vec::from_iter((0..121).filter(|&k| is_odd(k))));
    }
}

#[test]
fn uneven_times_give_the_doppler_spread_of_the_paths() {
    let mut stream = Stream::new(1, 0);
    let mut clock = 0.0;
    let mut arrival = |_| {
        clock -= 2e-3 * (1.0 - stream.random::<f64>()).ln();
        clock
    };
    let random = Vec::from_iter((0..1000).map(&mut arrival));
    let lossy =
        Vec::from_iter(even(1000, 2e-3).into_iter().filter(|_| stream.random::<f64>() > 0.2));
    let paused = Vec::from_iter((0..500).chain(90_000..90_500).map(|k| 2e-3 * f64::from(k)));
    let tones = even(8, SPACING);
    // Equal powers 90 Hz apart spread by 45 Hz.
    let scene = Scene::specular(&[(0.0, -20.0, 0.5), (0.0, 70.0, 0.5)], 1, &mut stream);
    for times in [random, lossy, paused] {
        let values = noisy(scene.measure(&times, &tones), 0.03, &mut stream);
        let recording = scene.record(values, &tones).with_times(vec![times]).unwrap();
        assert_relative_eq!(doppler_spread(&recording), 45.0, max_relative = 0.01);
    }
}

#[test]
fn aligned_packets_give_the_figures_of_a_perfect_receiver() {
    let times = even(600, 5e-3);
    let tones = Vec::from_iter((-28..=28).filter(|&k| k != 0).map(|k| SPACING * f64::from(k)));
    let room = [(60e-9, 0.0, 0.6), (190e-9, 0.0, 0.35), (400e-9, 10.0, 0.05)];
    for (seed, has_quarter_turns) in [(0, false), (1, true)] {
        let mut stream = Stream::new(seed, 0);
        let scene = Scene::specular(&room, 3, &mut stream);
        let mut values = noisy(scene.measure(&times, &tones), 0.03, &mut stream);
        let timed = |values| scene.record(values, &tones).with_times(vec![times.clone()]).unwrap();
        let clean = timed(values.clone());
        assert_eq!(clean.misalignment(&Threshold::default()).unwrap(), None);

        as_packets(&mut values, &tones, 3, &mut stream);
        for response in values.chunks_exact_mut(3 * tones.len()).filter(|_| has_quarter_turns) {
            let turn = Complex64::I.powu((4.0 * stream.random::<f64>()) as u32);
            response.iter_mut().step_by(3).for_each(|z| *z *= turn);
        }
        let mut packets = timed(values);
        let need = packets.misalignment(&Threshold::default()).unwrap();
        assert_eq!(need, Some(Misalignment::OwnOffsets));
        assert_eq!(packets.antenna_phases_jump(), has_quarter_turns);
        let removed = packets.align().unwrap();
        assert!(!removed.took_fading && removed.antenna_timing_deviation.is_none());
        // A deviation from n values is good to 1/√(2n).
        let error = 4.0 / 1200f64.sqrt();
        assert_relative_eq!(removed.timing_deviation, 200e-9 / 12f64.sqrt(), max_relative = error);
        assert_relative_eq!(removed.gain_deviation_db.unwrap(), 0.2 * 8.686, max_relative = error);
        assert_relative_eq!(delay_spread(&packets), delay_spread(&clean), max_relative = 0.01);
        assert_relative_eq!(doppler_spread(&packets), doppler_spread(&clean), max_relative = 0.02);
    }
}

#[test]
fn aligning_says_when_it_takes_fading_too() {
    let mut stream = Stream::new(2, 0);
    let times = even(400, 2e-3);
    let tones = even(64, SPACING);
    let scene = Scene::diffuse(80e-9, 20.0, 1, &mut stream);
    let values = scene.measure(&times, &tones);
    let mut recording = scene.record(values, &tones).with_times(vec![times]).unwrap();
    assert!(recording.align().unwrap().took_fading);
}

#[test]
fn a_route_is_lined_up_by_its_profiles() {
    let mut stream = Stream::new(3, 0);
    let tones = even(256, 200e3);
    let mut still = Vec::new();
    let mut moving = Vec::new();
    let mut scene = Scene::diffuse(100e-9, 0.0, 1, &mut stream);
    for k in 0..100 {
        scene = Scene::diffuse(100e-9, 0.0, 1, &mut stream);
        still.extend(scene.measure(&[0.0], &tones));
        scene.paths.iter_mut().for_each(|path| path.delay += 30e-9 * f64::from(k));
        moving.extend(scene.measure(&[0.0], &tones));
    }
    let expected = delay_spread(&scene.record(still, &tones));
    let mut route = scene.record(noisy(moving, 0.05, &mut stream), &tones);
    let need = route.misalignment(&Threshold::default()).unwrap();
    assert!(matches!(need, Some(Misalignment::Responses { .. })), "{need:?}");
    assert_eq!(route.align().unwrap().gain_deviation_db, None);
    // The documented 0.2 taps², in a spread of 4.6 taps, and a tap that crosses the threshold.
    assert_relative_eq!(delay_spread(&route), expected, max_relative = 0.02);
}

#[test]
fn the_cyclic_shifts_of_streams_are_no_delay_spread() {
    let tones = even(128, SPACING);
    let scene = Scene::diffuse(40e-9, 0.0, 4, &mut Stream::new(4, 0));
    let mut values = scene.measure(&[0.0], &tones);
    let expected = delay_spread(&scene.record(values.clone(), &tones));
    for (matrix, f) in values.chunks_exact_mut(4).zip(&tones) {
        for (z, shift) in matrix.iter_mut().zip([0.0, -400e-9, -200e-9, -600e-9]) {
            *z *= Complex64::cis(-TAU * f * shift);
        }
    }
    let mut shifted = scene.record(values, &tones);
    let need = shifted.misalignment(&Threshold::default()).unwrap();
    assert!(matches!(need, Some(Misalignment::Antennas { .. })), "{need:?}");
    shifted.align().unwrap();
    // Half a tap² is a quarter of this variance.
    assert!((delay_spread(&shifted).powi(2) - expected.powi(2)).abs() < 0.5 * 25e-9f64.powi(2));
}

#[test]
fn clean_channels_show_no_blemish() {
    for seed in 0..48 {
        let mut stream = Stream::new(seed, 5);
        let mut pick =
            |values: &[f64]| values[(stream.random::<f64>() * values.len() as f64) as usize];
        let spread = pick(&[0.0, 10e-9, 60e-9, 150e-9]);
        let doppler = pick(&[0.0, 2.0, 20.0, 100.0, 1e4]);
        let antennas = pick(&[1.0, 4.0]) as usize;
        let tones = even(pick(&[30.0, 64.0, 128.0]) as usize, SPACING);
        let times = even(pick(&[1.0, 20.0, 60.0]) as usize, 1e-3);
        let noise = pick(&[0.0, 0.02, 0.1]);
        let scene = Scene::diffuse(spread, doppler, antennas, &mut stream);
        let values = noisy(scene.measure(&times, &tones), noise, &mut stream);

        assert_eq!(
            UnusedTones::find(&values, tones.len(), antennas).unwrap().all(),
            [0; 0],
            "{seed}"
        );
        assert!(!halves_look_swapped(&values, tones.len(), antennas, &[]).unwrap(), "{seed}");
        let mut recording = scene.record(values, &tones).with_times(vec![times]).unwrap();
        assert_eq!(recording.mend_tones().unwrap(), Default::default(), "{seed}");
        assert_eq!(recording.misalignment(&Threshold::default()).unwrap(), None, "{seed}");
    }
}

#[test]
fn guards_and_their_order_are_found_in_noise_and_in_leftovers() {
    let guards = Vec::from_iter((0..6).chain([32]).chain(59..64));
    for seed in 0..8 {
        let mut stream = Stream::new(seed, 6);
        let scene = Scene::diffuse(40e-9, 1e4, 2, &mut stream);
        let mut values = scene.measure(&even(30, 1.0), &even(64, SPACING));
        for (index, z) in values.iter_mut().enumerate() {
            match index / 2 % 64 {
                2 | 32 if seed % 2 == 1 => *z = 40.0.into(),
                tone if guards.contains(&tone) => *z = Complex64::ZERO,
                _ => {}
            }
        }
        let mut values = noisy(values, 0.2, &mut stream);
        assert_eq!(UnusedTones::find(&values, 64, 2).unwrap().guards, guards, "{seed}");
        assert!(!halves_look_swapped(&values, 64, 2, &guards).unwrap());

        values.chunks_exact_mut(128).for_each(|response| response.rotate_left(64));
        let turned = UnusedTones::find(&values, 64, 2).unwrap().guards;
        assert_eq!(turned, Vec::from_iter([0].into_iter().chain(27..38)), "{seed}");
        assert!(halves_look_swapped(&values, 64, 2, &turned).unwrap());
    }
}

#[test]
fn pilots_and_turned_sub_bands_are_mended() {
    let mut stream = Stream::new(7, 0);
    let tones = even(128, SPACING);
    let scene = Scene::diffuse(25e-9, 1e4, 2, &mut stream);
    let mut values = noisy(scene.measure(&even(20, 1.0), &tones), 0.01, &mut stream);
    let expected = delay_spread(&scene.record(values.clone(), &tones));
    for (index, z) in values.iter_mut().enumerate() {
        match index / 2 % 128 {
            11 | 53 => *z = stream.complex_normal(),
            64.. => *z *= Complex64::I,
            _ => {}
        }
    }
    let mut recording = scene.record(values, &tones);
    assert!(delay_spread(&recording) > 1.2 * expected);
    let breaks = recording.mend_tones().unwrap();
    assert_eq!([breaks.strays, breaks.joins, breaks.jumps], [vec![11, 53], vec![64], vec![]]);
    assert_relative_eq!(delay_spread(&recording), expected, max_relative = 0.02);
}

#[test]
fn a_faint_echo_stays_behind_the_first_path() {
    let tones = even(256, 100e3);
    let tap = 1e-5 / 256.0;
    let mut threshold = Threshold::default();
    threshold.dynamic_range_db = 45.0;
    // The delay of the first path and the echo's share of the period and of the power.
    for (first, later, power) in
        [(2.0, 0.6, 6e-4), (130.0, 0.8, 3e-3), (1.0, 0.7, 0.1), (9.0, 0.3, 3.0)]
    {
        let apart = (256.0_f64 * later).round() * tap;
        let paths = [(first * tap, 0.0, 1.0), (first * tap + apart, 0.0, power)];
        let scene = Scene::specular(&paths, 1, &mut Stream::new(0, 0));
        let responses = scene.record(scene.measure(&[0.0], &tones), &tones).responses().unwrap();
        let found = responses.delays(&threshold).unwrap().rms_spread;
        assert_relative_eq!(found, apart * power.sqrt() / (1.0 + power), max_relative = 1e-6);
    }
}

#[test]
fn skirts_go_and_true_taps_stay() {
    let threshold = Threshold::default();
    let of = |taps: Vec<Complex64>| {
        let count = taps.len();
        let batch = MatrixBatch::new((1, 1), taps).unwrap();
        Responses::from_impulse_responses(&batch, 1, count, 1.0).unwrap()
    };
    // The transform of a band of so many tones from the `lowest` on, for two equal paths 4 taps of that band apart.
    for (place, lowest, tones) in
        [(20.5, -256, 512), (0.3, -256, 512), (77.25, 0, 512), (230.0, -80, 160)]
    {
        let apart = 4.0 * 512.0 / f64::from(tones);
        let tap = |n: i32| {
            let tone = |k: i32| {
                let path =
                    |delay: f64| Complex64::cis(PI * f64::from(k) * (f64::from(n) - delay) / 256.0);
                path(place) + Complex64::I * path(place + apart)
            };
            (lowest..lowest + tones).map(tone).sum()
        };
        let cured = of((0..512).map(tap).collect()).without_skirts(&threshold).unwrap().unwrap();
        assert_relative_eq!(
            cured.delays(&threshold).unwrap().rms_spread,
            apart / 2.0,
            max_relative = 0.01
        );
    }
    for seed in 0..1000 {
        let mut stream = Stream::new(seed, 8);
        let decay = 0.5 + 10.0 * stream.random::<f64>();
        let tap = |n: i32| stream.complex_normal() * (-f64::from(n) / decay / 2.0).exp();
        assert!(
            of((0..64).map(tap).collect()).without_skirts(&threshold).unwrap().is_none(),
            "{seed}"
        );
    }
}

#[test]
fn noise_in_a_single_response_is_not_taken_for_a_far_path() {
    let tones = even(128, SPACING);
    let scene = Scene::specular(&[(1e-7, 0.0, 1.0)], 1, &mut Stream::new(0, 0));
    let has_false_tap = |&seed: &u64| {
        let values = noisy(scene.measure(&[0.0], &tones), 0.4, &mut Stream::new(seed, 9));
        let delays =
            scene.record(values, &tones).responses().unwrap().delays(&Threshold::default());
        delays.is_ok_and(|delays| delays.noise_power.is_some() && delays.total_spread > 1e-7)
    };
    // The median itself is uncertain, which raises the nominal 0.3 % to about 1 %: 5 ± 2.2 of 500.
    assert!((0..500).filter(has_false_tap).count() <= 14);
}
