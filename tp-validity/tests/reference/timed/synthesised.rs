//! Reads a table of the engine's, so that the oracle can judge it.

use std::time::Duration;

use msc_semantics::value as engine;
use tp_validity::table as written;

use super::data::{Accepts, Pattern, Template, VARIABLES, Value, WORDS};
use super::generate::NAMES;
use super::table::{Table, Target, Trigger, index_in};

/// None if it has a value, a name or a duration that our tables cannot hold.
pub fn read(table: &written::Table) -> Option<Table> {
    let (mut marks, mut ours) = (Vec::new(), Table::default());
    for state in table.states() {
        let mut rules = Vec::new();
        // A timer that runs a microsecond longer settles a tie. To the oracle it only comes last.
        let mut in_order = Vec::from_iter(&state.rules);
        in_order.sort_by_key(|rule| match rule.trigger {
            written::Trigger::After(it) | written::Trigger::AfterMark(it, _) => it.subsec_micros(),
            _ => 0,
        });
        for rule in in_order {
            let trigger = match &rule.trigger {
                written::Trigger::Send(it) => Trigger::Send(pattern(it)?),
                written::Trigger::Receive(it) => Trigger::Receive(pattern(it)?),
                written::Trigger::After(it) => Trigger::After(seconds(*it)?, None),
                written::Trigger::AfterMark(it, mark) => {
                    Trigger::After(seconds(*it)?, Some(index_in(&mut marks, mark)))
                }
                written::Trigger::Mark(mark) => Trigger::Mark(index_in(&mut marks, mark)),
                _ => return None,
            };
            rules.push(trigger.to(match rule.target {
                written::Target::State(state) => Target::State(state),
                written::Target::Verdict(verdict) => Target::Verdict(verdict),
            }));
        }
        ours.add(rules);
    }
    (marks.len() <= super::oracle::MARKS).then_some(ours)
}

fn seconds(duration: Duration) -> Option<u16> {
    let whole = u16::try_from(duration.as_secs()).ok();
    whole.filter(|_| duration.subsec_micros() <= 1)
}

fn pattern(pattern: &written::Pattern) -> Option<Pattern> {
    let name = match &pattern.name {
        Some(name) => Some(*NAMES.iter().copied().flatten().find(|it| *it == name)?),
        None => None,
    };
    let arguments = pattern.arguments.iter().flatten();
    Some(Pattern {
        port: pattern.port.as_ref().and_then(|it| it.chars().next()),
        name,
        parameters: (arguments.map(|it| template(&it.value))).collect::<Option<_>>()?,
    })
}

fn template(written: &engine::Template) -> Option<Template> {
    let variable = |name: &str| VARIABLES.iter().position(|it| *it == name);
    let accepts = match written {
        engine::Template::Bind(inner, name) => {
            let binds = Some(variable(name)?);
            return template(inner).map(|it| Template { binds, ..it });
        }
        engine::Template::Any => Accepts::Any,
        engine::Template::Variable(name) => Accepts::Variable(variable(name)?),
        other => Accepts::Ranges(ranges(other)?),
    };
    let binds = None;
    Some(Template { accepts, binds })
}

fn ranges(template: &engine::Template) -> Option<Vec<(Value, Value)>> {
    match template {
        engine::Template::Value(it) => Some(vec![(value(it)?, value(it)?)]),
        engine::Template::Range(low, high) => Some(vec![(value(low)?, value(high)?)]),
        engine::Template::OneOf(all) => {
            Some(all.iter().map(ranges).collect::<Option<Vec<_>>>()?.concat())
        }
        _ => None,
    }
}

fn value(value: &engine::Value) -> Option<Value> {
    let text = value.to_string();
    match WORDS.iter().position(|it| *it == text) {
        Some(word) => u8::try_from(word).ok().map(Value::Word),
        None => text.parse().ok().map(Value::Number),
    }
}
