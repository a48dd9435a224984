//! The examples in doc comments and in Markdown, as code that `cargo check` takes.

use std::fs;
use std::path::Path;

use anyhow::Result;

/// The examples of a file, or of every source file below a folder.
pub fn as_functions(path: &Path) -> Result<String> {
    if path.is_dir() {
        return fs::read_dir(path)?.map(|entry| as_functions(&entry?.path())).collect();
    }
    let examples = match path.extension().and_then(|extension| extension.to_str()) {
        Some("rs") => rust_blocks(doc_comments(&fs::read_to_string(path)?)),
        Some("md") => rust_blocks(fs::read_to_string(path)?.lines()),
        _ => Vec::new(),
    };
    let origin = path.display();
    // A closure takes its return type from the example's closing `Ok::<(), Error>(())`.
    let function =
        |example| format!("// {origin}\nconst _: fn() = || {{ let _ = || {{\n{example}}}; }};\n");
    Ok(examples.iter().map(function).collect())
}

fn doc_comments(source: &str) -> impl Iterator<Item = &str> {
    source.lines().filter_map(|line| {
        let line = line.trim_start();
        Some(line.strip_prefix("///").or(line.strip_prefix("//!"))?.trim())
    })
}

/// The blocks that rustdoc would compile, with their hidden lines shown.
fn rust_blocks<'a>(mut lines: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut blocks = Vec::new();
    while let Some(language) = lines.find_map(|line| line.strip_prefix("```")) {
        let block = lines.by_ref().take_while(|line| *line != "```");
        let shown = block.map(|line| if line == "#" { "" } else { line.trim_start_matches("# ") });
        let code = String::from_iter(shown.flat_map(|line| [line, "\n"]));
        if ["", "rust", "no_run", "should_panic"].contains(&language) {
            blocks.push(code);
        }
    }
    blocks
}

#[test]
fn only_rust_blocks_are_taken() {
    let source = "//! ```text\n//! H = G\n//! ```\n\
                  /// Prose.\n/// ```\n/// # use a::b;\n/// #[derive(Debug)]\n/// ```\nfn f() {}\n\
                  /// ```no_run\n/// b();\n/// ```\n";
    assert_eq!(rust_blocks(doc_comments(source)), ["use a::b;\n#[derive(Debug)]\n", "b();\n"]);
}
