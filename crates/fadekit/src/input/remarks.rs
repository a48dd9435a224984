//! What a reader left out or assumed, as notices that name the cure.

use std::path::Path;

use fadekit_io::{ArrayFile, Axis, Remark, RemarkKind, Variable};

use super::options::ArrayOptions;
use crate::job::Job;
use crate::notice::NoticeCode;

/// Says that a `variable` was read unasked, if the `file` has others that could be the channel.
pub fn report_choice(file: &ArrayFile, variable: &Variable, job: &mut Job) {
    let name = variable.name();
    // The cells of an array that was read are no rivals to it.
    let is_rival =
        |other: &Variable| other.name() != name && without_subscripts(other.name()) != name;
    let rest = match file.unreadable().next() {
        _ if file.channel().is_some() => return,
        Some((other, error)) => format!("'{other}' cannot be read: {error}"),
        None if file.variables().iter().any(is_rival) => "--var names another".into(),
        None => return,
    };
    job.notice(NoticeCode::GuessedVariable, format!("reading the variable '{name}'; {rest}"));
}

/// `s.h` for `s(2).h`, and `c` for `c{2}`.
fn without_subscripts(name: &str) -> String {
    name.split(['{', '}', '(', ')']).step_by(2).collect()
}

/// Gives a notice for each remark on a `variable` of the file at `path`.
pub fn report(path: &Path, variable: &Variable, options: &ArrayOptions, job: &mut Job) {
    // Whoever selects from these has looked at the columns, or at the sub-bands.
    let is_answered = |remark: &&Remark| match remark.kind {
        RemarkKind::CoordinateColumn => !options.select.is_empty(),
        RemarkKind::DuplicateFrames => options.selects(Axis::Freq),
        _ => false,
    };
    for remark in variable.remarks().iter().filter(|remark| !is_answered(remark)) {
        let (code, advice) = advice(remark);
        job.notice(code, format!("{}: {}; {advice}", path.display(), remark.seen));
    }
}

fn advice(remark: &Remark) -> (NoticeCode, String) {
    let (code, advice) = match remark.kind {
        RemarkKind::BadRecords => (NoticeCode::SkippedRecords, "the figures are those of the rest"),
        RemarkKind::MixedRecords => (NoticeCode::MixedRecords, "the figures are of those kept"),
        RemarkKind::NarrowFrames => {
            (NoticeCode::NarrowFrames, "--var H_band reads the whole band, noise included")
        }
        RemarkKind::DuplicateFrames => (
            NoticeCode::NarrowFrames,
            "capacity is not affected, but take delay figures from one, with --select freq=0:52",
        ),
        RemarkKind::DoubtfulChip => (
            NoticeCode::GuessedChip,
            "with the wrong chip every figure is wrong, so name it with --chip",
        ),
        RemarkKind::NoPhase => (
            NoticeCode::NoPhase,
            "delays and the capacity of several antennas are wrong without the phase, \
             so export dB and angle, or real and imaginary parts",
        ),
        RemarkKind::AssumedUnit => {
            (NoticeCode::GuessedUnit, "if that is wrong, put the unit in the header")
        }
        RemarkKind::NoOptionLine => {
            (NoticeCode::GuessedUnit, "if that is wrong, add a first line such as '# Hz S RI R 50'")
        }
        RemarkKind::CoordinateColumn => (
            NoticeCode::CoordinateColumn,
            "if it is no part of the channel, it spoils every figure, so delete it or leave it out with --select",
        ),
        _ => (NoticeCode::FailedAssumption, "check the file"),
    };
    match &remark.alternative {
        Some(name) => (code, format!("{advice}, and --var '{name}' reads others")),
        None => (code, advice.into()),
    }
}
