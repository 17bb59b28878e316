//! What checking a file gives.

use std::sync::Arc;

use msc_syntax::{Diagnostic, Place};

use crate::Purpose;
use crate::chart::Chart;

/// The charts of a file, and all that is wrong with them.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Checked {
    /// The charts, in the order of the text.
    pub charts: Vec<CheckedChart>,
    /// Every diagnostic, syntax errors too, in the order of the text. Each is primarily in this file.
    pub diagnostics: Vec<Diagnostic>,
}

/// One chart of a [`Checked`] file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckedChart {
    /// Its name.
    pub name: String,
    /// Its name in its head.
    pub place: Place,
    /// The tester's instances, in the order of their declarations. Only a purpose has any.
    pub ports: Vec<String>,
    /// What it is for.
    pub role: ChartRole,
    /// Whether neither it nor a chart that it refers to has an error.
    pub well_formed: bool,
    /// The number of its `out` and `in` events, as written.
    pub message_events: usize,
    /// Its model.
    pub model: Arc<Chart>,
    /// Its meaning, if it is a well-formed purpose.
    pub purpose: Option<Purpose>,
}

/// What a chart is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChartRole {
    /// It says what a test shall do: it has a verdict, or the options name its ports.
    Purpose,
    /// It has no verdict, and gets the structural checks only.
    Plain,
    /// Another chart refers to it. On its own it gets the structural checks only.
    Part,
}

impl Checked {
    /// Whether any diagnostic is an error.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}
