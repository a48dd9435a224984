//! Feeds every reader. `FUZZ_NAME` is the name that the file gets, for those that look at it.

#![no_main]

#[path = "../tests/files/exercise.rs"]
mod exercise;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let folder = std::env::temp_dir().join(format!("fadekit-fuzz-{}", std::process::id()));
    let path = folder.join(std::env::var("FUZZ_NAME").unwrap_or("input".into()));
    if std::fs::create_dir(&folder).is_ok() {
        std::fs::write(path.with_extension("sigmf-data"), [1; 64]).unwrap();
    }
    std::fs::write(&path, bytes).unwrap();
    exercise::exercise(&path);
});
