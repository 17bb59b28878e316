//! Writes a right test case for a purpose, in one of many styles.

use msc_semantics::Verdict;
use rustc_hash::FxHashMap;

use super::chart::{Action, Interval, Seconds};
use super::data::{Accepts, Pattern, Value, has};
use super::table::{Rule, Table, Target, Trigger};
use super::tree::{Bound, CLOCKS, Cause, Edge, Tree};
use crate::literal::random::Random;

/// The mark of a guard that is polled. The others belong to the clocks of the purpose.
const GUARD_MARK: usize = 3 * CLOCKS;

struct Style {
    /// How far above the least duration that the chart allows its timers are, at most.
    slack: Seconds,
    /// How long it waits for a message that nothing bounds.
    guard: Seconds,
    timers: Timers,
    /// The verdict for an SUT that deviates.
    refusal: Verdict,
    /// The ports of the rules that take all other messages. With none, the run ends undefined.
    catch_all: Vec<Option<char>>,
    /// One rule for each member of a list, and for each half of a range.
    splits_rules: bool,
    /// The order in which it turns to the dialogues.
    order: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Timers {
    /// From the entry into a state, where that is known to be the same.
    Plain,
    FromMarks,
    /// From marks, and it wakes each second.
    Polled,
}

/// How far the test case has come in one dialogue.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Progress {
    node: usize,
    /// What each clock has reached since the last event.
    reached: [Seconds; CLOCKS],
    /// What each clock shows on entry, if that is the same in every run.
    exactly: [Option<Seconds>; CLOCKS],
}

struct Builder<'a> {
    trees: &'a [Tree],
    style: Style,
    random: &'a mut Random,
    table: Table,
    built: FxHashMap<Vec<Progress>, Target>,
}

pub fn right_table(trees: &[Tree], random: &mut Random) -> Table {
    let mut builder = Builder {
        trees,
        style: Style::new(trees, random),
        random,
        table: Table::default(),
        built: FxHashMap::default(),
    };
    let start = Progress {
        exactly: [Some(0); CLOCKS],
        ..Progress::default()
    };
    match builder.target(vec![start; trees.len()]) {
        Target::State(start) => builder.table.tidy(start),
        Target::Verdict(_) => unreachable!("a purpose has an event"),
    }
}

impl Style {
    fn new(trees: &[Tree], random: &mut Random) -> Self {
        use Timers::*;
        let timers = random.pick(&[Plain, Plain, Plain, FromMarks, Polled]);
        let ports = trees.iter().flat_map(|it| &it.ports);
        let mut order = Vec::from_iter(0..trees.len());
        order.rotate_left(random.below(trees.len()));
        Self {
            slack: random.pick(&[0, 1, 9]),
            guard: match timers {
                Polled if random.chance(10) => 120,
                _ => random.pick(&[2, 3, 5, 10]),
            },
            timers,
            refusal: random.pick(&[Verdict::Fail, Verdict::Fail, Verdict::Inconc]),
            catch_all: match random.below(10) {
                0 => Vec::new(),
                1..3 => ports.copied().map(Some).collect(),
                _ => vec![None],
            },
            splits_rules: random.chance(25),
            order,
        }
    }

    fn within(&self, interval: Interval) -> Seconds {
        interval.max.min(interval.min + self.slack)
    }

    /// When the test case starts to do or take this event, by the bound's clock, and when it stops.
    fn times(&self, edge: &Edge, bound: &Bound) -> (Seconds, Option<Seconds>) {
        match (edge.receives(), bound.cause) {
            (None, Cause::Own) => (self.within(bound.interval), None),
            (None, _) => (0, None),
            (Some(_), Cause::Timer) => (0, Some(self.within(bound.interval))),
            (Some(_), _) => (bound.interval.min, Some(bound.interval.max)),
        }
    }

    fn has_begun(&self, edge: &Edge, progress: &Progress) -> bool {
        (edge.bounds.iter()).all(|it| self.times(edge, it).0 <= progress.reached[it.clock])
    }

    fn is_over(&self, edge: &Edge, progress: &Progress) -> bool {
        let is_over = |it: &Bound| Some(self.times(edge, it).1? <= progress.reached[it.clock]);
        (edge.bounds.iter()).any(|it| it.cause != Cause::PerhapsLater && is_over(it) == Some(true))
    }
}

impl Builder<'_> {
    fn target(&mut self, mut all: Vec<Progress>) -> Target {
        if self.style.timers != Timers::Plain {
            all.iter_mut().for_each(|it| it.exactly = [None; CLOCKS]);
        }
        if let Some(&known) = self.built.get(&all) {
            return known;
        }
        let target = self.act(&all).unwrap_or_else(|| self.wait(&all));
        self.built.insert(all, target);
        target
    }

    /// A verdict, a send or a timeout, if one is due.
    fn act(&mut self, all: &[Progress]) -> Option<Target> {
        let trees = self.trees;
        let nodes = Vec::from_iter(trees.iter().zip(all).map(|(tree, it)| &tree.nodes[it.node]));
        if nodes.iter().all(|it| it.edges.is_empty()) {
            return (nodes.iter().filter_map(|it| it.verdict).max()).map(Target::Verdict);
        }
        for dialogue in self.style.order.clone() {
            let (style, progress) = (&self.style, &all[dialogue]);
            let edges: Vec<_> = trees[dialogue].edges_of(progress.node).collect();
            if !edges.is_empty() && edges.iter().all(|it| style.is_over(it, progress)) {
                return Some(Target::Verdict(style.refusal));
            }
            let is_due = |it: &&Edge| it.receives().is_none() && style.has_begun(it, progress);
            if let Some(edge) = edges.into_iter().find(is_due) {
                let next = self.take(all.to_vec(), dialogue, edge);
                let Action::Send(pattern) = &edge.action else {
                    return Some(next);
                };
                let send = Trigger::Send(self.instance(pattern));
                return Some(self.table.add(vec![send.to(next)]));
            }
        }
        None
    }

    fn wait(&mut self, all: &[Progress]) -> Target {
        let (trees, refusal) = (self.trees, Target::Verdict(self.style.refusal));
        let mut rules = Vec::new();
        let mut unknown = all.to_vec();
        unknown
            .iter_mut()
            .for_each(|it| it.exactly = [None; CLOCKS]);
        for dialogue in self.style.order.clone() {
            let progress = &all[dialogue];
            for edge in trees[dialogue].edges_of(progress.node) {
                if let Some(pattern) = edge.receives()
                    && self.style.has_begun(edge, progress)
                    && !self.style.is_over(edge, progress)
                {
                    let next = self.take(unknown.clone(), dialogue, edge);
                    let parts = self.parts(pattern).into_iter();
                    rules.extend(parts.map(|it| Trigger::Receive(it).to(next)));
                }
            }
        }
        for &port in &self.style.catch_all {
            let anything = Pattern::ANYTHING;
            rules.push(Trigger::Receive(Pattern { port, ..anything }).to(refusal));
        }
        let timers = self.timers(all, &unknown);
        let is_polled = self.style.timers == Timers::Polled;
        let needs_guard = timers.is_empty();
        rules.extend(timers);
        if needs_guard {
            let mark = is_polled.then_some(GUARD_MARK);
            rules.push(Trigger::After(self.style.guard, mark).to(refusal));
        }
        if is_polled {
            rules.push(Trigger::After(1, None).to(Target::State(self.table.states.len())));
        }
        let state = self.table.add(rules);
        if needs_guard && is_polled {
            return self.table.add(vec![Trigger::Mark(GUARD_MARK).to(state)]);
        }
        state
    }

    /// For each clock, a rule for the next time at which something begins or is over.
    fn timers(&mut self, all: &[Progress], unknown: &[Progress]) -> Vec<Rule> {
        let mut next_times = Vec::new();
        for &dialogue in &self.style.order {
            let progress = &all[dialogue];
            for clock in 0..CLOCKS {
                let edges = self.trees[dialogue].edges_of(progress.node);
                let times = (edges.filter(|it| !self.style.is_over(it, progress)))
                    .flat_map(|edge| edge.bounds.iter().map(move |it| (edge, it)))
                    .filter(|(_, bound)| bound.clock == clock)
                    .map(|(edge, bound)| self.style.times(edge, bound))
                    .flat_map(|(from, until)| [(from, false), (until.unwrap_or(0), true)]);
                if let Some((time, is_end)) =
                    times.filter(|it| it.0 > progress.reached[clock]).min()
                {
                    let left = progress.exactly[clock].map(|it| time.saturating_sub(it));
                    next_times.push((dialogue, clock, time, left, is_end));
                }
            }
        }
        // Of two timers that expire together, the one that lets a message in comes first.
        next_times.sort_by_key(|it| it.4);
        let soonest = next_times.iter().filter_map(|it| it.3).min();
        let mut rules = Vec::new();
        for (dialogue, clock, time, left, _) in next_times {
            if left > soonest {
                continue;
            }
            let mut next = unknown.to_vec();
            let mut trigger = Trigger::After(time, Some(dialogue * CLOCKS + clock));
            if let Some(left @ 1..) = left {
                trigger = Trigger::After(left, None);
                for (next, now) in next.iter_mut().zip(all) {
                    next.exactly = now.exactly.map(|it| Some(it? + left));
                }
            }
            next[dialogue].reached[clock] = time;
            rules.push(trigger.to(self.target(next)));
        }
        rules
    }

    fn take(&mut self, mut all: Vec<Progress>, dialogue: usize, edge: &Edge) -> Target {
        let (node, progress) = (&self.trees[dialogue].nodes[edge.target], &mut all[dialogue]);
        let started = (0..CLOCKS).filter(|&it| has(node.started & node.live_clocks, it));
        progress.node = edge.target;
        progress.reached = [0; CLOCKS];
        super::data::keep_only(&mut progress.exactly, node.live_clocks);
        started
            .clone()
            .for_each(|it| progress.exactly[it] = Some(0));
        let next = self.target(all);
        started.fold(next, |next, clock| {
            (self.table).add(vec![Trigger::Mark(dialogue * CLOCKS + clock).to(next)])
        })
    }

    fn instance(&mut self, pattern: &Pattern) -> Pattern {
        let mut pattern = pattern.clone();
        for template in &mut pattern.parameters {
            let value = match &template.accepts {
                Accepts::Any => Value::Number(self.random.between(1, 60) as i16),
                Accepts::Ranges(ranges) => {
                    let (low, high) = self.random.pick(ranges);
                    self.random.pick(&low.up_to(high))
                }
                Accepts::Variable(_) => continue,
            };
            template.accepts = Accepts::only(value);
        }
        pattern
    }

    fn parts(&self, pattern: &Pattern) -> Vec<Pattern> {
        let last = pattern
            .parameters
            .last()
            .filter(|_| self.style.splits_rules);
        let ranges = match last.map_or(&[][..], |it| it.accepts.ranges()) {
            &[(low, high)] if low != high => {
                let all = low.up_to(high);
                vec![(all[all.len() / 2], high), (low, all[all.len() / 2 - 1])]
            }
            [] => return vec![pattern.clone()],
            list => list.to_vec(),
        };
        let part = |range| {
            let mut part = pattern.clone();
            part.parameters[pattern.parameters.len() - 1].accepts = Accepts::Ranges(vec![range]);
            part
        };
        ranges.into_iter().map(part).collect()
    }
}
