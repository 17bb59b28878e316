//! Checks that a statement can stand where it does: before its instance ends, and outside a coregion.

use msc_syntax::codes::SYNTAX_ERROR;
use msc_syntax::{Diagnostic, Edit, Span, code};

use super::Builder;
use super::pieces::{Content, Piece, SharedCopy};
use crate::chart::{InstanceId, Item};

code!(pub(crate) EVENT_AFTER_END, "event-after-end", Error);

impl Builder<'_> {
    /// Checks that a shared statement can stand on the axes of its owners.
    pub(super) fn enter_axes(&mut self, copy: &SharedCopy) {
        // A condition orders nothing, so it does no harm in a coregion or after an instance's end.
        // A verdict does matter, though: it must be clear on which side of an `exc` it is.
        let owners = self.members(copy.owners);
        if !self.charge(owners.len()) {
            return;
        }
        for &instance in owners.iter() {
            if let Content::Condition(kind) = &copy.content {
                self.instances.axes[instance].has_content |= kind.verdict().is_some();
                continue;
            }
            self.instances.axes[instance].has_content = true;
            self.expect_no_coregion(instance, copy.span);
            if owners.len() == 1 {
                self.check_not_ended(instance, copy.span);
            }
        }
    }

    pub(super) fn check_not_ended(&mut self, instance: InstanceId, span: Span) {
        let axes = &mut self.instances.axes[instance];
        let is_passed = |end: &mut Span| end.end <= span.start;
        let (end, keyword) = match (axes.end.take_if(is_passed), axes.stop.take_if(is_passed)) {
            (Some(end), _) => (end, "endinstance"),
            (None, Some(stop)) => (stop, "stop"),
            (None, None) => return,
        };
        let name = self.instance_name(instance);
        let message = format!("`{name}` goes on after its `{keyword}`");
        let error = self
            .error(EVENT_AFTER_END, message, span)
            .with_label(format!("this belongs to `{name}`"))
            .with_related(self.file.place(end), "it ends here")
            .with_help("move this before the end, or give it the prefix of another instance");
        self.report_and_mute(error);
    }

    pub(super) fn expect_no_coregion(&mut self, instance: InstanceId, next: Span) {
        if let Some(open) = self.cursor.coregions.remove(&instance) {
            let fix = format!("{}: endconcurrent; ", self.instance_name(instance));
            let error = self
                .unclosed_coregion(open.span)
                .with_related(self.file.place(next), "a coregion cannot hold this")
                .with_fix("Close the coregion", vec![Edit::insert(next.start, fix)]);
            self.report_and_mute(error);
        }
    }

    /// A coregion ends in the sequence in which it starts.
    pub(super) fn close_coregions(&mut self, pieces: &[Piece]) {
        for piece in pieces {
            if let Piece::Own(instance, Item::Coregion(_)) = piece
                && let Some(open) = self.cursor.coregions.remove(instance)
            {
                self.report_and_mute(self.unclosed_coregion(open.span));
            }
        }
    }

    fn unclosed_coregion(&self, start: Span) -> Diagnostic {
        self.error(SYNTAX_ERROR, "this coregion is not closed", start)
            .with_label("it starts here")
            .with_help("write `endconcurrent;` after its last event")
    }

    pub(super) fn report_and_mute(&mut self, error: Diagnostic) {
        self.report.push(error);
        self.report.mute();
    }
}
