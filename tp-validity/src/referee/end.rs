//! How a run ends.

use msc_semantics::TooComplex;
use msc_semantics::codes::{INVALID_VALUE, TOO_COMPLEX};
use msc_syntax::Severity;

use crate::tester::TESTER_ERROR;
use crate::{Finding, TesterError};

/// Why a run does not go on.
#[derive(Debug)]
pub(crate) enum End {
    /// It is over, and nothing is wrong.
    Finished,
    /// The same, but the test case waited again after the deviation of a probe, so other
    /// continuations are worth trying.
    StillWaits,
    /// The finding still lacks what the record and the run's evidence add.
    Fault(Box<Finding>),
}

/// `Ok` as long as the run goes on.
pub(crate) type Played<T = ()> = Result<T, End>;

impl From<Finding> for End {
    fn from(finding: Finding) -> Self {
        Self::Fault(Box::new(finding))
    }
}

impl From<TesterError> for End {
    fn from(error: TesterError) -> Self {
        broken(&error).into()
    }
}

impl From<TooComplex> for End {
    fn from(error: TooComplex) -> Self {
        let diagnostic = error.diagnostic();
        if diagnostic.code != TOO_COMPLEX.name {
            let places = [&diagnostic.primary].into_iter().chain(&diagnostic.related);
            let mut finding = Finding::new(
                INVALID_VALUE,
                format!("the purpose cannot go on: {}", diagnostic.message),
            );
            finding.code = diagnostic.code;
            return finding
                .wanting(
                    "allows these values, and has no meaning for them",
                    places.cloned(),
                )
                .helped(diagnostic.help.clone().unwrap_or_default())
                .into();
        }
        let mut finding = Finding::new(TOO_COMPLEX, &diagnostic.message)
            .wanting("has too many branches open", [diagnostic.primary.clone()])
            .helped(diagnostic.help.clone().unwrap_or_default());
        finding.severity = Severity::Note;
        finding.into()
    }
}

pub(super) fn broken(error: &TesterError) -> Finding {
    let text = error.to_string();
    let (message, log) = text.split_once('\n').unwrap_or((&text, ""));
    let mut finding = Finding::new(TESTER_ERROR, message);
    finding.evidence.log = log.to_owned();
    finding
}
