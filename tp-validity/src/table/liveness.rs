//! Which variables and marks a state may still read. A run forgets the others, so that two runs
//! with the same future are seen to be in the same state.

use std::collections::BTreeMap;
use std::sync::Arc;

use msc_semantics::value::Template;

use super::{Rule, State, Target, Trigger};

/// Past this many pairs of a state and a name, nothing is forgotten. The table behaves the same
/// then; only fewer of its runs are seen to meet.
const MOST_PAIRS: usize = 5_000_000;

#[derive(Clone, Debug, Default)]
pub(super) struct Liveness {
    /// For each state, sorted. Empty if nothing is read, or if there are too many to list.
    names: Vec<Vec<(Kind, Arc<str>)>>,
    is_unknown: bool,
    /// The marks that a run may read before it sets them.
    pub initial_marks: Vec<Arc<str>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Variable,
    Mark,
}

impl Liveness {
    pub fn new(states: &[State]) -> Self {
        let mut readers: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for (number, state) in states.iter().enumerate() {
            for rule in &state.rules {
                for_each_read(rule, |name| readers.entry(name).or_default().push(number));
            }
        }
        if readers.is_empty() {
            return Self::default();
        }
        let marks = readers.keys().filter(|(kind, _)| *kind == Kind::Mark);
        let initial_marks = marks.map(|&(_, name)| name.into()).collect();
        let names = spread(states, readers);
        let mut liveness = Self {
            is_unknown: names.is_none(),
            names: names.unwrap_or_default(),
            initial_marks,
        };
        let mut initial_marks = std::mem::take(&mut liveness.initial_marks);
        initial_marks.retain(|mark| liveness.is_needed(0, Kind::Mark, mark));
        liveness.initial_marks = initial_marks;
        liveness
    }

    pub fn is_needed(&self, state: usize, kind: Kind, name: &str) -> bool {
        let has_it = |names: &Vec<(Kind, Arc<str>)>| {
            let order = |other: &(Kind, Arc<str>)| (other.0, &*other.1).cmp(&(kind, name));
            names.binary_search_by(order).is_ok()
        };
        self.is_unknown || self.names.get(state).is_some_and(has_it)
    }
}

type Names = Vec<Vec<(Kind, Arc<str>)>>;

/// Walks back from each reader to the rules that write the name.
fn spread(states: &[State], readers: BTreeMap<(Kind, &str), Vec<usize>>) -> Option<Names> {
    let mut incoming = vec![Vec::new(); states.len()];
    for (from, state) in states.iter().enumerate() {
        for rule in &state.rules {
            if let Target::State(to) = rule.target {
                incoming[to].push((from, rule));
            }
        }
    }
    let mut names: Names = vec![Vec::new(); states.len()];
    let mut pairs = 0;
    for ((kind, name), mut work) in readers {
        let entry = (kind, Arc::from(name));
        while let Some(state) = work.pop() {
            if names[state].last() == Some(&entry) {
                continue;
            }
            names[state].push(entry.clone());
            pairs += 1 + incoming[state].len();
            if pairs > MOST_PAIRS {
                return None;
            }
            let passing = incoming[state].iter();
            let passing = passing.filter(|(_, rule)| !writes(rule, kind, name));
            work.extend(passing.map(|&(from, _)| from));
        }
    }
    Some(names)
}

fn for_each_read<'a>(rule: &'a Rule, mut visit: impl FnMut((Kind, &'a str))) {
    if let Some(mark) = rule.trigger.mark_read() {
        visit((Kind::Mark, mark));
    }
    let mut variables = Vec::from_iter(rule.guard.iter().flat_map(|it| it.variables()));
    variables.retain(|it| !writes(rule, Kind::Variable, it));
    match &rule.trigger {
        Trigger::AfterComputed(it, _) | Trigger::When(it) => variables.extend(it.variables()),
        Trigger::Assign(all) => variables.extend(all.iter().flat_map(|it| it.1.variables())),
        trigger => {
            let templates = trigger.pattern().into_iter().flat_map(|it| it.templates());
            variables.extend(templates.flat_map(Template::variables));
        }
    }
    variables
        .into_iter()
        .for_each(|it| visit((Kind::Variable, it)));
}

fn writes(rule: &Rule, kind: Kind, name: &str) -> bool {
    /// A bind inside an alternative may be passed by.
    fn always_binds(template: &Template, name: &str) -> bool {
        match template {
            Template::Bind(inner, bound) => bound == name || always_binds(inner, name),
            Template::List(items) => items.iter().any(|item| always_binds(item, name)),
            Template::Record(fields) => fields.iter().any(|(_, it)| always_binds(it, name)),
            _ => false,
        }
    }
    match (kind, &rule.trigger) {
        (Kind::Variable, Trigger::Assign(all)) => all.iter().any(|it| it.0 == name),
        (Kind::Mark, Trigger::Mark(mark)) => **mark == *name,
        (Kind::Variable, Trigger::Send(pattern) | Trigger::Receive(pattern)) => {
            pattern.templates().any(|it| always_binds(it, name))
        }
        _ => false,
    }
}
