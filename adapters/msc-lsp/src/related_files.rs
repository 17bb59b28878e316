//! The files of a directory that "find references" and renaming have to look into.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;
use lsp_types::Uri;
use msc_semantics::{defined_charts, foreign_references};
use msc_syntax::{Parsed, TokenRole};

use crate::document::Document;
use crate::names::{EVERYWHERE, Names, Symbol};
use crate::uri;

/// The files that may mention `symbol`, of which `document` comes first. A file that is open counts
/// as it is in the editor.
pub(crate) fn files_that_may_mention(
    document: &Document,
    symbol: Symbol<'_>,
    open: &BTreeMap<String, Document>,
) -> Vec<(Uri, Rc<Names>)> {
    let mut files = vec![(document.uri.clone(), Rc::clone(document.names()))];
    if symbol.scope != EVERYWHERE {
        return files;
    }
    let own = &document.names().file;
    let mut others = neighbours(document, open);
    if symbol.role != TokenRole::Chart {
        others = linked(own, others);
    } else if defines(own, symbol.name) {
        // Within a file, its own chart hides any other of that name.
        others.retain(|it| !defines(it.file(), symbol.name));
    }
    others.retain(|it| it.file().source.text().contains(symbol.name));
    files.extend(others.into_iter().filter_map(Neighbour::read));
    files
}

/// `document`, and then the files that references link to it.
pub(crate) fn linked_files(
    document: &Document,
    open: &BTreeMap<String, Document>,
) -> Vec<(Uri, Rc<Names>)> {
    let others = linked(&document.names().file, neighbours(document, open));
    let all = [Neighbour::Open(document)].into_iter().chain(others);
    all.filter_map(Neighbour::read).collect()
}

enum Neighbour<'a> {
    Open(&'a Document),
    Saved(Arc<Parsed>),
}

impl Neighbour<'_> {
    fn read(self) -> Option<(Uri, Rc<Names>)> {
        match self {
            Self::Open(it) => Some((it.uri.clone(), Rc::clone(it.names()))),
            Self::Saved(it) => {
                let uri = uri::from_path(Path::new(it.source.name()))?;
                Some((uri, Rc::new(Names::of(&it.source))))
            }
        }
    }

    fn file(&self) -> &Parsed {
        match self {
            Self::Open(document) => &document.names().file,
            Self::Saved(file) => file,
        }
    }
}

fn neighbours<'a>(document: &Document, open: &'a BTreeMap<String, Document>) -> Vec<Neighbour<'a>> {
    let charts = document.neighbouring_charts().into_iter();
    let mut files = BTreeMap::new();
    for saved in charts.flat_map(|it| document.neighbours_defining(&it)) {
        if let Ok(path) = std::path::absolute(saved.source.name()) {
            files.insert(path, Neighbour::Saved(saved));
        }
    }
    let directory = document.path.as_deref().and_then(Path::parent);
    let is_other_chart = |it: &&Document| it.is_chart() && it.path != document.path;
    for other in open.values().filter(is_other_chart) {
        if let Some(path) = other.path.as_ref().filter(|it| it.parent() == directory) {
            files.insert(path.clone(), Neighbour::Open(other));
        }
    }
    files.into_values().collect()
}

/// Those of `others` that references link to `own`, in either direction and through any others.
fn linked<'a>(own: &Parsed, others: Vec<Neighbour<'a>>) -> Vec<Neighbour<'a>> {
    let files: Vec<_> = others.iter().map(Neighbour::file).chain([own]).collect();
    let referenced: BTreeSet<_> = files.iter().flat_map(|it| foreign_references(it)).collect();
    let links = |file| {
        let defined = defined_charts(file).filter(|it| referenced.contains(it));
        defined.chain(foreign_references(file))
    };
    let with_index = |(index, &file)| links(file).map(move |link| (link, index));
    let files_at_link = files.iter().enumerate().flat_map(with_index);
    let mut files_at_link = files_at_link.into_group_map();
    let mut reached = BTreeSet::new();
    let mut work = vec![others.len()];
    while let Some(index) = work.pop() {
        if reached.insert(index) {
            let next = links(files[index]).filter_map(|it| files_at_link.remove(it));
            work.extend(next.flatten());
        }
    }
    let others = others.into_iter().enumerate();
    others
        .filter_map(|(index, it)| reached.contains(&index).then_some(it))
        .collect()
}

fn defines(file: &Parsed, chart: &str) -> bool {
    defined_charts(file).any(|name| name == chart)
}
