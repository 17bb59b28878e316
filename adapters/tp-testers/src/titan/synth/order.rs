//! Puts the branches of an `alt` into an order that suits a burst of messages.
//!
//! A table takes messages one at a time, in the order in which they came. An `alt` sees only a
//! queue for each port, and takes the first branch that matches. So where two messages may be
//! waiting on two ports, the one that the table would rather expect to be the older comes first.

use std::collections::{BTreeSet, HashMap, VecDeque};

use msc_semantics::value::arguments_overlap;
use tp_validity::table::{Pattern, Rule, State, Target, Trigger};

pub(super) struct BranchOrder<'a> {
    states: &'a [State],
    /// For each state, the rules that lead to it, and their states.
    pub ways_in: Vec<Vec<(usize, &'a Rule)>>,
    /// For each pattern, by its text: the fewest sends from each state to a receive of that
    /// pattern, on paths with no timer and no other receive on its port.
    distances: HashMap<String, HashMap<usize, usize>>,
}

impl<'a> BranchOrder<'a> {
    pub fn new(states: &'a [State]) -> Self {
        let mut ways_in = vec![Vec::new(); states.len()];
        for (from, state) in states.iter().enumerate() {
            for rule in &state.rules {
                if let Target::State(to) = rule.target {
                    ways_in[to].push((from, rule));
                }
            }
        }
        Self {
            states,
            ways_in,
            distances: HashMap::new(),
        }
    }

    /// The rules of one state. Two that could take the same message keep their order, and none
    /// passes a timer or a receive on any port.
    pub fn arrange(&mut self, rules: &'a [Rule]) -> Vec<&'a Rule> {
        let groups = rules.chunk_by(|a, b| on_one_port(a).is_some() && on_one_port(b).is_some());
        groups.flat_map(|it| self.arrange_receives(it)).collect()
    }

    fn arrange_receives(&mut self, rules: &'a [Rule]) -> Vec<&'a Rule> {
        let patterns: Vec<_> = rules.iter().filter_map(on_one_port).collect();
        if patterns.iter().all(|it| it.port == patterns[0].port) {
            return rules.iter().collect();
        }
        let keys: Vec<_> = patterns.iter().map(|it| format!("{it:?}")).collect();
        for (key, pattern) in keys.iter().zip(&patterns) {
            if !self.distances.contains_key(key) {
                self.distances.insert(key.clone(), self.measure(pattern));
            }
        }
        let distances: Vec<_> = keys.iter().map(|it| &self.distances[it]).collect();
        let sends_between = |first: usize, second: usize| match rules[first].target {
            Target::State(state) => *distances[second].get(&state).unwrap_or(&usize::MAX),
            Target::Verdict(_) => usize::MAX,
        };
        let precedes = |a: usize, b: usize| match patterns[a].port == patterns[b].port {
            true => a < b && overlap(patterns[a], patterns[b]),
            false => sends_between(a, b) < sends_between(b, a),
        };
        let mut left: BTreeSet<_> = (0..rules.len()).collect();
        let count_before = |&b: &usize| left.iter().filter(|&&a| precedes(a, b)).count();
        let mut before: Vec<_> = left.iter().map(count_before).collect();
        let mut arranged = Vec::new();
        // If the preferences form a cycle, keep the table's own order.
        while let Some(&next) = left.iter().find(|&&it| before[it] == 0).or(left.first()) {
            left.remove(&next);
            for &other in left.iter().filter(|&&it| precedes(next, it)) {
                before[other] -= 1;
            }
            arranged.push(&rules[next]);
        }
        arranged
    }

    fn measure(&self, pattern: &Pattern) -> HashMap<usize, usize> {
        let receives_it = |state: &usize| {
            let mut receives = self.states[*state].rules.iter().filter_map(on_one_port);
            receives.any(|it| it.name.is_some() && overlap(it, pattern))
        };
        let receivers = (0..self.states.len()).filter(receives_it);
        let mut pending: VecDeque<_> = receivers.map(|it| (it, 0)).collect();
        let mut distances = HashMap::new();
        while let Some((state, sends)) = pending.pop_front() {
            if distances.contains_key(&state) {
                continue;
            }
            distances.insert(state, sends);
            for &(from, rule) in &self.ways_in[state] {
                match &rule.trigger {
                    Trigger::Send(_) => pending.push_back((from, sends + 1)),
                    Trigger::Receive(other) if other.port == pattern.port => {}
                    Trigger::Receive(_)
                    | Trigger::Mark(_)
                    | Trigger::Assign(_)
                    | Trigger::When(_)
                    | Trigger::Otherwise => pending.push_front((from, sends)),
                    _ => {}
                }
            }
        }
        distances
    }
}

fn on_one_port(rule: &Rule) -> Option<&Pattern> {
    match &rule.trigger {
        Trigger::Receive(pattern) if pattern.port.is_some() => Some(pattern),
        _ => None,
    }
}

fn overlap(a: &Pattern, b: &Pattern) -> bool {
    let names = a.name.as_ref().zip(b.name.as_ref());
    let arguments = a.arguments.as_ref().zip(b.arguments.as_ref());
    a.port == b.port
        && names.is_none_or(|(a, b)| a == b)
        && arguments.is_none_or(|(a, b)| arguments_overlap(a, b))
}
