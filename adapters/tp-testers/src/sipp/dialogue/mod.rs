//! The SUT's end of a SIP dialogue: turns the messages of a chart into SIP, and SIP into them.

mod call;
mod content;
mod habits;
#[cfg(test)]
mod tests;
mod tolerance;

use std::net::SocketAddr;

use msc_semantics::value::{Argument, Value};
use tp_validity::Message;

use super::sip::{Sip, is_token, reason_phrase};
use call::{Call, can_begin_call, tagged};
pub(super) use habits::Habits;

/// What a chart writes for the Call-ID of the scenario's own call.
#[doc(hidden)]
pub const SCENARIO_CALL_ID: &str = "[call_id]";

const DATAGRAM_LIMIT: usize = 65_000;

pub(super) struct Dialogue {
    ours: SocketAddr,
    theirs: SocketAddr,
    user_agent: UserAgent,
    habits: Habits,
    /// Oldest first.
    calls: Vec<Call>,
    /// The scenario's requests, oldest first.
    incoming: Vec<Incoming>,
    /// How many messages we have written.
    written: usize,
    /// Whether the scenario has sent nothing since our last failure response.
    is_silent_since_failure: bool,
    /// The method of our first request that began a call beside the scenario's.
    other_call: Option<String>,
}

/// Whether the scenario places its call, or waits for one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum UserAgent {
    Client,
    Server,
}

struct Incoming {
    request: Sip,
    /// An index into [`Dialogue::calls`].
    call: usize,
    is_open: bool,
    reliable_responses: usize,
}

impl Dialogue {
    pub fn new(ours: SocketAddr, theirs: SocketAddr, user_agent: UserAgent) -> Self {
        Self {
            ours,
            theirs,
            user_agent,
            habits: Habits::default(),
            calls: Vec::new(),
            incoming: Vec::new(),
            written: 0,
            is_silent_since_failure: false,
            other_call: None,
        }
    }

    pub fn with_habits(self, habits: Habits) -> Self {
        Self { habits, ..self }
    }

    /// Records a SIP message from the scenario, and returns it as a chart's message. None if blank.
    pub fn read(&mut self, port: &str, text: &str) -> Option<Message> {
        let sip = Sip::parse(text)?;
        let answered = sip.sequence().filter(|_| sip.is_response());
        let answered = answered.map(|(_, method)| Argument {
            name: None,
            value: Value::Name(method.to_owned()),
        });
        let message = Message {
            port: port.to_owned(),
            name: sip.name().to_owned(),
            arguments: answered.into_iter().collect(),
        };
        self.is_silent_since_failure = false;
        if sip.is_response() {
            self.note_response(sip);
        } else if sip.name() != "ACK" {
            self.note_request(sip);
        }
        Some(message)
    }

    /// The text of a message from the SUT, or why there is none.
    pub fn write(&mut self, message: &Message) -> Result<String, String> {
        let name = message.name.as_str();
        let mut unnamed = message.arguments.iter().filter(|it| it.name.is_none());
        let is_number = name.bytes().all(|byte| byte.is_ascii_digit());
        let code = name.parse().ok().filter(|code| (100..700).contains(code));
        if !is_token(name) || is_number && code.is_none() {
            Err("a message is a method such as `INVITE`, or a status code from 100 to 699")?;
        }
        let method = code.and_then(|_| unnamed.next());
        if let Some(Argument { value, .. }) = unnamed.next() {
            Err(format!(
                "the parameter {value} needs the name of a header, as in `Subject := {value}`"
            ))?;
        }
        let mut overrides = content::overrides(&message.arguments)?;
        if let Some(call) = self.calls.first() {
            let values = overrides.iter_mut().flat_map(|it| &mut it.1);
            (values.filter(|it| *it == SCENARIO_CALL_ID)).for_each(|it| it.clone_from(&call.id));
        }
        self.written += 1;
        let sip = match code {
            Some(code) => {
                let mut response =
                    self.response(code, method.map(|it| content::text(&it.value)))?;
                content::apply(overrides, &mut response);
                response
            }
            None => self.request(name, overrides)?,
        };
        let text = sip.to_string();
        if text.len() > DATAGRAM_LIMIT {
            Err("it is too long for a UDP datagram")?;
        }
        Ok(text)
    }

    /// A line for SIPp's log that explains why the scenario ignored a request of ours.
    pub fn log_note(&self) -> Option<String> {
        let method = self.other_call.as_ref()?;
        Some(format!(
            "tpv: the SUT's {method} is outside any dialogue, so it has a Call-ID of its own, \
             and SIPp does not give it to the scenario's call"
        ))
    }

    fn add_call(&mut self, id: Option<&str>) -> usize {
        let fresh = format!("{}-tpv@{}", self.calls.len() + 1, self.ours.ip());
        let id = id.map_or(fresh, str::to_owned);
        self.calls.push(Call::new(id, self.ours, self.theirs));
        self.calls.len() - 1
    }

    fn find_call(&self, id: &str) -> Option<usize> {
        self.calls.iter().position(|it| it.id == id)
    }

    /// The call that a request of ours belongs to. None if it begins one.
    fn call_for(&self, method: &str, id: Option<&str>) -> Option<usize> {
        if let Some(id) = id {
            return self.find_call(id);
        }
        let fitting = self.calls.iter().rposition(|it| it.takes(method));
        if can_begin_call(method) || self.calls.is_empty() {
            return fitting;
        }
        let invited = || self.calls.iter().rposition(Call::has_had_invite);
        Some(fitting.or_else(invited).unwrap_or(0))
    }

    /// Whether the scenario's single call exists already, or the scenario places it itself.
    fn has_begun(&self) -> bool {
        self.user_agent == UserAgent::Client || !self.calls.is_empty()
    }

    fn note_request(&mut self, request: Sip) {
        let id = request.get("Call-ID");
        let known = id.map_or(self.calls.len().checked_sub(1), |id| self.find_call(id));
        let call = known.unwrap_or_else(|| self.add_call(id));
        self.calls[call].note_request(&request);
        self.incoming.push(Incoming {
            request,
            call,
            is_open: true,
            reliable_responses: 0,
        });
    }

    fn note_response(&mut self, response: Sip) {
        let named = response.get("Call-ID").and_then(|id| self.find_call(id));
        if let Some(call) = named.or(self.calls.len().checked_sub(1)) {
            self.calls[call].note_response(response);
        }
    }

    /// The request that a response of ours answers, as an index into `incoming`.
    fn answered(&self, method: Option<&str>) -> Option<usize> {
        let fits = |it: &Incoming| method.is_none_or(|method| method == it.request.name());
        let open = self.incoming.iter().rposition(|it| it.is_open && fits(it));
        open.or_else(|| self.incoming.iter().rposition(fits))
    }

    fn request(&mut self, method: &str, overrides: Vec<content::Override>) -> Result<Sip, String> {
        let id = content::call_id(&overrides);
        let call = self.call_for(method, id).unwrap_or_else(|| {
            if self.has_begun() && id.is_none() {
                self.other_call.get_or_insert_with(|| method.to_owned());
            }
            self.add_call(id)
        });
        let (transport, ours) = (self.habits.transport.unwrap_or("UDP"), self.ours);
        let via = format!(
            "SIP/2.0/{transport} {ours};branch=z9hG4bK-tpv-{}",
            self.written
        );
        let mut request = self.calls[call].request(method, &via)?;
        let mut incoming = self.incoming.iter().map(|it| &it.request);
        let subscription = incoming.rfind(|it| matches!(it.name(), "SUBSCRIBE" | "REFER"));
        content::complete_request(&mut request, subscription, self.ours);
        if method == "INVITE" && self.habits.awaits_prack {
            request.add("Supported", "100rel");
        }
        content::apply(overrides, &mut request);
        self.calls[call].note_own_request(&request);
        Ok(request)
    }

    fn response(&mut self, code: u16, method: Option<String>) -> Result<Sip, String> {
        let index = self.answered(method.as_deref()).ok_or_else(|| {
            let request = method.map_or("request".to_owned(), |it| format!("`{it}`"));
            format!("the scenario has sent no {request} to answer")
        })?;
        let incoming = &mut self.incoming[index];
        incoming.is_open &= code < 200;
        let is_reliable = self.habits.wants_reliably(code, &incoming.request);
        incoming.reliable_responses += usize::from(is_reliable);
        let (request, call) = (&incoming.request, &mut self.calls[incoming.call]);
        call.note_outcome(request.name(), code);
        self.is_silent_since_failure = code >= 300;

        let mut response = Sip::new(format!("SIP/2.0 {code} {}", reason_phrase(code)));
        response.copy("Via", request);
        response.copy("From", request);
        match request.get("To") {
            Some(to) if code == 100 => response.add("To", to),
            Some(to) => response.add("To", tagged(to)),
            None => response.add("To", &call.local),
        }
        response.copy("Call-ID", request);
        response.copy("CSeq", request);
        content::complete_response(&mut response, code, request, self.ours);
        if is_reliable {
            response.add("Require", "100rel");
            response.add("RSeq", incoming.reliable_responses.to_string());
        }
        Ok(response)
    }
}
