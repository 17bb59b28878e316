//! The verdict assignment: every maximal pomset has one final verdict, and no other pomset has any.

use msc_syntax::code;

use super::faults::Faults;
use super::history::{Route, Trail};
use super::search::Search;
use super::state::State;
use super::wf1::INDISTINGUISHABLE_BRANCHES;
use crate::Verdict;
use crate::branch_graph::{Direction, Exhausted, Offer, ROOT, ScopeId, Takes};

code!(pub(crate) VERDICT_NOT_FINAL, "verdict-not-final", Error);
code!(pub(crate) MISSING_VERDICT, "missing-verdict", Error);

/// The branches that end here must have one verdict, and none may go on.
pub(super) fn check_verdict_assignment(
    search: &mut Search,
    state: &State,
    going_on: Option<&Offer>,
) -> Result<(), Exhausted> {
    let mut endings: Vec<(Option<Verdict>, u32, Trail, Takes)> = Vec::new();
    for candidate in &state.candidates {
        for (end, takes) in candidate.position.endings(search.graph, search.budget)? {
            if endings.iter().all(|(verdict, ..)| *verdict != end.verdict) {
                endings.push((end.verdict, end.verdict_place, candidate.trail, takes));
            }
        }
    }
    let route = |(_, _, trail, takes): &(_, _, Trail, Takes)| search.history.route(*trail, takes);
    match (&endings[..], going_on) {
        ([], _) | ([(Some(_), ..)], None) => {}
        ([ending, ..], Some(offer)) => {
            search.faults.verdict_not_final(
                &route(ending),
                ending.0.map(|verdict| (verdict, ending.1)),
                &state.route_to(search.graph, offer, &mut search.history),
            );
        }
        ([one @ (Some(first), ..), other @ (Some(second), ..), ..], None) => {
            search.faults.two_verdicts([
                (&route(one), *first, one.1),
                (&route(other), *second, other.1),
            ]);
        }
        (_, None) => endings
            .iter()
            .filter(|ending| ending.0.is_none())
            .for_each(|ending| search.faults.missing_verdict(&route(ending))),
    }
    Ok(())
}

impl Faults<'_> {
    /// Two routes end, with different verdicts at the given places.
    fn two_verdicts(&mut self, mut endings: [(&Route, Verdict, u32); 2]) {
        endings.sort_by_key(|&(_, _, place)| self.graph.place(place).span);
        let [(one, first, first_place), (other, second, second_place)] = endings;
        let message = format!("one trace earns both `{first}` and `{second}`");
        let error = INDISTINGUISHABLE_BRANCHES
            .error(message, self.graph.place(second_place).clone())
            .with_label(format!("this branch gives `{second}`"))
            .with_related(
                self.graph.place(first_place).clone(),
                format!("this one looks the same at the ports, and gives `{first}`"),
            )
            .with_trace(self.whole_trace(one))
            .with_note(
                "ports do not see the order in which the SUT sends to different ports, \
                 nor what happens inside it",
            )
            .with_help(
                "let the branches differ in a receive, order their receives differently \
                 with `before`, or give them one verdict",
            );
        self.report(error, one, other);
    }

    /// `ended` has no more events, while `going_on` has one more.
    fn verdict_not_final(
        &mut self,
        ended: &Route,
        verdict: Option<(Verdict, u32)>,
        going_on: &Route,
    ) {
        let (_, next) = self.last_event(going_on);
        let shown = self.graph.show(next);
        let message = format!("one branch ends where another goes on with `{shown}`");
        let mut error = VERDICT_NOT_FINAL
            .error(message, self.at(next))
            .with_label("this may still come")
            .with_trace(self.whole_trace(ended))
            .with_note("a test case cannot know whether to give its verdict or to go on");
        if let Some((own, _)) = ended.parting(going_on, self.graph) {
            error = error.with_related(self.operand(own), "but in this branch nothing does");
        }
        if let Some((verdict, place)) = verdict {
            let place = self.graph.place(place).clone();
            error = error.with_related(place, format!("and `{verdict}` is due"));
        }
        let help = match self.graph.direction(next) {
            Direction::Send => "let a receive decide between the branches",
            _ => {
                "end the shorter branch with a receive of its own, or start a timer \
                     and end it with `timeout`"
            }
        };
        self.report(error.with_help(help), ended, going_on);
    }

    pub fn missing_verdict(&mut self, route: &Route) {
        let scopes = &self.graph.scopes;
        let has_verdict = |operand: &ScopeId| scopes.get(*operand).verdict.is_some();
        let lacks_one = |it: &&ScopeId| scopes.siblings(**it).iter().any(has_verdict);
        let operand = route.operands.iter().rfind(lacks_one);
        let place = self.operand(*operand.or(route.operands.last()).unwrap_or(&ROOT));
        let error = MISSING_VERDICT
            .error("a branch ends with no verdict", place)
            .with_label("the branch through here")
            .with_trace(self.whole_trace(route))
            .with_help(
                "end it with `condition pass;`, `condition fail;` or `condition inconc;` \
                 on the ports",
            );
        self.report(error, route, route);
    }
}
