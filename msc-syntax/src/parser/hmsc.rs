//! High-level charts, in both their spellings.

use super::frame::operator_of;
use super::keywords::{EVENT_KEYWORDS, NODE_KEYWORDS};
use super::reference::reference;
use super::{Outcome, Parser};
use crate::lexer::{Keyword as K, Kind};
use crate::tree::{
    Graph, Names, Node, NodeKind, Operator, ReferenceExpression, ReferenceKind, Start,
};
use crate::{Span, TokenRole};

const NODE_HELP: &str = "a node is written like `n1: reference Work connect n2;`";

impl Parser<'_> {
    /// Looks ahead for the first thing that only one of the two sorts of chart can hold.
    pub(super) fn is_high_level(&self) -> bool {
        let mut lexeme = self.current;
        let mut previous = Kind::Symbol(';');
        while lexeme.kind != Kind::End {
            let next = self.after(lexeme);
            let after_label = previous == Kind::Symbol(':');
            if lexeme.keyword == Some(K::Connect) && next.is_plain_word() {
                let after = self.after(next);
                if after.is(';') || after.is(',') {
                    return true;
                }
            }
            let is_first = after_label || previous == Kind::Symbol(';') || lexeme.starts_line;
            if is_first && !next.is(':') && !next.is(',') {
                if lexeme.is_any(&[K::Initial, K::Expr])
                    || (after_label && lexeme.is_any(&[K::Final, K::End, K::Connect]))
                {
                    return true;
                }
                if lexeme.is_any(EVENT_KEYWORDS)
                    || lexeme.is_any(&[K::Instance, K::EndInstance, K::EndMsc, K::Msc])
                {
                    return false;
                }
            }
            (previous, lexeme) = (lexeme.kind, next);
        }
        false
    }

    /// Reads nodes up to the end of the chart, or of the operand.
    pub(super) fn graph(&mut self, level: usize) -> Graph {
        let mut graph = Graph {
            span: Span::default(),
            starts: Vec::new(),
            nodes: Vec::new(),
        };
        let first = self.offset();
        loop {
            self.count_item();
            self.is_muted = false;
            let has_label = self.at_prefix();
            if !has_label
                && self.current.is_plain_word()
                && !self.peek().is_any(&NODE_KEYWORDS[..2])
            {
                self.fix_keyword(&[K::Initial, K::Expr, K::EndMsc, K::EndExpr]);
            }
            let ends_operand = self.at_keyword(K::EndExpr) || operator_of(self.current).is_some();
            if self.at_end_of_chart() || (self.nesting > 0 && ends_operand && !has_label) {
                break;
            }
            let start = self.offset();
            self.mark_line(start, level);
            let outcome = self.graph_item(&mut graph, level);
            self.scope.last_statement_failed = outcome.is_err();
            if outcome.is_err() {
                self.recover_with_clauses(start, &[K::Time, K::Top, K::Bottom, K::Connect, K::Seq]);
            }
        }
        graph.span = self.since(first);
        graph
    }

    fn graph_item(&mut self, graph: &mut Graph, level: usize) -> Outcome {
        let start = self.offset();
        if self.at_prefix() || !self.current.is_any(&[K::Initial, K::Expr, K::Text]) {
            graph.nodes.push(self.node(level)?);
        } else if self.at_keyword(K::Text) {
            self.remark()?;
            self.end()?;
        } else {
            graph.starts.push(self.start(start)?);
        }
        Ok(())
    }

    fn start(&mut self, start: u32) -> Outcome<Start> {
        let is_old = self.at_keyword(K::Expr);
        self.bump_keyword();
        let successors = if is_old {
            self.alternatives()?
        } else {
            self.comment()?;
            self.successors()?
        };
        self.end()?;
        let span = self.since(start);
        Ok(Start { span, successors })
    }

    fn node(&mut self, level: usize) -> Outcome<Node> {
        let start = self.offset();
        if !self.at_prefix() && !self.current.is_plain_word() {
            return Err(self.report(self.unexpected("the label of a node").with_help(NODE_HELP)));
        }
        let name = self.declared_name(TokenRole::Label)?;
        if !self.eat(':') {
            self.missing_symbol(':', "a `:` follows the label of a node");
        }
        let kind = self.node_kind(level)?;
        self.comment()?;
        let mut time = Vec::new();
        self.frame_times(&mut time)?;
        // A time clause has its own `;`, which may be the node's last.
        let has_ended = !time.is_empty()
            && (self.at_prefix()
                || !(self.at(';') || self.current.is_plain_word() || self.at_successors()));
        let mut successors = Names::new();
        if !has_ended {
            successors = self.successors()?;
            self.end()?;
        }
        Ok(Node {
            span: self.since(start),
            name,
            kind,
            time,
            successors,
        })
    }

    fn node_kind(&mut self, level: usize) -> Outcome<NodeKind> {
        let next = self.peek();
        let is_bare_name = next.keyword == Some(K::Seq) || next.is('(');
        if self.current.is_plain_word() && !is_bare_name {
            self.fix_keyword(NODE_KEYWORDS);
        }
        Ok(match self.current.keyword {
            Some(K::Reference) => NodeKind::Reference(self.reference()?),
            Some(K::Condition) => NodeKind::Condition(Box::new(self.condition()?)),
            Some(K::Final | K::End) => {
                self.bump_keyword();
                NodeKind::Final
            }
            Some(K::Text) => {
                self.bump_keyword();
                NodeKind::Text(self.string()?)
            }
            Some(K::Connect) => {
                // In `n: connect m;` the one keyword starts the list of successors too.
                if next.is(';') || next.is_any(&[K::Seq, K::Connect, K::Comment]) {
                    self.bump_keyword();
                }
                NodeKind::Connect
            }
            Some(K::Expr) => self.nested(|it| it.parallel_graphs(level))?,
            _ if let Some(operator) = operator_of(self.current) => {
                self.nested(|it| it.graph_frame(operator, level))?
            }
            _ if self.at(';') => NodeKind::Connect,
            _ if self.at('(') || is_bare_name => self.old_reference()?,
            _ => {
                let error = self.expectation("`reference`, `condition`, `connect` or `final`");
                return Err(self.report(error.with_help(NODE_HELP)));
            }
        })
    }

    /// `(A alt B)`, or the bare `A` or `empty` of 1996.
    fn old_reference(&mut self) -> Outcome<NodeKind> {
        let start = self.offset();
        let expression = if self.at('(') {
            self.bracketed_reference()?
        } else {
            let kind = match self.eat_keyword(K::Empty) {
                true => ReferenceKind::Empty,
                false => ReferenceKind::Chart(self.chart_reference()?),
            };
            let span = self.since(start);
            ReferenceExpression { span, kind }
        };
        let reference = reference(self.since(start), expression);
        Ok(NodeKind::Reference(reference))
    }

    /// `expr ... endexpr par expr ... endexpr`
    fn parallel_graphs(&mut self, level: usize) -> Outcome<NodeKind> {
        let mut operands = Vec::new();
        loop {
            let head = self.current.span;
            if !self.at_keyword(K::Expr) {
                return Err(self.expected("`expr`"));
            }
            operands.push(self.graph(level + 1));
            self.mark_line(self.offset(), level + 1);
            if !self.eat_keyword(K::EndExpr) {
                return Err(self.unclosed_graph(head, "endexpr"));
            }
            if !self.at_keyword(K::Par) {
                return Ok(NodeKind::Frame {
                    operator: Operator::Par,
                    bounds: None,
                    operands,
                });
            }
            self.start_line(level);
            self.bump_keyword();
        }
    }

    /// `par begin; ... par; ... par end`
    fn graph_frame(&mut self, operator: Operator, level: usize) -> Outcome<NodeKind> {
        let start = self.bump_keyword().start;
        let bounds = self.bounds_of(operator)?;
        self.expect_keyword(K::Begin)?;
        self.optional_name(TokenRole::Label);
        self.end()?;
        let head = self.since(start);
        let mut operands = Vec::new();
        loop {
            operands.push(self.graph(level + 1));
            let is_end = self.peek().keyword == Some(K::End);
            if operator_of(self.current) != Some(operator) || !(is_end || operator.takes_many()) {
                return Err(self.unclosed_graph(head, &format!("{} end", operator.keyword())));
            }
            self.start_line(level);
            self.bump_keyword();
            if self.eat_keyword(K::End) {
                break;
            }
            self.end()?;
        }
        let next = self.peek();
        let goes_on = next.is_any(&[K::Connect, K::Time, K::Top, K::Bottom]);
        if self.at(';') && goes_on && !self.after(next).is(':') {
            self.eat(';');
        }
        Ok(NodeKind::Frame {
            operator,
            bounds,
            operands,
        })
    }

    fn unclosed_graph(&mut self, head: Span, end: &str) -> super::Failed {
        let error = self
            .error("unclosed frame", head)
            .with_label(format!("this frame has no `{end}`"))
            .with_related(self.source.place(self.gap()), "it may be missing here")
            .with_help(format!("close the frame with `{end}`"));
        self.report(error)
    }

    fn at_successors(&self) -> bool {
        self.at_keyword(K::Connect) || (self.at_keyword(K::Seq) && self.peek().is('('))
    }

    /// `connect a, b` or `seq (a alt b)`, if it is there.
    fn successors(&mut self) -> Outcome<Names> {
        if self.current.is_plain_word() && !self.at_prefix() {
            self.fix_keyword(&[K::Connect, K::Seq]);
        }
        if self.eat_keyword(K::Connect) {
            return self.list(|it| it.name(TokenRole::Label));
        }
        if self.eat_keyword(K::Seq) {
            self.expect('(')?;
            let names = self.alternatives()?;
            self.expect(')')?;
            return Ok(names);
        }
        if self.current.is_plain_word() && !self.at_prefix() {
            let help = "the nodes that may come next follow the word `connect`";
            return Err(self.missing_word("connect", help));
        }
        Ok(Names::new())
    }

    /// `a alt b`
    fn alternatives(&mut self) -> Outcome<Names> {
        let mut names = Names::new();
        loop {
            names.push(self.name(TokenRole::Label)?);
            if !self.eat_keyword(K::Alt) {
                return Ok(names);
            }
        }
    }
}
