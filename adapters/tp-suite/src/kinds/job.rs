//! What a kind of test case is given to validate against.

use msc_semantics::{CheckedChart, Purpose};
use msc_syntax::Diagnostic;
use tp_validity::{Evidence, Replay, Tester, Validation};

use crate::Settings;

/// A well-formed purpose, and the settings for validating one test case against it.
pub(crate) struct Job<'a> {
    pub purpose: &'a Purpose,
    pub chart: &'a CheckedChart,
    pub settings: &'a Settings,
    /// The names whose `[purpose.NAME]` tables apply, from the lowest priority.
    pub sections: &'a [&'a str],
    pub replay: Option<&'a Replay>,
    /// What goes into the result besides the validation.
    pub diagnostics: &'a mut Vec<Diagnostic>,
}

impl Job<'_> {
    /// Makes all runs, or the one that is replayed.
    pub fn run(&self, tester: &dyn Tester) -> Validation {
        let options = self.settings.validity_options();
        match self.replay {
            None => tp_validity::validate(self.purpose, tester, &options),
            Some(replay) => tp_validity::replay(self.purpose, tester, replay, &options)
                .unwrap_or_else(|error| broken(error.to_string())),
        }
    }

    /// Adds diagnostics to the result, and returns whether `allow` and `deny` leave an error.
    pub fn report(&mut self, mut found: Vec<Diagnostic>) -> bool {
        self.settings.levels.apply(&mut found);
        let has_error = found.iter().any(Diagnostic::is_error);
        self.diagnostics.append(&mut found);
        has_error
    }
}

/// The result of a test case that cannot be run.
pub(crate) fn broken(message: String) -> Validation {
    Validation::broken(message, Evidence::default())
}
