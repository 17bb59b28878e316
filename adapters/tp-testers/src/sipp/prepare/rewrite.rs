//! The changes to one scenario file, each with the sentence that tells the user of it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::keywords;
use crate::sipp::arguments;
use crate::sipp::document::Element;
use crate::sipp::xml::ScenarioFile;

/// A part of a scenario's text, and what takes its place.
pub(in crate::sipp) type Edit = (Range<usize>, String);

/// Something that a run has in place of what a scenario needs, such as the value of a `-key`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SippStandIn {
    /// The scenario, or its out-of-call scenario.
    pub path: PathBuf,
    /// The first line that needs it, from 1.
    pub line: usize,
    /// One short sentence that says what the runs have.
    pub message: String,
    /// The arguments that would take its place, with values to correct. Empty if none can.
    pub arguments: Vec<String>,
}

/// What a scenario is given.
#[derive(Clone, Copy)]
pub(in crate::sipp) struct Surroundings<'a> {
    pub arguments: &'a [String],
    /// SIPp's working directory.
    pub directory: &'a Path,
    pub runs_commands: bool,
}

pub(super) struct Rewrite<'a> {
    pub file: &'a ScenarioFile,
    pub surroundings: Surroundings<'a>,
    pub edits: Vec<Edit>,
    /// What SIPp gets besides the user's arguments.
    pub arguments: Vec<String>,
    /// The offset, the sentence and the arguments of each stand-in.
    said: Vec<(usize, String, Vec<String>)>,
}

impl Surroundings<'_> {
    pub(super) fn has(self, option: &str) -> bool {
        !arguments::values(self.arguments, option).is_empty()
    }

    /// What `-key`, `-set` or `-infindex` gives for a name.
    pub(super) fn value(self, option: &str, name: &str) -> Option<String> {
        let mut given = arguments::values(self.arguments, option).into_iter();
        given.find(|it| it[0] == name)?.get(1).cloned()
    }
}

impl<'a> Rewrite<'a> {
    pub fn new(file: &'a ScenarioFile, surroundings: Surroundings<'a>) -> Self {
        Self {
            file,
            surroundings,
            edits: Vec::new(),
            arguments: Vec::new(),
            said: Vec::new(),
        }
    }

    /// Tells of a stand-in at an offset. `instead` are the arguments that would replace it.
    pub fn say(&mut self, at: usize, message: impl Into<String>, instead: &[&str]) {
        let instead = instead.iter().map(|&it| it.to_owned());
        self.said.push((at, message.into(), instead.collect()));
    }

    /// Gives SIPp more arguments, and tells of them.
    pub fn supply(&mut self, at: usize, message: String, arguments: &[&str]) {
        (self.arguments).extend(arguments.iter().map(|&it| it.to_owned()));
        self.say(at, message, arguments);
    }

    /// What was said, each sentence once.
    pub fn stand_ins(&self) -> Vec<SippStandIn> {
        let said = self.said.iter().sorted_by_key(|(at, ..)| at);
        let (mut line, mut counted) = (1, 0);
        let stand_in = |(at, message, arguments): &(usize, String, Vec<String>)| {
            line += self.file.text[counted..*at].matches('\n').count();
            counted = *at;
            SippStandIn {
                path: self.file.path.clone(),
                line,
                message: message.clone(),
                arguments: arguments.clone(),
            }
        };
        let once = said.unique_by(|(_, message, _)| message);
        once.map(stand_in).collect()
    }

    /// Replaces a part of the text, but not its line breaks.
    pub fn replace(&mut self, range: Range<usize>, text: &str) {
        let breaks = self.file.text[range.clone()].matches('\n').count();
        (self.edits).push((range, format!("{text}{}", "\n".repeat(breaks))));
    }

    pub fn insert(&mut self, at: usize, text: &str) {
        self.replace(at..at, text);
    }

    /// Replaces an action by `actions`, and keeps SIPp's count of the uses of its variables.
    pub fn replace_action(&mut self, action: &Element, actions: &str) {
        let mention = mention(&self.file.text[action.start_tag.clone()]);
        self.replace(action.whole.clone(), &format!("{actions}{mention}"));
    }

    /// Lets an action do nothing, and tells why.
    pub fn leave_out(&mut self, action: &Element, reason: &str) {
        self.replace_action(action, "");
        let message = format!("{reason}, so `<{}>` does nothing", action.name);
        self.say(action.whole.start, message, &[]);
    }

    /// Gives an element another name. `attributes` follow it, and win over those that it has.
    pub fn rename(&mut self, element: &Element, name: &str, attributes: &str) {
        let (start, length) = (element.start_tag.start + 1, element.name.len());
        self.replace(start..start + length, &format!("{name}{attributes}"));
        let inside = element.start_tag.end..element.whole.end;
        let end_tag = self.file.text[inside.clone()].rfind(&format!("</{}", element.name));
        if let Some(start) = end_tag.map(|it| inside.start + it + 2) {
            self.replace(start..start + length, name);
        }
    }

    pub fn remove_attribute(&mut self, element: &Element, name: &str) {
        if let Some(attribute) = element.attribute(name) {
            self.replace(attribute.whole.clone(), "");
        }
    }

    /// The parts of the text that are replaced so far, by their start.
    pub fn replaced(&self) -> Replaced {
        let ranges = self.edits.iter().map(|(it, _)| (it.start, it.end));
        Replaced(ranges.filter(|(start, end)| start < end).collect())
    }
}

#[derive(Default)]
pub(super) struct Replaced(BTreeMap<usize, usize>);

impl Replaced {
    /// An empty range overlaps only what it lies strictly inside.
    pub fn overlaps(&self, range: &Range<usize>) -> bool {
        let last = self.0.range(..range.end).next_back();
        last.is_some_and(|(_, &end)| end > range.start)
    }
}

/// An action that does nothing but name the variables in `text`. SIPp refuses a scenario that names
/// a variable only once.
pub(super) fn mention(text: &str) -> String {
    let all = keywords::find(text);
    let variables = all.iter().filter(|it| it.name.starts_with('$'));
    let variables = variables.map(|it| format!("[{}]", it.name));
    format!("<log message=\"{}\"/>", String::from_iter(variables))
}

/// The bytes of a file with its edits. Of two that overlap, the earlier in the list is made.
pub(super) fn apply(file: &ScenarioFile, edits: &[Edit]) -> Vec<u8> {
    let (mut replaced, mut made) = (Replaced::default(), Vec::new());
    for (range, text) in edits {
        if file.bytes.get(range.clone()).is_some() && !replaced.overlaps(range) {
            (replaced.0).extend((!range.is_empty()).then_some((range.start, range.end)));
            made.push((range, text));
        }
    }
    made.sort_by_key(|(range, _)| (range.start, range.end));
    let (mut bytes, mut copied) = (Vec::new(), 0);
    for (range, text) in made {
        bytes.extend(&file.bytes[copied..range.start.max(copied)]);
        bytes.extend(text.as_bytes());
        copied = range.end.max(copied);
    }
    bytes.extend(&file.bytes[copied..]);
    bytes
}
