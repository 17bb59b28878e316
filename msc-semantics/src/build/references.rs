//! Reads reference expressions, the bounds of loops, and gates.

use msc_syntax::tree::{self, GateKind, LoopBound, LoopBounds, ReferenceKind};

use super::Builder;
use crate::chart::{
    Bound, Bounds, Expression, ExpressionKind, Gate, Operator, Parameters, Substitution, Target,
};

const CONNECT_BY_MESSAGES: &str = "remove the gate, and write both of its ends in one chart";

impl Builder<'_> {
    pub(super) fn read_expression(&mut self, written: &tree::ReferenceExpression) -> Expression {
        let kind = match &written.kind {
            ReferenceKind::Empty => ExpressionKind::Empty,
            ReferenceKind::Chart(target) => ExpressionKind::Chart(self.read_target(target)),
            ReferenceKind::Operation {
                operator,
                bounds,
                operands,
            } => ExpressionKind::Operation {
                operator: *operator,
                bounds: self.read_bounds(*operator, *bounds),
                operands: operands.iter().map(|it| self.read_expression(it)).collect(),
            },
        };
        Expression {
            span: written.span,
            kind,
        }
    }

    /// An expression with its arguments, whatever its layout.
    pub(super) fn spelling(&self, expression: &Expression) -> String {
        let mut spelling = expression.to_string();
        expression.walk(&mut |target| {
            let it = &target.arguments;
            let arguments = [&it.variables[..], &it.instances, &it.messages, &it.timers].concat();
            if !arguments.is_empty() {
                spelling += &format!("({})", arguments.join(", "));
            }
            for Substitution { old, new, .. } in &target.substitutions {
                spelling += &format!(" subst {} by {}", old.text, new.text);
            }
        });
        spelling
    }

    pub(super) fn read_bounds(
        &self,
        operator: Operator,
        written: Option<LoopBounds>,
    ) -> Option<Bounds> {
        let bound = |bound| match bound {
            LoopBound::Count(count) => Bound::Count(count),
            LoopBound::Infinite => Bound::Infinite,
            LoopBound::Expression(span) => Bound::Expression(self.file.text(span).trim().into()),
        };
        let (lower, upper) = match written {
            Some(LoopBounds { lower, upper, .. }) => (lower, upper.unwrap_or(lower)),
            None => (LoopBound::Count(1), LoopBound::Infinite),
        };
        (operator == Operator::Loop).then(|| Bounds {
            lower: bound(lower),
            upper: bound(upper),
        })
    }

    pub(super) fn read_reference_gates(&mut self, written: &[tree::Gate]) -> Vec<Gate> {
        let mut gates = Vec::new();
        for gate in written {
            match &gate.kind {
                GateKind::Message(message) if gate.external.is_none() => gates.push(Gate {
                    span: gate.span,
                    name: gate.name.map(|name| self.file.name(name).to_owned()),
                    end: self.read_message(message, gate.span),
                }),
                _ => {
                    let what = "a gate for anything but a message";
                    self.unsupported(gate.span, what, CONNECT_BY_MESSAGES);
                }
            }
        }
        gates
    }

    pub(super) fn read_operand_gates(&mut self, gates: &[tree::Gate]) {
        for gate in gates {
            let what = "a gate of an inline expression";
            self.unsupported(gate.span, what, CONNECT_BY_MESSAGES);
        }
    }

    /// A misspelt port would become one more instance of the SUT, and its events would vanish.
    fn check_passed_instances(&mut self, written: &tree::ChartReference) {
        if !self.instances.are_declared {
            return;
        }
        let arguments = written.arguments.iter().flat_map(|it| &it.instances);
        let substitutes = (written.substitutions.iter())
            .filter(|it| it.kind == Some(tree::SubstitutionKind::Instance))
            .map(|it| &it.new);
        for &name in arguments.chain(substitutes) {
            if self.find_instance(name).is_none()
                && self.charge(self.chart.parameters.instances.len())
            {
                let mut formals = self.chart.parameters.instances.iter();
                if !formals.any(|it| it == self.file.name(name)) {
                    self.report_unknown(name);
                }
            }
        }
    }

    fn read_target(&mut self, written: &tree::ChartReference) -> Box<Target> {
        if written.is_inherited {
            let help = "give the inherited chart a name of its own, and refer to that";
            self.unsupported(written.name.span, "a reference to an inherited chart", help);
        }
        self.check_passed_instances(written);
        let arguments = written.arguments.as_ref().map(|actual| Parameters {
            variables: (actual.values.iter())
                .map(|&value| self.file.text(value).trim().to_owned())
                .collect(),
            instances: self.texts(&actual.instances),
            messages: self.texts(&actual.messages),
            timers: self.texts(&actual.timers),
        });
        let substitutions = written.substitutions.iter().map(|it| Substitution {
            kind: it.kind,
            old: self.name(it.old),
            new: self.name(it.new),
        });
        Box::new(Target {
            name: self.name(written.name),
            index: None,
            is_inherited: written.is_inherited,
            arguments: arguments.unwrap_or_default(),
            substitutions: substitutions.collect(),
        })
    }
}
