//! The charts of a file and all that they refer to, each built once and linked by name.

mod file;
mod properties;
pub(crate) mod referrers;
pub(crate) mod resolve;

use std::sync::Arc;

use msc_syntax::{Diagnostic, Parsed, Span};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::file::ChartId;
use self::file::File;
pub(crate) use self::properties::Properties;
use crate::Neighbours;
use crate::build;
use crate::chart::Chart;
use crate::report::{Report, duplicate};

type FileId = usize;
/// The file that is checked.
const MAIN: FileId = 0;

pub(crate) struct Library<'a> {
    neighbours: &'a dyn Neighbours,
    files: Vec<File<'a>>,
    /// All but the file that is checked, by their names.
    file_ids: FxHashMap<String, FileId>,
    /// The charts that were asked for come first, in the order of the text.
    pub entries: Vec<Entry>,
    /// How many were asked for.
    pub selected: usize,
    /// Each suggestion looks at all charts of the directory, so a file gets only a few.
    suggestions: usize,
    work: u64,
}

pub(crate) struct Entry {
    pub model: Arc<Chart>,
    pub report: Report,
    /// What holds for it or for a chart that it refers to.
    pub properties: Properties,
    /// Whether another of the library's charts refers to it.
    pub is_referenced: bool,
    file: FileId,
    document: Option<usize>,
    /// The chart that each name stands for, sorted by the name's span.
    links: Vec<(Span, ChartId)>,
}

impl<'a> Library<'a> {
    /// Loads the charts of `parsed`, or only the one that is `wanted`.
    pub fn new(parsed: &'a Parsed, neighbours: &'a dyn Neighbours, wanted: Option<&str>) -> Self {
        let mut library = Self {
            neighbours,
            files: vec![File::new(parsed)],
            file_ids: FxHashMap::default(),
            entries: Vec::new(),
            selected: 0,
            suggestions: 0,
            work: 0,
        };
        for index in library.files[MAIN].selection(wanted) {
            library.load(MAIN, index);
        }
        library.selected = library.entries.len();
        let mut linked = 0;
        while linked < library.entries.len() {
            library.link(linked);
            linked += 1;
        }
        library.inherit_properties();
        library
    }

    /// The chart for which the name at `span` in `chart` stands.
    pub fn target(&self, chart: ChartId, span: Span) -> Option<ChartId> {
        let links = &self.entries[chart].links;
        let index = links.binary_search_by_key(&span, |link| link.0).ok()?;
        Some(links[index].1)
    }

    /// The types that a `msg` declaration around `chart` gives a message's parameters.
    pub fn message_types(&self, chart: ChartId, message: &str) -> Option<&[String]> {
        let Entry { file, document, .. } = self.entries[chart];
        self.files[file]
            .declarations
            .message_types(document, message)
    }

    /// The names that the documents around a chart declare as wildcards.
    pub fn wildcards(&self, chart: ChartId) -> Vec<&FxHashSet<String>> {
        let entry = &self.entries[chart];
        self.files[entry.file]
            .declarations
            .wildcards(entry.document)
    }

    /// Whether the document of `root` inherits from another, and has its own version of `chart`.
    pub fn is_redefined(&self, chart: ChartId, root: ChartId) -> bool {
        let (entry, root) = (&self.entries[chart], &self.entries[root]);
        let file = &self.files[root.file];
        let documents = &file.parsed.tree.documents;
        let nearest = || file.candidates(&entry.model.name.text, root.document);
        let is_own = |&it: &usize| file.document_of(it) == root.document;
        (root.document).is_some_and(|it| documents[it].inherits.is_some())
            && (entry.file, entry.document) != (root.file, root.document)
            && nearest().first().is_some_and(is_own)
    }

    /// The structural diagnostics of the charts in the file that is checked.
    pub fn into_diagnostics(self) -> impl Iterator<Item = Diagnostic> {
        let own = self.entries.into_iter().filter(|entry| entry.file == MAIN);
        own.flat_map(|entry| entry.report.finish())
    }

    /// The structural diagnostics of the charts in all files.
    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        self.entries.iter().flat_map(|entry| entry.report.iter())
    }

    /// `index` counts the file's charts, and then its composed documents.
    fn load(&mut self, file_id: FileId, index: usize) -> ChartId {
        let file = &self.files[file_id];
        if let Some(known) = file.loaded[index] {
            return known;
        }
        let (parsed, declarations) = (&**file.parsed, &file.declarations);
        let written = parsed.tree.charts.get(index);
        let (model, mut report) = match written {
            Some(written) => build::build(parsed, declarations, written, &mut self.work),
            None => build::composition(parsed, declarations, file.composed_document(index)),
        };
        if let Some(first) = file.earlier_definition(index) {
            let again = model.place(model.name.span);
            report.push(duplicate("chart", &model.name.text, again, first));
        }
        let is_unread =
            file.has_errors_outside_charts || written.is_some_and(|it| it.has_syntax_errors);
        if !is_unread && !report.has_errors() {
            let found = crate::order::check_written(&model);
            found.into_iter().for_each(|it| report.push(it));
        }
        let chart = self.entries.len();
        self.entries.push(Entry {
            properties: Properties::of(&model, is_unread),
            model: Arc::new(model),
            report,
            is_referenced: false,
            file: file_id,
            document: file.document_of(index),
            links: Vec::new(),
        });
        self.files[file_id].loaded[index] = Some(chart);
        chart
    }
}
