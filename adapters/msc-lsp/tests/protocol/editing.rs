//! Completion, renaming and formatting.

use serde_json::{Value, json};

use crate::PURPOSE;
use crate::client::{Client, strings};

fn rename(client: &mut Client, cursor: &str, name: &str) -> Result<Value, String> {
    let params = json!({"position": client.cursor(cursor), "newName": name});
    client
        .ask("rename", params)
        .map(|mut edit| edit["changes"].take())
}

fn format(client: &mut Client) -> Value {
    let options = json!({"options": {"tabSize": 8, "insertSpaces": false}});
    client.ask("formatting", options).unwrap()
}

#[test]
fn completion_offers_what_may_come_next() {
    for (typed, expected) in [
        ("p: out m to |", "p sut env lost"),
        ("p: out m to s|", "p sut env lost"),
        ("sut: in |", "no yes zurück *"),
        ("p: in m(1) |", "from"),
        ("p: in m from sut before ask, |", "ask"),
        (
            "p: condition |",
            "pass fail inconc when otherwise background",
        ),
        ("p: reference |", "ping setup empty loop opt"),
        ("p, sut: loop <1, 2> |", "begin end"),
        ("p, |", "p sut"),
    ] {
        let line = format!("  {}\n  p: endinstance", typed.replace('|', ""));
        let text = PURPOSE.replace("  p: endinstance", &line);
        let mut client = Client::open("a.msc", &text, &[("b.msc", "msc setup; endmsc;")]);
        let items = client.ask_at("completion", &format!("{typed}\n  p: end"));
        assert_eq!(strings(&items, "label").join(" "), expected, "{typed}");
    }
}

#[test]
fn completion_offers_statements_and_keeps_out_of_notes() {
    let mut client = Client::with_chart(PURPOSE);
    let labels = strings(&client.ask_at("completion", "sut: o|ut"), "label");
    assert_eq!(labels[..3], ["out", "in", "condition"]);
    assert!(client.ask_at("completion", "/* |😀").is_null());
}

#[test]
fn a_rename_changes_each_mention_and_nothing_else() {
    let text = PURPOSE.replace(" no ", " sut ");
    let mut client = Client::with_chart(&text);
    let range = client.ask_at("prepareRename", "s|ut: instance");
    assert_eq!(client.show(&range), "3: sut");
    let changes = rename(&mut client, "s|ut: instance", "сервер").unwrap();
    client.apply(&changes[&client.uri]);
    assert_eq!(
        client.text,
        PURPOSE.replace("sut", "сервер").replace(" no ", " sut ")
    );
}

#[test]
fn a_label_is_renamed_in_its_own_chart_only() {
    let second = PURPOSE.replace("ping", "second");
    let mut client = Client::with_chart(&format!("{PURPOSE}{second}"));
    let changes = rename(&mut client, "label |ask", "first").unwrap();
    client.apply(&changes[&client.uri]);
    assert_eq!(client.text, PURPOSE.replace("ask", "first") + &second);
}

#[test]
fn a_chart_is_renamed_in_the_files_that_refer_to_it() {
    let user = "msc b; p: instance; reference ping; endinstance; endmsc;";
    let namesake = format!("{user} msc ping; endmsc;");
    let mut client = Client::open("a.msc", PURPOSE, &[("b.msc", user), ("c.msc", &namesake)]);
    let changes = rename(&mut client, "msc |ping", "pong").unwrap();
    let files = changes.as_object().unwrap().keys();
    let files: Vec<_> = files.map(|uri| uri.rsplit('/').next().unwrap()).collect();
    assert_eq!(files, ["a.msc", "b.msc"]);
}

#[test]
fn an_instance_is_renamed_in_the_files_that_references_link() {
    let chart = |name, statement| format!("msc {name}; p: {statement}; endmsc;");
    let others = [
        ("setup.msc", &*chart("setup", "out hello to env")),
        ("sibling.msc", &chart("sibling", "reference setup")),
        ("stranger.msc", &chart("stranger", "out hello to env")),
    ];
    let mut client = Client::open("a.msc", &chart("a", "reference setup"), &others);
    let changes = rename(&mut client, "|p:", "q").unwrap();
    let files = changes.as_object().unwrap().keys();
    let files: Vec<_> = files.map(|uri| uri.rsplit('/').next().unwrap()).collect();
    assert_eq!(files, ["a.msc", "setup.msc", "sibling.msc"]);
}

#[test]
fn no_rename_makes_or_unmakes_a_verdict() {
    let mut client = Client::with_chart(&PURPOSE.replace("condition fail", "condition idle"));
    assert!(client.ask_at("prepareRename", "|pass").is_null());
    assert!(
        rename(&mut client, "|idle", "FAIL")
            .unwrap_err()
            .contains("verdict")
    );
}

#[test]
fn a_rename_that_could_change_the_meaning_is_refused() {
    let mut client = Client::with_chart(PURPOSE);
    for (name, reason) in [
        ("p", "already in use"),
        ("env", "keyword"),
        ("a;b", "is no name"),
    ] {
        let refusal = rename(&mut client, "|sut: instance", name).unwrap_err();
        assert!(refusal.contains(reason), "{refusal}");
    }
    client.replace("out no", "out (no");
    assert!(
        rename(&mut client, "|sut: instance", "s")
            .unwrap_err()
            .contains("syntax errors")
    );
}

#[test]
fn formatting_changes_only_what_it_must_and_keeps_line_ends() {
    let tidy = PURPOSE.replace('\n', "\r\n");
    let mut client = Client::with_chart(&tidy);
    assert_eq!(format(&mut client), json!([]));
    client.replace("  alt;\r\n    sut", "ALT ; sut");
    let edits = format(&mut client);
    assert_eq!(edits[0]["range"]["start"]["line"], 9);
    client.apply(&edits);
    assert_eq!(client.text, tidy);
    client.replace("endmsc;", "");
    assert!(format(&mut client).is_null());
}
