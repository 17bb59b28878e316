//! A test purpose with data and time, and its Z.120 text.

use std::collections::BTreeSet;
use std::fmt::{self, Write};

use msc_semantics::Verdict;

use super::data::{Pattern, SIGNATURES, Type};

pub const TIMERS: [&str; 2] = ["T", "Overall"];

pub type Seconds = u16;

/// Its dialogues run side by side, on ports of their own.
#[derive(Clone, Debug)]
pub struct Chart {
    pub dialogues: Vec<Dialogue>,
}

/// Events that follow each other, on one port or on several.
#[derive(Clone, Debug)]
pub struct Dialogue {
    pub ports: Vec<char>,
    pub steps: Vec<Step>,
}

/// Each operand of a choice, and what follows an `opt` or a loop that may end, starts with an event.
#[derive(Clone, Debug)]
pub enum Step {
    Event(Event),
    Start(char, usize, Interval),
    Stop(char, usize),
    Verdict(char, Verdict),
    /// A message between two ports, which orders their events.
    Order(char, char),
    Alt(Vec<Vec<Step>>),
    Opt(Vec<Step>),
    Exc(Vec<Step>),
    Loop(usize, usize, Vec<Step>),
}

#[derive(Clone, Debug)]
pub struct Event {
    pub label: usize,
    pub port: char,
    pub action: Action,
    /// Each with the label of the event from which it counts.
    pub constraints: Vec<(usize, Interval)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Send(Pattern),
    Receive(Pattern),
    Timeout(usize),
}

/// With both ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub min: Seconds,
    pub max: Seconds,
}

impl Dialogue {
    /// The labels from which some constraint counts.
    pub fn origins(&self) -> BTreeSet<usize> {
        fn of(steps: &[Step]) -> Vec<usize> {
            let of_step = |step: &Step| match step {
                Step::Event(event) => event.constraints.iter().map(|it| it.0).collect(),
                Step::Alt(operands) => operands.iter().flat_map(|it| of(it)).collect(),
                Step::Opt(body) | Step::Exc(body) | Step::Loop(_, _, body) => of(body),
                _ => Vec::new(),
            };
            steps.iter().flat_map(of_step).collect()
        }
        of(&self.steps).into_iter().collect()
    }

    fn write(&self, steps: &[Step], depth: usize, out: &mut String) -> fmt::Result {
        let indent = "  ".repeat(depth);
        let ports: Vec<_> = self.ports.iter().map(char::to_string).collect();
        let frame = |keyword: &str, bounds: &str, operands: &[&Vec<Step>], out: &mut String| {
            writeln!(out, "{}: {keyword}{bounds} begin;", ports.join(", "))?;
            for (index, operand) in operands.iter().enumerate() {
                if index > 0 {
                    writeln!(out, "{indent}{keyword};")?;
                }
                self.write(operand, depth + 1, out)?;
            }
            write!(out, "{indent}{keyword} end;")
        };
        for step in steps {
            out.push_str(&indent);
            match step {
                Step::Event(event) => self.write_event(event, out),
                Step::Start(port, timer, duration) if duration.min == duration.max => {
                    let (timer, duration) = (TIMERS[*timer], duration.min);
                    write!(out, "{port}: starttimer {timer} [{duration}];")
                }
                Step::Start(port, timer, duration) => {
                    write!(out, "{port}: starttimer {} {duration};", TIMERS[*timer])
                }
                Step::Stop(port, timer) => write!(out, "{port}: stoptimer {};", TIMERS[*timer]),
                Step::Verdict(port, verdict) => write!(out, "{port}: condition {verdict};"),
                Step::Order(from, to) => {
                    let name = format!("go{}", out.lines().count());
                    write!(
                        out,
                        "{from}: out {name} to {to}; {to}: in {name} from {from};"
                    )
                }
                Step::Alt(operands) => frame("alt", "", &Vec::from_iter(operands), out),
                Step::Opt(body) => frame("opt", "", &[body], out),
                Step::Exc(body) => frame("exc", "", &[body], out),
                Step::Loop(min, max, body) => {
                    frame("loop", &format!(" <{min},{max}>"), &[body], out)
                }
            }?;
            out.push('\n');
        }
        Ok(())
    }

    fn write_event(&self, event: &Event, out: &mut String) -> fmt::Result {
        write!(out, "{}: ", event.port)?;
        if self.origins().contains(&event.label) {
            write!(out, "label e{}; ", event.label)?;
        }
        match &event.action {
            Action::Send(pattern) => write!(out, "out {pattern} to env;"),
            Action::Receive(pattern) => write!(out, "in {pattern} from env;"),
            Action::Timeout(timer) => write!(out, "timeout {};", TIMERS[*timer]),
        }?;
        let constraint = |(origin, interval): &(usize, Interval)| format!("e{origin} {interval}");
        let constraints: Vec<_> = event.constraints.iter().map(constraint).collect();
        if !constraints.is_empty() {
            write!(out, " time {};", constraints.join(", "))?;
        }
        Ok(())
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}, {}]", self.min, self.max)
    }
}

impl fmt::Display for Chart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut body = String::new();
        for port in self.dialogues.iter().flat_map(|it| &it.ports) {
            writeln!(body, "  {port}: instance port;")?;
        }
        for dialogue in &self.dialogues {
            dialogue.write(&dialogue.steps, 1, &mut body)?;
        }
        // The samples for `_` come from these declarations.
        let is_open = |name: &str| {
            let mut lines = body.lines();
            lines.any(|line| line.contains(&format!(" {name}(")) && line.contains('_'))
        };
        writeln!(f, "mscdocument random;")?;
        for (name, types) in SIGNATURES.iter().filter(|it| is_open(it.0)) {
            let types = types.iter().map(|it| match it {
                Type::Number => "integer",
                Type::Name => "Mode",
                Type::String => "charstring",
            });
            writeln!(f, "msg {name} : ({});", Vec::from_iter(types).join(", "))?;
        }
        writeln!(f, "msc purpose;\n{body}endmsc;")
    }
}
