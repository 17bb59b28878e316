//! The text that names one run.

use std::str::FromStr;
use std::time::Duration;

use msc_semantics::Verdict;
use msc_semantics::value::{Argument, Template, parse_arguments, parse_duration};
use msc_syntax::suggest;

use crate::DeviationKind;
use crate::notation::Scanner;

/// One run, as [`crate::Finding::replay`] or a trace writes it.
///
/// | Word | The SUT |
/// |---|---|
/// | `p?b(1)` | sends this message |
/// | `+5s` | lets this time pass first |
/// | `silence` or `p?timeout(T)` | sends nothing until a timer expires |
/// | `^p?b` | sends this message at once, before the test case takes another step |
/// | `~early:p?b`, `~silence` | deviates, as a probe does |
/// | `~~early:p?b`, `~~silence` | deviates, and recovers |
/// | `-p?c`, `-*` | after a deviation: leaves this message out, or all that leads to the deviating one |
/// | `p!a`, `[n > 1400]` | does nothing, but takes values that lead here where a receive has a template |
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Replay {
    pub(super) words: Vec<(String, Word)>,
    /// The verdict at the end of a trace.
    pub(super) verdict: Option<Verdict>,
}

/// A text is no replay, or does not fit the purpose.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ReplayError(pub(super) String);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Word {
    Send(Wanted),
    Receive(Wanted),
    Quick(Wanted),
    /// None for all that leads to the deviating message.
    LeftOut(Option<Wanted>),
    Elapse(Duration),
    Silence,
    Deviation {
        kind: DeviationKind,
        wanted: Option<Wanted>,
        recovers: bool,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Wanted {
    pub port: String,
    pub name: String,
    pub arguments: Option<Vec<Argument<Template>>>,
    /// What stands between its brackets.
    pub text: String,
}

impl FromStr for Replay {
    type Err = ReplayError;

    fn from_str(text: &str) -> Result<Self, ReplayError> {
        let mut scanner = Scanner::new(text, 0);
        let mut words = Vec::new();
        while !scanner.rest().is_empty() && !scanner.eat("=>") {
            if scanner.skip_guard() {
                continue;
            }
            let (start, rest) = (scanner.offset(), scanner.rest());
            let after_deviation = matches!(words.last(), Some((_, Word::Deviation { .. })));
            let word = word(&mut scanner, after_deviation).map_err(|fix| {
                let found = rest.split_whitespace().next().unwrap_or_default();
                let number = words.len() + 1;
                ReplayError(format!(
                    "cannot read step {number} of the replay, `{found}`: {fix}"
                ))
            })?;
            words.push((text[scanner.since(start).range()].to_owned(), word));
        }
        let verdict = scanner.word().and_then(Verdict::from_name);
        Ok(Self { words, verdict })
    }
}

fn word(scanner: &mut Scanner, after_deviation: bool) -> Result<Word, String> {
    if scanner.eat("+") {
        let duration = scanner.word().and_then(parse_duration);
        return duration
            .map(Word::Elapse)
            .ok_or("write a time as in `+5s`".to_owned());
    }
    if scanner.eat("^") {
        return match message(scanner)? {
            Word::Receive(wanted) => Ok(Word::Quick(wanted)),
            _ => Err("only the SUT can be quick, as in `^p?b`".to_owned()),
        };
    }
    // The name of a port may start with a dash too.
    if after_deviation && scanner.eat("-") {
        return match (!scanner.eat("*")).then(|| message(scanner)).transpose()? {
            None => Ok(Word::LeftOut(None)),
            Some(Word::Receive(wanted)) => Ok(Word::LeftOut(Some(wanted))),
            _ => Err("only the SUT can leave a message out, as in `-p?b`".to_owned()),
        };
    }
    if scanner.eat("~") {
        let recovers = scanner.eat("~");
        let deviation = |kind, wanted| Word::Deviation {
            kind,
            wanted,
            recovers,
        };
        let name = scanner.word().unwrap_or_default();
        let names = DeviationKind::ALL.map(DeviationKind::name);
        let kind = DeviationKind::ALL
            .into_iter()
            .find(|kind| kind.name() == name);
        return match kind.ok_or_else(|| suggest(name, names)) {
            Err(Some(meant)) => Err(format!("did you mean `~{meant}`?")),
            Err(None) => Err(format!("a deviation is one of {}", names.join(", "))),
            Ok(kind @ DeviationKind::Silence) => Ok(deviation(kind, None)),
            Ok(kind) => match scanner.eat(":").then(|| message(scanner)).transpose()? {
                Some(Word::Receive(wanted)) => Ok(deviation(kind, Some(wanted))),
                None => Ok(deviation(kind, None)),
                _ => Err(format!("name its message, as in `~{name}:p?b`")),
            },
        };
    }
    let mut ahead = *scanner;
    if ahead.eat_word("silence") && !ahead.rest().starts_with(['!', '?']) {
        *scanner = ahead;
        return Ok(Word::Silence);
    }
    message(scanner)
}

fn message(scanner: &mut Scanner) -> Result<Word, String> {
    const FORMS: &str = "a step is `PORT!MESSAGE`, `PORT?MESSAGE`, `+5s` or `silence`";
    let unclosed = |_| "a bracket or a quote is not closed".to_owned();
    let port = scanner.name().map_err(unclosed)?.ok_or(FORMS)?.into_owned();
    let is_send = scanner.eat("!");
    if !is_send && !scanner.eat("?") {
        return Err(FORMS.to_owned());
    }
    let name = match !is_send && scanner.eat("*") {
        true => "*".to_owned(),
        false => scanner.name().map_err(unclosed)?.ok_or(FORMS)?.into_owned(),
    };
    let arguments = scanner.bracketed().map_err(unclosed)?;
    let wanted = Wanted {
        port,
        name,
        arguments: arguments.map(parse_arguments),
        text: arguments.unwrap_or_default().to_owned(),
    };
    Ok(if is_send {
        Word::Send(wanted)
    } else {
        Word::Receive(wanted)
    })
}
