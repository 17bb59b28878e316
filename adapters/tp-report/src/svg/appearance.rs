//! What looks the same in basic and in high-level charts.

use msc_semantics::chart::{Bounds, Condition, Operator};
use msc_syntax::Span;

/// Its lines. Long bounds get one each, so that it is plain where the first ends.
pub(super) fn frame_title(operator: Operator, bounds: Option<&Bounds>) -> Vec<String> {
    const MAX_BOUNDS_IN_LINE: usize = 20;
    let keyword = operator.keyword();
    match bounds {
        Some(it) if it.lower != it.upper && it.to_string().len() > MAX_BOUNDS_IN_LINE => {
            vec![
                format!("{keyword} <{},", it.lower),
                format!("{}>", it.upper),
            ]
        }
        Some(bounds) => vec![format!("{keyword} {bounds}")],
        None => vec![keyword.to_owned()],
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
