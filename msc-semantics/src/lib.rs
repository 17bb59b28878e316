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

mod branch_graph;
mod build;
pub mod chart;
mod check;
mod checked;
#[doc(hidden)]
pub mod codes;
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
mod unsupported;
mod verdict;
mod well_formed;

pub use check::{branches, check, check_alone};
#[doc(hidden)]
pub use checked::ChartRole as Role;
pub use checked::{ChartRole, Checked, CheckedChart};
pub use msc_value as value;
pub use neighbours::{Directory, Neighbours, defined_charts, foreign_references, may_reference};
pub use options::Options;
pub use purpose::{Branch, Purpose, TooComplex, Trace};
pub use verdict::Verdict;

/// Playing a [`Purpose`] one action at a time, which is how a test case is validated.
pub mod play {
    pub use crate::branch_graph::{Direction, written_name};
    #[doc(hidden)]
    pub use crate::purpose::Enabled as Outlook;
    #[doc(hidden)]
    pub use crate::purpose::symbolic;
    pub use crate::purpose::{ClockBound, Enabled, Expectation, MessageTemplate, Progress, Timing};
}
