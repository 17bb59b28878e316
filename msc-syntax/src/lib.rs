//! Reads and formats Message Sequence Charts (ITU-T Z.120).
//!
//! [`decode`] turns bytes into a [`Source`], and [`parse`] turns that into a [`tree`] and a list
//! of [`Diagnostic`]s, which [`render`] shows to people. The crate does no I/O, and knows nothing
//! of what a chart means.
//!
//! ```
//! use msc_syntax::{decode, parse, render};
//!
//! let source = decode("ping.msc", b"msc ping;\np: instance;\nout a to env\nendinstance;\nendmsc;");
//! let file = parse(source.unwrap());
//!
//! assert_eq!(file.name(file.tree.charts[0].name), "ping");
//! assert_eq!(
//!     render::short(&file.diagnostics[0]),
//!     "ping.msc:3:13: error[syntax-error]: missing `;` after `env`",
//! );
//! ```

pub mod codes;
mod decode;
mod diagnostic;
mod format;
mod lexer;
mod limits;
mod parsed;
mod parser;
pub mod render;
mod source;
mod suggest;
mod token;
pub mod tree;
#[doc(hidden)]
pub mod value;
mod wording;

pub use decode::decode;
pub use diagnostic::{Diagnostic, Edit, Fix, Label, Severity};
pub use format::{format, format_bytes};
pub use lexer::is_name;
pub use limits::{MAX_FILE_BYTES, MAX_ITEMS, MAX_NESTING, MAX_SYNTAX_ERRORS};
pub use parsed::Parsed;
pub use parser::{parse, parse_with_tokens};
pub use source::{Place, Position, Source, Span};
pub use suggest::suggest;
#[doc(hidden)]
pub use token::TokenRole as Role;
pub use token::{Token, TokenRole};
#[doc(hidden)]
pub use wording::counted;
