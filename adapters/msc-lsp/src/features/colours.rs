//! Semantic colours.

use std::collections::HashSet;

use itertools::Itertools;
use lsp_types::{
    Position, SemanticToken, SemanticTokenType as Type, SemanticTokens, SemanticTokensLegend,
    SemanticTokensResult,
};
use msc_syntax::{Span, TokenRole as Role};

use crate::document::Document;
use crate::names::Names;

/// The type of each role. Only the protocol's own types are used, since every theme colours those.
const TYPES: [(Type, &[Role]); 13] = [
    (Type::KEYWORD, &[Role::Keyword]),
    (Type::COMMENT, &[]),
    (Type::STRING, &[Role::String]),
    (
        Type::NUMBER,
        &[Role::Data, Role::Parameters, Role::InstanceName],
    ),
    (Type::NAMESPACE, &[Role::Document]),
    (Type::CLASS, &[Role::Chart]),
    (Type::VARIABLE, &[Role::Instance]),
    (Type::TYPE, &[Role::Kind]),
    (Type::FUNCTION, &[Role::Message]),
    (Type::EVENT, &[Role::Timer]),
    (Type::PROPERTY, &[Role::Label, Role::Gate]),
    (Type::ENUM_MEMBER, &[Role::Condition]),
    (Type::PARAMETER, &[Role::Variable]),
];
/// The index of [`Type::COMMENT`] in [`TYPES`]. Comments are not tokens, so they have no role.
const COMMENT: usize = 1;

pub(crate) fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TYPES.map(|it| it.0).into(),
        token_modifiers: Vec::new(),
    }
}

pub(crate) fn colours(document: &Document) -> SemanticTokensResult {
    let names = document.names();
    let type_of = |role| TYPES.iter().position(|it| it.1.contains(&role));
    let tokens = pieces(names).into_iter();
    let tokens = tokens.filter_map(|(span, role)| Some((span, type_of(role)?)));
    let notes = names.file.tree.notes.iter().map(|&it| (it, COMMENT));
    let coloured = tokens.chain(notes).sorted_by_key(|it| it.0);
    let mut data = Vec::with_capacity(coloured.len());
    let (mut previous, mut covered) = (Position::default(), 0);
    for (span, token_type) in coloured {
        // The protocol forbids overlapping tokens, and a comment may lie inside a loop's bound.
        if span.start < covered {
            continue;
        }
        covered = span.end;

        for range in lines_of(document, span) {
            let is_same_line = range.start.line == previous.line;
            data.push(SemanticToken {
                delta_line: range.start.line - previous.line,
                delta_start: range.start.character
                    - if is_same_line { previous.character } else { 0 },
                length: range.end.character - range.start.character,
                token_type: token_type as u32,
                token_modifiers_bitset: 0,
            });
            previous = range.start;
        }
    }
    let result_id = None;
    SemanticTokens { result_id, data }.into()
}

/// The tokens, cut around each name of a variable that the file sets.
fn pieces(names: &Names) -> Vec<(Span, Role)> {
    let setters = names.words.iter().filter(|it| it.sets);
    let set: HashSet<_> = setters.map(|it| names.file.text(it.span)).collect();
    let words = names.words.iter().map(|it| it.span);
    let mut variables = words
        .filter(|&it| set.contains(names.file.text(it)))
        .peekable();
    let mut pieces = Vec::with_capacity(names.tokens.len());
    for token in &names.tokens {
        let Span { mut start, end } = token.span;
        while let Some(variable) = variables.next_if(|it| it.end <= end) {
            pieces.push((
                Span {
                    start,
                    end: variable.start,
                },
                token.role,
            ));
            pieces.push((variable, Role::Variable));
            start = variable.end;
        }
        pieces.push((Span { start, end }, token.role));
    }
    pieces.retain(|it| it.0.start < it.0.end);
    pieces
}

/// The part of `span` in each of its lines: few editors take a token that spans several.
fn lines_of(document: &Document, span: Span) -> impl Iterator<Item = lsp_types::Range> {
    let positions = &document.positions;
    let whole = positions.range(span);
    (whole.start.line..=whole.end.line).filter_map(move |line| {
        let line = positions.line(line);
        let (start, end) = (line.start.max(span.start), line.end.min(span.end));
        (start < end).then(|| positions.range(Span { start, end }))
    })
}
