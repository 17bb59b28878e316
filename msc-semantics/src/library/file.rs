//! One file of a library, and the names of its charts.

use std::sync::Arc;

use msc_syntax::{Diagnostic, Parsed, Span, tree};

use crate::build::{Declarations, composed_documents};

/// An index into the entries of a library.
pub(crate) type ChartId = usize;

/// Its charts are counted in the order of the text, and its composed documents after them.
pub(super) struct File<'a> {
    parsed: Held<'a>,
    pub declarations: Declarations,
    composed: Vec<usize>,
    /// The charts, sorted by name, then by document.
    by_name: Vec<usize>,
    pub loaded: Vec<Option<ChartId>>,
    /// Whether a syntax error outside the charts may have cost a declaration or a whole chart.
    pub has_stray_errors: bool,
}

enum Held<'a> {
    Borrowed(&'a Parsed),
    Shared(Arc<Parsed>),
}

impl<'a> File<'a> {
    pub fn borrowed(parsed: &'a Parsed) -> Self {
        Self::new(Held::Borrowed(parsed))
    }

    pub fn shared(parsed: Arc<Parsed>) -> Self {
        Self::new(Held::Shared(parsed))
    }

    pub fn parsed(&self) -> &Parsed {
        self.parsed.get()
    }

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

    pub fn earlier_namesake(&self, index: usize) -> Option<Span> {
        let name = self.text_of(index);
        let &first = self.candidates(name, self.document_of(index)).first()?;
        let is_repeated = first != index && !self.is_composed(index) && !name.is_empty();
        is_repeated.then(|| self.name_of(first).span)
    }

    pub fn name_of(&self, index: usize) -> tree::Name {
        let tree = &self.parsed().tree;
        match tree.charts.get(index) {
            Some(chart) => chart.name,
            None => tree.documents[self.composed_document(index)].name,
        }
    }

    pub fn document_of(&self, index: usize) -> Option<usize> {
        match self.parsed().tree.charts.get(index) {
            Some(chart) => chart.document,
            None => Some(self.composed_document(index)),
        }
    }

    pub fn composed_document(&self, index: usize) -> usize {
        self.composed[index - self.parsed().tree.charts.len()]
    }

    fn new(held: Held<'a>) -> Self {
        let parsed = held.get();
        let (charts, composed) = (&parsed.tree.charts, composed_documents(parsed));
        let is_stray = |error: &Diagnostic| {
            let offset = error.primary.place.span.start;
            let before = charts.partition_point(|chart| chart.span.start <= offset);
            let around = charts[..before].last();
            error.is_error() && !around.is_some_and(|it| it.has_syntax_errors)
        };
        let count = charts.len() + composed.len();
        let mut file = Self {
            declarations: Declarations::of(parsed),
            has_stray_errors: parsed.diagnostics.iter().any(is_stray),
            parsed: held,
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
        self.parsed().name(self.name_of(index))
    }

    fn is_composed(&self, index: usize) -> bool {
        index >= self.parsed().tree.charts.len()
    }
}

impl Held<'_> {
    fn get(&self) -> &Parsed {
        match self {
            Self::Borrowed(parsed) => parsed,
            Self::Shared(parsed) => parsed,
        }
    }
}
