//! The words of each finding: what the purpose wanted, what the test case did, and the fix.

use std::time::Duration;

use msc_semantics::TooComplex;
use msc_semantics::play::{Direction, Expectation, Outlook, Timing};
use msc_syntax::value::show_duration;
use msc_syntax::{Label, Place, Severity};

use super::judge::Refusal;
use super::sleeps::Hang;
use super::{Probe, Sequel, Wait, namesakes, offered};
use crate::{Action, DeviationKind, Finding, Step, TesterError};

pub(crate) const TESTER_ERROR: &str = "tester-error";
const MISSING_SAMPLE: &str = "missing-sample";
/// Of more actions than this, only the number is told.
const MOST_LISTED: usize = 4;

/// Whether a finding says that a run could not be made, and not that the test case is wrong.
pub(crate) fn is_obstacle(finding: &Finding) -> bool {
    matches!(finding.code, TESTER_ERROR | MISSING_SAMPLE)
}

/// Follows "the purpose".
pub(crate) fn goes_on_with(outlook: &Outlook) -> String {
    match outlook.verdict() {
        Some((verdict, _)) => format!("gives the verdict `{verdict}`"),
        None => format!("goes on with {}", listed(outlook.expectations())),
    }
}

pub(super) fn refused(outlook: &Outlook, step: Step, refusal: Refusal) -> Finding {
    let did = done(&step);
    let send = |label| outlook.find(label);
    let finding = match (&step, refusal) {
        (_, Refusal::Mismatch(label, mismatch)) if let Some(send) = send(label) => Finding::new(
            "unexpected-send",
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
                "send-too-early",
                format!("the test case {did} {early} too early"),
            )
            .wanting(format!("allows `{send}` only {early} later"), timed(&send))
            .helped("let the test case wait longer before it sends")
        }
        (_, Refusal::Late(label)) if let Some(send) = send(label) => {
            Finding::new("send-too-late", format!("the test case {did} too late"))
                .wanting(format!("wanted `{send}` sooner"), timed(&send))
                .helped("shorten the time that the test case waits before it sends")
        }
        (Step::Send(_), _) => {
            let message = format!("the test case {did}, which the purpose does not allow here");
            let help = match outlook.verdict() {
                Some(_) => {
                    "the test is over here: give the verdict, or add the message to the chart"
                }
                None if offered(outlook, Direction::Send).next().is_none() => {
                    "wait for the SUT before sending"
                }
                None => "send what the chart has next",
            };
            Finding::new("unexpected-send", message)
                .instead_of(outlook)
                .helped(help)
        }
        (Step::Verdict(given), _) => match outlook.verdict() {
            Some((due, _)) => Finding::new(
                "wrong-verdict",
                format!("the test case gives `{given}` where the purpose gives `{due}`"),
            )
            .helped(format!("let this run end in `{due}`")),
            None => Finding::new(
                "wrong-verdict",
                format!("the test case gives `{given}` before the purpose has ended"),
            )
            .helped(
                "all that happened so far is allowed: let the test case go on as the chart does",
            ),
        }
        .instead_of(outlook),
        _ => Finding::new("undefined", format!("the test case {did}"))
            .instead_of(outlook)
            .helped("the purpose allows this trace: handle it, and end each run with a verdict"),
    };
    finding.by(step)
}

/// The test case sleeps for `sleep`, and a later event is due in `left`.
pub(super) fn oversleeps(outlook: &Outlook, sleep: Duration, left: Duration) -> Finding {
    let (sleep, left) = (show_duration(sleep), show_duration(left));
    let message = "the test case sleeps until a time constraint can no longer be met";
    let sends = listed(outlook.expectations());
    let wanted = format!("wants {sends} within {left}, for what follows to be in time");
    Finding::new("send-too-late", message)
        .wanting(wanted, labels(outlook.expectations()))
        .doing(format!("sleeps for {sleep}"))
        .helped("shorten the time that the test case waits before it sends")
}

pub(super) fn timer_too_short(outlook: &Outlook, step: Step) -> Finding {
    let message = format!("the test case stops waiting too soon, and {}", done(&step));
    let finding = Finding::new("timer-too-short", message).instead_of(outlook);
    // What the purpose still waits for longest, of its timers the first to expire.
    let timer = offered(outlook, Direction::Timeout).min_by_key(|it| it.timing().opens_in);
    let left = |receive: &Expectation| {
        let timing = receive.timing();
        timing
            .closes_in
            .or(timing.patience)
            .or_else(|| outlook.slack())
            .unwrap_or(timing.opens_in)
    };
    let receive = offered(outlook, Direction::Receive).max_by_key(left);
    let (awaited, left) = match (timer, receive) {
        (Some(timer), _) if !timer.timing().opens_in.is_zero() => (timer, timer.timing().opens_in),
        (_, Some(receive)) => (receive, left(&receive)),
        _ => return finding.helped("lengthen the test case's timer").by(step),
    };
    let left = show_duration(left);
    let wanted = match awaited.direction() {
        Direction::Timeout => format!("waits {left} longer, until `{}` expires", awaited.name()),
        _ => format!("lets the SUT take {left} longer for `{awaited}`"),
    };
    finding
        .wanting(wanted, timed(&awaited))
        .helped(format!("let the test case wait at least {left} longer"))
        .by(step)
}

/// `after` is what the purpose allows once `timer` has expired.
pub(super) fn timer_too_long(
    timer: &Expectation,
    after: &Outlook,
    left: Option<Duration>,
) -> Finding {
    let name = timer.name();
    let wanted = format!("lets `{name}` expire, and {}", goes_on_with(after));
    let (did, help) = match left.map(show_duration) {
        Some(left) => (
            format!("waits for another {left}"),
            format!(
                "shorten its timer by {left}, and restart it only where the chart restarts `{name}`"
            ),
        ),
        None => (
            "waits with no timer".to_owned(),
            format!("give the test case a timer for `{name}`"),
        ),
    };
    let finding = match timer.timing().closes_in {
        Some(_) => Finding::new(
            "timer-too-long",
            format!("the test case still waits when `{name}` has expired"),
        ),
        None => Finding::new(
            "waits-forever",
            format!("the test case waits for ever where `{name}` should expire"),
        ),
    };
    finding
        .wanting(wanted, timed(timer))
        .doing(did)
        .helped(help)
}

pub(super) fn waits_forever(outlook: &Outlook) -> Finding {
    let message = "the test case waits, but the SUT may have nothing to send";
    idle(Finding::new("waits-forever", message), outlook).doing("waits with no timer")
}

pub(super) fn only_sleeps(outlook: &Outlook, Hang(did): Hang) -> Finding {
    idle(
        Finding::new("waits-forever", "the test case only ever sleeps"),
        outlook,
    )
    .doing(did)
}

fn idle(finding: Finding, outlook: &Outlook) -> Finding {
    let sends = offered(outlook, Direction::Send);
    match (outlook.verdict(), sends.clone().next()) {
        (Some((verdict, _)), _) => finding.instead_of(outlook).helped(format!(
            "the test is over here: give the verdict `{verdict}`"
        )),
        (_, Some(send)) => finding
            .wanting(format!("wants {}", listed(sends.clone())), labels(sends))
            .helped(format!("send `{send}` before waiting")),
        _ => finding
            .instead_of(outlook)
            .helped("let the test case act when its timer expires"),
    }
}

pub(super) fn unreached_order(wait: &Wait, send: &Expectation, receive: &Expectation) -> Finding {
    let awaited = listed(wait.receives());
    let message =
        format!("the test case holds back `{send}`, so `{receive}` never comes before {awaited}");
    let places = [
        at(send.place(), "this could be sent now"),
        at(receive.place(), "then this could come first"),
    ];
    let mut finding = Finding::new("unreached-order", message)
        .wanting(format!("allows `{send}` now, and then `{receive}`"), places)
        .doing("waits first")
        .helped(
            "send before waiting; or, if the order is meant, say so in the chart with `before`",
        );
    finding.severity = Severity::Warning;
    finding
}

pub(crate) fn nondeterministic(outlook: &Outlook, before: &str, now: &str) -> Finding {
    Finding::new(
        "nondeterministic",
        "the test case answers the same trace differently in two runs",
    )
    .instead_of(outlook)
    .doing(format!("{now} in this run, and {before} in an earlier one"))
    .helped(
        "let its steps depend only on what it receives, not on chance, the clock or earlier runs",
    )
}

/// `finding` is about a run in which the action of its trace at `quick` came at once.
pub(super) fn quick_answer(finding: Finding, quick: usize) -> Finding {
    let Some([before, answer]) = finding.trace.get(quick.saturating_sub(1)..=quick) else {
        return finding;
    };
    if finding.severity != Severity::Error || is_obstacle(&finding) {
        return finding;
    }
    let (after, help) = match before {
        Action::Send(_) => (
            "after",
            "be ready for the answer before the send that asks for it",
        ),
        _ => (
            "behind",
            "be ready for the next message as soon as the one before it has come",
        ),
    };
    let message = format!(
        "if `{answer}` comes right {after} `{before}`, {}",
        finding.message
    );
    let quick = Finding::new("quick-answer", message).helped(help);
    Finding {
        code: quick.code,
        message: quick.message,
        help: quick.help,
        ..finding
    }
}

pub(super) fn passes_on_deviation(
    wait: &Wait,
    probe: &Probe,
    kind: DeviationKind,
    sequel: Sequel,
) -> Finding {
    let sent = probe
        .message
        .as_ref()
        .map(|it| it.written('?'))
        .unwrap_or_default();
    let (deviation, help) = match kind {
        DeviationKind::Silence if sequel != Sequel::Silent => (
            "leaves a message out".to_owned(),
            "let the expiry of its guard timer fail the test, and not go on with it",
        ),
        DeviationKind::WrongValue if sequel == Sequel::Extra => (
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
        DeviationKind::Early if matches!(sequel, Sequel::Spoils(_)) => (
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
    let finding = Finding::new("passes-on-deviation", message).doing("gives the verdict `pass`");
    let message = probe.message.as_ref();
    let spoilt = match sequel {
        Sequel::Spoils(label) => wait.outlook.find(label),
        _ if kind != DeviationKind::WrongValue => None,
        _ => message.and_then(|it| namesakes(&wait.outlook, Direction::Receive, it).next()),
    };
    match (spoilt, kind) {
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
        (None, _) => finding.at_deviation(&wait.outlook),
    }
    .helped(help)
}

pub(super) fn hangs_on_silence(wait: &Wait, Hang(did): Hang) -> Finding {
    Finding::new(
        "hangs-on-silence",
        "the test case hangs if the SUT falls silent",
    )
    .at_deviation(&wait.outlook)
    .doing(did)
    .helped("add a guard timer that ends the test with `fail` or `inconc`")
}

pub(super) fn missing_sample(receive: &Expectation, key: &str) -> Finding {
    let message = format!("no value is known for a `_` in `{receive}`, which the SUT has to send");
    Finding::new(MISSING_SAMPLE, message)
        .wanting(
            "leaves the value open",
            [at(receive.place(), "this needs a sample")],
        )
        .helped(format!(
            "declare the types of its parameters, as in `msg {}: (integer);`, or add \
             `{key:?} = 1` under `[samples]` in tpv.toml",
            receive.name()
        ))
}

pub(super) fn no_value(receive: &Expectation) -> Finding {
    Finding::new(
        MISSING_SAMPLE,
        format!("no value can be made for `{receive}`"),
    )
    .wanting("has this message next", [at(receive.place(), "here")])
    .helped("give each parameter a value, a range with a finite end, or a bound variable")
}

pub(super) fn broken(error: &TesterError) -> Finding {
    let text = error.to_string();
    let (message, log) = text.split_once('\n').unwrap_or((&text, ""));
    let mut finding = Finding::new(TESTER_ERROR, message);
    finding.evidence.log = log.to_owned();
    finding
}

pub(super) fn too_complex(error: &TooComplex) -> Finding {
    let diagnostic = error.diagnostic();
    let mut finding = Finding::new(diagnostic.code, &diagnostic.message)
        .wanting("has too many branches open", [diagnostic.primary.clone()])
        .helped(diagnostic.help.clone().unwrap_or_default());
    finding.severity = Severity::Note;
    finding
}

impl Finding {
    fn wanting(mut self, wanted: impl Into<String>, at: impl IntoIterator<Item = Label>) -> Self {
        self.wanted = wanted.into();
        self.wanted_at = at.into_iter().collect();
        self
    }

    fn instead_of(self, outlook: &Outlook) -> Self {
        let verdict = outlook.verdict();
        let verdict = verdict.map(|(_, place)| at(place, "the verdict of this run"));
        self.wanting(
            goes_on_with(outlook),
            labels(outlook.expectations()).chain(verdict),
        )
    }

    fn at_deviation(self, outlook: &Outlook) -> Self {
        let mut finding = self.instead_of(outlook);
        if outlook.verdict().is_none() {
            finding.wanted = format!("allows only {} there", listed(outlook.expectations()));
        }
        finding
    }

    fn doing(mut self, did: impl Into<String>) -> Self {
        self.did = did.into();
        self
    }

    fn by(mut self, step: Step) -> Self {
        self.did = done(&step);
        if let Step::Send(message) = step {
            self.faulty_action = Some(Action::Send(message));
        }
        self
    }

    fn helped(mut self, help: impl Into<String>) -> Self {
        self.help = help.into();
        self
    }
}

/// Follows "the test case".
fn done(step: &Step) -> String {
    match step {
        Step::Send(message) => format!("sends `{}`", message.written('!')),
        Step::Verdict(verdict) => format!("gives the verdict `{verdict}`"),
        Step::Undefined(how) => how.clone(),
        Step::Wait { .. } => "waits".to_owned(),
    }
}

fn listed<'a>(expectations: impl Iterator<Item = Expectation<'a>> + Clone) -> String {
    let first = expectations.clone().take(MOST_LISTED);
    let mut names: Vec<_> = first.map(|it| format!("`{it}`")).collect();
    let last = match expectations.count() - names.len() {
        0 => names.pop().unwrap_or_default(),
        more => format!("{more} more"),
    };
    match names[..] {
        [] => last,
        _ => format!("{} or {last}", names.join(", ")),
    }
}

fn labels<'a>(expectations: impl Iterator<Item = Expectation<'a>>) -> impl Iterator<Item = Label> {
    expectations
        .take(MOST_LISTED)
        .map(|it| match it.direction() {
            Direction::Send => at(it.place(), "the test case may send this next"),
            Direction::Timeout => at(it.place(), "this timer may expire next"),
            _ => at(it.place(), "this may come next"),
        })
}

/// The event, and what bounds its time.
fn timed(expectation: &Expectation) -> Vec<Label> {
    let Timing { place, .. } = expectation.timing();
    let bound = place.filter(|&place| place != expectation.place());
    let bound = bound.map(|place| at(place, "this sets its time"));
    labels([*expectation].into_iter()).chain(bound).collect()
}

fn at(place: &Place, text: &str) -> Label {
    Label {
        place: place.clone(),
        text: text.to_owned(),
    }
}
