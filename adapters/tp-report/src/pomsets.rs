//! The branches of a chart. A chart may have astronomically many, so each is written as it comes.

use std::io::{self, Write};

use msc_semantics::Branch;
use msc_syntax::render::harmless;
use serde_json::json;

use crate::json::VERSION;

/// A chart's branches, and what to say about them.
pub struct Pomsets<'a> {
    /// The chart's name.
    pub chart: &'a str,
    /// The bound at which a loop was cut, if one was.
    pub loop_bound: Option<u32>,
    /// The branches.
    pub branches: Box<dyn Iterator<Item = Branch> + 'a>,
}

impl Pomsets<'_> {
    /// Lists each branch's events, each with those just before it.
    pub fn write_text(self, out: &mut dyn Write) -> io::Result<()> {
        for (index, branch) in self.branches.enumerate() {
            writeln!(out, "{}", title(index, &branch))?;
            let labels = branch.pomset.labels();
            let mut predecessors = vec![Vec::new(); labels.len()];
            for (earlier, later) in branch.pomset.covering_edges() {
                predecessors[later].push((earlier + 1).to_string());
            }
            for (event, (label, predecessors)) in labels.iter().zip(predecessors).enumerate() {
                write!(out, "{:>4}  {}", event + 1, harmless(label))?;
                if !predecessors.is_empty() {
                    write!(out, "  after {}", predecessors.join(", "))?;
                }
                writeln!(out)?;
            }
        }
        Ok(())
    }

    /// Writes one JSON document, with a line for each branch.
    pub fn write_json(self, out: &mut dyn Write) -> io::Result<()> {
        let (chart, bound) = (json!(self.chart), json!(self.loop_bound));
        write!(
            out,
            r#"{{"version": {VERSION}, "chart": {chart}, "loop_bound": {bound}, "branches": ["#
        )?;
        for (index, branch) in self.branches.enumerate() {
            let branch = json!({
                "events": branch.pomset.labels(),
                "order": branch.pomset.covering_edges().collect::<Vec<_>>(),
                "verdict": branch.verdict.map(|verdict| verdict.name()),
            });
            write!(out, "{}\n  {branch}", if index == 0 { "" } else { "," })?;
        }
        writeln!(out, "\n]}}")
    }

    /// Writes one Graphviz graph, with a Hasse diagram for each branch.
    pub fn write_dot(self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(
            out,
            "digraph {} {{\n  node [shape=plaintext];",
            dot_string(self.chart)
        )?;
        if let Some(bound) = self.loop_bound {
            writeln!(out, "  label=\"loop bound {bound}\";")?;
        }
        for (index, branch) in self.branches.enumerate() {
            writeln!(out, "  subgraph cluster_{index} {{")?;
            writeln!(out, "    label={};", dot_string(&title(index, &branch)))?;
            for (event, label) in branch.pomset.labels().iter().enumerate() {
                writeln!(out, "    e{index}_{event} [label={}];", dot_string(label))?;
            }
            for (earlier, later) in branch.pomset.covering_edges() {
                writeln!(out, "    e{index}_{earlier} -> e{index}_{later};")?;
            }
            writeln!(out, "  }}")?;
        }
        writeln!(out, "}}")
    }
}

fn title(index: usize, branch: &Branch) -> String {
    match branch.verdict {
        Some(verdict) => format!("branch {} => {verdict}", index + 1),
        None => format!("branch {}", index + 1),
    }
}

fn dot_string(text: &str) -> String {
    format!(
        "\"{}\"",
        harmless(text).replace('\\', r"\\").replace('"', "\\\"")
    )
}
