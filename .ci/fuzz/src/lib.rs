//! What the fuzz targets share.

use std::sync::LazyLock;

use msc_semantics::{Purpose, check_alone};
use msc_syntax::render::{self, Style};
use msc_syntax::{Diagnostic, Source, parse};

/// A small purpose with data, a timer, a choice and two ports.
pub const CHART: &str = "msc call;
    p: out a(_ =: id) to env;  starttimer T [5];
    p, q: alt begin;
        p: in b(id, 200..299) from env;  stoptimer T;
        q: in c from env;
        p, q: condition pass;
    alt;
        p: timeout T;
        p, q: condition fail;
    alt end;
endmsc;";

/// The meaning of [`CHART`].
pub static PURPOSE: LazyLock<Purpose> = LazyLock::new(|| {
    let mut checked = check_alone(&parse(Source::new("call.msc", CHART)), &Default::default());
    let purpose = checked.charts.remove(0).purpose;
    purpose.unwrap_or_else(|| panic!("{:?}", checked.diagnostics))
});

/// Renders a few diagnostics, and checks that each of them points into its text.
pub fn show(diagnostics: &[Diagnostic]) {
    for diagnostic in diagnostics {
        let text = diagnostic.primary.place.source.text();
        let edits = diagnostic.fixes.iter().flat_map(|fix| &fix.edits);
        for span in edits.map(|edit| edit.span) {
            assert!(text.get(span.range()).is_some(), "{diagnostic:?}");
        }
        for label in diagnostic.related.iter().chain([&diagnostic.primary]) {
            let (text, span) = (label.place.source.text(), label.place.span);
            assert!(text.get(span.range()).is_some(), "{diagnostic:?}");
        }
    }
    // Drawing costs far more than parsing.
    for diagnostic in diagnostics.iter().take(2) {
        assert!(!render::human(diagnostic, Style::Plain).contains('\x1b'));
        assert!(!render::short(diagnostic).contains('\n'));
    }
}
