//! Runs a call again and again, with one of its arguments spoilt each time.

use std::cell::Cell;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use fadekit_core_math::{Complex64, Mat, MatrixBatch, Result, Stream};

const REALS: [f64; 11] = [
    f64::NAN,
    f64::INFINITY,
    f64::NEG_INFINITY,
    0.0,
    -1.0,
    f64::MAX,
    -1e300,
    1e150,
    1e15,
    1e-300,
    5e-324,
];
const COUNTS: [usize; 6] = [0, 1, usize::MAX, usize::MAX / 2 + 1, 1 << 40, u32::MAX as usize];
/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// Hands out the usual value of each argument, but for the one whose turn it is.
pub struct Probe {
    turn: usize,
    offered: Cell<usize>,
    spoilt: Cell<Option<String>>,
}

impl Probe {
    fn choose<T: Copy + std::fmt::Debug>(&self, usual: T, others: &[T]) -> T {
        let first = self.offered.replace(self.offered.get() + others.len());
        let other = self.turn.checked_sub(first).and_then(|k| others.get(k));
        other
            .inspect(|other| self.spoilt.set(Some(format!("{other:?} for {usual:?}"))))
            .copied()
            .unwrap_or(usual)
    }

    pub fn x(&self, usual: f64) -> f64 {
        self.choose(usual, &REALS)
    }

    pub fn z(&self, usual: f64) -> Complex64 {
        Complex64::new(self.x(usual), 0.0)
    }

    pub fn n(&self, usual: usize) -> usize {
        self.choose(usual, &COUNTS)
    }

    /// Shortened, or with one value spoilt, or with all scaled.
    pub fn list(&self, usual: &[f64]) -> Vec<f64> {
        let (length, scale) = (self.choose(usual.len(), &[0, 1]), self.x(1.0));
        let mut values = Vec::from_iter(usual[..length].iter().map(|value| value * scale));
        let last = self.x(*values.last().unwrap_or(&0.0));
        values.last_mut().into_iter().for_each(|value| *value = last);
        values
    }

    pub fn noise(&self, count: usize) -> Vec<Complex64> {
        let mut stream = Stream::new(0, 0);
        self.list(&vec![1.0; count])
            .into_iter()
            .map(|scale| scale * stream.complex_normal())
            .collect()
    }

    pub fn real(&self, rows: usize, columns: usize) -> Mat<f64> {
        let (rows, columns) = self.choose(
            (rows, columns),
            &[(0, 0), (0, columns), (rows, 0), (rows + 1, columns), (1, 1)],
        );
        let (scale, first) = (self.x(1.0), self.x(1.0));
        Mat::from_fn(rows, columns, |i, k| {
            scale * if i + k == 0 { first } else { 0.5f64.powi(i.abs_diff(k) as i32) }
        })
    }

    /// A correlation matrix, if it is square.
    pub fn matrix(&self, rows: usize, columns: usize) -> Mat<Complex64> {
        let real = self.real(rows, columns);
        Mat::from_fn(real.nrows(), real.ncols(), |i, k| real[(i, k)].into())
    }

    pub fn batch(&self, count: usize) -> Result<MatrixBatch> {
        MatrixBatch::new((self.n(3), self.n(2)), self.noise(6 * count))
    }
}

pub fn stream() -> Stream {
    Stream::new(1, 0)
}

/// What goes wrong with a `call`, which gives its result as text.
pub fn faults(call: fn(&Probe) -> anyhow::Result<String>) -> Vec<String> {
    let (mut faults, mut turns) = (Vec::new(), 0);
    for turn in [usize::MAX].into_iter().chain(0..) {
        if turn == turns {
            break;
        }
        let (sender, receiver) = channel();
        std::thread::spawn(move || {
            let probe = Probe { turn, offered: Cell::new(0), spoilt: Cell::new(None) };
            let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| call(&probe)));
            sender.send((result.ok(), probe.offered.get(), probe.spoilt.take().unwrap_or_default()))
        });
        let (result, offered, spoilt) = match receiver.recv_timeout(PATIENCE) {
            Ok(outcome) => outcome,
            Err(RecvTimeoutError::Timeout | RecvTimeoutError::Disconnected) => {
                return [faults, vec![format!("hangs in turn {turn}")]].concat();
            }
        };
        match result {
            None => faults.push(format!("panics with {spoilt}")),
            Some(Ok(text)) if text.contains("NaN") => {
                faults.push(format!("gives NaN with {spoilt}"))
            }
            Some(Err(error)) if turn == usize::MAX => {
                return vec![format!("fails as it stands: {error}")];
            }
            _ => {}
        }
        turns = if turn == usize::MAX { offered } else { turns };
    }
    faults
}

/// A test of each of the calls, which take their arguments from the probe that is named first.
macro_rules! sweep {
    ($test:ident, $probe:ident: $($call:expr;)+) => {
        #[test]
        fn $test() {
            let mut report = String::new();
            $(
                let faults = $crate::probe::faults(|$probe| Ok(format!("{:?}", $call)));
                if !faults.is_empty() {
                    report += &format!("\n{}\n  {}", stringify!($call), faults.join("; "));
                }
            )+
            assert!(report.is_empty(), "{report}");
        }
    };
}
