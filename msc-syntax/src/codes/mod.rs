//! The codes of diagnostics, and those that any kind of file can get.
//!
//! Every other code is declared with [`code!`](crate::code) beside the check that gives it.

use crate::{Diagnostic, Place, Severity, code};

code!(pub SYNTAX_ERROR, "syntax-error", Error);
code!(pub LIMIT_EXCEEDED, "limit-exceeded", Error);
code!(pub UNREADABLE_FILE, "unreadable-file", Error);
code!(pub CONFIGURATION, "configuration", Warning);
code!(pub NOT_A_PURPOSE, "not-a-purpose", Error);

/// A kind of diagnostic or finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Code {
    /// The stable name that users see, such as `tester-choice`.
    pub name: &'static str,
    /// Its mildest severity, unless an option changes it.
    pub severity: Severity,
    /// Markdown: a heading, what it finds, why that matters, a bad example and a fixed one.
    pub explanation: &'static str,
}

/// Declares a [`Code`], as in `code!(pub(crate) RACE, "race", Warning);`.
///
/// Its explanation is the file `race.md` beside the source file. To have it in `tpv explain`, list it
/// in `msc-semantics/src/codes.rs` or in `tp-validity/src/explain.rs`.
#[macro_export]
macro_rules! code {
    (@word Error) => { "error" };
    (@word Warning) => { "warning" };
    (@word Note) => { "note" };
    ($visibility:vis $constant:ident, $name:literal, $severity:ident) => {
        #[doc = concat!("`", $name, "`")]
        $visibility const $constant: $crate::codes::Code = $crate::codes::Code::new(
            $name,
            $crate::Severity::$severity,
            concat!(
                "### `", $name, "` (", $crate::code!(@word $severity), ")\n\n",
                include_str!(concat!($name, ".md"))
            ),
        );
    };
}

impl Code {
    #[doc(hidden)]
    pub const fn new(name: &'static str, severity: Severity, explanation: &'static str) -> Self {
        Self {
            name,
            severity,
            explanation,
        }
    }

    /// A diagnostic with this code, and with nothing but its message.
    #[expect(clippy::disallowed_methods, reason = "here a code becomes its name")]
    pub fn diagnostic(
        self,
        severity: Severity,
        message: impl Into<String>,
        place: Place,
    ) -> Diagnostic {
        Diagnostic::new(severity, self.name, message, place)
    }

    /// An error with this code.
    pub fn error(self, message: impl Into<String>, place: Place) -> Diagnostic {
        self.diagnostic(Severity::Error, message, place)
    }

    /// A warning with this code.
    pub fn warning(self, message: impl Into<String>, place: Place) -> Diagnostic {
        self.diagnostic(Severity::Warning, message, place)
    }
}
