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

/// The one thing in which two ends differ, from the likeliest mistake to the least likely.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mistake {
    Comma,
    InstanceName,
    Sender,
    Receiver,
    Keyword,
    Spelling,
    Name,
}

struct Stray<'chart> {
    end: End,
    id: EventId,
    event: &'chart Event,
    message: &'chart MessageEnd,
    identity: Identity<'chart>,
    /// Whether a message with both its ends has this name too.
    is_known: bool,
}

impl Builder<'_> {
    pub(super) fn report_strays(&mut self, ends: Vec<End>) {
        let mut report = std::mem::take(&mut self.report);
        let paired = self
            .chart
            .messages
            .iter()
            .filter_map(|it| self.chart.events[it.sends[0]].message());
        let known = paired.map(|end| end.name.text.as_str()).collect();
        let strays = ends.into_iter().filter_map(|end| self.stray(end, &known));
        let mut strays: Vec<_> = strays.collect();
        strays.sort_by_key(|stray| stray.id);
        self.report_separated(&mut strays, &mut report);
        use Mistake::*;
        for mistake in [
            Comma,
            InstanceName,
            Sender,
            Receiver,
            Keyword,
            Spelling,
            Name,
        ] {
            self.report_mistakes(mistake, &mut strays, &mut report);
        }
        for stray in &strays {
            let error = self.lone_end(stray, &mut report);
            report.push(error);
        }
        self.report = report;
    }

    fn stray(&self, end: End, known: &FxHashSet<&str>) -> Option<Stray<'_>> {
        let id = *end.events.iter().min()?;
        let event = &self.chart.events[id];
        let (message, identity) = (event.message()?, identity(event)?);
        (!self.misaddressed.contains(identity.name)).then_some(Stray {
            end,
            id,
            event,
            message,
            identity,
            is_known: known.contains(identity.name),
        })
    }

    /// Reports the messages that have both ends, but not in the same branches.
    fn report_separated(&self, strays: &mut Vec<Stray>, report: &mut Report) {
        let mut firsts = FxHashMap::default();
        let mut reported = FxHashSet::default();
        // Two frames that fail to fit each other part many messages, and are one mistake.
        let mut misfits = FxHashSet::default();
        for stray in strays.iter() {
            let End { key, is_send, .. } = stray.end;
            firsts.entry((key, is_send)).or_insert(stray);
            if let Some(&other) = firsts.get(&(key, !is_send))
                && reported.insert(key)
                && (stray.end.frame.zip(other.end.frame))
                    .is_none_or(|((one, _), (other, _))| misfits.insert((one, other)))
            {
                report.push(match stray.end.frame {
                    Some(_) => self.separated(stray, other),
                    None => self.separated(other, stray),
                });
            }
        }
        strays.retain(|stray| !reported.contains(&stray.end.key));
    }

    fn separated(&self, inside: &Stray, other: &Stray) -> Diagnostic {
        let name = inside.identity.name;
        let message = format!("some branch has only one end of the message `{name}`");
        let error = self
            .error(UNMATCHED_MESSAGE, message, inside.event.span)
            .with_label(format!("the {}", inside.noun()))
            .with_related(
                self.file.place(other.event.span),
                format!("its {}", other.noun()),
            );
        let Some((head, operator)) = inside.end.frame else {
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
        if other
            .end
            .frame
            .is_some_and(|(other_head, _)| other_head != head)
        {
            return error
                .with_note("the ends are in different frames")
                .with_help("if these are copies of one frame, write `shared` and the other instances after each `begin`");
        }
        error.with_help(help)
    }

    fn report_mistakes(&self, mistake: Mistake, strays: &mut Vec<Stray>, report: &mut Report) {
        let mut waiting: FxHashMap<_, VecDeque<&Stray>> = FxHashMap::default();
        let mut reported = FxHashSet::default();
        for stray in strays.iter() {
            let (key, is_send) = (stray.blurred(mistake), stray.end.is_send);
            let wanted = if mistake == Mistake::Keyword {
                [!is_send, is_send]
            } else {
                [!is_send; 2]
            };
            let partner = wanted.into_iter().find_map(|direction| {
                let candidates = waiting.get_mut(&(key, direction))?;
                // Only a few are tried, so that the search stays linear. An end that gets no
                // partner here has an error of its own.
                let mut first_few = candidates.iter().take(8);
                let index = first_few.position(|other| stray.may_be_partner(other, mistake))?;
                candidates.remove(index)
            });
            match partner {
                Some(other) => {
                    reported.extend([stray.id, other.id]);
                    report.push(self.mistaken(mistake, stray, other));
                }
                None => waiting.entry((key, is_send)).or_default().push_back(stray),
            }
        }
        strays.retain(|stray| !reported.contains(&stray.id));
    }

    fn mistaken(&self, mistake: Mistake, later: &Stray, earlier: &Stray) -> Diagnostic {
        // An end is on its instance for sure, so a wrong party is the other end's mistake.
        let is_earlier_wrong = match mistake {
            Mistake::Sender => later.end.is_send,
            Mistake::Receiver => !later.end.is_send,
            Mistake::Comma | Mistake::InstanceName => earlier.identity.instance_name.is_none(),
            Mistake::Spelling | Mistake::Name => {
                earlier.identity.name.is_empty() || (later.is_known && !earlier.is_known)
            }
            Mistake::Keyword => false,
        };
        let (wrong, right) = if is_earlier_wrong {
            (earlier, later)
        } else {
            (later, earlier)
        };
        let difference = match mistake {
            Mistake::Comma => "it has a comma in its name",
            Mistake::InstanceName => "the name after the comma differs",
            Mistake::Sender | Mistake::Receiver => "it is on another instance",
            Mistake::Keyword => "the keywords do not fit",
            Mistake::Spelling | Mistake::Name => "the name differs",
        };
        let fixed = self.other_end(right, wrong.message);
        let edit = Edit::replace(wrong.event.span, &fixed);
        self.one_ended(wrong)
            .with_related(
                self.file.place(right.event.span),
                format!("likely its partner, but {difference}"),
            )
            .with_help(format!("did you mean `{fixed}`?"))
            .with_fix(format!("Change to `{fixed}`"), vec![edit])
    }

    fn lone_end(&self, stray: &Stray, report: &mut Report) -> Diagnostic {
        let peer = stray.peer();
        let (name, missing) = (
            self.instance_name(peer),
            self.other_end(stray, stray.message),
        );
        let nobody = if stray.end.is_send {
            "to lost"
        } else {
            "from found"
        };
        let mut error = self.one_ended(stray).with_help(format!(
            "write `{missing};` on `{name}`, or `{nobody}` here if the message has no other end"
        ));
        if !report.may_suggest() {
            return error;
        }
        if let Some(lost) = self.lost_partner(stray) {
            let word = self.file.text(lost);
            let instance = written_name(self.instance_name(stray.event.instance));
            let help = format!("remove this end, or write `{instance}` in place of `{word}`");
            return error
                .with_related(
                    self.file.place(lost),
                    format!("a message that is `{word}` has only this end"),
                )
                .with_help(help);
        }
        if let Some(edit) = self.insertion(stray, &missing) {
            error = error.with_fix(format!("Add `{missing};` to `{name}`"), vec![edit]);
        }
        error
    }

    /// The word `lost` or `found` on an event that would otherwise be the partner.
    fn lost_partner(&self, stray: &Stray) -> Option<Span> {
        let on_peer = self
            .chart
            .events
            .iter()
            .filter(|it| it.instance == stray.peer());
        let mut ends = on_peer.filter_map(Event::message);
        let partner = ends.find(|end| {
            end.kind == stray.message.kind.partner()
                && end.name.text == stray.identity.name
                && end.peer == Peer::LostOrFound(Some(stray.event.instance))
        });
        partner.map(|end| end.peer_span)
    }

    fn one_ended(&self, stray: &Stray) -> Diagnostic {
        let (name, peer) = (stray.identity.name, self.instance_name(stray.peer()));
        let instance = self.instance_name(stray.event.instance);
        let (message, missing) = if stray.end.is_send {
            let message =
                format!("`{instance}` sends `{name}` to `{peer}`, which never receives it");
            (message, "receive")
        } else {
            let message =
                format!("`{instance}` receives `{name}` from `{peer}`, which never sends it");
            (message, "send")
        };
        self.error(UNMATCHED_MESSAGE, message, stray.event.span)
            .with_label(format!("this has no {missing}"))
    }

    /// The text of the end that would fit `stray`, with the parameters of `like`.
    fn other_end(&self, stray: &Stray, like: &MessageEnd) -> String {
        let kind = stray.message.kind.partner();
        let mut text = format!("{} {}", kind.keyword(), written_name(stray.identity.name));
        if let Some(instance_name) = stray.identity.instance_name {
            text += &format!(",{}", written_name(instance_name));
        }
        if let Some(arguments) = like.arguments {
            text += &format!("({})", self.file.text(arguments));
        }
        let instance = written_name(self.instance_name(stray.event.instance));
        format!("{text} {} {instance}", kind.preposition())
    }

    /// Where the missing end most likely belongs, if that can be told.
    fn insertion(&self, stray: &Stray, missing: &str) -> Option<Edit> {
        let (site, peer) = (self.sites[stray.id], stray.peer());
        if self.is_open_at(peer, site.statement) {
            let mut text = format!("{}: {missing};", written_name(self.instance_name(peer)));
            if site.lends_prefix {
                text += &format!(
                    " {}:",
                    written_name(self.instance_name(stray.event.instance))
                );
            }
            return Some(self.line_after(site.statement, &text));
        }
        // On an axis of its own, it follows the peer's end of their last message.
        let events = &self.chart.events;
        let pairs = self
            .chart
            .messages
            .iter()
            .map(|it| (it.sends[0], it.receives[0]));
        let previous = pairs
            .flat_map(|(send, receive)| [(send, receive), (receive, send)])
            .filter(|&(own, _)| own < stray.id && events[own].instance == stray.event.instance)
            .filter(|&(_, other)| events[other].instance == peer)
            .max();
        let anchor = match previous {
            Some((_, other)) => {
                Some(self.sites[other])
                    .filter(|it| !it.is_nested)?
                    .statement
            }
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

impl<'chart> Stray<'chart> {
    fn noun(&self) -> &'static str {
        if self.end.is_send { "send" } else { "receive" }
    }

    fn peer(&self) -> InstanceId {
        if self.end.is_send {
            self.identity.receiver
        } else {
            self.identity.sender
        }
    }

    /// Its identity, without the part in which the mistake would be.
    fn blurred(&self, mistake: Mistake) -> Identity<'chart> {
        let mut identity = self.identity;
        match mistake {
            Mistake::Comma => (identity.name, identity.instance_name) = ("", None),
            Mistake::InstanceName => identity.instance_name = None,
            Mistake::Sender => identity.sender = InstanceId::MAX,
            Mistake::Receiver => identity.receiver = InstanceId::MAX,
            Mistake::Keyword => {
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
                    it.identity
                        .name
                        .chars()
                        .chain(it.identity.instance_name.unwrap_or_default().chars())
                };
                joined(self).eq(joined(other))
            }
            Mistake::Keyword => self.event.instance == other.peer(),
            Mistake::Spelling => {
                msc_syntax::suggest(self.identity.name, [other.identity.name]).is_some()
            }
            Mistake::Name => self.end.frame == other.end.frame,
            Mistake::InstanceName | Mistake::Sender | Mistake::Receiver => true,
        }
    }
}
