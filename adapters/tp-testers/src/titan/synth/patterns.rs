//! Writes a character pattern. Each of its characters is read and written anew, so that none can end
//! the literal or mean something else to Titan.

use msc_semantics::value::Pattern;

pub(super) fn write(pattern: &Pattern) -> Result<String, String> {
    let (mut text, mut is_in_set) = (String::new(), false);
    // The regular expression has fewer forms than the pattern's own text.
    let (_flags, mut rest) = pattern.regex().split_once(')').unwrap_or_default();
    while let Some(first) = rest.chars().next() {
        let forms: &[_] = if is_in_set { &IN_SETS } else { &OUTSIDE_SETS };
        let is_empty_choice = !is_in_set
            && match first {
                '|' => text.is_empty() || rest == "|" || rest[1..].starts_with(['|', ')']),
                _ => rest.starts_with("(?:|") || rest.starts_with("(?:)"),
            };
        if is_empty_choice {
            return Err(format!(
                "Titan cannot read the empty alternative in `{pattern}`; write `#(0,1)` for it"
            ));
        } else if let Some((regex, written)) = forms.iter().find(|it| rest.starts_with(it.0)) {
            rest = &rest[regex.len()..];
            // Only a group can be repeated twice over.
            let is_repeated = *written == "*" && rest.starts_with(['+', '{']);
            text += if is_repeated { "(*)" } else { written };
        } else if let Some((counts, after)) =
            rest.strip_prefix('{').and_then(|it| it.split_once('}'))
        {
            text += &format!("#({counts})");
            rest = after;
        } else if let Some((letter, after)) = escaped(rest) {
            if letter == '\0' {
                return Err(format!("Titan cannot match the character 0 in `{pattern}`"));
            }
            text += &literal(letter);
            rest = after;
        } else {
            is_in_set = first == '[' || is_in_set && first != ']';
            text.push(first);
            rest = &rest[first.len_utf8()..];
        }
    }
    let modifier = if pattern.ignores_case() {
        "@nocase "
    } else {
        ""
    };
    Ok(format!("pattern {modifier}\"{text}\""))
}

/// Whether it names a character outside ASCII.
pub(super) fn is_wide(pattern: &Pattern) -> bool {
    let regex = pattern.regex();
    let mut letters = regex
        .match_indices("\\U")
        .filter_map(|(at, _)| escaped(&regex[at..]));
    letters.any(|(letter, _)| !letter.is_ascii())
}

const OUTSIDE_SETS: [(&str, &str); 7] = [
    ("(?:.*)", "*"),
    ("(?:", "("),
    (".", "?"),
    ("[0-9]", "\\d"),
    ("[0-9a-zA-Z]", "\\w"),
    ("[\\n-\\r]", "\\n"),
    ("[\\t-\\r ]", "\\s"),
];
const IN_SETS: [(&str, &str); 2] = [("\\n-\\r", "\\n"), ("\\t-\\r ", "\\s")];

/// The character that an escape at the start of `regex` stands for, and what follows it.
fn escaped(regex: &str) -> Option<(char, &str)> {
    let rest = regex.strip_prefix('\\')?;
    let Some(code) = rest.strip_prefix('U') else {
        return Some((rest.chars().next()?, rest.get(1..)?));
    };
    let (digits, after) = code.split_at_checked(8)?;
    Some((
        char::from_u32(u32::from_str_radix(digits, 16).ok()?)?,
        after,
    ))
}

fn literal(letter: char) -> String {
    let [group, plane, row, cell] = u32::from(letter).to_be_bytes();
    match letter {
        '?' | '*' | '\\' | '[' | ']' | '-' | '^' | '|' | '(' | ')' | '#' | '+' | '{' | '}'
        | '"' => {
            format!("\\{letter}")
        }
        ' '..='~' => letter.to_string(),
        _ => format!("\\q{{{group},{plane},{row},{cell}}}"),
    }
}
