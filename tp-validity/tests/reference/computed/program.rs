//! The flow of control in a chart, apart from all values.

use super::chart::{Block, Chart, Head, Node, Operand, timer};
use super::data::{Expr, Pattern, Template};

pub struct Program {
    steps: Vec<Step>,
    start: usize,
    /// The guards whose outcome the next send gives away, each with the name of that send.
    pub visible_guards: Vec<(Expr, usize)>,
}

/// A `usize` at the end is the next step.
pub enum Step {
    End,
    Assign(usize, Expr, usize),
    StartTimer(Expr, usize),
    Guards(Vec<(Head, usize)>),
    Events(Vec<(Head, usize)>),
    Verdict(usize, usize),
    AllowBackground(usize, usize),
    LeaveBackground,
    Fork(usize, usize),
    /// Of the two operands, the one with the higher rank says what follows.
    Join(u8, usize),
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Control {
    /// The main part, the second operand of a `par`, and the run of a background loop. An idle one is
    /// at [`END`].
    threads: [usize; 3],
    backgrounds: [usize; 2],
    verdict: Option<usize>,
}

pub struct Offer<'a> {
    pub head: &'a Head,
    pub next: Control,
    pub starts_background: bool,
}

/// What a `stop` does. All but the first are mistakes.
#[derive(Clone, Copy)]
pub enum Stop {
    EndsTest,
    EndsChart,
    IsIgnored,
}

const END: usize = 0;
const BACKGROUND: usize = 2;

#[derive(Clone, Copy)]
struct Context {
    port: usize,
    after_exc: usize,
    after_stop: usize,
    stop: Stop,
}

impl Program {
    pub fn new(chart: &Chart, stop: Stop) -> Self {
        let mut program = Self {
            steps: vec![Step::End],
            start: END,
            visible_guards: Vec::new(),
        };
        let context = Context {
            port: 0,
            after_exc: END,
            after_stop: END,
            stop,
        };
        program.start = program.block(&chart.body, END, context);
        program
    }

    pub fn start(&self) -> Control {
        self.go(Control::default(), 0, self.start)
    }

    /// A step that needs values and no event, with its thread.
    pub fn computation(&self, control: &Control) -> Option<(usize, &Step)> {
        let mut steps = control
            .running()
            .map(|it| (it, &self.steps[control.threads[it]]));
        steps.find(|it| {
            matches!(
                it.1,
                Step::Assign(..) | Step::StartTimer(..) | Step::Guards(_)
            )
        })
    }

    /// The events that may come next. The first that matches a message takes it.
    pub fn offers(&self, control: Control) -> Vec<Offer<'_>> {
        let running = control.running().map(|it| (it, control.threads[it], false));
        let idle = control
            .backgrounds
            .iter()
            .filter(|_| !control.is_in_background());
        let mut offers = Vec::new();
        for (thread, step, starts_background) in
            running.chain(idle.map(|&it| (BACKGROUND, it, true)))
        {
            if let Step::Events(events) = &self.steps[step] {
                offers.extend(events.iter().map(|(head, next)| {
                    let next = self.go(control, thread, *next);
                    Offer {
                        head,
                        next,
                        starts_background,
                    }
                }));
            }
        }
        offers.sort_by_key(|it| matches!(it.head, Head::AnythingElse(_)));
        offers
    }

    /// Moves a thread to a step, and on until it needs a value or an event.
    pub fn go(&self, mut control: Control, thread: usize, step: usize) -> Control {
        control.threads[thread] = step;
        match self.steps[step] {
            Step::Verdict(verdict, next) => {
                control.verdict = control.verdict.max(Some(verdict));
                self.go(control, thread, next)
            }
            Step::AllowBackground(first, next) => {
                if !control.backgrounds.contains(&first) {
                    control.backgrounds = [first, control.backgrounds[0]];
                }
                self.go(control, thread, next)
            }
            Step::LeaveBackground => self.go(control, thread, END),
            Step::Fork(first, second) => self.go(self.go(control, 1, second), 0, first),
            Step::Join(rank, next) => match self.steps[control.threads[1 - thread]] {
                Step::Join(other_rank, other_next) => {
                    control.threads[1] = END;
                    self.go(control, 0, (rank, next).max((other_rank, other_next)).1)
                }
                _ => control,
            },
            _ => control,
        }
    }

    /// Whether anything but an assignment reads it.
    pub fn uses(&self, variable: usize) -> bool {
        let reads = |(head, _): &(Head, _)| {
            match head {
            Head::When(it) | Head::Timeout(it) => it.reads(variable),
            Head::Send(it) | Head::Receive(it) => (it.parameters.iter())
                .any(|it| matches!(&it.0, Template::Equal(it) | Template::Unequal(it) if it.reads(variable))),
            _ => false,
        }
        };
        (self.steps.iter()).any(
            |it| matches!(it, Step::Guards(ways) | Step::Events(ways) if ways.iter().any(reads)),
        )
    }

    fn add(&mut self, step: Step) -> usize {
        self.steps.push(step);
        self.steps.len() - 1
    }

    fn block(&mut self, block: &Block, next: usize, context: Context) -> usize {
        (block.iter()).rfold(next, |next, (node, operands)| {
            self.node(node, operands, next, context)
        })
    }

    fn node(
        &mut self,
        node: &Node,
        operands: &[Operand],
        next: usize,
        mut context: Context,
    ) -> usize {
        let other_port = 1 - context.port;
        match *node {
            Node::Assign(variable, ref value) => {
                self.add(Step::Assign(variable, value.clone(), next))
            }
            Node::Verdict(verdict) => self.add(Step::Verdict(verdict, next)),
            Node::Stop(verdict) => {
                let next = match context.stop {
                    Stop::EndsTest => context.after_stop,
                    Stop::EndsChart => context.after_exc,
                    Stop::IsIgnored => next,
                };
                verdict.map_or(next, |it| self.add(Step::Verdict(it, next)))
            }
            Node::Alt => self.choice(operands, [next; 2], None, context),
            Node::Opt => self.choice(operands, [next; 2], Some(next), context),
            Node::Exc => self.choice(operands, [context.after_exc, next], Some(next), context),
            Node::Loop(ref bound) => {
                let again = self.add(Step::End);
                let mut run = self.choice(operands, [again; 2], Some(next), context);
                let Some((bound, left)) = bound.clone() else {
                    self.steps[again] = Step::Guards(vec![(Head::Otherwise, run)]);
                    return again;
                };
                let runs_left = |operator, n| Expr::Variable(left).with(operator, Expr::Number(n));
                run = self.add(Step::Assign(left, runs_left("-", 1), run));
                let guards = vec![
                    (Head::When(runs_left(">", 0)), run),
                    (Head::Otherwise, next),
                ];
                self.steps[again] = Step::Guards(guards);
                self.add(Step::Assign(left, bound, again))
            }
            Node::Background => {
                let mut last = self.add(Step::LeaveBackground);
                // A value that nothing reads again would only multiply the states.
                if let Head::Receive(pattern) = &operands[0].0 {
                    for variable in pattern.parameters.iter().filter_map(|it| it.1) {
                        last = self.add(Step::Assign(variable, Expr::Number(0), last));
                    }
                }
                let first = self.choice(operands, [last; 2], None, context);
                self.add(Step::AllowBackground(first, next))
            }
            Node::Reference => self.block(
                &operands[0].1,
                next,
                Context {
                    after_exc: next,
                    ..context
                },
            ),
            Node::OtherPort => self.block(
                &operands[0].1,
                next,
                Context {
                    port: other_port,
                    ..context
                },
            ),
            Node::Par | Node::Aside => {
                let join = self.add(Step::Join(0, next));
                context.after_exc = self.add(Step::Join(1, context.after_exc));
                context.after_stop = self.add(Step::Join(2, context.after_stop));
                let second = self.block(&operands[1].1, join, context);
                if let Node::Aside = node {
                    context.port = other_port;
                }
                let first = self.block(&operands[0].1, join, context);
                self.add(Step::Fork(first, second))
            }
        }
    }

    /// `ends` follow the first operand and the others. `skip` follows if a guard is false.
    fn choice(
        &mut self,
        operands: &[Operand],
        ends: [usize; 2],
        skip: Option<usize>,
        context: Context,
    ) -> usize {
        let port = context.port;
        let first_send = |body: &[(Node, Vec<Operand>)]| match body.first()? {
            (Node::Alt, it) if let Head::Send(send) = &it[0].0 => Some(send.name),
            _ => None,
        };
        let sends = |it: &Operand| first_send(&it.1).is_some();
        let mut ways = Vec::new();
        for (place, Operand(head, body)) in operands.iter().enumerate() {
            let head = match head.clone() {
                Head::Send(it) => Head::Send(Pattern { port, ..it }),
                Head::Receive(it) => Head::Receive(Pattern { port, ..it }),
                Head::AnythingElse(_) => Head::AnythingElse(port),
                Head::When(guard) if operands.iter().all(sends) => {
                    self.visible_guards
                        .extend(first_send(body).map(|it| (guard.clone(), it)));
                    Head::When(guard)
                }
                Head::Nothing => Head::Otherwise,
                other => other,
            };
            ways.push((head, self.block(body, ends[place.min(1)], context)));
        }
        if let Head::When(_) | Head::Otherwise = ways[0].0 {
            let skip = skip.filter(|_| matches!(ways[0].0, Head::When(_)));
            ways.extend(skip.map(|it| (Head::Otherwise, it)));
            return self.add(Step::Guards(ways));
        }
        let events = self.add(Step::Events(ways));
        timer(operands).map_or(events, |it| self.add(Step::StartTimer(it.clone(), events)))
    }
}

impl Control {
    pub fn is_in_background(&self) -> bool {
        self.threads[BACKGROUND] != END
    }

    pub fn has_background(&self) -> bool {
        self.backgrounds != [END; 2]
    }

    /// None until the chart has ended.
    pub fn verdict(&self) -> Option<usize> {
        self.verdict.filter(|_| self.threads == [END; 3])
    }

    fn running(&self) -> std::ops::Range<usize> {
        if self.is_in_background() {
            BACKGROUND..3
        } else {
            0..BACKGROUND
        }
    }
}
