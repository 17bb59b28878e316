//! A quick SUT: one that does not wait for the test case to rest.
//!
//! It sends a message right after the send that enables it, or right behind the message before it.

use msc_semantics::play::{Direction, Enabled, Expectation};
use msc_syntax::{Severity, code};

use super::{Move, Played, Quick, Referee, Turn, Wait, is_obstacle, offered};
use crate::{Action, Finding, Message};

code!(pub QUICK_ANSWER, "quick-answer", Error);

impl<'a> Referee<'a> {
    /// Has the messages noted that could come quickly, if the test case can tell the difference.
    pub fn note_quick_answers(&mut self) {
        if self.pair.tester.takes_quick_answers() {
            self.quick = Quick::Noting(Vec::new());
        }
    }

    /// The labels that were noted.
    pub fn take_quick_answers(&mut self) -> Vec<u32> {
        match std::mem::take(&mut self.quick) {
            Quick::Noting(labels) => labels,
            _ => Vec::new(),
        }
    }

    /// Gives the SUT its chance to follow `last` at once. `before` is what was allowed before that.
    pub(super) fn be_quick(&mut self, before: &Enabled, last: &Expectation) -> Played {
        if let Quick::Never = self.quick {
            return Ok(());
        }
        let run_state = self.run_state.clone();
        let wait = Wait::new(self.pair, &run_state)?;
        for receive in wait.receives() {
            let is_quick = !receive.is_any()
                && self.pair.tester.may_come_quickly(receive.name())
                && wait.least_delay(&receive)?.is_zero()
                && !self.pair.purpose.is_past_horizon(&receive.after_any())
                && match last.direction() {
                    Direction::Send => before.find(receive.label()).is_none(),
                    _ => !self.hides_order(before, last, &receive)?,
                };
            match &mut self.quick {
                Quick::Noting(labels) if is_quick && !labels.contains(&receive.label()) => {
                    labels.push(receive.label());
                }
                Quick::Waiting(is_wanted) if is_quick && is_wanted(&receive) => {
                    self.quick = Quick::Never;
                    return match wait.turn(Move::Deliver(receive.label()))? {
                        Some(Turn::Deliver(it)) => self.deliver_quickly(&receive, &it.message),
                        _ => Ok(()),
                    };
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn deliver_quickly(&mut self, receive: &Expectation, message: &Message) -> Played {
        if let Some(record) = &mut self.record {
            record.note_quick_answer(message);
        }
        if self.take_receive(receive, message)? {
            self.run.deliver_at_once(message)?;
        }
        Ok(())
    }

    /// Whether the purpose goes on differently if `second` overtakes `first`. Each port has a queue
    /// of its own, so in a burst no test case could tell which of the two it was.
    fn hides_order(
        &self,
        before: &Enabled,
        first: &Expectation,
        second: &Expectation,
    ) -> Played<bool> {
        if first.port() == second.port() {
            return Ok(false);
        }
        let is_namesake =
            |it: &Expectation| (it.port(), it.name()) == (second.port(), second.name());
        for overtaking in offered(before, Direction::Receive).filter(is_namesake) {
            let progress = overtaking.after_any();
            let enabled = self.pair.purpose.enabled(&progress)?;
            let swapped = enabled.find(first.label()).map(|it| it.after_any());
            let [swapped, usual] = [swapped, Some(second.after_any())]
                .map(|it| it.map(|progress| progress.without_values_and_times()));
            if swapped != usual {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// `finding` is about a run in which the action of its trace at `quick` came at once.
pub(super) fn quick_answer(finding: Finding, quick: usize) -> Finding {
    let Some([before, answer]) = finding.trace.get(quick.saturating_sub(1)..=quick) else {
        return finding;
    };
    if finding.severity != Severity::Error || is_obstacle(&finding) {
        return finding;
    }
    let (after, help) = match before {
        Action::Send(_) => (
            "after",
            "be ready for the answer before the send that asks for it",
        ),
        _ => (
            "behind",
            "be ready for the next message as soon as the one before it has come",
        ),
    };
    let message = format!(
        "if `{answer}` comes right {after} `{before}`, {}",
        finding.message
    );
    Finding {
        code: QUICK_ANSWER.name,
        message,
        help: help.to_owned(),
        ..finding
    }
}
