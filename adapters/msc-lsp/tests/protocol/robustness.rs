//! Half-typed texts and odd messages.

use serde_json::{Value, json};

use crate::PURPOSE;
use crate::client::{Client, position};

#[test]
fn every_feature_answers_while_a_chart_is_typed() {
    let mut client = Client::with_chart("");
    for (end, _) in PURPOSE.char_indices() {
        // Typed from the top, and typed into a gap before the rest.
        let rest = PURPOSE[end..].split_once('\n').map_or("", |it| it.1);
        for text in [
            PURPOSE[..end].to_owned(),
            format!("{}\n{rest}", &PURPOSE[..end]),
        ] {
            client.set_text(&text);
            client.diagnostics();
            let cursor = position(&text, end);
            let params = json!({
                "position": cursor,
                "range": {"start": cursor, "end": cursor},
                "context": {"diagnostics": [], "includeDeclaration": true, "triggerKind": 1},
                "options": {"tabSize": 2, "insertSpaces": true},
            });
            for feature in [
                "codeAction",
                "completion",
                "definition",
                "documentHighlight",
                "documentSymbol",
                "formatting",
                "hover",
                "prepareRename",
                "references",
                "semanticTokens/full",
            ] {
                let answer = client.ask(feature, params.clone());
                assert!(answer.is_ok(), "{feature}: {answer:?}\n{text}");
            }
        }
    }
}

#[test]
fn odd_messages_get_an_error_and_the_server_goes_on() {
    let mut client = Client::with_chart(PURPOSE);
    assert!(
        client
            .request("no/such", Value::Null)
            .unwrap_err()
            .contains("unknown method")
    );
    assert!(
        client
            .ask("hover", json!({}))
            .unwrap_err()
            .contains("position")
    );
    client.notify("textDocument/didChange", json!(7));
    let nowhere = json!({"position": {"line": 999, "character": 999}});
    assert!(client.ask("hover", nowhere.clone()).unwrap().is_null());
    assert!(client.ask_at("hover", "|pass").is_object());
    client.uri.push_str(".closed");
    assert!(client.ask("hover", nowhere).unwrap().is_null());
}

#[test]
fn a_buffer_with_no_file_is_checked_alone() {
    let mut client = Client::with_chart(PURPOSE);
    client.diagnostics();
    client.uri = "untitled:1".into();
    let item = json!({"uri": client.uri, "languageId": "msc", "version": 0, "text": ""});
    client.notify("textDocument/didOpen", json!({"textDocument": item}));
    client.set_text("msc a endmsc;");
    assert_eq!(client.codes(), ["syntax-error"]);
}

#[test]
fn an_exit_is_clean_only_after_a_shutdown() {
    assert!(Client::with_chart(PURPOSE).exit().is_err());
    let mut client = Client::with_chart(PURPOSE);
    client.request("shutdown", Value::Null).unwrap();
    assert!(
        client
            .ask("documentSymbol", json!({}))
            .unwrap_err()
            .contains("shut down")
    );
    assert!(client.exit().is_ok());
}
