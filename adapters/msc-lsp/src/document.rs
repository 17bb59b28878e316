//! A text that is open in the editor, and all that is worked out from it.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use lsp_types::{Location, TextDocumentContentChangeEvent, TextDocumentItem, Uri};
use msc_semantics::{Checked, CheckedChart};
use msc_syntax::{Diagnostic, Parsed, Place, Source, Span};
use tp_suite::Surroundings;

use crate::names::Names;
use crate::positions::Positions;
use crate::uri;

/// Each part is worked out when it is first asked for, so an edit costs one check and no more.
pub(crate) struct Document {
    pub uri: Uri,
    pub version: i32,
    pub positions: Positions,
    /// An unsaved buffer has none.
    pub path: Option<PathBuf>,
    is_table: bool,
    surroundings: OnceCell<Option<Surroundings>>,
    checked: OnceCell<Checked>,
    table_diagnostics: OnceCell<Vec<Diagnostic>>,
    names: OnceCell<Rc<Names>>,
}

impl Document {
    pub fn open(item: TextDocumentItem) -> Self {
        let path = uri::to_path(&item.uri);
        let name = match &path {
            Some(path) => path.display().to_string(),
            None => item.uri.to_string(),
        };
        let extension = Path::new(&name).extension();
        Self {
            is_table: item.language_id == "tc"
                || extension.is_some_and(|it| it.eq_ignore_ascii_case("tc")),
            positions: Positions::new(&Source::new(name, item.text)),
            uri: item.uri,
            version: item.version,
            path,
            surroundings: OnceCell::new(),
            checked: OnceCell::new(),
            table_diagnostics: OnceCell::new(),
            names: OnceCell::new(),
        }
    }

    pub fn edit(&mut self, change: TextDocumentContentChangeEvent) {
        let text = match change.range {
            None => change.text,
            Some(range) => {
                let (text, span) = (self.text(), self.positions.span(range).range());
                [&text[..span.start], &change.text, &text[span.end..]].concat()
            }
        };
        self.positions = Positions::new(&Source::new(self.source().name(), text));
        self.checked.take();
        self.table_diagnostics.take();
        self.names.take();
    }

    /// Forgets what was read from other files.
    pub fn forget_surroundings(&mut self) {
        self.surroundings.take();
        self.checked.take();
    }

    pub fn is_chart(&self) -> bool {
        !self.is_table
    }

    pub fn source(&self) -> &Arc<Source> {
        &self.positions.source
    }

    pub fn text(&self) -> &str {
        self.source().text()
    }

    pub fn surroundings(&self) -> Option<&Surroundings> {
        let read = || {
            self.path
                .as_deref()
                .filter(|_| self.is_chart())
                .map(Surroundings::of)
        };
        self.surroundings.get_or_init(read).as_ref()
    }

    pub fn checked(&self) -> &Checked {
        self.checked.get_or_init(|| {
            let parsed = msc_syntax::parse(Arc::clone(self.source()));
            match self.surroundings() {
                Some(surroundings) => surroundings.check(&parsed),
                None => msc_semantics::check_alone(&parsed, &Default::default()),
            }
        })
    }

    pub fn diagnostics(&self) -> &[Diagnostic] {
        if self.is_chart() {
            return &self.checked().diagnostics;
        }
        let parse = || tp_validity::Table::parse(Arc::clone(self.source())).1;
        self.table_diagnostics.get_or_init(parse)
    }

    pub fn names(&self) -> &Rc<Names> {
        self.names.get_or_init(|| Rc::new(Names::of(self.source())))
    }

    /// The checked chart whose text holds `offset`.
    pub fn chart_at(&self, offset: u32) -> Option<&CheckedChart> {
        let charts = self.checked().charts.iter();
        // A document that composes its charts is a chart too, around them.
        let around = charts.filter(|chart| touches(chart.model.span, offset));
        around.min_by_key(|chart| chart.model.span.range().len())
    }

    /// The other files of the directory that define a chart of this name, as they are saved.
    pub fn neighbours_defining(&self, chart: &str) -> Vec<Arc<Parsed>> {
        let surroundings = self.surroundings();
        surroundings.map_or_else(Vec::new, |it| it.neighbours().defining(chart))
    }

    /// The names of the charts in the other files of the directory.
    pub fn neighbouring_charts(&self) -> Vec<String> {
        let surroundings = self.surroundings();
        surroundings.map_or_else(Vec::new, |it| it.neighbours().chart_names())
    }

    pub fn location(&self, span: Span) -> Location {
        Location::new(self.uri.clone(), self.positions.range(span))
    }

    /// The location of a place in this file or another.
    pub fn locate(&self, place: &Place) -> Option<Location> {
        if place.source.name() == self.source().name() {
            return Some(self.location(place.span));
        }
        let uri = uri::from_path(Path::new(place.source.name()))?;
        Some(Location::new(
            uri,
            Positions::new(&place.source).range(place.span),
        ))
    }
}

/// Whether a cursor at `offset` is in `span` or at either end of it.
pub(crate) fn touches(span: Span, offset: u32) -> bool {
    (span.start..=span.end).contains(&offset)
}
