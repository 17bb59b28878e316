//! Definitions, references, hover, the outline and colours.

use serde_json::{Value, json};

use crate::PURPOSE;
use crate::client::{Client, strings};

fn places(client: &mut Client, feature: &str, cursor: &str) -> Vec<String> {
    let found = client.ask_at(feature, cursor);
    let found = found.as_array().unwrap().iter();
    found.map(|it| client.show(&it["range"])).collect()
}

#[test]
fn definitions() {
    let mut client = Client::with_chart(PURPOSE);
    for (cursor, expected) in [
        ("out zu|rück", "5: in zurück from p"),
        ("|in zurück", "4: out zurück to sut"),
        ("after ask|;", "4: ask"),
        ("from |sut", "3: sut"),
    ] {
        assert_eq!(places(&mut client, "definition", cursor), [expected]);
    }
}

#[test]
fn a_reference_leads_to_its_chart_in_this_file_or_another() {
    let text = "msc a; p: instance; reference b seq c; endinstance; endmsc;\nmsc b; endmsc;";
    let mut client = Client::open(
        "a.msc",
        text,
        &[("größe c.msc", "\n/* 😀 */ msc c; endmsc;")],
    );
    assert_eq!(places(&mut client, "definition", "|b seq"), ["2: b"]);
    let found = client.ask_at("definition", "seq |c");
    assert!(
        found[0]["uri"]
            .as_str()
            .unwrap()
            .ends_with("/gr%C3%B6%C3%9Fe%20c.msc")
    );
    assert_eq!(
        found[0]["range"]["start"],
        json!({"line": 1, "character": 13})
    );
}

#[test]
fn mentions() {
    let mut client = Client::with_chart(PURPOSE);
    for feature in ["references", "documentHighlight"] {
        assert_eq!(
            places(&mut client, feature, "label |ask"),
            ["4: ask", "8: ask"]
        );
    }
}

#[test]
fn hover_says_what_a_thing_means_for_the_test() {
    let mut client = Client::with_chart(PURPOSE);
    for (cursor, expected) in [
        (
            "msc p|ing",
            "`ping` is a test purpose. Ports: `p`.\n\nMessage events: 6. It has no errors.",
        ),
        (
            "|p: instance",
            "The instance `p`, of kind `port`. It is a port of the tester.",
        ),
        (
            "from |sut",
            "The instance `sut`. It is part of the system under test.",
        ),
        (
            "in |yes",
            "`p` receives `yes`. `sut` sends it on line 7.\n\nIn a trace it is `p?yes`.",
        ),
        (
            "|pass",
            "The verdict `pass` of this branch. Of several, the worst counts.",
        ),
        (
            "after |ask",
            "Line 4: `p: /* 😀 */ label ask; out zurück to sut;`",
        ),
        (
            "|alt begin",
            "Exactly one of the operands happens. The choice waits until they differ.",
        ),
    ] {
        assert_eq!(
            client.ask_at("hover", cursor)["contents"]["value"],
            expected
        );
    }
}

#[test]
fn the_outline_nests() {
    let mut client = Client::with_chart(&format!("mscdocument suite;\n{PURPOSE}"));
    let outline = client.ask("documentSymbol", json!({})).unwrap();
    assert_eq!(strings(&outline, "name"), ["suite"]);
    let chart = &outline[0]["children"][0];
    assert_eq!(client.show(&chart["selectionRange"]), "2: ping");
    assert_eq!(
        strings(&chart["children"], "name"),
        ["p", "sut", "alt begin"]
    );
    assert_eq!(
        strings(&chart["children"][2]["children"], "name"),
        ["condition pass", "condition fail"]
    );
}

#[test]
fn colours_follow_the_grammar_line_by_line() {
    let mut client = Client::with_chart("msc a; /* 😀\nb */ in: out in to env;");
    let data = client.ask("semanticTokens/full", json!({})).unwrap()["data"].take();
    let numbers: Vec<_> = data
        .as_array()
        .unwrap()
        .iter()
        .filter_map(Value::as_u64)
        .collect();
    let (mut line, mut column) = (0, 0);
    let tokens = numbers.chunks(5).map(|token| {
        column = token[1] + if token[0] == 0 { column } else { 0 };
        line += token[0];
        let at = |column| json!({"line": line, "character": column});
        let text = client.show(&json!({"start": at(column), "end": at(column + token[2])}));
        let kind = &client.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"]
            [token[3] as usize];
        format!("{text} {}", kind.as_str().unwrap())
    });
    assert_eq!(
        tokens.collect::<Vec<_>>(),
        [
            "1: msc keyword",
            "1: a class",
            "1: /* 😀 comment",
            "2: b */ comment",
            "2: in variable",
            "2: out keyword",
            "2: in function",
            "2: to keyword",
            "2: env keyword",
        ]
    );
}
