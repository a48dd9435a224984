//! The metadata of a SigMF recording.

use std::ops::Range;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::SampleFormat;
use crate::ErrorKind;
use crate::array::Scalar;
use crate::error::{Outcome, damaged, unsupported};

const MAX_CHANNELS: u64 = 4096;

/// The metadata file and the data file, if `path` names either.
pub(super) fn files(path: &Path) -> Option<[PathBuf; 2]> {
    matches!(super::extension(path).as_str(), "sigmf-meta" | "sigmf-data")
        .then(|| ["sigmf-meta", "sigmf-data"].map(|end| path.with_extension(end)))
}

pub(super) struct Metadata {
    pub scalar: Scalar,
    pub big_endian: bool,
    pub channels: usize,
    pub sample_rate: Option<f64>,
    pub document: Value,
}

pub(super) fn parse(text: &str) -> Outcome<Metadata> {
    let document: Value = serde_json::from_str(text.trim_start_matches('\u{feff}'))
        .or_else(|error| damaged(format!("it is not JSON: {error}")))?;
    let global = &document["global"];
    let Some(datatype) = global["core:datatype"].as_str() else {
        return damaged("it has no core:datatype");
    };
    let (kind, order) = datatype.split_once('_').unwrap_or((datatype, "le"));
    let scalar = match kind {
        "cf32" => Scalar::Float(4),
        "cf64" => Scalar::Float(8),
        "ci8" => Scalar::Signed(1),
        "ci16" => Scalar::Signed(2),
        "ci32" => Scalar::Signed(4),
        "cu8" => Scalar::Unsigned(1),
        "cu16" => Scalar::Unsigned(2),
        "cu32" => Scalar::Unsigned(4),
        _ => {
            return unsupported(format!(
                "the data type '{datatype}' is not read; complex floats and integers are"
            ));
        }
    };
    let channels = match &global["core:num_channels"] {
        Value::Null => 1,
        count => match count.as_u64() {
            Some(count @ 1..=MAX_CHANNELS) => count as usize,
            _ => return damaged(format!("core:num_channels is {count}")),
        },
    };
    let big_endian = order == "be";
    let sample_rate = global["core:sample_rate"].as_f64();
    Ok(Metadata { scalar, big_endian, channels, sample_rate, document })
}

impl Metadata {
    /// The data file of a non-conforming data set, which lies beside the metadata.
    pub fn dataset(&self) -> Outcome<Option<&Path>> {
        let Some(name) = self.document["global"]["core:dataset"].as_str() else { return Ok(None) };
        if Path::new(name).file_name() != Some(name.as_ref()) {
            return damaged(format!(
                "core:dataset is '{name}', but must be a name without a folder"
            ));
        }
        Ok(Some(name.as_ref()))
    }

    /// The bytes of samples within the `data`, without each capture's header and the trailing bytes.
    pub fn stretches(&self, data: Range<u64>) -> Outcome<Vec<Range<u64>>> {
        let global = &self.document["global"];
        let frame = (2 * self.scalar.bytes() * self.channels) as u64;
        // The index of the file's first sample, if the recording is split over several files.
        let offset = whole(global, "core:offset")?;

        let mut stretches = Vec::new();
        let mut position = data.start;
        let mut samples = 0;
        for capture in captures(&self.document) {
            let header_bytes = whole(capture, "core:header_bytes")?;
            if header_bytes == 0 {
                continue;
            }
            let first = whole(capture, "core:sample_start")?;
            // Some writers count from the start of the file all the same.
            let first = first.checked_sub(offset).unwrap_or(first);
            let Some(before) = first.checked_sub(samples) else {
                return damaged("its captures are not in the order of their core:sample_start");
            };
            let header = position.saturating_add(before.saturating_mul(frame));
            stretches.push(position..header);
            position = header.saturating_add(header_bytes);
            samples = first;
        }
        let trailing_bytes = whole(global, "core:trailing_bytes")?;
        if position.saturating_add(trailing_bytes) > data.end {
            return Err(ErrorKind::CutOff("the data are shorter than their metadata say".into()));
        }
        stretches.push(position..data.end - trailing_bytes);
        Ok(stretches)
    }
}

fn captures(document: &Value) -> &[Value] {
    document["captures"].as_array().map_or(&[], Vec::as_slice)
}

/// The count under this `key`, which is 0 by default.
fn whole(object: &Value, key: &str) -> Outcome<u64> {
    match &object[key] {
        Value::Null => Ok(0),
        value => value.as_u64().map_or_else(|| damaged(format!("{key} is {value}")), Ok),
    }
}

/// How many captures begin at another frequency than the one before, or after lost samples.
pub(super) fn breaks(document: &Value) -> usize {
    let frequency = |capture: &Value| capture["core:frequency"].as_f64();
    let lost_samples = |capture: &Value| {
        let first = capture["core:sample_start"].as_i64()?;
        capture["core:global_index"].as_i64().map_or(Some(0), |index| index.checked_sub(first))
    };
    let is_break = |[before, after]: &&[Value; 2]| {
        let is_retuned =
            frequency(before).zip(frequency(after)).is_some_and(|(old, new)| old != new);
        is_retuned || lost_samples(before) != lost_samples(after)
    };
    captures(document).array_windows().filter(is_break).count()
}

/// Metadata for new samples, which keeps the captures and annotations of the recording that they came from.
pub(super) fn text(
    origin: Option<&Value>,
    format: SampleFormat,
    channels: usize,
    sample_rate: f64,
) -> String {
    let mut document = origin.cloned().unwrap_or_else(|| {
        json!({
            "global": {"core:version": "1.2.0"},
            "captures": [{"core:sample_start": 0}],
            "annotations": [],
        })
    });
    // What describes the bytes of the old data file does not hold for the new one.
    let captures = document.get_mut("captures").and_then(Value::as_array_mut);
    for capture in captures.into_iter().flatten().filter_map(Value::as_object_mut) {
        capture.remove("core:header_bytes");
    }
    if let Some(global) = document["global"].as_object_mut() {
        for key in ["core:sha512", "core:dataset", "core:trailing_bytes"] {
            global.remove(key);
        }
        let datatype = match format {
            SampleFormat::Cf32 => "cf32_le",
            SampleFormat::Ci16 => "ci16_le",
            SampleFormat::Ci8 => "ci8",
            SampleFormat::Cu8 => "cu8",
        };
        global.insert("core:datatype".into(), datatype.into());
        global.insert("core:num_channels".into(), channels.into());
        global.insert("core:sample_rate".into(), sample_rate.into());
    }
    format!("{document:#}\n")
}
