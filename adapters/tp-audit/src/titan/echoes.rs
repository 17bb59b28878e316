//! Finds the values in the SUT's messages that it has from the test case.

use std::collections::BTreeMap;

use msc_semantics::value::Value;

use super::places::{Leaf, Path, at, at_mut, leaves};
use super::steps::{Change, Echo, Kind, Step};

/// A send as the log has it, and the places in which another run has differed from that.
pub(super) struct Sent {
    pub step: usize,
    pub logged: Value,
    /// None if no other run is known.
    pub varying: Option<Vec<Path>>,
}

/// The SUT answers what it has heard of late, and a long log would take long to search.
const SENDS_REMEMBERED: usize = 64;

/// The echoes in a logged message. Of several sends with a value, the latest counts.
pub(super) fn find(received: &Value, sends: &[Sent]) -> BTreeMap<Path, Echo> {
    let recent = sends.iter().rev().take(SENDS_REMEMBERED);
    let sources = Vec::from_iter(
        recent.flat_map(|sent| leaves(&sent.logged).into_iter().map(move |it| (sent, it))),
    );
    let echo = |leaf: Leaf| {
        let echoes = sources
            .iter()
            .filter_map(|(sent, source)| echo(&leaf, sent, source));
        Some((
            leaf.path.clone(),
            echoes.min_by_key(|it| it.change != Change::None)?,
        ))
    };
    leaves(received).into_iter().filter_map(echo).collect()
}

fn echo(leaf: &Leaf, sent: &Sent, source: &Leaf) -> Option<Echo> {
    let varies = sent.varying.as_ref().map(|it| it.contains(&source.path));
    let (is_namesake, is_rare) = (leaf.name == source.name, is_rare(source.value));
    let change = match (leaf.value, source.value) {
        (_, Value::Name(_) | Value::Boolean(_)) => return None,
        _ if leaf.name == "connId" => return None,
        (own, theirs) if own == theirs => Change::None,
        (Value::Integer(own), Value::Integer(theirs))
            if *own == theirs + 1 && is_rare && varies != Some(false) =>
        {
            Change::PlusOne
        }
        (own, theirs) if is_rare && varies == Some(true) => between(own, theirs)?,
        _ => return None,
    };
    let is_named_id = is_namesake && {
        let name = leaf.name.to_lowercase();
        name == "id"
            || leaf.name.ends_with("Id")
            || ["_id", "seq", "token"].iter().any(|it| name.ends_with(it))
    };
    let is_echo = is_named_id
        || match varies {
            Some(true) => is_rare || is_namesake,
            Some(false) => false,
            None => is_rare,
        };
    // A text that merely quotes a value may be meant for people.
    let identifies =
        (is_named_id || varies == Some(true)) && !matches!(change, Change::Between(..));
    is_echo.then(|| Echo {
        step: sent.step,
        path: source.path.clone(),
        change,
        identifies,
    })
}

/// Whether two places would hardly have this value by chance.
fn is_rare(value: &Value) -> bool {
    match value {
        Value::Integer(number) => *number > 255.into(),
        Value::Bits(digits) => digits.len() >= 16,
        _ => text(value).is_some_and(|it| it.len() >= 4),
    }
}

fn text(value: &Value) -> Option<&str> {
    match value {
        Value::String(text) | Value::Hex(text) | Value::Octets(text) => Some(text),
        _ => None,
    }
}

/// `text`, as a string of the kind of `like`.
fn like(like: &Value, text: String) -> Value {
    match like {
        Value::Hex(_) => Value::Hex(text),
        Value::Octets(_) => Value::Octets(text),
        _ => Value::String(text),
    }
}

fn between(whole: &Value, part: &Value) -> Option<Change> {
    let (before, after) = text(whole)?.split_once(text(part)?)?;
    let is_aligned = !matches!(whole, Value::Octets(_)) || before.len() % 2 == 0;
    let is_same_kind = std::mem::discriminant(whole) == std::mem::discriminant(part);
    (is_aligned && is_same_kind).then(|| {
        Change::Between(
            like(whole, before.to_owned()),
            like(whole, after.to_owned()),
        )
    })
}

/// The parameters of a receive, with its echoes made from the sends among `steps`.
pub(super) fn filled_in(receive: &Step, steps: &[Step]) -> Value {
    let mut value = receive.value.clone();
    for (path, echo) in &receive.echoes {
        let source = steps
            .get(echo.step)
            .filter(|it| it.kind == Kind::Send)
            .and_then(|it| at(&it.value, &echo.path));
        if let Some((place, source)) = at_mut(&mut value, path).zip(source) {
            *place = match (&echo.change, source) {
                (Change::PlusOne, Value::Integer(number)) => Value::Integer(number + 1),
                (Change::Between(before, after), _) => like(
                    source,
                    [before, source, after]
                        .map(|it| text(it).unwrap_or_default())
                        .concat(),
                ),
                _ => source.clone(),
            };
        }
    }
    value
}
