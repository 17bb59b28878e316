//! `race` and `message-overtaking`: orders of receives that a network does not keep.
//!
//! An instance decides when it sends, but not when a message arrives. So a receive surely follows
//! the event above it only if that event causes its send, or if both came down one FIFO channel.
//! Every search is cut short, which keeps the check linear; in doubt there is no warning.

use msc_syntax::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use super::causality::{Causality, EventKind, NodeId, NodeKind};

const STEPS_PER_SEARCH: usize = 256;
const STEPS_UP_THE_AXIS: usize = 16;
const MOST_WARNINGS: usize = 50;

struct Races<'a> {
    causality: &'a Causality<'a>,
    /// For each node, the last search that reached it.
    seen: Vec<u32>,
    searches: u32,
    pending: Vec<NodeId>,
}

pub(super) fn check(causality: &Causality) -> Vec<Diagnostic> {
    let mut races = Races {
        causality,
        seen: vec![0; causality.nodes.len()],
        searches: 0,
        pending: Vec::new(),
    };
    let mut receives: Vec<_> = (0..causality.events.len() as NodeId)
        .filter(|&it| races.send(it).is_some())
        .collect();
    receives.sort_unstable_by_key(|&receive| causality.node(receive).position);
    let (mut latest, mut above, mut reported) =
        (FxHashMap::default(), Vec::new(), FxHashSet::default());
    let mut warnings = Vec::new();
    for receive in receives {
        let event = causality.event(receive);
        let previous = latest.insert((event.kind, event.instance), receive);
        // The copies of a loop make the same mistake.
        let written = (std::sync::Arc::as_ptr(event.source), event.span);
        if warnings.len() == MOST_WARNINGS || reported.contains(&written) {
            continue;
        }
        let overtaking = previous.and_then(|previous| races.overtaking(previous, receive));
        let warning = overtaking.or_else(|| {
            races.messages_above(receive, &mut above);
            above
                .iter()
                .find_map(|&earlier| races.race(earlier, receive))
        });
        if let Some(warning) = warning {
            reported.insert(written);
            warnings.push(warning);
        }
    }
    warnings
}

impl<'a> Races<'a> {
    fn overtaking(&mut self, first: NodeId, second: NodeId) -> Option<Diagnostic> {
        let (sent_late, sent_early) = (self.send(first)?, self.send(second)?);
        let position = |node| self.causality.node(node).position;
        let is_crossed = position(sent_early) < position(sent_late)
            && self.is_above(sent_early, sent_late)
            && self.is_above(first, second)
            && self.are_compatible(&[first, second, sent_early, sent_late]);
        if !is_crossed {
            return None;
        }
        let (fast, slow) = (self.name(first), self.name(second));
        let message = format!(
            "`{fast}` overtakes `{slow}` on the way to `{}`",
            self.causality.instance_name(first)
        );
        let warning =
            Diagnostic::warning("message-overtaking", message, self.causality.place(first))
                .with_label("received first")
                .with_related(
                    self.causality.place(sent_early),
                    format!("`{slow}` is sent first"),
                )
                .with_related(
                    self.causality.place(second),
                    format!("`{slow}` is received later"),
                )
                .with_note("a channel that keeps its order (FIFO) cannot do this")
                .with_help(
                    "swap the receives, or put them into a coregion if either order may occur",
                );
        Some(warning)
    }

    fn race(&mut self, earlier: NodeId, receive: NodeId) -> Option<Diagnostic> {
        let send = self.send(receive)?;
        let kind = self.causality.event(earlier).kind;
        if kind == self.causality.event(receive).kind {
            let other = self.send(earlier)?;
            if !self.are_concurrent(other, send)
                || self.may_precede(other, send)
                || self.may_precede(send, other)
            {
                return None;
            }
        }
        let is_ordered_by_hand = self.causality.predecessors.targets(receive).len() > 2;
        if is_ordered_by_hand
            || self.may_precede(earlier, send)
            || !self.are_compatible(&[earlier, receive, send])
        {
            return None;
        }
        let (name, other) = (self.name(receive), self.name(earlier));
        let instance = self.causality.instance_name(receive);
        let verb = if kind == EventKind::Send {
            "sent"
        } else {
            "received"
        };
        let message = format!("`{name}` may reach `{instance}` before it has {verb} `{other}`");
        let warning = Diagnostic::warning("race", message, self.causality.place(receive))
            .with_label("nothing makes this come second")
            .with_related(self.causality.place(earlier), "this is drawn first")
            .with_related(
                self.causality.place(send),
                "but this send does not wait for it",
            )
            .with_help(
                "put both events into a coregion (`concurrent; ... endconcurrent;`), \
                 or make the sender wait for a message",
            );
        Some(warning)
    }

    /// The message events that come just before `receive` on its axis, in some branch.
    fn messages_above(&mut self, receive: NodeId, found: &mut Vec<NodeId>) {
        found.clear();
        self.pending.clear();
        self.pending.push(self.causality.node(receive).above);
        for _ in 0..STEPS_UP_THE_AXIS {
            let Some(id) = self.pending.pop() else { break };
            let Some(node) = self.causality.nodes.get(id as usize) else {
                continue;
            };
            match node.kind {
                NodeKind::Reference => {}
                NodeKind::Join => {
                    let earlier = self.causality.predecessors.targets(id).iter();
                    self.pending.extend(earlier.take(STEPS_UP_THE_AXIS));
                }
                NodeKind::Event => match self.causality.event(id).kind {
                    EventKind::Send | EventKind::Receive(_) => found.push(id),
                    EventKind::Outside => {}
                    EventKind::Other => self.pending.push(node.above),
                },
            }
        }
    }

    /// False only if there surely is no path.
    fn may_precede(&mut self, earlier: NodeId, later: NodeId) -> bool {
        earlier == later || self.search(earlier, later).unwrap_or(true)
    }

    /// For two events of one axis, of which `upper` is written first.
    fn is_above(&mut self, upper: NodeId, lower: NodeId) -> bool {
        !self.are_concurrent(upper, lower) || self.search(upper, lower) == Some(true)
    }

    /// False if their axis surely orders two events.
    fn are_concurrent(&self, one: NodeId, other: NodeId) -> bool {
        self.causality.node(one).is_concurrent && self.causality.node(other).is_concurrent
    }

    /// Whether a path leads from `earlier` to `later`, if a short search can tell.
    fn search(&mut self, earlier: NodeId, later: NodeId) -> Option<bool> {
        let causality = self.causality;
        let (mut steps, mut next) = (STEPS_PER_SEARCH, 0);
        self.searches += 1;
        self.pending.clear();
        self.pending.push(later);
        while let Some(&node) = self.pending.get(next) {
            next += 1;
            for &before in causality.predecessors.targets(node) {
                steps = steps.checked_sub(1)?;
                if before == earlier {
                    return Some(true);
                }
                if causality.node(before).kind == NodeKind::Reference
                    && causality.node(before).position >= causality.node(earlier).position
                {
                    return None;
                }
                let seen = std::mem::replace(&mut self.seen[before as usize], self.searches);
                if seen != self.searches && causality.rank(before) > causality.rank(earlier) {
                    self.pending.push(before);
                }
            }
        }
        Some(false)
    }

    fn are_compatible(&self, nodes: &[NodeId]) -> bool {
        let is_shallow = |&node: &NodeId| self.causality.depth(node) <= STEPS_PER_SEARCH;
        nodes.iter().all(is_shallow) && self.causality.are_compatible(nodes)
    }

    /// The send of a receive that has only one.
    fn send(&self, receive: NodeId) -> Option<NodeId> {
        let send = self.causality.node(receive).send;
        send.filter(|&send| self.causality.node(send).kind == NodeKind::Event)
    }

    fn name(&self, event: NodeId) -> &'a str {
        self.causality.event(event).name
    }
}
