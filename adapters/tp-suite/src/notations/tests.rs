//! A made-up notation, of which only the list of notations knows.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use msc_syntax::{Parsed, Source};
use tempfile::TempDir;
use tp_validity::Status;

use super::Notation;
use crate::{FileContext, Formatting, OpenFile, Selection, Settings};

/// Z.120 with `!` for `;`, in `.bang` files and in any text that ends in `!`.
pub(super) struct MadeUp;

impl Notation for MadeUp {
    fn extensions(&self) -> &'static [&'static str] {
        &["bang"]
    }

    fn parse(&self, source: Arc<Source>) -> Parsed {
        let text = source.text().replace('!', ";");
        let mut parsed = msc_syntax::parse(Source::new(source.name(), text));
        parsed.source = source;
        parsed
    }

    fn recognises(&self, source: &Source) -> bool {
        source.name().ends_with(".bang") || source.text().ends_with('!')
    }
}

const WHOLE: &str = "msc whole; p: reference part; p: condition pass; endmsc;";

fn suite() -> (TempDir, [PathBuf; 1]) {
    let suite = tempfile::tempdir().unwrap();
    for (name, text) in [
        (
            "own.bang",
            "msc own! p: reference part! p: condition pass! endmsc!\n",
        ),
        ("own.tc", "a: p ! ask -> pass"),
        ("part.bang", "msc part! p: out ask to env! endmsc!\n"),
        (
            "told_by_content.msc",
            "msc plain! p: out ask to env! endmsc!",
        ),
        ("whole.msc", WHOLE),
        ("whole.tc", "a: p ! other -> pass"),
    ] {
        fs::write(suite.path().join(name), text).unwrap();
    }
    let paths = [suite.path().to_owned()];
    (suite, paths)
}

#[test]
fn a_new_notation_is_found_checked_and_opened() {
    let (suite, paths) = suite();
    let files = crate::check(&paths, &Settings::default()).unwrap();
    let charts = files.iter().flat_map(|file| &file.charts);
    let sound: Vec<_> = charts
        .filter(|it| it.well_formed)
        .map(|it| &it.name)
        .collect();
    assert_eq!(sound, ["own", "part", "plain", "whole"]);

    let own = suite.path().join("own.bang");
    assert!(
        OpenFile::open(&own, &Settings::default())
            .unwrap()
            .purpose()
            .is_ok()
    );
    assert!(crate::check_output(&own, &[]).is_err());

    let edited = super::parse(Source::new("new.msc", WHOLE));
    let context = FileContext::of(&suite.path().join("new.msc"));
    assert!(!context.check(&edited).has_errors());
}

#[test]
fn a_new_notation_is_validated_and_drawn() {
    let (_suite, paths) = suite();
    let report = crate::validate(&paths, &Settings::default(), &Selection::default(), &|_| {});
    let [own, whole] = &report.unwrap().results[..] else {
        panic!("there are two pairs");
    };
    assert_eq!(own.validation.status, Status::Valid);
    let labels: Vec<_> = whole.validation.findings[0].wanted_at.iter().collect();
    let drawn = whole.charts_at(&labels).unwrap();
    assert!(drawn[1].source.text().starts_with("msc part!"));
}

#[test]
fn a_notation_without_a_formatter_is_left_as_it_is() {
    let (_suite, paths) = suite();
    let files = crate::format(&paths).unwrap();
    let is_unchanged = files
        .iter()
        .map(|it| matches!(it.formatting, Formatting::Unchanged));
    assert_eq!(Vec::from_iter(is_unchanged), [true, true, true, false]);
}
