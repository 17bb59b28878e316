//! Diagnostics and their quick fixes.

use itertools::{Itertools, chain};
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionResponse, DiagnosticRelatedInformation,
    DiagnosticSeverity, NumberOrString, Range, TextEdit,
};
use msc_syntax::{Diagnostic, Fix, Label, Severity};

use super::formatting::line_end;
use super::workspace_edit;
use crate::document::Document;

pub(crate) fn all(document: &Document) -> Vec<lsp_types::Diagnostic> {
    let configuration = document.context().map(|it| it.configuration_errors());
    let configuration = configuration.unwrap_or_default().iter();
    let configuration = configuration.map(|it| about_configuration(document, it));
    let own = document.checked().diagnostics.iter();
    chain(configuration, own.map(|it| convert(document, it))).collect()
}

/// The fixes of the diagnostics on the lines of `range`.
pub(crate) fn fixes(document: &Document, range: Range) -> CodeActionResponse {
    let is_on_lines = |label: &Label| {
        let found = document.positions.range(label.place.span);
        label.place.source.name() == document.source().name()
            && found.start.line <= range.end.line
            && range.start.line <= found.end.line
    };
    let mut actions = Vec::new();
    for diagnostic in &document.checked().diagnostics {
        if is_on_lines(&diagnostic.primary) || diagnostic.related.iter().any(is_on_lines) {
            for (index, fix) in diagnostic.fixes.iter().enumerate() {
                let mut action = action(document, diagnostic, fix);
                action.is_preferred = Some(index == 0);
                actions.push(action.into());
            }
        }
    }
    actions
}

fn action(document: &Document, diagnostic: &Diagnostic, fix: &Fix) -> CodeAction {
    let edits = fix.edits.iter().map(|edit| {
        let text = edit.text.replace('\n', line_end(document));
        TextEdit::new(document.positions.range(edit.span), text)
    });
    CodeAction {
        title: fix.title.clone(),
        kind: Some(CodeActionKind::QUICKFIX),
        diagnostics: Some(vec![convert(document, diagnostic)]),
        edit: Some(workspace_edit([(document.uri.clone(), edits.collect())])),
        ..CodeAction::default()
    }
}

fn convert(document: &Document, diagnostic: &Diagnostic) -> lsp_types::Diagnostic {
    let labels = diagnostic.related.iter();
    let related = labels.filter_map(|it| related(document, it));
    lsp_types::Diagnostic {
        range: document.positions.range(diagnostic.primary.place.span),
        severity: Some(match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Note => DiagnosticSeverity::INFORMATION,
        }),
        code: Some(NumberOrString::String(diagnostic.code.into())),
        source: Some("tpv".into()),
        message: message(diagnostic),
        related_information: Some(related.collect()),
        ..lsp_types::Diagnostic::default()
    }
}

/// An error in `tpv.toml` changes how the chart is checked, so it is shown at the chart's top.
fn about_configuration(document: &Document, error: &Diagnostic) -> lsp_types::Diagnostic {
    let place = Label {
        place: error.primary.place.clone(),
        text: error.message.clone(),
    };
    lsp_types::Diagnostic {
        range: Range::default(),
        message: format!("{}: {}", place.place, message(error)),
        related_information: Some(related(document, &place).into_iter().collect()),
        ..convert(document, error)
    }
}

fn related(document: &Document, label: &Label) -> Option<DiagnosticRelatedInformation> {
    Some(DiagnosticRelatedInformation {
        location: document.locate(&label.place)?,
        message: label.text.clone(),
    })
}

fn message(diagnostic: &Diagnostic) -> String {
    let label = Some(diagnostic.primary.text.clone()).filter(|it| !it.is_empty());
    let remarks = diagnostic.remarks();
    let remarks = remarks.map(|(heading, remark)| format!("{heading}: {remark}"));
    chain!([diagnostic.message.clone()], label, remarks).join("\n")
}
