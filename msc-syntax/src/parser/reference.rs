//! References and their expressions.

use super::frame::operator_of;
use super::{Outcome, Parser};
use crate::lexer::{Keyword as K, Kind};
use crate::tree::{
    ChartArguments, ChartReference, Operator, Parameters, Reference, ReferenceExpression,
    ReferenceKind, StatementKind, Substitution, SubstitutionKind,
};
use crate::{Span, TokenRole};

/// The operators that stand between their operands, the loosest first.
const INFIX: [Operator; 3] = [Operator::Alt, Operator::Par, Operator::Seq];

impl Parser<'_> {
    pub(super) fn reference_statement(&mut self, level: usize) -> Outcome<StatementKind> {
        let mut reference = self.reference()?;
        if !self.at_keyword(K::Time) {
            self.end_or(&[K::Shared, K::Seq, K::Alt, K::Par, K::Subst])?;
        }
        self.frame_times(&mut reference.time)?;
        while self.at_keyword(K::Gate) && !self.at_prefix() {
            self.start_line(level + 1);
            reference.gates.push(self.gate()?);
        }
        Ok(StatementKind::Reference(reference))
    }

    /// A reference, up to its `;` or its time clauses.
    pub(super) fn reference(&mut self) -> Outcome<Box<Reference>> {
        let start = self.bump_keyword().start;
        let mut name = None;
        if self.peek().is(':') {
            name = Some(self.declared_name(TokenRole::Label)?);
            self.expect(':')?;
        }
        let expression = self.reference_expression()?;
        let shared = self.shared()?;
        let mut reference = reference(self.since(start), expression);
        (reference.name, reference.shared) = (name, shared);
        Ok(reference)
    }

    pub(super) fn reference_expression(&mut self) -> Outcome<ReferenceExpression> {
        // One list for each operator, rather than one call, keeps deep brackets off the stack.
        let mut pending: [Vec<ReferenceExpression>; INFIX.len()] = Default::default();
        loop {
            let mut operand = self.prefixed_reference()?;
            let next = self.infix_operator();
            for rank in (next.map_or(0, |rank| rank + 1)..INFIX.len()).rev() {
                operand = compose(INFIX[rank], std::mem::take(&mut pending[rank]), operand);
            }
            let Some(rank) = next else {
                return Ok(operand);
            };
            pending[rank].push(operand);
            self.bump_keyword();
        }
    }

    /// The index in [`INFIX`] of the operator at the cursor, unless it is part of a frame.
    fn infix_operator(&self) -> Option<usize> {
        let operator = operator_of(self.current)?;
        let next = self.peek();
        let is_frame =
            self.current.starts_line && (next.is(';') || next.is_any(&[K::End, K::Begin]));
        INFIX.iter().position(|&it| it == operator && !is_frame)
    }

    fn prefixed_reference(&mut self) -> Outcome<ReferenceExpression> {
        self.count_item();
        let start = self.offset();
        let prefix =
            operator_of(self.current).filter(|it| !it.takes_many() && !self.peek().is(';'));
        let kind = if let Some(operator) = prefix {
            self.bump_keyword();
            ReferenceKind::Operation {
                operator,
                bounds: self.bounds_of(operator)?,
                operands: vec![self.nested(Self::prefixed_reference)?],
            }
        } else if self.at('(') {
            return self.bracketed_reference();
        } else if let Some(quoted) = self.quoted(TokenRole::String, Self::reference_expression) {
            return Ok(quoted);
        } else if self.eat_keyword(K::Empty) {
            ReferenceKind::Empty
        } else {
            ReferenceKind::Chart(self.chart_reference()?)
        };
        let span = self.since(start);
        Ok(ReferenceExpression { span, kind })
    }

    pub(super) fn bracketed_reference(&mut self) -> Outcome<ReferenceExpression> {
        let start = self.bump(TokenRole::Punctuation).start;
        let mut expression = self.nested(Self::reference_expression)?;
        if !self.eat(')') {
            self.fix_keyword(&[K::Seq, K::Alt, K::Par]);
            return Err(self.unclosed_bracket(start));
        }
        expression.span = self.since(start);
        Ok(expression)
    }

    pub(super) fn chart_reference(&mut self) -> Outcome<ChartReference> {
        let is_inherited = self.eat('#');
        if self.current.is_any(&[K::Shared, K::Connect]) && self.peek().kind == Kind::Word {
            let is_name = self.peek().is_any(&[K::Shared, K::Connect, K::Time]);
            if !is_name && !operator_of(self.peek()).is_some_and(Operator::takes_many) {
                return Err(self.expected("the name of a chart"));
            }
        }
        let name = self.name(TokenRole::Chart)?;
        let arguments = self.chart_brackets()?.map(|text| self.arguments(text));
        let arguments = arguments.transpose()?;
        let mut substitutions = Vec::new();
        if self.eat_keyword(K::Subst) {
            substitutions = self.list(Self::substitution)?;
        }
        Ok(ChartReference {
            name,
            is_inherited,
            arguments,
            substitutions,
        })
    }

    fn arguments(&mut self, text: Parameters) -> Outcome<Box<ChartArguments>> {
        let mut arguments = Box::new(ChartArguments {
            text,
            values: Vec::new(),
            instances: Vec::new(),
            messages: Vec::new(),
            timers: Vec::new(),
        });
        for part in self.split(text.inner, b';') {
            let read = self.within(part, |it| {
                let (names, role) = match it.parameter_section() {
                    Some(K::Inst) => (&mut arguments.instances, TokenRole::Instance),
                    Some(K::Msg) => (&mut arguments.messages, TokenRole::Message),
                    Some(K::Timer) => (&mut arguments.timers, TokenRole::Timer),
                    _ => {
                        let values = Span::new(it.offset() as usize, part.end as usize);
                        arguments.values.extend(it.split(values, b','));
                        if values.start < values.end {
                            it.take(values, TokenRole::Data);
                        }
                        return Ok(());
                    }
                };
                names.extend(it.list::<_, Vec<_>>(|it| it.declared_name(role))?);
                Ok(())
            });
            if read.is_none() {
                let error = self
                    .error("cannot read these arguments of the chart", part)
                    .with_help("write them like `(3, 4; inst a, b; msg m; timer T)`");
                return Err(self.report(error));
            }
        }
        Ok(arguments)
    }

    /// `msg m by n`
    fn substitution(&mut self) -> Outcome<Substitution> {
        let (kind, role) = match self.current.keyword {
            Some(K::Msg) => (Some(SubstitutionKind::Message), TokenRole::Message),
            Some(K::Inst) => (Some(SubstitutionKind::Instance), TokenRole::Instance),
            Some(K::Timer) => (Some(SubstitutionKind::Timer), TokenRole::Timer),
            Some(K::Msc) => (Some(SubstitutionKind::Chart), TokenRole::Chart),
            _ => (None, TokenRole::Data),
        };
        if kind.is_some() {
            self.bump_keyword();
        }
        let old = self.name(role)?;
        self.expect_keyword(K::By)?;
        let new = self.name(role)?;
        Ok(Substitution { kind, old, new })
    }
}

/// A reference with nothing but its expression.
pub(super) fn reference(span: Span, expression: ReferenceExpression) -> Box<Reference> {
    Box::new(Reference {
        span,
        name: None,
        expression,
        shared: None,
        time: Vec::new(),
        gates: Vec::new(),
    })
}

/// `last` alone, or `operator` over `operands` and `last`.
fn compose(
    operator: Operator,
    mut operands: Vec<ReferenceExpression>,
    last: ReferenceExpression,
) -> ReferenceExpression {
    let Some(first) = operands.first() else {
        return last;
    };
    let span = first.span.to(last.span);
    operands.push(last);
    let kind = ReferenceKind::Operation {
        operator,
        bounds: None,
        operands,
    };
    ReferenceExpression { span, kind }
}
