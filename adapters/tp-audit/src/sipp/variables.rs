//! The variables on which the flow of a scenario depends.
//!
//! Counters are followed. Any other value comes from a message or from SIPp's arguments, so a draft
//! assumes that it is set, or that it is not.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use tp_testers::sipp_parts::Element;

use super::script::Script;

/// The actions whose result is known if their operands are.
const ARITHMETIC: [&str; 8] = [
    "assign", "add", "subtract", "multiply", "divide", "test", "todouble", "index",
];

/// The variables that a draft takes to be set, of those that are [open](Variables::open).
pub(super) type Assumption = BTreeSet<String>;

/// The counters, as the bits of their numbers. One that is not here is 0, which SIPp takes for not set.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Values(BTreeMap<String, u64>);

pub(super) struct Variables {
    followed: BTreeSet<String>,
    unknown: BTreeSet<String>,
    /// The unknown ones that a `test` or a `condexec` names, and each `chance`.
    pub open: Vec<String>,
    pub initial: Values,
}

impl Variables {
    pub fn of(script: &Script) -> Self {
        let named = |name: &'static str| {
            script
                .root
                .children
                .iter()
                .filter(move |it| it.name == name)
        };
        let first_steps = named("init").flat_map(|it| &it.children).collect_vec();
        let steps = || first_steps.iter().chain(&script.steps);
        let actions = steps().flat_map(|it| it.actions()).collect_vec();
        let conditions = script
            .steps
            .iter()
            .flat_map(|it| [it.get("test"), it.get("condexec")]);
        let conditions = conditions.flatten().unique().collect_vec();

        let is_assigned = |name: &&str| actions.iter().any(|it| written(it).contains(name));
        let given = named("Global")
            .chain(named("User"))
            .flat_map(|it| list(it.get("variables")));
        let mut unknown = BTreeSet::from_iter(given.filter(|it| !is_assigned(it)));
        let jumps = actions.iter().filter(|it| it.name == "jump");
        let others = script
            .steps
            .iter()
            .chain(jumps)
            .filter_map(|it| it.get("variable"));
        let mut followed = BTreeSet::from_iter(conditions.iter().copied().chain(others));
        let mut size = usize::MAX;
        while size != unknown.len() + followed.len() {
            size = unknown.len() + followed.len();
            for action in &actions {
                if !ARITHMETIC.contains(&action.name.as_str())
                    || read(action).any(|it| unknown.contains(it))
                {
                    unknown.extend(written(action));
                }
                if written(action).any(|it| followed.contains(it)) {
                    followed.extend(read(action));
                }
            }
        }
        let open = conditions.iter().filter(|it| unknown.contains(**it));
        let chances = script.steps.iter().filter(|it| it.get("chance").is_some());
        let mut variables = Self {
            followed: followed
                .difference(&unknown)
                .map(|&it| it.to_owned())
                .collect(),
            open: open
                .map(|&it| it.to_owned())
                .chain(chances.map(|it| chance_of(it)))
                .collect(),
            unknown: unknown.into_iter().map(str::to_owned).collect(),
            initial: Values::default(),
        };
        let mut initial = Values::default();
        for action in first_steps.iter().flat_map(|it| it.actions()) {
            variables.run(action, 0, &mut initial);
        }
        variables.initial = initial;
        variables
    }

    /// The assumptions to try: that none is set, each alone, all, and all but one.
    pub fn assumptions(&self) -> impl Iterator<Item = Assumption> {
        let all = Assumption::from_iter(self.open.iter().cloned());
        let alone = self.open.iter().map(|it| Assumption::from([it.clone()]));
        let first = [Assumption::new()]
            .into_iter()
            .chain(alone.clone())
            .chain([all.clone()]);
        first.chain(alone.map(move |it| &all - &it)).unique()
    }

    pub fn is_set(&self, name: &str, values: &Values, assumption: &Assumption) -> bool {
        self.number(name, values)
            .map_or_else(|| assumption.contains(name), |it| it != 0.0)
    }

    pub fn number(&self, name: &str, values: &Values) -> Option<f64> {
        let bits = values.0.get(name).copied().unwrap_or_default();
        (!self.unknown.contains(name)).then(|| f64::from_bits(bits))
    }

    /// The `value` of an action, or else that of the variable which this attribute names.
    pub fn operand(&self, action: &Element, attribute: &str, values: &Values) -> Option<f64> {
        match action.get("value") {
            Some(value) => value.trim().parse().ok(),
            None => self.number(action.get(attribute)?, values),
        }
    }

    /// Carries out an action of `step`.
    pub fn run(&self, action: &Element, step: usize, values: &mut Values) {
        let Some(name) = action
            .get("assign_to")
            .filter(|it| self.followed.contains(*it))
        else {
            return;
        };
        let old = self.number(name, values).unwrap_or_default();
        let operand = self.operand(action, "variable", values).unwrap_or_default();
        let new = match action.name.as_str() {
            "add" => old + operand,
            "subtract" => old - operand,
            "multiply" => old * operand,
            "divide" if operand != 0.0 => old / operand,
            "divide" => old,
            "index" => step as f64,
            "test" => f64::from(self.compare(action, values) == Some(true)),
            _ => operand,
        };
        match new == 0.0 {
            true => values.0.remove(name),
            false => values.0.insert(name.to_owned(), new.to_bits()),
        };
    }

    fn compare(&self, test: &Element, values: &Values) -> Option<bool> {
        let left = self.number(test.get("variable")?, values)?;
        let right = self.operand(test, "variable2", values)?;
        Some(match test.get("compare")? {
            "equal" => left == right,
            "not_equal" => left != right,
            "greater_than" => left > right,
            "less_than" => left < right,
            "greater_than_equal" => left >= right,
            _ => left <= right,
        })
    }
}

/// What an assumption calls the `chance` of a step.
pub(super) fn chance_of(step: &Element) -> String {
    format!("the chance in line {}", step.line)
}

/// The variables that an action sets.
pub(super) fn written(action: &Element) -> impl Iterator<Item = &str> {
    list(action.get("assign_to"))
}

fn read(action: &Element) -> impl Iterator<Item = &str> {
    [action.get("variable"), action.get("variable2")]
        .into_iter()
        .flatten()
}

fn list(names: Option<&str>) -> impl Iterator<Item = &str> {
    names
        .into_iter()
        .flat_map(|it| it.split(','))
        .map(str::trim)
}
