//! Writes terms out as steps. It keeps a stack of its own, as loops and `exc` nest without limit.
//!
//! An operand whose guard is false is taken back. Where a guard depends on an earlier choice, the
//! writing starts again with that choice *split*: what follows it goes into each of its operands. A
//! choice that may end the test is always split.

use std::rc::Rc;

use msc_syntax::{Place, code};
use msc_value::solve::Estimates;
use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::{EVENT_WEIGHT, Refusal, Size};
use super::decisions::{Decisions, Guards};
use super::estimates::Estimator;
use super::links::{Links, Occurrences};
use super::state::{Answer, Effect, State};
use super::terms::{EMPTY, Guard, Kind, TermId, Terms};
use crate::build::axes::EVENT_AFTER_END;
use crate::limits::GUARDED_RUNS;
use crate::unfolded::{Step, StepId, Unfolded};

code!(pub(crate) FALSE_GUARD, "false-guard", Error);

pub(super) enum Failure {
    /// The guards of the loop with this head may not end it.
    Endless(Place),
    Refused(Refusal),
}

/// `known` is what holds for the variables at the start.
pub(super) fn emit(
    terms: &mut Terms,
    root: TermId,
    links: &Links,
    (estimator, known): (&Estimator, Estimates),
    chart: &mut Unfolded,
) -> Result<(), Failure> {
    let mut split = FxHashSet::default();
    loop {
        let mut emitter = Emitter {
            terms,
            occurrences: Occurrences::new(links, chart.events.len()),
            chart,
            split: &split,
            tasks: vec![Task::Start(root)],
            choices: Vec::new(),
            state: State::knowing(known.clone()),
            decisions: Decisions::default(),
            estimator: estimator.clone(),
            open_runs: FxHashMap::default(),
            size: Size::default(),
            work: 0,
        };
        let ending = emitter.run();
        let (size, work) = (emitter.size, emitter.work);
        terms.budget.charge(work);
        match ending {
            Ok(()) => {
                terms.budget.occupy(size);
                return Ok(());
            }
            Err(Interruption::Split(choice)) => {
                let wasted = size.weight as usize / 4 + chart.events.len();
                terms.budget.charge(wasted);
                split.insert(choice);
                Checkpoint::default().truncate(chart);
            }
            Err(Interruption::Refused(refusal)) => {
                terms.budget.charge(size.weight as usize / 8);
                return Err(Failure::Refused(refusal));
            }
            Err(Interruption::Endless(head)) => return Err(Failure::Endless(head)),
        }
    }
}

enum Interruption {
    Split(TermId),
    Endless(Place),
    Refused(Refusal),
}

struct Emitter<'a> {
    terms: &'a Terms<'a>,
    chart: &'a mut Unfolded,
    occurrences: Occurrences<'a>,
    split: &'a FxHashSet<TermId>,
    tasks: Vec<Task>,
    /// One for each [`Task::CloseOperand`].
    choices: Vec<OpenChoice>,
    state: State,
    decisions: Decisions,
    estimator: Estimator,
    /// For each choice, how often it is among those that are open.
    open_runs: FxHashMap<TermId, usize>,
    size: Size,
    work: usize,
}

#[derive(Clone, Copy)]
enum Task {
    Start(TermId),
    /// Continues a sequence at the part with this index.
    Sequence(TermId, u32),
    /// Continues a coregion or a parallel frame at the operand with this index.
    Parallel(TermId, u32),
    /// The guard of an operand that skips one with a guard on data; with the place of the frame.
    Otherwise(u32),
    CloseOperand,
}

struct OpenChoice {
    term: TermId,
    /// The operand that is being written.
    index: usize,
    checkpoint: Checkpoint,
    /// What follows a split choice.
    rest: Vec<Task>,
    entry: State,
    /// The state after the operands that were kept, if any was.
    exit: Option<State>,
    needs_fallback: bool,
    guards: Option<Rc<Guards>>,
    /// Whether an operand has got past its guards.
    has_way: bool,
    is_in_parallel: bool,
}

#[derive(Clone, Copy, Default)]
struct Checkpoint {
    steps: usize,
    orderings: usize,
    time_constraints: usize,
    frame_constraints: usize,
    frame_members: usize,
    occurrences: usize,
}

impl Checkpoint {
    fn truncate(self, chart: &mut Unfolded) {
        chart.steps.truncate(self.steps);
        chart.orderings.truncate(self.orderings);
        chart.time_constraints.truncate(self.time_constraints);
        chart.frame_constraints.truncate(self.frame_constraints);
        chart.frame_members.truncate(self.frame_members);
    }
}

impl Emitter<'_> {
    fn run(&mut self) -> Result<(), Interruption> {
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Start(term) => self.start(term)?,
                Task::Otherwise(place) => {
                    self.test(None, &self.chart.places[place as usize].clone())?
                }
                Task::Sequence(term, index) => self.continue_sequence(term, index),
                Task::Parallel(term, index) => self.continue_parallel(term, index),
                Task::CloseOperand => {
                    self.keep_operand();
                    self.next_operand();
                }
            }
            let size = self.size.plus(Size::weighing(2 * self.work as u64));
            let place = || self.chart.place.clone();
            (self.terms.budget.check(size, place)).map_err(Interruption::Refused)?;
        }
        Ok(())
    }

    fn start(&mut self, term: TermId) -> Result<(), Interruption> {
        let step = self.chart.steps.len() as StepId;
        let written = self.terms.get(term);
        self.size = self.size.plus(written.own_size());
        match &written.kind {
            &Kind::Event(event) => {
                self.check_running(event)?;
                let written = &self.chart.events[event as usize];
                if self.chart.instances[written.instance as usize].is_port {
                    self.estimator.occur(written, &mut self.state.estimates);
                }
                self.chart.steps.push(Step::Event(event));
                self.size.weight += self.occurrences.occur(event, step, self.chart);
            }
            &Kind::Verdict(verdict, place) => {
                self.chart.steps.push(Step::Verdict(verdict, place));
                self.state.has_verdict = true;
            }
            &Kind::Mark(marker) => {
                self.size.weight += self.occurrences.start_run(marker, step, self.chart);
            }
            Kind::Effect(effect) => self.apply(term, effect)?,
            Kind::Halt => self.halt()?,
            &Kind::Again(cycle) => {
                let (choice, head) = &self.terms.cycles[cycle as usize];
                if self
                    .open_runs
                    .get(choice)
                    .is_some_and(|&runs| runs > GUARDED_RUNS)
                {
                    return Err(Interruption::Endless(head.clone()));
                }
                self.open_choice(*choice);
            }
            Kind::Sequence(_) => self.continue_sequence(term, 0),
            Kind::Coregion(_) | Kind::Parallel(_) => self.continue_parallel(term, 0),
            Kind::Choice { .. } => self.open_choice(term),
            Kind::Exit | Kind::Loop(_) => unreachable!("a whole chart has no exits left"),
        }
        Ok(())
    }

    fn continue_sequence(&mut self, term: TermId, index: u32) {
        if let Kind::Sequence(parts) = &self.terms.get(term).kind
            && let Some(&part) = parts.get(index as usize)
        {
            if parts.len() > index as usize + 1 {
                self.tasks.push(Task::Sequence(term, index + 1));
            }
            self.tasks.push(Task::Start(part));
        }
    }

    fn continue_parallel(&mut self, term: TermId, index: u32) {
        let (parts, opener) = match &self.terms.get(term).kind {
            Kind::Coregion(parts) => (parts, (index == 0).then_some(Step::Coregion)),
            Kind::Parallel(parts) if index == 0 => (parts, Some(Step::Par)),
            Kind::Parallel(parts) => (parts, Some(Step::Operand(u32::MAX))),
            _ => return,
        };
        if index == 0 {
            let (events, estimates) = (&self.chart.events, &mut self.state.estimates);
            self.work +=
                self.estimator
                    .enter_parallel((term, parts), self.terms, events, estimates);
        }
        // Where one operand sets a state, no other can know it, nor can what follows them.
        if self.terms.get(term).sets {
            self.work += parts.len();
            let terms = parts.iter().map(|&part| self.terms.get(part));
            if terms.filter(|it| it.sets || it.asks).count() > 1 {
                self.state.forget_settings();
            }
        }
        match parts.get(index as usize) {
            Some(&part) => {
                self.chart.steps.extend(opener);
                self.tasks
                    .extend([Task::Parallel(term, index + 1), Task::Start(part)]);
            }
            None => self.chart.steps.push(Step::End),
        }
    }

    fn open_choice(&mut self, term: TermId) {
        let mut rest = Vec::new();
        if self.split.contains(&term) || self.terms.get(term).halts {
            rest = self.take_rest();
        }
        let guards = match &self.terms.get(term).kind {
            Kind::Choice { operands, .. } => Guards::of_choice(self.terms, operands),
            _ => None,
        };
        let is_in_parallel = self.choices.last().is_some_and(|it| it.is_in_parallel)
            || matches!(self.tasks.last(), Some(Task::Parallel(..)));
        if guards.is_some() {
            *self.open_runs.entry(term).or_default() += 1;
        }
        self.choices.push(OpenChoice {
            term,
            index: 0,
            checkpoint: Checkpoint::default(),
            rest,
            entry: std::mem::take(&mut self.state),
            exit: None,
            needs_fallback: true,
            guards: guards.map(Rc::new),
            has_way: false,
            is_in_parallel,
        });
        self.next_operand();
    }

    /// What is left to do in the innermost operand.
    fn take_rest(&mut self) -> Vec<Task> {
        let is_frame = |task: &Task| matches!(task, Task::Parallel(..) | Task::CloseOperand);
        let frame = self.tasks.iter().rposition(is_frame);
        self.tasks.split_off(frame.map_or(0, |it| it + 1))
    }

    fn halt(&mut self) -> Result<(), Interruption> {
        if let Some(place) = self.state.forbids_halt.last().cloned() {
            return self.cut(&place);
        }
        let rest = self.take_rest();
        // With no verdict so far and no event behind it, a `stop` only closes the axis above the verdict.
        if !self.state.has_verdict && !self.has_port_event(&rest) {
            self.tasks.extend(rest);
        } else {
            self.state.stopped.clear();
        }
        Ok(())
    }

    fn has_port_event(&mut self, tasks: &[Task]) -> bool {
        let mut work = Vec::new();
        for task in tasks {
            match *task {
                Task::Start(term) => work.push(term),
                Task::Sequence(term, from) => {
                    work.extend(self.terms.get(term).kind.parts().skip(from as usize))
                }
                _ => {}
            }
        }
        let mut seen = FxHashSet::default();
        while let Some(term) = work.pop() {
            match &self.terms.get(term).kind {
                &Kind::Event(event)
                    if self.chart.instances
                        [self.chart.events[event as usize].instance as usize]
                        .is_port =>
                {
                    return true;
                }
                Kind::Again(_) => return true,
                kind => work.extend(kind.parts().filter(|&it| seen.insert(it))),
            }
            self.work += 1;
        }
        false
    }

    fn cut(&mut self, place: &Place) -> Result<(), Interruption> {
        for choice in &mut self.choices {
            choice.needs_fallback &= choice.guards.is_some();
            choice.has_way = true;
        }
        self.work += self.choices.len();
        self.drop_operand(place)
    }

    /// Writes the guard on data that is `term`, or with none an `otherwise`. If it cannot be true, its
    /// operand is dropped; but never the last of a choice, so that the values which no guard takes are
    /// reported.
    fn test(&mut self, term: Option<TermId>, place: &Place) -> Result<(), Interruption> {
        let choice = self
            .choices
            .last()
            .and_then(|it| Some((it, it.guards.clone()?)));
        let own = choice.filter(|(choice, guards)| {
            term.is_none_or(|it| guards.of_operand[choice.index].contains(&it))
        });
        let may_drop = own.as_ref().is_some_and(|(choice, guards)| {
            choice.has_way || choice.index + 1 < guards.of_operand.len()
        });
        let guards = match (own, term) {
            (Some((_, guards)), _) => guards,
            (None, Some(term)) => Rc::new(Guards::alone(term)),
            (None, None) => return Ok(()),
        };
        let event = self
            .decisions
            .event(&guards, (term, place), self.terms, self.chart);
        let written = &self.chart.events[event as usize];
        let condition = written.guard().map(|it| &it.condition);
        self.work += condition.map_or(0, |it| it.size());
        let truth = |it| {
            self.estimator
                .truth(it, written.instance, &self.state.estimates)
        };
        if may_drop && condition.and_then(truth) == Some(false) {
            return self.drop_operand(place);
        }
        self.size = self.size.plus(Size {
            events: 1,
            weight: EVENT_WEIGHT,
        });
        self.chart.steps.push(Step::Event(event));
        Ok(())
    }

    /// Opens the innermost choice's next operand, or else closes it. False if it has kept none.
    fn next_operand(&mut self) -> bool {
        let Some(choice) = self.choices.last_mut() else {
            return false;
        };
        let Kind::Choice { operands, .. } = &self.terms.get(choice.term).kind else {
            return false;
        };
        self.work += choice.entry.cost() + choice.rest.len();
        let next = operands.get(choice.index);
        if let Some(operand) = next.filter(|it| !it.is_fallback || choice.needs_fallback) {
            choice.checkpoint = Checkpoint {
                steps: self.chart.steps.len(),
                orderings: self.chart.orderings.len(),
                time_constraints: self.chart.time_constraints.len(),
                frame_constraints: self.chart.frame_constraints.len(),
                frame_members: self.chart.frame_members.len(),
                occurrences: self.occurrences.checkpoint(),
            };
            self.chart.steps.push(match choice.exit {
                None => Step::Alt(operand.place),
                Some(_) => Step::Operand(operand.place),
            });

            self.state = choice.entry.clone();
            self.tasks.push(Task::CloseOperand);
            self.tasks.extend(&choice.rest);
            self.tasks.push(Task::Start(operand.term));
            if operand.is_fallback && operand.opener == EMPTY && choice.guards.is_some() {
                self.tasks.push(Task::Otherwise(operand.place));
            }
            return true;
        }
        let choice = self.choices.pop().expect("it was the last");
        if choice.guards.is_some() {
            self.open_runs
                .entry(choice.term)
                .and_modify(|runs| *runs -= 1);
        }
        let Some(exit) = choice.exit else {
            return false;
        };
        self.state = exit;
        self.state.leave(choice.term, &choice.entry);
        self.chart.steps.push(Step::End);
        true
    }

    fn keep_operand(&mut self) {
        let Some(choice) = self.choices.last_mut() else {
            return;
        };
        let Kind::Choice { operands, is_final } = &self.terms.get(choice.term).kind else {
            return;
        };
        // Beside guards on data, `otherwise` is ruled out only by a guard on a state that holds.
        let operand = &operands[choice.index];
        choice.needs_fallback &= operand.is_fallback
            || (choice.guards.is_some() && self.terms.get(operand.opener).guard != Guard::When);
        choice.has_way = true;
        choice.index += 1;
        let runs_to_end = self.terms.get(choice.term).halts && !choice.is_in_parallel;
        if (*is_final && choice.rest.is_empty()) || runs_to_end {
            self.occurrences.roll_back(choice.checkpoint.occurrences);
        } else if self.split.contains(&choice.term) || self.terms.get(choice.term).halts {
            self.work += self.occurrences.resume_runs(choice.checkpoint.occurrences);
        }
        let state = std::mem::take(&mut self.state);
        match &mut choice.exit {
            Some(exit) => {
                self.work += exit.cost();
                exit.join(state);
            }
            None => choice.exit = Some(state),
        }
    }

    /// Takes back the operand that a false guard stands in, and any choice that has no other.
    fn drop_operand(&mut self, guard: &Place) -> Result<(), Interruption> {
        while let Some(choice) = self.choices.last_mut() {
            while !matches!(self.tasks.pop(), Some(Task::CloseOperand) | None) {}
            choice.checkpoint.truncate(self.chart);
            self.occurrences.roll_back(choice.checkpoint.occurrences);
            choice.index += 1;
            if self.next_operand() {
                return Ok(());
            }
        }
        let message = format!("guards rule out every branch of `{}`", self.chart.name);
        let error = FALSE_GUARD
            .error(message, guard.clone())
            .with_label("the last branch gets no further than this")
            .with_help("fix the guard, or add an operand with `condition otherwise;`");
        Err(Interruption::Refused(Box::new(error)))
    }

    fn apply(&mut self, term: TermId, effect: &Effect) -> Result<(), Interruption> {
        match effect {
            Effect::Set(subject, names) => self.state.set(subject, names),
            Effect::Never(place) => self.drop_operand(place)?,
            Effect::Cut(place) => self.cut(place)?,
            Effect::When(guard) => self.test(Some(term), &guard.place)?,
            Effect::Otherwise(place) => {
                let choice = self
                    .choices
                    .last()
                    .and_then(|it| Some(&it.guards.as_ref()?.of_operand[it.index]));
                if choice.is_some_and(|guards| guards.contains(&term)) {
                    self.test(None, place)?;
                }
            }
            Effect::ForbidHalt(place) => self.state.forbids_halt.push(place.clone()),
            Effect::AllowHalt => drop(self.state.forbids_halt.pop()),
            Effect::Stop(instance, place) => {
                drop(self.state.stopped.insert(*instance, place.clone()))
            }
            Effect::Create(instance) => drop(self.state.stopped.remove(instance)),
            Effect::Ask(subject, names, place) => match self.state.ask(subject, names) {
                Answer::Sure(true) => {}
                Answer::Sure(false) => self.drop_operand(place)?,
                Answer::DependsOn(choice) if !self.split.contains(&choice) => {
                    return Err(Interruption::Split(choice));
                }
                // A guard outside all choices selects nothing: it names the initial state.
                Answer::Unset if self.choices.is_empty() => {
                    if names.len() == 1 {
                        self.state.set(subject, names);
                    }
                }
                Answer::DependsOn(_) | Answer::Unset | Answer::Unknown => {
                    let error = crate::unsupported::unsupported(
                        "a guard on a state that is not known",
                        place.clone(),
                        "set the state before the guard in every branch, outside any `par`, \
                         with a condition across the same instances; a guard on a variable needs brackets, as in `when (ok)`",
                    );
                    return Err(Interruption::Refused(Box::new(error)));
                }
            },
        }
        Ok(())
    }

    fn check_running(&self, event: u32) -> Result<(), Interruption> {
        let event = &self.chart.events[event as usize];
        let Some(stop) = self.state.stopped.get(&event.instance) else {
            return Ok(());
        };
        let name = &self.chart.instances[event.instance as usize].name;
        let message = format!("`{name}` goes on after its `stop`");
        let error = EVENT_AFTER_END
            .error(message, event.place.clone())
            .with_label(format!("this belongs to `{name}`"))
            .with_related(stop.clone(), "in some branch it has stopped here")
            .with_help("move this event into the branches that do not stop; or, to end the test there, give \
                 a verdict beside the `stop`");
        Err(Interruption::Refused(Box::new(error)))
    }
}
