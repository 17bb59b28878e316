//! Documents, charts and their heads.

use super::{Gate, Graph, InstanceHead, Name, Names, Parameters, Statement, Variable};
use crate::Span;

/// `mscdocument NAME; ...`, up to `endmscdocument;` or the end of the file.
#[derive(Clone, Debug)]
pub struct Document {
    /// All of it.
    pub span: Span,
    /// Its name.
    pub name: Name,
    /// The index in [`Tree::documents`](super::Tree::documents) of the document around it.
    pub parent: Option<usize>,
    /// What follows `related to`.
    pub related_to: Option<Name>,
    /// What follows `inherits`.
    pub inherits: Option<Name>,
    /// The note on its head that says how its children compose.
    pub composition: Option<Composition>,
    /// Its declarations.
    pub declarations: Vec<Declaration>,
    /// The documents and charts directly inside it, in order.
    pub children: Vec<Child>,
}

/// Something directly inside a [`Document`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Child {
    /// An index in [`Tree::documents`](super::Tree::documents).
    Document(usize),
    /// An index in [`Tree::charts`](super::Tree::charts).
    Chart(usize),
}

/// A note such as `/* MSC AND */`, as ObjectGeode and Space Creator write on a document's head.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Composition {
    /// The note.
    pub span: Span,
    /// The word after `MSC`.
    pub kind: CompositionKind,
}

/// How the children of a document compose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompositionKind {
    /// `AND`: one after the other.
    And,
    /// `OR`: one of them.
    Or,
    /// `PARALLEL`: side by side.
    Parallel,
    /// `REPEAT`: any number of times.
    Repeat,
    /// `EXCEPTION`: instead of all that follows.
    Exception,
    /// `IS`: the same as its one child.
    Is,
    /// `LEAF`: it holds a chart.
    Leaf,
    /// Another word, or one of these with more after it.
    Unknown,
}

/// A declaration in the head of a document.
#[derive(Clone, Debug)]
pub struct Declaration {
    /// All of it, with its `;`.
    pub span: Span,
    /// What it declares.
    pub kind: DeclarationKind,
}

/// What a [`Declaration`] declares.
#[derive(Clone, Debug)]
pub enum DeclarationKind {
    /// `language C;`
    Language(Span),
    /// `data 'defs';`
    Data(Span),
    /// `using Base;`
    Using(Span),
    /// `wildcards any : int;`. One that is a symbol, such as `*`, is not listed.
    Wildcards(Vec<Variable>),
    /// `parenthesis ...;`, `nestable ...;` and their like, as raw text.
    Parenthesis(Span),
    /// `inst a : process P;`. A list gives one declaration for each instance.
    Instance(InstanceHead),
    /// `msg req, ack : (int, bool);`
    Messages {
        /// The messages.
        names: Names,
        /// The text of each parameter's type.
        types: Vec<Span>,
    },
    /// `timer T [5] : (int);`
    Timers {
        /// The timers.
        names: Names,
        /// How long they run, unless their start says otherwise.
        duration: Option<super::TimerDuration>,
        /// The text of each parameter's type.
        types: Vec<Span>,
    },
    /// `reference Main`: an entry in one of the document's two lists of charts.
    Chart {
        /// The chart.
        name: Name,
        /// Whether it is listed after `utilities`.
        is_utility: bool,
    },
}

/// `msc NAME; ... endmsc;`
#[derive(Clone, Debug)]
pub struct Chart {
    /// All of it.
    pub span: Span,
    /// Its name, which is empty if that is the syntax error.
    pub name: Name,
    /// The index in [`Tree::documents`](super::Tree::documents) of the document around it.
    pub document: Option<usize>,
    /// The word `virtual`, `redefined` or `finalized`.
    pub virtuality: Option<Span>,
    /// Its formal parameters.
    pub parameters: Option<ChartParameters>,
    /// What follows `offset`.
    pub offset: Option<Span>,
    /// Its `inst` lines, one item for each instance.
    pub instances: Vec<InstanceHead>,
    /// Its `gate` lines.
    pub gates: Vec<Gate>,
    /// What it does.
    pub body: Body,
    /// The word `endmsc`; empty if that is missing.
    pub end: Span,
    /// Whether a syntax error was reported in it. Its body may then have gaps, and any further
    /// error would only follow from the first.
    pub has_syntax_errors: bool,
}

/// The body of a [`Chart`].
#[derive(Clone, Debug)]
pub enum Body {
    /// Instances and their events.
    Basic(Vec<Statement>),
    /// A graph of nodes.
    HighLevel(Graph),
}

/// `(variables n : int; inst p; msg m; timer T)`, after a chart's name.
#[derive(Clone, Debug)]
pub struct ChartParameters {
    /// All of them, as raw text.
    pub text: Parameters,
    /// The variables.
    pub variables: Vec<Variable>,
    /// The instances.
    pub instances: Names,
    /// The messages.
    pub messages: Names,
    /// The timers.
    pub timers: Names,
}
