//! What users do with a release: build a crate alone, depend on it, and install the program.

use std::fs;
use std::path::Path;

use anyhow::Result;

use crate::tools::{cargo, command, root, run};

const CRATES: [&str; 7] =
    ["core-math", "propagation", "info-theory", "mimo-models", "estimation", "io", "cli"];

pub fn check() -> Result<()> {
    let (scratch, target) = (tempfile::tempdir()?, root().join("target/package-check"));
    let (outside, version) = (scratch.path(), env!("CARGO_PKG_VERSION"));
    let url = format!("file://{}", root().canonicalize()?.display());
    let within = |folder: &Path, arguments: &str| {
        let mut cargo = cargo(arguments);
        cargo
            .current_dir(folder)
            .env("CARGO_TARGET_DIR", &target)
            .env("CARGO_PROFILE_DEV_DEBUG", "false");
        cargo
    };
    let validate = |folder: &str| {
        run(command(outside.join(folder).join("bin/fadekit")).args(["validate", "-n", "1000"]))
    };

    for name in CRATES {
        run(&mut within(root(), &format!("check --quiet --package fadekit-{name}")))?;
        run(&mut within(
            root(),
            &format!("check --quiet --package fadekit-{name} --no-default-features"),
        ))?;
    }

    run(&mut within(outside, "new --quiet --vcs none user"))?;
    let project = outside.join("user");
    for name in ["info-theory", "core-math"] {
        run(within(&project, &format!("add --quiet fadekit-{name} --git")).arg(&url))?;
    }
    fs::copy(root().join("crates/info-theory/examples/own_model.rs"), project.join("src/main.rs"))?;
    run(&mut within(&project, "run --quiet"))?;

    // Installing from the packages builds each of them, which is all that verifying would do.
    run(&mut within(
        root(),
        "package --quiet --workspace --exclude xtask --exclude fadekit-benches --no-verify",
    ))?;
    let mut install = within(
        outside,
        &format!("install --quiet --debug --root packaged --path fadekit-cli-{version}"),
    );
    for name in CRATES.map(|name| format!("fadekit-{name}")) {
        run(command("tar")
            .arg("xf")
            .arg(target.join(format!("package/{name}-{version}.crate")))
            .current_dir(outside))?;
        if name != "fadekit-cli" {
            install.arg("--config").arg(format!(
                "patch.crates-io.{name}.path={:?}",
                outside.join(format!("{name}-{version}"))
            ));
        }
    }
    run(&mut install).and_then(|()| validate("packaged"))?;

    run(within(outside, "install --quiet --locked --root cloned fadekit-cli --git").arg(&url))?;
    validate("cloned")
}
