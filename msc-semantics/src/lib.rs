//! The meaning of a Message Sequence Chart, and its well-formedness as a test purpose.
//!
//! [`check`] takes a parsed file, and gives a [`Purpose`] for each chart that is a well-formed one,
//! and a diagnostic for each mistake. The crate does no I/O: [`Neighbours`] brings other files in.
//!
//! ```
//! use msc_semantics::{Options, check_alone};
//! use msc_syntax::{Source, parse};
//!
//! let text = "msc ping;
//!     p: out ping to env;
//!     p: alt begin;  in pong from env;  condition pass;
//!        alt;        in busy from env;  condition inconc;
//!        alt end;
//! endmsc;";
//! let checked = check_alone(&parse(Source::new("ping.msc", text)), &Options::default());
//! assert_eq!(checked.diagnostics, []);
//!
//! let purpose = checked.charts[0].purpose.as_ref().unwrap();
//! let mut traces: Vec<_> = purpose.traces().map(|it| it.unwrap().to_string()).collect();
//! traces.sort();
//! assert_eq!(traces, ["p!ping p?busy => inconc", "p!ping p?pong => pass"]);
//! ```

mod behaviour;
mod build;
pub mod chart;
mod check;
mod checked;
mod digraph;
mod library;
mod limits;
mod neighbours;
mod options;
mod order;
pub mod pomset;
mod purpose;
mod report;
mod unfold;
mod unfolded;
mod verdict;

pub use check::{branches, check, check_alone};
pub use checked::{ChartRole, Checked, CheckedChart};
pub use neighbours::{Directory, Neighbours, defined_charts, foreign_references, may_reference};
pub use options::Options;
pub use purpose::{Branch, Purpose, TooComplex, Trace};
pub use verdict::Verdict;

#[doc(hidden)]
pub use checked::ChartRole as Role;

/// Playing a [`Purpose`] one action at a time, which is how a test case is validated.
pub mod play {
    pub use crate::behaviour::{Direction, written_name};
    pub use crate::purpose::{ClockBound, Expectation, MessageTemplate, Outlook, Progress, Timing};
}
