//! Writes a table's states as the statements of a test case.
//!
//! A state that only one rule leads to follows that rule in the text. Any other gets a label.

use std::collections::{BTreeMap, BTreeSet, HashSet, VecDeque};
use std::time::Duration;

use msc_semantics::value::Expression;
use tp_validity::table::{Pattern, Rule, State, Target, Trigger};

use super::code::Level;
use super::names::NameKind;
use super::order::BranchOrder;
use super::scope::{Scope, Use};
use super::slots::{BOOLEAN, FLOAT};
use super::writer::{Writer, block};
use crate::decimal_seconds;

/// The seconds of a timer that only measures time: over 300 years.
const STOPWATCH: &str = "1e10";

pub(super) struct Statements<'a, 'b> {
    writer: &'b mut Writer<'a>,
    states: &'a [State],
    order: BranchOrder<'a>,
    /// How many rules lead to each state.
    entries: Vec<usize>,
    has_label: Vec<bool>,
    pending: VecDeque<usize>,
    /// For each mark, the durations that count from it. Each has a timer of its own. Those that are
    /// computed are `None`, and share a stopwatch, since they are not known when the mark is set.
    marks: BTreeMap<&'a str, BTreeSet<Option<Duration>>>,
    /// The timers and variables that the statements use.
    pub declarations: BTreeSet<String>,
    pub lines: Vec<String>,
}

impl<'a, 'b> Statements<'a, 'b> {
    pub fn write(writer: &'b mut Writer<'a>, states: &'a [State]) -> Result<Self, String> {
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
            let (mark, duration) = match &rule.trigger {
                Trigger::AfterMark(duration, mark) => (mark, Some(*duration)),
                Trigger::AfterComputed(_, Some(mark)) => (mark, None),
                _ => continue,
            };
            this.marks.entry(mark).or_default().insert(duration);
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
                .extend((!self.lines.is_empty()).then(String::new));
            self.lines.push(format!("label {label};"));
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
                [first, ..] if matches!(first.trigger, Trigger::When(_) | Trigger::Otherwise) => {
                    self.write_guards(rules)?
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

    /// Gives the target of `otherwise`, which goes on below the guards.
    fn write_guards(&mut self, rules: &[Rule]) -> Result<Option<Target>, String> {
        for rule in rules {
            let Trigger::When(condition) = &rule.trigger else {
                return Ok(Some(rule.target));
            };
            let condition = self
                .writer
                .typed(condition, &BOOLEAN, &mut Scope::default())?;
            let body = self.leave(rule.target)?;
            self.lines
                .extend(branch(&format!("if ({})", condition.text), &body));
        }
        self.lines.push("stop;".to_owned());
        Ok(None)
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
        // The timers that run for this `alt` only, with the statements that start them.
        let mut timers = Vec::new();
        if let Some(duration) = guard {
            // A timer of no length would leave the SUT no moment to answer in.
            let seconds = decimal_seconds(duration.max(Duration::from_nanos(1)));
            timers.push((self.timer("t_guard"), seconds));
        }
        let mut branches = Vec::new();
        let mut events = Vec::new();
        for (index, rule) in rules.iter().enumerate() {
            let (mut before, mut body) = (Vec::new(), Vec::new());
            let event = match &rule.trigger {
                Trigger::Receive(pattern) => {
                    self.receive(pattern, rule.guard.as_deref(), &mut before, &mut body)?
                }
                Trigger::After(duration) if Some(*duration) == guard => {
                    timeout(&self.timer("t_guard"))
                }
                Trigger::AfterMark(duration, mark) => {
                    let timer = self.mark_timer(mark, Some(*duration));
                    self.leave_if(&format!("not {timer}.running"), rule.target)?;
                    timeout(&timer)
                }
                Trigger::AfterComputed(seconds, mark) => {
                    let number = timers.len() + 1;
                    let suffix = if number == 1 {
                        String::new()
                    } else {
                        format!("_{number}")
                    };
                    let seconds = self.writer.typed(seconds, &FLOAT, &mut Scope::default())?;
                    let seconds = match mark {
                        None => seconds.text,
                        Some(mark) => {
                            let left = self.name(NameKind::Internal, &format!("v_left{suffix}"));
                            self.declarations.insert(format!("var float {left};"));
                            let (seconds, clock) =
                                (seconds.within(Level::Sum), self.mark_timer(mark, None));
                            self.lines
                                .push(format!("{left} := {seconds} - {clock}.read;"));
                            self.leave_if(&format!("{left} <= 0.0"), rule.target)?;
                            left
                        }
                    };
                    let timer = self.timer(&format!("t_guard{suffix}"));
                    timers.push((timer.clone(), seconds));
                    timeout(&timer)
                }
                _ => continue,
            };
            events.push((index, before, event, body));
        }
        for (index, before, event, mut body) in events {
            let target = rules[index].target;
            if let Target::State(_) = target {
                let others = timers.iter().filter(|it| timeout(&it.0) != event);
                body.splice(..0, others.map(|it| format!("{}.stop;", it.0)));
            }
            if Some(index) != main {
                body.extend(self.leave(target)?);
            }
            branches.extend(before);
            branches.extend(branch(&event, &body));
        }
        let starts = timers
            .iter()
            .map(|(timer, seconds)| format!("{timer}.start({seconds});"));
        self.lines.extend(starts);
        self.lines.extend(block("alt", branches));
        Ok(main.map(|index| rules[index].target))
    }

    /// For a timer that may be up before the `alt` begins.
    fn leave_if(&mut self, condition: &str, target: Target) -> Result<(), String> {
        // These statements are written twice, so the target must not be inlined.
        if let Target::State(state) = target {
            self.entries[state] += 1;
        }
        let statements = self.leave(target)?.join(" ");
        self.lines
            .push(format!("if ({condition}) {{ {statements} }}"));
        Ok(())
    }

    /// Returns the guard and event of the branch. Its first statements go to `body`, and a branch
    /// that it needs above it to `before`.
    fn receive(
        &mut self,
        pattern: &Pattern,
        guard: Option<&Expression>,
        before: &mut Vec<String>,
        body: &mut Vec<String>,
    ) -> Result<String, String> {
        let port = match &pattern.port {
            Some(port) => self.name(NameKind::Port, port),
            None if pattern.name.is_none() => "any port".to_owned(),
            None => return Err("TTCN-3 cannot wait for one message on any port".to_owned()),
        };
        let Some(index) = self.writer.messages.incoming(pattern) else {
            let guard = self.guard(guard, &mut Scope::default())?;
            return Ok(format!("[{}] {port}.receive", guard.unwrap_or_default()));
        };
        let message = self.writer.message_name(index);
        let (mut bound, mut free) = (Vec::new(), Vec::new());
        let templates = || pattern.arguments.iter().flatten().map(|it| &it.value);
        templates().for_each(|it| it.free_variables(&mut bound, &mut free));
        let reads_own_binds =
            templates().map(|it| it.variables().len()).sum::<usize>() > free.len();
        let needs_preview = reads_own_binds || guard.is_some();
        let received = match (needs_preview, bound.is_empty()) {
            (_, true) => String::new(),
            // Another branch may look at such a message on another port meanwhile.
            (true, _) => self.name(NameKind::Internal, &format!("v_{message}_on_{port}")),
            (false, _) => self.name(NameKind::Internal, &format!("v_{message}")),
        };
        let mut scope = Scope::new(Use::Receive);
        let text = self.writer.message(index, pattern, &received, &mut scope)?;
        let guard = self.guard(guard, &mut scope)?;
        let mut redirect = String::new();
        if !bound.is_empty() {
            self.declarations
                .insert(format!("var {message} {received};"));
            body.extend(self.assignments(&scope));
            redirect = format!(" -> value {received}");
        }
        if !needs_preview {
            return Ok(format!("[] {port}.receive({text}){redirect}"));
        }
        // TTCN-3 computes a guard and a template before it looks at the message. So `check` takes a
        // copy of the message first, and the `alt` starts over.
        let seen = self.writer.names.fresh("v_seen");
        self.declarations.insert(format!("var boolean {seen};"));
        self.lines.push(format!("{seen} := false;"));
        let loose =
            (self.writer).message(index, pattern, &received, &mut Scope::new(Use::Preview))?;
        let event = format!("[not {seen}] {port}.check(receive({loose}){redirect})");
        before.extend(branch(&event, &[format!("{seen} := true; repeat;")]));
        Ok(match guard {
            None => format!("[{seen}] {port}.receive({text})"),
            Some(guard) if reads_own_binds => {
                format!(
                    "[{seen} and match({received}, {text}) and {guard}] {port}.receive({loose})"
                )
            }
            Some(guard) => format!("[{seen} and {guard}] {port}.receive({text})"),
        })
    }

    fn guard(
        &mut self,
        guard: Option<&Expression>,
        scope: &mut Scope,
    ) -> Result<Option<String>, String> {
        let written = guard.map(|it| self.writer.typed(it, &BOOLEAN, scope));
        Ok(written.transpose()?.map(|it| it.within(Level::And)))
    }

    /// Gives the variables that a message has bound their new values.
    fn assignments(&mut self, scope: &Scope) -> Vec<String> {
        let binds = scope.binds.iter();
        let binds = binds.map(|(variable, place)| (self.writer.variable(variable), place));
        let moved = binds.filter(|(variable, place)| variable != *place);
        moved
            .map(|(variable, place)| format!("{variable} := {place};"))
            .collect()
    }

    /// The statements for a send, a mark or an assignment.
    fn act(&mut self, rule: &Rule) -> Result<Vec<String>, String> {
        let mut scope = Scope::new(Use::Send);
        let pattern = match &rule.trigger {
            Trigger::Send(pattern) => pattern,
            Trigger::Mark(mark) => return Ok(self.set_mark(mark)),
            Trigger::Assign(assignments) => {
                let assign = |(name, value): &(String, Expression)| {
                    let slot = self.writer.messages.inference.variables[name];
                    let value = self.writer.value_for(slot, value, &mut scope)?;
                    Ok(format!("{} := {value};", self.writer.variable(name)))
                };
                return assignments.iter().map(assign).collect();
            }
            _ => return Ok(Vec::new()),
        };
        let port = self.name(NameKind::Port, pattern.port.as_deref().unwrap_or_default());
        let index = self.writer.messages.outgoing(pattern).unwrap_or_default();
        let text = self.writer.message(index, pattern, "", &mut scope)?;
        let (send, after) = (format!("{port}.send({text});"), self.assignments(&scope));
        self.declarations.extend(scope.declarations);
        Ok([scope.assignments, vec![send], after].concat())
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
        let start = |duration: Option<Duration>| {
            let seconds = duration.map_or(STOPWATCH.to_owned(), decimal_seconds);
            format!("{}.start({seconds});", self.mark_timer(mark, duration))
        };
        durations.into_iter().map(start).collect()
    }

    fn mark_timer(&mut self, mark: &str, duration: Option<Duration>) -> String {
        match (self.marks.get(mark).map(BTreeSet::len), duration) {
            (Some(1), _) | (_, None) => self.timer(&format!("t_since_{mark}")),
            (_, Some(duration)) => self.timer(&format!("t_{duration:?}_since_{mark}")),
        }
    }

    fn timer(&mut self, name: &str) -> String {
        let name = self.name(NameKind::Internal, name);
        self.declarations.insert(format!("timer {name};"));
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
                (Trigger::AfterMark(_, read) | Trigger::AfterComputed(_, Some(read)), _)
                    if **read == *mark =>
                {
                    return true;
                }
                (Trigger::Mark(set), _) if **set == *mark => {}
                (_, Target::State(next)) if seen.insert(next) => pending.push(next),
                _ => {}
            }
        }
    }
    false
}

fn is_immediate(rule: &Rule) -> bool {
    matches!(
        rule.trigger,
        Trigger::Send(_) | Trigger::Mark(_) | Trigger::Assign(_)
    )
}

fn timeout(timer: &str) -> String {
    format!("[] {timer}.timeout")
}

fn branch(event: &str, body: &[String]) -> Vec<String> {
    match body {
        [] => vec![format!("{event} {{}}")],
        [only] => vec![format!("{event} {{ {only} }}")],
        _ => block(event, body.to_vec()),
    }
}
