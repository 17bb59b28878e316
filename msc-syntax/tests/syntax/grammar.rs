//! What the tree says of sound text.

use msc_syntax::tree::*;
use msc_syntax::{Parsed, Source, TokenRole, parse_with_tokens};

use crate::{TOUR, apply, chart, parse};

fn sound(text: &str) -> Parsed {
    let file = parse(text);
    let errors: Vec<_> = file
        .diagnostics
        .iter()
        .map(msc_syntax::render::short)
        .collect();
    assert!(errors.is_empty(), "{errors:#?}");
    file
}

fn statements(file: &Parsed) -> &[Statement] {
    match &file.tree.charts[0].body {
        Body::Basic(statements) => statements,
        Body::HighLevel(_) => panic!("not a basic chart"),
    }
}

/// The file around one statement, and that statement.
fn statement(text: &str) -> (Parsed, StatementKind) {
    let file = sound(&chart(text));
    let kind = statements(&file)[2].kind.clone();
    (file, kind)
}

fn event(text: &str) -> (Parsed, Event) {
    match statement(text) {
        (file, StatementKind::Event(event)) => (file, event),
        (_, other) => panic!("not an event: {other:?}"),
    }
}

fn names(file: &Parsed, names: &[Name]) -> String {
    let names: Vec<_> = names.iter().map(|&name| file.name(name)).collect();
    names.join("|")
}

#[test]
fn the_tour_has_its_documents_and_charts() {
    let file = sound(TOUR);
    let documents = file.tree.documents.iter();
    let documents: Vec<_> = documents
        .map(|it| {
            (
                file.name(it.name),
                it.parent,
                it.composition.map(|it| it.kind),
            )
        })
        .collect();
    assert_eq!(
        documents,
        [
            ("Tour", None, Some(CompositionKind::And)),
            ("Leaf", Some(0), Some(CompositionKind::Leaf)),
            ("Dialects", Some(0), Some(CompositionKind::Or)),
            ("Geode", Some(2), None),
        ]
    );
    let charts: Vec<_> = file.tree.charts.iter().map(|it| it.name).collect();
    assert_eq!(names(&file, &charts), "Main|Geode|Inner|Old|Page-1");
    let children = [
        Child::Document(1),
        Child::Document(2),
        Child::Chart(3),
        Child::Chart(4),
    ];
    assert_eq!(file.tree.documents[0].children, children);
    assert_eq!((file.tree.notes.len(), file.tree.comments.len()), (8, 2));
}

#[test]
fn a_message_has_its_name_parameters_and_peer() {
    for (text, expected) in [
        ("p: out m,1(a, ')') to q;", "m|1|a, ')'|q"),
        ("p: OuT\u{a0}запрос TO नमस्ते;", "запрос|||नमस्ते"),
        ("p: out to to from;", "to|||from"),
        ("p: out ,1 to q;", "|1||q"),
        ("p: out 'm(1)' to q;", "m||1|q"),
        ("p: out 'a;b' to q;", "a;b|||q"),
        ("p: out set_\n  up to q;", "setup|||q"),
        ("p: out set_\n  to q;", "set_|||q"),
        ("p: out two  words to q;", "two words|||q"),
        ("p: out m/* x */(http://h) to q;", "m||http://h|q"),
        (r#"p: out m("\")") to q;"#, r#"m||"\")"|q"#),
    ] {
        let (file, event) = event(text);
        let EventKind::Message(Message {
            name,
            instance_name,
            parameters,
            peer: Peer::Instance(peer),
            ..
        }) = event.kind
        else {
            panic!("{text}: {event:?}");
        };
        let instance_name = instance_name.map_or("", |it| file.name(it));
        let parameters = parameters.map_or("", |it| file.text(it.inner));
        let parts = [file.name(name), instance_name, parameters, file.name(peer)];
        assert_eq!(parts.join("|"), expected);
    }
}

#[test]
fn keywords_are_names_where_no_keyword_is_expected() {
    sound(
        "msc msc; time: instance; in: instance; time: out out to in; time: endinstance; in: in out from time; endinstance; endmsc;",
    );
}

#[test]
fn conditions_set_or_ask() {
    for (text, expected) in [
        ("p: condition A, B shared q;", "set A|B"),
        ("p: condition When shared all;", "set When"),
        ("p: condition When Not shared all;", "set When Not"),
        ("p: condition Then Not;", "set Then Not"),
        ("p: condition 'X, Y';", "set X|Y"),
        ("p: condition 'x > 1';", "set x > 1"),
        ("p: CONDITION WHEN Up;", "when Up"),
        ("p: Condition When Up;", "when Up"),
        ("p: condition when (f(n) > 0);", "if f(n) > 0"),
        ("p: condition when '(a=b)';", "if a=b"),
    ] {
        let (file, StatementKind::Condition(condition)) = statement(text) else {
            panic!("{text}");
        };
        let found = match &condition.kind {
            ConditionKind::Set(all) => format!("set {}", names(&file, all)),
            ConditionKind::When(all) => format!("when {}", names(&file, all)),
            ConditionKind::WhenExpression(span) => format!("if {}", file.text(*span)),
            other => format!("{other:?}"),
        };
        assert_eq!(found, expected);
    }
}

#[test]
fn reference_operators_bind_from_alt_to_loop() {
    fn show(file: &Parsed, expression: &ReferenceExpression) -> String {
        match &expression.kind {
            ReferenceKind::Empty => "-".into(),
            ReferenceKind::Chart(chart) => file.name(chart.name).into(),
            ReferenceKind::Operation {
                operator, operands, ..
            } => {
                let operands: Vec<_> = operands.iter().map(|it| show(file, it)).collect();
                format!("{}({})", operator.keyword(), operands.join(" "))
            }
        }
    }
    for (text, expected) in [
        ("A alt B par C seq D alt E", "alt(A par(B seq(C D)) E)"),
        ("A seq B par C alt empty", "alt(par(seq(A B) C) -)"),
        ("loop <2> A seq opt (B alt C)", "seq(loop(A) opt(alt(B C)))"),
        ("r: 'A alt B'", "alt(A B)"),
    ] {
        let (file, StatementKind::Reference(it)) = statement(&format!("p: reference {text};"))
        else {
            panic!("{text}");
        };
        assert_eq!(show(&file, &it.expression), expected);
    }
}

#[test]
fn intervals_have_their_bounds_and_brackets() {
    let (file, event) =
        event("p: out m to q; time e origin [1, 2.5ms) + (-inf, ], @[3], (@n + 1, inf);");
    let show = |bound: TimeBound| match bound.value {
        TimeValue::Expression(span) => format!("{} {}", file.text(span), bound.is_inclusive),
        other => format!("{other:?} {}", bound.is_inclusive),
    };
    let intervals = event.time().iter().flat_map(|it| &it.intervals);
    let intervals: Vec<_> = intervals
        .map(|it| format!("{}, {}, {}", show(it.lower), show(it.upper), it.is_absolute))
        .collect();
    assert_eq!(
        intervals,
        [
            "1 true, 2.5ms false, false",
            "NegativeInfinite false, Omitted true, false",
            "3 true, 3 true, true",
            "n + 1 false, Infinite false, true",
        ]
    );
    assert!(event.time()[0].origin);
}

#[test]
fn instances_have_their_kinds() {
    let file = sound("msc a; inst a: process P, b: port, c, d: PROCESS / s / D (1); endmsc;");
    let heads = file.tree.charts[0].instances.iter();
    let kinds: Vec<_> = heads.map(|it| it.kind.map(|it| file.name(it))).collect();
    assert_eq!(kinds, [Some("P"), Some("port"), None, Some("D")]);
}

#[test]
fn both_spellings_of_a_graph_give_the_same_tree() {
    for text in [
        "msc h; expr a alt b; a: (W) seq (b alt c); b: connect seq (c); c: end; endmsc;",
        "msc h; a: reference W connect b, c; initial connect a, b; b: connect c; c: final; endmsc;",
    ] {
        let file = sound(text);
        let Body::HighLevel(graph) = &file.tree.charts[0].body else {
            panic!("{text}");
        };
        assert_eq!(names(&file, &graph.starts[0].successors), "a|b");
        let successors: Vec<_> = graph
            .nodes
            .iter()
            .map(|it| names(&file, &it.successors))
            .collect();
        assert_eq!(successors, ["b|c", "c", ""]);
        assert!(matches!(graph.nodes[1].kind, NodeKind::Connect));
        assert!(matches!(graph.nodes[2].kind, NodeKind::Final));
    }
}

#[test]
fn a_prefix_on_a_separator_stays_in_force() {
    let (file, StatementKind::Inline(frame)) =
        statement("p, q: alt begin; p: stop; q: alt; stop; alt end;")
    else {
        panic!("not a frame");
    };
    let prefix = frame.operands[1].statements[0].prefix.as_ref().unwrap();
    assert_eq!(names(&file, &prefix.names), "q");
}

#[test]
fn an_event_can_be_given_a_label_and_an_ordering() {
    for (text, expected) in [
        (
            "p: out m to q after a comment 'c';",
            "p: label x; out m to q before y after a comment 'c';",
        ),
        (
            "p: out m to q before a;",
            "p: label x; out m to q before a, y;",
        ),
    ] {
        let (_, event) = event(text);
        let edits = [event.edit_to_label("x"), event.edit_to_order_before("y")];
        assert_eq!(apply(&chart(text), &edits), chart(expected));
    }
}

#[test]
fn only_a_chart_with_a_mistake_is_marked() {
    let file = parse("msc a; endmsc; mcs b; endmsc; msc c; p: out; endmsc; msc d; endmsc;");
    let marks: Vec<_> = file
        .tree
        .charts
        .iter()
        .map(|it| it.has_syntax_errors)
        .collect();
    assert_eq!(marks, [false, true, true, false]);
}

#[test]
fn tokens_reach_into_quotes_and_arguments() {
    let text = "msc a; p: reference 'A alt B(1; inst p)'; endmsc;";
    let (file, tokens) = parse_with_tokens(Source::new("a.msc", text));
    let with_role = |role| -> Vec<_> {
        let tokens = tokens.iter().filter(|it| it.role == role);
        tokens.map(|it| file.text(it.span)).collect()
    };
    assert_eq!(with_role(TokenRole::Chart), ["a", "A", "B"]);
    assert_eq!(with_role(TokenRole::Instance), ["p", "p"]);
}

#[test]
fn rare_spellings_are_read_and_survive_formatting() {
    for text in [
        "msc h; a: reference W connect b; b: condition Up connect a; endmsc;",
        "msc m; a: instance; shared b, c condition Up shared b; shared condition Down; endmsc;",
        "msc m; inst a variables x: int; y, z: int; a, b: condition Up; endmsc;",
        "msc m; instance : a; endinstance; instance b (1, 2); endinstance; endmsc;",
        "msc m; instance a; out x via g to env; in y from via g; in z via g; endmsc;",
        "msc m; instance a; out x to lost reference r via g; endmsc;",
        "mscdocument d; wildcards * : int; msg Connect Request : (T); msc Set Up; endmsc;",
        "msc m; instance a; out Set Value(1) to env; in Time Out from env; endmsc;",
        "msc m; instance a; condition Not Connected; condition Wait for Data shared all; endmsc;",
        "Msc m; Instance a; Out x To env; In y From env Comment 'c'; EndInstance; EndMsc;",
    ] {
        sound(&msc_syntax::format(&sound(text).source).unwrap());
    }
}
