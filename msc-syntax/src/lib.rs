//! Reads and formats Message Sequence Charts (ITU-T Z.120).

mod diagnostic;
mod source;
pub mod value;

pub use diagnostic::{Diagnostic, Edit, Fix, Label, Severity};
pub use source::{Place, Position, Source, Span};
