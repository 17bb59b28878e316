//! Allowing and denying warnings.

use itertools::{Itertools, chain};
use msc_syntax::{Diagnostic, Severity};
use tp_validity::{STAND_IN, Status, Validation};

use crate::error::listed;
use crate::explain;

/// The code that stands for every warning.
const ALL: &str = "warnings";

/// The code of a test case that has no purpose. It is no warning, so `warnings` does not deny it.
#[doc(hidden)]
pub const UNPAIRED: &str = "unpaired";

/// What becomes of warnings, by code. The code `warnings` stands for all that are not named.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Levels {
    /// These are dropped.
    pub allow: Vec<String>,
    /// These are errors, even if they are allowed too.
    pub deny: Vec<String>,
}

/// The text is not the code of a warning.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct UnknownWarning(String);

/// Accepts `code` if it can be allowed or denied.
pub fn warning_code(code: &str) -> Result<String, UnknownWarning> {
    let adjustable = explain::all().filter(|it| it.severity != Severity::Error);
    let rules = tp_audit::rules().map(|it| it.code.name);
    let codes = chain!([ALL, UNPAIRED], adjustable.map(|it| it.code), rules).collect_vec();
    if codes.contains(&code) {
        return Ok(code.to_owned());
    }
    let meant = msc_syntax::suggest(code, codes.iter().copied());
    Err(UnknownWarning(match meant {
        _ if explain::find(code).is_some() => {
            format!("`{code}` is an error, and only warnings can be allowed or denied")
        }
        Some(meant) => format!("no warning is called `{code}`; did you mean `{meant}`?"),
        None => format!("no warning is called `{code}`; there are {}", listed(codes)),
    }))
}

impl Levels {
    pub(crate) fn overridden_by(&self, upper: &Self) -> Self {
        let is_inherited =
            |code: &&String| !upper.mentions(code) && (*code == UNPAIRED || !upper.mentions(ALL));
        let merged = |own: &[String], added: &[String]| {
            let inherited = own.iter().filter(is_inherited);
            inherited.chain(added).cloned().collect()
        };
        Self {
            allow: merged(&self.allow, &upper.allow),
            deny: merged(&self.deny, &upper.deny),
        }
    }

    pub(crate) fn apply(&self, diagnostics: &mut Vec<Diagnostic>) {
        diagnostics.retain_mut(|it| self.adjust(it.code, &mut it.severity));
    }

    pub(crate) fn apply_to_findings(&self, validation: &mut Validation) {
        let errors = |validation: &Validation| {
            let findings = validation.findings.iter();
            findings.filter(|it| it.severity == Severity::Error).count()
        };
        let before = errors(validation);
        let findings = &mut validation.findings;
        findings.retain_mut(|it| self.adjust(it.code, &mut it.severity));
        if errors(validation) > before && validation.status != Status::Error {
            validation.status = Status::Invalid;
        }
    }

    /// Whether an audit applies a rule.
    pub(crate) fn applies(&self, rule: &tp_audit::Rule) -> bool {
        let code = rule.code.name;
        self.deny.iter().any(|it| it == code) || rule.is_default && !self.mentions(code)
    }

    fn mentions(&self, code: &str) -> bool {
        self.allow.iter().chain(&self.deny).any(|it| it == code)
    }

    /// Makes an error of a denied warning, and returns false for an allowed one.
    fn adjust(&self, code: &str, severity: &mut Severity) -> bool {
        let key = match *severity {
            Severity::Error => return true,
            _ if self.mentions(code) => code,
            // Most scenarios with media have one, and nothing that their author writes would end it.
            Severity::Warning if code == STAND_IN.name && self.deny.iter().any(|it| it == ALL) => {
                return true;
            }
            Severity::Warning if self.mentions(ALL) => ALL,
            _ => return true,
        };
        let is_denied = self.deny.iter().any(|it| it == key);
        if is_denied {
            *severity = Severity::Error;
        }
        is_denied
    }
}
