//! SIPp's regular expressions, which are the extended ones of POSIX with the additions of GNU.

use regex::{Regex, RegexBuilder};
use regex_syntax::hir::{Class, Dot, Hir, HirKind};

/// No sample is longer, in bytes.
const LONGEST_SAMPLE: usize = 2_000;

pub(super) struct Pattern {
    regex: Regex,
    tree: Hir,
}

impl Pattern {
    /// None if it uses something that only the C library knows, such as a back reference.
    pub fn new(posix: &str) -> Option<Self> {
        let text = format!("(?s){}", translated(posix)?);
        Some(Self {
            regex: RegexBuilder::new(&text).size_limit(1 << 20).build().ok()?,
            tree: regex_syntax::parse(&text).ok()?,
        })
    }

    pub fn finds(&self, text: &str) -> bool {
        self.regex.is_match(text)
    }

    /// A short text that it should match. Word boundaries may keep it from that.
    pub fn sample(&self) -> String {
        let mut text = String::new();
        write_sample(&self.tree, false, &mut text);
        text
    }
}

fn write_sample(tree: &Hir, is_repeated: bool, text: &mut String) {
    match tree.kind() {
        _ if text.len() > LONGEST_SAMPLE => {}
        HirKind::Empty | HirKind::Look(_) | HirKind::Class(Class::Bytes(_)) => {}
        HirKind::Literal(literal) => text.push_str(&String::from_utf8_lossy(&literal.0)),
        HirKind::Class(Class::Unicode(class)) => {
            let has = |it: &char| {
                class
                    .iter()
                    .any(|range| (range.start()..=range.end()).contains(it))
            };
            // A lone dot is most often one that its author did not escape, as in an address.
            let liked = if is_repeated || !has(&'\n') {
                "a1A"
            } else {
                ".a1A"
            };
            let any = class.iter().map(|it| it.start());
            text.extend(liked.chars().chain(' '..='~').chain(any).find(has));
        }
        HirKind::Repetition(it) => {
            let count = (it.min as usize).min(LONGEST_SAMPLE);
            for _ in 0..count {
                let before = text.len();
                write_sample(&it.sub, true, text);
                if text.len() == before {
                    break;
                }
            }
        }
        HirKind::Capture(it) => write_sample(&it.sub, is_repeated, text),
        HirKind::Concat(all) => {
            let mut is_gap = false;
            for part in all {
                let before = text.len();
                write_sample(part, false, text);
                // `Digest.*realm` means two words.
                let is_word = |it: char| it.is_ascii_alphabetic();
                if is_gap
                    && text[..before].ends_with(is_word)
                    && text[before..].starts_with(is_word)
                {
                    text.insert(before, ' ');
                }
                is_gap = matches!(part.kind(), HirKind::Repetition(it) if is_any(&it.sub));
            }
        }
        HirKind::Alternation(all) => write_sample(&all[0], is_repeated, text),
    }
}

fn is_any(tree: &Hir) -> bool {
    *tree == Hir::dot(Dot::AnyChar)
}

fn translated(posix: &str) -> Option<String> {
    let (mut text, mut rest) = (String::new(), posix.chars());
    while let Some(character) = rest.next() {
        match character {
            '\\' => match rest.next()? {
                '1'..='9' => return None,
                it @ ('w' | 'W' | 's' | 'S' | 'b' | 'B' | '<' | '>') => text.extend(['\\', it]),
                other => text += &literal(other),
            },
            '[' => text += &bracket(&mut rest)?,
            _ => text.push(character),
        }
    }
    Some(text)
}

/// What follows a `[`. A backslash stands for itself there, and so does a `]` that comes first.
fn bracket(rest: &mut std::str::Chars) -> Option<String> {
    let mut text = String::from("[");
    loop {
        let is_first = text == "[" || text == "[^";
        match rest.next()? {
            '^' if text == "[" => text.push('^'),
            ']' if !is_first => return Some(text + "]"),
            '[' if rest.as_str().starts_with(':') => {
                let (name, after) = rest.as_str().split_once(":]")?;
                text += &format!("[{name}:]");
                *rest = after.chars();
            }
            '-' if !is_first && !rest.as_str().starts_with(']') => text.push('-'),
            other => text += &literal(other),
        }
    }
}

fn literal(character: char) -> String {
    regex_syntax::escape(character.encode_utf8(&mut [0; 4]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_is_short_and_matches() {
        for (posix, expected) in [
            ("^ *gold$", "gold"),
            (
                r"sip:(alice|bob)@127.0.0.1:[0-9]{2,5}",
                "sip:alice@127.0.0.1:11",
            ),
            (r"3\/3 .+;.*x", "3/3 a;x"),
            ("Digest.*realm", "Digest realm"),
            (r"[]\-][[:digit:]][^a-z1A]\d", "-1.d"),
        ] {
            let pattern = Pattern::new(posix).unwrap();
            assert_eq!(pattern.sample(), expected);
            assert!(pattern.finds(expected), "{posix}");
        }
    }

    #[test]
    fn what_cannot_be_read_is_no_pattern() {
        for posix in [r"(a)\1", "[a", "(", "a\\", "((a{1000}){1000}){1000}"] {
            assert!(Pattern::new(posix).is_none(), "{posix}");
        }
    }
}
