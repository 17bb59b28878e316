//! Completion: the names and keywords that may follow the words before the cursor.

use std::collections::{BTreeMap, BTreeSet};

use lsp_types::{CompletionItem, CompletionItemKind as Kind, CompletionResponse};
use msc_syntax::{Span, Token, TokenRole};

use crate::data::wants_value;
use crate::document::Document;
use crate::names::{EVERYWHERE, Names};
use crate::variables::Scope;

#[rustfmt::skip]
const STATEMENTS: &[&str] = &[
    "out", "in", "condition", "alt", "opt", "loop", "par", "seq", "exc", "label", "concurrent",
    "endconcurrent", "starttimer", "stoptimer", "timeout", "time", "top", "bottom", "reference", "action", "create",
    "stop", "instance", "endinstance", "inst", "connect", "initial", "final", "endmsc",
];
const OUTSIDE_CHARTS: &[&str] = &[
    "msc",
    "mscdocument",
    "endmscdocument",
    "msg",
    "timer",
    "inst",
];

pub(crate) fn complete(
    document: &Document,
    offset: u32,
    open: &BTreeMap<String, Document>,
) -> Option<CompletionResponse> {
    let names = document.names();
    let is_inside = |span: Span| span.start < offset && offset < span.end;
    let is_text = |it: Token| {
        matches!(it.role, TokenRole::String | TokenRole::Parameters) && is_inside(it.span)
    };
    let is_in_note = |&note: &Span| {
        is_inside(note) || (note.end == offset && names.file.text(note).starts_with("//"))
    };
    if names.file.tree.notes.iter().any(is_in_note) {
        return None;
    }
    let earlier = names
        .tokens_in(Span {
            start: 0,
            end: offset,
        })
        .iter();
    let mut ends = earlier.filter(|it| names.file.text(it.span) == ";");
    let start = ends.next_back().map_or(0, |it| it.span.end);
    if wants_value(names.file.text(Span { start, end: offset })) {
        let scope = Scope::at(document, &[offset], open);
        let variables = scope.variables().into_iter();
        return Some(
            Vec::from_iter(variables.map(|it| item(it.into(), Kind::VARIABLE, None))).into(),
        );
    }
    if names.token_at(offset).is_some_and(is_text) {
        return None;
    }
    let is_typed = |it: char| it.is_alphanumeric() || it == '_' || it == '.';
    let word_start = document.text()[..offset as usize]
        .trim_end_matches(is_typed)
        .len() as u32;
    let chart = names.chart_span(offset);
    let before = &names.tokens[..names.tokens.partition_point(|it| it.span.end <= word_start)];
    let (role, keywords) = expected_after(names, before, chart != EVERYWHERE);
    let mut items = Vec::new();
    if let Some(role) = role {
        // Until its `;` is typed, the parser reads the next line's words as names, so skip those.
        let rest = document.text()[word_start as usize..].find(';');
        let unfinished = word_start..rest.map_or(u32::MAX, |it| word_start + it as u32);
        let is_local = matches!(role, TokenRole::Label | TokenRole::Instance);
        let scope = if is_local { chart } else { EVERYWHERE };
        let tokens = names.tokens_in(scope).iter();
        let others = tokens.filter(|it| it.role == role && !unfinished.contains(&it.span.start));
        let mut known = BTreeSet::from_iter(others.map(|it| names.file.text(it.span).to_owned()));
        if role == TokenRole::Chart {
            known.extend(document.neighbouring_charts());
        }
        known.retain(|name| !keywords.contains(&name.as_str()));
        items.extend(known.into_iter().map(|it| item(it, kind_of(role), None)));
    }
    let keyword = |&word: &&str| item(word.into(), Kind::KEYWORD, describe_keyword(word));
    items.extend(keywords.iter().map(keyword));
    Some(items.into())
}

/// The sort of name, and the keywords, that may follow the tokens `before`.
fn expected_after(
    names: &Names,
    before: &[Token],
    is_in_chart: bool,
) -> (Option<TokenRole>, &'static [&'static str]) {
    let text = |token: &Token| names.file.text(token.span).to_lowercase();
    let mut statements = before.rsplit(|it| names.file.text(it.span) == ";");
    let statement = statements.next().unwrap_or_default();
    let Some(last) = statement.last() else {
        return match is_in_chart {
            true => (Some(TokenRole::Instance), STATEMENTS),
            false => (None, OUTSIDE_CHARTS),
        };
    };
    let keywords = statement.iter().filter(|it| it.role == TokenRole::Keyword);
    let keyword = keywords.clone().map(text).next_back().unwrap_or_default();
    let is_reference = keywords.map(text).any(|it| it == "reference");
    let wants_name = matches!(last.role, TokenRole::Keyword | TokenRole::Punctuation);
    match (keyword.as_str(), wants_name) {
        ("", true) if text(last) == ":" => (None, STATEMENTS),
        ("", _) => (Some(TokenRole::Instance), &[]),
        ("to", true) => (Some(TokenRole::Instance), &["env", "lost"]),
        ("from", true) => (Some(TokenRole::Instance), &["env", "found"]),
        ("shared", true) => (Some(TokenRole::Instance), &["all"]),
        ("create" | "lost" | "found", true) => (Some(TokenRole::Instance), &[]),
        ("in", true) if last.role == TokenRole::Keyword => (Some(TokenRole::Message), &["*"]),
        ("*", _) => (None, &["from"]),
        ("out" | "call" | "receive" | "replyout" | "replyin", true)
            if last.role == TokenRole::Keyword =>
        {
            (Some(TokenRole::Message), &[])
        }
        ("out" | "call" | "replyout", false) => (None, &["to"]),
        ("in" | "receive" | "replyin", false) => (None, &["from"]),
        ("to" | "from" | "env", _) => (None, &["before", "after", "comment"]),
        ("before" | "after" | "connect" | "time" | "top" | "bottom", true) => {
            (Some(TokenRole::Label), &[])
        }
        ("starttimer" | "stoptimer" | "timeout" | "set" | "reset", true) => {
            (Some(TokenRole::Timer), &[])
        }
        ("condition", true) => (
            Some(TokenRole::Condition),
            &["pass", "fail", "inconc", "when", "otherwise", "background"],
        ),
        ("when", true) => (Some(TokenRole::Condition), &[]),
        ("condition" | "when" | "otherwise" | "background" | "begin", _) => (None, &["shared"]),
        ("via", true) => (Some(TokenRole::Gate), &[]),
        ("instance" | "inst", _) => (None, &["port", "sut"]),
        (_, true) if is_reference => (Some(TokenRole::Chart), &["empty", "loop", "opt"]),
        (_, false) if is_reference => (None, &["seq", "alt", "par", "shared", "connect"]),
        ("alt" | "opt" | "loop" | "par" | "seq" | "exc", _) => (None, &["begin", "end"]),
        _ => (None, &[]),
    }
}

fn kind_of(role: TokenRole) -> Kind {
    match role {
        TokenRole::Chart => Kind::CLASS,
        TokenRole::Instance => Kind::VARIABLE,
        TokenRole::Message => Kind::FUNCTION,
        TokenRole::Timer => Kind::EVENT,
        TokenRole::Condition => Kind::ENUM_MEMBER,
        _ => Kind::REFERENCE,
    }
}

fn item(label: String, kind: Kind, detail: Option<&str>) -> CompletionItem {
    CompletionItem {
        label,
        kind: Some(kind),
        detail: detail.map(String::from),
        ..CompletionItem::default()
    }
}

/// What a keyword does, in a sentence.
pub(super) fn describe_keyword(keyword: &str) -> Option<&'static str> {
    Some(match keyword {
        "msc" => "Starts a chart: `msc NAME; ... endmsc;`",
        "instance" => "Starts an instance: `p: instance port;`",
        "out" => "Sends a message: `p: out m to q;`",
        "in" => "Receives a message: `q: in m from p;`",
        "env" => "The chart's surroundings, which count as the system under test.",
        "lost" => "The message is sent, and never received.",
        "found" => "The message is received, and its send is not shown.",
        "condition" => "Sets a state or a verdict (`pass`, `fail`, `inconc`). It orders no events.",
        "when" => {
            "A guard: this operand is possible only in that state, or if that expression holds."
        }
        "otherwise" => "A guard that holds when those of all other operands do not.",
        "background" => "This loop may run at any wait from here to the end of the test.",
        "*" => "Any message on this port that nothing else takes at this point.",
        "stop" => {
            "Ends the test, on a port beside a verdict or on all ports. Otherwise it ends its instance."
        }
        "action" => "Assigns variables, as in `action 'n := n + 1';`. Any other text is a remark.",
        "top" => "The first event of a frame, a reference or a node: `top e [1, 5];`",
        "bottom" => "The last event of a frame, a reference or a node: `bottom e [1, 5];`",
        "shared" => "The other instances that this lies across. Each of them repeats it.",
        "alt" => "Exactly one of the operands happens. The choice waits until they differ.",
        "opt" => "The operand happens, or nothing does.",
        "loop" => "The operand repeats: `loop <1, 3> begin;`. With no bounds, at least once.",
        "par" => "All operands happen, with no order between them.",
        "seq" => "The operands happen in turn, on each instance separately.",
        "exc" => "Either the operand happens and ends the chart, or the rest of the chart does.",
        "concurrent" => "The events up to `endconcurrent` may come in any order.",
        "label" => "Names the next event, for `before`, `after` and `time`.",
        "before" => "Orders this event before the labelled one, which may be on another instance.",
        "after" => "Orders this event after the labelled one, which may be on another instance.",
        "starttimer" | "set" => "Starts a timer: `starttimer T [5];`",
        "stoptimer" | "reset" => "Stops a timer.",
        "timeout" => "A timer runs out. On a port, the system under test has stayed silent.",
        "time" => {
            "Bounds the time from the event before to a labelled one, as in `time e [1, 5];`, or the duration of the frame before."
        }
        "reference" => "Runs another chart, from this file or one beside it.",
        "connect" => "The nodes that may come next.",
        _ => return None,
    })
}
