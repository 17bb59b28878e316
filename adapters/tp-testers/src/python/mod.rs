//! Writes a state table as a Python program.

mod expressions;
mod literals;
mod names;
mod templates;

use std::collections::VecDeque;
use std::time::Duration;

use tp_validity::Table;
use tp_validity::table::{Rule, State, Target, Trigger};

use crate::decimal_seconds;
use crate::program::{PYTHON_HELPER, quote};
use expressions::Scope;
use names::Attribute;

/// A Python program that behaves as `table` does. It includes the helper, so it needs no other
/// file, and it offers to be reused.
pub fn to_python(table: &Table, name: &str) -> String {
    let (_, helper) = PYTHON_HELPER.split_once("\"\"\"\n\n").unwrap_or_default();
    let (imports, helper) = helper.split_at(helper.find("# Talking to tpv").unwrap_or(0));
    let mut writer = Writer::new(table.states());
    let start = writer.method(0);
    while let Some(state) = writer.pending.pop_front() {
        writer.write_method(state);
    }
    let name = quote(name);
    let name = &name[1..name.len() - 1];
    let (attributes, methods) = (writer.scope.names.initialiser(), writer.text);
    format!(
        r#""""A live test case for the purpose {name}, written by `tpv synth`.

Each method of `TestCase` acts, and returns the method that comes next. Below the class is a copy
of the module `tpv`, so that this file needs no other.
"""

{imports}    State = Callable[[], "State"]


class TestCase:
{attributes}    def run(self) -> None:
        state: State = self.{start}
        while True:
            state = state()
{methods}

{helper}

if __name__ == "__main__":
    serve(lambda: TestCase().run())
"#
    )
}

/// Writes a method for each state that cannot be inlined in the state before it.
struct Writer<'a> {
    states: &'a [State],
    /// How many rules lead to each state.
    entries: Vec<usize>,
    has_method: Vec<bool>,
    pending: VecDeque<usize>,
    scope: Scope<'a>,
    text: String,
}

/// The indentation of a method's body, and of a branch in it.
const BODY: usize = 2;
const BRANCH: usize = 3;

impl<'a> Writer<'a> {
    fn new(states: &'a [State]) -> Self {
        let mut entries = vec![0; states.len()];
        entries[0] = 1;
        for rule in states.iter().flat_map(|state| &state.rules) {
            if let Target::State(state) = rule.target {
                entries[state] += 1;
            }
        }
        Self {
            states,
            entries,
            has_method: vec![false; states.len()],
            pending: VecDeque::new(),
            scope: Scope::new(states),
            text: String::new(),
        }
    }

    fn line(&mut self, depth: usize, line: &str) {
        self.text += &format!("{}{line}\n", "    ".repeat(depth));
    }

    /// The name of a state's method, which will be written.
    fn method(&mut self, state: usize) -> String {
        if !std::mem::replace(&mut self.has_method[state], true) {
            self.pending.push_back(state);
        }
        (self.scope.names).of(Attribute::State, &self.states[state].name)
    }

    fn write_method(&mut self, state: usize) {
        let name = self.method(state);
        self.text.push('\n');
        self.line(1, &format!("def {name}(self) -> State:"));
        if let Some(target) = self.write_state(BODY, state) {
            self.write_target(BODY, target);
        }
    }

    fn write_target(&mut self, depth: usize, mut target: Target) {
        loop {
            let state = match target {
                Target::State(state) => state,
                Target::Verdict(verdict) => {
                    return self.line(depth, &format!("verdict(\"{verdict}\")"));
                }
            };
            let first = self.states[state].rules.first().map(|rule| &rule.trigger);
            let is_immediate = matches!(
                first,
                Some(Trigger::Send(_) | Trigger::Mark(_) | Trigger::Assign(_))
            );
            if self.entries[state] > 1 || depth > BODY && !is_immediate {
                let method = self.method(state);
                return self.line(depth, &format!("return self.{method}"));
            }
            match self.write_state(depth, state) {
                Some(next) => target = next,
                None => return,
            }
        }
    }

    /// Returns the target whose code must be written next, if control falls through to one.
    fn write_state(&mut self, depth: usize, state: usize) -> Option<Target> {
        let rules = &self.states[state].rules;
        let Some(first) = rules.first() else {
            self.line(depth, r#"sys.exit("there is no rule to follow")"#);
            return None;
        };
        let line = match &first.trigger {
            Trigger::Send(pattern) => templates::send(pattern, &mut self.scope),
            Trigger::Mark(mark) => format!("{} = now()", self.mark(mark)),
            Trigger::Assign(assignments) => {
                for (name, value) in assignments.iter() {
                    let (variable, value) =
                        (self.scope.variable(name), self.scope.expression(value));
                    self.line(depth, &format!("{variable}.value = {value}"));
                }
                return Some(first.target);
            }
            Trigger::When(_) | Trigger::Otherwise => return self.write_guards(rules),
            _ => {
                self.write_timers(rules);
                return self.write_receives(rules);
            }
        };
        self.line(depth, &line);
        Some(first.target)
    }

    fn mark(&mut self, mark: &str) -> String {
        format!("self.{}", self.scope.names.of(Attribute::Mark, mark))
    }

    fn write_guards(&mut self, rules: &[Rule]) -> Option<Target> {
        for rule in rules {
            let Trigger::When(condition) = &rule.trigger else {
                return Some(rule.target);
            };
            let condition = self.scope.expression(condition);
            self.line(BODY, &format!("if {condition}:"));
            self.write_target(BRANCH, rule.target);
        }
        self.line(BODY, r#"sys.exit("no guard is true")"#);
        None
    }

    fn write_timers(&mut self, rules: &[Rule]) {
        let (mut timers, mut targets) = (Vec::new(), Vec::new());
        // The timers that count from now, and may have no length.
        let mut may_be_zero = Vec::new();
        let (mut has_mark, mut ends_at_once) = (false, false);
        for rule in rules {
            let (seconds, mark) = match &rule.trigger {
                // No later timer can expire before one of no length.
                _ if ends_at_once => break,
                Trigger::After(duration) => {
                    ends_at_once = *duration == Duration::ZERO;
                    may_be_zero.extend(ends_at_once.then_some(timers.len()));
                    (decimal_seconds(*duration), None)
                }
                Trigger::AfterMark(duration, mark) => (decimal_seconds(*duration), Some(mark)),
                Trigger::AfterComputed(seconds, mark) => {
                    may_be_zero.extend(mark.is_none().then_some(timers.len()));
                    let seconds = self.scope.expression(seconds);
                    (format!("duration({seconds})"), mark.as_ref())
                }
                _ => continue,
            };
            has_mark |= mark.is_some();
            timers.push(match mark {
                Some(mark) => format!("until({} + {seconds})", self.mark(mark)),
                None => seconds,
            });
            targets.push(rule.target);
        }
        // A timer from a mark that has already expired wins over any message.
        let receive = match (timers.as_slice(), has_mark) {
            ([], _) => return self.line(BODY, "message = receive()"),
            ([timer], false) => format!("receive(timeout={timer})"),
            ([timer], true) => {
                self.line(BODY, &format!("left = {timer}"));
                "receive(timeout=left) if left else None".to_owned()
            }
            _ => {
                self.line(BODY, &format!("timers = [{}]", timers.join(", ")));
                let condition = match &may_be_zero[..] {
                    _ if !has_mark => String::new(),
                    [] => " if all(timers) else None".to_owned(),
                    some => format!(" if all(timers) or timers.index(0) in {some:?} else None"),
                };
                format!("receive(timeout=min(timers)){condition}")
            }
        };
        self.line(BODY, &format!("message = {receive}"));
        for (index, &target) in targets.iter().enumerate() {
            if index + 1 == targets.len() {
                self.line(BODY, "if message is None:");
            } else {
                let is_first = format!("timers[{index}] == min(timers)");
                self.line(BODY, &format!("if message is None and {is_first}:"));
            }
            self.write_target(BRANCH, target);
        }
    }

    fn write_receives(&mut self, rules: &[Rule]) -> Option<Target> {
        for rule in rules {
            if let Trigger::Receive(pattern) = &rule.trigger {
                let guard = rule.guard.as_deref();
                let Some(condition) = templates::condition(pattern, guard, &mut self.scope) else {
                    return Some(rule.target);
                };
                self.line(BODY, &format!("if {condition}:"));
                self.write_target(BRANCH, rule.target);
            }
        }
        self.line(BODY, r#"sys.exit(f"there is no rule for {message}")"#);
        None
    }
}
