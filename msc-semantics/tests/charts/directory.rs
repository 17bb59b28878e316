//! References that lead into other files.

use std::sync::Arc;

use msc_semantics::{ChartRole, Checked, Directory, Options};
use msc_syntax::{Source, parse};

use crate::{outcome, shown};

const PURPOSE: &str = "msc m; p: reference setup; in z from env; condition pass; endmsc;";
const SETUP: &str = "msc setup; p: out a to env; endmsc;";

/// Checks the first of the texts, among all of them.
fn check_first(texts: &[&str]) -> Checked {
    let file =
        |(index, text): (usize, &&str)| Arc::new(parse(Source::new(format!("{index}.msc"), *text)));
    let files: Vec<_> = texts.iter().enumerate().map(file).collect();
    let directory: Directory = files.iter().cloned().collect();
    let checked = msc_semantics::check(&files[0], &directory, &Options::default());
    assert!(
        checked
            .diagnostics
            .iter()
            .all(|it| it.primary.place.source.name() == "0.msc")
    );
    checked
}

#[test]
fn a_preamble_is_shared() {
    assert_eq!(
        outcome(&check_first(&[PURPOSE, SETUP])),
        ["p!a p?z => pass"]
    );
    assert_eq!(
        check_first(&[SETUP, PURPOSE]).charts[0].role,
        ChartRole::Part
    );
}

#[test]
fn a_chart_of_the_same_file_comes_first() {
    let own = format!("{PURPOSE} msc setup; p: out b to env; endmsc;");
    assert_eq!(
        outcome(&check_first(&[&own, SETUP, SETUP])),
        ["p!b p?z => pass"]
    );
}

#[test]
fn mistakes_in_other_files() {
    let explained = [
        &[PURPOSE, SETUP, SETUP][..],
        &[PURPOSE, "msc set_up; endmsc;"],
        &[PURPOSE, "msc setup; p: out a env; endmsc;"],
        &[
            PURPOSE,
            "msc setup; p: reference deeper; endmsc;",
            "msc deeper; p: out a to q; endmsc;",
        ],
        &[PURPOSE, "msc setup; p: reference m; endmsc;"],
        &[
            PURPOSE,
            "msc setup; p: loop begin; in a from env; loop end; endmsc;",
        ],
    ]
    .map(|texts| {
        let checked = check_first(texts);
        assert_eq!(
            (outcome(&checked).len(), checked.charts[0].well_formed),
            (1, false)
        );
        shown(&checked)
    });
    insta::assert_snapshot!(explained.join("\n"));
}
