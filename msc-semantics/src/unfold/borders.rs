//! The messages that pass the border of a reference, until they are joined.

use super::links::Marker;
use crate::chart::Reference;

/// Events at equal sites occur equally often in every branch.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Site {
    pub marker: Marker,
    pub scope: u32,
}

/// An event whose message passes the border of its chart.
#[derive(Clone)]
pub(super) struct OpenEnd {
    pub event: u32,
    pub gate: Option<String>,
    /// None if some run of a chart that it is in has it not exactly once.
    pub site: Option<Site>,
    pub is_joined: bool,
}

/// The open ends of the charts that one reference stands for.
pub(super) struct Border<'a> {
    pub reference: Option<&'a Reference>,
    pub ends: Vec<OpenEnd>,
}

impl OpenEnd {
    pub fn seen_from(&self, reference: Site) -> Self {
        Self {
            site: self.site.map(|_| reference),
            ..self.clone()
        }
    }
}
