//! How the residual along a path varies over the elements, and what would explain that.
//!
//! Whatever the model lacks, a little squint, curvature or elevation or an element's own error,
//! multiplies a path's signal s by some 1 + δ. Of the residual r that takes 2 Re⟨δs, r⟩ − ‖δs‖².
//! So one pass over the data tells what each would gain, with no new fit.

use std::f64::consts::TAU;

use fadekit_core_math::linalg::{inner_product, product};
use fadekit_core_math::{Complex64, Mat};

use crate::sounding::TINY_SQUARED;
use crate::sounding::form::Feature;
use crate::sounding::parameters::{Angle, Coordinate, End, Parameters, PerEnd};
use crate::sounding::search::{Search, for_each_row};
use crate::sounding::signal::Signal;

/// A pattern with less than this share of its energy left is one that others have explained.
const DEPENDENT: f64 = 1e-12;

/// For each element of one end.
#[derive(Clone)]
pub(super) struct AtElements {
    /// ⟨s, r⟩ and ‖s‖² over its entries. Their ratio is its own error.
    pub products: Vec<Complex64>,
    pub energies: Vec<f64>,
}

impl AtElements {
    pub fn zeros(elements: usize) -> Self {
        Self { products: vec![Complex64::ZERO; elements], energies: vec![0.0; elements] }
    }

    /// Adds those of an `other` path, times a `weight`.
    pub fn add(&mut self, other: &Self, weight: f64) {
        self.products.iter_mut().zip(&other.products).for_each(|(sum, z)| *sum += weight * z);
        self.energies.iter_mut().zip(&other.energies).for_each(|(sum, e)| *sum += weight * e);
    }

    /// What a free gain for each element would take from the residual.
    pub fn error_energy(&self) -> f64 {
        let each = self.products.iter().zip(&self.energies);
        each.map(|(product, energy)| product.norm_sqr() / energy.max(TINY_SQUARED)).sum()
    }

    fn weighted_product(&self, a: &[f64], b: &[f64]) -> f64 {
        self.energies.iter().zip(a).zip(b).map(|((energy, a), b)| energy * a * b).sum()
    }

    /// The part of a real `pattern` over the elements that no constant and none of the `others` can mimic.
    fn beyond(&self, others: Vec<Vec<f64>>, pattern: Vec<f64>) -> Vec<f64> {
        remainder(&self.energies, others, pattern)
    }
}

/// The part of a `pattern` that is orthogonal to a constant and to the `others`, under these `weights`.
pub(super) fn remainder(weights: &[f64], others: Vec<Vec<f64>>, pattern: Vec<f64>) -> Vec<f64> {
    let dot = |a: &[f64], b: &[f64]| -> f64 {
        weights.iter().zip(a).zip(b).map(|((weight, a), b)| weight * a * b).sum()
    };
    let outside = |basis: &[Vec<f64>], mut vector: Vec<f64>| {
        let before = dot(&vector, &vector);
        for known in basis {
            let share = dot(known, &vector) / dot(known, known).max(TINY_SQUARED);
            vector.iter_mut().zip(known).for_each(|(x, known)| *x -= share * known);
        }
        if dot(&vector, &vector) < DEPENDENT * before {
            vector.fill(0.0);
        }
        vector
    };
    let mut basis = vec![vec![1.0; weights.len()]];
    for other in others {
        basis.push(outside(&basis, other));
    }
    outside(&basis, pattern)
}

/// The slope of the cost along a pattern of phases, and its curvature: Re⟨δs, r⟩ and ‖δs‖².
#[derive(Clone, Copy, Default)]
pub(super) struct Score {
    pub slope: f64,
    pub information: f64,
}

impl Score {
    /// What the best positive multiple of the pattern takes from the residual.
    pub fn energy(self) -> f64 {
        self.slope.max(0.0).powi(2) / self.information.max(TINY_SQUARED)
    }

    /// What the pattern itself takes; less than nothing if it is not there.
    pub fn gain(self) -> f64 {
        2.0 * self.slope - self.information
    }

    pub fn plus(self, other: Self) -> Self {
        Self { slope: self.slope + other.slope, information: self.information + other.information }
    }
}

/// Of one path.
pub(super) struct Misfit {
    /// Its place in the fit.
    pub index: usize,
    pub path: Parameters,
    pub ends: PerEnd<AtElements>,
    /// Im⟨(f − f̄) s, r⟩ at each element, for the mean frequency f̄; and the RMS of f − f̄.
    tilts: PerEnd<Vec<f64>>,
    bandwidth: f64,
}

/// For each of the `paths`, the rows of the residual matched to its tones; and after those, to its
/// tones times their offsets from this `centre`.
fn matched(search: &Search<'_>, paths: &[Parameters], centre: f64) -> Mat<Complex64> {
    let problem = search.problem;
    let frequencies = &problem.tones.frequencies;
    let count = paths.len();
    if !problem.signal.form.has(Feature::Squint) {
        let plain = problem.tones.columns(&Vec::from_iter(paths.iter().map(|path| path.delay)));
        let mut columns = Mat::zeros(frequencies.len(), 2 * count);
        columns.subcols_mut(0, count).copy_from(&plain);
        for k in 0..count {
            let tilted = columns.col_as_slice_mut(count + k).iter_mut().zip(plain.col_as_slice(k));
            tilted.zip(frequencies).for_each(|((tilted, z), f)| *tilted = z * (f - centre));
        }
        return product(search.data(), columns.conjugate());
    }
    // With squint in the model nothing asks for the tilts.
    let mut matched = Mat::zeros(problem.data.nrows(), 2 * count);
    for (k, path) in paths.iter().enumerate() {
        let mut entries = matched.col_as_slice_mut(k).iter_mut();
        for_each_row(problem, search.data(), &problem.signal.row_delays(path), |tones, row| {
            entries.next().into_iter().for_each(|entry| *entry = inner_product(tones, row));
        });
    }
    matched
}

impl Misfit {
    /// Of up to so many of the `strongest` paths of the fit that this `search` is in.
    pub fn of(search: &Search<'_>, strongest: usize) -> Vec<Self> {
        let fit = search.fit;
        let signal = search.problem.signal;
        let mut order = Vec::from_iter(0..fit.paths.len());
        order.sort_by(|&a, &b| fit.waves[b].energy.total_cmp(&fit.waves[a].energy));
        order.truncate(strongest);
        let paths = Vec::from_iter(order.iter().map(|&k| fit.paths[k]));
        let (centre, bandwidth) = search.problem.tones.centre_and_width();
        let matched = matched(search, &paths, centre);
        let elements = PerEnd::from_fn(|end| {
            Vec::from_iter((0..matched.nrows()).map(|row| signal.element_of(end, row)))
        });

        let of_path = |(column, &k): (usize, &usize)| {
            let wave = &fit.waves[k];
            let spatial_energy = inner_product(&wave.spatial, &wave.spatial).re;
            let of_tones = wave.energy / spatial_energy.max(TINY_SQUARED);
            let mut ends = PerEnd::from_fn(|end| AtElements::zeros(signal.elements(end)));
            let mut tilts = PerEnd::from_fn(|end| vec![0.0; signal.elements(end)]);
            for (row, b) in wave.spatial.iter().enumerate() {
                let product = b.conj() * matched[(row, column)];
                let tilt = (b.conj() * matched[(row, paths.len() + column)]).im;
                for end in End::BOTH {
                    let element = elements[end][row];
                    ends[end].products[element] += product;
                    ends[end].energies[element] += of_tones * b.norm_sqr();
                    tilts[end][element] += tilt;
                }
            }
            Self { index: k, path: fit.paths[k], ends, tilts, bandwidth }
        };
        order.iter().enumerate().map(of_path).collect()
    }

    /// Summed over the `misfits` of some paths.
    pub fn together(signal: &Signal, misfits: &[Self], end: End) -> AtElements {
        let mut sum = AtElements::zeros(signal.elements(end));
        misfits.iter().for_each(|misfit| sum.add(&misfit.ends[end], 1.0));
        sum
    }

    /// Of a `feature` that the `signal` lacks. That of squint and of spreading is the whole
    /// feature, and the others' is for one unit of their unknown.
    pub fn score(&self, signal: &Signal, feature: Feature) -> Score {
        match feature {
            Feature::Squint => self.squint(signal, End::Rx).plus(self.squint(signal, End::Tx)),
            Feature::Spreading => signal
                .curved_ends()
                .fold(Score::default(), |sum, end| sum.plus(self.spreading(signal, end))),
            Feature::Curvature(end) => self.of_leads(
                signal,
                end,
                signal.lead_slopes(end, &self.path, Coordinate::Curvature),
            ),
            // Off the horizon all leads shrink by one factor.
            Feature::Elevation(end) => {
                let leads = signal.leads_at_end(end, &self.path);
                self.of_leads(signal, end, leads.iter().map(|lead| -lead).collect())
            }
        }
    }

    /// δ = j2π (f − f̄) · lead.
    fn squint(&self, signal: &Signal, end: End) -> Score {
        let own = &self.ends[end];
        let leads = own.beyond(Vec::new(), signal.leads_at_end(end, &self.path));
        let rate = TAU * signal.period();
        Score {
            slope: rate
                * leads.iter().zip(&self.tilts[end]).map(|(lead, tilt)| lead * tilt).sum::<f64>(),
            information: (rate * self.bandwidth).powi(2) * own.weighted_product(&leads, &leads),
        }
    }

    /// δ is each element's amplitude less their mean, over that mean.
    fn spreading(&self, signal: &Signal, end: End) -> Score {
        let own = &self.ends[end];
        let Some(centres) = &signal.terminals[end].centres else { return Score::default() };
        let amplitudes = Vec::from_iter(centres.spreading(self.path.source(end)));
        let mean = crate::mean(&amplitudes);
        let changes = own.beyond(Vec::new(), amplitudes.iter().map(|each| each / mean).collect());
        Score {
            slope: changes.iter().zip(&own.products).map(|(change, z)| change * z.re).sum(),
            information: own.weighted_product(&changes, &changes),
        }
    }

    /// δ = j2π times these `changes` to the leads, as far as the path's own coordinates cannot mimic them.
    fn of_leads(&self, signal: &Signal, end: End, changes: Vec<f64>) -> Score {
        let own = &self.ends[end];
        let angles = [Angle::Azimuth, Angle::Zenith].into_iter();
        let shown =
            angles.filter(|&angle| signal.aperture(end).shows(angle)).map(Coordinate::Angle);
        let curvature = signal.form.has(Feature::Curvature(end)).then_some(Coordinate::Curvature);
        let free = shown.chain(curvature).map(|each| signal.lead_slopes(end, &self.path, each));
        let changes = own.beyond(free.collect(), changes);
        Score {
            slope: TAU
                * changes.iter().zip(&own.products).map(|(change, z)| change * z.im).sum::<f64>(),
            information: TAU * TAU * own.weighted_product(&changes, &changes),
        }
    }
}
