//! Times an edit to a 2,000-line chart, up to its diagnostics, against one check of the same file.

use std::process::ExitCode;
use std::time::{Duration, Instant};

use lsp_server::{Connection, Message, Notification, Request};
use serde_json::{Value, json};

const LINES: usize = 2_000;
const ROUNDS: usize = 101;
const TARGET: f64 = 2.0;

fn main() -> ExitCode {
    let pairs = chart(|n| {
        format!(
            "p: out ask{n} to sut;\nsut: in ask{n} from p;\nsut: out answer{n} to p;\np: in answer{n} from sut;\n"
        )
    });
    let choices = chart(|n| {
        format!(
            "p: out ask{n} to env;\np: alt begin;\nin yes{n} from env;\nalt;\nin no{n} from env;\nalt end;\n"
        )
    });
    let cases = [
        ("messages", pairs.clone(), 0),
        ("choices", choices, 0),
        ("messages, not ASCII", pairs.replace("ask", "größe"), 0),
        (
            "messages, one mistake",
            pairs.replace("in ask250 ", "in aks250 "),
            1,
        ),
    ];
    println!("{:22} {:>9} {:>9} {:>6}", "chart", "check", "edit", "ratio");
    let mut is_met = true;
    for (name, text, errors) in cases {
        let (check, edit) = measure(&text, errors);
        let ratio = edit.as_secs_f64() / check.as_secs_f64();
        println!("{name:22} {check:9.2?} {edit:9.2?} {ratio:6.2}");
        is_met &= ratio <= TARGET;
    }
    if !is_met {
        eprintln!("an edit costs more than {TARGET} checks");
    }
    ExitCode::from(u8::from(!is_met))
}

fn chart(step: impl Fn(usize) -> String) -> String {
    let mut text = String::from("msc long;\np: instance port;\nsut: instance;\n");
    text.extend((0..LINES.div_ceil(step(0).lines().count())).map(step));
    text + "p: condition pass;\np: endinstance;\nsut: endinstance;\nendmsc;\n"
}

/// The median times of a check and of an edit, which take turns.
fn measure(text: &str, errors: usize) -> (Duration, Duration) {
    let directory = tempfile::tempdir().unwrap();
    let paths = [directory.path().join("long.msc")];
    std::fs::write(&paths[0], text).unwrap();
    let uri = format!("file://{}", paths[0].display());

    let (editor, server) = Connection::memory();
    std::thread::spawn(move || msc_lsp::serve(&server));
    let greeting = Request::new(0.into(), "initialize".into(), json!({"capabilities": {}}));
    editor.sender.send(greeting.into()).unwrap();
    editor.receiver.recv().unwrap();
    let notify = |method: &str, params: Value| {
        let notification = Notification::new(method.into(), params);
        editor.sender.send(notification.into()).unwrap();
    };
    let await_diagnostics = || {
        let Message::Notification(published) = editor.receiver.recv().unwrap() else {
            panic!("the server should publish diagnostics");
        };
        // An editor gets them as text.
        std::hint::black_box(published.params.to_string());
        assert_eq!(
            published.params["diagnostics"].as_array().unwrap().len(),
            errors
        );
    };
    notify("initialized", json!({}));
    let item = json!({"uri": uri, "languageId": "msc", "version": 0, "text": text});
    notify("textDocument/didOpen", json!({"textDocument": item}));
    await_diagnostics();

    let (mut checks, mut edits) = (Vec::new(), Vec::new());
    for version in 1..=ROUNDS {
        let start = Instant::now();
        let reports = tp_suite::check(&paths, &Default::default()).unwrap();
        checks.push(start.elapsed());
        assert_eq!(reports[0].diagnostics.len(), errors);

        let start = Instant::now();
        let cursor = json!({"line": LINES / 2, "character": 0});
        let change = json!({"range": {"start": cursor, "end": cursor}, "text": " "});
        let document = json!({"uri": uri, "version": version});
        notify(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": [change]}),
        );
        await_diagnostics();
        edits.push(start.elapsed());
    }
    (median(checks), median(edits))
}

fn median(mut times: Vec<Duration>) -> Duration {
    times.sort();
    times[times.len() / 2]
}
