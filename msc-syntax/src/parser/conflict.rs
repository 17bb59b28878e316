//! The markers of a merge that is not finished.

use std::sync::Arc;

use crate::codes::SYNTAX_ERROR;
use crate::{Diagnostic, Source, Span};

/// The one error of a file in which version control has left a conflict. Any others follow from that.
pub(super) fn merge_conflict(source: &Arc<Source>, errors: &[Diagnostic]) -> Option<Diagnostic> {
    errors.first()?;
    let text = source.text();
    let mut starts = source.line_starts().iter().map(|it| *it as usize);
    let mut line_with = |marker: &str| {
        let start = starts.find(|it| text[*it..].starts_with(marker))?;
        Some(source.place(Span::new(start, start + marker.len())))
    };
    let (first, _, last) = (
        line_with("<<<<<<<")?,
        line_with("=======")?,
        line_with(">>>>>>>")?,
    );
    let is_inside =
        |it: &Diagnostic| (first.span.start..=last.span.end).contains(&it.primary.place.span.start);
    errors.iter().any(is_inside).then(|| {
        SYNTAX_ERROR
            .error("this file has a merge conflict", first.clone())
            .with_label("it starts here")
            .with_related(last.clone(), "and ends here")
            .with_help("keep the lines that are right, and remove the three markers")
    })
}
