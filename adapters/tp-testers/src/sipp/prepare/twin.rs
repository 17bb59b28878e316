//! Stands in for the other SIPp of third-party call control, which is not the SUT.
//!
//! It takes each command, and has the next one ready as soon as the scenario needs it. So
//! `<sendCmd>` and `<recvCmd>` become `<nop>`.

use super::guess::{self, SESSION};
use super::rewrite::{Rewrite, mention};
use crate::sipp::document::Element;

/// A variable that nothing sets, and a method that nothing sends.
const NEVER: &str = "tpv_never";

/// Returns the steps that no message from the SUT may overtake. A command may be what brings that
/// message about, and the chart cannot say so.
pub(super) fn replace(rewrite: &mut Rewrite) -> Vec<usize> {
    let steps = Vec::from_iter(rewrite.file.root.steps());
    let mut held = Vec::new();
    // Whether only optional steps lie between this one and a command that is there at once.
    let mut is_before_command = false;
    for (index, step) in steps.into_iter().enumerate().rev() {
        let is_optional = step.is_optional();
        is_before_command &= is_optional;
        match step.name.as_str() {
            "sendCmd" => send_command(rewrite, step),
            "recvCmd" if !is_optional => {
                receive_command(rewrite, step);
                is_before_command = true;
            }
            "recv" | "recvCmd" if is_before_command => pass_over(rewrite, step, index),
            "recvCmd" => {
                never_receive(rewrite, step, "");
                continue;
            }
            _ => continue,
        }
        held.extend([index, index + 1]);
    }
    held
}

fn send_command(rewrite: &mut Rewrite, step: &Element) {
    rewrite.rename(step, "nop", "");
    let message = "there is no other SIPp, so `<sendCmd>` sends nothing";
    rewrite.say(step.whole.start, message, &[]);
    let Some(data) = step.data.clone() else {
        return;
    };
    let mention = mention(&rewrite.file.text[data.clone()]);
    match step.actions().next() {
        Some(first) => rewrite.insert(first.whole.start, &mention),
        None => rewrite.insert(step.start_tag.end, &format!("<action>{mention}</action>")),
    }
}

fn receive_command(rewrite: &mut Rewrite, step: &Element) {
    rewrite.rename(step, "nop", "");
    let message = "there is no other SIPp, so `<recvCmd>` gets a made-up command at once";
    rewrite.say(step.whole.start, message, &[]);
    for action in step.actions() {
        if action.name == "ereg" && action.get("search_in") != Some("var") {
            rewrite.replace(action.whole.clone(), &assignments(action));
        } else if action.is_check() {
            // A failed check would not fail a `<nop>`, but would skip the actions behind it.
            rewrite.remove_attribute(action, "check_it");
            rewrite.remove_attribute(action, "check_it_inverse");
            if action.get("assign_to").is_none() {
                rewrite.rename(action, &action.name, " assign_to=\"_\"");
            }
        }
    }
}

/// What an `<ereg>` would take from the command.
fn assignments(search: &Element) -> String {
    let variables = search.get("assign_to").unwrap_or_default().split(',');
    let assign = |variable: &str| match search.is_set("check_it_inverse") {
        true => format!("<assign assign_to=\"{variable}\" value=\"0\"/>"),
        false => {
            let value = found(search, variable).replace('\n', "\\n");
            format!("<assignstr assign_to=\"{variable}\" value=\"{value}\"/>")
        }
    };
    variables.map(assign).collect()
}

fn found(search: &Element, variable: &str) -> String {
    let pattern = search.get("regexp").unwrap_or_default();
    let header = search.get("header").unwrap_or_default();
    let header = header.trim_end_matches([':', ' ']);
    let is_call_id = header.to_ascii_lowercase().ends_with("call-id");
    if header.is_empty() && pattern.contains("Content-Type") {
        // The message that takes this ends its last line.
        let length = SESSION.len() + SESSION.matches('\n').count() + 2;
        format!("Content-Type: application/sdp\nContent-Length: {length}\n\n{SESSION}")
    } else if search.get("search_in") == Some("body") || pattern.contains("v=0") {
        SESSION.to_owned()
    } else if is_call_id && !pattern.contains('@') {
        // Only this lets SIPp know the answers to a message that has it.
        "[call_id]".to_owned()
    } else if is_call_id || header.is_empty() {
        guess::value(variable, &[])
    } else {
        guess::value(header, &[])
    }
}

/// An optional command never comes.
fn never_receive(rewrite: &mut Rewrite, step: &Element, attributes: &str) {
    rewrite.rename(step, "recv", &format!(" request=\"{NEVER}\"{attributes}"));
    rewrite.remove_attribute(step, "timeout");
    let message = "there is no other SIPp, so an optional `<recvCmd>` gets no command";
    rewrite.say(step.whole.start, message, &[]);
}

/// An optional step just before a command is never taken, since the command comes first. SIPp
/// allows none before a `<nop>`, so it becomes a mandatory one that is skipped.
fn pass_over(rewrite: &mut Rewrite, step: &Element, index: usize) {
    let label = format!("tpv_behind_{index}");
    let attributes = format!(" condexec=\"{NEVER}\" next=\"{label}\"");
    if step.name == "recvCmd" {
        never_receive(rewrite, step, &attributes);
    } else {
        rewrite.rename(step, "recv", &attributes);
        let message = "the command behind this optional `<recv>` comes first, so it takes nothing";
        rewrite.say(step.whole.start, message, &[]);
    }
    for name in ["optional", "advance_state", "condexec_inverse"] {
        rewrite.remove_attribute(step, name);
    }
    let variables = [NEVER].into_iter().chain(step.get("condexec"));
    let variables = Vec::from_iter(variables).join(",");
    let behind = format!("<label id=\"{label}\"/><Reference variables=\"{variables}\"/>");
    rewrite.insert(step.whole.end, &behind);
}
