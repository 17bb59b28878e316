//! Finds the probe that the words of a replay name.

use super::Player;
use super::script::{Wanted, Word};
use crate::referee::{Continuation, Played, Probe, Referee, Wait};
use crate::{DeviationKind, Message};

impl Player<'_> {
    /// The probe that the next word names. Where its values do not make it one, as those that a test
    /// case draws by lot may not, it gets those of a probe with the same message's name.
    pub(super) fn probe(
        &self,
        wait: &Wait,
        referee: &Referee,
        kind: DeviationKind,
        wanted: Option<&Wanted>,
        recovers: bool,
    ) -> Played<Option<Probe>> {
        let Some(record) = &referee.record else {
            return Ok(None);
        };
        let mut messages = Vec::new();
        if kind == DeviationKind::Silence {
            messages.extend((!wait.allows_silence()).then_some(None));
        } else {
            let mut names = wait.near_probes(record);
            names.extend(wait.far_probes(record));
            let known = names.into_iter().map(|(_, message)| message);
            let is_named = |it: &Message| {
                wanted.is_none_or(|wanted| (&it.port, &it.name) == (&wanted.port, &wanted.name))
            };
            let bare = wanted.filter(|it| it.arguments.is_none());
            let bare = bare.map(|it| Message::bare(&it.port, &it.name));
            // What has no brackets may stand for a message without parameters, or for one with any.
            let known = known.filter(is_named);
            let given = wanted.and_then(Wanted::message).into_iter();
            messages.extend(given.chain(bare).chain(known).map(Some));
        }
        let before = self.next.checked_sub(1).map(|it| &self.words[it].1);
        let has_time = matches!(before, Some(Word::Elapse(_)));
        let left_out = match self.words.get(self.next + 1) {
            Some((_, Word::LeftOut(wanted))) => Some(wanted.as_ref()),
            _ => None,
        };
        let is_named = |continuation: &Continuation| match (*continuation, left_out) {
            (Continuation::InPlaceOf(label), Some(Some(wanted))) => {
                let receive = wait.enabled.find(label);
                receive.is_some_and(|it| wanted.names(&it) && wanted.is_written_as(&it))
            }
            (Continuation::Jumps(_), Some(None)) => true,
            (Continuation::InPlaceOf(_) | Continuation::Jumps(_), _) | (_, Some(_)) => false,
            (Continuation::Extra, None) => recovers != kind.is_extra(),
            (continuation, None) => recovers == (continuation == Continuation::Recovers),
        };
        for message in messages {
            let mut probe = Probe {
                delay: self.delay,
                message,
                continuation: None,
            };
            if let Some(message) = &probe.message {
                // Without a time, a wrong value comes when the right one would.
                if kind == DeviationKind::WrongValue && !has_time {
                    probe.delay = wait.on_time(message);
                }
                if wait.allows(message, probe.delay)? {
                    continue;
                }
            }
            let mut continuations = wait.continuations(probe.message.as_ref());
            // A message that is sent on the wrong port may also be one that is too early there.
            let in_place = wait
                .receives()
                .map(|it| Continuation::InPlaceOf(it.label()));
            continuations.extend(in_place.filter(|_| probe.message.is_some()));
            let fits = |it: &Continuation| {
                is_named(it) && wait.kind_of(&probe, *it, &record.trace) == kind
            };
            if let Some(at) = continuations.iter().position(fits) {
                probe.continuation = (at > 0).then_some(continuations[at]);
                return Ok(Some(probe));
            }
        }
        Ok(None)
    }
}
