//! What users do with a release: build a crate alone, depend on it, and install the program.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::tools::{cargo, command, root, run};
use crate::workspace::{Package, Workspace};

const PROGRAM: &str = "fadekit-cli";
const VERSION: &str = env!("CARGO_PKG_VERSION");

pub fn check() -> Result<()> {
    let workspace = Workspace::read(root())?;
    let scratch = tempfile::tempdir()?;
    let user = User {
        workspace: &workspace,
        home: scratch.path(),
        target: root().join("target/package-check"),
        git_url: format!("file://{}", root().canonicalize()?.display()),
    };
    user.build_each_crate_alone()?;
    user.depend_by_git()?;
    user.install_from_packages()?;
    user.run_readme_example()?;
    user.install_from_git()
}

struct User<'a> {
    workspace: &'a Workspace,
    /// A folder outside the checkout, where cargo finds neither our workspace nor our settings.
    home: &'a Path,
    /// Shared by all builds, and kept for the next run.
    target: PathBuf,
    git_url: String,
}

impl User<'_> {
    fn cargo(&self, folder: &Path, arguments: &str) -> Command {
        let mut cargo = cargo(arguments);
        cargo.current_dir(folder);
        cargo.env("CARGO_TARGET_DIR", &self.target).env("CARGO_PROFILE_DEV_DEBUG", "false");
        cargo
    }

    /// In a build of the whole workspace, one crate may turn on a feature that another forgot to ask for.
    fn build_each_crate_alone(&self) -> Result<()> {
        for Package { name, .. } in &self.workspace.published {
            let check = format!("check --quiet --package {name}");
            run(&mut self.cargo(root(), &check))?;
            run(self.cargo(root(), &check).arg("--no-default-features"))?;
        }
        Ok(())
    }

    /// A new project takes every library, without our lock file, and runs an example.
    fn depend_by_git(&self) -> Result<()> {
        run(&mut self.cargo(self.home, "new --quiet --vcs none user"))?;
        let project = self.home.join("user");
        for Package { name, .. } in self.workspace.libraries() {
            run(self.cargo(&project, &format!("add --quiet {name} --git")).arg(&self.git_url))?;
        }
        let example = root().join("crates/info-theory/examples/own_model.rs");
        fs::copy(example, project.join("src/main.rs"))?;
        run(&mut self.cargo(&project, "run --quiet"))
    }

    /// In that project, the README's example reads what the program wrote.
    fn run_readme_example(&self) -> Result<()> {
        let project = self.home.join("user");
        for arguments in [
            "validate -n 1000 --save-models models",
            "generate channel --model tgn-d --rx 2 --tx 2 -n 500 -o channels.mat",
        ] {
            let program = self.home.join("packaged/bin/fadekit");
            run(command(program).args(arguments.split(' ')).current_dir(&project))?;
        }
        fs::copy(
            root().join("crates/fadekit/examples/saved_model.rs"),
            project.join("src/main.rs"),
        )?;
        run(&mut self.cargo(&project, "run --quiet"))
    }

    /// The unpacked packages stand in for the registry.
    fn install_from_packages(&self) -> Result<()> {
        // Installing from the packages builds each of them, which is all that verifying would do.
        let mut package = self.cargo(root(), "package --quiet --no-verify");
        for Package { name, .. } in &self.workspace.published {
            package.args(["--package", name]);
        }
        run(&mut package)?;

        let mut install = self.cargo(self.home, "install --quiet --debug --root packaged");
        for Package { name, .. } in &self.workspace.published {
            let folder = self.unpack(name)?;
            if name == PROGRAM {
                install.arg("--path").arg(folder);
            } else {
                install.arg("--config").arg(format!("patch.crates-io.{name}.path={folder:?}"));
            }
        }
        run(&mut install)?;
        self.run_installed("packaged")
    }

    fn unpack(&self, name: &str) -> Result<PathBuf> {
        let archive = self.target.join(format!("package/{name}-{VERSION}.crate"));
        run(command("tar").arg("xf").arg(archive).current_dir(self.home))?;
        Ok(self.home.join(format!("{name}-{VERSION}")))
    }

    fn install_from_git(&self) -> Result<()> {
        let install = format!("install --quiet --locked --root cloned {PROGRAM} --git");
        run(self.cargo(self.home, &install).arg(&self.git_url))?;
        self.run_installed("cloned")
    }

    fn run_installed(&self, folder: &str) -> Result<()> {
        let program = self.home.join(folder).join("bin/fadekit");
        run(command(program).args(["validate", "-n", "1000"]))
    }
}
