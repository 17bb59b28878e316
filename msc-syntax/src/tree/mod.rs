//! The syntax tree of a file of charts.
//!
//! The tree holds no text, only spans: [`Parsed::name`](crate::Parsed::name) gives the text of a
//! [`Name`], and [`Parsed::text`](crate::Parsed::text) that of any [`Span`]. It says what is
//! written. Which instance a statement belongs to, and whether instances and coregions open and
//! close in order, is for the reader of the tree to work out.

mod document;
mod event;
mod hmsc;
mod instance;
mod name;
mod operator;
mod reference;
mod statement;
mod time;

pub use document::*;
pub use event::*;
pub use hmsc::*;
pub use instance::*;
pub use name::*;
pub use operator::*;
pub use reference::*;
pub use statement::*;
pub use time::*;

use crate::Span;

/// All that a file says.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Tree {
    /// Every document, nested ones too, in the order in which they open.
    pub documents: Vec<Document>,
    /// Every chart, inside a document or not, in the order of the text.
    pub charts: Vec<Chart>,
    /// Every `/* note */` and `// note`, delimiters included, in the order of the text.
    pub notes: Vec<Span>,
    /// The string of every `comment '...'`, quotes included, in the order of the text.
    pub comments: Vec<Span>,
}
