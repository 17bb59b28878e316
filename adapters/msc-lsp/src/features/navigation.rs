//! From a name to what it names, from a send to its receive, and to every mention of a name.

use std::collections::BTreeMap;

use lsp_types::{DocumentHighlight, GotoDefinitionResponse, Location};
use msc_semantics::chart::{Chart, Event, EventId};
use msc_syntax::{Token, TokenRole};

use crate::document::Document;
use crate::names::{Names, Symbol};
use crate::positions::{Positions, touches};
use crate::related_files::files_that_may_mention;
use crate::variables::Variable;

pub(crate) fn definition(
    document: &Document,
    offset: u32,
    open: &BTreeMap<String, Document>,
) -> Option<GotoDefinitionResponse> {
    if let Some(variable) = Variable::at(document, offset, open) {
        return Some(variable.locations(|it| it.sets).into());
    }
    let names = document.names();
    let token = names.token_at(offset)?;
    let mut locations = Vec::new();
    if matches!(
        token.role,
        TokenRole::Keyword | TokenRole::Message | TokenRole::InstanceName | TokenRole::Parameters
    ) && let Some(chart) = document.chart_at(offset)
        && let Some(event) = event_at(&chart.model, offset)
    {
        let ends = other_ends(&chart.model, event);
        locations.extend(ends.map(|end| document.location(end.span)));
    }
    if locations.is_empty() {
        let (_, symbol) = names.symbol_at(offset)?;
        locations = match symbol.role {
            TokenRole::Chart => chart_definitions(document, symbol.name),
            _ => vec![document.location(declaration(names, symbol, offset)?.span)],
        };
    }
    Some(locations.into())
}

pub(crate) fn highlights(
    document: &Document,
    offset: u32,
    open: &BTreeMap<String, Document>,
) -> Option<Vec<DocumentHighlight>> {
    let highlight = |span| DocumentHighlight {
        range: document.positions.range(span),
        kind: None,
    };
    if let Some(Variable { name, scope, .. }) = Variable::at(document, offset, open) {
        return Some(
            scope.files[0]
                .mentions(&name)
                .map(|it| highlight(it.span))
                .collect(),
        );
    }
    let names = document.names();
    let (_, symbol) = names.symbol_at(offset)?;
    Some(
        names
            .mentions(symbol)
            .iter()
            .map(|it| highlight(it.span))
            .collect(),
    )
}

pub(crate) fn references(
    document: &Document,
    offset: u32,
    open: &BTreeMap<String, Document>,
) -> Option<Vec<Location>> {
    if let Some(variable) = Variable::at(document, offset, open) {
        return Some(variable.locations(|_| true));
    }
    let (_, symbol) = document.names().symbol_at(offset)?;
    let mut locations = Vec::new();
    for (uri, names) in files_that_may_mention(document, symbol, open) {
        let positions = Positions::new(&names.file.source);
        let locate = |token: Token| Location::new(uri.clone(), positions.range(token.span));
        locations.extend(names.mentions(symbol).into_iter().map(locate));
    }
    Some(locations)
}

pub(super) fn event_at(chart: &Chart, offset: u32) -> Option<EventId> {
    let is_here = |event: &Event| event.message().is_some() && touches(event.span, offset);
    chart.events.iter().position(is_here)
}

/// The receives of a send, or the sends of a receive.
pub(super) fn other_ends(chart: &Chart, event: EventId) -> impl Iterator<Item = &Event> {
    let ends = chart.messages.iter().flat_map(move |message| {
        if message.sends.contains(&event) {
            &message.receives[..]
        } else if message.receives.contains(&event) {
            &message.sends[..]
        } else {
            &[]
        }
    });
    ends.map(|&end| &chart.events[end])
}

fn chart_definitions(document: &Document, name: &str) -> Vec<Location> {
    let definitions = |file: &msc_syntax::Parsed| -> Vec<_> {
        let names = file.tree.charts.iter().map(|chart| chart.name);
        let found = names.filter(|&it| file.name(it) == name);
        found
            .filter_map(|it| document.locate(&file.place(it.span)))
            .collect()
    };
    let own = definitions(&document.names().file);
    if !own.is_empty() {
        return own;
    }
    let neighbours = document.neighbours_defining(name);
    neighbours.iter().flat_map(|it| definitions(it)).collect()
}

/// The mention that declares a symbol, or else its first; one in the chart at `offset` is best.
pub(super) fn declaration(names: &Names, symbol: Symbol<'_>, offset: u32) -> Option<Token> {
    let chart = names.chart_span(offset);
    names.mentions(symbol).into_iter().min_by_key(|&token| {
        let (before, after) = names.around(token);
        let declares = match symbol.role {
            TokenRole::Label => {
                let is_bare = before == ";" || before == ":";
                before == "label" || before == "begin" || after == ":" || is_bare
            }
            TokenRole::Message => before == "msg",
            TokenRole::Timer => ["timer", "starttimer", "set"].contains(&before.as_str()),
            TokenRole::Gate => before == "gate",
            _ => false,
        };
        (!declares, !touches(chart, token.span.start))
    })
}
