//! Estimates the values of variables while a chart is written out, to see which guards cannot be true.

use std::borrow::Cow;

use msc_value::solve::{Estimate, Estimates};
use msc_value::{Expression, Template};
use rustc_hash::{FxHashMap, FxHashSet};

use super::terms::{TermId, Terms};
use crate::unfolded::{Event, InstanceId, Internal};

/// Knows which estimates follow from the order of the text.
#[derive(Clone, Default)]
pub(super) struct Estimator {
    /// What holds for a variable wherever it has a value.
    always: Estimates,
    /// The variables that are estimated anew at each event that sets them.
    followed: FxHashSet<String>,
    /// Those of them that one port changes and another reads, each with the first port. Between two
    /// ports the order of the text means nothing.
    shared: Vec<(String, InstanceId)>,
    /// The parallel frames that have been looked at.
    frames: FxHashSet<TermId>,
}

impl Estimator {
    /// `variables` are those that guards depend on, `events` those of the ports, and `tested` has each
    /// variable in a guard with the port of that.
    pub fn new<'a>(
        mut variables: FxHashSet<String>,
        events: impl Iterator<Item = &'a Event>,
        tested: impl Iterator<Item = (&'a str, InstanceId)>,
    ) -> Self {
        let is_setter = |it: &&Event| it.sets().iter().any(|it| variables.contains(*it));
        let events = Vec::from_iter(events.filter(is_setter));
        let mut setters: FxHashMap<&str, Vec<&Event>> = FxHashMap::default();
        for event in &events {
            for variable in event.sets() {
                setters.entry(variable).or_default().push(event);
            }
        }
        let always = always(&setters);
        setters.retain(|_, events| events.iter().all(|it| it.instance == events[0].instance));
        variables.retain(|it| setters.contains_key(&**it));
        let reads = events
            .iter()
            .flat_map(|event| event.reads().into_iter().map(|it| (it, event.instance)));
        let shared = reads.chain(tested).filter_map(|(variable, reader)| {
            let [setter, _, ..] = setters.get(variable)?[..] else {
                return None;
            };
            (setter.instance != reader).then(|| (variable.to_owned(), setter.instance))
        });
        let mut shared = Vec::from_iter(shared);
        shared.sort_unstable();
        shared.dedup();
        Self {
            always,
            followed: variables,
            shared,
            frames: FxHashSet::default(),
        }
    }

    /// What is known where a background loop starts, which may be at any time.
    pub fn at_any_time(&self) -> Estimates {
        self.always.clone()
    }

    /// Whether `condition`, on `port`, is sure to be true or sure to be false.
    pub fn truth(
        &self,
        condition: &Expression,
        port: InstanceId,
        known: &Estimates,
    ) -> Option<bool> {
        Estimate::of(condition, &self.seen_from(port, known))?.truth()
    }

    /// Notes what `event` does to the variables.
    pub fn occur(&self, event: &Event, known: &mut Estimates) {
        if self.followed.is_empty() && self.always.is_empty() {
            return;
        }
        for (variable, estimate) in effects(event, &self.seen_from(event.instance, known)) {
            match self.followed.contains(variable) {
                true => set(known, variable, estimate),
                false => self.widen(known, variable),
            }
        }
    }

    /// Stops following each variable that one of `parts` of a parallel frame sets while another uses
    /// it. Gives the work that this has taken.
    pub fn enter_parallel(
        &mut self,
        (frame, parts): (TermId, &[TermId]),
        terms: &Terms,
        events: &[Event],
        known: &mut Estimates,
    ) -> usize {
        if self.followed.is_empty() || !self.frames.insert(frame) {
            return 0;
        }
        let mut users: FxHashMap<String, (usize, bool)> = FxHashMap::default();
        for accesses in parts.iter().map(|&it| terms.accesses(it, events)) {
            for variable in accesses.reads.union(&accesses.sets) {
                let (count, is_set) = users.entry(variable.clone()).or_default();
                *count += 1;
                *is_set |= accesses.sets.contains(variable);
            }
        }
        for (variable, users) in users {
            if matches!(users, (2.., true)) && self.followed.remove(&variable) {
                self.widen(known, &variable);
            }
        }
        terms.inside(frame).len()
    }

    fn seen_from<'a>(&self, port: InstanceId, known: &'a Estimates) -> Cow<'a, Estimates> {
        let mut known = Cow::Borrowed(known);
        for (variable, _) in self.shared.iter().filter(|it| it.1 != port) {
            self.widen(known.to_mut(), variable);
        }
        known
    }

    fn widen(&self, known: &mut Estimates, variable: &str) {
        set(known, variable, self.always.get(variable).cloned());
    }
}

/// Each round starts from what is sure so far, so it may stop after any. A variable that is computed
/// from itself gets an estimate only through an operator such as `mod`.
fn always(setters: &FxHashMap<&str, Vec<&Event>>) -> Estimates {
    const ROUNDS: usize = 8;
    let mut known = Estimates::new();
    for _ in 0..ROUNDS {
        let of_variable = |(&variable, events): (&&str, &Vec<&Event>)| {
            let all = events.iter().flat_map(|it| effects(it, &known));
            let own = all.filter(|it| it.0 == variable).map(|it| it.1);
            Some((variable.to_owned(), own.reduce(|a, b| a?.either(&b?))??))
        };
        let next = Estimates::from_iter(setters.iter().filter_map(of_variable));
        if next == known {
            break;
        }
        known = next;
    }
    known
}

/// Each variable that `event` sets, in order, with the estimate of its new value.
fn effects<'a>(event: &'a Event, before: &Estimates) -> Vec<(&'a str, Option<Estimate>)> {
    let read = event.reads().into_iter();
    let read = read.filter_map(|it| Some((it.to_owned(), before.get(it)?.clone())));
    let (mut known, mut effects) = (Estimates::from_iter(read), Vec::new());
    let mut note = |variable: &'a str, estimate: Option<Estimate>, known: &mut Estimates| {
        set(known, variable, estimate.clone());
        effects.push((variable, estimate));
    };
    if let Some(Internal::Assign(assignments)) = event.internal() {
        for it in assignments {
            note(&it.variable, Estimate::of(&it.value, &known), &mut known);
        }
    }
    let mut work = Vec::from_iter(event.templates().map(|it| (it, false)));
    work.reverse();
    while let Some((template, has_parts_done)) = work.pop() {
        match template {
            Template::Bind(inner, name) if has_parts_done => {
                note(name, Estimate::of_template(inner, &known), &mut known);
            }
            Template::Bind(inner, _) => work.extend([(template, true), (inner, false)]),
            Template::List(_) | Template::Record(_) => {
                work.extend(template.parts().into_iter().rev().map(|it| (it, false)));
            }
            // A bind inside an alternative may be passed by, so nothing is known of its variable.
            _ => (template.binds().into_iter()).for_each(|it| note(it, None, &mut known)),
        }
    }
    effects
}

fn set(known: &mut Estimates, variable: &str, estimate: Option<Estimate>) {
    match estimate {
        Some(estimate) => known.insert(variable.to_owned(), estimate),
        None => known.remove(variable),
    };
}
