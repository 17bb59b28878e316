//! A message that a scenario has sent, and what has come before it in its call.

use tp_testers::sipp_parts::{Exchanged, Sip};

use crate::sipp::script::{Script, status};

/// A scenario that gets one of these responses means to send a bad request.
const REFUSALS: [u16; 4] = [400, 481, 482, 500];

/// A message of the scenario, in its call.
pub(in crate::sipp) struct Sent<'a> {
    pub script: &'a Script<'a>,
    /// All messages of the call, each of the scenario's with its step.
    pub call: &'a [(Exchanged, Option<usize>)],
    pub index: usize,
}

impl Sent<'_> {
    pub(super) fn message(&self) -> &Sip {
        &self.call[self.index].0.message
    }

    pub(super) fn step(&self) -> Option<usize> {
        self.call[self.index].1
    }

    /// The message, if it is a request that the scenario does not expect to be refused.
    pub(super) fn request(&self) -> Option<&Sip> {
        let message = Some(self.message()).filter(|it| !it.is_response())?;
        // With no Contact to take it from, SIPp fills `[next_url]` with what lies in its memory.
        if message.all("CSeq").count() != 1 || !message.start_line.ends_with("SIP/2.0") {
            return None;
        }
        let mut later = self.call[self.index..].iter().map(|it| &it.0);
        let is_final = |it: &&Exchanged| it.is_from_sut && answers(&it.message, message);
        let code = later
            .find(is_final)
            .and_then(|it| status(it.message.name()));
        code.is_none_or(|it| !REFUSALS.contains(&it))
            .then_some(message)
    }

    /// The messages before it with the same Call-ID, latest first.
    fn earlier_with_steps(&self) -> impl Iterator<Item = &(Exchanged, Option<usize>)> {
        let id = self.message().get("Call-ID");
        self.call[..self.index]
            .iter()
            .rev()
            .filter(move |it| it.0.message.get("Call-ID") == id)
    }

    pub(super) fn earlier(&self) -> impl Iterator<Item = &Exchanged> {
        self.earlier_with_steps().map(|it| &it.0)
    }

    /// Those that are requests of the scenario, each with its step.
    pub(super) fn earlier_requests(&self) -> impl Iterator<Item = (&Sip, usize)> {
        let own = self
            .earlier_with_steps()
            .filter_map(|(it, step)| Some((&it.message, (*step)?)));
        own.filter(|(it, _)| !it.is_response())
    }

    pub(super) fn any_before(&self, is_wanted: fn(&Sip) -> bool) -> bool {
        self.call[..self.index]
            .iter()
            .any(|it| is_wanted(&it.0.message))
    }

    pub(super) fn has_invite(&self) -> bool {
        self.earlier().any(|it| it.message.name() == "INVITE")
    }

    /// Whether the scenario has given a final response to a request with this method before.
    pub(super) fn has_answered(&self, method: &str) -> bool {
        let mut own = self
            .earlier()
            .filter(|it| !it.is_from_sut)
            .map(|it| &it.message);
        own.any(|it| {
            status(it.name()) >= Some(200) && it.sequence().is_some_and(|it| it.1 == method)
        })
    }

    /// Whether an INVITE has been accepted, and no BYE has come since.
    pub(super) fn is_in_session(&self) -> bool {
        let mut since_bye = self
            .earlier()
            .map(|it| &it.message)
            .take_while(|it| it.name() != "BYE");
        since_bye.any(|it| {
            it.name().starts_with('2') && it.sequence().is_some_and(|it| it.1 == "INVITE")
        })
    }

    /// Whether it has the CSeq and the branch of an earlier request.
    pub(super) fn is_retransmission(&self) -> bool {
        let message = self.message();
        self.earlier_requests().any(|(it, _)| {
            it.sequence() == message.sequence() && branch_of(it) == branch_of(message)
        })
    }

    pub(super) fn has_ack(&self, invite: &Sip) -> bool {
        let number = invite.sequence().map(|it| (it.0, "ACK"));
        self.earlier_requests()
            .any(|(it, _)| it.sequence() == number)
    }

    /// Whether a later INVITE is the one that waits for its ACK. Otherwise an ACK may be repeated.
    pub(super) fn is_settled(&self, invite: &Sip) -> bool {
        let mut since_ack = self
            .earlier_requests()
            .take_while(|(it, _)| it.name() != "ACK");
        self.has_ack(invite) && since_ack.any(|(it, _)| it.name() == "INVITE")
    }

    /// Whether it is `before` once more, as a retransmission that the scenario makes itself.
    pub(super) fn repeats(&self, before: &Sip) -> bool {
        let message = self.message();
        message.sequence() == before.sequence()
            && branch_of(message) == branch_of(before)
            && message.body == before.body
            && message.get("Authorization") == before.get("Authorization")
    }

    /// The code of the SUT's last final response to `request` before the message at `end`.
    pub(super) fn final_response(&self, request: &Sip, end: usize) -> Option<u16> {
        let mut responses = self.call[..end].iter().rev().map(|it| &it.0);
        status(
            responses
                .find(|it| it.is_from_sut && answers(&it.message, request))?
                .message
                .name(),
        )
    }

    /// The branch of a step, with its keywords as they are written.
    pub(super) fn branch_text(&self, step: usize) -> Option<&str> {
        parameters(self.script.header_line(step, &["Via", "v"])?.1, "branch").next()
    }

    pub(super) fn written(&self, names: &[&str]) -> Option<usize> {
        let step = self.step()?;
        // What it copies from a response may be what an earlier request had from a variable.
        let is_copy = self
            .script
            .header_line(step, names)?
            .1
            .starts_with("[last_");
        let is_unsure = |(_, it): (&Sip, usize)| self.written_in(it, names).is_none();
        self.written_in(step, names)
            .filter(|_| !is_copy || !self.earlier_requests().any(is_unsure))
    }

    /// The line of a header, unless it holds a variable, a field or a key. Those may have other values
    /// in a real run.
    pub(super) fn written_in(&self, step: usize, names: &[&str]) -> Option<usize> {
        let (line, text) = self.script.header_line(step, names)?;
        // What stands between `<` and `>` has no bearing on any rule.
        let (before, rest) = text.split_once('<').unwrap_or((text, ""));
        let before = if rest.is_empty() { before } else { "" };
        let relevant = format!("{before}{}", rest.rsplit('>').next().unwrap_or_default());
        let mut keywords = relevant.split('[').skip(1);
        keywords.all(is_fixed_keyword).then_some(line)
    }
}

/// Whether SIPp alone gives the keyword that `text` begins with its value.
fn is_fixed_keyword(text: &str) -> bool {
    let starts = [
        "last_",
        "branch",
        "cseq",
        "call_id",
        "call_number",
        "pid",
        "peer_tag_param",
        "transport",
        "local_ip",
        "local_port",
        "remote_ip",
        "remote_port",
        "service",
        "msg_index",
    ];
    starts.iter().any(|it| text.starts_with(it))
}

pub(super) fn answers(response: &Sip, request: &Sip) -> bool {
    status(response.name()).is_some_and(|it| it >= 200) && response.sequence() == request.sequence()
}

pub(super) fn branch_of(message: &Sip) -> Option<&str> {
    parameters(message.get("Via")?.split(',').next()?, "branch").next()
}

pub(super) fn tag<'a>(message: &'a Sip, header: &'a str) -> Option<&'a str> {
    all_tags(message, header).next()
}

pub(super) fn all_tags<'a>(message: &'a Sip, header: &'a str) -> impl Iterator<Item = &'a str> {
    let behind_address = message.get(header).and_then(|it| it.rsplit('>').next());
    parameters(behind_address.unwrap_or_default(), "tag")
}

fn parameters<'a>(text: &'a str, name: &'a str) -> impl Iterator<Item = &'a str> {
    let pairs = text.split(';').skip(1).filter_map(|it| it.split_once('='));
    pairs
        .filter(move |it| it.0.trim().eq_ignore_ascii_case(name))
        .map(|it| it.1.trim())
}
