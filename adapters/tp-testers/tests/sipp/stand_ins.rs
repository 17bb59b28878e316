//! Scenarios that need more than they are given, under the real SIPp.

use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;
use tp_testers::{SippScenario, SippSettings};
use tp_validity::{Options, Status, validate};

use crate::common::{assert_contains, chart, place, play, stock_scenario};
use crate::{scenario, settings};

/// A directory with a scenario in it.
struct Suite(TempDir);

impl Suite {
    fn new(text: impl AsRef<[u8]>) -> Self {
        Self(TempDir::new().unwrap()).with("test.xml", text)
    }

    fn with(self, name: &str, text: impl AsRef<[u8]>) -> Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
        self
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn tester(&self, settings: SippSettings) -> SippScenario {
        SippScenario::new(&self.path("test.xml"), &["p".to_owned()], settings)
    }

    fn story(&self, settings: SippSettings, answers: &[&str]) -> String {
        play(&self.tester(settings), answers).0
    }

    /// The codes of the findings against a chart with these events.
    fn findings(&self, arguments: &str, events: &str) -> Vec<&'static str> {
        let text =
            format!("msc t; p: instance port; {events} condition pass; endinstance; endmsc;");
        let purpose = chart(&text).purpose.unwrap();
        let result = validate(
            &purpose,
            &self.tester(settings(arguments)),
            &Options::default(),
        );
        assert_eq!(result.status == Status::Valid, result.findings.is_empty());
        result.findings.iter().map(|it| it.code).collect()
    }
}

fn confined(arguments: &str) -> SippSettings {
    let mut settings = settings(arguments);
    settings.runs_commands = false;
    settings
}

/// The SUT's response has the request's `From`, so SIPp can tell what that has become.
#[track_caller]
fn check_value(prelude: &str, value: &str, settings: SippSettings, expected: &str) {
    let steps = format!(
        r#"{prelude}
        !INFO|From: <sip:{value}>
        <recv response="200"><action><ereg regexp="^ .sip:{expected}.$" search_in="hdr"
          header="From:" occurrence="2" check_it="true" assign_to="_"/></action></recv>"#
    );
    let suite = Suite::new(scenario(&steps)).with("users.csv", "SEQUENTIAL\nann;1\nbob;2\n");
    let (story, evidence) = play(&suite.tester(settings), &["p?200"]);
    assert_eq!(story, "p!INFO wait pass", "{}", evidence.log);
}

#[test]
#[ignore = "needs sipp"]
fn keys_fields_and_variables_get_values_unless_they_are_given() {
    let keys = "[who]@[where]:[door]";
    check_value("", keys, settings(""), "who@127.0.0.1:5060");
    check_value("", keys, settings("-key where there"), "who@there:5060");
    let fields = r#"[field0]@[field2 file="hosts.csv" line="7"]"#;
    check_value("", fields, settings(""), "field0@127.0.0.1");
    check_value("", fields, settings("-inf users.csv"), "ann@127.0.0.1");
    let global = r#"<Global variables="user"/>"#;
    check_value(global, "[$user]@a", settings(""), "user@a");
    check_value(global, "[$user]@a", settings("-set user eve"), "eve@a");
    check_value("", "a;t=[transport]", settings("-t t1"), "a;t=TCP");
    check_value(
        "",
        "[media_port+1]@a[cryptotag2audio]",
        settings(""),
        "6001@a2",
    );
    check_value("", "[file name=\"gone\"]@a", settings(""), "text@a");
}

#[test]
#[ignore = "needs sipp"]
fn a_lookup_finds_a_line_with_or_without_its_file_and_index() {
    let lookup = r#"<Global variables="file"/>
        <nop><action><lookup assign_to="n" file="[$file]" key="bob"/></action></nop>"#;
    let field = r#"[field1 line="[$n]"]@a"#;
    check_value(lookup, field, settings(""), "field1@a");
    let given = settings("-inf users.csv -set file users.csv");
    check_value(lookup, field, given, "2@a");
}

#[test]
#[ignore = "needs sipp"]
fn a_copy_has_the_steps_of_the_users_file_and_leaves_nothing_beside_it() {
    let steps = r#"<nop><action><exec play_pcap_audio="gone.pcap"/>
          <exec rtp_stream="gone.wav,1,0"></exec></action></nop>
        !INFO
        <recv response="200"/>"#;
    let suite = Suite::new(scenario(steps));
    let (story, evidence) = play(&suite.tester(settings("")), &["p?486"]);
    assert!(story.ends_with("fail"), "{story}");
    assert_eq!(place(&evidence), r#"<recv response="200"/>"#);
    assert_eq!(fs::read_dir(suite.path("")).unwrap().count(), 1);
}

#[test]
#[ignore = "needs sipp"]
fn a_copy_that_sipp_refuses_goes_by_the_users_name() {
    let text = scenario("<nop><action><closecon/></action></nop>\n!INFO");
    let story = Suite::new(format!(" {text}")).story(settings(""), &[]);
    assert_contains(&story, "Unable to load or parse 'test.xml'");
}

#[test]
#[ignore = "needs sipp"]
fn sipp_runs_in_the_directory_that_it_is_given() {
    let suite = Suite::new(scenario("!INFO|Subject: [field0]"));
    let suite = suite.with("data/users.csv", "SEQUENTIAL\nann\n");
    let story = |directory| {
        let mut settings = settings("-inf users.csv");
        settings.directory = Some(suite.path(directory));
        suite.story(settings, &[])
    };
    assert_eq!(story("data"), "p!INFO pass");
    assert_contains(&story(""), "Unable to open file users.csv");
    assert_contains(&story("gone"), "gone`, which is no directory");
}

#[test]
#[ignore = "needs sipp"]
fn a_confined_scenario_runs_no_command() {
    let touch = r#"<nop><action><exec command="touch ran-[call_number]"/></action></nop>"#;
    let main = format!("<init>{touch}</init>\n!INFO\n<recv response=\"200\"/>\n{touch}");
    let other = format!("?MESSAGE\n{touch}\n!202");
    let suite = Suite::new(scenario(&main)).with("other.xml", scenario(&other));
    let tester = suite.tester(confined("-oocsf other.xml"));
    let story = play(&tester, &["p?MESSAGE", "p?200"]).0;
    assert_eq!(story, "p!INFO wait p!202(MESSAGE) wait pass");
    assert_eq!(tester.stand_ins().len(), 2);
    assert_eq!(fs::read_dir(suite.path("")).unwrap().count(), 2);
}

#[test]
#[ignore = "needs sipp"]
fn a_command_that_only_sipp_sees_is_refused_too() {
    // SIPp finds an attribute even inside the value of another.
    let hidden = r#"<nop><action><exec a=' command="touch ran"'/></action></nop>"#;
    for steps in [
        format!("{hidden}\n!INFO"),
        format!("<init>{hidden}</init>\n!INFO"),
    ] {
        let suite = Suite::new(scenario(&steps));
        assert_contains(&suite.story(confined(""), &[]), "makes SIPp run a command");
        assert!(!suite.path("ran").exists());
    }
}

#[test]
#[ignore = "needs sipp"]
fn a_confined_scenario_reads_only_its_own_files() {
    let story = |name: &str| {
        let suite = Suite::new(scenario(&format!("!INFO||[file name=\"{name}\"]")));
        let suite = suite.with("in/own1", "a").with("other1", "b");
        let mut settings = confined("");
        settings.directory = Some(suite.path("in"));
        let tester = suite.tester(settings);
        (play(&tester, &[]).0, tester.stand_ins().len())
    };
    assert_eq!(story("own[call_number]"), ("p!INFO pass".to_owned(), 0));
    assert_eq!(story("../other1"), ("p!INFO pass".to_owned(), 1));
    assert_contains(&story("../other[call_number]").0, "read a file outside");
}

#[test]
#[ignore = "needs sipp"]
fn a_scenario_for_tcp_runs() {
    let steps = r#"!INFO*|Via: SIP/2.0/TCP [local_ip]
        <recv response="200"><action><closecon/>
          <setdest host="localhost" port="5060" protocol="tcp"/></action></recv>
        <nop><action><setdest host="localhost" port="5060" protocol="udp"/></action></nop>
        !BYE"#;
    let story = Suite::new(scenario(steps)).story(settings("-t tn"), &["p?200"]);
    assert_eq!(story, "p!INFO wait p!BYE pass");
}

#[test]
#[ignore = "needs sipp"]
fn the_stock_scenarios_for_third_party_call_control_run() {
    let story = |name, answers: &[&str]| {
        let suite = Suite::new(stock_scenario(name));
        suite.story(settings("-3pcc 127.0.0.1:9"), answers)
    };
    for name in ["3pcc-C-A", "3pcc-C-B"] {
        let story = story(name, &["p?200", "+1s", "p?200"]);
        assert!(story.starts_with("p!INVITE wait(31.5s) p!ACK"), "{story}");
        assert!(story.ends_with("p!BYE wait(31.5s) pass"), "{story}");
    }
}

#[test]
#[ignore = "needs sipp"]
fn commands_for_another_sipp_take_no_time() {
    let events = "out INFO to env; in 200 from env;";
    let findings = |between: &str| {
        let steps = format!("!INFO\n{between}\n?200");
        Suite::new(scenario(&steps)).findings("", events)
    };
    let exchange = r#"<sendCmd><![CDATA[ Call-ID: [call_id] ]]></sendCmd>
        <recvCmd><action><ereg regexp="^never$" check_it="true" assign_to="a"/>
          <strcmp variable="a" value="never" check_it="true"/></action></recvCmd>"#;
    assert_eq!(findings(exchange), [""; 0]);
    assert_eq!(
        findings("<recvCmd optional=\"true\" next=\"_unexp\"/>\n<label id=\"_unexp\"/>"),
        [""; 0]
    );
    assert_eq!(findings("?100 optional=\"true\"\n<recvCmd/>"), [""; 0]);
    // The scenario's own fault is still found.
    assert_eq!(findings(&format!("<nop/>\n{exchange}")), ["quick-answer"]);
}

#[test]
#[ignore = "needs sipp"]
fn the_end_of_an_out_of_call_scenario_is_not_the_scenarios_doing() {
    let other = scenario("?OPTIONS\n!200|Subject: [topic]\n<timewait milliseconds=\"4000\"/>");
    let suite = Suite::new(scenario("!INVITE\n?200\n!ACK\n?BYE\n!200")).with("other.xml", other);
    let events = "out INVITE to env; in 200 from env; out ACK to env; \
        in OPTIONS(Call_ID := other) from env; out 200 to env; in BYE from env; out 200 to env;";
    let answers = ["p?200", "p?OPTIONS(Call_ID := other)", "p?BYE"];
    let story = suite.story(settings("-oocsn ooc_default"), &answers);
    assert!(story.ends_with("p!200(BYE) pass"), "{story}");
    assert_eq!(suite.findings("-oocsn ooc_default", events), [""; 0]);
    assert_eq!(suite.findings("-oocsf other.xml", events), [""; 0]);
}

#[test]
#[ignore = "needs sipp"]
fn a_confined_scenario_can_answer_a_challenge() {
    let suite = Suite::new(scenario(
        "!INFO\n?401 auth=\"true\"\n!INFO|[authentication]",
    ));
    assert_eq!(
        suite.story(confined(""), &["p?401"]),
        "p!INFO wait p!INFO pass"
    );
}

#[test]
#[ignore = "needs sipp"]
fn a_copy_that_grows_too_long_for_sipp_is_not_blamed_on_it() {
    let text = scenario(
        "<recvCmd><action><ereg regexp=\"v=0\" assign_to=\"_\"/></action></recvCmd>\n!INFO",
    );
    let story = |length: usize| {
        let padding = " ".repeat(length - text.len());
        Suite::new(format!("{text}{padding}")).story(settings(""), &[])
    };
    assert_eq!(story(60_000), "p!INFO pass");
    assert_contains(&story(65_530), "with its stand-ins");
    assert_contains(&story(65_536), "Unable to load or parse");
}
