//! The examples in doc comments, as code that `cargo check` takes.

use std::fs;
use std::path::Path;

use anyhow::Result;

/// The examples of every source file below `folder`.
pub fn as_functions(folder: &Path) -> Result<String> {
    let mut code = String::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            code += &as_functions(&path)?;
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            for example in examples(&fs::read_to_string(&path)?) {
                // A closure takes its return type from the example's closing `Ok::<(), Error>(())`.
                let origin = path.display();
                code += &format!(
                    "// {origin}\nconst _: fn() = || {{ let _ = || {{\n{example}}}; }};\n"
                );
            }
        }
    }
    Ok(code)
}

/// The Rust blocks in the doc comments of `source`, with their hidden lines shown.
fn examples(source: &str) -> Vec<String> {
    let mut lines = source.lines().filter_map(|line| {
        let line = line.trim_start();
        Some(line.strip_prefix("///").or(line.strip_prefix("//!"))?.trim())
    });
    let mut examples = Vec::new();
    while let Some(language) = lines.find_map(|line| line.strip_prefix("```")) {
        let block = lines.by_ref().take_while(|line| *line != "```");
        let shown = block.map(|line| if line == "#" { "" } else { line.trim_start_matches("# ") });
        let code = String::from_iter(shown.flat_map(|line| [line, "\n"]));
        if ["", "rust", "no_run", "should_panic"].contains(&language) {
            examples.push(code);
        }
    }
    examples
}

#[test]
fn only_rust_blocks_are_taken() {
    let source = "//! ```text\n//! H = G\n//! ```\n\
                  /// Prose.\n/// ```\n/// # use a::b;\n/// #[derive(Debug)]\n/// ```\nfn f() {}\n\
                  /// ```no_run\n/// b();\n/// ```\n";
    assert_eq!(examples(source), ["use a::b;\n#[derive(Debug)]\n", "b();\n"]);
}
