//! Identifiers for the names in a table.

use std::collections::{HashMap, HashSet};

use msc_semantics::value::Value;

/// The words of TTCN-3 and Titan, and those that break the C++ that Titan makes of them.
const RESERVED: &str = include_str!("reserved.txt");
const MAX_LENGTH: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum NameKind {
    TestCase,
    Port,
    /// By the index of its type.
    Message(usize),
    Field,
    /// Charts do not refer to this kind and those below it, so they need no label.
    State,
    Variable,
    Internal,
}

/// Each identifier is used once in the whole module.
pub(super) struct Names {
    given: HashMap<(NameKind, String), String>,
    taken: HashSet<String>,
    /// The comments that tell `tpv` the chart's name for an identifier.
    pub labels: Vec<String>,
}

impl Names {
    pub fn new() -> Self {
        let words = RESERVED.lines().filter(|line| !line.starts_with('#'));
        Self {
            given: HashMap::new(),
            taken: (words.flat_map(str::split_whitespace).map(str::to_owned)).collect(),
            labels: Vec::new(),
        }
    }

    pub fn of(&mut self, kind: NameKind, name: &str) -> String {
        use NameKind::*;
        let key = (kind, name.to_owned());
        if let Some(identifier) = self.given.get(&key) {
            return identifier.clone();
        }
        let identifier = match kind {
            Variable => self.fresh(&format!("v_{name}")),
            _ => self.fresh(name),
        };
        let is_in_charts = matches!(kind, TestCase | Port | Message(_) | Field);
        if is_in_charts && identifier != name {
            let name = Value::String(name.to_owned());
            self.labels.push(format!("// tpv: {identifier} is {name}"));
        }
        self.given.insert(key, identifier.clone());
        identifier
    }

    /// An identifier that looks like `name`, and that nothing has yet.
    pub fn fresh(&mut self, name: &str) -> String {
        let plain = |it: char| if it.is_ascii_alphanumeric() { it } else { '_' };
        let mut stem: String = name.chars().take(MAX_LENGTH).map(plain).collect();
        if !stem.starts_with(|first: char| first.is_ascii_alphabetic()) {
            stem = format!("n_{}", stem.trim_matches('_'));
        }
        let mut identifier = stem.clone();
        let mut number = 1;
        while !self.taken.insert(identifier.clone()) {
            number += 1;
            identifier = format!("{stem}_{number}");
        }
        identifier
    }
}
