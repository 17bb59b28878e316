//! Runs a chart with every value that it allows.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::chart::{Head, VERDICTS};
use super::data::{ABSENT, Halt, Message, PORTS, VARIABLES, Variables, messages};
use super::program::{Control, Offer, Program, Step};

/// A message can come between two whole seconds.
pub const TICKS_PER_SECOND: i32 = 2;
/// Beyond this, brute force is too slow for a test.
const MAX_MOVES: usize = 20_000;

/// A point at which the chart needs an event, or has ended.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct State {
    pub control: Control,
    pub variables: Variables,
    /// The ticks until the timer expires.
    pub timer: Option<i32>,
}

/// The codes of the first mistakes of all runs. None if the reference cannot tell.
pub fn faults(program: &Program) -> Option<BTreeSet<&'static str>> {
    let (mut faults, mut seen) = (BTreeSet::new(), FxHashSet::default());
    let mut open = vec![State::start(program)];
    for _ in 0..MAX_MOVES {
        match open.pop() {
            None => return Some(faults),
            Some(Err(Halt::Unknown)) => return None,
            Some(Err(Halt::Fault(code))) => drop(faults.insert(code)),
            Some(Ok(state)) if seen.insert(state) => {
                let offers = program.offers(state.control);
                if offers.iter().all(|it| it.starts_background) {
                    state.control.verdict()?;
                }
                open.extend(offers.iter().flat_map(|it| state.all_after(program, it)));
            }
            Some(Ok(_)) => {}
        }
    }
    None
}

/// The traces of a chart with no faults, without parameters. None if they take too long.
pub fn traces(program: &Program) -> Option<BTreeSet<String>> {
    let (mut traces, mut moves) = (BTreeSet::new(), 0);
    let mut open = vec![(String::new(), FxHashSet::from_iter(State::start(program)))];
    while let Some((trace, states)) = open.pop() {
        let mut longer = BTreeMap::<_, FxHashSet<_>>::new();
        for state in states {
            traces.extend(
                state
                    .control
                    .verdict()
                    .map(|it| format!("{trace}=> {}", VERDICTS[it])),
            );
            for offer in program
                .offers(state.control)
                .iter()
                .filter(|it| !it.starts_background)
            {
                let word = match offer.head {
                    Head::Send(it) => format!("{}!m{}", PORTS[it.port], it.name),
                    Head::Receive(it) => format!("{}?m{}", PORTS[it.port], it.name),
                    Head::AnythingElse(port) => format!("{}?*", PORTS[*port]),
                    _ => "timeout".to_owned(),
                };
                let after = state.all_after(program, offer);
                moves += after.len();
                longer
                    .entry(word)
                    .or_default()
                    .extend(after.into_iter().flatten());
            }
        }
        if moves > 4 * MAX_MOVES || traces.len() > 1_000 {
            return None;
        }
        open.extend(
            longer
                .into_iter()
                .map(|(word, states)| (format!("{trace}{word} "), states)),
        );
    }
    Some(traces)
}

impl State {
    pub fn start(program: &Program) -> Result<Self, Halt> {
        let (control, variables) = (program.start(), [ABSENT; VARIABLES]);
        Self {
            control,
            variables,
            timer: None,
        }
        .computed(program)
    }

    /// The variables after a message that this offer takes.
    pub fn take(&self, offer: &Offer, message: &Message) -> Result<Option<Variables>, Halt> {
        match offer.head {
            Head::Send(it) | Head::Receive(it) => it.take(message, &self.variables),
            Head::AnythingElse(port) if *port == message.port => Ok(Some(self.variables)),
            _ => Ok(None),
        }
    }

    pub fn after(
        &self,
        program: &Program,
        offer: &Offer,
        variables: Variables,
    ) -> Result<Self, Halt> {
        let is_background = offer.starts_background || self.control.is_in_background();
        let (control, timer) = (offer.next, self.timer.filter(|_| is_background));
        Self {
            control,
            variables,
            timer,
        }
        .computed(program)
    }

    fn all_after(&self, program: &Program, offer: &Offer) -> Vec<Result<Self, Halt>> {
        let pattern = match offer.head {
            Head::Send(it) | Head::Receive(it) if !it.parameters.is_empty() => it,
            _ => return vec![self.after(program, offer, self.variables)],
        };
        let all = match messages(&[(pattern, &self.variables)]) {
            Ok(all) => all,
            Err(halt) => return vec![Err(halt)],
        };
        let taken = all.iter().filter_map(|it| self.take(offer, it).transpose());
        taken.map(|it| self.after(program, offer, it?)).collect()
    }

    fn computed(mut self, program: &Program) -> Result<Self, Halt> {
        for _ in 0..1_000 {
            let Some((thread, step)) = program.computation(&self.control) else {
                return Ok(self);
            };
            let next = match step {
                Step::Assign(variable, value, next) => {
                    // An action whose variable nothing uses is only a remark.
                    let halt = |it| {
                        if program.uses(*variable) {
                            it
                        } else {
                            Halt::Unknown
                        }
                    };
                    self.variables[*variable] = value.value(&self.variables).map_err(halt)?;
                    *next
                }
                Step::StartTimer(duration, next) => {
                    self.timer = match duration.value(&self.variables)? {
                        ..=-1 => return Err(Halt::Fault("invalid-value")),
                        seconds @ 1..100 => Some(seconds * TICKS_PER_SECOND),
                        // Such a timer would race with every message, or with a table's patience.
                        _ => return Err(Halt::Unknown),
                    };
                    *next
                }
                Step::Guards(ways) => self.decide(ways)?,
                _ => unreachable!("it is no computation"),
            };
            self.control = program.go(self.control, thread, next);
        }
        Err(Halt::Unknown)
    }

    fn decide(&self, ways: &[(Head, usize)]) -> Result<usize, Halt> {
        let (mut taken, mut otherwise) = (None, None);
        for (head, next) in ways {
            let Head::When(guard) = head else {
                otherwise = Some(*next);
                continue;
            };
            if guard.value(&self.variables)? == 1 && taken.replace(*next).is_some() {
                return Err(Halt::Fault("overlapping-guards"));
            }
        }
        taken.or(otherwise).ok_or(Halt::Fault("incomplete-guards"))
    }
}
