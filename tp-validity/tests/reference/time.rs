//! Timed purposes whose answer follows by arithmetic: a row of exchanges, each with one window, against
//! a test case with one duration for each.

use std::collections::BTreeSet;

use tp_validity::{Options, Status, replay, synthesise, validate, validate_table};

use crate::engine::{purpose, table, with};
use crate::harness::seeds;
use crate::literal::random::Random;
use crate::test_cases::summary;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    /// A timer guards the answer.
    Guarded,
    /// The same, and a provisional answer may come first. It does not restart the timer.
    Provisional,
    /// The same purpose, with a test case that restarts its timer there.
    Restarted,
    /// A constraint bounds the SUT's delay.
    SlowAnswer,
    /// A constraint bounds the tester's delay.
    Pause,
}

/// All in tenths of a second.
#[derive(Debug)]
struct Exchange {
    kind: Kind,
    earliest: usize,
    latest: usize,
    /// The test case's timer.
    timer: usize,
}

#[test]
fn timers_are_held_to_their_windows() {
    let mut seen = BTreeSet::new();
    for seed in seeds(300) {
        let mut random = Random::new(seed);
        let count = random.between(1, 3);
        let exchanges: Vec<_> = (0..count).map(|_| Exchange::new(&mut random)).collect();
        let (chart, test_case) = write(&exchanges);
        let (purpose, table) = (purpose(&chart), table(&test_case));
        let faults: Vec<_> = exchanges.iter().filter_map(Exchange::fault).collect();
        let options = Options::default();

        for validation in [
            validate(&purpose, &table, &options),
            validate_table(&purpose, &table, &options),
        ] {
            let detail = format!(
                "seed {seed}: {} for {faults:?}\n{chart}{test_case}",
                summary(&validation)
            );
            let status = if faults.is_empty() {
                Status::Valid
            } else {
                Status::Invalid
            };
            assert_eq!(validation.status, status, "{detail}");
            if let Some(fault) = faults.first() {
                assert!(
                    validation
                        .findings
                        .iter()
                        .any(|it| fault.contains(&it.code)),
                    "{detail}"
                );
            }
            for finding in &validation.findings {
                let again =
                    replay(&purpose, &table, &finding.replay.parse().unwrap(), &options).unwrap();
                assert!(
                    again.findings.iter().any(|it| it.code == finding.code),
                    "{detail}"
                );
                seen.insert(finding.code);
            }
        }

        let synthesised = synthesise(&purpose, &options).unwrap();
        let probed = validate_table(
            &purpose,
            &synthesised,
            &with(|it: &mut Options| it.probe = true),
        );
        assert!(
            probed.status == Status::Valid && probed.findings.is_empty(),
            "seed {seed}: {}\n{chart}{synthesised}",
            summary(&probed)
        );
    }
    assert!(seen.contains("timer-too-short") && seen.contains("timer-too-long"));
}

impl Exchange {
    fn new(random: &mut Random) -> Self {
        use Kind::*;
        let kind = random.pick(&[Guarded, Guarded, Provisional, Restarted, SlowAnswer, Pause]);
        let earliest = random.pick(&[10, 25, 36_000]);
        let latest = earliest + random.pick(&[0, 0, 2, 20]);
        let timer = match kind {
            // An answer at the very moment of a timeout may go either way.
            SlowAnswer => random.pick(&[latest - 1, latest + 1, latest + 1, latest * 9]),
            _ if random.chance(30) => random.pick(&[earliest - 1, latest + 1]),
            _ => random.between(earliest, latest),
        };
        Self {
            kind,
            earliest,
            latest,
            timer,
        }
    }

    /// The codes that may name what is wrong with the test case here.
    fn fault(&self) -> Option<&'static [&'static str]> {
        let (is_short, is_long) = (self.timer < self.earliest, self.timer > self.latest);
        match self.kind {
            Kind::SlowAnswer => (self.timer < self.latest).then_some(&["timer-too-short"]),
            Kind::Pause if is_short => Some(&["send-too-early"]),
            Kind::Pause => is_long.then_some(&["send-too-late"]),
            _ if is_short => Some(&["timer-too-short"]),
            Kind::Restarted if self.earliest + self.timer > self.latest => {
                Some(&["timer-too-long"])
            }
            _ => is_long.then_some(&["timer-too-long"]),
        }
    }
}

/// The chart and the table.
fn write(exchanges: &[Exchange]) -> (String, String) {
    let mut chart = "msc timed;\np: instance port;\n".to_owned();
    let mut table = String::new();
    for (n, exchange) in exchanges.iter().enumerate() {
        let [earliest, latest, timer] = [exchange.earliest, exchange.latest, exchange.timer]
            .map(|tenths| format!("{}.{}", tenths / 10, tenths % 10));
        let window = format!("[{earliest}, {latest}]");
        let next = if n + 1 == exchanges.len() {
            "pass".to_owned()
        } else {
            format!("s{}", n + 1)
        };
        let answer = format!("p ? answer -> {next}");
        let guarded = |provisional: &str| {
            format!(
                "out request to env; starttimer T {window}; {provisional}
                 exc begin; timeout T; condition fail; exc end;
                 in answer from env; stoptimer T;\n"
            )
        };
        let provisional = "opt begin; in trying from env; opt end;";
        let (events, states) = match exchange.kind {
            Kind::Guarded => (guarded(""), format!("{answer}\n after {timer} -> fail")),
            Kind::Provisional => {
                let rest = format!("{answer}\n after {timer} since sent -> fail");
                let states =
                    format!("mark sent -> m{n}\nm{n}: p ? trying -> t{n}\n {rest}\nt{n}: {rest}");
                (guarded(provisional), states)
            }
            Kind::Restarted => {
                let rest = format!("{answer}\n after {timer} -> fail");
                (
                    guarded(provisional),
                    format!("p ? trying -> t{n}\n {rest}\nt{n}: {rest}"),
                )
            }
            Kind::SlowAnswer => (
                format!(
                    "out request to env; time a{n} {window};\nlabel a{n}; in answer from env;\n"
                ),
                format!("{answer}\n after {timer} -> fail"),
            ),
            Kind::Pause => (
                format!("out request to env; time a{n} {window};\nlabel a{n}; out again to env;\n"),
                format!("after {timer} -> t{n}\nt{n}: p ! again -> {next}"),
            ),
        };
        chart += &events;
        table += &format!("s{n}: p ! request -> w{n}\nw{n}: {states}\n");
    }
    (chart + "condition pass;\nendinstance;\nendmsc;\n", table)
}
