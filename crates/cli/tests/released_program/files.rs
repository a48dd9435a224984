//! Short descriptions of written files, read without the project's own readers.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

pub fn describe(file: &Path) -> Value {
    let bytes = fs::read(file).unwrap();
    let text = || str::from_utf8(&bytes).unwrap();
    match file.extension().unwrap().to_str().unwrap() {
        "npy" => numpy_array(&bytes),
        "cf32" | "sigmf-data" => {
            digest(bytes.as_chunks().0.iter().map(|&word| f32::from_le_bytes(word).into()))
        }
        "ci16" => digest(bytes.as_chunks().0.iter().map(|&word| i16::from_le_bytes(word).into())),
        "csv" if text().starts_with('#') => text_array(text()),
        "csv" => table(text()),
        "toml" => stored_file(text()),
        "sigmf-meta" => serde_json::from_str(text()).unwrap(),
        // A later command line reads a MAT-file, and a report is for people.
        "mat" | "html" => json!({}),
        other => panic!("no description of a .{other} file"),
    }
}

/// A few numbers that change if any value does, or its place. All but the level are relative to the RMS value.
fn digest(values: impl Iterator<Item = f64>) -> Value {
    let values = Vec::from_iter(values);
    let norm = values.iter().map(|x| x * x).sum::<f64>().sqrt();
    let rms = norm / (values.len() as f64).sqrt();
    assert!(rms.is_normal(), "the values are missing, all zeros or not finite");
    // No tone or shift cancels in a chirp.
    let chirp = |k: usize| ((k * k + 1) as f64).cos();
    let projection: f64 = values.iter().enumerate().map(|(k, x)| x * chirp(k)).sum();
    json!({
        "count": values.len(),
        "ln_rms": rms.ln(),
        "first": [values[0] / rms, values[1] / rms],
        "projection": projection / norm,
    })
}

/// Format 1.0, with values in double precision.
fn numpy_array(bytes: &[u8]) -> Value {
    let (length, rest) = bytes.strip_prefix(b"\x93NUMPY\x01\x00").unwrap().split_at(2);
    let (header, values) = rest.split_at(u16::from_le_bytes(length.try_into().unwrap()).into());
    let mut description = digest(values.as_chunks().0.iter().map(|&word| f64::from_le_bytes(word)));
    // Such as `<c16 False 3 2`: the type, whether it is in Fortran's order, and the shape.
    let words = str::from_utf8(header).unwrap().split(|c| "{}():,' \n".contains(c));
    let stated = words.filter(|word| !["", "descr", "fortran_order", "shape"].contains(word));
    description["header"] = Vec::from_iter(stated).join(" ").into();
    description
}

/// A comment with the shape, and then rows of numbers such as `0.5` or `0.5-0.25j`.
fn text_array(text: &str) -> Value {
    let (header, rows) = text.split_once('\n').unwrap();
    let parts = rows.replace('-', " -").replace("e -", "e-").replace(['+', ',', 'j'], " ");
    let mut description = digest(parts.split_whitespace().map(|part| part.parse().unwrap()));
    description["header"] = header.into();
    description["rows"] = rows.lines().count().into();
    description
}

fn scalar(text: &str) -> Value {
    serde_json::from_str(text).unwrap_or(text.into())
}

/// The place and first value of each column, so that further columns may follow the released ones.
fn table(text: &str) -> Value {
    let rows = Vec::from_iter(text.lines());
    let mut description = json!({ "rows": rows.len() - 1 });
    for (place, (name, first)) in rows[0].split(',').zip(rows[1].split(',')).enumerate() {
        description[name] = json!([place, scalar(first)]);
    }
    description
}

/// The keys of each section with their values, short of the rows of matrices.
fn stored_file(text: &str) -> Value {
    let mut description = json!({});
    let mut section = "";
    for line in text.lines() {
        if line.starts_with('[') {
            section = line;
        } else if let Some((key, value)) = line.split_once(" = ") {
            description[format!("{section}{key}")] = scalar(value);
        }
    }
    description
}
