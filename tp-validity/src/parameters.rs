//! Small operations on the parameters of messages.

use msc_semantics::value::Argument;

/// The same parameters, each with another value.
pub(crate) fn mapped<T, U>(arguments: &[Argument<T>], map: impl Fn(&T) -> U) -> Vec<Argument<U>> {
    let mapped = arguments.iter().map(|it| Argument {
        name: it.name.clone(),
        value: map(&it.value),
    });
    mapped.collect()
}
