//! The outline: documents, charts, and in those instances, frames, references, conditions and nodes.

use itertools::Itertools;
use lsp_types::{DocumentSymbol, DocumentSymbolResponse, SymbolKind};
use msc_syntax::tree::{Body, Chart, Child, Graph, NodeKind, Statement, StatementKind};
use msc_syntax::{Parsed, Span};

use crate::document::Document;

/// Editors' JSON readers give up on deep nesting, and nobody reads an outline that deep.
const MAX_DEPTH: usize = 24;
const MAX_TITLE_BYTES: usize = 80;

pub(crate) fn outline(document: &Document) -> DocumentSymbolResponse {
    let file = &document.names().file;
    let outline = Outline { document, file };
    let tree = &file.tree;
    let documents = (0..tree.documents.len()).filter(|&it| tree.documents[it].parent.is_none());
    let charts = (0..tree.charts.len()).filter(|&it| tree.charts[it].document.is_none());
    let outermost = documents
        .map(Child::Document)
        .chain(charts.map(Child::Chart));
    let symbols = outermost.map(|it| outline.child(it, 0));
    DocumentSymbolResponse::Nested(symbols.sorted_by_key(|it| it.range.start).collect())
}

struct Outline<'a> {
    document: &'a Document,
    file: &'a Parsed,
}

impl Outline<'_> {
    fn child(&self, child: Child, depth: usize) -> DocumentSymbol {
        match child {
            Child::Chart(index) => self.chart(&self.file.tree.charts[index], depth),
            Child::Document(index) => {
                let it = &self.file.tree.documents[index];
                let children = it.children.iter().filter(|_| depth < MAX_DEPTH);
                let children = children.map(|&it| self.child(it, depth + 1)).collect();
                self.symbol(SymbolKind::NAMESPACE, it.name.span, it.span, children)
            }
        }
    }

    fn chart(&self, chart: &Chart, depth: usize) -> DocumentSymbol {
        let children = match &chart.body {
            Body::Basic(statements) => self.statements(statements, depth + 1),
            Body::HighLevel(graph) => self.nodes(graph, depth + 1),
        };
        self.symbol(SymbolKind::CLASS, chart.name.span, chart.span, children)
    }

    fn statements(&self, statements: &[Statement], depth: usize) -> Vec<DocumentSymbol> {
        let symbol = |statement: &Statement| {
            let (kind, title, children) = match &statement.kind {
                StatementKind::Instance(head) => (SymbolKind::VARIABLE, head.name.span, Vec::new()),
                StatementKind::Reference(it) => (SymbolKind::FUNCTION, it.span, Vec::new()),
                StatementKind::Condition(it) => (SymbolKind::ENUM_MEMBER, it.span, Vec::new()),
                StatementKind::Inline(frame) => {
                    let operands = frame.operands.iter().filter(|_| depth < MAX_DEPTH);
                    let inside = operands.flat_map(|it| self.statements(&it.statements, depth + 1));
                    (SymbolKind::OPERATOR, frame.head, inside.collect())
                }
                _ => return None,
            };
            Some(self.symbol(kind, title, statement.span, children))
        };
        statements.iter().filter_map(symbol).collect()
    }

    fn nodes(&self, graph: &Graph, depth: usize) -> Vec<DocumentSymbol> {
        let nodes = graph.nodes.iter().map(|node| {
            let mut children = Vec::new();
            if let NodeKind::Frame { operands, .. } = &node.kind
                && depth < MAX_DEPTH
            {
                children.extend(operands.iter().flat_map(|it| self.nodes(it, depth + 1)));
            }
            self.symbol(SymbolKind::FIELD, node.name.span, node.span, children)
        });
        nodes.collect()
    }

    fn symbol(
        &self,
        kind: SymbolKind,
        title: Span,
        whole: Span,
        children: Vec<DocumentSymbol>,
    ) -> DocumentSymbol {
        let text = self.file.text(title).trim_end_matches(';');
        let text = &text[..text.floor_char_boundary(MAX_TITLE_BYTES)];
        let mut name = text.split_whitespace().join(" ");
        // An empty name makes some editors drop the whole outline.
        if name.is_empty() {
            name = "(no name)".into();
        }
        #[expect(deprecated, reason = "the field must be given all the same")]
        DocumentSymbol {
            name,
            detail: None,
            kind,
            tags: None,
            deprecated: None,
            range: self.document.positions.range(whole.to(title)),
            selection_range: self.document.positions.range(title),
            children: (!children.is_empty()).then_some(children),
        }
    }
}
