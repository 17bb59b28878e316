//! Mistakes that people make in a table.

use super::chart::Chart;
use super::data::{Expr, Template};
use super::program::{Program, Stop};
use super::table::{Rule, Table, Target, Trigger, right_table};
use crate::literal::random::Random;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mistake {
    Boundary,
    Connective,
    Constant,
    Variable,
    Template,
    MissedBackground,
    SwallowedMessage,
    RestartedTimer,
    AnythingElse,
    GoesOnAfterStop,
}

pub const MISTAKES: [Mistake; 10] = {
    use Mistake::*;
    [
        Boundary,
        Connective,
        Constant,
        Variable,
        Template,
        MissedBackground,
        SwallowedMessage,
        RestartedTimer,
        AnythingElse,
        GoesOnAfterStop,
    ]
};

/// The mutant, with the guard whose comparison or connective it has changed.
pub fn mutate(
    chart: &Chart,
    right: &Table,
    mistake: Mistake,
    random: &mut Random,
) -> Option<(Table, Option<Expr>)> {
    if mistake == Mistake::GoesOnAfterStop {
        let program = Program::new(chart, random.pick(&[Stop::EndsChart, Stop::IsIgnored]));
        let has_stop = chart.to_string().contains("stop;");
        return has_stop.then(|| (right_table(&program, random), None));
    }
    let mut table = right.clone();
    for _ in 0..200 {
        let state = random.below(table.0.len());
        let place = random.below(table.0[state].len());
        let mut rule = table.0[state][place].clone();
        match (mistake, &mut rule.trigger, rule.target) {
            (Mistake::Boundary | Mistake::Connective, ..) => {
                let old = rule.guard.clone();
                if rule
                    .guard
                    .as_mut()
                    .is_some_and(|it| change(it, mistake, random))
                {
                    let copies = table.0.iter_mut().flatten().filter(|it| it.guard == old);
                    copies.for_each(|it| it.guard = rule.guard.clone());
                    return Some((table, old));
                }
                continue;
            }
            (Mistake::Constant | Mistake::Variable, trigger, _) => {
                let mut all = Vec::from_iter(&mut rule.guard);
                match trigger {
                    Trigger::After(Expr::Number(100..)) => {}
                    Trigger::Assign(_, it) | Trigger::After(it) | Trigger::AfterMark(it) => {
                        all.push(it)
                    }
                    Trigger::Send(it) | Trigger::Receive(it) => {
                        all.extend(it.parameters.iter_mut().filter_map(|it| match &mut it.0 {
                            Template::Equal(it) | Template::Unequal(it) => Some(it),
                            _ => None,
                        }));
                    }
                    _ => {}
                }
                let which = random.below(2);
                if !all
                    .get_mut(which)
                    .is_some_and(|it| change(it, mistake, random))
                {
                    continue;
                }
            }
            (Mistake::Template, Trigger::Receive(pattern), _) => {
                let step = random.pick(&[-1, 1]);
                let Some((template, _)) = pattern.parameters.get_mut(random.below(2)) else {
                    continue;
                };
                match template {
                    &mut Template::IfPresent(low, high) => *template = Template::Range(low, high),
                    Template::Range(low, high) | Template::Outside(low, high) => {
                        *(if random.chance(50) { low } else { high }) += step;
                    }
                    Template::From(end) | Template::UpTo(end) => *end += step,
                    _ => continue,
                }
            }
            (Mistake::MissedBackground, ..) if rule.starts_background => {
                table.0[state].remove(place);
                return Some((table, None));
            }
            (Mistake::SwallowedMessage, _, Target::State(wait)) if rule.ends_background => {
                let mut rules = vec![Trigger::AnyMessage(None).to(rule.target)];
                rules.extend(table.0[wait].iter().filter(|it| it.is_timer()).cloned());
                rule.target = Target::State(table.0.len());
                table.0.push(rules);
            }
            (Mistake::RestartedTimer, _, wait) if rule.ends_background => {
                let marks =
                    |it: &Vec<Rule>| matches!(it[0].trigger, Trigger::Mark) && it[0].target == wait;
                let Some(mark) = table.0.iter().position(marks) else {
                    continue;
                };
                rule.target = Target::State(mark);
            }
            (Mistake::AnythingElse, Trigger::AnyMessage(Some(_)), old) => {
                rule.target = Target::Verdict(random.below(3));
                if rule.target == old {
                    continue;
                }
            }
            _ => continue,
        }
        table.0[state][place] = rule;
        return Some((table, None));
    }
    None
}

/// Returns whether it came upon a place for the mistake.
fn change(expr: &mut Expr, mistake: Mistake, random: &mut Random) -> bool {
    let pairs: &[_] = match mistake {
        Mistake::Boundary => &[["<", "<="], [">", ">="]],
        Mistake::Connective => &[["and", "or"]],
        _ => &[],
    };
    match expr {
        Expr::Number(it) if mistake == Mistake::Constant => *it += random.pick(&[-1, 1, 2]),
        Expr::Variable(it @ 1..) if mistake == Mistake::Variable => *it = random.below(*it),
        Expr::Not(inner) => return change(inner, mistake, random),
        Expr::Binary(left, operator, right) => {
            match pairs.iter().find(|it| it.contains(operator)) {
                Some(pair) if random.chance(70) => {
                    *operator = pair[usize::from(pair[0] == *operator)]
                }
                _ => {
                    return change(
                        if random.chance(50) { left } else { right },
                        mistake,
                        random,
                    );
                }
            }
        }
        _ => return false,
    }
    true
}
