//! What the purposes of one file may cost together.

use msc_syntax::{Diagnostic, Place};

use crate::library::Library;
use crate::limits;

/// An error after which unfolding cannot go on.
pub(super) type Refusal = Box<Diagnostic>;

/// What an event weighs, in the units of [`limits::WEIGHT`].
pub(super) const EVENT_WEIGHT: u64 = 16;
/// What an operand weighs besides its content.
pub(super) const OPERAND_WEIGHT: u64 = 32;
/// What a verdict or the start of a run weighs.
pub(super) const MARK_WEIGHT: u64 = 2;
/// What an order between two occurrences weighs.
pub(super) const ORDER_WEIGHT: u64 = 4;
/// What a time constraint between two occurrences weighs.
pub(super) const TIME_WEIGHT: u64 = 48;

/// What a written event or chart weighs: its syntax tree and its model are in memory too.
const WRITTEN_WEIGHT: u64 = 45;

#[derive(Clone, Debug)]
pub(crate) struct Budget {
    /// What has been used so far.
    work: u64,
    size: Size,
    /// The limits are divided by this.
    share: u64,
}

/// How large something is once it is unfolded.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Size {
    pub events: u64,
    /// In the units of [`limits::WEIGHT`].
    pub weight: u64,
}

impl Size {
    pub fn weighing(weight: u64) -> Self {
        Self { events: 0, weight }
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            events: self.events.saturating_add(other.events),
            weight: self.weight.saturating_add(other.weight),
        }
    }

    pub fn times(self, count: u64) -> Self {
        Self {
            events: self.events.saturating_mul(count),
            weight: self.weight.saturating_mul(count),
        }
    }
}

impl Budget {
    pub(crate) fn for_purposes(library: &Library) -> Self {
        let entries = library.entries.iter();
        let written: u64 = entries.map(|it| 4 + it.model.events.len() as u64).sum();
        Self {
            size: Size::weighing(WRITTEN_WEIGHT * written),
            ..Self::divided_by(1)
        }
    }

    /// A smaller budget, for unfolding that only serves an extra check.
    pub(crate) fn divided_by(share: u64) -> Self {
        let (work, size) = (0, Size::default());
        Self { work, size, share }
    }

    /// Counts work. The next [`Budget::check`] refuses if it was too much.
    pub(super) fn charge(&mut self, units: usize) {
        self.work += units as u64;
    }

    /// Counts what has been unfolded.
    pub(super) fn occupy(&mut self, size: Size) {
        self.size = self.size.plus(size);
    }

    /// Refuses what is at `place` if there is no room for `size` more, or no work left.
    pub(super) fn check(&self, size: Size, place: impl FnOnce() -> Place) -> Result<(), Refusal> {
        // What expanding has made stays in memory, so the work weighs too.
        let total = self.size.plus(size).plus(Size::weighing(self.work));
        let is_too_large =
            total.weight > limits::WEIGHT / self.share || self.work > limits::WORK / self.share;
        let message = match self.share {
            _ if total.events > limits::EVENTS => "this unfolds to more than 10 million events",
            _ if !is_too_large => return Ok(()),
            1 => {
                "unfolded with its frames and orders, this takes the room of over 10 million events"
            }
            _ => "this is too large to be unfolded a second time",
        };
        let error = limits::exceeded(message, place())
            .with_note("the limit holds for all purposes of a file together")
            .with_help("lower the bounds of the loops, or split the purpose");
        Err(Box::new(error))
    }
}
