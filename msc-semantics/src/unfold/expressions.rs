//! Reads the expressions of a chart: in parameters, actions, guards, times and loop bounds.

use msc_syntax::{Diagnostic, Place, Severity, Span, code};
use msc_value::{
    Argument, Expression, ExpressionError, Template, Value, parse_arguments_with,
    parse_assignments, parse_template, parse_time,
};

use super::expand::{Expander, Use};
use super::state::{DataGuard, Effect};
use super::terms::{Kind, TermId};
use crate::report::at;
use crate::unfolded::{Assignment, Event, EventKind, InstanceId, Internal, Quantity};
use crate::unsupported::unsupported;

code!(pub MALFORMED_EXPRESSION, "malformed-expression", Warning);

/// The text of an expression, before the chart's parameters get their values.
#[derive(Clone, Copy)]
pub(super) struct Written<'a> {
    pub text: &'a str,
    pub span: Span,
    /// What it is, as in "a guard".
    pub what: &'a str,
}

type Parse = fn(&str, &dyn Fn(&str) -> bool) -> Result<Expression, ExpressionError>;

impl Expander<'_> {
    pub fn is_variable(&self, name: &str) -> bool {
        self.known.is_some_and(|it| it.variables.contains_key(name))
    }

    /// The parameters of a message. `text` is `written` with the values of the chart's parameters.
    pub fn parameters(&self, text: &str, written: &str) -> Vec<Argument<Template>> {
        let is_variable = |name: &str| self.is_variable(name);
        let mut arguments = parse_arguments_with(text, &is_variable);
        let is_text = |it: &Argument<Template>| matches!(it.value, Template::Value(Value::Text(_)));
        if text != written && arguments.iter().any(is_text) {
            // `1+2` alone is text, but not if it was `x+2` before `x` got its value.
            let before = parse_arguments_with(written, &is_variable);
            for (argument, before) in arguments.iter_mut().zip(before) {
                if let Template::Value(Value::Text(text)) = &argument.value
                    && argument.value != before.value
                    && let Ok(template) = parse_template(text, &is_variable)
                    && template
                        .expressions()
                        .iter()
                        .all(|it| it.names().is_empty())
                {
                    argument.value = template;
                }
            }
        }
        arguments
    }

    /// An action that assigns variables on a port is followed. Any other changes no trace.
    pub fn action(
        &mut self,
        text: &str,
        instance: InstanceId,
        span: Span,
        within: &Use,
    ) -> EventKind {
        let mut assignments = Vec::new();
        if let Some(name) = assigned_in_another_notation(text) {
            self.evidence.needs_known = true;
            if self.is_variable(name) && self.is_port(instance) {
                let message = format!("this action is only a remark, and does not change `{name}`");
                let warning = MALFORMED_EXPRESSION.diagnostic(
                    Severity::Warning,
                    message,
                    within.model.place(span),
                );
                let help = format!("assign with `:=`, as in `{name} := {name} + 1`");
                self.report_once(within, warning.with_help(help));
            }
        }
        for (variable, value) in parse_assignments(text).into_iter().flatten() {
            self.evidence.needs_known = true;
            let place = within.model.place(span);
            self.evidence
                .assigned
                .push((variable.clone(), instance, place.clone()));
            let read = match within.renaming.has_value(&variable) {
                true => {
                    let help = "assign it to a variable first, and change that";
                    self.unsupported(
                        within,
                        span,
                        "an assignment to a parameter of a chart",
                        help,
                    );
                    continue;
                }
                // A variable may hold a duration.
                false => parse_time(&within.renaming.values_in(&value), &|it| {
                    self.is_variable(it)
                }),
            };
            match read {
                Ok(value) => assignments.push(Assignment {
                    variable,
                    value,
                    quantity: Quantity::Any,
                }),
                Err(error) => {
                    let error = malformed(&format!("the value of `{variable}`"), &error, place);
                    self.evidence.unread_actions.push((variable, error));
                }
            }
        }
        match self.is_port(instance) && !assignments.is_empty() {
            true => EventKind::Internal(Internal::Assign(assignments).into()),
            false => EventKind::Silent,
        }
    }

    /// As far as it can be computed now. None after an error, which is reported.
    pub fn read_expression(
        &mut self,
        written: Written,
        parse: Parse,
        within: &Use,
    ) -> Option<Expression> {
        let read = self.try_expression(written, parse, within);
        read.map_err(|error| self.report_once(within, *error)).ok()
    }

    pub fn try_expression(
        &mut self,
        Written { text, span, what }: Written,
        parse: Parse,
        within: &Use,
    ) -> Result<Expression, Box<Diagnostic>> {
        let (place, with_values) = (within.model.place(span), within.renaming.values_in(text));
        let read = parse(&with_values, &|name| self.is_variable(name));
        let is_constant = read.as_ref().is_ok_and(|it| it.names().is_empty());
        self.evidence.needs_known |= !is_constant;
        let expression = read.map_err(|error| malformed(what, &error, place.clone()))?;
        let folded = expression.substituted(&|_| None);
        // Beside a variable or a parameter, a name is an enumerated value.
        let is_alone = expression.variables().is_empty();
        let has_meaning =
            with_values != text && matches!(folded, Expression::Value(Value::Boolean(_)));
        if let Some(name) = expression
            .names()
            .first()
            .filter(|_| is_alone && !has_meaning)
        {
            return Err(self.no_variable(name, what, place).into());
        }
        self.evidence.needs_known |= !matches!(folded, Expression::Value(_));
        Ok(folded)
    }

    /// The port on whose axis `expression` is computed: one of `under` if there is one, and one that
    /// sets its variables if it can be.
    pub fn port_for(&self, expression: &Expression, under: &[InstanceId]) -> InstanceId {
        let Some(known) = self.known else { return 0 };
        let setters = expression
            .variables()
            .into_iter()
            .filter_map(|it| known.variables.get(it));
        let setters: Vec<_> = setters.flatten().copied().collect();
        let covered = under.iter().copied().filter(|&it| self.is_port(it));
        let ports = (0..known.ports.len() as InstanceId).filter(|&it| self.is_port(it));
        let best = covered.clone().filter(|it| setters.contains(it));
        best.chain(covered)
            .chain(setters.iter().copied())
            .chain(ports)
            .next()
            .unwrap_or(0)
    }

    pub fn is_port(&self, instance: InstanceId) -> bool {
        self.known
            .is_some_and(|it| it.ports.get(instance as usize) == Some(&true))
    }

    pub fn data_guard(
        &mut self,
        condition: Expression,
        (port, under): (InstanceId, &[InstanceId]),
        place: Place,
        is_written: bool,
    ) -> TermId {
        let variables = condition.variables().into_iter();
        let setters = variables.filter_map(|it| self.known?.variables.get(it));
        let is_covered = |it: &InstanceId| under.is_empty() || under.contains(it);
        let others = setters.flatten().copied().filter(|&it| it != port);
        let waits_for = Vec::from_iter(others.filter(is_covered));
        let tested = condition
            .variables()
            .into_iter()
            .map(|it| (it.to_owned(), port));
        self.evidence.tested.extend(tested);
        self.terms.guard(Effect::When(DataGuard {
            condition,
            port,
            waits_for,
            place,
            is_written,
        }))
    }

    /// A variable that is not in the text. Its name starts with `stem`, since a test case that is
    /// written for the purpose shows it.
    pub fn own_variable(&mut self, stem: &str) -> String {
        let stem = stem.replace(|it: char| !it.is_ascii_alphanumeric(), "_");
        let stem = stem.trim_start_matches(|it: char| !it.is_ascii_alphabetic());
        let count = self.evidence.own_variables.len();
        let names = [stem.to_owned()]
            .into_iter()
            .chain((count..).map(|it| format!("{stem}_{}", it + 1)));
        let mut free =
            names.filter(|it| !self.is_variable(it) && !self.evidence.own_variables.contains(it));
        let name = free.next().unwrap_or_default();
        self.evidence.own_variables.insert(name.clone());
        name
    }

    /// A step of `port` that is no event of the text.
    pub fn internal(&mut self, internal: Internal, port: InstanceId, place: Place) -> TermId {
        self.chart
            .events
            .push(internal_event(internal, port, place));
        self.terms
            .add(Kind::Event(self.chart.events.len() as u32 - 1))
    }

    fn no_variable(&mut self, name: &str, what: &str, place: Place) -> Diagnostic {
        let help = format!(
            "bind it on a port with `_ =: {name}`, assign it with `action '{name} := 0';`, or write a value"
        );
        let error = unsupported(
            &format!("{what} with `{name}`, which no port sets"),
            place,
            &help,
        );
        let mut variables = Vec::from_iter(self.known.iter().flat_map(|it| it.variables.keys()));
        variables.sort_unstable();
        match self
            .report
            .suggest(name, variables.into_iter().map(String::as_str))
        {
            Some(meant) => error.with_help(format!("did you mean `{meant}`?")),
            None => error,
        }
    }
}

/// The `n` of `n = 1`, `n += 1` or `n++`.
fn assigned_in_another_notation(action: &str) -> Option<&str> {
    let action = action.trim();
    let (name, rest) = action.split_at(action.find(|it: char| !it.is_alphanumeric() && it != '_')?);
    let starts = |operators: &[&str]| operators.iter().any(|it| rest.trim_start().starts_with(it));
    let is_assignment = starts(&["=", "+=", "-=", "*=", "++", "--"]) && !starts(&["==", "=:"]);
    Some(name).filter(|it| is_assignment && !it.is_empty())
}

pub(super) fn internal_event(internal: Internal, instance: InstanceId, place: Place) -> Event {
    Event {
        instance,
        kind: EventKind::Internal(internal.into()),
        label: None,
        label_slot: at(place.span.start),
        before_slot: None,
        place,
    }
}

pub(super) fn malformed(what: &str, error: &ExpressionError, place: Place) -> Diagnostic {
    MALFORMED_EXPRESSION
        .error(format!("{what} cannot be understood: {error}"), place)
        .with_help("write an expression as in `(size + 511) / 512` or `0 < n and n < 5`; put text into quotes")
}
