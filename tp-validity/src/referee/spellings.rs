//! A test case with types sends whole values, of which a chart writes what matters, in one of several ways.

use msc_semantics::play::{Direction, Expectation, Progress};
use msc_semantics::value::{Mismatch, OtherFields, Template, Value, may_fit_with};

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

    /// What is left once the SUT has sent `message` for `receive`. A variable gets the whole record that the
    /// test case has got, or it could send back anything in the fields that the chart leaves out.
    pub(super) fn after_receive(
        self,
        receive: &Expectation,
        message: &Message,
    ) -> Result<Progress, Mismatch> {
        let as_written = receive.after(&message.arguments)?;
        let mut templates = receive.template().arguments.into_iter().flatten();
        let tester = self
            .tester
            .filter(|_| templates.any(|it| binds_record(&it.value)));
        let whole = tester.and_then(|it| it.completed(message));
        let progress = whole.and_then(|it| receive.after_with(&it, OtherFields::Free).ok());
        Ok(progress.unwrap_or(as_written))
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

/// Whether it gives a variable a record, of which the chart may write only a part.
fn binds_record(template: &Template) -> bool {
    fn has_fields(template: &Template) -> bool {
        matches!(
            template,
            Template::Record(_)
                | Template::List(_)
                | Template::Value(Value::Record(_) | Value::List(_))
        ) || template.parts().into_iter().any(has_fields)
    }
    match template {
        Template::Bind(inner, _) => has_fields(inner),
        _ => template.parts().into_iter().any(binds_record),
    }
}
