//! `tpv` among other processes: pipes, signals, colour and watching.

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;
use std::thread::sleep;
use std::time::Duration;

use crate::sandbox::Sandbox;
use crate::{INVALID, purpose};

/// Waits for something that another process is sure to do soon.
#[track_caller]
fn eventually(mut is_done: impl FnMut() -> bool) {
    for _ in 0..3000 {
        if is_done() {
            return;
        }
        sleep(Duration::from_millis(20));
    }
    panic!("it did not happen within a minute");
}

#[test]
fn a_closed_pipe_ends_an_endless_listing_quietly() {
    let receives: String = (0..30).map(|it| format!("in m{it} from env; ")).collect();
    let chart = format!("msc a; p: concurrent; {receives} endconcurrent; condition pass; endmsc;");
    let sandbox = Sandbox::new(&[("a.msc", &chart)]);
    let done = sandbox.sh("(tpv traces a.msc; echo $? >&2) | head -n 1");
    assert_eq!(done.output.lines().count(), 1);
    assert_eq!(done.errors, "0\n");
}

#[test]
fn a_closed_pipe_loses_neither_the_exit_code_nor_a_report() {
    let sandbox = Sandbox::new(&[("a.msc", &purpose("a")), ("a.tc", INVALID)]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = sandbox.command("tpv validate . --junit junit.xml");
    let done = command.stdout(writer).output().unwrap();
    assert_eq!((done.status.code(), &done.stderr[..]), (Some(1), &b""[..]));
    assert!(sandbox.read("junit.xml").contains("<failure"));
}

#[test]
fn colour_follows_the_flag_and_then_the_environment() {
    let sandbox = Sandbox::new(&[("a.msc", &purpose("a")), ("a.tc", INVALID)]);
    for (script, has_colour) in [
        ("tpv validate .", false),
        ("tpv validate . --color always", true),
        ("CLICOLOR_FORCE=1 tpv validate .", true),
        ("CLICOLOR_FORCE=1 NO_COLOR=1 tpv validate .", false),
        ("CLICOLOR_FORCE=1 tpv validate . --color never", false),
        ("tpv validate . --color always --format json", false),
    ] {
        let done = sandbox.sh(script).exits(1);
        assert_eq!(done.output.contains('\x1b'), has_colour, "{script}");
    }
}

#[test]
fn ctrl_c_leaves_nothing_running_and_an_old_report_as_it_was() {
    let sandbox = Sandbox::new(&[
        ("a.msc", &purpose("a")),
        (
            "stuck.sh",
            "echo $$ > starting; mv starting pid; exec sleep 600",
        ),
        ("junit.xml", "old"),
    ]);
    let script = "exec tpv validate . --tester 'sh stuck.sh' --timeout 600 --junit junit.xml";
    let mut tpv = sandbox.command(script).spawn().unwrap();
    eventually(|| sandbox.path("pid").exists());
    sandbox.sh(&format!("kill -INT {}", tpv.id())).exits(0);
    assert_eq!(tpv.wait().unwrap().signal(), Some(2));
    // Where nothing reaps orphans, an ended process stays as a zombie.
    let is_running = "kill -0 $(cat pid) && ! grep -q ') Z ' /proc/$(cat pid)/stat";
    eventually(|| sandbox.sh(is_running).code != 0);
    assert_eq!(sandbox.read("junit.xml"), "old");
}

#[test]
fn watching_checks_again_after_each_change() {
    let sandbox = Sandbox::new(&[("a.msc", &purpose("a"))]);
    let mut command = sandbox.command("exec tpv check . --watch");
    let command = command.stdout(Stdio::piped()).stderr(Stdio::null());
    let mut tpv = command.spawn().unwrap();
    let (sender, lines) = std::sync::mpsc::channel();
    let output = BufReader::new(tpv.stdout.take().unwrap());
    std::thread::spawn(move || output.lines().try_for_each(|it| sender.send(it.unwrap())));
    let shows = |text: &str| {
        let mut lines = std::iter::from_fn(|| lines.recv_timeout(Duration::from_secs(60)).ok());
        lines.any(|line| line.contains(text))
    };

    let mut seen = vec![shows("no errors")];
    sandbox.write("a.msc", purpose("a").replace("endmsc;", ""));
    seen.push(shows("1 error"));
    sandbox.write("b.msc", purpose("b"));
    seen.push(shows("checked 2 files"));
    tpv.kill().unwrap();
    tpv.wait().unwrap();
    assert_eq!(seen, [true; 3]);
}

#[test]
#[ignore = "needs python3"]
fn a_cache_that_cannot_be_used_is_an_error_for_a_program_that_needs_it() {
    let chart = "msc a; p: out hello to env; condition pass; endmsc;";
    let needy = "import tpv\ntpv.send('p', 'hello')\ntpv.verdict('pass')";
    let sandbox = Sandbox::new(&[("a.msc", chart), ("a.py", needy)]);
    let no_cache = "unset TPV_CACHE_DIR XDG_CACHE_HOME; HOME=$PWD/a.msc";
    for (surroundings, fix) in [
        ("TPV_CACHE_DIR=a.msc/cache", "set TPV_CACHE_DIR"),
        ("TPV_CACHE_DIR=with:colon", "set TPV_CACHE_DIR"),
        (&format!("{no_cache} TMPDIR=a.msc"), "set TPV_CACHE_DIR"),
    ] {
        let script = format!("{surroundings} tpv validate a.msc");
        let done = sandbox.sh(&script).exits(2);
        assert!(done.output.contains(fix), "{}", done.output);
    }
    let fallback = format!("mkdir spare; {no_cache} TMPDIR=$PWD/spare tpv validate a.msc");
    sandbox.sh(&fallback).exits(0);
    sandbox.sh("tpv synth a.msc --to python >a.py").exits(0);
    let script = "TPV_CACHE_DIR=a.msc/cache tpv validate a.msc";
    sandbox.sh(script).exits(0);
}
