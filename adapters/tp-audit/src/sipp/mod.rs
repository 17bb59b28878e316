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
use msc_syntax::Source;
use tp_testers::sipp_parts::Element;
use tp_testers::{SippScenario, SippSettings};
use tp_validity::Options;

use self::flow::is_random_pause;
use self::rules::{Check, RULES};
use self::script::Script;
use self::ways::Ways;
use crate::draft::text::{self, PORT};
use crate::rule::widen;
use crate::{Audit, Rule, trial};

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
    let chart = text::chart(
        &name_of(file),
        &head(file, &script, &ways, items != way.items),
        &items,
    );
    match trial::purpose(Source::new("", &chart)) {
        Ok(_) => Ok(chart),
        Err(cause) => Err(format!(
            "line {}: its jumps make a chart that has an error: {cause}",
            script.root.line
        )),
    }
}

/// What the reader of a draft has to know.
fn head(file: &Path, script: &Script, ways: &Ways, has_rules: bool) -> Vec<String> {
    let source = file.file_name().unwrap_or_default().to_string_lossy();
    let mut head = vec![format!("Drafted from {source}.")];
    let mut say = |is_so: bool, text: &str| head.extend(is_so.then(|| text.to_owned()));
    say(
        has_rules,
        "Strike out what a rule has added, if your SUT never does it.",
    );
    let is_set = |name: &String| {
        ways.drafted
            .first()
            .is_some_and(|it| it.assumption.contains(name))
    };
    let (set, unset): (Vec<_>, Vec<_>) = ways.variables.open.iter().partition(|it| is_set(it));
    say(
        !set.is_empty(),
        &format!(
            "It branches on values. This chart takes these to hold: {}.",
            set.iter().join(", ")
        ),
    );
    say(
        !unset.is_empty(),
        &format!(
            "It branches on values. This chart takes these not to hold: {}.",
            unset.iter().join(", ")
        ),
    );
    say(
        script.handler().is_some(),
        "What the handler at `_unexp.main` takes is not drawn.",
    );
    let is_random =
        |it: &&Element| is_random_pause(it) || it.get("chance").or(it.get("lost")).is_some();
    say(
        script.steps.iter().any(is_random),
        "It has random steps, so runs of `tpv validate` may differ.",
    );
    let has_command = script
        .root
        .descendants()
        .into_iter()
        .any(|it| it.name == "exec" && it.get("command").is_some());
    say(
        has_command,
        "It has shell commands, which `tpv validate` will run.",
    );
    head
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
