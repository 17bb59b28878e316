//! What is known at a point of a chart: the states that conditions set, the values of variables,
//! and who has stopped.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use msc_syntax::Place;
use msc_value::Expression;
use msc_value::solve::Estimates;

use crate::unfolded::InstanceId;

/// An index into the terms of a purpose.
pub(super) type TermId = u32;

/// The instances whose common state it is, ascending. None at all stand for the global state.
pub(super) type Holders = Rc<[InstanceId]>;
type Names = Rc<[String]>;

pub(super) enum Effect {
    /// A condition that sets a state.
    Set(Subject, Names),
    /// A guard on a state.
    Ask(Subject, Names, Place),
    /// A guard that is false whatever has happened.
    Never(Place),
    /// The path is dropped here, as by the loop bound. Unlike a false guard, it leaves `otherwise` false.
    Cut(Place),
    /// A guard on data.
    When(DataGuard),
    Otherwise(Place),
    /// From here on, up to the next [`Effect::AllowHalt`], a branch that would end the test is dropped.
    ForbidHalt(Place),
    AllowHalt,
    Stop(InstanceId, Place),
    Create(InstanceId),
}

pub(super) struct DataGuard {
    pub condition: Expression,
    /// The port on whose axis it is decided.
    pub port: InstanceId,
    /// The other ports that it covers, and that set its variables.
    pub waits_for: Vec<InstanceId>,
    pub place: Place,
    pub is_written: bool,
}

pub(super) struct Subject {
    pub holders: Holders,
    /// Whether the condition lies across the whole of its chart.
    pub is_global: bool,
}

#[derive(Clone, Default)]
pub(super) struct State {
    settings: BTreeMap<Holders, Setting>,
    /// Whether a `par` has made the states unknown.
    has_forgotten: bool,
    /// The instances that have stopped in some branch, and where.
    pub stopped: BTreeMap<InstanceId, Place>,
    /// What is known of the variables that guards depend on.
    pub estimates: Estimates,
    /// Whether some branch has come past a verdict.
    pub has_verdict: bool,
    /// One for each [`Effect::ForbidHalt`] that holds.
    pub forbids_halt: Vec<Place>,
}

#[derive(Clone)]
struct Setting {
    /// The names of the last condition, in the branches that lead here; none where that is unknown.
    possible: BTreeSet<Option<Names>>,
    /// The outermost choice that makes them differ.
    choice: Option<TermId>,
}

pub(super) enum Answer {
    Sure(bool),
    /// It differs between the operands of this earlier choice.
    DependsOn(TermId),
    /// Nothing has set the state.
    Unset,
    Unknown,
}

impl Setting {
    fn of(names: Option<Names>) -> Self {
        Self {
            possible: BTreeSet::from([names]),
            choice: None,
        }
    }
}

impl State {
    pub fn knowing(estimates: Estimates) -> Self {
        Self {
            estimates,
            ..Self::default()
        }
    }

    /// What it costs to copy.
    pub fn cost(&self) -> usize {
        let settings = self.settings.values();
        let settings: usize = settings.map(|it| 16 + it.possible.len()).sum();
        settings + 4 * self.stopped.len() + 4 * self.estimates.len()
    }

    pub fn set(&mut self, subject: &Subject, names: &Names) {
        let setting = Setting::of(Some(Rc::clone(names)));
        if subject.holders.is_empty() {
            self.settings.clear();
        } else if subject.is_global {
            self.settings.insert(Holders::default(), setting.clone());
        }
        self.settings.insert(Rc::clone(&subject.holders), setting);
    }

    pub fn ask(&self, subject: &Subject, names: &Names) -> Answer {
        let global = || self.settings.get(&[][..]).filter(|_| subject.is_global);
        let setting = match self.settings.get(&subject.holders).or_else(global) {
            Some(setting) => setting,
            None if self.has_forgotten => return Answer::Unknown,
            None => return Answer::Unset,
        };
        let holds = |set: &Names| set.iter().any(|name| names.binary_search(name).is_ok());
        let mut answers = setting.possible.iter().map(|it| it.as_ref().map(holds));
        let first = answers.next().flatten();
        if answers.all(|answer| answer == first) {
            first.map_or(Answer::Unknown, Answer::Sure)
        } else {
            setting.choice.map_or(Answer::Unknown, Answer::DependsOn)
        }
    }

    pub fn forget_settings(&mut self) {
        self.has_forgotten = true;
        self.settings.clear();
    }

    /// Adds the branches of another operand.
    pub fn join(&mut self, mut other: Self) {
        for (holders, setting) in &mut self.settings {
            let theirs = other.settings.remove(holders);
            (setting.possible).extend(theirs.unwrap_or_else(|| Setting::of(None)).possible);
        }
        for (holders, mut setting) in other.settings {
            setting.possible.insert(None);
            self.settings.insert(holders, setting);
        }
        self.estimates.retain(|variable, own| {
            let either = other.estimates.get(variable).and_then(|it| it.either(own));
            either.map(|it| *own = it).is_some()
        });
        self.has_verdict |= other.has_verdict;
        self.stopped.extend(other.stopped);
        self.has_forgotten |= other.has_forgotten;
    }

    /// Records `choice` as the cause of each state that differs from the one at its `entry`, so that
    /// a later guard knows which choice to split.
    pub fn leave(&mut self, choice: TermId, entry: &Self) {
        for (holders, setting) in &mut self.settings {
            let before = entry.settings.get(holders);
            setting.choice = match before.filter(|it| it.possible == setting.possible) {
                Some(before) => before.choice,
                None => Some(choice),
            };
        }
    }
}
