//! Explains the ends of messages that found no partner. Two ends that were meant for each other
//! are one mistake, and get one error.

use std::collections::VecDeque;

use msc_syntax::{Diagnostic, Edit, Span, code};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Builder;
use super::pairing::{End, Identity, identity};
use crate::branch_graph::written_name;
use crate::chart::{Event, EventId, InstanceId, MessageEnd, Operator, Peer};
use crate::report::Report;

code!(pub(crate) UNMATCHED_MESSAGE, "unmatched-message", Error);

/// The one thing in which two ends differ.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mistake {
    Comma,
    InstanceName,
    Sender,
    Receiver,
    Keyword,
    /// Both ends are on one instance.
    Owner,
    Spelling,
    Name,
}

/// Each mistake and how an error words it, from the likeliest to the least likely.
const MISTAKES: [(Mistake, &str); 8] = [
    (Mistake::Comma, "it has a comma in its name"),
    (Mistake::InstanceName, "the name after the comma differs"),
    (Mistake::Sender, "it is on another instance"),
    (Mistake::Receiver, "it is on another instance"),
    (Mistake::Keyword, "the keywords do not fit"),
    (Mistake::Owner, "both are on one instance"),
    (Mistake::Spelling, "the name differs"),
    (Mistake::Name, "the name differs"),
];

/// An end of a message that has no partner.
struct Unmatched<'chart> {
    key: usize,
    is_send: bool,
    frame: Option<(Span, Operator)>,
    id: EventId,
    event: &'chart Event,
    message: &'chart MessageEnd,
    identity: Identity<'chart>,
    /// Whether a message with both its ends has this name too.
    is_known: bool,
}

impl Builder<'_> {
    pub(super) fn report_unmatched(&mut self, ends: Vec<End>) {
        let mut report = std::mem::take(&mut self.report);
        let sends = self.chart.messages.iter().map(|it| it.sends[0]);
        let paired = sends.filter_map(|it| self.chart.events[it].message());
        let known = paired.map(|end| end.name.text.as_str()).collect();
        let unmatched = ends
            .into_iter()
            .filter_map(|end| self.unmatched_end(end, &known));
        let mut unmatched: Vec<_> = unmatched.collect();
        unmatched.sort_by_key(|end| end.id);
        self.report_separated(&mut unmatched, &mut report);
        for (mistake, difference) in MISTAKES {
            self.report_mistakes(mistake, difference, &mut unmatched, &mut report);
        }
        for end in &unmatched {
            let error = self.missing_end(end, &mut report);
            report.push(error);
        }
        self.report = report;
    }

    fn unmatched_end(&self, end: End, known: &FxHashSet<&str>) -> Option<Unmatched<'_>> {
        let id = *end.events.iter().min()?;
        let event = &self.chart.events[id];
        let (message, identity) = (event.message()?, identity(event)?);
        (!self.misaddressed.contains(identity.name)).then_some(Unmatched {
            key: end.key,
            is_send: end.is_send,
            frame: end.frame,
            id,
            event,
            message,
            identity,
            is_known: known.contains(identity.name),
        })
    }

    /// Reports the messages that have both ends, but not in the same branches.
    fn report_separated(&self, unmatched: &mut Vec<Unmatched>, report: &mut Report) {
        let mut firsts = FxHashMap::default();
        let mut reported = FxHashSet::default();
        // Two frames that should have been one separate many messages, but are one mistake.
        let mut frame_pairs = FxHashSet::default();
        for end in unmatched.iter() {
            let (key, is_send) = (end.key, end.is_send);
            firsts.entry((key, is_send)).or_insert(end);
            if let Some(&other) = firsts.get(&(key, !is_send))
                && reported.insert(key)
                && (end.frame.zip(other.frame))
                    .is_none_or(|((one, _), (other, _))| frame_pairs.insert((one, other)))
            {
                report.push(match end.frame {
                    Some(_) => self.separated(end, other),
                    None => self.separated(other, end),
                });
            }
        }
        unmatched.retain(|end| !reported.contains(&end.key));
    }

    fn separated(&self, inside: &Unmatched, other: &Unmatched) -> Diagnostic {
        let name = inside.identity.name;
        let message = format!("some branch has only one end of the message `{name}`");
        let partner = self.file.place(other.event.span);
        let error = self
            .error(UNMATCHED_MESSAGE, message, inside.event.span)
            .with_label(format!("the {}", inside.noun()))
            .with_related(partner, format!("its {}", other.noun()));
        let Some((head, operator)) = inside.frame else {
            return error;
        };
        let (why, help) = match operator {
            Operator::Alt => (
                "not every operand of this has it",
                "put both ends into the same operand, or write this end in every operand",
            ),
            Operator::Loop => (
                "this repeats only one of them",
                "put both ends into the same loop, shared by both instances",
            ),
            Operator::Exc => (
                "the chart may end here, between the two",
                "put both ends on the same side of the `exc`, or write this end both in it and after it",
            ),
            _ => (
                "this may skip one of them",
                "put both ends into the same frame, shared by both instances",
            ),
        };
        let error = error.with_related(self.file.place(head), why);
        if other.frame.is_some_and(|(other, _)| other != head) {
            return error
                .with_note("the ends are in different frames")
                .with_help("if these are copies of one frame, write `shared` and the other instances after each `begin`");
        }
        error.with_help(help)
    }

    fn report_mistakes(
        &self,
        mistake: Mistake,
        difference: &str,
        unmatched: &mut Vec<Unmatched>,
        report: &mut Report,
    ) {
        let mut waiting: FxHashMap<_, VecDeque<&Unmatched>> = FxHashMap::default();
        let mut reported = FxHashSet::default();
        for end in unmatched.iter() {
            let (key, is_send) = (end.identity_without(mistake), end.is_send);
            // With a wrong keyword, both ends may be sends, or both receives.
            let same = (mistake == Mistake::Keyword).then_some(is_send);
            let partner = [!is_send].into_iter().chain(same).find_map(|direction| {
                let candidates = waiting.get_mut(&(key, direction))?;
                // Only a few are tried, so that the search stays linear. An end that gets no
                // partner here has an error of its own.
                let mut first_few = candidates.iter().take(8);
                let index = first_few.position(|other| end.may_be_partner(other, mistake))?;
                candidates.remove(index)
            });
            match partner {
                Some(other) => {
                    reported.extend([end.id, other.id]);
                    report.push(self.mistaken(mistake, difference, end, other));
                }
                None => waiting.entry((key, is_send)).or_default().push_back(end),
            }
        }
        unmatched.retain(|end| !reported.contains(&end.id));
    }

    fn mistaken(
        &self,
        mistake: Mistake,
        difference: &str,
        later: &Unmatched,
        earlier: &Unmatched,
    ) -> Diagnostic {
        // A send shows who the sender is, so a wrong sender is the receive's mistake, and vice versa.
        let is_earlier_wrong = match mistake {
            Mistake::Sender => later.is_send,
            Mistake::Receiver => !later.is_send,
            Mistake::Comma | Mistake::InstanceName => earlier.identity.instance_name.is_none(),
            Mistake::Spelling => {
                earlier.identity.name.is_empty() || (later.is_known && !earlier.is_known)
            }
            // A name that another message has too was left in a copy of that.
            Mistake::Name => {
                earlier.identity.name.is_empty() || (earlier.is_known && !later.is_known)
            }
            Mistake::Keyword | Mistake::Owner => false,
        };
        let (wrong, right) = match is_earlier_wrong {
            true => (earlier, later),
            false => (later, earlier),
        };
        let fixed = self.other_end(right, wrong.message);
        let edit = Edit::replace(wrong.event.span, &fixed);
        let label = format!("likely its partner, but {difference}");
        let error = self
            .unmatched_error(wrong)
            .with_related(self.file.place(right.event.span), label);
        if mistake == Mistake::Owner {
            let owner = written_name(self.instance_name(right.peer()));
            return error.with_help(format!("did you mean `{owner}: {fixed}`?"));
        }
        error
            .with_help(format!("did you mean `{fixed}`?"))
            .with_fix(format!("Change to `{fixed}`"), vec![edit])
    }

    fn missing_end(&self, end: &Unmatched, report: &mut Report) -> Diagnostic {
        let name = self.instance_name(end.peer());
        let missing = self.other_end(end, end.message);
        let nobody = match end.is_send {
            true => "to lost",
            false => "from found",
        };
        let mut error = self.unmatched_error(end).with_help(format!(
            "write `{missing};` on `{name}`, or `{nobody}` here if the message has no other end"
        ));
        if !report.may_suggest() {
            return error;
        }
        if let Some(lost) = self.lost_partner(end) {
            let word = self.file.text(lost);
            let instance = written_name(self.instance_name(end.event.instance));
            let help = format!("remove this end, or write `{instance}` in place of `{word}`");
            let label = format!("a message that is `{word}` has only this end");
            return error
                .with_related(self.file.place(lost), label)
                .with_help(help);
        }
        if let Some(edit) = self.insertion(end, &missing) {
            error = error.with_fix(format!("Add `{missing};` to `{name}`"), vec![edit]);
        }
        error
    }

    /// The word `lost` or `found` on an event that would otherwise be the partner.
    fn lost_partner(&self, end: &Unmatched) -> Option<Span> {
        let events = self.chart.events.iter();
        let on_peer = events.filter(|it| it.instance == end.peer());
        let mut ends = on_peer.filter_map(Event::message);
        let partner = ends.find(|it| {
            it.kind == end.message.kind.partner()
                && it.name.text == end.identity.name
                && it.peer == Peer::LostOrFound(Some(end.event.instance))
        });
        partner.map(|it| it.peer_span)
    }

    fn unmatched_error(&self, end: &Unmatched) -> Diagnostic {
        let (name, peer) = (end.identity.name, self.instance_name(end.peer()));
        let instance = self.instance_name(end.event.instance);
        let (verb, preposition, missing) = match end.is_send {
            true => ("sends", "to", "receive"),
            false => ("receives", "from", "send"),
        };
        let message = format!(
            "`{instance}` {verb} `{name}` {preposition} `{peer}`, which never {missing}s it"
        );
        self.error(UNMATCHED_MESSAGE, message, end.event.span)
            .with_label(format!("this has no {missing}"))
    }

    /// The text of the partner that would fit `end`, with the parameters of `like`.
    fn other_end(&self, end: &Unmatched, like: &MessageEnd) -> String {
        let kind = end.message.kind.partner();
        let mut text = format!("{} {}", kind.keyword(), written_name(end.identity.name));
        if let Some(instance_name) = end.identity.instance_name {
            text += &format!(",{}", written_name(instance_name));
        }
        if let Some(arguments) = like.arguments {
            text += &format!("({})", self.file.text(arguments));
        }
        let instance = written_name(self.instance_name(end.event.instance));
        format!("{text} {} {instance}", kind.preposition())
    }

    /// Where the missing end most likely belongs, if that can be told.
    fn insertion(&self, end: &Unmatched, missing: &str) -> Option<Edit> {
        let (site, peer) = (self.sites[end.id], end.peer());
        if self.is_open_at(peer, site.statement) {
            let mut text = format!("{}: {missing};", written_name(self.instance_name(peer)));
            if site.next_needs_prefix {
                let own = written_name(self.instance_name(end.event.instance));
                text += &format!(" {own}:");
            }
            return Some(self.line_after(site.statement, &text));
        }
        // On an axis of its own, it follows the peer's end of their last message.
        let (events, messages) = (&self.chart.events, &self.chart.messages);
        let pairs = messages.iter().map(|it| (it.sends[0], it.receives[0]));
        let previous = pairs
            .flat_map(|(send, receive)| [(send, receive), (receive, send)])
            .filter(|&(own, _)| own < end.id && events[own].instance == end.event.instance)
            .filter(|&(_, other)| events[other].instance == peer)
            .max();
        let anchor = match previous {
            Some((_, other)) if self.sites[other].is_nested => return None,
            Some((_, other)) => self.sites[other].statement,
            None => self.instances.axes[peer].head?,
        };
        (!site.is_nested).then(|| self.line_after(anchor, &format!("{missing};")))
    }

    fn line_after(&self, statement: Span, text: &str) -> Edit {
        let before = &self.file.source.text()[..statement.start as usize];
        let line = before.rsplit(['\n', '\r']).next().unwrap_or_default();
        let indent = &line[..line.len() - line.trim_start().len()];
        Edit::insert(statement.end, format!("\n{indent}{text}"))
    }
}

impl<'chart> Unmatched<'chart> {
    fn noun(&self) -> &'static str {
        if self.is_send { "send" } else { "receive" }
    }

    fn peer(&self) -> InstanceId {
        if self.is_send {
            self.identity.receiver
        } else {
            self.identity.sender
        }
    }

    /// Its identity, without the part in which the mistake would be.
    fn identity_without(&self, mistake: Mistake) -> Identity<'chart> {
        let mut identity = self.identity;
        match mistake {
            Mistake::Comma => (identity.name, identity.instance_name) = ("", None),
            Mistake::InstanceName => identity.instance_name = None,
            Mistake::Sender => identity.sender = InstanceId::MAX,
            Mistake::Receiver => identity.receiver = InstanceId::MAX,
            Mistake::Keyword | Mistake::Owner => {
                identity.kind = crate::chart::MessageKind::Out;
                identity.sender = self.identity.sender.min(self.identity.receiver);
                identity.receiver = self.identity.sender.max(self.identity.receiver);
            }
            Mistake::Spelling | Mistake::Name => identity.name = "",
        }
        identity
    }

    fn may_be_partner(&self, other: &Self, mistake: Mistake) -> bool {
        match mistake {
            Mistake::Comma => {
                let joined = |it: &Self| {
                    let suffix = it.identity.instance_name.unwrap_or_default();
                    it.identity.name.chars().chain(suffix.chars())
                };
                joined(self).eq(joined(other))
            }
            Mistake::Keyword => self.event.instance == other.peer(),
            Mistake::Spelling => {
                msc_syntax::suggest(self.identity.name, [other.identity.name]).is_some()
            }
            Mistake::Owner => {
                self.event.instance == other.event.instance && self.frame == other.frame
            }
            Mistake::Name => self.frame == other.frame,
            Mistake::InstanceName | Mistake::Sender | Mistake::Receiver => true,
        }
    }
}
