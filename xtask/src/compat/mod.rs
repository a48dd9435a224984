//! Whether a program written against a released commit still compiles.
//!
//! cargo-semver-checks compares the public APIs. It takes hidden items as private, and does not compare
//! types, so the commit's own examples are compiled against today's crates as well.

mod doc_examples;
mod project;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use self::project::Project;
use crate::tools::{cargo, command, output, root, run};
use crate::workspace::{Package, Workspace};

/// The latest release.
pub const RELEASED: &str = "38949855e21825b238c63416c4b617b2fc7da9ac";
/// It must know the rustdoc format of the toolchain, so a new toolchain may need a newer one.
const SEMVER_CHECKS_VERSION: &str = "0.51.0";

/// Only the libraries of `commit` are compared, so a crate that came later is passed over.
pub fn check(commit: &str) -> Result<()> {
    require_semver_checks()?;
    let commit = resolve(commit)?;
    let folder = root().canonicalize()?.join("target/compat");
    let released = Workspace::read(&unpack(&commit, &folder)?)?;
    let today = Workspace::read(root())?;
    for old in released.libraries() {
        check_features(old, today.library(&old.name)?)?;
    }

    let old_apis = Project::new(&folder, &released, &released)?.write_apis("released")?;
    let project = Project::new(&folder, &released, &today)?;
    let new_apis = project.write_apis("today")?;

    let mut broken = Vec::new();
    for (library, (old, new)) in released.libraries().zip(old_apis.iter().zip(&new_apis)) {
        // Left to itself, the tool allows any break once the version moves from 0.1 to 0.2. A minor release
        // may add and deprecate, but not break.
        let mut compare = cargo("semver-checks --release-type minor");
        compare.arg("--baseline-rustdoc").arg(old).arg("--current-rustdoc").arg(new);
        if run(&mut compare).is_err() {
            broken.push(format!("the API of {}", library.name));
        }
    }
    if project.compile_examples().is_err() {
        broken.push("the released examples".into());
    }
    ensure!(broken.is_empty(), "these checks against {commit} failed: {}", broken.join(", "));
    println!("Today's crates are compatible with {commit}.");
    Ok(())
}

/// Every feature must still exist, and still turn on the features it did; `default` is one.
fn check_features(old: &Package, new: &Package) -> Result<()> {
    let name = &old.name;
    for (feature, old_parts) in &old.features {
        let lost = || format!("{name} has lost the feature {feature}");
        let new_parts = new.features.get(feature).with_context(lost)?;
        for part in old_parts.iter().filter(|part| old.features.contains_key(*part)) {
            ensure!(new_parts.contains(part), "{name}: {feature} no longer turns on {part}");
        }
    }
    Ok(())
}

/// The full name of a commit.
fn resolve(commit: &str) -> Result<String> {
    let git = |arguments: &[&str]| output(command("git").arg("rev-parse").args(arguments));
    let shallow = git(&["--is-shallow-repository"])? == "true";
    match git(&["--verify", "--quiet", "--end-of-options", &format!("{commit}^{{commit}}")]) {
        Ok(name) => Ok(name),
        Err(_) if shallow => {
            bail!("this shallow clone has no commit {commit}; run `git fetch --unshallow`")
        }
        Err(_) => bail!("this repository has no commit {commit}"),
    }
}

/// A folder with the files of a commit. It appears whole or not at all, and is kept for the next run.
fn unpack(commit: &str, folder: &Path) -> Result<PathBuf> {
    let checkout = folder.join(commit);
    if !checkout.exists() {
        fs::create_dir_all(folder)?;
        let scratch = tempfile::tempdir_in(folder)?;
        let archive = scratch.path().join("commit.tar");
        run(command("git")
            .args(["archive", "--prefix=files/", "--output"])
            .arg(&archive)
            .arg(commit))?;
        run(command("tar").arg("xf").arg(&archive).current_dir(scratch.path()))?;
        fs::rename(scratch.path().join("files"), &checkout)?;
    }
    Ok(checkout)
}

fn require_semver_checks() -> Result<()> {
    let version = output(&mut cargo("semver-checks --version")).with_context(|| {
        format!(
            "this task needs cargo-semver-checks; install it with \
             `cargo install --locked cargo-semver-checks@{SEMVER_CHECKS_VERSION}`"
        )
    })?;
    eprintln!("Using {version}.");
    Ok(())
}
