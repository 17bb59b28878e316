//! Random charts that are testable, though their guards and expressions may have mistakes.

use super::chart::{Block, Chart, Head, Node, Operand};
use super::data::Expr::{self, Number, Variable};
use super::data::{Pattern, Template, VARIABLES};
use crate::literal::random::Random;

/// A larger chart takes longer, and shows no more.
const MAX_LINES: usize = 40;

/// None if it is too large.
pub fn generate(random: &mut Random) -> Option<Chart> {
    let (ports, passes_first) = (random.between(1, 2), random.chance(50));
    let mut it = Generator {
        random,
        names: 0,
        variables: 0,
        wide: 0,
        backgrounds: Vec::new(),
        known: Vec::new(),
    };
    let place = Place {
        depth: 0,
        has_other_port: ports == 2,
        may_stop_all: passes_first,
        may_leave: true,
        ..Place::default()
    };
    let mut body = Vec::new();
    for _ in 0..it.random.between(1, 2) {
        let parameters = vec![it.binding()];
        body.push(event(Head::Receive(it.pattern(parameters))));
    }
    body.extend(it.random.chance(25).then(|| it.background()));
    for _ in 0..it.random.between(2, 4) {
        body.extend(it.nodes(place));
    }
    body.insert(
        if passes_first { 0 } else { body.len() },
        (Node::Verdict(0), vec![]),
    );
    Some(Chart { ports, body })
        .filter(|chart| it.variables <= VARIABLES && chart.to_string().lines().count() <= MAX_LINES)
}

struct Generator<'a> {
    random: &'a mut Random,
    names: usize,
    variables: usize,
    /// The number of variables with a wide range.
    wide: usize,
    backgrounds: Vec<Head>,
    /// The variables that are set here, each with a rough range.
    known: Vec<(usize, i32, i32)>,
}

#[derive(Clone, Copy, Default)]
struct Place {
    depth: usize,
    has_other_port: bool,
    may_stop_all: bool,
    may_leave: bool,
    /// In a `par` or a background loop, where there are no timers.
    is_concurrent: bool,
    is_background: bool,
    bars_anything_else: bool,
    /// So many of the known variables are not to be set here.
    read_only: usize,
}

fn event(head: Head) -> (Node, Vec<Operand>) {
    (Node::Alt, vec![Operand(head, vec![])])
}

impl Generator<'_> {
    fn nodes(&mut self, place: Place) -> Block {
        let inner = Place {
            depth: place.depth + 1,
            ..place
        };
        let kinds = if place.depth < 3 { 26 } else { 7 };
        // Left to chance, hardly any `par` would have a way out.
        let wants_exit =
            place.is_concurrent && place.may_leave && place.depth < 3 && self.random.chance(40);
        let kind = if wants_exit {
            self.random.between(14, 15)
        } else {
            self.random.below(kinds)
        };
        let node = match kind {
            0..=1 => self.send(),
            2..=4 => event(Head::Receive(self.receive(place))),
            5..=6 => {
                let value = self.sum();
                let (a, b) = (self.sample(&value), self.sample(&value));
                let variable = self
                    .old_variable(place)
                    .unwrap_or_else(|| self.variable(a.min(b), a.max(b)));
                (Node::Assign(variable, value), vec![])
            }
            7..=10 => {
                let guards = self.guards();
                (Node::Alt, self.operands(guards, inner))
            }
            11..=13 | 24..=25 => self.wait(inner),
            14 => {
                let head = Head::When(self.condition(2));
                (Node::Opt, vec![self.operand(head, inner, true)])
            }
            15 if place.may_leave => {
                let heads = match self.random.below(3) {
                    0 => vec![
                        Head::Receive(self.pattern(vec![])),
                        Head::Receive(self.pattern(vec![])),
                    ],
                    _ => vec![Head::When(self.condition(2))],
                };
                let mut operands =
                    Vec::from_iter(heads.into_iter().map(|it| self.operand(it, inner, false)));
                operands[0]
                    .1
                    .push((Node::Verdict(self.random.below(3)), vec![]));
                (Node::Exc, operands)
            }
            16..=17 => return self.repetition(inner),
            18 => (
                Node::Reference,
                vec![self.operand(Head::Nothing, inner, false)],
            ),
            19 if place.has_other_port => (
                Node::OtherPort,
                vec![self.operand(Head::Nothing, inner, false)],
            ),
            20..=21 if !place.is_concurrent => {
                let mut second = Place {
                    is_concurrent: true,
                    read_only: self.known.len(),
                    ..inner
                };
                let is_aside = place.has_other_port && self.random.chance(50);
                second.has_other_port &= !is_aside;
                second.may_stop_all &= !is_aside;
                let first = Place {
                    may_leave: !is_aside,
                    bars_anything_else: !is_aside,
                    ..second
                };
                let operands = [first, second].map(|it| self.operand(Head::Nothing, it, false));
                (
                    if is_aside { Node::Aside } else { Node::Par },
                    operands.into(),
                )
            }
            22..=23 if !place.is_concurrent && self.backgrounds.len() < 2 => self.background(),
            _ => return self.nodes(place),
        };
        vec![node]
    }

    fn operand(&mut self, head: Head, place: Place, may_stop: bool) -> Operand {
        let (known, mut body) = (self.known.len(), Vec::new());
        let needs_event = matches!(head, Head::When(_) | Head::Otherwise | Head::Nothing);
        if needs_event && self.random.chance(70) {
            body.push(self.send());
        }
        for _ in 0..self.random.between(
            usize::from(needs_event && body.is_empty()),
            2 - place.depth / 2,
        ) {
            body.extend(self.nodes(place));
        }
        if may_stop && place.may_leave && self.random.chance(40) {
            let has_verdict = !place.may_stop_all || self.random.chance(70);
            body.push((
                Node::Stop(has_verdict.then(|| self.random.below(3))),
                vec![],
            ));
        } else if !place.is_background && self.random.chance(15) {
            body.push((Node::Verdict(self.random.below(3)), vec![]));
        }
        self.known.truncate(known);
        Operand(head, body)
    }

    /// One of them goes on, so that what is drawn below can be reached.
    fn operands(&mut self, heads: Vec<Head>, place: Place) -> Vec<Operand> {
        let goes_on = self.random.below(heads.len());
        (heads.into_iter().enumerate())
            .map(|(n, it)| self.operand(it, place, n != goes_on))
            .collect()
    }

    fn wait(&mut self, place: Place) -> (Node, Vec<Operand>) {
        let (first, cut) = (self.pattern(vec![]), self.number(0, 20));
        let with = |template| {
            Head::Receive(Pattern {
                parameters: vec![(template, None)],
                ..first.clone()
            })
        };
        let mut heads = match (self.random.below(6), self.backgrounds.first().cloned()) {
            (0, _) => vec![
                with(Template::UpTo(cut)),
                with(Template::From(cut + self.number(1, 3))),
            ],
            (1, _) => vec![
                with(Template::Range(cut, cut + 20)),
                with(Template::Outside(cut, cut + 20)),
            ],
            (2, _) => {
                let it = self.known_variable();
                vec![
                    with(Template::Equal(it.clone())),
                    with(Template::Unequal(it)),
                ]
            }
            (3, Some(Head::Receive(mut it)))
                if !place.is_concurrent && !it.parameters.is_empty() =>
            {
                it.parameters = vec![(Template::Range(cut, cut + 2), None)];
                vec![Head::Receive(it)]
            }
            _ => vec![with(self.template())],
        };
        if !place.is_background && !place.bars_anything_else && self.random.chance(50) {
            heads.push(Head::AnythingElse(0));
        }
        if !place.is_concurrent && self.random.chance(60) {
            if self.random.chance(15) {
                heads.clear();
            }
            heads.push(Head::Timeout(match self.random.below(5) {
                0 => Number(self.number(1, 9)),
                1 => self.known_variable().with("+", Number(self.number(1, 12))),
                _ => self.small().with("+", Number(1)),
            }));
        }
        (Node::Alt, self.operands(heads, place))
    }

    fn repetition(&mut self, place: Place) -> Block {
        self.variables += 1;
        let counter = (self.variables - 1) % VARIABLES;
        let bound = if self.random.chance(25) {
            Number(self.number(1, 3))
        } else {
            self.small()
        };
        if self.random.chance(50) {
            let head = if self.random.chance(30) {
                Head::When(self.condition(1))
            } else {
                Head::Nothing
            };
            return vec![(
                Node::Loop(Some((bound, counter))),
                vec![self.operand(head, place, false)],
            )];
        }
        let mut guard = Variable(counter).with("<", bound);
        self.known.push((counter, 0, 3));
        if self.random.chance(40) {
            guard = guard.with("and", self.condition(1));
        }
        let place = Place {
            read_only: self.known.len(),
            ..place
        };
        let mut operand = self.operand(Head::When(guard), place, false);
        operand.1.push((
            Node::Assign(counter, Variable(counter).with("+", Number(1))),
            vec![],
        ));
        vec![
            (Node::Assign(counter, Number(0)), vec![]),
            (Node::Loop(None), vec![operand]),
        ]
    }

    fn background(&mut self) -> (Node, Vec<Operand>) {
        let known = self.known.len();
        let operand = if self.backgrounds.is_empty() && self.random.chance(15) {
            Operand(Head::AnythingElse(0), vec![])
        } else {
            let parameters = Vec::from_iter(self.random.chance(50).then(|| self.binding()));
            let head = Head::Receive(self.pattern(parameters));
            let place = Place {
                depth: 2,
                is_concurrent: true,
                is_background: true,
                read_only: known,
                ..Place::default()
            };
            self.operand(head, place, false)
        };
        self.known.truncate(known);
        self.backgrounds.push(operand.0.clone());
        (Node::Background, vec![operand])
    }

    fn send(&mut self) -> (Node, Vec<Operand>) {
        let parameters = match self.random.below(12) {
            0 => vec![self.binding()],
            1..=6 => vec![(Template::Equal(self.sum()), None)],
            _ => vec![],
        };
        event(Head::Send(self.pattern(parameters)))
    }

    fn receive(&mut self, place: Place) -> Pattern {
        let other = (self.template(), None);
        let parameters = match (self.random.below(6), self.old_variable(place)) {
            (0, _) => vec![other],
            (1, _) => vec![self.binding(), other],
            (2, _) => vec![self.binding(), self.binding()],
            (3, Some(old)) => vec![(Template::Range(0, self.number(2, 25)), Some(old))],
            _ => vec![self.binding()],
        };
        self.pattern(parameters)
    }

    fn pattern(&mut self, parameters: Vec<(Template, Option<usize>)>) -> Pattern {
        self.names += 1;
        Pattern {
            port: 0,
            name: self.names,
            parameters,
        }
    }

    /// Brute force can bear two wide ranges.
    fn binding(&mut self) -> (Template, Option<usize>) {
        let (low, widest) = (
            self.random.pick(&[0, 0, 1, 7, -9]),
            if self.wide == 0 && self.random.chance(50) {
                59
            } else {
                24
            },
        );
        let is_wide = self.wide < 2;
        let high = low
            + if is_wide {
                self.number(19, widest)
            } else {
                self.number(2, 3)
            };
        self.wide += usize::from(is_wide);
        (Template::Range(low, high), Some(self.variable(low, high)))
    }

    fn template(&mut self) -> Template {
        let (low, width) = (self.number(-3, 20), self.number(2, 30));
        match self.random.below(8) {
            0 => Template::Range(low, low + width),
            1 => Template::Outside(low, low + width),
            2 => Template::IfPresent(low, low + width),
            3 => Template::From(low),
            4 => Template::Unequal(self.sum()),
            _ => Template::Equal(self.sum()),
        }
    }

    /// Now and then they overlap, or leave a gap.
    fn guards(&mut self) -> Vec<Head> {
        let (a, b, sum) = (self.condition(2), self.condition(1), self.sum());
        let not = |it: &Expr| Expr::Not(Box::new(it.clone()));
        let (low, slip) = (
            self.sample(&sum),
            self.random.pick(&[0, 0, 0, 0, 0, 0, 1, -1]),
        );
        let high = low + self.number(1, 9);
        let is = |operator, n| sum.clone().with(operator, Number(n));
        let (guards, is_open) = match self.random.below(10) {
            0 => (vec![not(&a), a], false),
            1 => (
                vec![
                    a.clone().with("and", b.clone()),
                    not(&a).with("or", not(&b)),
                ],
                false,
            ),
            2 => (vec![a, b], self.random.chance(70)),
            3 => (
                vec![is("<", low).with("and", b), is(">=", low + slip)],
                true,
            ),
            4 | 5 => (
                vec![
                    is("<", low),
                    is(">=", low).with("and", is("<=", high)),
                    is(">", high + slip),
                ],
                false,
            ),
            _ => (vec![a], true),
        };
        guards
            .into_iter()
            .map(Head::When)
            .chain(is_open.then_some(Head::Otherwise))
            .collect()
    }

    fn condition(&mut self, depth: usize) -> Expr {
        if depth > 0 && self.random.chance(35) {
            let both = self
                .condition(depth - 1)
                .with(self.random.pick(&["and", "or"]), self.condition(depth - 1));
            return if self.random.chance(15) {
                Expr::Not(Box::new(both))
            } else {
                both
            };
        }
        let (left, operator) = (
            self.sum(),
            self.random.pick(&["<", "<=", ">", ">=", "==", "!="]),
        );
        let right = if self.random.chance(20) {
            self.sum()
        } else {
            Number(self.sample(&left))
        };
        left.with(operator, right)
    }

    fn sum(&mut self) -> Expr {
        let (a, b, n) = (
            self.known_variable(),
            self.known_variable(),
            Number(self.number(2, 7)),
        );
        match self.random.below(40) {
            1..=12 if a == b && self.random.chance(90) => self.sum(),
            0 => Number(60).with(self.random.pick(&["/", "mod"]), a.with("-", n)),
            1 => a.with("*", b),
            2..=7 => a.with(self.random.pick(&["+", "-"]), b),
            8..=10 => n.with("*", a).with(self.random.pick(&["+", "-"]), b),
            11..=12 => a.with("+", b).with("mod", n),
            13..=26 => a.with(
                self.random
                    .pick(&["+", "+", "-", "*", "/", "mod", "mod", "rem"]),
                n,
            ),
            _ => a,
        }
    }

    /// From 0 to 3.
    fn small(&mut self) -> Expr {
        match self.random.pick(&self.known) {
            (it, 0.., high @ 19..) if self.random.chance(30) => Variable(it)
                .with("/", Number(high / 3))
                .with("mod", Number(4)),
            _ => self.sum().with("mod", Number(self.number(2, 4))),
        }
    }

    /// A value that it may have, so that a comparison with it can go either way.
    fn sample(&mut self, expr: &Expr) -> i32 {
        let mut variables = [0; VARIABLES];
        for (variable, low, high) in self.known.clone() {
            variables[variable] = self.number(low, high);
        }
        expr.value(&variables).unwrap_or(0)
    }

    fn variable(&mut self, low: i32, high: i32) -> usize {
        let variable = self.variables % VARIABLES;
        self.variables += 1;
        self.known.push((variable, low, high));
        variable
    }

    fn known_variable(&mut self) -> Expr {
        Variable(self.random.pick(&self.known).0)
    }

    fn old_variable(&mut self, place: Place) -> Option<usize> {
        let free = &self.known[place.read_only..];
        (!free.is_empty() && self.random.chance(50)).then(|| self.random.pick(free).0)
    }

    fn number(&mut self, low: i32, high: i32) -> i32 {
        low + self.random.between(0, (high - low) as usize) as i32
    }
}
