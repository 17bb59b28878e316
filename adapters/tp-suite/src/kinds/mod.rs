//! The kinds of test case.
//!
//! To add one, implement [`Kind`] in a module here, and list it in [`Kinds::default`]. Pairing,
//! `tpv.toml`, the commands and the language server know the kinds only through that list.

mod job;
mod kind;
mod program;
mod sipp;
mod table;
#[cfg(test)]
mod tests;
mod ttcn3;

use std::any::Any;
use std::path::Path;

use msc_syntax::Diagnostic;
use tp_testers::SippSettings;

pub(crate) use job::{Job, broken};
pub use kind::TestCaseCheck;
pub(crate) use kind::{Kind, NamedTestCase, mentions_verdict, no_command};
pub(crate) use program::validate_command;
pub(crate) use ttcn3::{Ttcn3, shown_name};

/// Every kind, with what one `tpv.toml` says about it.
pub(crate) struct Kinds(pub Vec<Box<dyn Kind>>);

impl Default for Kinds {
    fn default() -> Self {
        Self(vec![
            Box::new(table::StateTable),
            Box::new(program::Python),
            Box::new(ttcn3::Ttcn3::default()),
            Box::new(sipp::Sipp::default()),
            #[cfg(test)]
            Box::new(tests::MadeUp::default()),
        ])
    }
}

impl Kinds {
    /// The kind that a file has by its name.
    pub fn of(&self, file: &Path) -> Option<&dyn Kind> {
        self.0.iter().map(Box::as_ref).find(|it| it.has_file(file))
    }

    /// How SIPp runs under the tables of these names, and the warnings about that.
    pub fn sipp_settings(&self, names: &[&str]) -> (SippSettings, Vec<Diagnostic>) {
        let mut kinds = self.0.iter().map(|it| it.as_ref() as &dyn Any);
        let sipp = kinds.find_map(<dyn Any>::downcast_ref::<sipp::Sipp>);
        sipp.map(|it| it.settings(names)).unwrap_or_default()
    }

    /// What `[titan]` and the tables of the purposes say.
    pub fn ttcn3(&self) -> Option<&Ttcn3> {
        self.0
            .iter()
            .find_map(|it| (it.as_ref() as &dyn Any).downcast_ref())
    }

    pub fn is_module(&self, file: &Path) -> bool {
        self.of(file).is_some_and(Kind::has_modules)
    }

    /// [`Kind::needs_purpose`], also for a file that only `[commands]` makes a test case.
    pub fn needs_purpose(&self, file: &Path) -> bool {
        (self.of(file)).map_or_else(|| mentions_verdict(file), |kind| kind.needs_purpose(file))
    }
}

/// What finds the mistakes in a test case of this name, if that can be done without running it.
pub fn test_case_check(file: &Path) -> Option<TestCaseCheck> {
    Kinds::default().of(file)?.check()
}
