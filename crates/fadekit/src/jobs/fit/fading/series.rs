//! Values in the order in which they were taken, as records along time or a route.

use fadekit_io::{Array, Axis};

use crate::input::Input;

/// An axis with fewer entries shows nothing of how the level changes along it.
const SHORTEST_RECORD: usize = 16;

/// One record for each tone and antenna pair, of each run or file.
pub struct Series<T> {
    pub records: Vec<Vec<T>>,
    /// So many records in a row were taken at the same times, and are equally long.
    pub side_by_side: usize,
}

impl<T> Series<T> {
    pub fn map<U>(&self, f: impl Fn(&T) -> U) -> Series<U> {
        let records = self.records.iter().map(|record| record.iter().map(&f).collect()).collect();
        Series { records, side_by_side: self.side_by_side }
    }

    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.records.iter().flatten()
    }

    /// The records that were taken side by side.
    pub fn runs(&self) -> impl Iterator<Item = &[Vec<T>]> {
        self.records.chunks(self.side_by_side)
    }

    pub fn longest(&self) -> usize {
        self.records.iter().map(Vec::len).max().unwrap_or(0)
    }
}

/// Where an array's records lie among its values.
#[derive(Clone, Copy)]
pub struct Arrangement {
    /// Of a record.
    pub length: usize,
    /// The values from one sample of a record to its next.
    stride: usize,
    /// Whether there was a choice, and no axis has a name.
    pub is_guessed: bool,
}

impl Arrangement {
    /// Records run along the axis `time`, or else `sample`, or else the longest one.
    pub fn of(input: &Input, has_axes: bool) -> Self {
        let count = input.array.values().len();
        let is_unnamed = !has_axes && input.array.length(Axis::Sample) == count;
        let mut lengths = Vec::from(Array::AXES.map(|axis| input.array.length(axis)));
        let mut preferred = vec![Axis::Time, Axis::Sample];
        // Files of different shapes leave only the order of their values.
        if is_unnamed && count.is_multiple_of(input.shape().iter().product()) {
            lengths = input.shape().to_vec();
            preferred.clear();
        }
        let place_of = |axis| Array::AXES.iter().position(|&other| other == axis);
        let named = preferred
            .into_iter()
            .filter_map(place_of)
            .find(|&place| lengths[place] >= SHORTEST_RECORD);
        let longest = (0..lengths.len()).rev().max_by_key(|&place| lengths[place]);
        let Some(place) = named.or(longest) else {
            return Self { length: count, stride: 1, is_guessed: false };
        };
        Self {
            length: lengths[place],
            stride: lengths[place + 1..].iter().product(),
            is_guessed: is_unnamed && lengths.iter().filter(|&&length| length > 1).count() > 1,
        }
    }

    pub fn split<T: Copy>(self, values: &[T]) -> Series<T> {
        let mut records = Vec::new();
        for run in values.chunks(self.length * self.stride) {
            let record = |first: usize| run[first..].iter().step_by(self.stride).copied().collect();
            records.extend((0..self.stride).map(record));
        }
        Series { records, side_by_side: self.stride }
    }
}
