//! Reads statements into pieces: gives each its instances, and gathers coregions.

use msc_syntax::Span;
use msc_syntax::codes::SYNTAX_ERROR;
use msc_syntax::tree::{self, Statement, StatementKind};
use rustc_hash::FxHashSet;

use super::covers::CoverId;
use super::pieces::{Content, OpenCoregion, Piece, Prefix, SharedCopy};
use super::{Builder, Site};
use crate::chart::{ConditionKind, Coregion, EventId, EventKind, InstanceId, Item};

impl<'file> Builder<'file> {
    pub(super) fn read_body(&mut self, statements: &'file [Statement]) -> Vec<Piece> {
        self.chart.events.reserve(statements.len());
        let pieces = self.read_sequence(statements);
        let chart_end = self.chart.span;
        for (instance, axes) in self.chart.instances.iter_mut().zip(&self.instances.axes) {
            instance.axis = axes.head.map(|head| Span {
                start: head.start,
                end: axes.end.or(axes.stop).unwrap_or(chart_end).end,
            });
        }
        pieces
    }

    fn read_sequence(&mut self, statements: &'file [Statement]) -> Vec<Piece> {
        let mut pieces = Vec::with_capacity(statements.len());
        for (index, statement) in statements.iter().enumerate() {
            self.read_prefix(statement);
            let Some(prefix) = self.cursor.prefix else {
                continue;
            };
            let copy = match &statement.kind {
                StatementKind::Inline(inline) => self.read_frame(inline, prefix),
                StatementKind::Condition(condition) => self.read_condition(condition, prefix),
                StatementKind::Reference(reference) => self.read_reference(reference, prefix),
                _ => {
                    let next = statements.get(index + 1);
                    let site = Site {
                        statement: statement.span,
                        is_nested: self.cursor.depth > 0,
                        next_needs_prefix: next.is_some_and(|next| next.prefix.is_none()),
                    };
                    self.read_own(statement, site, &mut pieces);
                    continue;
                }
            };
            self.enter_axes(&copy);
            pieces.push(Piece::Shared(copy));
        }
        if !self.cursor.coregions.is_empty() {
            self.close_coregions(&pieces);
        }
        pieces
    }

    fn read_prefix(&mut self, statement: &Statement) {
        let prefix = match (&statement.kind, &statement.prefix) {
            (StatementKind::Instance(head), _) => self.instance(head.name).map(Prefix::One),
            (_, Some(prefix)) if prefix.names.len() == 1 => {
                self.instance(prefix.names[0]).map(Prefix::One)
            }
            (_, Some(prefix)) => Some(Prefix::Several(self.cover_of(prefix))),
            (_, None) => return,
        };
        self.cursor.prefix = prefix;
        self.cursor.latest = match prefix {
            Some(Prefix::One(instance)) => Some(instance),
            _ => None,
        };
    }

    /// Reads a statement that belongs to one instance.
    fn read_own(&mut self, statement: &'file Statement, site: Site, pieces: &mut Vec<Piece>) {
        if matches!(statement.kind, StatementKind::Text(_)) {
            return;
        }
        if let (Some(Prefix::Several(cover)), StatementKind::Stop, None) =
            (self.cursor.prefix, &statement.kind, self.cursor.latest)
        {
            for &instance in self.members(cover).iter() {
                self.read_on_axis(statement, instance, site, pieces);
            }
        } else if let Some(instance) = self.single_instance(statement) {
            self.read_on_axis(statement, instance, site, pieces);
        }
    }

    fn read_on_axis(
        &mut self,
        statement: &'file Statement,
        instance: InstanceId,
        site: Site,
        pieces: &mut Vec<Piece>,
    ) {
        let span = statement.span;
        if matches!(statement.kind, StatementKind::EndInstance) {
            self.instances.axes[instance].stop = None;
        }
        self.check_not_ended(instance, span);
        match &statement.kind {
            StatementKind::Event(event) => {
                let event = self.read_event(event, instance, site);
                self.place_event(event, pieces);
            }
            StatementKind::Stop => {
                self.expect_no_coregion(instance, span);
                let event = self.add_event(span, instance, EventKind::Stop, site);
                self.place_event(event, pieces);
                self.has_nested_stop |= self.cursor.depth > 0;
                self.instances.axes[instance].stop = (self.cursor.depth == 0).then_some(span);
            }
            StatementKind::EndInstance => {
                self.expect_no_coregion(instance, span);
                self.instances.axes[instance].end = Some(span);
            }
            StatementKind::Concurrent => {
                self.expect_no_coregion(instance, span);
                let (depth, piece) = (self.cursor.depth, pieces.len());
                let open = OpenCoregion { span, depth, piece };
                self.cursor.coregions.insert(instance, open);
                let coregion = Coregion {
                    span,
                    instance,
                    events: Vec::new(),
                };
                pieces.push(Piece::Own(instance, Item::Coregion(Box::new(coregion))));
            }
            StatementKind::EndConcurrent if self.cursor.coregions.remove(&instance).is_none() => {
                let name = self.instance_name(instance);
                let error = self
                    .error(SYNTAX_ERROR, "this `endconcurrent` closes nothing", span)
                    .with_label(format!("`{name}` has no open coregion"))
                    .with_help("write `concurrent;` before the first event of the coregion");
                self.report_and_mute(error);
            }
            // Methods and suspensions only mark stretches of an axis.
            _ => {}
        }
    }

    /// After a frame over several instances, an event goes on with the last prefix inside it.
    fn single_instance(&mut self, statement: &Statement) -> Option<InstanceId> {
        let cover = match self.cursor.prefix? {
            Prefix::One(instance) => return Some(instance),
            Prefix::Several(cover) => self.members(cover),
        };
        if let [only] = *cover {
            return Some(only);
        }
        if self.cursor.latest.is_none() {
            let example = cover.first().map_or("a", |&it| self.instance_name(it));
            let message = "this statement belongs to one instance, but its prefix names several";
            let error = self
                .error(SYNTAX_ERROR, message, statement.span)
                .with_note(
                    "only conditions, references, inline expressions and `stop` can be shared",
                )
                .with_help(format!("give it a prefix of its own, such as `{example}:`"));
            self.report_and_mute(error);
        }
        self.cursor.latest
    }

    fn place_event(&mut self, event: EventId, pieces: &mut Vec<Piece>) {
        let instance = self.chart.events[event].instance;
        self.instances.axes[instance].has_content = true;
        let open = self.cursor.coregions.get(&instance);
        if let Some(open) = open.filter(|open| open.depth == self.cursor.depth)
            && let Piece::Own(_, Item::Coregion(coregion)) = &mut pieces[open.piece]
        {
            coregion.events.push(event);
            return;
        }
        self.expect_no_coregion(instance, self.sites[event].statement);
        pieces.push(Piece::Own(instance, Item::Event(event)));
    }

    fn read_frame(&mut self, inline: &'file tree::Inline, prefix: Prefix) -> Box<SharedCopy> {
        self.cursor.depth += 1;
        let mut operands = Vec::with_capacity(inline.operands.len());
        for operand in &inline.operands {
            self.read_operand_gates(&operand.gates);
            let pieces = self.read_sequence(&operand.statements);
            operands.push((operand.head, pieces));
        }
        self.cursor.depth -= 1;
        self.cursor.prefix = Some(prefix);
        if let Some(external) = inline.external {
            let help = "remove `external`, and write the whole frame in this chart";
            self.unsupported(external, "an `external` inline expression", help);
        }
        self.read_frame_time(inline.head, &inline.time);
        let content = Content::Frame {
            operator: inline.operator,
            bounds: self.read_bounds(inline.operator, inline.bounds),
            operands,
        };
        let mut copy = self.copy(inline.head, prefix, inline.shared.as_ref(), content);
        copy.name = inline.name.map(|name| self.name(name));
        if let Content::Frame { operands, .. } = &copy.content {
            let inside = operands.iter().flat_map(|(_, pieces)| pieces);
            copy.owners = self.with_owners_of(inside, copy.owners);
        }
        copy
    }

    /// A frame stands on the axis of every instance that has a statement inside it.
    fn with_owners_of<'a>(
        &mut self,
        pieces: impl Iterator<Item = &'a Piece>,
        mut owners: CoverId,
    ) -> CoverId {
        let named = self.members(owners);
        let (mut others, mut covers) = (Vec::new(), FxHashSet::default());
        for piece in pieces {
            match piece {
                Piece::Own(instance, _) if named.binary_search(instance).is_err() => {
                    others.push(*instance);
                }
                Piece::Shared(copy) if copy.owners != owners && covers.insert(copy.owners) => {
                    let members = self.members(copy.owners);
                    if self.charge(members.len()) {
                        others.extend(members.iter().filter(|it| named.binary_search(it).is_err()));
                    }
                }
                _ => {}
            }
        }
        if !others.is_empty() {
            let others = self.instances.cover(others);
            owners = self.union(owners, others);
        }
        owners
    }

    fn read_condition(&mut self, condition: &tree::Condition, prefix: Prefix) -> Box<SharedCopy> {
        let content = Content::Condition(self.read_condition_kind(condition));
        self.copy(condition.span, prefix, condition.shared.as_ref(), content)
    }

    pub(super) fn read_condition_kind(&self, condition: &tree::Condition) -> ConditionKind {
        let names = |names: &tree::Names| names.iter().map(|&name| self.name(name)).collect();
        let text = |span: &Span| self.file.text(*span).to_owned();
        match &condition.kind {
            tree::ConditionKind::Set(set) => ConditionKind::Set(names(set)),
            tree::ConditionKind::When(asked) => ConditionKind::When(names(asked)),
            tree::ConditionKind::Otherwise => ConditionKind::Otherwise,
            tree::ConditionKind::Probability(number) => ConditionKind::Probability(text(number)),
            tree::ConditionKind::WhenExpression(span) => ConditionKind::WhenExpression(text(span)),
        }
    }

    fn read_reference(
        &mut self,
        reference: &'file tree::Reference,
        prefix: Prefix,
    ) -> Box<SharedCopy> {
        self.read_frame_time(reference.span, &reference.time);
        let content = Content::Reference {
            expression: self.read_expression(&reference.expression),
            gates: self.read_reference_gates(&reference.gates),
        };
        let mut copy = self.copy(reference.span, prefix, reference.shared.as_ref(), content);
        copy.name = reference.name.map(|name| self.name(name));
        copy
    }

    fn copy(
        &mut self,
        span: Span,
        prefix: Prefix,
        shared: Option<&tree::Instances>,
        content: Content,
    ) -> Box<SharedCopy> {
        let owners = match prefix {
            Prefix::One(instance) => self.instances.cover([instance]),
            Prefix::Several(cover) => cover,
        };
        if let Some(shared) = shared.filter(|_| !matches!(content, Content::Condition(_))) {
            let mut names = shared.names.iter();
            self.has_mismatch |= names.any(|&name| self.find_instance(name).is_none());
        }
        Box::new(SharedCopy {
            span,
            owners,
            shared: shared.map(|shared| self.cover_of(shared)),
            name: None,
            content,
        })
    }
}
