//! One whole run, from the start of the test case to its finding.

use super::end::broken;
use super::quick::quick_answer;
use super::{End, Pair, Played, Record, Referee};
use crate::Finding;

impl Pair<'_> {
    /// Makes one recorded run. `play` has to [begin](Referee::begin) it.
    pub fn run(
        self,
        record: &mut Record,
        play: impl FnOnce(&mut Referee) -> Played,
    ) -> Option<Finding> {
        let mut run = match self.tester.start() {
            Ok(run) => run,
            Err(error) => return Some(broken(&error)),
        };
        let mut referee = Referee::new(self, &mut *run, self.start());
        referee.record = Some(record);
        let played = play(&mut referee);
        drop(referee);
        let evidence = run.finish();
        let Err(End::Fault(finding)) = played else {
            return None;
        };
        let finding = record.complete(*finding, evidence);
        match record.quick_answer.filter(|_| record.deviation.is_none()) {
            Some(at) => Some(quick_answer(finding, at)),
            None => Some(finding),
        }
    }
}
