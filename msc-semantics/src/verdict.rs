//! The outcome of a test.

use std::fmt;

/// A final verdict. The worse one is the greater, as in TTCN-3.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Verdict {
    /// The SUT did what it should.
    Pass,
    /// The SUT did nothing wrong, but the test did not reach its goal.
    Inconc,
    /// The SUT did wrong.
    Fail,
}

impl Verdict {
    /// All verdicts, the best first.
    pub const ALL: [Self; 3] = [Self::Pass, Self::Inconc, Self::Fail];

    /// The verdict called `name`, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|verdict| verdict.name().eq_ignore_ascii_case(name))
    }

    /// `pass`, `inconc` or `fail`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Inconc => "inconc",
            Self::Fail => "fail",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
