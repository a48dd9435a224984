//! A scratch folder to run the program in.

use std::path::PathBuf;
use std::process::{Command, Output};

use fadekit::core_math::Complex64;
use fadekit::io::{Array, ArrayFile, ArrayWriter, Axis, Layout};
use serde_json::Value;

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With a copy of the frozen model and sounder files.
    pub fn with_stored_files() -> Self {
        let folder = Self::new();
        for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/format-1"))
            .unwrap()
            .map(Result::unwrap)
        {
            std::fs::copy(entry.path(), folder.0.path().join(entry.file_name())).unwrap();
        }
        folder
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs a `script` in bash, where `fadekit` is the program.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Output {
        let folder = std::path::Path::new(env!("CARGO_BIN_EXE_fadekit")).parent().unwrap();
        let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
        Command::new("bash")
            .args(["-euo", "pipefail", "-c", script])
            .current_dir(self.0.path())
            .env("PATH", path)
            .env("BUILT", folder)
            .output()
            .unwrap()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn write_array(&self, name: &str, shape: &[usize], values: &[Complex64]) {
        let mut writer = ArrayWriter::complex(&self.path(name), "H", shape).unwrap();
        writer.write_complex(values).unwrap();
        writer.finish().unwrap().commit().unwrap();
    }

    /// The shape, and the values with the last axis running fastest.
    pub fn read_array(&self, name: &str) -> (Vec<usize>, Vec<Complex64>) {
        let file = ArrayFile::open(&self.path(name)).unwrap();
        let variable = file.variable(None).unwrap();
        let layout = Layout::new(&vec![Axis::Sample; variable.shape().len()]).unwrap();
        (variable.shape().to_vec(), Array::read(&[variable], &layout).unwrap().into_values())
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_fadekit"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Output {
        self.command(arguments).output().unwrap()
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        let output = self.run(&format!("{arguments} --json"));
        assert!(
            output.status.success(),
            "{arguments}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        serde_json::from_slice(&output.stdout).unwrap()
    }

    /// Asserts the exit code, that the message has `cause`, and that nothing was printed or left.
    #[track_caller]
    pub fn fails(&self, arguments: &str, code: i32, cause: &str) {
        let before = self.names();
        let output = self.run(arguments);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(code) && message.contains(cause),
            "{arguments}: {}: {message}",
            output.status
        );
        assert_eq!((output.stdout.len(), self.names()), (0, before), "{arguments}");
    }
}

#[track_caller]
pub fn near(value: &Value, expected: f64, tolerance: f64) {
    assert!(
        value.as_f64().is_some_and(|value| (value - expected).abs() <= tolerance),
        "{value} is not {expected} ± {tolerance}"
    );
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

pub fn warns(result: &Value, text: &str) -> bool {
    result["warnings"]
        .as_array()
        .unwrap()
        .iter()
        .any(|warning| warning.as_str().unwrap().contains(text))
}

/// Of the notices of a `result`, in their order.
pub fn codes(result: &Value) -> Vec<&str> {
    let notices = result["notices"].as_array().unwrap();
    notices.iter().map(|notice| notice["code"].as_str().unwrap()).collect()
}
