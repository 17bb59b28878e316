//! Inline expressions, and the mistakes that leave their frames unbalanced.

use super::keywords::OPERATOR_KEYWORDS;
use super::scope::{Block, Unclosed};
use super::{Outcome, Parser};
use crate::lexer::{self, Keyword, Keyword as K, Kind, Lexeme};
use crate::tree::{Inline, LoopBound, LoopBounds, Operand, Operator, Statement, StatementKind};
use crate::{Diagnostic, Edit, Span, TokenRole};

/// How far back the start of a line is looked for. It only helps to place an error.
const LONGEST_INDENTATION: usize = 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FramePart {
    Head,
    Separator(Operator),
    End(Operator),
}

pub(super) fn operator_of(lexeme: Lexeme) -> Option<Operator> {
    Some(match lexeme.keyword? {
        K::Alt => Operator::Alt,
        K::Par => Operator::Par,
        K::Seq => Operator::Seq,
        K::Opt => Operator::Opt,
        K::Exc => Operator::Exc,
        K::Loop => Operator::Loop,
        _ => return None,
    })
}

impl Parser<'_> {
    /// Which part of a frame is at the cursor, or was meant to be.
    pub(super) fn frame_part(&self, has_prefix: bool) -> Option<FramePart> {
        let frames = &self.scope.frames;
        let Some(operator) = operator_of(self.current) else {
            if self.at_keyword(K::External) && operator_of(self.peek()).is_some() {
                return Some(FramePart::Head);
            }
            let &(innermost, _) = frames.open.last()?;
            return self
                .at_nonstandard_end()
                .then_some(FramePart::End(innermost));
        };
        let next = self.peek();
        let resembles = |keyword| {
            next.is_plain_word() && self.misspelt_keyword(next.span, &[keyword]).is_some()
        };
        let may_separate = operator.takes_many() && frames.has_open(operator);
        let is_bare = next.is(';') || next.keyword == Some(K::Comment) || next.starts_line;
        if next.keyword == Some(K::End) || (!is_bare && resembles(K::End)) {
            return Some(FramePart::End(operator));
        }
        let opens = next.keyword == Some(K::Begin) || next.is('<') || !is_bare;
        Some(match operator {
            _ if opens || (has_prefix && !may_separate) => FramePart::Head,
            _ if operator.takes_many() => FramePart::Separator(operator),
            _ if frames.has_open(operator) => FramePart::End(operator),
            _ => FramePart::Head,
        })
    }

    /// Whether `end` or `endalt`, as in other languages, is at the cursor.
    fn at_nonstandard_end(&self) -> bool {
        let word = self.text_of(self.current.span);
        let is_compound = || {
            word.split_at_checked(3).is_some_and(|(end, operator)| {
                end.eq_ignore_ascii_case("end")
                    && Keyword::of(operator).is_some_and(|it| OPERATOR_KEYWORDS.contains(&it))
            })
        };
        self.at_keyword(K::End) || (self.current.is_plain_word() && is_compound())
    }

    /// Whether the separator or end at the cursor ends an open operand. One that does not is
    /// reported and skipped.
    pub(super) fn ends_operand(&mut self) -> bool {
        let frames = &self.scope.frames;
        let (operator, is_end) = match self.frame_part(false) {
            Some(FramePart::End(operator)) => (operator, true),
            Some(FramePart::Separator(operator)) => (operator, false),
            _ => return true,
        };
        if frames.has_open(operator) || (is_end && !frames.open.is_empty()) {
            return true;
        }
        let word = operator.keyword();
        let start = self.current.span;
        let error = if let Some(separator) = frames.prefixed_separator {
            self.error(format!("expected `begin` after `{word}`"), separator)
                .with_label("this has a prefix, like the start of a frame")
                .with_related(self.source.place(start), "no frame is open here")
                .with_help(format!("a frame opens with `{word} begin;`"))
        } else {
            let part = if is_end { " end" } else { ";" };
            let help = format!("open the frame with `{word} begin;`, or remove this");
            self.error(format!("`{word}{part}` outside any `{word}` frame"), start)
                .with_label(format!("no `{word} begin` is open here"))
                .with_help(help)
        };
        self.report_imbalance(error);
        self.recover(start.start);
        false
    }

    fn report_imbalance(&mut self, error: Diagnostic) {
        if !std::mem::replace(&mut self.scope.frames.has_imbalance, true) {
            self.report(error);
        }
    }

    /// A frame, whose statement starts at `start`.
    pub(super) fn inline(&mut self, start: u32, level: usize) -> Outcome<StatementKind> {
        self.nested(|it| {
            let mut inline = it.inline_head();
            it.scope.frames.open.push((inline.operator, inline.head));
            it.operands(&mut inline, level);
            it.inline_end(&mut inline, start, level);
            Ok(StatementKind::Inline(inline))
        })
    }

    fn inline_head(&mut self) -> Box<Inline> {
        let start = self.offset();
        let external = self.at_keyword(K::External).then(|| self.bump_keyword());
        let mut inline = Box::new(Inline {
            operator: operator_of(self.current).unwrap_or(Operator::Alt),
            head: self.bump_keyword(),
            bounds: None,
            external,
            name: None,
            shared: None,
            operands: Vec::new(),
            end: self.gap(),
            time: Vec::new(),
        });
        if self.rest_of_inline_head(&mut inline).is_err() {
            self.recover(start);
        }
        inline.head = self.since(start);
        inline
    }

    fn rest_of_inline_head(&mut self, inline: &mut Inline) -> Outcome {
        let word = inline.operator.keyword();
        inline.bounds = self.bounds_of(inline.operator)?;
        self.fix_keyword(&[K::Begin]);
        if !self.eat_keyword(K::Begin) {
            let help = match inline.operator {
                Operator::Loop if inline.bounds.is_some() && self.has_later_closer() => {
                    self.scope.frames.has_imbalance = true;
                    let help =
                        "a `>` ends the bounds unless it stands in brackets, as in `<0, (n > 1)>`";
                    return Err(self.report(self.expectation("`begin`").with_help(help)));
                }
                Operator::Loop => "a loop opens like this: `loop <1, 3> begin;`".into(),
                _ => format!("a frame opens with `{word} begin;`"),
            };
            self.scope.frames.has_imbalance = true;
            return Err(self.missing_word("begin", help));
        }
        if self.at('<') {
            let help = "the bounds of a loop come before `begin`: `loop <1, 3> begin;`";
            return Err(self.report(self.unexpected("`;`").with_help(help)));
        }
        let next = self.peek();
        let is_followed =
            next.kind == Kind::Word && !next.starts_line && !next.is_any(&[K::Shared, K::Comment]);
        if is_followed && self.current.is_plain_word() {
            self.fix_keyword(&[K::Shared]);
        }
        inline.name = self.optional_name(TokenRole::Label);
        inline.shared = self.shared()?;
        self.end_or(&[K::Shared])
    }

    fn operands(&mut self, inline: &mut Inline, level: usize) {
        let mut head = inline.head;
        loop {
            let mut block = Block::new(level + 1);
            self.block(&mut block);
            let end = self.scope.frames.prefixed_line.unwrap_or(self.offset());
            inline.operands.push(Operand {
                head,
                span: Span::new(head.end as usize, end.max(head.end) as usize),
                gates: block.gates,
                statements: block.statements,
            });
            if self.frame_part(false) != Some(FramePart::Separator(inline.operator)) {
                inline.operands.shrink_to_fit();
                return;
            }
            head = self.separator(level);
        }
    }

    fn separator(&mut self, level: usize) -> Span {
        let prefix_start = self.scope.frames.prefixed_line.take();
        self.mark_line(prefix_start.unwrap_or(self.offset()), level);
        let keyword = self.bump_keyword();
        if prefix_start.is_some() {
            self.scope.frames.prefixed_separator = Some(keyword);
        }
        if self.end().is_err() {
            self.recover(keyword.start);
        }
        self.since(keyword.start)
    }

    fn inline_end(&mut self, inline: &mut Inline, statement_start: u32, level: usize) {
        let part = self.frame_part(false);
        self.scope.frames.open.pop();
        inline.end = self.gap();
        let head = self.indentation(statement_start);
        let (is_outdented, is_aligned) = match (head, self.indentation(self.offset())) {
            (Some(head), Some(end)) => (end < head, end == head && head > 0),
            _ => (false, false),
        };
        let closes_this = match part {
            Some(FramePart::End(operator)) => {
                operator == inline.operator || is_aligned || !self.scope.frames.has_open(operator)
            }
            _ => false,
        };
        if !closes_this {
            return self.unclosed(inline);
        }
        if is_outdented && self.scope.frames.likely_unclosed.is_none() {
            self.scope.frames.likely_unclosed = Some(self.guess_end(inline));
        }
        let start = self.offset();
        let prefix_start = self.scope.frames.prefixed_line.take();
        self.mark_line(prefix_start.unwrap_or(start), level);
        let closed = self.closing_words(inline);
        inline.end = self.since(start);
        let outcome = closed.and_then(|()| self.frame_times(&mut inline.time));
        if outcome.is_err() {
            self.recover(start);
        }
    }

    /// `alt end;`
    fn closing_words(&mut self, inline: &Inline) -> Outcome {
        let word = inline.operator.keyword();
        let first = self.current;
        let Some(operator) = operator_of(first) else {
            self.skip();
            if operator_of(self.current).is_some() && !self.current.starts_line {
                self.skip();
            }
            let message = format!("this frame closes with `{word} end;`");
            let span = self.since(first.span.start);
            self.replace(span, message, &format!("{word} end"));
            return self.end();
        };
        if operator != inline.operator {
            let message = format!("`{} end` cannot close `{word} begin`", operator.keyword());
            let error = self
                .error(message, first.span)
                .with_label(format!("expected `{word}`"))
                .with_related(self.source.place(inline.head), "the open frame starts here")
                .with_help(format!("write `{word} end;`"))
                .with_replacement(first.span, word);
            self.report_imbalance(error);
        }
        self.bump_keyword();
        self.fix_keyword(&[K::End]);
        if !self.eat_keyword(K::End) {
            self.scope.frames.has_imbalance = true;
            let help = format!("`{word}` has one operand, and closes with `{word} end;`");
            self.missing_word("end", help);
        }
        self.end()
    }

    fn unclosed(&mut self, inline: &Inline) {
        let likely_unclosed = self.scope.frames.likely_unclosed.take();
        let unclosed = likely_unclosed
            .filter(|it| it.head.start > inline.head.start)
            .unwrap_or_else(|| self.guess_end(inline));
        let word = unclosed.operator.keyword();
        let message = format!("unclosed `{word}` frame");
        let error = if let Some(separator) = unclosed.separator {
            let edit = Edit::insert(separator.start + word.len() as u32, " end");
            self.error(message, separator)
                .with_label(format!("did you mean `{word} end;`?"))
                .with_related(self.source.place(unclosed.head), "the frame starts here")
                .with_fix("Insert `end`", vec![edit])
        } else {
            let edit = Edit::insert(unclosed.expected_at, format!("\n{word} end;"));
            self.error(message, unclosed.head)
                .with_label(format!("this frame has no `{word} end;`"))
                .with_related(self.source.place(edit.span), "it may be missing here")
                .with_fix(format!("Insert `{word} end;`"), vec![edit])
        };
        let was_muted = std::mem::replace(&mut self.is_muted, false);
        self.report_imbalance(error.with_help(format!("close the frame with `{word} end;`")));
        self.is_muted = was_muted;
    }

    /// Finds the first statement in a frame that looks as if it were outside it.
    fn guess_end(&self, inline: &Inline) -> Unclosed {
        let head_indentation = self.indentation(inline.head.start).unwrap_or(0);
        let is_outdented = |offset| {
            self.indentation(offset)
                .is_some_and(|it| it < head_indentation)
        };
        let mut unclosed = Unclosed {
            operator: inline.operator,
            head: inline.head,
            expected_at: inline.head.end,
            separator: None,
        };
        let mut body_is_indented = false;
        for (index, operand) in inline.operands.iter().enumerate() {
            if index > 0 {
                if is_outdented(operand.head.start) {
                    break;
                }
                unclosed.separator = Some(operand.head);
                unclosed.expected_at = operand.head.end;
            }
            for Statement { span, kind, .. } in &operand.statements {
                let is_inside = self.indentation(span.start) > Some(head_indentation);
                if matches!(kind, StatementKind::EndInstance) || (body_is_indented && !is_inside) {
                    return unclosed;
                }
                body_is_indented |= is_inside;
                unclosed.separator = None;
                unclosed.expected_at = span.end;
            }
        }
        unclosed
    }

    /// The white space at the start of the line that `offset` is in, unless that line is long.
    fn indentation(&self, offset: u32) -> Option<usize> {
        let offset = offset as usize;
        let from = offset.saturating_sub(LONGEST_INDENTATION);
        let from = self.text.floor_char_boundary(from);
        let (_, line) = self.text[from..offset].rsplit_once(lexer::is_line_end)?;
        Some(line.len() - line.trim_start_matches(lexer::is_space).len())
    }

    /// The bounds that may follow `operator`.
    pub(super) fn bounds_of(&mut self, operator: Operator) -> Outcome<Option<LoopBounds>> {
        let start = self.offset();
        if operator != Operator::Loop || !self.eat('<') {
            return Ok(None);
        }
        let lower = self.loop_bound()?;
        let upper = self.eat(',').then(|| self.loop_bound()).transpose()?;
        if !self.eat('>') {
            self.missing_symbol('>', "the bounds of a loop are written `<1, 3>`");
        }
        let span = self.since(start);
        Ok(Some(LoopBounds { span, lower, upper }))
    }

    /// Whether a `>` is still to come in the head of a loop.
    fn has_later_closer(&self) -> bool {
        let rest = std::iter::successors(Some(self.current), |&it| Some(self.after(it)));
        let ends_head = |it: &Lexeme| it.is(';') || it.starts_line || it.kind == Kind::End;
        rest.take_while(|it| !ends_head(it)).any(|it| it.is('>'))
    }

    fn loop_bound(&mut self) -> Outcome<LoopBound> {
        self.check_comma_between_numbers()?;
        let bound = self.data(|it| it.is(',') || it.is('>') || it.keyword == Some(K::Begin));
        let span = bound.ok_or_else(|| self.expected("a number or `inf`"))?;
        let text = self.text_of(span);
        Ok(if Keyword::of(text) == Some(K::Inf) {
            LoopBound::Infinite
        } else if text.bytes().all(|it| it.is_ascii_digit()) {
            LoopBound::Count(text.parse().unwrap_or(u64::MAX))
        } else {
            LoopBound::Expression(span)
        })
    }
}
