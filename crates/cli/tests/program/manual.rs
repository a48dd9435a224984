//! Runs the commands and files of the manual, and the example in each command's help.

use std::path::Path;

use crate::support::Folder;

/// Stands for cargo, whose builds the test run has made. Installing and the tasks are what `cargo xtask package` and CI run.
const CARGO: &str = r#"cargo() {
    case "$*" in
        "run --release -- "*) fadekit "${@:4}" ;;
        "run --release --example "*_study) "$BUILT/examples/$4" 1 ;;
        "run --release --example "*) "$BUILT/examples/$4" ;;
        "install --locked --path crates/cli" | "test --workspace") ;;
        *) echo "no test runs: cargo $*" >&2; false ;;
    esac
}
"#;

const EXAMPLE: &str = include_str!("../../../fadekit/examples/saved_model.rs");

#[track_caller]
fn run(folder: &Folder, script: &str) {
    let output = folder.shell(&format!("{CARGO}{script}"));
    assert!(output.status.success(), "{script}\n{}", String::from_utf8_lossy(&output.stderr));
}

/// A block that names a file after its language is written there. A block of Rust must be the
/// README's example, which is then run.
fn run_page(page: &Path) {
    let (text, folder) = (std::fs::read_to_string(page).unwrap(), Folder::new());
    for block in text.split("\n```").skip(1).step_by(2) {
        let (label, content) = block.split_once('\n').unwrap();
        match label.split_once(' ') {
            Some((_, name)) => folder.write(name, content),
            None if label == "sh" => run(&folder, content),
            None if label == "rust" => {
                let (_header, example) = EXAMPLE.split_once("\n\n").unwrap();
                assert_eq!(content, example.trim_end());
                assert!(content.lines().count() < 20);
                run(&folder, "cargo run --release --example saved_model");
            }
            None => panic!("{}: no test runs this `{label}` block", page.display()),
        }
    }
    for target in text.split("](").skip(1).map(|link| link.split([')', '#']).next().unwrap()) {
        assert!(page.parent().unwrap().join(target).exists(), "{}: {target}", page.display());
    }
}

#[test]
fn every_block_of_the_manual_runs() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    if !Folder::new().shell("test -e $BUILT/examples/own_model").status.success() {
        // Past the test runner's capture.
        return std::io::Write::write_all(
            &mut std::io::stderr(),
            b"SKIPPED the manual: only `cargo test --workspace` builds its examples\n",
        )
        .unwrap();
    }
    let pages = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = Vec::from_iter(
        pages
            .filter(|page| page.extension().is_some_and(|extension| extension == "md"))
            .chain([root.join("README.md")]),
    );
    fadekit::core_math::parallel::map(pages.len(), |k| run_page(&pages[k]));
}

#[test]
fn every_command_has_an_example_that_runs() {
    let folder = Folder::with_stored_files();
    folder.write(
        "sounder.toml",
        folder.read("sounder-even.toml").replace("tones = 6", "[timing]\nsnapshot_s = 0.1"),
    );
    folder.write("drive.csv", "distance,loss\n10,60\n30,75\n100,88\n300,104\n");
    let mut commands = vec![String::new()];
    while let Some(command) = commands.pop() {
        run(
            &folder,
            "fadekit generate sounding --sounder sounder.toml --model cdl-d --doppler-hz 50 --tones 6 -n 12 --snr-db 10 -o data.npy",
        );
        run(&folder, "fadekit generate channel --model iid --rx 1 --tx 1 -n 500 -o channels.npy");
        run(
            &folder,
            "fadekit generate fading --doppler-hz 100 --sample-rate-hz 1e4 -n 2000 -o gains.npy",
        );
        let help = String::from_utf8(folder.run(&format!("{command} --help")).stdout).unwrap();
        let example =
            help.split_once("Example:\n").unwrap_or_else(|| panic!("'{command}' has no example")).1;
        assert!(example.trim().starts_with(&format!("fadekit{command}")), "{example}");
        run(&folder, example);
        let listed = help
            .split("Commands:\n")
            .nth(1)
            .into_iter()
            .flat_map(|rest| rest.lines().map_while(|line| line.split_whitespace().next()));
        commands
            .extend(listed.filter(|&name| name != "help").map(|name| format!("{command} {name}")));
    }
}
