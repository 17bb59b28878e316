//! Test cases that no table can stand for.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use msc_semantics::Verdict;
use tp_validity::{
    Evidence, Message, Options, Run, Step, Table, Tester, TesterError, replay, validate,
    validate_table,
};

use crate::{options, purpose, summary, table};

const CHOICE: &str = "p: out a to env; q: out b to env;
    p: alt begin; in x from env; alt; in y from env; alt end; condition pass;";

/// Its runs are those of each table in turn.
struct Moody(Vec<Table>, AtomicUsize);

impl Tester for Moody {
    fn start(&self) -> Result<Box<dyn Run + '_>, TesterError> {
        self.0[self.1.fetch_add(1, Ordering::Relaxed) % self.0.len()].start()
    }
}

/// The first table, and under another schedule the second.
struct Parallel(Table, Table);

impl Tester for Parallel {
    fn start(&self) -> Result<Box<dyn Run + '_>, TesterError> {
        self.0.start()
    }

    fn rescheduled(&self) -> Option<Box<dyn Tester + '_>> {
        Some(Box::new(self.1.clone()))
    }
}

/// A table that takes any time that passes for the expiry of its timer.
struct Clockless<T>(T);

impl Tester for Clockless<Table> {
    fn start(&self) -> Result<Box<dyn Run + '_>, TesterError> {
        Ok(Box::new(Clockless(self.0.start()?)))
    }
}

impl Run for Clockless<Box<dyn Run + '_>> {
    fn step(&mut self) -> Result<Step, TesterError> {
        self.0.step()
    }

    fn deliver(&mut self, message: &Message) -> Result<(), TesterError> {
        self.0.deliver(message)
    }

    fn elapse(&mut self, _: Duration) -> Result<(), TesterError> {
        self.0.elapse(Duration::MAX)
    }

    fn finish(self: Box<Self>) -> Evidence {
        self.0.finish()
    }
}

struct Broken;

impl Tester for Broken {
    fn start(&self) -> Result<Box<dyn Run + '_>, TesterError> {
        Ok(Box::new(Self))
    }
}

impl Run for Broken {
    fn step(&mut self) -> Result<Step, TesterError> {
        Ok(Step::Wait { timeout: None })
    }

    fn deliver(&mut self, _: &Message) -> Result<(), TesterError> {
        Err(TesterError::Broken("it is stuck".to_owned()))
    }

    fn elapse(&mut self, _: Duration) -> Result<(), TesterError> {
        Ok(())
    }

    fn finish(self: Box<Self>) -> Evidence {
        Evidence::default()
    }
}

fn moody(starts: [&str; 2]) -> String {
    let tables = starts.map(|start| table(&format!("{start}; w: p?x -> pass; p?y -> pass")));
    let tester = Moody(tables.into(), AtomicUsize::new(0));
    summary(&validate(&purpose(CHOICE), &tester, &Options::default()))
}

#[test]
fn two_answers_to_one_trace_are_a_fault_even_if_both_are_allowed() {
    let first = "s: p!a -> t; t: q!b -> w";
    assert_eq!(
        moody([first, "s: q!b -> t; t: p!a -> w"]),
        "invalid nondeterministic:"
    );
    assert_eq!(
        moody([first, "s: p!a -> w"]),
        "invalid nondeterministic: p!a"
    );
}

#[test]
fn fresh_values_are_not() {
    let starts = ["s: p!a(1) -> t; t: q!b -> w", "s: p!a(2) -> t; t: q!b -> w"];
    assert_eq!(moody(starts), "valid");
}

#[test]
fn each_schedule_must_be_valid() {
    let chart = purpose("p: out a to env; out b to env; condition pass;");
    let tester = Parallel(
        table("s: p!a -> t; t: p!b -> pass"),
        table("s: p!b -> t; t: p!a -> pass"),
    );
    let validation = validate(&chart, &tester, &Options::default());
    assert_eq!(summary(&validation), "invalid unexpected-send:");
}

#[test]
fn a_broken_test_case_is_not_run_again() {
    let chart = purpose("p: in x from env; q: in y from env; condition pass;");
    let validation = validate(&chart, &Broken, &Options::default());
    assert_eq!(
        (&*summary(&validation), validation.runs),
        ("error tester-error: p?x", 1)
    );
}

#[test]
fn a_wide_search_on_threads_gives_what_it_gives_state_by_state() {
    const ALL: usize = (1 << 11) - 1;
    let receives: String = (0..11).map(|n| format!("in m{n} from env;")).collect();
    let chart = purpose(&format!(
        "p: concurrent; {receives} endconcurrent; condition pass;"
    ));
    let rule = |seen: usize, n: usize| match seen | 1 << n {
        ALL => format!("p?m{n} -> pass;"),
        next => format!("p?m{n} -> s{next};"),
    };
    let state = |seen: usize| {
        let rules = (0..11)
            .filter(|n| seen >> n & 1 == 0)
            .map(|n| rule(seen, n));
        format!("s{seen}: {}", rules.collect::<String>())
    };
    let right: String = (0..ALL).map(state).collect();
    let wrong = right.replace("s1984: p?m0 -> s1985", "s1984: p?m0 -> fail");
    let mistake = "invalid wrong-verdict: p?m6 p?m7 p?m8 p?m9 p?m10 p?m0";
    for (text, expected) in [(right, "valid"), (wrong, mistake)] {
        let table = table(&text);
        let on_threads = validate_table(&chart, &table, &Options::default());
        let counted = options(|it| it.max_runs = Some(u64::MAX));
        assert_eq!(summary(&on_threads), expected);
        assert_eq!(on_threads, validate_table(&chart, &table, &counted));
    }
}

#[test]
fn a_search_that_is_cut_short_says_what_it_covered() {
    let receives: String = (0..6).map(|n| format!("in m{n} from env;")).collect();
    let chart = purpose(&format!(
        "p: concurrent; {receives} endconcurrent; condition pass;"
    ));
    let states = (0..5).map(|n| format!("s{n}: *?* -> s{};", n + 1));
    let table = table(&(states.collect::<String>() + "s5: *?* -> pass"));
    let validation = validate_table(&chart, &table, &options(|it| it.max_runs = Some(20)));
    assert_eq!((&*summary(&validation), validation.runs), ("undecided", 20));
    let coverage = validation.coverage.unwrap();
    assert_eq!(coverage.runs_needed, 720_u32.into());
    assert_eq!((coverage.events_covered, coverage.events), (6, 6));
    assert_eq!((coverage.orders_covered, coverage.orders), (30, 30));
}

#[test]
fn a_test_case_with_no_clock_is_judged_by_its_timeouts() {
    let chart = purpose(
        "p: starttimer T [5];
         alt begin; in b from env; condition pass; alt; timeout T; condition fail; alt end;",
    );
    let options = Options::default();
    for (seconds, expected) in [
        (5, "valid"),
        (4, "invalid timer-too-short: +4s"),
        (6, "invalid timer-too-long: +5s"),
    ] {
        let tester = Clockless(table(&format!("s: p?b -> pass; after {seconds} -> fail")));
        let validation = validate(&chart, &tester, &options);
        assert_eq!(summary(&validation), expected);
        for finding in &validation.findings {
            let again = replay(&chart, &tester, &finding.replay.parse().unwrap(), &options);
            assert_eq!(summary(&again.unwrap()), expected);
        }
    }
}

/// It wakes with this period, and gives up after this time, if ever.
#[derive(Clone)]
struct Polling(Duration, Option<Duration>, bool);

impl Tester for Polling {
    fn start(&self) -> Result<Box<dyn Run + '_>, TesterError> {
        Ok(Box::new(self.clone()))
    }
}

impl Run for Polling {
    fn step(&mut self) -> Result<Step, TesterError> {
        Ok(match *self {
            Self(.., true) => Step::Verdict(Verdict::Pass),
            Self(_, Some(Duration::ZERO), _) => Step::Verdict(Verdict::Fail),
            Self(period, ..) => Step::Wait {
                timeout: Some(period),
            },
        })
    }

    fn deliver(&mut self, message: &Message) -> Result<(), TesterError> {
        *self = Self(self.0, Some(Duration::ZERO), message.name == "b");
        Ok(())
    }

    fn elapse(&mut self, duration: Duration) -> Result<(), TesterError> {
        self.1 = self.1.map(|left| left.saturating_sub(duration));
        Ok(())
    }

    fn finish(self: Box<Self>) -> Evidence {
        Evidence::default()
    }
}

#[test]
fn polling_is_a_hang_only_after_an_hour_and_undecided_past_the_limit() {
    let chart = purpose("p: in b from env; condition pass;");
    let probed = |period, guards: Option<u64>| {
        let tester = Polling(
            Duration::from_millis(period),
            guards.map(Duration::from_secs),
            false,
        );
        validate(&chart, &tester, &options(|it| it.probe = true))
    };
    let polled = probed(1, Some(120));
    assert_eq!(
        (&*summary(&polled), polled.runs, polled.sampled_times),
        ("valid", 35, true)
    );
    assert_eq!(summary(&probed(100, Some(3600))), "valid");
    assert_eq!(
        summary(&probed(1000, None)),
        "lax hangs-on-silence: +10000s"
    );
    let busy = probed(1, None);
    assert_eq!(summary(&busy), "undecided search-limit: +500s");
    assert!(busy.findings[0].message.contains("500000 wakes"));
}
