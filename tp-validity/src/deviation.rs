//! The ways in which the SUT deviates in a probe.

/// The one step of a probe that the purpose does not allow.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Deviation {
    /// What the SUT did.
    pub kind: DeviationKind,
    /// How many actions of the trace came before it.
    pub at: usize,
}

/// The ways in which a probe deviates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum DeviationKind {
    /// The SUT sends nothing more.
    Silence,
    /// It sends a message that the purpose does not have.
    Unknown,
    /// It sends a message before its turn.
    Early,
    /// It sends a message again.
    Duplicate,
    /// It sends the right message with a wrong value.
    WrongValue,
    /// It sends the right message after its deadline.
    Late,
    /// It sends a message of a branch that is ruled out.
    RuledOut,
}

impl DeviationKind {
    pub(crate) const ALL: [Self; 7] = [
        Self::Silence,
        Self::Unknown,
        Self::Early,
        Self::Duplicate,
        Self::WrongValue,
        Self::Late,
        Self::RuledOut,
    ];

    /// Whether such a message, by itself, takes the place of none that the purpose has.
    pub(crate) fn is_extra(self) -> bool {
        matches!(self, Self::Unknown | Self::Duplicate | Self::RuledOut)
    }

    /// The name in reports and in replays, such as `wrong-value`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Silence => "silence",
            Self::Unknown => "unknown",
            Self::Early => "early",
            Self::Duplicate => "duplicate",
            Self::WrongValue => "wrong-value",
            Self::Late => "late",
            Self::RuledOut => "ruled-out",
        }
    }
}
