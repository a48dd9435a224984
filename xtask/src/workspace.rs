//! The published crates of a checkout, as `cargo metadata` describes them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::Deserialize;

use crate::tools::{cargo, output};

#[derive(Deserialize)]
pub struct Workspace {
    #[serde(rename = "workspace_root")]
    pub root: PathBuf,
    #[serde(rename = "packages")]
    pub published: Vec<Package>,
}

#[derive(Deserialize)]
pub struct Package {
    pub name: String,
    pub edition: String,
    manifest_path: PathBuf,
    pub features: BTreeMap<String, Vec<String>>,
    pub dependencies: Vec<Dependency>,
    targets: Vec<Target>,
    /// An empty list for `publish = false`.
    publish: Option<Vec<String>>,
}

#[derive(Deserialize)]
pub struct Dependency {
    pub name: String,
    pub req: String,
    pub features: Vec<String>,
    pub uses_default_features: bool,
    /// Only our own crates have one.
    pub path: Option<PathBuf>,
}

#[derive(Deserialize)]
pub struct Target {
    pub name: String,
    pub src_path: PathBuf,
    kind: Vec<String>,
}

impl Workspace {
    pub fn read(folder: &Path) -> Result<Self> {
        // Without a path, cargo would climb from a commit that has no manifest to today's.
        let mut metadata = cargo("metadata --no-deps --format-version 1 --manifest-path");
        let mut workspace: Self =
            serde_json::from_str(&output(metadata.arg(folder.join("Cargo.toml")))?)?;
        workspace.published.retain(Package::is_published);
        Ok(workspace)
    }

    pub fn libraries(&self) -> impl Iterator<Item = &Package> {
        self.published.iter().filter(|package| package.targets("lib").next().is_some())
    }

    pub fn library(&self, name: &str) -> Result<&Package> {
        let found = self.libraries().find(|library| library.name == name);
        found.with_context(|| format!("the library {name} is gone"))
    }
}

impl Package {
    fn is_published(&self) -> bool {
        self.publish.as_ref().is_none_or(|registries| !registries.is_empty())
    }

    pub fn folder(&self) -> PathBuf {
        self.manifest_path.with_file_name("")
    }

    /// Its targets of one `kind`, such as `lib` or `example`.
    pub fn targets(&self, kind: &str) -> impl Iterator<Item = &Target> {
        self.targets.iter().filter(move |target| target.kind.iter().any(|own| own == kind))
    }
}
