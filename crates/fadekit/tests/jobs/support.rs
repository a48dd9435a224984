//! Small synthetic inputs.

use std::path::PathBuf;

use fadekit::core_math::{Complex64, Draws, MatrixBatch, RandomMatrix};
use fadekit::options::{ModelParameters, ValidateOptions};
use fadekit::{Model, SounderFile};
use serde::Serialize;
use serde_json::Value;

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    pub fn count(&self) -> usize {
        std::fs::read_dir(self.0.path()).unwrap().count()
    }

    /// 4 × 1 antennas and 16 tones.
    pub fn sounder(&self) -> SounderFile {
        let text = "format = 1\ncarrier_hz = 5e9\nrx = 4\n\
                    [frequencies]\nspacing_hz = 1e6\ntones = 16\n[timing]\nsnapshot_s = 0.1";
        SounderFile::load(self.write("sounder.toml", text)).unwrap()
    }
}

/// 3 × 2, with a complex correlation at the receiver.
pub fn kronecker() -> Model {
    let mut parameters = ModelParameters::default();
    parameters.rx = Some(3);
    parameters.tx = Some(2);
    parameters.rx_corr = Some(Complex64::new(0.5, 0.4));
    Model::named("kronecker", &parameters).unwrap()
}

pub fn matrices(count: u64) -> MatrixBatch {
    kronecker().draw_batch(Draws::new(count).with_seed(3)).unwrap()
}

pub fn quick_validation() -> ValidateOptions {
    let mut options = ValidateOptions::default();
    options.draws = Some(500);
    options
}

pub fn json(value: impl Serialize) -> Value {
    serde_json::to_value(value).unwrap()
}
