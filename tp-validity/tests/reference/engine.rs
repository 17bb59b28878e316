//! Short ways to ask the engine.

use msc_semantics::{Checked, Options, Purpose, check_alone};
use msc_syntax::{Source, parse};
use tp_validity::Table;

pub fn check(text: &str, options: &Options) -> Checked {
    check_alone(&parse(Source::new("purpose.msc", text)), options)
}

/// The first chart of a text that has no errors.
pub fn purpose(text: &str) -> Purpose {
    let checked = check(text, &Options::default());
    let purpose = checked.charts[0].purpose.clone();
    purpose.unwrap_or_else(|| panic!("no purpose: {}\n{text}", checked.diagnostics[0].message))
}

pub fn table(text: &str) -> Table {
    let (table, diagnostics) = Table::parse(Source::new("purpose.tc", text));
    table.unwrap_or_else(|| panic!("no table: {}\n{text}", diagnostics[0].message))
}

/// The default options, with one change.
pub fn with<T: Default>(change: impl FnOnce(&mut T)) -> T {
    let mut options = T::default();
    change(&mut options);
    options
}
