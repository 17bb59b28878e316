//! Other values and delays for a state table.
//!
//! They are tried at every pair of states that first values and least delays reach. Behind one, they
//! are tried again only where it leads the table or the purpose to a state that is new. So they add
//! runs and do not multiply them.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::merged::{Cut, Search, State, Way, size};
use super::rules::Rules;
use crate::referee::{Delivery, End, Move, Played, Turn, Wait};

/// How a run has varied.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Variation {
    Value,
    /// One message was late, and the others are as early as they may be.
    Delay,
    /// Once a message was late, each later one is as late as it may be. A timer that the table
    /// fails to restart shows only then.
    Delays,
}

/// States behind a variation can be large and many, so only their digests are kept.
type Digest = (u64, u64);

#[derive(Default)]
struct Variants {
    seen: FxHashSet<Digest>,
    /// The pairs of states without their values and times.
    places: FxHashSet<Digest>,
    to_vary: VecDeque<(u32, Arc<State>)>,
    to_follow: VecDeque<(u32, State, Variation)>,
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
            while let Some((number, state, variation)) = variants.to_follow.pop_front() {
                if variants.places.is_empty() {
                    variants
                        .places
                        .extend(self.visited.iter().map(|it| place(it)));
                }
                let is_new_place = variants.places.insert(place(&state));
                let turns = |search: &mut Self, wait: &Wait| {
                    search.examine(number, wait)?;
                    let moves = wait.moves().map(|(choice, _)| match choice {
                        Move::Deliver(label) if variation == Variation::Delays => Move::Late(label),
                        _ => choice,
                    });
                    let turns = search.turns(wait, moves)?.into_iter();
                    Ok(turns.map(|(way, turn)| (way, turn, variation)).collect())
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
        list: impl FnOnce(&mut Self, &Wait) -> Played<Vec<(Way, Rc<Turn>, Variation)>>,
    ) -> Result<(), Cut> {
        let Some((wait, turns)) = self.list_at(number, state, list)? else {
            return Ok(());
        };
        for (way, turn, variation) in turns {
            self.spend(state, &wait)?;
            let origin = Some((number, way));
            let Some(next) = self.make(&origin, state, &wait, &turn) else {
                continue;
            };
            let is_slow = variation == Variation::Delays;
            if self.visited.contains(&next) || !variants.seen.insert(digest(&(&next, is_slow))) {
                self.runs += 1;
                continue;
            }
            let number = self.origins.len() as u32;
            self.origins.push(origin);
            variants.to_follow.push_back((number, next, variation));
        }
        Ok(())
    }

    /// The turns that differ from a delivery in its values or in its time.
    fn variant_turns(
        &mut self,
        rules: &Rules,
        wait: &Wait,
        state: &State,
    ) -> Played<Vec<(Way, Rc<Turn>, Variation)>> {
        let mut turns = Vec::new();
        let mut add = |delivery: Delivery, variation| {
            let turn = Turn::Deliver(delivery);
            turns.push((Way::Turn(turn.clone().into()), Rc::new(turn), variation));
        };
        let mut timers = None;
        for receive in wait.variable_receives() {
            let label = receive.label();
            let Some(Turn::Deliver(first)) = wait.turn(Move::Deliver(label))? else {
                return Err(End::Finished);
            };
            let (earliest, latest) = wait.window(&receive)?;
            self.sampled.times |= earliest < latest || receive.timing().place.is_some();
            let is_open = self.pair.sampler().is_open(&receive);
            self.sampled.values |= is_open;
            // Each state that the table waits in while the message may come, with a moment in it.
            let mut moments = vec![(earliest, &state.1)];
            if !latest.is_zero() {
                let timers = timers.get_or_insert_with(|| self.timers_in_silence(state, wait));
                for (at, cursor) in timers.iter().filter(|it| it.0 < latest) {
                    match *at <= earliest {
                        true => moments[0].1 = cursor,
                        false => moments.push((*at + msc_semantics::play::Timing::TICK, cursor)),
                    }
                }
            }
            for (index, &(delay, cursor)) in moments.iter().enumerate() {
                let variation = if index == 0 {
                    Variation::Value
                } else {
                    Variation::Delay
                };
                let messages = match is_open {
                    true => rules.values(&receive, cursor)?,
                    false => vec![first.message.clone()],
                };
                for message in messages {
                    // The greatest delay stands for the last state.
                    let is_made = index == 0 || index + 1 == moments.len();
                    if message != first.message || !is_made {
                        add(
                            Delivery {
                                label,
                                message,
                                delay,
                            },
                            variation,
                        );
                    }
                }
            }
            if earliest < latest {
                let late = Delivery {
                    delay: latest,
                    ..first
                };
                add(late.clone(), Variation::Delay);
                let mut later = state.0.progress.clone();
                later.elapse(latest);
                // Unless something is left that could be late too, it would be the same run.
                let outlook = self.pair.purpose.outlook(&later)?;
                let next = outlook.find(label).map(|it| it.after_any());
                if next.is_some_and(|it| {
                    self.pair
                        .purpose
                        .outlook(&it)
                        .is_ok_and(|it| it.verdict().is_none())
                }) {
                    add(late, Variation::Delays);
                }
            }
        }
        Ok(turns)
    }
}

fn place((situation, cursor): &State) -> Digest {
    digest(&(
        situation.progress.without_values_and_times(),
        cursor.state(),
    ))
}

/// With 128 bits, two states that differ do not get the same one.
fn digest(value: &impl Hash) -> Digest {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    let first = hasher.finish();
    hasher.write_u8(1);
    (first, hasher.finish())
}
