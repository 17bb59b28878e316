//! A test case with types sends whole values, of which a chart writes what matters, in one of several ways.

use msc_semantics::play::{Direction, Expectation, Progress};
use msc_semantics::value::{Mismatch, OtherFields, may_fit_with};

use super::{Played, Referee, Sampler, offered};
use crate::{Message, Step};

impl Sampler<'_> {
    /// What is left once the test case has sent `message` for `send`.
    pub(super) fn after_send(
        self,
        send: &Expectation,
        message: &Message,
    ) -> Result<Progress, Mismatch> {
        send.after_with(&message.arguments, self.other_fields())
    }

    fn other_fields(self) -> OtherFields {
        self.tester
            .map_or(OtherFields::Omitted, |it| it.other_fields())
    }
}

impl Referee<'_> {
    /// The next step of the test case. A send is spelt in the way that comes closest to the purpose.
    pub(super) fn next_step(&mut self) -> Played<Step> {
        let step = self.run.step()?;
        let Step::Send(usual) = step else {
            return Ok(step);
        };
        let others = self.run.other_spellings();
        if others.is_empty() {
            return Ok(Step::Send(usual));
        }
        let (purpose, sampler) = (self.pair.purpose, self.pair.sampler());
        let enabled = purpose.enabled(&self.run_state.progress)?;
        let distance = |message: &Message| {
            let now =
                offered(&enabled, Direction::Send).filter(|it| sampler.belongs_to(it, message));
            // The send may also be one that a timeout or a background loop allows.
            let anywhere = || {
                let sends = purpose
                    .messages()
                    .filter(|it| it.direction == Direction::Send);
                sends.filter(|it| it.port == message.port && it.name == message.name)
            };
            let fits =
                |arguments| may_fit_with(arguments, &message.arguments, sampler.other_fields());
            if now
                .clone()
                .any(|it| sampler.after_send(&it, message).is_ok())
            {
                0
            } else if anywhere().any(|it| fits(it.arguments)) {
                1
            } else if now.clone().next().is_some() {
                2
            } else {
                3 + usize::from(anywhere().next().is_none())
            }
        };
        let own = distance(&usual);
        let nearest = (own > 0)
            .then(|| others.into_iter().min_by_key(distance))
            .flatten();
        let nearer = nearest.filter(|it| distance(it) < own);
        Ok(Step::Send(nearer.unwrap_or(usual)))
    }
}
