//! Writes a table as a `.tc` file.

use std::borrow::Cow;
use std::fmt::{self, Display, Formatter};

use msc_semantics::play::written_name;
use msc_semantics::value::show_duration;

use super::{Pattern, Table, Target, Trigger};
use crate::notation::Arguments;

impl Display for Table {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self
            .states
            .iter()
            .map(|it| written_name(&it.name))
            .collect();
        let widest = names.iter().map(|name| name.chars().count()).max();
        let width = widest.unwrap_or_default().min(32) + 1;
        for (state, name) in self.states.iter().zip(&names) {
            let mut head = format!("{name}:");
            if state.rules.is_empty() {
                writeln!(f, "{head}")?;
            }
            for rule in &state.rules {
                let target = match rule.target {
                    Target::State(number) => &names[number],
                    Target::Verdict(verdict) => verdict.name(),
                };
                let guard = rule.guard.as_ref().map(|it| format!(" when ({it})"));
                let guard = guard.unwrap_or_default();
                writeln!(f, "{head:width$} {}{guard} -> {target}", rule.trigger)?;
                head.clear();
            }
        }
        Ok(())
    }
}

impl Display for Trigger {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Send(pattern) => write_pattern(f, pattern, '!'),
            Self::Receive(pattern) => write_pattern(f, pattern, '?'),
            Self::After(duration) => write!(f, "after {}", show_duration(*duration)),
            Self::AfterMark(duration, mark) => {
                let duration = show_duration(*duration);
                write!(f, "after {duration} since {}", written_name(mark))
            }
            Self::Mark(mark) => write!(f, "mark {}", written_name(mark)),
            Self::AfterComputed(seconds, mark) => {
                write!(f, "after ({seconds})")?;
                (mark.iter()).try_for_each(|mark| write!(f, " since {}", written_name(mark)))
            }
            Self::Assign(assignments) => {
                let each = assignments
                    .iter()
                    .map(|(variable, value)| format!("{variable} := {value}"));
                f.write_str(&Vec::from_iter(each).join(", "))
            }
            Self::When(condition) => write!(f, "when ({condition})"),
            Self::Otherwise => f.write_str("otherwise"),
        }
    }
}

fn write_pattern(f: &mut Formatter<'_>, pattern: &Pattern, sign: char) -> fmt::Result {
    let [port, name] = [&pattern.port, &pattern.name]
        .map(|name| name.as_deref().map_or(Cow::Borrowed("*"), written_name));
    write!(f, "{port} {sign} {name}")?;
    match &pattern.arguments {
        Some(arguments) => Arguments(arguments).fmt(f),
        None => Ok(()),
    }
}
