//! What an audit changes in the copy of a scenario that it runs.

use std::ops::Range;

use itertools::Itertools;
use tp_testers::sipp_parts::{Element, unescaped};

use super::flow::is_random_pause;
use super::script::Script;
use super::variables::{Assumption, chance_of};

/// A variable that nothing sets.
const NEVER_SET: &str = "tpv_never_set";

pub(super) type Edit = (Range<usize>, String);

/// Edits that make each run take one way, each with its line and what a report says of it.
pub(super) fn steering(
    script: &Script,
    open: &[String],
    assumption: &Assumption,
) -> (Vec<Edit>, Vec<(usize, String)>) {
    let (mut edits, mut said, mut mentioned) = (Vec::new(), Vec::new(), Vec::new());
    let is_open = |name: &&str| open.iter().any(|it| it == name);
    for step in &script.steps {
        let mut jumps = true;
        if let Some(name) = step.get("test").filter(is_open) {
            jumps = assumption.contains(name);
            edits.extend(removal(step, "test"));
            mentioned.push(name);
            said.push((
                step.line,
                format!("the branch on `{name}` is taken both ways, whatever its value"),
            ));
        }
        if step.get("chance").is_some() {
            jumps &= assumption.contains(&chance_of(step));
            edits.extend(removal(step, "chance"));
            said.push((
                step.line,
                "this jump is taken both ways, and not by chance".to_owned(),
            ));
        }
        edits.extend(removal(step, "next").filter(|_| !jumps));
        if let Some(condition) = step
            .attribute("condexec")
            .filter(|it| is_open(&it.value.as_str()))
        {
            let name = condition.value.as_str();
            edits.extend(removal(step, "condexec_inverse"));
            let inverse = assumption.contains(name) != step.is_set("condexec_inverse");
            edits.push((
                condition.whole.clone(),
                format!("condexec=\"{NEVER_SET}\" condexec_inverse=\"{inverse}\""),
            ));
            mentioned.extend([name, NEVER_SET]);
            said.push((
                step.line,
                format!("the branch on `{name}` is taken both ways, whatever its value"),
            ));
        }
        if is_random_pause(step) {
            let is_kept = |name: &str| {
                ["next", "test", "chance", "condexec", "condexec_inverse"].contains(&name)
            };
            let random = step.attributes.iter().filter(|it| !is_kept(&it.name));
            let texts = ["milliseconds=\"1000\""]
                .into_iter()
                .chain(std::iter::repeat(""));
            edits.extend(
                random
                    .zip(texts)
                    .map(|(it, text)| (it.whole.clone(), text.to_owned())),
            );
            said.push((step.line, "this random pause takes 1 s".to_owned()));
        }
        if let Some(edit) = removal(step, "lost") {
            edits.push(edit);
            said.push((step.line, "this message is never lost".to_owned()));
        }
    }
    // SIPp refuses a variable that is named only once.
    if let Some(last) = script
        .root
        .children
        .last()
        .filter(|_| !mentioned.is_empty())
    {
        let (end, names) = (last.whole.end, mentioned.iter().join(","));
        edits.push((end..end, format!("<Reference variables=\"{names}\"/>")));
    }
    (edits, said)
}

/// Until a message that it retransmits is answered, SIPp sends no other. A scenario that needs to is run with
/// `-nr`, or over TCP. These edits do the same.
pub(super) fn without_retransmissions(script: &Script) -> Vec<Edit> {
    script
        .steps
        .iter()
        .filter_map(|it| removal(it, "retrans"))
        .collect()
}

/// The `<ereg>` actions that can fail the call.
pub(super) fn checks<'a>(script: &Script<'a>) -> Vec<&'a Element> {
    let actions = script.steps.iter().flat_map(|&it| it.actions());
    actions.filter(|it| it.is_check()).collect()
}

/// Makes a check only take its value.
pub(super) fn setting_aside(check: &Element) -> impl Iterator<Item = Edit> {
    removal(check, "check_it")
        .into_iter()
        .chain(removal(check, "check_it_inverse"))
}

/// Whether SIPp's log says that any check has failed.
pub(super) fn has_failed_check(log: &str) -> bool {
    log.contains("Failed regexp match") || log.contains("Regexp matched but should not")
}

/// Whether it says so of one like `check`.
pub(super) fn names_check(log: &str, check: &Element) -> bool {
    let squeezed = |text: &str| text.split_whitespace().join("");
    let pattern = unescaped(check.get("regexp").unwrap_or_default());
    let header = check.get("header").filter(|_| check.is_set("check_it"));
    squeezed(log).contains(&squeezed(&format!("with regexp '{pattern}'")))
        || header.is_some_and(|it| log.contains(&format!("header {it} not found")))
}

fn removal(element: &Element, attribute: &str) -> Option<Edit> {
    Some((element.attribute(attribute)?.whole.clone(), String::new()))
}
