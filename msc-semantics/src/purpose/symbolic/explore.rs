//! Visits each state that a purpose can come to with some values, and that of a table beside it.

use std::collections::VecDeque;

use msc_value::solve::hazards;
use msc_value::{Argument, Expression, symbolic_match};
use rustc_hash::FxHashSet;

use super::path::{Path, Walk};
use super::table::{Rules, TableState, TableStep, Way};
use crate::branch_graph::Direction;
use crate::purpose::progress::Progress;
use crate::purpose::reading::{Log, Reading};
use crate::purpose::{Enabled, Expectation};

#[derive(Clone)]
pub(super) struct State {
    pub progress: Progress,
    pub table: TableState,
    pub path: Path,
    /// What the visitor has given for the last action.
    pub trail: usize,
    /// Whether it is in a run of a background loop that is followed to its end only. That changes
    /// nothing in the main part, which goes on from the state before the run.
    pub is_aside: bool,
}

/// Where a condition stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Source {
    /// At the event with this number.
    Guard(u32),
    /// In the table's rule with this number.
    Rule(usize),
}

/// Looks at what a search comes upon.
pub(super) trait Visitor {
    /// Whether background loops are followed at the end of the test too, where none starts in a run.
    const LOOKS_PAST_END: bool = false;

    /// Whether the search goes on from `state`, which it may simplify.
    fn wants(&mut self, _walk: &mut Walk, _state: &mut State) -> bool {
        true
    }

    /// `action` is about to occur with `values`. Gives the trail for what follows.
    fn action(
        &mut self,
        _walk: &mut Walk,
        _state: &State,
        _action: &Expectation,
        _values: &[Argument<Expression>],
    ) -> usize {
        0
    }

    /// `before` had the part in front that the events of `log` belong to.
    fn computed(&mut self, _walk: &mut Walk, _before: &Progress, _state: &State, _log: Log) {}

    fn condition(
        &mut self,
        _walk: &mut Walk,
        _path: &Path,
        _source: Source,
        _condition: &Expression,
    ) {
    }

    /// A table cannot go on if `condition` holds.
    fn hazard(&mut self, _walk: &mut Walk, _path: &Path, _condition: &Expression) {}

    /// No branch is left for the values of `state`.
    fn dead_end(&mut self, _walk: &mut Walk, _state: &State, _guard: u32) {}
}

pub(super) struct Explorer<'a, 'w, V> {
    pub walk: &'a mut Walk<'w>,
    pub rules: Option<&'a dyn Rules>,
    pub visitor: &'a mut V,
    pub queue: VecDeque<State>,
}

impl<V: Visitor> Explorer<'_, '_, V> {
    pub fn run(&mut self) {
        let mut seen = FxHashSet::default();
        while let Some(mut state) = self.queue.pop_front() {
            if !self.visitor.wants(self.walk, &mut state) {
                continue;
            }
            if !self
                .walk
                .spend(&state.progress, &state.path, &state.table.symbols)
            {
                continue;
            }
            let progress = match state.is_aside {
                true => (
                    None,
                    Vec::from_iter(state.progress.running().iter().cloned()),
                ),
                false => (Some(state.progress.only_with(|_| true)), Vec::new()),
            };
            if seen.insert((progress, state.table.clone(), state.path.key())) {
                self.visit(&state);
            }
        }
    }

    /// Lets the SUT send `action`, or with no table lets any action occur.
    pub fn occur(&mut self, state: &State, action: &Expectation, is_followed: bool) {
        let Some((message, mut path)) = self.walk.open(&state.path, action) else {
            return;
        };
        let own = path.inputs.iter_mut().rev().take(message.inputs.len());
        own.for_each(|it| it.is_followed |= is_followed);
        let next = self.after(
            State {
                path,
                ..state.clone()
            },
            action,
            &message.values,
        );
        match self
            .rules
            .filter(|_| action.direction() == Direction::Receive)
        {
            Some(rules) => self.choose(
                &next,
                rules.receive(&state.table, action.port(), action.name(), &message.values),
            ),
            None => self.queue.push_back(next),
        }
    }

    fn visit(&mut self, state: &State) {
        let purpose = self.walk.purpose;
        if let Some(decision) = purpose.decision(&state.progress) {
            return self.decide(state, decision);
        }
        let step = self.rules.map(|it| it.step(&state.table));
        let is_silent = matches!(step, Some(TableStep::Choose(_)));
        for hazard in self.rules.iter().flat_map(|it| it.hazards(&state.table)) {
            self.visitor.hazard(self.walk, &state.path, &hazard);
        }
        if state.is_aside && !state.progress.runs_background() && !is_silent {
            return;
        }
        let Ok(enabled) = purpose.enabled(&state.progress) else {
            self.walk.has_given_up = true;
            return;
        };
        let is_over = enabled.verdict().is_some() && !V::LOOKS_PAST_END;
        if !is_silent && !state.progress.runs_background() && !is_over {
            self.start_backgrounds(state);
        }
        let all = enabled.expectations();
        let with = |direction| all.clone().filter(move |it| it.direction() == direction);
        match step {
            // An action that every branch has can come first without hiding any value.
            None => match all.clone().find(Expectation::is_certain) {
                Some(action) => self.occur(state, &action, false),
                None => all.clone().for_each(|it| self.occur(state, &it, false)),
            },
            Some(TableStep::End) => {}
            Some(TableStep::Choose(ways)) => self.choose(state, ways),
            Some(TableStep::Send {
                port,
                name,
                values,
                way,
            }) => {
                let sends = Vec::from_iter(
                    with(Direction::Send).filter(|it| (it.port(), it.name()) == (&*port, &*name)),
                );
                sends
                    .iter()
                    .for_each(|send| self.send(state, send, &values, &way));
                if sends.is_empty() {
                    self.expire(state, &enabled);
                }
            }
            Some(TableStep::Wait(timers)) => {
                with(Direction::Receive).for_each(|it| self.occur(state, &it, false));
                self.expire(state, &enabled);
                // Where the SUT has to send, and may not take its time, no timer expires.
                let may_wait = |it: Expectation| {
                    it.direction() != Direction::Receive || it.timing().place.is_some()
                };
                if all.clone().any(may_wait) {
                    self.queue.extend(timers.into_iter().map(|table| State {
                        table,
                        ..state.clone()
                    }));
                }
            }
        }
    }

    fn start_backgrounds(&mut self, state: &State) {
        let purpose = self.walk.purpose;
        for (progress, log) in purpose.other_parts_with(&state.progress, Reading::Symbolic) {
            let start = State {
                progress,
                is_aside: true,
                ..state.clone()
            };
            self.visitor
                .computed(self.walk, &start.progress, &start, log);
            self.queue.push_back(start);
        }
    }

    fn decide(&mut self, state: &State, decision: super::Decision) {
        self.visitor.condition(
            self.walk,
            &state.path,
            Source::Guard(decision.event),
            &decision.condition,
        );
        let conditions = [decision.condition.clone(), decision.condition.negated()];
        for ((outcome, log), condition) in decision
            .outcomes
            .into_iter()
            .zip(decision.logs)
            .zip(conditions)
        {
            let Some(path) = self.walk.assume(&state.path, &condition) else {
                continue;
            };
            let mut next = State {
                path,
                ..state.clone()
            };
            self.visitor
                .computed(self.walk, &state.progress, &next, log);
            match outcome {
                Some(progress) => {
                    next.progress = progress;
                    self.queue.push_back(next);
                }
                None => self.visitor.dead_end(self.walk, &next, decision.event),
            }
        }
    }

    fn expire(&mut self, state: &State, enabled: &Enabled) {
        let timers = enabled
            .expectations()
            .filter(|it| it.direction() == Direction::Timeout);
        timers.for_each(|it| self.occur(state, &it, false));
    }

    /// Whether the table's `values` match is a condition too: the values for which they do not are wanted.
    fn send(
        &mut self,
        state: &State,
        send: &Expectation,
        values: &[Argument<Expression>],
        way: &Way,
    ) {
        let matches = symbolic_match(
            send.arguments().unwrap_or_default(),
            values,
            &mut send.symbols(0),
        );
        self.visitor
            .condition(self.walk, &state.path, Source::Rule(way.rule), &matches);
        if let Some(path) = self.walk.assume(&state.path, &matches) {
            let next = self.after(
                State {
                    path,
                    table: way.next.clone(),
                    ..state.clone()
                },
                send,
                values,
            );
            self.queue.push_back(next);
        }
    }

    fn after(
        &mut self,
        mut state: State,
        action: &Expectation,
        values: &[Argument<Expression>],
    ) -> State {
        let mut log = Log::new();
        state.trail = self.visitor.action(self.walk, &state, action, values);
        let before =
            std::mem::replace(&mut state.progress, action.after_symbolic(values, &mut log));
        self.visitor.computed(self.walk, &before, &state, log);
        state
    }

    fn choose(&mut self, state: &State, ways: Vec<Way>) {
        let mut others = state.path.clone();
        for Way {
            rule,
            condition,
            next: table,
        } in ways
        {
            self.visitor
                .condition(self.walk, &others, Source::Rule(rule), &condition);
            for hazard in hazards(&condition) {
                self.visitor.hazard(self.walk, &others, &hazard);
            }
            if let Some(path) = self.walk.assume(&others, &condition) {
                self.queue.push_back(State {
                    path,
                    table,
                    ..state.clone()
                });
            }
            match self.walk.assume(&others, &condition.negated()) {
                Some(path) => others = path,
                None => break,
            }
        }
    }
}
