//! Errors as you type, and their quick fixes.

use serde_json::json;

use crate::PURPOSE;
use crate::client::Client;

/// Takes the preferred fix of the first diagnostic, which must have `code`.
fn fix(client: &mut Client, code: &str) {
    let diagnostic = client.diagnostics().remove(0);
    assert_eq!(diagnostic["code"], code, "{diagnostic}");
    let params = json!({"range": diagnostic["range"], "context": {"diagnostics": []}});
    let actions = client.ask("codeAction", params).unwrap();
    assert_eq!(actions[0]["isPreferred"], true, "{diagnostic}");
    client.apply(&actions[0]["edit"]["changes"][&client.uri]);
}

#[test]
fn an_error_comes_and_goes_with_the_edits() {
    let mut client = Client::with_chart(PURPOSE);
    assert!(client.codes().is_empty());
    client.replace("zurück to", "zurück from");
    let diagnostics = client.diagnostics();
    assert_eq!(diagnostics.len(), 1);
    assert_eq!(client.show(&diagnostics[0]["range"]), "4: from");
    client.replace("zurück from", "zurück to");
    assert!(client.codes().is_empty());
}

#[test]
fn an_ill_formed_purpose_has_its_trace_and_related_places() {
    let mut client = Client::with_chart(&PURPOSE.replace(" no ", " yes "));
    let diagnostic = client.diagnostics().remove(0);
    assert_eq!(diagnostic["code"], "indistinguishable-branches");
    assert!(
        diagnostic["message"]
            .as_str()
            .unwrap()
            .contains("trace: p!zurück")
    );
    assert_eq!(
        diagnostic["relatedInformation"][0]["location"]["uri"],
        client.uri
    );
}

#[test]
fn quick_fixes_restore_the_chart() {
    for (right, wrong, code) in [
        ("to sut;", "to sut", "syntax-error"),
        ("zurück to sut", "zurück to stu", "unknown-instance"),
        ("after ask", "after aks", "unknown-label"),
    ] {
        let mut client = Client::with_chart(&PURPOSE.replacen(right, wrong, 1));
        fix(&mut client, code);
        assert_eq!(client.text, PURPOSE);
    }
}

#[test]
fn a_quick_fix_adds_the_other_end_of_a_message() {
    let mut client = Client::with_chart(&PURPOSE.replace("  sut: in zurück from p;\n", ""));
    fix(&mut client, "unmatched-message");
    assert!(client.codes().is_empty(), "{}", client.text);
}

#[test]
fn a_quick_fix_adds_the_missing_before() {
    let mut client = Client::with_chart(
        "msc a;
         p: instance port; q: instance port; s: instance;
         all: alt begin;
           s: out x to p; p: in x from s; q: out u to s; s: in u from q; p, q: condition pass;
         alt;
           s: out y to p; p: in y from s; p, q: condition fail;
         alt end;
         p: endinstance; q: endinstance; s: endinstance;
         endmsc;",
    );
    fix(&mut client, "tester-choice");
    assert!(client.codes().is_empty(), "{}", client.text);
}

#[test]
fn neighbours_are_read_again_after_a_save() {
    let text = PURPOSE.replace("  p: /*", "  all: reference setup;\n  p: /*");
    let mut client = Client::with_chart(&text);
    assert_eq!(client.codes(), ["unknown-chart"]);
    let setup = "msc setup; p: instance; endinstance; sut: instance; endinstance; endmsc;";
    std::fs::write(client.directory.path().join("setup.msc"), setup).unwrap();
    client.save();
    assert!(client.codes().is_empty());
}

#[test]
fn the_configuration_applies_and_its_errors_show() {
    let looping = PURPOSE.replace(
        "  p: /*",
        "  all: loop begin; p: out m to env; loop end;\n  p: /*",
    );
    let looping = looping.replace("out m to env", "in m from env; out n to env");
    let has_loop_error = |configuration| {
        let mut client = Client::open("a.msc", &looping, &[("tpv.toml", configuration)]);
        client.codes().contains(&"unbounded-loop".to_owned())
    };
    assert!(has_loop_error(""));
    assert!(!has_loop_error("loop-bound = 1"));

    let mut client = Client::open("a.msc", PURPOSE, &[("tpv.toml", "\nloop-bound = ")]);
    let place = &client.diagnostics()[0]["relatedInformation"][0]["location"];
    assert!(place["uri"].as_str().unwrap().ends_with("/tpv.toml"));
    assert_eq!(place["range"]["start"]["line"], 1);
}

#[test]
fn a_state_table_is_checked_too() {
    let mut client = Client::open("a.tc", "start: p ! a -> sent\nsent: p ? b -> pass\n", &[]);
    assert!(client.codes().is_empty());
    client.replace("-> sent", "-> snet");
    let range = client.diagnostics()[0]["range"].clone();
    assert_eq!(client.show(&range), "1: snet");
    assert!(
        client
            .ask(
                "formatting",
                json!({"options": {"tabSize": 2, "insertSpaces": true}})
            )
            .unwrap()
            .is_null()
    );
}
