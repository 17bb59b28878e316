//! Writes a table's states as the statements of a test case.
//!
//! A state that only one rule leads to follows that rule in the text. Any other gets a label.

use std::collections::{BTreeMap, BTreeSet, HashSet, VecDeque};
use std::time::Duration;

use tp_validity::table::{Pattern, Rule, State, Target, Trigger};

use super::names::NameKind;
use super::order::BranchOrder;
use super::templates::{MessageTemplate, TemplateWriter};
use crate::decimal_seconds;

pub(super) struct Statements<'a, 'b> {
    writer: &'b mut TemplateWriter<'a>,
    states: &'a [State],
    order: BranchOrder<'a>,
    /// How many rules lead to each state.
    entries: Vec<usize>,
    has_label: Vec<bool>,
    pending: VecDeque<usize>,
    /// For each mark, the durations that count from it. Each has a timer of its own.
    marks: BTreeMap<&'a str, BTreeSet<Duration>>,
    /// The timers and variables that the statements use.
    pub declarations: BTreeSet<String>,
    pub lines: Vec<String>,
}

impl<'a, 'b> Statements<'a, 'b> {
    pub fn write(writer: &'b mut TemplateWriter<'a>, states: &'a [State]) -> Result<Self, String> {
        let order = BranchOrder::new(states);
        let mut this = Self {
            writer,
            states,
            entries: order.ways_in.iter().map(Vec::len).collect(),
            order,
            has_label: vec![false; states.len()],
            pending: VecDeque::from([0]),
            marks: BTreeMap::new(),
            declarations: BTreeSet::new(),
            lines: Vec::new(),
        };
        for rule in states.iter().flat_map(|state| &state.rules) {
            if let Trigger::AfterMark(duration, mark) = &rule.trigger {
                this.marks.entry(mark).or_default().insert(*duration);
            }
        }
        this.has_label[0] = true;
        // A mark that is not set yet stands for the start of the run.
        for mark in this.marks.clone().into_keys() {
            if is_read_before_set(states, mark) {
                let statements = this.set_mark(mark);
                this.lines.extend(statements);
            }
        }
        while let Some(state) = this.pending.pop_front() {
            this.write_block(state)?;
        }
        Ok(this)
    }

    fn write_block(&mut self, mut state: usize) -> Result<(), String> {
        if self.entries[state] > 0 {
            let label = self.label(state);
            self.lines.pop_if(|last| *last == format!("goto {label};"));
            self.lines
                .extend([String::new(), format!("label {label};")]);
        }
        loop {
            let rules = &self.states[state].rules[..];
            let next = match rules {
                [] => {
                    self.lines.push("stop;".to_owned());
                    None
                }
                [only] if is_immediate(only) => {
                    let statements = self.act(only)?;
                    self.lines.extend(statements);
                    Some(only.target)
                }
                _ => self.write_alt(rules)?,
            };
            let Some(target) = next else { return Ok(()) };
            let Some(inlined_state) = self.inlined_state(target) else {
                let statements = self.leave(target)?;
                self.lines.extend(statements);
                return Ok(());
            };
            state = inlined_state;
        }
    }

    /// Gives the target of the one branch that goes on below the `alt`, if any does.
    fn write_alt(&mut self, rules: &'a [Rule]) -> Result<Option<Target>, String> {
        let rules = self.order.arrange(rules);
        let guards = rules.iter().filter_map(|rule| match rule.trigger {
            Trigger::After(duration) => Some(duration),
            _ => None,
        });
        let guard = guards.min();
        let main = rules.iter().position(|rule| {
            let is_written_once = matches!(rule.trigger, Trigger::Receive(_))
                || guard.is_some_and(|it| rule.trigger == Trigger::After(it));
            is_written_once && self.inlined_state(rule.target).is_some()
        });
        let guard_timer = guard.map(|_| self.timer("t_guard"));
        let mut branches = Vec::new();
        for (index, rule) in rules.iter().enumerate() {
            let mut body = Vec::new();
            let event = match &rule.trigger {
                Trigger::Receive(pattern) => self.receive(pattern, &mut branches, &mut body)?,
                Trigger::After(duration) if Some(*duration) == guard => {
                    format!("[] {}.timeout", self.timer("t_guard"))
                }
                Trigger::AfterMark(duration, mark) => {
                    let timer = self.mark_timer(mark, *duration);
                    // These statements are written twice, so the target must not be inlined.
                    if let Target::State(state) = rule.target {
                        self.entries[state] += 1;
                    }
                    let statements = self.leave(rule.target)?.join(" ");
                    (self.lines).push(format!("if (not {timer}.running) {{ {statements} }}"));
                    format!("[] {timer}.timeout")
                }
                _ => continue,
            };
            if let (Some(timer), Target::State(_)) = (&guard_timer, rule.target)
                && !matches!(rule.trigger, Trigger::After(_))
            {
                body.insert(0, format!("{timer}.stop;"));
            }
            if Some(index) != main {
                body.extend(self.leave(rule.target)?);
            }
            branches.extend(branch(&event, &body));
        }
        if let (Some(timer), Some(duration)) = (guard_timer, guard) {
            // A timer of no length would leave the SUT no moment to answer in.
            let seconds = decimal_seconds(duration.max(Duration::from_nanos(1)));
            self.lines.push(format!("{timer}.start({seconds});"));
        }
        self.lines.extend(block("alt", branches));
        Ok(main.map(|index| rules[index].target))
    }

    /// Returns the guard and event of the branch. Its first statements go to `body`.
    fn receive(
        &mut self,
        pattern: &Pattern,
        branches: &mut Vec<String>,
        body: &mut Vec<String>,
    ) -> Result<String, String> {
        let port = match &pattern.port {
            Some(port) => self.name(NameKind::Port, port),
            None if pattern.name.is_none() => "any port".to_owned(),
            None => return Err("TTCN-3 cannot wait for one message on any port".to_owned()),
        };
        let Some(index) = self.writer.messages.incoming(pattern) else {
            return Ok(format!("[] {port}.receive"));
        };
        let written = self.writer.message(index, pattern, false)?;
        let text = &written.text;
        if written.binds.is_empty() {
            return Ok(format!("[] {port}.receive({text})"));
        }
        let received = self.message_variable(index);
        if !written.uses_own_binds {
            body.extend(assignments(&written, &received));
            return Ok(format!("[] {port}.receive({text}) -> value {received}"));
        }
        // One parameter must equal another, so `check` binds the first before `receive` matches.
        let seen = self.writer.names.fresh("v_seen");
        self.declarations.insert(format!("var boolean {seen};"));
        self.lines.push(format!("{seen} := false;"));
        let loose = self.writer.message(index, pattern, true)?.text;
        let mut look = assignments(&written, &received);
        look.extend([format!("{seen} := true;"), "repeat;".to_owned()]);
        let event = format!("[not {seen}] {port}.check(receive({loose}) -> value {received})");
        branches.extend(branch(&event, &look));
        Ok(format!("[{seen}] {port}.receive({text})"))
    }

    /// The statements for a send or a mark.
    fn act(&mut self, rule: &Rule) -> Result<Vec<String>, String> {
        let pattern = match &rule.trigger {
            Trigger::Send(pattern) => pattern,
            Trigger::Mark(mark) => return Ok(self.set_mark(mark)),
            _ => return Ok(Vec::new()),
        };
        let port = self.name(NameKind::Port, pattern.port.as_deref().unwrap_or_default());
        let index = self.writer.messages.outgoing(pattern).unwrap_or_default();
        let written = self.writer.message(index, pattern, false)?;
        let assignments = written.bound_values.iter();
        let assignments = assignments.map(|(variable, value)| format!("{variable} := {value};"));
        let send = format!("{port}.send({});", written.text);
        Ok(assignments.chain([send]).collect())
    }

    /// The statements that lead to `target` from inside a branch, or from the end of a block.
    fn leave(&mut self, mut target: Target) -> Result<Vec<String>, String> {
        let mut statements = Vec::new();
        while let Some(state) = self.inlined_state(target)
            && let [only] = &self.states[state].rules[..]
            && is_immediate(only)
        {
            statements.extend(self.act(only)?);
            target = only.target;
        }
        statements.push(match target {
            Target::Verdict(verdict) => format!("setverdict({verdict}); stop;"),
            Target::State(state) => {
                if !std::mem::replace(&mut self.has_label[state], true) {
                    self.pending.push_back(state);
                }
                format!("goto {};", self.label(state))
            }
        });
        Ok(statements)
    }

    /// The target state, if only one rule leads to it, so that it can be inlined there.
    fn inlined_state(&self, target: Target) -> Option<usize> {
        match target {
            Target::State(state) if self.entries[state] == 1 && !self.has_label[state] => {
                Some(state)
            }
            _ => None,
        }
    }

    fn set_mark(&mut self, mark: &str) -> Vec<String> {
        let durations = self.marks.get(mark).cloned().unwrap_or_default();
        let start = |duration| {
            let timer = self.mark_timer(mark, duration);
            format!("{timer}.start({});", decimal_seconds(duration))
        };
        durations.into_iter().map(start).collect()
    }

    fn mark_timer(&mut self, mark: &str, duration: Duration) -> String {
        match self.marks.get(mark).map(BTreeSet::len) {
            Some(1) => self.timer(&format!("t_since_{mark}")),
            _ => self.timer(&format!("t_{duration:?}_since_{mark}")),
        }
    }

    fn timer(&mut self, name: &str) -> String {
        let name = self.name(NameKind::Internal, name);
        self.declarations.insert(format!("timer {name};"));
        name
    }

    /// The variable for a received message of a type.
    fn message_variable(&mut self, index: usize) -> String {
        let message = self.writer.message_name(index);
        let name = self.name(NameKind::Internal, &format!("v_{message}"));
        self.declarations.insert(format!("var {message} {name};"));
        name
    }

    fn name(&mut self, kind: NameKind, name: &str) -> String {
        self.writer.names.of(kind, name)
    }

    fn label(&mut self, state: usize) -> String {
        self.name(NameKind::State, &self.states[state].name)
    }
}

fn is_read_before_set(states: &[State], mark: &str) -> bool {
    let mut seen = HashSet::from([0]);
    let mut pending = vec![0];
    while let Some(state) = pending.pop() {
        for rule in &states[state].rules {
            match (&rule.trigger, rule.target) {
                (Trigger::AfterMark(_, read), _) if **read == *mark => return true,
                (Trigger::Mark(set), _) if **set == *mark => {}
                (_, Target::State(next)) if seen.insert(next) => pending.push(next),
                _ => {}
            }
        }
    }
    false
}

fn is_immediate(rule: &Rule) -> bool {
    matches!(rule.trigger, Trigger::Send(_) | Trigger::Mark(_))
}

fn assignments(written: &MessageTemplate, received: &str) -> Vec<String> {
    let binds = written.binds.iter();
    let assignments = binds.map(|(variable, path)| format!("{variable} := {received}{path};"));
    assignments.collect()
}

fn branch(event: &str, body: &[String]) -> Vec<String> {
    match body {
        [] => vec![format!("{event} {{}}")],
        [only] => vec![format!("{event} {{ {only} }}")],
        _ => block(event, body.to_vec()),
    }
}

/// `heading`, and below it `lines` indented in braces.
pub(super) fn block(heading: &str, mut lines: Vec<String>) -> Vec<String> {
    for line in lines.iter_mut().filter(|line| !line.is_empty()) {
        line.insert_str(0, "  ");
    }
    [vec![format!("{heading} {{")], lines, vec!["}".to_owned()]].concat()
}
