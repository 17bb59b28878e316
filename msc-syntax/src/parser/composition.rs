//! The notes by which ObjectGeode and Space Creator compose the children of a document.

use super::Parser;
use crate::lexer;
use crate::tree::{Composition, CompositionKind};

impl Parser<'_> {
    /// The composition note in the head that starts at `start`, or between it and what follows.
    pub(super) fn composition(&self, start: u32) -> Option<Composition> {
        let notes = &self.tree.notes;
        notes[notes.partition_point(|note| note.start < start)..]
            .iter()
            .take_while(|note| note.start < self.offset())
            .filter_map(|&span| {
                let kind = composition_kind(self.text_of(span))?;
                let is_in_head = span.start < self.previous.end;
                (kind != CompositionKind::Unknown || is_in_head)
                    .then_some(Composition { span, kind })
            })
            .min_by_key(|it| it.kind == CompositionKind::Unknown)
    }
}

fn composition_kind(note: &str) -> Option<CompositionKind> {
    let inner = note.strip_prefix("/*")?.strip_suffix("*/")?;
    let words = inner.split(|it| lexer::is_space(it) || it == ';');
    let mut words = words.filter(|it| !it.is_empty());
    let (first, word, has_more) = (words.next()?, words.next()?, words.next().is_some());
    if !first.eq_ignore_ascii_case("MSC") {
        return None;
    }
    let kind = match word.to_ascii_uppercase().as_str() {
        "AND" => CompositionKind::And,
        "OR" => CompositionKind::Or,
        "PARALLEL" => CompositionKind::Parallel,
        "REPEAT" => CompositionKind::Repeat,
        "EXCEPTION" => CompositionKind::Exception,
        "IS" => CompositionKind::Is,
        "LEAF" => CompositionKind::Leaf,
        "GOAL" | "TIME" | "AT" => return None,
        _ if has_more => return None,
        _ => CompositionKind::Unknown,
    };
    if kind != CompositionKind::Unknown && !has_more {
        return Some(kind);
    }
    // Tools write capitals; anything else is prose.
    (word.bytes().all(|it| it.is_ascii_uppercase())).then_some(CompositionKind::Unknown)
}
