//! Takes out the actions that cannot or may not happen: those for connections, and commands.

use super::rewrite::Rewrite;
use super::{media, uses};
use crate::sipp::arguments;
use crate::sipp::document::Element;

pub(super) fn replace(rewrite: &mut Rewrite) {
    for action in rewrite.file.root.descendants() {
        match action.name.as_str() {
            "exec" => replace_exec(rewrite, action),
            "setdest" => replace_destination(rewrite, action),
            "closecon" => rewrite.leave_out(action, "there is no connection to close"),
            _ => {}
        }
    }
}

/// Lets `[transport]` in a message be what `-t` says, though it goes over UDP.
pub(super) fn name_transport(rewrite: &mut Rewrite) {
    let Some(transport) = arguments::reliable_transport(rewrite.surroundings.arguments) else {
        return;
    };
    for uses::Use { keyword, position } in uses::find(rewrite) {
        if keyword.name == "transport" && position.is_in_message() {
            rewrite.replace(keyword.range, transport);
        }
    }
}

fn replace_exec(rewrite: &mut Rewrite, action: &Element) {
    let has = |name| action.get(name).is_some();
    if has("command") || has("verify") {
        if !rewrite.surroundings.runs_commands {
            rewrite.leave_out(action, "no shell command is run");
        }
    } else if !has("int_cmd") {
        media::replace_action(rewrite, action);
    }
}

/// SIPp cannot change from UDP, which it has under `tpv`, to another transport.
fn replace_destination(rewrite: &mut Rewrite, action: &Element) {
    let Some(protocol) = action.get("protocol") else {
        return;
    };
    let is_named = |it: &&str| protocol.eq_ignore_ascii_case(it);
    if ["tcp", "tls", "sctp"].iter().any(is_named) {
        rewrite.leave_out(action, "all SIP goes to tpv over UDP");
    } else if protocol.contains('[') && protocol != "[transport]" {
        // All SIP goes to tpv, whatever this turns out to be.
        rewrite.replace_action(action, "");
    }
}
