//! The variables at a place. The charts that references link share theirs, and no others do.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use itertools::Itertools;
use lsp_types::{Location, Uri};
use msc_syntax::{Span, TokenRole};

use crate::data::Word;
use crate::document::Document;
use crate::names::{EVERYWHERE, Names};
use crate::positions::{Positions, touches};
use crate::related_files::linked_files;

/// The words of some charts that may be variables, by file. The file at hand comes first.
pub(crate) struct Scope {
    pub files: Vec<FileWords>,
}

pub(crate) struct FileWords {
    pub uri: Uri,
    pub names: Rc<Names>,
    pub words: Vec<Word>,
}

/// A variable that the cursor is on.
pub(crate) struct Variable {
    pub span: Span,
    pub name: String,
    pub scope: Scope,
}

impl Variable {
    pub fn at(document: &Document, offset: u32, open: &BTreeMap<String, Document>) -> Option<Self> {
        let names = document.names();
        let span = names.words.iter().find(|it| touches(it.span, offset))?.span;
        let name = names.file.text(span).to_owned();
        let mut scope = Scope::at(document, &[offset], open);
        if !scope.variables().contains(name.as_str()) {
            return None;
        }
        // A declaration in the head of a document links the charts that set its variable.
        let mentions = names
            .words
            .iter()
            .filter(|it| names.file.text(it.span) == name);
        if mentions
            .clone()
            .any(|it| names.chart_span(it.span.start) == EVERYWHERE)
        {
            let setters = mentions.filter(|it| it.sets).map(|it| it.span.start);
            scope = Scope::at(document, &Vec::from_iter(setters.chain([offset])), open);
        }
        Some(Self { span, name, scope })
    }

    /// Where those of its mentions are that `is_wanted` holds for.
    pub fn locations(&self, is_wanted: impl Fn(Word) -> bool) -> Vec<Location> {
        let mut locations = Vec::new();
        for file in &self.scope.files {
            let positions = Positions::new(&file.names.file.source);
            let wanted = file.mentions(&self.name).filter(|&it| is_wanted(it));
            locations
                .extend(wanted.map(|it| Location::new(file.uri.clone(), positions.range(it.span))));
        }
        locations
    }
}

impl Scope {
    /// That of the charts at `offsets`, or of all in `document` if none is there.
    pub fn at(document: &Document, offsets: &[u32], open: &BTreeMap<String, Document>) -> Self {
        let files = linked_files(document, open);
        let parts = files
            .iter()
            .enumerate()
            .flat_map(|(file, (_, names))| parts(names).into_iter().map(move |span| (file, span)));
        let parts = Vec::from_iter(parts);
        let charts_of = |&(file, span): &(usize, Span)| {
            let names = &files[file].1;
            let tokens = names.tokens_in(span).iter();
            let charts =
                tokens.filter(|it| matches!(it.role, TokenRole::Chart | TokenRole::Document));
            charts.map(|&it| names.name(it))
        };
        let by_chart = parts
            .iter()
            .flat_map(|part| charts_of(part).map(move |it| (it, *part)));
        let mut by_chart = by_chart.into_group_map();
        let own = parts.iter().copied().filter(|it| it.0 == 0);
        let is_meant = |part: &(usize, Span)| offsets.iter().any(|&it| touches(part.1, it));
        let (mut work, mut reached) = (
            Vec::from_iter(own.clone().filter(is_meant)),
            BTreeSet::new(),
        );
        if work.is_empty() {
            work.extend(own);
        }
        while let Some(part) = work.pop() {
            if reached.insert(part) {
                work.extend(
                    charts_of(&part)
                        .filter_map(|it| by_chart.remove(it))
                        .flatten(),
                );
            }
        }
        let files = files.iter().enumerate().map(|(file, (uri, names))| {
            let has_part = reached.iter().any(|it| it.0 == file);
            let is_reached = |word: &Word| match names.chart_span(word.span.start) {
                // A declaration serves all charts of its file.
                EVERYWHERE => has_part,
                chart => reached.contains(&(file, chart)) || reached.contains(&(file, EVERYWHERE)),
            };
            FileWords {
                uri: uri.clone(),
                names: Rc::clone(names),
                words: names.words.iter().copied().filter(is_reached).collect(),
            }
        });
        let files = files.collect();
        Self { files }
    }

    pub fn variables(&self) -> BTreeSet<&str> {
        let set = self.files.iter().flat_map(|file| {
            let setters = file.words.iter().filter(|it| it.sets);
            setters.map(|it| file.names.file.text(it.span))
        });
        set.collect()
    }
}

impl FileWords {
    pub fn mentions(&self, name: &str) -> impl Iterator<Item = Word> {
        let words = self.words.iter().copied();
        words.filter(move |it| self.names.file.text(it.span) == name)
    }
}

/// The charts of a file. If a note composes them, they count as one.
fn parts(names: &Names) -> Vec<Span> {
    let tree = &names.file.tree;
    match tree.documents.iter().any(|it| it.composition.is_some()) {
        true => vec![EVERYWHERE],
        false => tree.charts.iter().map(|it| it.span).collect(),
    }
}
