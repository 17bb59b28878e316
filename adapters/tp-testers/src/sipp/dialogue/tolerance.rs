//! The deviations that SIP obliges a scenario to tolerate, which a probe must not report.

use tp_validity::{DeviationKind, Message};

use super::{Dialogue, content};

impl Dialogue {
    /// See [`tp_validity::Run::must_tolerate`].
    pub fn must_tolerate(&self, kind: DeviationKind, message: Option<&Message>) -> bool {
        let Some(message) = message else {
            // It is a server's job to wait until it is called.
            return !self.has_begun();
        };
        match (kind, message.name.parse()) {
            // The chart may demand more than SIP does, so only another Call-ID is excused.
            (DeviationKind::WrongValue, _) => self.names_other_call(message),
            (DeviationKind::Late, _) => false,
            // Over UDP any request may be retransmitted (RFC 3261, 17). A response that has come before
            // is a new one if it answers a new request.
            (DeviationKind::Duplicate, Err(_)) => true,
            (_, Ok(code)) => self.tolerates_response(kind, code, message),
            (_, Err(_)) => self.tolerates_request(kind, message),
        }
    }

    fn names_other_call(&self, message: &Message) -> bool {
        let overrides = content::overrides(&message.arguments).unwrap_or_default();
        let id = content::call_id(&overrides);
        self.has_begun() && id.is_some_and(|id| self.find_call(id).is_none())
    }

    fn tolerates_response(&self, kind: DeviationKind, code: u16, response: &Message) -> bool {
        let method = response.arguments.iter().find(|it| it.name.is_none());
        let method = method.map(|it| content::text(&it.value));
        let answered = self.answered(method.as_deref());
        // Any number of provisional responses may come (13.2.2.1), and one may be lost or overtaken.
        let (Some(answered), 200..) = (answered, code) else {
            return true;
        };
        if !self.incoming[answered].is_open {
            // A transaction drops what follows its final response (17.1). But a scenario that takes
            // a success straight after a failure has ignored the failure.
            return !self.is_silent_since_failure || code >= 300;
        }
        // Transactions end in any order, such as a CANCEL and its INVITE.
        let open = self.incoming.iter().filter(|it| it.is_open);
        matches!(kind, DeviationKind::Early | DeviationKind::Duplicate) && open.count() > 1
    }

    fn tolerates_request(&self, kind: DeviationKind, request: &Message) -> bool {
        let method = request.name.as_str();
        let overrides = content::overrides(&request.arguments).unwrap_or_default();
        let Some(index) = self.call_for(method, content::call_id(&overrides)) else {
            // SIPp keeps another call's requests from the scenario, which cannot change that.
            return self.has_begun() || is_only_in_dialogue(method);
        };
        let call = &self.calls[index];
        match method {
            // SIP has no response to an ACK: an unexpected one is dropped.
            "ACK" => true,
            // What fits no transaction or dialogue leaves the call as it is (9.2, 12.2.2).
            "CANCEL" => !call.is_inviting(),
            _ if is_only_in_dialogue(method) && !call.has_dialogue() => true,
            _ if kind != DeviationKind::Early => false,
            // A request may overtake the ACK, and a NOTIFY the 2xx that begins its subscription.
            _ => {
                let mut open = self.incoming.iter().filter(|it| it.is_open);
                let is_subscribing =
                    open.any(|it| matches!(it.request.name(), "SUBSCRIBE" | "REFER"));
                call.owes_ack || method == "NOTIFY" && is_subscribing
            }
        }
    }
}

fn is_only_in_dialogue(method: &str) -> bool {
    matches!(
        method,
        "ACK" | "CANCEL" | "BYE" | "PRACK" | "UPDATE" | "INFO"
    )
}
