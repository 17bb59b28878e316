//! Looks for values that the chart allows, and for which an expression cannot be computed, two guards
//! are true, or none is.

use std::collections::VecDeque;

use msc_syntax::codes::LIMIT_EXCEEDED;
use msc_syntax::{Diagnostic, Place, Severity, Span};
use msc_value::solve::{Solution, hazards};
use msc_value::{
    Argument, Bindings, Cause, Expression, Operator, Symbols, Template, Value, domain_of_type,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::explore::{Explorer, State, Visitor};
use super::inputs::Input;
use super::path::{Path, Walk};
use crate::branch_graph::{BranchGraph, NodeId};
use crate::purpose::context::Context;
use crate::purpose::progress::Progress;
use crate::purpose::reading::{Computation, Log, Reading};
use crate::purpose::settle::symbols;
use crate::purpose::{Expectation, Purpose, data_faults};
use crate::unfolded::Quantity;
use crate::well_formed::wf1::INDISTINGUISHABLE_BRANCHES;

/// The work that a chart may take, which is about a second, and as much more for each event.
const WORK: usize = 30_000_000;
const WORK_PER_EVENT: usize = 2_000;

#[derive(Default)]
struct Checker {
    diagnostics: Vec<Diagnostic>,
    /// The places that have an error. One mistake shows in many states.
    blamed: FxHashSet<Span>,
    /// The actions of all paths, each behind the trail before it. A trail counts from 1.
    actions: Vec<Action>,
    /// The first sample of each input.
    usual: FxHashMap<String, Value>,
}

struct Action {
    before: usize,
    /// As in `p?SIZE`.
    head: String,
    values: Vec<Argument<Expression>>,
}

impl Purpose {
    /// The errors that only some values bring about.
    pub(in crate::purpose) fn check_values(&self) -> Vec<Diagnostic> {
        if !self.computes() {
            return Vec::new();
        }
        let mut walk = Walk::new(
            self,
            WORK + WORK_PER_EVENT * self.event_count().min(1 << 20),
        );
        let (mut checker, mut log) = (Checker::default(), Log::new());
        let progress = self.start_with(Context::default(), Reading::Symbolic, &mut log);
        let start = State {
            progress,
            table: Default::default(),
            path: Path::default(),
            trail: 0,
            is_aside: false,
        };
        checker.computed(&mut walk, &start.progress, &start, log);
        let mut explorer = Explorer {
            walk: &mut walk,
            rules: None,
            visitor: &mut checker,
            queue: VecDeque::from([start]),
        };
        explorer.run();
        if walk.has_given_up && checker.diagnostics.is_empty() {
            let message = "not every value was tried in the guards and expressions of this chart";
            let note = LIMIT_EXCEEDED.diagnostic(Severity::Note, message, self.place().clone());
            checker.diagnostics.push(
                note.with_note("`validate` still reports an error in them that a run comes upon"),
            );
        }
        checker.diagnostics
    }
}

impl Visitor for Checker {
    const LOOKS_PAST_END: bool = true;

    fn wants(&mut self, walk: &mut Walk, state: &mut State) -> bool {
        state.path.forget_unneeded(&state.progress, &Symbols::new());
        self.check_candidates(walk.purpose, state);
        true
    }

    fn action(
        &mut self,
        walk: &mut Walk,
        state: &State,
        action: &Expectation,
        values: &[Argument<Expression>],
    ) -> usize {
        let (graph, node) = (action.graph(), action.offers[0].event);
        let fresh = state
            .path
            .inputs
            .iter()
            .filter(|it| it.origin.event == action.template().event);
        self.usual.extend(fresh.map(|it| {
            (
                it.name.clone(),
                it.usual.clone().unwrap_or(it.value.clone()),
            )
        }));
        let shown = action.to_string();
        let head = action
            .arguments()
            .and_then(|_| Some(shown[..shown.find('(')?].to_owned()));
        self.actions.push(Action {
            before: state.trail,
            head: head.unwrap_or(shown),
            values: values.to_vec(),
        });

        let mut known = action.symbols(0);
        if (1..action.offers.len()).any(|other| action.symbols(other) != known) {
            self.report(ambiguous(graph, node), state, &Bindings::new());
        }
        for (position, (argument, value)) in action
            .arguments()
            .into_iter()
            .flatten()
            .zip(values)
            .enumerate()
        {
            let before = known.clone();
            msc_value::symbolic_match(
                std::slice::from_ref(argument),
                std::slice::from_ref(value),
                &mut known,
            );
            let values: Symbols = known.clone().into_iter().chain(before).collect();
            for written in argument.value.expressions() {
                let computation = Computation {
                    event: node,
                    written,
                    quantity: Quantity::Any,
                    values: values.clone(),
                };
                self.check_value(walk, state, &graph.event(node).place, &computation);
            }
            if let Some(declared) = action.purpose.parameter_type(action.name(), position)
                && let Some(written) = computed_whole(&argument.value, &value.value)
            {
                let computation = Computation {
                    event: node,
                    written,
                    quantity: Quantity::Any,
                    values,
                };
                self.check_type(walk, state, graph, &computation, declared);
            }
        }
        self.actions.len()
    }

    fn computed(&mut self, walk: &mut Walk, before: &Progress, state: &State, log: Log) {
        let graph = &*walk.purpose.front(before).0.graph;
        let mut decisions = FxHashSet::default();
        for computation in &log {
            self.check_value(
                walk,
                state,
                &graph.event(computation.event).place,
                computation,
            );
            let guard = graph.event(computation.event).guard();
            if guard.is_some_and(|it| decisions.insert((it.decision, &computation.values))) {
                self.check_guards(walk, state, graph, computation);
            }
        }
    }

    fn dead_end(&mut self, walk: &mut Walk, state: &State, guard: u32) {
        let part = walk.purpose.part_with(guard);
        let (graph, node) = (&*part.graph, guard - part.first_event);
        let context = &walk.purpose.front(&state.progress).1.candidates[0].context;
        // Behind the loop bound, a guard that holds has no operand left.
        if walk.purpose.loop_bound().is_none() {
            let known = symbols(context, graph.event(node).reads());
            let values = evaluated(&known, &state.path.values());
            self.report(
                data_faults::incomplete(graph, node, &values),
                state,
                &Bindings::new(),
            );
        }
    }
}

impl Checker {
    fn check_value(
        &mut self,
        walk: &mut Walk,
        state: &State,
        place: &Place,
        computation: &Computation,
    ) {
        let Computation {
            written, quantity, ..
        } = computation;
        let value = computation.of(written);
        let mut suspects = hazards(&value);
        if *quantity == Quantity::Duration {
            suspects.push(Expression::binary(
                Operator::Less,
                value.clone(),
                Expression::integer(0),
            ));
        }
        let inputs = inputs_of(&state.path, &value);
        // A `_` allows every value, of every type. To report them all would forbid to compute with it.
        let counts = |cause| match cause {
            Cause::DivisionByZero => true,
            Cause::Type => inputs.iter().all(|it| !it.is_guessed),
            Cause::OutOfRange => inputs.iter().all(|it| !it.is_unbounded),
            _ => false,
        };
        for chosen in tried_values(walk, &state.path, &value, &suspects) {
            let values = evaluated(&computation.values, &chosen);
            if let Err(error) = data_faults::value_of(written, *quantity, &values)
                && counts(error.cause())
            {
                let error = data_faults::invalid_value(place, written, &error, &values);
                return self.report(error, state, &chosen);
            }
        }
    }

    fn check_type(
        &mut self,
        walk: &mut Walk,
        state: &State,
        graph: &BranchGraph,
        computation: &Computation,
        declared: &str,
    ) {
        let (written, value) = (&computation.written, computation.of(&computation.written));
        let is_bounded = inputs_of(&state.path, &value)
            .iter()
            .all(|it| !it.is_unbounded);
        let domain = domain_of_type(declared)
            .filter(|it| is_bounded && matches!(it, Template::Range(Value::Integer(_), _)));
        if let Some(chosen) =
            domain.and_then(|it| witness(walk, &state.path, &it.condition(&value).negated()))
        {
            let values = evaluated(&computation.values, &chosen);
            if let Ok(value) = written.evaluate(&values) {
                let place = &graph.event(computation.event).place;
                self.report(
                    data_faults::outside_type(place, written, (&value, declared), &values),
                    state,
                    &chosen,
                );
            }
        }
    }

    fn check_guards(
        &mut self,
        walk: &mut Walk,
        state: &State,
        graph: &BranchGraph,
        computation: &Computation,
    ) {
        let Some(guard) = graph.event(computation.event).guard() else {
            return;
        };
        let decision = &graph.chart.decisions[guard.decision as usize];
        let is_known = |it: &Expression| {
            it.variables()
                .iter()
                .all(|it| computation.values.contains_key(*it))
        };
        if !decision.guards.iter().all(|it| is_known(&it.0)) {
            return;
        }
        // The operand of a guard that cannot be true is left out, but the guard is still computed.
        for (written, place) in decision.guards.iter().filter(|it| it.0 != guard.condition) {
            let other = Computation {
                written: written.clone(),
                values: computation.values.clone(),
                ..*computation
            };
            self.check_value(walk, state, place, &other);
        }
        let conditions = Vec::from_iter(decision.guards.iter().map(|it| computation.of(&it.0)));
        for (index, condition) in conditions.iter().enumerate().skip(1) {
            let both = Expression::all([
                condition.clone(),
                Expression::any(conditions[..index].to_vec()),
            ]);
            if let Some(chosen) = witness(walk, &state.path, &both) {
                let first = conditions
                    .iter()
                    .position(|it| it.holds(&chosen) == Ok(true))
                    .unwrap_or(0);
                let values = evaluated(&computation.values, &chosen);
                self.report(
                    data_faults::overlap(graph, guard, [first, index], &values),
                    state,
                    &chosen,
                );
            }
        }
        if !decision.has_other_way
            && let Some(chosen) = witness(walk, &state.path, &Expression::any(conditions).negated())
        {
            let values = evaluated(&computation.values, &chosen);
            self.report(
                data_faults::incomplete(graph, computation.event, &values),
                state,
                &chosen,
            );
        }
    }

    /// Branches that have come to the same place by the same trace must agree on their variables.
    fn check_candidates(&mut self, purpose: &Purpose, state: &State) {
        for pair in state.progress.candidates.windows(2) {
            let [one, other] = [&pair[0].context, &pair[1].context];
            if pair[0].position == pair[1].position
                && (&one.bindings, &one.symbols) != (&other.bindings, &other.symbols)
            {
                let mut variables = one.bindings.keys().chain(one.symbols.keys());
                let variable = variables.find(|it| one.value_of(it) != other.value_of(it));
                let is_reader = |&it: &NodeId| {
                    variable.is_some_and(|name| {
                        purpose.graph.event(it).reads().contains(&name.as_str())
                    })
                };
                if let Some(reader) = pair[0]
                    .position
                    .gone
                    .absent_in(0..purpose.graph.event_count)
                    .find(is_reader)
                {
                    self.report(ambiguous(&purpose.graph, reader), state, &Bindings::new());
                }
            }
        }
    }

    /// `chosen` has the values of the inputs that differ from those of the path.
    fn report(&mut self, error: Diagnostic, state: &State, chosen: &Bindings) {
        if !self.blamed.insert(error.primary.place.span) {
            return;
        }
        let mut values = Bindings::from_iter(self.usual.clone());
        let inputs = state
            .path
            .settled
            .inputs()
            .into_iter()
            .chain(&state.path.inputs);
        values.extend(
            inputs
                .map(|it| (it.name.clone(), it.value.clone()))
                .chain(chosen.clone()),
        );
        let at = |trail: usize| Some(&self.actions[trail.checked_sub(1)?]);
        let actions = std::iter::successors(at(state.trail), |it| at(it.before));
        let mut trace = Vec::from_iter(actions.map(|action| {
            let known = action.values.iter().map(|it| {
                let value = it
                    .value
                    .evaluate(&values)
                    .map_or(Template::Any, Template::Value);
                Argument {
                    name: it.name.clone(),
                    value,
                }
                .to_string()
            });
            match &Vec::from_iter(known)[..] {
                [] => action.head.clone(),
                known => format!("{}({})", action.head, known.join(", ")),
            }
        }));
        trace.reverse();
        self.diagnostics.push(error.with_trace(trace));
    }
}

impl Computation {
    /// `expression` over the inputs.
    fn of(&self, expression: &Expression) -> Expression {
        expression.substituted(&|name| self.values.get(name).cloned())
    }
}

/// The expression that a whole parameter is, if its `value` is computed and not merely passed on.
fn computed_whole(template: &Template, value: &Expression) -> Option<Expression> {
    match template {
        Template::Bind(inner, _) => computed_whole(inner, value),
        Template::Expression(expression) => Some(expression.clone()),
        Template::Variable(name) if !matches!(value, Expression::Variable(_)) => {
            Some(Expression::Variable(name.clone()))
        }
        _ => None,
    }
}

fn inputs_of<'a>(path: &'a Path, expression: &Expression) -> Vec<&'a Input> {
    let variables = expression.variables();
    path.inputs
        .iter()
        .filter(|it| variables.contains(&it.name.as_str()))
        .collect()
}

/// Values on `path` for the inputs of `expression`: its own, each sample of one input, the last of all
/// at once, and some for each of `suspects`.
fn tried_values(
    walk: &mut Walk,
    path: &Path,
    expression: &Expression,
    suspects: &[Expression],
) -> Vec<Bindings> {
    let (own, inputs) = (path.values(), inputs_of(path, expression));
    let with = |changes: &[(&&Input, &Value)]| {
        let changes = changes.iter().map(|it| (it.0.name.clone(), it.1.clone()));
        Bindings::from_iter(own.clone().into_iter().chain(changes))
    };
    let single = inputs
        .iter()
        .flat_map(|input| input.samples.iter().map(move |it| with(&[(input, it)])));
    let last = with(&Vec::from_iter(
        inputs
            .iter()
            .filter_map(|it| Some((it, it.samples.last()?))),
    ));
    let mut tried = Vec::from_iter(single.chain([last]));
    walk.solver
        .spend(tried.len() * (own.len() + expression.size()));
    tried.retain(|values| {
        path.conditions
            .iter()
            .all(|it| it.holds(values) == Ok(true))
    });
    tried.insert(0, own);
    tried.extend(suspects.iter().filter_map(|it| witness(walk, path, it)));
    tried
}

/// Values on `path` for which `condition` holds.
fn witness(walk: &mut Walk, path: &Path, condition: &Expression) -> Option<Bindings> {
    let (inputs, mut conditions) = path.around(condition.variables());
    conditions.push(condition.clone());
    match walk.solver.solve(&conditions, &inputs) {
        Solution::Found(values) => Some(path.values().into_iter().chain(values).collect()),
        outcome => {
            walk.has_given_up |= outcome == Solution::Unknown;
            None
        }
    }
}

/// The values of variables, as far as they can be computed from those of the `inputs`.
fn evaluated(symbols: &Symbols, inputs: &Bindings) -> Bindings {
    let values = symbols
        .iter()
        .filter_map(|it| Some((it.0.clone(), it.1.evaluate(inputs).ok()?)));
    values.collect()
}

fn ambiguous(graph: &BranchGraph, reader: NodeId) -> Diagnostic {
    let message = "one trace fits two branches, which give a variable different values";
    INDISTINGUISHABLE_BRANCHES
        .error(message, graph.event(reader).place.clone())
        .with_label("the test case cannot know which value counts here")
        .with_help("start the branches with different receives, or assign the variable only once they have parted")
}
