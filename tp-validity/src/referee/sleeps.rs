//! A test case that wakes and waits again: when it does so, and whether it ever stops.

use std::time::Duration;

use msc_semantics::play::Timing;
use msc_semantics::value::show_duration;

use super::{Played, limits};
use crate::table_state::TableState;

/// A live test case hangs if it has woken this often with no deadline ahead,
const WAKES_OF_A_HANG: usize = 10_000;
/// and either more than this has passed, or no time at all.
const TIME_OF_A_HANG: Duration = Duration::from_secs(3600);
/// Of a live test case's timers in one wait, up to this many count one by one. More are polling.
const FEW_TIMERS: usize = 16;

/// Counts the sleeps of a test case during which nothing else happens.
#[derive(Default)]
pub(super) struct Sleeps {
    all: usize,
    /// Those since the last one that brought a deadline closer, and their time.
    endless: usize,
    slept: Duration,
    /// Those since time last passed.
    timeless: usize,
    /// A state that a table was in, to see it come again.
    checkpoint: Option<TableState>,
}

/// How a test case is seen never to stop waiting. It follows "the test case".
pub(crate) struct Hang(pub String);

impl Sleeps {
    /// Counts a sleep of this length that ends by a deadline, or brings it closer.
    pub fn towards_end(
        &mut self,
        sleep: Duration,
        table: Option<&TableState>,
    ) -> Played<Option<Hang>> {
        if sleep.is_zero() {
            return self.with_no_end(sleep, table);
        }
        *self = Self {
            all: self.all + 1,
            ..Self::default()
        };
        self.check().map(|()| None)
    }

    /// Counts any other sleep.
    pub fn with_no_end(
        &mut self,
        sleep: Duration,
        table: Option<&TableState>,
    ) -> Played<Option<Hang>> {
        if let Some(table_state) = table {
            if self.checkpoint.as_ref() == Some(table_state) {
                return Ok(Some(Hang(
                    "keeps waiting, however often its timer expires".to_owned(),
                )));
            }
            // Brent's method: moving the checkpoint ever more rarely finds a cycle of any length.
            if (self.endless + 1).is_power_of_two() {
                self.checkpoint = Some(table_state.clone());
            }
        } else if self.timeless >= WAKES_OF_A_HANG
            || (self.endless >= WAKES_OF_A_HANG && self.slept > TIME_OF_A_HANG)
        {
            let (wakes, time) = (self.endless, show_duration(self.slept));
            return Ok(Some(Hang(format!(
                "has woken {wakes} times in {time}, and still waits"
            ))));
        }
        self.all += 1;
        self.endless += 1;
        self.slept = self.slept.saturating_add(sleep);
        self.timeless = if sleep.is_zero() {
            self.timeless + 1
        } else {
            0
        };
        self.check().map(|()| None)
    }

    fn check(&self) -> Played {
        match self.all > limits::WAKES {
            true => Err(limits::wakes().into()),
            false => Ok(()),
        }
    }
}

/// The timers that a test case has slept through since the SUT's last turn began, up to its first send.
#[derive(Default)]
pub(crate) struct Wakes {
    /// The time since that turn began.
    pub(super) now: Duration,
    /// When the test case first sent something in it.
    pub(super) first_send: Option<Duration>,
    list: Vec<Wake>,
}

pub(crate) struct Wake {
    /// The time since the turn began.
    pub at: Duration,
    /// Where a table waits from then on.
    pub table_state: Option<TableState>,
}

impl Wakes {
    /// The test case has woken, and waits again. A table counts only in a state that is new.
    pub(super) fn note(&mut self, table_state: Option<&TableState>) {
        let is_known = |wake: &Wake| {
            let mut both = wake.table_state.iter().zip(table_state);
            both.any(|(then, now)| then.state() == now.state())
        };
        if self.first_send.is_none() && (table_state.is_none() || !self.list.iter().any(is_known)) {
            self.list.push(Wake {
                // At the very start of a turn, the SUT would be first.
                at: self.now.max(Timing::TICK),
                table_state: table_state.cloned(),
            });
        }
    }

    /// Forgets a timer at which the turn has ended, since the next wait starts there.
    pub(super) fn end_turn(&mut self) {
        self.list.retain(|wake| wake.at < self.now);
    }

    /// When the test case first sent something in this turn.
    pub fn first_send(&self) -> Option<Duration> {
        self.first_send
    }

    /// The timers after which the test case may behave differently, and whether some are left out.
    /// Of a live test case that polls, those are the ones at which its rhythm changes, and others
    /// that are spread evenly.
    pub fn distinct(self) -> (Vec<Wake>, bool) {
        let list = self.list;
        if list.len() <= FEW_TIMERS || list[0].table_state.is_some() {
            return (list, false);
        }
        let spread =
            |count: usize| (0..FEW_TIMERS).map(move |it| it * (count - 1) / (FEW_TIMERS - 1));
        let changes = (1..list.len() - 1).filter(|&index| {
            let [before, at, after] = [index - 1, index, index + 1].map(|it| list[it].at);
            at - before != after - at
        });
        let mut kept: Vec<_> = changes.collect();
        if kept.len() > FEW_TIMERS {
            kept = spread(kept.len()).map(|it| kept[it]).collect();
        }
        kept.extend(spread(list.len()));
        let kept = list
            .into_iter()
            .enumerate()
            .filter(|it| kept.contains(&it.0));
        (kept.map(|it| it.1).collect(), true)
    }
}
