//! Parses SIPp's error log, which has no separator between events and repeats the last one.

use itertools::Itertools;

use crate::process::Log;

/// What a time stamp looks like up to its last field, with `0` for any digit.
const STAMP: &[u8] = b"0000-00-00\t00:00:00.000000\t";
/// How a line ends with which our library has only looked where the call is.
const PASSING: &str = "(passing)";
const IGNORED_LINES: [&str; 3] = [
    "Resolving remote host",
    "The following events occurred",
    "There were more errors",
];

/// One line for each event, with nothing that differs between runs.
pub(super) struct Events {
    lines: Vec<String>,
    /// The index of the step at which the call is, or has failed.
    pub step: Option<usize>,
}

impl Events {
    pub fn new(log: &str) -> Self {
        let mut lines = Vec::new();
        let mut rest = log;
        while !rest.is_empty() {
            let end = find_stamp(rest).unwrap_or(rest.len());
            let event = shorten_quoted_message(&rest[..end]);
            let mut said = event.lines().map(str::trim).filter(|line| {
                !line.is_empty() && !IGNORED_LINES.iter().any(|start| line.starts_with(start))
            });
            let event = without_call_id(&said.join(" "));
            lines.extend((!event.is_empty()).then_some(event));
            rest = rest[end..].split_once(": ").map_or("", |(_, rest)| rest);
        }
        lines.retain(|it| !it.ends_with(PASSING));
        lines.dedup();

        // The step is logged last, or just before SIPp says that it gives up retransmitting.
        let dumped = lines.iter().rev().take(2).find_map(|it| dumped_step(it));
        let step = lines.last().and_then(|it| failed_step(it)).or(dumped);
        lines.retain(|it| dumped_step(it).is_none());
        Self { lines, step }
    }

    pub fn last(&self) -> &str {
        self.lines.last().map_or("it gives no reason", |line| line)
    }

    /// The end of the log, followed by `log_note`.
    pub fn tail(&self, log_note: Option<String>) -> String {
        let text = self.lines.iter().chain(&log_note).join("\n");
        let mut log = Log::default();
        log.push(text.as_bytes());
        log.tail()
    }
}

fn find_stamp(text: &str) -> Option<usize> {
    let fits = |(byte, shape): (&u8, &u8)| byte == shape || *shape == b'0' && byte.is_ascii_digit();
    let mut windows = text.as_bytes().windows(STAMP.len());
    windows.position(|window| window.iter().zip(STAMP).all(fits))
}

/// Leaves the first line of a SIP message that stands in single quotes.
fn shorten_quoted_message(event: &str) -> String {
    let Some((before, message)) = event.split_once("\r\n") else {
        return event.to_owned();
    };
    let end = message.rfind("', with regexp").or(message.rfind('\''));
    format!("{before} ...{}", end.map_or("", |end| &message[end..]))
}

fn without_call_id(event: &str) -> String {
    for opening in [" for Call-Id '", " for Call-ID '"] {
        if let Some((before, rest)) = event.split_once(opening) {
            return before.to_owned() + rest.split_once('\'').map_or("", |(_, after)| after);
        }
    }
    if let Some(rest) = event.strip_prefix("Dead call ") {
        return format!("Dead call {}", rest.split_once(' ').unwrap_or_default().1);
    }
    let event = event.split(" for call: ").next().unwrap_or(event);
    let rest = event.strip_prefix("Call-Id: ");
    let rest = rest.and_then(|rest| rest.split_once(", "));
    rest.map_or(event, |(_, rest)| rest).to_owned()
}

/// The step in `CALL-ID: State 3`. For each timer that runs, SIPp writes all that once more.
fn dumped_step(event: &str) -> Option<usize> {
    let (call_id, rest) = event.split_once(": State ")?;
    let step = rest.split(call_id).next()?.split(' ').next()?;
    step.parse().ok().filter(|_| !call_id.contains(' '))
}

fn failed_step(event: &str) -> Option<usize> {
    if let Some((_, rest)) = event.split_once("(index ") {
        return rest.split(')').next()?.parse().ok();
    }
    let step = event.strip_prefix("receive timeout on message ")?;
    let (step, _) = (step.rsplit_once(" without label")).or(step.rsplit_once(", jumping"))?;
    step.rsplit(':').next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(event: &str, expected: &str, step: Option<usize>) {
        let event = format!("2026-01-02\t03:04:05.002000\t1767323045.002000: {event}");
        let log = format!("Resolving remote host '127.0.0.1'... Done.\n{event}{event}\n");
        let events = Events::new(&log);
        assert_eq!((events.tail(None).as_str(), events.step), (expected, step));
    }

    #[test]
    fn an_event_is_one_line_and_names_its_step() {
        check(
            "Aborting for Call-Id '1-7@h': wanted '100' (index 1), got 'SIP/2.0 181 X\r\nTo: a\r\n\r\n'",
            "Aborting: wanted '100' (index 1), got 'SIP/2.0 181 X ...'",
            Some(1),
        );
        check(
            "Call-Id: 1-7@h, receive timeout on message a: b:4, jumping to label 7",
            "receive timeout on message a: b:4, jumping to label 7",
            Some(4),
        );
        check("1-7@h: State 3", "", Some(3));
        check("1-7@h: State 3 (passing)", "", None);
        check("1-7@h: State 31-7@h: State 3 (paused until 9)", "", Some(3));
        check(
            "Aborting on a BYE for call: 1-7@h",
            "Aborting on a BYE",
            None,
        );
        check("No such\nelement", "No such element", None);
    }
}
