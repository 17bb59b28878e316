//! Takes media out of a scenario. It would go nowhere, and none would come back.

use std::path::Path;

use super::rewrite::Rewrite;
use super::uses;
use crate::sipp::document::Element;

const FILES: [&str; 4] = [
    "rtp_stream",
    "play_pcap_audio",
    "play_pcap_image",
    "play_pcap_video",
];

/// How the keywords for SRTP begin, each with a value.
const SRTP: [(&str, &str); 5] = [
    ("cryptotag1", "1"),
    ("cryptotag2", "2"),
    ("cryptosuite", "AES_CM_128_HMAC_SHA1_80"),
    (
        "cryptokeyparams",
        "dHB2dHB2dHB2dHB2dHB2dHB2dHB2dHB2dHB2dHB2",
    ),
    ("ueaescm", "UNENCRYPTED_SRTP"),
];

/// `action` is an `<exec>`.
pub(super) fn replace_action(rewrite: &mut Rewrite, action: &Element) {
    if let Some(value) = FILES.iter().find_map(|it| action.get(it)) {
        let name = value.split(',').next().unwrap_or_default();
        if name.ends_with("pattern") && !name.contains('.') {
            rewrite.leave_out(action, "no media is checked");
        } else if matches!(name, "pause" | "resume") || is_found(rewrite, name) {
            // No run can tell the difference.
            rewrite.replace_action(action, "");
        } else {
            rewrite.leave_out(action, &format!("the media file `{name}` is not found"));
        }
    } else if action.get("rtp_echo").is_some() {
        rewrite.leave_out(action, "no media is checked");
    }
}

/// Gives a value to the keywords for media that only SIPp 3.7 can fill in.
pub(super) fn replace_keywords(rewrite: &mut Rewrite) {
    for uses::Use { keyword, position } in uses::find(rewrite) {
        let srtp = SRTP.iter().find(|(it, _)| keyword.name.starts_with(it));
        let names_stream =
            || (["audio", "video", "image"].iter()).any(|it| position.before.contains(it));
        let (value, message) = match (srtp, keyword.name) {
            (Some(_), name) if rewrite.surroundings.value("key", name).is_some() => continue,
            (Some((_, value)), _) => (
                *value,
                "no media is sent, so the keywords for SRTP have fixed values",
            ),
            (None, "media_port" | "auto_media_port")
                if position.is_in_message() && !names_stream() =>
            {
                (
                    "6001",
                    "SIPp 3.6 stops at a media port on a line that names no stream, so this one is 6001",
                )
            }
            _ => continue,
        };
        rewrite.say(keyword.range.start, message, &[]);
        rewrite.replace(keyword.range, value);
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
