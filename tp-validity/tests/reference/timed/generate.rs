//! Random purposes with data and time, made of the patterns that test engineers write.

use msc_semantics::Verdict;

use super::chart::{Action, Chart, Dialogue, Event, Interval, Seconds, Step};
use super::clock::Timeline;
use super::data::{Accepts, Pattern, Template, Type, Value, signature};
use super::tree::Tree;
use crate::literal::random::Random;

const REQUESTS: &[&str] = &["REQ", "ACK", "BYE", "GET", "PUT", "SET", "LOGIN", "MODE"];
const ANSWERS: &[&str] = &[
    "OK", "DONE", "STATUS", "DATA", "RSP", "STATE", "USER", "INFO",
];
const REFUSALS: &[&str] = &["ERR", "BUSY"];
const PROVISIONAL: &[&str] = &["TRYING", "RINGING"];
pub const NAMES: [&[&str]; 4] = [REQUESTS, ANSWERS, REFUSALS, PROVISIONAL];

const GUARD: usize = 0;
const OVERALL: usize = 1;

/// Beyond this product of the dialogues' nodes, brute force is too slow for a test.
const MOST_NODES: usize = 150;

/// The chart, and the tree of each dialogue. Every branch of it is possible, and not only by a tie.
pub fn generate(random: &mut Random) -> (Chart, Vec<Tree>) {
    let layouts: [&[&str]; 10] = [
        &["p"],
        &["p"],
        &["p"],
        &["p"],
        &["pq"],
        &["pqr"],
        &["p", "q"],
        &["p", "q"],
        &["pq", "r"],
        &["p", "q", "r"],
    ];
    let layout = random.pick(&layouts);
    loop {
        let mut labels = 0;
        let dialogues = layout.iter().enumerate().map(|(index, ports)| {
            let ports: Vec<_> = ports.chars().collect();
            let blocks = random.between(ports.len().min(2), (5 - layout.len()).min(3));
            let mut writer = Writer {
                random: Random::new(random.below(1 << 30) as u64),
                labels: &mut labels,
                ports: &ports,
                first_variable: 3 * index,
                is_alone: layout.len() == 1,
            };
            let steps = writer.rest(Scope::new(ports[0], blocks));
            Dialogue { ports, steps }
        });
        let dialogues: Vec<_> = dialogues.collect();
        let trees: Option<Vec<_>> = dialogues.iter().map(Tree::new).collect();
        if let Some(trees) = trees
            && trees.iter().map(|it| it.nodes.len()).product::<usize>() <= MOST_NODES
            && (trees.iter()).all(|it| Timeline::new(it, 2).reaches_every_event())
        {
            return (Chart { dialogues }, trees);
        }
    }
}

struct Writer<'a> {
    random: Random,
    labels: &'a mut usize,
    ports: &'a [char],
    first_variable: usize,
    /// An `exc` would end the other dialogues too.
    is_alone: bool,
}

/// What holds on every way to a place in the chart.
#[derive(Clone)]
struct Scope {
    port: char,
    blocks_left: usize,
    bound: Vec<usize>,
    /// The events from which a constraint may count. None lies before a pause of the tester's,
    /// which could otherwise leave the SUT no time.
    origins: Vec<usize>,
    /// If the overall timer runs: whether the chart says what happens when it expires.
    overall: Option<bool>,
}

#[derive(Clone, Copy, PartialEq)]
enum Timing {
    Free,
    Guarded(Interval),
    Constrained,
}

impl Scope {
    fn new(port: char, blocks_left: usize) -> Self {
        Self {
            port,
            blocks_left,
            bound: Vec::new(),
            origins: Vec::new(),
            overall: None,
        }
    }

    fn note(&mut self, event: &Event) {
        self.origins.push(event.label);
        if let Action::Send(pattern) | Action::Receive(pattern) = &event.action {
            (self.bound).extend(pattern.parameters.iter().filter_map(|it| it.binds));
        }
    }
}

/// The patterns. Each writes its own steps and all that follow them.
impl Writer<'_> {
    fn rest(&mut self, mut scope: Scope) -> Vec<Step> {
        let mut steps = Vec::new();
        if scope.overall.is_some() && (scope.blocks_left == 0 || self.random.chance(15)) {
            scope.overall = None;
            steps.push(Step::Stop(scope.port, OVERALL));
        }
        if scope.blocks_left == 0 {
            if !scope.bound.is_empty() && self.random.chance(60) {
                steps.push(self.send(&mut scope));
            }
            steps.push(Step::Verdict(scope.port, Verdict::Pass));
            return steps;
        }
        scope.blocks_left -= 1;
        let rest = match self.random.below(100) {
            _ if scope.overall.is_some() => self.exchange(scope),
            0..62 => self.exchange(scope),
            62..71 => self.quiet_period(scope),
            71..83 => self.pause(scope),
            83..91 => self.retransmission(scope),
            _ => self.transfer(scope),
        };
        [steps, rest].concat()
    }

    /// A request, perhaps, and one of several answers.
    fn exchange(&mut self, mut scope: Scope) -> Vec<Step> {
        let mut steps = self.change_port(&mut scope);
        if self.random.chance(75) {
            steps.push(self.send(&mut scope));
            steps.extend(self.change_port(&mut scope));
        }
        let port = scope.port;
        if scope.overall.is_none() && scope.blocks_left > 0 && self.random.chance(25) {
            scope.overall = Some(self.random.chance(75));
            steps.push(Step::Start(port, OVERALL, self.duration(3, 6)));
        }
        let timing = match self.random.below(100) {
            _ if scope.overall.is_some() && self.random.chance(60) => Timing::Free,
            0..40 => Timing::Guarded(self.duration(1, 4)),
            40..75 if !scope.origins.is_empty() => Timing::Constrained,
            _ => Timing::Free,
        };
        if let Timing::Guarded(duration) = timing {
            steps.push(Step::Start(port, GUARD, duration));
        }
        if self.random.chance(25) {
            steps.push(self.provisional(&scope, timing));
        }
        let mut answers = self.answers(&scope);
        if timing == Timing::Constrained || !scope.origins.is_empty() && self.random.chance(8) {
            self.constrain(&mut answers, &scope);
        }
        steps.extend(self.choice(answers, timing, scope));
        steps
    }

    fn provisional(&mut self, scope: &Scope, timing: Timing) -> Step {
        let name = self.random.pick(PROVISIONAL);
        let mut body = vec![Step::Event(self.receive(name, scope))];
        if let Timing::Guarded(duration) = timing
            && self.random.chance(40)
        {
            body.extend((self.random.chance(50)).then_some(Step::Stop(scope.port, GUARD)));
            body.push(Step::Start(scope.port, GUARD, duration));
        }
        match self.random.below(4) {
            0 => Step::Loop(0, 2, body),
            1 => Step::Loop(1, 2, body),
            _ => Step::Opt(body),
        }
    }

    /// The first answer is the good one, after which the test goes on.
    fn choice(&mut self, answers: Vec<Event>, timing: Timing, mut scope: Scope) -> Vec<Step> {
        let port = scope.port;
        let stop =
            Vec::from_iter(matches!(timing, Timing::Guarded(_)).then_some(Step::Stop(port, GUARD)));
        let mut timers = Vec::from_iter((scope.overall == Some(true)).then_some(OVERALL));
        timers.extend((!stop.is_empty() && self.random.chance(80)).then_some(GUARD));
        let start = |answer: &Event| [&[Step::Event(answer.clone())], &stop[..]].concat();
        let mut operands: Vec<_> = answers.iter().map(start).collect();

        if answers.len() > 1 && timers.is_empty() && self.random.chance(35) {
            for operand in &mut operands[1..] {
                operand.extend((self.random.chance(40)).then(|| self.send(&mut scope.clone())));
                operand.extend((self.random.chance(40)).then(|| self.bad_verdict(port)));
            }
            return [vec![Step::Alt(operands)], self.rest(scope)].concat();
        }
        for operand in &mut operands[1..] {
            if self.random.chance(80) {
                operand.extend(scope.overall.map(|_| Step::Stop(port, OVERALL)));
            } else {
                operand.truncate(1);
            }
            operand.extend((self.random.chance(20)).then(|| self.send(&mut scope.clone())));
            operand.push(self.bad_verdict(port));
        }
        for timer in timers {
            let mut operand = vec![self.timeout(port, timer)];
            operand.extend((self.random.chance(20)).then(|| self.send(&mut scope.clone())));
            operand.push(self.bad_verdict(port));
            operands.push(operand);
        }
        scope.note(&answers[0]);
        operands[0].extend(self.rest(scope));
        if operands.len() == 1 || self.is_alone && self.random.chance(25) {
            let good = operands.remove(0);
            return operands.into_iter().map(Step::Exc).chain(good).collect();
        }
        vec![Step::Alt(operands)]
    }

    /// The SUT must send nothing for a while.
    fn quiet_period(&mut self, mut scope: Scope) -> Vec<Step> {
        let port = scope.port;
        let mut steps = vec![self.send(&mut scope)];
        let mut duration = self.duration(1, 4);
        scope.origins.clear();
        let mut quiet = vec![self.timeout(port, GUARD)];
        if scope.blocks_left > 0 && self.random.chance(60) {
            quiet.push(self.send(&mut scope));
        } else if scope.blocks_left > 0 {
            // A receive may follow, and the SUT cannot know when a timer with a range has expired.
            duration.max = duration.min;
        }
        steps.push(Step::Start(port, GUARD, duration));
        quiet.extend(self.rest(scope.clone()));
        if self.random.chance(50) {
            return [steps, quiet].concat();
        }
        let name = self.random.pick(REFUSALS);
        let noise = Step::Event(self.receive(name, &scope));
        let noise = vec![noise, Step::Stop(port, GUARD), self.bad_verdict(port)];
        [steps, vec![Step::Alt(vec![quiet, noise])]].concat()
    }

    /// The tester sends after some time, or within some time.
    fn pause(&mut self, mut scope: Scope) -> Vec<Step> {
        let mut steps = Vec::new();
        if scope.origins.is_empty() {
            steps.push(self.send(&mut scope));
        }
        let origin = self.origin(&scope);
        scope.origins.clear();
        let mut send = self.send(&mut scope);
        if self.random.chance(35) {
            steps.push(Step::Start(scope.port, GUARD, self.duration(1, 3)));
            steps.push(self.timeout(scope.port, GUARD));
        } else if let Step::Event(event) = &mut send {
            let mut window = self.window();
            if window.min > 0 && self.random.chance(25) {
                window.max = window.min;
            }
            event.constraints.push((origin, window));
        }
        [steps, vec![send], self.rest(scope)].concat()
    }

    /// A request is repeated, once or twice, while no answer comes.
    fn retransmission(&mut self, mut scope: Scope) -> Vec<Step> {
        let (port, name) = (scope.port, self.random.pick(REQUESTS));
        let request = self.pattern(name, &scope, Self::sent);
        let mut again = request.clone();
        for template in &mut again.parameters {
            if let Some(variable) = template.binds.take() {
                template.accepts = Accepts::Variable(variable);
                scope.bound.push(variable);
            }
        }
        scope.origins.clear();
        scope.blocks_left = scope.blocks_left.min(1);
        let (duration, doubles) = (self.duration(1, 2), self.random.chance(50));
        let seed = self.random.below(1 << 30) as u64;
        let mut steps = vec![self.bad_verdict(port)];
        for attempt in (0..self.random.between(2, 3)).rev() {
            // The same choices make the same answer and the same rest, with new labels.
            self.random = Random::new(seed);
            let name = self.random.pick(ANSWERS);
            let (answer, mut scope) = (self.receive(name, &scope), scope.clone());
            scope.note(&answer);
            let answered = vec![Step::Event(answer), Step::Stop(port, GUARD)];
            let answered = [answered, self.rest(scope)].concat();
            let silent = [vec![self.timeout(port, GUARD)], steps].concat();
            let request = if attempt == 0 { &request } else { &again };
            let [min, max] =
                [duration.min, duration.max].map(|it| it << u8::from(doubles && attempt > 0));
            steps = vec![
                Step::Event(self.event(port, Action::Send(request.clone()))),
                Step::Start(port, GUARD, Interval { min, max }),
                Step::Alt(vec![answered, silent]),
            ];
        }
        steps
    }

    /// The tester acknowledges each of several values.
    fn transfer(&mut self, mut scope: Scope) -> Vec<Step> {
        let (port, variable) = (scope.port, self.first_variable + self.random.below(2));
        let message = |name, accepts, binds| Pattern {
            port: Some(port),
            name: Some(name),
            parameters: vec![Template { accepts, binds }],
        };
        let data = message("DATA", self.set(Type::Number), Some(variable));
        let data = self.event(port, Action::Receive(data));
        let echo = message("PUT", Accepts::Variable(variable), None);
        let mut echo = self.event(port, Action::Send(echo));
        if self.random.chance(30) {
            echo.constraints.push((data.label, self.window()));
        }
        scope.origins.clear();
        scope.bound.push(variable);
        let body = vec![Step::Event(data), Step::Event(echo)];
        let steps = if self.random.chance(50) {
            vec![Step::Loop(2, 2, body)]
        } else {
            let done = self.receive("DONE", &scope);
            scope.note(&done);
            vec![Step::Loop(1, 2, body), Step::Event(done)]
        };
        [steps, self.rest(scope)].concat()
    }
}

/// Their parts.
impl Writer<'_> {
    /// No two of them match the same message.
    fn answers(&mut self, scope: &Scope) -> Vec<Event> {
        let name = self.random.pick(ANSWERS);
        let mut answers = vec![self.receive(name, scope)];
        if let Action::Receive(mut other) = answers[0].action.clone()
            && let Some(template) =
                (other.parameters.iter_mut()).find(|it| !it.accepts.ranges().is_empty())
            && self.random.chance(45)
        {
            let last = template.accepts.ranges().iter().map(|it| it.1).max();
            let last = last.expect("it has a range");
            let mut words = last.type_of().words().into_iter();
            let word = words.find(|&it| !template.accepts.contains(it, &Default::default()));
            let low = word.unwrap_or(last.plus(self.random.pick(&[1, 1, 2, 100])));
            let high = low.plus(self.random.pick(&[0, 0, 2, 18]));
            template.accepts = Accepts::Ranges(vec![(low, high)]);
            answers.push(self.event(scope.port, Action::Receive(other)));
        }
        if self.random.chance(35) {
            let name = self.random.pick(REFUSALS);
            answers.push(self.receive(name, scope));
        }
        answers
    }

    fn constrain(&mut self, answers: &mut [Event], scope: &Scope) {
        let (origin, window) = (self.origin(scope), self.window());
        answers[0].constraints.push((origin, window));
        if scope.origins[0] != origin && self.random.chance(20) {
            let max = self.seconds(3, 6);
            (answers[0].constraints).push((scope.origins[0], Interval { min: 0, max }));
        }
        for answer in &mut answers[1..] {
            match self.random.below(4) {
                0 => {}
                1 => answer.constraints.push((origin, self.window())),
                _ => answer.constraints.push((origin, window)),
            }
        }
    }

    fn change_port(&mut self, scope: &mut Scope) -> Vec<Step> {
        let (from, to) = (scope.port, self.random.pick(self.ports));
        if from == to || scope.overall.is_some() {
            return Vec::new();
        }
        scope.port = to;
        vec![Step::Order(from, to)]
    }

    fn send(&mut self, scope: &mut Scope) -> Step {
        let names = if !scope.bound.is_empty() && self.random.chance(70) {
            &["GET", "PUT", "SET", "MODE"]
        } else {
            REQUESTS
        };
        let name = self.random.pick(names);
        let pattern = self.pattern(name, scope, Self::sent);
        let event = self.event(scope.port, Action::Send(pattern));
        scope.note(&event);
        Step::Event(event)
    }

    fn receive(&mut self, name: &'static str, scope: &Scope) -> Event {
        let pattern = self.pattern(name, scope, Self::received);
        self.event(scope.port, Action::Receive(pattern))
    }

    fn timeout(&mut self, port: char, timer: usize) -> Step {
        Step::Event(self.event(port, Action::Timeout(timer)))
    }

    fn bad_verdict(&mut self, port: char) -> Step {
        Step::Verdict(port, self.random.pick(&[Verdict::Fail, Verdict::Inconc]))
    }

    fn event(&mut self, port: char, action: Action) -> Event {
        *self.labels += 1;
        Event {
            label: *self.labels,
            port,
            action,
            constraints: Vec::new(),
        }
    }

    /// A message names each variable at most once.
    fn pattern(
        &mut self,
        name: &'static str,
        scope: &Scope,
        fresh: fn(&mut Self, Type) -> Accepts,
    ) -> Pattern {
        let (mut named, mut parameters) = (Vec::new(), Vec::new());
        for &of_type in signature(name) {
            let offsets: &[usize] = match of_type {
                Type::Number => &[0, 1],
                Type::Name => &[2],
                Type::String => &[],
            };
            let mut free: Vec<_> = offsets.iter().map(|it| self.first_variable + it).collect();
            free.retain(|it| !named.contains(it));
            let bound = Vec::from_iter(free.iter().copied().filter(|it| scope.bound.contains(it)));
            let (accepts, binds) = if !bound.is_empty() && self.random.chance(60) {
                let variable = self.random.pick(&bound);
                named.push(variable);
                (Accepts::Variable(variable), None)
            } else {
                let accepts = fresh(self, of_type);
                let is_constant = matches!(accepts.ranges(), [(low, high)] if low == high);
                let binds = !is_constant && !free.is_empty() && self.random.chance(65);
                (accepts, binds.then(|| self.random.pick(&free)))
            };
            named.extend(binds);
            parameters.push(Template { accepts, binds });
        }
        Pattern {
            port: Some(scope.port),
            name: Some(name),
            parameters,
        }
    }

    fn sent(&mut self, of_type: Type) -> Accepts {
        match self.random.below(10) {
            0..5 if of_type == Type::Number => Accepts::Any,
            0..7 => self.set(of_type),
            _ => Accepts::only(self.set(of_type).ranges()[0].0),
        }
    }

    fn received(&mut self, of_type: Type) -> Accepts {
        match self.random.below(10) {
            0 if of_type == Type::Number => Accepts::Any,
            0..8 => self.set(of_type),
            _ => Accepts::only(self.set(of_type).ranges()[0].0),
        }
    }

    /// A list or a range. Of the words, it leaves at least one out.
    fn set(&mut self, of_type: Type) -> Accepts {
        let first = Value::Number(self.random.pick(&[0, 1, 1, 10, 200]));
        let mut words = of_type.words();
        let turn = self.random.below(4).min(words.len());
        words.rotate_left(turn);
        words.truncate(self.random.between(2, 3));
        Accepts::Ranges(match self.random.below(10) {
            _ if !words.is_empty() => words.iter().map(|&it| (it, it)).collect(),
            0..5 => vec![(first, first.plus(self.random.pick(&[1, 2, 3, 4, 6, 15])))],
            5..7 => vec![(first, first.plus(self.random.pick(&[16, 19, 24])))],
            7 => vec![(first, first.plus(2)), (first.plus(6), first.plus(6))],
            _ => [0, 2, 5]
                .map(|it| (first.plus(it), first.plus(it)))
                .to_vec(),
        })
    }

    /// The last step, or an earlier one.
    fn origin(&mut self, scope: &Scope) -> usize {
        let first = if self.random.chance(55) {
            scope.origins.len() - 1
        } else {
            0
        };
        self.random.pick(&scope.origins[first..])
    }

    fn window(&mut self) -> Interval {
        let min = self.random.pick(&[0, 0, 0, 1, 2, 3]);
        let max = min + self.seconds(1, 3);
        Interval { min, max }
    }

    fn duration(&mut self, least: usize, most: usize) -> Interval {
        let min = self.seconds(least, most);
        let max = min + self.random.pick(&[0, 0, 0, 1, 2]);
        Interval { min, max }
    }

    fn seconds(&mut self, least: usize, most: usize) -> Seconds {
        self.random.between(least, most) as Seconds
    }
}
