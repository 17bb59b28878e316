//! What the table does, and whether the purpose allows it.

use msc_semantics::Verdict;

use super::{ENDLESS, Rest, RunState, Search, Sut, Witness};
use crate::timed::chart::Action;
use crate::timed::clock::Move;
use crate::timed::data::{Accepts, Message, keep_only};
use crate::timed::table::{Rule, Target, Trigger};

impl<'s> Search<'s, '_> {
    pub(super) fn deliver(&mut self, mut at: RunState, message: &Message) -> Option<Witness> {
        let Some(rule) = self.rule_for(at, message) else {
            return (at.sut == Sut::Behaves).then(|| Witness::end("it has no rule".to_owned()));
        };
        if let Trigger::Receive(pattern) = &rule.trigger {
            pattern.bind(message, &mut at.table_variables);
        }
        self.follow(at, rule.target)
    }

    pub(super) fn follow(&mut self, at: RunState, target: Target) -> Option<Witness> {
        let mut sent = Vec::new();
        let witness = match self.run(at, target, &mut sent) {
            Rest::Waits(next) => self.explore(next)?,
            Rest::Ends => return None,
            Rest::Fault(fault) => Witness::end(fault),
        };
        Some((sent.iter().rev()).fold(witness, |rest, it| rest.after(it.written('!'))))
    }

    pub(super) fn run(
        &mut self,
        mut at: RunState,
        mut target: Target,
        sent: &mut Vec<Message>,
    ) -> Rest {
        for _ in 0..ENDLESS {
            at.waited = 0;
            at.state = match target {
                Target::State(state) => state,
                Target::Verdict(verdict) if self.is_right(at, verdict) => return Rest::Ends,
                Target::Verdict(verdict) => return Rest::Fault(format!("it says {verdict}")),
            };
            let first = &self.table.states[at.state][0];
            target = first.target;
            match &first.trigger {
                Trigger::Mark(mark) => at.marks[*mark] = 0,
                Trigger::Send(pattern) => {
                    let values = pattern.parameters.iter().map(|it| match &it.accepts {
                        Accepts::Variable(it) => at.table_variables[*it].expect("it is bound"),
                        constant => constant.ranges()[0].0,
                    });
                    let message = pattern.with(values.collect());
                    pattern.bind(&message, &mut at.table_variables);
                    match self.accept(at, &message) {
                        Some(next) => at = next,
                        None if at.sut != Sut::Behaves => {}
                        None => return Rest::Fault(format!("it sends {}", message.written('!'))),
                    }
                    sent.push(message);
                }
                Trigger::Receive(_) | Trigger::After(..) => match self.expired(at) {
                    Some((next, true)) => target = next,
                    _ => return Rest::Waits(self.without_the_past(at)),
                },
            }
        }
        Rest::Fault("it never rests".to_owned())
    }

    /// Once the SUT has deviated, it takes a send with any values and at any time.
    fn accept(&mut self, at: RunState, message: &Message) -> Option<RunState> {
        self.dialogues().find_map(|dialogue| {
            let (tree, moment) = (self.timelines[dialogue].tree, self.moment(at, dialogue));
            let mut edges = (moment.positions.iter()).flat_map(|it| &tree.nodes[it.node].edges);
            edges.find_map(|&edge| {
                let Action::Send(pattern) = &tree.edges[edge].action else {
                    return None;
                };
                let is_allowed =
                    moment.possible.contains(&edge) && pattern.matches(message, &at.variables);
                let mut next = if is_allowed {
                    self.moved(at, dialogue, Move::Take(edge))
                } else if at.sut != Sut::Behaves && pattern.is_about(message.port, message.name) {
                    self.moved(at, dialogue, Move::TakeAnyway(edge))
                } else {
                    return None;
                };
                pattern.bind(message, &mut next.variables);
                if matches!(at.sut, Sut::LeftOut(it, _) if it == dialogue) {
                    next.sut = Sut::GoesOn(None);
                }
                Some(next)
            })
        })
    }

    fn is_right(&self, at: RunState, verdict: Verdict) -> bool {
        if at.sut != Sut::Behaves {
            return verdict != Verdict::Pass;
        }
        // The worst of the dialogues' verdicts counts.
        let moments = Vec::from_iter(self.dialogues().map(|it| self.moment(at, it)));
        (moments.iter()).all(|it| it.verdicts.iter().any(|it| *it <= verdict))
            && moments.iter().any(|it| it.verdicts.contains(&verdict))
    }

    /// Where the first timer leads that has expired, and whether one did so before this tick.
    pub(super) fn expired(&self, at: RunState) -> Option<(Target, bool)> {
        let expired = self.table.states[at.state].iter().filter_map(|rule| {
            let Trigger::After(seconds, mark) = rule.trigger else {
                return None;
            };
            let age = mark.map_or(at.waited, |it| at.marks[it]);
            Some((
                rule.target,
                age.checked_sub(seconds * self.ticks_per_second)? > 0,
            ))
        });
        expired.reduce(|first, other| (first.0, first.1 || other.1))
    }

    pub(super) fn rule_for(&self, at: RunState, message: &Message) -> Option<&'s Rule> {
        self.table.states[at.state].iter().find(|rule| {
            matches!(&rule.trigger, Trigger::Receive(it) if it.matches(message, &at.table_variables))
        })
    }

    fn without_the_past(&self, mut at: RunState) -> RunState {
        let live = self
            .dialogues()
            .map(|it| self.moment(at, it).live_variables);
        let live = live.fold(0, |all, it| all | it);
        keep_only(&mut at.variables, live);
        keep_only(&mut at.table_variables, self.live[at.state].variables);
        keep_only(&mut at.marks, self.live[at.state].marks);
        at
    }
}
