//! The statements of a basic chart, and their prefixes.

use super::frame::FramePart;
use super::keywords::{
    CHART_BOUNDARIES, DOCUMENT_KEYWORDS, EVENT_KEYWORDS, OPERATOR_KEYWORDS, STATEMENT_KEYWORDS,
};
use super::scope::Block;
use super::time::TIME_KEYWORDS;
use super::{Failed, Outcome, Parser};
use crate::lexer::{Keyword, Keyword as K, Kind};
use crate::tree::{Instances, Names, Statement, StatementKind};
use crate::{Edit, TokenRole};

impl Parser<'_> {
    /// Reads statements up to the end of the chart, or of the operand.
    pub(super) fn block(&mut self, block: &mut Block) {
        while self.statement(block) {}
        // A file may have a million small charts.
        block.statements.shrink_to_fit();
    }

    /// Reads one statement into `block`. It is false if the block ends here instead.
    pub(super) fn statement(&mut self, block: &mut Block) -> bool {
        self.count_item();
        self.is_muted = false;
        if self.skip_arrow() {
            return true;
        }
        let start = self.offset();
        let prefix = self.prefix();
        self.fix_statement_start(prefix.is_some());
        if self.at_end_of_chart() {
            if let Some(prefix) = prefix {
                let error = self
                    .error("this prefix has no statement", prefix.span)
                    .with_help("remove it, or write an event after it");
                self.report(error);
            }
            return false;
        }
        let part = self.frame_part(prefix.is_some());
        if matches!(part, Some(FramePart::Separator(_) | FramePart::End(_))) {
            if prefix.is_some() {
                self.scope.frames.prefixed_line = Some(start);
                self.scope.pending_prefix = prefix;
            }
            return !self.ends_operand();
        }
        let level = block.level_of(self.current.keyword, prefix.is_some());
        self.mark_line(start, level);
        let mut prefix = prefix.or_else(|| self.scope.pending_prefix.take());
        self.scope.pending_prefix = None;
        let outcome = match part {
            Some(_) => self.owned(&prefix).inline(start, level).map(Some),
            None => self.simple_statement(&mut prefix, block, level),
        };
        self.scope.last_statement_failed = outcome.is_err();
        match outcome {
            Ok(Some(kind)) => {
                let span = self.since(start);
                block.statements.push(Statement { span, prefix, kind });
            }
            Ok(None) => {}
            Err(Failed) => {
                self.scope.has_owner = true;
                self.recover_with_clauses(start, TIME_KEYWORDS);
            }
        }
        true
    }

    pub(super) fn at_end_of_chart(&self) -> bool {
        let ends_chart = self.current.is_any(&[K::EndMsc, K::EndSubMsc])
            || self.current.is_any(CHART_BOUNDARIES);
        self.is_at_end() || (ends_chart && !self.at_prefix())
    }

    /// A statement that holds no others. Declarations give none, and go to their lists.
    fn simple_statement(
        &mut self,
        prefix: &mut Option<Instances>,
        block: &mut Block,
        level: usize,
    ) -> Outcome<Option<StatementKind>> {
        self.scope.has_owner |= prefix.is_some();
        let kind = match self.current.keyword {
            Some(K::Inst) if prefix.is_none() => {
                let heads = self.instance_declarations()?;
                self.scope.declared.extend(heads);
                return Ok(None);
            }
            Some(K::Gate) => {
                block.gates.push(self.gate()?);
                self.scope.pending_prefix = prefix.take();
                return Ok(None);
            }
            Some(K::Text) => {
                self.bump_keyword();
                let text = self.string()?;
                self.end()?;
                StatementKind::Text(text)
            }
            Some(K::Instance) => self.instance(prefix.as_ref())?,
            _ if self.at_condition() => {
                let condition = self.owned(prefix).condition()?;
                self.end_or(&[K::Shared])?;
                StatementKind::Condition(Box::new(condition))
            }
            Some(K::Reference) => self.owned(prefix).reference_statement(level)?,
            Some(keyword) if let Some(kind) = one_word_statement(keyword) => {
                self.owned(prefix).bump_keyword();
                self.end()?;
                kind
            }
            _ if self.at_event() => StatementKind::Event(self.event(prefix)?),
            _ => return Err(self.not_a_statement(prefix.is_some())),
        };
        Ok(Some(kind))
    }

    /// Checks that the statement at the cursor belongs to some instance.
    pub(super) fn owned(&mut self, prefix: &Option<Instances>) -> &mut Self {
        if prefix.is_none() && !self.scope.has_owner {
            let error = self
                .error("this statement belongs to no instance", self.current.span)
                .with_label("whose is this?")
                .with_help("start an instance with `NAME: instance;`, or put `NAME:` in front");
            self.report(error);
        }
        self.scope.has_owner = true;
        self
    }

    fn instance(&mut self, prefix: Option<&Instances>) -> Outcome<StatementKind> {
        let keyword = self.bump_keyword();
        self.scope.has_owner = true;
        let (start, name) = match prefix {
            None => {
                self.eat(':');
                (keyword.start, self.declared_name(TokenRole::Instance)?)
            }
            Some(Instances { names, span, .. }) if names.len() == 1 => (span.start, names[0]),
            Some(prefix) => {
                let error = self
                    .error("instances start one at a time", prefix.span)
                    .with_label("expected one name")
                    .with_help("write `a: instance; b: instance;`");
                return Err(self.report(error));
            }
        };
        let head = self.instance_head(start, name)?;
        Ok(StatementKind::Instance(Box::new(head)))
    }

    /// Whether `a:` or `a, b:` is at the cursor.
    pub(super) fn at_prefix(&self) -> bool {
        let mut name = self.current;
        while matches!(name.kind, Kind::Word | Kind::String) {
            let next = self.after(name);
            if !next.is(',') {
                return next.is(':');
            }
            name = self.after(next);
        }
        false
    }

    pub(super) fn prefix(&mut self) -> Option<Instances> {
        // Space Creator reads `instance : a;` as the head of `a`.
        let is_head = self.at_keyword(K::Instance) && self.peek().is(':') && {
            let name = self.after(self.peek());
            name.is_plain_word() && self.after(name).is(';')
        };
        if is_head || (!self.at_prefix() && !self.at_broken_prefix()) {
            return None;
        }
        let start = self.offset();
        let all = self.at_keyword(K::All) && !self.peek().is(',');
        let mut names = Names::new();
        if all {
            self.bump_keyword();
        }
        while !all && let Ok(name) = self.declared_name(TokenRole::Instance) {
            self.scope.instances.insert(self.text_of(name.span));
            names.push(name);
            if !self.eat(',') {
                if !self.current.is_plain_word() {
                    break;
                }
                self.missing_symbol(',', "commas separate the instances of a prefix");
            }
        }
        if !self.eat(':') {
            self.missing_symbol(':', "a statement is written `instance: statement;`");
        }
        let span = self.since(start);
        Some(Instances { span, all, names })
    }

    /// Whether a prefix that lacks a `,` or its `:` is at the cursor.
    fn at_broken_prefix(&self) -> bool {
        let first = self.current;
        if !first.is_plain_word() && first.keyword != Some(K::All) {
            return false;
        }
        let next = self.peek();
        let is_instance = self.scope.instances.contains(self.text_of(first.span));
        let is_statement = next.is_any(STATEMENT_KEYWORDS) && !next.starts_line;
        // Before an event, a word that is no instance is a label of 1996.
        let is_label = next.is_any(EVENT_KEYWORDS) && !is_instance;
        let after = self.after(next);
        (next.is(',') && self.message_without_keyword().is_none())
            || (is_statement && !is_label)
            || (is_instance && next.is_plain_word() && (after.is(':') || after.is(',')))
    }

    /// Reports a misspelt keyword at the start of a statement, and reads on as if it were right.
    fn fix_statement_start(&mut self, has_prefix: bool) {
        if self.at_keyword(K::Inst) && has_prefix {
            let message = "`inst` takes no prefix".into();
            self.replace(self.current.span, message, "instance");
            self.current.keyword = Some(K::Instance);
        }
        if self.current.kind != Kind::Word
            || self.is_legal_but_foreign() && self.fix_foreign_keyword()
            || self.current.is_any(STATEMENT_KEYWORDS)
            || self.current.is_any(&[K::End, K::Begin, K::External])
            || self.current.is_any(DOCUMENT_KEYWORDS)
            || self.at_event()
            || self.forgotten_keyword().is_some()
            || self.fix_foreign_keyword()
        {
            return;
        }
        let next = self.peek();
        if next.is_any(&[K::Begin, K::End]) || next.is('<') {
            self.fix_keyword(OPERATOR_KEYWORDS);
        } else if !next.is_any(&[K::To, K::From]) {
            self.fix_keyword(STATEMENT_KEYWORDS);
        }
    }

    fn not_a_statement(&mut self, has_prefix: bool) -> Failed {
        let found = self.current;
        let word = self.quote(found.span);
        let error = |message: String| self.error(message, found.span);
        let error = match found.keyword {
            Some(K::Time | K::Top | K::Bottom) => error(format!("this {word} clause follows nothing that it can constrain"))
                .with_help("write it, with no prefix, straight after the `;` of an event, a reference or the end of a frame"),
            Some(K::Msg | K::Timer | K::Language | K::Data | K::Using) => error(format!("a {word} declaration cannot stand inside a chart"))
                .with_help("move it before `msc`, after a line `mscdocument NAME;`"),
            Some(K::Before | K::After | K::Shared | K::Comment) => error(format!("{word} cannot start a statement"))
                .with_help("it is part of the statement before: remove the `;` between them"),
            Some(K::Begin) => error("`begin` needs an operator before it".into())
                .with_help("write `alt begin`, or the same with `opt`, `loop`, `par`, `seq` or `exc`"),
            _ if found.is(';') && !has_prefix => error("this `;` ends no statement".into())
                .with_help("remove it, or write the statement that is missing")
                .with_fix("Remove `;`", vec![Edit::replace(found.span, "")]),
            _ if found.is(':') => self.unexpected("the name of an instance"),
            _ if let Some((keyword, example)) = self.forgotten_keyword() => {
                let edit = Edit::insert(found.span.start, format!("{keyword} "));
                error(format!("missing `{keyword}` before {word}"))
                    .with_label(format!("add `{keyword}` before this"))
                    .with_help(format!("this is written as in `{keyword} {example};`"))
                    .with_fix(format!("Insert `{keyword}`"), vec![edit])
            }
            _ if let Some(keyword) = self.message_without_keyword() => {
                let edit = Edit::insert(found.span.start, format!("{keyword} "));
                error(format!("missing `{keyword}` before the message {word}"))
                    .with_label(format!("add `{keyword}` before this"))
                    .with_help("a message is written `out m to b;` and `in m from a;`")
                    .with_fix(format!("Insert `{keyword}`"), vec![edit])
            }
            _ => self.unexpected("a statement").or_help(
                "a statement starts with a keyword such as `out`, `in`, `condition` or `alt`",
            ),
        };
        self.report(error)
    }

    /// The missing keyword and an example, if an assignment, a guard or `background` is at the cursor.
    fn forgotten_keyword(&self) -> Option<(&'static str, &'static str)> {
        let (word, next) = (self.current, self.peek());
        let is_alone = next.is(';') || next.keyword == Some(K::Shared);
        match word.keyword {
            _ if word.kind == Kind::Word
                && self.text[next.span.start as usize..].starts_with(":=") =>
            {
                Some(("action", "n := n + 1"))
            }
            Some(K::When) if next.is('(') => Some(("condition", "when (n > 0)")),
            Some(K::Otherwise) if is_alone => Some(("condition", "otherwise")),
            _ if is_alone && self.text_of(word.span).eq_ignore_ascii_case("background") => {
                Some(("condition", "background"))
            }
            _ => None,
        }
    }

    /// The missing keyword, if `m to b` or `m from a` is at the cursor.
    fn message_without_keyword(&self) -> Option<&'static str> {
        if !self.current.is_plain_word() {
            return None;
        }
        let mut next = self.peek();
        if next.is(',') {
            next = self.after(self.after(next));
        }
        if next.is('(') {
            next.span = crate::lexer::balanced(self.text, next.span.start, 0).ok()?;
            next = self.after(next);
        }
        match next.keyword? {
            K::To => Some("out"),
            K::From => Some("in"),
            _ => None,
        }
    }
}

fn one_word_statement(keyword: Keyword) -> Option<StatementKind> {
    Some(match keyword {
        K::EndInstance => StatementKind::EndInstance,
        K::Stop => StatementKind::Stop,
        K::Concurrent => StatementKind::Concurrent,
        K::EndConcurrent => StatementKind::EndConcurrent,
        K::Method => StatementKind::Method,
        K::EndMethod => StatementKind::EndMethod,
        K::Suspension => StatementKind::Suspension,
        K::EndSuspension => StatementKind::EndSuspension,
        _ => return None,
    })
}
