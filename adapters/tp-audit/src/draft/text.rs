//! Writes a draft as a chart.

use std::time::Duration;

use itertools::Itertools;
use msc_semantics::Verdict;
use msc_semantics::value::show_duration;
use msc_syntax::render::harmless;
use msc_syntax::{Source, is_name};

use super::{Event, Item, LOOP_BOUND, Message, Operand};

/// The one port of a draft.
pub const PORT: &str = "p";

/// A run of items that comes this often in a row is written as a loop, if it is no longer than
/// [`LONGEST_REPEAT`].
const FEWEST_REPEATS: usize = 3;
const LONGEST_REPEAT: usize = 32;

/// The formatted chart. It is called after `name`, and opens with a comment for each line of `head`.
pub(crate) fn chart(name: &str, head: &[String], items: &[Item]) -> String {
    let mut writer = Writer::default();
    head.iter().for_each(|it| writer.line(comment(it)));
    writer.line(format!("msc {};\n{PORT}: instance port;", chart_name(name)));
    writer.items(items, true);
    writer.line("endinstance;\nendmsc;");
    msc_syntax::format(&Source::new(name, &writer.text)).unwrap_or(writer.text)
}

#[derive(Default)]
struct Writer {
    text: String,
    /// Whether the timer of a choice runs, which the next event ends.
    has_timer: bool,
    /// The frames around the current item that the chart goes on behind.
    open_frames: usize,
}

impl Writer {
    fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend([line.as_ref(), "\n"]);
    }

    /// `is_last` says whether the chart ends behind them.
    fn items(&mut self, mut items: &[Item], is_last: bool) {
        while let [item, rest @ ..] = items {
            if let Some((length, count)) = repeats(items).filter(|_| !self.has_timer) {
                self.repeated(&count.to_string(), &items[..length]);
                items = &items[length * count..];
            } else {
                self.item(item, is_last && rest.is_empty());
                items = rest;
            }
        }
    }

    fn item(&mut self, item: &Item, is_last: bool) {
        match item {
            Item::Event(event) => self.event(event),
            Item::Verdict(verdict) if is_last => self.line(format!("condition {verdict};")),
            Item::Verdict(verdict) => self.line(format!("condition {verdict};\nstop;")),
            Item::Endless => {
                self.line(comment(
                    "The test never leaves this loop, so it gives no verdict of its own.",
                ));
                self.item(&Item::Verdict(Verdict::Inconc), is_last);
            }
            Item::Loop(body) => self.repeated(&format!("0,{LOOP_BOUND}"), body),
            Item::Parallel(operands) => self.frame("par", operands, false),
            Item::Choice(_) if let Some(operand) = item.optional() => {
                self.frame("opt", std::slice::from_ref(operand), false);
            }
            Item::Choice(operands) => {
                let mut firsts = operands.iter().filter_map(|it| it.items.first());
                if let Some(Item::Event(Event::Silence(time))) =
                    firsts.find(|it| matches!(it, Item::Event(Event::Silence(_))))
                {
                    self.start_timer(*time);
                }
                self.frame("alt", operands, is_last);
            }
        }
    }

    fn repeated(&mut self, bounds: &str, body: &[Item]) {
        self.line(format!("loop <{bounds}> begin;"));
        self.open_frames += 1;
        self.items(body, false);
        self.open_frames -= 1;
        self.line("loop end;");
    }

    fn frame(&mut self, kind: &str, operands: &[Operand], is_last: bool) {
        let has_timer = self.has_timer;
        self.open_frames += usize::from(!is_last);
        for (index, operand) in operands.iter().enumerate() {
            let opening = if index == 0 { " begin" } else { "" };
            self.line(format!("{kind}{opening};"));
            operand.comment.iter().for_each(|it| self.line(comment(it)));
            self.has_timer = has_timer;
            self.items(&operand.items, is_last);
        }
        self.has_timer = false;
        self.open_frames -= usize::from(!is_last);
        self.line(format!("{kind} end;"));
    }

    fn event(&mut self, event: &Event) {
        match event {
            Event::Send(it) => self.message(it, "out", "to"),
            Event::Receive(message) => {
                // A `stop` inside a frame would double the size of the unfolded chart.
                let (timeout, is_drawn) = (
                    message.timeout.filter(|_| !self.has_timer),
                    self.open_frames == 0,
                );
                if let Some(time) = timeout.filter(|_| is_drawn) {
                    self.start_timer(time);
                    self.line("alt begin;\ntimeout T;\ncondition fail;\nstop;\nalt;");
                    self.message(message, "in", "from");
                    self.line("stoptimer T;\nalt end;");
                } else {
                    if let Some(time) = timeout {
                        self.line(comment(&format!(
                            "The test fails if this takes {}.",
                            duration(time)
                        )));
                    }
                    self.message(message, "in", "from");
                    if self.has_timer {
                        self.line("stoptimer T;");
                    }
                }
            }
            Event::Pause(time) => {
                let time = time.map_or_else(String::new, |it| format!(" [{}]", duration(it)));
                self.line(format!("starttimer Pause{time};\ntimeout Pause;"));
            }
            Event::Silence(time) => {
                if !self.has_timer {
                    self.start_timer(*time);
                }
                self.line("timeout T;");
            }
        }
        self.has_timer = false;
    }

    fn start_timer(&mut self, time: u64) {
        self.line(format!("starttimer T [{}];", duration(time)));
        self.has_timer = true;
    }

    fn message(&mut self, message: &Message, verb: &str, preposition: &str) {
        message.comment.iter().for_each(|it| self.line(comment(it)));
        let parameters = match message.parameters.iter().join(", ") {
            none if none.is_empty() => none,
            some => format!("({some})"),
        };
        self.line(format!(
            "{verb} {}{parameters} {preposition} env;",
            message.name
        ));
    }
}

/// The length of the shortest run that `items` repeats at its start, and how often it comes.
fn repeats(items: &[Item]) -> Option<(usize, usize)> {
    (1..=LONGEST_REPEAT.min(items.len() / FEWEST_REPEATS)).find_map(|length| {
        let count = (items.chunks(length))
            .take_while(|it| **it == items[..length])
            .count();
        (count >= FEWEST_REPEATS).then_some((length, count))
    })
}

fn duration(milliseconds: u64) -> String {
    show_duration(Duration::from_millis(milliseconds))
}

pub(crate) fn comment(text: &str) -> String {
    format!(
        "/* {} */",
        harmless(&text.replace('\n', " ")).replace("*/", "* /")
    )
}

pub(crate) fn chart_name(name: &str) -> String {
    let name = name.replace(|it: char| !it.is_ascii_alphanumeric(), "_");
    let is_read = |name: &str| {
        let source = Source::new("", format!("msc {name}; endmsc;"));
        is_name(name) && msc_syntax::parse(source).diagnostics.is_empty()
    };
    if is_read(&name) {
        name
    } else {
        format!("test_{name}")
    }
}
