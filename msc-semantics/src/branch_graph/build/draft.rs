//! The draft of a branch graph: a vertex for each event and each end of a frame, in the order of
//! the text.

use std::ops::Range;

use msc_syntax::Diagnostic;
use smallvec::SmallVec;

use crate::branch_graph::{Concurrency, NONE, ScopeId, Scopes};
use crate::limits::TOO_COMPLEX;
use crate::order::cycle::CAUSAL_CYCLE;
use crate::unfolded::{InstanceId, Unfolded};

/// An index into [`Draft::vertices`].
pub(super) type VertexId = u32;
/// The start of the test, which precedes everything.
pub(super) const ORIGIN: VertexId = 0;

pub(super) struct Draft {
    pub vertices: Vec<Vertex>,
    pub scopes: Scopes,
    /// For each choice, its vertices and the instances that they are on.
    pub extents: Vec<(Range<VertexId>, Vec<InstanceId>)>,
    /// For each sequence (the chart, or an operand of any frame), the first vertex after it.
    pub sequence_ends: Vec<VertexId>,
    pub vertex_of_step: Vec<VertexId>,
    /// `(event, gauge)` for each event of a [`Gauge::First`].
    pub triggers: Vec<(VertexId, VertexId)>,
}

/// A hidden vertex that orders nothing, and only takes its time from one of some events.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Gauge {
    First(Vec<VertexId>),
    Last(Vec<VertexId>),
}

#[derive(Default)]
pub(super) struct Vertex {
    pub instance: InstanceId,
    pub scope: ScopeId,
    pub event: u32,
    pub is_observable: bool,
    pub concurrency: Concurrency,
    pub predecessors: SmallVec<[VertexId; 4]>,
    pub follows: Item,
}

/// The latest event or frame on an instance that no branch passes without an observable event.
#[derive(Clone, Copy, Default)]
pub(super) struct Item {
    pub start: VertexId,
    pub end: VertexId,
    pub sequence: u32,
}

impl Draft {
    pub fn vertex(&self, vertex: VertexId) -> &Vertex {
        &self.vertices[vertex as usize]
    }

    pub fn add_gauge(&mut self, gauge: Gauge) {
        let id = self.vertices.len() as VertexId;
        let mut vertex = Vertex {
            event: NONE,
            ..Vertex::default()
        };
        match gauge {
            Gauge::First(events) => self.triggers.extend(events.into_iter().map(|it| (it, id))),
            // Any hidden vertex occurs with the last of its predecessors.
            Gauge::Last(events) => vertex.predecessors = events.into(),
        }
        self.vertices.push(vertex);
    }

    /// Whether some branch has both vertices.
    pub fn are_compatible(&self, one: VertexId, other: VertexId) -> bool {
        self.scopes
            .conflict(self.vertex(one).scope, self.vertex(other).scope)
            .is_none()
    }

    /// The rank of each vertex in an order that puts it after its predecessors.
    pub fn topological_order(&self, chart: &Unfolded) -> Result<Vec<u32>, Box<Diagnostic>> {
        const ON_PATH: u32 = NONE - 1;
        let mut order = vec![NONE; self.vertices.len()];
        let mut ranked = 0;
        let mut path: Vec<(VertexId, u32)> = Vec::new();
        for root in 0..self.vertices.len() {
            if order[root] == NONE {
                order[root] = ON_PATH;
                path.push((root as VertexId, 0));
            }
            while let Some((vertex, visited)) = path.last_mut() {
                let Some(&earlier) = self.vertex(*vertex).predecessors.get(*visited as usize)
                else {
                    order[*vertex as usize] = ranked;
                    ranked += 1;
                    path.pop();
                    continue;
                };
                *visited += 1;
                match order[earlier as usize] {
                    NONE => {
                        order[earlier as usize] = ON_PATH;
                        path.push((earlier, 0));
                    }
                    ON_PATH => {
                        let cycle = path.iter().rev().map(|it| it.0);
                        let cycle = cycle.take_while(|&it| it != earlier).chain([earlier]);
                        return Err(self.cycle_error(&Vec::from_iter(cycle), chart).into());
                    }
                    _ => {}
                }
            }
        }
        Ok(order)
    }

    fn cycle_error(&self, cycle: &[VertexId], chart: &Unfolded) -> Diagnostic {
        const EVENTS_SHOWN: usize = 8;
        let mut places = cycle
            .iter()
            .filter_map(|&vertex| chart.events.get(self.vertex(vertex).event as usize))
            .map(|event| &event.place);
        let first = places.next().unwrap_or(&chart.place).clone();
        let scopes = cycle.iter().map(|&vertex| self.vertex(vertex).scope);
        let (code, message, help) = match self.scopes.any_conflict(scopes) {
            None => (
                CAUSAL_CYCLE,
                "an event has to occur before itself",
                "move one of these events, or remove a `before` or `after` between them",
            ),
            Some(_) => (
                TOO_COMPLEX,
                "the operands of a choice order the events around it in opposite ways",
                "move both ends of the messages that pass the choice into each of its operands",
            ),
        };
        let error = code.error(message, first).with_help(help);
        let error = match places.clone().count().saturating_sub(EVENTS_SHOWN) {
            0 => error,
            more => error.with_note(format!("{more} more events lead back to the first")),
        };
        places
            .take(EVENTS_SHOWN)
            .fold(error.with_label("this event"), |error, place| {
                error.with_related(place.clone(), "then this")
            })
    }
}
