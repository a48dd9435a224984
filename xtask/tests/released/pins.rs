//! Digests of draws, and their comparison with the recorded ones.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::PathBuf;

use fadekit_core_math::{Complex64, Mat, MatrixBatch, RandomMatrix, Result};
use fadekit_propagation::small_scale::TapGains;

use crate::inputs::{TONES, draws, stream};

/// Relative to a draw's RMS value. Eigenvectors and recursive filters amplify the rounding in which
/// instruction sets differ; another order of random numbers changes the first digit.
const TOLERANCE: f64 = 1e-9;
/// The numbers of a draw that are kept as they are, for a person to compare.
const LEADING: usize = 2;

/// Whatever a model draws, as a list of real numbers of about one size.
pub trait Numbers {
    fn numbers(&self) -> Vec<f64>;
}

impl Numbers for f64 {
    fn numbers(&self) -> Vec<f64> {
        vec![*self]
    }
}

impl Numbers for Complex64 {
    fn numbers(&self) -> Vec<f64> {
        vec![self.re, self.im]
    }
}

impl<T: Numbers> Numbers for Vec<T> {
    fn numbers(&self) -> Vec<f64> {
        self.iter().flat_map(T::numbers).collect()
    }
}

impl Numbers for Mat<Complex64> {
    fn numbers(&self) -> Vec<f64> {
        self.col_iter().flat_map(|column| column.iter()).flat_map(Numbers::numbers).collect()
    }
}

impl Numbers for MatrixBatch {
    fn numbers(&self) -> Vec<f64> {
        self.entries().to_vec().numbers()
    }
}

/// A few numbers that change if any number of a draw changes, or its place.
#[derive(Debug)]
struct Digest {
    count: usize,
    rms: f64,
    /// Σ x_k cos(k² + 1) / √count, and then the leading numbers. No tone or shift cancels in a chirp.
    marks: Vec<f64>,
}

impl Digest {
    fn of(numbers: &[f64]) -> Self {
        let count = numbers.len();
        let root = (count as f64).sqrt();
        let energy: f64 = numbers.iter().map(|x| x * x).sum();
        let chirp = |k: usize| ((k * k + 1) as f64).cos();
        let projection: f64 = numbers.iter().enumerate().map(|(k, x)| x * chirp(k)).sum();
        let mut marks = vec![projection / root];
        marks.extend(numbers.iter().take(LEADING));
        Self { count, rms: energy.sqrt() / root, marks }
    }

    fn parse(text: &str) -> Option<Self> {
        let mut words = text.split_whitespace();
        Some(Self {
            count: words.next()?.parse().ok()?,
            rms: words.next()?.parse().ok()?,
            marks: words.map(|word| word.parse().ok()).collect::<Option<_>>()?,
        })
    }

    fn text(&self) -> String {
        let marks = Vec::from_iter(self.marks.iter().map(|mark| format!("{mark:.12e}")));
        format!("{} {:.12e} {}", self.count, self.rms, marks.join(" "))
    }

    fn matches(&self, pinned: &Self) -> bool {
        let close = |a: &f64, b: &f64| (a - b).abs() <= TOLERANCE * pinned.rms;
        self.count == pinned.count
            && self.marks.len() == pinned.marks.len()
            && close(&self.rms, &pinned.rms)
            && self.marks.iter().zip(&pinned.marks).all(|(a, b)| close(a, b))
    }
}

/// Today's draws, by name.
#[derive(Default)]
pub struct Pins(BTreeMap<String, Digest>);

impl Pins {
    pub fn add(&mut self, name: &str, draw: impl Numbers) {
        let digest = Digest::of(&draw.numbers());
        assert!(digest.rms.is_normal(), "{name} is empty, zero or not finite");
        assert!(self.0.insert(name.into(), digest).is_none(), "{name} is drawn twice");
    }

    /// Several draws from one stream, so that the amount of random numbers each one takes is pinned too.
    pub fn repeated<T: Numbers>(
        &mut self,
        name: &str,
        count: usize,
        mut draw: impl FnMut(&mut fadekit_core_math::Stream) -> Result<T>,
    ) -> Result<()> {
        let mut stream = stream();
        self.add(name, (0..count).map(|_| draw(&mut stream)).collect::<Result<Vec<T>>>()?);
        Ok(())
    }

    pub fn matrix(&mut self, name: &str, model: &impl RandomMatrix) -> Result<()> {
        self.add(&format!("{name}, batch"), model.draw_batch(draws())?);
        self.repeated(&format!("{name}, draws"), 3, |stream| Ok(model.draw(stream)))
    }

    /// One realisation: its first samples, then a later one over delay and over frequency.
    pub fn over_time(&mut self, name: &str, channel: &mut dyn TapGains) -> Result<()> {
        let (n_rx, n_tx) = channel.shape();
        let mut first = vec![Complex64::ZERO; 40 * channel.delays().len() * n_rx * n_tx];
        channel.fill(0, &mut first);
        let later = (0.3 * channel.sample_rate()) as u64;
        let parts = vec![
            first.numbers(),
            channel.gains(later)?.numbers(),
            channel.frequency_response(later, &TONES)?.numbers(),
        ];
        self.add(&format!("{name}, over time"), parts);
        Ok(())
    }

    /// Panics unless the draws are exactly those named in `pins/<group>.txt`, with the values there.
    pub fn check(self, group: &str) {
        let file = PathBuf::from(env!("CARGO_MANIFEST_DIR"))
            .join(format!("tests/released/pins/{group}.txt"));
        if std::env::var_os("FADEKIT_RECORD").is_some() {
            let mut out = fs::File::options().create(true).append(true).open(&file).unwrap();
            let pinned = Self::parse(&fs::read_to_string(&file).unwrap());
            for (name, digest) in self.0.iter().filter(|(name, _)| !pinned.0.contains_key(*name)) {
                writeln!(out, "{name}: {}", digest.text()).unwrap();
            }
        }
        let faults = self.differences(&Self::parse(&fs::read_to_string(&file).unwrap()));
        assert!(faults.is_empty(), "against {}:\n{}", file.display(), faults.join("\n"));
    }

    fn parse(text: &str) -> Self {
        let pin = |line: &str| {
            let (name, digest) = line.rsplit_once(": ")?;
            Some((name.to_owned(), Digest::parse(digest)?))
        };
        Self(text.lines().map(|line| pin(line).expect(line)).collect())
    }

    fn differences(&self, pinned: &Self) -> Vec<String> {
        let mut faults = Vec::new();
        for (name, today) in &self.0 {
            match pinned.0.get(name) {
                None => faults.push(format!("{name}: has no pin; FADEKIT_RECORD=1 adds it")),
                Some(pin) if !today.matches(pin) => {
                    faults.push(format!("{name}: was {}, is {}", pin.text(), today.text()));
                }
                Some(_) => {}
            }
        }
        let lost = pinned.0.keys().filter(|name| !self.0.contains_key(*name));
        faults.extend(lost.map(|name| format!("{name}: is pinned, but no longer drawn")));
        faults
    }
}

#[test]
fn only_rounding_passes() {
    let one = |name, numbers: &[f64]| {
        let mut pins = Pins::default();
        pins.add(name, numbers.to_vec());
        pins
    };
    let digest = Digest::of(&[1.0, 2.0, 3.0, 4.0]);
    let pinned = Pins::parse(&format!("model: {}", digest.text()));
    let faults = |name, numbers: &[f64]| one(name, numbers).differences(&pinned).len();
    assert_eq!(faults("model", &[1.0, 2.0, 3.0, 4.0 + 1e-13]), 0);
    assert_eq!(faults("model", &[1.0, 2.0, 3.0, 4.0 + 1e-7]), 1);
    assert_eq!(faults("model", &[1.0, 2.0, 4.0, 3.0]), 1);
    assert_eq!(faults("model", &[1.0, 2.0, 3.0, -4.0]), 1);
    assert_eq!(faults("model", &[1.0, 2.0, 3.0]), 1);
    assert_eq!(faults("renamed", &[1.0, 2.0, 3.0, 4.0]), 2);
}
