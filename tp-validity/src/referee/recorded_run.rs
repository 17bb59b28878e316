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
        match played {
            Err(End::Fault(finding)) => {
                let finding = record.complete(*finding, evidence);
                Some(
                    match record.quick_answer.filter(|_| record.deviation.is_none()) {
                        Some(at) => quick_answer(finding, at),
                        None => finding,
                    },
                )
            }
            Ok(()) | Err(End::Finished | End::StillWaits) => None,
        }
    }
}
