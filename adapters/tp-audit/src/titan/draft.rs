//! From a logged run to the steps of its chart.

use itertools::Itertools;
use msc_semantics::value::Value;
use msc_syntax::{Source, counted};
use tp_testers::titan_parts::LoggedRun;
use tp_testers::{TitanSettings, TitanTester};

use super::echoes::{self, Sent};
use super::follow::{Departure, follow};
use super::places::leaves;
use super::steps::{Kind, Step};
use super::{chart, trim};
use crate::trial;

/// The chart for a run that passed. With the `tester` of its test case, the chart has just the values that
/// matter and do not vary. The error says why there is none.
pub fn draft(
    run: &LoggedRun,
    settings: &TitanSettings,
    tester: Option<&TitanTester>,
) -> Result<String, String> {
    let file = run.path.file_name().unwrap_or_default().to_string_lossy();
    let mut head = vec![format!(
        "Drafted from {file}. It has the one branch that this run took: add what else the SUT may do."
    )];
    let (logged, untaken) = logged_steps(run, settings, tester)?;
    let tester = tester.map(|it| for_steps(it, &logged));
    let steps = match tester.as_ref().map(|it| (it, followed(it, &logged).0)) {
        Some((tester, Ok(mut steps))) => {
            if trim::trim(tester, &mut steps) == trim::MOST_RUNS {
                head.push(format!(
                    "After {} runs, the search for fields that do not matter was cut short.",
                    trim::MOST_RUNS
                ));
            }
            steps
        }
        other => {
            head.push(match other {
                Some((_, Err(Departure::Does(does, _)))) => {
                    format!("When the log is repeated, the test case {does}.")
                }
                Some((_, Err(Departure::CannotRun(cause)))) => format!(
                    "The log cannot be repeated: {}.",
                    cause.lines().next().unwrap_or_default()
                ),
                _ => "The source of the test case was not found, so the log was not repeated."
                    .to_owned(),
            });
            head.push(
                "So it is not known which values vary from run to run, and the sends show few."
                    .to_owned(),
            );
            unfollowed(logged)
        }
    };
    if untaken > 0 {
        head.push(format!(
            "Left out: {} from the SUT that the test case never took.",
            counted(untaken, "message")
        ));
    }
    let text = chart::chart(&run.test_case, &head, &steps);
    trial::purpose(Source::new(&*file, &text))
        .map_err(|cause| format!("its draft is no test purpose: {cause}"))?;
    Ok(text)
}

/// Also gives the number of messages that the test case never took.
pub(super) fn logged_steps(
    run: &LoggedRun,
    settings: &TitanSettings,
    tester: Option<&TitanTester>,
) -> Result<(Vec<Step>, usize), String> {
    if let Some(gap) = &run.gap {
        return Err(gap.clone());
    }
    let exchange = run.exchange(settings, tester)?;
    let steps = exchange.events.iter().map(Step::new).collect_vec();
    if steps.iter().all(|it| it.port.is_empty()) {
        return Err("it shows no message to or from the SUT, but for those that tpv.toml leaves out; if there were more, add PORTEVENT to `FileMask`".to_owned());
    }
    Ok((steps, exchange.untaken))
}

/// The tester that sees each port from the side that the log shows.
pub(super) fn for_steps<'a>(tester: &TitanTester<'a>, steps: &[Step]) -> TitanTester<'a> {
    let messages = steps.iter().filter(|it| !it.port.is_empty());
    let messages = messages
        .map(|it| (it.kind == Kind::Send, it.message(&it.value)))
        .collect_vec();
    tester
        .clone()
        .for_messages(messages.iter().map(|it| (it.0, &it.1)))
}

/// Also gives the number of runs. The ids of connections are first left to `tpv`, which gives its own.
pub(super) fn followed(
    tester: &TitanTester,
    logged: &[Step],
) -> (Result<Vec<Step>, Departure>, u64) {
    let mut without_ids = logged.to_vec();
    without_ids.iter_mut().for_each(Step::leave_out_connection);
    match follow(tester, &without_ids) {
        Err(departure) if without_ids.iter().any(|it| !it.left_out.is_empty()) => {
            (follow(tester, logged).or(Err(departure)), 2)
        }
        outcome => (outcome, 1),
    }
}

/// Any number or string that the test case sends may be drawn at random.
fn unfollowed(mut steps: Vec<Step>) -> Vec<Step> {
    let mut sends = Vec::new();
    for (index, step) in steps.iter_mut().enumerate() {
        step.leave_out_connection();
        if step.kind == Kind::Send {
            let open = leaves(&step.value)
                .into_iter()
                .filter(|it| !matches!(it.value, Value::Name(_) | Value::Boolean(_)));
            let open = open.map(|it| it.path).collect_vec();
            step.left_out.extend(open);
            sends.push(Sent {
                step: index,
                logged: step.value.clone(),
                varying: None,
            });
        } else {
            step.echoes = echoes::find(&step.value, &sends);
        }
    }
    steps
}
