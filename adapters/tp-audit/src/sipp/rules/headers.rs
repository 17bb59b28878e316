//! What the messages of a scenario must be like. They are judged as SIPp has really sent them.

use tp_testers::sipp_parts::{Exchanged, Sip};

use crate::sipp::script::{Script, status};

/// A scenario that gets one of these responses means to send a bad request.
const REFUSALS: [u16; 4] = [400, 481, 482, 500];

/// More of a method is not shown.
const LONGEST_METHOD: usize = 40;

/// A message of the scenario, in its call.
pub(in crate::sipp) struct Sent<'a> {
    pub script: &'a Script<'a>,
    /// All messages of the call, each of the scenario's with its step.
    pub call: &'a [(Exchanged, Option<usize>)],
    pub index: usize,
}

pub(in crate::sipp) struct Breach {
    pub line: usize,
    pub message: String,
    pub help: String,
}

pub(super) fn sequence(sent: &Sent) -> Option<Breach> {
    if sent.message().is_response() {
        return sequence_of_response(sent);
    }
    let (request, line) = (sent.request()?, sent.written(&["CSeq"])?);
    let (method, (number, named)) = (request.name(), request.sequence()?);
    let breach = |message, help| {
        Some(Breach {
            line,
            message,
            help,
        })
    };
    if named != method {
        let named: String = named.chars().take(LONGEST_METHOD).collect();
        let message = format!("the CSeq of this {method} names {named}");
        return breach(message, format!("write `{method}` behind the number"));
    }
    if number.parse::<u32>().is_err() {
        return breach(
            format!("the CSeq of this {method} has no number of 32 bits"),
            "write `[cseq]`, or a number".to_owned(),
        );
    }
    let last = sent.earlier_requests().next().map(|it| it.0.name());
    if let (Some(last), "ACK", false) = (
        last,
        method,
        sent.earlier_requests().any(|it| it.0.name() == "INVITE"),
    ) {
        return breach(
            format!("this ACK follows the {last}, but only an INVITE is acknowledged"),
            "remove this step".to_owned(),
        );
    }
    let own = || {
        sent.earlier_requests()
            .filter(|(it, step)| sent.written_in(*step, &["CSeq"]).is_some() && it.name() != "ACK")
    };
    if matches!(method, "ACK" | "CANCEL") {
        let mut invites = sent
            .earlier_requests()
            .filter(|(it, _)| it.name() == "INVITE");
        let (invite, _) = own().find(|(it, _)| it.name() == "INVITE")?;
        let wanted = invite.sequence()?.0;
        if invites
            .any(|(it, _)| it.sequence().is_some_and(|it| it.0 == number) && !sent.is_settled(it))
        {
            return None;
        }
        let is_meant = |it: &Sip| it.sequence().is_some_and(|it| it.0 == number);
        let last = own()
            .next()
            .filter(|it| method == "ACK" && it.0.name() != "INVITE" && is_meant(it.0));
        if let Some((other, _)) = last.filter(|_| sent.has_ack(invite)) {
            let message = format!(
                "this ACK has the CSeq of the {}, but only an INVITE is acknowledged",
                other.name()
            );
            return breach(message, "remove this step".to_owned());
        }
        let message = format!("this {method} has CSeq {number}, but its INVITE has {wanted}");
        return (number != wanted)
            .then_some(())
            .and(breach(message, format!("write `CSeq: {wanted} {method}`")));
    }
    // Outside a dialogue, only a request that is tried again has to count on.
    let is_in_dialogue = tag(request, "To").is_some();
    let is_before = |it: &Sip| {
        it.name() != "CANCEL"
            && tag(it, "From") == tag(request, "From")
            && (is_in_dialogue || it.name() == method)
    };
    let (before, step) = own().find(|(it, _)| is_before(it))?;
    let last: u64 = before.sequence()?.0.parse().ok()?;
    let is_other_dialogue = tag(before, "To").is_some_and(|it| Some(it) != tag(request, "To"));
    if number.parse::<u64>().ok()? > last || is_other_dialogue || sent.repeats(before) {
        return None;
    }
    let message = format!(
        "this {method} has CSeq {number}, but the {} before it had {last}",
        before.name()
    );
    match Some(step) >= sent.step() {
        true => breach(
            message,
            "write `[cseq]`, which counts up in each round of the loop".to_owned(),
        ),
        false => breach(
            message,
            format!(
                "write `CSeq: {} {method}`, and count on from there",
                last.saturating_add(1)
            ),
        ),
    }
}

/// Only the method is judged: a scenario may know the numbers that its own SUT uses.
fn sequence_of_response(sent: &Sent) -> Option<Breach> {
    let (response, line) = (sent.message(), sent.written(&["CSeq"])?);
    let (code, named) = (status(response.name())?, response.sequence()?.1);
    let requests = || {
        sent.earlier()
            .filter(|it| it.is_from_sut && !it.message.is_response())
            .map(|it| it.message.name())
    };
    let own = sent
        .call
        .iter()
        .filter(|it| !it.0.is_from_sut && it.0.message.is_response());
    let is_answered = |method: &str| {
        own.clone()
            .any(|it| it.0.message.sequence().is_some_and(|it| it.1 == method))
    };
    let meant = match code {
        487 if named == "CANCEL" => requests().find(|it| *it == "INVITE")?,
        _ => requests().next().filter(|it| {
            *it != "ACK"
                && !is_answered(it)
                && !requests().any(|it| it == named && !sent.has_answered(it))
        })?,
    };
    let named: String = named.chars().take(LONGEST_METHOD).collect();
    Some(Breach {
        line,
        message: format!("the CSeq of this {code} names {named}, but it is meant for the {meant}"),
        help: match requests().next() == Some(meant) {
            true => "write `[last_CSeq:]`".to_owned(),
            false => format!(
                "keep the CSeq of the {meant} with an `<ereg>`, or write `CSeq: [last_cseq_number] {meant}`"
            ),
        },
    })
}

pub(super) fn branch(sent: &Sent) -> Option<Breach> {
    let (request, line) = (sent.request()?, sent.written(&["Via", "v"])?);
    let (method, own) = (request.name(), branch_of(request)?);
    let number = |it: &Sip| it.sequence().map(|it| it.0.to_owned());
    let earlier = sent
        .earlier_requests()
        .filter(|(_, step)| sent.written_in(*step, &["Via", "v"]).is_some());
    if !matches!(method, "ACK" | "CANCEL") {
        let mut others = earlier.filter(|(it, _)| !matches!(it.name(), "ACK" | "CANCEL"));
        let (other, _) = others
            .find(|(it, _)| branch_of(it) == Some(own))
            .filter(|_| !sent.is_retransmission())?;
        return Some(Breach {
            line,
            message: format!(
                "this {method} has the branch of an earlier {}, though it is another transaction",
                other.name()
            ),
            help: format!(
                "write `branch={}`, and give the same to an ACK or CANCEL of its transaction",
                if sent.branch_text(sent.step()?)?.contains("[branch]") {
                    "[branch]-[cseq]"
                } else {
                    "[branch]"
                }
            ),
        });
    }
    let invites: Vec<_> = earlier.filter(|(it, _)| it.name() == "INVITE").collect();
    let (invite, step) = *invites
        .iter()
        .find(|it| number(it.0) == number(request))
        .or(invites.first())?;
    let code = sent.final_response(invite, sent.index);
    if method == "ACK" && code.is_none_or(|it| it < 300) || branch_of(invite)? == own {
        return None;
    }
    let what = code
        .filter(|_| method == "ACK")
        .map_or(method.to_owned(), |it| format!("ACK of a {it}"));
    let last = sent.earlier().find(|it| it.is_from_sut);
    // Unlike `[branch-N]`, this stays right when a step is put in between.
    let help = if method == "ACK" && last.is_some_and(|it| answers(&it.message, invite)) {
        "write `[last_Via:]` in place of this line".to_owned()
    } else if let Some((distance, text)) =
        sent.step()?.checked_sub(step).zip(sent.branch_text(step))
    {
        let text = text.replace("[branch]", &format!("[branch-{distance}]"));
        format!("write `branch={text}`")
    } else {
        "write the same branch as in the INVITE".to_owned()
    };
    let message =
        format!("this {what} has another branch than its INVITE, so it fits no transaction");
    Some(Breach {
        line,
        message,
        help,
    })
}

pub(super) fn tags(sent: &Sent) -> Option<Breach> {
    let message = sent.message();
    let breach = |line, message, help: &str| {
        Some(Breach {
            line,
            message,
            help: help.to_owned(),
        })
    };
    if let Some(code) = status(message.name()) {
        let method = message.sequence()?.1;
        let makes_dialogue = (200..300).contains(&code) && matches!(method, "INVITE" | "SUBSCRIBE");
        // Later responses copy the To of a request, which has the tag once the first has given it.
        let is_earlier = |it: &Exchanged| !it.is_from_sut && it.message.name().starts_with('2');
        if sent
            .earlier()
            .any(|it| is_earlier(it) && it.message.sequence().is_some_and(|it| it.1 == method))
        {
            return None;
        }
        let line = sent
            .written(&["To", "t"])
            .filter(|_| makes_dialogue && tag(message, "To").is_none())?;
        let message = format!("this {code} to the {method} has no tag in To");
        return breach(
            line,
            message,
            "add a tag, as in `[last_To:];tag=[call_number]`",
        );
    }
    let (request, method) = (sent.request()?, message.name());
    if let (Some(line), None) = (sent.written(&["From", "f"]), tag(request, "From")) {
        return breach(
            line,
            format!("this {method} has no tag in From"),
            "add `;tag=[call_number]`, the same in all messages of the call",
        );
    }
    let invite = sent.earlier_requests().find(|it| it.0.name() == "INVITE");
    if method == "CANCEL" {
        let line = sent
            .written(&["To", "t"])
            .filter(|_| tag(request, "To").is_some())?;
        let message = "this CANCEL has a tag in To, but its INVITE has none".to_owned();
        return breach(line, message, "write the To of the INVITE")
            .filter(|_| invite.is_some_and(|it| tag(it.0, "To").is_none()));
    }
    let is_subscription =
        |it: &Exchanged| it.is_from_sut && matches!(it.message.name(), "SUBSCRIBE" | "REFER");
    let is_in_dialogue = match method {
        "ACK" | "BYE" | "PRACK" | "UPDATE" | "INFO" => sent.has_invite(),
        "INVITE" | "REFER" => sent.is_in_session() && !sent.is_retransmission(),
        "NOTIFY" => sent.earlier().any(is_subscription),
        _ => false,
    };
    if !is_in_dialogue {
        return None;
    }
    if let (Some(line), None) = (sent.written(&["To", "t"]), tag(request, "To")) {
        let message = format!("this {method} belongs to a dialogue, but has no tag in To");
        return breach(
            line,
            message,
            match sent
                .earlier()
                .any(|it| it.is_from_sut && it.message.is_response())
            {
                true => "add `[peer_tag_param]` at the end of the line",
                false => "copy the From of the first request with an `<ereg>`, and write it here",
            },
        );
    }
    let line = sent.written(&["From", "f"])?;
    // The scenario's own tag is in To wherever the SUT has made the request.
    let own = sent
        .earlier()
        .filter(|it| !it.is_from_sut)
        .map(|it| &it.message);
    let own: Vec<_> = own
        .flat_map(|it| all_tags(it, if it.is_response() { "To" } else { "From" }))
        .collect();
    if own.is_empty() || all_tags(request, "From").any(|it| own.contains(&it)) {
        return None;
    }
    if all_tags(request, "To").any(|it| own.contains(&it)) {
        let message = format!("this {method} has From and To the wrong way round");
        return breach(
            line,
            message,
            "put the scenario's own address and tag into From, and the SUT's into To",
        );
    }
    let message =
        format!("the tag in From of this {method} is not the scenario's own in this dialogue");
    breach(
        line,
        message,
        "write the tag that the scenario has used to set up the dialogue",
    )
}

pub(super) fn call_id(sent: &Sent) -> Option<Breach> {
    let (message, line) = (sent.message(), sent.written(&["Call-ID", "i"])?);
    let name = message.name();
    let is_follow_up = match sent.request() {
        Some(_) => {
            matches!(name, "ACK" | "CANCEL" | "BYE" | "PRACK" | "UPDATE")
                && sent.any_before(|it| it.name() == "INVITE")
        }
        None => message.is_response() && sent.index > 0,
    };
    (is_follow_up && sent.earlier().next().is_none()).then(|| Breach {
        line,
        message: format!("this {name} has a Call-ID that no message before it has"),
        help: "write the same as in the first message of the call, such as `Call-ID: [call_id]`"
            .to_owned(),
    })
}

impl Sent<'_> {
    fn message(&self) -> &Sip {
        &self.call[self.index].0.message
    }

    fn step(&self) -> Option<usize> {
        self.call[self.index].1
    }

    /// The message, if it is a request that the scenario does not expect to be refused.
    fn request(&self) -> Option<&Sip> {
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

    fn earlier(&self) -> impl Iterator<Item = &Exchanged> {
        self.earlier_with_steps().map(|it| &it.0)
    }

    /// Those that are requests of the scenario, each with its step.
    fn earlier_requests(&self) -> impl Iterator<Item = (&Sip, usize)> {
        let own = self
            .earlier_with_steps()
            .filter_map(|(it, step)| Some((&it.message, (*step)?)));
        own.filter(|(it, _)| !it.is_response())
    }

    fn any_before(&self, is_wanted: fn(&Sip) -> bool) -> bool {
        self.call[..self.index]
            .iter()
            .any(|it| is_wanted(&it.0.message))
    }

    fn has_invite(&self) -> bool {
        self.earlier().any(|it| it.message.name() == "INVITE")
    }

    /// Whether the scenario has given a final response to a request with this method before.
    fn has_answered(&self, method: &str) -> bool {
        let mut own = self
            .earlier()
            .filter(|it| !it.is_from_sut)
            .map(|it| &it.message);
        own.any(|it| {
            status(it.name()) >= Some(200) && it.sequence().is_some_and(|it| it.1 == method)
        })
    }

    /// Whether an INVITE has been accepted, and no BYE has come since.
    fn is_in_session(&self) -> bool {
        let mut since_bye = self
            .earlier()
            .map(|it| &it.message)
            .take_while(|it| it.name() != "BYE");
        since_bye.any(|it| {
            it.name().starts_with('2') && it.sequence().is_some_and(|it| it.1 == "INVITE")
        })
    }

    /// Whether it has the CSeq and the branch of an earlier request.
    fn is_retransmission(&self) -> bool {
        let message = self.message();
        self.earlier_requests().any(|(it, _)| {
            it.sequence() == message.sequence() && branch_of(it) == branch_of(message)
        })
    }

    fn has_ack(&self, invite: &Sip) -> bool {
        let number = invite.sequence().map(|it| (it.0, "ACK"));
        self.earlier_requests()
            .any(|(it, _)| it.sequence() == number)
    }

    /// Whether a later INVITE is the one that waits for its ACK. Otherwise an ACK may be repeated.
    fn is_settled(&self, invite: &Sip) -> bool {
        let mut since_ack = self
            .earlier_requests()
            .take_while(|(it, _)| it.name() != "ACK");
        self.has_ack(invite) && since_ack.any(|(it, _)| it.name() == "INVITE")
    }

    /// Whether it is `before` once more, as a retransmission that the scenario makes itself.
    fn repeats(&self, before: &Sip) -> bool {
        let message = self.message();
        message.sequence() == before.sequence()
            && branch_of(message) == branch_of(before)
            && message.body == before.body
            && message.get("Authorization") == before.get("Authorization")
    }

    /// The code of the SUT's last final response to `request` before the message at `end`.
    fn final_response(&self, request: &Sip, end: usize) -> Option<u16> {
        let mut responses = self.call[..end].iter().rev().map(|it| &it.0);
        status(
            responses
                .find(|it| it.is_from_sut && answers(&it.message, request))?
                .message
                .name(),
        )
    }

    /// The branch of a step, with its keywords as they are written.
    fn branch_text(&self, step: usize) -> Option<&str> {
        parameters(self.script.header_line(step, &["Via", "v"])?.1, "branch").next()
    }

    fn written(&self, names: &[&str]) -> Option<usize> {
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
    fn written_in(&self, step: usize, names: &[&str]) -> Option<usize> {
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

fn answers(response: &Sip, request: &Sip) -> bool {
    status(response.name()).is_some_and(|it| it >= 200) && response.sequence() == request.sequence()
}

fn branch_of(message: &Sip) -> Option<&str> {
    parameters(message.get("Via")?.split(',').next()?, "branch").next()
}

fn tag<'a>(message: &'a Sip, header: &'a str) -> Option<&'a str> {
    all_tags(message, header).next()
}

fn all_tags<'a>(message: &'a Sip, header: &'a str) -> impl Iterator<Item = &'a str> {
    let behind_address = message.get(header).and_then(|it| it.rsplit('>').next());
    parameters(behind_address.unwrap_or_default(), "tag")
}

fn parameters<'a>(text: &'a str, name: &'a str) -> impl Iterator<Item = &'a str> {
    let pairs = text.split(';').skip(1).filter_map(|it| it.split_once('='));
    pairs
        .filter(move |it| it.0.trim().eq_ignore_ascii_case(name))
        .map(|it| it.1.trim())
}
