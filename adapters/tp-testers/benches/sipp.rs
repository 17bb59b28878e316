//! Holds the cost of a SIPp run to twice that of starting SIPp bare.

use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;
use std::{fs, io};

use msc_semantics::Verdict;
use tp_testers::{SippScenario, SippSettings};
use tp_validity::{Message, Step, Tester};

const ROUNDS: usize = 300;
const TARGET: f64 = 2.0;

fn main() -> io::Result<ExitCode> {
    let directory = tempfile::tempdir()?;
    let path = directory.path().join("uac.xml");
    let Ok(stock) = Command::new("sipp").args(["-sd", "uac"]).output() else {
        eprintln!("`sipp` is not installed; install the package sip-tester");
        return Ok(ExitCode::FAILURE);
    };
    fs::write(&path, stock.stdout)?;
    let scenario = SippScenario::new(&path, &["caller".to_owned()], SippSettings::default());

    // They take turns, so that a change of load bears on both.
    let (mut bare, mut calls) = (Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        let started = Instant::now();
        Command::new("sipp")
            .arg("-v")
            .stdout(Stdio::null())
            .status()?;
        bare.push(started.elapsed());
        let started = Instant::now();
        basic_call(&scenario);
        calls.push(started.elapsed());
    }
    let [bare, call] = [bare, calls].map(|mut times| *times.select_nth_unstable(ROUNDS / 2).1);
    let ratio = call.div_duration_f64(bare);
    println!("`sipp -v`: {bare:.2?}; a run of `uac`: {call:.2?} (medians of {ROUNDS})");
    println!("ratio {ratio:.2}; the target is at most {TARGET}");
    Ok(ExitCode::from(u8::from(ratio > TARGET)))
}

fn basic_call(scenario: &SippScenario) {
    let mut run = scenario.start().unwrap();
    let mut answers = ["100", "180", "200", "200"]
        .into_iter()
        .map(|name| Message {
            port: "caller".to_owned(),
            name: name.to_owned(),
            arguments: Vec::new(),
        });
    loop {
        match run.step().unwrap() {
            Step::Send(_) => {}
            Step::Wait { .. } => run.deliver(&answers.next().unwrap()).unwrap(),
            end => break assert_eq!(end, Step::Verdict(Verdict::Pass)),
        }
    }
    run.finish();
}
