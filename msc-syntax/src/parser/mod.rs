//! Text to tree, with one function for each production.
//!
//! A production reports what is wrong and then either reads on as if it were fixed, or gives
//! [`Failed`], on which the loop around it skips to the next statement. A statement gets at most
//! one error.

mod chart;
mod composition;
mod condition;
mod conflict;
mod cursor;
mod document;
mod event;
mod frame;
mod habits;
mod hmsc;
mod keywords;
mod mistakes;
mod reference;
mod scope;
mod statement;
mod time;
mod words;

use std::sync::Arc;

use crate::lexer::{self, Lexeme};
use crate::tree::Tree;
use crate::{Diagnostic, Parsed, Source, Span, Token};

/// Enough for the arguments of a reference in quotes. The grammar nests them no deeper.
const MAX_ENCLOSURES: usize = 2;

/// Reads a file of charts. It never fails: what cannot be read is in the diagnostics.
pub fn parse(source: Arc<Source>) -> Parsed {
    Parser::new(&source, None).run().0
}

/// Like [`parse`], and gives the tokens too, in order. Notes, and text that was skipped after a
/// syntax error, are not among them. Quotes or brackets around Z.120 give way to its tokens.
pub fn parse_with_tokens(source: Arc<Source>) -> (Parsed, Vec<Token>) {
    let (parsed, layout) = parse_with_layout(&source);
    (parsed, layout.flat_tokens())
}

pub(crate) fn parse_with_layout(source: &Arc<Source>) -> (Parsed, Layout) {
    let (parsed, layout) = Parser::new(source, Some(Layout::default())).run();
    (parsed, layout.unwrap_or_default())
}

/// What the formatter needs to know of the grammar.
#[derive(Default)]
pub(crate) struct Layout {
    pub tokens: Vec<Token>,
    /// The tokens inside those strings and brackets that hold Z.120 themselves, in order.
    inner: Vec<Token>,
    /// The offset of each token that starts a line, and how deep it is indented, in order.
    pub lines: Vec<(u32, usize)>,
}

impl Layout {
    fn flat_tokens(self) -> Vec<Token> {
        let (mut tokens, inner) = (self.tokens, self.inner);
        tokens.retain(|outer| {
            let next = inner.partition_point(|it| it.span.start < outer.span.start);
            let next = inner.get(next);
            next.is_none_or(|it| it.span.start >= outer.span.end)
        });
        tokens.extend(inner);
        tokens.sort_by_key(|token| token.span);
        tokens
    }
}

/// A production could not go on. The error has been reported.
struct Failed;

type Outcome<T = ()> = Result<T, Failed>;

struct Parser<'a> {
    source: &'a Arc<Source>,
    /// The source's text, cut off where this parser must stop.
    text: &'a str,
    current: Lexeme,
    /// The lexeme after the current one, which most productions look at.
    next: Lexeme,
    /// The last lexeme that was consumed.
    previous: Span,
    tree: Tree,
    joined_names: Vec<(Span, Box<str>)>,
    layout: Option<Layout>,
    diagnostics: Vec<Diagnostic>,
    habits: Vec<scope::Noticed>,
    /// Whether the current statement has had its error.
    is_muted: bool,
    /// Whether the rest of the file is left unread.
    is_halted: bool,
    nesting: usize,
    /// How many statements and items of lists have been read.
    items: usize,
    /// How many strings and brackets this parser is [`within`](Self::within).
    enclosures: usize,
    scope: scope::Scope<'a>,
}

impl<'a> Parser<'a> {
    fn new(source: &'a Arc<Source>, layout: Option<Layout>) -> Self {
        let nothing = lexer::lexeme_at("", 0, |_| {});
        Self {
            source,
            text: source.text(),
            current: nothing,
            next: nothing,
            previous: Span::default(),
            tree: Tree::default(),
            joined_names: Vec::new(),
            layout,
            diagnostics: Vec::new(),
            habits: Vec::new(),
            is_muted: false,
            is_halted: false,
            nesting: 0,
            items: 0,
            enclosures: 0,
            scope: scope::Scope::default(),
        }
    }

    fn run(mut self) -> (Parsed, Option<Layout>) {
        match crate::decode::check_size(self.source.name(), self.text.len()) {
            Ok(()) => self.file(),
            Err(too_large) => self.diagnostics.push(too_large),
        }
        self.count_habits();
        if let Some(conflict) = conflict::merge_conflict(self.source, &self.diagnostics) {
            self.diagnostics = vec![conflict];
        }
        self.diagnostics.sort_by_key(|it| it.primary.place.span);
        self.joined_names.sort_by_key(|it| it.0);
        self.tree.comments.sort_unstable();
        let parsed = Parsed {
            source: Arc::clone(self.source),
            tree: self.tree,
            diagnostics: self.diagnostics,
            joined_names: self.joined_names,
        };
        (parsed, self.layout)
    }

    /// Reads all of `span`, which is inside quotes or brackets, as one production. Reports nothing.
    fn within<T>(
        &mut self,
        span: Span,
        production: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Option<T> {
        if self.enclosures == MAX_ENCLOSURES {
            return None;
        }
        let layout = self.layout.as_ref().map(|_| Layout::default());
        let mut inner = Box::new(Self::new(self.source, layout));
        inner.enclosures = self.enclosures + 1;
        inner.text = &self.text[..span.end as usize];
        inner.nesting = self.nesting;
        inner.items = self.items;
        inner.move_to(span.start);
        let value = production(&mut inner);
        if inner.items > crate::limits::MAX_ITEMS {
            self.too_many_items();
        }
        let value = value.ok()?;
        if !inner.is_at_end() || !inner.diagnostics.is_empty() {
            return None;
        }
        self.joined_names.append(&mut inner.joined_names);
        self.items = inner.items;
        if let (Some(layout), Some(inner)) = (&mut self.layout, inner.layout) {
            layout.inner.extend(inner.flat_tokens());
        }
        Some(value)
    }
}
