//! The findings for the cases in which Algorithm 1 fails.

use msc_semantics::play::{Direction, Enabled};
use msc_semantics::value::show_duration;
use msc_syntax::code;

use super::Refusal;
use crate::referee::messages::{at, done, labels, listed, timed};
use crate::referee::offered;
use crate::referee::sleeps::Hang;
use crate::{Finding, Step};

code!(pub(crate) UNDEFINED, "undefined", Error);
code!(pub(crate) WRONG_VERDICT, "wrong-verdict", Error);
code!(pub(crate) WAITS_FOREVER, "waits-forever", Error);
code!(pub(crate) UNEXPECTED_SEND, "unexpected-send", Error);
code!(pub(crate) SEND_TOO_EARLY, "send-too-early", Error);
code!(pub(crate) SEND_TOO_LATE, "send-too-late", Error);

pub(crate) fn refused(enabled: &Enabled, step: Step, refusal: Refusal) -> Finding {
    let did = done(&step);
    let send = |label| enabled.find(label);
    let finding = match (&step, refusal) {
        (_, Refusal::Mismatch(label, mismatch)) if let Some(send) = send(label) => Finding::new(
            UNEXPECTED_SEND,
            format!("the test case {did} with a wrong value ({mismatch})"),
        )
        .wanting(
            format!("wants `{send}`"),
            [at(send.place(), "it must match this")],
        )
        .helped("send what the chart's template allows, or widen the template"),
        (_, Refusal::Early(label)) if let Some(send) = send(label) => {
            let early = show_duration(send.timing().opens_in);
            Finding::new(
                SEND_TOO_EARLY,
                format!("the test case {did} {early} too early"),
            )
            .wanting(format!("allows `{send}` only {early} later"), timed(&send))
            .helped("let the test case wait longer before it sends")
        }
        (_, Refusal::Late(label)) if let Some(send) = send(label) => {
            Finding::new(SEND_TOO_LATE, format!("the test case {did} too late"))
                .wanting(format!("wanted `{send}` sooner"), timed(&send))
                .helped("shorten the time that the test case waits before it sends")
        }
        (Step::Send(_), _) => {
            let message = format!("the test case {did}, which the purpose does not allow here");
            let help = match enabled.verdict() {
                Some(_) => {
                    "the test is over here: give the verdict, or add the message to the chart"
                }
                None if offered(enabled, Direction::Send).next().is_none() => {
                    "wait for the SUT before sending"
                }
                None => "send what the chart has next",
            };
            Finding::new(UNEXPECTED_SEND, message)
                .instead_of(enabled)
                .helped(help)
        }
        (Step::Verdict(given), _) => match enabled.verdict() {
            Some((due, _)) => Finding::new(
                WRONG_VERDICT,
                format!("the test case gives `{given}` where the purpose gives `{due}`"),
            )
            .helped(format!("let this run end in `{due}`")),
            None => Finding::new(
                WRONG_VERDICT,
                format!("the test case gives `{given}` before the purpose has ended"),
            )
            .helped(
                "all that happened so far is allowed: let the test case go on as the chart does",
            ),
        }
        .instead_of(enabled),
        _ => Finding::new(UNDEFINED, format!("the test case {did}"))
            .instead_of(enabled)
            .helped("the purpose allows this trace: handle it, and end each run with a verdict"),
    };
    finding.by(step)
}

pub(crate) fn waits_forever(enabled: &Enabled) -> Finding {
    let message = "the test case waits, but the SUT may have nothing to send";
    idle(Finding::new(WAITS_FOREVER, message), enabled).doing("waits with no timer")
}

pub(crate) fn only_sleeps(enabled: &Enabled, Hang(did): Hang) -> Finding {
    idle(
        Finding::new(WAITS_FOREVER, "the test case only ever sleeps"),
        enabled,
    )
    .doing(did)
}

fn idle(finding: Finding, enabled: &Enabled) -> Finding {
    let sends = offered(enabled, Direction::Send);
    match (enabled.verdict(), sends.clone().next()) {
        (Some((verdict, _)), _) => finding.instead_of(enabled).helped(format!(
            "the test is over here: give the verdict `{verdict}`"
        )),
        (_, Some(send)) => finding
            .wanting(format!("wants {}", listed(sends.clone())), labels(sends))
            .helped(format!("send `{send}` before waiting")),
        _ => finding
            .instead_of(enabled)
            .helped("let the test case act when its timer expires"),
    }
}
