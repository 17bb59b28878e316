//! Tests of reading, reporting and formatting, through the crate's public interface.

mod data;
mod encodings;
mod formatting;
mod grammar;
mod limits;
mod mistakes;
mod rendering;

use msc_syntax::{Edit, Parsed, Source};

/// Uses every construct of the language, in every dialect.
const TOUR: &str = include_str!("tour.msc");

fn parse(text: &str) -> Parsed {
    msc_syntax::parse(Source::new("a.msc", text))
}

/// A chart with the instances `p` and `q`, whose `body` starts on line 3.
fn chart(body: &str) -> String {
    format!("msc a;\np: instance; q: instance;\n{body}\np: endinstance; q: endinstance;\nendmsc;\n")
}

fn apply(text: &str, edits: &[Edit]) -> String {
    let mut edits = edits.to_vec();
    edits.sort_by_key(|edit| std::cmp::Reverse(edit.span));
    let mut text = text.to_owned();
    for edit in edits {
        text.replace_range(edit.span.range(), &edit.text);
    }
    text
}
