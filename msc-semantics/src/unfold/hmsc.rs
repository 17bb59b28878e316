//! Expands a high-level chart.
//!
//! Its cycles are unrolled into a graph without any. A fork of that becomes a choice whose operands
//! end where all its paths meet again, so that forks in a row add up and do not multiply.

use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::Refusal;
use super::expand::{Expander, Mode, Use};
use super::state::Effect;
use super::terms::{EMPTY, Guard, Operand, TermId};
use crate::build::hmsc::DEAD_END;
use crate::chart::{Graph, Node, NodeKind};
use crate::digraph::{Components, Digraph};

/// A node, and how often the path to it has passed each node of its cycles, sorted by node.
type Visit = (usize, Vec<(u32, u32)>);

/// The graph without cycles. Its first three vertices stand for no node.
struct Unrolled {
    nodes: Vec<usize>,
    edges: Digraph,
}

const END: u32 = 0;
/// Where the loop bound ends a path.
const CUT: u32 = 1;
const START: u32 = 2;

/// The part of the graph from a vertex up to where its paths meet again.
#[derive(Clone, Copy)]
struct Stretch {
    /// The first vertex that all paths from this one pass: its immediate post-dominator.
    meeting: u32,
    /// The number of stretches from here to the end.
    distance: u32,
    term: TermId,
}

impl Expander<'_> {
    pub fn graph<'u>(&mut self, graph: &'u Graph, within: &mut Use<'u>) -> Result<TermId, Refusal> {
        let edges = graph.digraph();
        let is_reached = edges.reached_from(graph.first.iter().map(|&it| it as u32));
        let components = edges.components();
        let mut terms = vec![EMPTY; graph.nodes.len()];
        for (index, node) in graph.nodes.iter().enumerate().filter(|it| is_reached[it.0]) {
            self.spend(10 + node.successors.len(), within.model, node.span)?;
            within.here.scope = self.fresh_scope();
            terms[index] = self.timed(node.span, within, |this, within| this.node(node, within))?;
        }
        let trap = graph.traps(&components, &is_reached).first().copied();
        if let Some(trap) = trap.filter(|_| self.mode != Mode::Outline) {
            let name = &graph.nodes[trap].name;
            let message = format!("a branch that reaches the node `{}` never ends", name.text);
            let error = DEAD_END
                .error(message, within.model.place(name.span))
                .with_help("connect one of the cycle's nodes to a `final` one");
            self.report_once(within, error);
            return Ok(EMPTY);
        }
        let node_terms = terms.iter().map(|&it| self.terms.get(it));
        let has_guards = node_terms.clone().any(|it| it.guard >= Guard::Data);
        let acts: Vec<_> = node_terms.map(|it| it.size.events > 0).collect();
        let mut bound = 1;
        let is_repeated = |&node: &usize| acts[node] && components.is_on_cycle(node as u32);
        if let Some(node) = (0..acts.len()).find(is_repeated) {
            match self.loop_bound(within, graph.nodes[node].name.span, "cycle") {
                Some(given) => bound = given + self.extra_runs(),
                None => return Ok(EMPTY),
            }
        }
        let unrolled = self.unroll(graph, &components, &acts, bound, within)?;
        // A path that the bound cuts is dropped, with two exceptions. In the outline of a cycle with
        // no way out, such paths are all there is. And a guard must see those of its siblings,
        // although their paths are cut later.
        let cut = match trap {
            Some(_) => Some(EMPTY),
            None => has_guards.then(|| {
                self.terms
                    .effect(Effect::Cut(within.model.place(graph.span)))
            }),
        };
        self.structure(graph, &unrolled, &terms, cut, within)
    }

    fn node<'u>(&mut self, node: &'u Node, within: &mut Use<'u>) -> Result<TermId, Refusal> {
        match &node.kind {
            NodeKind::Reference(expression) => self.expression(expression, within),
            NodeKind::Condition(condition) => self.condition(condition, within),
            NodeKind::Connect | NodeKind::Final | NodeKind::Text(_) => Ok(EMPTY),
            NodeKind::Frame {
                operator,
                bounds,
                operands,
            } => {
                let head = (*operator, bounds.as_ref(), node.name.span);
                self.compose(head, operands, within, |this, operand, within| {
                    Ok((this.graph(operand, within)?, operand.span))
                })
            }
        }
    }

    /// A path passes a node with events (one that `acts`) at most `bound` times. It passes a node
    /// without events only once between two that have some, so that empty cycles end.
    fn unroll(
        &mut self,
        graph: &Graph,
        components: &Components,
        acts: &[bool],
        bound: u64,
        within: &Use,
    ) -> Result<Unrolled, Refusal> {
        let mut visits: Vec<Visit> = vec![(usize::MAX, Vec::new()); 3];
        let mut known: FxHashMap<Visit, u32> = FxHashMap::default();
        let mut edges = Vec::new();
        let mut from = START;
        while let Some((node, passed)) = visits.get(from as usize).cloned() {
            let successors = match graph.nodes.get(node) {
                Some(node) if matches!(node.kind, NodeKind::Final) => {
                    edges.push((from, END));
                    &[][..]
                }
                Some(node) => &node.successors,
                None => &graph.first,
            };
            for &next in successors {
                self.spend(20 + 2 * passed.len(), within.model, graph.span)?;
                let stays = components.of.get(node) == Some(&components.of[next]);
                let mut passed = if stays { passed.clone() } else { Vec::new() };
                if components.is_on_cycle(next as u32) {
                    passed.retain(|&(node, _)| acts[node as usize] || !acts[next]);
                    let index = passed.partition_point(|it| it.0 < next as u32);
                    if passed.get(index).is_none_or(|it| it.0 != next as u32) {
                        passed.insert(index, (next as u32, 0));
                    }
                    passed[index].1 += 1;
                    if u64::from(passed[index].1) > if acts[next] { bound } else { 1 } {
                        edges.push((from, CUT));
                        continue;
                    }
                }
                let to = *known.entry((next, passed)).or_insert_with_key(|visit| {
                    visits.push(visit.clone());
                    visits.len() as u32 - 1
                });
                edges.push((from, to));
            }
            from += 1;
        }
        Ok(Unrolled {
            edges: Digraph::new(visits.len(), edges.into_iter()),
            nodes: visits.into_iter().map(|visit| visit.0).collect(),
        })
    }

    /// Turns the unrolled graph into nested choices. `cut` is what ends a path at the loop bound.
    fn structure(
        &mut self,
        graph: &Graph,
        unrolled: &Unrolled,
        terms: &[TermId],
        cut: Option<TermId>,
        within: &Use,
    ) -> Result<TermId, Refusal> {
        let ranks = unrolled.edges.components().of;
        let mut vertices: Vec<u32> = (START..ranks.len() as u32).collect();
        vertices.sort_unstable_by_key(|&vertex| ranks[vertex as usize]);
        let mut stretches = Stretches(vec![None; ranks.len()]);
        stretches.0[END as usize] = Some(Stretch {
            meeting: END,
            distance: 0,
            term: EMPTY,
        });
        stretches.0[CUT as usize] = cut.map(|term| Stretch {
            meeting: END,
            distance: 1,
            term,
        });
        for vertex in vertices {
            let mut next = unrolled.edges.targets(vertex).to_vec();
            let mut seen = FxHashSet::default();
            next.retain(|&it| stretches.0[it as usize].is_some() && seen.insert(it));
            let meeting = next.iter().copied().reduce(|a, b| stretches.meeting(a, b));
            let Some(meeting) = meeting else {
                continue;
            };
            let mut parts = Vec::from_iter(terms.get(unrolled.nodes[vertex as usize]).copied());
            if next.len() > 1 {
                let mut operands = Vec::with_capacity(next.len());
                for first in next {
                    let node = graph.nodes.get(unrolled.nodes[first as usize]);
                    let span = node.map_or(graph.span, |node| node.name.span);
                    let path = stretches.path(first, meeting);
                    self.spend(1 + 2 * path.len(), within.model, span)?;
                    let opener = path.iter().copied().find(|&term| term != EMPTY);
                    let place = self.place(within.model.place(span));
                    operands.push(Operand {
                        term: self.terms.sequence(path),
                        ..self.terms.operand(opener.unwrap_or(EMPTY), place)
                    });
                }
                parts.push(self.terms.choice(operands));
            }
            stretches.0[vertex as usize] = Some(Stretch {
                meeting,
                distance: stretches.get(meeting).distance + 1,
                term: self.terms.sequence(parts),
            });
        }
        if stretches.0[START as usize].is_none() {
            let message = "no path reaches an end within the loop bound";
            let error = DEAD_END
                .error(message, within.model.place(graph.span))
                .with_help("raise `--loop-bound`");
            self.report_once(within, error);
            return Ok(EMPTY);
        }
        Ok(self.terms.sequence(stretches.path(START, END)))
    }
}

/// For each vertex; none where the bound cuts all paths.
struct Stretches(Vec<Option<Stretch>>);

impl Stretches {
    fn get(&self, vertex: u32) -> Stretch {
        self.0[vertex as usize].expect("only vertices that lead to the end are followed")
    }

    /// The first vertex that all paths from either pass.
    fn meeting(&self, mut one: u32, mut other: u32) -> u32 {
        while one != other {
            if self.get(one).distance < self.get(other).distance {
                std::mem::swap(&mut one, &mut other);
            }
            one = self.get(one).meeting;
        }
        one
    }

    fn path(&self, from: u32, to: u32) -> Vec<TermId> {
        let vertices = std::iter::successors(Some(from), |&it| Some(self.get(it).meeting));
        let vertices = vertices.take_while(|&vertex| vertex != to);
        vertices.map(|vertex| self.get(vertex).term).collect()
    }
}
