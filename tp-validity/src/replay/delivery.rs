//! Finds the message that a word of a replay names.

use msc_semantics::play::symbolic::Planned;
use msc_semantics::play::{Direction, Expectation, Progress, Timing};
use msc_semantics::value::{Argument, Template, Value, may_fit};

use super::Player;
use super::script::{Wanted, Word};
use crate::Message;
use crate::referee::{Delivery, Kind, Move, Played, Sampler, Turn, Wait};

impl Player<'_> {
    /// None if `wanted` does not fit.
    pub(super) fn delivery(&self, wait: &Wait, wanted: &Wanted) -> Played<Option<Delivery>> {
        for receive in wait.receives() {
            let (earliest, latest) = wait.window(&receive)?;
            let delay = if self.delay.is_zero() {
                earliest
            } else {
                self.delay
            };
            if !(earliest.saturating_sub(Timing::TICK)..=latest).contains(&delay) {
                continue;
            }
            let label = receive.label();
            if let Some(message) = wanted.given_for(self.pair.sampler(), &receive) {
                return Ok(Some(Delivery {
                    label,
                    message,
                    delay,
                    kind: Kind::Plain,
                }));
            }
            if wanted.stands_for(&receive)
                && let Some(first) = self.leading_on(wait, &receive)?
            {
                return Ok(Some(Delivery { delay, ..first }));
            }
        }
        self.background(wait, wanted)
    }

    fn background(&self, wait: &Wait, wanted: &Wanted) -> Played<Option<Delivery>> {
        let mut found = None;
        let end = wait.longest_wait()?;
        wait.for_each_background(|receive| {
            let mut message = wanted.given_for(self.pair.sampler(), receive);
            if message.is_none() && wanted.stands_for(receive) {
                message = wait.background_samples(receive)?.into_iter().next();
            }
            let (label, delay, kind) = (receive.label(), self.delay, Kind::Background);
            found = found.take().or(message.map(|message| Delivery {
                label,
                message,
                delay,
                kind,
            }));
            Ok(())
        })?;
        Ok(found.filter(|it| it.delay <= end))
    }

    /// The first values for `receive` with which the purpose has the words that follow.
    fn leading_on(&self, wait: &Wait, receive: &Expectation) -> Played<Option<Delivery>> {
        let Some(Turn::Deliver(first)) = wait.turn(Move::Deliver(receive.label()))? else {
            return Ok(None);
        };
        let leads_on = |message: &Message, plan: &[Planned]| {
            receive
                .after(&message.arguments)
                .is_ok_and(|next| self.has_words(next, plan))
        };
        if !receive.is_decisive() || leads_on(&first.message, wait.plan()) {
            return Ok(Some(first));
        }
        let samples = self
            .pair
            .sampler()
            .samples(receive)?
            .into_iter()
            .map(|it| (it, Vec::new()));
        let mut others = wait.solved(receive, None)?.into_iter().chain(samples);
        Ok(Some(
            match others.find(|(message, plan)| leads_on(message, plan)) {
                Some((message, plan)) => Delivery {
                    message,
                    kind: Kind::Solved(plan),
                    ..first
                },
                None => first,
            },
        ))
    }

    /// Whether the words behind the next one are a trace from `progress`, as far as they are actions.
    fn has_words(&self, mut progress: Progress, plan: &[Planned]) -> bool {
        for (_, word) in &self.words[self.next + 1..] {
            let (Word::Send(wanted) | Word::Receive(wanted)) = word else {
                return true;
            };
            let Ok(enabled) = self.pair.purpose.enabled(&progress) else {
                return false;
            };
            let is_timeout =
                |it: &Expectation| it.direction() == Direction::Timeout && wanted.name == "timeout";
            let is_send = matches!(word, Word::Send(_));
            let mut own = enabled
                .expectations()
                .filter(|it| (it.direction() == Direction::Send) == is_send);
            let Some(action) = own.find(|it| {
                is_timeout(it)
                    || wanted.stands_for(it)
                    || wanted.given_for(self.pair.sampler(), it).is_some()
            }) else {
                return false;
            };
            let is_planned = plan.iter().any(|it| it.label == action.label());
            let planned = || {
                self.pair
                    .sampler()
                    .planned(&action, plan)
                    .ok()
                    .flatten()
                    .filter(|_| is_planned)
            };
            let message = wanted
                .given_for(self.pair.sampler(), &action)
                .or_else(planned);
            let next = message.map_or_else(
                || action.after_any(),
                |it| action.after_regardless(&it.arguments),
            );
            drop(own);
            progress = next;
        }
        let enabled = self.pair.purpose.enabled(&progress);
        let due = enabled.ok().and_then(|it| it.verdict().map(|it| it.0));
        due.zip(self.verdict)
            .is_none_or(|(due, written)| due == written)
    }
}

impl Wanted {
    /// The message that this spells out, if `action` takes it.
    fn given_for(&self, sampler: Sampler, action: &Expectation) -> Option<Message> {
        if sampler.is_class(&self.port, &self.name) {
            return None;
        }
        let is_other = action.is_any() && self.port == action.port() && self.name != "*"
            || self.is_member_of(sampler, action);
        let bare = || {
            (is_other && self.arguments.is_none()).then(|| Message::bare(&self.port, &self.name))
        };
        let message = self
            .message()
            .or_else(bare)
            .filter(|_| is_other || self.names(action))?;
        let fits = sampler.belongs_to(action, &message) && action.after(&message.arguments).is_ok();
        fits.then_some(message)
    }

    /// Whether this names `action` as a whole, and leaves its values open.
    fn stands_for(&self, action: &Expectation) -> bool {
        self.names(action) && (self.arguments.is_none() || self.is_written_as(action))
    }

    pub(super) fn names(&self, expectation: &Expectation) -> bool {
        expectation.port() == self.port && expectation.name() == self.name
    }

    /// None if it has no brackets, or templates in them.
    pub(super) fn message(&self) -> Option<Message> {
        let arguments = self.arguments.as_ref()?;
        let values = arguments.iter().map(|it| it.value.to_value());
        let list = Value::List(values.collect::<Option<_>>()?);
        Some(Message::new(&self.port, &self.name, arguments, list))
    }

    /// Whether this names `receive`. Its variables may have had other values in an earlier run.
    pub(super) fn may_be(&self, sampler: Sampler, receive: &Expectation) -> bool {
        let fits = |it: Message| may_fit(receive.arguments(), &it.arguments);
        let is_member = self.is_member_of(sampler, receive) && {
            let bare = || Message::bare(&self.port, &self.name);
            sampler.belongs_to(receive, &self.message().unwrap_or_else(bare))
        };
        (self.names(receive) || is_member) && self.message().is_none_or(fits)
    }

    fn is_member_of(&self, sampler: Sampler, class: &Expectation) -> bool {
        self.port == class.port() && sampler.is_member(&self.port, &self.name, class.name())
    }

    pub(super) fn is_written_as(&self, receive: &Expectation) -> bool {
        let shown = |arguments: Option<&[Argument<Template>]>| -> Vec<String> {
            let arguments = arguments.into_iter().flatten();
            arguments
                .map(|it| it.value.without_binds().to_string())
                .collect()
        };
        // Without the names of the variables, an expression is read only as text.
        let as_in_traces = receive
            .arguments()
            .into_iter()
            .flatten()
            .map(ToString::to_string);
        shown(self.arguments.as_deref()) == shown(receive.arguments())
            || self.text == Vec::from_iter(as_in_traces).join(", ")
    }
}
