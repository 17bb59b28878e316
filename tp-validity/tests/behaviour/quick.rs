//! An SUT that does not wait for the test case to rest.

use std::collections::VecDeque;
use std::time::Duration;

use tp_validity::{
    Evidence, Message, Options, Run, Step, Table, Tester, TesterError, replay, validate,
};

use crate::{purpose, summary, table};

/// A table behind a queue, which loses a message of this name unless the table waits for it.
struct Queued(Table, &'static str);

struct QueuedRun<'a> {
    run: Box<dyn Run + 'a>,
    lost: &'static str,
    queue: VecDeque<Message>,
}

impl Tester for Queued {
    fn start(&self) -> Result<Box<dyn Run + '_>, TesterError> {
        Ok(Box::new(QueuedRun {
            run: self.0.start()?,
            lost: self.1,
            queue: VecDeque::new(),
        }))
    }

    fn takes_quick_answers(&self) -> bool {
        true
    }
}

impl Run for QueuedRun<'_> {
    fn step(&mut self) -> Result<Step, TesterError> {
        loop {
            let step = self.run.step()?;
            // Like an `alt`, it looks at the ports in a fixed order.
            let first = (0..self.queue.len()).min_by_key(|&at| &self.queue[at].port);
            let waits = matches!(step, Step::Wait { .. });
            match first.filter(|_| waits).and_then(|at| self.queue.remove(at)) {
                Some(message) => self.run.deliver(&message)?,
                None => return Ok(step),
            }
        }
    }

    fn deliver(&mut self, message: &Message) -> Result<(), TesterError> {
        self.queue.push_back(message.clone());
        Ok(())
    }

    fn deliver_at_once(&mut self, message: &Message) -> Result<(), TesterError> {
        self.queue
            .extend((message.name != self.lost).then(|| message.clone()));
        Ok(())
    }

    fn elapse(&mut self, duration: Duration) -> Result<(), TesterError> {
        self.run.elapse(duration)
    }

    fn finish(self: Box<Self>) -> Evidence {
        self.run.finish()
    }
}

/// `expected` is the status, the runs, and the replay of the first finding.
#[track_caller]
fn check(chart: &str, test_case: &str, lost: &'static str, expected: &str) {
    let (chart, tester) = (purpose(chart), Queued(table(test_case), lost));
    let validation = validate(&chart, &tester, &Options::default());
    let script = validation.findings.first().map_or("", |it| &it.replay);
    let told = format!("{} {} {script}", validation.status, validation.runs);
    assert_eq!(told.trim_end(), expected);
    if let Some(finding) = validation.findings.first() {
        assert_eq!(finding.code, "quick-answer");
        let again = replay(
            &chart,
            &tester,
            &script.parse().unwrap(),
            &Options::default(),
        );
        assert_eq!(summary(&again.unwrap()), summary(&validation));
    }
}

#[test]
fn each_message_comes_once_at_its_earliest_moment() {
    let chart = "p: out a to env; in b from env; in c from env; out d to env; in e from env; condition pass;";
    let table = "s: p!a -> b; b: p?b -> c; c: p?c -> d; d: p!d -> e; e: p?e -> pass";
    check(chart, table, "", "valid 4");
    check(chart, table, "b", "invalid 4 p!a ^p?b p?c");
    check(chart, table, "c", "invalid 4 p!a p?b ^p?c");
    check(chart, table, "e", "invalid 4 p!a p?b p?c p!d ^p?e");
}

#[test]
fn an_answer_may_come_between_two_sends() {
    let chart =
        "p: out a to env; concurrent; out b to env; in c from env; endconcurrent; condition pass;";
    let table = "s: p!a -> t; t: p!b -> w; w: p?c -> pass";
    check(chart, table, "", "valid 2");
    check(chart, table, "c", "invalid 2 p!a ^p?c p!b");
}

#[test]
fn a_message_whose_window_opens_later_is_never_quick() {
    let chart = "p: label a; out a to env; in b from env; time a [1, 1]; condition pass;";
    check(chart, "s: p!a -> w; w: p?b -> pass", "b", "valid 1");
}

#[test]
fn no_burst_hides_an_order_that_decides_the_verdict() {
    let chart =
        "p, q: alt begin; p: in a from env before x; q: label x; in b from env; condition pass;
        alt; q: in b from env before y; p: label y; in a from env; condition fail; alt end;";
    let table = "s: p?a -> t; q?b -> u; t: q?b -> pass; u: p?a -> fail";
    check(chart, table, "", "valid 2");
}

#[test]
fn a_table_cannot_be_replayed_with_a_quick_answer() {
    let chart = purpose("p: out a to env; in b from env; condition pass;");
    let table = table("s: p!a -> w; w: p?b -> pass");
    let error = replay(
        &chart,
        &table,
        &"p!a ^p?b".parse().unwrap(),
        &Options::default(),
    );
    assert!(
        error
            .unwrap_err()
            .to_string()
            .contains("only while it waits")
    );
}
