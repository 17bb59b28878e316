//! The condition that Algorithm 1 lacks for Theorem 2: a test case that waits must not hold back a
//! send that would let another receive come first.

use msc_semantics::play::{Direction, Expectation};
use msc_syntax::code;

use super::actions::is_due;
use super::messages::{at, listed};
use super::{Played, Wait, offered};
use crate::Finding;

code!(pub(crate) UNREACHED_ORDER, "unreached-order", Warning);

impl Wait<'_> {
    /// Sends rule out no branch and do not disable each other, so one order of them shows all.
    pub(super) fn unreached_order(&self) -> Played<Option<Finding>> {
        let is_open = |send: &Expectation| is_due(&send.timing());
        let Some(first) = offered(&self.enabled, Direction::Send).find(is_open) else {
            return Ok(None);
        };
        let mut progress = first.after_any();
        loop {
            let enabled = self.pair.purpose.enabled(&progress)?;
            let is_new = |receive: &Expectation| self.enabled.find(receive.label()).is_none();
            if let Some(receive) = offered(&enabled, Direction::Receive).find(is_new) {
                return Ok(Some(finding(self, &first, &receive)));
            }
            let next = offered(&enabled, Direction::Send).find(is_open);
            match next.map(|send| send.after_any()) {
                Some(next) => progress = next,
                None => return Ok(None),
            }
        }
    }
}

fn finding(wait: &Wait, send: &Expectation, receive: &Expectation) -> Finding {
    let awaited = listed(wait.receives());
    let message =
        format!("the test case holds back `{send}`, so `{receive}` never comes before {awaited}");
    let places = [
        at(send.place(), "this could be sent now"),
        at(receive.place(), "then this could come first"),
    ];
    Finding::new(UNREACHED_ORDER, message)
        .wanting(format!("allows `{send}` now, and then `{receive}`"), places)
        .doing("waits first")
        .helped("send before waiting; or, if the order is meant, say so in the chart with `before`")
}
