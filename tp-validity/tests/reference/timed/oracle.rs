//! Decides whether a table is right, by playing every message with every value at every tick.
//!
//! All constants are whole seconds, so with two ticks in a second "just before" and "just after"
//! are ticks too.

use std::fmt;
use std::rc::Rc;

use msc_semantics::Verdict;
use rustc_hash::FxHashMap;
use tp_validity::Status;

use super::chart::Action;
use super::clock::{Moment, Move, Timeline};
use super::data::{Accepts, Bindings, Message, Pattern, has, keep_only};
use super::table::{Live, Rule, Table, Target, Trigger};
use super::tree::Tree;
use super::values::{Domain, Values};

pub const MARKS: usize = 16;
/// No table here takes this many steps in one tick, unless it goes round in a circle.
const ENDLESS: usize = 100;

pub struct Oracle<'a> {
    timelines: Vec<Timeline<'a>>,
    ticks_per_second: u16,
    runs: Runs,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Runs {
    /// Those in which the engine has to find each fault. What nothing bounds comes at once.
    Promised,
    /// Also those in which it comes later, while the chart takes time for something else, and those
    /// in which a deviating SUT goes on from any step. A fault in these is still a fault.
    All,
}

#[derive(Clone)]
pub struct Judgement {
    /// Valid, invalid or lax.
    pub status: Status,
    /// A run that shows the fault.
    pub witness: Option<Witness>,
}

/// A step of a run, and the rest of the run. The last step names the fault.
#[derive(Clone)]
pub struct Witness(Rc<(String, Option<Witness>)>);

struct Search<'s, 'a> {
    timelines: &'s mut [Timeline<'a>],
    ticks_per_second: u16,
    runs: Runs,
    table: &'s Table,
    live: Vec<Live>,
    /// The tick at which each mark stops counting, beyond all timers.
    last_ticks: [u16; MARKS],
    domain: Domain,
    probes: bool,
    /// While a situation is being explored it counts as a fault: a run that returns to it has no end.
    seen: FxHashMap<Situation, Option<Witness>>,
    no_end: Witness,
}

/// The table, the purpose and the SUT. Times are in ticks.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Situation {
    state: usize,
    waited: u16,
    marks: [u16; MARKS],
    table_variables: Bindings,
    /// Whether a timer of the table has expired in this tick.
    has_woken: bool,
    moments: [usize; 3],
    /// Whether the SUT has let the time pass at which it sends what nothing bounds.
    has_lingered: [bool; 3],
    /// Whether a live test case has had the one unusual value of its run.
    has_varied: bool,
    variables: Bindings,
    sut: Sut,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
enum Sut {
    #[default]
    Behaves,
    /// It holds back what is due in this dialogue.
    Withholds(usize),
    Silent,
    /// It has left out what was due in this dialogue, at this node.
    LeftOut(usize, usize),
    /// It has deviated, and goes on as the chart does. It leaves out a message that it sent early.
    GoesOn(Option<(char, &'static str)>),
}

/// Where the table gets to by itself.
enum Rest {
    Waits(Situation),
    Ends,
    Fault(String),
}

/// A dialogue, and an edge of its tree.
type Event = (usize, usize);

impl<'a> Oracle<'a> {
    pub fn new(trees: &'a [Tree], ticks_per_second: u16, runs: Runs) -> Self {
        let timelines = trees.iter().map(|it| Timeline::new(it, ticks_per_second));
        Self {
            timelines: timelines.collect(),
            ticks_per_second,
            runs,
        }
    }

    pub fn judge(&mut self, table: &Table, values: Values) -> Judgement {
        let faults = [(false, Status::Invalid), (true, Status::Lax)];
        for (probes, status) in faults {
            let mut search = self.search(table, values, probes);
            if let witness @ Some(_) = search.follow(Situation::default(), Target::State(0)) {
                return Judgement { status, witness };
            }
        }
        Judgement {
            status: Status::Valid,
            witness: None,
        }
    }

    fn search<'s>(&'s mut self, table: &'s Table, values: Values, probes: bool) -> Search<'s, 'a> {
        let mut last_ticks = [0; MARKS];
        let mut patterns: Vec<_> = (self.timelines.iter())
            .flat_map(|it| it.tree.edges.iter().filter_map(|it| it.receives()))
            .collect();
        for rule in table.rules() {
            match rule.trigger {
                Trigger::Receive(ref pattern) => patterns.push(pattern),
                Trigger::After(seconds, Some(mark)) => {
                    last_ticks[mark] = last_ticks[mark].max(seconds * self.ticks_per_second + 1);
                }
                _ => {}
            }
        }
        Search {
            domain: Domain::new(values, patterns.into_iter()),
            timelines: &mut self.timelines,
            ticks_per_second: self.ticks_per_second,
            runs: self.runs,
            table,
            live: table.live(),
            last_ticks,
            probes,
            seen: FxHashMap::default(),
            no_end: Witness::end("it waits for ever".to_owned()),
        }
    }
}

/// What the SUT may do.
impl<'s, 'a> Search<'s, 'a> {
    fn explore(&mut self, at: Situation) -> Option<Witness> {
        if let Some(known) = self.seen.get(&at) {
            return known.clone();
        }
        self.seen.insert(at, Some(self.no_end.clone()));
        let mut witness = self.send_what_is_allowed(at);
        if self.probes && witness.is_none() {
            witness = match at.sut {
                Sut::Behaves => self.deviate(at).or_else(|| self.fall_silent(at)),
                Sut::Withholds(dialogue) => self.catch_up(at, dialogue),
                Sut::Silent | Sut::LeftOut(..) | Sut::GoesOn(_) => None,
            };
        }
        if witness.is_none() && self.dialogues().all(|it| self.can_wait(at, it)) {
            witness = self.wait(at);
        }
        self.seen.insert(at, witness.clone());
        witness
    }

    fn send_what_is_allowed(&mut self, at: Situation) -> Option<Witness> {
        self.dialogues().find_map(|dialogue| {
            if at.sut == Sut::Silent || at.sut == Sut::Withholds(dialogue) {
                return None;
            }
            let moment = self.moment(at, dialogue);
            moment.receives(self.runs).iter().find_map(|&edge| {
                let (event, pattern) = ((dialogue, edge), self.pattern((dialogue, edge)));
                if at.sut == Sut::GoesOn(pattern.port.zip(pattern.name)) {
                    let mut next = self.moved(at, dialogue, Move::Take(edge));
                    next.sut = Sut::GoesOn(None);
                    return self.explore(next);
                }
                if !self.is_offered(at, event) {
                    return None;
                }
                let messages = (self.domain).right(pattern, &at.variables, &at.table_variables);
                let count = if at.has_varied { 1 } else { messages.len() };
                messages[..count]
                    .iter()
                    .enumerate()
                    .find_map(|(index, message)| {
                        let mut next = at;
                        next.has_varied |= index > 0 && self.domain.values == Values::Live;
                        if matches!(at.sut, Sut::LeftOut(it, _) if it == dialogue) {
                            next.sut = Sut::GoesOn(None);
                        }
                        self.send_in_either_order(next, event, message, 0)
                    })
            })
        })
    }

    fn is_offered(&mut self, at: Situation, event @ (dialogue, edge): Event) -> bool {
        let (tree, moment) = (self.timelines[dialogue].tree, self.moment(at, dialogue));
        match at.sut {
            // With a message that could have come instead, the run is one that the purpose allows.
            Sut::LeftOut(it, node) if it == dialogue => {
                let mut instead = tree.edges_of(node).filter_map(|it| it.receives());
                return instead.all(|it| it.name != self.pattern(event).name);
            }
            Sut::Behaves if at.has_lingered[dialogue] && tree.edges[edge].bounds.is_empty() => {
                return false;
            }
            _ => {}
        }
        // The table has won the tie at the end of this message's window.
        let had_choice = moment.can_wait || self.runs == Runs::All && moment.is_unbounded;
        let later = self.moved(at, dialogue, Move::Tick);
        !at.has_woken || !had_choice || self.awaits(later, event)
    }

    fn awaits(&self, at: Situation, (dialogue, edge): Event) -> bool {
        self.moment(at, dialogue)
            .receives(self.runs)
            .contains(&edge)
    }

    /// If a timer of the table expires in the same tick, it is a fault only if it is one both ways.
    fn send_in_either_order(
        &mut self,
        at: Situation,
        event @ (dialogue, edge): Event,
        message: &Message,
        timers: usize,
    ) -> Option<Witness> {
        let mut next = self.moved(at, dialogue, Move::Take(edge));
        self.pattern(event).bind(message, &mut next.variables);
        let witness = self.deliver(next, message)?;
        if let Some((target, _)) = self.expired(at).filter(|_| timers < ENDLESS) {
            match self.run(at, target, &mut Vec::new()) {
                Rest::Fault(_) => {}
                Rest::Waits(later) if self.awaits(later, event) => {
                    let other = self.send_in_either_order(later, event, message, timers + 1)?;
                    // Probes are made once the table is known to be valid in one of the two orders.
                    if self.probes && !witness.deviates() {
                        return Some(other);
                    }
                }
                Rest::Waits(_) | Rest::Ends => return None,
            }
        }
        Some(witness.after(message.written('?')))
    }

    /// Sends one message that no branch allows now.
    fn deviate(&mut self, at: Situation) -> Option<Witness> {
        if self.expired(at).is_some() {
            return None;
        }
        self.dialogues().find_map(|dialogue| {
            let (tree, moment) = (self.timelines[dialogue].tree, self.moment(at, dialogue));
            let mut messages = Vec::new();
            for &port in &tree.ports {
                let (name, values) = ("UNKNOWN", Vec::new());
                messages.push(Message { port, name, values });
            }
            let mut tried = Vec::new();
            for (index, edge) in tree.edges.iter().enumerate() {
                let Some(pattern) = edge.receives().filter(|it| self.may_survive(at, it)) else {
                    continue;
                };
                let (domain, others) = (&self.domain, &at.table_variables);
                if moment.possible.contains(&index) {
                    messages.extend(domain.wrong(pattern, &at.variables, others));
                } else if !tried.contains(&pattern) {
                    tried.push(pattern);
                    messages.extend(domain.right(pattern, &at.variables, others));
                }
            }
            messages.retain(|message| {
                let mut allowed =
                    (moment.possible.iter()).flat_map(|&it| tree.edges[it].receives());
                self.rule_for(at, message).is_some_and(may_pass)
                    && !allowed.any(|it| it.matches(message, &at.variables))
            });
            messages.iter().find_map(|message| {
                let is_wide = self.runs == Runs::All;
                let dialogues = self.dialogues().filter(|&it| it == dialogue || is_wide);
                let mut ways =
                    Vec::from_iter(dialogues.flat_map(|it| self.ways_on(at, it, message)))
                        .into_iter();
                let witness = ways.find_map(|next| self.deliver(next, message))?;
                Some(witness.after(format!("~{}", message.written('?'))))
            })
        })
    }

    /// To the SUT, a deviating message is one too many, or stands for one of the chart's: one that
    /// is next, the first of a branch that is ruled out, or a later one.
    fn ways_on(&mut self, mut at: Situation, dialogue: usize, message: &Message) -> Vec<Situation> {
        at.sut = Sut::GoesOn(None);
        let (tree, moment) = (self.timelines[dialogue].tree, self.moment(at, dialogue));
        let nodes: Vec<_> = moment.positions.iter().map(|it| it.node).collect();
        let mut ways = vec![at];
        for (index, edge) in tree.edges.iter().enumerate() {
            let Some(pattern) = edge.receives() else {
                continue;
            };
            let is_next = nodes.contains(&edge.source);
            let matches = pattern.matches(message, &at.variables);
            let is_ruled_out =
                || (nodes.iter()).any(|&it| tree.ruled_out(it).any(|it| it == index));
            let mut bound = at;
            if pattern.is_about(message.port, message.name) {
                pattern.bind(message, &mut bound.variables);
            } else if is_next {
                let due = (self.domain).right(pattern, &at.variables, &at.table_variables);
                pattern.bind(&due[0], &mut bound.variables);
            }
            if is_next || matches && (self.runs == Runs::All || is_ruled_out()) {
                ways.push(self.moved(bound, dialogue, Move::TakeAnyway(index)));
            }
            if !is_next && matches && tree.path(edge.source).any(|it| nodes.contains(&it)) {
                bound.sut = Sut::GoesOn(Some((message.port, message.name)));
                ways.push(bound);
            }
        }
        ways
    }

    /// Lets a tick pass in which something is due: in that dialogue, or in all of them.
    fn fall_silent(&mut self, mut at: Situation) -> Option<Witness> {
        let due = Vec::from_iter(self.dialogues().filter(|&it| !self.moment(at, it).can_wait));
        let ways = due.first().map(|_| Sut::Silent).into_iter();
        let mut ways = ways.chain(due.into_iter().map(Sut::Withholds));
        let witness = ways.find_map(|sut| {
            at.sut = sut;
            self.explore(at)
        })?;
        Some(witness.after("~silence".to_owned()))
    }

    /// Sends what it has held back, too late, or leaves it out when the table's timer expires.
    fn catch_up(&mut self, mut at: Situation, dialogue: usize) -> Option<Witness> {
        at.sut = Sut::GoesOn(None);
        let (tree, moment) = (self.timelines[dialogue].tree, self.moment(at, dialogue));
        let node = moment.positions.first()?.node;
        tree.nodes[node].edges.iter().find_map(|&index| {
            let pattern = tree.edges[index].receives()?;
            let mut next = self.moved(at, dialogue, Move::TakeAnyway(index));
            let messages = (self.domain).right(pattern, &at.variables, &at.table_variables);
            if let Some((target, _)) = self.expired(at) {
                next.sut = Sut::LeftOut(dialogue, node);
                pattern.bind(&messages[0], &mut next.variables);
                let witness = self.follow(next, target)?;
                return Some(witness.after(format!("~without:{}", messages[0].written('?'))));
            }
            messages.iter().find_map(|message| {
                let mut allowed =
                    (moment.possible.iter()).flat_map(|&it| tree.edges[it].receives());
                if allowed.any(|it| it.matches(message, &at.variables)) {
                    return None;
                }
                pattern.bind(message, &mut next.variables);
                let witness = self.deliver(next, message)?;
                Some(witness.after(format!("~late:{}", message.written('?'))))
            })
        })
    }

    fn can_wait(&self, at: Situation, dialogue: usize) -> bool {
        let moment = self.moment(at, dialogue);
        moment.can_wait
            || self.runs == Runs::All && moment.is_unbounded && self.may_linger(at)
            || match at.sut {
                Sut::Behaves => false,
                Sut::Withholds(withheld) if withheld == dialogue => true,
                Sut::Silent => true,
                Sut::Withholds(_) | Sut::LeftOut(..) | Sut::GoesOn(_) => moment.sure.is_empty(),
            }
    }

    /// Whether a message that nothing bounds may be held back. Any guard for it is right, so the
    /// table may give up only once nothing else can take time.
    fn may_linger(&self, at: Situation) -> bool {
        let mut moments = self.dialogues().map(|it| self.moment(at, it));
        match self.expired(at) {
            Some((Target::Verdict(_), _)) => moments.any(|it| it.surely_takes_time),
            Some((Target::State(_), _)) => true,
            None => self.probes || moments.any(|it| it.may_take_time),
        }
    }

    /// Sends nothing: a timer of the table expires, or else a tick passes.
    fn wait(&mut self, mut at: Situation) -> Option<Witness> {
        if let Some((target, _)) = self.expired(at) {
            at.has_woken = true;
            return self.follow(at, target);
        }
        let moments = Vec::from_iter(self.dialogues().map(|it| self.moment(at, it)));
        let mut is_too_late =
            moments.iter().all(|it| it.has_ended) && moments.iter().any(|it| it.ends_in_timeout);
        for dialogue in self.dialogues() {
            let next = self.moved(at, dialogue, Move::Tick);
            if self.moment(next, dialogue).positions.is_empty() {
                is_too_late = true;
                at = self.moved(at, dialogue, Move::TickAnyway);
            } else {
                at = next;
            }
        }
        if is_too_late && at.sut == Sut::Behaves {
            return Some(Witness::end("it waits for too long".to_owned()));
        }
        at.has_woken = false;
        let mut rules = self.table.states[at.state].iter();
        at.waited += u16::from(rules.any(|it| matches!(it.trigger, Trigger::After(_, None))));
        for mark in (0..MARKS).filter(|&it| has(self.live[at.state].marks, it)) {
            at.marks[mark] = self.last_ticks[mark].min(at.marks[mark] + 1);
        }
        let witness = self.explore(at)?;
        Some(witness.after(format!("+{}", 1.0 / f64::from(self.ticks_per_second))))
    }

    fn dialogues(&self) -> std::ops::Range<usize> {
        0..self.timelines.len()
    }

    fn moment(&self, at: Situation, dialogue: usize) -> Rc<Moment> {
        self.timelines[dialogue].moment(at.moments[dialogue])
    }

    fn moved(&mut self, mut at: Situation, dialogue: usize, step: Move) -> Situation {
        at.has_lingered[dialogue] = step == Move::Tick
            && self.runs == Runs::Promised
            && self.moment(at, dialogue).is_unbounded;
        at.moments[dialogue] = self.timelines[dialogue].after(at.moments[dialogue], step);
        at
    }

    fn pattern(&self, (dialogue, edge): Event) -> &'a Pattern {
        let edge = &self.timelines[dialogue].tree.edges[edge];
        edge.receives().expect("the SUT only sends messages")
    }
}

/// What the table does, and whether the purpose allows it.
impl<'s> Search<'s, '_> {
    fn deliver(&mut self, mut at: Situation, message: &Message) -> Option<Witness> {
        let Some(rule) = self.rule_for(at, message) else {
            return (at.sut == Sut::Behaves).then(|| Witness::end("it has no rule".to_owned()));
        };
        if let Trigger::Receive(pattern) = &rule.trigger {
            pattern.bind(message, &mut at.table_variables);
        }
        self.follow(at, rule.target)
    }

    fn follow(&mut self, at: Situation, target: Target) -> Option<Witness> {
        let mut sent = Vec::new();
        let witness = match self.run(at, target, &mut sent) {
            Rest::Waits(next) => self.explore(next)?,
            Rest::Ends => return None,
            Rest::Fault(fault) => Witness::end(fault),
        };
        Some((sent.iter().rev()).fold(witness, |rest, it| rest.after(it.written('!'))))
    }

    fn run(&mut self, mut at: Situation, mut target: Target, sent: &mut Vec<Message>) -> Rest {
        for _ in 0..ENDLESS {
            at.waited = 0;
            at.state = match target {
                Target::State(state) => state,
                Target::Verdict(verdict) if self.is_right(at, verdict) => return Rest::Ends,
                Target::Verdict(verdict) => return Rest::Fault(format!("it says {verdict}")),
            };
            let first = &self.table.states[at.state][0];
            target = first.target;
            match &first.trigger {
                Trigger::Mark(mark) => at.marks[*mark] = 0,
                Trigger::Send(pattern) => {
                    let values = pattern.parameters.iter().map(|it| match &it.accepts {
                        Accepts::Variable(it) => at.table_variables[*it].expect("it is bound"),
                        constant => constant.ranges()[0].0,
                    });
                    let message = pattern.with(values.collect());
                    pattern.bind(&message, &mut at.table_variables);
                    match self.accept(at, &message) {
                        Some(next) => at = next,
                        None if at.sut != Sut::Behaves => {}
                        None => return Rest::Fault(format!("it sends {}", message.written('!'))),
                    }
                    sent.push(message);
                }
                Trigger::Receive(_) | Trigger::After(..) => match self.expired(at) {
                    Some((next, true)) => target = next,
                    _ => return Rest::Waits(self.without_the_past(at)),
                },
            }
        }
        Rest::Fault("it never rests".to_owned())
    }

    /// Once the SUT has deviated, it takes a send with any values and at any time.
    fn accept(&mut self, at: Situation, message: &Message) -> Option<Situation> {
        self.dialogues().find_map(|dialogue| {
            let (tree, moment) = (self.timelines[dialogue].tree, self.moment(at, dialogue));
            let mut edges = (moment.positions.iter()).flat_map(|it| &tree.nodes[it.node].edges);
            edges.find_map(|&edge| {
                let Action::Send(pattern) = &tree.edges[edge].action else {
                    return None;
                };
                let is_allowed =
                    moment.possible.contains(&edge) && pattern.matches(message, &at.variables);
                let mut next = if is_allowed {
                    self.moved(at, dialogue, Move::Take(edge))
                } else if at.sut != Sut::Behaves && pattern.is_about(message.port, message.name) {
                    self.moved(at, dialogue, Move::TakeAnyway(edge))
                } else {
                    return None;
                };
                pattern.bind(message, &mut next.variables);
                if matches!(at.sut, Sut::LeftOut(it, _) if it == dialogue) {
                    next.sut = Sut::GoesOn(None);
                }
                Some(next)
            })
        })
    }

    fn is_right(&self, at: Situation, verdict: Verdict) -> bool {
        if at.sut != Sut::Behaves {
            return verdict != Verdict::Pass;
        }
        // The worst of the dialogues' verdicts counts.
        let moments = Vec::from_iter(self.dialogues().map(|it| self.moment(at, it)));
        (moments.iter()).all(|it| it.verdicts.iter().any(|it| *it <= verdict))
            && moments.iter().any(|it| it.verdicts.contains(&verdict))
    }

    /// Where the first timer leads that has expired, and whether one did so before this tick.
    fn expired(&self, at: Situation) -> Option<(Target, bool)> {
        let expired = self.table.states[at.state].iter().filter_map(|rule| {
            let Trigger::After(seconds, mark) = rule.trigger else {
                return None;
            };
            let age = mark.map_or(at.waited, |it| at.marks[it]);
            Some((
                rule.target,
                age.checked_sub(seconds * self.ticks_per_second)? > 0,
            ))
        });
        expired.reduce(|first, other| (first.0, first.1 || other.1))
    }

    fn rule_for(&self, at: Situation, message: &Message) -> Option<&'s Rule> {
        self.table.states[at.state].iter().find(|rule| {
            matches!(&rule.trigger, Trigger::Receive(it) if it.matches(message, &at.table_variables))
        })
    }

    /// Saves listing the values of a message that ends the run with no `pass`, whatever they are.
    fn may_survive(&self, at: Situation, pattern: &Pattern) -> bool {
        let Message { port, name, .. } = pattern.with(Vec::new());
        self.table.states[at.state].iter().any(|rule| {
            may_pass(rule)
                && matches!(&rule.trigger, Trigger::Receive(it) if it.is_about(port, name))
        })
    }

    fn without_the_past(&self, mut at: Situation) -> Situation {
        let live = self
            .dialogues()
            .map(|it| self.moment(at, it).live_variables);
        let live = live.fold(0, |all, it| all | it);
        keep_only(&mut at.variables, live);
        keep_only(&mut at.table_variables, self.live[at.state].variables);
        keep_only(&mut at.marks, self.live[at.state].marks);
        at
    }
}

impl Moment {
    fn receives(&self, runs: Runs) -> &[usize] {
        match runs {
            Runs::Promised => &self.sure,
            Runs::All => &self.still_awaited,
        }
    }
}

fn may_pass(rule: &Rule) -> bool {
    !matches!(rule.target, Target::Verdict(it) if it != Verdict::Pass)
}

impl Witness {
    fn end(fault: String) -> Self {
        Self(Rc::new((format!("=> {fault}"), None)))
    }

    fn steps(&self) -> impl Iterator<Item = &str> {
        std::iter::successors(Some(self), |it| it.0.1.as_ref()).map(|it| it.0.0.as_str())
    }

    fn deviates(&self) -> bool {
        self.steps().any(|it| it.starts_with('~'))
    }

    fn after(self, step: String) -> Self {
        Self(Rc::new((step, Some(self))))
    }
}

/// Ticks in a row are added up.
impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut seconds = 0.0;
        for step in self.steps() {
            match step.parse::<f64>() {
                Ok(tick) => seconds += tick,
                Err(_) if seconds == 0.0 => write!(f, " {step}")?,
                Err(_) => write!(f, " +{}s {step}", std::mem::take(&mut seconds))?,
            }
        }
        Ok(())
    }
}
