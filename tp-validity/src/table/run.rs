//! Runs a table.

use std::sync::Arc;
use std::time::Duration;

use msc_semantics::value::{
    Argument, Bindings, EvaluationError, Expression, Template, match_arguments,
};
use msc_syntax::Span;

use super::liveness::Kind;
use super::{Pattern, Rule, State, Table, Target, Trigger};
use crate::table_state::TableState;
use crate::{Evidence, Message, Run, Step, Tester, TesterError};

/// How many rules with no send and no wait a table with assignments may follow in a row.
const SILENT_RULES: usize = 1_000_000;

pub(crate) struct TableRun<'a> {
    table: &'a Table,
    pub table_state: TableState,
    /// The rule or state of the last step.
    pub span: Span,
    /// Why the last message could not be taken.
    refusal: Option<Step>,
}

impl Tester for Table {
    fn start(&self) -> Result<Box<dyn Run + '_>, TesterError> {
        Ok(Box::new(TableRun::new(self)))
    }
}

impl<'a> TableRun<'a> {
    pub fn new(table: &'a Table) -> Self {
        let marks = table.liveness.initial_marks.iter();
        let table_state = TableState {
            at: Target::State(0),
            waited: Duration::ZERO,
            marks: marks.map(|it| (Arc::clone(it), Duration::ZERO)).collect(),
            bindings: Bindings::new(),
        };
        Self::resume(table, table_state)
    }

    pub fn resume(table: &'a Table, table_state: TableState) -> Self {
        Self {
            table,
            table_state,
            span: Span::default(),
            refusal: None,
        }
    }

    fn state(&self) -> Option<&'a State> {
        Some(&self.table.states[self.table_state.state()?])
    }

    fn follow(&mut self, rule: &Rule) {
        self.span = rule.span;
        self.table_state.at = rule.target;
        self.table_state.waited = Duration::ZERO;
        let TableState {
            marks, bindings, ..
        } = &mut self.table_state;
        if let Target::State(state) = rule.target {
            let liveness = &self.table.liveness;
            marks.retain(|(mark, _)| liveness.is_needed(state, Kind::Mark, mark));
            bindings.retain(|name, _| liveness.is_needed(state, Kind::Variable, name));
        }
    }

    fn send(&mut self, rule: &Rule, pattern: &Pattern) -> Step {
        let mut arguments = Vec::new();
        for Argument { name, value } in pattern.arguments.iter().flatten() {
            let bindings = &mut self.table_state.bindings;
            let Some(sent) = value.samples(bindings, None).and_then(|mut it| it.pop()) else {
                self.span = rule.span;
                let error = value
                    .expressions()
                    .iter()
                    .find_map(|it| it.evaluate(bindings).err());
                return error.map_or_else(
                    || Step::Undefined(format!("sends `{value}` before it is bound")),
                    stuck,
                );
            };
            value.matches(&sent, bindings);
            let (name, value) = (name.clone(), sent);
            arguments.push(Argument { name, value });
        }
        self.follow(rule);
        Step::Send(Message {
            port: pattern.port.clone().unwrap_or_default(),
            name: pattern.name.clone().unwrap_or_default(),
            arguments,
        })
    }

    fn set_mark(&mut self, mark: &Arc<str>) {
        let marks = &mut self.table_state.marks;
        match marks.binary_search_by(|(name, _)| name.cmp(mark)) {
            Ok(at) => marks[at].1 = Duration::ZERO,
            Err(at) => marks.insert(at, (Arc::clone(mark), Duration::ZERO)),
        }
    }

    /// The timer of `state` that expires first, and the time until it does.
    fn next_timer(&self, state: &'a State) -> Option<(&'a Rule, Duration)> {
        let timers = state.rules.iter().filter_map(|rule| {
            let duration = match &rule.trigger {
                Trigger::After(duration) | Trigger::AfterMark(duration, _) => *duration,
                Trigger::AfterComputed(seconds, _) => {
                    seconds.duration(&self.table_state.bindings).ok()?
                }
                _ => return None,
            };
            let marks = &self.table_state.marks;
            let age = match rule.trigger.mark_read() {
                Some(mark) => marks[marks.binary_search_by(|(name, _)| name.cmp(mark)).ok()?].1,
                None => self.table_state.waited,
            };
            Some((rule, duration.saturating_sub(age)))
        });
        timers.min_by_key(|&(_, left)| left)
    }

    fn assign(&mut self, rule: &Rule, assignments: &[(String, Expression)]) -> Result<(), Step> {
        self.span = rule.span;
        for (variable, value) in assignments {
            let value = value.evaluate(&self.table_state.bindings).map_err(stuck)?;
            self.table_state.bindings.insert(variable.clone(), value);
        }
        self.follow(rule);
        Ok(())
    }

    /// Follows the first guard of `state` that is true.
    fn choose(&mut self, state: &State) -> Result<(), Step> {
        for rule in &state.rules {
            self.span = rule.span;
            if let Trigger::When(condition) = &rule.trigger
                && !condition.holds(&self.table_state.bindings).map_err(stuck)?
            {
                continue;
            }
            self.follow(rule);
            return Ok(());
        }
        self.span = state.span;
        Err(Step::Undefined(format!(
            "has no true guard in the state `{}`",
            state.name
        )))
    }

    /// Follows a timer of `state` that is up already. The error is the wait.
    fn wait(&mut self, state: &'a State) -> Result<(), Step> {
        for rule in state.rules.iter().filter(|_| self.table.computes) {
            if let Trigger::AfterComputed(seconds, _) = &rule.trigger {
                self.span = rule.span;
                seconds
                    .duration(&self.table_state.bindings)
                    .map_err(stuck)?;
            }
        }
        match self.next_timer(state) {
            Some((rule, Duration::ZERO)) if rule.trigger.mark_read().is_some() => {
                self.follow(rule);
                Ok(())
            }
            timer => {
                self.span = state.span;
                let timeout = timer.map(|(_, left)| left);
                Err(Step::Wait { timeout })
            }
        }
    }
}

fn stuck(error: EvaluationError) -> Step {
    Step::Undefined(format!("cannot go on, since {error}"))
}

impl Run for TableRun<'_> {
    fn step(&mut self) -> Result<Step, TesterError> {
        if let Some(refusal) = self.refusal.take() {
            return Ok(refusal);
        }
        // A second visit of a state can differ from the first only if a mark or a variable was set in
        // between.
        let visits = self.table_state.marks.len() + 2;
        for _ in
            0..=self.table.states.len() * visits + SILENT_RULES * usize::from(self.table.computes)
        {
            let state = match self.table_state.at {
                Target::State(number) => &self.table.states[number],
                Target::Verdict(verdict) => return Ok(Step::Verdict(verdict)),
            };
            let Some(first) = state.rules.first() else {
                self.span = state.span;
                let name = &state.name;
                return Ok(Step::Undefined(format!(
                    "has no rule in the state `{name}`"
                )));
            };
            let followed = match &first.trigger {
                Trigger::Send(pattern) => Err(self.send(first, pattern)),
                Trigger::Mark(mark) => {
                    self.set_mark(mark);
                    self.follow(first);
                    Ok(())
                }
                Trigger::Assign(assignments) => self.assign(first, assignments),
                Trigger::When(_) | Trigger::Otherwise => self.choose(state),
                _ => self.wait(state),
            };
            if let Err(step) = followed {
                return Ok(step);
            }
        }
        let circles = "goes round in circles, and neither sends nor waits";
        Ok(Step::Undefined(circles.to_owned()))
    }

    fn deliver(&mut self, message: &Message) -> Result<(), TesterError> {
        let Some(state) = self.state() else {
            return Ok(());
        };
        let mut nearest = None;
        for rule in &state.rules {
            if let Trigger::Receive(pattern) = &rule.trigger
                && pattern.names(&message.port, &message.name)
            {
                let templates = pattern.arguments.as_deref();
                if nearest.is_some() && templates.is_some_and(|it| plainly_differs(it, message)) {
                    continue;
                }
                // What a receive has bound counts only if its guard holds.
                let before = rule
                    .guard
                    .as_ref()
                    .map(|_| self.table_state.bindings.clone());
                let bindings = &mut self.table_state.bindings;
                let matches = |it| match_arguments(it, &message.arguments, bindings);
                match templates.map_or(Ok(()), matches) {
                    Ok(()) => {
                        match rule
                            .guard
                            .as_ref()
                            .map_or(Ok(true), |it| it.holds(bindings))
                        {
                            Ok(true) => self.follow(rule),
                            Ok(false) => {
                                *bindings = before.unwrap_or_default();
                                continue;
                            }
                            Err(error) => {
                                (self.span, self.refusal) = (rule.span, Some(stuck(error)))
                            }
                        }
                        return Ok(());
                    }
                    Err(mismatch) => nearest = nearest.or(Some((rule.span, mismatch))),
                }
            }
        }
        let (message, name) = (message.written('?'), &state.name);
        let mut refusal = format!("has no rule for `{message}` in the state `{name}`");
        self.span = state.span;
        if let Some((span, mismatch)) = nearest {
            self.span = span;
            refusal += &format!(" ({mismatch})");
        }
        self.refusal = Some(Step::Undefined(refusal));
        Ok(())
    }

    fn elapse(&mut self, duration: Duration) -> Result<(), TesterError> {
        let timer = self.state().and_then(|state| self.next_timer(state));
        for (_, age) in &mut self.table_state.marks {
            *age = age.saturating_add(duration).min(self.table.longest_timer);
        }
        match timer {
            Some((rule, left)) if left <= duration => self.follow(rule),
            Some(_) => self.table_state.waited += duration,
            None => {}
        }
        Ok(())
    }

    fn table_state(&self) -> Option<&TableState> {
        Some(&self.table_state)
    }

    fn finish(self: Box<Self>) -> Evidence {
        Evidence {
            place: self.table.source.as_ref().map(|it| it.place(self.span)),
            ..Evidence::default()
        }
    }
}

/// A quick look that spares a state with many rules the wording of each mismatch.
fn plainly_differs(templates: &[Argument<Template>], message: &Message) -> bool {
    templates
        .iter()
        .zip(&message.arguments)
        .any(|(wanted, came)| {
            let Template::Value(value) = &wanted.value else {
                return false;
            };
            (wanted.name.is_none() || wanted.name == came.name) && !value.stands_for(&came.value)
        })
}
