//! Refuses the variables whose values are not followed.

use std::iter::repeat;

use msc_value::{Template, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::expand::Expander;
use super::words::words;
use crate::unsupported::unsupported;

impl Expander<'_> {
    /// Refuses a message of a port in which a variable would be compared as mere text.
    pub fn check_variables(&mut self) {
        let (events, instances) = (&self.chart.events, &self.chart.instances);
        let on_ports = events
            .iter()
            .filter(|it| instances[it.instance as usize].is_port);
        let templates = || {
            on_ports
                .clone()
                .flat_map(|it| it.templates().zip(repeat(&it.place)))
        };
        let mut bound = FxHashMap::default();
        for (template, place) in templates() {
            for name in template.binds() {
                bound.entry(name).or_insert(place);
            }
        }
        let (computed, declared) = (&self.evidence.variables, &self.evidence.declared);
        if computed.is_empty() && declared.is_empty() && bound.is_empty() {
            return;
        }
        let mut reported = FxHashSet::default();
        for (template, place) in templates() {
            let is_text = matches!(template, Template::Value(Value::Text(_)));
            if !is_text && computed.is_empty() && declared.is_empty() {
                continue;
            }
            let text = template.to_string();
            for (_, name) in words(&text) {
                let bind = || format!("write the value itself, or bind it with `_ =: {name}`");
                let (what, help, origin) = match (computed.get(name), bound.get(name)) {
                    (Some(origin), _) => ("the computed value", bind(), origin),
                    (None, Some(&origin)) if is_text => {
                        let help = "use the variable as a whole parameter, field or item";
                        ("an expression in the variable", help.to_owned(), origin)
                    }
                    (None, None) if let Some(origin) = declared.get(name) => {
                        ("the unbound variable", bind(), origin)
                    }
                    _ => continue,
                };
                if reported.insert(name.to_owned()) {
                    let what = format!("a message with {what} `{name}`");
                    let error = unsupported(&what, place.clone(), &help)
                        .with_related(origin.clone(), "it comes from here");
                    self.report.push(error);
                }
                break;
            }
        }
    }
}
