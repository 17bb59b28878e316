//! Scans a scenario for the few facts that we need. It is lenient, since SIPp accepts invalid XML.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// What we need to know of a scenario.
#[derive(Default)]
pub(super) struct Outline {
    /// The line of each element that SIPp counts as a step of the call.
    pub step_lines: Vec<usize>,
    /// The line of the first step that talks to another SIPp.
    pub twin_command: Option<usize>,
    /// Whether a step receives a response.
    pub expects_response: bool,
    /// The codes of the final responses that steps receive.
    pub final_responses: BTreeSet<u16>,
    /// Whether the file begins with `<?xml`, as SIPp demands.
    pub has_declaration: bool,
}

/// Whether an `.xml` file is meant for SIPp. Only one whose root is another element is not, so
/// that a damaged scenario is reported and not passed over.
pub fn is_sipp_scenario(path: &Path) -> bool {
    is_scenario(&read(path, 64 << 10))
}

pub(super) fn is_scenario(text: &str) -> bool {
    let text = text.replace('\0', "");
    tags(&text)
        .next()
        .is_none_or(|(_, tag)| name_of(tag) == "scenario" || text.contains("<!DOCTYPE scenario"))
}

impl Outline {
    pub fn read(path: &Path) -> Self {
        // SIPp itself refuses a far shorter file.
        Self::of(&read(path, 16 << 20))
    }

    pub fn of(text: &str) -> Self {
        let mut outline = Self {
            has_declaration: text.starts_with("<?xml"),
            ..Self::default()
        };
        let (mut line, mut counted) = (1, 0);
        let mut inside_init = false;
        for (offset, tag) in tags(text) {
            let name = name_of(tag);
            outline.expects_response |= name == "recv" && tag.contains("response");
            let code =
                response_code(tag).filter(|code| name == "recv" && (200..700).contains(code));
            outline.final_responses.extend(code);
            line += text[counted..offset].matches('\n').count();
            counted = offset;
            match name {
                "init" | "/init" => inside_init = name == "init",
                "send" | "recv" | "pause" | "timewait" | "nop" if !inside_init => {
                    outline.step_lines.push(line);
                }
                "sendCmd" | "recvCmd" => outline.twin_command = outline.twin_command.or(Some(line)),
                _ => {}
            }
        }
        outline
    }
}

fn read(path: &Path, limit: u64) -> String {
    let mut bytes = Vec::new();
    if path.is_file() {
        // SIPp reports a file that cannot be read.
        let _ = File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes));
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

fn response_code(tag: &str) -> Option<u16> {
    let (_, rest) = tag.split_once("response=")?;
    rest.split(['"', '\'']).nth(1)?.parse().ok()
}

/// The name of a tag. An end tag's name begins with `/`.
fn name_of(tag: &str) -> &str {
    let name = tag.split_whitespace().next().unwrap_or_default();
    name.trim_end_matches('/')
}

/// The offset of each start tag and end tag, and the text between its brackets.
fn tags(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            at += text[at..].find('<')?;
            let (start, rest) = (at, &text[at + 1..]);
            if rest.starts_with("!--") {
                at += rest.find("-->")? + 1;
            } else if rest.starts_with("![CDATA[") {
                at += rest.find("]]>")? + 1;
            } else {
                let mut quoted = false;
                let end = rest.bytes().position(|byte| {
                    quoted ^= byte == b'"';
                    byte == b'>' && !quoted
                })?;
                at += end + 1;
                if !rest.starts_with(['?', '!']) {
                    return Some((start, &rest[..end]));
                }
            }
        }
    })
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
        assert_eq!(Outline::of(text).step_lines, [4, 6, 7]);
    }
}
