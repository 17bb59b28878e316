//! Validates a test case against the draft of its log, with quick answers and probes.

use std::collections::HashSet;

use itertools::Itertools;
use msc_syntax::{Severity, Source};
use tp_testers::titan_parts::LoggedRun;
use tp_testers::{TitanSettings, TitanTester};
use tp_validity::{
    Action, DeviationKind, Evidence, Finding, Options, QUICK_ANSWER, Status, TESTER_ERROR,
};

use super::draft::{followed, for_steps, logged_steps};
use super::follow::Departure;
use super::steps::{Kind, Step};
use super::{chart, trim};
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
    if let Some(drawing) = tester.drawing_as(run).filter(|_| steps.is_err()) {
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
    let trimming = if options.probe {
        trim::trim(&tester, &mut steps)
    } else {
        0
    };
    audit.validation.runs += trimming;
    let is_trimmed = trimming < trim::MOST_RUNS;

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

    let receives = steps.iter().filter(|it| it.kind == Kind::Receive).count();
    for mut finding in validation
        .findings
        .into_iter()
        .filter(|it| it.severity != Severity::Warning)
    {
        let status = match &finding.deviation {
            _ if finding.code == TESTER_ERROR.name => Status::Error,
            _ if finding.severity == Severity::Note => Status::Undecided,
            Some(it) if it.kind == DeviationKind::WrongValue && !is_trimmed => continue,
            Some(_) if takes_place_of_answer(&finding, receives) => Status::Lax,
            Some(_) => continue,
            None => Status::Invalid,
        };
        // The plain run has passed, so this one differs in its timing or in the order of the components.
        if status == Status::Invalid && finding.code != QUICK_ANSWER.name {
            finding.message = format!(
                "in another run with the same messages from the SUT, {}",
                finding.message
            );
        }
        audit.add(status, finding, Some(&chart));
    }
    match validation.status {
        Status::Undecided if !audit.is_partial => Err(unfollowed(
            "it needs more runs than `--max-runs`",
            Evidence::default(),
        )),
        _ if !is_trimmed => Err(unfollowed(
            &format!(
                "after {} runs it is not known which fields matter, so no probe has wrong values",
                trim::MOST_RUNS
            ),
            Evidence::default(),
        )),
        _ => Ok(()),
    }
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

/// One branch does not tell in which order messages may come, nor which further ones the test case is right
/// to ignore. But it should notice silence, and should not pass with a wrong message for the right one.
fn takes_place_of_answer(finding: &Finding, receives: usize) -> bool {
    let delivered = finding
        .trace
        .iter()
        .filter(|it| matches!(it, Action::Receive(_)))
        .count();
    finding
        .deviation
        .as_ref()
        .is_some_and(|deviation| match deviation.kind {
            DeviationKind::Silence => true,
            DeviationKind::Unknown | DeviationKind::WrongValue => delivered <= receives,
            _ => false,
        })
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
