//! What a chart can be paired with.

use std::path::Path;

use crate::Command;
use crate::files::shown;
use crate::kinds::NamedTestCase;

#[derive(Clone, Copy)]
pub(crate) enum TestCase<'a> {
    File(&'a Path),
    Named(&'a NamedTestCase),
    /// A `tester`, which has no file of its own.
    Command(&'a Command),
}

impl<'a> TestCase<'a> {
    /// What reports call it.
    pub fn name(self) -> String {
        match self {
            Self::File(path) => shown(path),
            Self::Named(test_case) => test_case.shown.clone(),
            Self::Command(command) => command.line.clone(),
        }
    }

    pub fn path(self) -> Option<&'a Path> {
        match self {
            Self::File(path) => Some(path),
            Self::Named(test_case) => Some(&test_case.module),
            Self::Command(_) => None,
        }
    }
}
