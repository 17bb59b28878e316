//! What the SUT may do while the table waits.

use std::rc::Rc;

use super::{ENDLESS, Event, MARKS, Rest, RunState, Runs, Search, Sut, Witness};
use crate::timed::clock::{Moment, Move};
use crate::timed::data::{Message, has};
use crate::timed::table::{Target, Trigger};
use crate::timed::values::Values;

impl Search<'_, '_> {
    pub(super) fn explore(&mut self, at: RunState) -> Option<Witness> {
        if let Some(known) = self.seen.get(&at) {
            return known.clone();
        }
        self.seen.insert(at, Some(self.no_end.clone()));
        let mut witness = self.send_what_is_allowed(at);
        if self.probes && witness.is_none() {
            witness = match at.sut {
                Sut::Behaves => self.deviate(at).or_else(|| self.fall_silent(at)),
                Sut::Withholds(dialogue) => self.catch_up(at, dialogue),
                Sut::Silent | Sut::LeftOut(..) | Sut::GoesOn(_) => None,
            };
        }
        if witness.is_none() && self.dialogues().all(|it| self.can_wait(at, it)) {
            witness = self.wait(at);
        }
        self.seen.insert(at, witness.clone());
        witness
    }

    fn send_what_is_allowed(&mut self, at: RunState) -> Option<Witness> {
        self.dialogues().find_map(|dialogue| {
            if at.sut == Sut::Silent || at.sut == Sut::Withholds(dialogue) {
                return None;
            }
            let moment = self.moment(at, dialogue);
            self.receives(&moment, at).iter().find_map(|&edge| {
                let (event, pattern) = ((dialogue, edge), self.pattern((dialogue, edge)));
                if at.sut == Sut::GoesOn(pattern.port.zip(pattern.name)) {
                    let mut next = self.moved(at, dialogue, Move::Take(edge));
                    next.sut = Sut::GoesOn(None);
                    return self.explore(next);
                }
                if !self.is_offered(at, event) {
                    return None;
                }
                let messages = (self.domain).right(pattern, &at.variables, &at.table_variables);
                let before = at.before[dialogue].map(|it| self.timelines[dialogue].moment(it));
                let has_varied = at.has_varied || before.is_some_and(|it| it.sure.contains(&edge));
                let count = if has_varied { 1 } else { messages.len() };
                messages[..count]
                    .iter()
                    .enumerate()
                    .find_map(|(index, message)| {
                        let mut next = at;
                        next.has_varied =
                            has_varied || index > 0 && self.domain.values != Values::Every;
                        if matches!(at.sut, Sut::LeftOut(it, _) if it == dialogue) {
                            next.sut = Sut::GoesOn(None);
                        }
                        self.send_in_either_order(next, event, message, 0)
                    })
            })
        })
    }

    fn is_offered(&mut self, at: RunState, event @ (dialogue, edge): Event) -> bool {
        let (tree, moment) = (self.timelines[dialogue].tree, self.moment(at, dialogue));
        match at.sut {
            // With a message that could have come instead, the run is one that the purpose allows.
            Sut::LeftOut(it, node) if it == dialogue => {
                let mut instead = tree.edges_of(node).filter_map(|it| it.receives());
                return instead.all(|it| it.name != self.pattern(event).name);
            }
            Sut::Behaves if at.has_lingered[dialogue] && tree.edges[edge].bounds.is_empty() => {
                return false;
            }
            _ => {}
        }
        // A message at its deadline comes before the table's timer, and so before what that lets in.
        let is_due = |it: Rc<Moment>| !it.can_wait && !it.is_unbounded;
        let is_other_due =
            moment.can_wait && self.dialogues().any(|it| is_due(self.moment(at, it)));
        if self.runs == Runs::Promised
            && at.sut == Sut::Behaves
            && is_other_due
            && self.expired(at).is_some()
        {
            return false;
        }
        // The table has won the tie at the end of this message's window.
        let had_choice = moment.can_wait || self.runs == Runs::All && moment.is_unbounded;
        let later = self.moved(at, dialogue, Move::Tick);
        !at.has_woken || !had_choice || self.awaits(later, event)
    }

    fn awaits(&self, at: RunState, (dialogue, edge): Event) -> bool {
        self.receives(&self.moment(at, dialogue), at)
            .contains(&edge)
    }

    fn receives<'m>(&self, moment: &'m Moment, at: RunState) -> &'m [usize] {
        match (self.runs, at.sut) {
            (Runs::Promised, _) => &moment.sure,
            (Runs::All, Sut::Behaves) => &moment.still_awaited,
            (Runs::All, _) => &moment.possible_receives,
        }
    }

    /// If a timer of the table expires in the same tick, it is a fault only if it is one both ways.
    fn send_in_either_order(
        &mut self,
        at: RunState,
        event @ (dialogue, edge): Event,
        message: &Message,
        timers: usize,
    ) -> Option<Witness> {
        let mut next = self.moved(at, dialogue, Move::Take(edge));
        self.pattern(event).bind(message, &mut next.variables);
        let witness = self.deliver(next, message)?;
        if let Some((target, _)) = self.expired(at).filter(|_| timers < ENDLESS) {
            match self.run(at, target, &mut Vec::new()) {
                Rest::Fault(_) => {}
                Rest::Waits(later) if self.awaits(later, event) => {
                    let other = self.send_in_either_order(later, event, message, timers + 1)?;
                    // Probes are made once the table is known to be valid in one of the two orders.
                    if self.probes && !witness.deviates() {
                        return Some(other);
                    }
                }
                Rest::Waits(_) | Rest::Ends => return None,
            }
        }
        Some(witness.after(message.written('?')))
    }

    fn can_wait(&self, at: RunState, dialogue: usize) -> bool {
        let moment = self.moment(at, dialogue);
        moment.can_wait
            || self.runs == Runs::All && moment.is_unbounded && self.may_linger(at)
            || self.runs == Runs::All && moment.tolerates_delay && self.still_waits(at)
            || match at.sut {
                Sut::Behaves => false,
                Sut::Withholds(withheld) if withheld == dialogue => true,
                Sut::Silent => true,
                Sut::Withholds(_) | Sut::LeftOut(..) | Sut::GoesOn(_) => moment.sure.is_empty(),
            }
    }

    /// Whether a message that nothing bounds may be held back. Any guard for it is right, so the
    /// table may give up only once nothing else can take time. A wait of no length is no guard.
    fn may_linger(&self, at: RunState) -> bool {
        let mut moments = self.dialogues().map(|it| self.moment(at, it));
        let is_no_guard = at.has_woken && at.waited == 0;
        self.still_waits(at)
            || self.expired(at).is_some() && (is_no_guard || moments.any(|it| it.surely_takes_time))
    }

    /// Whether the table lets the next tick pass without giving up, and the chart has a use for it.
    fn still_waits(&self, at: RunState) -> bool {
        let mut moments = self.dialogues().map(|it| self.moment(at, it));
        match self.expired(at) {
            Some((target, _)) => matches!(target, Target::State(_)),
            None => self.probes || moments.any(|it| it.may_take_time),
        }
    }

    /// Sends nothing: a timer of the table expires, or else a tick passes.
    fn wait(&mut self, mut at: RunState) -> Option<Witness> {
        if let Some((target, _)) = self.expired(at) {
            at.has_woken = true;
            return self.follow(at, target);
        }
        let moments = Vec::from_iter(self.dialogues().map(|it| self.moment(at, it)));
        let mut is_too_late =
            moments.iter().all(|it| it.has_ended) && moments.iter().any(|it| it.ends_in_timeout);
        for dialogue in self.dialogues() {
            let next = self.moved(at, dialogue, Move::Tick);
            if self.moment(next, dialogue).positions.is_empty() {
                is_too_late = true;
                at = self.moved(at, dialogue, Move::TickAnyway);
            } else {
                at = next;
            }
        }
        if is_too_late && at.sut == Sut::Behaves {
            return Some(Witness::end("it waits for too long".to_owned()));
        }
        at.has_woken = false;
        let mut rules = self.table.states[at.state].iter();
        at.waited += u16::from(rules.any(|it| matches!(it.trigger, Trigger::After(_, None))));
        for mark in (0..MARKS).filter(|&it| has(self.live[at.state].marks, it)) {
            at.marks[mark] = self.last_ticks[mark].min(at.marks[mark] + 1);
        }
        let witness = self.explore(at)?;
        Some(witness.after(format!("+{}", 1.0 / f64::from(self.ticks_per_second))))
    }
}
