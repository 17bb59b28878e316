//! What a chart takes over from those that it refers to: verdicts, errors and recursion.

use std::collections::VecDeque;

use msc_syntax::{Diagnostic, Span, code};
use rustc_hash::FxHashMap;

use super::{ChartId, Library, MAIN, Properties};
use crate::digraph::{Components, Digraph};

code!(pub(crate) BROKEN_REFERENCE, "broken-reference", Error);
code!(pub(crate) RECURSIVE_REFERENCE, "recursive-reference", Error);

const REFERENCES_SHOWN: usize = 8;

impl Library<'_> {
    pub(super) fn inherit_properties(&mut self) {
        for entry in &mut self.entries {
            entry.properties.is_broken |= entry.report.has_errors();
        }
        if self.entries.iter().all(|entry| entry.links.is_empty()) {
            return;
        }
        let edges = self.entries.iter().enumerate().flat_map(|(from, entry)| {
            let links = entry.links.iter();
            links.map(move |&(_, to)| (from as u32, to as u32))
        });
        let components = Digraph::new(self.entries.len(), edges).components();
        let mut charts: Vec<_> = (0..self.entries.len()).collect();
        charts.sort_by_key(|&chart| components.of[chart]);
        // For each chart, the first error that keeps it from being used.
        let mut causes: Vec<Option<ChartId>> = vec![None; charts.len()];
        for group in charts.chunk_by(|&one, &other| components.of[one] == components.of[other]) {
            if components.is_on_cycle(group[0] as u32) {
                let first = group.iter().find(|&&it| self.entries[it].file == MAIN);
                self.report_recursion(*first.unwrap_or(&group[0]), &components);
            }
            let (mut properties, mut cause) = (Properties::default(), None);
            for &chart in group {
                let entry = &self.entries[chart];
                properties.add(entry.properties);
                cause = cause.or(entry.properties.is_broken.then_some(chart));
                for &(_, target) in &entry.links {
                    properties.add(self.entries[target].properties);
                    cause = cause.or(causes[target]);
                }
            }
            for &chart in group {
                self.report_foreign_errors(chart, &causes);
                self.entries[chart].properties = properties;
            }
            group.iter().for_each(|&chart| causes[chart] = cause);
        }
    }

    /// An error in another file is not among this file's diagnostics, so the reference stands in.
    fn report_foreign_errors(&mut self, chart: ChartId, causes: &[Option<ChartId>]) {
        let entry = &self.entries[chart];
        let is_foreign = |chart: ChartId| self.entries[chart].file != MAIN;
        let links = entry.links.iter().filter(|link| is_foreign(link.1));
        let mut broken = links.filter_map(|&(span, target)| Some((span, target, causes[target]?)));
        let Some((span, target, cause)) = broken.find(|it| is_foreign(it.2)) else {
            return;
        };
        let (name, cause) = (&self.entries[target].model.name.text, &self.entries[cause]);
        let message = format!("the chart `{name}` cannot be used, because of an error");
        let mut error = BROKEN_REFERENCE
            .error(message, entry.model.place(span))
            .with_help(format!("fix `{}` first", cause.model.source.name()));
        let syntax_errors = &self.files[cause.file].parsed.diagnostics;
        let is_in_chart = |it: &&Diagnostic| it.primary.place.span.start >= cause.model.span.start;
        let first = (cause.report.first_error())
            .or_else(|| syntax_errors.iter().find(is_in_chart))
            .or(syntax_errors.first());
        if let Some(first) = first {
            error = error.with_related(first.primary.place.clone(), &first.message);
        }
        self.entries[chart].report.push(error);
    }

    fn report_recursion(&mut self, chart: ChartId, components: &Components) {
        let cycle = self.shortest_cycle(chart, components);
        let name = |chart: ChartId| &self.entries[chart].model.name.text;
        let place = |&(from, span): &(ChartId, Span)| self.entries[from].model.place(span);
        let message = format!("the chart `{}` refers to itself", name(chart));
        let mut error = RECURSIVE_REFERENCE
            .error(message, place(&cycle[0]))
            .with_help("write the repetition as a `loop`, or as a cycle of a high-level chart");
        for link in cycle[1..].iter().take(REFERENCES_SHOWN) {
            let to = place(link).text().to_owned();
            error = error.with_related(place(link), format!("`{}` refers to `{to}`", name(link.0)));
        }
        if let more @ 1.. = (cycle.len() - 1).saturating_sub(REFERENCES_SHOWN) {
            error = error.with_note(format!("{more} more references lead back to it"));
        }
        self.entries[chart].report.push(error);
        self.entries[chart].properties.is_broken = true;
    }

    /// The references that lead from `start` back to it, each with the chart that it is in.
    fn shortest_cycle(&self, start: ChartId, components: &Components) -> Vec<(ChartId, Span)> {
        let mut reached_by = FxHashMap::default();
        let mut queue = VecDeque::from([start]);
        while let Some(from) = queue.pop_front() {
            for &(span, to) in &self.entries[from].links {
                if components.of[to] == components.of[start] && !reached_by.contains_key(&to) {
                    reached_by.insert(to, (from, span));
                    queue.extend((to != start).then_some(to));
                }
            }
        }
        let earlier = |link: &(ChartId, Span)| (link.0 != start).then(|| reached_by[&link.0]);
        let mut cycle: Vec<_> = std::iter::successors(Some(reached_by[&start]), earlier).collect();
        cycle.reverse();
        cycle
    }
}
