//! What looks the same in basic and in high-level charts.

use msc_semantics::chart::{Bounds, Condition, Operator};
use msc_syntax::Span;

use super::canvas::Text;

pub(super) fn frame_title(operator: Operator, bounds: Option<&Bounds>) -> Text {
    match bounds {
        Some(bounds) => Text::new(&format!("{} {bounds}", operator.keyword())),
        None => Text::new(operator.keyword()),
    }
}

/// The class that colours a condition.
pub(super) fn condition_class(condition: &Condition) -> &'static str {
    condition.verdict().map_or("box", |verdict| verdict.name())
}

pub(super) fn is_marked(marked: &[Span], span: Span) -> bool {
    let range = span.start..span.end;
    marked.iter().any(|mark| range.contains(&mark.start))
}
