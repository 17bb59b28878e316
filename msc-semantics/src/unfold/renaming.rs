//! What the arguments and substitutions of references make of the names in a chart.

use std::borrow::Cow;
use std::collections::BTreeMap;

use msc_syntax::Span;
use msc_syntax::tree::SubstitutionKind;
use msc_value::{Expression, Template, Value, parse_arguments_with, parse_expression};

use super::words::{LONGEST_TEXT, replace_words};
use crate::chart::{Parameters, Target};
use crate::library::ChartId;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Renaming {
    pub instances: Names,
    pub messages: Names,
    pub timers: Names,
    /// The text of each variable's value. Unlike the others, they hold in one chart only.
    values: Names,
    charts: BTreeMap<String, ChartId>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Names(BTreeMap<String, String>);

impl Names {
    pub fn get<'a>(&'a self, name: &'a str) -> &'a str {
        self.0.get(name).map_or(name, String::as_str)
    }
}

impl Renaming {
    /// The renaming within the chart that `target` names, which has the parameters `formal`.
    pub fn inside(
        &self,
        target: &Target,
        formal: &Parameters,
        is_variable: &dyn Fn(&str) -> bool,
        chart_at: impl Fn(Span) -> Option<ChartId>,
    ) -> Self {
        let actual = &target.arguments;
        let names = |outer: &Names, formal: &[String], actual: &[String], kind| {
            let substitutions = target.substitutions.iter();
            let substitutions = substitutions.filter(|it| it.kind.is_none_or(|it| it == kind));
            let substitutions = substitutions.map(|it| (&it.old.text, &it.new.text));
            let mut inner = outer.clone();
            for (old, new) in formal.iter().zip(actual).chain(substitutions) {
                inner.0.insert(old.clone(), outer.get(new).to_owned());
            }
            inner
        };
        let mut charts = self.charts.clone();
        for it in &target.substitutions {
            let new = chart_at(it.new.span).map(|new| self.chart(&it.new.text).unwrap_or(new));
            charts.extend(new.map(|new| (it.old.text.clone(), new)));
        }
        let mut length = 0;
        let values = formal.variables.iter().zip(&actual.variables);
        let values = values.map(|(name, value)| {
            let text = self.values_in(value);
            (name.clone(), as_operand(&text, text != *value, is_variable))
        });
        let values = values.take_while(|(_, value)| {
            let has_room = length < LONGEST_TEXT;
            length += value.len();
            has_room
        });
        use SubstitutionKind::{Instance, Message, Timer};
        let outer = &self.instances;
        Self {
            instances: names(outer, &formal.instances, &actual.instances, Instance),
            messages: names(&self.messages, &formal.messages, &actual.messages, Message),
            timers: names(&self.timers, &formal.timers, &actual.timers, Timer),
            values: Names(values.collect()),
            charts,
        }
    }

    pub fn chart(&self, name: &str) -> Option<ChartId> {
        self.charts.get(name).copied()
    }

    pub fn has_value(&self, variable: &str) -> bool {
        self.values.0.contains_key(variable)
    }

    /// `text`, with each variable's value in its place.
    pub fn values_in<'a>(&self, text: &'a str) -> Cow<'a, str> {
        if self.values.0.is_empty() {
            return Cow::Borrowed(text);
        }
        Cow::Owned(replace_words(text, |word| {
            self.values.0.get(word).map(String::as_str)
        }))
    }

    /// The work that it takes to make and to keep.
    pub fn cost(&self) -> usize {
        let lists = [&self.instances, &self.messages, &self.timers, &self.values];
        let pairs = lists.into_iter().flat_map(|names| &names.0);
        let names: usize = pairs.map(|(old, new)| 10 + old.len() + new.len()).sum();
        names + self.charts.keys().map(|old| 10 + old.len()).sum::<usize>()
    }
}

/// The text of an argument, such that it is one operand wherever it is put in. `is_computed` says
/// whether the value of a parameter has been put into it.
fn as_operand(text: &str, is_computed: bool, is_variable: &dyn Fn(&str) -> bool) -> String {
    let Ok(expression @ (Expression::Binary(..) | Expression::Unary(..))) =
        parse_expression(text, is_variable)
    else {
        return text.to_owned();
    };
    let is_text = matches!(
        &parse_arguments_with(text, is_variable)[0].value,
        Template::Value(Value::Text(_))
    );
    match expression.substituted(&|_| None) {
        _ if is_text && !is_computed => text.to_owned(),
        Expression::Value(value) => value.to_string(),
        _ if expression.names().is_empty() => format!("({text})"),
        _ => text.to_owned(),
    }
}
