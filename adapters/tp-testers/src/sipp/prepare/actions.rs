//! Takes out the actions that cannot or may not happen: media, connections and commands.

use std::path::Path;

use super::rewrite::Rewrite;
use crate::sipp::document::Element;

const MEDIA_FILES: [&str; 4] = [
    "rtp_stream",
    "play_pcap_audio",
    "play_pcap_image",
    "play_pcap_video",
];

pub(super) fn replace(rewrite: &mut Rewrite) {
    for action in rewrite.file.root.descendants() {
        match action.name.as_str() {
            "exec" => replace_exec(rewrite, action),
            "setdest" => replace_destination(rewrite, action),
            "closecon" => leave_out(rewrite, action, "there is no connection to close"),
            _ => {}
        }
    }
}

fn replace_exec(rewrite: &mut Rewrite, action: &Element) {
    let has = |name| action.get(name).is_some();
    if has("command") || has("verify") {
        if !rewrite.surroundings.runs_commands {
            leave_out(rewrite, action, "no shell command is run");
        }
    } else if has("int_cmd") {
        // SIPp passes over the other attributes.
    } else if let Some(value) = MEDIA_FILES.iter().find_map(|it| action.get(it)) {
        let name = value.split(',').next().unwrap_or_default();
        if name.ends_with("pattern") && !name.contains('.') {
            leave_out(rewrite, action, "no media is checked");
        } else if matches!(name, "pause" | "resume") || is_found(rewrite, name) {
            // Media goes nowhere, so no run can tell.
            rewrite.replace_action(action, "");
        } else {
            let reason = format!("the media file `{name}` is not found");
            leave_out(rewrite, action, &reason);
        }
    } else if has("rtp_echo") {
        leave_out(rewrite, action, "no media is checked");
    }
}

fn is_found(rewrite: &Rewrite, name: &str) -> bool {
    let key = name.strip_prefix('[').and_then(|it| it.strip_suffix(']'));
    let given = key.and_then(|it| rewrite.surroundings.value("key", it));
    let name = given.as_deref().unwrap_or(name);
    let name = name.split(',').next().unwrap_or_default();
    let own = rewrite.file.path.parent().unwrap_or(Path::new(""));
    let directories = [own, rewrite.surroundings.directory];
    directories.iter().any(|it| it.join(name).is_file())
}

/// SIPp cannot change from UDP, which it has under `tpv`, to another transport.
fn replace_destination(rewrite: &mut Rewrite, action: &Element) {
    let Some(protocol) = action.get("protocol") else {
        return;
    };
    let is_named = |it: &&str| protocol.eq_ignore_ascii_case(it);
    if ["tcp", "tls", "sctp"].iter().any(is_named) {
        leave_out(rewrite, action, "all SIP goes to tpv over UDP");
    } else if protocol.contains('[') && protocol != "[transport]" {
        // All SIP goes to tpv, whatever this turns out to be.
        rewrite.replace_action(action, "");
    }
}

fn leave_out(rewrite: &mut Rewrite, action: &Element, reason: &str) {
    rewrite.replace_action(action, "");
    let message = format!("{reason}, so `<{}>` does nothing", action.name);
    rewrite.say(action.whole.start, message, &[]);
}
