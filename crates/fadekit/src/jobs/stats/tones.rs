//! The tones that hold the channel, in ascending order.

use fadekit_core_math::{Complex64, MatrixBatch};
use fadekit_estimation::small_scale::{Recording, halves_look_swapped};

use super::options::{StatsOptions, ToneOrder};
use super::positions::{Tone, Tones};
use crate::error::{Result, ensure};
use crate::input::{name_tones, unused_tones};
use crate::job::Job;
use crate::notice::NoticeCode;

pub struct Band {
    pub tones: Vec<Tone>,
    /// Then the response jumps where its halves meet, which is not to be mended.
    looks_swapped: bool,
}

impl Band {
    /// Sorts the `values`, which run by response, by so many `columns` and by antenna pair, and
    /// leaves out those of the `tones` that are not in use.
    pub fn of(
        tones: &Tones,
        values: &mut Vec<Complex64>,
        columns: usize,
        pairs: usize,
        seeks_guards: bool,
        options: &StatsOptions,
        job: &mut Job,
    ) -> Result<Self> {
        let all = &tones.ascending;
        keep_columns(values, columns, pairs, &Vec::from_iter(all.iter().map(|tone| tone.column)));
        let numbers = Vec::from_iter(all.iter().map(|tone| tone.number));
        let unused = unused_tones(values, &numbers, pairs, seeks_guards, job)?;
        let looks_swapped =
            tones.is_order_assumed && halves_look_swapped(values, all.len(), pairs, &unused)?;
        if looks_swapped {
            let (seen, cure) = match options.tone_order {
                Some(ToneOrder::Fft) => ("ascend already", "leave out --tone-order fft"),
                _ => ("be in the order of an FFT, with the carrier first", "give --tone-order fft"),
            };
            let message =
                format!("the tones seem to {seen}; if so, the delay figures are wrong: {cure}");
            job.notice(NoticeCode::ToneOrder, message);
        }

        let used =
            Vec::from_iter((0..all.len()).filter(|tone| unused.binary_search(tone).is_err()));
        ensure!(used.len() > 1, "only one tone holds anything; keep it alone with --select");
        keep_columns(values, all.len(), pairs, &used);
        Ok(Self { tones: used.into_iter().map(|tone| all[tone]).collect(), looks_swapped })
    }
}

/// Of so many `columns` in each response, the `kept` ones in their order.
fn keep_columns(values: &mut Vec<Complex64>, columns: usize, pairs: usize, kept: &[usize]) {
    if kept.iter().copied().eq(0..columns) {
        return;
    }
    let mut sorted = Vec::with_capacity(values.len() / columns * kept.len());
    for response in values.chunks_exact(columns * pairs) {
        for column in kept {
            sorted.extend_from_slice(&response[column * pairs..][..pairs]);
        }
    }
    *values = sorted;
}

/// From the `batch` on the tones of this `band`, less those that stray from their neighbours.
pub fn recording(batch: MatrixBatch, band: &Band, job: &mut Job) -> Result<Recording> {
    let frequencies = band.tones.iter().map(|tone| tone.frequency_hz).collect();
    let mut recording = Recording::of_tones(batch, frequencies)?;
    if band.looks_swapped {
        return Ok(recording);
    }
    let breaks = recording.mend_tones()?;
    let name = |tones: &[usize]| name_tones(tones.iter().map(|&tone| band.tones[tone].number));
    if !breaks.strays.is_empty() {
        let message = format!(
            "left out {} for not going on from the neighbours, as pilots and spurs do not",
            name(&breaks.strays)
        );
        job.notice(NoticeCode::EmptyTones, message);
    }
    if !breaks.joins.is_empty() {
        let message = format!(
            "the phase jumps at {}, as between sub-bands or where a tone is missing from the axis; \
             the parts were joined there, and --select keeps one alone",
            name(&breaks.joins)
        );
        job.notice(NoticeCode::ToneJumps, message);
    }
    if !breaks.jumps.is_empty() {
        let message = format!(
            "the response jumps at {}, as between sub-bands of unequal gain, which widens \
             the delay spread; correct that, or keep one sub-band with --select",
            name(&breaks.jumps)
        );
        job.notice(NoticeCode::ToneJumps, message);
    }
    Ok(recording)
}
