//! Reads the steps of a chart into a [`Draft`].

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::draft::{Draft, Item, Vertex, VertexId};
use crate::branch_graph::{Choice, ChoiceId, Concurrency, Labels, NONE, Scope, ScopeId, Scopes};
use crate::unfolded::{InstanceId, Step, Unfolded};

/// How far an instance has been read.
#[derive(Clone, Copy, Default)]
struct Tip {
    last: VertexId,
    follows: Item,
}

/// Where in the frames the builder is.
#[derive(Clone, Copy, Default)]
struct Context {
    scope: ScopeId,
    sequence: u32,
    concurrency: Concurrency,
    /// The last guard on data in the operands around, or 0.
    guard: VertexId,
}

#[derive(Clone, Copy, PartialEq)]
enum FrameKind {
    Choice(ChoiceId),
    Parallel,
    Coregion,
}

struct Frame {
    kind: FrameKind,
    start: VertexId,
    outer: Context,
    operands: u32,
    lanes: FxHashMap<InstanceId, FrameLane>,
    /// The instances that the current operand has events on.
    touched: Vec<InstanceId>,
    /// The guards on data that stand directly in its operands.
    guards: Vec<VertexId>,
}

/// One instance's share of a frame.
struct FrameLane {
    entry: Tip,
    exits: SmallVec<[VertexId; 4]>,
    operands_with_event: u32,
    is_touched: bool,
}

struct Builder {
    draft: Draft,
    tips: Vec<Tip>,
    is_port: Vec<bool>,
    frames: Vec<Frame>,
    context: Context,
}

impl Draft {
    pub fn new(chart: &Unfolded, labels: &Labels) -> Self {
        let mut builder = Builder::new(chart);
        let real_choices = real_choices(&chart.steps);
        for (index, &step) in chart.steps.iter().enumerate() {
            match step {
                Step::Event(event) => {
                    let instance = chart.events[event as usize].instance;
                    builder.draft.vertex_of_step[index] =
                        builder.event(instance, event, labels.of_event(event) != NONE);
                    if let Some(guard) = chart.events[event as usize].guard() {
                        builder.note_guard(builder.draft.vertex_of_step[index], &guard.waits_for);
                    }
                }
                Step::Alt(place) if real_choices.contains(&index) => builder.open_choice(place),
                Step::Alt(_) | Step::Par => builder.open(FrameKind::Parallel, NONE),
                Step::Coregion => builder.open(FrameKind::Coregion, NONE),
                Step::Operand(place) => {
                    builder.close_operand();
                    builder.open_operand(place);
                }
                Step::End => builder.close(),
                Step::Verdict(verdict, place) => {
                    let held =
                        &mut builder.draft.scopes.scopes[builder.context.scope as usize].verdict;
                    if held.is_none_or(|(held, _)| held < verdict) {
                        *held = Some((verdict, place));
                    }
                }
            }
        }
        builder.close_sequence();
        builder.close_scope();
        let mut draft = builder.draft;
        for &(earlier, later) in &chart.orderings {
            let [earlier, later] = [earlier, later].map(|it| draft.vertex_of_step[it as usize]);
            if draft.are_compatible(earlier, later) {
                draft.vertices[later as usize].predecessors.push(earlier);
            }
        }
        draft
    }
}

/// The steps that open a choice with more than one operand.
fn real_choices(steps: &[Step]) -> FxHashSet<usize> {
    let mut open = Vec::new();
    let mut real = FxHashSet::default();
    for (index, step) in steps.iter().enumerate() {
        match step {
            Step::Alt(_) | Step::Par | Step::Coregion => open.push(index),
            Step::Operand(_) => real.extend(open.last().copied()),
            Step::End => drop(open.pop()),
            Step::Event(_) | Step::Verdict(..) => {}
        }
    }
    real
}

impl Builder {
    fn new(chart: &Unfolded) -> Self {
        let mut vertices = Vec::with_capacity(chart.steps.len() + 1);
        vertices.push(Vertex {
            event: NONE,
            ..Vertex::default()
        });
        let root = Scope {
            choice: NONE,
            place: NONE,
            ..Scope::default()
        };
        let draft = Draft {
            vertices,
            scopes: Scopes {
                scopes: vec![root],
                choices: Vec::new(),
            },
            extents: Vec::new(),
            sequence_ends: vec![0],
            vertex_of_step: vec![NONE; chart.steps.len()],
            triggers: Vec::new(),
        };
        Self {
            draft,
            tips: vec![Tip::default(); chart.instances.len()],
            is_port: chart.instances.iter().map(|it| it.is_port).collect(),
            frames: Vec::new(),
            context: Context::default(),
        }
    }

    fn next_vertex(&self) -> VertexId {
        self.draft.vertices.len() as VertexId
    }

    fn event(&mut self, instance: InstanceId, event: u32, is_observable: bool) -> VertexId {
        let vertex = self.append(instance, event, SmallVec::new());
        if is_observable {
            self.draft.vertices[vertex as usize].is_observable = true;
            self.tips[instance as usize].follows = Item {
                start: vertex,
                end: vertex + 1,
                sequence: self.context.sequence,
            };
        }
        if self.frames.last().map(|frame| frame.kind) == Some(FrameKind::Coregion) {
            self.close_operand();
            self.open_operand(NONE);
        }
        vertex
    }

    /// The other ports in the frame have to wait for a guard, since it tells them what to do.
    fn note_guard(&mut self, guard: VertexId, waits_for: &[InstanceId]) {
        let above = waits_for.iter().map(|&it| self.tips[it as usize].last);
        self.draft.vertices[guard as usize]
            .predecessors
            .extend(above);
        if let Some(frame) = self.frames.last_mut() {
            frame.guards.push(guard);
            self.context.guard = guard;
        }
    }

    fn append(
        &mut self,
        instance: InstanceId,
        event: u32,
        mut predecessors: SmallVec<[VertexId; 4]>,
    ) -> VertexId {
        let vertex = self.next_vertex();
        let tip = &mut self.tips[instance as usize];
        if let Some(frame) = self.frames.last_mut() {
            let untouched = || FrameLane {
                entry: *tip,
                exits: smallvec![],
                operands_with_event: 0,
                is_touched: false,
            };
            let lane = frame.lanes.entry(instance).or_insert_with(untouched);
            if !std::mem::replace(&mut lane.is_touched, true) {
                frame.touched.push(instance);
            }
        }
        predecessors.push(tip.last);
        if tip.last < self.context.guard && self.is_port[instance as usize] {
            predecessors.push(self.context.guard);
        }
        self.draft.vertices.push(Vertex {
            instance,
            scope: self.context.scope,
            event,
            is_observable: false,
            concurrency: self.context.concurrency,
            predecessors,
            follows: tip.follows,
        });
        tip.last = vertex;
        vertex
    }

    fn open_choice(&mut self, place: u32) {
        let choice = self.draft.scopes.choices.len() as ChoiceId;
        self.draft.scopes.choices.push(Choice::default());
        self.draft.extents.push(Default::default());
        self.open(FrameKind::Choice(choice), place);
    }

    fn open(&mut self, kind: FrameKind, place: u32) {
        let (start, outer) = (self.next_vertex(), self.context);
        self.frames.push(Frame {
            kind,
            start,
            outer,
            operands: 0,
            lanes: FxHashMap::default(),
            touched: Vec::new(),
            guards: Vec::new(),
        });
        self.open_operand(place);
    }

    fn open_operand(&mut self, place: u32) {
        let Some(frame) = self.frames.last_mut() else {
            return;
        };
        frame.operands += 1;
        self.context = Context {
            sequence: self.draft.sequence_ends.len() as u32,
            ..frame.outer
        };
        self.draft.sequence_ends.push(0);
        if let FrameKind::Choice(choice) = frame.kind {
            let Scopes { scopes, choices } = &mut self.draft.scopes;
            self.context.scope = scopes.len() as ScopeId;
            choices[choice as usize].operands.push(self.context.scope);
            let first_choice = choices.len() as ChoiceId;
            scopes.push(Scope {
                choice,
                parent: frame.outer.scope,
                place,
                choices: first_choice..first_choice,
                ..Scope::default()
            });
        } else {
            self.context.concurrency.strand = self.context.sequence;
            if self.context.concurrency.region == 0 {
                self.context.concurrency.region = frame.start;
            }
        }
    }

    fn close_sequence(&mut self) {
        self.draft.sequence_ends[self.context.sequence as usize] = self.next_vertex();
    }

    fn close_scope(&mut self) {
        let Scopes { scopes, choices } = &mut self.draft.scopes;
        let end = scopes.len() as ScopeId;
        let scope = &mut scopes[self.context.scope as usize];
        scope.end = end;
        scope.choices.end = choices.len() as ChoiceId;
    }

    fn close_operand(&mut self) {
        self.close_sequence();
        self.close_scope();
        let Some(frame) = self.frames.last_mut() else {
            return;
        };
        for instance in frame.touched.drain(..) {
            let Some(lane) = frame.lanes.get_mut(&instance) else {
                continue;
            };
            let tip = std::mem::replace(&mut self.tips[instance as usize], lane.entry);
            lane.is_touched = false;
            lane.operands_with_event += u32::from(tip.follows.sequence == self.context.sequence);
            let last = &mut self.draft.vertices[tip.last as usize];
            if last.event != NONE {
                lane.exits.push(tip.last);
                continue;
            }
            // Frames that end together share one end, or each step in `loop <0, n>` would pass n ends.
            let mut inner_exits = std::mem::take(&mut last.predecessors);
            if inner_exits.len() > lane.exits.len() {
                std::mem::swap(&mut inner_exits, &mut lane.exits);
            }
            lane.exits.extend(inner_exits);
        }
    }

    fn close(&mut self) {
        self.close_operand();
        let Some(frame) = self.frames.pop() else {
            return;
        };
        self.context = frame.outer;
        let end = self.next_vertex();
        let mut lanes: Vec<_> = frame.lanes.into_iter().collect();
        lanes.sort_unstable_by_key(|&(instance, _)| instance);
        let mut operands_needed = 1;
        if let FrameKind::Choice(choice) = frame.kind {
            operands_needed = frame.operands;
            self.draft.scopes.choices[choice as usize].end =
                self.draft.scopes.choices.len() as ChoiceId;
            self.draft.extents[choice as usize] = (
                frame.start..end,
                lanes.iter().map(|&(instance, _)| instance).collect(),
            );
        }
        for (instance, mut lane) in lanes {
            let is_elsewhere = |it: &VertexId| self.draft.vertex(*it).instance != instance;
            let guards = frame.guards.iter().copied().filter(is_elsewhere);
            lane.exits
                .extend(guards.filter(|_| self.is_port[instance as usize]));
            self.append(instance, NONE, lane.exits);
            if lane.operands_with_event >= operands_needed {
                self.tips[instance as usize].follows = Item {
                    start: frame.start,
                    end,
                    sequence: self.context.sequence,
                };
            }
        }
    }
}
