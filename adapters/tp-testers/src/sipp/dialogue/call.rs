//! A call: the messages that share one Call-ID, by which alone SIPp tells calls apart.

use std::net::SocketAddr;

use crate::sipp::sip::{Sip, has_tag, uri};

const OWN_TAG: &str = "tpv";

pub(super) struct Call {
    pub id: String,
    /// The `From` of our requests.
    pub local: String,
    /// The `To` of our requests.
    remote: String,
    /// The request URI of our requests.
    target: String,
    /// Whether the parties are settled, so that `remote` has the scenario's tag.
    is_confirmed: bool,
    /// The state of the dialogue that an INVITE sets up.
    session: DialogueState,
    /// The state of the dialogue that a SUBSCRIBE or a REFER sets up.
    subscription: DialogueState,
    /// Our requests, except ACK and CANCEL, which have no sequence number of their own.
    outgoing: Vec<Outgoing>,
    /// Whether we have yet to acknowledge the final response to our INVITE.
    pub owes_ack: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum DialogueState {
    None,
    Requested,
    Accepted,
    Over,
}

struct Outgoing {
    request: Sip,
    last_response: Option<Sip>,
    /// The `RSeq` of the last response that had one.
    last_reliable: Option<String>,
}

impl Call {
    pub fn new(id: String, ours: SocketAddr, theirs: SocketAddr) -> Self {
        Self {
            id,
            local: format!("<sip:sut@{ours}>;tag={OWN_TAG}"),
            remote: format!("<sip:service@{theirs}>"),
            target: format!("sip:service@{theirs}"),
            is_confirmed: false,
            session: DialogueState::None,
            subscription: DialogueState::None,
            outgoing: Vec::new(),
            owes_ack: false,
        }
    }

    /// Whether a request of ours belongs here. RFC 3261, 8.1.1.4, keeps a Call-ID within a dialogue,
    /// for each registration, and for a request that is tried again in an amended form.
    pub fn takes(&self, method: &str) -> bool {
        let last = self.outgoing.last();
        let last = last.filter(|it| it.request.name() == method);
        let is_retry = last.and_then(Outgoing::code).is_some_and(asks_to_try_again);
        match method {
            "ACK" | "CANCEL" | "PRACK" => self.last_request("INVITE").is_some(),
            "REGISTER" => self.last_request(method).is_some(),
            "PUBLISH" => is_retry,
            "INVITE" | "BYE" => is_retry || self.session.is_alive(),
            _ => is_retry || self.has_dialogue(),
        }
    }

    pub fn has_dialogue(&self) -> bool {
        self.session.is_alive() || self.subscription.is_alive()
    }

    pub fn has_had_invite(&self) -> bool {
        self.session != DialogueState::None
    }

    /// Whether our last INVITE has no final response yet.
    pub fn is_inviting(&self) -> bool {
        let invite = self.last_request("INVITE");
        invite.is_some_and(|it| it.code().is_none_or(|code| code < 200))
    }

    pub fn note_own_request(&mut self, request: &Sip) {
        self.owes_ack &= request.name() != "ACK";
        if matches!(request.name(), "ACK" | "CANCEL") {
            return;
        }
        // A chart may have named the party in the request that starts a dialogue.
        if let (false, Some(from)) = (self.is_confirmed, request.get("From")) {
            self.local = from.to_owned();
        }
        self.note_method(request.name());
        self.outgoing.push(Outgoing {
            request: request.clone(),
            last_response: None,
            last_reliable: None,
        });
    }

    pub fn note_request(&mut self, request: &Sip) {
        if let (false, Some(from), Some(to)) =
            (self.is_confirmed, request.get("From"), request.get("To"))
        {
            (self.remote, self.local) = (from.to_owned(), tagged(to));
        }
        self.note_method(request.name());
        self.note_target(request);
    }

    pub fn note_response(&mut self, response: Sip) {
        let is_answered = |it: &Outgoing| it.request.sequence() == response.sequence();
        let Some(index) = self.outgoing.iter().rposition(is_answered) else {
            return;
        };
        let request = &self.outgoing[index].request;
        let (method, code) = (request.name().to_owned(), code_of(&response));
        if starts_dialogue(&method) {
            // A failure ends an early dialogue, and the next attempt has no tag.
            let party = if code < 300 { &response } else { request };
            if let (false, Some(to)) = (self.is_confirmed, party.get("To")) {
                self.remote = to.to_owned();
            }
            if code < 300 {
                self.note_target(&response);
            }
        }
        self.note_outcome(&method, code);
        self.owes_ack |= method == "INVITE" && code >= 200;
        if let Some(number) = response.get("RSeq") {
            self.outgoing[index].last_reliable = Some(number.to_owned());
        }
        self.outgoing[index].last_response = Some(response);
    }

    /// Updates the state for a response in either direction.
    pub fn note_outcome(&mut self, method: &str, code: u16) {
        let Some(state) = self.state_of(method) else {
            return;
        };
        if *state == DialogueState::Requested && code >= 200 {
            *state = if code < 300 {
                DialogueState::Accepted
            } else {
                DialogueState::Over
            };
        }
        self.is_confirmed |= (200..300).contains(&code);
    }

    /// Our next request, with the headers that each one has. `via` has a new branch.
    pub fn request(&self, method: &str, via: &str) -> Result<Sip, String> {
        let invite = self.last_request("INVITE");
        let answer = invite.and_then(|it| it.last_response.as_ref());
        let mut request = Sip::new(format!("{method} {} SIP/2.0", self.target));
        // A chart may have set the number of the request before.
        let last = self.outgoing.last().and_then(|it| it.request.sequence());
        let last = last.and_then(|(number, _)| number.parse::<u32>().ok());
        let mut number = (last.map_or(self.outgoing.len() as u64, u64::from) + 1).to_string();
        let (mut via, mut to) = (via, self.remote.as_str());

        if let ("ACK" | "CANCEL", Some(invite)) = (method, invite.map(|it| &it.request)) {
            number = invite.sequence().unwrap_or_default().0.to_owned();
            // CANCEL, and the ACK of a failure, belong to the transaction of the INVITE.
            if method == "CANCEL" || answer.is_some_and(|it| !it.name().starts_with('2')) {
                request.start_line = invite.start_line.replacen("INVITE", method, 1);
                via = invite.get("Via").unwrap_or(via);
            }
            let party = answer.filter(|_| method == "ACK").unwrap_or(invite);
            to = party.get("To").unwrap_or(to);
        }
        request.add("Via", via);
        request.add("Max-Forwards", "70");
        request.add("From", &self.local);
        request.add("To", to);
        request.add("Call-ID", &self.id);
        request.add("CSeq", format!("{number} {method}"));
        if method == "PRACK" {
            let answer = answer.ok_or("the scenario has sent no response to acknowledge")?;
            let acknowledged = answer.get("CSeq").unwrap_or_default();
            let number = invite
                .and_then(|it| it.last_reliable.as_deref())
                .unwrap_or("1");
            request.add("RAck", format!("{number} {acknowledged}"));
        }
        Ok(request)
    }

    fn last_request(&self, method: &str) -> Option<&Outgoing> {
        self.outgoing.iter().rfind(|it| it.request.name() == method)
    }

    fn state_of(&mut self, method: &str) -> Option<&mut DialogueState> {
        match method {
            "INVITE" => Some(&mut self.session),
            "SUBSCRIBE" | "REFER" => Some(&mut self.subscription),
            _ => None,
        }
    }

    fn note_method(&mut self, method: &str) {
        if method == "BYE" && self.session.is_alive() {
            self.session = DialogueState::Over;
        } else if let Some(state) = self.state_of(method).filter(|it| !it.is_alive()) {
            *state = DialogueState::Requested;
        }
    }

    fn note_target(&mut self, message: &Sip) {
        let contact = message.get("Contact").map(uri);
        if let Some(contact) = contact.filter(|it| it.contains(':')) {
            self.target = contact.to_owned();
        }
    }
}

impl DialogueState {
    fn is_alive(self) -> bool {
        matches!(self, Self::Requested | Self::Accepted)
    }
}

impl Outgoing {
    fn code(&self) -> Option<u16> {
        self.last_response.as_ref().map(code_of)
    }
}

/// Whether a request with this method makes sense outside a dialogue.
pub(super) fn can_begin_call(method: &str) -> bool {
    let others = ["REGISTER", "OPTIONS", "MESSAGE", "PUBLISH", "NOTIFY"];
    starts_dialogue(method) || others.contains(&method)
}

pub(super) fn tagged(address: &str) -> String {
    if has_tag(address) {
        address.to_owned()
    } else {
        format!("{address};tag={OWN_TAG}")
    }
}

fn starts_dialogue(method: &str) -> bool {
    matches!(method, "INVITE" | "SUBSCRIBE" | "REFER")
}

/// A redirection, a challenge, or a failure that says what to change or when to come back.
fn asks_to_try_again(code: u16) -> bool {
    matches!(
        code,
        300..=399 | 401 | 407 | 412..=417 | 420..=423 | 484 | 488 | 491 | 494 | 500 | 503
    )
}

fn code_of(response: &Sip) -> u16 {
    response.name().parse().unwrap_or(0)
}
