//! A quick SUT: one that does not wait for the test case to rest.
//!
//! It sends a message right after the send that enables it, or right behind the message before it.

use msc_semantics::play::{Direction, Expectation, Outlook};

use super::{Game, Played, Wait, offered};
use crate::Message;

/// What a game does where a message could come quickly.
#[derive(Default)]
pub(crate) enum Quick<'a> {
    /// Nothing.
    #[default]
    Never,
    /// It notes the message's label.
    Noting(Vec<u32>),
    /// It delivers the first message for which this holds.
    Waiting(Box<dyn Fn(&Expectation) -> bool + 'a>),
}

impl<'a> Game<'a> {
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
    pub(super) fn be_quick(&mut self, before: &Outlook, last: &Expectation) -> Played {
        if let Quick::Never = self.quick {
            return Ok(());
        }
        let situation = self.situation.clone();
        let wait = Wait::new(self.pair, &situation)?;
        for receive in wait.receives() {
            let is_quick = wait.least_delay(&receive)?.is_zero()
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
                    let message = self.pair.sampler().message(&receive, 0)?;
                    return message.map_or(Ok(()), |it| self.deliver_quickly(&receive, &it));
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
        before: &Outlook,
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
            let outlook = self.pair.purpose.outlook(&progress)?;
            let swapped = outlook.find(first.label()).map(|it| it.after_any());
            let [swapped, usual] = [swapped, Some(second.after_any())]
                .map(|it| it.map(|progress| progress.without_values_and_times()));
            if swapped != usual {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
