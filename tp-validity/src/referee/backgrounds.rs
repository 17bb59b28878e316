//! Background loops: the SUT starts one at a wait, or the test case does with a send.

use std::time::Duration;

use msc_semantics::play::{Direction, Expectation, Progress};

use super::algorithm1::WAITS_FOREVER;
use super::{Delivery, Kind, Move, Played, Referee, Turn, Wait, event_of, limits, offered};
use crate::{Finding, Message};

impl Wait<'_> {
    /// The purpose with each background loop in front that may start now. None may while another runs,
    /// or once the test is over.
    pub fn background_starts(&self) -> Vec<Progress> {
        let (purpose, progress) = (self.pair.purpose, &self.run_state.progress);
        if purpose.background_count() == 0
            || progress.runs_background()
            || self.enabled.verdict().is_some()
        {
            return Vec::new();
        }
        purpose.other_parts(progress)
    }

    /// Calls `visit` on each receive that may start a background loop.
    pub fn for_each_background(&self, mut visit: impl FnMut(&Expectation) -> Played) -> Played {
        for part in self.background_starts() {
            let enabled = self.pair.purpose.enabled(&part)?;
            offered(&enabled, Direction::Receive).try_for_each(|it| visit(&it))?;
        }
        Ok(())
    }

    /// The moves that start a background loop, each with its event.
    pub(super) fn background_moves(&self) -> Played<Vec<(Move, Option<u32>)>> {
        let mut moves = Vec::new();
        self.for_each_background(|receive| {
            let (label, count) = (
                receive.label(),
                self.background_samples(receive)?.len() as u32,
            );
            let samples = (0..count).map(|sample| (sample, false));
            let late = (count > 0 && !self.middle()?.is_zero()).then_some((0, true));
            let ways = samples
                .chain(late)
                .map(|(sample, is_late)| Move::Background {
                    label,
                    sample,
                    is_late,
                });
            moves.extend(ways.map(|it| (it, Some(event_of(receive)))));
            Ok(())
        })?;
        Ok(moves)
    }

    pub(super) fn background_turn(
        &self,
        label: u32,
        sample: usize,
        is_late: bool,
    ) -> Played<Option<Turn>> {
        let mut message = None;
        self.for_each_background(|receive| {
            if receive.label() == label && message.is_none() {
                message = self.background_samples(receive)?.into_iter().nth(sample);
            }
            Ok(())
        })?;
        let delay = if is_late {
            self.middle()?
        } else {
            Duration::ZERO
        };
        let kind = Kind::Background;
        Ok(message.map(|message| {
            Turn::Deliver(Delivery {
                label,
                message,
                delay,
                kind,
            })
        }))
    }

    /// Half of the time that this wait may take. A handler that restarts a timer then shows, and the
    /// message that is awaited still has time to come.
    pub fn middle(&self) -> Played<Duration> {
        let end = self.start_and_end()?.pop().unwrap_or_default();
        Ok(Duration::from_micros(
            (end.as_micros() / 2).try_into().unwrap_or(u64::MAX),
        ))
    }

    /// Its samples, and the values at the boundaries of the guards in the loop.
    pub fn background_samples(&self, receive: &Expectation) -> Played<Vec<Message>> {
        let mut messages = self.pair.sampler().samples(receive)?;
        messages.extend(self.solved(receive, None)?.into_iter().map(|it| it.0));
        messages.retain(|it| !receive.gives_way(&it.name, &it.arguments));
        Ok(messages)
    }
}

impl Referee<'_> {
    pub(super) fn start_background(&mut self, delivery: &Delivery) -> Played {
        for part in self.pair.purpose.other_parts(&self.run_state.progress) {
            let enabled = self.pair.purpose.enabled(&part)?;
            if let Some(receive) = enabled
                .find(delivery.label)
                .filter(Expectation::starts_background)
            {
                return self.deliver(&enabled, &receive, delivery);
            }
        }
        Ok(())
    }

    /// Notes that `action` occurs. A test case that only ever sends in the background would keep a run
    /// from ending.
    pub(super) fn count_rounds(&mut self, action: &Expectation) -> Played {
        let rounds = &mut self.run_state.rounds;
        if !action.is_background() {
            *rounds = 0;
        } else if action.direction() == Direction::Send && action.starts_background() {
            *rounds += 1;
        }
        if *rounds <= limits::ROUNDS {
            return Ok(());
        }
        let enabled = self.pair.purpose.enabled(&self.run_state.progress)?;
        if !enabled.sut_may_be_idle()? || offered(&enabled, Direction::Timeout).next().is_some() {
            return Err(limits::rounds().into());
        }
        let finding = Finding::new(
            WAITS_FOREVER,
            "the test case only ever sends in the background",
        );
        Err(finding
            .instead_of(&enabled)
            .doing(format!(
                "has sent `{action}` {} times, and nothing else",
                limits::ROUNDS
            ))
            .helped("let it go on as the main part of the chart does")
            .into())
    }
}
