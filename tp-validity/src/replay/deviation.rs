//! Finds the probe that the words of a replay name.

use super::Player;
use super::script::{Wanted, Word};
use crate::referee::{Game, Played, Probe, Sequel, Wait};
use crate::{DeviationKind, Message};

impl Player<'_> {
    /// The probe that the next word names. Where its values do not make it one, as those that a test
    /// case draws by lot may not, it gets those of a probe with the same message's name.
    pub(super) fn probe(
        &self,
        wait: &Wait,
        game: &Game,
        kind: DeviationKind,
        wanted: Option<&Wanted>,
        recovers: bool,
    ) -> Played<Option<Probe>> {
        let Some(record) = &game.record else {
            return Ok(None);
        };
        let mut messages = Vec::new();
        if kind == DeviationKind::Silence {
            messages.extend((!wait.allows_silence()).then_some(None));
        } else {
            let mut recipes = wait.near_recipes(record);
            recipes.extend(wait.far_recipes(record));
            let known = recipes.into_iter().map(|(_, message)| message);
            let is_named = |it: &Message| {
                wanted.is_none_or(|wanted| (&it.port, &it.name) == (&wanted.port, &wanted.name))
            };
            let bare = wanted.filter(|it| it.arguments.is_none());
            let bare = bare.map(|it| it.with_arguments(Vec::new()));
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
        let is_named = |sequel: &Sequel| match (*sequel, left_out) {
            (Sequel::InPlaceOf(label), Some(Some(wanted))) => {
                let receive = wait.outlook.find(label);
                receive.is_some_and(|it| wanted.names(&it) && wanted.is_written_as(&it))
            }
            (Sequel::Jumps(_), Some(None)) => true,
            (Sequel::InPlaceOf(_) | Sequel::Jumps(_), _) | (_, Some(_)) => false,
            (Sequel::Extra, None) => recovers != kind.is_extra(),
            (sequel, None) => recovers == (sequel == Sequel::Recovers),
        };
        for message in messages {
            let mut probe = Probe {
                delay: self.delay,
                message,
                sequel: None,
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
            let sequels = wait.sequels(probe.message.as_ref());
            let fits =
                |it: &Sequel| is_named(it) && wait.kind_of(&probe, *it, &record.trace) == kind;
            if let Some(at) = sequels.iter().position(fits) {
                probe.sequel = (at > 0).then_some(sequels[at]);
                return Ok(Some(probe));
            }
        }
        Ok(None)
    }
}
