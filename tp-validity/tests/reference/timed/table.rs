//! A state table, and its `.tc` text.

use std::fmt;

use msc_semantics::Verdict;

use super::chart::Seconds;
use super::data::{Bits, Pattern};

/// The first state starts. A state is its rules.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table {
    pub states: Vec<Vec<Rule>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    pub trigger: Trigger,
    pub target: Target,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Trigger {
    Send(Pattern),
    Receive(Pattern),
    /// With the mark from which it counts, if that is not the entry into the state.
    After(Seconds, Option<usize>),
    Mark(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    State(usize),
    Verdict(Verdict),
}

/// What some run from a state reads before it sets it.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Live {
    pub variables: Bits,
    pub marks: Bits,
}

impl Table {
    pub fn add(&mut self, rules: Vec<Rule>) -> Target {
        self.states.push(rules);
        Target::State(self.states.len() - 1)
    }

    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.states.iter().flatten()
    }

    /// For each state.
    pub fn live(&self) -> Vec<Live> {
        let mut all = vec![Live::default(); self.states.len()];
        loop {
            let before = all.clone();
            for (state, rules) in self.states.iter().enumerate().rev() {
                for rule in rules {
                    let mut live = match rule.target {
                        Target::State(next) => all[next],
                        Target::Verdict(_) => Live::default(),
                    };
                    match &rule.trigger {
                        Trigger::Send(pattern) | Trigger::Receive(pattern) => {
                            live.variables = pattern.live_before(live.variables);
                        }
                        Trigger::After(_, mark) => live.marks |= mark.map_or(0, |it| 1 << it),
                        Trigger::Mark(mark) => live.marks &= !(1 << mark),
                    }
                    all[state].variables |= live.variables;
                    all[state].marks |= live.marks;
                }
            }
            if all == before {
                return all;
            }
        }
    }

    /// The same test case from `start` on, without the states and marks that it does not need.
    pub fn tidy(&self, start: usize) -> Self {
        let live = self.live();
        let skip_marks = |mut target| {
            while let Target::State(state) = target
                && let [rule] = &self.states[state][..]
                && let (Trigger::Mark(mark), Target::State(next)) = (&rule.trigger, rule.target)
                && live[next].marks & 1 << mark == 0
            {
                target = rule.target;
            }
            target
        };
        let (mut order, mut marks, mut tidy) = (Vec::new(), Vec::new(), Self::default());
        if let Target::State(start) = skip_marks(Target::State(start)) {
            order.push(start);
        }
        while let Some(&state) = order.get(tidy.states.len()) {
            let mut rules = self.states[state].clone();
            for rule in &mut rules {
                rule.target = skip_marks(rule.target);
                if let Target::State(next) = &mut rule.target {
                    *next = index_in(&mut order, *next);
                }
                if let Trigger::Mark(mark) | Trigger::After(_, Some(mark)) = &mut rule.trigger {
                    *mark = index_in(&mut marks, *mark);
                }
            }
            tidy.add(rules);
        }
        tidy
    }
}

impl Trigger {
    pub fn to(self, target: Target) -> Rule {
        Rule {
            trigger: self,
            target,
        }
    }
}

/// Adds the item if it is new.
pub fn index_in<T: PartialEq>(items: &mut Vec<T>, item: T) -> usize {
    items.iter().position(|it| *it == item).unwrap_or_else(|| {
        items.push(item);
        items.len() - 1
    })
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_set = |mark| self.rules().any(|it| it.trigger == Trigger::Mark(mark));
        for (state, rules) in self.states.iter().enumerate() {
            let mut head = format!("s{state}:");
            for rule in rules {
                write!(f, "{:<5} ", std::mem::take(&mut head))?;
                match &rule.trigger {
                    Trigger::Send(it) => write!(f, "{} ! {it}", it.port.unwrap_or('*')),
                    Trigger::Receive(it) => write!(f, "{} ? {it}", it.port.unwrap_or('*')),
                    Trigger::After(seconds, None) => write!(f, "after {seconds}"),
                    Trigger::After(seconds, Some(mark)) if is_set(*mark) => {
                        write!(f, "after {seconds} since t{mark}")
                    }
                    Trigger::After(seconds, Some(_)) => write!(f, "after {seconds} since start"),
                    Trigger::Mark(mark) => write!(f, "mark t{mark}"),
                }?;
                match rule.target {
                    Target::State(next) => writeln!(f, " -> s{next}"),
                    Target::Verdict(verdict) => writeln!(f, " -> {verdict}"),
                }?;
            }
        }
        Ok(())
    }
}
