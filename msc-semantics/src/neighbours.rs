//! The other files of a directory, in which a reference may find its chart.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use msc_syntax::Parsed;
use msc_syntax::tree::{self, Body, NodeKind, StatementKind, SubstitutionKind};

/// The files beside the one that is checked. Names are compared as they are, letter case included.
///
/// Each method is called only when its answer matters, so the files can be read lazily.
pub trait Neighbours {
    /// The files that define a chart of this name. The file that is checked may be among them.
    fn defining(&self, chart: &str) -> Vec<Arc<Parsed>>;

    /// Whether some file has this name among its [`foreign_references`].
    fn is_referenced(&self, chart: &str) -> bool;

    /// The names of all charts, from which to suggest one for a name that is not found.
    fn chart_names(&self) -> Vec<String>;
}

/// [`Neighbours`] that are all parsed already. The default has no files.
#[derive(Debug, Default)]
pub struct Directory {
    defining: BTreeMap<String, Vec<Arc<Parsed>>>,
    referenced: BTreeSet<String>,
}

/// The names of the charts that a file defines. A document whose note composes charts is one too.
pub fn defined_charts(file: &Parsed) -> impl Iterator<Item = &str> {
    let documents = crate::build::composed_documents(file).into_iter();
    let documents = documents.map(|index| file.tree.documents[index].name);
    let charts = file.tree.charts.iter().map(|chart| chart.name);
    charts.chain(documents).map(|name| file.name(name))
}

/// The names of the charts that a file refers to and does not define, each once.
pub fn foreign_references(file: &Parsed) -> BTreeSet<&str> {
    let mut names = BTreeSet::new();
    let mut add = |reference: &tree::Reference| {
        reference.expression.walk(&mut |target| {
            let substitutes = target.substitutions.iter();
            let substitutes = substitutes.filter(|it| it.kind == Some(SubstitutionKind::Chart));
            names.insert(file.name(target.name));
            names.extend(substitutes.map(|it| file.name(it.new)));
        });
    };
    for chart in &file.tree.charts {
        match &chart.body {
            Body::Basic(statements) => tree::walk(statements, &mut |statement| {
                if let StatementKind::Reference(reference) = &statement.kind {
                    add(reference);
                }
            }),
            Body::HighLevel(graph) => graph.walk(&mut |node| {
                if let NodeKind::Reference(reference) = &node.kind {
                    add(reference);
                }
            }),
        }
    }
    for name in defined_charts(file) {
        names.remove(name);
    }
    names
}

/// A quick test that is false only for a text with no [`foreign_references`].
pub fn may_reference(text: &str) -> bool {
    // The older form of high-level chart names charts with no `reference`, but opens with `expr`.
    let bytes = text.as_bytes();
    let has = |at: usize, word: &[u8]| {
        let here = bytes.get(at..at + word.len());
        here.is_some_and(|here| here.eq_ignore_ascii_case(word))
    };
    (0..bytes.len()).any(|at| match bytes[at] | 0x20 {
        b'f' => has(at, b"ference"),
        b'x' => has(at, b"xpr"),
        _ => false,
    })
}

impl FromIterator<Arc<Parsed>> for Directory {
    fn from_iter<Files: IntoIterator<Item = Arc<Parsed>>>(files: Files) -> Self {
        let mut directory = Self::default();
        for file in files {
            for name in defined_charts(&file).collect::<BTreeSet<_>>() {
                let files = directory.defining.entry(name.to_owned()).or_default();
                files.push(Arc::clone(&file));
            }
            let referenced = foreign_references(&file).into_iter().map(str::to_owned);
            directory.referenced.extend(referenced);
        }
        directory
    }
}

impl Neighbours for Directory {
    fn defining(&self, chart: &str) -> Vec<Arc<Parsed>> {
        self.defining.get(chart).cloned().unwrap_or_default()
    }

    fn is_referenced(&self, chart: &str) -> bool {
        self.referenced.contains(chart)
    }

    fn chart_names(&self) -> Vec<String> {
        self.defining.keys().cloned().collect()
    }
}
