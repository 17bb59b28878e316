//! Names in messages, and patterns for names in the settings.

use itertools::Itertools;

/// "`a`, `b` and `c`", cut short if it is long.
pub(super) fn list(names: impl IntoIterator<Item: AsRef<str>>) -> String {
    const SHOWN: usize = 12;
    let names = names.into_iter().map(|it| format!("`{}`", it.as_ref()));
    let mut names: Vec<_> = names.collect();
    if names.len() > SHOWN + 1 {
        let more = names.split_off(SHOWN).len();
        names.push(format!("{more} more"));
    }
    match names.split_last() {
        None => "none".to_owned(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} and {last}", others.join(", ")),
    }
}

/// `names`, with those first that share the longest pieces with `wanted`, so that [`list`] shows them.
pub(super) fn nearest_first<T: AsRef<str>>(
    wanted: &str,
    names: impl IntoIterator<Item = T>,
) -> Vec<T> {
    let wanted = wanted.to_lowercase();
    let shared = |name: &T| {
        let name = name.as_ref().to_lowercase();
        let triples = wanted.as_bytes().windows(3);
        triples
            .filter(|it| name.as_bytes().windows(3).contains(it))
            .count()
    };
    let mut names = Vec::from_iter(names);
    names.sort_by_cached_key(|it| std::cmp::Reverse(shared(it)));
    names
}

/// A string as TOML writes it.
pub(super) fn toml_string(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

pub(super) fn toml_key(key: &str) -> String {
    let is_bare = |it: char| it.is_ascii_alphanumeric() || "_-".contains(it);
    match !key.is_empty() && key.chars().all(is_bare) {
        true => key.to_owned(),
        false => toml_string(key),
    }
}

pub(super) fn toml_list(items: impl IntoIterator<Item: AsRef<str>>) -> String {
    format!(
        "[{}]",
        items
            .into_iter()
            .map(|it| toml_string(it.as_ref()))
            .join(", ")
    )
}

/// Whether `name` fits a pattern in which `*` stands for any text.
pub(super) fn fits(pattern: &str, name: &str) -> bool {
    let Some((start, rest)) = pattern.split_once('*') else {
        return pattern == name;
    };
    let (middle, end) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inner = name.strip_prefix(start).and_then(|it| it.strip_suffix(end));
    let after = |inner| {
        middle
            .split('*')
            .try_fold(inner, |left: &str, part| Some(left.split_once(part)?.1))
    };
    inner.and_then(after).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_star_stands_for_any_text() {
        for (pattern, name) in [
            ("f", "f"),
            ("*", ""),
            ("f_vty_*", "f_vty_send"),
            ("*_Emu*_CT", "IPA_Emulation_CT"),
        ] {
            assert!(fits(pattern, name), "{pattern}");
        }
        for (pattern, name) in [
            ("f", "f_x"),
            ("a*a", "a"),
            ("*b*c*", "cb"),
            ("f_*", "g_f_x"),
        ] {
            assert!(!fits(pattern, name), "{pattern}");
        }
    }
}
