//! `--list`, and merging the reports of shards.

use serde_json::json;

use crate::reports::assert_includes;
use crate::sandbox::Sandbox;
use crate::{INVALID, VALID, purpose};

fn suite() -> Sandbox {
    let sandbox = Sandbox::new(&[
        (
            "s/tpv.toml",
            "deny = 'unpaired'\npurpose.nothing.probe = true",
        ),
        ("s/missing.msc", &purpose("missing")),
        ("s/orphan.tc", VALID),
    ]);
    for (index, name) in ["a", "b", "c", "d", "z", "deep/e"].iter().enumerate() {
        sandbox.write(&format!("s/{name}.msc"), purpose(&name.replace('/', "_")));
        sandbox.write(&format!("s/{name}.tc"), [VALID, INVALID][index % 2]);
    }
    sandbox
}

fn run_shards(sandbox: &Sandbox, options: &str) {
    for shard in 1..=3 {
        sandbox.tpv(&format!(
            "validate s --shard {shard}/3 --json {shard}.json {options}"
        ));
    }
}

#[test]
fn merged_shards_give_the_reports_of_the_whole_run() {
    let sandbox = suite();
    sandbox
        .tpv("validate s --filter .tc --write-baseline known.toml")
        .exits(0);
    sandbox.write("s/b.tc", VALID);
    sandbox.write("s/c.tc", INVALID);
    run_shards(&sandbox, "--baseline known.toml");
    let both = |arguments: &str| {
        let whole = sandbox.tpv(&format!("validate s --baseline known.toml {arguments}"));
        let merged = sandbox.tpv(&format!("merge 3.json 1.json 2.json {arguments}"));
        (whole.exits(1), merged.exits(1))
    };
    for format in ["json", "sarif", "github"] {
        let (whole, merged) = both(&format!("--format {format}"));
        assert_eq!(merged.output, whole.output);
    }
    let (whole, merged) = both("--junit /dev/stderr");
    let without_times = whole.errors.split(" time=\"").enumerate();
    let without_times = without_times.map(|(at, it)| {
        if at == 0 {
            it
        } else {
            it.split_once('"').unwrap().1
        }
    });
    assert_eq!(merged.errors, without_times.collect::<String>());
    let summary = "7 pairs: 3 valid, 1 missing, 3 invalid (2 accepted); 1 finding fixed\n";
    whole.says(summary);
    merged
        .says(summary)
        .says("── invalid: c, s/c.tc")
        .says("p ? no -> pass");
}

#[test]
fn merging_exits_as_the_whole_run_would() {
    let sandbox = suite();
    for (options, code) in [
        ("--filter a.tc", 0),
        ("--filter a.tc --max-runs 1", 3),
        ("--filter b.tc", 1),
        ("--tester ./none", 2),
    ] {
        run_shards(&sandbox, options);
        sandbox.tpv(&format!("validate s {options}")).exits(code);
        sandbox.tpv("merge ?.json --json all.json").exits(code);
        sandbox.tpv("merge all.json").exits(code);
    }
}

#[test]
fn reports_that_are_not_one_whole_run_are_refused() {
    let sandbox = suite();
    run_shards(&sandbox, "");
    let first = sandbox.read("1.json");
    for (script, message) in [
        (
            "cp 2.json x.json",
            "shard 2/3 is given twice: `2.json` and `x.json`",
        ),
        (
            "tpv validate s --shard 3/4 --json x.json",
            "one of 3 shards, but `x.json` is one of 4",
        ),
        ("tpv validate s --json x.json", "`x.json` is of a whole run"),
        (
            "tpv validate s --shard 3/3 --probe --json x.json",
            "options: none, and --probe",
        ),
        (
            "tpv validate s/deep --shard 3/3 --json x.json",
            "suites with different pairs",
        ),
        (
            "tpv validate s/a.tc --replay 'p!ask' --json x.json",
            "is of a replay",
        ),
        ("tpv check s --format json > x.json", "it has no `results`"),
        (
            "head -c 50 3.json > x.json",
            "`x.json` is not the JSON report of a run: EOF",
        ),
        ("echo '{\"version\": 2}' > x.json", "has version 2"),
        ("rm x.json", "cannot read `x.json`"),
    ] {
        sandbox.sh(script);
        let done = sandbox.tpv("merge 1.json 2.json x.json --junit j.xml");
        assert_eq!(done.exits(2).says(message).output, "");
    }
    assert!(!sandbox.path("j.xml").exists());
    sandbox
        .tpv("merge 2.json")
        .exits(2)
        .says("shards 1/3, 3/3 are missing");
    sandbox
        .tpv("merge ?.json --json 1.json")
        .exits(2)
        .says("is not overwritten");
    assert_eq!(sandbox.read("1.json"), first);
}

#[test]
fn the_report_of_an_earlier_tpv_is_read() {
    let finding = json!({"code": "undefined", "severity": "error", "message": "stuck", "help": ""});
    let result = json!({"purpose": "a", "path": "a.msc", "test_case": "a.tc", "status": "invalid", "findings": [finding]});
    let report = json!({
        "version": 1, "results": [result], "unpaired_test_cases": [], "diagnostics": [],
        "shard": "1/1", "replay": false, "summary": {"invalid": 1},
    });
    let sandbox = Sandbox::new(&[("1.json", &report.to_string())]);
    sandbox
        .tpv("merge 1.json")
        .exits(1)
        .says("stuck")
        .says("1 pair: 1 invalid");
}

#[test]
fn listing_makes_no_run() {
    let sandbox = Sandbox::new(&[
        (
            "tpv.toml",
            "commands.sh = 'sh {file}'\nbaseline = 'none.toml'",
        ),
        ("a.msc", &purpose("a")),
        ("a.sh", "touch ran"),
        ("bb.msc", &purpose("bb")),
        ("c.tc", VALID),
    ]);
    let text = "a   a.sh\nbb  bb.msc  (missing)\n    c.tc  (unpaired)\n\n2 pairs, not run\n";
    assert_eq!(sandbox.tpv("validate . --list").exits(0).output, text);
    let listed = sandbox.tpv("validate . --list --format json --filter a.sh");
    let wanted =
        json!({"pairs": [{"purpose": "a", "path": "a.msc", "test_case": "a.sh", "status": null}]});
    assert_includes(&listed.exits(0).json(), &wanted);
    assert!(!sandbox.path("ran").exists());
    sandbox.tpv("validate . --list --junit j.xml").exits(2);
    sandbox.tpv("validate . --list --format sarif").exits(2);
}

#[test]
fn a_shard_lists_the_pairs_that_it_runs() {
    let sandbox = suite();
    let mut total = 0;
    for shard in 1..=3 {
        let arguments = format!("validate s --shard {shard}/3 --format json");
        let names = |flag: &str, key: &str| {
            let pairs = sandbox.tpv(&format!("{arguments} {flag}")).json()[key].take();
            Vec::from_iter(
                pairs
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(|it| it["purpose"].clone()),
            )
        };
        let listed = names("--list", "pairs");
        assert_eq!(listed, names("", "results"));
        total += listed.len();
    }
    assert_eq!(total, 7);
}
