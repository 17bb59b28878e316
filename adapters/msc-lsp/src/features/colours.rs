//! Semantic colours.

use lsp_types::{
    Position, SemanticToken, SemanticTokenType as Type, SemanticTokens, SemanticTokensLegend,
    SemanticTokensResult,
};
use msc_syntax::{Span, TokenRole};

use crate::document::Document;

/// Only the protocol's own types, for which every theme has a colour.
const TYPES: [Type; 13] = [
    Type::KEYWORD,
    Type::COMMENT,
    Type::STRING,
    Type::NUMBER,
    Type::NAMESPACE,
    Type::CLASS,
    Type::VARIABLE,
    Type::TYPE,
    Type::FUNCTION,
    Type::EVENT,
    Type::PROPERTY,
    Type::ENUM_MEMBER,
    Type::PARAMETER,
];

pub(crate) fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TYPES.to_vec(),
        token_modifiers: Vec::new(),
    }
}

pub(crate) fn colours(document: &Document) -> SemanticTokensResult {
    let names = document.names();
    let tokens = names.tokens.iter();
    let tokens = tokens.filter_map(|it| Some((it.span, type_of(it.role)?)));
    let notes = names.file.tree.notes.iter().map(|&it| (it, Type::COMMENT));
    let mut coloured: Vec<_> = tokens.chain(notes).collect();
    coloured.sort_by_key(|it| it.0);
    let mut data = Vec::with_capacity(coloured.len());
    let (mut previous, mut covered) = (Position::default(), 0);
    for (span, kind) in coloured {
        // Tokens may not overlap, as a note inside a bound would.
        if span.start < covered {
            continue;
        }
        covered = span.end;
        let token_type = TYPES.iter().position(|it| *it == kind).unwrap_or(0) as u32;
        for range in lines_of(document, span) {
            let is_same_line = range.start.line == previous.line;
            data.push(SemanticToken {
                delta_line: range.start.line - previous.line,
                delta_start: range.start.character
                    - if is_same_line { previous.character } else { 0 },
                length: range.end.character - range.start.character,
                token_type,
                token_modifiers_bitset: 0,
            });
            previous = range.start;
        }
    }
    let result_id = None;
    SemanticTokens { result_id, data }.into()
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

fn type_of(role: TokenRole) -> Option<Type> {
    Some(match role {
        TokenRole::Keyword => Type::KEYWORD,
        TokenRole::String => Type::STRING,
        TokenRole::Data | TokenRole::InstanceName => Type::NUMBER,
        TokenRole::Parameters | TokenRole::Variable => Type::PARAMETER,
        TokenRole::Document => Type::NAMESPACE,
        TokenRole::Chart => Type::CLASS,
        TokenRole::Instance => Type::VARIABLE,
        TokenRole::Kind => Type::TYPE,
        TokenRole::Message => Type::FUNCTION,
        TokenRole::Timer => Type::EVENT,
        TokenRole::Label | TokenRole::Gate => Type::PROPERTY,
        TokenRole::Condition => Type::ENUM_MEMBER,
        _ => return None,
    })
}
