//! Scenarios under the real SIPp, driven by hand.

use std::net::UdpSocket;
use std::process::Command;
use std::time::Duration;
use std::{env, fs, thread};

use tempfile::TempDir;
use tp_testers::{SippScenario, SippSettings};
use tp_validity::Evidence;

use crate::common::{assert_contains, place, play, stock_scenario};
use crate::{scenario, settings};

fn play_with(settings: SippSettings, text: &str, answers: &[&str]) -> (String, Evidence) {
    let directory = TempDir::new().unwrap();
    let path = directory.path().join("-a scenario.xml");
    fs::write(&path, text).unwrap();
    fs::write(directory.path().join("tone.raw"), [0; 1600]).unwrap();
    play(
        &SippScenario::new(&path, &["p".to_owned()], settings),
        answers,
    )
}

fn play_steps(steps: &str, answers: &[&str]) -> (String, Evidence) {
    play_with(SippSettings::default(), &scenario(steps), answers)
}

#[track_caller]
fn check(steps: &str, answers: &[&str], expected: &str) {
    let (story, evidence) = play_steps(steps, answers);
    assert_eq!(story, expected, "{}", evidence.log);
}

#[test]
#[ignore = "needs sipp"]
fn pauses_and_timeouts_are_exact_and_virtual() {
    let steps = r#"<pause milliseconds="3600000"/>
        !OPTIONS
        <recv response="200" timeout="5000" ontimeout="late"/>
        <pause milliseconds="2" next="end"/>
        <label id="late"/>
        !INFO
        <recv response="200" timeout="250"/>
        <label id="end"/>"#;
    let start = "wait(3600s) p!OPTIONS wait(5s)";
    let in_time = ["+3600s", "+4.999999s", "p?200", "+2ms"];
    check(
        steps,
        &in_time,
        &format!("{start} wait(1µs) wait(2ms) pass"),
    );
    let silent = ["+3600s", "+5s", "+250ms"];
    check(steps, &silent, &format!("{start} p!INFO wait(250ms) fail"));
    let (_, evidence) = play_steps(steps, &silent);
    assert_eq!(place(&evidence), r#"<recv response="200" timeout="250"/>"#);
}

#[test]
#[ignore = "needs sipp"]
fn no_number_of_silent_steps_is_taken_for_quiescence() {
    check(
        r#"!OPTIONS
        <label id="again"/>
        <nop><action><add assign_to="n" value="1"/>
          <test assign_to="more" variable="n" compare="less_than" value="20000"/></action></nop>
        <nop test="more" next="again"/>
        !INFO
        <recv response="200"/>"#,
        &["p?200(INFO)"],
        "p!OPTIONS p!INFO wait pass",
    );
}

#[test]
#[ignore = "needs sipp"]
fn an_unexpected_message_fails_the_call() {
    let steps = "!INVITE\n<recv response=\"200\"/>\n!ACK\n<pause milliseconds=\"9\"/>";
    check(steps, &["p?486"], "p!INVITE wait p!ACK fail");
    check(
        steps,
        &["p?200", "p?BYE"],
        "p!INVITE wait p!ACK wait(9ms) p!200(BYE) fail",
    );
    let (_, evidence) = play_steps(steps, &["p?486"]);
    assert_eq!(place(&evidence), r#"<recv response="200"/>"#);
    assert_eq!(
        evidence.log,
        "Aborting call on unexpected message: while expecting '200' (index 1), \
         received 'SIP/2.0 486 Busy Here ...'"
    );
}

#[test]
#[ignore = "needs sipp"]
fn a_run_that_is_cut_short_points_at_its_step() {
    let steps = "<init><nop/></init>\n!OPTIONS*\n<nop/>\n<recv response=\"200\"/>";
    let (story, evidence) = play_steps(steps, &[]);
    assert_eq!(story, "p!OPTIONS wait(31.5s)");
    assert_eq!(place(&evidence), r#"<recv response="200"/>"#);
    assert_eq!((evidence.exit, evidence.log), (None, String::new()));
}

#[test]
#[ignore = "needs sipp"]
fn regular_expressions_see_the_headers_of_the_chart() {
    let steps = r#"!REGISTER
        <recv response="200"><action>
          <ereg regexp="^ *60$" search_in="hdr" header="Expires:" check_it="true" assign_to="e"/>
        </action></recv>
        <Reference variables="e"/>"#;
    check(steps, &["p?200(Expires := 60)"], "p!REGISTER wait pass");
    check(steps, &["p?200"], "p!REGISTER wait fail");
}

#[test]
#[ignore = "needs sipp"]
fn a_challenge_can_be_answered() {
    for code in [401, 407] {
        let steps = format!(
            "!INVITE\n<recv response=\"{code}\" auth=\"true\"/>\n!ACK
            !INVITE|[authentication username=a password=b]\n<recv response=\"200\"/>"
        );
        let answers = [&format!("p?{code}"), "p?200"];
        check(&steps, &answers, "p!INVITE wait p!ACK p!INVITE wait pass");
    }
}

#[test]
#[ignore = "needs sipp"]
fn a_server_may_begin_with_a_nop_and_place_requests_of_its_own() {
    check(
        "<nop/>\n<recv request=\"SUBSCRIBE\"/>\n!200\n!NOTIFY\n<recv response=\"200\"/>",
        &["+10s", "p?SUBSCRIBE", "p?200"],
        "wait wait p!200(SUBSCRIBE) p!NOTIFY wait pass",
    );
}

#[test]
#[ignore = "needs sipp"]
fn a_handler_of_unexpected_messages_can_end_the_call_as_inconclusive() {
    let steps = r#"!INVITE
        <recv response="200" next="end"/>
        <label id="_unexp.main"/>
        <nop><action><exec int_cmd="stop_now"/></action></nop>
        <label id="end"/>"#;
    check(steps, &["p?200"], "p!INVITE wait pass");
    check(steps, &["p?486"], "p!INVITE wait inconc");
}

#[test]
#[ignore = "needs sipp"]
fn commands_and_media_do_not_disturb_the_call() {
    check(
        r#"!INVITE|Content-Length: [len]||m=audio [rtpstream_audio_port] RTP/AVP 0
        <recv response="200"><action>
          <exec command="sleep 600"/><exec rtp_stream="tone.raw,-1,0"/>
        </action></recv>
        !ACK
        <pause milliseconds="8000"/>"#,
        &["p?200", "+8s"],
        "p!INVITE wait p!ACK wait(8s) pass",
    );
}

#[test]
#[ignore = "needs sipp"]
fn a_scenario_cannot_send_past_the_validator() {
    let other = UdpSocket::bind("127.0.0.1:0").unwrap();
    other.set_nonblocking(true).unwrap();
    let port = other.local_addr().unwrap().port();
    let steps = format!(
        r#"<nop><action><setdest host="127.0.0.1" port="{port}" protocol="udp"/></action></nop>
        !OPTIONS
        <recv response="200"/>"#
    );
    check(&steps, &["p?200"], "p!OPTIONS wait pass");
    assert!(other.recv(&mut [0; 8]).is_err());
}

#[test]
#[ignore = "needs sipp"]
fn the_stock_scenarios_run() {
    let story =
        |name, answers: &[&str]| play_with(Default::default(), &stock_scenario(name), answers).0;
    assert_eq!(
        story("uac", &["p?100", "p?180", "p?200", "p?200"]),
        "p!INVITE wait(31.5s) wait wait p!ACK p!BYE wait(31.5s) pass"
    );
    assert_eq!(
        story("uas", &["p?INVITE", "p?ACK", "p?BYE", "+4s"]),
        "wait p!180(INVITE) p!200(INVITE) wait(31.5s) wait p!200(BYE) wait(4s) pass"
    );
    assert_eq!(
        story("branchc", &["p?200", "p?403", "p?200", "+4s"]),
        "p!REGISTER wait(31.5s) p!INVITE wait(31.5s) p!BYE wait(31.5s) wait(4s) pass"
    );
    let one_call = [
        "p?REGISTER(Call_ID := a)",
        "p?INVITE(Call_ID := a)",
        "p?BYE",
        "+4s",
    ];
    assert_eq!(
        story("branchs", &one_call),
        "wait p!200(REGISTER) wait p!180(INVITE) p!403(INVITE) wait p!200(BYE) wait(4s) pass"
    );
    assert_eq!(
        story("regexp", &["p?200", "+1s", "p?200"]),
        "p!INVITE wait(31.5s) p!ACK wait(1s) p!BYE wait(31.5s) pass"
    );
    let captures = stock_scenario("uac_pcap").replace("\"pcap/", "\"/usr/share/sip-tester/");
    let answers = ["p?200", "+8s", "+1s", "p?200"];
    assert_eq!(
        play_with(Default::default(), &captures, &answers).0,
        "p!INVITE wait(31.5s) p!ACK wait(8s) wait(1s) p!BYE wait(31.5s) pass"
    );
}

#[test]
#[ignore = "needs sipp"]
fn what_sipp_cannot_load_is_an_error_and_no_verdict() {
    for (text, cause) in [
        (scenario("<paus/>"), "Unknown element 'paus'"),
        (scenario("!INFO|[::1]"), "Unsupported keyword '::1'"),
        (scenario(r#"<recv request="A" next="x"/>"#), "label 'x'"),
        (String::new(), "Unable to load or parse"),
        (format!("\u{feff}{}", scenario("!INFO")), "byte-order mark"),
    ] {
        let (story, _) = play_with(SippSettings::default(), &text, &[]);
        assert!(story.starts_with("error: SIPp cannot load `"), "{story}");
        assert_contains(&story, cause);
    }
    let (story, _) = play_steps("!INFO|[authentication]", &[]);
    assert_contains(&story, "undefined: stops SIPp with no verdict: Authentic");
}

#[test]
#[ignore = "needs sipp"]
fn arguments_that_a_run_cannot_have_are_left_out() {
    let settings = settings("-key who me -recv_timeout 700 -m 5 -r 1 -t t1 -p 5060 -bg -sleep 99");
    assert_eq!(settings.overridden_arguments().len(), 6);
    let text = scenario("!INFO*|Subject: [who]\n<recv response=\"200\"/>");
    assert_eq!(
        play_with(settings, &text, &["p?200"]).0,
        "p!INFO wait(700ms) pass"
    );
}

#[test]
#[ignore = "needs sipp"]
fn retransmissions_are_unseen_until_sipp_gives_up() {
    let story = |arguments, method: &str, answers: &[&str]| {
        let text = scenario(&format!(
            "!{method}*\n<recv response=\"100\" optional=\"true\"/>\n<recv response=\"200\"/>"
        ));
        let (story, evidence) = play_with(settings(arguments), &text, answers);
        assert!(
            story.ends_with("pass") || place(&evidence).starts_with("<recv"),
            "{evidence:?}"
        );
        story.split_once(' ').unwrap().1.to_owned()
    };
    for method in ["INVITE", "INFO"] {
        assert_eq!(story("", method, &["+31.5s"]), "wait(31.5s) fail");
        let in_time = ["+1.5s", "+29.999999s", "p?200"];
        assert_eq!(
            story("", method, &in_time),
            "wait(31.5s) wait(30s) wait(1µs) pass"
        );
        assert_eq!(
            story("-nd -max_retrans 2", method, &["+3.5s"]),
            "wait(3.5s) fail"
        );
        assert_eq!(story("-nr", method, &["+99s", "p?200"]), "wait wait pass");
    }
    assert_eq!(
        story("-max_invite_retrans 1", "INVITE", &["+1.5s"]),
        "wait(1.5s) fail"
    );
    assert_eq!(story("-T2 1000", "INFO", &["+9.5s"]), "wait(9.5s) fail");
    // A provisional response ends the retransmissions of an INVITE, and slows those of another request.
    assert_eq!(story("", "INVITE", &["p?100"]), "wait(31.5s) wait");
    let slowed = ["+2s", "p?100", "+32s"];
    assert_eq!(
        story("", "INFO", &slowed),
        "wait(31.5s) wait(29.5s) wait(32s) p!BYE fail"
    );
    assert_eq!(
        story("-nr", "INFO", &["p?100", "+40s"]),
        "wait wait(40s) p!BYE fail"
    );
}

#[test]
#[ignore = "needs sipp"]
fn other_timers_run_on_through_retransmissions() {
    let steps = "!INFO*\n<recv response=\"200\" timeout=\"7500\"/>";
    let answers = ["+7.499s", "+1ms"];
    check(steps, &answers, "p!INFO wait(7.5s) wait(1ms) fail");
}

#[test]
#[ignore = "needs sipp"]
fn a_message_that_the_scenario_sends_twice_is_no_retransmission() {
    check(
        "<recv request=\"INVITE\"/>\n!180\n<pause milliseconds=\"500\"/>\n!180",
        &["p?INVITE", "+500ms"],
        "wait p!180(INVITE) wait(500ms) p!180(INVITE) pass",
    );
}

#[test]
#[ignore = "needs sipp"]
fn the_timers_of_a_call_beside_the_scenarios_run_too() {
    let directory = TempDir::new().unwrap();
    let other = directory.path().join("other.xml");
    let steps = "<recv request=\"MESSAGE\"/>\n<pause milliseconds=\"2000\"/>\n!202";
    fs::write(&other, scenario(steps)).unwrap();
    let mut settings = settings("-oocsf");
    settings.arguments.push(other.display().to_string());
    let text = scenario("!REGISTER*\n<recv response=\"200\"/>");
    assert_eq!(
        play_with(settings, &text, &["p?MESSAGE", "+2s", "p?200"]).0,
        "p!REGISTER wait(31.5s) wait(2s) p!202(MESSAGE) wait(29.5s) pass"
    );
}

#[test]
#[ignore = "needs sipp"]
fn a_long_wait_is_as_long_for_sipp_or_is_refused() {
    let steps = r#"!INFO
        <recv response="200"><action><assignstr assign_to="text" value="[clock_tick]"/>
          <todouble assign_to="now" variable="text"/>
          <test assign_to="late" variable="now" compare="greater_than" value="7200000"/>
        </action></recv>
        <pause milliseconds="1" condexec="late"/>"#;
    check(steps, &["+7200s", "p?200"], "p!INFO wait wait wait(1ms)");
    assert_contains(
        &play_steps(steps, &["+3000000s"]).0,
        "error: the call lasts more than 24 days",
    );
}

#[test]
#[ignore = "needs sipp"]
fn the_global_timeout_is_virtual_too() {
    let text = scenario("<recv request=\"INFO\"/>\n<recv request=\"BYE\" timeout=\"9000\"/>");
    let story = |arguments, answers| play_with(settings(arguments), &text, answers).0;
    let strict = "-timeout 60 -timeout_error";
    assert_eq!(story(strict, &["+60s"]), "wait(60s) fail");
    assert_eq!(
        story(strict, &["+55s", "p?INFO", "+5s"]),
        "wait(60s) wait(5s) wait(5s) fail"
    );
    assert_eq!(story("-timeout 60", &["+60s"]), "wait(60s) inconc");
}

#[test]
#[ignore = "needs sipp"]
fn an_endless_loop_overruns_the_timeout() {
    let mut settings = SippSettings::default();
    settings.timeout = Duration::from_millis(500);
    let text = scenario("!INFO\n<label id=\"1\"/><nop next=\"1\"/>");
    assert_contains(&play_with(settings, &text, &[]).0, "overruns the timeout");
}

#[test]
#[ignore = "needs sipp"]
fn many_servers_run_at_once() {
    let steps = "<recv request=\"INFO\"/>\n!200";
    thread::scope(|scope| {
        for _ in 0..64 {
            scope.spawn(|| check(steps, &["p?INFO"], "wait p!200(INFO) pass"));
        }
    });
}

/// Runs one test of this file in a process with another environment.
fn run_again(test: &str, variable: &str, value: &std::path::Path) {
    let mut again = Command::new(env::current_exe().unwrap());
    again.args(["--include-ignored", "--exact", test]);
    let output = again
        .env(variable, value)
        .env("TPV_TEST_AGAIN", "1")
        .output();
    assert_contains(
        &String::from_utf8_lossy(&output.unwrap().stdout),
        "ok. 1 passed",
    );
}

#[test]
#[ignore = "needs sipp"]
fn the_cache_may_have_any_name() {
    let cache = TempDir::with_prefix("a b:c").unwrap();
    run_again(
        "runs::a_challenge_can_be_answered",
        "TPV_CACHE_DIR",
        cache.path(),
    );
}

#[test]
#[ignore = "needs sipp"]
fn a_cache_that_cannot_be_written_is_an_error() {
    if env::var_os("TPV_TEST_AGAIN").is_none() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let test = "runs::a_cache_that_cannot_be_written_is_an_error";
        return run_again(test, "TPV_CACHE_DIR", file.path());
    }
    assert_contains(&play_steps("!INFO", &[]).0, "error: cannot write");
}

#[test]
#[cfg(target_os = "linux")]
fn a_missing_sipp_names_its_package() {
    if env::var_os("TPV_TEST_AGAIN").is_none() {
        let empty = TempDir::new().unwrap();
        return run_again(
            "runs::a_missing_sipp_names_its_package",
            "PATH",
            empty.path(),
        );
    }
    assert_contains(
        &play_steps("!INFO", &[]).0,
        "install the package sip-tester",
    );
}

#[test]
fn a_scenario_plays_one_port() {
    let ports = ["a", "b"].map(str::to_owned);
    let tester = SippScenario::new("a.xml".as_ref(), &ports, SippSettings::default());
    assert_contains(&play(&tester, &[]).0, "the purpose has 2 (a, b)");
}

/// A step that receives a message, and fails the call unless it has this text.
fn expecting(message: &str, text: &str) -> String {
    let check = format!(r#"<ereg regexp="{text}" check_it="true" assign_to="_"/>"#);
    format!("<recv {message}><action>{check}</action></recv>")
}

#[test]
#[ignore = "needs sipp"]
fn a_provisional_response_is_reliable_if_the_scenario_will_acknowledge_it() {
    let reliable = expecting(r#"response="183""#, "RSeq: 1");
    let answers = ["p?180", "p?183"];
    let steps = format!("!INVITE|k: timer, 100rel\n?180\n{reliable}\n!PRACK");
    check(&steps, &answers, "p!INVITE wait wait p!PRACK pass");
    let unsupported = steps.replace(", 100rel", "");
    check(&unsupported, &answers, "p!INVITE wait wait p!PRACK fail");
}

#[test]
#[ignore = "needs sipp"]
fn the_sut_supports_what_a_server_needs() {
    let invite = expecting(r#"request="INVITE""#, "SIP/2.0/TCP .*Supported: 100rel");
    let prack = expecting(r#"request="PRACK""#, "RAck: 7 1 INVITE");
    let text = scenario(&format!("{invite}\n!183|RSeq: 7\n!180\n{prack}"));
    let story = play_with(settings("-t t1"), &text, &["p?INVITE", "p?PRACK"]).0;
    assert_eq!(story, "wait p!183(INVITE) p!180(INVITE) wait pass");
}

#[test]
#[ignore = "needs sipp"]
fn responses_find_their_call_and_their_transaction() {
    let text = scenario("!INVITE\n!OPTIONS\n?200 response_txn=\"a\"\n?486")
        .replace("<send><!-- OPTIONS", "<send start_txn=\"a\"><!-- OPTIONS")
        .replacen("[call_id]", "first///[call_id]", 1);
    let story = play_with(settings(""), &text, &["p?200(OPTIONS)", "p?486"]).0;
    assert_eq!(story, "p!INVITE p!OPTIONS wait wait pass");
}
