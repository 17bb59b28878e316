//! Values as JSON.

use std::fmt;

use msc_semantics::value::{Decimal, Value};
use msc_syntax::render::is_unprintable;
use serde::de::{Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

const DEPTH_LIMIT: usize = 64;
const VALUE_LIMIT: usize = 1_000_000;
const DIGIT_LIMIT: usize = 10_000;

/// Reads a value. Integers keep all their digits, and fields their order.
pub(super) fn decode(json: &RawValue) -> Result<Value, String> {
    let mut budget = VALUE_LIMIT;
    decode_within(json.get(), DEPTH_LIMIT, &mut budget)
}

/// Writes a value. What JSON has no form for becomes a string in the notation of charts.
pub(crate) fn encode(value: &Value) -> String {
    match value {
        Value::Integer(integer) => integer.to_string(),
        Value::Decimal(Decimal(decimal)) if decimal.is_finite() => format!("{decimal:?}"),
        // JSON has no infinity, but its readers turn a number that is too large into one.
        Value::Decimal(Decimal(decimal)) if decimal.is_infinite() => {
            format!("{}e999", decimal.signum())
        }
        Value::Boolean(boolean) => boolean.to_string(),
        Value::Name(name) if name == "omit" => "null".to_owned(),
        Value::String(text) | Value::Name(text) | Value::Text(text) => quote(text),
        Value::List(items) => {
            let items: Vec<String> = items.iter().map(encode).collect();
            format!("[{}]", items.join(","))
        }
        Value::Record(fields) => {
            let field = |(name, value): &(String, _)| format!("{}:{}", quote(name), encode(value));
            let fields: Vec<String> = fields.iter().map(field).collect();
            format!("{{{}}}", fields.join(","))
        }
        other => quote(&other.to_string()),
    }
}

/// A string literal for both JSON and Python, with all unprintable characters escaped.
pub(crate) fn quote(text: &str) -> String {
    let json = serde_json::Value::from(text).to_string();
    if !json.contains(is_unprintable) {
        return json;
    }
    let escape = |character| match is_unprintable(character) {
        true => format!("\\u{:04x}", u32::from(character)),
        false => character.to_string(),
    };
    json.chars().map(escape).collect()
}

/// `json` is known to be one JSON value with no space around it.
fn decode_within(json: &str, depth: usize, budget: &mut usize) -> Result<Value, String> {
    let invalid = |error: serde_json::Error| error.to_string();
    if json.starts_with(['[', '{']) {
        let depth = depth
            .checked_sub(1)
            .ok_or_else(|| format!("values may nest {DEPTH_LIMIT} deep at most"))?;
        let members = serde_json::Deserializer::from_str(json)
            .deserialize_any(Members { budget })
            .map_err(invalid)?;
        let members = members
            .into_iter()
            .map(|(name, member)| Ok((name, decode_within(member.get(), depth, budget)?)));
        return if json.starts_with('{') {
            members.collect::<Result<_, _>>().map(Value::Record)
        } else {
            let items = members.map(|member| member.map(|(_, item)| item));
            items.collect::<Result<_, _>>().map(Value::List)
        };
    }
    Ok(match json {
        "null" => Value::Name("omit".to_owned()),
        "true" | "false" => Value::Boolean(json == "true"),
        _ if json.starts_with('"') => Value::String(serde_json::from_str(json).map_err(invalid)?),
        _ if json.len() > DIGIT_LIMIT => {
            Err(format!("a number may have {DIGIT_LIMIT} digits at most"))?
        }
        _ => match (json.parse(), json.parse()) {
            (Ok(integer), _) => Value::Integer(integer),
            (_, Ok(decimal)) => Value::Decimal(Decimal(decimal)),
            _ => Err(format!("{json} is no number"))?,
        },
    })
}

/// Splits an array or an object into its members, still as text. Those of an array have no names.
struct Members<'a> {
    budget: &'a mut usize,
}

impl Members<'_> {
    fn count<E: serde::de::Error>(&mut self) -> Result<(), E> {
        let too_many = || E::custom(format!("a message may hold {VALUE_LIMIT} values at most"));
        *self.budget = self.budget.checked_sub(1).ok_or_else(too_many)?;
        Ok(())
    }
}

impl<'de> Visitor<'de> for Members<'_> {
    type Value = Vec<(String, &'de RawValue)>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array or an object")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<Self::Value, A::Error> {
        let mut members = Vec::new();
        while let Some(item) = items.next_element()? {
            self.count()?;
            members.push((String::new(), item));
        }
        Ok(members)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut fields: A) -> Result<Self::Value, A::Error> {
        let mut members = Vec::new();
        while let Some(field) = fields.next_entry()? {
            self.count()?;
            members.push(field);
        }
        Ok(members)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(json: &str) -> Result<Value, String> {
        decode(serde_json::from_str(json).unwrap())
    }

    #[test]
    fn values_survive_a_round_trip() {
        let json =
            r#"[-123456789012345678901234567890,2.5,1e100,-1e999,"é\n",true,null,{"z":[],"a":{}}]"#;
        assert_eq!(encode(&read(json).unwrap()), json);
    }

    #[test]
    fn limits_are_named() {
        let deep = "[".repeat(100_000) + &"]".repeat(100_000);
        assert!(read(&deep).unwrap_err().contains("64 deep"));
        assert!(read(&"9".repeat(20_000)).unwrap_err().contains("digits"));
        let wide = format!("[{}0]", "0,".repeat(VALUE_LIMIT));
        assert!(read(&wide).unwrap_err().contains("1000000 values"));
    }
}
