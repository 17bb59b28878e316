//! The one step of a run that no branch allows.

use msc_semantics::Verdict;

use super::{RunState, Runs, Search, Sut, Witness};
use crate::timed::chart::Action;
use crate::timed::clock::Move;
use crate::timed::data::{Message, Pattern};
use crate::timed::table::{Rule, Target, Trigger};
use crate::timed::values::Values;

impl Search<'_, '_> {
    /// Sends one message that no branch allows now.
    pub(super) fn deviate(&mut self, at: RunState) -> Option<Witness> {
        let is_sparing = self.domain.values == Values::LiveProbes;
        if self.expired(at).is_some() || is_sparing && at.has_varied {
            return None;
        }
        self.dialogues().find_map(|dialogue| {
            let (tree, moment) = (self.timelines[dialogue].tree, self.moment(at, dialogue));
            let nodes = Vec::from_iter(moment.positions.iter().map(|it| it.node));
            let is_probed = |port: char| {
                let mut next = nodes.iter().flat_map(|&it| tree.edges_of(it));
                !is_sparing
                    || next.any(|it| it.port == port && !matches!(it.action, Action::Send(_)))
            };
            let mut messages = Vec::new();
            for &port in tree.ports.iter().filter(|&&it| is_probed(it)) {
                let (name, values) = ("UNKNOWN", Vec::new());
                messages.push(Message { port, name, values });
            }
            let mut tried = Vec::new();
            for (index, edge) in tree.edges.iter().enumerate() {
                let Some(pattern) = edge.receives().filter(|it| self.may_survive(at, it)) else {
                    continue;
                };
                let (domain, others) = (&self.domain, &at.table_variables);
                if moment.possible.contains(&index) {
                    messages.extend(domain.wrong(pattern, &at.variables, others));
                } else if !tried.contains(&pattern)
                    && (is_probed(edge.port)
                        || tree.path(edge.source).any(|it| nodes.contains(&it)))
                {
                    tried.push(pattern);
                    messages.extend(domain.misplaced(pattern, &at.variables, others));
                }
            }
            messages.retain(|message| {
                let mut allowed =
                    (moment.possible.iter()).flat_map(|&it| tree.edges[it].receives());
                self.rule_for(at, message).is_some_and(may_pass)
                    && !allowed.any(|it| it.matches(message, &at.variables))
            });
            messages.iter().find_map(|message| {
                let is_wide = self.runs == Runs::All;
                let dialogues = self.dialogues().filter(|&it| it == dialogue || is_wide);
                let mut ways =
                    Vec::from_iter(dialogues.flat_map(|it| self.ways_on(at, it, message)))
                        .into_iter();
                let witness = ways.find_map(|next| self.deliver(next, message))?;
                Some(witness.after(format!("~{}", message.written('?'))))
            })
        })
    }

    /// To the SUT, a deviating message is one too many, or stands for one of the chart's: one that
    /// is next, the first of a branch that is ruled out, or a later one.
    fn ways_on(&mut self, mut at: RunState, dialogue: usize, message: &Message) -> Vec<RunState> {
        at.sut = Sut::GoesOn(None);
        let (tree, moment) = (self.timelines[dialogue].tree, self.moment(at, dialogue));
        let nodes: Vec<_> = moment.positions.iter().map(|it| it.node).collect();
        let mut ways = vec![at];
        for (index, edge) in tree.edges.iter().enumerate() {
            let Some(pattern) = edge.receives() else {
                continue;
            };
            let is_next = nodes.contains(&edge.source);
            let matches = pattern.matches(message, &at.variables);
            let is_ruled_out =
                || (nodes.iter()).any(|&it| tree.ruled_out(it).any(|it| it == index));
            let mut bound = at;
            if pattern.is_about(message.port, message.name) {
                pattern.bind(message, &mut bound.variables);
            } else if is_next {
                let due = (self.domain).right(pattern, &at.variables, &at.table_variables);
                let is_wide = self.runs == Runs::All;
                for other in due.iter().skip(1).filter(|_| is_wide) {
                    pattern.bind(other, &mut bound.variables);
                    ways.push(self.moved(bound, dialogue, Move::TakeAnyway(index)));
                }
                pattern.bind(&due[0], &mut bound.variables);
            }
            // A variable of the pattern may be forgotten by now.
            let may_stand_for =
                self.runs == Runs::All && pattern.is_about(message.port, message.name);
            if is_next || may_stand_for || matches && is_ruled_out() {
                ways.push(self.moved(bound, dialogue, Move::TakeAnyway(index)));
            }
            if !is_next && matches && tree.path(edge.source).any(|it| nodes.contains(&it)) {
                bound.sut = Sut::GoesOn(Some((message.port, message.name)));
                ways.push(bound);
            }
        }
        ways
    }

    /// Lets a tick pass in which something is due: in that dialogue, or in all of them.
    pub(super) fn fall_silent(&mut self, mut at: RunState) -> Option<Witness> {
        let due = Vec::from_iter(self.dialogues().filter(|&it| !self.moment(at, it).can_wait));
        let ways = due.first().map(|_| Sut::Silent).into_iter();
        let mut ways = ways.chain(due.into_iter().map(Sut::Withholds));
        let witness = ways.find_map(|sut| {
            at.sut = sut;
            self.explore(at)
        })?;
        Some(witness.after("~silence".to_owned()))
    }

    /// Sends what it has held back, too late, or leaves it out when the table's timer expires.
    pub(super) fn catch_up(&mut self, mut at: RunState, dialogue: usize) -> Option<Witness> {
        at.sut = Sut::GoesOn(None);
        let (tree, moment) = (self.timelines[dialogue].tree, self.moment(at, dialogue));
        let node = moment.positions.first()?.node;
        tree.nodes[node].edges.iter().find_map(|&index| {
            let pattern = tree.edges[index].receives()?;
            let mut next = self.moved(at, dialogue, Move::TakeAnyway(index));
            let messages = (self.domain).misplaced(pattern, &at.variables, &at.table_variables);
            if let Some((target, _)) = self.expired(at) {
                next.sut = Sut::LeftOut(dialogue, node);
                pattern.bind(&messages[0], &mut next.variables);
                let witness = self.follow(next, target)?;
                return Some(witness.after(format!("~without:{}", messages[0].written('?'))));
            }
            messages.iter().find_map(|message| {
                let mut allowed =
                    (moment.possible.iter()).flat_map(|&it| tree.edges[it].receives());
                if allowed.any(|it| it.matches(message, &at.variables)) {
                    return None;
                }
                pattern.bind(message, &mut next.variables);
                let witness = self.deliver(next, message)?;
                Some(witness.after(format!("~late:{}", message.written('?'))))
            })
        })
    }

    /// Saves listing the values of a message that ends the run with no `pass`, whatever they are.
    fn may_survive(&self, at: RunState, pattern: &Pattern) -> bool {
        let Message { port, name, .. } = pattern.with(Vec::new());
        self.table.states[at.state].iter().any(|rule| {
            may_pass(rule)
                && matches!(&rule.trigger, Trigger::Receive(it) if it.is_about(port, name))
        })
    }
}

fn may_pass(rule: &Rule) -> bool {
    !matches!(rule.target, Target::Verdict(it) if it != Verdict::Pass)
}
