//! What a diagnostic looks like.

#![allow(clippy::disallowed_methods, reason = "the codes are made up")]

use std::sync::Arc;

use msc_syntax::render::{self, Style};
use msc_syntax::{Diagnostic, Place, Source, Span};

fn place(source: &Arc<Source>, text: &str) -> Place {
    let start = source.text().find(text).unwrap();
    source.place(Span::new(start, start + text.len()))
}

fn rich() -> Diagnostic {
    let filler = "\n".repeat(98);
    let chart = Source::new(
        "a.msc",
        format!("first\r\n{filler}\t名前: out é to\tq;\nalt begin;\nalt end;"),
    );
    let table = Source::new("a.tc", "start: p ! a -> pass\n");
    Diagnostic::warning("some-code", "the message", place(&chart, "q"))
        .with_label("primary")
        .with_related(place(&table, "p ! a"), "in another file")
        .with_related(place(&chart, "alt begin;\nalt end;"), "two lines")
        .with_related(place(&chart, "é"), "same line")
        .with_related(place(&chart, "first"), "")
        .with_trace(vec!["p!a".into(), "q?b".into()])
        .with_note("a note\nof two lines")
        .with_help("the fix")
}

#[test]
fn several_files_tabs_and_wide_characters() {
    insta::assert_snapshot!(render::human(&rich(), Style::Plain));
    assert_eq!(
        render::short(&rich()),
        "a.msc:100:15: warning[some-code]: the message"
    );
}

#[test]
fn colour_adds_nothing_but_escape_codes() {
    let coloured = render::human(&rich(), Style::Coloured);
    let mut parts = coloured.split('\x1b');
    let mut text = parts.next().unwrap().to_owned();
    text.extend(parts.map(|part| part.split_once('m').unwrap().1));
    assert_ne!(text, coloured);
    let plain = render::human(&rich(), Style::Plain);
    assert!(text.lines().map(str::trim_end).eq(plain.lines()), "{text}");
}

#[test]
fn a_huge_line_is_cut_around_its_labels() {
    let filler = "é ".repeat(500_000);
    let source = Source::new("a.msc", format!("{filler}one {filler}two {filler}"));
    let error = Diagnostic::error("some-code", "the message", place(&source, "two"))
        .with_related(place(&source, "one"), "far away");
    insta::assert_snapshot!(render::human(&error, Style::Plain));
}

#[test]
fn control_characters_are_shown_and_not_obeyed() {
    let text = "\x1b[2J\u{9b}\u{202e}\u{2028}\x0c x";
    let source = Source::new(text, text);
    let error = Diagnostic::error("some-code", format!("{text}\n"), place(&source, "x"))
        .with_label(text)
        .with_trace(vec![text.into()])
        .with_help(text);
    for shown in [render::human(&error, Style::Plain), render::short(&error)] {
        assert!(!shown.contains(['\x1b', '\u{9b}', '\u{202e}', '\u{2028}', '\x0c']));
        assert!(shown.contains("␛[2J"));
    }
    assert!(!render::short(&error).contains('\n'));
}

#[test]
fn a_span_outside_the_text_is_shown_at_its_end() {
    let place = Source::new("a.msc", "é").place(Span::new(7, 99));
    let shown = render::human(&Diagnostic::error("some-code", "m", place), Style::Plain);
    assert!(shown.contains("a.msc:1:2"), "{shown}");
}
