//! Sounder data, checked against their sounder file.

use fadekit_core_math::{self as core_math, Complex64, MatrixBatch};
use fadekit_estimation::small_scale::{UnusedTones, halves_look_swapped};
use fadekit_estimation::snapshot_with_gaps;
use fadekit_io::{Axis, Layout};
use fadekit_mimo_models::Sounder;

use crate::error::{Context, Result, bail, ensure};
use crate::input::{ArrayOptions, Data, read_array};
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::sounder::SounderFile;
use crate::text::significant;

pub struct Snapshots {
    pub source: String,
    pub sounder: Sounder,
    /// Each snapshot's place in its file; several files or sample axes are counted through.
    pub numbers: Vec<usize>,
    /// Whether no snapshot between the first and the last was left out.
    pub are_consecutive: bool,
    /// One snapshot after another, NaN included.
    values: Vec<Complex64>,
}

impl Snapshots {
    pub fn read(
        data: Data,
        file: &SounderFile,
        options: &ArrayOptions,
        job: &mut Job,
    ) -> Result<Self> {
        job.adopt(&file.origin)?;
        let source = data.source();
        let input = read_array(data, options, guess, job)?;
        let tones = input.selection(Axis::Freq)?;
        let cycles = input.selection(Axis::Time)?;
        let samples = input.selection(Axis::Sample)?;
        let stated_frequencies = input.frequencies;
        let array = input.array;

        let cycle_count = array.length(Axis::Time);
        ensure!(
            cycle_count == cycles.indices().len(),
            "{source}: the files differ in their number of cycles"
        );
        ensure!(
            cycles.is_consecutive(),
            "the selected cycles must follow each other without a gap"
        );
        ensure!(
            array.length(Axis::Delay) == 1,
            "paths are estimated from tones; transform the delay axis to frequency"
        );
        ensure!(array.is_complex(), "{source}: the array is real, but paths need the phase");
        let (rx, tx) = file.link().shape();
        file.check_axis("rx", array.length(Axis::Rx), Some(rx))?;
        file.check_axis("tx", array.length(Axis::Tx), Some(tx))?;

        // A file may list all the tones, or just those that are selected.
        let kept = tones.indices();
        let sounder = match file.tones() {
            Some(listed) if listed != tones.length && listed == kept.len() => {
                file.sounder(listed, cycle_count)?
            }
            _ => file.sounder_on(tones.length, &kept, cycle_count)?,
        };
        match stated_frequencies {
            Some(stated) => refuse_other_tones(&stated, &sounder, file).within(&source)?,
            None if kept.iter().copied().eq(0..tones.length) => {
                check_order(array.values(), &sounder, job)?
            }
            None => {}
        }
        let mut numbers = samples.indices();
        if numbers.len() != array.length(Axis::Sample) {
            numbers = (0..array.length(Axis::Sample)).collect();
        }
        let are_consecutive = samples.is_consecutive();
        Ok(Self { source, sounder, numbers, are_consecutive, values: array.into_values() })
    }

    pub fn count(&self) -> usize {
        self.numbers.len()
    }

    /// The entries of one snapshot.
    pub fn size(&self) -> usize {
        self.values.len() / self.count()
    }

    /// The snapshot with this `index`, with zeros on the tones that hold a value that is not finite.
    pub fn get(&self, index: usize) -> core_math::Result<MatrixBatch> {
        let entries = self.values[index * self.size()..][..self.size()].to_vec();
        snapshot_with_gaps(&self.sounder, self.sounder.shape(), entries)
    }

    /// What stands for a snapshot that is of no use.
    pub fn lost(&self) -> core_math::Result<MatrixBatch> {
        MatrixBatch::new(self.sounder.shape(), vec![Complex64::ZERO; self.size()])
    }
}

/// The frequencies that the data's file has `stated` must lie as those of the `sounder` do. They may
/// be absolute where those are offsets, so both count from their first.
fn refuse_other_tones(stated: &[f64], sounder: &Sounder, file: &SounderFile) -> Result<()> {
    /// Of the mean spacing. It turns a path at the end of the range of delays by 3.6°.
    const TOLERANCE: f64 = 0.01;

    let from_first = |tones: &[f64]| Vec::from_iter(tones.iter().map(|tone| tone - tones[0]));
    let own = from_first(stated);
    let described = from_first(sounder.frequencies());
    let span = described.iter().fold(0.0, |span: f64, offset| span.max(offset.abs()));
    let limit = TOLERANCE * span / described.len() as f64;
    if let Some(tone) = own.iter().zip(&described).position(|(a, b)| (a - b).abs() > limit) {
        bail!(
            "its own frequencies contradict {}: tone {tone} lies {} Hz from the first, and there {} Hz; \
             give the sounder file the data's tones, as `spacing_hz` or `offsets_hz`",
            file.path().display(),
            significant(own[tone], 7),
            significant(described[tone], 7)
        );
    }
    Ok(())
}

/// Of `values` on all tones of the `sounder`.
fn check_order(values: &[Complex64], sounder: &Sounder, job: &mut Job) -> Result<()> {
    let tones = sounder.frequencies().len();
    let pairs = sounder.shape().0 * sounder.shape().1;
    let unused = UnusedTones::find(values, tones, pairs)?.all();
    if sounder.frequencies().is_sorted() && halves_look_swapped(values, tones, pairs, &unused)? {
        job.notice(
            NoticeCode::ToneOrder,
            "the tones seem to be in the order of an FFT, with the carrier first; if so, most paths \
             are false: list them in that order as `offsets_hz` in the sounder file",
        );
    }
    Ok(())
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
