//! Python names for the states, variables and marks of a table.

use std::collections::{HashMap, HashSet};

const KEYWORDS: [&str; 35] = [
    "False", "None", "True", "and", "as", "assert", "async", "await", "break", "class", "continue",
    "def", "del", "elif", "else", "except", "finally", "for", "from", "global", "if", "import",
    "in", "is", "lambda", "nonlocal", "not", "or", "pass", "raise", "return", "try", "while",
    "with", "yield",
];

/// States, variables and marks are attributes of one class, so their names must all differ.
#[derive(Default)]
pub(super) struct Names {
    given: HashMap<(Attribute, String), String>,
    taken: HashSet<String>,
    /// The last number that was tried after each stem.
    numbers: HashMap<String, usize>,
    assignments: String,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Attribute {
    State,
    Variable,
    Mark,
}

impl Names {
    pub fn of(&mut self, kind: Attribute, name: &str) -> String {
        let key = (kind, name.to_owned());
        if let Some(given) = self.given.get(&key) {
            return given.clone();
        }
        let stem = name.replace(|it: char| !it.is_ascii_alphanumeric(), "_");
        let stem = match stem.trim_matches('_') {
            stem if is_plain_name(stem) && stem != "run" => stem.to_owned(),
            stem => format!("the_{stem}"),
        };
        let mut given = stem.clone();
        while !self.taken.insert(given.clone()) {
            let number = self.numbers.entry(stem.clone()).or_insert(1);
            *number += 1;
            given = format!("{stem}_{number}");
        }
        match kind {
            Attribute::State => {}
            Attribute::Variable => {
                self.assignments += &format!("        self.{given} = Variable()\n")
            }
            Attribute::Mark => self.assignments += &format!("        self.{given} = now()\n"),
        }
        self.given.insert(key, given.clone());
        given
    }

    /// The method that makes the variables and marks, if there are any.
    pub fn initialiser(&self) -> String {
        if self.assignments.is_empty() {
            return String::new();
        }
        format!("    def __init__(self) -> None:\n{}\n", self.assignments)
    }
}

/// Whether Python takes this for a name, and leaves it as it is inside a class.
pub(super) fn is_plain_name(name: &str) -> bool {
    let is_allowed = |it: char| it.is_ascii_alphanumeric() || it == '_';
    name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(is_allowed)
        && !KEYWORDS.contains(&name)
}
