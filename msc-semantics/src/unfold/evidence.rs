//! What is noted while a purpose is expanded, for the checks that need all of its charts.

use std::collections::{BTreeMap, BTreeSet};

use msc_syntax::{Diagnostic, Place};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Options;
use crate::chart::{self, Side};
use crate::unfolded::InstanceId;

/// The ports are chosen from this, once all charts of the purpose are expanded.
#[derive(Default)]
pub(super) struct Evidence {
    /// Whether an instance is of the kind `port` or `sut`. The outermost chart that says so counts.
    pub kinds: FxHashMap<InstanceId, Side>,
    pub under_verdict: FxHashSet<InstanceId>,
    pub first_verdict: Option<Place>,
    /// The first error of each instance that counts only if that is a port.
    pub errors_on_ports: BTreeMap<InstanceId, Diagnostic>,
    /// The variables whose values are not followed, and where each gets one.
    pub variables: FxHashMap<String, Place>,
    /// The variables that instances declare, and where.
    pub declared: FxHashMap<String, Place>,
    /// The states that conditions set, and those that guards ask for.
    pub set_states: BTreeSet<String>,
    pub asked_states: BTreeMap<String, Place>,
    /// Whether something has been met that means nothing until the variables and ports are known.
    pub needs_known: bool,
    /// For each chart, the number of its first event among the purpose's, where it is first used.
    pub first_events: std::collections::BTreeMap<crate::library::ChartId, u32>,
    /// The variables that actions assign, each with the instance and the place of the action.
    pub assigned: Vec<(String, InstanceId, Place)>,
    /// Whether a parameter may have an expression in it.
    pub may_compute: bool,
    /// The variables that such parameters bind, each with its instance.
    pub bound: Vec<(String, InstanceId)>,
    /// The errors in actions, each with the variable that it assigns. They count if that is used.
    pub unread_actions: Vec<(String, Diagnostic)>,
    /// The variables that guards read, each with the port on which that happens.
    pub tested: BTreeSet<(String, InstanceId)>,
    /// The variables that stand for no name in the text, such as the count of a loop's runs.
    pub own_variables: FxHashSet<String>,
    pub created: FxHashSet<InstanceId>,
}

/// What only a whole expansion shows, and a second one needs.
#[derive(Default)]
pub(super) struct Known {
    /// For each instance, whether it is a port.
    pub ports: Vec<bool>,
    /// Each variable, with the ports that bind or assign it.
    pub variables: FxHashMap<String, BTreeSet<InstanceId>>,
    pub created: FxHashSet<InstanceId>,
    /// The heads of the loops that their guards do not end soon enough.
    pub endless: Vec<Place>,
}

/// The rule that decides which instances are ports. The first that applies is taken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rule {
    Options,
    KindPort,
    KindSut,
    Verdicts,
}

impl Evidence {
    pub fn note_kind(&mut self, id: InstanceId, instance: &chart::Instance) {
        if let Some(side) = instance.side() {
            self.kinds.entry(id).or_insert(side);
        }
    }

    pub fn if_port(&mut self, instance: InstanceId, error: impl FnOnce() -> Diagnostic) {
        self.errors_on_ports.entry(instance).or_insert_with(error);
    }

    pub fn rule(&self, options: &Options) -> Rule {
        if options.names_ports() {
            Rule::Options
        } else if self.kinds.values().any(|&side| side == Side::Port) {
            Rule::KindPort
        } else if !self.kinds.is_empty() {
            Rule::KindSut
        } else {
            Rule::Verdicts
        }
    }

    pub fn is_port(&self, id: InstanceId, name: &String, rule: Rule, options: &Options) -> bool {
        match rule {
            Rule::Options => {
                !options.sut.contains(name)
                    && (options.ports.is_empty() || options.ports.contains(name))
            }
            Rule::KindPort => self.kinds.get(&id) == Some(&Side::Port),
            Rule::KindSut => !self.kinds.contains_key(&id),
            // A verdict in a high-level chart lies across all instances.
            Rule::Verdicts => {
                (self.under_verdict.is_empty() || self.under_verdict.contains(&id))
                    && !name.eq_ignore_ascii_case("sut")
                    && !name.eq_ignore_ascii_case("iut")
            }
        }
    }
}
