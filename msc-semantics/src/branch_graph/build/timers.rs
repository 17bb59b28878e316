//! Follows the ports' timers through a chart, from each start to its timeouts and stops.

use std::collections::{BTreeMap, BTreeSet};

use msc_syntax::{Diagnostic, code};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::draft::{Draft, VertexId};
use super::running::{Running, Starts, Timer};
use crate::branch_graph::Bound;
use crate::limits::TOO_COMPLEX;
use crate::unfolded::{Event, EventKind, Step, Unfolded, Window};

code!(pub(crate) TIMER_NOT_RUNNING, "timer-not-running", Error);

/// Telling which timers wait for which receives may take this many steps, and as many more for each
/// step of the chart. Past that, validation says that it cannot decide.
const STEPS: usize = 2_000_000;
const STEPS_PER_STEP: usize = 8;
/// The same holds past this many pairs of a receive and a start of a timer, which take memory.
const MOST_WATCHED: usize = 3_000_000;

/// A chart is `too-complex` once this many starts have been copied, beyond a few for each step.
const MOST_COPIED: usize = 20_000_000;
/// To keep a start in the bound of a timeout takes as much memory as this many copies.
const COPIES_PER_ANCHOR: usize = 4;

/// Receives that occur while a timer runs, each with the timer's possible starts.
#[derive(Default)]
struct Awaited {
    /// Those since the port last did anything else.
    latest: Vec<(VertexId, Starts)>,
    /// The earlier ones. The timer counts as guarding them only if it is stopped or expires later.
    separated: Vec<(VertexId, Starts)>,
}

/// False if it gave up telling which timers wait for which receives.
pub(super) fn follow(
    chart: &Unfolded,
    draft: &Draft,
    bounds: &mut Vec<Bound>,
    report: &mut impl FnMut(Diagnostic),
) -> bool {
    let mut steps_left = STEPS + STEPS_PER_STEP * chart.steps.len();
    let mut watched = 0;
    let names = number_timers(chart);
    let mut running = Running::default();
    // For each open frame, whether it is a choice.
    let mut frames = Vec::new();
    let mut awaited: FxHashMap<Timer, Awaited> = FxHashMap::default();
    for (step, &vertex) in chart.steps.iter().zip(&draft.vertex_of_step) {
        if running.work > MOST_COPIED + 2 * chart.steps.len() {
            report(too_complex(chart));
            return false;
        }
        match *step {
            Step::Alt(_) => {
                frames.push(true);
                running.open_choice();
            }
            Step::Par | Step::Coregion => frames.push(false),
            Step::Operand(_) => {
                if frames.last() == Some(&true) {
                    running.close_operand();
                }
            }
            Step::End => {
                if frames.pop() == Some(true) {
                    running.close_choice();
                }
            }
            Step::Event(event) => {
                let (name, event) = (names[event as usize], &chart.events[event as usize]);
                let key = (event.instance, name);
                if !chart.instances[event.instance as usize].is_port {
                    continue;
                }
                let is_start = matches!(event.kind, EventKind::StartTimer { .. });
                let is_end = ends_timer(event);
                if is_start || is_end {
                    let Awaited { latest, separated } = awaited.remove(&key).unwrap_or_default();
                    // Charts often leave a `stoptimer` out, so a timer that still runs proves little.
                    let is_awaited = |it: &&(_, _)| is_end && draft.are_compatible(it.0, vertex);
                    for (receive, starts) in separated.iter().filter(is_awaited).chain(&latest) {
                        bounds.extend(watch(chart, draft, starts, *receive));
                    }
                }
                for (&timer, starts) in running.of_port(event.instance) {
                    if steps_left == 0 || watched > MOST_WATCHED {
                        break;
                    }
                    steps_left -= 1;
                    let Awaited { latest, separated } = awaited.entry(timer).or_default();
                    match event.kind {
                        EventKind::Receive(_) if draft.vertex(vertex).is_observable => {
                            steps_left = steps_left.saturating_sub(starts.len());
                            watched += starts.len();
                            latest.push((vertex, starts.clone()));
                        }
                        EventKind::Silent | EventKind::Internal(_) => {}
                        _ => separated.append(latest),
                    }
                }
                match event.kind {
                    EventKind::StartTimer { .. } => running.start(key, vertex),
                    EventKind::StopTimer { .. } => drop(running.stop(key)),
                    EventKind::Timeout { .. } => {
                        let starts = running.stop(key);
                        running.work += COPIES_PER_ANCHOR * (starts.len() - 1);
                        match expire(chart, draft, event, vertex, &starts) {
                            Ok(bound) => bounds.push(bound),
                            Err(error) => report(*error),
                        }
                    }
                    _ => {}
                }
            }
            Step::Verdict(..) => {}
        }
    }
    steps_left > 0 && watched <= MOST_WATCHED
}

pub(super) fn ends_timer(event: &Event) -> bool {
    matches!(
        event.kind,
        EventKind::StopTimer { .. } | EventKind::Timeout { .. }
    )
}

/// For each event of a timer as written, the rank of its name. A loop then repeats no work on names,
/// however long they are.
fn number_timers(chart: &Unfolded) -> Vec<u32> {
    let mut events: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (index, event) in chart.events.iter().enumerate() {
        if let EventKind::StartTimer { timer, .. }
        | EventKind::StopTimer { timer }
        | EventKind::Timeout { timer } = &event.kind
        {
            events.entry(timer).or_default().push(index);
        }
    }
    let mut numbers = vec![0; chart.events.len()];
    for (number, events) in (0..).zip(events.into_values()) {
        events.into_iter().for_each(|it| numbers[it] = number);
    }
    numbers
}

/// Says that the SUT may take a timer's whole duration for a `receive` that the timer waits for.
fn watch(
    chart: &Unfolded,
    draft: &Draft,
    starts: &BTreeSet<Option<VertexId>>,
    receive: VertexId,
) -> Option<Bound> {
    let event_of = |start: VertexId| &chart.events[draft.vertex(start).event as usize];
    let window = |start: &Option<VertexId>| match event_of((*start)?).kind {
        EventKind::StartTimer { duration, .. } => duration,
        _ => None,
    };
    let last = event_of((*starts.last()?)?);
    let windows: Vec<_> = starts.iter().map(window).collect::<Option<_>>()?;
    let anchors = starts
        .iter()
        .flatten()
        .zip(&windows)
        .map(|(&start, window)| {
            let computed = window.computed;
            (
                start,
                Window {
                    computed,
                    ..Window::ANY_TIME
                },
            )
        });
    let fixed = windows.iter().filter(|it| it.computed.is_none());
    Some(Bound {
        is_ordered: false,
        provisos: Box::default(),
        event: receive,
        anchors: anchors.collect(),
        place: last.place.clone(),
        is_timer: true,
        guard_duration: Some(fixed.map(|it| it.earliest).min().unwrap_or_default()),
    })
}

fn too_complex(chart: &Unfolded) -> Diagnostic {
    let name = &chart.name;
    let message = format!("the timers of `{name}` cannot be followed within the work budget");
    TOO_COMPLEX
        .error(message, chart.place.clone())
        .with_note("too many timers may have been started in too many places")
        .with_help("start a timer anew after the choices that restart it, or lower the loop bounds")
}

fn expire(
    chart: &Unfolded,
    draft: &Draft,
    timeout: &Event,
    vertex: VertexId,
    starts: &BTreeSet<Option<VertexId>>,
) -> Result<Bound, Box<Diagnostic>> {
    let timer = timeout.name();
    let event_of = |start: VertexId| &chart.events[draft.vertex(start).event as usize];
    let last_start = starts.last().copied().flatten().map(event_of);
    let Some(start) = last_start.filter(|_| !starts.contains(&None)) else {
        let port = &chart.instances[timeout.instance as usize].name;
        let message = format!("timer `{timer}` of `{port}` expires, but it is not running");
        let error = TIMER_NOT_RUNNING
            .error(message, timeout.place.clone())
            .with_help(format!(
                "write `starttimer {timer} [5];` on `{port}` before this timeout in every \
                 branch, and do not stop it in between"
            ));
        return Err(Box::new(match last_start {
            Some(start) => error
                .with_label("not running in every branch")
                .with_related(
                    start.place.clone(),
                    "only some branches come from this start",
                ),
            None => {
                let starts = chart
                    .events
                    .iter()
                    .filter(|it| matches!(it.kind, EventKind::StartTimer { .. }));
                let mut started = starts
                    .filter(|it| it.instance == timeout.instance)
                    .map(Event::name);
                let meant = msc_syntax::suggest(timer, started.clone())
                    .filter(|_| started.all(|it| it != timer));
                match meant {
                    Some(meant) => error
                        .with_label("no timer of this name is started")
                        .with_help(format!("did you mean `{meant}`?")),
                    None => error.with_label("never started, or stopped or expired already"),
                }
            }
        }));
    };
    let window = |start: VertexId| match event_of(start).kind {
        EventKind::StartTimer { duration, .. } => duration.unwrap_or(Window::ANY_TIME),
        _ => Window::ANY_TIME,
    };
    let mut anchors = SmallVec::with_capacity(starts.len());
    anchors.extend(starts.iter().flatten().map(|&start| (start, window(start))));
    Ok(Bound {
        is_ordered: false,
        provisos: Box::default(),
        event: vertex,
        anchors,
        place: start.place.clone(),
        is_timer: true,
        guard_duration: None,
    })
}
