//! The command that repeats a run, quoted so that it can be pasted into a POSIX shell.

use std::borrow::Cow;

use itertools::Itertools;
use msc_semantics::value::show_duration;
use msc_syntax::Severity;
use msc_syntax::render::harmless;
use tp_suite::{PairResult, Settings};
use tp_validity::Finding;

/// Linux refuses an argument of 128 KiB, so a longer trace is piped to standard input.
const MAX_ARGUMENT_BYTES: usize = 100_000;

/// Whether a finding is about a run, and not about a test case that never ran.
pub(crate) fn has_run(finding: &Finding) -> bool {
    let is_fault = !finding.wanted.is_empty() && finding.severity != Severity::Note;
    is_fault || !finding.trace.is_empty() || !finding.replay.is_empty()
}

/// The command that repeats the run of a finding, in the directory in which `tpv` was started.
pub(crate) fn command(flags: &Settings, result: &PairResult, finding: &Finding) -> Option<String> {
    // The chart of an audit is in no file.
    if result.rules.is_some() {
        return None;
    }
    if !has_run(finding) {
        return None;
    }
    let options = options(flags);
    let mut words = vec!["tpv", "validate"];
    words.extend(result.selector.iter().chain(&options).map(String::as_str));
    if finding.replay.len() > MAX_ARGUMENT_BYTES {
        // `printf` is part of the shell, so the limit does not hold for it.
        let (trace, command) = (quoted(&finding.replay), command_line(&words));
        return Some(format!("printf %s {trace} | {command} --replay -"));
    }
    words.extend(["--replay", &finding.replay]);
    Some(command_line(&words))
}

/// The flags that bear on a single run, as words.
pub(crate) fn options(flags: &Settings) -> Vec<String> {
    let bound = flags.loop_bound.map(|bound| bound.to_string());
    let timeout = flags.timeout.map(show_duration);
    let tester = flags.tester.as_ref().map(|it| it.line().to_owned());
    let options: [(&str, &[String]); 7] = [
        ("--sut", &flags.sut),
        ("--port", &flags.ports),
        ("--loop-bound", bound.as_slice()),
        ("--allow", &flags.levels.allow),
        ("--deny", &flags.levels.deny),
        ("--timeout", timeout.as_slice()),
        ("--tester", tester.as_slice()),
    ];
    let switches = [("--strict", flags.strict), ("--probe", flags.probe)];

    let mut words = Vec::new();
    for (flag, values) in options {
        words.extend(values.iter().flat_map(|value| [flag, value]));
    }
    let given = switches.iter().filter(|(_, value)| *value == Some(true));
    words.extend(given.map(|(flag, _)| flag));
    words.into_iter().map(str::to_owned).collect()
}

pub(crate) fn command_line(words: &[impl AsRef<str>]) -> String {
    words.iter().map(|word| quoted(word.as_ref())).join(" ")
}

fn quoted(word: &str) -> Cow<'_, str> {
    let is_plain = |it: char| it.is_ascii_alphanumeric() || "_-./:,+@%".contains(it);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.into();
    }
    // Reports replace control characters, so these are written as escapes that the shell expands.
    let is_shown = |it: char| harmless(it.encode_utf8(&mut [0; 4])).starts_with(it);
    let mut text = String::from("'");
    for character in word.chars() {
        match character {
            '\'' => text += r"'\''",
            _ if is_shown(character) => text.push(character),
            _ => {
                let bytes = character.to_string().into_bytes().into_iter();
                let octal: String = bytes.map(|byte| format!("\\{byte:03o}")).collect();
                text += &format!("'$'{octal}''");
            }
        }
    }
    (text + "'").into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_reaches_the_shell_as_it_is() {
        assert_eq!(quoted("suite/a.msc"), "suite/a.msc");
        assert_eq!(quoted(""), "''");
        assert_eq!(quoted("p!a p?b $(x)"), "'p!a p?b $(x)'");
        assert_eq!(quoted("it's"), r"'it'\''s'");
        assert_eq!(quoted("a\x1bb"), r"'a'$'\033''b'");
    }
}
