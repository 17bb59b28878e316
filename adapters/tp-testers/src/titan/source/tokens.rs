//! Cuts TTCN-3 and ASN.1 into words, strings and single signs.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::titan) enum Language {
    Ttcn3,
    Asn1,
}

/// The tokens of a text without its comments, and whether "a string" or "a comment" is left open.
pub(super) fn tokens(text: &str, language: Language) -> (Vec<&str>, Option<&'static str>) {
    let mut tokens = Vec::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let line_length = || rest.find(['\n', '\r']).unwrap_or(rest.len());
        let (length, is_token) = if let Some(comment) = rest.strip_prefix("/*") {
            (comment.find("*/").map(|end| end + 4), false)
        } else if language == Language::Ttcn3 && (rest.starts_with("//") || first == '#') {
            // The preprocessor leaves lines such as `# 12 "Lib.ttcnpp"`.
            (Some(line_length()), false)
        } else if language == Language::Asn1 && rest.starts_with("--") {
            let line = &rest[2..line_length()];
            let rest_of_comment = line.find("--").map_or(line.len(), |at| at + 2);
            (Some(2 + rest_of_comment), false)
        } else if first == '"' {
            (string_length(rest, language), true)
        } else if first.is_ascii_alphanumeric() {
            (Some(word_length(rest, language)), true)
        } else {
            (Some(first.len_utf8()), first.is_ascii_graphic())
        };
        let Some(length) = length else {
            let unclosed = if is_token { "a string" } else { "a comment" };
            return (tokens, Some(unclosed));
        };
        if is_token {
            tokens.push(&rest[..length]);
        }
        rest = &rest[length..];
    }
    (tokens, None)
}

/// Where a token begins in the text that it was cut from.
pub(super) fn offset(text: &str, token: &str) -> usize {
    token.as_ptr().addr() - text.as_ptr().addr()
}

/// The tokens up to the bracket that closes the one before them.
pub(super) fn inside<'a, 'b>(tokens: &'a [&'b str]) -> &'a [&'b str] {
    let mut depth = 0;
    let closing = tokens.iter().position(|token| {
        depth += nesting(token);
        depth < 0
    });
    &tokens[..closing.unwrap_or(tokens.len())]
}

/// [`inside`], cut at each comma that stands in no further brackets.
pub(super) fn items<'a, 'b>(tokens: &'a [&'b str]) -> impl Iterator<Item = &'a [&'b str]> {
    let mut depth = 0;
    let is_separator = move |token: &&str| {
        depth += nesting(token);
        depth == 0 && *token == ","
    };
    inside(tokens)
        .split(is_separator)
        .filter(|it| !it.is_empty())
}

fn nesting(token: &str) -> isize {
    match token {
        "(" | "{" | "[" => 1,
        ")" | "}" | "]" => -1,
        _ => 0,
    }
}

pub(super) fn is_word(token: &str) -> bool {
    token.starts_with(|first: char| first.is_ascii_alphabetic())
}

fn word_length(text: &str, language: Language) -> usize {
    let bytes = text.as_bytes();
    let is_inside = |at: usize| match bytes[at] {
        b'-' => language == Language::Asn1 && bytes.get(at + 1) != Some(&b'-'),
        byte => byte.is_ascii_alphanumeric() || byte == b'_',
    };
    (0..bytes.len()).take_while(|&at| is_inside(at)).count()
}

fn string_length(text: &str, language: Language) -> Option<usize> {
    let mut bytes = text.bytes().enumerate().skip(1);
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'"' => return Some(at + 1),
            b'\\' if language == Language::Ttcn3 => drop(bytes.next()),
            _ => {}
        }
    }
    None
}
