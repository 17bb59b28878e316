//! The notations in which charts are written.
//!
//! To add one, implement [`Notation`] in a module here, and list it in `NOTATIONS`. The commands and
//! the language server find, parse and format charts only through that list.

mod notation;
#[cfg(test)]
mod tests;
mod z120;

use std::path::Path;
use std::sync::Arc;

use msc_syntax::{Parsed, Source};

use crate::files::has_extension;
pub use notation::Notation;

/// The first that recognises a text reads it.
const NOTATIONS: &[&dyn Notation] = &[
    #[cfg(test)]
    &tests::MadeUp,
    &z120::Z120,
];

/// The notation of a text. One that none recognises, such as standard input, is Z.120.
pub fn of(source: &Source) -> &'static dyn Notation {
    let found = NOTATIONS.iter().find(|it| it.recognises(source));
    found.copied().unwrap_or(&z120::Z120)
}

/// The extensions of all chart files, in lower case.
pub fn extensions() -> impl Iterator<Item = &'static str> {
    NOTATIONS.iter().flat_map(|it| it.extensions()).copied()
}

pub(crate) fn is_chart(file: &Path) -> bool {
    extensions().any(|extension| has_extension(file, extension))
}

pub(crate) fn parse(source: Arc<Source>) -> Parsed {
    of(&source).parse(source)
}
