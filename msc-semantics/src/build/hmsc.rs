//! Reads a high-level chart, and checks that its nodes lie between its start and an end.

use msc_syntax::{Diagnostic, code, tree};

use super::Builder;
use super::events::{Labels, UNKNOWN_LABEL};
use crate::chart::{Condition, Cover, Graph, Node, NodeKind};
use crate::report::DUPLICATE_NAME;

code!(pub(crate) UNREACHABLE_NODE, "unreachable-node", Warning);
code!(pub(crate) DEAD_END, "dead-end", Warning);

impl<'file> Builder<'file> {
    pub(super) fn read_graph(&mut self, written: &'file tree::Graph) -> Graph {
        let names = written.nodes.iter().map(|node| node.name);
        let mut labels = self.read_labels("node", names.enumerate());
        let start = written.starts.first();
        let first = start.map_or(&[][..], |start| &start.successors);
        let first = self.successors(first, written, &mut labels);
        let nodes = written.nodes.iter().map(|node| Node {
            span: node.span,
            name: self.name(node.name),
            kind: self.read_node(node),
            successors: self.successors(&node.successors, written, &mut labels),
        });
        let nodes = nodes.collect();
        let span = start.map_or(written.span, |start| start.span);
        let graph = Graph { span, first, nodes };
        self.check_verdict_nodes(&graph);
        if self.has_one_start(written) && labels.unknown.is_empty() && !labels.has_duplicates {
            self.check_paths(&graph);
        }
        graph
    }

    fn successors(
        &mut self,
        names: &[tree::Name],
        graph: &tree::Graph,
        labels: &mut Labels<'file>,
    ) -> Vec<usize> {
        let mut successors = Vec::with_capacity(names.len());
        for &name in names {
            let text = self.file.name(name);
            if let Some(&(index, _)) = labels.defined.get(text) {
                successors.push(index);
            } else if labels.unknown.insert(text) && !labels.has_duplicates {
                let message = format!("no node has the label `{text}`");
                let error = self
                    .error(UNKNOWN_LABEL, message, name.span)
                    .with_help(format!("add the node, such as `{text}: final;`"));
                let known = graph.nodes.iter().map(|node| self.file.name(node.name));
                self.report.push_unknown(error, text, known);
            }
        }
        successors
    }

    fn read_node(&mut self, node: &'file tree::Node) -> NodeKind {
        self.read_frame_time(node.span, &node.time);
        match &node.kind {
            tree::NodeKind::Reference(reference) => {
                self.read_frame_time(node.span, &reference.time);
                for gate in &reference.gates {
                    let help =
                        "connect the charts in a basic chart, with references that have gates";
                    self.unsupported(gate.span, "a gate of a node", help);
                }
                NodeKind::Reference(self.read_expression(&reference.expression))
            }
            tree::NodeKind::Condition(condition) => NodeKind::Condition(Condition {
                copies: vec![condition.span],
                instances: Cover::default(),
                kind: self.read_condition_kind(condition),
            }),
            tree::NodeKind::Connect => NodeKind::Connect,
            tree::NodeKind::Text(text) => NodeKind::Text(self.file.text(*text).to_owned()),
            tree::NodeKind::Final => {
                if !node.successors.is_empty() {
                    let help = "remove its `connect`, or make it a plain `connect` node";
                    self.unsupported(node.span, "a final node that leads on", help);
                }
                NodeKind::Final
            }
            tree::NodeKind::Frame {
                operator,
                bounds,
                operands,
            } => NodeKind::Frame {
                operator: *operator,
                bounds: self.read_bounds(*operator, *bounds),
                operands: operands.iter().map(|it| self.read_graph(it)).collect(),
            },
        }
    }

    fn has_one_start(&mut self, written: &tree::Graph) -> bool {
        let error = match &written.starts[..] {
            [start] if start.successors.is_empty() => self
                .error(DEAD_END, "the start leads nowhere", start.span)
                .with_help("name the first node, as in `initial connect n1;`"),
            [_] => return true,
            [] => {
                let first = written.nodes.first();
                let label = first.map_or("n1", |node| self.file.name(node.name));
                let span = first.map_or(written.span, |node| node.name.span);
                self.error(UNREACHABLE_NODE, "this high-level chart has no start", span)
                    .with_help(format!("write `initial connect {label};` before its nodes"))
            }
            [first, second, ..] => {
                let message = "this high-level chart starts twice";
                let help =
                    "write one start that lists all first nodes, as in `initial connect a, b;`";
                self.error(DUPLICATE_NAME, message, second.span)
                    .with_related(self.file.place(first.span), "the first start")
                    .with_help(help)
            }
        };
        self.report.push(error);
        false
    }

    fn check_paths(&mut self, graph: &Graph) {
        let edges = graph.digraph();
        let mut is_reached = edges.reached_from(graph.first.iter().map(|&it| it as u32));
        let components = edges.components();
        let traps = graph.traps(&components, &is_reached);
        for &trap in &traps {
            self.report.push(self.dead_end(&graph.nodes[trap]));
        }
        // A missing `connect` makes both a dead end and unreachable nodes, and is one mistake.
        if !traps.is_empty() {
            return;
        }
        // Of a stretch of unreachable nodes only the first is reported.
        let unreached = (0..graph.nodes.len()).filter(|&index| !is_reached[index]);
        let mut unreached: Vec<_> = unreached.collect();
        unreached.sort_by_key(|&index| std::cmp::Reverse(components.of[index]));
        for index in unreached {
            let node = &graph.nodes[index];
            if !is_reached[index] && !matches!(node.kind, NodeKind::Text(_)) {
                edges.reach([index as u32], &mut is_reached);
                let label = &node.name.text;
                let message = format!("no path from the start reaches the node `{label}`");
                let help = format!("add `{label}` to a node's successors, or remove it");
                let warning = UNREACHABLE_NODE.warning(message, self.file.place(node.name.span));
                self.report.push(warning.with_help(help));
            }
        }
    }

    fn dead_end(&self, node: &Node) -> Diagnostic {
        let (label, place) = (&node.name.text, self.file.place(node.name.span));
        if node.successors.is_empty() {
            let message = format!("the node `{label}` leads nowhere, and is no end");
            DEAD_END
                .error(message, place)
                .with_help("connect it to the next node, or to a `final` one")
        } else {
            let message = format!("no path leads from the node `{label}` to an end");
            DEAD_END
                .warning(message, place)
                .with_label("this cycle has no way out")
                .with_help("connect one of the cycle's nodes to a `final` one")
        }
    }
}
