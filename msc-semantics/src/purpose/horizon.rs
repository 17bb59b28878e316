//! The loop bound as a horizon: where a run ends, and not what a test case has to keep to.
//!
//! A run is played on the purpose with one more run of each loop that the bound cuts. The purpose as
//! it was cut follows it, and the run has crossed the horizon when that can follow no further.

use std::sync::Arc;

use super::{Horizon, Progress, Purpose};

impl Purpose {
    /// The purpose to play a test case against. If the loop bound has cut this one, that also has
    /// the first steps past the bound, for which [`Self::is_past_horizon`] holds.
    pub fn with_horizon(&self) -> &Purpose {
        match self.horizon.as_deref() {
            Some(Horizon::Longer(longer)) => longer,
            _ => self,
        }
    }

    /// Whether the trace that has left `progress` runs a loop more often than the loop bound says.
    pub fn is_past_horizon(&self, progress: &Progress) -> bool {
        self.cut().is_some() && progress.within_bound.is_none()
    }

    pub(crate) fn set_horizon(&mut self, mut longer: Purpose) {
        longer.horizon = Some(Arc::new(Horizon::Cut(self.clone())));
        self.horizon = Some(Arc::new(Horizon::Longer(longer)));
    }

    pub(super) fn cut(&self) -> Option<&Purpose> {
        match self.horizon.as_deref()? {
            Horizon::Cut(cut) => Some(cut),
            Horizon::Longer(_) => None,
        }
    }

    /// What is left of the cut purpose after `label`. Both have the same labels, since those belong
    /// to the events as they are written.
    pub(super) fn within_bound_after(
        &self,
        progress: &Progress,
        label: u32,
    ) -> Option<Box<Progress>> {
        let enabled = self.cut()?.enabled(progress.within_bound.as_ref()?).ok()?;
        Some(Box::new(enabled.find(label)?.after_any()))
    }
}
