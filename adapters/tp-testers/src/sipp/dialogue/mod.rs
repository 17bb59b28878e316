//! The SUT's end of a SIP dialogue: turns the messages of a chart into SIP, and SIP into them.

mod content;
#[cfg(test)]
mod tests;

use std::net::SocketAddr;

use msc_syntax::value::{Argument, Value};
use tp_validity::Message;

use super::sip::{Sip, has_tag, is_token, reason_phrase, uri};

const OWN_TAG: &str = "tpv";
const DATAGRAM_LIMIT: usize = 65_000;

pub(super) struct Dialogue {
    address: SocketAddr,
    call_id: String,
    /// The `From` of our requests.
    local: String,
    /// Their `To`.
    remote: String,
    /// Their request URI.
    target: String,
    /// Whether the parties are settled, so that `remote` has the scenario's tag.
    is_confirmed: bool,
    /// The scenario's requests, oldest first.
    incoming: Vec<Incoming>,
    /// Ours, but for ACK and CANCEL, which have no number of their own.
    outgoing: Vec<Outgoing>,
    /// How many messages we have written.
    written: usize,
}

struct Incoming {
    request: Sip,
    is_open: bool,
    provisional_responses: usize,
}

struct Outgoing {
    request: Sip,
    last_response: Option<Sip>,
}

impl Dialogue {
    pub fn new(ours: SocketAddr, theirs: SocketAddr) -> Self {
        Self {
            address: ours,
            call_id: format!("1-tpv@{}", ours.ip()),
            local: format!("<sip:sut@{ours}>;tag={OWN_TAG}"),
            remote: format!("<sip:service@{theirs}>"),
            target: format!("sip:service@{theirs}"),
            is_confirmed: false,
            incoming: Vec::new(),
            outgoing: Vec::new(),
            written: 0,
        }
    }

    /// Takes note of what the scenario has sent, and names it. None if it is blank.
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
        let overrides = content::overrides(&message.arguments)?;
        self.written += 1;
        let mut sip = match code {
            Some(code) => self.response(code, method.map(|it| content::text(&it.value)))?,
            None => self.request(name)?,
        };
        content::apply(overrides, &mut sip);
        if code.is_none() && !matches!(name, "ACK" | "CANCEL") {
            self.note_own_request(sip.clone());
        }
        let text = sip.to_string();
        if text.len() > DATAGRAM_LIMIT {
            Err("it is too long for a UDP datagram")?;
        }
        Ok(text)
    }

    /// A chart may have named the parties or the call in the request that starts a dialogue.
    fn note_own_request(&mut self, request: Sip) {
        for (name, own) in [("From", &mut self.local), ("Call-ID", &mut self.call_id)] {
            if let (false, Some(value)) = (self.is_confirmed, request.get(name)) {
                *own = value.to_owned();
            }
        }
        self.outgoing.push(Outgoing {
            request,
            last_response: None,
        });
    }

    fn note_request(&mut self, request: Sip) {
        let is_same_call = request.get("Call-ID") == Some(&self.call_id);
        if !self.is_confirmed || !is_same_call {
            if let Some(call_id) = request.get("Call-ID") {
                self.call_id = call_id.to_owned();
            }
            if let (Some(from), Some(to)) = (request.get("From"), request.get("To")) {
                (self.remote, self.local) = (from.to_owned(), tagged(to));
            }
            self.is_confirmed = false;
        }
        self.note_target(&request);
        self.incoming.push(Incoming {
            request,
            is_open: true,
            provisional_responses: 0,
        });
    }

    fn note_response(&mut self, response: Sip) {
        let mut outgoing = self.outgoing.iter().enumerate().rev();
        let answered = outgoing.find(|(_, it)| it.request.sequence() == response.sequence());
        let Some((index, Outgoing { request, .. })) = answered else {
            return;
        };
        let code = response.name().parse().unwrap_or(0);
        if starts_dialogue(request.name()) {
            // A failure ends an early dialogue, and the next attempt has no tag.
            let party = if code < 300 { &response } else { request };
            if let (false, Some(to)) = (self.is_confirmed, party.get("To")) {
                self.remote = to.to_owned();
            }
            self.is_confirmed |= (200..300).contains(&code);
            if code < 300 {
                self.note_target(&response);
            }
        }
        self.outgoing[index].last_response = Some(response);
    }

    fn note_target(&mut self, message: &Sip) {
        if let Some(contact) = message
            .get("Contact")
            .map(uri)
            .filter(|it| it.contains(':'))
        {
            self.target = contact.to_owned();
        }
    }

    fn response(&mut self, code: u16, method: Option<String>) -> Result<Sip, String> {
        let is_named = |it: &Incoming| method.as_deref() == Some(it.request.name());
        let is_open = |it: &Incoming| it.is_open && (method.is_none() || is_named(it));
        let index = (self.incoming.iter().rposition(is_open))
            .or_else(|| self.incoming.iter().rposition(is_named))
            .ok_or_else(|| match &method {
                Some(method) => format!("the scenario has sent no `{method}` to answer"),
                None => format!(
                    "no request is open; to answer one again, name it, as in `{code}(INVITE)`"
                ),
            })?;
        let incoming = &mut self.incoming[index];
        incoming.is_open &= code < 200;
        incoming.provisional_responses += usize::from((101..200).contains(&code));
        let request = &incoming.request;
        self.is_confirmed |= starts_dialogue(request.name()) && (200..300).contains(&code);

        let mut response = Sip::new(format!("SIP/2.0 {code} {}", reason_phrase(code)));
        response.copy("Via", request);
        response.copy("From", request);
        match request.get("To") {
            Some(to) if code == 100 => response.add("To", to),
            Some(to) => response.add("To", tagged(to)),
            None => response.add("To", &self.local),
        }
        response.copy("Call-ID", request);
        response.copy("CSeq", request);
        content::complete_response(&mut response, code, request, self.address);
        let is_reliable = request.all("Require").any(|it| it.contains("100rel"));
        if is_reliable && (101..200).contains(&code) {
            response.add("Require", "100rel");
            response.add("RSeq", incoming.provisional_responses.to_string());
        }
        Ok(response)
    }

    fn request(&self, method: &str) -> Result<Sip, String> {
        let mut outgoing = self.outgoing.iter();
        let invite = outgoing.rfind(|it| it.request.name() == "INVITE");
        let answer = invite.and_then(|it| it.last_response.as_ref());
        let mut request = Sip::new(format!("{method} {} SIP/2.0", self.target));
        let branch = format!("z9hG4bK-tpv-{}", self.written);
        let via = format!("SIP/2.0/UDP {};branch={branch}", self.address);
        let mut number = (self.outgoing.len() + 1).to_string();
        let (mut via, mut to) = (via.as_str(), self.remote.as_str());

        if let (
            "ACK" | "CANCEL",
            Some(Outgoing {
                request: invite, ..
            }),
        ) = (method, invite)
        {
            number = invite.sequence().unwrap_or_default().0.to_owned();
            // But for the ACK of a success, these belong to the transaction of the INVITE.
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
        request.add("Call-ID", &self.call_id);
        request.add("CSeq", format!("{number} {method}"));
        if method == "PRACK" {
            let answer = answer.ok_or("the scenario has sent no response to acknowledge")?;
            let acknowledged = answer.get("CSeq").unwrap_or_default();
            let number = answer.get("RSeq").unwrap_or("1");
            request.add("RAck", format!("{number} {acknowledged}"));
        }
        let mut incoming = self.incoming.iter().map(|it| &it.request);
        let subscription = incoming.rfind(|it| matches!(it.name(), "SUBSCRIBE" | "REFER"));
        content::complete_request(&mut request, subscription, self.address);
        Ok(request)
    }
}

fn starts_dialogue(method: &str) -> bool {
    matches!(method, "INVITE" | "SUBSCRIBE" | "REFER")
}

fn tagged(address: &str) -> String {
    if has_tag(address) {
        address.to_owned()
    } else {
        format!("{address};tag={OWN_TAG}")
    }
}
