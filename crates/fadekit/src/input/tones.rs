//! Null and guard tones, which are gaps and not data.

use fadekit_core_math::Complex64;
use fadekit_estimation::small_scale::UnusedTones;
use fadekit_io::Axis;

use super::arrays::Input;
use super::options::ArrayOptions;
use crate::error::Result;
use crate::job::Job;
use crate::notice::NoticeCode;
use crate::text::joined;

/// Guards are a judgement. A selection of tones overrules it, and so does a capture's own list.
pub fn seeks_guards(input: &Input, options: &ArrayOptions) -> bool {
    !input.is_wifi_capture && !options.selects(Axis::Freq)
}

/// For each tone of the `input`, in the array's order: whether it is to be left out.
pub fn are_tones_unused(input: &Input, options: &ArrayOptions, job: &mut Job) -> Result<Vec<bool>> {
    let array = &input.array;
    let numbers = input.selection(Axis::Freq)?.indices();
    let mut are_unused = vec![false; numbers.len()];
    // A capture leaves out its unused tones itself, unless all its bins were asked for.
    if numbers.len() > 1 && array.length(Axis::Delay) == 1 && !input.is_wifi_capture {
        let pairs = array.length(Axis::Rx) * array.length(Axis::Tx);
        for tone in
            unused_tones(array.values(), &numbers, pairs, seeks_guards(input, options), job)?
        {
            are_unused[tone] = true;
        }
    }
    Ok(are_unused)
}

/// The places of the tones to leave out of `values` by response, tone and antenna pair. The file
/// counts the tones by these `numbers`.
pub fn unused_tones(
    values: &[Complex64],
    numbers: &[usize],
    pairs: usize,
    seeks_guards: bool,
    job: &mut Job,
) -> Result<Vec<usize>> {
    let unused = UnusedTones::find(values, numbers.len(), pairs)?;
    let guards = if seeks_guards { &unused.guards[..] } else { &[] };
    let name = |tones: &[usize]| name_tones(tones.iter().map(|&tone| numbers[tone]));
    if !unused.empty.is_empty() {
        let message = format!("left out {} for holding only zeros or NaN", name(&unused.empty));
        job.notice(NoticeCode::EmptyTones, message);
    }
    if guards.is_empty() {
        return Ok(unused.empty);
    }
    let message = format!(
        "left out {} as guard or pilot tones, whose level breaks away from the band's; \
         with --select freq=0: they are kept",
        name(guards)
    );
    job.notice(NoticeCode::EmptyTones, message);
    Ok(unused.all())
}

/// "tone 4", or "tones 0–5, 32, 59–63".
pub fn name_tones(numbers: impl IntoIterator<Item = usize>) -> String {
    const SHOWN: usize = 12;
    let mut numbers = Vec::from_iter(numbers);
    numbers.sort_unstable();
    let runs = Vec::from_iter(numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}–{last}"),
        _ => run[0].to_string(),
    }));
    let noun = if numbers.len() == 1 { "tone" } else { "tones" };
    let more = if runs.len() > SHOWN {
        format!(", … ({} in all)", numbers.len())
    } else {
        String::new()
    };
    format!("{noun} {}{more}", joined(runs.iter().take(SHOWN), ", "))
}
