//! What each code of a diagnostic or a finding means.
//!
//! Each code is declared beside its check, with its explanation. This module gathers them for
//! `tpv explain` and the reference page.
//!
//! ```
//! let race = tp_validity::explain::find("race").unwrap();
//! assert_eq!(race.severity, msc_syntax::Severity::Warning);
//! ```

use msc_syntax::Severity;
use msc_syntax::codes::{self, Code};

use crate::referee::{
    algorithm1, expiries, limits, probe_findings, quick, record, samples, steps, unreached_order,
};
use crate::table::{lint, resolve};
use crate::tester;

const FILES: (&str, &[Code]) = (
    "Files",
    &[
        codes::SYNTAX_ERROR,
        codes::LIMIT_EXCEEDED,
        codes::UNREADABLE_FILE,
        codes::CONFIGURATION,
        codes::NOT_A_PURPOSE,
    ],
);

/// The codes of this crate, in the order of the reference page.
const TOPICS: &[(&str, &[Code])] = &[
    (
        "State tables",
        &[
            resolve::UNKNOWN_STATE,
            resolve::DUPLICATE_STATE,
            resolve::MIXED_STATE,
            resolve::UNKNOWN_MARK,
            lint::UNREACHABLE_STATE,
            lint::UNREACHABLE_RULE,
        ],
    ),
    (
        "Findings about a test case",
        &[
            algorithm1::UNDEFINED,
            algorithm1::WRONG_VERDICT,
            algorithm1::UNEXPECTED_SEND,
            algorithm1::WAITS_FOREVER,
            record::NONDETERMINISTIC,
            unreached_order::UNREACHED_ORDER,
            steps::TIMER_TOO_SHORT,
            expiries::TIMER_TOO_LONG,
            algorithm1::SEND_TOO_EARLY,
            algorithm1::SEND_TOO_LATE,
            quick::QUICK_ANSWER,
            probe_findings::PASSES_ON_DEVIATION,
            probe_findings::HANGS_ON_SILENCE,
            limits::SEARCH_LIMIT,
            samples::MISSING_SAMPLE,
            tester::TESTER_ERROR,
            tester::STAND_IN,
        ],
    ),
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

impl Explanation {
    #[doc(hidden)]
    pub fn new(topic: &'static str, code: &Code) -> Self {
        Self {
            code: code.name,
            severity: code.severity,
            topic,
            text: code.explanation.trim_end(),
        }
    }
}

/// All explanations, by topic.
pub fn all() -> impl Iterator<Item = Explanation> {
    let topics = [&FILES]
        .into_iter()
        .chain(msc_semantics::codes::TOPICS)
        .chain(TOPICS);
    topics.flat_map(|&(topic, codes)| codes.iter().map(move |it| Explanation::new(topic, it)))
}

/// The explanation of `code`.
pub fn find(code: &str) -> Option<Explanation> {
    all().find(|it| it.code == code)
}
