//! The findings for a test case that does not notice a deviation.

use msc_semantics::play::Direction;
use msc_semantics::value::show_duration;
use msc_syntax::code;

use super::messages::{at, timed};
use super::sleeps::Hang;
use super::{Continuation, Probe, Wait, namesakes};
use crate::{DeviationKind, Finding};

code!(pub(crate) PASSES_ON_DEVIATION, "passes-on-deviation", Error);
code!(pub(crate) HANGS_ON_SILENCE, "hangs-on-silence", Error);

pub(super) fn passes_on_deviation(
    wait: &Wait,
    probe: &Probe,
    kind: DeviationKind,
    continuation: Continuation,
) -> Finding {
    let sent = probe
        .message
        .as_ref()
        .map(|it| it.written('?'))
        .unwrap_or_default();
    let (deviation, help) = match kind {
        DeviationKind::Silence if continuation != Continuation::Silent => (
            "leaves a message out".to_owned(),
            "let the expiry of its guard timer fail the test, and not go on with it",
        ),
        DeviationKind::WrongValue if continuation == Continuation::Extra => (
            format!("first sends the wrong values `{sent}`"),
            "fail on a message with wrong values, and do not wait for another",
        ),
        DeviationKind::Silence => (
            "falls silent".to_owned(),
            "let the expiry of its guard timer fail the test",
        ),
        DeviationKind::Unknown => (
            format!("sends the unknown `{sent}`"),
            "fail on any message that is not expected",
        ),
        DeviationKind::Late => (
            format!("sends `{sent}` after its deadline"),
            "let a timer fail the test when the deadline has passed",
        ),
        DeviationKind::RuledOut => (
            format!("sends `{sent}`, whose branch is ruled out"),
            "let what has come before decide, and fail on this message afterwards",
        ),
        DeviationKind::Early if matches!(continuation, Continuation::Corrupts(_)) => (
            format!("sends `{sent}` too early"),
            "fail on this message until its window opens",
        ),
        DeviationKind::Early => (
            format!("sends `{sent}` too early"),
            "accept this message only in its turn, and fail on it before",
        ),
        DeviationKind::Duplicate => (
            format!("repeats `{sent}`"),
            "fail on a message that comes again",
        ),
        DeviationKind::WrongValue => (
            format!("sends the wrong values `{sent}`"),
            "match the parameters as strictly as the chart does",
        ),
    };
    let message = format!("the test case passes though the SUT {deviation}");
    let finding = Finding::new(PASSES_ON_DEVIATION, message).doing("gives the verdict `pass`");
    let message = probe.message.as_ref();
    let corrupted = match continuation {
        Continuation::Corrupts(label) => wait.enabled.find(label),
        _ if kind != DeviationKind::WrongValue => None,
        _ => message.and_then(|it| {
            namesakes(wait.pair.sampler(), &wait.enabled, Direction::Receive, it).next()
        }),
    };
    match (corrupted, kind) {
        (Some(receive), DeviationKind::WrongValue) => finding.wanting(
            format!("allows only `{receive}`"),
            [at(receive.place(), "it does not match this")],
        ),
        (Some(receive), _) => {
            let timing = receive.timing();
            let wanted = match timing.closes_in.filter(|_| kind == DeviationKind::Late) {
                Some(end) => format!("wants `{receive}` within {}", show_duration(end)),
                None => format!(
                    "allows `{receive}` only after {}",
                    show_duration(timing.opens_in)
                ),
            };
            finding.wanting(wanted, timed(&receive))
        }
        (None, _) => finding.at_deviation(&wait.enabled),
    }
    .helped(help)
}

pub(super) fn hangs_on_silence(wait: &Wait, Hang(did): Hang) -> Finding {
    Finding::new(
        HANGS_ON_SILENCE,
        "the test case hangs if the SUT falls silent",
    )
    .at_deviation(&wait.enabled)
    .doing(did)
    .helped("add a guard timer that ends the test with `fail` or `inconc`")
}
