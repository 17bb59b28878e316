//! Explains the names of instances that do not fit their declarations.

use msc_syntax::tree::{self, StatementKind};
use msc_syntax::{Diagnostic, Span, code};

use super::Builder;
use crate::chart::InstanceId;
use crate::report::{self, did_you_mean};

code!(pub(crate) UNKNOWN_INSTANCE, "unknown-instance", Error);

impl Builder<'_> {
    /// An instance that is not listed, beside a listed one with no body, is a mistake in one of them.
    pub(super) fn check_heads_against_list(&mut self, listed: usize) {
        let axes = &self.instances.axes;
        let bodiless: Vec<_> = (0..listed).filter(|&it| axes[it].head.is_none()).collect();
        if bodiless.is_empty() {
            return;
        }
        let instances = &self.chart.instances;
        for unlisted in &instances[listed..] {
            let name = &unlisted.name;
            let names = bodiless.iter().map(|&it| instances[it].name.text.as_str());
            // If just one listed instance lacks a body and just one body is not listed, they are
            // likely the same instance, however much their names differ.
            let is_only_pair = bodiless.len() == 1 && instances.len() == listed + 1;
            let similar = self.report.suggest(&name.text, names.clone());
            let first = names.clone().next();
            let only = || first.filter(|it| is_only_pair && self.mentions(it) > 0);
            let Some(meant) = similar.or_else(only) else {
                continue;
            };
            let declared = self.instances.by_name[meant];
            let error = if self.mentions(meant) == 0 && self.mentions(&name.text) > 0 {
                self.misspelt_declaration(declared, &name.text, name.span)
            } else {
                let message = format!("the instance `{}` is not in the `inst` list", name.text);
                let declared = self.file.place(instances[declared].name.span);
                let error = self.error(UNKNOWN_INSTANCE, message, name.span);
                did_you_mean(error, meant).with_related(declared, "this instance has no body")
            };
            self.report.push(error);
        }
        self.report.renew_suggestions();
    }

    pub(super) fn report_unknown(&mut self, name: tree::Name) {
        let text = self.file.name(name);
        if !self.instances.reported.insert(text) {
            return;
        }
        let names = self.chart.instances.iter().map(|it| it.name.text.as_str());
        let message = format!("there is no instance `{text}`");
        let error = self
            .error(UNKNOWN_INSTANCE, message, name.span)
            .with_label("not declared in this chart");
        let candidates = names.clone().chain(["env", "lost", "found", "all"]);
        let error = match self.report.suggest(text, candidates) {
            Some(meant) => match self.instances.by_name.get(meant) {
                Some(&similar) if self.mentions(meant) == 0 && self.mentions(text) > 1 => {
                    self.misspelt_declaration(similar, text, name.span)
                }
                Some(&similar) => {
                    let declared = self.file.place(self.chart.instances[similar].name.span);
                    did_you_mean(error, meant)
                        .with_related(declared, "an instance with a similar name")
                }
                None => did_you_mean(error, meant),
            },
            None => error
                .with_note(format!("the chart has {}", report::list(names)))
                .with_help(format!("declare it with `{text}: instance;`")),
        };
        self.report.push(error);
    }

    fn misspelt_declaration(&self, instance: InstanceId, used: &str, a_use: Span) -> Diagnostic {
        let declared = &self.chart.instances[instance].name;
        let name = &declared.text;
        let message = format!("`{name}` is declared, but the chart uses `{used}`");
        let error = self
            .error(UNKNOWN_INSTANCE, message, declared.span)
            .with_label("nothing else has this name")
            .with_related(self.file.place(a_use), format!("`{used}` is used here"));
        did_you_mean(error, used)
    }

    /// How often prefixes and messages name an instance. Its declarations do not count.
    fn mentions(&self, instance: &str) -> usize {
        let mut count = 0;
        tree::walk(self.statements, &mut |statement| {
            let peer = match &statement.kind {
                StatementKind::Instance(_) => return,
                StatementKind::Event(event) => match &event.kind {
                    tree::EventKind::Message(tree::Message {
                        peer: tree::Peer::Instance(peer),
                        ..
                    }) => Some(peer),
                    _ => None,
                },
                _ => None,
            };
            let prefix = statement.prefix.iter().flat_map(|prefix| &prefix.names);
            let names = prefix.chain(peer).map(|&it| self.file.name(it));
            count += names.filter(|&it| it == instance).count();
        });
        count
    }
}
