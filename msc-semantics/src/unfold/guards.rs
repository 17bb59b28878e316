//! Expands conditions: verdicts, states and guards.

use std::rc::Rc;

use msc_value::{Expression, Value, parse_expression};

use super::budget::Refusal;
use super::expand::{Expander, Use};
use super::expressions::Written;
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
                if condition.is_background() && !self.properties.has_guards {
                    self.warn_of_stray_background(&place);
                }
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
            ConditionKind::Otherwise => return Ok(self.terms.guard(Effect::Otherwise(place))),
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
                self.spend(within.renaming.values_in(text).len(), model, span)?;
                let written = Written {
                    text,
                    span,
                    what: "a guard",
                };
                // A comparison is a guard on data, whether or not its operands are known by now.
                let is_word = text
                    .trim()
                    .chars()
                    .all(|it| it.is_alphanumeric() || it == '_');
                match self.read_expression(written, parse_expression, within) {
                    Some(Expression::Value(Value::Boolean(true))) if is_word => {
                        (EMPTY, Guard::When)
                    }
                    Some(Expression::Value(Value::Boolean(false))) => {
                        (self.terms.effect(Effect::Never(place)), Guard::When)
                    }
                    Some(asked) => {
                        let under = subject(condition, within).holders;
                        let port = self.port_for(&asked, &under);
                        return Ok(self.data_guard(asked, (port, &under), place, true));
                    }
                    None => return Ok(EMPTY),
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
