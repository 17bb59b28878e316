//! Writes results as text, JSON, JUnit, SARIF, annotations and HTML, and charts as SVG.
//!
//! Each format is one module, whose functions write to any [`std::io::Write`]. None of them opens a
//! file or decides anything. Whatever came from a chart or a test case stays text in each.
//!
//! ```
//! use msc_syntax::{Source, parse};
//!
//! let text = "msc ping; p: instance; p: out ping to env; p: endinstance; endmsc;";
//! let file = parse(Source::new("ping.msc", text));
//! let checked = msc_semantics::check_alone(&file, &Default::default());
//!
//! let picture = tp_report::svg::render(&checked.charts);
//! assert!(picture.starts_with("<svg") && picture.contains(">ping<"));
//! ```

mod annotations;
pub mod github;
pub mod html;
pub mod human;
pub mod json;
pub mod junit;
pub mod list;
mod markup;
pub mod merge;
pub mod png;
pub mod pomsets;
mod record;
mod replay;
pub mod sarif;
mod summary;
pub mod svg;
mod wording;
