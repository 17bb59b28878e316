//! Test cases that keep no clock: they take any time that passes for the expiry of their timer.
//!
//! Such a test case is recognised because it acts before the timer that it named has expired. It is
//! then validated again, and told of time only when a whole timeout has passed.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::table_state::TableState;
use crate::{DeviationKind, Evidence, Message, Run, Step, Tester, TesterError};

/// What `judge` says of `tester`; or, if that proves to keep no clock, of it with whole timeouts.
pub(crate) fn allowing_for<T>(tester: &dyn Tester, judge: impl Fn(&dyn Tester) -> T) -> T {
    let mut watched = Watched {
        tester,
        withholds_time: false,
        acts_too_soon: AtomicBool::new(false),
    };
    let outcome = judge(&watched);
    if !*watched.acts_too_soon.get_mut() {
        return outcome;
    }
    watched.withholds_time = true;
    judge(&watched)
}

struct Watched<'a> {
    tester: &'a dyn Tester,
    /// Whether the test case hears nothing of time that is less than its timeout.
    withholds_time: bool,
    acts_too_soon: AtomicBool,
}

struct WatchedRun<'a> {
    watched: &'a Watched<'a>,
    run: Box<dyn Run + 'a>,
    /// That of the test case's last wait.
    timeout: Option<Duration>,
    /// The time that has passed in that wait, unless the wait is over.
    waited: Option<Duration>,
}

impl Tester for Watched<'_> {
    crate::forward_knowledge_of_messages!(tester);

    fn start(&self) -> Result<Box<dyn Run + '_>, TesterError> {
        Ok(Box::new(WatchedRun {
            watched: self,
            run: self.tester.start()?,
            timeout: None,
            waited: None,
        }))
    }

    fn rescheduled(&self) -> Option<Box<dyn Tester + '_>> {
        self.tester.rescheduled()
    }

    fn may_come_quickly(&self, message: &str) -> bool {
        self.tester.may_come_quickly(message)
    }
}

impl Run for WatchedRun<'_> {
    fn step(&mut self) -> Result<Step, TesterError> {
        if let Some(waited) = self.waited.filter(|_| self.watched.withholds_time) {
            let timeout = self.timeout.map(|it| it - waited);
            return Ok(Step::Wait { timeout });
        }
        let was_waiting = self.waited.take().is_some();
        let step = self.run.step()?;
        match step {
            Step::Wait { timeout } => self.timeout = timeout,
            _ if was_waiting => self.watched.acts_too_soon.store(true, Ordering::Relaxed),
            _ => {}
        }
        Ok(step)
    }

    fn deliver(&mut self, message: &Message) -> Result<(), TesterError> {
        self.waited = None;
        self.run.deliver(message)
    }

    fn deliver_at_once(&mut self, message: &Message) -> Result<(), TesterError> {
        self.run.deliver_at_once(message)
    }

    fn has_added_send(&self) -> bool {
        self.run.has_added_send()
    }

    fn other_spellings(&self) -> Vec<Message> {
        self.run.other_spellings()
    }

    fn must_tolerate(&self, kind: DeviationKind, message: Option<&Message>) -> bool {
        self.run.must_tolerate(kind, message)
    }

    fn elapse(&mut self, duration: Duration) -> Result<(), TesterError> {
        let waited = self.waited.unwrap_or_default().saturating_add(duration);
        let is_over = self.timeout.is_some_and(|timeout| timeout <= waited);
        self.waited = (!is_over).then_some(waited);
        if is_over || !self.watched.withholds_time {
            self.run.elapse(waited)?;
        }
        Ok(())
    }

    fn table_state(&self) -> Option<&TableState> {
        self.run.table_state()
    }

    fn finish(self: Box<Self>) -> Evidence {
        self.run.finish()
    }
}
