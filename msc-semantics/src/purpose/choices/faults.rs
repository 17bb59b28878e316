//! Words for what the search finds.

use std::collections::BTreeSet;

use msc_syntax::{Diagnostic, Place, Severity};

use super::history::Route;
use crate::Verdict;
use crate::behaviour::{Behaviour, Direction, NodeId, Offer, ScopeId};
use crate::purpose::ordering_hint::suggest_order;

/// Each fault costs the length of its trace to explain, and a loop repeats its faults. The chart
/// has an error by then, which says that the search has ended.
const FAULTS_EXAMINED: usize = 50;

pub(super) struct Faults<'a> {
    behaviour: &'a Behaviour,
    /// None once one is reported: where one choice is concurrent with a send, most others are.
    concurrent_choice: Option<Severity>,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// The choices and events that have an error. One mistake shows in many states.
    blamed: Vec<Place>,
    examined: usize,
}

impl<'a> Faults<'a> {
    pub fn new(
        behaviour: &'a Behaviour,
        concurrent_choice: Severity,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        Self {
            behaviour,
            concurrent_choice: Some(concurrent_choice),
            diagnostics,
            blamed: Vec::new(),
            examined: 0,
        }
    }

    pub fn has_enough(&self) -> bool {
        self.examined >= FAULTS_EXAMINED
    }

    pub fn seeks_concurrent_choice(&self) -> bool {
        self.concurrent_choice.is_some() && self.examined == 0
    }

    /// `route` ends with a send that `other` does not allow. `rivals` are the receives beside it.
    pub fn tester_choice(&mut self, route: &Route, other: &Route, rivals: &[Offer]) {
        let behaviour = self.behaviour;
        let (events, send) = self.last_event(route);
        let shown = behaviour.show(send);
        let mut error = Diagnostic::error(
            "tester-choice",
            format!("the tester would choose between branches by sending `{shown}`"),
            self.at(send),
        )
        .with_label("only some branches allow this send here")
        .with_trace(self.trace(&events, route.past(behaviour, send)))
        .with_note("a test case does one thing after each trace, so only the SUT may choose");
        if let Some((_, theirs)) = route.parting(other, behaviour) {
            error = error.with_related(
                self.operand(theirs),
                format!("this branch does not allow `{shown}` then"),
            );
        }
        // The receive that the author had in mind is the nearest one in the send's own operand.
        let own = |offer: &&Offer| {
            offer.takes.is_empty() && behaviour.node(offer.event).scope != crate::behaviour::ROOT
        };
        let distance = |offer: &&Offer| {
            (
                !behaviour.is_sure_for(send, offer.event),
                behaviour
                    .node(offer.event)
                    .order
                    .abs_diff(behaviour.node(send).order),
            )
        };
        let error = match rivals.iter().filter(own).min_by_key(distance) {
            Some(receive) => {
                let error = error.with_related(
                    self.at(receive.event),
                    "nothing makes the send wait for this",
                );
                suggest_order(
                    error,
                    behaviour,
                    receive.event,
                    send,
                    &format!(
                        "if `{shown}` is to follow `{}`, say so",
                        behaviour.show(receive.event)
                    ),
                )
            }
            None => error.with_help(
                "start each operand with a receive, move the send in front of the choice, \
                 or write one purpose for each way",
            ),
        };
        self.report(error, route, other);
    }

    /// The events at these indices of the trace are unordered, and the receive makes a choice.
    pub fn concurrent_choice(&mut self, route: &Route, send: usize, receive: usize) {
        let Some(severity) = self.concurrent_choice.take() else {
            return;
        };
        let behaviour = self.behaviour;
        let events = route.events(behaviour);
        let (send, receive) = (events[send], events[receive]);
        let message = format!(
            "the tester can send `{}` while the SUT chooses whether `{}` occurs",
            behaviour.show(send),
            behaviour.show(receive)
        );
        let diagnostic = Diagnostic::new(severity, "concurrent-choice", message, self.at(send))
            .with_label("this send")
            .with_related(self.at(receive), "is not ordered with this choice")
            .with_trace(self.trace(
                &events,
                &route.past(behaviour, send) | &route.past(behaviour, receive),
            ))
            .with_note(
                "every branch allows the send, so the purpose can be tested; `--strict` forbids it",
            );
        self.diagnostics.push(
            if behaviour.node(send).order < behaviour.node(receive).order {
                suggest_order(
                    diagnostic,
                    behaviour,
                    send,
                    receive,
                    "if the send is to come first, say so for each operand",
                )
            } else {
                diagnostic.with_help(
                    "if the send is to follow the choice, put an event of each operand \
                 `before` it; for independent dialogues, allow this warning",
                )
            },
        );
    }

    /// Both routes end with the same label, but it follows different events in each.
    pub fn different_pasts(&mut self, one: &Route, other: &Route) {
        let behaviour = self.behaviour;
        let mut sides = [one, other].map(|route| {
            let (events, last) = self.last_event(route);
            (route.past(behaviour, last), events, last)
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
        let (shown, earlier) = (behaviour.show(loose), behaviour.show(tight_events[cause]));
        let mut indices = &loose_past | &tight_past;
        indices.insert(loose_events.len() - 1);
        let message = format!(
            "one trace fits two branches, which disagree on whether `{shown}` follows `{earlier}`"
        );
        let mut error = Diagnostic::error("indistinguishable-branches", message, self.at(loose))
            .with_trace(self.trace(&loose_events, indices));
        error = if self.at(loose) == self.at(tight) {
            self.with_operands(
                error.with_label(format!("follows `{earlier}` in only one of them")),
                one,
                other,
            )
        } else {
            error
                .with_label(format!("here it need not follow `{earlier}`"))
                .with_related(self.at(tight), "here it does")
        };
        let lead = "start the branches with different receives, or give both the same order";
        self.report(
            suggest_order(error, behaviour, loose_events[cause], loose, lead),
            one,
            other,
        );
    }

    /// The routes end with different labels that one message fits.
    pub fn overlap(&mut self, one: &Route, other: &Route) {
        let behaviour = self.behaviour;
        let ((events, first), (_, second)) = (self.last_event(one), self.last_event(other));
        let mut indices = &one.past(behaviour, first) | &other.past(behaviour, second);
        indices.insert(events.len() - 1);
        let message = format!(
            "one message fits both `{}` and `{}`",
            behaviour.show(first),
            behaviour.show(second)
        );
        let error = Diagnostic::error("indistinguishable-branches", message, self.at(second))
            .with_label("these parameters")
            .with_related(self.at(first), "overlap with these, in another branch")
            .with_trace(self.trace(&events, indices))
            .with_help("narrow the templates until no value fits both, or make them equal");
        self.report(error, one, other);
    }

    /// Two routes end, with different verdicts at the given places.
    pub fn two_verdicts(&mut self, mut endings: [(&Route, Verdict, u32); 2]) {
        endings.sort_by_key(|&(_, _, place)| self.behaviour.place(place).span);
        let [(one, first, first_place), (other, second, second_place)] = endings;
        let message = format!("one trace earns both `{first}` and `{second}`");
        let error = Diagnostic::error(
            "indistinguishable-branches",
            message,
            self.behaviour.place(second_place).clone(),
        )
        .with_label(format!("this branch gives `{second}`"))
        .with_related(
            self.behaviour.place(first_place).clone(),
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
    pub fn verdict_not_final(
        &mut self,
        ended: &Route,
        verdict: Option<(Verdict, u32)>,
        going_on: &Route,
    ) {
        let (_, next) = self.last_event(going_on);
        let shown = self.behaviour.show(next);
        let mut error = Diagnostic::error(
            "verdict-not-final",
            format!("one branch ends where another goes on with `{shown}`"),
            self.at(next),
        )
        .with_label("this may still come")
        .with_trace(self.whole_trace(ended))
        .with_note("a test case cannot know whether to give its verdict or to go on");
        if let Some((own, _)) = ended.parting(going_on, self.behaviour) {
            error = error.with_related(self.operand(own), "but in this branch nothing does");
        }
        if let Some((verdict, place)) = verdict {
            error = error.with_related(
                self.behaviour.place(place).clone(),
                format!("and `{verdict}` is due"),
            );
        }
        let help = match self.behaviour.direction(next) {
            Direction::Send => "let a receive decide between the branches",
            _ => {
                "end the shorter branch with a receive of its own, or start a timer \
                     and end it with `timeout`"
            }
        };
        self.report(error.with_help(help), ended, going_on);
    }

    pub fn missing_verdict(&mut self, route: &Route) {
        let scopes = &self.behaviour.scopes;
        let has_verdict = |operand: &ScopeId| scopes.get(*operand).verdict.is_some();
        let lacks_one = |&&operand: &&ScopeId| {
            scopes
                .choice(scopes.get(operand).choice)
                .operands
                .iter()
                .any(has_verdict)
        };
        let operand = route
            .operands
            .iter()
            .rfind(lacks_one)
            .or(route.operands.last());
        let place = operand.map_or_else(
            || self.behaviour.chart.place.clone(),
            |&operand| self.operand(operand),
        );
        let error = Diagnostic::error("missing-verdict", "a branch ends with no verdict", place)
            .with_label("the branch through here")
            .with_trace(self.whole_trace(route))
            .with_help(
                "end it with `condition pass;`, `condition fail;` or `condition inconc;` \
                 on the ports",
            );
        self.report(error, route, route);
    }

    fn report(&mut self, error: Diagnostic, one: &Route, other: &Route) {
        self.examined += 1;
        let scopes = &self.behaviour.scopes;
        let choice = one.parting(other, self.behaviour).map(|(operand, _)| {
            self.operand(scopes.choice(scopes.get(operand).choice).operands[0])
        });
        let culprits: Vec<_> = choice
            .into_iter()
            .chain([error.primary.place.clone()])
            .collect();
        if !culprits.iter().any(|place| self.blamed.contains(place)) {
            self.diagnostics.push(error);
        }
        self.blamed.extend(culprits);
        if self.examined == FAULTS_EXAMINED
            && let Some(last) = self.diagnostics.last_mut()
        {
            last.notes.push(format!(
                "the search has ended after {FAULTS_EXAMINED} traces with a fault; \
                 fixing them may show more"
            ));
        }
    }

    fn with_operands(&self, error: Diagnostic, one: &Route, other: &Route) -> Diagnostic {
        let Some((own, theirs)) = one.parting(other, self.behaviour) else {
            return error;
        };
        error
            .with_related(self.operand(own), "one branch")
            .with_related(self.operand(theirs), "the other")
    }

    /// The trace of a route that has an event, and its last one.
    fn last_event(&self, route: &Route) -> (Vec<NodeId>, NodeId) {
        let events = route.events(self.behaviour);
        let last = events[events.len() - 1];
        (events, last)
    }

    fn trace(&self, events: &[NodeId], indices: BTreeSet<usize>) -> Vec<String> {
        indices
            .into_iter()
            .map(|index| self.behaviour.show(events[index]))
            .collect()
    }

    fn whole_trace(&self, route: &Route) -> Vec<String> {
        route
            .events(self.behaviour)
            .into_iter()
            .map(|event| self.behaviour.show(event))
            .collect()
    }

    fn at(&self, event: NodeId) -> Place {
        self.behaviour.event(event).place.clone()
    }

    fn operand(&self, operand: ScopeId) -> Place {
        self.behaviour
            .place(self.behaviour.scopes.get(operand).place)
            .clone()
    }
}
