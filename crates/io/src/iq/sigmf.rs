//! The metadata of a SigMF recording.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::SampleFormat;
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
    let document: Value =
        serde_json::from_str(text).or_else(|error| damaged(format!("it is not JSON: {error}")))?;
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
        _ => {
            return unsupported(format!(
                "the data type '{datatype}' is not read; complex floats and signed integers are"
            ));
        }
    };
    let captures = document["captures"].as_array().into_iter().flatten();
    let padding = captures
        .map(|capture| &capture["core:header_bytes"])
        .chain([&global["core:trailing_bytes"]]);
    if padding.filter_map(Value::as_u64).any(|bytes| bytes > 0) || !global["core:dataset"].is_null()
    {
        return unsupported(
            "a non-conforming data set, with headers among its samples, is not read",
        );
    }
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
    if let Some(global) = document["global"].as_object_mut() {
        global.remove("core:sha512");
        global.insert(
            "core:datatype".into(),
            if format == SampleFormat::Cf32 { "cf32_le" } else { "ci16_le" }.into(),
        );
        global.insert("core:num_channels".into(), channels.into());
        global.insert("core:sample_rate".into(), sample_rate.into());
    }
    format!("{document:#}\n")
}
