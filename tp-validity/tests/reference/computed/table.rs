//! State tables, and how to write a right one for a chart.

use std::fmt::{self, Display, Formatter};

use rustc_hash::FxHashMap;

use super::chart::{Head, VERDICTS};
use super::data::{Expr, PORTS, Pattern, Template};
use super::program::{Control, Program, Step};
use crate::literal::random::Random;

const FAIL: Target = Target::Verdict(2);
/// In seconds, and longer than any timer of a chart.
const PATIENCE: i32 = 1_000;

#[derive(Clone)]
pub struct Table(pub Vec<Vec<Rule>>);

#[derive(Clone)]
pub struct Rule {
    pub trigger: Trigger,
    pub guard: Option<Expr>,
    pub target: Target,
    pub starts_background: bool,
    pub ends_background: bool,
}

#[derive(Clone)]
pub enum Trigger {
    Send(Pattern),
    Receive(Pattern),
    /// On this port, or on any.
    AnyMessage(Option<usize>),
    After(Expr),
    AfterMark(Expr),
    Mark,
    Assign(usize, Expr),
    Nothing,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Target {
    State(usize),
    Verdict(usize),
}

/// It has one state for each point of control, and leaves all values to its own variables.
pub fn right_table(program: &Program, random: &mut Random) -> Table {
    let mut controls = vec![program.start()];
    let mut numbers = FxHashMap::from_iter([(controls[0], 0)]);
    let mut states = Vec::new();
    while let Some(&control) = controls.get(states.len()) {
        let mut rules = Vec::new();
        for (trigger, guard, next, starts_background) in ways(program, control, random) {
            let state = || {
                Target::State(*numbers.entry(next).or_insert_with(|| {
                    controls.push(next);
                    controls.len() - 1
                }))
            };
            let target = next.verdict().map_or_else(state, Target::Verdict);
            let ends_background =
                (starts_background || control.is_in_background()) && !next.is_in_background();
            rules.push(Rule {
                trigger,
                guard,
                target,
                starts_background,
                ends_background,
            });
        }
        if rules.first().is_none_or(Rule::waits) {
            let has_timer = rules.iter().any(Rule::is_timer);
            rules.push(Trigger::AnyMessage(None).to(FAIL));
            rules.extend((!has_timer).then(|| Trigger::After(Expr::Number(PATIENCE)).to(FAIL)));
        }
        states.push(rules);
    }
    let mut table = Table(states);
    if random.chance(40) {
        table.move_guards_into_receives();
    }
    table
}

fn ways(
    program: &Program,
    control: Control,
    random: &mut Random,
) -> Vec<(Trigger, Option<Expr>, Control, bool)> {
    if let Some((thread, step)) = program.computation(&control) {
        let way = |trigger, guard, next: &usize| {
            (trigger, guard, program.go(control, thread, *next), false)
        };
        return match step {
            Step::Assign(variable, it, next) => {
                vec![way(Trigger::Assign(*variable, it.clone()), None, next)]
            }
            Step::StartTimer(_, next) => vec![way(Trigger::Mark, None, next)],
            Step::Guards(ways) => Vec::from_iter(ways.iter().map(|(head, next)| match head {
                Head::When(guard) => way(Trigger::Nothing, Some(guard.clone()), next),
                _ => way(Trigger::Nothing, None, next),
            })),
            _ => unreachable!("it is no computation"),
        };
    }
    let mut ways = Vec::new();
    for offer in program.offers(control) {
        let trigger = match offer.head.clone() {
            Head::Send(mut pattern) => {
                for (template, _) in &mut pattern.parameters {
                    if let Template::Range(low, high) = *template {
                        let value = low + random.between(0, (high - low) as usize) as i32;
                        *template = Template::Equal(Expr::Number(value));
                    }
                }
                return vec![(Trigger::Send(pattern), None, offer.next, false)];
            }
            Head::Receive(pattern) => Trigger::Receive(pattern),
            Head::AnythingElse(port) => Trigger::AnyMessage(Some(port)),
            Head::Timeout(duration) if control.has_background() => Trigger::AfterMark(duration),
            Head::Timeout(duration) => Trigger::After(duration),
            _ => unreachable!("it is no event"),
        };
        ways.push((trigger, None, offer.next, offer.starts_background));
    }
    ways
}

impl Table {
    fn move_guards_into_receives(&mut self) {
        let states = self.0.clone();
        let split = |rule: &Rule| match (&rule.trigger, rule.target) {
            (Trigger::Receive(_), Target::State(next))
                if matches!(states[next][0].trigger, Trigger::Nothing) =>
            {
                let joined = states[next].iter().cloned();
                joined
                    .map(|Rule { guard, target, .. }| Rule {
                        guard,
                        target,
                        ..rule.clone()
                    })
                    .collect()
            }
            _ => vec![rule.clone()],
        };
        self.0 = states
            .iter()
            .map(|it| it.iter().flat_map(split).collect())
            .collect();
    }
}

impl Trigger {
    pub fn to(self, target: Target) -> Rule {
        Rule {
            trigger: self,
            guard: None,
            target,
            starts_background: false,
            ends_background: false,
        }
    }
}

impl Rule {
    pub fn is_timer(&self) -> bool {
        matches!(self.trigger, Trigger::After(_) | Trigger::AfterMark(_))
    }

    pub fn waits(&self) -> bool {
        self.is_timer() || matches!(self.trigger, Trigger::Receive(_) | Trigger::AnyMessage(_))
    }
}

impl Display for Table {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        for (number, rules) in self.0.iter().enumerate() {
            write!(f, "s{number}:")?;
            for rule in rules {
                match &rule.trigger {
                    Trigger::Send(it) => write!(f, "\t{} ! {it} ", PORTS[it.port]),
                    Trigger::Receive(it) => write!(f, "\t{} ? {it} ", PORTS[it.port]),
                    Trigger::AnyMessage(port) => {
                        write!(f, "\t{} ? * ", port.map_or("*", |it| PORTS[it]))
                    }
                    Trigger::After(it) => write!(f, "\tafter {it} "),
                    Trigger::AfterMark(it) => write!(f, "\tafter {it} since t "),
                    Trigger::Mark => write!(f, "\tmark t "),
                    Trigger::Assign(variable, it) => write!(f, "\tv{variable} := {it} "),
                    Trigger::Nothing if rule.guard.is_none() => write!(f, "\totherwise "),
                    Trigger::Nothing => write!(f, "\t"),
                }?;
                rule.guard
                    .iter()
                    .try_for_each(|it| write!(f, "when ({it}) "))?;
                match rule.target {
                    Target::State(state) => writeln!(f, "-> s{state}"),
                    Target::Verdict(verdict) => writeln!(f, "-> {}", VERDICTS[verdict]),
                }?;
            }
        }
        Ok(())
    }
}
