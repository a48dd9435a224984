//! A user's project: the released examples, depending on the released crates or on today's.
//!
//! Both are built in one target folder, so that other people's crates are compiled once.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::doc_examples;
use crate::tools::{cargo, run};
use crate::workspace::Workspace;

/// What cargo-semver-checks itself gives to rustdoc.
const RUSTDOC_FLAGS: &str = "-Z unstable-options --output-format json --document-private-items \
                             --document-hidden-items --cap-lints allow";

pub struct Project<'a> {
    folder: PathBuf,
    released: &'a Workspace,
}

impl<'a> Project<'a> {
    /// Lays it out below `parent`, with the libraries that were `released` taken from `used`.
    pub fn new(parent: &Path, released: &'a Workspace, used: &Workspace) -> Result<Self> {
        let folder = parent.join("user");
        fs::create_dir_all(folder.join("src"))?;
        fs::write(folder.join("Cargo.toml"), manifest(released, used)?)?;
        fs::copy(used.root.join("Cargo.lock"), folder.join("Cargo.lock"))?;
        let mut functions = doc_examples::as_functions(&released.root.join("README.md"))?;
        for library in released.libraries() {
            functions += &doc_examples::as_functions(&library.folder().join("src"))?;
        }
        fs::write(folder.join("src/lib.rs"), functions)?;
        Ok(Self { folder, released })
    }

    fn cargo(&self, arguments: &str) -> Command {
        let mut cargo = cargo(arguments);
        cargo.current_dir(&self.folder).env("CARGO_TARGET_DIR", self.folder.join("target"));
        // A stable rustdoc writes JSON only with this. Build scripts watch it, so it is set for every run.
        cargo.env("RUSTC_BOOTSTRAP", "1").env("RUSTDOCFLAGS", RUSTDOC_FLAGS);
        cargo
    }

    /// The files with rustdoc's description of each library, whose names begin with `label`.
    pub fn write_apis(&self, label: &str) -> Result<Vec<PathBuf>> {
        let mut document = self.cargo("doc --quiet --no-deps --lib");
        for library in self.released.libraries() {
            document.args(["--package", &library.name]);
        }
        run(&mut document)?;
        let mut files = Vec::new();
        for library in self.released.libraries().flat_map(|package| package.targets("lib")) {
            let written = self.folder.join(format!("target/doc/{}.json", library.name));
            let kept = self.folder.join(format!("{label}-{}.json", library.name));
            // Moved, not copied: one side's description must never stand in for the other's.
            fs::rename(&written, &kept).with_context(|| written.display().to_string())?;
            files.push(kept);
        }
        Ok(files)
    }

    pub fn compile_examples(&self) -> Result<()> {
        run(&mut self.cargo("check --quiet --keep-going --lib --examples"))
    }
}

fn manifest(released: &Workspace, used: &Workspace) -> Result<String> {
    let mut dependencies = BTreeMap::new();
    let mut examples = String::new();
    for library in released.libraries() {
        let path = used.library(&library.name)?.folder();
        let features = Vec::from_iter(library.features.keys());
        dependencies.insert(&library.name, format!("path = {path:?}, features = {features:?}"));
        // An example may use whatever its crate depends on, in the version of that time.
        for other in library.dependencies.iter().filter(|other| other.path.is_none()) {
            let source = format!(
                "version = {:?}, default-features = {}, features = {:?}",
                other.req, other.uses_default_features, other.features
            );
            dependencies.insert(&other.name, source);
        }
        for example in library.targets("example") {
            writeln!(examples, "[[example]]\nname = \"{}-{}\"", library.name, example.name)?;
            writeln!(examples, "path = {:?}", example.src_path)?;
        }
    }

    let edition = &released.libraries().next().context("there are no library crates")?.edition;
    let mut text = format!(
        "[workspace]\n\
         [package]\nname = \"user\"\nedition = {edition:?}\n\
         [profile.dev]\ndebug = false\n\
         [lints.rust]\ndeprecated = \"allow\"\nunused = \"allow\"\n\
         {examples}[dependencies]\n"
    );
    for (name, source) in dependencies {
        writeln!(text, "{name} = {{ {source} }}")?;
    }
    Ok(text)
}
