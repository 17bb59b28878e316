//! The values that the SUT tries in a message.

use super::data::{Accepts, Bindings, Message, Pattern, Type, Value, signature};

/// A live test case gets only the ends of a range with more values than this.
const NARROW: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub enum Values {
    Every,
    /// What a test case gets that does not show its constants: a sample for `_`, the ends of a wide
    /// range, and wrong values just outside a template. Only one value in a run is not the first,
    /// and it comes before any delay.
    Live,
    /// The same, with only the probes that a live test case gets: after first values and least delays,
    /// with first values, and on a port where nothing is next only with a message of a later step.
    LiveProbes,
}

/// Of the values that nothing mentions, one is as good as another. So these stand for all.
pub struct Domain {
    pub values: Values,
    /// With the message's name and the parameter's position.
    mentioned: Vec<(&'static str, usize, Value)>,
}

impl Domain {
    /// `patterns` are those of the chart and of the table.
    pub fn new<'a>(values: Values, patterns: impl Iterator<Item = &'a Pattern>) -> Self {
        let mut mentioned = Vec::new();
        for pattern in patterns {
            for (position, template) in pattern.parameters.iter().enumerate() {
                for (low, high) in template.accepts.ranges() {
                    let around = low.plus(-1).up_to(high.plus(1)).into_iter();
                    mentioned.extend(around.map(|it| (pattern.name.unwrap_or("*"), position, it)));
                }
            }
        }
        mentioned.sort();
        mentioned.dedup();
        Self { values, mentioned }
    }

    /// The messages that match. `others` are the variables of the test case.
    pub fn right(&self, pattern: &Pattern, bindings: &Bindings, others: &Bindings) -> Vec<Message> {
        let positions = 0..pattern.parameters.len();
        let choices = positions.map(|it| self.matching(pattern, it, bindings, others));
        self.combinations(pattern, choices.collect())
    }

    /// Those of them that a probe sends at the wrong moment.
    pub fn misplaced(
        &self,
        pattern: &Pattern,
        bindings: &Bindings,
        others: &Bindings,
    ) -> Vec<Message> {
        let mut messages = self.right(pattern, bindings, others);
        if self.values == Values::LiveProbes {
            messages.truncate(1);
        }
        messages
    }

    /// The messages that match in all parameters but one.
    pub fn wrong(&self, pattern: &Pattern, bindings: &Bindings, others: &Bindings) -> Vec<Message> {
        let positions = 0..pattern.parameters.len();
        let with_wrong = |wrong| {
            let choices = positions.clone().map(|it| {
                if it == wrong {
                    self.not_matching(pattern, it, bindings, others)
                } else {
                    self.matching(pattern, it, bindings, others)
                }
            });
            self.combinations(pattern, choices.collect())
        };
        positions.clone().flat_map(with_wrong).collect()
    }

    fn combinations(&self, pattern: &Pattern, choices: Vec<Vec<Value>>) -> Vec<Message> {
        let mut rows = vec![Vec::new()];
        for values in &choices {
            let longer = |row: &Vec<Value>| {
                Vec::from_iter(values.iter().map(|&it| [row, &[it][..]].concat()))
            };
            rows = rows.iter().flat_map(longer).collect();
        }
        let unusual = |row: &[Value]| {
            row.iter()
                .zip(&choices)
                .filter(|(it, all)| **it != all[0])
                .count()
        };
        rows.retain(|row| self.values == Values::Every || unusual(row) <= 1);
        rows.into_iter().map(|it| pattern.with(it)).collect()
    }

    fn matching(
        &self,
        pattern: &Pattern,
        position: usize,
        bindings: &Bindings,
        others: &Bindings,
    ) -> Vec<Value> {
        match &pattern.parameters[position].accepts {
            Accepts::Ranges(ranges) => (ranges.iter())
                .flat_map(|&(low, high)| match low.up_to(high) {
                    all if self.values != Values::Every && all.len() > NARROW => vec![low, high],
                    all => all,
                })
                .collect(),
            Accepts::Variable(it) if bindings[*it].is_some() => Vec::from_iter(bindings[*it]),
            _ if self.values != Values::Every => {
                vec![stranger(pattern, position, bindings, others)]
            }
            _ => self.all(pattern, position, bindings, others),
        }
    }

    fn not_matching(
        &self,
        pattern: &Pattern,
        position: usize,
        bindings: &Bindings,
        others: &Bindings,
    ) -> Vec<Value> {
        let accepts = &pattern.parameters[position].accepts;
        let mut values = match (self.values, accepts) {
            (Values::Every, _) => self.all(pattern, position, bindings, others),
            (_, Accepts::Ranges(ranges)) if ranges[0].0.type_of() == Type::Number => {
                let outside = ranges.iter().flat_map(|it| [it.0.plus(-1), it.1.plus(1)]);
                outside.collect()
            }
            (_, _) => vec![stranger(pattern, position, bindings, others)],
        };
        values.retain(|&it| !accepts.contains(it, bindings));
        values
    }

    fn all(
        &self,
        pattern: &Pattern,
        position: usize,
        bindings: &Bindings,
        others: &Bindings,
    ) -> Vec<Value> {
        let stranger = stranger(pattern, position, bindings, others);
        let here =
            (self.mentioned.iter()).filter(|it| Some(it.0) == pattern.name && it.1 == position);
        let bound = bindings.iter().chain(others).flatten().copied();
        let mut all: Vec<_> = here.map(|it| it.2).chain(bound).chain([stranger]).collect();
        all.retain(|it| it.type_of() == stranger.type_of());
        all.sort();
        all.dedup();
        all
    }
}

/// A value that nothing mentions. A number is also one that no variable and no neighbour has.
fn stranger(pattern: &Pattern, position: usize, bindings: &Bindings, others: &Bindings) -> Value {
    let first = signature(pattern.name.unwrap_or("*"))[position].stranger();
    let mut candidates = (0..50).map(|it| first.plus(2 * it + position as i16));
    let is_free = |it: &Value| !bindings.contains(&Some(*it)) && !others.contains(&Some(*it));
    candidates.find(is_free).unwrap_or(first)
}
