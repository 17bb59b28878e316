//! The mistakes that turn a right test case into one that may be wrong.

use msc_semantics::Verdict;

use super::data::{Accepts, Pattern, Template, Type, Value, signature};
use super::table::{Rule, Table, Target, Trigger};
use crate::literal::random::Random;

/// It changes the table at one rule, or gives None if it does not fit there.
pub type Mutation = fn(&mut Site) -> Option<()>;

pub const MUTATIONS: [(&str, Mutation); 26] = [
    ("hole in a range", hole),
    ("stray value", stray_value),
    ("widened check", widened),
    ("narrowed check", narrowed),
    ("dropped check", dropped_check),
    ("constant for an echo", constant_for_echo),
    ("wrong variable", wrong_variable),
    ("old value kept", old_value_kept),
    ("other value sent", other_value_sent),
    ("timer too short", shorter_timer),
    ("timer too long", longer_timer),
    ("timer dropped", dropped_timer),
    ("timer restarted", restarted_timer),
    ("timer not restarted", dropped_mark),
    ("late answer taken", late_answer),
    ("early answer taken", early_answer),
    ("goes on after silence", goes_on_after_silence),
    ("answer ignored", ignored_answer),
    ("answer mistaken", mistaken_answer),
    ("answer forgotten", forgotten_answer),
    ("unknown ignored", ignored_unknown),
    ("unknown taken", taken_unknown),
    ("rule of another step", foreign_rule),
    ("wrong verdict", wrong_verdict),
    ("send dropped", dropped_send),
    ("send doubled", doubled_send),
];

pub struct Site<'a> {
    table: Table,
    state: usize,
    rule: usize,
    random: &'a mut Random,
}

/// None if the mutation fits nowhere.
pub fn mutate(table: &Table, mutation: Mutation, random: &mut Random) -> Option<Table> {
    let states = table.states.iter().enumerate();
    let mut sites: Vec<_> = states
        .flat_map(|(state, rules)| (0..rules.len()).map(move |rule| (state, rule)))
        .collect();
    while !sites.is_empty() {
        let (state, rule) = sites.swap_remove(random.below(sites.len()));
        let mut site = Site {
            table: table.clone(),
            state,
            rule,
            random,
        };
        if mutation(&mut site).is_some() {
            let mutant = site.table.tidy(0);
            let is_bound = mutant.live()[0].variables == 0;
            if is_bound && mutant != *table && mutant.states.iter().all(|it| !it.is_empty()) {
                return Some(mutant);
            }
        }
    }
    None
}

fn hole(site: &mut Site) -> Option<()> {
    let (position, of_type) = site.received_parameter()?;
    let inside: Vec<_> = match &site.template(position).accepts {
        Accepts::Any if of_type == Type::Number => vec![Value::Number(13), Value::Number(255)],
        other => (other.ranges().iter().filter(|it| it.0 != it.1))
            .flat_map(|it| it.0.plus(1).up_to(it.1.plus(-1)))
            .collect(),
    };
    let hole = site.pick(&inside)?;
    let ranges = site.template(position).accepts.ranges().to_vec();
    if ranges.is_empty() || site.random.chance(30) {
        let mut refusal = site.rule().clone();
        refusal.target = Target::Verdict(Verdict::Fail);
        site.insert(site.rule, refusal);
        site.template(position).accepts = Accepts::only(hole);
    } else {
        let around = |(low, high)| {
            if low < hole && hole < high {
                vec![(low, hole.plus(-1)), (hole.plus(1), high)]
            } else {
                vec![(low, high)]
            }
        };
        *site.ranges(position)? = ranges.into_iter().flat_map(around).collect();
    }
    Some(())
}

fn stray_value(site: &mut Site) -> Option<()> {
    let (position, of_type) = site.received_parameter()?;
    let last = site.ranges(position)?.last()?.1;
    let numbers = [last.plus(3), last.plus(7), Value::Number(404)];
    let stray = (site.pick(&of_type.words())).or_else(|| site.pick(&numbers))?;
    site.ranges(position)?.push((stray, stray));
    Some(())
}

fn widened(site: &mut Site) -> Option<()> {
    let (position, _) = site.received_parameter()?;
    let (by, is_upwards) = (site.random.pick(&[1, 1, 2, 10]), site.random.chance(50));
    let ranges = site.ranges(position)?;
    if is_upwards {
        ranges.last_mut().map(|it| it.1 = it.1.plus(by))
    } else {
        ranges.first_mut().map(|it| it.0 = it.0.plus(-by))
    }
}

fn narrowed(site: &mut Site) -> Option<()> {
    let (position, _) = site.received_parameter()?;
    let choice = site.random.below(6);
    let ranges = site.ranges(position)?;
    match &mut ranges[..] {
        [(low, high)] if low == high => return None,
        [(low, _)] if choice < 3 => *low = low.plus(1),
        [(_, high)] => *high = high.plus(-1),
        _ => drop(ranges.remove(choice % ranges.len())),
    }
    Some(())
}

fn dropped_check(site: &mut Site) -> Option<()> {
    let (position, _) = site.received_parameter()?;
    site.template(position).accepts = Accepts::Any;
    Some(())
}

/// The constant is one that the variable does have in some run.
fn constant_for_echo(site: &mut Site) -> Option<()> {
    let (position, variable) = site.echo()?;
    let binders = site.templates().filter(|it| it.binds == Some(variable));
    let ends = binders.flat_map(|it| match it.accepts.ranges() {
        [] => vec![Value::Number(0), Value::Number(1)],
        ranges => vec![ranges[0].0, ranges[0].0, ranges[ranges.len() - 1].1],
    });
    let constant = site.pick(&Vec::from_iter(ends))?;
    site.template(position).accepts = Accepts::only(constant);
    Some(())
}

fn wrong_variable(site: &mut Site) -> Option<()> {
    let (position, variable) = site.echo()?;
    let is_name = |variable| variable % 3 == 2;
    let mut others: Vec<_> = site.templates().filter_map(|it| it.binds).collect();
    others.retain(|&it| it != variable && is_name(it) == is_name(variable));
    site.template(position).accepts = Accepts::Variable(site.pick(&others)?);
    Some(())
}

fn old_value_kept(site: &mut Site) -> Option<()> {
    let (position, _) = site.parameter()?;
    site.template(position).binds.take().map(drop)
}

fn other_value_sent(site: &mut Site) -> Option<()> {
    let (position, of_type) = site.parameter().filter(|_| site.is_send())?;
    let value = site.ranges(position)?[0].0;
    let numbers = [value.plus(1), value.plus(-1)];
    let other = (site.pick(&of_type.words())).or_else(|| site.pick(&numbers))?;
    site.template(position).accepts = Accepts::only(other);
    Some(())
}

fn shorter_timer(site: &mut Site) -> Option<()> {
    let by = site.random.pick(&[1, 1, 2]);
    let (seconds, _) = site.timer()?;
    *seconds = seconds.checked_sub(by).filter(|&it| it > 0)?;
    Some(())
}

fn longer_timer(site: &mut Site) -> Option<()> {
    let by = site.random.pick(&[1, 1, 2, 20]);
    site.timer().map(|(seconds, _)| *seconds += by)
}

fn dropped_timer(site: &mut Site) -> Option<()> {
    site.timer()?;
    site.remove()
}

fn restarted_timer(site: &mut Site) -> Option<()> {
    site.timer()?.1.take().map(drop)
}

fn dropped_mark(site: &mut Site) -> Option<()> {
    matches!(site.rule().trigger, Trigger::Mark(_)).then(|| site.skip())?
}

/// When its timer has expired, it gives the SUT a little longer.
fn late_answer(site: &mut Site) -> Option<()> {
    site.timer()?;
    site.answer_in(site.state)?;
    let mut rules = site.table.states[site.state].clone();
    rules.retain(|it| matches!(it.trigger, Trigger::Receive(_)));
    rules.push(Trigger::After(site.random.pick(&[1, 5]), None).to(site.rule().target));
    site.rule().target = site.table.add(rules);
    Some(())
}

/// It takes now what it should take once its timer has expired.
fn early_answer(site: &mut Site) -> Option<()> {
    site.timer()?;
    let Target::State(later) = site.rule().target else {
        return None;
    };
    let answer = site.answer_in(later)?;
    let is_new = (site.table.states[site.state].iter()).all(|it| it.trigger != answer.trigger);
    is_new.then(|| site.insert(0, answer))
}

fn goes_on_after_silence(site: &mut Site) -> Option<()> {
    site.timer()?;
    site.rule().target = site.answer_in(site.state)?.target;
    Some(())
}

fn ignored_answer(site: &mut Site) -> Option<()> {
    is_answer(site.rule()).then(|| site.rule().target = Target::State(site.state))
}

fn mistaken_answer(site: &mut Site) -> Option<()> {
    let other = site.answer_in(site.state)?;
    is_answer(site.rule()).then(|| site.rule().target = other.target)
}

fn forgotten_answer(site: &mut Site) -> Option<()> {
    is_answer(site.rule()).then(|| site.remove())?
}

fn ignored_unknown(site: &mut Site) -> Option<()> {
    is_catch_all(site.rule()).then(|| site.rule().target = Target::State(site.state))
}

fn taken_unknown(site: &mut Site) -> Option<()> {
    let answer = site.answer_in(site.state)?;
    is_catch_all(site.rule()).then(|| site.rule().target = answer.target)
}

/// The message is ignored, or taken for the answer, or leads where it does in its own step.
fn foreign_rule(site: &mut Site) -> Option<()> {
    let other_state = site.random.below(site.table.states.len());
    let mut foreign = site.answer_in(other_state)?;
    let rules = &site.table.states[site.state];
    let is_new = rules.iter().all(|it| it.trigger != foreign.trigger);
    let place = rules.iter().take_while(|it| is_answer(it)).count();
    let is_waiting = matches!(rules[0].trigger, Trigger::Receive(_) | Trigger::After(..));
    let mut targets = vec![Target::State(site.state), foreign.target];
    targets.extend(site.answer_in(site.state).map(|it| it.target));
    foreign.target = site.pick(&targets)?;
    (is_new && is_waiting).then(|| site.insert(place, foreign))
}

fn wrong_verdict(site: &mut Site) -> Option<()> {
    let other = (site.random).pick(&[Verdict::Pass, Verdict::Inconc, Verdict::Fail]);
    let target = &mut site.rule().target;
    matches!(target, Target::Verdict(_)).then(|| *target = Target::Verdict(other))
}

fn dropped_send(site: &mut Site) -> Option<()> {
    site.is_send().then(|| site.skip())?
}

fn doubled_send(site: &mut Site) -> Option<()> {
    let again = vec![site.rule().clone()];
    site.is_send()
        .then(|| site.rule().target = site.table.add(again))
}

fn is_answer(rule: &Rule) -> bool {
    matches!(&rule.trigger, Trigger::Receive(it) if it.name.is_some())
}

fn is_catch_all(rule: &Rule) -> bool {
    matches!(&rule.trigger, Trigger::Receive(it) if it.name.is_none())
}

impl Site<'_> {
    fn rule(&mut self) -> &mut Rule {
        &mut self.table.states[self.state][self.rule]
    }

    fn is_send(&mut self) -> bool {
        matches!(self.rule().trigger, Trigger::Send(_))
    }

    fn insert(&mut self, place: usize, rule: Rule) {
        self.table.states[self.state].insert(place, rule);
    }

    fn remove(&mut self) -> Option<()> {
        self.table.states[self.state].remove(self.rule);
        Some(())
    }

    /// Whatever led to this state now leads to the one after it.
    fn skip(&mut self) -> Option<()> {
        let (here, next) = (Target::State(self.state), self.rule().target);
        match next {
            Target::State(next) if self.state == 0 => {
                self.table.states[0] = self.table.states[next].clone();
            }
            _ => (self.table.states.iter_mut().flatten())
                .filter(|it| it.target == here)
                .for_each(|it| it.target = next),
        }
        Some(())
    }

    fn timer(&mut self) -> Option<(&mut u16, &mut Option<usize>)> {
        match &mut self.rule().trigger {
            Trigger::After(seconds, mark) => Some((seconds, mark)),
            _ => None,
        }
    }

    fn pattern(&mut self) -> Option<&mut Pattern> {
        match &mut self.rule().trigger {
            Trigger::Send(pattern) | Trigger::Receive(pattern) => Some(pattern),
            _ => None,
        }
    }

    /// The position and type of one of the rule's parameters.
    fn parameter(&mut self) -> Option<(usize, Type)> {
        let types = signature(self.pattern()?.name?).iter().copied();
        self.pick(&Vec::from_iter(types.enumerate()))
    }

    fn received_parameter(&mut self) -> Option<(usize, Type)> {
        self.parameter().filter(|_| !self.is_send())
    }

    /// The position of a parameter that is a variable, and the variable.
    fn echo(&mut self) -> Option<(usize, usize)> {
        let (position, _) = self.parameter()?;
        match self.template(position).accepts {
            Accepts::Variable(variable) => Some((position, variable)),
            _ => None,
        }
    }

    fn template(&mut self, position: usize) -> &mut Template {
        &mut self.pattern().expect("it has a parameter").parameters[position]
    }

    fn ranges(&mut self, position: usize) -> Option<&mut Vec<(Value, Value)>> {
        match &mut self.template(position).accepts {
            Accepts::Ranges(ranges) => Some(ranges),
            _ => None,
        }
    }

    /// Those of the whole table.
    fn templates(&self) -> impl Iterator<Item = &Template> {
        self.table.rules().flat_map(|rule| match &rule.trigger {
            Trigger::Send(pattern) | Trigger::Receive(pattern) => &pattern.parameters[..],
            _ => &[],
        })
    }

    fn answer_in(&mut self, state: usize) -> Option<Rule> {
        let answers = self.table.states[state].iter().filter(|it| is_answer(it));
        self.pick(&Vec::from_iter(answers.cloned()))
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        (!choices.is_empty()).then(|| self.random.pick(choices))
    }
}
