//! Names, strings, raw text and the end of a statement.

use super::keywords::{DOCUMENT_KEYWORDS, STATEMENT_KEYWORDS};
use super::{Outcome, Parser};
use crate::lexer::{self, Keyword, Keyword as K, Kind, Lexeme, Unbalanced};
use crate::tree::{Name, Parameters};
use crate::{Span, TokenRole};

/// Keywords that may follow a name that is optional, and so are never taken for it.
const CLAUSE_KEYWORDS: &[Keyword] = &[
    K::After,
    K::Before,
    K::Comment,
    K::Connect,
    K::Decomposed,
    K::External,
    K::Inherits,
    K::Shared,
    K::Variables,
    K::Via,
];

/// Further keywords that end a name of several words, in any letter case.
const AFTER_A_NAME: &[Keyword] = &[K::To, K::From, K::Seq, K::Related, K::Offset];

/// How far a chart's parameters may hold a `;`. It bounds the search for a missing bracket,
/// and a later `;` is a syntax error.
const CHART_PARAMETERS_REACH: u32 = 1 << 16;

impl Parser<'_> {
    /// A name, which may spell a keyword.
    pub(super) fn name(&mut self, role: TokenRole) -> Outcome<Name> {
        if self.current.starts_line && self.peek().is(':') {
            return Err(self.expected(describe(role)));
        }
        self.declared_name(role)
    }

    /// A name that a `:` may follow.
    pub(super) fn declared_name(&mut self, role: TokenRole) -> Outcome<Name> {
        match self.current.kind {
            Kind::Word => {
                let span = self.bump(role);
                Ok(self.name_at(span))
            }
            Kind::String => {
                let string = self.bump(role);
                let span = self.unquoted(string);
                Ok(Name { span })
            }
            _ => Err(self.expected(describe(role))),
        }
    }

    /// A name, unless the current lexeme is better read as what may follow it.
    pub(super) fn optional_name(&mut self, role: TokenRole) -> Option<Name> {
        let is_there = self.at_optional_name();
        is_there.then(|| self.declared_name(role).ok())?
    }

    /// The name after `keyword`, if that is at the cursor.
    pub(super) fn name_after(
        &mut self,
        keyword: Keyword,
        role: TokenRole,
    ) -> Outcome<Option<Name>> {
        let is_there = self.eat_keyword(keyword);
        is_there.then(|| self.name(role)).transpose()
    }

    /// Consumes the string at the cursor if all of its content is a `production`.
    pub(super) fn quoted<T>(
        &mut self,
        role: TokenRole,
        production: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Option<T> {
        if self.current.kind != Kind::String {
            return None;
        }
        let value = self.within(self.unquoted(self.current.span), production)?;
        self.bump(role);
        Some(value)
    }

    pub(super) fn at_optional_name(&self) -> bool {
        let word = self.current;
        let starts_statement = || {
            let next = self.peek();
            word.is_any(STATEMENT_KEYWORDS) && (word.starts_line || !(next.is(';') || next.is(',')))
        };
        matches!(word.kind, Kind::Word | Kind::String)
            && !word.is_any(CLAUSE_KEYWORDS)
            && !starts_statement()
            && !self.at_next_prefix()
    }

    /// Whether a prefix is here, where a list such as that of `inst a: P, b: Q` might go on too.
    pub(super) fn at_next_prefix(&self) -> bool {
        (self.current.starts_line || self.peek().is(':')) && self.at_prefix()
    }

    /// Whether `word` can be part of a name of several words. The tools that write such names do
    /// not take a keyword in mixed case, as in `Set Up`, for a keyword.
    pub(super) fn is_word_of_name(&self, word: Lexeme) -> bool {
        let text = self.text_of(word.span);
        word.is_plain_word()
            || word.keyword == Some(K::For)
            || (word.keyword.is_some()
                && text.contains(char::is_lowercase)
                && text.contains(char::is_uppercase))
    }

    /// The last of the words that follow the current one on its line, as long as `accept` holds.
    /// Old files have names of several words.
    pub(super) fn last_word_of_name(&self, accept: impl Fn(Lexeme) -> bool) -> Lexeme {
        let mut last = self.current;
        while last.kind == Kind::Word {
            let next = self.after(last);
            let gap = &self.text[last.span.end as usize..next.span.start as usize];
            let is_adjacent = !next.starts_line && gap.chars().all(lexer::is_space);
            let ends_name = next.is_any(CLAUSE_KEYWORDS) || next.is_any(AFTER_A_NAME);
            if ends_name || !(self.is_word_of_name(next) && is_adjacent && accept(next)) {
                break;
            }
            last = next;
        }
        last
    }

    /// The name that runs from the current lexeme to `last`.
    pub(super) fn name_up_to(&mut self, last: Lexeme, role: TokenRole) -> Outcome<Name> {
        if last.span == self.current.span {
            return self.name(role);
        }
        let span = self.take(self.current.span.to(last.span), role);
        Ok(self.name_at(span))
    }

    fn name_at(&mut self, span: Span) -> Name {
        let text = self.text_of(span);
        if !text.bytes().all(|it| it.is_ascii_graphic()) && text.contains(lexer::is_space) {
            let mut joined = String::new();
            for line in text.split(lexer::is_line_end) {
                let words = line.split(lexer::is_space).filter(|it| !it.is_empty());
                let words = words.collect::<Vec<_>>().join(" ");
                if !words.is_empty() {
                    // The underscore that continued the name.
                    joined.pop();
                    joined.push_str(&words);
                }
            }
            self.joined_names.push((span, joined.into()));
        }
        Name { span }
    }

    pub(super) fn unquoted(&self, string: Span) -> Span {
        let text = self.text_of(string);
        let (quote, rest) = text.split_at(1);
        let inner = rest.strip_suffix(quote).unwrap_or(rest);
        let start = string.start as usize + 1;
        Span::new(start, start + inner.len())
    }

    pub(super) fn string(&mut self) -> Outcome<Span> {
        if self.current.kind == Kind::String {
            return Ok(self.bump(TokenRole::String));
        }
        Err(self.expected("a text in quotes, like 'this'"))
    }

    /// The parameters of a message, a timer or an instance, if there are any.
    pub(super) fn parameters(&mut self) -> Outcome<Option<Parameters>> {
        self.at('(')
            .then(|| self.brackets(TokenRole::Parameters, 0))
            .transpose()
    }

    /// The parameters of a chart, if there are any.
    pub(super) fn chart_brackets(&mut self) -> Outcome<Option<Parameters>> {
        let semicolons_end = self.offset() + CHART_PARAMETERS_REACH;
        self.at('(')
            .then(|| self.brackets(TokenRole::Parameters, semicolons_end))
            .transpose()
    }

    /// The bracket at the cursor, with all up to its partner, as one token.
    pub(super) fn brackets(&mut self, role: TokenRole, semicolons_end: u32) -> Outcome<Parameters> {
        match lexer::balanced(self.text, self.offset(), semicolons_end) {
            Ok(span) => {
                self.take(span, role);
                let (start, end) = (span.start + 1, span.end - 1);
                let inner = Span { start, end };
                Ok(Parameters { inner })
            }
            Err(Unbalanced::Bracket(at)) => Err(self.unclosed_bracket(at)),
            Err(Unbalanced::String(at)) => Err(self.unclosed_string(at)),
        }
    }

    /// The parts of raw text between each `separator`. They count as items of the file.
    pub(super) fn split(&mut self, text: Span, separator: u8) -> Vec<Span> {
        let parts = lexer::split(self.text, text, separator);
        parts.iter().for_each(|_| self.count_item());
        if self.is_halted { Vec::new() } else { parts }
    }

    /// Text in the data language, up to the end of the statement or a lexeme outside brackets for
    /// which `ends` holds. It is `None` if there is none.
    pub(super) fn data(&mut self, ends: impl Fn(Lexeme) -> bool) -> Option<Span> {
        let start = self.offset();
        let mut depth = 0_usize;
        loop {
            let lexeme = self.current;
            let is_first = lexeme.span.start == start;
            let statement_is_over = lexeme.is(';')
                || self.is_at_end()
                || (!is_first && depth == 0 && self.at_next_statement());
            if statement_is_over || (depth == 0 && ends(lexeme)) {
                break;
            }
            match lexeme.kind {
                Kind::Symbol('(' | '[' | '{') => depth += 1,
                Kind::Symbol(')' | ']' | '}') => depth = depth.saturating_sub(1),
                _ => {}
            }
            self.skip();
        }
        let span = self.since(start);
        (span.start < span.end).then(|| {
            self.record(span, TokenRole::Data);
            span
        })
    }

    /// Whether a new line starts here with what looks like a statement or a declaration.
    pub(super) fn at_next_statement(&self) -> bool {
        let word = self.current;
        word.starts_line
            && (word.is_any(STATEMENT_KEYWORDS)
                || word.is_any(DOCUMENT_KEYWORDS)
                || (word.kind == Kind::Word && self.at_colon_after(word)))
    }

    /// Whether a `:` that is no part of `:=` follows `word`.
    fn at_colon_after(&self, word: Lexeme) -> bool {
        let colon = self.after(word);
        colon.is(':') && !self.text[colon.span.end as usize..].starts_with('=')
    }

    /// `comment '...'`, if there is one.
    pub(super) fn comment(&mut self) -> Outcome {
        if self.at_keyword(K::Comment) && !self.at_prefix() {
            self.remark()?;
        }
        Ok(())
    }

    /// `comment` or `text`, and the string after it.
    pub(super) fn remark(&mut self) -> Outcome {
        self.bump_keyword();
        let string = self.string()?;
        self.tree.comments.push(string);
        Ok(())
    }

    /// The `;` that ends a statement, and any comment before it.
    pub(super) fn end(&mut self) -> Outcome {
        self.end_or(&[])
    }

    /// Like [`Self::end`], where one of `clauses` might have come instead.
    pub(super) fn end_or(&mut self, clauses: &[Keyword]) -> Outcome {
        self.comment()?;
        if self.eat(';') {
            return Ok(());
        }
        self.missing_semicolon(clauses)
    }
}

fn describe(role: TokenRole) -> &'static str {
    match role {
        TokenRole::Document => "the name of a document",
        TokenRole::Chart => "the name of a chart",
        TokenRole::Instance => "the name of an instance",
        TokenRole::Kind => "the kind of the instance",
        TokenRole::Message => "the name of a message",
        TokenRole::InstanceName => "a name or a number",
        TokenRole::Timer => "the name of a timer",
        TokenRole::Label => "a label",
        TokenRole::Gate => "the name of a gate",
        TokenRole::Condition => "the name of a condition",
        TokenRole::Variable => "the name of a variable",
        _ => "a name",
    }
}
