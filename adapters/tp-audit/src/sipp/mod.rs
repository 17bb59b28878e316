//! Drafts and audits of SIPp scenarios.

mod auditor;
mod content;
mod edits;
mod flow;
mod patterns;
mod rules;
mod script;
mod transactions;
mod variables;
mod ways;

use std::path::Path;

use itertools::Itertools;
use tp_testers::{SippScenario, SippSettings};
use tp_validity::Options;

use self::rules::{Check, RULES};
use self::script::Script;
use self::ways::Ways;
use crate::draft::text::{self, PORT};
use crate::rule::widen;
use crate::{Audit, Rule};

/// The chart that the scenario's author seems to have meant, with what the rules add for which
/// `applies` holds. It does not need SIPp. The error says why there is none.
pub fn draft(
    file: &Path,
    settings: SippSettings,
    applies: &dyn Fn(&Rule) -> bool,
) -> Result<String, String> {
    let default_pause = default_pause(&settings);
    let scenario = SippScenario::new(file, &[PORT.to_owned()], settings);
    let script = Script::new(scenario.text(), scenario.root());
    let ways = Ways::of(&script, default_pause);
    let Some(way) = ways.drafted.first() else {
        let (line, cause) = ways.left_out.first().cloned().unwrap_or_default();
        return Err(format!("line {line}: {cause}"));
    };
    let mut items = way.items.clone();
    for (rule, check) in RULES.iter().filter(|it| applies(&it.0)) {
        if let Check::Widens(find) = check {
            widen(&mut items, rule, &|items, at| find(&script, items, at));
        }
    }
    let source = file.file_name().unwrap_or_default().to_string_lossy();
    let mut head = vec![format!(
        "Drafted from {source}. Strike out what a rule has added, if your SUT never does it."
    )];
    if !ways.variables.open.is_empty() {
        let state = |it: &String| {
            format!(
                "`{it}` is {}",
                if way.assumption.contains(it) {
                    "set"
                } else {
                    "not set"
                }
            )
        };
        let assumed = ways.variables.open.iter().map(state).join(", and ");
        head.push(format!(
            "The scenario branches on values. This is its flow if {assumed}."
        ));
    }
    if script.has_label("_unexp.main") {
        head.push("What the handler at `_unexp.main` takes is not drawn.".to_owned());
    }
    Ok(text::chart(&name_of(file), &head, &items))
}

/// Tries the scenario on each of its own branches, and against the rules for which `applies` holds. None
/// of its shell commands runs.
pub fn audit(
    file: &Path,
    mut settings: SippSettings,
    applies: &dyn Fn(&Rule) -> bool,
    options: &Options,
) -> Audit {
    settings.runs_commands = false;
    let default_pause = default_pause(&settings);
    let scenario = SippScenario::new(file, &[PORT.to_owned()], settings);
    let script = Script::new(scenario.text(), scenario.root());
    let rules = RULES.iter().filter(|it| applies(&it.0)).collect_vec();
    auditor::audit(
        file,
        &name_of(file),
        &scenario,
        &script,
        &Ways::of(&script, default_pause),
        &rules,
        options,
    )
}

pub(crate) fn rules() -> impl Iterator<Item = Rule> {
    RULES.iter().map(|it| it.0)
}

fn name_of(file: &Path) -> String {
    file.file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// The value of `-d`.
fn default_pause(settings: &SippSettings) -> u64 {
    let mut pairs = settings.arguments.windows(2);
    let value = pairs.rfind(|it| it[0] == "-d" || it[0] == "--d");
    value
        .and_then(|it| it[1].trim_end_matches("ms").parse().ok())
        .unwrap_or_default()
}
