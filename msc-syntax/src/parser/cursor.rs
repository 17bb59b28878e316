//! Looking at lexemes and consuming them.

use super::{Failed, Outcome, Parser};
use crate::lexer::{self, Keyword, Kind, Lexeme};
use crate::limits::{MAX_ITEMS, MAX_NESTING};
use crate::{Span, Token, TokenRole};

impl Lexeme {
    pub(super) fn is(self, symbol: char) -> bool {
        self.kind == Kind::Symbol(symbol)
    }

    pub(super) fn is_any(self, keywords: &[Keyword]) -> bool {
        self.keyword.is_some_and(|it| keywords.contains(&it))
    }

    /// Whether it is a word that is no keyword anywhere.
    pub(super) fn is_plain_word(self) -> bool {
        self.kind == Kind::Word && self.keyword.is_none()
    }
}

impl<'a> Parser<'a> {
    pub(super) fn at(&self, symbol: char) -> bool {
        self.current.is(symbol)
    }

    pub(super) fn at_keyword(&self, keyword: Keyword) -> bool {
        self.current.keyword == Some(keyword)
    }

    pub(super) fn is_at_end(&self) -> bool {
        self.current.kind == Kind::End
    }

    /// The lexeme after the current one.
    pub(super) fn peek(&self) -> Lexeme {
        self.next
    }

    pub(super) fn after(&self, lexeme: Lexeme) -> Lexeme {
        if lexeme.span == self.current.span {
            return self.next;
        }
        lexer::lexeme_at(self.text, lexeme.span.end, |_| {})
    }

    pub(super) fn text_of(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    /// Where the current lexeme starts.
    pub(super) fn offset(&self) -> u32 {
        self.current.span.start
    }

    /// From `start` to the end of the last lexeme that was consumed.
    pub(super) fn since(&self, start: u32) -> Span {
        Span {
            start,
            end: self.previous.end.max(start),
        }
    }

    /// The empty span just after the last lexeme that was consumed.
    pub(super) fn gap(&self) -> Span {
        self.since(self.previous.end)
    }

    pub(super) fn bump(&mut self, role: TokenRole) -> Span {
        self.take(self.current.span, role)
    }

    pub(super) fn bump_keyword(&mut self) -> Span {
        self.bump(TokenRole::Keyword)
    }

    /// Consumes `span`, which starts at the current lexeme, as one token.
    pub(super) fn take(&mut self, span: Span, role: TokenRole) -> Span {
        self.record(span, role);
        self.move_to(span.end);
        self.previous = span;
        span
    }

    /// Consumes the current lexeme without making a token of it.
    pub(super) fn skip(&mut self) {
        let span = self.current.span;
        self.move_to(span.end);
        self.previous = span;
    }

    pub(super) fn record(&mut self, span: Span, role: TokenRole) {
        if let Some(layout) = &mut self.layout {
            layout.tokens.push(Token { span, role });
        }
    }

    /// Tells the formatter that a line starts at `offset`.
    pub(super) fn mark_line(&mut self, offset: u32, level: usize) {
        if let Some(layout) = &mut self.layout {
            layout.lines.push((offset, level));
        }
    }

    /// Starts a statement, which may have an error of its own, at the current lexeme.
    pub(super) fn start_line(&mut self, level: usize) -> u32 {
        self.is_muted = false;
        self.mark_line(self.offset(), level);
        self.offset()
    }

    pub(super) fn move_to(&mut self, offset: u32) {
        let offset = match self.is_halted {
            true => self.text.len() as u32,
            false => offset,
        };
        self.previous = Span::new(offset as usize, offset as usize);
        let is_known = offset > 0 && offset == self.current.span.end && !self.next.follows_note;
        self.current = match is_known {
            true => self.next,
            false => lexer::lexeme_at(self.text, offset, |note| self.tree.notes.push(note)),
        };
        self.next = lexer::lexeme_at(self.text, self.current.span.end, |_| {});
        match self.current.kind {
            Kind::UnclosedNote => self.unclosed_note(),
            Kind::UnclosedString => {
                self.current.kind = Kind::String;
                self.unclosed_string(self.offset());
            }
            _ => {}
        }
    }

    pub(super) fn eat(&mut self, symbol: char) -> bool {
        let found = self.at(symbol);
        if found {
            self.bump(TokenRole::Punctuation);
        }
        found
    }

    pub(super) fn eat_keyword(&mut self, keyword: Keyword) -> bool {
        let found = self.at_keyword(keyword);
        if found {
            self.bump_keyword();
        }
        found
    }

    pub(super) fn expect(&mut self, symbol: char) -> Outcome {
        if self.eat(symbol) {
            return Ok(());
        }
        Err(self.expected(&format!("`{symbol}`")))
    }

    pub(super) fn expect_keyword(&mut self, keyword: Keyword) -> Outcome {
        self.fix_keyword(&[keyword]);
        if self.eat_keyword(keyword) {
            return Ok(());
        }
        Err(self.expected(&format!("`{}`", keyword.text())))
    }

    /// One or more of `item`, with commas between them.
    pub(super) fn list<T, List: Default + Extend<T>>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Outcome<T>,
    ) -> Outcome<List> {
        let mut list = List::default();
        loop {
            self.count_item();
            list.extend([item(self)?]);
            if !self.eat(',') {
                return Ok(list);
            }
        }
    }

    /// Keeps the memory of the tree, and of all that is made from it, within bounds.
    pub(super) fn count_item(&mut self) {
        self.items += 1;
        if self.items > MAX_ITEMS {
            self.too_many_items();
        }
    }

    /// Runs a production that may hold itself, unless that would nest too deep.
    pub(super) fn nested<T>(
        &mut self,
        production: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        if self.nesting == MAX_NESTING {
            self.too_deep();
            return Err(Failed);
        }
        self.nesting += 1;
        let outcome = production(self);
        self.nesting -= 1;
        outcome
    }
}
