//! Expands the body of a chart into a term.

use std::borrow::Cow;
use std::rc::Rc;

use msc_syntax::{Diagnostic, Place, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::borders::{Border, OpenEnd, Site};
use super::budget::{Budget, Refusal, Size};
use super::evidence::{Evidence, Known};
use super::links::{Links, Marker};
use super::renaming::Renaming;
use super::terms::{EMPTY, EXIT, Guard, HALT, Kind, TermId, Terms};
use super::timed_frames::FrameTimes;
use crate::chart::{Body, Bounds, Chart, EventId, Frame, Item, Operator};
use crate::library::{ChartId, Library, Properties};
use crate::report::Report;
use crate::unfolded::{InstanceId, Unfolded, Window};
use crate::unsupported::unsupported;
use crate::{Options, limits};

/// Two runs are enough to put the last events of a loop's body before its first ones.
pub(super) const OUTLINE_RUNS: u32 = 2;

/// What a chart is unfolded for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Purpose,
    /// A purpose in which each loop that the loop bound cuts runs once more.
    PastBound,
    /// A chart with no ports.
    Plain,
    /// See [`outline`](super::outline).
    Outline,
}

pub(super) struct Expander<'a> {
    pub library: &'a Library<'a>,
    pub options: &'a Options,
    pub root: ChartId,
    pub properties: Properties,
    pub mode: Mode,
    /// All but its steps, orderings and time constraints.
    pub chart: Unfolded,
    pub terms: Terms<'a>,
    pub links: Links,
    pub report: Report,
    pub instance_ids: FxHashMap<String, InstanceId>,
    pub evidence: Evidence,
    /// What an earlier expansion has shown. None in the first.
    pub known: Option<&'a Known>,
    /// The body and the head of each background loop.
    pub backgrounds: Vec<(TermId, Place)>,
    pub typed_messages: FxHashSet<String>,
    pub expansions: FxHashMap<(ChartId, Renaming), Rc<Expansion>>,
    reported: FxHashSet<(ChartId, Span)>,
    depth: usize,
    scopes: u32,
}

/// A chart as one reference uses it.
pub(super) struct Expansion {
    pub term: TermId,
    /// The instances that have events in it.
    pub acting: FxHashSet<InstanceId>,
    pub open_ends: Vec<OpenEnd>,
}

/// What is known while one chart is expanded.
pub(super) struct Use<'a> {
    pub id: ChartId,
    pub model: &'a Chart,
    pub renaming: &'a Renaming,
    /// For each of the model's instances, the purpose's.
    pub instances: Vec<InstanceId>,
    /// The purpose's instances from this one on are first met in charts further down.
    pub first_new_instance: InstanceId,
    /// The number of the model's first event among the purpose's.
    pub first_event: u32,
    /// For each of the model's events, where it is.
    pub sites: Vec<Site>,
    pub here: Site,
    /// The site of all that occurs exactly once.
    pub top: Site,
    pub acting: FxHashSet<InstanceId>,
    pub borders: Vec<Border<'a>>,
    /// For each of the model's time constraints, its window, unless that is refused.
    pub windows: Vec<Option<Window>>,
    /// What computes the windows that start at an event: the terms before it, and those after it.
    pub around: FxHashMap<EventId, [Vec<TermId>; 2]>,
    pub frame_times: FrameTimes,
}

/// The head of a frame, of a node or of an operation on references.
type Head<'a> = (Operator, Option<&'a Bounds>, Span);

impl<'a> Use<'a> {
    /// The text at `span`, with each variable's value in its place.
    pub fn text_with_values(&self, span: Span) -> Cow<'a, str> {
        let text = &self.model.source.text()[span.range()];
        self.renaming.values_in(text)
    }
}

impl<'a> Expander<'a> {
    pub fn new(
        library: &'a Library,
        root: ChartId,
        options: &'a Options,
        mode: Mode,
        known: Option<&'a Known>,
        budget: &'a mut Budget,
    ) -> Self {
        let entry = &library.entries[root];
        let chart = Unfolded {
            name: entry.model.name.text.clone(),
            place: entry.model.place(entry.model.name.span),
            instances: Vec::new(),
            events: Vec::new(),
            places: Vec::new(),
            steps: Vec::new(),
            orderings: Vec::new(),
            time_constraints: Vec::new(),
            frame_constraints: Vec::new(),
            frame_members: Vec::new(),
            message_types: Vec::new(),
            loop_bound: None,
            decisions: Vec::new(),
            computed_windows: Vec::new(),
            backgrounds: Vec::new(),
        };
        Self {
            library,
            options,
            root,
            properties: entry.properties,
            mode,
            chart,
            terms: Terms::new(budget),
            links: Links::default(),
            report: Report::default(),
            instance_ids: FxHashMap::default(),
            evidence: Evidence::default(),
            known,
            backgrounds: Vec::new(),
            typed_messages: FxHashSet::default(),
            expansions: FxHashMap::default(),
            reported: FxHashSet::default(),
            depth: 0,
            scopes: 0,
        }
    }

    pub fn expand_chart(&mut self, id: ChartId, renaming: &Renaming) -> Result<Expansion, Refusal> {
        let model = &*self.library.entries[id].model;
        let place = model.place(model.name.span);
        let marker = self.links.marker(None);
        let top = Site { marker, scope: 0 };
        self.evidence
            .first_events
            .entry(id)
            .or_insert(self.chart.events.len() as u32);
        let mut within = Use {
            id,
            model,
            renaming,
            instances: Vec::new(),
            first_new_instance: 0,
            first_event: self.chart.events.len() as u32,
            sites: vec![top; model.events.len()],
            here: top,
            top,
            acting: FxHashSet::default(),
            borders: Vec::new(),
            windows: Vec::new(),
            around: FxHashMap::default(),
            frame_times: FrameTimes::default(),
        };
        self.declare(&mut within)?;
        let body = match &model.body {
            Body::Basic(items) => self.items(items, &mut within)?,
            Body::HighLevel(graph) => self.graph(graph, &mut within)?,
        };
        if self.terms.get(body).exit_depth as usize > 4 * limits::NESTING {
            return Err(too_deep(place));
        }
        self.link_events(&within);
        self.link_frames(&within);
        let open_ends = self.connect_gates(&mut within)?;
        let guard = match self.terms.get(body).guard {
            Guard::When => Guard::Unguarded,
            guard => guard,
        };
        let body = self.terms.then(body, EMPTY, &place)?;
        let term = self.marked(marker, body);
        (self.terms.budget).check(self.terms.get(term).size, || place)?;
        Ok(Expansion {
            term: self.terms.with_guard(term, guard),
            acting: within.acting,
            open_ends,
        })
    }

    pub fn items<'u>(
        &mut self,
        items: &'u [Item],
        within: &mut Use<'u>,
    ) -> Result<TermId, Refusal> {
        let mut parts = Vec::with_capacity(items.len());
        for item in items {
            parts.push(match item {
                Item::Event(event) => self.event(*event, within),
                Item::Coregion(coregion) if coregion.events.is_empty() => EMPTY,
                Item::Coregion(coregion) => {
                    let events = coregion.events.iter().map(|&it| self.event(it, within));
                    let events = events.collect();
                    self.terms.add(Kind::Coregion(events))
                }
                Item::Condition(condition) => self.condition(condition, within)?,
                Item::Reference(it) => self.timed(it.copies[0], within, |this, within| {
                    this.reference(it, within)
                })?,
                Item::Frame(frame) if frame.is_background() => self.background(frame, within)?,
                Item::Frame(it) => {
                    self.timed(it.copies[0], within, |this, within| this.frame(it, within))?
                }
            });
        }
        if self.ends_test(items, within) {
            parts.push(HALT);
        }
        Ok(self.terms.sequence(parts))
    }

    fn frame<'u>(&mut self, frame: &'u Frame, within: &mut Use<'u>) -> Result<TermId, Refusal> {
        self.check_marks(frame, within);
        let head = (frame.operator, frame.bounds.as_ref(), frame.copies[0]);
        let term = self.compose(head, &frame.operands, within, |this, operand, within| {
            Ok((this.items(&operand.items, within)?, operand.head))
        })?;
        self.check_shared_stop(term, &frame.unordered, head.2, within);
        Ok(term)
    }

    /// Applies an operator. `expand` gives an operand's term and the span to point at for it.
    pub fn compose<'u, T>(
        &mut self,
        head @ (operator, bounds, span): Head,
        operands: &'u [T],
        within: &mut Use<'u>,
        expand: impl Fn(&mut Self, &'u T, &mut Use<'u>) -> Result<(TermId, Span), Refusal>,
    ) -> Result<TermId, Refusal> {
        let runs = bounds.map(|bounds| self.runs(bounds, span, within));
        let (outer, mut marker) = (within.here, None);
        if runs.as_ref().is_some_and(|it| it.may_repeat()) {
            within.here.marker = *marker.insert(self.links.marker(Some(outer.marker)));
        }
        let always_runs = matches!(operator, Operator::Seq | Operator::Par)
            || runs.as_ref().is_some_and(|it| it.is_once());
        let mut parts = Vec::with_capacity(operands.len());
        self.descend(within.model, span)?;
        for operand in operands {
            if !always_runs {
                within.here.scope = self.fresh_scope();
            }
            parts.push(expand(self, operand, within)?);
        }
        self.ascend();
        within.here = outer;
        let term = match runs {
            Some(runs) => self.repeat(parts[0].0, runs, marker, span, within)?,
            None => self.combine(head, &parts, within)?,
        };
        if self.terms.exits(term) {
            within.here.scope = self.fresh_scope();
        }
        Ok(term)
    }

    fn combine(
        &mut self,
        head: Head,
        parts: &[(TermId, Span)],
        within: &Use,
    ) -> Result<TermId, Refusal> {
        let (operator, _, span) = head;
        let terms = parts.iter().map(|part| part.0);
        Ok(match operator {
            Operator::Seq | Operator::Loop => self.terms.sequence(terms.collect()),
            Operator::Par => {
                let head = within.model.place(span);
                let place = self.place(head.clone());
                self.terms.parallel(terms.collect(), place, &head)?
            }
            Operator::Alt => {
                let operands = parts.iter().map(|&(term, span)| {
                    let place = self.place(within.model.place(span));
                    self.terms.operand(term, place)
                });
                let operands = operands.collect();
                self.terms.choice(operands)
            }
            Operator::Opt | Operator::Exc => {
                let (body, place) = (parts[0].0, self.place(within.model.place(span)));
                let mut taken = self.terms.operand(body, place);
                let mut passed = self.terms.bypass(body, place);
                if operator == Operator::Exc {
                    taken.term = self.terms.sequence(vec![body, EXIT]);
                    passed.is_fallback = self.terms.get(body).guard == Guard::Data;
                }
                self.terms.choice(vec![taken, passed])
            }
        })
    }

    pub fn marked(&mut self, marker: Marker, body: TermId) -> TermId {
        if body == EMPTY {
            return EMPTY;
        }
        let mark = self.terms.add(Kind::Mark(marker));
        self.terms.sequence(vec![mark, body])
    }

    /// A scope for events that only some branches have.
    pub fn fresh_scope(&mut self) -> u32 {
        self.scopes += 1;
        self.scopes
    }

    pub fn descend(&mut self, model: &Chart, span: Span) -> Result<(), Refusal> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err(too_deep(model.place(span)));
        }
        self.spend(1, model, span)
    }

    pub fn ascend(&mut self) {
        self.depth -= 1;
    }

    pub fn spend(&mut self, units: usize, model: &Chart, span: Span) -> Result<(), Refusal> {
        self.terms.budget.charge(units);
        (self.terms.budget).check(Size::default(), || model.place(span))
    }

    pub fn place(&mut self, place: Place) -> u32 {
        self.chart.places.push(place);
        self.chart.places.len() as u32 - 1
    }

    pub fn unsupported(&mut self, within: &Use, span: Span, what: &str, help: &str) {
        self.report_once(within, unsupported(what, within.model.place(span), help));
    }

    /// A chart may be expanded for several references, but each of its mistakes is reported once.
    pub fn report_once(&mut self, within: &Use, error: Diagnostic) {
        if self.reported.insert((within.id, error.primary.place.span)) {
            self.report.push(error);
        }
    }
}

fn too_deep(place: Place) -> Refusal {
    let limit = limits::NESTING;
    let message = format!("frames and references nest more than {limit} deep");
    Box::new(limits::exceeded(message, place).with_help("write the parts one after the other"))
}
