//! Declares the instances of a chart, and finds them by name.

use msc_syntax::Span;
use msc_syntax::tree::{self, InstanceHead, Statement, StatementKind};
use smallvec::SmallVec;

use super::Builder;
use super::covers::{Axis, CoverId};
use crate::chart::{Cover, Instance, InstanceId, Side};
use crate::report::{DUPLICATE_NAME, duplicate};

impl<'file> Builder<'file> {
    /// Declares every instance before any statement is read, as `all` and a peer may look ahead.
    pub(super) fn declare_instances(
        &mut self,
        listed: &'file [InstanceHead],
        statements: &'file [Statement],
    ) {
        self.statements = statements;
        for head in listed {
            if let Some(&first) = self.instances.by_name.get(self.file.name(head.name)) {
                self.report_duplicate(head.name, self.chart.instances[first].name.span);
            }
            self.declare(head);
        }
        let listed = self.chart.instances.len();
        tree::walk(statements, &mut |statement| {
            if let StatementKind::Instance(head) = &statement.kind {
                let instance = self.declare(head);
                match self.instances.axes[instance].head {
                    Some(first) => self.report_duplicate(head.name, first),
                    None => self.instances.axes[instance].head = Some(statement.span),
                }
            }
        });
        self.check_heads_against_list(listed);

        // A chart that declares no instance at all names them in its prefixes.
        let has_declarations = !self.chart.instances.is_empty();
        self.instances.are_declared = has_declarations && !statements.is_empty();
        tree::walk(statements, &mut |statement| {
            for &name in statement.prefix.iter().flat_map(|prefix| &prefix.names) {
                if self.find_instance(name).is_none() {
                    if has_declarations {
                        self.report_unknown(name);
                    }
                    self.add_instance(name);
                }
            }
        });
        if self.report.has_errors() {
            self.report.mute();
        }
    }

    /// The instance of this name. An unknown name is reported, the first time.
    pub(super) fn instance(&mut self, name: tree::Name) -> Option<InstanceId> {
        let instance = self.find_instance(name);
        if instance.is_none() {
            self.report_unknown(name);
        }
        instance
    }

    /// Looks for an instance in the chart, and then in the documents around it.
    pub(super) fn find_instance(&mut self, name: tree::Name) -> Option<InstanceId> {
        let text = self.file.name(name);
        if let Some(&instance) = self.instances.by_name.get(text) {
            return Some(instance);
        }
        self.declarations.instance(self.document, text)?;
        Some(self.add_instance(name))
    }

    /// The instances that a prefix or a `shared` part names.
    pub(super) fn cover_of(&mut self, written: &tree::Instances) -> CoverId {
        if written.all {
            let all = self.instances.all;
            let all = all.unwrap_or_else(|| self.instances.cover(0..self.chart.instances.len()));
            return *self.instances.all.insert(all);
        }
        let names = written.names.iter();
        let known: SmallVec<[_; 8]> = names.filter_map(|&name| self.instance(name)).collect();
        self.instances.cover(known)
    }

    pub(super) fn union(&mut self, one: CoverId, other: CoverId) -> CoverId {
        let all = self.instances.all;
        let is_everything = |cover| {
            Some(cover) == all && self.instances.members(cover).len() == self.chart.instances.len()
        };
        if one == other || is_everything(one) {
            return one;
        }
        if is_everything(other) {
            return other;
        }
        let (left, right) = (self.members(one), self.members(other));
        if !self.charge(left.len() + right.len()) {
            return one;
        }
        self.instances.cover(left.iter().chain(&*right).copied())
    }

    pub(super) fn members(&self, cover: CoverId) -> Cover {
        self.instances.members(cover).clone()
    }

    pub(super) fn instance_name(&self, instance: InstanceId) -> &str {
        &self.chart.instances[instance].name.text
    }

    /// Whether the text at `span` lies among the instance's own statements, as it does in a chart
    /// that is written event by event. Only then does the text order it on that instance.
    pub(super) fn is_open_at(&self, instance: InstanceId, span: Span) -> bool {
        let axis = self.chart.instances[instance].axis;
        axis.is_none_or(|axis| axis.start <= span.start && span.start < axis.end)
    }

    fn declare(&mut self, head: &InstanceHead) -> InstanceId {
        let text = self.file.name(head.name);
        let known = self.instances.by_name.get(text).copied();
        let instance = known.unwrap_or_else(|| self.add_instance(head.name));
        let before = known.and_then(|it| self.chart.instances[it].side());
        self.describe(instance, head);
        if before.is_some() && before != self.chart.instances[instance].side() {
            let name = &self.chart.instances[instance].name;
            let message = format!("`{}` is declared as both `port` and `sut`", name.text);
            let error = self
                .error(DUPLICATE_NAME, message, head.span)
                .with_related(self.file.place(name.span), "the other declaration")
                .with_help("give it the same kind in both places");
            self.report.push(error);
        }
        instance
    }

    fn add_instance(&mut self, name: tree::Name) -> InstanceId {
        let (instance, text) = (self.chart.instances.len(), self.file.name(name));
        self.instances.by_name.insert(text, instance);
        self.instances.axes.push(Axis::default());
        self.chart.instances.push(Instance {
            name: self.name(name),
            kind: None,
            denominator: None,
            axis: None,
        });
        if let Some(head) = self.declarations.instance(self.document, text) {
            self.describe(instance, head);
        }
        instance
    }

    fn describe(&mut self, instance: InstanceId, head: &InstanceHead) {
        let text = |name| self.file.name(name).to_owned();
        let (kind, denominator) = (head.kind.map(text), head.denominator.map(text));
        let described = &mut self.chart.instances[instance];
        // A kind that says on which side the instance is outweighs one that does not.
        let says_side = Side::of(&denominator, &kind).is_some();
        if kind.is_some() && (says_side || described.side().is_none()) {
            (described.kind, described.denominator) = (kind, denominator);
        }
        if self.charge(head.variables.len()) {
            for variable in &head.variables {
                self.chart.variables.push(self.name(variable.name));
            }
        }
        if let Some(decomposition) = head.decomposition {
            let help = "remove `decomposed` to test the instance as it is shown here";
            self.unsupported(decomposition.span, "a decomposed instance", help);
        }
    }

    fn report_duplicate(&mut self, name: tree::Name, first: Span) {
        let (text, again) = (self.file.name(name), self.file.place(name.span));
        if self.instances.reported.insert(text) {
            self.report.push(duplicate("instance", text, again, first));
        }
    }
}
