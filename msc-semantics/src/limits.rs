//! The sizes past which a file is refused, so that no input exhausts memory or time.

use msc_syntax::codes::LIMIT_EXCEEDED;
use msc_syntax::{Diagnostic, Place, code};

code!(pub TOO_COMPLEX, "too-complex", Error);

/// The unfolded events of all purposes of one file.
pub(crate) const EVENTS: u64 = 10_000_000;
/// Their unfolded size, in which frames, operands and orders count too. A unit is some 8 bytes.
pub(crate) const WEIGHT: u64 = 205_000_000;
/// The units of work that expanding them may cost. A unit is some ten bytes or nanoseconds.
pub(crate) const WORK: u64 = 60_000_000;
/// The outlines of one file get one in this many units of weight and of work.
pub(crate) const OUTLINE_SHARE: u64 = 50;
/// The same for purposes that are unfolded past their loop bound.
pub(crate) const HORIZON_SHARE: u64 = 8;
/// The pairs of an instance and a frame, reference or condition over it, in one file.
pub(crate) const SHARINGS: u64 = 20_000_000;
/// How deep frames and references may nest, through all the charts of a purpose.
pub(crate) const NESTING: usize = msc_syntax::MAX_NESTING;
/// The bytes that one branch may take as a pomset, together with the text of its file.
pub(crate) const POMSET_BYTES: usize = 1 << 30;
/// How many purposes of one file may each use up a work budget.
pub(crate) const COMPLEX_PURPOSES: usize = 3;

/// The refusal of a chart that is past a limit.
pub(crate) fn exceeded(message: impl Into<String>, place: Place) -> Diagnostic {
    LIMIT_EXCEEDED.error(message, place)
}

/// The most runs of a loop that only its guard or a computed bound ends.
pub(crate) const GUARDED_RUNS: usize = 10_000;
