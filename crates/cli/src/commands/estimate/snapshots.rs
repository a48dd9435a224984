//! Sounder data, checked against their sounder file.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use fadekit_core_math::Complex64;
use fadekit_io::{Axis, Layout};
use fadekit_mimo_models::Sounder;

use crate::arrays::ArrayFlags;
use crate::run::Run;
use crate::sounder::SounderFile;

#[derive(clap::Args)]
pub struct SnapshotFlags {
    /// Frequency responses; 'time' counts the cycles of one snapshot, and 'sample' the snapshots
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The sounder file
    #[arg(long, value_name = "FILE")]
    sounder: PathBuf,
    #[command(flatten)]
    array: ArrayFlags,
}

pub struct Snapshots {
    pub sounder: Sounder,
    pub file: SounderFile,
    pub values: Vec<Complex64>,
    /// Each snapshot's place in its file; several files or sample axes are counted through.
    pub numbers: Vec<usize>,
    /// Whether no snapshot between the first and the last was left out.
    pub consecutive: bool,
    length: usize,
}

impl Snapshots {
    pub fn all(&self) -> Vec<&[Complex64]> {
        self.values.chunks_exact(self.length).collect()
    }
}

fn consecutive(ranges: &[std::ops::Range<usize>]) -> bool {
    ranges.windows(2).all(|pair| pair[1].start == pair[0].end)
}

fn guess(shape: &[usize]) -> Option<Layout> {
    use Axis::{Freq, Rx, Sample, Time, Tx};
    match shape.len() {
        5 => Layout::new(&[Sample, Time, Freq, Rx, Tx]).ok(),
        4 => Layout::new(&[Sample, Freq, Rx, Tx]).ok(),
        3 => Layout::new(&[Freq, Rx, Tx]).ok(),
        _ => None,
    }
}

impl SnapshotFlags {
    pub fn source(&self) -> String {
        crate::arrays::source(&self.files)
    }

    pub fn read(&self, run: &mut Run) -> Result<Snapshots> {
        let file = SounderFile::load(&self.sounder, run)?;
        let input = self.array.read(&self.files, guess, run)?;
        let ((tones, kept), (_, times), (_, samples)) = (
            input.selection(Axis::Freq)?,
            input.selection(Axis::Time)?,
            input.selection(Axis::Sample)?,
        );
        let (array, kept) = (input.array, Vec::from_iter(kept.into_iter().flatten()));
        ensure!(
            array.length(Axis::Time) == times.iter().map(ExactSizeIterator::len).sum::<usize>(),
            "{}: the files differ in their number of cycles",
            self.source()
        );
        ensure!(consecutive(&times), "the selected cycles must follow each other without a gap");
        ensure!(
            array.length(Axis::Delay) == 1,
            "paths are estimated from tones; transform the delay axis to frequency"
        );
        ensure!(
            array.is_complex(),
            "{}: the array is real, but paths need the phase",
            self.source()
        );
        let ((rx, tx), cycles) = (file.link.shape(), array.length(Axis::Time));
        file.check_axis("rx", array.length(Axis::Rx), Some(rx))?;
        file.check_axis("tx", array.length(Axis::Tx), Some(tx))?;
        // A file may list all the tones, or just those that are selected.
        let sounder = match file.tones() {
            Some(listed) if listed != tones && listed == kept.len() => {
                file.sounder(listed, &Vec::from_iter(0..listed), cycles)?
            }
            _ => file.sounder(tones, &kept, cycles)?,
        };
        let mut numbers = Vec::from_iter(samples.iter().cloned().flatten());
        if numbers.len() != array.length(Axis::Sample) {
            numbers = (0..array.length(Axis::Sample)).collect();
        }
        Ok(Snapshots {
            sounder,
            file,
            numbers,
            consecutive: consecutive(&samples),
            length: cycles * kept.len() * rx * tx,
            values: array.into_values(),
        })
    }
}
