//! A scenario file, and the few facts about it that every run needs.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::document::{self, Element};

/// A scenario as the user wrote it.
pub(super) struct ScenarioFile {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    /// The same with `?` for each byte that is not UTF-8, so an offset fits both.
    pub text: String,
    /// Blank if the file has no element.
    pub root: Element,
    pub outline: Outline,
}

/// What we need to know of a scenario.
pub(super) struct Outline {
    /// The line of each element that SIPp counts as a step of the call.
    pub step_lines: Vec<usize>,
    /// Whether a step receives a response.
    pub expects_response: bool,
    /// The codes of the responses that steps receive.
    pub responses: BTreeSet<u16>,
    /// Whether a step receives the responses that match a regular expression.
    pub has_response_pattern: bool,
    /// Whether the file begins with `<?xml`, as SIPp demands.
    pub has_declaration: bool,
}

/// Whether an `.xml` file is meant for SIPp. Only one whose root is another element is not, so
/// that a damaged scenario is reported and not passed over.
pub fn is_sipp_scenario(path: &Path) -> bool {
    is_scenario(&text_of(&read(path, 64 << 10)))
}

pub(super) fn is_scenario(text: &str) -> bool {
    let text = text.replace('\0', "");
    document::parse(&text)
        .is_none_or(|root| root.name == "scenario" || text.contains("<!DOCTYPE scenario"))
}

impl ScenarioFile {
    pub fn read(path: &Path) -> Self {
        // SIPp itself refuses a far shorter file.
        Self::of(path, read(path, 16 << 20))
    }

    pub fn of(path: &Path, bytes: Vec<u8>) -> Self {
        let text = text_of(&bytes);
        let root = document::parse(&text).unwrap_or_default();
        Self {
            path: path.to_owned(),
            outline: Outline::new(&text, &root),
            bytes,
            text,
            root,
        }
    }
}

impl Outline {
    fn new(text: &str, root: &Element) -> Self {
        let receives = root.steps().filter(|it| it.name == "recv");
        let responses = Vec::from_iter(receives.clone().filter_map(|it| it.get("response")));
        let mut patterns = receives.filter(|it| it.is_set("regexp_match"));
        let codes = responses.iter().filter_map(|it| it.parse().ok());
        Self {
            step_lines: root.steps().map(|it| it.line).collect(),
            expects_response: !responses.is_empty(),
            responses: codes.filter(|it| (100..700).contains(it)).collect(),
            has_response_pattern: patterns.any(|it| it.get("response").is_some()),
            has_declaration: text.starts_with("<?xml"),
        }
    }
}

fn read(path: &Path, limit: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    if path.is_file() {
        // SIPp reports a file that cannot be read.
        let _ = File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes));
    }
    bytes
}

fn text_of(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|_| '?'));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file(text: &str) -> tempfile::NamedTempFile {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        file
    }

    #[test]
    fn only_another_root_is_no_scenario() {
        let check = |text, expected| assert_eq!(is_sipp_scenario(file(text).path()), expected);
        check("<?xml version=\"1.0\"?><!-- <a> --><scenario>", true);
        check("<!DOCTYPE scenario SYSTEM \"sipp.dtd\"><senario>", true);
        check("", true);
        check("<?xml version=\"1.0\"?><testsuites><scenario/>", false);
    }

    #[test]
    fn steps_are_counted_as_sipp_counts_them() {
        let text = "<scenario>\n<init><nop/></init>\n<!-- <send> -->\n\
                    <send><![CDATA[ <recv> \" ]]></send>\n<label id=\"1\"/>\n\
                    <recv response=\"200\"><ereg regexp=\"><nop>\"/></recv>\n<pause/>";
        let file = ScenarioFile::of(Path::new(""), text.into());
        assert_eq!(file.outline.step_lines, [4, 6, 7]);
    }
}
