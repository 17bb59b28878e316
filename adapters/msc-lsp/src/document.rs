//! A text that is open in the editor, and all that is worked out from it.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use lsp_types::{Location, TextDocumentContentChangeEvent, TextDocumentItem, Uri};
use msc_semantics::{Checked, CheckedChart};
use msc_syntax::{Parsed, Place, Source, Span};
use tp_suite::{FileContext, TestCaseCheck, notations, test_case_check};

use crate::names::Names;
use crate::positions::{Positions, touches};
use crate::uri;

/// Each part is worked out when it is first asked for, so an edit costs one check and no more.
pub(crate) struct Document {
    pub uri: Uri,
    pub version: i32,
    pub positions: Positions,
    /// An unsaved buffer has none.
    pub path: Option<PathBuf>,
    /// None for a chart.
    test_case_check: Option<TestCaseCheck>,
    context: OnceCell<Option<FileContext>>,
    checked: OnceCell<Checked>,
    names: OnceCell<Rc<Names>>,
}

impl Document {
    pub fn open(item: TextDocumentItem) -> Self {
        let path = uri::to_path(&item.uri);
        let name = match &path {
            Some(path) => path.display().to_string(),
            None => item.uri.to_string(),
        };
        // An unsaved buffer has no extension, but the id of its language is the same word.
        let names = [&name, &format!("unsaved.{}", item.language_id)];
        Self {
            test_case_check: names.iter().find_map(|it| test_case_check(it.as_ref())),
            positions: Positions::new(&Source::new(name, item.text)),
            uri: item.uri,
            version: item.version,
            path,
            context: OnceCell::new(),
            checked: OnceCell::new(),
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
        self.names.take();
    }

    pub fn forget_other_files(&mut self) {
        self.context.take();
        self.checked.take();
    }

    pub fn is_chart(&self) -> bool {
        self.test_case_check.is_none()
    }

    pub fn source(&self) -> &Arc<Source> {
        &self.positions.source
    }

    pub fn text(&self) -> &str {
        self.source().text()
    }

    pub fn context(&self) -> Option<&FileContext> {
        let path = self.path.as_deref().filter(|_| self.is_chart());
        let read = || path.map(FileContext::of);
        self.context.get_or_init(read).as_ref()
    }

    /// A test case has diagnostics, and no charts.
    pub fn checked(&self) -> &Checked {
        self.checked.get_or_init(|| {
            let source = Arc::clone(self.source());
            if let Some(check) = self.test_case_check {
                let mut checked = Checked::default();
                checked.diagnostics = check(source);
                return checked;
            }
            let parsed = notations::of(&source).parse(source);
            match self.context() {
                Some(context) => context.check(&parsed),
                None => msc_semantics::check_alone(&parsed, &Default::default()),
            }
        })
    }

    pub fn names(&self) -> &Rc<Names> {
        self.names.get_or_init(|| Rc::new(Names::of(self.source())))
    }

    /// The checked chart whose text holds `offset`.
    pub fn chart_at(&self, offset: u32) -> Option<&CheckedChart> {
        let charts = self.checked().charts.iter();
        // An `mscdocument` may count as a chart around its own charts, so take the innermost.
        let around = charts.filter(|chart| touches(chart.model.span, offset));
        around.min_by_key(|chart| chart.model.span.range().len())
    }

    /// The other files of the directory that define a chart of this name, as they are saved.
    pub fn neighbours_defining(&self, chart: &str) -> Vec<Arc<Parsed>> {
        let context = self.context();
        context.map_or_else(Vec::new, |it| it.neighbours().defining(chart))
    }

    /// The names of the charts in the other files of the directory.
    pub fn neighbouring_charts(&self) -> Vec<String> {
        let context = self.context();
        context.map_or_else(Vec::new, |it| it.neighbours().chart_names())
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
        let range = Positions::new(&place.source).range(place.span);
        Some(Location::new(uri, range))
    }
}
