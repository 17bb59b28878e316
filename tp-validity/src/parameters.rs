//! Small operations on the parameters of messages.

use msc_semantics::value::{Argument, Template};

/// The same parameters, each with another value.
pub(crate) fn mapped<T, U>(arguments: &[Argument<T>], map: impl Fn(&T) -> U) -> Vec<Argument<U>> {
    let mapped = arguments.iter().map(|it| Argument {
        name: it.name.clone(),
        value: map(&it.value),
    });
    mapped.collect()
}

/// Whether `template` stands for one value, once its variables are bound.
pub(crate) fn is_one_value(template: &Template) -> bool {
    match template {
        Template::Value(_) | Template::Variable(_) => true,
        Template::Bind(inner, _) => is_one_value(inner),
        Template::List(items) => items.iter().all(is_one_value),
        Template::Record(fields) => fields.iter().all(|(_, field)| is_one_value(field)),
        _ => false,
    }
}
