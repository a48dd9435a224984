//! Gaussian noise of a given autocorrelation, from an autoregression that is stationary from its first sample.

use std::sync::Arc;

use fadekit_core_math::stats::Autoregression;
use fadekit_core_math::{Complex64, Result, Stream, check};

use super::hop::HOP;
use crate::small_scale::doppler::{DopplerSpectrum, diffuse_autocorrelation};

/// A band-limited process is predictable, and its equations singular, without this much white noise.
const LOADING: f64 = 1e-7;

#[derive(Clone)]
pub(super) struct Autoregressive {
    process: Arc<Autoregression>,
    start: Autoregression,
    /// The next hop's index, and the samples before it.
    next: u64,
    past: Vec<Complex64>,
}

impl Autoregressive {
    pub fn new(spectrum: &dyn DopplerSpectrum, rate: f64, order: usize) -> Result<Self> {
        check::within("the order of the autoregression", order as f64, 1.0, 2000.0)?;
        let mut r = (0..=order)
            .map(|lag| diffuse_autocorrelation(spectrum, lag as f64 / rate))
            .collect::<Result<Vec<_>>>()?;
        r[0] *= 1.0 + LOADING;
        Ok(Self {
            process: Arc::new(Autoregression::from_autocorrelation(&r)?),
            start: Autoregression::white(r[0].re)?,
            next: 0,
            past: Vec::new(),
        })
    }

    /// Appends the samples of hop `index`.
    pub fn hop(&mut self, seed: u64, index: u64, out: &mut Vec<Complex64>) {
        if index < self.next {
            self.next = 0;
            self.past = Vec::new();
        }
        let mut noise = vec![Complex64::ZERO; HOP];
        while self.next <= index {
            Stream::new(seed, self.next).fill_complex_normal(&mut noise);
            // Each of the first samples is drawn given all before it, by the predictor of that order.
            let mut rising = self.start.clone();
            let reflections = if self.next == 0 { self.process.reflections() } else { &[] };
            for (k, z) in noise.iter().enumerate() {
                let process = if k < reflections.len() { &rising } else { &*self.process };
                self.past.push(process.predict(&self.past) + z * process.noise_power().sqrt());
                if let Some(&reflection) = reflections.get(k) {
                    rising.raise(reflection).expect("the same steps made the full process");
                }
            }
            self.past.drain(..self.past.len() - HOP);
            self.next += 1;
        }
        out.extend_from_slice(&self.past);
    }
}
