//! Expands conditions: verdicts, states and guards.

use std::cmp::Ordering;
use std::rc::Rc;

use msc_value::{Value, parse_value};

use super::budget::Refusal;
use super::expand::{Expander, Use};
use super::state::{Effect, Subject};
use super::terms::{EMPTY, Kind, Opening, TermId};
use crate::chart::{Condition, ConditionKind, Name};

impl Expander<'_> {
    pub fn condition(&mut self, condition: &Condition, within: &Use) -> Result<TermId, Refusal> {
        let (model, span) = (within.model, condition.copies[0]);
        let place = model.place(span);
        self.spend(
            1 + span.range().len() / 2 + condition.instances.len() / 2,
            model,
            span,
        )?;
        if self.traits.has_guards {
            self.states.note(&condition.kind, model);
        }
        let (term, opening) = match &condition.kind {
            ConditionKind::Set(names) => {
                let mut parts = Vec::new();
                if let Some(verdict) = condition.verdict() {
                    let instances = condition.instances.iter();
                    self.evidence
                        .note_verdict(instances.map(|&it| within.instances[it]), &place);
                    let place = self.place(place);
                    parts.push(self.terms.add(Kind::Verdict(verdict, place)));
                }
                if self.traits.has_guards && (parts.is_empty() || names.len() > 1) {
                    let (subject, names) = (subject(condition, within), sorted(names));
                    parts.push(self.terms.effect(Effect::Set { subject, names }));
                }
                return Ok(self.terms.sequence(parts));
            }
            ConditionKind::Probability(_) => return Ok(EMPTY),
            ConditionKind::Otherwise => (EMPTY, Opening::Otherwise),
            ConditionKind::When(names) => {
                let (subject, names) = (subject(condition, within), sorted(names));
                (
                    self.terms.effect(Effect::Ask {
                        subject,
                        names,
                        place,
                    }),
                    Opening::When,
                )
            }
            ConditionKind::WhenExpression(text) => {
                let text = within.renaming.values_in(text);
                self.spend(text.len(), model, span)?;
                match truth_of(&text) {
                    Some(true) => (EMPTY, Opening::When),
                    Some(false) => (self.terms.effect(Effect::Never(place)), Opening::When),
                    None => {
                        let help = "put the values into the templates of the messages that open \
                                    the operands, as in `in RSP(1..9)` and `in RSP(0)`";
                        self.unsupported(
                            within,
                            span,
                            "a guard on data that is not constant",
                            help,
                        );
                        return Ok(EMPTY);
                    }
                }
            }
        };
        Ok(self.terms.opened(term, opening))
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
        Some(test(
            match (parse_value(left.trim()), parse_value(right.trim())) {
                (Value::Integer(left), Value::Integer(right)) => left.cmp(&right),
                (Value::Decimal(left), Value::Decimal(right)) => left.0.partial_cmp(&right.0)?,
                (Value::String(left), Value::String(right)) => left.cmp(&right),
                (Value::Boolean(left), Value::Boolean(right)) => left.cmp(&right),
                _ => return None,
            },
        ))
    })
}
