//! What tells one fault from another, and stays the same when its files are edited elsewhere.
//!
//! Users keep these texts in their baselines, so rewording what a finding wants makes it new to them.

use itertools::Itertools;
use msc_syntax::Place;

use crate::faults::Fault;
use crate::faults::FaultKind;

/// A pair, with paths that start from the baseline's directory.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PairName {
    pub path: String,
    pub purpose: String,
    /// Empty if there is none.
    pub test_case: String,
    /// The command that gave the result, so that several can share a baseline.
    pub command: String,
}

/// A fault within its pair. A field that does not apply is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Fingerprint {
    pub code: String,
    /// The text that it points at.
    pub at: String,
    pub wanted: String,
    /// What happened, if there is no text to point at.
    pub did: String,
    /// How the SUT deviated.
    pub probe: String,
}

impl Fingerprint {
    pub fn of_code(code: &str) -> Self {
        Self {
            code: code.to_owned(),
            ..Self::default()
        }
    }

    pub fn of(fault: &Fault) -> Self {
        let mut print = Self::of_code(fault.code());
        match fault.kind {
            FaultKind::Error(error) => print.at = text_at(&error.primary.place),
            FaultKind::Finding(finding) => {
                print.at = finding
                    .evidence
                    .place
                    .as_ref()
                    .map(text_at)
                    .unwrap_or_default();
                print.wanted = one_line(&finding.wanted);
                let deviation = finding.deviation.as_ref();
                print.probe = deviation.map_or("", |it| it.kind.name()).to_owned();
                if print.at.is_empty() {
                    let did = Some(&finding.did).filter(|it| !it.is_empty());
                    print.did = without_particulars(did.unwrap_or(&finding.message));
                }
            }
            FaultKind::Status(_) => {}
        }
        print
    }
}

/// A text with one space for each run of white space.
pub(super) fn one_line(text: &str) -> String {
    text.split_whitespace().join(" ")
}

/// The text of a place, or its line if the place lies between two characters.
fn text_at(place: &Place) -> String {
    if !place.text().trim().is_empty() {
        return one_line(place.text());
    }
    let start = place.source.line_starts()[place.position().line as usize - 1];
    let mut lines = place.source.text()[start as usize..].split(['\n', '\r']);
    one_line(lines.next().unwrap_or_default())
}

/// A sentence without directories and numbers. In a message those may be the current directory, a
/// line or a process, which differ from run to run.
fn without_particulars(sentence: &str) -> String {
    let word = |word: &str| {
        let opening = word.len() - word.trim_start_matches(['`', '\'', '"', '(']).len();
        let (opening, rest) = word.split_at(opening);
        let name = rest.rsplit('/').next().unwrap_or_default();
        let digits = name
            .chars()
            .map(|it| if it.is_ascii_digit() { '#' } else { it });
        let digits = digits.dedup_by(|&a, &b| a == '#' && b == '#');
        opening.chars().chain(digits).collect::<String>()
    };
    sentence.split_whitespace().map(word).join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_is_the_same_from_any_directory_and_on_any_line() {
        for message in [
            "cannot read `a.py:7`:  gone",
            "cannot read `../x/a.py:120`: gone",
        ] {
            assert_eq!(without_particulars(message), "cannot read `a.py:#`: gone");
        }
    }
}
