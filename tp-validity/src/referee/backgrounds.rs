//! Background loops: the SUT starts one at a wait, or the test case does with a send.

use std::time::Duration;

use msc_semantics::play::{Direction, Expectation, Progress, Timing};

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
        let mut moves = self.first_background_moves(self.late_background_start()?)?;
        moves.retain(|it| !matches!(it.0, Move::Background { delay: 0, .. }));
        self.for_each_background(|receive| {
            let (label, count) = (
                receive.label(),
                self.background_samples(receive)?.len() as u32,
            );
            let starts = (0..count).map(|sample| Move::Background {
                label,
                sample,
                delay: 0,
            });
            moves.extend(starts.map(|it| (it, Some(event_of(receive)))));
            Ok(())
        })?;
        Ok(moves)
    }

    /// The moves that start each background loop after `delay`, with its first sample.
    pub fn first_background_moves(&self, delay: Duration) -> Played<Vec<(Move, Option<u32>)>> {
        let (mut moves, delay) = (Vec::new(), delay.as_micros().try_into().unwrap_or(u64::MAX));
        self.for_each_background(|receive| {
            let (label, sample) = (receive.label(), 0);
            if !self.background_samples(receive)?.is_empty() {
                moves.push((
                    Move::Background {
                        label,
                        sample,
                        delay,
                    },
                    Some(event_of(receive)),
                ));
            }
            Ok(())
        })?;
        Ok(moves)
    }

    pub(super) fn background_turn(
        &self,
        label: u32,
        sample: usize,
        delay: Duration,
    ) -> Played<Option<Turn>> {
        let mut message = None;
        self.for_each_background(|receive| {
            if receive.label() == label && message.is_none() {
                message = self.background_samples(receive)?.into_iter().nth(sample);
            }
            Ok(())
        })?;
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

    /// Nine tenths of the time that this wait may take. A handler that restarts a timer then shows, and
    /// the message that is awaited still has time to come.
    pub fn late_background_start(&self) -> Played<Duration> {
        if self.pair.purpose.background_count() == 0 {
            return Ok(Duration::ZERO);
        }
        let least = self.start_and_end()?.pop().unwrap_or_default();
        // The test case may use more of the time than it has to.
        let taken = self
            .run_state
            .timeout
            .unwrap_or_default()
            .min(self.longest_wait()?);
        let micros = least.max(taken).saturating_add(Timing::TICK).as_micros() / 10 * 9;
        Ok(Duration::from_micros(micros.try_into().unwrap_or(u64::MAX)))
    }

    /// The moments just before and just after a timer of the test case, each if a background loop may
    /// start then.
    pub fn background_starts_around(&self, timer: Duration) -> Played<[Option<Duration>; 2]> {
        let longest = self.longest_wait()?;
        let moments = [
            timer.checked_sub(Timing::TICK),
            timer.checked_add(Timing::TICK),
        ];
        Ok(moments.map(|it| it.filter(|it| !it.is_zero() && *it < longest)))
    }

    /// The time that the purpose lets pass here with no message of the main part.
    pub fn longest_wait(&self) -> Played<Duration> {
        let sends =
            offered(&self.enabled, Direction::Send).filter(|it| it.timing().place.is_some());
        let ends = sends.map(|it| it.timing().closes_in.unwrap_or(it.timing().opens_in));
        let end = ends
            .chain(self.first_expiry)
            .min()
            .filter(|_| self.allows_silence());
        let end = end.map(|it| it.min(self.silence_left.unwrap_or(it)));
        Ok(end.max(self.start_and_end()?.pop()).unwrap_or_default())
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
