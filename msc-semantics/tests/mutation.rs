//! One mistake in a sound chart gives one error, at the mistake.
//!
//! Tokens of the fixtures are deleted or misspelt, one at a time. Run with `--nocapture` to see
//! each mistake that is explained less well.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use msc_semantics::{Directory, Options, check};
use msc_syntax::{Diagnostic, Parsed, Source, parse, render};

const MISTAKES_IN_EACH_FILE: usize = 100;

#[test]
fn nine_mistakes_in_ten_get_exactly_one_error_within_a_line() {
    let mut random = Random(1);
    let (mut wrong, mut well_explained) = (0, 0);
    for directory in fixture_directories() {
        let files = charts_in(&directory);
        for file in &files {
            let others = files.iter().filter(|it| !Arc::ptr_eq(it, file));
            let neighbours: Directory = others.cloned().collect();
            let (name, text) = (file.source.name(), file.source.text());
            if !errors(name, text, &neighbours).is_empty() {
                continue;
            }
            let tokens = tokens(file);
            for _ in 0..MISTAKES_IN_EACH_FILE {
                let token = tokens[random.below(tokens.len())].clone();
                let mistake = mistake(&text[token.clone()], &mut random);
                let mutant = [&text[..token.start], &mistake, &text[token.end..]].concat();
                let line = file.source.position(token.start as u32).line;
                match &errors(name, &mutant, &neighbours)[..] {
                    [] => continue,
                    [only] if only.primary.place.position().line.abs_diff(line) <= 1 => {
                        well_explained += 1;
                    }
                    errors => {
                        println!("{name}:{line}: `{}` became `{mistake}`", &text[token]);
                        errors
                            .iter()
                            .for_each(|it| println!("    {}", render::short(it)));
                    }
                }
                wrong += 1;
            }
        }
    }
    println!("{well_explained} of {wrong} wrong files got one error within a line");
    assert!(wrong >= 1000, "only {wrong} files became wrong");
    assert!(well_explained * 10 >= wrong * 9);
}

fn errors(name: &str, text: &str, neighbours: &Directory) -> Vec<Diagnostic> {
    let file = parse(Source::new(name, text));
    let mut diagnostics = check(&file, neighbours, &Options::default()).diagnostics;
    diagnostics.retain(Diagnostic::is_error);
    diagnostics
}

/// Nothing in place of a token, or half the time a misspelling of a word.
fn mistake(token: &str, random: &mut Random) -> String {
    let mut letters: Vec<_> = token.chars().collect();
    if !token.starts_with(is_word_character) || random.below(2) == 0 {
        return String::new();
    }
    let at = random.below(letters.len());
    let letter = char::from(b'a' + random.below(26) as u8);
    match random.below(4) {
        0 if at > 0 => letters.swap(at - 1, at),
        1 if letters.len() > 1 => drop(letters.remove(at)),
        2 => letters.insert(at, letter),
        _ => letters[at] = letter,
    }
    letters.into_iter().collect()
}

/// Each word and each other visible character outside notes, those inside parameters too.
fn tokens(file: &Parsed) -> Vec<Range<usize>> {
    let text = file.source.text();
    let mut tokens: Vec<Range<usize>> = Vec::new();
    for (at, character) in text.char_indices() {
        let is_in_note = file
            .tree
            .notes
            .iter()
            .any(|note| note.range().contains(&at));
        if is_in_note || character.is_whitespace() {
            continue;
        }
        let end = at + character.len_utf8();
        match tokens.last_mut() {
            Some(word)
                if is_word_character(character) && text[..at].ends_with(is_word_character) =>
            {
                word.end = end;
            }
            _ => tokens.push(at..end),
        }
    }
    tokens
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn fixture_directories() -> Vec<PathBuf> {
    let mut directories = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("../fixtures")];
    let mut next = 0;
    while let Some(directory) = directories.get(next) {
        let inner = entries(directory).into_iter().filter(|it| it.is_dir());
        directories.extend(inner);
        next += 1;
    }
    directories
}

fn charts_in(directory: &Path) -> Vec<Arc<Parsed>> {
    let read = |path: PathBuf| {
        let name = path.file_name().unwrap().to_string_lossy();
        let source = msc_syntax::decode(&name, &std::fs::read(&path).unwrap());
        Arc::new(parse(source.unwrap()))
    };
    let paths = entries(directory).into_iter();
    paths
        .filter(|it| it.extension().is_some_and(|it| it == "msc"))
        .map(read)
        .collect()
}

fn entries(directory: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(directory).unwrap();
    let mut paths: Vec<_> = entries.map(|it| it.unwrap().path()).collect();
    paths.sort();
    paths
}

/// A linear congruential generator, so that the mistakes are the same everywhere.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (self.0 >> 33) as usize % bound
    }
}
