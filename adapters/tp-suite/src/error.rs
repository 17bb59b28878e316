//! Why a command could not run at all.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use msc_syntax::Diagnostic;

use crate::files::cause;
use crate::notations;

/// Why nothing was done. In a suite, a fault in one chart or test case is never one of these.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A path does not exist, or a directory cannot be listed.
    #[error("cannot read `{}`: {}", path.display(), cause(source))]
    Unreadable {
        /// The path.
        path: PathBuf,
        /// What the system said.
        source: std::io::Error,
    },
    /// A `tpv.toml` has these errors.
    #[error("tpv.toml has errors")]
    Configuration(Vec<Diagnostic>),
    /// The one chart that the command needs has these errors.
    #[error("the chart has errors")]
    Chart(Vec<Diagnostic>),
    /// The paths and options select nothing to work on, or are at odds with each other.
    #[error("{message}")]
    Selection {
        /// What was looked for.
        message: String,
        /// What to do about it.
        help: String,
    },
}

impl Error {
    pub(crate) fn unreadable(path: &Path, source: std::io::Error) -> Self {
        let path = path.to_owned();
        Self::Unreadable { path, source }
    }

    pub(crate) fn selection(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self::Selection {
            message: message.into(),
            help: help.into(),
        }
    }

    pub(crate) fn no_charts(paths: &[PathBuf]) -> Self {
        let paths = listed(paths.iter().map(|it| it.display()));
        let endings = notations::extensions().join(" or .");
        let start = "`tpv init` writes a small suite to start from, and `tpv audit` takes SIPp scenarios that have none";
        let help = format!("charts are files that end in .{endings}; {start}");
        Self::selection(format!("no charts in {paths}"), help)
    }

    pub(crate) fn no_such_chart(name: &str, known: &[String]) -> Self {
        let help = match msc_syntax::suggest(name, known.iter().map(String::as_str)) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None if known.is_empty() => "`--chart` takes the name after `msc`".to_owned(),
            None => format!("the charts are {}", listed(known)),
        };
        Self::selection(format!("no chart is called `{name}`"), help)
    }
}

/// The first few of `items`, quoted.
pub(crate) fn listed(items: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    const MAX: usize = 10;
    let mut items = items.into_iter();
    let mut first = items.by_ref().take(MAX).map(|item| format!("`{item}`"));
    let first = first.join(", ");
    match items.count() {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}
