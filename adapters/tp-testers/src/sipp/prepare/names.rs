//! Stand-ins for what `-key`, `-set` and `-tdmmap` would give.

use std::collections::{BTreeMap, HashSet};

use super::guess::{self, Position};
use super::rewrite::Rewrite;
use super::uses;

const CIRCUITS: &str = "{0-3}{99}{5-8}{1-31}";

/// The file and the offset of the first use of a name, and where all its uses stand.
struct Need<'a> {
    file: usize,
    at: usize,
    positions: Vec<Position<'a>>,
}

pub(super) fn supply(rewrites: &mut [Rewrite]) {
    let given = rewrites[0].surroundings;
    let globals = Globals::of(rewrites);
    for (name, mut need) in needs(rewrites) {
        let (rewrite, at) = (&mut rewrites[need.file], need.at);
        if name == "tdmmap" {
            if !given.has("tdmmap") {
                let message = format!("`[tdmmap]` has no `-tdmmap`, so the map is `{CIRCUITS}`");
                rewrite.supply(at, message, &["-tdmmap", CIRCUITS]);
            }
        } else if let Some(variable) = name.strip_prefix('$') {
            // SIPp leaves out the line of an unset variable, and only a message must be well-formed.
            (need.positions).retain(|it| !it.is_whole_line() && it.is_in_message());
            let value = match globals.numbers.contains(variable) {
                true => "1".to_owned(),
                false => guess::value(variable, &need.positions),
            };
            let is_needed = !need.positions.is_empty() && !value.is_empty();
            let is_open = globals.open.contains(variable) && given.value("set", variable).is_none();
            if is_needed && is_open {
                let message = format!("`[{name}]` has no `-set`, so it is {}", shown(&value));
                rewrite.supply(at, message, &["-set", variable, &value]);
            }
        } else if given.value("key", name).is_none() && !given.has("plugin") {
            let value = guess::value(name, &need.positions);
            let message = format!("`[{name}]` has no `-key`, so it is {}", shown(&value));
            rewrite.supply(at, message, &["-key", name, &value]);
        }
    }
}

pub(super) fn shown(value: &str) -> String {
    match value {
        "" => "empty".to_owned(),
        _ => format!("`{value}`"),
    }
}

fn needs<'a>(rewrites: &[Rewrite<'a>]) -> BTreeMap<&'a str, Need<'a>> {
    let mut needs = BTreeMap::new();
    for (file, rewrite) in rewrites.iter().enumerate() {
        for uses::Use { keyword, position } in uses::find(rewrite) {
            let is_key = !keyword.is_built_in() && keyword.is_plain_name();
            if is_key || keyword.name.starts_with('$') || keyword.name == "tdmmap" {
                let need = needs.entry(keyword.name).or_insert(Need {
                    file,
                    at: keyword.range.start,
                    positions: Vec::new(),
                });
                need.positions.push(position);
            }
        }
    }
    needs
}

struct Globals<'a> {
    /// The global variables that only `-set` can give a value. One that a step depends on is a
    /// switch, which may be meant to be off.
    open: HashSet<&'a str>,
    /// The variables that are read as numbers.
    numbers: HashSet<&'a str>,
}

impl<'a> Globals<'a> {
    fn of(rewrites: &[Rewrite<'a>]) -> Self {
        let all = Vec::from_iter(rewrites.iter().flat_map(|it| it.file.root.descendants()));
        let named = |element: Option<&str>, attribute: &str| {
            let elements = all.iter().filter(|it| element.is_none_or(|e| e == it.name));
            let lists = elements.filter_map(|it| it.get(attribute));
            HashSet::from_iter(lists.flat_map(|it| it.split(',')))
        };
        let mut open: HashSet<&str> = named(Some("Global"), "variables");
        for attribute in ["assign_to", "test", "condexec"] {
            open = &open - &named(None, attribute);
        }
        Self {
            open,
            numbers: named(Some("todouble"), "variable"),
        }
    }
}
