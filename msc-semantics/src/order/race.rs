//! `race` and `message-overtaking`: orders of receives that a network does not keep.
//!
//! An instance decides when it sends, but not when a message arrives. So a receive surely follows
//! the event above it only if that event causes its send, or if both came down one FIFO channel.
//! The searches share a budget that keeps the check linear. A note says where it has run out.

use msc_syntax::codes::LIMIT_EXCEEDED;
use msc_syntax::{Diagnostic, Severity, code};
use rustc_hash::{FxHashMap, FxHashSet};

use super::causality::{Causality, EventKind, NodeId, NodeKind};

code!(pub(crate) RACE, "race", Warning);
code!(pub(crate) MESSAGE_OVERTAKING, "message-overtaking", Warning);

const BASE_STEPS: usize = 2_000_000;
const STEPS_PER_RECEIVE: usize = 256;
/// The last of them says so if there are more.
const MOST_WARNINGS: usize = 50;

struct Races<'a> {
    causality: &'a Causality<'a>,
    /// For each node, the last search that reached it.
    seen: Vec<u32>,
    searches: u32,
    pending: Vec<NodeId>,
    /// None once the budget has run out. No search is sure of anything then.
    steps_left: Option<usize>,
}

pub(super) fn check(causality: &Causality) -> Vec<Diagnostic> {
    let mut races = Races {
        causality,
        seen: vec![0; causality.nodes.len()],
        searches: 0,
        pending: Vec::new(),
        steps_left: None,
    };
    let mut receives: Vec<_> = (0..causality.events.len() as NodeId)
        .filter(|&it| races.send(it).is_some())
        .collect();
    receives.sort_unstable_by_key(|&receive| causality.node(receive).position);
    races.steps_left = Some(BASE_STEPS + STEPS_PER_RECEIVE * receives.len());
    let (mut latest, mut above, mut reported) =
        (FxHashMap::default(), Vec::new(), FxHashSet::default());
    let mut warnings: Vec<Diagnostic> = Vec::new();
    for receive in receives {
        let event = causality.event(receive);
        let previous = latest.insert((event.kind, event.instance), receive);
        // The copies of a loop make the same mistake.
        let written = (std::sync::Arc::as_ptr(event.source), event.span);
        if reported.contains(&written) {
            continue;
        }
        let overtaking = previous.and_then(|previous| races.overtaking(previous, receive));
        let warning = overtaking.or_else(|| {
            races.messages_above(receive, &mut above);
            above.iter().find_map(|&it| races.race(it, receive))
        });
        if races.steps_left.is_none() {
            let message = "the search for races ends here, as it has used up its work budget";
            let place = causality.place(receive);
            warnings.push(LIMIT_EXCEEDED.diagnostic(Severity::Note, message, place));
            break;
        }
        if let Some(warning) = warning {
            if let Some(last) = warnings.get_mut(MOST_WARNINGS - 1) {
                let note = format!(
                    "there are more than {MOST_WARNINGS} such warnings; the rest are left out"
                );
                last.notes.push(note);
                break;
            }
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
        let instance = self.causality.instance_name(first);
        let message = format!("`{fast}` overtakes `{slow}` on the way to `{instance}`");
        let place = |event| self.causality.place(event);
        let warning = MESSAGE_OVERTAKING
            .warning(message, place(first))
            .with_label("received first")
            .with_related(place(sent_early), format!("`{slow}` is sent first"))
            .with_related(place(second), format!("`{slow}` is received later"))
            .with_note("a channel that keeps its order (FIFO) cannot do this")
            .with_help("swap the receives, or put them into a coregion if either order may occur");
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
        // Besides the event above it and its send, a `before` or an `after` leads to it.
        let has_ordering = self.causality.predecessors.targets(receive).len() > 2;
        if has_ordering
            || self.may_precede(earlier, send)
            || !self.are_compatible(&[earlier, receive, send])
        {
            return None;
        }
        let (name, other) = (self.name(receive), self.name(earlier));
        let instance = self.causality.instance_name(receive);
        let verb = match kind {
            EventKind::Send => "sent",
            _ => "received",
        };
        let message = format!("`{name}` may reach `{instance}` before it has {verb} `{other}`");
        let place = |event| self.causality.place(event);
        let warning = RACE
            .warning(message, place(receive))
            .with_label("nothing makes this come second")
            .with_related(place(earlier), "this is drawn first")
            .with_related(place(send), "but this send does not wait for it")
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
        self.searches += 1;
        while let Some(id) = self.pending.pop()
            && self.spend(1).is_some()
        {
            let Some(node) = self.causality.nodes.get(id as usize) else {
                continue;
            };
            if std::mem::replace(&mut self.seen[id as usize], self.searches) == self.searches {
                continue;
            }
            match node.kind {
                NodeKind::Reference => {}
                NodeKind::Join => {
                    self.pending.extend(self.causality.predecessors.targets(id));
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

    /// Whether a path leads from `earlier` to `later`, unless a reference or the budget is in the way.
    fn search(&mut self, earlier: NodeId, later: NodeId) -> Option<bool> {
        let causality = self.causality;
        let mut next = 0;
        self.searches += 1;
        self.pending.clear();
        self.pending.push(later);
        while let Some(&node) = self.pending.get(next) {
            next += 1;
            for &before in causality.predecessors.targets(node) {
                self.spend(1)?;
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

    fn are_compatible(&mut self, nodes: &[NodeId]) -> bool {
        let depths = nodes.iter().map(|&node| self.causality.depth(node));
        self.spend(depths.sum()).is_some() && self.causality.are_compatible(nodes)
    }

    fn spend(&mut self, steps: usize) -> Option<usize> {
        self.steps_left = self.steps_left?.checked_sub(steps);
        self.steps_left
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
