//! Expands conditions: verdicts, states and guards.

use std::cmp::Ordering;
use std::rc::Rc;

use msc_value::{Value, parse_value};

use super::budget::Refusal;
use super::expand::{Expander, Use};
use super::state::{Effect, Subject};
use super::terms::{EMPTY, Guard, Kind, TermId};
use crate::chart::{Condition, ConditionKind, Name};

impl Expander<'_> {
    pub fn condition(&mut self, condition: &Condition, within: &Use) -> Result<TermId, Refusal> {
        let (model, span) = (within.model, condition.copies[0]);
        let place = model.place(span);
        let cost = 1 + span.range().len() / 2 + condition.instances.len() / 2;
        self.spend(cost, model, span)?;
        let (term, guard) = match &condition.kind {
            ConditionKind::Set(names) => {
                if self.properties.has_guards {
                    let states = names.iter().map(|it| it.text.clone());
                    self.evidence.set_states.extend(states);
                }
                let mut parts = Vec::new();
                if let Some(verdict) = condition.verdict() {
                    let instances = condition.instances.iter().map(|&it| within.instances[it]);
                    self.evidence.under_verdict.extend(instances);
                    self.evidence.first_verdict.get_or_insert(place.clone());
                    let place = self.place(place);
                    parts.push(self.terms.add(Kind::Verdict(verdict, place)));
                }
                if self.properties.has_guards && (parts.is_empty() || names.len() > 1) {
                    let (subject, names) = (subject(condition, within), sorted(names));
                    parts.push(self.terms.effect(Effect::Set(subject, names)));
                }
                return Ok(self.terms.sequence(parts));
            }
            ConditionKind::Probability(_) => return Ok(EMPTY),
            ConditionKind::Otherwise => (EMPTY, Guard::Otherwise),
            ConditionKind::When(names) => {
                for name in names {
                    let asked = self.evidence.asked_states.entry(name.text.clone());
                    asked.or_insert_with(|| model.place(name.span));
                }
                let (subject, names) = (subject(condition, within), sorted(names));
                let ask = Effect::Ask(subject, names, place);
                (self.terms.effect(ask), Guard::When)
            }
            ConditionKind::WhenExpression(text) => {
                let text = within.renaming.values_in(text);
                self.spend(text.len(), model, span)?;
                match truth_of(&text) {
                    Some(true) => (EMPTY, Guard::When),
                    Some(false) => (self.terms.effect(Effect::Never(place)), Guard::When),
                    None => {
                        let help = "put the values into the templates of the messages that open \
                                    the operands, as in `in RSP(1..9)` and `in RSP(0)`";
                        let what = "a guard on data that is not constant";
                        self.unsupported(within, span, what, help);
                        return Ok(EMPTY);
                    }
                }
            }
        };
        Ok(self.terms.with_guard(term, guard))
    }
}

fn subject(condition: &Condition, within: &Use) -> Subject {
    let holders = condition.instances.iter().map(|&it| within.instances[it]);
    let mut holders: Vec<_> = holders.collect();
    holders.sort_unstable();
    Subject {
        is_global: holders.is_empty() || holders.len() == within.instances.len(),
        holders: holders.into(),
    }
}

fn sorted(names: &[Name]) -> Rc<[String]> {
    let mut names: Vec<_> = names.iter().map(|name| name.text.clone()).collect();
    names.sort_unstable();
    names.into()
}

/// The value of `true`, of `false`, or of a comparison of two literals.
fn truth_of(text: &str) -> Option<bool> {
    type Test = fn(Ordering) -> bool;
    const COMPARISONS: [(&str, Test); 8] = [
        ("<=", Ordering::is_le),
        (">=", Ordering::is_ge),
        ("==", Ordering::is_eq),
        ("!=", Ordering::is_ne),
        ("/=", Ordering::is_ne),
        ("<", Ordering::is_lt),
        (">", Ordering::is_gt),
        ("=", Ordering::is_eq),
    ];
    if let Value::Boolean(truth) = parse_value(text.trim()) {
        return Some(truth);
    }
    COMPARISONS.into_iter().find_map(|(sign, test)| {
        let (left, right) = text.split_once(sign)?;
        let ordering = match (parse_value(left.trim()), parse_value(right.trim())) {
            (Value::Integer(left), Value::Integer(right)) => left.cmp(&right),
            (Value::Decimal(left), Value::Decimal(right)) => left.0.partial_cmp(&right.0)?,
            (Value::String(left), Value::String(right)) => left.cmp(&right),
            (Value::Boolean(left), Value::Boolean(right)) => left.cmp(&right),
            _ => return None,
        };
        Some(test(ordering))
    })
}
