//! Drafts and audits of small scenarios, which are written in a short notation.

mod audits;
mod drafts;
mod random;

use std::path::PathBuf;

use itertools::Itertools;
use tp_audit::{Audit, Rule};
use tp_validity::Options;

/// A scenario in a temporary directory.
struct Scenario {
    file: PathBuf,
    directory: tempfile::TempDir,
}

/// Steps end with `;`, and each becomes one line, except a send.
///
/// `!INVITE` sends and `?200` receives; attributes may follow, and `*` means optional. `a:` is a label,
/// and anything else is XML. Behind a send, `| old => new` changes its message.
fn scenario(steps: &str) -> Scenario {
    let mut text = String::from("<?xml version=\"1.0\"?>\n<scenario name=\"test\">\n");
    let (mut number, mut invite) = (0, 0);
    for step in steps.split("; ").map(str::trim).filter(|it| !it.is_empty()) {
        let (step, change) = step.split_once(" | ").unwrap_or((step, ""));
        let (word, attributes) = step.split_once(' ').unwrap_or((step, ""));
        text += &match word.split_at(1) {
            ("!", name) => {
                number +=
                    usize::from(name.parse::<u16>().is_err() && !["ACK", "CANCEL"].contains(&name));
                invite = if name == "INVITE" { number } else { invite };
                let (old, new) = change.split_once(" => ").unwrap_or_default();
                let message = message(name, number, invite).replacen(old, new, 1);
                format!("<send {attributes}><![CDATA[\n{message}\n\n]]></send>")
            }
            ("?", name) => {
                let optional = if name.ends_with('*') {
                    "optional=\"true\""
                } else {
                    ""
                };
                let name = name.trim_end_matches('*');
                let kind = if name.parse::<u16>().is_ok() {
                    "response"
                } else {
                    "request"
                };
                match attributes.split_once("<ereg") {
                    Some((own, check)) => format!(
                        "<recv {kind}=\"{name}\" {optional} {own}><action><ereg{check}</action></recv>"
                    ),
                    None => format!("<recv {kind}=\"{name}\" {optional} {attributes}/>"),
                }
            }
            _ if word.ends_with(':') => format!("<label id=\"{}\"/>", word.trim_end_matches(':')),
            _ => step.to_owned(),
        };
        text.push('\n');
    }
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("test.xml");
    std::fs::write(&file, text + "</scenario>\n").unwrap();
    Scenario { file, directory }
}

/// A message that breaks no rule, if the scenario is the caller.
fn message(name: &str, number: usize, invite: usize) -> String {
    if name.parse::<u16>().is_ok() {
        let headers =
            "[last_Via:]\n[last_From:]\n[last_To:];tag=own\n[last_Call-ID:]\n[last_CSeq:]";
        return format!("SIP/2.0 {name} Text\n{headers}");
    }
    let number = if ["ACK", "CANCEL"].contains(&name) {
        invite
    } else {
        number
    };
    let tag = if name == "CANCEL" {
        ""
    } else {
        "[peer_tag_param]"
    };
    format!(
        "{name} sip:b@example.com SIP/2.0\nVia: SIP/2.0/UDP [local_ip];branch=z9hG4bK{number}\n\
         From: <sip:a@example.com>;tag=own\nTo: <sip:b@example.com>{tag}\nCall-ID: [call_id]\nCSeq: {number} {name}"
    )
}

impl Scenario {
    fn draft(&self, applies: fn(&Rule) -> bool) -> Result<String, String> {
        tp_audit::sipp::draft(&self.file, Default::default(), &applies)
    }

    fn audit(&self, applies: fn(&Rule) -> bool, options: &Options) -> Audit {
        tp_audit::sipp::audit(&self.file, Default::default(), &applies, options)
    }
}

/// The status, and the code of each finding with the text of its line.
fn summary(audit: &Audit) -> String {
    let findings = audit.validation.findings.iter().map(|it| {
        let line = it.evidence.place.as_ref().map_or("", |it| it.text());
        format!(
            "; {} at {}",
            it.code,
            line.split_whitespace().take(2).join(" ")
        )
    });
    format!(
        "{}{}",
        audit.validation.status,
        findings.collect::<String>()
    )
}

/// The chart's purpose. It must have no error or warning, and be formatted.
fn purpose(chart: &str) -> msc_semantics::Purpose {
    let source = msc_syntax::Source::new("test.msc", chart);
    assert_eq!(msc_syntax::format(&source).ok().as_deref(), Some(chart));
    let mut checked = msc_semantics::check_alone(&msc_syntax::parse(source), &Default::default());
    let said = checked
        .diagnostics
        .iter()
        .map(msc_syntax::render::short)
        .join("\n");
    assert!(said.is_empty(), "{chart}\n{said}");
    checked.charts.remove(0).purpose.unwrap()
}
