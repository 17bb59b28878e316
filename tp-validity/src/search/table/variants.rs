//! Other values and delays for a state table.
//!
//! They are tried at every pair of states that first values and least delays reach. Behind one, they
//! are tried again only where it leads the table or the purpose to a state that is new. So they add
//! runs and do not multiply them. The exceptions depend on a value: for as long as one is remembered,
//! it meets the longest delay where times are computed, and each background loop.

use std::cell::OnceCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use msc_semantics::play::Timing;
use rustc_hash::FxHashSet;

use super::rules::Rules;
use super::{Cut, Search, State, Way, size};
use crate::digest::{Digest, digest};
use crate::referee::{Delivery, Kind, Move, Played, Turn, Wait};

/// When the messages behind a variation come.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Pace {
    Earliest,
    /// The same behind an unusual value, on which a time or a background loop may depend.
    Remembering,
    /// A timer that the table fails to restart shows only if, after a late message, the next is
    /// late too.
    Latest,
    /// As early as they may, and each background loop starts once more wherever the table or the purpose
    /// still remembers the run that has just been made.
    Again,
}

/// Each with the paces at which runs go on behind it.
type Turns = Vec<(Way, Rc<Turn>, Vec<Pace>)>;

/// States behind a variation can be large and many, so only their digests are kept.
#[derive(Default)]
struct Variants {
    seen: FxHashSet<Digest>,
    /// The pairs of states without their values and times.
    places: FxHashSet<Digest>,
    /// The same with the table's values, where background loops have been started.
    backgrounds: FxHashSet<Digest>,
    to_vary: VecDeque<(u32, Arc<State>)>,
    to_follow: VecDeque<(u32, State, Pace)>,
}

impl Search<'_> {
    pub(super) fn vary(&mut self, rules: &Rules) -> Result<(), Cut> {
        let mut variants = Variants {
            to_vary: std::mem::take(&mut self.variable).into(),
            ..Variants::default()
        };
        while let Some((number, state)) = variants.to_vary.pop_front() {
            let turns = |search: &mut Self, wait: &Wait| search.variant_turns(rules, wait, &state);
            self.follow(&mut variants, number, &state, turns)?;
            while let Some((number, state, pace)) = variants.to_follow.pop_front() {
                if variants.places.is_empty() {
                    variants.places = self.visited.iter().map(|it| place(it)).collect();
                    variants.backgrounds = (self.visited.iter())
                        .filter_map(|it| self.seen_by_background(it))
                        .collect();
                }
                let is_new_place = variants.places.insert(place(&state));
                let is_dependent = pace == Pace::Remembering && !is_new_place;
                let is_new_to_background = is_dependent
                    && (self.seen_by_background(&state))
                        .is_some_and(|it| variants.backgrounds.insert(it));
                let turns = |search: &mut Self, wait: &Wait| {
                    search.examine(number, wait)?;
                    let moves = wait.moves().map(|(choice, _)| match choice {
                        Move::Deliver(label) if pace == Pace::Latest => Move::Late(label),
                        _ => choice,
                    });
                    let is_again = pace == Pace::Again && !state.0.progress.runs_background();
                    let turns = search.turns(wait, moves)?.into_iter();
                    let mut turns =
                        Turns::from_iter(turns.map(|(way, turn)| (way, turn, vec![pace])));
                    if is_dependent && search.computes_times() {
                        search.add_late_turns(wait, &mut turns)?;
                    }
                    if is_again || is_new_to_background {
                        let pace = if is_again {
                            Pace::Earliest
                        } else {
                            Pace::Again
                        };
                        search.add_background_turns(rules, wait, &state, pace, &mut turns)?;
                    }
                    Ok(turns)
                };
                self.follow(&mut variants, number, &state, turns)?;
                self.probe(rules, number, &state)?;
                if is_new_place {
                    self.words += size(&state);
                    variants.to_vary.push_back((number, state.into()));
                }
            }
        }
        Ok(())
    }

    /// Makes the turns that `list` gives at `state`, and notes where they lead.
    fn follow(
        &mut self,
        variants: &mut Variants,
        number: u32,
        state: &State,
        list: impl FnOnce(&mut Self, &Wait) -> Played<Turns>,
    ) -> Result<(), Cut> {
        let Some((wait, turns)) = self.list_at(number, state, list)? else {
            return Ok(());
        };
        self.spend(state, &wait)?;
        for (way, turn, paces) in turns {
            self.spend(state, &wait)?;
            let origin = Some((number, way));
            let Some(next) = self.make(&origin, state, &wait, &turn) else {
                continue;
            };
            let (count, is_plain) = (variants.to_follow.len(), self.visited.contains(&next));
            for &pace in paces.iter().filter(|_| !is_plain) {
                if (variants.seen).insert(digest(&(&next, pace))) {
                    let number = self.origins.len() as u32;
                    self.origins.push(origin.clone());
                    variants.to_follow.push_back((number, next.clone(), pace));
                }
            }
            self.runs += u64::from(variants.to_follow.len() == count);
        }
        Ok(())
    }

    /// The turns that differ from a delivery in its values or in its time.
    fn variant_turns(&mut self, rules: &Rules, wait: &Wait, state: &State) -> Played<Turns> {
        let mut turns = Turns::new();
        let timers = OnceCell::new();
        let pace = match self.computes_times() || self.pair.purpose.background_count() > 0 {
            true => Pace::Remembering,
            false => Pace::Earliest,
        };
        for receive in wait.variable_receives() {
            let Some(Turn::Deliver(first)) = wait.turn(Move::Deliver(receive.label()))? else {
                continue;
            };
            let mut add = |(message, kind), delay, paces| {
                let label = first.label;
                turns.push(entry(
                    Delivery {
                        label,
                        message,
                        delay,
                        kind,
                    },
                    paces,
                ));
            };
            let (earliest, latest) = wait.window(&receive)?;
            let is_open = self.pair.sampler().is_open(&receive);
            self.sampled.times |= earliest < latest || receive.timing().place.is_some();
            self.sampled.values |= is_open;
            // Each state that the table waits in while the message may come, with a moment in it.
            let mut moments = vec![(earliest, &state.1)];
            if !latest.is_zero() {
                let timers = timers.get_or_init(|| self.timers_in_silence(state, wait));
                for (at, table_state) in timers.iter().filter(|it| it.0 < latest) {
                    match *at <= earliest {
                        true => moments[0].1 = table_state,
                        false => moments.push((*at + Timing::TICK, table_state)),
                    }
                }
            }
            for (index, &(delay, table_state)) in moments.iter().enumerate() {
                let messages = match is_open {
                    true => rules.values(wait, &receive, table_state)?,
                    false => vec![first.message.clone()],
                };
                // The least and the greatest delay bring the first message to the first and last state.
                let has_first = index == 0 || index + 1 == moments.len();
                let solved = wait.solved(&receive, Some((self.table, table_state)))?;
                for (message, chosen) in solved
                    .into_iter()
                    .filter(|it| it.1.len() > 1 || !messages.contains(&it.0))
                {
                    add((message, Kind::Solved(chosen)), delay, vec![pace]);
                }
                let is_new = |it: &_| !has_first || *it != first.message;
                for message in messages.into_iter().filter(is_new) {
                    add((message, Kind::Plain), delay, vec![pace]);
                }
            }
            if earliest < latest {
                let paces = vec![Pace::Earliest, Pace::Latest];
                add((first.message.clone(), Kind::Plain), latest, paces);
            }
        }
        self.add_background_turns(rules, wait, state, Pace::Again, &mut turns)?;
        Ok(turns)
    }

    fn computes_times(&self) -> bool {
        self.table.computes_times || self.pair.purpose.computes_times()
    }

    fn add_late_turns(&mut self, wait: &Wait, turns: &mut Turns) -> Played {
        let late = self.turns(wait, wait.late_moves()?.into_iter().map(|it| it.0))?;
        let paces = || vec![Pace::Earliest, Pace::Latest];
        turns.extend(late.into_iter().map(|(way, turn)| (way, turn, paces())));
        Ok(())
    }

    /// The part of `state` on which a run of a background loop depends. None if that has no values.
    fn seen_by_background(&self, state: &State) -> Option<Digest> {
        if self.pair.purpose.background_count() == 0 {
            None
        } else if self.pair.purpose.has_background_with_memory() {
            Some(digest(state))
        } else {
            (!state.1.bindings().is_empty()).then(|| digest(&(place(state), &state.1)))
        }
    }

    /// The turns that start a background loop: with each message in each state that the table waits
    /// in, and with the first message late in each.
    fn add_background_turns(
        &mut self,
        rules: &Rules,
        wait: &Wait,
        state: &State,
        pace: Pace,
        turns: &mut Turns,
    ) -> Played {
        if self.pair.purpose.background_count() == 0 {
            return Ok(());
        }
        let late = wait.late_background_start()?;
        let mut moments = vec![(Duration::ZERO, state.1.clone())];
        let mut late_moments = Vec::new();
        if !late.is_zero() {
            late_moments.push(late);
            for (at, table_state) in self.timers_in_silence(state, wait) {
                let [before, after] = wait.background_starts_around(at)?;
                late_moments.extend(before);
                moments.extend(after.map(|it| (it, table_state)));
            }
        }
        wait.for_each_background(|receive| {
            let (label, sampler) = (receive.label(), self.pair.sampler());
            for (delay, table_state) in &moments {
                let mut messages = Vec::from_iter(sampler.message(receive, 0)?);
                if sampler.is_open(receive) {
                    self.sampled.values = true;
                    messages = rules.values(wait, receive, table_state)?;
                    let solved = wait.solved(receive, Some((self.table, table_state)))?;
                    messages.extend(solved.into_iter().map(|it| it.0));
                }
                messages.retain(|it| !receive.gives_way(&it.name, &it.arguments));
                let first = messages.first().filter(|_| delay.is_zero()).cloned();
                let first_late = late_moments
                    .iter()
                    .filter_map(|&it| Some((first.clone()?, it)));
                for (message, delay) in messages
                    .into_iter()
                    .map(|it| (it, *delay))
                    .chain(first_late)
                {
                    let kind = Kind::Background;
                    turns.push(entry(
                        Delivery {
                            label,
                            message,
                            delay,
                            kind,
                        },
                        vec![pace],
                    ));
                }
            }
            Ok(())
        })
    }
}

fn entry(delivery: Delivery, paces: Vec<Pace>) -> (Way, Rc<Turn>, Vec<Pace>) {
    let turn = Turn::Deliver(delivery);
    (Way::Turn(turn.clone().into()), Rc::new(turn), paces)
}

fn place((run_state, table_state): &State) -> Digest {
    let events_left = run_state.progress.without_values_and_times();
    digest(&(events_left, table_state.state()))
}
