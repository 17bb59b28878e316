//! The tokens of a file, and which of them name the same thing.
//!
//! This needs only the parser, so it works in a chart that is half typed.

use std::sync::Arc;

use msc_syntax::tree::Name;
use msc_syntax::{Parsed, Source, Span, Token, TokenRole};
use tp_suite::notations;

use crate::data::{self, Word};
use crate::positions::touches;

pub(crate) struct Names {
    pub file: Parsed,
    pub tokens: Vec<Token>,
    /// What may be variables. Most of them are only parts of tokens.
    pub words: Vec<Word>,
}

/// Something that has a name.
#[derive(Clone, Copy)]
pub(crate) struct Symbol<'a> {
    pub role: TokenRole,
    pub name: &'a str,
    /// The text in which that name means this thing.
    pub scope: Span,
}

/// The scope of a name that means the same in all charts and files.
pub(crate) const EVERYWHERE: Span = Span {
    start: 0,
    end: u32::MAX,
};

impl Names {
    pub fn of(source: &Arc<Source>) -> Self {
        let (file, mut tokens) = notations::of(source).parse_with_tokens(Arc::clone(source));
        // The grammar reads these as names, but no other name could stand for them.
        for token in &mut tokens {
            if is_fixed_word(token.role, file.text(token.span)) {
                token.role = TokenRole::Keyword;
            }
        }
        let words = data::words(&file, &tokens);
        Self {
            file,
            tokens,
            words,
        }
    }

    /// The token under the cursor, or the word that ends there.
    pub fn token_at(&self, offset: u32) -> Option<Token> {
        let first = self.tokens.partition_point(|it| it.span.end < offset);
        let near = self.tokens[first..].iter().take(2);
        near.filter(|it| touches(it.span, offset) && it.role != TokenRole::Punctuation)
            .min_by_key(|it| !is_name(it.role))
            .copied()
    }

    pub fn symbol_at(&self, offset: u32) -> Option<(Token, Symbol<'_>)> {
        let token = self.token_at(offset).filter(|it| is_name(it.role))?;
        // Charts that refer to one another share their instances, messages, timers and states.
        let is_local = matches!(token.role, TokenRole::Label | TokenRole::InstanceName);
        let scope = match is_local {
            true => self.chart_span(offset),
            false => EVERYWHERE,
        };
        let (role, name) = (token.role, self.name(token));
        Some((token, Symbol { role, name, scope }))
    }

    /// The text of the chart around `offset`, or else everything.
    pub fn chart_span(&self, offset: u32) -> Span {
        let charts = &self.file.tree.charts;
        let started = &charts[..charts.partition_point(|it| it.span.start <= offset)];
        let is_open = |end: Span| end.start == end.end;
        match started.last() {
            Some(chart) if offset <= chart.span.end || is_open(chart.end) => chart.span,
            _ => EVERYWHERE,
        }
    }

    /// The text of a token, without the quotes that a name may have.
    pub fn name(&self, token: Token) -> &str {
        let text = self.file.name(Name { span: token.span });
        let unquoted = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
        unquoted('\'').or_else(|| unquoted('"')).unwrap_or(text)
    }

    pub fn tokens_in(&self, span: Span) -> &[Token] {
        let start = self.tokens.partition_point(|it| it.span.start < span.start);
        let end = self.tokens.partition_point(|it| it.span.start < span.end);
        &self.tokens[start..end.max(start)]
    }

    pub fn mentions(&self, symbol: Symbol<'_>) -> Vec<Token> {
        let tokens = self.tokens_in(symbol.scope).iter().copied();
        tokens
            .filter(|&it| it.role == symbol.role && self.name(it) == symbol.name)
            .collect()
    }

    /// The tokens just before and after one, in lower case.
    pub fn around(&self, token: Token) -> (String, String) {
        let index = self.tokens.partition_point(|it| it.span < token.span);
        let text = |index: Option<usize>| {
            let token = index.and_then(|index| self.tokens.get(index));
            token.map_or_else(String::new, |it| self.file.text(it.span).to_lowercase())
        };
        (text(index.checked_sub(1)), text(Some(index + 1)))
    }
}

fn is_fixed_word(role: TokenRole, text: &str) -> bool {
    match role {
        TokenRole::Message => text == "*",
        TokenRole::Condition => text.eq_ignore_ascii_case("background"),
        _ => false,
    }
}

fn is_name(role: TokenRole) -> bool {
    !matches!(
        role,
        TokenRole::Keyword
            | TokenRole::Punctuation
            | TokenRole::String
            | TokenRole::Parameters
            | TokenRole::Data
    )
}
