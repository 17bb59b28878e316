//! A call under `tpv` ends as it does under plain SIPp. [`crate::peer`] explains the scripts.

use std::fs;
use std::path::Path;

use msc_semantics::Verdict::{self, Fail, Pass};
use tempfile::TempDir;
use tp_testers::SippScenario;
use tp_validity::{Step, Tester};

use crate::common::{message, stock_scenario};
use crate::{peer, scenario, settings};

/// On a busy machine a peer often misses the millisecond in which it has to answer.
const MOST_CALLS: usize = 100;

#[track_caller]
fn check(steps: &str, arguments: &str, script: &str, expected: Verdict) {
    check_text(
        &scenario(&steps.replace(", ", "\n")),
        arguments,
        script,
        expected,
    );
}

#[track_caller]
fn check_text(text: &str, arguments: &str, script: &str, expected: Verdict) {
    let directory = TempDir::new().unwrap();
    let path = directory.path().join("a.xml");
    fs::write(&path, text).unwrap();
    assert_eq!(under_tpv(&path, arguments, script), expected, "{script}");
    let calls = if script.contains('^') && expected == Fail {
        MOST_CALLS
    } else {
        3
    };
    let agrees = (0..calls).any(|_| peer::call(&path, arguments, script) == Some(expected));
    assert!(agrees, "plain SIPp never gives {expected} for {script}");
}

/// A fault that only a quick peer shows.
#[track_caller]
fn check_race(steps: &str, script: &str) {
    check(steps, "", &script.replace('^', "?"), Pass);
    check(steps, "", script, Fail);
}

fn under_tpv(path: &Path, arguments: &str, script: &str) -> Verdict {
    let tester = SippScenario::new(path, &["p".to_owned()], settings(arguments));
    let mut run = tester.start().unwrap();
    let words = script
        .split(' ')
        .map(|it| it.trim_end_matches('\'').split_at(1));
    let mut words = words.peekable();
    loop {
        match run.step().unwrap() {
            Step::Send(sent) => _ = words.next_if(|it| *it == ("!", sent.name.as_str())),
            Step::Wait { timeout } => match words.next_if(|it| it.0 == "?") {
                Some((_, name)) => run.deliver(&message(&format!("p?{name}"))).unwrap(),
                None => run.elapse(timeout.expect(script)).unwrap(),
            },
            Step::Verdict(verdict) => {
                assert!(
                    words.all(|it| it.0 != "!"),
                    "a send is missing from {script}"
                );
                return verdict;
            }
            other => panic!("{other:?}"),
        }
        while let Some((_, name)) = words.next_if(|it| it.0 == "^") {
            run.deliver_at_once(&message(&format!("p?{name}"))).unwrap();
        }
    }
}

#[test]
#[ignore = "needs sipp"]
fn a_reply_between_two_sends_fails_the_call() {
    check(
        "?SUBSCRIBE, !NOTIFY, !200, ?200",
        "",
        "?SUBSCRIBE !NOTIFY !200 ?200",
        Pass,
    );
    check(
        "?SUBSCRIBE, !NOTIFY, !200, ?200",
        "",
        "?SUBSCRIBE !NOTIFY ^200",
        Fail,
    );
}

#[test]
#[ignore = "needs sipp"]
fn a_reply_into_a_nop_or_an_empty_pause_fails_the_call() {
    check_race("!OPTIONS, <nop/>, ?200", "!OPTIONS ^200");
    check_race(
        "!OPTIONS, <pause milliseconds=\"0\"/>, ?200",
        "!OPTIONS ^200",
    );
}

#[test]
#[ignore = "needs sipp"]
fn a_burst_leaves_time_for_one_step_between_two_messages() {
    let script = "!INVITE ?180 ^486";
    check("!INVITE, ?180, <nop/>, ?486", "", script, Pass);
    check_race("!INVITE, ?180, <nop/>, <nop/>, ?486", script);
    check_race("!INVITE, ?180, <pause milliseconds=\"0\"/>, ?486", script);
    check("?INVITE, !180, ?CANCEL", "", "?INVITE ^CANCEL !180", Pass);
    check_race("?INVITE, !100, !180, ?CANCEL", "?INVITE ^CANCEL");
}

#[test]
#[ignore = "needs sipp"]
fn ordinary_scenarios_pass_against_a_quick_peer() {
    for script in [
        "!INVITE ^200 !ACK !BYE ^200",
        "!INVITE ^100 ^180 ^183 ^200 !ACK !BYE ^200",
        "!INVITE ?180 ^180 ^200 !ACK !BYE ?200",
    ] {
        check_text(&stock_scenario("uac"), "", script, Pass);
    }
    let callee = stock_scenario("uas").replace("\"4000\"", "\"40\"");
    check_text(&callee, "", "?INVITE !180 !200 ^ACK ^BYE !200", Pass);
}

#[test]
#[ignore = "needs sipp"]
fn the_default_behaviours_are_the_users() {
    let steps = "!INVITE, ?486, !ACK";
    check(steps, "", "!INVITE ?183 !CANCEL", Fail);
    check(steps, "-default_behaviors abortunexp", "!INVITE ?183", Fail);
    check(steps, "-nd", "!INVITE ?183 ?486 !ACK", Pass);
    check(
        steps,
        "-default_behaviors all,-abortunexp",
        "!INVITE ?183 ?486 !ACK",
        Pass,
    );
    check("!INVITE, ?200", "-aa", "!INVITE ?INFO !200 ?200", Pass);
}

#[test]
#[ignore = "needs sipp"]
fn a_repeated_response_is_taken_for_a_retransmission() {
    let script = "!INVITE ?180 ?180 ?486";
    check("!INVITE, ?180, ?486", "", script, Pass);
    check("!INVITE, ?180, ?486", "-nr", script, Fail);
    let script = "!INVITE ?200 !ACK ?200 !ACK ?BYE";
    check("!INVITE, ?200, !ACK, ?BYE", "", script, Pass);
}

#[test]
#[ignore = "needs sipp"]
fn a_request_outside_the_dialogue_is_another_call() {
    let steps = "!REGISTER, ?200, ?INVITE timeout=\"300\"";
    check(steps, "", "!REGISTER ?200 ?INVITE'", Fail);
    check(
        "!REGISTER*, ?200",
        "-aa -max_retrans 0",
        "!REGISTER ?OPTIONS' !200",
        Fail,
    );
    check(
        "!INVITE, ?200, !ACK, ?INVITE",
        "",
        "!INVITE ?200 !ACK ?INVITE",
        Pass,
    );
}

#[test]
#[ignore = "needs sipp"]
fn sipp_gives_up_after_its_last_retransmission() {
    check("!OPTIONS*, ?200", "-max_retrans 1", "!OPTIONS", Fail);
    check("!INFO, ?100, ?200", "-nr -T2 20", "!INFO ?100", Fail);
    // Nothing is sent until the message before it is acknowledged.
    check(
        "?INVITE, !200*, !BYE",
        "-max_retrans 0",
        "?INVITE !200",
        Fail,
    );
}
