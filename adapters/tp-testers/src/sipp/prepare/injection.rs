//! Stand-ins for the injection files of `-inf`, and for `-infindex`.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::guess::{self, Position};
use super::rewrite::{Rewrite, Surroundings};
use super::{keywords, names, uses};
use crate::sipp::arguments;

/// The name of the file for `[fieldN]` with no `file=`.
const DEFAULT: &str = "fields.csv";
/// The lines of a file that we make up. All are the same.
const LINES: usize = 100;
/// A greater number of a field is a mistake, for which SIPp warns that the file lacks it.
const FIELDS: usize = 1000;

pub(super) struct InjectionFile {
    pub name: String,
    pub text: String,
}

/// The scenario and the offset of the first use of a file, and where each of its fields stands.
struct Need<'a> {
    scenario: usize,
    at: usize,
    fields: BTreeMap<usize, Vec<Position<'a>>>,
}

/// A `<lookup>` in a file that is not given finds the first line.
pub(super) fn replace_lookups(rewrite: &mut Rewrite) {
    let given = rewrite.surroundings;
    let all = rewrite.file.root.descendants();
    let assigned = all.iter().filter_map(|it| it.get("assign_to"));
    let assigned = Vec::from_iter(assigned.flat_map(|it| it.split(',')));
    for lookup in all.iter().filter(|it| it.name == "lookup") {
        let (Some(file), Some(variable)) = (lookup.get("file"), lookup.get("assign_to")) else {
            continue;
        };
        let (at, name) = (lookup.whole.start, resolved(file, given));
        let is_computed = assigned.iter().any(|it| file.contains(&format!("[${it}]")));
        if is_given(&name, given) {
            if given.value("infindex", &name).is_none() {
                let message = format!("`{name}` has no `-infindex`, so its key is the first field");
                rewrite.supply(at, message, &["-infindex", &name, "0"]);
            }
        } else if !is_computed || !given.has("infindex") {
            let action = format!("<assign assign_to=\"{variable}\" value=\"0\"/>");
            rewrite.replace_action(lookup, &action);
            let message = format!("no `-inf` gives `{file}`, so `<lookup>` finds the first line");
            rewrite.say(at, message, &[]);
        }
    }
}

/// The files that no `-inf` gives. The first is SIPp's default, unless one is given.
pub(super) fn supply(rewrites: &mut [Rewrite]) -> Vec<InjectionFile> {
    let given = rewrites[0].surroundings;
    let mut files = Vec::new();
    for (name, need) in needs(rewrites) {
        let is_missing = match &name {
            // SIPp knows a file by the last part of its path, so no other name can be found.
            Some(name) => !is_given(name, given) && !name.contains(['/', '\\', '[']),
            None => !given.has("inf"),
        };
        if !is_missing {
            continue;
        }
        let count = need.fields.keys().last().map_or(1, |it| it + 1);
        let positions = |field| need.fields.get(&field).map_or(&[][..], Vec::as_slice);
        let values = (0..count).map(|it| guess::value(&format!("field{it}"), positions(it)));
        let line = values.collect_vec().join(";");
        let subject = match &name {
            Some(name) => format!("no `-inf` gives `{name}`, so its"),
            None => "there is no `-inf`, so the".to_owned(),
        };
        let message = format!("{subject} fields are {}", names::shown(&line));
        let name = name.unwrap_or(DEFAULT.to_owned());
        rewrites[need.scenario].say(need.at, message, &["-inf", &name]);
        let text = format!("SEQUENTIAL\n{}", format!("{line};\n").repeat(LINES));
        files.push(InjectionFile { name, text });
    }
    files
}

/// By the name of the file. The default file has none, and so comes first.
fn needs<'a>(rewrites: &[Rewrite<'a>]) -> BTreeMap<Option<String>, Need<'a>> {
    let mut needs = BTreeMap::new();
    for (scenario, rewrite) in rewrites.iter().enumerate() {
        let need = |at| Need {
            scenario,
            at,
            fields: BTreeMap::new(),
        };
        for uses::Use { keyword, position } in uses::find(rewrite) {
            let Some(number) = keyword.name.strip_prefix("field") else {
                continue;
            };
            let file = keyword.parameter("file").filter(|it| !it.is_empty());
            let entry = needs.entry(file.map(str::to_owned));
            let fields = &mut entry.or_insert(need(keyword.range.start)).fields;
            let number = number.parse().unwrap_or(0);
            if number < FIELDS {
                fields.entry(number).or_default().push(position);
            }
        }
        for element in rewrite.file.root.descendants() {
            if let ("insert" | "replace", Some(file)) = (&*element.name, element.get("file")) {
                let entry = needs.entry(Some(resolved(file, rewrite.surroundings)));
                entry.or_insert(need(element.whole.start));
            }
        }
    }
    needs
}

fn is_given(name: &str, given: Surroundings) -> bool {
    let files = ["inf", "rxinf"].map(|it| arguments::values(given.arguments, it));
    (files.iter().flatten()).any(|it| it[0].rsplit('/').next() == Some(name))
}

/// A name with the keywords replaced that `-key` and `-set` give.
fn resolved(name: &str, given: Surroundings) -> String {
    (keywords::find(name).iter()).fold(name.to_owned(), |text, keyword| {
        let value = match keyword.name.strip_prefix('$') {
            Some(variable) => given.value("set", variable),
            None => given.value("key", keyword.name),
        };
        match value {
            Some(value) => text.replace(&name[keyword.range.clone()], &value),
            None => text,
        }
    })
}
