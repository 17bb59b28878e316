//! Keeps the sample of each field within its subtype.

use std::collections::HashSet;
use std::iter::successors;

use msc_semantics::value::{Bindings, Template, Value};

use super::notation::write;
use super::types::{Type, Types, ttcn3_name};
use crate::titan::source::Subtype;

/// The samples of all types are made at once, so longer ones could fill the memory.
const MAX_SAMPLE_LENGTH: usize = 1 << 16;

impl Types {
    /// Gives each field a sample within its subtype. `find` looks up a type or a `Type.field`.
    pub fn restrict<'a>(&mut self, find: impl Fn(&str, &str) -> Option<&'a Subtype>) {
        let mut definitions = self.definitions.clone();
        for (key, definition) in &mut definitions {
            let (Type::Record(fields) | Type::Union(fields)) = definition else {
                continue;
            };
            let module = ttcn3_name(key.split("::").next().unwrap_or_default());
            for field in fields {
                let own = find(&module, &format!("{}.{}", ttcn3_name(key), field.name));
                let chain = successors(own, |it| find(&module, &it.base));
                // Types of one name in several modules could seem to be aliases of each other.
                let mut seen = HashSet::new();
                let chain = chain.take_while(|it| seen.insert(std::ptr::from_ref(*it)));
                let chain: Vec<_> = chain.collect();
                let least = chain.iter().filter_map(|it| Some(it.length?.0)).max();
                field.sample = chain.iter().find_map(|it| self.sample_in(&field.key, it));
                field.limits = limits(&chain);
                field.too_long = least.filter(|it| *it > MAX_SAMPLE_LENGTH);
            }
        }
        self.definitions = definitions;
    }

    /// None if the subtype restricts nothing, or needs constants to be understood.
    fn sample_in(&self, key: &str, subtype: &Subtype) -> Option<Value> {
        let usual = self.sample(key)?;
        let mut sample = usual.clone();
        if let Some(allowed) = &subtype.values {
            let nothing = Bindings::new();
            if !allowed.admits(&usual, &nothing) {
                sample = allowed.samples(&nothing, None)?.into_iter().next()?;
            }
            // A name is a constant, unless the type is enumerated.
            let is_constant = matches!(sample, Value::Name(_)) && !matches!(usual, Value::Name(_));
            if is_constant || matches!(sample, Value::Text(_)) || write(self, key, &sample).is_err()
            {
                return None;
            }
        }
        let Some((least, most)) = subtype.length else {
            return subtype.values.as_ref().map(|_| sample);
        };
        let length = |now: usize| now.clamp(least, most.max(least)).min(MAX_SAMPLE_LENGTH);
        let fit = |text: &str, unit: usize| -> String {
            let characters = text.chars().cycle();
            characters
                .take(unit * length(text.chars().count() / unit))
                .collect()
        };
        Some(match sample {
            Value::String(text) => Value::String(fit(&text, 1)),
            Value::Bits(digits) => Value::Bits(fit(&digits, 1)),
            Value::Hex(digits) => Value::Hex(fit(&digits, 1)),
            Value::Octets(digits) => Value::Octets(fit(&digits, 2)),
            Value::List(items) => {
                let repeated = items.iter().cycle().take(length(items.len()));
                Value::List(repeated.cloned().collect())
            }
            other => other,
        })
    }
}

/// `chain` leads from a field's declaration towards its basic type.
fn limits(chain: &[&Subtype]) -> Option<Vec<Template>> {
    let is_basic =
        ["integer", "float", "charstring", "octetstring"].contains(&&*chain.last()?.base);
    let is_all = is_basic && chain.iter().all(|it| it.length.is_none());
    is_all.then(|| chain.iter().filter_map(|it| it.values.clone()).collect())
}
