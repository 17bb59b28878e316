//! Variables, `*` and the marks of loops and operands.

use serde_json::{Value, json};

use crate::client::{Client, strings};

/// `§` stands for the variable `s`. Each other `s` is a unit, a field, or text.
const CHART: &str = r#"mscdocument d; timer U [§];
msc a;
  p: instance port;
  in A(1..9 =: §, s := "s \" s", {s 1, t §}, {s := §}, r.s, 1..§ /* s */) from env;
  action '§ := §+1, h := ''A1''O & §'; action t := § mod 2; action 'u := §', 'v := 1'; action 'wait for s';
  starttimer T [2 s + §]; out 'B(§)' to env; time e [§, 2 * § s);
  loop <0, §> begin; condition when (§ > 0); label e; in * from env; loop end;
  loop <0,inf> begin; condition background; in C(busy) from env; loop end;
  reference b(§; msg s);
endmsc;
msc b(variables k : integer; msg m); p: out m(k + §) to env; endmsc;
msc stranger; p: out D(s) to env; endmsc;
"#;

fn client() -> Client {
    Client::with_chart(&CHART.replace('§', "s"))
}

fn rename(client: &mut Client, cursor: &str, name: &str) -> Result<Value, String> {
    let params = json!({"position": client.cursor(cursor), "newName": name});
    Ok(client.ask("rename", params)?["changes"].take())
}

fn places(client: &mut Client, feature: &str, cursor: &str) -> Vec<String> {
    let found = client.ask_at(feature, cursor);
    let found = found.as_array().unwrap().iter();
    found.map(|it| client.show(&it["range"])).collect()
}

#[test]
fn a_variable_is_renamed_wherever_it_is_a_value() {
    for cursor in ["=: |s", "when (s| >", "(k + |s)", "U [|s]"] {
        let mut client = client();
        let changes = rename(&mut client, cursor, "size").unwrap();
        client.apply(&changes[&client.uri]);
        assert_eq!(client.text, CHART.replace('§', "size"), "{cursor}");
    }
}

#[test]
fn a_variable_gets_no_name_that_has_another_meaning() {
    for (name, reason) in [
        ("t", "already in use"),
        ("busy", "already in use"),
        ("mod", "cannot be"),
        ("a-b", "cannot be"),
        ("7", "cannot be"),
        ("begin", "keyword"),
    ] {
        let refusal = rename(&mut client(), "=: |s", name);
        assert!(
            refusal.clone().is_err_and(|it| it.contains(reason)),
            "{name}: {refusal:?}"
        );
    }
}

#[test]
fn what_is_no_name_is_not_renamed() {
    let mut client = client();
    for cursor in ["in |* from", "|background", "C(|busy)", "D(|s)", "2 |s +"] {
        assert!(client.ask_at("prepareRename", cursor).is_null(), "{cursor}");
    }
    let mut client = Client::with_chart("msc a; p: condition idle; endmsc;");
    assert!(rename(&mut client, "|idle", "Background").is_err());
}

#[test]
fn a_variable_leads_to_where_it_is_set_and_used() {
    let mut client = client();
    assert_eq!(
        places(&mut client, "definition", "when (|s"),
        ["4: s", "5: s"]
    );
    assert_eq!(places(&mut client, "definition", "m(|k"), ["11: k"]);
    for feature in ["references", "documentHighlight"] {
        let found = places(&mut client, feature, "when (|s");
        assert_eq!(found.len(), CHART.matches('§').count(), "{found:?}");
    }
}

#[test]
fn a_variable_may_be_set_in_another_file() {
    let others = [
        (
            "login.msc",
            "msc login;\n  p: in OK(_ =: token) from env;\nendmsc;",
        ),
        (
            "stranger.msc",
            "msc stranger; p: in OK(_ =: token) from env; endmsc;",
        ),
    ];
    let text = "msc a; p: reference login; out GET(token) to env; endmsc;";
    let mut client = Client::open("a.msc", text, &others);
    let found = strings(&client.ask_at("definition", "(|token"), "uri");
    assert!(
        matches!(&found[..], [uri] if uri.ends_with("/login.msc")),
        "{found:?}"
    );
    let changes = rename(&mut client, "(|token", "key").unwrap();
    let files = changes.as_object().unwrap().keys();
    let files = Vec::from_iter(files.map(|uri| uri.rsplit('/').next().unwrap()));
    assert_eq!(files, ["a.msc", "login.msc"]);
    assert_eq!(
        strings(&client.ask_at("completion", "(|token"), "label"),
        ["token"]
    );
    assert_eq!(
        client.ask_at("hover", "(|token")["contents"]["value"],
        "The variable `token`. It is set in:\n\n- `login.msc`, line 2: `p: in OK(_ =: token) from env;`"
    );
}

#[test]
fn hover_explains_the_new_words() {
    let mut client = client();
    for (cursor, expected) in [
        ("in |* from", "nothing else takes"),
        ("|background", "at any wait"),
    ] {
        let hover = client.ask_at("hover", cursor)["contents"]["value"].take();
        assert!(hover.as_str().unwrap().contains(expected), "{hover}");
    }
}

#[test]
fn completion_offers_variables_wherever_a_value_may_stand() {
    for (typed, expected) in [
        ("out B(|", "n size"),
        ("out B(1, si|) to env;", "n size"),
        ("action 'n := |", "n size"),
        ("action 'n := n + |';", "n size"),
        ("action |", "n size"),
        ("condition when (n > |", "n size"),
        ("starttimer T [2 * |", "n size"),
        ("loop <0, |", "n size"),
        ("loop <0, (n > 1)> |", "begin end"),
        ("out B(\"|\") to env;", ""),
        ("out |", "A"),
        ("in |", "A *"),
        ("condition |", "pass fail inconc when otherwise background"),
    ] {
        let text = format!(
            "msc a; p: instance port; in * from env; in A(_ =: size) from env; action 'n := 0';\n  p: {}\nendmsc;",
            typed.replace('|', "")
        );
        let items = Client::with_chart(&text).ask_at("completion", &format!("{typed}\nendmsc"));
        let labels = items.as_array().map(|_| strings(&items, "label"));
        assert_eq!(labels.unwrap_or_default().join(" "), expected, "{typed}");
    }
    let mut client = Client::with_chart("msc a; p: instance; q: instance; p, q: st\nendmsc;");
    assert!(strings(&client.ask_at("completion", "q: st|"), "label").contains(&"stop".into()));
}

#[test]
fn a_variable_has_one_colour_everywhere() {
    let text = "msc a; p: in * from env; action 'n := 1'; out A(n, x) to env; condition when (n); condition background;";
    let mut client = Client::with_chart(text);
    let data = client.ask("semanticTokens/full", json!({})).unwrap()["data"].take();
    let numbers = Vec::from_iter(
        data.as_array()
            .unwrap()
            .iter()
            .map(|it| it.as_u64().unwrap() as usize),
    );
    let types = &client.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"];
    let (mut column, mut seen) = (0, Vec::new());
    for token in numbers.chunks(5) {
        column += token[1];
        seen.push((
            &text[column..column + token[2]],
            types[token[3]].as_str().unwrap(),
        ));
    }
    let with = |colour| Vec::from_iter(seen.iter().filter(|it| it.1 == colour).map(|it| it.0));
    assert_eq!(with("parameter"), ["n", "n", "n"]);
    assert_eq!(with("number"), ["(", ", x)", "(", ")"]);
    assert!(with("keyword").contains(&"*") && with("keyword").contains(&"background"));
}
