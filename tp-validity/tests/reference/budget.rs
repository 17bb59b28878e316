//! How a search that cannot be finished spends its runs.

use std::time::Duration;

use msc_semantics::Verdict;
use tp_validity::{Evidence, Message, Options, Run, Status, Step, Tester, TesterError, validate};

use crate::engine::{purpose, with};

const COUNT: usize = 12;

/// Takes the messages in any order, but fails the SUT if the two that it names come in this order.
#[derive(Clone)]
struct Picky {
    refused: [String; 2],
    received: Vec<String>,
}

#[test]
fn each_order_fault_among_twelve_receives_is_found_within_200_runs() {
    let receives: String = (0..COUNT).map(|n| format!("in m{n} from env;")).collect();
    let purpose = purpose(&format!(
        "msc any_order; p: instance port; concurrent; {receives} endconcurrent;
         condition pass; endinstance; endmsc;"
    ));
    let options = with(|it: &mut Options| it.max_runs = Some(200));
    for first in 0..COUNT {
        for second in 0..COUNT {
            let refused = [first, second].map(|n| format!("m{n}"));
            let tester = Picky {
                refused,
                received: Vec::new(),
            };
            let validation = validate(&purpose, &tester, &options);
            // No message comes before itself, so that test case has no fault.
            let status = if first == second {
                Status::Undecided
            } else {
                Status::Invalid
            };
            assert_eq!(validation.status, status, "m{first} before m{second}");
            assert!(validation.runs <= 200);
        }
    }
}

impl Tester for Picky {
    fn start(&self) -> Result<Box<dyn Run + '_>, TesterError> {
        Ok(Box::new(self.clone()))
    }
}

impl Run for Picky {
    fn step(&mut self) -> Result<Step, TesterError> {
        if self.received.len() < COUNT {
            return Ok(Step::Wait { timeout: None });
        }
        let named = self
            .received
            .iter()
            .filter(|name| self.refused.contains(name));
        let is_refused = named.eq(&self.refused);
        Ok(Step::Verdict(if is_refused {
            Verdict::Fail
        } else {
            Verdict::Pass
        }))
    }

    fn deliver(&mut self, message: &Message) -> Result<(), TesterError> {
        self.received.push(message.name.clone());
        Ok(())
    }

    fn elapse(&mut self, _: Duration) -> Result<(), TesterError> {
        Ok(())
    }

    fn finish(self: Box<Self>) -> Evidence {
        Evidence::default()
    }
}
