//! What a correct SUT may also do. Each function looks at the items from `at` on.

use crate::draft::{Event, Item, Message};
use crate::rule::Widening;
use crate::sipp::script::{Script, status};

pub(super) fn trying(script: &Script, items: &[Item], at: usize) -> Vec<Widening> {
    provisional(script, items, at, |method| method == "INVITE", &["100"])
}

pub(super) fn non_invite_trying(script: &Script, items: &[Item], at: usize) -> Vec<Widening> {
    provisional(
        script,
        items,
        at,
        |it| !matches!(it, "INVITE" | "ACK"),
        &["100"],
    )
}

pub(super) fn other_provisional(script: &Script, items: &[Item], at: usize) -> Vec<Widening> {
    // Nothing rings for an INVITE inside a dialogue.
    let is_invite = |it: &Message| it.name == "INVITE";
    let mut earlier = items[..at].iter().filter_map(Item::received);
    if earlier.any(|it| is_invite(it) || is_success(it, "INVITE")) {
        return Vec::new();
    }
    provisional(
        script,
        items,
        at,
        |it| it == "INVITE",
        &["180", "181", "182", "183"],
    )
}

fn provisional(
    script: &Script,
    items: &[Item],
    at: usize,
    applies: fn(&str) -> bool,
    codes: &[&str],
) -> Vec<Widening> {
    let request = items[at]
        .sent()
        .filter(|it| it.answers.is_none() && status(&it.name).is_none());
    let Some((request, step)) = request
        .filter(|it| applies(&it.name))
        .zip(next_wait(items, at + 1))
    else {
        return Vec::new();
    };
    // 100 comes first, and the others behind it.
    let is_trying = |it: &&Item| first_received(it).is_some_and(|it| it.name == "100");
    let skipped = items[at + 1..]
        .iter()
        .take_while(|it| codes != ["100"] && is_trying(it))
        .count();
    let place = at + 1 + skipped;
    let mut step = script.start_of_row(step);
    let is_trying = |step: usize| script.received(step).as_deref() == Some("100");
    step += usize::from(is_trying(step) && script.received(step + 1).is_some());
    let transaction = transaction_of(script, request);
    let missing = codes.iter().filter(|it| !script.takes_beside(step, it));
    let widening = |&code: &&str| Widening {
        range: place..place,
        items: vec![receive(code, Some(&request.name))],
        step,
        sut: format!("answers the {} with {code} first", request.name),
        help: inserting(
            script,
            &format!("`<recv response=\"{code}\" optional=\"true\"{transaction}/>`"),
        ),
    };
    missing.map(widening).collect()
}

pub(super) fn challenge(script: &Script, items: &[Item], at: usize) -> Vec<Widening> {
    let is_first = items[..at]
        .iter()
        .all(|it| it.sent().or(first_received(it)).is_none());
    let request = items[at]
        .sent()
        .filter(|it| is_first && status(&it.name).is_none());
    let request = request.filter(|it| !matches!(it.name.as_str(), "ACK" | "CANCEL"));
    let Some((request, step)) = request.zip(next_wait(items, at + 1)) else {
        return Vec::new();
    };
    // A scenario that takes one kind of challenge knows which its SUT makes.
    let mut codes = (0..script.steps.len()).filter_map(|it| script.received(it));
    if codes.any(|it| it == "401" || it == "407") {
        return Vec::new();
    }
    let ack = (request.name == "INVITE").then(|| send("ACK"));
    let steps = [
        Some(receive("401", Some(&request.name))),
        ack,
        Some(items[at].clone()),
    ];
    vec![Widening {
        range: at + 1..at + 1,
        items: steps.into_iter().flatten().collect(),
        step,
        sut: format!("challenges the {} with 401", request.name),
        help: inserting(
            script,
            "`<recv response=\"401\" auth=\"true\" optional=\"true\" next=\"again\"/>`",
        ) + ", and at that label send the request again with `[authentication]`",
    }]
}

pub(super) fn crossing_bye(script: &Script, items: &[Item], at: usize) -> Vec<Widening> {
    let accepted = items[at].received().filter(|it| is_success(it, "BYE"));
    let step = accepted
        .and_then(|it| it.step)
        .filter(|&it| !script.takes_beside(it, "481"));
    Vec::from_iter(step.map(|step| Widening {
        range: at..at + 1,
        items: vec![receive("481", Some(&"BYE".to_owned()))],
        step,
        sut: "answers the BYE with 481, since it has ended the call itself".to_owned(),
        help: inserting(
            script,
            "`<recv response=\"481\" optional=\"true\" next=\"ended\"/>`",
        ) + ", and that label behind it",
    }))
}

pub(super) fn bye_before_ack(script: &Script, items: &[Item], at: usize) -> Vec<Widening> {
    Vec::from_iter(before_ack(script, items, at, |method| method == "BYE"))
}

pub(super) fn request_before_ack(script: &Script, items: &[Item], at: usize) -> Vec<Widening> {
    Vec::from_iter(before_ack(script, items, at, |it| {
        !matches!(it, "BYE" | "ACK" | "CANCEL")
    }))
}

fn before_ack(
    script: &Script,
    items: &[Item],
    at: usize,
    applies: fn(&str) -> bool,
) -> Option<Widening> {
    let [response, ack, overtaking, rest @ ..] = &items[at..] else {
        return None;
    };
    response.sent().filter(|it| is_success(it, "INVITE"))?;
    let step = ack.received().filter(|it| it.name == "ACK")?.step?;
    let request = overtaking
        .received()
        .filter(|it| status(&it.name).is_none() && applies(&it.name))?;
    if script.takes_beside(step, &request.name) {
        return None;
    }
    let answers = rest
        .iter()
        .take_while(|it| it.sent().is_some_and(|it| status(&it.name).is_some()));
    let mut swapped = vec![overtaking.clone()];
    swapped.extend(answers.cloned());
    let range = at + 1..at + 2 + swapped.len();
    // Once BYE is answered, the scenario need not wait for an ACK that may have been lost.
    swapped.extend((request.name != "BYE").then(|| ack.clone()));
    Some(Widening {
        range,
        items: swapped,
        step,
        sut: format!("has its {} overtake its ACK", request.name),
        help: match request.name.as_str() {
            _ if script.received(step + 1).is_none() => {
                format!("make this step `optional=\"true\"`, and move what stands between it and the {} behind that", request.name)
            }
            "BYE" if rest.iter().any(|it| matches!(it, Item::Event(Event::Pause(_)))) => {
                "make this step `optional=\"true\"`, and run SIPp with `-pause_msg_ign`, so that the late ACK does not fail the last pause".to_owned()
            }
            "BYE" => "make this step `optional=\"true\"`".to_owned(),
            method => format!(
                "make this step `optional=\"true\"`, and put another optional ACK behind the response to the {method}"
            ),
        },
    })
}

pub(super) fn notify_before_response(script: &Script, path: &[Item], at: usize) -> Vec<Widening> {
    let found = || {
        let [response, notify, rest @ ..] = &path[at..] else {
            return None;
        };
        let is_accepted = |it: &&Message| is_success(it, "SUBSCRIBE") || is_success(it, "REFER");
        let accepted = response.received().filter(is_accepted)?;
        let step = accepted
            .step
            .filter(|&it| !script.takes_beside(it, "NOTIFY"))?;
        notify.received().filter(|it| it.name == "NOTIFY")?;
        let answer = rest
            .first()
            .filter(|it| it.sent().is_some_and(|it| status(&it.name).is_some()));
        let items: Vec<_> = [Some(notify), answer, Some(response)]
            .into_iter()
            .flatten()
            .cloned()
            .collect();
        let (code, request) = (&accepted.name, accepted.answers.as_ref()?);
        let is_request = |it: &Item| it.sent().is_some_and(|it| it.name == *request);
        let mut since = path[..at].iter().rev().take_while(|it| !is_request(it));
        if since.any(|it| it.received().is_some_and(|it| it.name == "NOTIFY")) {
            return None;
        }
        let asked = path[..at]
            .iter()
            .rfind(|it| is_request(it))
            .and_then(|it| it.sent()?.step);
        let retransmission = match asked.and_then(|it| script.steps[it].get("retrans")) {
            Some(_) => format!(
                "\nremove `retrans` from the {request} too: SIPp sends no answer while it retransmits"
            ),
            None => String::new(),
        };
        Some(Widening {
            range: at..at + items.len(),
            items,
            step,
            sut: format!("sends NOTIFY before its {code} to the {request}"),
            help: inserting(
                script,
                "`<recv request=\"NOTIFY\" optional=\"true\" next=\"early\"/>`",
            ) + &format!(
                ", with the `<action>` of the usual one\nat that label answer it, take the {code}, and jump behind the usual answer to NOTIFY{retransmission}"
            ),
        })
    };
    Vec::from_iter(found())
}

pub(super) fn response_order(script: &Script, items: &[Item], at: usize) -> Vec<Widening> {
    let found = || {
        let is_final = |it: &&Message| status(&it.name).is_some_and(|code| code >= 200);
        let first = items[at].received().filter(is_final)?;
        let has_ack = items.get(at + 1)?.sent().is_some_and(|it| it.name == "ACK");
        let other = at + 1 + usize::from(has_ack);
        let second = items.get(other)?.received().filter(is_final)?;
        let mut methods = [first.answers.as_deref()?, second.answers.as_deref()?];
        methods.sort_by_key(|it| *it != "INVITE");
        let ["INVITE", "CANCEL" | "PRACK" | "UPDATE"] = methods else {
            return None;
        };
        // SIPp cannot tell two responses with one code apart, unless it is given their transactions.
        let step = first.step?;
        if script.steps[step].get("response_txn").is_none()
            && script.takes_beside(step, &second.name)
        {
            return None;
        }
        let mut swapped = items[at..=other].to_vec();
        swapped.rotate_right(1);
        let (code, method) = (&second.name, second.answers.as_ref()?);
        let transaction = script.steps[second.step?].get("response_txn");
        let transaction =
            transaction.map_or_else(String::new, |it| format!(" response_txn=\"{it}\""));
        Some(Widening {
            range: at..other + 1,
            items: swapped,
            step,
            sut: format!(
                "has its {code} to the {method} overtake its {} to the {}",
                first.name,
                first.answers.as_ref()?
            ),
            help: inserting(
                script,
                &format!(
                    "`<recv response=\"{code}\" optional=\"true\" next=\"swapped\"{transaction}/>`"
                ),
            ) + &format!(
                "; at that label take the {}, and jump behind the usual {code}",
                first.name
            ),
        })
    };
    Vec::from_iter(found())
}

/// Between a send and the `<recv>` for its reply, the scenario sends more or pauses.
pub(super) fn early_reply(_: &Script, items: &[Item], at: usize) -> Vec<Widening> {
    let found = || {
        let trigger = items[at].sent()?;
        let is_own = |it: &&Item| matches!(it, Item::Event(Event::Send(_) | Event::Pause(_)));
        let between: Vec<_> = items[at + 1..].iter().take_while(is_own).cloned().collect();
        let end = at + 1 + between.len();
        let reply = items
            .get(end)
            .filter(|it| it.parts().iter().all(|it| it.len() < 2))?;
        let message = first_received(reply).filter(|it| replies_to(it, trigger))?;
        if between.is_empty()
            || between
                .iter()
                .filter_map(Item::sent)
                .any(|it| replies_to(message, it))
        {
            return None;
        }
        let (name, asked) = (&message.name, &trigger.name);
        let help = match between.iter().find_map(Item::sent) {
            Some(_) => format!("send the {asked} last, or take its {name} before the other steps"),
            None => format!("take the {name} before the pause, or run SIPp with `-pause_msg_ign`"),
        };
        Some(Widening {
            range: at + 1..end + 1,
            items: vec![Item::Parallel(vec![
                between.into(),
                vec![reply.clone()].into(),
            ])],
            step: trigger.step?,
            sut: format!("sends its {name} as soon as it has the {asked}"),
            help,
        })
    };
    Vec::from_iter(found())
}

fn replies_to(reply: &Message, sent: &Message) -> bool {
    let code = status(&sent.name).filter(|_| sent.answers.as_deref() == Some("INVITE"));
    match reply.name.as_str() {
        "ACK" => code.is_some_and(|it| it >= 200),
        "PRACK" => code.is_some_and(|it| (101..200).contains(&it)),
        // This one answers the INVITE, but only once that is cancelled.
        "487" => matches!(sent.name.as_str(), "CANCEL" | "BYE"),
        _ => reply.answers.as_ref() == Some(&sent.name),
    }
}

fn is_success(message: &Message, method: &str) -> bool {
    matches!(status(&message.name), Some(200..300)) && message.answers.as_deref() == Some(method)
}

/// The step at which the scenario waits, if it does so at `items[at]`.
fn next_wait(items: &[Item], at: usize) -> Option<usize> {
    let is_added = |it: &&Item| first_received(it).is_some_and(|it| it.step.is_none());
    first_received(items.get(at..)?.iter().find(|it| !is_added(it))?)?.step
}

fn first_received(item: &Item) -> Option<&Message> {
    match item {
        Item::Parallel(_) => None,
        _ => item.received().or_else(|| {
            item.parts()
                .into_iter()
                .find_map(|it| first_received(it.first()?))
        }),
    }
}

/// The attribute that a step needs in order to take a response to `request`.
fn transaction_of(script: &Script, request: &Message) -> String {
    let name = request
        .step
        .and_then(|it| script.steps[it].get("start_txn"));
    name.map_or_else(String::new, |it| format!(" response_txn=\"{it}\""))
}

fn inserting(script: &Script, step: &str) -> String {
    let renumber = match script.text.contains("[branch-") {
        true => " (a `[branch-N]` that counts across it needs N + 1)",
        false => "",
    };
    format!("put {step} before this step{renumber}")
}

fn receive(name: &str, answers: Option<&String>) -> Item {
    Item::Event(Event::Receive(Message {
        name: name.to_owned(),
        parameters: answers.into_iter().cloned().collect(),
        answers: answers.cloned(),
        ..Message::default()
    }))
}

fn send(name: &str) -> Item {
    Item::Event(Event::Send(Message {
        name: name.to_owned(),
        ..Message::default()
    }))
}
