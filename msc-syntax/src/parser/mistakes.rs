//! Reporting the mistakes that any production can meet, and getting past them.

use super::keywords::STATEMENT_KEYWORDS;
use super::scope::Habit;
use super::{Failed, Outcome, Parser};
use crate::codes::{LIMIT_EXCEEDED, SYNTAX_ERROR};
use crate::lexer::{self, Keyword, Kind};
use crate::limits::{MAX_ITEMS, MAX_NESTING, MAX_SYNTAX_ERRORS};
use crate::{Diagnostic, Edit, Span, suggest};

/// How much of a word a message quotes.
const LONGEST_QUOTE: usize = 40;

impl Diagnostic {
    /// Sets the help, unless there is a more specific one.
    pub(super) fn or_help(mut self, help: &str) -> Self {
        self.help.get_or_insert_with(|| help.to_owned());
        self
    }

    /// Offers the fix of writing `text` in place of `span`.
    pub(super) fn with_replacement(self, span: Span, text: &str) -> Self {
        self.with_fix(format!("Write `{text}`"), vec![Edit::replace(span, text)])
    }
}

impl Parser<'_> {
    pub(super) fn error(&self, message: impl Into<String>, span: Span) -> Diagnostic {
        SYNTAX_ERROR.error(message, self.source.place(span))
    }

    pub(super) fn report(&mut self, diagnostic: Diagnostic) -> Failed {
        if self.is_muted || self.is_halted {
            return Failed;
        }
        self.is_muted = true;
        if self.diagnostics.len() < MAX_SYNTAX_ERRORS {
            self.diagnostics.push(diagnostic);
        } else {
            let message = format!("more than {MAX_SYNTAX_ERRORS} syntax errors");
            let error = LIMIT_EXCEEDED
                .error(message, diagnostic.primary.place)
                .with_label("the file is not read past this one")
                .with_help("fix the errors above, and check the file again");
            self.halt(error);
        }
        Failed
    }

    /// Reports a last error and leaves the rest of the file unread.
    pub(super) fn halt(&mut self, diagnostic: Diagnostic) {
        if !self.is_halted {
            self.diagnostics.push(diagnostic);
            self.is_halted = true;
            self.move_to(0);
        }
    }

    /// The text at `span` in backticks, shortened if it is long.
    pub(super) fn quote(&self, span: Span) -> String {
        let text = self.text_of(span);
        let shown = text.chars().take(LONGEST_QUOTE);
        let shown: String = shown.take_while(|&it| !lexer::is_line_end(it)).collect();
        let ellipsis = if shown.len() < text.len() { "…" } else { "" };
        format!("`{shown}{ellipsis}`")
    }

    /// An error that says that `what` should come after the last lexeme.
    pub(super) fn expectation(&self, what: &str) -> Diagnostic {
        let after = self.quote(self.previous);
        if self.current.starts_line || self.is_at_end() {
            return self
                .error(format!("expected {what} after {after}"), self.gap())
                .with_label(format!("{what} is missing here"));
        }
        self.unexpected(what)
    }

    /// An error that says that `what` should stand in place of the current lexeme.
    pub(super) fn unexpected(&self, what: &str) -> Diagnostic {
        let span = self.current.span;
        let message = format!("expected {what}, found {}", self.quote(span));
        let error = self.error(message, span);
        let error = error.with_label(format!("expected {what}"));
        match self.current.kind {
            Kind::Symbol('‘' | '’' | '“' | '”') => {
                error.with_help("this is a typographic quote; write a plain `'`")
            }
            Kind::Symbol('#') => error.with_help("a note is written `/* like this */`"),
            Kind::Symbol(other) if !other.is_ascii_graphic() => {
                error.with_note(format!("this is the character U+{:04X}", other as u32))
            }
            _ => error,
        }
    }

    pub(super) fn expected(&mut self, what: &str) -> Failed {
        self.report(self.expectation(what))
    }

    /// Reports that `word` is missing just before the current lexeme.
    pub(super) fn missing_word(&mut self, word: &str, help: impl Into<String>) -> Failed {
        let edit = Edit::insert(self.previous.end, format!(" {word}"));
        let error = self.expectation(&format!("`{word}`")).with_help(help);
        self.report(error.with_fix(format!("Insert `{word}`"), vec![edit]))
    }

    /// Reports that `symbol` is missing just after the last lexeme.
    pub(super) fn missing_symbol(&mut self, symbol: char, help: impl Into<String>) -> Failed {
        let message = format!("missing `{symbol}` after {}", self.quote(self.previous));
        let edit = Edit::insert(self.previous.end, symbol);
        let error = self
            .error(message, self.gap())
            .with_label(format!("add `{symbol}` here"))
            .with_help(help)
            .with_fix(format!("Insert `{symbol}`"), vec![edit]);
        match symbol == ';' && self.current.starts_line {
            true => self.report_habit(Habit::NoSemicolon, error),
            false => self.report(error),
        }
    }

    /// Reports that `right` should stand in place of the text at `span`.
    pub(super) fn replace(&mut self, span: Span, message: String, right: &str) -> Failed {
        let error = self
            .error(message, span)
            .with_label(format!("did you mean `{right}`?"))
            .with_help(format!("write `{right}`"))
            .with_replacement(span, right);
        self.report(error)
    }

    /// The one of `candidates` that the word at `span` misspells.
    pub(super) fn misspelt_keyword(&self, span: Span, candidates: &[Keyword]) -> Option<Keyword> {
        suggest(self.text_of(span), candidates.iter().map(|it| it.text())).and_then(Keyword::of)
    }

    /// If the current word misspells one of `candidates`, reports it and reads on as if it did not.
    pub(super) fn fix_keyword(&mut self, candidates: &[Keyword]) -> bool {
        if self.current.kind != Kind::Word || self.current.is_any(candidates) {
            return false;
        }
        let span = self.current.span;
        let Some(keyword) = self.misspelt_keyword(span, candidates) else {
            return false;
        };
        let message = match self.current.keyword {
            Some(_) => format!("{} cannot stand here", self.quote(span)),
            None => format!("unknown keyword {}", self.quote(span)),
        };
        self.current.keyword = Some(keyword);
        self.replace(span, message, keyword.text());
        true
    }

    /// Explains what stands where a `;` should. It is `Ok` if the next statement starts here.
    pub(super) fn missing_semicolon(&mut self, clauses: &[Keyword]) -> Outcome {
        const HELP: &str = "every statement ends in `;`";
        let found = self.current;
        let starts_statement = found.is_any(STATEMENT_KEYWORDS) || self.at_prefix();
        if starts_statement || self.at_next_statement() || self.is_at_end() {
            self.missing_symbol(';', HELP);
            return Ok(());
        }
        if (found.is(':') || found.is(',') || found.is('；')) && self.peek().starts_line {
            let message = format!("expected `;`, found {}", self.quote(found.span));
            self.replace(found.span, message, ";");
            self.skip();
            return Ok(());
        }
        if self.fix_keyword(clauses) || self.fix_keyword(&[Keyword::Comment]) {
            return Err(Failed);
        }
        Err(match found.kind {
            Kind::String => self.missing_word("comment", "a remark is written `comment 'text'`"),
            Kind::Word if found.starts_line => self.missing_symbol(';', HELP),
            _ => self.report(self.unexpected("`;`")),
        })
    }

    /// Skips what is left of the statement that starts at `start`, and at least one lexeme.
    pub(super) fn recover(&mut self, start: u32) {
        self.is_muted = true;
        while !self.is_at_end() {
            let at_next = self.at_next_statement() || self.at_keyword(Keyword::EndMsc);
            if at_next && self.offset() > start {
                return;
            }
            let skipped = self.current;
            self.scope.frames.note_skipped(skipped);
            self.skip();
            if skipped.is(';') {
                return;
            }
        }
    }

    /// Like [`Self::recover`], and also skips the `clauses` that follow the statement's `;`.
    pub(super) fn recover_with_clauses(&mut self, start: u32, clauses: &[Keyword]) {
        self.recover(start);
        while self.current.is_any(clauses) && !self.at_prefix() {
            self.recover(self.offset());
        }
    }

    pub(super) fn unclosed_bracket(&mut self, at: u32) -> Failed {
        let span = Span::new(at as usize, at as usize + 1);
        let partner = match self.text_of(span) {
            "[" => ']',
            "{" => '}',
            _ => ')',
        };
        let error = self
            .error(format!("unclosed {}", self.quote(span)), span)
            .with_label(format!("this has no `{partner}`"))
            .with_help(format!("add `{partner}` where the text in brackets ends"));
        self.report(error)
    }

    pub(super) fn unclosed_string(&mut self, at: u32) -> Failed {
        let span = Span::new(at as usize, at as usize + 1);
        let quote = self.text_of(span);
        let help = format!("end it with `{quote}`; a quote inside a string is doubled");
        let error = self.error("unclosed string", span);
        self.report(error.with_label("it starts here").with_help(help))
    }

    pub(super) fn unclosed_note(&mut self) {
        let start = self.offset() as usize;
        let error = self
            .error("unclosed note", Span::new(start, start + 2))
            .with_label("it starts here, and runs to the end of the file")
            .with_help("end it with `*/`");
        self.halt(error);
    }

    pub(super) fn too_many_items(&mut self) {
        let message = format!("the file has more than {MAX_ITEMS} statements and items of lists");
        self.exceed(message, "split it into smaller files");
    }

    pub(super) fn too_deep(&mut self) {
        let message = format!("nesting is more than {MAX_NESTING} deep");
        let help = "write the inner parts one after the other, or nest them less deeply";
        self.exceed(message, help);
    }

    fn exceed(&mut self, message: String, help: &str) {
        let error = LIMIT_EXCEEDED.error(message, self.source.place(self.current.span));
        let error = error.with_label("the file is not read past this place");
        self.halt(error.with_help(help));
    }
}
