//! The formatter keeps notes and meaning, and is idempotent.

use msc_syntax::{Source, TokenRole, parse_with_tokens};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::TOUR;

fn format(text: &str) -> String {
    msc_syntax::format(&Source::new("a.msc", text)).unwrap()
}

/// All that a text says: its tokens, and then its notes.
fn content(text: &str) -> Vec<String> {
    let (file, tokens) = parse_with_tokens(Source::new("a.msc", text));
    let tokens = tokens.iter().map(|token| match token.role {
        TokenRole::Keyword => file.text(token.span).to_lowercase(),
        role => format!("{role:?} {}", file.text(token.span)),
    });
    let notes = file
        .tree
        .notes
        .iter()
        .map(|&it| file.text(it).trim_end().to_owned());
    tokens.chain(notes).collect()
}

#[test]
fn tour() {
    insta::assert_snapshot!(format(TOUR));
}

#[test]
fn notes_keep_their_lines() {
    let text =
        "// top\nmsc a; // head\n\n\n/* own */\np: instance // odd\n;\n// last\nendmsc; /* end */";
    let expected = "// top\nmsc a; // head\n\n  /* own */\n  p: instance // odd\n      ;\n  // last\nendmsc; /* end */\n";
    assert_eq!(format(text), expected);
}

#[test]
fn a_file_with_syntax_errors_is_refused() {
    let errors = msc_syntax::format(&Source::new("a.msc", "msc a endmsc;")).unwrap_err();
    assert_eq!(errors[0].message, "missing `;` after `a`");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_layout_keeps_its_content_and_settles(
        fillers in prop::collection::vec(
            (any::<prop::sample::Index>(), prop::sample::select(&["\n", "\n\n\n", "\t", " /* n */", "\n/* a\n b */\n", " // n\n"][..])),
            0..40,
        ),
    ) {
        let (file, tokens) = parse_with_tokens(Source::new("a.msc", TOUR));
        let is_gap = |end: u32| TOUR[end as usize..].starts_with([' ', '\n']);
        let ends = tokens.iter().filter(|it| file.text(it.span) == ";" || it.role == TokenRole::Keyword);
        let ends: Vec<_> = ends.map(|it| it.span.end).filter(|&end| is_gap(end)).collect();
        let edits: Vec<_> = fillers.iter().map(|(at, filler)| msc_syntax::Edit::insert(*at.get(&ends), *filler)).collect();
        let text = crate::apply(TOUR, &edits);
        let formatted = format(&text);
        prop_assert_eq!(content(&formatted), content(&text));
        prop_assert_eq!(format(&formatted), formatted);
    }
}
