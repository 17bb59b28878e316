//! The events of one log file, in any of Titan's formats, also after `ttcn3_logmerge` and `ttcn3_logformat`.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::titan::data::notation::depths;
use crate::titan::source::extension;

pub(super) struct Line {
    /// Seconds. Only differences of less than a day have a meaning.
    pub time: f64,
    /// What a merged log calls the component, or else nothing.
    pub stream: String,
    /// The files and lines of the call stack, as far as it is logged.
    pub places: Vec<(String, usize)>,
    pub event: Event,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Event {
    Started(String),
    Finished {
        verdict: String,
    },
    /// The first event of a parallel component.
    Component {
        reference: String,
        name: String,
        type_name: String,
    },
    Created {
        reference: String,
    },
    Mapped {
        port: String,
        system_port: String,
    },
    Sent(Message),
    /// It has come to the queue, or has been decoded there.
    Enqueued {
        id: String,
        message: Message,
    },
    /// It has left the queue. Some lines tell what it was.
    Taken {
        id: String,
        port: String,
        message: Option<Message>,
        /// Otherwise a port that is cleared or stopped has dropped it, or an earlier line has told of its receipt.
        is_received: bool,
    },
    /// What `rnd` has returned, to six places.
    Drawn(String),
    TimerStarted {
        timer: String,
        seconds: f64,
    },
    TimerExpired {
        timer: String,
    },
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Message {
    /// Empty for one that has just been decoded.
    pub port: String,
    /// `system`, `mtc` or a component reference.
    pub peer: String,
    /// Without its module.
    pub type_name: String,
    /// In the notation of `ttcn2string`.
    pub value: String,
}

/// Whether a file is named as Titan's logs are, and begins as one.
pub fn is_titan_log(path: &Path) -> bool {
    let mut start = Vec::new();
    let is_named = matches!(extension(path).as_str(), "log" | "merged" | "txt") && path.is_file();
    if !is_named
        || File::open(path)
            .and_then(|it| it.take(16 << 10).read_to_end(&mut start))
            .is_err()
    {
        return false;
    }
    let text = String::from_utf8_lossy(&start).replace('\0', "");
    let mut stamped = text
        .lines()
        .filter_map(|it| timestamp(it.trim_start_matches(['\u{feff}', '\u{fffd}'])));
    stamped.any(|(_, rest)| ["TTCN", "Test case "].iter().any(|it| rest.contains(it)))
}

/// The events that matter. A line with no timestamp goes on with the one before it.
pub(super) fn lines(text: &str) -> Vec<Line> {
    let mut entries = Vec::<(f64, String)>::new();
    for line in text.split(['\n', '\r']) {
        match (timestamp(line), entries.last_mut()) {
            (Some((time, rest)), _) => entries.push((time, rest.trim().to_owned())),
            (None, Some((_, entry))) if !line.trim().is_empty() => entry.extend([" ", line.trim()]),
            (None, _) => {}
        }
    }
    entries
        .iter()
        .filter_map(|(time, entry)| line(*time, entry))
        .collect()
}

/// `12:00:01.000000`, with or without a date before it, or seconds alone; and what follows.
fn timestamp(line: &str) -> Option<(f64, &str)> {
    let (first, rest) = line.split_once(' ')?;
    let is_date = first.len() == "2000/Jan/01".len() && first.matches('/').count() == 2;
    let (stamp, rest) = if is_date {
        rest.split_once(' ')?
    } else {
        (first, rest)
    };
    let is_number =
        |part: &str| !part.is_empty() && part.bytes().all(|it| it.is_ascii_digit() || it == b'.');
    if stamp.rsplit_once('.')?.1.len() != 6 || !stamp.split(':').all(is_number) {
        return None;
    }
    let time = stamp.split(':').try_fold(0.0, |time, part| {
        Some(time * 60.0 + part.parse::<f64>().ok()?)
    })?;
    Some((time, rest))
}

/// Before the text of an event stand, each if it is logged: the component, the kind of event, the source.
fn line(time: f64, mut entry: &str) -> Option<Line> {
    let (mut stream, mut places) = (String::new(), Vec::new());
    for position in 0..4 {
        if let Some(event) = event(entry) {
            return Some(Line {
                time,
                stream,
                places,
                event,
            });
        }
        let word;
        (word, entry) = entry.split_once(' ')?;
        let is_kind =
            word.len() > 3 && word.bytes().all(|it| it.is_ascii_uppercase() || it == b'_');
        if word.contains(':') {
            places.extend(word.split("->").filter_map(|it| {
                let (file, line) = it.split('(').next()?.rsplit_once(':')?;
                Some((file.to_owned(), line.parse().ok()?))
            }));
        } else if position == 0 && word != "-" && !is_kind {
            stream = word.to_owned();
        } else if word != "-" && !is_kind || word == "USER" {
            return None;
        }
    }
    None
}

fn event(text: &str) -> Option<Event> {
    let own = str::to_owned;
    Some(if let Some(rest) = text.strip_prefix("Test case ") {
        match rest.split_once(' ')? {
            (name, "started.") => Event::Started(own(name)),
            (_, rest) => Event::Finished {
                verdict: own(rest
                    .strip_prefix("finished. Verdict: ")?
                    .split(' ')
                    .next()?),
            },
        }
    } else if let Some(rest) = text.strip_prefix("TTCN-3 Parallel Test Component started on ") {
        let (reference, rest) = rest
            .split_once("Component reference: ")?
            .1
            .split_once(", component type: ")?;
        let type_name = rest
            .split([',', ' '])
            .next()?
            .trim_end_matches('.')
            .rsplit('.')
            .next()?;
        let name = reference.rsplit_once('(').map_or("", |it| it.0);
        Event::Component {
            reference: peer(reference),
            name: own(name),
            type_name: own(type_name),
        }
    } else if let Some(rest) = text.strip_prefix("PTC was created. Component reference: ") {
        Event::Created {
            reference: peer(rest.split(',').next()?),
        }
    } else if let Some((port, system_port)) = text
        .strip_prefix("Port ")
        .and_then(|it| it.split_once(" was mapped to system:"))
    {
        Event::Mapped {
            port: own(port),
            system_port: own(system_port.trim_end_matches('.')),
        }
    } else if let Some(rest) = text.strip_prefix("Sent on ") {
        let (port, rest) = rest.split_once(" to ")?;
        Event::Sent(message(port, rest)?)
    } else if let Some(rest) = text.strip_prefix("Message enqueued on ") {
        let ((port, rest), id) = with_id(rest, " from ")?;
        Event::Enqueued {
            id,
            message: message(port, rest)?,
        }
    } else if let Some(rest) = text.strip_prefix("Incoming message was mapped to") {
        let (rest, id) = rest.rsplit_once(" id ")?;
        Event::Enqueued {
            id: own(id),
            message: message("", rest)?,
        }
    } else if let Some(rest) = ["Receive", "Trigger"]
        .iter()
        .find_map(|it| text.strip_prefix(it)?.strip_prefix(" operation on port "))
    {
        let ((port, rest), id) = with_id(rest, " succeeded, message from ")?;
        Event::Taken {
            id,
            port: own(port),
            message: message(port, rest),
            is_received: true,
        }
    } else if let Some(rest) = text.strip_prefix("Message with id ") {
        let (id, port) = rest.split_once(" was extracted from the queue of ")?;
        Event::Taken {
            id: own(id),
            port: own(port.trim_end_matches('.')),
            message: None,
            is_received: false,
        }
    } else if let Some(rest) = text.strip_prefix("Function rnd() returned ") {
        Event::Drawn(rest.trim_end_matches('.').parse::<f64>().ok()?.to_string())
    } else if let Some(rest) = text.strip_prefix("Start timer ") {
        let (timer, seconds) = rest.strip_suffix(" s")?.rsplit_once(": ")?;
        Event::TimerStarted {
            timer: own(timer),
            seconds: seconds.parse().ok()?,
        }
    } else {
        Event::TimerExpired {
            timer: own(text
                .strip_prefix("Timeout ")?
                .strip_suffix(" s")?
                .rsplit_once(": ")?
                .0),
        }
    })
}

fn with_id<'a>(text: &'a str, separator: &str) -> Option<((&'a str, &'a str), String)> {
    let (rest, id) = text.rsplit_once(" id ")?;
    Some((rest.split_once(separator)?, id.to_owned()))
}

/// `PEER @Module.Type : VALUE`. An address in brackets may follow the peer.
fn message(port: &str, text: &str) -> Option<Message> {
    let mut colons = depths(text).filter(|&(depth, at)| depth == 0 && text[at..].starts_with(" :"));
    let (head, value) = text.split_at(colons.next()?.1);
    let (sender, type_name) = match head.strip_suffix(" universal charstring") {
        Some(sender) => (sender, "universal charstring"),
        None => head.rsplit_once(' ')?,
    };
    Some(Message {
        port: port.to_owned(),
        peer: peer(sender.trim_end_matches(':')),
        type_name: type_name.rsplit('.').next()?.to_owned(),
        value: without_remarks(value[2..].trim()),
    })
}

/// `3` for `name(3)`.
fn peer(text: &str) -> String {
    let number = text
        .strip_suffix(')')
        .and_then(|it| it.rsplit_once('('))
        .map(|it| it.1);
    match text.split('(').next() {
        Some("system") => "system",
        _ => number.unwrap_or(text),
    }
    .to_owned()
}

/// Titan follows an enumerated value with its number, and an octet string with its text, in brackets.
fn without_remarks(value: &str) -> String {
    let (mut plain, mut start, mut remark) = (String::new(), 0, None);
    for (depth, at) in depths(value) {
        match remark {
            None if value[at..].starts_with(" (")
                && value[..at].ends_with(|it: char| it.is_ascii_alphanumeric() || it == '_') =>
            {
                plain += &value[start..at];
                remark = Some(depth);
            }
            Some(outer) if depth == outer && value[at..].starts_with(')') => {
                (start, remark) = (at + 1, None)
            }
            _ => {}
        }
    }
    plain
        + if remark.is_none() {
            &value[start..]
        } else {
            ""
        }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn only(text: &str) -> Line {
        let mut lines = lines(text);
        assert_eq!(lines.len(), 1, "{text}");
        lines.remove(0)
    }

    #[test]
    fn an_event_is_read_in_each_format() {
        let event = r#"Sent on p to a (b)(4) @M.Pdu : { kind := hello (1), data := '4128'O ("A("), s := "x (1)" }"#;
        let sent = Event::Sent(Message {
            port: "p".to_owned(),
            peer: "4".to_owned(),
            type_name: "Pdu".to_owned(),
            value: r#"{ kind := hello, data := '4128'O, s := "x (1)" }"#.to_owned(),
        });
        for head in [
            "00:01:02.500000",
            "00:01:02.500000 -",
            "62.500000 PORTEVENT M.ttcn:7",
            "2026/Jan/01 00:01:02.500000 mtc PORTEVENT_MCSEND M.ttcn:3(testcase:t)->M.ttcn:7(function:f)",
        ] {
            let line = only(&format!("{head} {event}\r\n"));
            assert_eq!((line.time, &line.event), (62.5, &sent), "{head}");
            assert_eq!(line.stream, if head.contains("mtc") { "mtc" } else { "" });
            assert_eq!(
                line.places.last().map(|it| it.1),
                head.contains("ttcn").then_some(7)
            );
        }
        let formatted = event
            .replace("{ ", "{\n    ")
            .replace(", ", ",\n    ")
            .replace(" }", "\n}");
        assert_eq!(only(&format!("1.000000 - {formatted}")).event, sent);
    }

    #[test]
    fn an_address_is_not_taken_for_the_message() {
        let line = only(
            r#"1.000000 - Message enqueued on p from system({ host := "a : b" }) charstring : " id 3" id 2"#,
        );
        let Event::Enqueued { id, message } = line.event else {
            panic!("{:?}", line.event);
        };
        assert_eq!(
            [id, message.peer, message.type_name, message.value],
            ["2", "system", "charstring", "\" id 3\""]
        );
    }

    #[test]
    fn what_the_test_case_logs_itself_is_no_event() {
        assert!(
            lines(
                "1.000000 USER M.ttcn:1 Timeout T: 1 s\n1.000000 M.ttcn:1 so Timeout T: 1 s\nnoise"
            )
            .is_empty()
        );
    }
}
