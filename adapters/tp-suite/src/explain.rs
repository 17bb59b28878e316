//! What each code means: those of [`tp_validity::explain`], and those of an audit.

pub use tp_validity::explain::Explanation;

/// All explanations, by topic.
pub fn all() -> impl Iterator<Item = Explanation> {
    tp_validity::explain::all().chain(tp_audit::explanations())
}

/// The explanation of `code`.
pub fn find(code: &str) -> Option<Explanation> {
    all().find(|it| it.code == code)
}
