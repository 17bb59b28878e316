//! The events that may stand at the two ends of a time constraint on a frame.

use msc_syntax::Diagnostic;
use rustc_hash::FxHashMap;

use super::order::{Order, Vertices};
use crate::branch_graph::ROOT;
use crate::branch_graph::build::draft::{Draft, ORIGIN, VertexId};
use crate::chart::FramePart;
use crate::unfolded::{FrameConstraint, Moment, Run, Unfolded};
use crate::unsupported::unsupported;

/// The events of one run of a frame, or one event by itself.
pub(super) struct End {
    pub run: Option<Run>,
    pub part: FramePart,
    /// Those that ports see, by rank. There is at least one.
    pub events: Vec<VertexId>,
    /// Those of them that may be the `part` in some branch, by rank.
    pub candidates: Vec<VertexId>,
    /// Whether each candidate is the `part` in every branch that has it.
    pub is_settled: bool,
}

/// Finds the events of runs.
pub(super) struct Members<'a> {
    chart: &'a Unfolded,
    port_ends: &'a FxHashMap<VertexId, Vec<VertexId>>,
    of_run: FxHashMap<Run, Vec<VertexId>>,
}

impl<'a> Members<'a> {
    pub fn new(
        chart: &'a Unfolded,
        order: &Order,
        port_ends: &'a FxHashMap<VertexId, Vec<VertexId>>,
    ) -> Self {
        let mut of_run: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for &(run, step) in &chart.frame_members {
            let vertex = order.draft.vertex_of_step[step as usize];
            of_run.entry(run).or_default().push(vertex);
        }
        Self {
            chart,
            port_ends,
            of_run,
        }
    }

    /// All vertices of a run, whether ports see them or not.
    pub fn of(&self, run: Run) -> &[VertexId] {
        self.of_run.get(&run).map_or(&[], Vec::as_slice)
    }

    /// The earlier end and the later one. None if no branch has events at both.
    pub fn ends(
        &self,
        constraint: &FrameConstraint,
        order: &mut Order,
    ) -> Result<Option<[End; 2]>, Box<Diagnostic>> {
        let mut one = match constraint.from {
            Some(from) => self.seen(from, constraint, order)?,
            None => vec![ORIGIN],
        };
        let mut other = self.seen(constraint.to, constraint, order)?;
        keep_compatible(&mut one, &other, order);
        keep_compatible(&mut other, &one, order);
        if one.is_empty() || other.is_empty() {
            return Ok(None);
        }
        let mut ends = [
            End::new(constraint.from, one, order),
            End::new(Some(constraint.to), other, order),
        ];
        ends.sort_by_key(|end| (order.rank(end.candidates[0]), end.part == FramePart::Last));
        Ok(Some(ends))
    }

    /// Messages take no time, so the SUT's end of one stands for the port's.
    fn seen(
        &self,
        moment: Moment,
        constraint: &FrameConstraint,
        order: &mut Order,
    ) -> Result<Vec<VertexId>, Box<Diagnostic>> {
        let draft = order.draft;
        let written = match moment {
            Moment::Step(step) => std::slice::from_ref(&draft.vertex_of_step[step as usize]),
            Moment::Frame(run, _) => self.of(run),
        };
        order.work += written.len();
        let own = written.iter().copied();
        let own = Vertices::from_iter(own.filter(|&it| is_shown(self.chart, draft, it)));
        let mut partners: FxHashMap<VertexId, Vec<VertexId>> = FxHashMap::default();
        for &vertex in written {
            let ends = self.port_ends.get(&vertex).into_iter().flatten();
            for &end in ends.filter(|&&it| !own.contains(&it) && draft.are_compatible(it, vertex)) {
                partners.entry(end).or_default().push(vertex);
            }
        }
        if (partners.iter()).any(|(&end, inside)| !order.covers(inside.iter().copied(), end)) {
            let what = "a time at a message of which only the SUT's end is in an operand";
            let help = "move the port's end of the message into the operand too";
            return Err(unsupported(what, constraint.place.clone(), help).into());
        }
        let mut seen = Vec::from_iter(own.into_iter().chain(partners.into_keys()));
        if let (Moment::Step(_), []) = (moment, &seen[..]) {
            // As between two events, a clock may run from one that no port sees.
            seen.extend(written);
        }
        seen.sort_unstable_by_key(|&it| order.rank(it));
        Ok(seen)
    }
}

impl End {
    /// With no moment, it is the start of the test.
    fn new(moment: Option<Moment>, events: Vec<VertexId>, order: &mut Order) -> Self {
        let (run, part) = match moment {
            Some(Moment::Frame(run, part)) => (Some(run), part),
            _ => (None, FramePart::First),
        };
        let ruled_out = match part {
            FramePart::First => order.surely_after(&events, events[events.len() - 1]),
            FramePart::Last => order.surely_before(&events),
            FramePart::Each => Vertices::default(),
        };
        let candidates = events.iter().copied().filter(|it| !ruled_out.contains(it));
        let candidates = Vec::from_iter(candidates);
        Self {
            run,
            part,
            is_settled: part == FramePart::Each || order.are_exclusive(&candidates),
            events,
            candidates,
        }
    }
}

/// Whether a trace shows `vertex`.
pub(super) fn is_shown(chart: &Unfolded, draft: &Draft, vertex: VertexId) -> bool {
    let vertex = draft.vertex(vertex);
    vertex.is_observable && chart.events[vertex.event as usize].internal().is_none()
}

/// Drops the events that are in another operand than all of `others`.
fn keep_compatible(events: &mut Vec<VertexId>, others: &[VertexId], order: &Order) {
    let scopes = &order.draft.scopes;
    let common = others
        .iter()
        .map(|&it| order.scope(it))
        .reduce(|common, scope| {
            let mut around = scopes.chain(common);
            let shared = around.find(|&it| scopes.encloses(it, scope));
            shared.unwrap_or(ROOT)
        });
    events.retain(|&it| {
        common.is_some_and(|common| scopes.conflict(order.scope(it), common).is_none())
    });
}
