//! What the runs so far have covered, so that the next ones cover something else.

use rustc_hash::FxHashSet;

use crate::referee::Move;

/// Orders are tracked among this many of the receives that are possible at a wait. That decides
/// only which runs are made first, so it changes no result of a search that is finished.
pub(super) const MOST_ALTERNATIVES: usize = 32;

/// A move, and the event that it makes happen.
pub(super) type Choice = (Move, Option<u32>);

#[derive(Default)]
pub(super) struct Covered {
    events: FxHashSet<u32>,
    variants: FxHashSet<Choice>,
    /// `(a, b)` if `a` has come while `b` could have, and still could afterwards.
    orders: FxHashSet<(u32, u32)>,
    /// The reverses of those, as long as no run has them or is about to.
    wanted: FxHashSet<(u32, u32)>,
}

/// What a move would add. An event is worth more than any number of orders.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Gain {
    is_new_event: bool,
    orders: usize,
}

impl Covered {
    /// `alternatives` are the events that could come instead.
    pub fn gain(&self, choice: Choice, alternatives: &[u32]) -> Gain {
        match choice {
            (Move::Deliver(_) | Move::Silence, Some(event)) => Gain {
                is_new_event: !self.events.contains(&event),
                orders: match !self.wanted.is_empty() && alternatives.contains(&event) {
                    true => self.wanted_first(event, alternatives).count(),
                    false => 0,
                },
            },
            (Move::Value(..) | Move::Solved(..) | Move::Late(_) | Move::Background { .. }, _) => {
                Gain {
                    is_new_event: !self.variants.contains(&choice),
                    orders: 0,
                }
            }
            _ => Gain::default(),
        }
    }

    /// Counts `choice` as covered from the moment at which a run is planned for it.
    pub fn reserve(&mut self, choice: Choice, alternatives: &[u32]) {
        match choice {
            (Move::Deliver(_) | Move::Silence, Some(event)) => {
                self.events.insert(event);
                for &alternative in alternatives {
                    self.wanted.remove(&(event, alternative));
                }
            }
            _ => drop(self.variants.insert(choice)),
        }
    }

    pub fn has_order(&self, order: (u32, u32)) -> bool {
        self.orders.contains(&order)
    }

    pub fn add(&mut self, events: &[u32], orders: &[(u32, u32)]) {
        self.events.extend(events);
        for &(first, second) in orders {
            self.wanted.remove(&(first, second));
            if self.orders.insert((first, second)) && !self.orders.contains(&(second, first)) {
                self.wanted.insert((second, first));
            }
        }
    }

    pub fn events(&self) -> u64 {
        self.events.len() as u64
    }

    /// How many were covered, and how many were come upon.
    pub fn orders(&self) -> (u64, u64) {
        let is_lone = |&&(first, second): &&(u32, u32)| !self.orders.contains(&(second, first));
        let covered = self.orders.len() as u64;
        (
            covered,
            covered + self.orders.iter().filter(is_lone).count() as u64,
        )
    }

    fn wanted_first(&self, event: u32, alternatives: &[u32]) -> impl Iterator<Item = u32> {
        let alternatives = alternatives.iter().copied();
        alternatives.filter(move |&alternative| self.wanted.contains(&(event, alternative)))
    }
}

impl Gain {
    pub fn is_some(self) -> bool {
        self != Self::default()
    }
}
