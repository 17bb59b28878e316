//! Reads and formats Message Sequence Charts (ITU-T Z.120).

mod diagnostic;
mod parsed;
mod source;
mod suggest;
pub mod tree;
pub mod value;

pub use diagnostic::{Diagnostic, Edit, Fix, Label, Severity};
pub use parsed::Parsed;
pub use source::{Place, Position, Source, Span};
pub use suggest::suggest;
