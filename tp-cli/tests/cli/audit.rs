//! `tpv audit` and `tpv draft`

use serde_json::json;

use crate::sandbox::Sandbox;

#[test]
fn only_scenarios_are_listed() {
    let sandbox = Sandbox::new(&[
        ("a/call.xml", "<scenario/>"),
        ("a/call.msc", "not read"),
        ("a/report.xml", "<testsuites/>"),
        ("a/empty.xml", ""),
        ("b/notes.txt", "<scenario/>"),
    ]);
    let listed = sandbox.tpv("audit . --list --format json").exits(0).json();
    assert_eq!(listed["pairs"].as_array().unwrap().len(), 1);
    assert_eq!(listed["pairs"][0]["path"], "a/call.xml");
    for (arguments, error) in [
        ("audit b", "no SIPp scenarios in `b`"),
        ("audit a/report.xml", "`a/report.xml` is no SIPp scenario"),
        (
            "audit a --filter other",
            "no scenario matches the filter `other`",
        ),
        ("audit a --allow tryin", "did you mean `trying`?"),
        ("draft a", "`a` is a directory"),
        (
            "draft a/call.xml",
            "line 1: no way through it has a message",
        ),
    ] {
        sandbox
            .sh(&format!("tpv {arguments} 2>&1"))
            .exits(2)
            .says(error);
    }
}

#[test]
fn flags_and_the_configuration_choose_the_rules_of_a_draft() {
    let sandbox = Sandbox::with_fixtures();
    let rules = |flags: &str| {
        let script = format!(
            "tpv draft fixtures/audit/busy.xml {flags} | grep -o 'rule [a-z-]*:' | uniq > rules"
        );
        sandbox.sh(&script).exits(0);
        sandbox.read("rules")
    };
    assert_eq!(rules(""), "rule trying:\n");
    assert_eq!(rules("--no-rules"), "");
    assert_eq!(rules("--no-rules --deny challenge"), "rule challenge:\n");
    sandbox.write(
        "fixtures/audit/tpv.toml",
        "[purpose.busy]\nallow = ['trying']\ndeny = ['other-provisional']",
    );
    assert_eq!(rules(""), "rule other-provisional:\n");
}

#[test]
#[ignore = "needs SIPp"]
fn a_result_is_derived_and_points_into_the_scenario() {
    let done =
        Sandbox::with_fixtures().tpv("audit fixtures/audit --allow via-branch --format json");
    let report = done.exits(1).json();
    let busy = &report["results"][1];
    assert_eq!(
        (&busy["status"], &busy["derived"]),
        (&json!("invalid"), &json!(true))
    );
    let rules = busy["rules"].as_array().unwrap();
    assert!(rules.contains(&json!("trying")) && !rules.contains(&json!("via-branch")));
    let [finding] = busy["findings"].as_array().unwrap().as_slice() else {
        panic!("{busy}");
    };
    assert_eq!(finding["at"]["path"], "fixtures/audit/busy.xml");
    assert_eq!(
        (&finding["code"], &finding["at"]["line"]),
        (&json!("trying"), &json!(15))
    );
    assert_eq!(report["results"][2]["status"], "valid");
}

#[test]
#[ignore = "needs SIPp"]
fn a_baseline_survives_an_edit_and_knows_a_fix() {
    let sandbox = Sandbox::with_fixtures();
    let audit = |flags: &str| {
        sandbox.tpv(&format!(
            "audit fixtures/audit --baseline known.toml {flags}"
        ))
    };
    sandbox
        .tpv("audit fixtures/audit --write-baseline known.toml")
        .exits(0);
    let file = "fixtures/audit/busy.xml";
    sandbox.write(
        file,
        sandbox.read(file).replace("<scenario", "\n\n<scenario"),
    );
    audit("").exits(0).says("2 invalid (2 accepted)\n");
    audit("--allow trying")
        .exits(0)
        .says("2 invalid (2 accepted)\n");
    audit("--deny challenge")
        .exits(1)
        .says("challenge in 2 scenarios");

    let trying = r#"<recv response="100" optional="true"/><recv"#;
    sandbox.write(file, sandbox.read(file).replace("<recv", trying));
    audit("")
        .exits(0)
        .says("`trying` in fixtures/audit/busy.xml")
        .says("1 finding fixed");
}

#[test]
#[ignore = "needs SIPp"]
fn shards_merge_and_failures_can_be_expected() {
    let sandbox = Sandbox::with_fixtures();
    sandbox.sh("for k in 1 2; do tpv audit fixtures/audit --shard $k/2 --json $k.json; done");
    let merged = sandbox.tpv("merge 1.json 2.json").exits(1);
    merged.says("3 scenarios: 1 with no fault found, 2 invalid");

    let expect = |names: &[&str]| {
        let table = |it: &&str| format!("[purpose.{it}]\nexpected-failure = 'on purpose'\n");
        sandbox.write(
            "fixtures/audit/tpv.toml",
            names.iter().map(table).collect::<String>(),
        );
        sandbox.tpv("audit fixtures/audit")
    };
    expect(&["busy", "answer"]).exits(0);
    expect(&["busy", "answer", "options"])
        .exits(1)
        .says("options.xml: no fault was found, but tpv.toml expects one");
}

#[test]
#[ignore = "needs SIPp"]
fn what_was_not_looked_for_stays_in_the_baseline() {
    let (file, configuration) = ("fixtures/audit/busy.xml", "fixtures/audit/tpv.toml");
    let prune = |change: &dyn Fn(&Sandbox), exit| {
        let sandbox = Sandbox::with_fixtures();
        sandbox.write("fixtures/tpv.toml", "baseline = 'known.toml'");
        sandbox.sh("echo 'version = 1' > fixtures/known.toml; tpv audit fixtures/audit --write-baseline fixtures/known.toml").exits(0);
        let before = sandbox.read("fixtures/known.toml");
        change(&sandbox);
        sandbox
            .tpv("audit fixtures/audit --prune-baseline")
            .exits(exit);
        assert_eq!(sandbox.read("fixtures/known.toml"), before);
    };
    prune(&|it| it.write(file, ""), 0);
    prune(
        &|it| it.write(file, it.read(file).replace("<scenario", "<scenaro")),
        2,
    );
    prune(
        &|it| {
            it.write(
                "fixtures/tpv.toml",
                "baseline = 'known.toml'\npurpose.busy.allow = ['trying']",
            )
        },
        0,
    );
    prune(
        &|it| {
            it.write(
                configuration,
                "baseline = '../known.toml'\ndeny = ['challenge']",
            )
        },
        1,
    );
    // One more branch, which cannot be followed.
    let spin = r#"<nop next="end" chance="0.5"/><label id="a"/><nop next="a"/><label id="end"/></scenario>"#;
    prune(
        &|it| it.write(file, it.read(file).replace("</scenario>", spin)),
        3,
    );
}

#[test]
#[ignore = "needs SIPp"]
fn a_table_may_be_for_one_scenario_and_one_command() {
    let sandbox = Sandbox::with_fixtures();
    sandbox.sh("mkdir s; sed 's/tester@example.com/[caller]/' fixtures/audit/options.xml > s/a.old.xml; tpv draft s/a.old.xml > s/a.msc").exits(0);
    for command in ["audit", "validate"] {
        sandbox.write("s/tpv.toml", "deny = ['warnings']");
        sandbox.tpv(&format!("{command} s")).exits(0);
        sandbox
            .tpv(&format!("{command} s --deny stand-in"))
            .exits(2);
        for name in ["a", "'a.old'"] {
            sandbox.write(
                "s/tpv.toml",
                format!("purpose.{name}.sipp.arguments = ['-key', 'caller', 'a@b']"),
            );
            let done = sandbox.tpv(&format!("{command} s --deny stand-in --format json"));
            assert_eq!(done.exits(0).json()["diagnostics"], json!([]));
        }
    }
    sandbox.write("s/tpv.toml", "purpose.b.probe = true\npurpose.'a.old'.expected-failure = { reason = 'a', command = 'validate' }");
    sandbox
        .tpv("audit s")
        .exits(0)
        .says("no chart or chart file is called `b`");
}

#[test]
#[ignore = "needs SIPp"]
fn the_stand_in_for_another_sipp_gets_no_scenario_blamed() {
    let sandbox = Sandbox::with_fixtures();
    let steps = r#"<recv response="100" optional="true"/><recvCmd/><recv response="486"/>"#;
    let scenario = sandbox.read("fixtures/audit/busy.xml");
    sandbox.write(
        "s/a.xml",
        scenario.replace(r#"<recv response="486"/>"#, steps),
    );
    for (code, exit) in [(100, 3), (180, 1)] {
        let chart = format!(
            "msc a; p: out INVITE to env; opt begin; in {code} from env; opt end; in 486 from env; out ACK to env; condition pass; endmsc;"
        );
        sandbox.write("s/a.msc", chart);
        sandbox.tpv("validate s").exits(exit);
    }
}
