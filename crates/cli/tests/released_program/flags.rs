//! The commands, arguments and flags that `-h` lists.

use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use crate::pins::Observations;

/// By command, and then by flag or by the place of an argument.
pub fn of_every_command(program: &Path) -> Observations {
    let mut observed = Observations::new();
    let mut waiting = vec![String::from("fadekit")];
    while let Some(command) = waiting.pop() {
        let output = Command::new(program).args(command.split(' ').skip(1)).arg("-h").output();
        let help = String::from_utf8(output.unwrap().stdout).unwrap();
        let usage = help.lines().find(|line| line.starts_with("Usage:")).expect(&command);
        let mut arguments = 0;
        for Entry { section, term, description } in entries(&help) {
            if section == "Commands:" && term != "help" {
                waiting.push(format!("{command} {term}"));
            } else if term.starts_with('-') {
                let (long, facts) = flag(term, &description, usage);
                observed.insert(format!("{command} {long}"), facts);
            } else if term.starts_with(['<', '[']) {
                arguments += 1;
                let facts = argument(term, &description);
                observed.insert(format!("{command} argument {arguments}"), facts);
            }
        }
    }
    observed
}

struct Entry<'a> {
    section: &'a str,
    /// Such as `-n, --draws <COUNT>` or `[FILE]...`.
    term: &'a str,
    description: String,
}

fn entries(help: &str) -> Vec<Entry<'_>> {
    /// Of a flag without a short form. A line that is indented further continues a description.
    const DEEPEST_TERM: usize = 6;
    let mut entries: Vec<Entry<'_>> = Vec::new();
    let mut section = "";
    for line in help.lines() {
        let text = line.trim_start();
        match line.len() - text.len() {
            0 => section = text,
            1..=DEEPEST_TERM => {
                let (term, description) = text.split_once("  ").unwrap_or((text, ""));
                entries.push(Entry { section, term, description: description.into() });
            }
            _ => entries.last_mut().unwrap().description += &format!(" {text}"),
        }
    }
    entries
}

// What a user may rely on is a key, and its absence no promise: a flag may become optional, or gain a choice.

fn flag<'a>(term: &'a str, description: &str, usage: &str) -> (&'a str, Value) {
    let words = Vec::from_iter(term.split([',', ' ']).filter(|word| !word.is_empty()));
    let place = words.iter().position(|word| word.starts_with("--")).expect(term);
    let long = words[place];
    let mut facts = values(description);
    facts["values"] = (words.len() - place - 1).into();
    if place > 0 {
        facts["short"] = words[0].into();
    }
    if !usage.split(' ').any(|word| word == long) {
        facts["optional"] = true.into();
    }
    (long, facts)
}

fn argument(term: &str, description: &str) -> Value {
    let mut facts = values(description);
    if term.starts_with('[') {
        facts["optional"] = true.into();
    }
    if term.ends_with("...") {
        facts["many"] = true.into();
    }
    facts
}

/// The choices, and the default if it is a value. One that is told in words is pinned by a run without the flag.
fn values(description: &str) -> Value {
    let bracket = |label: &str| Some(description.rsplit_once(label)?.1.split_once(']')?.0);
    let mut facts = json!({});
    for choice in bracket("[possible values: ").iter().flat_map(|list| list.split(", ")) {
        facts["choices"][choice] = true.into();
    }
    if let Some(default) = bracket("[default: ") {
        if let Ok(number) = default.parse::<f64>() {
            facts["default"] = number.into();
        } else if facts["choices"].get(default).is_some() || is_list_of_numbers(default) {
            facts["default"] = default.into();
        }
    }
    facts
}

fn is_list_of_numbers(text: &str) -> bool {
    text.split([',', ':']).all(|item| item.parse::<f64>().is_ok())
}
