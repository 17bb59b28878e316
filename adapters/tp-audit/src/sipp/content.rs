//! The headers and the body that a message needs to meet the `<ereg>` checks of its step.

use std::collections::BTreeMap;

use itertools::Itertools;
use msc_semantics::value::Value;
use tp_testers::sipp_parts::{Element, unescaped};

use super::patterns::Pattern;
use super::variables::{Assumption, written};

/// These tie a message to its transaction, so a chart had better not set them.
const FIXED: [&str; 6] = ["via", "call-id", "cseq", "content-length", "rseq", "rack"];
const ADDRESS: &str = "<sip:sut@127.0.0.1>";
const SESSION: [&str; 5] = [
    "v=0",
    "o=sut 1 1 IN IP4 127.0.0.1",
    "s=-",
    "c=IN IP4 127.0.0.1",
    "t=0 0",
];
const MEDIA: [&str; 2] = ["m=audio 4000 RTP/AVP 0", "a=rtpmap:0 PCMU/8000"];

/// What a step asks of its message.
#[derive(Default)]
pub(super) struct Content {
    /// As a chart writes them.
    pub parameters: Vec<String>,
    /// The lines of the checks for which a chart can set no value. The message may meet them anyway.
    pub unmet: Vec<usize>,
}

/// What a chart may set in a message.
#[derive(Clone, Copy)]
pub(super) struct Freedom {
    pub is_request: bool,
    /// `From` and `To`.
    pub has_free_parties: bool,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Uri,
    Header(String),
    Body,
}

struct Check {
    line: usize,
    pattern: Pattern,
    /// Whether it must match, or else must not.
    is_wanted: bool,
    /// What it sees in front of the value, and behind it.
    around: (String, &'static str),
    /// Which header of its name it looks at, from 0.
    occurrence: usize,
    /// The value that it gives, which is not yet known to match.
    sample: String,
}

/// `open` has the variables on which the flow depends.
pub(super) fn of(
    step: &Element,
    freedom: Freedom,
    open: &[String],
    assumption: &Assumption,
) -> Content {
    let mut content = Content::default();
    let mut parts = BTreeMap::<Part, Vec<Check>>::new();
    for action in step.actions().filter(|it| it.name == "ereg") {
        let decisive = written(action).find(|it| open.iter().any(|name| name == it));
        let is_wanted = match decisive {
            _ if action.is_set("check_it") => true,
            _ if action.is_set("check_it_inverse") => false,
            Some(name) => assumption.contains(name),
            None => continue,
        };
        match Check::read(action, is_wanted, freedom) {
            Some((part, check))
                if part.usual().is_some_and(|it| check.is_met(&part, &[it]))
                    && !part.is_free(freedom) => {}
            Some((part, check)) if part.is_free(freedom) => {
                parts.entry(part).or_default().push(check)
            }
            _ if is_wanted => content.unmet.push(action.line),
            _ => {}
        }
    }
    for (part, checks) in parts {
        content.add(&part, &checks);
    }
    content.unmet.sort_unstable();
    content
}

impl Content {
    fn add(&mut self, part: &Part, checks: &[Check]) {
        let wanted = checks.iter().filter(|it| it.is_wanted);
        let samples = wanted.map(|it| it.sample.clone()).unique().collect_vec();
        let failed = |lines: &[String]| {
            let failing = checks.iter().filter(|it| !it.is_met(part, lines));
            failing.map(|it| it.line).collect_vec()
        };
        if part.usual().is_some_and(|it| failed(&[it]).is_empty()) {
            return;
        }
        let candidates = part.candidates(&samples).into_iter();
        let Some(lines) = candidates
            .min_by_key(|it| failed(it).len())
            .filter(|_| !samples.is_empty())
        else {
            return;
        };
        self.unmet.extend(failed(&lines));
        if *part == Part::Body
            && lines.first().is_some_and(|it| it == SESSION[0])
            && !self.has_type()
        {
            self.parameters
                .push("Content_Type := \"application/sdp\"".to_owned());
        }
        let name = match part {
            Part::Uri => "uri".to_owned(),
            Part::Header(name) => name.replace('-', "_"),
            Part::Body => "body".to_owned(),
        };
        let value = match <[String; 1]>::try_from(lines) {
            Ok([line]) => Value::String(line),
            Err(lines) => Value::List(lines.into_iter().map(Value::String).collect()),
        };
        self.parameters.push(format!("{name} := {value}"));
    }

    fn has_type(&self) -> bool {
        self.parameters
            .iter()
            .any(|it| it.to_lowercase().starts_with("content_type "))
    }
}

impl Check {
    fn read(action: &Element, is_wanted: bool, freedom: Freedom) -> Option<(Part, Self)> {
        let pattern = Pattern::new(&unescaped(action.get("regexp")?))?;
        let sample = pattern.sample();
        let first_line = sample.trim_start().lines().next().unwrap_or_default();
        let (part, around, value) = match action.get("search_in").unwrap_or("msg") {
            "hdr" => {
                let written = action.get("header")?;
                let name = written.trim_end().trim_end_matches(':');
                let before = format!("{name}: ").strip_prefix(written)?.to_owned();
                let value = sample.trim_start_matches(':').trim();
                (Part::Header(name.to_owned()), (before, ""), value)
            }
            "body" => (Part::Body, (String::new(), "\r\n"), sample.as_str()),
            "msg" => match first_line.split_once([':', ' ']) {
                // In a request, this is the body of a NOTIFY.
                _ if first_line.starts_with("SIP/") && !freedom.is_request => return None,
                Some((name, value))
                    if is_header(name) && first_line[name.len()..].starts_with(':') =>
                {
                    let before = format!("\r\n{name}: ");
                    (
                        Part::Header(name.to_owned()),
                        (before, "\r\n"),
                        value.trim(),
                    )
                }
                Some((method, rest)) if rest.starts_with("sip") || rest.starts_with("tel:") => {
                    let uri = rest.split(' ').next().unwrap_or(rest);
                    (Part::Uri, (format!("{method} "), " SIP/2.0\r\n"), uri)
                }
                _ => (Part::Body, ("\r\n".to_owned(), "\r\n"), sample.as_str()),
            },
            _ => return None,
        };
        let (line, sample) = (action.line, value.to_owned());
        let occurrence = action.get("occurrence").or(action.get("occurence"));
        let occurrence = occurrence
            .and_then(|it| it.parse::<usize>().ok()?.checked_sub(1))
            .unwrap_or(0);
        Some((
            part,
            Self {
                line,
                pattern,
                is_wanted,
                around,
                occurrence,
                sample,
            },
        ))
    }

    fn is_met(&self, part: &Part, lines: &[String]) -> bool {
        let (before, after) = &self.around;
        let seen = |value: &str| format!("{before}{value}{after}");
        let text = match part {
            Part::Body => format!("{before}{}", lines.join("\r\n")),
            _ if after.is_empty() => lines
                .get(self.occurrence)
                .map(|it| seen(it))
                .unwrap_or_default(),
            _ => lines
                .iter()
                .map(|it| seen(it))
                .join("")
                .replace("\r\n\r\n", "\r\n"),
        };
        self.pattern.finds(&text) == self.is_wanted
    }
}

impl Part {
    fn is_free(&self, freedom: Freedom) -> bool {
        match self {
            Self::Body => true,
            Self::Uri => freedom.is_request,
            Self::Header(name) => match name.to_lowercase().as_str() {
                "from" | "to" => freedom.has_free_parties,
                lower => is_header(name) && !FIXED.contains(&lower),
            },
        }
    }

    /// What it is like if a chart does not set it, where every message has it.
    fn usual(&self) -> Option<String> {
        let Self::Header(name) = self else {
            return None;
        };
        let value = match name.to_lowercase().as_str() {
            "from" => "<sip:sut@127.0.0.1:40000>;tag=tpv",
            "to" => "<sip:service@127.0.0.1:40000>",
            "via" => "SIP/2.0/UDP 127.0.0.1:40000;branch=z9hG4bK-tpv-1",
            "call-id" => "1-tpv@127.0.0.1",
            "cseq" => "1 INVITE",
            _ => return None,
        };
        Some(value.to_owned())
    }

    /// The values to try, each as its lines.
    fn candidates(&self, samples: &[String]) -> Vec<Vec<String>> {
        let name = match self {
            Self::Header(name) => name.to_lowercase(),
            Self::Uri => "uri".to_owned(),
            Self::Body => return bodies(samples),
        };
        let joined = ["", " ", ";"].map(|it| samples.join(it));
        let values = samples.iter().chain(joined.iter().rev());
        let values = values.map(|it| if it.is_empty() { "a" } else { it });
        let values = values.filter(|it| !it.contains(['\r', '\n', '\0']));
        let single = |value: String| vec![value];
        match name.as_str() {
            "from" | "to" | "contact" => {
                let tagged = |it: String| match name == "from" && !it.contains(";tag=") {
                    true => it + ";tag=tpv",
                    false => it,
                };
                let mut all = values
                    .flat_map(addresses)
                    .map(tagged)
                    .map(single)
                    .collect_vec();
                let each = samples
                    .iter()
                    .filter_map(|it| addresses(it).into_iter().nth(1));
                all.extend(
                    (name == "contact")
                        .then(|| each.collect_vec())
                        .filter(|it| !it.is_empty()),
                );
                all
            }
            "www-authenticate" | "proxy-authenticate" => {
                values.map(challenge).map(single).collect()
            }
            "uri" => values.map(str::to_owned).map(single).collect(),
            _ => {
                let mut all = values.map(str::to_owned).map(single).collect_vec();
                let is_line = |it: &String| !it.contains(['\r', '\n', '\0']);
                all.extend(samples.iter().all(is_line).then(|| samples.to_vec()));
                all
            }
        }
    }
}

/// Well-formed addresses that hold `part`, since the scenario may send them back.
fn addresses(part: &str) -> Vec<String> {
    let mut all = vec![ADDRESS.to_owned()];
    match (part.contains('<'), part.contains('>')) {
        (true, true) => all.push(part.to_owned()),
        (true, false) => all.push(format!("{part}>")),
        (false, true) => all.push(format!("<{part}")),
        _ if part.starts_with("sip") || part.starts_with("tel:") => all.push(format!("<{part}>")),
        _ if part.starts_with('"') => all.push(format!("{part} {ADDRESS}")),
        _ if part.contains('=') => all.push(format!("{ADDRESS};{}", part.trim_start_matches(';'))),
        _ => all.push(format!("\"{part}\" {ADDRESS}")),
    }
    all
}

/// A challenge that holds `part`, and that SIPp can answer.
fn challenge(part: &str) -> String {
    let parameters = part.trim_start_matches("Digest").trim();
    let needed = ["realm=\"tpv.invalid\"", "nonce=\"747076\""].into_iter();
    let missing = needed.filter(|it| !parameters.contains(&it[..6]));
    let all = [parameters].into_iter().filter(|it| !it.is_empty());
    format!("Digest {}", all.chain(missing).join(", "))
}

fn bodies(samples: &[String]) -> Vec<Vec<String>> {
    let lines = samples
        .iter()
        .flat_map(|it| it.lines())
        .map(str::to_owned)
        .collect_vec();
    let is_session_line = |it: &String| it.as_bytes().get(1) == Some(&b'=') || it.contains("RTP/");
    let mut all = Vec::new();
    if lines
        .iter()
        .any(|it| is_session_line(it) || it.contains("rtpmap"))
    {
        // SIPp stops at a session description with no address or no port.
        let with = |usual: &[&str]| {
            usual
                .iter()
                .map(|&it| it.to_owned())
                .chain(lines.clone())
                .collect_vec()
        };
        all.extend([with(&[&SESSION[..], &MEDIA].concat()), with(&SESSION)]);
    }
    let lines = if lines.is_empty() {
        vec!["a".to_owned()]
    } else {
        lines
    };
    all.extend([
        lines.clone(),
        vec![samples.join("\n")],
        vec![lines.concat()],
    ]);
    all
}

/// Whether a chart can write this as the name of a header.
fn is_header(name: &str) -> bool {
    name.starts_with(|it: char| it.is_ascii_alphabetic())
        && name
            .chars()
            .all(|it| it.is_ascii_alphanumeric() || it == '-')
        && !["sip", "sips", "tel", "rtpmap", "fmtp", "body", "uri"].contains(&name)
}
