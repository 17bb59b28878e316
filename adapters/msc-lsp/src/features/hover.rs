//! What the thing under the cursor is, and what it means for the test.

use std::collections::BTreeMap;
use std::path::Path;

use itertools::Itertools;
use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};
use msc_semantics::{ChartRole, CheckedChart, Verdict};
use msc_syntax::{Span, TokenRole};

use super::completion::describe_keyword;
use super::navigation::{declaration, event_at, other_ends};
use crate::document::Document;
use crate::positions::Positions;
use crate::variables::Variable;

pub(crate) fn hover(
    document: &Document,
    offset: u32,
    open: &BTreeMap<String, Document>,
) -> Option<Hover> {
    if let Some(found) = Variable::at(document, offset, open) {
        return Some(markdown(document, found.span, variable(&found)));
    }
    let names = document.names();
    let token = names.token_at(offset)?;
    let name = names.name(token);
    let shown = code(name);
    let value = match token.role {
        TokenRole::Keyword => describe_keyword(&name.to_lowercase())?.to_owned(),
        TokenRole::Chart => chart(document, name)?,
        TokenRole::Instance => instance(document.chart_at(offset)?, name)?,
        TokenRole::Message | TokenRole::InstanceName | TokenRole::Parameters => {
            message(document, offset)?
        }
        TokenRole::Condition if Verdict::from_name(name).is_some() => {
            format!("The verdict {shown} of this branch. Of several, the worst counts.")
        }
        TokenRole::Condition => format!("The condition {shown}. It orders no events."),
        _ => {
            let (_, symbol) = names.symbol_at(offset)?;
            let declared = declaration(names, symbol, offset)?.span;
            let line = line_of(document, declared);
            let text = names.file.text(document.positions.line(line - 1)).trim();
            format!("Line {line}: {}", code(text))
        }
    };
    Some(markdown(document, token.span, value))
}

fn markdown(document: &Document, span: Span, value: String) -> Hover {
    Hover {
        contents: HoverContents::Markup(MarkupContent {
            kind: MarkupKind::Markdown,
            value,
        }),
        range: Some(document.positions.range(span)),
    }
}

fn variable(Variable { name, scope, .. }: &Variable) -> String {
    const MAX_LINES: usize = 8;
    let mut lines = Vec::new();
    for (index, file) in scope.files.iter().enumerate() {
        let source = &file.names.file.source;
        let (positions, path) = (Positions::new(source), Path::new(source.name()));
        let other = path.file_name().filter(|_| index > 0);
        let other = other.map_or_else(String::new, |it| code(&it.to_string_lossy()) + ", ");
        let setters = file.mentions(name).filter(|it| it.sets);
        let numbers = setters.map(|it| positions.position(it.span.start).line);
        lines.extend(numbers.dedup().map(|line| {
            let text = file.names.file.text(positions.line(line)).trim();
            format!("- {other}line {}: {}", line + 1, code(text))
        }));
    }
    if lines.len() > MAX_LINES {
        let more = lines.drain(MAX_LINES - 1..).count();
        lines.push(format!("- {more} more lines"));
    }
    format!(
        "The variable {}. It is set in:\n\n{}",
        code(name),
        lines.join("\n")
    )
}

fn chart(document: &Document, name: &str) -> Option<String> {
    let shown = code(name);
    let Some(chart) = document.checked().charts.iter().find(|it| it.name == name) else {
        let file = document.neighbours_defining(name).into_iter().next()?;
        let file = code(file.source.name());
        return Some(format!("The chart {shown}, in {file}."));
    };
    let role = match chart.role {
        ChartRole::Purpose => {
            let ports = chart.ports.iter().map(|it| code(it)).join(", ");
            format!("a test purpose. Ports: {ports}")
        }
        ChartRole::Plain => "a plain chart: it has no verdict".into(),
        ChartRole::Part => "a part of another chart".into(),
    };
    let no = if chart.well_formed { "no " } else { "" };
    let events = chart.message_events;
    Some(format!(
        "{shown} is {role}.\n\nMessage events: {events}. It has {no}errors."
    ))
}

fn instance(chart: &CheckedChart, name: &str) -> Option<String> {
    let mut instances = chart.model.instances.iter();
    let kind = instances.find(|it| it.name.text == name)?.kind.as_deref();
    let kind = kind.map_or_else(String::new, |it| format!(", of kind {}", code(it)));
    let side = match &chart.ports[..] {
        [] => "",
        ports if ports.iter().any(|it| it == name) => " It is a port of the tester.",
        _ => " It is part of the system under test.",
    };
    Some(format!("The instance {}{kind}.{side}", code(name)))
}

fn message(document: &Document, offset: u32) -> Option<String> {
    let chart = document.chart_at(offset)?;
    let model = &chart.model;
    let id = event_at(model, offset)?;
    let (event, end) = (&model.events[id], model.events[id].message()?);
    let owner = &model.instances[event.instance].name.text;
    let (verb, mark, other_verb) = match end.kind.is_send() {
        true => ("sends", '!', "receives"),
        false => ("receives", '?', "sends"),
    };
    let mut text = format!("{} {verb} {}.", code(owner), code(&end.name.text));
    let mut is_between_ports = false;
    for other in other_ends(model, id) {
        let peer = &model.instances[other.instance].name.text;
        is_between_ports |= chart.ports.contains(peer);
        let line = line_of(document, other.span);
        text += &format!(" {} {other_verb} it on line {line}.", code(peer));
    }
    if chart.ports.contains(owner) && is_between_ports {
        text += "\n\nBoth ends are ports, so it only orders events.";
    } else if chart.ports.contains(owner) {
        let action = format!("{owner}{mark}{}", end.name.text);
        text += &format!("\n\nIn a trace it is {}.", code(&action));
    }
    Some(text)
}

fn line_of(document: &Document, span: Span) -> u32 {
    document.positions.position(span.start).line + 1
}

/// A Markdown code span. Its fence is longer than any run of backticks in `text`, so none ends it.
fn code(text: &str) -> String {
    const MAX_BYTES: usize = 200;
    let text = msc_syntax::render::harmless(&text[..text.floor_char_boundary(MAX_BYTES)]);
    match text.matches('`').count() {
        0 => format!("`{text}`"),
        backticks => format!("{0} {text} {0}", "`".repeat(backticks + 1)),
    }
}
