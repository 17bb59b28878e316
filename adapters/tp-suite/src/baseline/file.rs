//! The text of a baseline, version 1: TOML with a sorted `[[finding]]` table for each fault.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::sync::Arc;

use msc_syntax::codes::CONFIGURATION;
use msc_syntax::{Diagnostic, Place, Source, Span};
use toml::de::DeTable;

use super::fingerprint::{Fingerprint, PairName, one_line};
use crate::output::BASELINE_HEADING;
use crate::report::VALIDATE;
use crate::toml_reader::{Entry, Reader, entries};

const VERSION: u32 = 1;

const KEYS: [&str; 10] = [
    "path",
    "purpose",
    "test-case",
    "command",
    "code",
    "at",
    "wanted",
    "did",
    "probe",
    "count",
];

/// The accepted faults of each pair.
pub(super) type Entries = BTreeMap<PairName, BTreeMap<Fingerprint, Accepted>>;

#[derive(Clone, Default)]
pub(super) struct Accepted {
    /// How many faults of the pair have this fingerprint.
    pub count: usize,
    /// None if it was not read from a file.
    pub place: Option<Place>,
}

pub(super) fn parse(source: &Arc<Source>) -> Result<Entries, Vec<Diagnostic>> {
    let refusal = |message: String, span: std::ops::Range<usize>, help: &str| {
        let place = source.place(Span::new(span.start, span.end));
        vec![CONFIGURATION.error(message, place).with_help(help)]
    };
    let write_anew = "correct it, or remove it and write a new one with `--write-baseline`";
    let table = DeTable::parse(source.text()).map_err(|error| {
        let message = format!("the baseline is not TOML: {}", error.message());
        refusal(message, error.span().unwrap_or_default(), write_anew)
    })?;
    let top = entries(table.get_ref());
    let Some(&version) = top.iter().find(|it| it.key == "version") else {
        let message = "this is no baseline: it has no `version`".to_owned();
        let help = "name a file that `--write-baseline` has written, or a new one to write";
        return Err(refusal(message, 0..0, help));
    };
    let mut reader = Reader::new(source, "".as_ref());
    match reader.whole_number::<u32>(version, 1) {
        Some(VERSION) => {}
        Some(newer) => {
            let message = format!("the baseline has version {newer}, and this tpv reads {VERSION}");
            return Err(refusal(message, version.value.span(), "use a newer tpv"));
        }
        None => return Err(reader.errors),
    }

    let mut all = Entries::new();
    for entry in top {
        match entry.key {
            "version" => {}
            // A merge of two branches may leave the same entry twice.
            "finding" => {
                for (pair, fault, read) in reader.list(entry, finding) {
                    let known = all.entry(pair).or_default().entry(fault).or_default();
                    known.count = known.count.saturating_add(read.count);
                    known.place = known.place.take().or(read.place);
                }
            }
            _ => reader.unknown_key(entry, &["version", "finding"]),
        }
    }
    if reader.errors.is_empty() {
        return Ok(all);
    }
    reader.errors.sort_by_key(|error| error.primary.place.span);
    Err(reader.errors)
}

fn finding(reader: &mut Reader, table: Entry) -> Option<(PairName, Fingerprint, Accepted)> {
    let (mut pair, mut fault, mut count) = (PairName::default(), Fingerprint::default(), 1);
    pair.command = VALIDATE.to_owned();
    let errors = reader.errors.len();
    for entry in reader.table(table) {
        let mut text = || reader.text(entry).unwrap_or_default();
        match entry.key {
            "path" => pair.path = text(),
            "purpose" => pair.purpose = text(),
            "test-case" => pair.test_case = text(),
            "command" => pair.command = text(),
            "code" => fault.code = text(),
            "at" => fault.at = one_line(&text()),
            "wanted" => fault.wanted = one_line(&text()),
            "did" => fault.did = one_line(&text()),
            "probe" => fault.probe = text(),
            "count" => count = reader.whole_number::<u32>(entry, 1).unwrap_or(1) as usize,
            _ => reader.unknown_key(entry, &KEYS),
        }
    }
    if reader.errors.len() == errors && (pair.path.is_empty() || fault.code.is_empty()) {
        return reader.refuse(table, "a `finding` needs a `path` and a `code`");
    }
    let place = Some(reader.value_place(table));
    Some((pair, fault, Accepted { count, place }))
}

pub(super) fn text(all: &Entries) -> String {
    let mut text = format!("{BASELINE_HEADING}\nversion = {VERSION}\n");
    for (pair, faults) in all {
        let command = if pair.command == VALIDATE {
            ""
        } else {
            &pair.command
        };
        for (fault, Accepted { count, .. }) in faults {
            text += "\n[[finding]]\n";
            let values = [
                &*pair.path,
                &pair.purpose,
                &pair.test_case,
                command,
                &fault.code,
                &fault.at,
                &fault.wanted,
                &fault.did,
                &fault.probe,
            ];
            for (key, value) in KEYS.iter().zip(values).filter(|(_, it)| !it.is_empty()) {
                let _ = writeln!(text, "{key} = {}", quoted(value));
            }
            if *count > 1 {
                let _ = writeln!(text, "count = {count}");
            }
        }
    }
    text
}

/// A TOML string on one line. It is written out because a new version of a library must not change
/// the lines of a user's file.
fn quoted(text: &str) -> String {
    if text.contains(['"', '\\']) && !text.contains(|it: char| it == '\'' || it.is_control()) {
        return format!("'{text}'");
    }
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            _ if character.is_control() => _ = write!(quoted, "\\u{:04X}", character as u32),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_is_read_as_it_was_written() {
        for path in ["a", "a\"b\\", "it's \"x\"", "a\nb\t\0\x7f", "é # ]]"] {
            let (path, command) = (path.to_owned(), "audit".to_owned());
            let pair = PairName {
                path,
                command,
                ..PairName::default()
            };
            let accepted = Accepted {
                count: 2,
                place: None,
            };
            let faults = [(Fingerprint::of_code("missing"), accepted)].into();
            let written = text(&[(pair.clone(), faults)].into());
            let read = parse(&Source::new("baseline.toml", &written)).unwrap();
            assert_eq!(read[&pair][&Fingerprint::of_code("missing")].count, 2);
            assert_eq!(text(&read), written);
        }
    }
}
