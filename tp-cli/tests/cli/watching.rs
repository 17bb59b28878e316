//! `validate --watch`

use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::sync::mpsc;
use std::time::Duration;

use crate::sandbox::Sandbox;
use crate::{INVALID, VALID, VALID_SCRIPT, purpose};

#[test]
fn it_runs_again_after_each_change_and_only_then() {
    let script = format!("echo $$ > noise.xml\n{VALID_SCRIPT}");
    let sandbox = Sandbox::new(&[
        ("a.msc", &purpose("a")),
        ("a.tc", VALID),
        ("run/a.sh", &script),
    ]);
    let mut command = sandbox.command("exec tpv validate . --watch --junit j.xml");
    let command = command.stdout(Stdio::piped()).stderr(Stdio::null());
    let mut tpv = command.spawn().unwrap();
    let (sender, summaries) = mpsc::channel();
    let lines = BufReader::new(tpv.stdout.take().unwrap()).lines();
    let mut lines = lines
        .map_while(Result::ok)
        .filter(|it| it.starts_with("1 pair: "));
    std::thread::spawn(move || lines.try_for_each(|it| sender.send(it)));
    let next = |seconds| {
        summaries
            .recv_timeout(Duration::from_secs(seconds))
            .unwrap_or_default()
    };

    let mut seen = vec![next(60)];
    for (name, text) in [
        ("a.tc", INVALID),
        ("tpv.toml", "purpose.a.expected-failure = 'why'"),
        ("tpv.toml", "tester = 'sh run/{name}.sh'"),
        ("run/a.sh", &script.replace("=fail", "=inconc")),
    ] {
        // A file that is half written would start a run of its own.
        sandbox.write(".new", text);
        std::fs::rename(sandbox.path(".new"), sandbox.path(name)).unwrap();
        seen.push(next(60));
    }
    seen.push(next(1));
    tpv.kill().unwrap();
    tpv.wait().unwrap();
    let wanted = [
        "1 valid",
        "1 invalid",
        "1 invalid (1 accepted)",
        "1 valid",
        "1 invalid",
        "",
    ];
    let seen: Vec<_> = seen
        .iter()
        .map(|it| it.trim_start_matches("1 pair: "))
        .collect();
    assert_eq!(seen, wanted);
}

#[test]
fn what_cannot_be_watched_is_refused() {
    let sandbox = Sandbox::new(&[]);
    sandbox
        .tpv("validate none --watch")
        .exits(2)
        .says("cannot read `none`");
    sandbox
        .tpv("validate - --watch")
        .exits(2)
        .says("cannot be watched");
    sandbox
        .tpv("validate . --watch --write-baseline b.toml")
        .exits(2)
        .says("cannot be used with");
}
