//! The limit on the work that one question about a chart may take.

use msc_syntax::Diagnostic;

use super::{BranchGraph, NONE, NodeId};
use crate::limits::TOO_COMPLEX;

/// Counts steps, not time, so that the answer is the same on every machine. A step is about one
/// edge followed or one word stored, which bounds the memory too.
#[derive(Debug)]
pub(crate) struct Budget {
    left: usize,
}

/// The budget ran out while working at this node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exhausted(pub NodeId);

const BASE_STEPS: usize = 100_000_000;
/// Work that is linear in the chart is never refused.
const STEPS_PER_NODE: usize = 500;

impl Budget {
    pub fn new(graph: &BranchGraph) -> Self {
        Self {
            left: BASE_STEPS + STEPS_PER_NODE * graph.nodes.len().min(1 << 20),
        }
    }

    pub fn left(&self) -> usize {
        self.left
    }

    pub fn spend(&mut self, steps: usize, at: NodeId) -> Result<(), Exhausted> {
        self.left = self.left.checked_sub(steps).ok_or(Exhausted(at))?;
        Ok(())
    }
}

impl Exhausted {
    pub fn diagnostic(self, graph: &BranchGraph) -> Diagnostic {
        let node = graph.nodes.get(self.0 as usize);
        let place = match node {
            Some(node) if node.event != NONE => &graph.event(self.0).place,
            Some(node) => graph.place(graph.scopes.get(node.scope).place),
            None => &graph.chart.place,
        };
        let name = &graph.chart.name;
        let message = format!("the branches of `{name}` cannot be followed within the work budget");
        let error = TOO_COMPLEX.error(message, place.clone());
        error
        .with_label("too many choices or orders are open at once here")
        .with_help(
            "start each operand with a receive of its own, order concurrent parts with `before`, \
             or split the chart into several purposes",
        )
    }
}
