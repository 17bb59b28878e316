//! Counts the traces of independent parts one by one, and shuffles them by arithmetic.
//!
//! A part starts with some of the allowed actions, and has all that those enable while the others
//! stay allowed. Parts are independent if no two make the same choice, and each ends in one state,
//! with the same states and traces before the others have begun and after they have ended. The
//! others' progress then only ever enables more, so the same holds at every point in between.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use super::sends::Sends;
use crate::branch_graph::{Budget, ChoiceId, Exhausted, LabelId, Needs};
use crate::purpose::{Progress, Purpose};

/// The number of traces for each length.
type Lengths = BTreeMap<usize, BigUint>;

/// The steps, beside some for each event, that may go into looking for parts where there are none.
/// Without parts the count is the same, or is refused as `too-complex`.
const STEPS_IN_VAIN: usize = 4_000_000;

pub(super) struct Shuffle<'a> {
    purpose: &'a Purpose,
    sends: Sends,
    /// Its own, so that a chart without parts is counted as if there were no search for them.
    budget: Budget,
    steps_in_vain: usize,
}

struct Part {
    lengths: Lengths,
    states: usize,
    labels: FxHashSet<LabelId>,
    /// The choices that it makes on any of its ways.
    choices: FxHashSet<ChoiceId>,
    /// One way to its end.
    trace: Vec<LabelId>,
}

enum Outcome {
    Ends(Part),
    /// It chooses against these of the actions that it was to leave alone.
    Disables(Vec<LabelId>),
    Entangled,
}

impl<'a> Shuffle<'a> {
    pub fn new(purpose: &'a Purpose, sends: Sends) -> Self {
        Self {
            purpose,
            sends,
            budget: Budget::new(&purpose.graph),
            steps_in_vain: 0,
        }
    }

    /// If `progress` has independent parts: the state after all of them, and the ways to it.
    pub fn skip(&mut self, progress: &Progress) -> Option<(Progress, BigUint)> {
        let has_given_up = self.steps_in_vain > STEPS_IN_VAIN + 200 * self.purpose.event_count();
        if has_given_up || progress.positions().count() > 1 {
            return None;
        }
        let before = self.budget.left();
        let skipped = self.try_to_skip(progress).ok().flatten();
        if skipped.is_none() {
            self.steps_in_vain += before - self.budget.left();
        }
        skipped
    }

    fn try_to_skip(
        &mut self,
        progress: &Progress,
    ) -> Result<Option<(Progress, BigUint)>, Exhausted> {
        let Some(parts) = self.parts(progress)?.filter(|parts| parts.len() > 1) else {
            return Ok(None);
        };
        let mut labels = FxHashSet::default();
        let mut choices = FxHashSet::default();
        let is_apart = |part: &Part| {
            part.labels.iter().all(|&label| labels.insert(label))
                && part.choices.iter().all(|&choice| choices.insert(choice))
        };
        if !parts.iter().all(is_apart) || !self.are_independent(progress, &parts)? {
            return Ok(None);
        }
        let mut lengths = Lengths::from([(0, BigUint::from(1_u8))]);
        for part in &parts {
            lengths = self.shuffled(&lengths, &part.lengths)?;
        }
        let end = self.after(progress, &parts)?;
        Ok(end.map(|end| (end, lengths.into_values().sum())))
    }

    fn parts(&mut self, progress: &Progress) -> Result<Option<Vec<Part>>, Exhausted> {
        let enabled = self.purpose.enabled_within(progress, &mut self.budget)?;
        let labels: Vec<_> = enabled.expectations().map(|it| it.label()).collect();
        let mut frozen: FxHashSet<_> = labels.iter().copied().collect();
        let mut taken = FxHashSet::default();
        let mut parts = Vec::new();
        for label in labels {
            let (mut starts, mut more) = (Vec::new(), vec![label]);
            while !taken.contains(&label) || !starts.is_empty() {
                if more.len() == frozen.len() || !more.iter().all(|&it| taken.insert(it)) {
                    return Ok(None);
                }
                for label in &more {
                    frozen.remove(label);
                }
                starts.append(&mut more);
                match self.explore(progress, &frozen, None)? {
                    Outcome::Disables(labels) => more = labels,
                    Outcome::Entangled => return Ok(None),
                    Outcome::Ends(part) => {
                        frozen.extend(starts.drain(..));
                        parts.push(part);
                    }
                }
            }
        }
        Ok(Some(parts))
    }

    /// All but `parts` have ended at `progress`. Halving spares each part a replay of all others.
    fn are_independent(&mut self, progress: &Progress, parts: &[Part]) -> Result<bool, Exhausted> {
        if let [part] = parts {
            let outcome = self.explore(progress, &FxHashSet::default(), Some(part))?;
            return Ok(matches!(outcome, Outcome::Ends(last)
                if last.states == part.states && last.lengths == part.lengths));
        }
        let (left, right) = parts.split_at(parts.len() / 2);
        for (first, second) in [(left, right), (right, left)] {
            match self.after(progress, first)? {
                Some(next) if self.are_independent(&next, second)? => {}
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    fn after(
        &mut self,
        progress: &Progress,
        parts: &[Part],
    ) -> Result<Option<Progress>, Exhausted> {
        let mut progress = progress.clone();
        for &label in parts.iter().flat_map(|part| &part.trace) {
            let enabled = self.purpose.enabled_within(&progress, &mut self.budget)?;
            match enabled.find(label).map(|it| it.after_any()) {
                Some(next) => progress = next.without_verdict(),
                None => return Ok(None),
            }
        }
        Ok(Some(progress))
    }

    /// Follows all but the `frozen` actions. With `like`, it stops where that part ends.
    fn explore(
        &mut self,
        start: &Progress,
        frozen: &FxHashSet<LabelId>,
        like: Option<&Part>,
    ) -> Result<Outcome, Exhausted> {
        let graph = &*self.purpose.graph;
        let stop = match like {
            Some(like) => self.after(start, std::slice::from_ref(like))?,
            None => None,
        };
        // Each state's way in, as the index of the state before it and a label.
        let mut steps: Vec<(usize, LabelId)> = vec![(0, 0)];
        let first = (0, Lengths::from([(0, BigUint::from(1_u8))]));
        let mut layers = BTreeMap::from([(0, FxHashMap::from_iter([(start.clone(), first)]))]);
        let mut labels = FxHashSet::default();
        let mut choices = FxHashSet::default();
        let mut end = None;
        while let Some((_, layer)) = layers.pop_first() {
            for (progress, (index, lengths)) in layer {
                let enabled = self.purpose.enabled_within(&progress, &mut self.budget)?;
                let gone = frozen.iter().filter(|&&it| enabled.find(it).is_none());
                let gone: Vec<_> = gone.copied().collect();
                if !gone.is_empty() {
                    return Ok(Outcome::Disables(gone));
                }
                let is_free = |label| !frozen.contains(&label) && stop.as_ref() != Some(&progress);
                let free = enabled.expectations().filter(|it| is_free(it.label()));
                let mut free: Vec<_> = free.collect();
                if free.is_empty() && end.replace((index, lengths.clone())).is_some() {
                    return Ok(Outcome::Entangled);
                }
                let at_once = self.sends.first_at_once(free.iter().copied());
                if let Some(send) = at_once {
                    free = vec![send];
                }
                let offers = free.iter().flat_map(|action| action.offers);
                let operands = Needs::union(offers.map(|offer| &offer.takes));
                choices.extend(operands.map(|it| graph.scopes.get(it).choice));
                for action in free {
                    let label = action.label();
                    if like.is_some_and(|like| !like.labels.contains(&label)) {
                        return Ok(Outcome::Entangled);
                    }
                    labels.insert(label);
                    let next = action.after_any().without_verdict();
                    let words = lengths.values().map(|it| 8 + it.bits() as usize / 64);
                    let event = action.offers[0].event;
                    self.budget
                        .spend(2 * next.size() + words.sum::<usize>(), event)?;
                    let layer = layers.entry(next.gone_events(graph)).or_default();
                    let (_, total) = layer.entry(next).or_insert_with(|| {
                        steps.push((index, label));
                        (steps.len() - 1, Lengths::new())
                    });
                    // A send that is made at once has no place to choose in a shuffle.
                    let step = usize::from(at_once.is_none());
                    for (length, ways) in &lengths {
                        *total.entry(length + step).or_default() += ways;
                    }
                }
            }
        }
        let Some((last, lengths)) = end else {
            return Ok(Outcome::Entangled);
        };
        let way = std::iter::successors(Some(last), |&index| Some(steps[index].0));
        let way = way.take_while(|&index| index > 0);
        let mut trace: Vec<_> = way.map(|index| steps[index].1).collect();
        trace.reverse();
        Ok(Outcome::Ends(Part {
            lengths,
            states: steps.len(),
            labels,
            choices,
            trace,
        }))
    }

    fn shuffled(&mut self, one: &Lengths, other: &Lengths) -> Result<Lengths, Exhausted> {
        let mut both = Lengths::new();
        for (&long, ways) in one {
            for (&short, other_ways) in other {
                let mut product = ways * other_ways;
                self.budget
                    .spend((1 + short) * (1 + product.bits() as usize / 512), 0)?;
                // Times the binomial coefficient; each quotient is whole.
                for step in 1..=short {
                    product = product * (long + step) / step;
                }
                *both.entry(long + short).or_default() += product;
            }
        }
        Ok(both)
    }
}
