//! Live test cases that take a number of messages in any order. They do next to nothing, so that what
//! `tpv` adds to a run shows.

use std::io::{Write, stdin};
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};

/// With this flag, this program is the test case.
pub const MODE: &str = "--test-case";

pub const PYTHON: &str = include_str!("any_order.py");

pub fn command(arguments: &[&str]) -> Vec<String> {
    let program = std::env::current_exe().unwrap();
    let words = [&[program.to_str().unwrap(), MODE], arguments].concat();
    words.into_iter().map(String::from).collect()
}

/// The arguments are the number of messages, and maybe two messages. It wrongly fails the SUT if those
/// come in that order.
pub fn serve(arguments: &[String]) -> ExitCode {
    let mut received = Vec::new();
    for _ in 0..arguments[0].parse().unwrap() {
        println!(r#"{{"type":"wait"}}"#);
        let Some(Ok(line)) = stdin().lines().next() else {
            return ExitCode::FAILURE;
        };
        let line: serde_json::Value = serde_json::from_str(&line).unwrap();
        received.push(line["message"].as_str().unwrap().to_owned());
    }
    let refused = &arguments[1..];
    received.retain(|name| refused.contains(name));
    let is_refused = !refused.is_empty() && received == refused;
    let verdict = if is_refused { "fail" } else { "pass" };
    println!(r#"{{"type":"verdict","verdict":"{verdict}"}}"#);
    ExitCode::SUCCESS
}

/// One run without `tpv`: all input is there from the start.
pub fn run_bare(command: &[String], directory: &Path, count: usize) {
    let mut child = Command::new(&command[0])
        .args(&command[1..])
        .current_dir(directory)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let line = |n| format!("{{\"type\":\"receive\",\"port\":\"p\",\"message\":\"m{n}\"}}\n");
    let input: String = (0..count).map(line).collect();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(input.as_bytes())
        .unwrap();
    assert!(child.wait_with_output().unwrap().status.success());
}
