//! What people write out of habit from other notations and languages.
//!
//! A habit shows on many lines, and is one mistake. So it gets one error, whose fix covers all of them.

use super::scope::{Habit, Noticed};
use super::{Failed, Parser};
use crate::lexer::{self, Keyword as K, Kind};
use crate::tree::Operator;
use crate::{Diagnostic, Span, counted};

const SENDS: [&str; 3] = ["send", "sends", "snd"];
const RECEIVES: [&str; 6] = ["receive", "receives", "recv", "rcv", "expect", "expects"];
/// The longer ones come first. Those that start with `<` point to the left.
const ARROWS: [&str; 10] = [
    "-->>", "=>>", "->>", "-->", "<<-", "<--", "->", "=>", "<-", "→",
];
/// A longer line is no arrow, which keeps a file that is one line from being searched again and again.
const LONGEST_LINE: usize = 1000;

impl Parser<'_> {
    /// Reports `error`, or adds its fix to that of the habit's first error.
    pub(super) fn report_habit(&mut self, habit: Habit, error: Diagnostic) -> Failed {
        let earlier = self.habits.iter_mut().find(|it| it.habit == habit);
        match earlier.filter(|_| !self.is_muted && !self.is_halted) {
            Some(earlier) => {
                earlier.repeats += 1;
                self.is_muted = true;
                let edits = error.fixes.into_iter().flat_map(|it| it.edits);
                if let Some(fix) = self.diagnostics[earlier.index].fixes.first_mut() {
                    fix.edits.extend(edits);
                }
            }
            None => {
                let index = self.diagnostics.len();
                self.report(error);
                if self.diagnostics.len() > index && !self.is_halted {
                    self.habits.push(Noticed {
                        habit,
                        index,
                        repeats: 0,
                        has_calls: self.text.contains("call "),
                    });
                }
            }
        }
        Failed
    }

    /// The errors so far, with those that have joined an earlier one.
    pub(super) fn mistake_count(&self) -> usize {
        self.diagnostics.len() + self.habits.iter().map(|it| it.repeats).sum::<usize>()
    }

    /// Comes last, while the diagnostics are still in the order in which they were found.
    pub(super) fn count_habits(&mut self) {
        for noticed in self.habits.iter().filter(|it| it.repeats > 0) {
            let error = &mut self.diagnostics[noticed.index];
            error.notes.push(format!(
                "the same holds for {}",
                counted(noticed.repeats, "later statement")
            ));
            error
                .fixes
                .iter_mut()
                .for_each(|it| it.title += ", and fix the later ones");
        }
    }

    /// In Z.120, `receive` is the other end of a `call`, but after `send` it is more likely meant as `in`.
    /// And `else` before an event would be its label, so that two operands would silently become one.
    pub(super) fn is_legal_but_foreign(&self) -> bool {
        let mut habits = self.habits.iter();
        self.at_keyword(K::Receive) && habits.any(|it| it.habit == Habit::Verb && !it.has_calls)
            || self.text_of(self.current.span).eq_ignore_ascii_case("else")
    }

    /// If a word of another language stands for a keyword, reports it and reads on as if it were that.
    pub(super) fn fix_foreign_keyword(&mut self) -> bool {
        let (span, next) = (self.current.span, self.peek());
        let word = self.text_of(span);
        let is_any = |words: &[&str]| words.iter().any(|it| it.eq_ignore_ascii_case(word));
        let is_in_alt = matches!(self.scope.frames.open.last(), Some((Operator::Alt, _)));
        let has_message = matches!(next.kind, Kind::Word | Kind::String)
            && !next.is_any(&[K::To, K::From])
            && !next.starts_line;
        let (habit, keyword, help) =
            if is_in_alt && is_any(&["else", "or"]) && (next.is(';') || next.starts_line) {
                (Habit::Else, K::Alt, "`alt;` starts the next operand")
            } else if has_message && is_any(&SENDS) {
                (
                    Habit::Verb,
                    K::Out,
                    "a send is written `out m to b;`, and a receive `in m from a;`",
                )
            } else if has_message && is_any(&RECEIVES) {
                (
                    Habit::Verb,
                    K::In,
                    "a receive is written `in m from a;`, and a send `out m to b;`",
                )
            } else {
                return false;
            };
        let lacks_end = habit == Habit::Else && !next.is(';');
        let right = format!("{}{}", keyword.text(), if lacks_end { ";" } else { "" });
        let error = self
            .error(format!("{} is no keyword of Z.120", self.quote(span)), span)
            .with_label(format!("write `{right}`"))
            .with_help(help)
            .with_replacement(span, &right);
        self.report_habit(habit, error);
        self.current.keyword = Some(keyword);
        true
    }

    /// Reports and skips a line such as `a -> b: m`.
    pub(super) fn skip_arrow(&mut self) -> bool {
        let start = self.offset() as usize;
        let Some(arrow) =
            Arrow::at(&self.text[start..]).filter(|_| self.current.kind == Kind::Word)
        else {
            return false;
        };
        let Arrow {
            sender,
            receiver,
            label,
            length,
        } = arrow;
        let span = Span::new(start, start + length);
        let (name, parameters) = label.split_at(
            label
                .find('(')
                .filter(|_| label.ends_with(')'))
                .unwrap_or(label.len()),
        );
        let message = match name.trim_end() {
            "" => "MESSAGE".to_owned(),
            name if is_name(name) => format!("{name}{parameters}"),
            _ => format!("'{}'", label.replace('\'', "''")),
        };
        let send = format!("{sender}: out {message} to {receiver};");
        let receive = format!("{receiver}: in {message} from {sender};");
        let right = match (sender, receiver) {
            ("env", _) => receive,
            (_, "env") => send,
            _ => format!("{send} {receive}"),
        };
        let error = self
            .error("Z.120 text has no arrows", span)
            .with_label("a message is written as its two ends")
            .with_help(format!("write `{right}`"))
            .with_replacement(span, &right);
        self.report_habit(Habit::Arrow, error);
        self.scope.has_owner = true;
        self.move_to(span.end);
        self.previous = span;
        true
    }
}

/// `a -> b: label;`
struct Arrow<'a> {
    sender: &'a str,
    receiver: &'a str,
    label: &'a str,
    length: usize,
}

impl<'a> Arrow<'a> {
    fn at(text: &'a str) -> Option<Self> {
        let (left, rest) = text.split_at(text.find(|it| !is_in_name(it))?);
        let rest = rest.trim_start_matches([' ', '\t']);
        let arrow = ARROWS.into_iter().find(|it| rest.starts_with(it))?;
        let mut rest_of_line = rest.char_indices().take(LONGEST_LINE);
        let (end, last) = rest_of_line.find(|it| it.1 == ';' || lexer::is_line_end(it.1))?;
        let (right, label) = rest[arrow.len()..end]
            .split_once(':')
            .unwrap_or((&rest[arrow.len()..end], ""));
        // Mermaid and PlantUML mark an activation beside the name.
        let right = right.trim().trim_matches(['+', '-', ' ']);
        let (sender, receiver) = if arrow.starts_with('<') {
            (right, left)
        } else {
            (left, right)
        };
        (is_name(left) && is_name(right)).then(|| Self {
            sender,
            receiver,
            label: label.trim(),
            length: text.len() - rest.len() + end + usize::from(last == ';'),
        })
    }
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_' || character == '.'
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(is_in_name)
}
