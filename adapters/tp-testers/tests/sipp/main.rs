//! Scenarios under the real SIPp.

mod classes;
#[path = "../common/mod.rs"]
mod common;
mod findings;
mod language;
mod peer;
mod plain;
mod runs;
mod stand_ins;

use tp_testers::SippSettings;

fn settings(arguments: &str) -> SippSettings {
    let mut settings = SippSettings::default();
    settings.arguments = arguments.split_whitespace().map(str::to_owned).collect();
    settings
}

/// A line `!NAME` stands for a `<send>`, and `!NAME*` for one that is retransmitted. Headers may
/// follow, each after a `|`. A line `?NAME` stands for a `<recv>`, and attributes may follow.
fn scenario(steps: &str) -> String {
    let step = |line: &str| match line.trim().split_at_checked(1) {
        Some(("!", message)) => send(message),
        Some(("?", message)) => {
            let (name, attributes) = message.split_once(' ').unwrap_or((message, ""));
            let kind = if is_code(name) { "response" } else { "request" };
            format!("<recv {kind}=\"{name}\" {attributes}/>\n")
        }
        _ => format!("{line}\n"),
    };
    let steps: String = steps.lines().map(step).collect();
    format!("<?xml version=\"1.0\"?>\n<scenario name=\"test\">\n{steps}</scenario>\n")
}

fn send(message: &str) -> String {
    let (name, headers) = message
        .split_once('|')
        .unwrap_or((message, "Subject: test"));
    let (name, attributes) = match name.strip_suffix('*') {
        Some(name) => (name, " retrans=\"500\""),
        None => (name, ""),
    };
    let head = if is_code(name) {
        format!("SIP/2.0 {name} X|[last_Via:]|[last_From:]|[last_To:]|[last_CSeq:]")
    } else {
        format!(
            "{name} sip:b@[remote_ip] SIP/2.0|Via: SIP/2.0/UDP [local_ip];branch=[branch]|\
             From: <sip:a@a>;tag=1|To: <sip:b@b>[peer_tag_param]|CSeq: [cseq] {name}"
        )
    };
    let text = format!("{head}|Call-ID: [call_id]|{headers}||").replace('|', "\n");
    format!("<send{attributes}><!-- {name} --><![CDATA[\n{text}]]></send>\n")
}

fn is_code(name: &str) -> bool {
    name.parse::<u16>().is_ok()
}
