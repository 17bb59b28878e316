//! What a scenario does at each step, as SIPp would carry it out.

use itertools::Itertools;
use msc_semantics::Verdict;
use msc_syntax::is_name;
use tp_testers::sipp_parts::{Element, SCENARIO_CALL_ID};

use super::content::{self, Freedom};
use super::script::{Script, status};
use super::transactions::Transactions;
use super::variables::{Assumption, Values, Variables, chance_of};
use crate::draft::graph::{self, Move, NoDraft};
use crate::draft::{Event, Item, Message};

/// By then SIPp has given up a message that it retransmits, so a longer timeout may never expire.
const LONGEST_TIMEOUT: u64 = 31_000;

/// SIPp 3.6 reads 64 KiB, which holds far fewer.
const MOST_STEPS: usize = 5_000;

/// A step that a draft cannot follow, and why.
#[derive(Debug)]
pub(super) struct Obstacle {
    pub line: usize,
    pub cause: &'static str,
}

pub(super) struct Flow<'a> {
    pub script: &'a Script<'a>,
    pub variables: &'a Variables,
    pub assumption: &'a Assumption,
    /// The milliseconds of a `<pause>` that names none.
    pub default_pause: u64,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    step: usize,
    phase: Phase,
    values: Values,
    transactions: Transactions,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Phase {
    /// The call has come to the step.
    Arrived,
    /// It waits at an optional step in front. That takes the messages with these names, which later
    /// steps have too.
    Skipped(Vec<String>),
    /// The message of the step comes. The scenario fails after so many milliseconds.
    Receiving(Option<u64>),
    TimingOut,
    Ended(Option<Verdict>),
}

impl State {
    /// The call goes on in one of these ways, with the values and transactions that it has.
    fn choice(&self, ways: impl IntoIterator<Item = (usize, Phase)>) -> Move<Self> {
        let states = ways.into_iter().map(|(step, phase)| Self {
            step,
            phase,
            ..self.clone()
        });
        Move::Choice(states.collect())
    }
}

impl Flow<'_> {
    pub fn draft(&self) -> Result<Vec<Item>, NoDraft<Obstacle>> {
        if self.script.steps.len() > MOST_STEPS {
            return Err(NoDraft::TooLarge);
        }
        let start = State {
            step: 0,
            phase: Phase::Arrived,
            values: self.variables.initial.clone(),
            transactions: Transactions::default(),
        };
        graph::structure(start, |state| self.step(state.clone()))
    }

    fn step(&self, mut state: State) -> Result<Move<State>, Obstacle> {
        let element = match (&state.phase, self.script.steps.get(state.step)) {
            (Phase::Ended(verdict), _) => return Ok(verdict.map_or(Move::GivesUp, Move::Verdict)),
            (Phase::Skipped(_), None) => return Ok(Move::GivesUp),
            (_, None) => return Ok(Move::Verdict(Verdict::Pass)),
            (_, Some(element)) => *element,
        };
        let step = state.step;
        match (state.phase.clone(), element.name.as_str()) {
            (Phase::Receiving(timeout), _) => self.receive(state, timeout),
            (Phase::TimingOut, _) => {
                let time = milliseconds(element, "timeout").unwrap_or_default();
                state.step = self.script.target(step, "ontimeout").unwrap_or(step);
                // A jump to the end fails the call.
                state.phase = match state.step < self.script.steps.len() {
                    true => Phase::Arrived,
                    false => Phase::Ended(Some(Verdict::Fail)),
                };
                Ok(Move::Event(Event::Silence(time), state))
            }
            (Phase::Arrived, _) if !self.is_executed(element, &state) => {
                Ok(Move::Choice(vec![self.advanced(state)]))
            }
            (_, "recvCmd")
                if self.script.is_optional(step) && self.script.received(step + 1).is_some() =>
            {
                state.step += 1;
                Ok(Move::Choice(vec![state]))
            }
            // The other SIPp's command is there at once, so nothing comes before it.
            (_, "recv" | "recvCmd") if self.script.is_before_command(step) => {
                state.step += 1;
                Ok(Move::Choice(vec![state]))
            }
            (Phase::Skipped(shadowed), "recv") => Ok(self.offer(state, shadowed, None)),
            (Phase::Skipped(_), _) => Ok(Move::GivesUp),
            (_, "recv") => Ok(self.wait(state)),
            (_, "send") => self.send(state),
            (_, "pause" | "timewait") => {
                let (time, next) = (self.pause(element, &state), self.completed(state)?);
                Ok(match time {
                    Some(0) => Move::Choice(vec![next]),
                    _ => Move::Event(Event::Pause(time), next),
                })
            }
            _ => Ok(Move::Choice(vec![self.completed(state)?])),
        }
    }

    /// Only the timeout of the step at which the call stands counts.
    fn wait(&self, state: State) -> Move<State> {
        let timeout = milliseconds(self.script.steps[state.step], "timeout").filter(|it| *it > 0);
        if timeout.is_none() || self.script.target(state.step, "ontimeout").is_none() {
            let is_alone = !self.script.is_optional(state.step);
            return self.offer(
                state,
                Vec::new(),
                timeout.filter(|it| is_alone && *it <= LONGEST_TIMEOUT),
            );
        }
        let row = self.script.row_from(state.step);
        let row = row.filter(|&it| self.script.received(it).is_some());
        let row = row.unique_by(|&it| self.script.received(it));
        let messages = row.map(|step| (step, Phase::Receiving(None)));
        state.choice(messages.chain([(state.step, Phase::TimingOut)]))
    }

    /// The message of this step comes, or if it is optional that of a later one.
    fn offer(&self, state: State, mut shadowed: Vec<String>, timeout: Option<u64>) -> Move<State> {
        let name = self.script.received(state.step).unwrap_or_default();
        let mut ways = Vec::new();
        if !shadowed.contains(&name) {
            ways.push((state.step, Phase::Receiving(timeout)));
        }
        if self.script.is_optional(state.step) {
            let later = self.script.row_from(state.step + 1);
            let later = later
                .filter_map(|it| self.script.received(it))
                .collect_vec();
            // An ACK that is lost is sent again, unless the call ends first.
            if name == "ACK" && state.transactions.owes_ack {
                shadowed.extend(later.iter().filter(|it| *it != "BYE").cloned());
            }
            shadowed.push(name);
            shadowed.retain(|it| later.contains(it));
            ways.push((state.step + 1, Phase::Skipped(shadowed)));
        }
        state.choice(ways)
    }

    fn receive(&self, mut state: State, timeout: Option<u64>) -> Result<Move<State>, Obstacle> {
        let (step, element) = (state.step, self.script.steps[state.step]);
        let name = self.script.received(step).filter(|it| is_name(it));
        let name =
            name.ok_or(self.obstacle(step, "no chart can name the message that it receives"))?;
        let (code, transactions) = (status(&name), &mut state.transactions);
        let answers = code.and_then(|it| transactions.answered_by(self.script, step, it));
        // A SUT answers a request again only if the scenario insists.
        if code.is_some()
            && answers.is_none()
            && self.script.is_optional(step)
            && self.script.received(step + 1).is_some()
        {
            return Ok(Move::GivesUp);
        }
        let freedom = Freedom {
            is_request: code.is_none(),
            has_free_parties: code.is_none() && name != "ACK" && transactions.is_outside_dialogue(),
        };
        let content = content::of(element, freedom, &self.variables.open, self.assumption);
        let mut parameters = Vec::from_iter(answers.clone());
        if code.is_none() && transactions.begins_other_call(&name) {
            parameters.push(format!("Call_ID := \"{SCENARIO_CALL_ID}\""));
        }
        // SIPp would take the same datagram for a retransmission.
        if code.is_some_and(|it| it < 200 || answers.is_none()) && self.repeats(step, &name) {
            parameters.push(format!("Comment := \"line {}\"", element.line));
        }
        parameters.extend(content.parameters);
        transactions.note_received(&name, answers.as_deref());
        let comment = (!content.unmet.is_empty()).then(|| {
            format!(
                "no value was made for the check in line {}",
                content.unmet.iter().join(", ")
            )
        });
        let message = Message {
            name,
            parameters,
            answers,
            step: Some(step),
            timeout,
            comment,
        };
        Ok(Move::Event(Event::Receive(message), self.completed(state)?))
    }

    /// Whether an earlier step receives `name` too, with no INVITE in between.
    fn repeats(&self, step: usize, name: &str) -> bool {
        let invites = |&it: &usize| {
            self.script
                .template(it)
                .is_some_and(|it| it.name() == "INVITE")
        };
        let mut before = (0..step).rev().take_while(|it| !invites(it));
        name != "100" && before.any(|it| self.script.received(it).as_deref() == Some(name))
    }

    fn send(&self, mut state: State) -> Result<Move<State>, Obstacle> {
        let step = state.step;
        let Some(template) = self.script.template(step) else {
            return Ok(Move::Choice(vec![self.completed(state)?]));
        };
        let name = template.name().to_owned();
        if !is_name(&name) {
            return Err(self.obstacle(step, "its method or status code is not written out"));
        }
        let mut certain = None;
        if let Some((_, line)) = self
            .script
            .header_line(step, &["CSeq"])
            .filter(|_| template.is_response())
        {
            certain = match line.rsplit([' ', ']']).next().unwrap_or_default() {
                "" if line.starts_with("[last_") => state.transactions.last_method.clone(),
                method if is_name(method) && status(method).is_none() => Some(method.to_owned()),
                _ => None,
            };
        }
        let likely = state
            .transactions
            .open_request()
            .filter(|_| template.is_response());
        let answers = certain.clone().or(likely.cloned());
        state.transactions.note_sent(&name, answers.as_deref());
        let message = Message {
            name,
            parameters: Vec::from_iter(certain),
            answers,
            step: Some(step),
            ..Message::default()
        };
        Ok(Move::Event(Event::Send(message), self.completed(state)?))
    }

    fn pause(&self, element: &Element, state: &State) -> Option<u64> {
        match element.get("variable") {
            Some(name) => self
                .variables
                .number(name, &state.values)
                .map(|it| it as u64),
            None if is_random_pause(element) => None,
            None => milliseconds(element, "milliseconds")
                .or(milliseconds(element, "value"))
                .or(Some(self.default_pause)),
        }
    }

    fn is_executed(&self, element: &Element, state: &State) -> bool {
        let is_set = |name| self.variables.is_set(name, &state.values, self.assumption);
        (element.get("condexec")).is_none_or(|it| is_set(it) != element.is_set("condexec_inverse"))
    }

    /// The state behind the actions of the step.
    fn completed(&self, mut state: State) -> Result<State, Obstacle> {
        let element = self.script.steps[state.step];
        for action in element.actions() {
            let end = match (action.name.as_str(), action.get("int_cmd")) {
                ("error", _) => None,
                ("exec", Some("stop_now")) => Some(Verdict::Inconc),
                ("exec", Some("stop_call")) if element.name == "recv" => Some(Verdict::Fail),
                ("jump", _) => {
                    let target = self.variables.operand(action, "variable", &state.values);
                    let unknown = self.obstacle(state.step, "the target of its jump is not known");
                    (state.step, state.phase) = (target.ok_or(unknown)? as usize, Phase::Arrived);
                    return Ok(state);
                }
                _ => {
                    self.variables.run(action, state.step, &mut state.values);
                    continue;
                }
            };
            state.phase = Phase::Ended(end);
            return Ok(state);
        }
        Ok(self.advanced(state))
    }

    fn advanced(&self, mut state: State) -> State {
        let is_set = |name| self.variables.is_set(name, &state.values, self.assumption);
        let element = self.script.steps[state.step];
        let jumps = element.get("test").is_none_or(is_set)
            && (element.get("chance").is_none() || self.assumption.contains(&chance_of(element)));
        let target = self.script.target(state.step, "next").filter(|_| jumps);
        (state.step, state.phase) = (target.unwrap_or(state.step + 1), Phase::Arrived);
        // The next message replaces it, and a loop should come back to the same state.
        if self.script.received(state.step).is_some() {
            state.transactions.last_method = None;
        }
        state
    }

    fn obstacle(&self, step: usize, cause: &'static str) -> Obstacle {
        let line = self.script.steps[step].line;
        Obstacle { line, cause }
    }
}

pub(super) fn is_random_pause(step: &Element) -> bool {
    let is_old_form = ["min", "mean", "lambda", "normal", "exponential"]
        .iter()
        .any(|it| step.get(it).is_some());
    matches!(step.name.as_str(), "pause" | "timewait")
        && step
            .get("distribution")
            .map_or(is_old_form, |it| it != "fixed")
}

fn milliseconds(element: &Element, attribute: &str) -> Option<u64> {
    Some(element.get(attribute)?.trim().parse::<f64>().ok()? as u64)
}
