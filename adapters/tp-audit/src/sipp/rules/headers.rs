//! What the messages of a scenario must be like. They are judged as SIPp has really sent them.

use tp_testers::sipp_parts::{Exchanged, Sip};

use super::sent::{Sent, all_tags, answers, branch_of, tag};
use crate::sipp::script::status;

/// More of a method is not shown.
const LONGEST_METHOD: usize = 40;

pub(in crate::sipp) struct Breach {
    pub line: usize,
    pub message: String,
    pub help: String,
}

fn breach(line: usize, message: String, help: impl Into<String>) -> Option<Breach> {
    let help = help.into();
    Some(Breach {
        line,
        message,
        help,
    })
}

pub(super) fn sequence(sent: &Sent) -> Option<Breach> {
    let line = sent.written(&["CSeq"])?;
    if sent.message().is_response() {
        return sequence_of_response(sent, line);
    }
    let (method, (number, named)) = (sent.request()?.name(), sent.message().sequence()?);
    if named != method {
        let message = format!("the CSeq of this {method} names {}", abridged(named));
        return breach(line, message, format!("write `{method}` behind the number"));
    }
    match (number.parse::<u32>(), method) {
        (Err(_), _) => {
            let message = format!("the CSeq of this {method} has no number of 32 bits");
            breach(line, message, "write `[cseq]`, or a number")
        }
        (Ok(_), "ACK" | "CANCEL") => number_of_invite(sent, line, number),
        (Ok(number), _) => rising_number(sent, line, number),
    }
}

/// An ACK or a CANCEL has the number of its INVITE.
fn number_of_invite(sent: &Sent, line: usize, number: &str) -> Option<Breach> {
    let method = sent.message().name();
    let has_number = |it: &Sip| it.sequence().is_some_and(|it| it.0 == number);
    let invites = || sent.earlier_requests().filter(|it| it.0.name() == "INVITE");
    if invites().any(|(it, _)| has_number(it) && !sent.is_settled(it)) {
        return None;
    }
    let (last, _) = sent.earlier_requests().find(|it| it.0.name() != "ACK")?;
    let is_needless = |(invite, _): (&Sip, usize)| sent.has_ack(invite) && has_number(last);
    if method == "ACK" && last.name() != "INVITE" && invites().next().is_none_or(is_needless) {
        let message = format!(
            "this ACK follows the {}, but only an INVITE is acknowledged",
            last.name()
        );
        return breach(line, message, "remove this step");
    }
    let (invite, step) = invites().next()?;
    sent.written_in(step, &["CSeq"])?;
    let wanted = invite
        .sequence()
        .map(|it| it.0)
        .filter(|it| *it != number)?;
    let message = format!("this {method} has CSeq {number}, but its INVITE has {wanted}");
    breach(line, message, format!("write `CSeq: {wanted} {method}`"))
}

fn rising_number(sent: &Sent, line: usize, number: u32) -> Option<Breach> {
    let (request, method) = (sent.message(), sent.message().name());
    // Outside a dialogue, only a request that is tried again has to count on.
    let is_before = |&(it, step): &(&Sip, usize)| {
        !matches!(it.name(), "ACK" | "CANCEL")
            && sent.written_in(step, &["CSeq"]).is_some()
            && tag(it, "From") == tag(request, "From")
            && (tag(request, "To").is_some() || it.name() == method)
    };
    let (before, step) = sent.earlier_requests().find(is_before)?;
    let last: u32 = before.sequence()?.0.parse().ok()?;
    let is_other_dialogue = tag(before, "To").is_some_and(|it| Some(it) != tag(request, "To"));
    if number > last || is_other_dialogue || sent.repeats(before) {
        return None;
    }
    let message = format!(
        "this {method} has CSeq {number}, but the {} before it had {last}",
        before.name()
    );
    let next = u64::from(last) + 1;
    let help = match Some(step) >= sent.step() {
        true => "write `[cseq]`, which counts up in each round of the loop".to_owned(),
        false => format!("write `CSeq: {next} {method}`, and count on from there"),
    };
    breach(line, message, help)
}

fn abridged(method: &str) -> String {
    method.chars().take(LONGEST_METHOD).collect()
}

/// Only the method is judged: a scenario may know the numbers that its own SUT uses.
fn sequence_of_response(sent: &Sent, line: usize) -> Option<Breach> {
    let response = sent.message();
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
    let named = abridged(named);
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
    let is_written = |step| sent.written_in(step, &["Via", "v"]).is_some();
    let earlier = sent.earlier_requests();
    if !matches!(method, "ACK" | "CANCEL") {
        let mut others = earlier.filter(|(it, _)| !matches!(it.name(), "ACK" | "CANCEL"));
        let (other, _) = others
            .find(|&(it, step)| branch_of(it) == Some(own) && is_written(step))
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
        .or(invites.first())
        .filter(|it| is_written(it.1))?;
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
