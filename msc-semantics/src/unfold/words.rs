//! Finds the words of data that may be variables.

/// Replacing stops at this length. A text so long is past the work budget, and so is refused.
pub(super) const LONGEST_TEXT: usize = crate::limits::WORK as usize + 1;

/// `text`, with each word that may be a variable replaced by its value, if it has one.
pub(super) fn replace_words<'a>(text: &str, value_of: impl Fn(&str) -> Option<&'a str>) -> String {
    let (mut result, mut copied) = (String::new(), 0);
    for (start, word) in words(text) {
        if let Some(value) = value_of(word).filter(|_| result.len() < LONGEST_TEXT) {
            result.extend([&text[copied..start], value]);
            copied = start + word.len();
        }
    }
    result + &text[copied..]
}

/// The words of data that may be variables, with their offsets: not strings, nor fields' names.
pub(super) fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let (mut offset, mut braces) = (0, 0_usize);
    std::iter::from_fn(move || {
        loop {
            let (start, rest) = (offset, &text[offset..]);
            let first = rest.chars().next()?;
            let end_of_word = |from: usize| {
                rest[from..]
                    .find(|it| !is_letter(it))
                    .map_or(rest.len(), |it| from + it)
            };
            offset += match first {
                // The letter after a string, as in `'0F'H`, belongs to it.
                '"' | '\'' => {
                    closing_quote(&rest[1..], first).map_or(rest.len(), |it| end_of_word(it + 2))
                }
                _ => end_of_word(0).max(first.len_utf8()),
            };
            match first {
                '{' => braces += 1,
                '}' => braces = braces.saturating_sub(1),
                _ => {}
            }
            let (before, after) = (&text[..start], &text[offset..]);
            if is_letter(first)
                && !is_field(before, after)
                && !(braces > 0 && is_asn1_field(before, after))
            {
                return Some((start, &text[start..offset]));
            }
        }
    })
}

/// Only between double quotes does a backslash escape.
fn closing_quote(text: &str, quote: char) -> Option<usize> {
    let mut is_escaped = false;
    text.find(|letter| {
        let was_escaped = is_escaped;
        is_escaped = quote == '"' && letter == '\\' && !was_escaped;
        letter == quote && !was_escaped
    })
}

fn is_letter(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// Whether the word between two texts is the `f` of `f := 1`, `f: 1` or `record.f`.
fn is_field(before: &str, after: &str) -> bool {
    let after = after.trim_start();
    (after.starts_with(':') && !after.starts_with(":)"))
        || (before.strip_suffix('.')).is_some_and(|owner| owner.ends_with(is_letter))
}

/// Whether the word between two texts is the `f` of `{f 1}`.
fn is_asn1_field(before: &str, after: &str) -> bool {
    let value = after.trim_start();
    let unsigned = value.strip_prefix('-').unwrap_or(value);
    before.trim_end().ends_with(['{', ','])
        && value.len() < after.len()
        && unsigned.starts_with(|first| is_letter(first) || "\"'{(?".contains(first))
}
