//! Reads the time clauses of frames, references and nodes, and those that name one of them.

use msc_syntax::Span;
use msc_syntax::tree::{self, Edge, FrameTime};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Builder;
use super::events::{Labels, UNKNOWN_LABEL};
use crate::chart::{self, Body, FrameConstraint, FramePart, Graph, Item, Moment, NodeKind};

/// The frames, references and nodes of a chart, each by the span that a [`Moment`] has for it.
#[derive(Default)]
struct Frames {
    of_copy: FxHashMap<Span, Span>,
    named: FxHashMap<String, Vec<Span>>,
    /// The nodes that a path may pass more than once.
    on_cycle: FxHashSet<Span>,
}

impl<'file> Builder<'file> {
    /// Keeps the clauses of the copy or node at `span` until all names are known.
    pub(super) fn read_frame_time(&mut self, span: Span, clauses: &'file [FrameTime]) {
        for clause in clauses {
            for constraint in &clause.constraints {
                let part = clause.edge.map_or(FramePart::Each, part_at);
                self.frame_clauses
                    .push((Moment::Frame(span, part), constraint));
            }
        }
    }

    /// The chart must have its body. `labels` are those of its events.
    pub(super) fn resolve_frame_times(&mut self, labels: &mut Labels<'file>) {
        if self.frame_clauses.is_empty() || labels.has_duplicates {
            return;
        }
        let frames = Frames::of(&self.chart.body);
        for (subject, written) in std::mem::take(&mut self.frame_clauses) {
            let constraint = self.frame_constraint(subject, written, &frames, labels);
            self.chart.frame_constraints.extend(constraint);
        }
    }

    fn frame_constraint(
        &mut self,
        mut subject: Moment,
        written: &tree::TimeConstraint,
        frames: &Frames,
        labels: &mut Labels<'file>,
    ) -> Option<FrameConstraint> {
        if let Moment::Frame(copy, _) = &mut subject {
            *copy = *frames.of_copy.get(copy)?;
        }
        let whole = match subject {
            Moment::Frame(frame, FramePart::Each) => Some(frame),
            _ => None,
        };
        let bounds = self.only_interval(written, whole.is_some())?;
        let target = match (written.target, whole) {
            (Some(_), Some(_)) => {
                let what = "a time between an event and the whole of a frame";
                let help = "write `top` or `bottom` in place of `time`";
                self.unsupported(written.span, what, help);
                return None;
            }
            (Some(target), None) => Some(self.named_moment(target, frames, labels)?),
            (None, Some(frame)) if !bounds.is_absolute => {
                subject = Moment::Frame(frame, FramePart::Last);
                Some(Moment::Frame(frame, FramePart::First))
            }
            (None, _) => None,
        };
        let nodes = subject.frame().zip(target.and_then(Moment::frame));
        if nodes.is_some_and(|(one, other)| {
            one != other && (frames.on_cycle.contains(&one) || frames.on_cycle.contains(&other))
        }) {
            let what = "a time between two nodes of which one is on a cycle";
            let help = "write the cycle as a `loop` node, which says which repetitions are meant";
            self.unsupported(written.span, what, help);
        }
        Some(FrameConstraint {
            subject,
            target,
            interval: bounds.span,
            span: written.span,
            bounds,
        })
    }

    fn named_moment(
        &mut self,
        target: tree::TimeTarget,
        frames: &Frames,
        labels: &mut Labels<'file>,
    ) -> Option<Moment> {
        let (name, span) = (self.file.name(target.name), target.name.span);
        let named = frames.named.get(name).map_or(&[][..], Vec::as_slice);
        let (what, help) = match (target.edge, named) {
            (Some(edge), &[frame]) => return Some(Moment::Frame(frame, part_at(edge))),
            (None, _) if named.is_empty() || labels.defined.contains_key(name) => {
                return self.labelled(target.name, labels).map(Moment::Event);
            }
            (None, _) => (
                "a time between an event and the whole of a frame",
                "write `top` or `bottom` before this name",
            ),
            (Some(_), []) => {
                let message = format!("no frame, reference or node is called `{name}`");
                let help = match labels.defined.contains_key(name) {
                    true => "remove `top` or `bottom` before the label of an event".to_owned(),
                    false => {
                        format!("name one, as in `alt begin {name};` or `reference {name}: Chart;`")
                    }
                };
                let error = self.error(UNKNOWN_LABEL, message, span).with_help(help);
                let mut known = Vec::from_iter(frames.named.keys().map(String::as_str));
                known.sort_unstable();
                self.report.push_unknown(error, name, known);
                return None;
            }
            (Some(_), _) => (
                "a time to a name that several frames or references have",
                "give the one that is meant a name of its own, as in `reference r1: Chart;`",
            ),
        };
        self.unsupported(span, what, help);
        None
    }
}

impl Frames {
    fn of(body: &Body) -> Self {
        let mut frames = Self::default();
        match body {
            Body::Basic(items) => chart::walk(items, &mut |item| match item {
                Item::Frame(it) => frames.add(&it.copies, it.name.as_ref()),
                Item::Reference(it) => frames.add(&it.copies, it.identifier()),
                _ => {}
            }),
            Body::HighLevel(graph) => frames.add_nodes(graph),
        }
        frames
    }

    fn add(&mut self, copies: &[Span], name: Option<&chart::Name>) {
        (self.of_copy).extend(copies.iter().map(|&copy| (copy, copies[0])));
        if let Some(name) = name {
            let named = self.named.entry(name.text.clone());
            named.or_default().push(copies[0]);
        }
    }

    fn add_nodes(&mut self, graph: &Graph) {
        let components = graph.digraph().components();
        for (index, node) in (0..).zip(&graph.nodes) {
            self.add(&[node.span], Some(&node.name));
            let is_on_cycle = components.is_on_cycle(index);
            self.on_cycle.extend(is_on_cycle.then_some(node.span));
            let NodeKind::Frame { operands, .. } = &node.kind else {
                continue;
            };
            for operand in operands {
                self.add_nodes(operand);
                if is_on_cycle {
                    operand.walk(&mut |inner| self.on_cycle.extend([inner.span]));
                }
            }
        }
    }
}

fn part_at(edge: Edge) -> FramePart {
    match edge {
        Edge::Top => FramePart::First,
        Edge::Bottom => FramePart::Last,
    }
}
