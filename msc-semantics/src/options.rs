//! What a user can say about a chart without editing it.

/// How to read and judge charts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The instances that are the system under test. All others are ports.
    pub sut: Vec<String>,
    /// The instances that are ports. All others are the system under test.
    pub ports: Vec<String>,
    /// The only chart of the file to look at. It is a purpose even if another refers to it.
    pub chart: Option<String>,
    /// How often an unbounded loop or a cycle runs at most. Without it, they are errors.
    pub loop_bound: Option<u32>,
    /// Whether to hold a chart to the letter of the paper's definitions.
    pub strict: bool,
}

impl Options {
    pub(crate) fn names_ports(&self) -> bool {
        !self.sut.is_empty() || !self.ports.is_empty()
    }
}
