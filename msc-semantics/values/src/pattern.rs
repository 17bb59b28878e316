//! The character patterns of TTCN-3, as automata.

use std::collections::{HashSet, VecDeque};
use std::fmt::{self, Write};
use std::hash::{Hash, Hasher};
use std::ops::RangeInclusive;
use std::sync::Arc;

use regex_automata::dfa::{Automaton, StartKind, dense};
use regex_automata::util::primitives::StateID;
use regex_automata::{Anchored, MatchKind};

/// The most bytes of one automaton.
const MOST_BYTES: usize = 4 << 20;

/// The most states that one search for a text looks at.
const MOST_STATES: usize = 50_000;

/// `pattern "sip:*@example.org"`: a set of strings. It displays as it is written.
#[derive(Clone)]
pub struct Pattern(Arc<Compiled>);

struct Compiled {
    text: String,
    ignores_case: bool,
    regex: String,
    automaton: dense::DFA<Vec<u32>>,
    start: StateID,
}

/// What a search for a text has found.
pub(crate) enum Witness {
    Text(String),
    None,
    TooMany,
}

impl Pattern {
    /// `text` is what stands between the quotes. The error is a whole clause.
    pub(crate) fn new(text: &str, ignores_case: bool) -> Result<Self, String> {
        let flags = if ignores_case { "(?si)" } else { "(?s)" };
        let regex = format!("{flags}{}", translate(text)?);
        let config = dense::Config::new()
            .match_kind(MatchKind::All)
            .start_kind(StartKind::Anchored)
            .accelerate(false)
            .dfa_size_limit(Some(MOST_BYTES))
            .determinize_size_limit(Some(MOST_BYTES));
        let nfa = regex_automata::nfa::thompson::Config::new().nfa_size_limit(Some(MOST_BYTES));
        let built = (dense::Builder::new().configure(config).thompson(nfa)).build(&regex);
        let automaton = built.map_err(|_| {
            "the pattern has brackets, a range or a repetition that are not right, or is too large"
        })?;
        let start = automaton.universal_start_state(Anchored::Yes);
        Ok(Self(Arc::new(Compiled {
            text: text.to_owned(),
            ignores_case,
            regex,
            start: start.ok_or("the pattern is too large")?,
            automaton,
        })))
    }

    /// The pattern that only `text` matches.
    pub(crate) fn literal(text: &str) -> Option<Self> {
        let quoted = text.chars().map(|it| {
            let [group, plane, row, cell] = u32::from(it).to_be_bytes();
            format!("\\q{{{group},{plane},{row},{cell}}}")
        });
        Self::new(&String::from_iter(quoted), false).ok()
    }

    /// What stands between its quotes.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// Whether it is written with `@nocase`.
    pub fn ignores_case(&self) -> bool {
        self.0.ignores_case
    }

    /// A regular expression that must match the whole string, in the notation that Rust and Python
    /// share.
    pub fn regex(&self) -> &str {
        &self.0.regex
    }

    /// Whether all of `text` matches.
    pub fn matches(&self, text: &str) -> bool {
        self.accepts(self.after(self.0.start, text))
    }

    /// One text with a letter for each `*`, and a shortest one.
    pub(crate) fn samples(&self) -> Vec<String> {
        let fuller = Self::new(&with_filled_stars(self.text()), self.ignores_case());
        let patterns = fuller.iter().chain([self]);
        let texts =
            patterns.filter_map(|it| Self::witness(&[it, self], &[], 0..=usize::MAX).text());
        let mut texts = Vec::from_iter(texts);
        texts.extend(texts.first().and_then(|it| self.unlike(it)));
        texts
    }

    /// A text that matches, and is longer than `sample` and has other letters and digits if it can.
    /// With it, a test case cannot get by with a constant, or with two such texts in the wrong order.
    fn unlike(&self, sample: &str) -> Option<String> {
        const MOST_CHANGED: usize = 64;
        let length = sample.chars().count();
        let longer = Self::witness(&[self], &[], length + 2..=usize::MAX).text();
        let mut letters = Vec::from_iter(longer.as_deref().unwrap_or(sample).chars());
        for at in 0..letters.len().min(MOST_CHANGED) {
            let old = letters[at];
            letters[at] = (old..)
                .nth(1 + at % 3)
                .filter(char::is_ascii_alphanumeric)
                .unwrap_or(old);
            if !self.matches(&String::from_iter(&letters)) {
                letters[at] = old;
            }
        }
        Some(String::from_iter(letters)).filter(|it| it != sample)
    }

    /// Texts that differ from `sample` in one character and do not match.
    pub(crate) fn near_misses(&self, sample: &str) -> Vec<String> {
        let letters: Vec<char> = sample.chars().collect();
        let changed = |at: usize| {
            let mut letters = letters.clone();
            letters[at] = if letters[at] == 'x' { '7' } else { 'x' };
            String::from_iter(letters)
        };
        let wrong = |it: &String| !self.matches(it);
        let shorter = letters.iter().take(letters.len().saturating_sub(1));
        let longer = [letters.first(), letters.last()].map(|it| it.unwrap_or(&'x'));
        let mut misses = Vec::from_iter((0..letters.len()).map(changed).find(wrong));
        misses.extend((0..letters.len()).rev().map(changed).find(wrong));
        misses.push(format!("{}{sample}", longer[0]));
        misses.push(format!("{sample}{}", longer[1]));
        misses.push(shorter.collect());
        misses.extend(Self::witness(&[], &[self], 1..=usize::MAX).text());
        misses.retain(wrong);
        misses
    }

    /// A shortest text of one of these `lengths` that matches all of `wanted` and none of `unwanted`.
    pub(crate) fn witness(
        wanted: &[&Self],
        unwanted: &[&Self],
        lengths: RangeInclusive<usize>,
    ) -> Witness {
        let all = [wanted, unwanted].concat();
        let alphabet = alphabet(&all);
        let start: Vec<_> = all.iter().map(|it| it.0.start).collect();
        // Each text as the index of the one that it goes on from, and its last letter.
        let mut texts = vec![(0, ' ')];
        let mut queue = VecDeque::from([(start, 0, 0)]);
        let mut seen = HashSet::new();
        while let Some((states, length, index)) = queue.pop_front() {
            let fits = |at: usize| all[at].accepts(states[at]) == (at < wanted.len());
            if lengths.contains(&length) && (0..all.len()).all(fits) {
                let way = std::iter::successors(Some(index), |&it: &usize| Some(texts[it].0));
                let letters = Vec::from_iter(way.take(length).map(|it| texts[it].1));
                return Witness::Text(letters.into_iter().rev().collect());
            }
            if seen.len() > MOST_STATES {
                return Witness::TooMany;
            }
            for &letter in alphabet.iter().filter(|_| length < *lengths.end()) {
                let step =
                    |(it, &state): (&&Self, _)| it.after(state, letter.encode_utf8(&mut [0; 4]));
                let next: Vec<_> = all.iter().zip(&states).map(step).collect();
                let mut needed = wanted.iter().zip(&next);
                if !needed.any(|(it, &state)| it.0.automaton.is_dead_state(state))
                    && seen.insert((next.clone(), (length + 1).min(*lengths.start())))
                {
                    queue.push_back((next, length + 1, texts.len()));
                    texts.push((index, letter));
                }
            }
        }
        Witness::None
    }

    fn after(&self, state: StateID, text: &str) -> StateID {
        let step = |state, byte| self.0.automaton.next_state(state, byte);
        text.bytes().fold(state, step)
    }

    fn accepts(&self, state: StateID) -> bool {
        let automaton = &self.0.automaton;
        automaton.is_match_state(automaton.next_eoi_state(state))
    }
}

impl Witness {
    pub fn text(self) -> Option<String> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }
}

/// A letter from each set of letters that the patterns tell apart, the most readable first.
fn alphabet(patterns: &[&Pattern]) -> Vec<char> {
    let mut letters: Vec<char> = ['a'..='z', '1'..='9', '!'..='~', ' '..=' ', '\t'..='\r']
        .into_iter()
        .flatten()
        .collect();
    let named = patterns
        .iter()
        .flat_map(|it| it.regex().split("\\U").skip(1));
    let named = named.filter_map(|it| u32::from_str_radix(it.get(..8)?, 16).ok());
    let around = named.flat_map(|code| [code, code + 1, code.saturating_sub(1)]);
    letters.extend(around.filter_map(char::from_u32).chain(['é']));
    let mut seen = HashSet::new();
    letters.retain(|&letter| seen.insert(letter));
    letters
}

fn with_filled_stars(text: &str) -> String {
    let (mut filled, mut is_escaped, mut is_in_set) = (String::new(), false, false);
    for letter in text.chars() {
        match letter {
            _ if is_escaped => {}
            '[' | ']' => is_in_set = letter == '[',
            '*' if !is_in_set => filled.push('?'),
            _ => {}
        }
        is_escaped = letter == '\\' && !is_escaped;
        filled.push(letter);
    }
    filled
}

/// The regular expression for a pattern.
fn translate(text: &str) -> Result<String, String> {
    let (mut regex, mut rest, mut is_in_set) = (String::new(), text, false);
    while let Some(letter) = take(&mut rest) {
        match letter {
            '\\' => match take(&mut rest).ok_or("the pattern ends in a backslash")? {
                'd' => push_set(&mut regex, "0-9", is_in_set),
                'w' => push_set(&mut regex, "0-9a-zA-Z", is_in_set),
                'n' => push_set(&mut regex, "\\n-\\r", is_in_set),
                's' => push_set(&mut regex, "\\t-\\r ", is_in_set),
                't' => push_letter(&mut regex, '\t'),
                'r' => push_letter(&mut regex, '\r'),
                'q' => push_letter(&mut regex, quadruple(&mut rest)?),
                other if other.is_alphanumeric() => {
                    return Err(format!("a pattern cannot have `\\{other}`"));
                }
                other => push_letter(&mut regex, other),
            },
            '"' => {
                take(&mut rest);
                push_letter(&mut regex, '"');
            }
            ']' if is_in_set => {
                regex.push(']');
                is_in_set = false;
            }
            '^' if is_in_set && regex.ends_with('[') => regex.push('^'),
            '-' if is_in_set && !regex.ends_with(['[', '^', '-']) && !rest.starts_with(']') => {
                regex.push('-');
            }
            _ if is_in_set => push_letter(&mut regex, letter),
            '[' => {
                regex.push('[');
                is_in_set = true;
            }
            '?' => regex.push('.'),
            '*' => regex.push_str("(?:.*)"),
            '(' => regex.push_str("(?:"),
            '+' | '#' if regex.ends_with(['+', '}']) => {
                return Err("a repetition of a repetition needs brackets".to_owned());
            }
            ')' | '|' | '+' => regex.push(letter),
            '#' => regex += &repetition(&mut rest)?,
            '{' => {
                return Err("a pattern cannot refer to a name; write `\\{` for a brace".to_owned());
            }
            _ => push_letter(&mut regex, letter),
        }
    }
    Ok(regex)
}

fn take(rest: &mut &str) -> Option<char> {
    let letter = rest.chars().next()?;
    *rest = &rest[letter.len_utf8()..];
    Some(letter)
}

fn push_set(regex: &mut String, members: &str, is_in_set: bool) {
    regex.extend(if is_in_set {
        ["", members, ""]
    } else {
        ["[", members, "]"]
    });
}

fn push_letter(regex: &mut String, letter: char) {
    let _ = match letter {
        _ if letter.is_ascii_alphanumeric() || " _:;,@/='".contains(letter) => {
            write!(regex, "{letter}")
        }
        '.' | '*' | '?' | '(' | ')' => write!(regex, "\\{letter}"),
        _ => write!(regex, "\\U{:08x}", u32::from(letter)),
    };
}

/// What follows `\q`: `{0,0,0,233}`.
fn quadruple(rest: &mut &str) -> Result<char, String> {
    let read = |text: &str| {
        let bytes = text.strip_prefix('{')?.split(',');
        let bytes: Vec<u8> = bytes
            .map(|it| it.trim().parse().ok())
            .collect::<Option<_>>()?;
        char::from_u32(u32::from_be_bytes(bytes.try_into().ok()?))
    };
    let (text, after) = rest.split_once('}').unwrap_or_default();
    *rest = after;
    read(text).ok_or("write a character's code as in `\\q{0,0,0,233}`".to_owned())
}

/// What follows `#`: a digit, `(3)`, `(1,)`, `(,8)` or `(1,8)`.
fn repetition(rest: &mut &str) -> Result<String, String> {
    const FORMS: &str = "write a repetition as in `#3` or `#(1,8)`, or `\\#` for the sign";
    let counts = match take(rest) {
        Some(digit @ '0'..='9') => digit.to_string(),
        Some('(') if let Some((counts, after)) = rest.split_once(')') => {
            *rest = after;
            counts.replace(' ', "")
        }
        _ => return Err(FORMS.to_owned()),
    };
    match counts.chars().all(|it| it.is_ascii_digit() || it == ',') {
        true if counts.is_empty() => Ok("{0,}".to_owned()),
        true if counts.starts_with(',') => Ok(format!("{{0{counts}}}")),
        true => Ok(format!("{{{counts}}}")),
        false => Err(FORMS.to_owned()),
    }
}

impl fmt::Debug for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.regex() == other.regex()
    }
}

impl Eq for Pattern {}

impl Hash for Pattern {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.regex().hash(state);
    }
}
