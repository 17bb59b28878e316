//! Checks that the copies of a frame or a reference agree, and that none is missing.

use msc_syntax::{Diagnostic, code, counted};
use rustc_hash::FxHashSet;

use super::Builder;
use super::covers::CoverId;
use super::pieces::{Content, SharedCopy};

code!(pub(crate) FRAME_MISMATCH, "frame-mismatch", Error);

impl Builder<'_> {
    pub(super) fn check_copies(&mut self, copies: &[SharedCopy], cover: CoverId) {
        let first = &copies[0];
        if self.has_mismatch || matches!(first.content, Content::Condition(_)) {
            return;
        }
        let mut others = copies[1..].iter();
        let difference = others.find_map(|other| self.difference(first, other));
        if let Some(error) = difference.or_else(|| self.missing_copy(copies, cover)) {
            self.report_mismatch(error);
        }
    }

    fn difference(&self, first: &SharedCopy, other: &SharedCopy) -> Option<Diagnostic> {
        let attributes = self
            .attributes(first)
            .into_iter()
            .zip(self.attributes(other));
        let mut known = attributes.filter_map(|(there, here)| Some((there?, here?)));
        let (there, here) = known.find(|(there, here)| there != here)?;
        let (this, that) = (self.first_owner(other), self.first_owner(first));
        let noun = noun(first);
        let message = format!("this {noun} {here} on `{this}`, but {there} on `{that}`");
        let help = match &first.content {
            Content::Frame { operator, .. } if here.starts_with("has") => format!(
                "give every copy all the operands; where an instance does nothing, write just `{};`",
                operator.keyword()
            ),
            _ => format!("write the {noun} alike on every instance that shares it"),
        };
        let error = self
            .error(FRAME_MISMATCH, message, other.span)
            .with_label(format!("this copy {here}"))
            .with_related(self.file.place(first.span), format!("this copy {there}"))
            .with_help(help);
        Some(error)
    }

    /// All that copies must agree on, each in words that can follow "this copy".
    fn attributes(&self, copy: &SharedCopy) -> [Option<String>; 3] {
        let name = copy.name.as_ref();
        let name = name.map(|name| format!("is called `{}`", name.text));
        match &copy.content {
            Content::Condition(_) => [None, None, None],
            Content::Reference { expression, .. } => {
                let target = format!("refers to `{}`", self.spelling(expression));
                [Some(target), name, None]
            }
            Content::Frame {
                operator,
                bounds,
                operands,
            } => {
                let bounds = bounds.as_ref().map(ToString::to_string).unwrap_or_default();
                let operator = format!("is `{}{bounds}`", operator.keyword());
                let operands = format!("has {}", counted(operands.len(), "operand"));
                [Some(operator), name, Some(operands)]
            }
        }
    }

    fn missing_copy(&mut self, copies: &[SharedCopy], cover: CoverId) -> Option<Diagnostic> {
        let owners = copies.iter().map(|it| self.instances.members(it.owners));
        let cover = self.members(cover);
        if owners.clone().map(|it| it.len()).sum::<usize>() >= cover.len() {
            return None;
        }
        let owners: FxHashSet<_> = owners.flat_map(|it| it.iter().copied()).collect();
        let first = &copies[0];
        self.charge(cover.len());
        let &missing = cover.iter().find(|&&instance| {
            let has_content = self.instances.axes[instance].has_content;
            has_content && !owners.contains(&instance) && !self.is_open_at(instance, first.span)
        })?;
        let (name, noun) = (self.instance_name(missing), noun(first));
        let message = format!("`{name}` shares this {noun}, but has no copy of it");
        let mut error = self
            .error(FRAME_MISMATCH, message, first.span)
            .with_label(format!("shared with `{name}`"))
            .with_note("copies are matched by their identifier, or else by their `shared` lists and their order")
            .with_help(format!(
                "repeat the {noun} on `{name}`, or take `{name}` out of the `shared` list"
            ));
        if let Some(head) = self.instances.axes[missing].head {
            error = error.with_related(self.file.place(head), "no copy on this instance");
        }
        Some(error)
    }

    fn first_owner(&self, copy: &SharedCopy) -> &str {
        let owner = self.instances.members(copy.owners).first();
        owner.map_or("all", |&owner| self.instance_name(owner))
    }
}

fn noun(copy: &SharedCopy) -> &'static str {
    match copy.content {
        Content::Condition(_) => "condition",
        Content::Reference { .. } => "reference",
        Content::Frame { .. } => "frame",
    }
}
