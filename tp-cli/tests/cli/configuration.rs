//! `tpv.toml`, and how flags override it.

use crate::sandbox::Sandbox;
use crate::{INVALID, VALID, VALID_SCRIPT, purpose, results};

const RACE: &str = "msc race;
    a: out x to p;  b: out y to p;  p: in x from a;  p: in y from b;
endmsc;";

#[test]
fn the_nearest_file_counts_and_a_purpose_may_differ() {
    let sandbox = Sandbox::new(&[
        ("tpv.toml", "probe = true\n[purpose.b]\nprobe = false"),
        ("below/a.msc", &purpose("a")),
        ("below/a.tc", VALID),
        ("below/b.msc", &purpose("b")),
        ("below/b.tc", VALID),
        ("own/tpv.toml", ""),
        ("own/c.msc", &purpose("c")),
        ("own/c.tc", VALID),
    ]);
    assert_eq!(
        results(&sandbox, "below own"),
        [
            "lax a below/a.tc hangs-on-silence",
            "valid b below/b.tc",
            "valid c own/c.tc"
        ]
    );
    sandbox
        .sh("cd below && tpv validate a.msc")
        .exits(1)
        .says("1 lax");
    sandbox.tpv("validate below --probe").exits(1).says("2 lax");
}

#[test]
fn commands_and_lists_name_test_cases() {
    let configuration = "
        tester = 'sh scripts/{name}.sh'
        commands.sh = 'sh {file}'
        purpose.b.test-cases = ['scripts/a.sh', 'other.tc']
        purpose.c.tester = 'sh scripts/a.sh'";
    let sandbox = Sandbox::new(&[
        ("s/tpv.toml", configuration),
        ("s/a.msc", &purpose("a")),
        ("s/b.msc", &purpose("b")),
        ("s/c.msc", &purpose("c")),
        ("s/other.tc", INVALID),
        ("s/scripts/a.sh", VALID_SCRIPT),
    ]);
    assert_eq!(
        results(&sandbox, "s"),
        [
            "valid a sh scripts/{name}.sh",
            "invalid b s/other.tc wrong-verdict",
            "valid b s/scripts/a.sh",
            "valid c sh scripts/a.sh",
        ]
    );
}

#[test]
fn a_sample_fills_an_open_parameter() {
    let chart = "msc a; p: in MSG(_) from env; p: condition pass; endmsc;";
    let sandbox = Sandbox::new(&[("a.msc", chart), ("a.tc", "a: p ? MSG(1) -> pass")]);
    sandbox.tpv("validate .").exits(2).says("[samples]");
    for entry in ["\"MSG.1\" = 1", "MSG.1 = '1'"] {
        sandbox.write("tpv.toml", format!("[samples]\n{entry}"));
        sandbox.tpv("validate .").exits(0).says("values sampled");
    }
}

#[test]
fn warnings_are_allowed_or_denied_and_flags_win() {
    let sandbox = Sandbox::new(&[("race.msc", RACE)]);
    let severity = |flags: &str| {
        let done = sandbox.tpv(&format!("check . --format short {flags}"));
        let line = done.output.lines().find(|line| line.contains("[race]"));
        (line.map(|it| it.contains("error[")), done.code)
    };
    let (allowed, warned, denied) = ((None, 0), (Some(false), 0), (Some(true), 1));
    assert_eq!(severity(""), warned);
    assert_eq!(severity("--allow race"), allowed);
    assert_eq!(severity("--deny warnings"), denied);
    assert_eq!(severity("--deny warnings --allow race"), allowed);
    sandbox.write("tpv.toml", "deny = ['race']");
    assert_eq!(severity(""), denied);
    assert_eq!(severity("--allow warnings"), allowed);
    let refused = sandbox.tpv("check . --allow tester-choice");
    refused.exits(2).says("only warnings can be allowed");
}

#[test]
fn every_report_states_the_loop_bound() {
    let chart = "msc a; p: loop <0, inf> begin; in more from env; loop end;
        p: in done from env; p: condition pass; endmsc;";
    let table = "a: p ? more -> a\n   p ? done -> pass";
    let sandbox = Sandbox::new(&[("a.msc", chart), ("a.tc", table)]);
    sandbox.tpv("validate .").exits(1).says("unbounded-loop");
    sandbox.write("tpv.toml", "loop-bound = 3");
    for command in [
        "check .",
        "check . --format short",
        "check . --format sarif",
        "traces a.msc",
        "pomsets a.msc",
        "synth a.msc",
        "validate . --junit junit.xml --html page.html",
    ] {
        sandbox.tpv(command).exits(0).says("loop bound 3");
    }
    for command in ["check", "validate"] {
        let done = sandbox.tpv(&format!("{command} . --format json"));
        done.says("\"loop_bound\": 3");
    }
    for file in ["junit.xml", "page.html"] {
        assert!(sandbox.read(file).contains("loop bound 3"), "{file}");
    }
}

#[test]
fn one_run_reports_every_mistake() {
    let configuration = "prob = true
max-runs = 0
timeout = 'soon'
allow = ['rase']
[commands]
js = \"node 'open\"
[purpose.a]
tester = 'true'
test-cases = ['a.tc']
";
    let sandbox = Sandbox::new(&[("tpv.toml", configuration), ("a.msc", &purpose("a"))]);
    insta::assert_snapshot!(sandbox.tpv("validate .").exits(2).errors);
}

#[test]
fn a_table_that_names_no_chart_is_a_warning() {
    let sandbox = Sandbox::new(&[
        ("tpv.toml", "[purpose.typo]\nprobe = true"),
        ("a.msc", &purpose("a")),
        ("a.tc", VALID),
    ]);
    let done = sandbox.tpv("validate .");
    done.exits(0)
        .says("no chart or chart file is called `typo`");
}

#[test]
fn an_argument_that_sipp_does_not_get_is_a_warning() {
    let sandbox = Sandbox::new(&[
        ("tpv.toml", "[sipp]\narguments = ['-nd', '-m', 7]"),
        ("a.msc", &purpose("a")),
        ("a.xml", "<scenario/>"),
    ]);
    let done = sandbox.tpv("validate . --deny configuration");
    done.exits(2).says("SIPp runs without `-m 7`");
}

#[test]
fn a_purpose_has_its_own_table_for_sipp() {
    let scenario = "<scenario><send><![CDATA[ INFO sip:[user]@[host] ]]></send></scenario>";
    let own = "[purpose.a.sipp]\narguments = ['-key', 'user', 'ann']\n";
    let sandbox = Sandbox::new(&[
        ("tpv.toml", own),
        ("a.msc", &purpose("a")),
        ("a.xml", scenario),
    ]);
    let done = sandbox.tpv("validate . --deny stand-in");
    done.exits(2)
        .says("runs with a stand-in")
        .says(r#"arguments = ["-key", "host", "127.0.0.1"]"#);
    sandbox.write("tpv.toml", format!("{own}directry = '.'"));
    sandbox.tpv("validate .").says("did you mean `directory`?");
}

#[test]
fn it_is_read_however_it_was_saved() {
    let text = "# r\u{e9}glage\nprobe\u{a0}= true\nmax-runs = 99";
    let utf16 = format!("\u{feff}{text}");
    let saved: [Vec<u8>; 5] = [
        format!("\u{feff}{text}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.chars().map(|it| it as u8).collect(),
        utf16.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    let sandbox = Sandbox::new(&[("a.msc", &purpose("a")), ("a.tc", VALID)]);
    for bytes in saved {
        sandbox.write("tpv.toml", bytes);
        sandbox.tpv("validate .").exits(1).says("1 lax");
    }
}
