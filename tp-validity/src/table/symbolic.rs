//! Follows the rules of a table with values that are not known, so that the solver sees its guards.

use msc_semantics::play::symbolic::{Rules, TableState, TableStep, Way};
use msc_semantics::value::solve::hazards;
use msc_semantics::value::{Argument, Expression, Operator, Symbols, Template, symbolic_match};
use msc_syntax::Place;

use super::liveness::Kind;
use super::{Rule, Table, Target, Trigger};

impl Table {
    /// The rule that has this number in a [`Way`], and where it stands.
    pub(crate) fn rule_with_place(&self, number: usize) -> Option<(&Rule, Option<Place>)> {
        let rule = self
            .states
            .get(number % self.states.len())?
            .rules
            .get(number / self.states.len())?;
        Some((rule, self.source.as_ref().map(|it| it.place(rule.span))))
    }

    /// The rules of the state, each with its number.
    fn rules_at(&self, state: &TableState) -> impl Iterator<Item = (usize, &Rule)> {
        let of_state = |at: usize| {
            (at..)
                .step_by(self.states.len())
                .zip(&self.states[at].rules)
        };
        state.at.into_iter().flat_map(of_state)
    }

    fn way(
        &self,
        (number, rule): (usize, &Rule),
        condition: Expression,
        mut symbols: Symbols,
    ) -> Way {
        let at = match rule.target {
            Target::State(at) => Some(at),
            Target::Verdict(_) => None,
        };
        symbols.retain(|name, _| {
            at.is_some_and(|at| self.liveness.is_needed(at, Kind::Variable, name))
        });
        Way {
            rule: number,
            condition,
            next: TableState { at, symbols },
        }
    }
}

impl Rules for Table {
    fn step(&self, state: &TableState) -> TableStep {
        let Some(first) = self.rules_at(state).next() else {
            return TableStep::End;
        };
        let (always, mut symbols) = (|| Expression::all([]), state.symbols.clone());
        match &first.1.trigger {
            Trigger::Send(pattern) => {
                let values = pattern.arguments.iter().flatten().map(|it| Argument {
                    name: it.name.clone(),
                    value: sent(&it.value, &mut symbols),
                });
                TableStep::Send {
                    port: pattern.port.clone().unwrap_or_default(),
                    name: pattern.name.clone().unwrap_or_default(),
                    values: values.collect(),
                    way: self.way(first, always(), symbols),
                }
            }
            Trigger::Mark(_) => TableStep::Choose(vec![self.way(first, always(), symbols)]),
            Trigger::Assign(assignments) => {
                for (variable, value) in assignments.iter() {
                    symbols.insert(variable.clone(), known(value, &symbols));
                }
                TableStep::Choose(vec![self.way(first, always(), symbols)])
            }
            Trigger::When(_) | Trigger::Otherwise => {
                TableStep::Choose(Vec::from_iter(self.rules_at(state).map(|rule| {
                    let condition = match &rule.1.trigger {
                        Trigger::When(condition) => known(condition, &symbols),
                        _ => always(),
                    };
                    self.way(rule, condition, symbols.clone())
                })))
            }
            _ => {
                let timers = self
                    .rules_at(state)
                    .filter(|it| it.1.trigger.pattern().is_none());
                TableStep::Wait(
                    timers
                        .map(|it| self.way(it, always(), symbols.clone()).next)
                        .collect(),
                )
            }
        }
    }

    fn hazards(&self, state: &TableState) -> Vec<Expression> {
        let (mut found, mut symbols) = (Vec::new(), state.symbols.clone());
        for (_, rule) in self.rules_at(state) {
            match &rule.trigger {
                Trigger::Assign(assignments) => {
                    for (variable, value) in assignments.iter() {
                        let value = known(value, &symbols);
                        found.extend(hazards(&value));
                        symbols.insert(variable.clone(), value);
                    }
                }
                Trigger::Send(pattern) => {
                    for argument in pattern.arguments.iter().flatten() {
                        found.extend(hazards(&sent(&argument.value, &mut symbols)));
                    }
                }
                Trigger::AfterComputed(seconds, _) => {
                    let (seconds, zero) = (known(seconds, &symbols), Expression::integer(0));
                    found.extend(hazards(&seconds));
                    found.push(Expression::binary(Operator::Less, seconds, zero));
                }
                _ => {}
            }
        }
        found
    }

    fn receive(
        &self,
        state: &TableState,
        port: &str,
        name: &str,
        values: &[Argument<Expression>],
    ) -> Vec<Way> {
        let ways = self.rules_at(state).filter_map(|rule| {
            let pattern = rule.1.trigger.pattern().filter(|it| it.names(port, name))?;
            let mut symbols = state.symbols.clone();
            let matches = symbolic_match(
                pattern.arguments.as_deref().unwrap_or_default(),
                values,
                &mut symbols,
            );
            let guard = rule.1.guard.iter().map(|it| known(it, &symbols));
            Some(self.way(
                rule,
                Expression::all([matches].into_iter().chain(guard)),
                symbols,
            ))
        });
        ways.collect()
    }
}

fn known(expression: &Expression, symbols: &Symbols) -> Expression {
    expression.substituted(&|name| symbols.get(name).cloned())
}

/// The value that a send has for `template`, which stands for one.
fn sent(template: &Template, symbols: &mut Symbols) -> Expression {
    let value = match template {
        Template::Bind(inner, name) => {
            let value = sent(inner, symbols);
            symbols.insert(name.clone(), value.clone());
            value
        }
        Template::Record(fields) => Expression::Record(
            fields
                .iter()
                .map(|it| (it.0.clone(), sent(&it.1, symbols)))
                .collect(),
        ),
        Template::Value(value) => Expression::Value(value.clone()),
        Template::Variable(name) => known(&Expression::Variable(name.clone()), symbols),
        Template::Expression(expression) => known(expression, symbols),
        _ => Expression::List(
            template
                .parts()
                .into_iter()
                .map(|it| sent(it, symbols))
                .collect(),
        ),
    };
    value.substituted(&|_| None)
}
