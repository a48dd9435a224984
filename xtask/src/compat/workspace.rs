//! The published libraries of a checkout, as `cargo metadata` describes them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use crate::tools::{cargo, output};

#[derive(Deserialize)]
pub struct Workspace {
    #[serde(rename = "workspace_root")]
    pub root: PathBuf,
    #[serde(rename = "packages")]
    pub libraries: Vec<Package>,
}

#[derive(Deserialize)]
pub struct Package {
    pub name: String,
    pub edition: String,
    pub manifest_path: PathBuf,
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
        workspace.libraries.retain(|package| {
            let published = package.publish.as_ref().is_none_or(|places| !places.is_empty());
            published && package.targets("lib").next().is_some()
        });
        Ok(workspace)
    }

    pub fn library(&self, name: &str) -> Result<&Package> {
        let found = self.libraries.iter().find(|library| library.name == name);
        found.with_context(|| format!("the library {name} is gone"))
    }

    /// Every `released` feature must still exist, and still turn on the features it did; `default` is one.
    pub fn check_features_of(&self, released: &Self) -> Result<()> {
        for old in &released.libraries {
            let name = &old.name;
            let new = self.library(name)?;
            for (feature, old_parts) in &old.features {
                let new_parts = new.features.get(feature);
                let new_parts =
                    new_parts.with_context(|| format!("{name} has lost the feature {feature}"))?;
                for part in old_parts.iter().filter(|part| old.features.contains_key(*part)) {
                    ensure!(new_parts.contains(part), "{name}: {feature} no longer has {part}");
                }
            }
        }
        Ok(())
    }
}

impl Package {
    /// Its targets of one `kind`, such as `lib` or `example`.
    pub fn targets(&self, kind: &str) -> impl Iterator<Item = &Target> {
        self.targets.iter().filter(move |target| target.kind.iter().any(|own| own == kind))
    }
}
