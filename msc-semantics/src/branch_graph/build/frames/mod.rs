//! Turns the time constraints on frames, references and nodes into bounds between events.
//!
//! Where the branch says which event is the first or the last, that event is the anchor. Elsewhere
//! only a run tells. Then the anchor is a [`Gauge`], and a bound may hold only under conditions.

mod ends;
mod order;

use msc_syntax::{Diagnostic, Place};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::smallvec;

use self::ends::{End, Members, is_shown};
use self::order::{Order, Vertices};
use super::draft::{Draft, Gauge, ORIGIN, VertexId};
use crate::branch_graph::{Bound, Proviso};
use crate::chart::FramePart;
use crate::limits::TOO_COMPLEX;
use crate::unfolded::{EventKind, FrameConstraint, Unfolded, Window};
use crate::unsupported::{computed_too_late, unmeasurable, unsupported};

/// The most steps for all constraints of a chart.
const WORK: usize = 100_000_000;
/// The steps that the memory of a bound counts as.
const BOUND_WORK: usize = 50;

type Refusal = Box<Diagnostic>;

/// What the constraints add to a chart.
#[derive(Default)]
pub(super) struct Additions {
    pub bounds: Vec<Bound>,
    /// They are numbered behind the vertices of the draft.
    pub gauges: Vec<Gauge>,
    /// They are numbered behind those of the chart.
    pub computed_windows: Vec<[Option<String>; 2]>,
}

struct Builder<'a> {
    chart: &'a Unfolded,
    order: Order<'a>,
    members: Members<'a>,
    additions: Additions,
    known_gauges: FxHashMap<Gauge, VertexId>,
}

/// A constraint, with its ends in their order.
struct Stretch<'a> {
    from: &'a End,
    to: &'a End,
    place: &'a Place,
    whole: Window,
    /// Each end of the window by itself, if it bounds anything.
    lower: Option<Window>,
    upper: Option<Window>,
    /// The vertices that are sure to follow a candidate of `from`.
    after: Vertices,
}

/// An event has to keep a window, counted from the earlier end of a constraint.
struct Demand {
    event: VertexId,
    window: Window,
    provisos: Vec<Proviso>,
}

pub(super) fn constrain(
    chart: &Unfolded,
    draft: &Draft,
    ranks: &[u32],
    port_ends: &FxHashMap<VertexId, Vec<VertexId>>,
    report: &mut impl FnMut(Diagnostic),
) -> Additions {
    let order = Order::new(draft, ranks);
    let mut builder = Builder {
        chart,
        members: Members::new(chart, &order, port_ends),
        order,
        additions: Additions::default(),
        known_gauges: FxHashMap::default(),
    };
    let key = |place: &Place| (place.source.name().to_owned(), place.span);
    let mut measured = FxHashSet::default();
    for constraint in &chart.frame_constraints {
        match builder.add(constraint) {
            Ok(false) => continue,
            Ok(true) => {}
            Err(error) => report(*error),
        }
        if builder.order.work > WORK {
            return builder.additions;
        }
        measured.insert(key(&constraint.place));
    }
    for constraint in &chart.frame_constraints {
        if !measured.contains(&key(&constraint.place)) {
            report(unmeasurable(&constraint.place));
        }
    }
    builder.additions
}

impl Builder<'_> {
    /// False if no branch has events at both ends.
    fn add(&mut self, constraint: &FrameConstraint) -> Result<bool, Refusal> {
        let (place, ends) = (
            &constraint.place,
            self.members.ends(constraint, &mut self.order)?,
        );
        self.spend(0, place)?;
        let Some([from, to]) = &ends else {
            return Ok(false);
        };
        if !self.order.draft.vertex(to.events[0]).is_observable {
            return Err(unmeasurable(place).into());
        }
        let [lower, upper] = self.halves(constraint.window);
        let last = to.events[to.events.len() - 1];
        let stretch = Stretch {
            from,
            to,
            place,
            whole: constraint.window,
            lower,
            upper,
            after: self.order.surely_after(&from.candidates, last),
        };
        self.check_computation(&stretch)?;
        let demands = self.demands(&stretch)?;
        match (from.is_settled, from.part) {
            (true, _) => (demands.iter()).try_for_each(|it| self.pair(it, it.window, &stretch))?,
            (false, FramePart::Last) => self.count_from_last(demands, &stretch)?,
            (false, _) => self.count_from_first(demands, &stretch)?,
        }
        Ok(true)
    }

    fn demands(&mut self, stretch: &Stretch) -> Result<Vec<Demand>, Refusal> {
        let (from, to, mut demands) = (stretch.from, stretch.to, Vec::new());
        let mut demand = |event, window, provisos| {
            demands.push(Demand {
                event,
                window,
                provisos,
            });
        };
        // What bounds the first event from below, or the last from above, bounds all.
        let (of_all, of_one) = match to.part {
            FramePart::Last => (stretch.upper, stretch.lower),
            _ => (stretch.lower, stretch.upper),
        };
        let mut not_begun = None;
        for &event in &to.candidates {
            if to.is_settled {
                demand(event, stretch.whole, Vec::new());
                continue;
            }
            demand(event, of_all.unwrap_or(Window::ANY_TIME), Vec::new());
            match (of_one, to.part) {
                (None, _) => {}
                (_, FramePart::Last) => demand(event, stretch.whole, self.if_last(event, stretch)?),
                _ => {
                    if not_begun.is_none() {
                        not_begun = Some(self.if_first(stretch)?);
                    }
                    demand(event, stretch.whole, Vec::from_iter(not_begun));
                }
            }
        }
        // The events on the way get the deadline too, so that a run is late as soon as one is.
        if let (FramePart::Last, Some(upper)) = (to.part, stretch.upper)
            && (from.is_settled || from.part == FramePart::First)
        {
            let lasts = Vertices::from_iter(to.candidates.iter().copied());
            let is_within = |it: &VertexId| from.run == to.run || stretch.after.contains(it);
            let firsts = Vertices::from_iter(from.candidates.iter().copied());
            let starts = |it: &VertexId| from.is_settled && firsts.contains(it);
            let others = to
                .events
                .iter()
                .filter(|it| !lasts.contains(it) && !starts(it));
            for &event in others.filter(|it| is_within(it)) {
                demand(event, upper, Vec::new());
            }
        }
        Ok(demands)
    }

    /// An event is the first if no other has occurred.
    fn if_first(&mut self, stretch: &Stretch) -> Result<Proviso, Refusal> {
        let is_receive = |&it: &VertexId| {
            let event = &self.chart.events[self.order.draft.vertex(it).event as usize];
            matches!(event.kind, EventKind::Receive(_))
        };
        if !stretch.to.candidates.iter().all(is_receive) {
            // Neither the tester nor the SUT would be to blame if both waited for the other.
            let what = "a deadline for the first of several events that are not all receives";
            let help = "label the event that has to be in time, and bound that";
            return Err(unsupported(what, stretch.place.clone(), help).into());
        }
        let first = self.gauge(Gauge::First(stretch.to.candidates.clone()));
        Ok(Proviso::Before(first))
    }

    /// An event is the last if each other candidate has occurred, or one that excludes it has.
    fn if_last(&mut self, event: VertexId, stretch: &Stretch) -> Result<Vec<Proviso>, Refusal> {
        let draft = self.order.draft;
        let others = stretch.to.candidates.iter().copied();
        let rivals =
            Vec::from_iter(others.filter(|&it| it != event && draft.are_compatible(it, event)));
        self.spend(stretch.to.candidates.len(), stretch.place)?;
        let mut provisos = Vec::new();
        for &rival in &rivals {
            self.spend(rivals.len() + BOUND_WORK, stretch.place)?;
            let settles = |&it: &VertexId| it == rival || !draft.are_compatible(it, rival);
            let witnesses = Vec::from_iter(rivals.iter().copied().filter(settles));
            if !self.order.covers(witnesses.iter().copied(), event) {
                let at = |it| {
                    self.chart.events[draft.vertex(it).event as usize]
                        .place
                        .clone()
                };
                let what = "a least time up to an event that is the last only if no other comes";
                let help =
                    "leave out the lower bound, or end the frame with an event that always occurs";
                let error = unsupported(what, stretch.place.clone(), help)
                    .with_related(at(event), "when this occurs")
                    .with_related(at(rival), "it may be open whether this will");
                return Err(error.into());
            }
            provisos.push(Proviso::After(self.gauge(Gauge::First(witnesses))));
        }
        provisos.sort_unstable();
        provisos.dedup();
        Ok(provisos)
    }

    fn count_from_first(&mut self, demands: Vec<Demand>, stretch: &Stretch) -> Result<(), Refusal> {
        let from = stretch.from;
        let top = self.gauge(Gauge::First(from.candidates.clone()));
        let own = Vertices::from_iter(from.events.iter().copied());
        for demand in demands {
            let (event, may_start) = (demand.event, !stretch.after.contains(&demand.event));
            if may_start && !own.contains(&event) {
                // The check of these bounds shows whether the ends are in order.
                self.pair(&demand, Window::ANY_TIME, stretch)?;
            } else if may_start && self.has_lower_end(demand.window) {
                self.spend(from.events.len(), stretch.place)?;
                let others = from.events.iter().copied().filter(|&it| it != event);
                if !self.order.covers(others, event) {
                    self.push(event, event, demand.window, Vec::new(), stretch)?;
                } else if from.run != stretch.to.run {
                    let what =
                        "a least time from the top of a frame to an event that may be its first";
                    let help =
                        "order the event after another of the frame, or leave out the lower bound";
                    return Err(unsupported(what, stretch.place.clone(), help).into());
                }
            }
            self.push(top, event, demand.window, demand.provisos, stretch)?;
        }
        Ok(())
    }

    fn count_from_last(&mut self, demands: Vec<Demand>, stretch: &Stretch) -> Result<(), Refusal> {
        let lasts = &stretch.from.candidates;
        for mut demand in demands {
            let has_lower_end = self.has_lower_end(demand.window);
            let lower = stretch.lower.filter(|_| has_lower_end);
            self.pair(&demand, lower.unwrap_or(Window::ANY_TIME), stretch)?;
            if demand.window.latest.is_none() {
                continue;
            }
            if !self.order.covers(lasts.iter().copied(), demand.event) {
                let begun = self.gauge(Gauge::First(lasts.clone()));
                demand.provisos.push(Proviso::After(begun));
            }
            let bottom = self.gauge(Gauge::Last(lasts.clone()));
            // In a branch in which it is the last itself, it would wait for its own occurrence.
            let is_own = lasts.contains(&demand.event);
            let window = stretch.upper.filter(|_| is_own).unwrap_or(demand.window);
            self.push(bottom, demand.event, window, demand.provisos, stretch)?;
        }
        Ok(())
    }

    /// Bounds the event of `demand` from each candidate of the earlier end.
    fn pair(&mut self, demand: &Demand, window: Window, stretch: &Stretch) -> Result<(), Refusal> {
        self.spend(stretch.from.candidates.len(), stretch.place)?;
        for &anchor in &stretch.from.candidates {
            // No time passes between an event and itself, which only a lower bound contradicts.
            let says_something = anchor != demand.event
                || (self.has_lower_end(window) && demand.provisos.is_empty());
            if says_something && self.order.draft.are_compatible(anchor, demand.event) {
                self.push(
                    anchor,
                    demand.event,
                    window,
                    demand.provisos.clone(),
                    stretch,
                )?;
            }
        }
        Ok(())
    }

    fn push(
        &mut self,
        anchor: VertexId,
        event: VertexId,
        window: Window,
        provisos: Vec<Proviso>,
        stretch: &Stretch,
    ) -> Result<(), Refusal> {
        if anchor == event && window.earliest.is_zero() {
            let what = "a computed least time between ends that may be the same event";
            let help = "leave out the lower bound, or put it between two labelled events";
            return Err(unsupported(what, stretch.place.clone(), help).into());
        }
        self.additions.bounds.push(Bound {
            event,
            anchors: smallvec![(anchor, window)],
            place: stretch.place.clone(),
            is_timer: false,
            guard_duration: None,
            is_ordered: stretch.from.is_settled && stretch.after.contains(&event),
            provisos: provisos.into(),
        });
        self.spend(BOUND_WORK, stretch.place)
    }

    /// A window that is computed at a frame has to be known when its clock starts.
    fn check_computation(&mut self, stretch: &Stretch) -> Result<(), Refusal> {
        let Some(variable) = self.variables(stretch.whole).into_iter().flatten().next() else {
            return Ok(());
        };
        let draft = self.order.draft;
        let computes = |&it: &VertexId| {
            let event = &self.chart.events[draft.vertex(it).event as usize];
            event.sets().contains(&variable.as_str())
        };
        let computations_in = |end: &End| {
            let members = end.run.into_iter().flat_map(|run| self.members.of(run));
            Vec::from_iter(members.copied().filter(computes))
        };
        let (from, to) = (stretch.from, stretch.to);
        let mut computations = computations_in(if from.events == [ORIGIN] { to } else { from });
        if computations.is_empty() {
            // Then it is computed at an event, which has to be the earlier end.
            return match from.run.is_none() && computations_in(to).is_empty() {
                true => Ok(()),
                false => Err(computed_too_late(stretch.place).into()),
            };
        }
        // A computation is made at once, so it is enough to follow the event just before it.
        for computation in &mut computations {
            while let [earlier] = draft.vertex(*computation).predecessors[..]
                && self.order.scope(earlier) == self.order.scope(*computation)
                && !is_shown(self.chart, draft, *computation)
            {
                self.order.work += 1;
                *computation = earlier;
            }
        }
        computations.sort_unstable_by_key(|&it| self.order.rank(it));
        let starts = from
            .candidates
            .iter()
            .filter(|_| from.run.is_some() && from.part == FramePart::First);
        let mut waiting = starts.chain(&to.events);
        let last = waiting.clone().max_by_key(|&&it| self.order.rank(it));
        let known = self
            .order
            .surely_after(&computations, *last.unwrap_or(&ORIGIN));
        if waiting.all(|it| known.contains(it)) {
            return Ok(());
        }
        let what = "a computed time on a frame whose ports do not wait for each other";
        let help = "write a fixed time, or put the constraint between labelled events";
        Err(unsupported(what, stretch.place.clone(), help).into())
    }

    /// The lower and the upper end of `window`, each as a window, if it bounds anything.
    fn halves(&mut self, window: Window) -> [Option<Window>; 2] {
        let [least, most] = self.variables(window);
        let mut computed = |variables: [Option<String>; 2]| {
            let added = &mut self.additions.computed_windows;
            let index = self.chart.computed_windows.len() + added.len();
            let is_computed = variables != [None, None];
            added.extend(is_computed.then_some(variables));
            is_computed.then_some(index as u32)
        };
        let lower = Window {
            latest: None,
            computed: computed([least, None]),
            ..window
        };
        let upper = Window {
            latest: window.latest,
            computed: computed([None, most]),
            ..Window::ANY_TIME
        };
        [lower, upper].map(|it| (it != Window::ANY_TIME).then_some(it))
    }

    fn has_lower_end(&self, window: Window) -> bool {
        !window.earliest.is_zero() || self.variables(window)[0].is_some()
    }

    fn variables(&self, window: Window) -> [Option<String>; 2] {
        let known = &self.chart.computed_windows;
        let ends = window.computed.map(|it| {
            let added = || &self.additions.computed_windows[it as usize - known.len()];
            known.get(it as usize).unwrap_or_else(added)
        });
        ends.cloned().unwrap_or_default()
    }

    fn gauge(&mut self, gauge: Gauge) -> VertexId {
        if let Gauge::First(events) = &gauge
            && let [only] = events[..]
        {
            return only;
        }
        let gauges = &mut self.additions.gauges;
        let next = (self.order.draft.vertices.len() + gauges.len()) as VertexId;
        *self.known_gauges.entry(gauge).or_insert_with_key(|gauge| {
            gauges.push(gauge.clone());
            next
        })
    }

    fn spend(&mut self, work: usize, place: &Place) -> Result<(), Refusal> {
        self.order.work += work;
        if self.order.work <= WORK {
            return Ok(());
        }
        let message = "too many events may be the first or the last for this time constraint";
        let error = TOO_COMPLEX.error(message, place.clone());
        Err(error
            .with_help("put the constraint between labelled events")
            .into())
    }
}
