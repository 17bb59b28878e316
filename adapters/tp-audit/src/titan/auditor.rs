//! Validates a test case against the draft of its log, with quick answers and probes.

use std::collections::HashSet;

use itertools::Itertools;
use msc_syntax::{Severity, Source};
use tp_testers::titan_parts::LoggedRun;
use tp_testers::{TitanSettings, TitanTester};
use tp_validity::{Action, DeviationKind, Evidence, Finding, Options, Status, TESTER_ERROR};

use super::draft::{followed, for_steps, logged_steps};
use super::follow::Departure;
use super::places::leaves;
use super::steps::{Kind, Step};
use super::{chart, echoes, trim};
use crate::outcome::{Audit, UNFOLLOWED_FLOW};
use crate::paced::Paced;
use crate::trial;

/// A message that took more seconds than this in the real run is no direct reply.
const LONGEST_REPLY: f64 = 1.0;

/// Audits the test case of `tester`, of which `run` has passed.
pub fn audit(
    run: &LoggedRun,
    settings: &TitanSettings,
    tester: &TitanTester,
    options: &Options,
) -> Audit {
    let mut audit = Audit::new();
    if let Err((status, finding)) = try_draft(run, settings, tester, options, &mut audit) {
        audit.add(status, *finding, None);
    }
    audit
}

type Obstacle = (Status, Box<Finding>);

fn try_draft(
    run: &LoggedRun,
    settings: &TitanSettings,
    tester: &TitanTester,
    options: &Options,
    audit: &mut Audit,
) -> Result<(), Obstacle> {
    tester.build().map_err(|it| cannot_run(&it.to_string()))?;
    let (logged, _) = logged_steps(run, settings, Some(tester))
        .map_err(|it| unfollowed(&it, Evidence::default()))?;
    let mut tester = for_steps(tester, &logged);
    tester.stand_ins().into_iter().for_each(|it| audit.note(it));
    let mut steps;
    (steps, audit.validation.runs) = followed(&tester, &logged);
    // It may test for a random value that it has told the SUT in a way that no echo shows, as on a console.
    if let Some(drawing) = run.with_its_draws(&tester).filter(|_| steps.is_err()) {
        let (again, runs) = followed(&drawing, &logged);
        audit.validation.runs += runs;
        if again.is_ok() {
            (tester, steps) = (drawing, again);
        }
    }
    let mut steps = steps.map_err(|departure| match departure {
        Departure::Does(does, evidence) => unfollowed(&format!("the test case {does}"), evidence),
        Departure::CannotRun(cause) => cannot_run(&cause),
    })?;
    // A probe would change each field of the chart, and a test case is right to ignore most.
    if options.probe {
        audit.validation.runs += trim::trim(&tester, &mut steps);
    }

    let source = Source::new(
        format!("{} (draft)", run.test_case),
        chart::chart(&run.test_case, &[], &steps),
    );
    let (purpose, chart) = trial::purpose(source).map_err(|it| {
        unfollowed(
            &format!("its draft is no test purpose: {it}"),
            Evidence::default(),
        )
    })?;
    audit.ports = steps
        .iter()
        .map(|it| it.port.clone())
        .filter(|it| !it.is_empty())
        .unique()
        .collect();
    let replies = direct_replies(&steps);
    let validation = tp_validity::validate(
        &purpose,
        &Paced {
            tester: &tester,
            is_quick: &|name| replies.contains(name),
        },
        options,
    );
    audit.validation.runs += validation.runs;

    for finding in validation
        .findings
        .into_iter()
        .filter(|it| it.severity != Severity::Warning)
    {
        let status = match &finding.deviation {
            _ if finding.code == TESTER_ERROR.name => Status::Error,
            _ if finding.severity == Severity::Note => Status::Undecided,
            Some(_) if should_be_noticed(&finding, &steps) => Status::Lax,
            Some(_) => continue,
            None => Status::Invalid,
        };
        audit.add(status, finding, Some(&chart));
    }
    if validation.status == Status::Undecided && !audit.is_partial {
        return Err(unfollowed(
            "it needs more runs than `--max-runs`",
            Evidence::default(),
        ));
    }
    Ok(())
}

/// Nobody has said how soon the SUT acts of its own accord, so only these come quickly.
fn direct_replies(steps: &[Step]) -> HashSet<&str> {
    let mut replies = HashSet::new();
    // A call is not in the log, so it has the time of the last event that is.
    let mut time = 0.0_f64;
    for pair in steps.windows(2) {
        time = time.max(pair[0].time)
            + if let Kind::Pause(pause) = pair[0].kind {
                pause.as_secs_f64()
            } else {
                0.0
            };
        if (pair[0].kind, pair[1].kind) == (Kind::Send, Kind::Receive)
            && pair[1].time - time <= LONGEST_REPLY
        {
            replies.insert(pair[1].name.as_str());
        }
    }
    replies
}

/// One branch does not tell in which order messages may come, nor which further messages and other values
/// a test case is right to accept. But it should notice silence, and should not pass if a message of another
/// type, or the answer to another request, takes the place of the right one.
fn should_be_noticed(finding: &Finding, steps: &[Step]) -> bool {
    let received = finding
        .trace
        .iter()
        .enumerate()
        .filter_map(|(at, action)| match action {
            Action::Receive(message) => Some((at, message)),
            _ => None,
        });
    let expected = steps.iter().filter(|it| it.kind == Kind::Receive);
    let Some(deviation) = &finding.deviation else {
        return false;
    };
    let is_instead = received.clone().count() <= expected.clone().count();
    let wrong = received
        .zip(expected)
        .find(|((at, _), _)| *at >= deviation.at);
    match (deviation.kind, wrong) {
        (DeviationKind::Silence, _) => true,
        (DeviationKind::Unknown, _) => is_instead,
        (DeviationKind::WrongValue, Some(((_, wrong), step))) if is_instead => {
            let (right, wrong) = (
                echoes::filled_in(step, steps),
                Step::of(Kind::Receive, Some(wrong)).value,
            );
            let (telling, came) = (step.telling_places(), leaves(&wrong));
            let mut right = leaves(&right)
                .into_iter()
                .filter(|it| telling.contains(&it.path));
            right.any(|leaf| {
                !came
                    .iter()
                    .any(|it| it.name == leaf.name && it.value == leaf.value)
            })
        }
        _ => false,
    }
}

fn unfollowed(cause: &str, evidence: Evidence) -> Obstacle {
    let mut finding = Finding::new(
        UNFOLLOWED_FLOW,
        format!("the log is not audited in full: {cause}"),
    );
    finding.evidence = evidence;
    finding.help = "give [titan] in tpv.toml the `config` of the logged run, and `ignore` the ports of functions that are skipped; or write a chart for `tpv validate`".to_owned();
    (Status::Undecided, finding.into())
}

/// The lines of `cause` after its first are the log.
fn cannot_run(cause: &str) -> Obstacle {
    let (message, log) = cause.split_once('\n').unwrap_or((cause, ""));
    let mut finding = Finding::new(TESTER_ERROR, message);
    finding.evidence.log = log.to_owned();
    (Status::Error, finding.into())
}
