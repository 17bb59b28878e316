//! Which requests are open at a step. A scenario names only the code of a response, and a chart also
//! needs the request that it answers.

use super::script::{Script, status};

/// More open requests are forgotten, oldest first, so that a loop which sends them has few states.
const MOST_OPEN: usize = 6;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Transactions {
    /// The methods of the scenario's requests that have no final response, oldest first.
    sent: Vec<String>,
    /// The same for the SUT's, of which only an INVITE and the latest are kept.
    received: Vec<String>,
    /// The method that `[last_CSeq:]` would have.
    pub last_method: Option<String>,
    /// Whether the SUT has yet to acknowledge a final response.
    pub owes_ack: bool,
    has_begun: bool,
    has_dialogue: bool,
    is_confirmed: bool,
}

impl Transactions {
    /// The open request that the response of `step` answers.
    pub fn answered_by(&self, script: &Script, step: usize, code: u16) -> Option<String> {
        let is_open = |method: &str| self.sent.iter().any(|it| it == method);
        if let Some(name) = script.steps[step].get("response_txn") {
            let start = script
                .steps
                .iter()
                .position(|it| it.get("start_txn") == Some(name));
            return Some(script.template(start?)?.name().to_owned()).filter(|it| is_open(it));
        }
        let is_for_invite = match code {
            101..200 | 487 => true,
            _ => code > 100 && is_acknowledged(script, step),
        };
        match is_for_invite && is_open("INVITE") {
            true => Some("INVITE".to_owned()),
            false => self.sent.last().cloned(),
        }
    }

    /// The SUT's request that a response of the scenario most likely answers.
    pub fn open_request(&self) -> Option<&String> {
        self.received.last()
    }

    /// Whether the SUT would give a request a new Call-ID, and so keep it from the scenario.
    pub fn begins_other_call(&self, method: &str) -> bool {
        self.has_begun
            && match method {
                "REGISTER" | "PUBLISH" => true,
                "INVITE" | "SUBSCRIBE" | "REFER" | "OPTIONS" | "MESSAGE" | "NOTIFY" => {
                    !self.has_dialogue
                }
                _ => false,
            }
    }

    /// Whether a request now would be the first of a dialogue, whose parties it may name freely.
    pub fn is_outside_dialogue(&self) -> bool {
        !self.has_dialogue
    }

    pub fn note_sent(&mut self, name: &str, answers: Option<&str>) {
        self.note(name, answers);
        self.owes_ack |= answers == Some("INVITE") && status(name) >= Some(200);
        note_open(&mut self.sent, &mut self.received, name, answers);
    }

    pub fn note_received(&mut self, name: &str, answers: Option<&str>) {
        self.note(name, answers);
        self.owes_ack &= !matches!(name, "ACK" | "BYE");
        if status(name).is_none() && name != "ACK" {
            self.received.retain(|it| it == "INVITE" && it != name);
        }
        note_open(&mut self.received, &mut self.sent, name, answers);
        self.last_method = status(name)
            .map_or(Some(name), |_| answers)
            .map(str::to_owned);
    }

    fn note(&mut self, name: &str, answers: Option<&str>) {
        let starts_dialogue = |method| matches!(method, "INVITE" | "SUBSCRIBE" | "REFER");
        self.has_begun = true;
        match status(name).filter(|_| answers.is_some_and(starts_dialogue)) {
            Some(200..300) => self.is_confirmed = true,
            Some(300..) => self.has_dialogue &= self.is_confirmed,
            _ if name == "BYE" => (self.has_dialogue, self.is_confirmed) = (false, false),
            _ => self.has_dialogue |= starts_dialogue(name),
        }
    }
}

/// Notes a message in the open requests of its sender and of the other side.
fn note_open(own: &mut Vec<String>, other: &mut Vec<String>, name: &str, answers: Option<&str>) {
    match status(name) {
        Some(200..) => {
            let index = other.iter().rposition(|it| Some(it.as_str()) == answers);
            index.into_iter().for_each(|it| drop(other.remove(it)));
        }
        None if name != "ACK" => {
            own.push(name.to_owned());
            own.drain(..own.len().saturating_sub(MOST_OPEN));
        }
        _ => {}
    }
}

/// Whether the next message behind `step` is an ACK of the scenario.
fn is_acknowledged(script: &Script, step: usize) -> bool {
    let mut later = script.target(step, "next").unwrap_or(step + 1)..script.steps.len();
    let next = later.find(|&it| matches!(script.steps[it].name.as_str(), "send" | "recv"));
    next.and_then(|it| script.template(it))
        .is_some_and(|it| it.name() == "ACK")
}
