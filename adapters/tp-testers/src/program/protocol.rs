//! The lines that a program and the validator exchange.

use std::path::PathBuf;
use std::time::Duration;

use msc_semantics::Verdict;
use msc_semantics::value::{Argument, Value};
use serde::Deserialize;
use serde_json::value::RawValue;
use tp_validity::{Message, Step, TesterError};

use super::json;
use crate::process::excerpt;

pub(super) const RESET: &str = r#"{"type":"reset"}"#;

/// A line from a program.
pub(super) struct Line {
    pub step: Step,
    /// The timeout of a wait before it is rounded.
    pub seconds: Option<f64>,
    /// Whether the program offers to serve another run.
    pub reusable: bool,
    /// The file and the line of its source that took this step.
    pub origin: Option<(PathBuf, usize)>,
}

pub(super) fn parse(line: &[u8]) -> Result<Line, TesterError> {
    let fields = serde_json::from_slice::<Fields>(line).map_err(|error| {
        format!("{error}; a line that starts with `{{` must be one JSON object, so log others to standard error")
    });
    fields.and_then(Fields::into_line).map_err(|fault| {
        let line = excerpt(&String::from_utf8_lossy(line), 120);
        let fault = excerpt(&fault, 300);
        TesterError::Broken(format!(
            "the test case breaks the protocol with `{line}`: {fault}"
        ))
    })
}

pub(super) fn receive(message: &Message) -> String {
    let (port, name) = (json::quote(&message.port), json::quote(&message.name));
    let list = |item: &dyn Fn(&Argument<Value>) -> String| {
        let items: Vec<String> = message.arguments.iter().map(item).collect();
        items.join(",")
    };
    let values = list(&|argument| json::encode(&argument.value));
    let mut line =
        format!(r#"{{"type":"receive","port":{port},"message":{name},"args":[{values}]"#);
    if message.arguments.iter().any(|one| one.name.is_some()) {
        let names = list(&|one| one.name.as_deref().map_or("null".to_owned(), json::quote));
        line += &format!(r#","names":[{names}]"#);
    }
    line + "}"
}

/// A `timeout` that expires is sent back unrounded. A program that counts its time down would never
/// reach zero if it were told less than it asked for.
pub(super) fn elapse(time: Duration, timeout: Option<f64>) -> String {
    let seconds = match timeout.filter(|&it| it > time.as_secs_f64() && duration(it) == Ok(time)) {
        Some(timeout) => format!("{timeout:?}"),
        None => crate::decimal_seconds(time),
    };
    format!(r#"{{"type":"elapse","seconds":{seconds}}}"#)
}

/// Unknown fields are ignored, so that the protocol can grow.
#[derive(Deserialize)]
struct Fields<'a> {
    #[serde(rename = "type")]
    kind: Option<String>,
    port: Option<String>,
    /// A program may well write a status code as a number.
    #[serde(borrow)]
    message: Option<&'a RawValue>,
    #[serde(borrow)]
    args: Option<&'a RawValue>,
    names: Option<Vec<Option<String>>>,
    timeout: Option<f64>,
    verdict: Option<String>,
    reusable: Option<bool>,
    file: Option<PathBuf>,
    line: Option<usize>,
}

impl Fields<'_> {
    fn into_line(mut self) -> Result<Line, String> {
        let reusable = self.reusable == Some(true);
        let seconds = self.timeout;
        let origin = self.file.take().zip(self.line);
        let step = match self.kind.as_deref() {
            Some("send") => Step::Send(self.into_message()?),
            Some("wait") => Step::Wait {
                timeout: self.timeout.map(duration).transpose()?,
            },
            Some("verdict") => match self.verdict.as_deref().and_then(Verdict::from_name) {
                Some(verdict) => Step::Verdict(verdict),
                None => Err(r#""verdict" must be "pass", "fail" or "inconc""#)?,
            },
            _ => Err(r#""type" must be "send", "wait" or "verdict""#)?,
        };
        Ok(Line {
            step,
            seconds,
            reusable,
            origin,
        })
    }

    fn into_message(self) -> Result<Message, String> {
        let port = self.port.ok_or(r#"a send needs a "port""#)?;
        let name = match self.message.map(json::decode).transpose()? {
            Some(Value::String(name)) => name,
            Some(Value::Integer(number)) => number.to_string(),
            _ => Err(r#"a send needs a "message" that is a string"#)?,
        };
        let argument = |name, value| Argument { name, value };
        let mut arguments: Vec<_> = match self.args.map(json::decode).transpose()? {
            None => Vec::new(),
            Some(Value::List(values)) => values.into_iter().map(|v| argument(None, v)).collect(),
            Some(Value::Record(fields)) => fields
                .into_iter()
                .map(|(name, value)| argument(Some(name), value))
                .collect(),
            Some(_) => Err(r#""args" must be an array, or an object of named parameters"#)?,
        };
        if let Some(names) = self.names {
            if names.len() != arguments.len() {
                Err(r#""names" must have a name or null for each of "args""#)?;
            }
            for (argument, name) in arguments.iter_mut().zip(names) {
                argument.name = name;
            }
        }
        Ok(Message {
            port,
            name,
            arguments,
        })
    }
}

/// Rounds to the microsecond. A program that subtracts floating-point seconds makes rounding
/// errors, which must neither move its timer across a bound nor count as negative.
fn duration(seconds: f64) -> Result<Duration, String> {
    let microseconds = (seconds * 1e6).round();
    if microseconds < 0.0 {
        Err(r#""timeout" must not be negative; it is the seconds until the next timer"#)?;
    }
    Ok(Duration::from_micros(microseconds as u64))
}
