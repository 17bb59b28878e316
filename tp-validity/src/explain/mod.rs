//! What each code of a diagnostic or a finding means.
//!
//! The Markdown files beside this one are the source of both `tpv explain` and the reference page.
//!
//! ```
//! let race = tp_validity::explain::find("race").unwrap();
//! assert_eq!(race.severity, msc_syntax::Severity::Warning);
//! ```

use msc_syntax::Severity;

/// Each opens with a heading of its own. An entry opens with ``### `CODE` (SEVERITY)``.
const TOPICS: [&str; 6] = [
    include_str!("files.md"),
    include_str!("structure.md"),
    include_str!("references.md"),
    include_str!("purposes.md"),
    include_str!("tables.md"),
    include_str!("findings.md"),
];

/// What one code means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// The code, such as `tester-choice`.
    pub code: &'static str,
    /// Its mildest severity, unless an option changes it.
    pub severity: Severity,
    /// The heading under which the reference page lists it.
    pub topic: &'static str,
    /// Markdown: a heading, a paragraph on what it finds, why that matters, and examples.
    pub text: &'static str,
}

/// All explanations, by topic.
pub fn all() -> impl Iterator<Item = Explanation> {
    TOPICS.into_iter().flat_map(entries)
}

/// The explanation of `code`.
pub fn find(code: &str) -> Option<Explanation> {
    all().find(|it| it.code == code)
}

fn entries(topic: &'static str) -> impl Iterator<Item = Explanation> {
    const OPENING: &str = "\n### `";
    let heading = topic.lines().next().unwrap_or_default();
    topic.match_indices(OPENING).filter_map(move |(at, _)| {
        let rest = &topic[at + 1..];
        let text = rest.split(OPENING).next()?.trim_end();
        let (code, severity) = text.lines().next()?[OPENING.len() - 1..].split_once("` ")?;
        let severity = match severity {
            "(error)" => Severity::Error,
            "(warning)" => Severity::Warning,
            "(note)" => Severity::Note,
            _ => return None,
        };
        Some(Explanation {
            code,
            severity,
            topic: heading.trim_start_matches("## "),
            text,
        })
    })
}
