//! Running a script of command lines, and taking the prose out of what they print.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

use crate::files;
use crate::pins::{Observations, test_folder};

/// Keys whose strings are advice or explanation, and may be reworded.
const PROSE: [&str; 3] = ["command", "error", "script"];

/// For each line of `commands/<name>.txt`: its JSON, and the files it wrote.
pub fn of_script(program: &Path, name: &str) -> Observations {
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    let data = test_folder().with_file_name("data");
    let mut inputs = files_below(&test_folder().join("inputs"));
    inputs.extend(files_below(&data.join("format-1")));
    inputs.insert(data.join("sounding.npy"));
    for input in inputs {
        fs::copy(&input, folder.join(input.file_name().unwrap())).unwrap();
    }

    let script = fs::read_to_string(test_folder().join(format!("commands/{name}.txt"))).unwrap();
    let lines = script.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    lines.map(|line| (line.to_owned(), run(program, folder, line))).collect()
}

fn run(program: &Path, folder: &Path, line: &str) -> Value {
    let before = files_below(folder);
    let mut command = Command::new(program);
    let output = command.current_dir(folder).args(line.split(' ')).arg("--json").output().unwrap();
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));

    let mut result: Value = serde_json::from_slice(&output.stdout).expect(line);
    drop_prose(&mut result);
    if let Some(ranking) = result.get_mut("ranking").and_then(Value::as_array_mut) {
        // In the form of the other rankings, which may gain entries.
        ranking.iter_mut().for_each(|name| *name = json!({ "model": name }));
    }
    // Warnings may be reworded and added, but a run that had some must not fall silent.
    let warnings = result["warnings"].as_array().expect(line);
    assert!(warnings.iter().all(Value::is_string), "{line}");
    result["warnings"] = if warnings.is_empty() { json!({}) } else { json!({"given": true}) };

    let mut observed = json!({ "json": result });
    for file in files_below(folder).difference(&before) {
        observed[file.file_name().unwrap().to_str().unwrap()] = files::describe(file);
    }
    observed
}

fn drop_prose(value: &mut Value) {
    match value {
        Value::Array(entries) => entries.iter_mut().for_each(drop_prose),
        Value::Object(entries) => {
            for (key, entry) in entries {
                match entry {
                    Value::String(text) if PROSE.contains(&key.as_str()) => text.clear(),
                    _ => drop_prose(entry),
                }
            }
        }
        _ => {}
    }
}

fn files_below(folder: &Path) -> BTreeSet<PathBuf> {
    let mut files = BTreeSet::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(files_below(&path));
        } else {
            files.insert(path);
        }
    }
    files
}
