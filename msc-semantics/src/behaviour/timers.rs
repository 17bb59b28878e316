//! Follows the ports' timers through a chart, from each start to its timeouts and stops.

use std::collections::{BTreeMap, BTreeSet};

use msc_syntax::Diagnostic;
use rustc_hash::FxHashMap;

use super::Bound;
use super::graph::{Graph, VertexId};
use crate::unfolded::{Event, EventKind, InstanceId, Step, Unfolded, Window};

/// Telling which timers wait for which receives may take this many steps, and as many more for each
/// step of the chart. Past that, validation says that it cannot decide.
const STEPS: usize = 2_000_000;
const STEPS_PER_STEP: usize = 8;

/// For each timer that runs in some branch, its possible starts; `None` if it may not run.
type Running<'a> = BTreeMap<(InstanceId, &'a str), BTreeSet<Option<VertexId>>>;

/// Receives that occur while a timer runs, each with the timer's possible starts.
#[derive(Default)]
struct Awaited {
    /// Those since the port last did anything else.
    latest: Vec<(VertexId, BTreeSet<Option<VertexId>>)>,
    separated: Vec<(VertexId, BTreeSet<Option<VertexId>>)>,
}

/// False if it gave up telling which timers wait for which receives.
pub(super) fn follow(
    chart: &Unfolded,
    graph: &Graph,
    bounds: &mut Vec<Bound>,
    report: &mut impl FnMut(Diagnostic),
) -> bool {
    let mut steps_left = STEPS + STEPS_PER_STEP * chart.steps.len();
    let mut running = Running::new();
    // For each open choice, the timers at its start and after its operands so far.
    let mut frames: Vec<Option<(Running, Option<Running>)>> = Vec::new();
    let mut awaited: FxHashMap<(InstanceId, &str), Awaited> = FxHashMap::default();
    for (step, &vertex) in chart.steps.iter().zip(&graph.vertex_of_step) {
        match *step {
            Step::Alt(_) => frames.push(Some((running.clone(), None))),
            Step::Par | Step::Coregion => frames.push(None),
            Step::Operand(_) => {
                if let Some(Some((entry, exit))) = frames.last_mut() {
                    *exit = Some(either(
                        exit.take(),
                        std::mem::replace(&mut running, entry.clone()),
                    ));
                }
            }
            Step::End => {
                if let Some(Some((_, exit))) = frames.pop() {
                    running = either(exit, running);
                }
            }
            Step::Event(event) => {
                let event = &chart.events[event as usize];
                let key = (event.instance, event.name());
                if !chart.instances[event.instance as usize].is_port {
                    continue;
                }
                let is_start = matches!(event.kind, EventKind::StartTimer { .. });
                let is_end = matches!(
                    event.kind,
                    EventKind::StopTimer { .. } | EventKind::Timeout { .. }
                );
                if is_start || is_end {
                    let Awaited {
                        latest,
                        mut separated,
                    } = awaited.remove(&key).unwrap_or_default();
                    // Charts often leave a `stoptimer` out, so a timer that still runs proves little.
                    separated
                        .retain(|&(receive, _)| is_end && graph.are_compatible(receive, vertex));
                    for (receive, starts) in separated.iter().chain(&latest) {
                        bounds.extend(watch(chart, graph, starts, *receive));
                    }
                }
                let timers = running.range((event.instance, "")..(event.instance + 1, ""));
                for (&timer, starts) in timers {
                    if steps_left == 0 {
                        break;
                    }
                    steps_left -= 1;
                    let Awaited { latest, separated } = awaited.entry(timer).or_default();
                    match event.kind {
                        EventKind::Receive(_) if graph.vertex(vertex).is_observable => {
                            steps_left = steps_left.saturating_sub(starts.len());
                            latest.push((vertex, starts.clone()));
                        }
                        EventKind::Silent => {}
                        _ => separated.append(latest),
                    }
                }
                match event.kind {
                    EventKind::StartTimer { .. } => {
                        drop(running.insert(key, BTreeSet::from([Some(vertex)])))
                    }
                    EventKind::StopTimer { .. } => drop(running.remove(&key)),
                    EventKind::Timeout { .. } => match expire(
                        chart,
                        graph,
                        event,
                        vertex,
                        running.remove(&key).unwrap_or_default(),
                    ) {
                        Ok(bound) => bounds.push(bound),
                        Err(error) => report(*error),
                    },
                    _ => {}
                }
            }
            Step::Verdict(..) => {}
        }
    }
    steps_left > 0
}

/// Says that the SUT may take a timer's whole duration for a `receive` that the timer waits for.
fn watch(
    chart: &Unfolded,
    graph: &Graph,
    starts: &BTreeSet<Option<VertexId>>,
    receive: VertexId,
) -> Option<Bound> {
    let event_of = |start: VertexId| &chart.events[graph.vertex(start).event as usize];
    let duration = |start: &Option<VertexId>| match event_of((*start)?).kind {
        EventKind::StartTimer { duration, .. } => Some(duration?.earliest),
        _ => None,
    };
    let last = event_of((*starts.last()?)?);
    Some(Bound {
        event: receive,
        anchors: starts
            .iter()
            .flatten()
            .map(|&it| (it, Window::ANY_TIME))
            .collect(),
        place: last.place.clone(),
        timer: Some(last.name().to_owned()),
        patience: Some(starts.iter().map(duration).min()??),
    })
}

fn either<'a>(one: Option<Running<'a>>, mut other: Running<'a>) -> Running<'a> {
    let Some(mut one) = one else { return other };
    for (timer, starts) in &mut one {
        starts.extend(
            other
                .remove(timer)
                .unwrap_or_else(|| BTreeSet::from([None])),
        );
    }
    for (timer, mut starts) in other {
        starts.insert(None);
        one.insert(timer, starts);
    }
    one
}

fn expire(
    chart: &Unfolded,
    graph: &Graph,
    timeout: &Event,
    vertex: VertexId,
    starts: BTreeSet<Option<VertexId>>,
) -> Result<Bound, Box<Diagnostic>> {
    let timer = timeout.name();
    let event_of = |start: VertexId| &chart.events[graph.vertex(start).event as usize];
    let last_start = starts.last().copied().flatten().map(event_of);
    let Some(start) = last_start.filter(|_| !starts.contains(&None)) else {
        let port = &chart.instances[timeout.instance as usize].name;
        let error = Diagnostic::error(
            "timer-not-running",
            format!("timer `{timer}` of `{port}` expires, but it is not running"),
            timeout.place.clone(),
        )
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
            None => error.with_label("never started, or stopped or expired already"),
        }));
    };
    let window = |start: VertexId| match event_of(start).kind {
        EventKind::StartTimer {
            duration: Some(window),
            ..
        } => window,
        _ => Window::ANY_TIME,
    };
    let anchors = starts
        .iter()
        .flatten()
        .map(|&start| (start, window(start)))
        .collect();
    Ok(Bound {
        event: vertex,
        anchors,
        place: start.place.clone(),
        timer: Some(timer.to_owned()),
        patience: None,
    })
}
