//! Plays an SUT that does all that the chart allows against a table.

use rustc_hash::FxHashSet;

use super::chart::Head;
use super::data::{ABSENT, Halt, Message, Pattern, Template, VARIABLES, Variables, messages};
use super::interpreter::{State, TICKS_PER_SECOND};
use super::program::{Offer, Program};
use super::table::{Rule, Table, Target, Trigger};

const MAX_MOVES: usize = 200_000;
const UNKNOWN: Message = Message {
    port: 0,
    name: 0,
    values: [ABSENT; 2],
};

#[derive(Clone, Copy, PartialEq)]
pub enum Runs {
    All,
    /// Those with at most one unusual thing that a live test case is sure to get, guards apart.
    Live,
}

pub struct Oracle<'a>(pub &'a Program, pub &'a Table, pub Runs);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Point {
    chart: State,
    at: Target,
    variables: Variables,
    since_entry: i32,
    since_mark: i32,
    /// The chart's timer has expired, and no message has passed since.
    is_due: bool,
    /// Time has passed under the chart's timer since the last message.
    is_delayed: bool,
    unusual_things: u8,
}

impl Oracle<'_> {
    pub fn judge(&self) -> Result<(), Halt> {
        let mut open = vec![Point {
            chart: State::start(self.0)?,
            at: Target::State(0),
            variables: [ABSENT; VARIABLES],
            since_entry: 0,
            since_mark: 0,
            is_due: false,
            is_delayed: false,
            unusual_things: 0,
        }];
        let mut seen = FxHashSet::default();
        for _ in 0..MAX_MOVES {
            let Some(point) = open.pop() else {
                return Ok(());
            };
            match point.at {
                Target::Verdict(it) if point.chart.control.verdict() == Some(it) => {}
                Target::Verdict(_) => return Err(Halt::Fault("a wrong verdict")),
                Target::State(state) => match &self.1.0[state] {
                    rules if !rules[0].waits() => open.push(self.act(point, rules)?),
                    rules if seen.insert(point) => self.wait(point, rules, &mut open)?,
                    _ => {}
                },
            }
        }
        Err(Halt::Unknown)
    }

    fn act(&self, mut point: Point, rules: &[Rule]) -> Result<Point, Halt> {
        match &rules[0].trigger {
            Trigger::Assign(variable, it) => {
                point.variables[*variable] = it.value(&point.variables)?
            }
            Trigger::Mark => point.since_mark = 0,
            Trigger::Send(pattern) => {
                let mut message = Message {
                    port: pattern.port,
                    name: pattern.name,
                    ..UNKNOWN
                };
                for (place, (template, _)) in pattern.parameters.iter().enumerate() {
                    let Template::Equal(value) = template else {
                        unreachable!("a send has no templates")
                    };
                    message.values[place] = value.value(&point.variables)?;
                }
                let mut offers = self.0.offers(point.chart.control);
                offers.retain(|it| matches!(it.head, Head::Send(_)));
                let (_, chart) = self
                    .taker(&point, &offers, &message)?
                    .ok_or(Halt::Fault("a wrong send"))?;
                return Point {
                    chart,
                    is_due: false,
                    ..point
                }
                .follow(rules, &message);
            }
            _ => {}
        }
        point.follow(rules, &UNKNOWN)
    }

    fn wait(&self, point: Point, rules: &[Rule], open: &mut Vec<Point>) -> Result<(), Halt> {
        let (left, target) = point.timer(rules)?;
        if left <= 0 {
            open.push(Point {
                at: target,
                since_entry: 0,
                ..point
            });
            return Ok(());
        }
        let mut offers = self.0.offers(point.chart.control);
        offers.retain(|it| !matches!(it.head, Head::Send(_)));
        let is_silent = offers.iter().all(|it| it.starts_background);
        if is_silent && point.is_due {
            return Err(Halt::Fault("a timer that is too long"));
        }
        let timeout = offers.iter().find(|it| matches!(it.head, Head::Timeout(_)));
        if is_silent && point.chart.timer.is_some() {
            return Err(Halt::Unknown);
        }
        if is_silent || timeout.is_some() {
            // Nothing changes between two timers, so the first and the last tick stand for all.
            let ticks = point.chart.timer.map_or(left, |it| it.min(left));
            let mut last = point.later(ticks);
            if let (Some(0), Some(timeout)) = (last.chart.timer, timeout) {
                last.chart = last.chart.after(self.0, timeout, last.chart.variables)?;
                (last.is_due, last.is_delayed) = (true, false);
            }
            open.push(last);
            open.extend(timeout.map(|_| point.later(ticks - 1)));
        }

        let mut patterns: Vec<(&Pattern, _)> = Vec::new();
        for offer in &offers {
            if let Head::Receive(it) = offer.head {
                patterns.push((it, &point.chart.variables));
            }
        }
        let names = Vec::from_iter(patterns.iter().map(|it| it.0.name));
        for rule in rules {
            // What the chart has only behind the timeout is early, and not "anything else".
            if let Trigger::Receive(it) = &rule.trigger
                && (timeout.is_none() || names.contains(&it.name))
            {
                patterns.push((it, &point.variables));
            }
        }
        // The docs do not say when a template that cannot be computed is noticed.
        let mut all = messages(&patterns).or(Err(Halt::Unknown))?;
        all.extend([0, 1].map(|port| Message { port, ..UNKNOWN }));
        for message in all {
            if let Some((offer, chart)) = self.taker(&point, &offers, &message)? {
                let mut next = point;
                (next.chart, next.is_due, next.is_delayed) = (chart, false, false);
                if self.2 == Runs::Live {
                    next.unusual_things += oddity(offer.head, &message, &point.chart.variables);
                    next.unusual_things += u8::from(offer.starts_background || point.is_delayed);
                }
                if next.unusual_things <= 1 {
                    open.push(next.follow(rules, &message)?);
                }
            }
        }
        Ok(())
    }

    fn taker<'a>(
        &self,
        point: &Point,
        offers: &'a [Offer],
        message: &Message,
    ) -> Result<Option<(&'a Offer<'a>, State)>, Halt> {
        for offer in offers {
            if let Some(variables) = point.chart.take(offer, message)? {
                return Ok(Some((offer, point.chart.after(self.0, offer, variables)?)));
            }
        }
        Ok(None)
    }
}

/// The number of unusual values in a message. A value that is not promised counts twice.
fn oddity(head: &Head, message: &Message, variables: &Variables) -> u8 {
    let Head::Receive(pattern) = head else {
        return if message.name == 0 { 0 } else { 2 };
    };
    let parameters = pattern.parameters.iter().zip(message.values);
    let oddities = parameters.map(|((template, _), value)| match *template {
        Template::Equal(_) => 0,
        Template::Range(end, _)
        | Template::IfPresent(end, _)
        | Template::From(end)
        | Template::UpTo(end)
            if value == end =>
        {
            0
        }
        Template::Range(low, high) if value == high || high - low < 16 => 1,
        Template::IfPresent(..) if value == ABSENT => 1,
        Template::Outside(low, high) if value == low - 1 || value == high + 1 => {
            u8::from(value < low)
        }
        Template::Unequal(ref it) if it.value(variables) == Ok(value - 1) => 0,
        _ => 2,
    });
    oddities.sum()
}

impl Point {
    /// Takes the first rule that applies.
    fn follow(self, rules: &[Rule], message: &Message) -> Result<Self, Halt> {
        for rule in rules {
            let variables = match &rule.trigger {
                Trigger::Send(it) | Trigger::Receive(it) => it.take(message, &self.variables)?,
                Trigger::AnyMessage(Some(port)) if *port != message.port => None,
                _ => Some(self.variables).filter(|_| !rule.is_timer()),
            };
            if let Some(variables) = variables
                && rule
                    .guard
                    .as_ref()
                    .map_or(Ok(1), |it| it.value(&variables))?
                    == 1
            {
                return Ok(Self {
                    at: rule.target,
                    variables,
                    since_entry: 0,
                    ..self
                });
            }
        }
        Err(Halt::Fault("no rule"))
    }

    /// The ticks until the state's one timer expires, and where it leads.
    fn timer(&self, rules: &[Rule]) -> Result<(i32, Target), Halt> {
        let timer = rules.iter().find_map(|rule| match &rule.trigger {
            Trigger::After(it) => Some((it, self.since_entry, rule.target)),
            Trigger::AfterMark(it) => Some((it, self.since_mark, rule.target)),
            _ => None,
        });
        let (duration, passed, target) = timer.expect("each wait has a timer");
        match duration.value(&self.variables)? {
            ..0 => Err(Halt::Fault("a negative duration")),
            0 => Err(Halt::Unknown),
            seconds => Ok((seconds * TICKS_PER_SECOND - passed, target)),
        }
    }

    fn later(mut self, ticks: i32) -> Self {
        self.chart.timer = self.chart.timer.map(|it| it - ticks);
        self.is_delayed = self.chart.timer.is_some();
        self.since_entry += ticks;
        self.since_mark += ticks;
        self
    }
}
