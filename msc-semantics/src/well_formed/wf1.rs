//! WF1: no two pomsets of a purpose share a linearisation. So a trace tells a test case where it is.

use msc_syntax::{Diagnostic, code};

use super::faults::Faults;
use super::history::Route;
use super::ordering_hint::suggest_order;
use super::search::Search;
use super::state::{Past, State};
use crate::branch_graph::{Exhausted, Offer};

code!(pub(crate) INDISTINGUISHABLE_BRANCHES, "indistinguishable-branches", Error);

const STEPS_TO_EXPLAIN_A_SKIP: usize = 64;

/// The last event of the trace must follow the same events in every branch that fits the trace. If
/// that holds at each step, all those branches give the trace the same pomset.
///
/// `pasts` has what the event follows in each of the candidates of `state`. Tells whether WF1 holds.
pub(super) fn check_wf1(search: &mut Search, state: &State, pasts: &[Past]) -> bool {
    let Some(index) = pasts.iter().position(|past| *past != pasts[0]) else {
        return true;
    };
    let route = |index: usize| search.history.route(state.candidates[index].trail, &[]);
    search.faults.different_pasts(&route(0), &route(index));
    false
}

/// WF1 with data: two templates that one message fits count as one label, so they must be equal.
pub(super) fn check_overlaps(
    search: &mut Search,
    state: &State,
    groups: &[&[Offer]],
) -> Result<(), Exhausted> {
    let (graph, labels) = (search.graph, &search.graph.labels);
    let action = |offer: &&Offer| labels.action(offer.label);
    let mut offers: Vec<&Offer> = groups.iter().map(|group| &group[0]).collect();
    offers.sort_by_key(|it| (action(it).family, action(it).is_plain));
    for family in offers.chunk_by(|one, other| action(one).family == action(other).family) {
        let templates = family.iter().take_while(|it| !action(it).is_plain);
        for (index, one) in templates.enumerate() {
            search.budget.spend(family.len() - index, one.event)?;
            let overlaps = |other: &&&Offer| labels.overlap(one.label, other.label, &graph.chart);
            if let Some(other) = family[index + 1..].iter().find(overlaps) {
                let skipped = one.takes.shared().len() + other.takes.shared().len();
                search
                    .budget
                    .spend(STEPS_TO_EXPLAIN_A_SKIP * skipped, one.event)?;
                let routes = [one, other].map(|it| state.route_to(graph, it, &mut search.history));
                search.faults.overlap(&routes[0], &routes[1]);
                break;
            }
        }
    }
    Ok(())
}

impl Faults<'_> {
    /// Both routes end with the same label, but it follows different events in each.
    fn different_pasts(&mut self, one: &Route, other: &Route) {
        let graph = self.graph;
        let mut sides = [one, other].map(|route| {
            let (events, last) = self.last_event(route);
            (route.past(graph, last), events, last)
        });
        let Some(&cause) = sides[0].0.symmetric_difference(&sides[1].0).last() else {
            return;
        };
        if sides[0].0.contains(&cause) {
            sides.reverse();
        }
        let [
            (loose_past, loose_events, loose),
            (tight_past, tight_events, tight),
        ] = sides;
        let (shown, earlier) = (graph.show(loose), graph.show(tight_events[cause]));
        let mut indices = &loose_past | &tight_past;
        indices.insert(loose_events.len() - 1);
        let message = format!(
            "one trace fits two branches, which disagree on whether `{shown}` follows `{earlier}`"
        );
        let mut error = INDISTINGUISHABLE_BRANCHES
            .error(message, self.at(loose))
            .with_trace(self.trace(&loose_events, indices));
        error = if self.at(loose) == self.at(tight) {
            let label = format!("follows `{earlier}` in only one of them");
            self.with_operands(error.with_label(label), one, other)
        } else {
            error
                .with_label(format!("here it need not follow `{earlier}`"))
                .with_related(self.at(tight), "here it does")
        };
        let lead = "start the branches with different receives, or give both the same order";
        let error = suggest_order(error, graph, loose_events[cause], loose, lead);
        self.report(error, one, other);
    }

    /// The routes end with different labels that one message fits.
    fn overlap(&mut self, one: &Route, other: &Route) {
        let graph = self.graph;
        let ((events, first), (_, second)) = (self.last_event(one), self.last_event(other));
        let mut indices = &one.past(graph, first) | &other.past(graph, second);
        indices.insert(events.len() - 1);
        let shown = [first, second].map(|it| graph.show(it));
        let message = format!("one message fits both `{}` and `{}`", shown[0], shown[1]);
        let error = INDISTINGUISHABLE_BRANCHES
            .error(message, self.at(second))
            .with_label("these parameters")
            .with_related(self.at(first), "overlap with these, in another branch")
            .with_trace(self.trace(&events, indices))
            .with_help("narrow the templates until no value fits both, or make them equal");
        self.report(error, one, other);
    }

    fn with_operands(&self, error: Diagnostic, one: &Route, other: &Route) -> Diagnostic {
        let Some((own, theirs)) = one.parting(other, self.graph) else {
            return error;
        };
        error
            .with_related(self.operand(own), "one branch")
            .with_related(self.operand(theirs), "the other")
    }
}
