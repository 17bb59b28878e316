//! One file of a library, and the names of its charts.

use std::ops::Deref;

use msc_syntax::{Diagnostic, Parsed, Span, tree};

use crate::build::{Declarations, composed_documents};

/// An index into the entries of a library.
pub(crate) type ChartId = usize;

/// Its charts are counted in the order of the text, and its composed documents after them.
pub(super) struct File<'a> {
    /// The file that is checked is borrowed, and its neighbours are `Arc`s.
    pub parsed: Box<dyn Deref<Target = Parsed> + 'a>,
    pub declarations: Declarations,
    composed: Vec<usize>,
    /// The charts, sorted by name, then by document.
    by_name: Vec<usize>,
    pub loaded: Vec<Option<ChartId>>,
    /// Whether a syntax error outside the charts may have cost a declaration or a whole chart.
    pub has_errors_outside_charts: bool,
}

impl<'a> File<'a> {
    /// The charts to check, in the order of the text. A document hides a chart of its own name.
    pub fn selection(&self, wanted: Option<&str>) -> Vec<usize> {
        let mut selection: Vec<_> = match wanted {
            Some(name) => self.named(name).to_vec(),
            None => (0..self.loaded.len()).collect(),
        };
        if wanted.is_some() && selection.iter().any(|&index| self.is_composed(index)) {
            selection.retain(|&index| self.is_composed(index));
        }
        selection.sort_by_key(|&index| self.name_of(index).span);
        selection
    }

    /// The charts that a name may mean inside a document: the nearest that there are.
    pub fn candidates(&self, name: &str, document: Option<usize>) -> &[usize] {
        let named = self.named(name);
        let charts = &named[..named.partition_point(|&index| !self.is_composed(index))];
        let start = charts.partition_point(|&index| self.document_of(index) < document);
        let end = charts.partition_point(|&index| self.document_of(index) <= document);
        // A second chart of one name in one document is reported where it stands.
        let beside = &charts[start..end.min(start + 1)];
        let mut ranks = [beside, charts, named].into_iter();
        ranks.find(|it| !it.is_empty()).unwrap_or_default()
    }

    pub fn earlier_definition(&self, index: usize) -> Option<Span> {
        let name = self.text_of(index);
        let &first = self.candidates(name, self.document_of(index)).first()?;
        let is_repeated = first != index && !self.is_composed(index) && !name.is_empty();
        is_repeated.then(|| self.name_of(first).span)
    }

    pub fn name_of(&self, index: usize) -> tree::Name {
        let tree = &self.parsed.tree;
        match tree.charts.get(index) {
            Some(chart) => chart.name,
            None => tree.documents[self.composed_document(index)].name,
        }
    }

    pub fn document_of(&self, index: usize) -> Option<usize> {
        match self.parsed.tree.charts.get(index) {
            Some(chart) => chart.document,
            None => Some(self.composed_document(index)),
        }
    }

    pub fn composed_document(&self, index: usize) -> usize {
        self.composed[index - self.parsed.tree.charts.len()]
    }

    pub fn new(held: impl Deref<Target = Parsed> + 'a) -> Self {
        let parsed = &*held;
        let (charts, composed) = (&parsed.tree.charts, composed_documents(parsed));
        let is_outside_charts = |error: &Diagnostic| {
            let offset = error.primary.place.span.start;
            let before = charts.partition_point(|chart| chart.span.start <= offset);
            let around = charts[..before].last();
            error.is_error() && !around.is_some_and(|it| it.has_syntax_errors)
        };
        let count = charts.len() + composed.len();
        let mut file = Self {
            declarations: Declarations::of(parsed),
            has_errors_outside_charts: parsed.diagnostics.iter().any(is_outside_charts),
            parsed: Box::new(held),
            composed,
            by_name: Vec::new(),
            loaded: vec![None; count],
        };
        let mut by_name: Vec<_> = (0..count).collect();
        by_name.sort_by_key(|&it| (file.text_of(it), file.is_composed(it), file.document_of(it)));
        file.by_name = by_name;
        file
    }

    fn named(&self, name: &str) -> &[usize] {
        let start = self.by_name.partition_point(|&it| self.text_of(it) < name);
        let end = self.by_name.partition_point(|&it| self.text_of(it) <= name);
        &self.by_name[start..end]
    }

    fn text_of(&self, index: usize) -> &str {
        self.parsed.name(self.name_of(index))
    }

    fn is_composed(&self, index: usize) -> bool {
        index >= self.parsed.tree.charts.len()
    }
}
