//! WF2: at a choice point both actions are receives. So only the SUT chooses between branches.
//!
//! A send that rules out a branch is the error `tester-choice`. A send that all branches have, but
//! that can be made while the SUT chooses, is only the warning `concurrent-choice`: a test case can
//! follow such a purpose.

use msc_syntax::code;

use super::faults::Faults;
use super::history::Route;
use super::ordering_hint::suggest_order;
use super::search::{Followed, Search};
use super::state::{Past, State};
use crate::branch_graph::{Direction, Exhausted, NodeId, Offer, ROOT, Takes, all_offers};

code!(pub(crate) TESTER_CHOICE, "tester-choice", Error);
code!(pub(crate) CONCURRENT_CHOICE, "concurrent-choice", Warning);

/// The action of `offer` is enabled at `state` in some branches, and not in the branch `left_out`.
/// So this is a choice point, and the action must be a receive.
pub(super) fn check_wf2(
    search: &mut Search,
    state: &State,
    offer: &Offer,
    left_out: &(u32, Takes),
) -> Result<(), Exhausted> {
    if search.graph.direction(offer.event) != Direction::Send || search.faults.has_enough() {
        return Ok(());
    }
    let receives = receives_beside(search, state, offer)?;
    let (from, takes) = left_out;
    let other = search
        .history
        .route(state.candidates[*from as usize].trail, takes);
    let route = state.route_to(search.graph, offer, &mut search.history);
    search.faults.tester_choice(&route, &other, &receives);
    Ok(())
}

/// The other half of WF2: no send is concurrent with a receive that chooses. `past` is what the last
/// event of `state` follows.
pub(super) fn check_concurrent_choice(
    search: &mut Search,
    state: &State,
    past: &Past,
    followed: Followed,
) {
    let last = state.length - 1;
    let atoms = state.atoms.iter().zip(0..);
    let mut concurrent = atoms.filter(|(_, index)| past.binary_search(index).is_err());
    let is_send = search.graph.direction(state.last_event) == Direction::Send;
    let send_and_receive = match (is_send, followed) {
        (true, Followed::Common) => concurrent.find_map(|(atom, _)| Some((last, atom.decider?))),
        (false, Followed::Choosing | Followed::ChoosingAlone) => {
            concurrent.find_map(|(atom, _)| Some((atom.send?, last)))
        }
        _ => None,
    };
    if let Some((send, receive)) = send_and_receive {
        let route = search.history.route(state.candidates[0].trail, &[]);
        search
            .faults
            .concurrent_choice(&route, send as usize, receive as usize);
    }
}

/// The receives that are enabled in the branches of the send `offer`.
fn receives_beside(
    search: &mut Search,
    state: &State,
    offer: &Offer,
) -> Result<Vec<Offer>, Exhausted> {
    let mut position = state.candidates[offer.from as usize].position.clone();
    position.take_needed(search.graph, &offer.takes, &mut ());
    let mut offers = all_offers(search.graph, [&position].into_iter(), search.budget)?;
    offers.retain(|other| search.graph.direction(other.event) != Direction::Send);
    Ok(offers)
}

impl Faults<'_> {
    /// `route` ends with a send that `other` does not allow. `receives` are enabled beside it.
    fn tester_choice(&mut self, route: &Route, other: &Route, receives: &[Offer]) {
        let graph = self.graph;
        let (events, send) = self.last_event(route);
        let shown = graph.show(send);
        let message = format!("the tester would choose between branches by sending `{shown}`");
        let mut error = TESTER_CHOICE
            .error(message, self.at(send))
            .with_label("only some branches allow this send here")
            .with_trace(self.trace(&events, route.past(graph, send)))
            .with_note("a test case does one thing after each trace, so only the SUT may choose");
        if let Some((_, theirs)) = route.parting(other, graph) {
            let text = format!("this branch does not allow `{shown}` then");
            error = error.with_related(self.operand(theirs), text);
        }
        // The receive that the author had in mind is the nearest one in the send's own operand.
        let own = |offer: &&Offer| offer.takes.is_empty() && graph.scope(offer.event) != ROOT;
        let distance = |&event: &NodeId| {
            let steps = graph.order(event).abs_diff(graph.order(send));
            (!graph.is_sure_for(send, event), steps)
        };
        let nearest = receives.iter().filter(own).map(|it| it.event);
        let error = match nearest.min_by_key(distance) {
            Some(receive) => {
                let text = "nothing makes the send wait for this";
                let error = error.with_related(self.at(receive), text);
                let lead = format!(
                    "if `{shown}` is to follow `{}`, say so",
                    graph.show(receive)
                );
                suggest_order(error, graph, receive, send, &lead)
            }
            None => error.with_help(
                "start each operand with a receive, move the send in front of the choice, \
                 or write one purpose for each way",
            ),
        };
        self.report(error, route, other);
    }

    /// The events at these indices of the trace are unordered, and the receive makes a choice.
    fn concurrent_choice(&mut self, route: &Route, send: usize, receive: usize) {
        let Some(severity) = self.concurrent_choice.take() else {
            return;
        };
        let graph = self.graph;
        let events = route.events(graph);
        let (send, receive) = (events[send], events[receive]);
        let message = format!(
            "the tester can send `{}` while the SUT chooses whether `{}` occurs",
            graph.show(send),
            graph.show(receive)
        );
        let past = &route.past(graph, send) | &route.past(graph, receive);
        let diagnostic = CONCURRENT_CHOICE
            .diagnostic(severity, message, self.at(send))
            .with_label("this send")
            .with_related(self.at(receive), "is not ordered with this choice")
            .with_trace(self.trace(&events, past))
            .with_note(
                "every branch allows the send, so the purpose can be tested; `--strict` forbids it",
            );
        let diagnostic = if graph.order(send) < graph.order(receive) {
            let lead = "if the send is to come first, say so for each operand";
            suggest_order(diagnostic, graph, send, receive, lead)
        } else {
            diagnostic.with_help(
                "if the send is to follow the choice, put an event of each operand \
                 `before` it; for independent dialogues, allow this warning",
            )
        };
        self.diagnostics.push(diagnostic);
    }
}
