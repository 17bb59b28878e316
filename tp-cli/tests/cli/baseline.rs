//! A baseline: only new findings fail a run.

use roxmltree::Document;
use serde_json::json;

use crate::reports::assert_includes;
use crate::sandbox::Sandbox;
use crate::{INVALID, VALID, purpose};

/// It has the fault of [`INVALID`], and one more.
const TWICE_INVALID: &str = "a: p ! ask -> b\nb: p ? yes -> fail\n   p ? no -> pass\n";

/// Two invalid pairs in `suite/`, which `known.toml` accepts.
fn accepted_suite() -> Sandbox {
    let sandbox = Sandbox::new(&[
        ("suite/a.msc", &purpose("a")),
        ("suite/a.tc", INVALID),
        ("suite/b.msc", &purpose("b")),
        ("suite/b.tc", INVALID),
    ]);
    let done = sandbox.tpv("validate suite --write-baseline known.toml");
    done.exits(0).says("has 2 findings: 2 added, 0 removed");
    sandbox
}

#[track_caller]
fn fixed(sandbox: &Sandbox, arguments: &str) -> Vec<String> {
    let done = sandbox.tpv(&format!(
        "validate --baseline known.toml --format json {arguments}"
    ));
    let fixed = done.json()["fixed"].as_array().unwrap().clone();
    let line = |it: &serde_json::Value| format!("{} {}", it["path"], it["code"]).replace('"', "");
    fixed.iter().map(line).collect()
}

#[test]
fn the_file_has_its_promised_form() {
    let entry = |name: &str| {
        format!(
            "\n[[finding]]\npath = \"suite/{name}.msc\"\npurpose = \"{name}\"\n\
             test-case = \"suite/{name}.tc\"\ncode = \"wrong-verdict\"\nat = \"p ? no -> pass\"\n\
             wanted = \"gives the verdict `fail`\"\n"
        )
    };
    let text = accepted_suite().read("known.toml");
    let (heading, rest) = text.split_once('\n').unwrap();
    assert!(heading.starts_with('#'));
    assert_eq!(rest, format!("version = 1\n{}{}", entry("a"), entry("b")));
}

#[test]
fn only_a_new_finding_fails_the_run() {
    let sandbox = accepted_suite();
    sandbox.tpv("validate suite").exits(1);
    let done = sandbox.tpv("validate suite --baseline known.toml").exits(0);
    assert!(
        !done
            .says("2 pairs: 2 invalid (2 accepted)")
            .output
            .contains("error[")
    );

    sandbox.write("suite/a.tc", TWICE_INVALID);
    let done = sandbox.tpv("validate suite --baseline known.toml").exits(1);
    let done = done.says("2 invalid (1 accepted)").says("p ? yes -> fail");
    let done = done.says("accepted by the baseline: [wrong-verdict]");
    assert_eq!(done.output.matches("error[").count(), 1);
}

#[test]
fn it_survives_edits_elsewhere_another_directory_and_a_move() {
    let sandbox = accepted_suite();
    let edited = INVALID
        .replace("p ? no", "\t p  ?   no")
        .replace('\n', "\r\n\r\n");
    sandbox.write("suite/a.tc", format!("\n\n{edited}"));
    sandbox.write("suite/a.msc", format!("/* new */\n\n{}", purpose("a")));
    let text = sandbox.read("known.toml");
    sandbox.write(
        "known.toml",
        format!("\u{feff}{}", text.replace('\n', "\r\n")),
    );
    for script in [
        "tpv validate ./suite/ --baseline known.toml",
        "cd suite && tpv validate . --baseline ../known.toml",
        "top=$PWD; cd / && tpv validate $top/suite --baseline $top/known.toml",
        "ln -s suite link && tpv validate link --baseline suite/../known.toml",
        "mkdir new && mv suite known.toml new && tpv validate new/suite --baseline new/known.toml",
    ] {
        sandbox.sh(script).exits(0).says("2 invalid (2 accepted)\n");
    }
}

#[test]
fn a_second_finding_with_the_same_text_is_new() {
    let chart = "msc a; p: alt begin; in x from env; alt; in y from env; alt end;
                 p: in z from env; p: condition pass; endmsc;";
    let table = |last| format!("a: p ? x -> b\n p ? y -> c\nb: p ? z -> fail\nc: p ? z -> {last}");
    let sandbox = Sandbox::new(&[("a.msc", chart), ("a.tc", &table("pass"))]);
    sandbox
        .tpv("validate . --write-baseline known.toml")
        .exits(0);
    sandbox.write("a.tc", table("fail"));
    sandbox.tpv("validate . --baseline known.toml").exits(1);
    sandbox
        .tpv("validate . --write-baseline known.toml")
        .exits(0);
    assert!(sandbox.read("known.toml").ends_with("count = 2\n"));
    sandbox.write("a.tc", table("pass"));
    assert_eq!(fixed(&sandbox, "."), ["a.msc wrong-verdict"]);
}

#[test]
fn a_finding_is_fixed_only_if_its_pair_was_run() {
    let sandbox = accepted_suite();
    sandbox.write("suite/a.tc", VALID);
    let done = sandbox.tpv("validate suite --baseline known.toml").exits(0);
    done.says("`wrong-verdict` in suite/a.tc  (known.toml:4)")
        .says("; 1 finding fixed");
    for partial in [
        "suite --filter b",
        "suite/b.msc",
        "suite/b.tc",
        "suite --max-runs 1",
    ] {
        assert_eq!(fixed(&sandbox, partial), [""; 0], "{partial}");
    }
    let shards = [1, 2, 3].map(|it| fixed(&sandbox, &format!("suite --shard {it}/3")));
    assert_eq!(shards.concat(), ["suite/a.msc wrong-verdict"]);

    for (file, text) in [("suite/a.tc", "a: ->"), ("suite/a.msc", "msc")] {
        sandbox.write(file, text);
        assert_eq!(fixed(&sandbox, "suite"), [""; 0], "{file}");
    }
    sandbox.sh("rm suite/a.*").exits(0);
    assert_eq!(fixed(&sandbox, "suite --filter b"), [""; 0]);
    assert_eq!(fixed(&sandbox, "suite"), ["suite/a.msc wrong-verdict"]);
}

#[test]
fn a_run_without_probes_keeps_what_probes_have_found() {
    let sandbox = Sandbox::new(&[("a.msc", &purpose("a")), ("a.tc", VALID)]);
    let done = sandbox.tpv("validate . --probe --write-baseline known.toml");
    done.exits(0).says("1 lax (1 accepted)");
    let text = sandbox.read("known.toml");
    assert_eq!(fixed(&sandbox, "."), [""; 0]);
    sandbox
        .tpv("validate . --write-baseline known.toml")
        .exits(0);
    assert_eq!(sandbox.read("known.toml"), text);
    sandbox.sh("tpv synth a.msc > a.tc").exits(0);
    assert!(fixed(&sandbox, ". --probe").contains(&"a.msc hangs-on-silence".to_owned()));
}

#[test]
fn writing_from_a_part_keeps_the_rest() {
    let sandbox = accepted_suite();
    let whole = sandbox.read("known.toml");
    for partial in [
        "suite --filter a.tc",
        "suite/a.msc",
        "suite --shard 1/2",
        "suite --chart a",
    ] {
        sandbox
            .tpv(&format!("validate {partial} --write-baseline known.toml"))
            .exits(0);
        assert_eq!(sandbox.read("known.toml"), whole, "{partial}");
    }
    let at_once = "for k in 1 2 3 4; do tpv validate suite --shard $k/4 --write-baseline new.toml & done; wait";
    sandbox.sh(at_once).exits(0);
    assert_eq!(sandbox.read("new.toml"), whole);

    sandbox.write(
        "known.toml",
        whole.replace("code =", "command = 'other'\ncode ="),
    );
    let done = sandbox.tpv("validate suite --write-baseline known.toml");
    done.says("has 4 findings: 2 added, 0 removed");
}

#[test]
fn pruning_removes_what_is_fixed_and_accepts_nothing() {
    let sandbox = accepted_suite();
    sandbox.write("suite/a.tc", VALID);
    sandbox.write("suite/b.tc", TWICE_INVALID);
    let done = sandbox.tpv("validate suite --baseline known.toml --prune-baseline");
    done.exits(1).says("has 1 finding: 0 added, 1 removed");
    sandbox.write("suite/a.tc", INVALID);
    sandbox
        .tpv("validate suite/a.msc --baseline known.toml")
        .exits(1);
    let done = sandbox.tpv("validate suite/a.msc --prune-baseline");
    done.exits(2).says("no baseline to prune");
}

#[test]
fn every_status_can_be_accepted_and_none_becomes_valid() {
    let sandbox = Sandbox::new(&[
        (
            "s/tpv.toml",
            "deny = 'unpaired'\npurpose.undecided.max-runs = 1\npurpose.gone.test-cases = 'gone.py'",
        ),
        ("s/error.tc", "a: ->"),
        ("s/malformed.msc", "msc malformed;"),
        ("s/undecided.tc", VALID),
        ("s/orphan.tc", VALID),
    ]);
    for name in ["error", "gone", "missing", "undecided"] {
        sandbox.write(&format!("s/{name}.msc"), purpose(name));
    }
    let before = sandbox.tpv("validate s --format json").exits(2).json();
    let done = sandbox.tpv("validate s --write-baseline known.toml");
    done.exits(0).says("accepts 2 pairs that could not be run");
    let after = sandbox.sh("cd s && tpv validate . --baseline ../known.toml --format json");
    let after = after.exits(0).json();
    assert_eq!(after["summary"], before["summary"]);
    assert_eq!(after["summary"]["valid"], 0);
    assert_eq!(after["denied_test_cases"][0]["accepted_by"], "baseline");

    sandbox.write("s/missing.tc", VALID);
    sandbox.sh("rm s/orphan.tc").exits(0);
    assert_eq!(
        fixed(&sandbox, "s"),
        ["s/missing.msc missing", "s/orphan.tc unpaired"]
    );
    sandbox.write("s/undecided.tc", "a: p ! other -> pass");
    sandbox.tpv("validate s --baseline known.toml").exits(1);
}

#[test]
fn an_accepted_finding_does_not_hide_that_the_search_was_cut_short() {
    let table = "a: p ! ask -> b\nb: p ? yes -> fail\n   p ? no -> pass";
    let sandbox = Sandbox::new(&[("a.msc", &purpose("a")), ("a.tc", table)]);
    sandbox
        .tpv("validate . --write-baseline known.toml")
        .exits(0);
    let done = sandbox.tpv("validate . --baseline known.toml --max-runs 1");
    let done = done.exits(3).says("there may be other faults");
    assert!(!done.output.contains("fixed"));
}

#[test]
fn each_report_shows_what_is_accepted() {
    let sandbox = accepted_suite();
    sandbox.write("suite/b.tc", TWICE_INVALID);
    let reports = "--junit j.xml --json r.json --sarif r.sarif --html r.html --format github";
    let done = sandbox.tpv(&format!("validate suite --baseline known.toml {reports}"));
    assert_eq!(done.exits(1).output.matches("::error ").count(), 1);

    let read = |name| serde_json::from_str(&sandbox.read(name)).unwrap();
    let (old, new) = (
        json!({"accepted_by": "baseline"}),
        json!({"accepted_by": null}),
    );
    let wanted = json!({"baselines": ["known.toml"], "results": [
        {"status": "invalid", "accepted": true, "fails_as": null, "findings": [old]},
        {"status": "invalid", "accepted": false, "fails_as": "invalid", "findings": [new, old]},
    ]});
    assert_includes(&read("r.json"), &wanted);
    let old = json!({"baselineState": "unchanged", "suppressions": [{"kind": "external"}]});
    let new = json!({"baselineState": "new", "suppressions": []});
    assert_includes(
        &read("r.sarif"),
        &json!({"runs": [{"results": [old, new, old]}]}),
    );

    let junit = sandbox.read("j.xml");
    let junit = Document::parse(&junit).unwrap();
    let outcomes = junit.descendants().filter(|it| it.has_attribute("type"));
    let outcomes: Vec<_> = outcomes.map(|it| it.tag_name().name()).collect();
    assert_eq!(outcomes, ["skipped", "failure"]);
    let page = sandbox.read("r.html");
    assert_eq!(page.matches(">accepted</span>").count(), 1);
    assert_eq!(page.matches(">accepted by the baseline</span>").count(), 2);
}

#[test]
fn each_configuration_may_name_its_baseline() {
    let sandbox = Sandbox::new(&[]);
    for name in ["a", "b"] {
        sandbox.write(&format!("{name}/x.msc"), purpose("x"));
        sandbox.write(&format!("{name}/x.tc"), INVALID);
        sandbox.write(&format!("{name}/tpv.toml"), "baseline = 'known.toml'");
        let done = sandbox.tpv("validate .").exits(2);
        done.says(&format!("`--write-baseline {name}/known.toml` writes one"));
        sandbox
            .tpv(&format!(
                "validate {name} --write-baseline {name}/known.toml"
            ))
            .exits(0);
    }
    sandbox.tpv("validate .").exits(0).says("(2 accepted)\n");
    sandbox.tpv("validate . --no-baseline").exits(1);
    sandbox
        .tpv("validate a/x.tc --replay 'p!ask p?no'")
        .exits(1);
}

#[test]
fn a_bad_baseline_is_refused_and_left_alone() {
    let sandbox = accepted_suite();
    for (text, message) in [
        (
            "version = 2\nnew = 1",
            "has version 2, and this tpv reads 1",
        ),
        ("probe = true", "this is no baseline"),
        ("version = 1\n<<<<<<< HEAD", "bad.toml:2:"),
        (
            "version = 1\n[[finding]]\npath = 'a'",
            "needs a `path` and a `code`",
        ),
        (
            "version = 1\n[[finding]]\npth = 'a'",
            "did you mean `path`?",
        ),
        (
            "version = 1\n[[finding]]\ncount = 0",
            "a whole number from 1 up",
        ),
        ("version = 1\nfinding = 3", "must be a table"),
    ] {
        sandbox.write("bad.toml", text);
        for flag in ["--baseline", "--write-baseline"] {
            let done = sandbox.tpv(&format!("validate suite {flag} bad.toml"));
            assert_eq!(done.exits(2).says(message).output, "");
        }
        assert_eq!(sandbox.read("bad.toml"), text);
    }
    for (arguments, message) in [
        ("--baseline none.toml", "there is no baseline `none.toml`"),
        ("--write-baseline suite", "is a directory"),
        ("--write-baseline suite/a.tc", "is a test case"),
        ("--baseline suite", "is not a regular file"),
        (
            "--baseline known.toml --json ./known.toml",
            "baseline, and is not overwritten",
        ),
    ] {
        sandbox
            .tpv(&format!("validate suite {arguments}"))
            .exits(2)
            .says(message);
    }
}

#[test]
fn no_report_takes_the_place_of_a_baseline_or_of_another_report() {
    let sandbox = Sandbox::with_fixtures();
    sandbox
        .tpv("validate fixtures/faulty --write-baseline known.toml")
        .exits(0);
    let refused = |flags: &str| {
        sandbox
            .sh(&format!("tpv validate fixtures/faulty {flags} 2>&1"))
            .exits(2)
    };
    refused("--json known.toml").says("`known.toml` is a baseline");
    refused("--json a --junit a").says("two reports would be written to `a`");
}

#[test]
fn a_pair_under_another_configuration_is_not_gone() {
    let sandbox = Sandbox::with_fixtures();
    sandbox.sh("mkdir -p s/sub; cp fixtures/faulty/call_forwarded.* s/sub; tpv validate s --write-baseline s/known.toml").exits(0);
    let before = sandbox.read("s/known.toml");
    sandbox.write("s/tpv.toml", "baseline = 'known.toml'");
    sandbox.write("s/sub/tpv.toml", "timeout = 20");
    sandbox.tpv("validate s --prune-baseline").exits(1);
    assert_eq!(sandbox.read("s/known.toml"), before);
}

#[test]
fn an_expected_failure_does_not_hide_a_search_that_was_cut_short() {
    let sandbox = Sandbox::with_fixtures();
    sandbox.write(
        "fixtures/faulty/tpv.toml",
        "purpose.call_forwarded.expected-failure = 'known'",
    );
    let validate = |flags: &str| {
        sandbox.tpv(&format!(
            "validate fixtures/faulty/call_forwarded.msc {flags}"
        ))
    };
    validate("").exits(0);
    validate("--max-runs 1").exits(3);
}
