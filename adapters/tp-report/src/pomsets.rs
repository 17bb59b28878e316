//! The branches of a chart. A chart may have astronomically many, so each is written as it comes.

use std::io::{self, Write};

use msc_semantics::Branch;
use msc_syntax::render::harmless;
use serde::Serialize;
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

#[derive(Serialize)]
struct JsonBranch<'a> {
    events: &'a [String],
    order: Vec<(usize, usize)>,
    verdict: Option<&'a str>,
}

impl Pomsets<'_> {
    /// Lists each branch's events, each with those just before it.
    pub fn write_text(self, out: &mut dyn Write) -> io::Result<()> {
        for (index, branch) in self.branches.enumerate() {
            writeln!(out, "{}", title(index, &branch))?;
            let labels = branch.pomset.labels();
            let mut edges: Vec<_> = branch.pomset.covering_edges().collect();
            edges.sort_unstable_by_key(|&(earlier, later)| (later, earlier));
            let mut edges = edges.into_iter().peekable();
            for (event, label) in labels.iter().enumerate() {
                write!(out, "{:>4}  {}", event + 1, harmless(label))?;
                let mut separator = "  after ";
                while let Some((earlier, _)) = edges.next_if(|&(_, later)| later == event) {
                    write!(out, "{separator}{}", earlier + 1)?;
                    separator = ", ";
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
            let branch = JsonBranch {
                events: branch.pomset.labels(),
                order: branch.pomset.covering_edges().collect(),
                verdict: branch.verdict.map(|verdict| verdict.name()),
            };
            write!(out, "{}\n  ", if index == 0 { "" } else { "," })?;
            serde_json::to_writer(&mut *out, &branch)?;
        }
        writeln!(out, "\n]}}")
    }

    /// Writes one Graphviz graph, with a Hasse diagram for each branch.
    pub fn write_dot(self, out: &mut dyn Write) -> io::Result<()> {
        let name = dot_string(self.chart);
        writeln!(out, "digraph {name} {{\n  node [shape=plaintext];")?;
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
    let escaped = harmless(text).replace('\\', r"\\").replace('"', "\\\"");
    format!("\"{escaped}\"")
}
