//! Limits in real time.

use std::time::{Duration, Instant};

/// How long a process may take to end by itself, and again after SIGTERM.
pub(crate) const GRACE: Duration = Duration::from_millis(300);

/// The moment at which a run has taken too long.
#[derive(Clone, Copy)]
pub(crate) struct Deadline(Option<Instant>);

impl Deadline {
    pub const NEVER: Self = Self(None);

    pub fn now() -> Self {
        Self(Some(Instant::now()))
    }

    pub fn after(duration: Duration) -> Self {
        Self(Instant::now().checked_add(duration))
    }

    /// This deadline, or the moment `duration` from now if that is earlier.
    pub fn within(self, duration: Duration) -> Self {
        Self(self.0.into_iter().chain(Self::after(duration).0).min())
    }

    /// This deadline, put off by `duration`.
    pub fn later_by(self, duration: Duration) -> Self {
        Self(self.0.and_then(|end| end.checked_add(duration)))
    }

    pub fn has_passed(self) -> bool {
        self.left() == Some(Duration::ZERO)
    }

    pub fn left(self) -> Option<Duration> {
        self.0
            .map(|end| end.saturating_duration_since(Instant::now()))
    }
}
