//! The places inside a value.

use msc_semantics::value::Value;

/// The way to a place: at each level, the position of a field or an item.
pub(super) type Path = Vec<usize>;

/// The fields or items of a value, each with its name. An item has none.
pub(super) fn parts(value: &Value) -> Vec<(&str, &Value)> {
    match value {
        Value::Record(fields) => fields.iter().map(|it| (it.0.as_str(), &it.1)).collect(),
        Value::List(items) => items.iter().map(|it| ("", it)).collect(),
        _ => Vec::new(),
    }
}

/// A value that has no parts.
pub(super) struct Leaf<'a> {
    pub path: Path,
    /// That of the innermost field around it.
    pub name: &'a str,
    pub value: &'a Value,
}

/// From left to right, without `omit`.
pub(super) fn leaves(value: &Value) -> Vec<Leaf<'_>> {
    fn add<'a>(leaf: Leaf<'a>, all: &mut Vec<Leaf<'a>>) {
        let parts = parts(leaf.value);
        for (at, &(name, value)) in parts.iter().enumerate() {
            let name = if name.is_empty() { leaf.name } else { name };
            add(
                Leaf {
                    path: [&leaf.path[..], &[at]].concat(),
                    name,
                    value,
                },
                all,
            );
        }
        all.extend(
            (parts.is_empty() && !leaf.value.is_omit() && !leaf.path.is_empty()).then_some(leaf),
        );
    }
    let mut all = Vec::new();
    add(
        Leaf {
            path: Vec::new(),
            name: "",
            value,
        },
        &mut all,
    );
    all
}

pub(super) fn at<'a>(value: &'a Value, path: &[usize]) -> Option<&'a Value> {
    path.iter()
        .try_fold(value, |whole, &step| Some(parts(whole).get(step)?.1))
}

pub(super) fn at_mut<'a>(value: &'a mut Value, path: &[usize]) -> Option<&'a mut Value> {
    path.iter().try_fold(value, |whole, &step| match whole {
        Value::Record(fields) => fields.get_mut(step).map(|it| &mut it.1),
        Value::List(items) => items.get_mut(step),
        _ => None,
    })
}

/// The outermost places in which two values differ, and cannot be compared part by part.
pub(super) fn differences(one: &Value, other: &Value) -> Vec<Path> {
    let (own, theirs) = (parts(one), parts(other));
    if own.is_empty() || !own.iter().map(|it| it.0).eq(theirs.iter().map(|it| it.0)) {
        return Vec::from_iter((!one.stands_for(other)).then(Vec::new));
    }
    let inner = own
        .iter()
        .zip(&theirs)
        .enumerate()
        .flat_map(|(at, (own, theirs))| {
            differences(own.1, theirs.1)
                .into_iter()
                .map(move |it| [vec![at], it].concat())
        });
    inner.collect()
}
