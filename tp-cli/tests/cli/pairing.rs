//! Which test case meets which purpose.

use crate::sandbox::Sandbox;
use crate::{INVALID, VALID, VALID_SCRIPT, purpose, results};

const PLAIN: &str = "msc plain; p: out ask to s; s: in ask from p; endmsc;";

#[test]
fn files_pair_by_name_in_any_directory() {
    let sandbox = Sandbox::new(&[
        ("a.msc", &purpose("first")),
        ("a.tc", VALID),
        ("a.old.tc", INVALID),
        ("a.b.msc", &purpose("second")),
        ("a.b.tc", VALID),
        ("a.xml", "<testsuites/>"),
        ("deep er/C.MPR", &purpose("third")),
        ("deep er/C.TC", VALID),
        (".hidden/d.msc", "broken"),
    ]);
    assert_eq!(
        results(&sandbox, "."),
        [
            "valid second a.b.tc",
            "invalid first a.old.tc wrong-verdict",
            "valid first a.tc",
            "valid third deep er/C.TC",
        ]
    );
}

#[test]
fn each_chart_of_a_file_finds_its_own() {
    let charts = ["one", "two", "three"].map(purpose).concat();
    let sandbox = Sandbox::new(&[
        ("all.msc", &charts),
        ("one.tc", VALID),
        ("all.two.tc", VALID),
    ]);
    assert_eq!(
        results(&sandbox, "."),
        ["valid one one.tc", "valid two all.two.tc", "missing three"]
    );
    assert_eq!(results(&sandbox, ". --chart two"), ["valid two all.two.tc"]);
    assert_eq!(results(&sandbox, "one.tc"), ["valid one one.tc"]);
    let misspelt = sandbox.tpv("validate . --chart thre");
    misspelt.exits(2).says("did you mean `three`?");
}

#[test]
fn test_cases_that_are_given_with_one_chart_are_for_it() {
    let sandbox = Sandbox::new(&[
        ("a.msc", &purpose("a")),
        ("a.tc", INVALID),
        ("b.msc", &purpose("b")),
        ("b.tc", VALID),
        ("stray.tc", VALID),
    ]);
    assert_eq!(results(&sandbox, "a.msc b.tc"), ["valid a b.tc"]);
    assert_eq!(results(&sandbox, "- b.tc < a.msc"), ["valid a b.tc"]);
    for paths in ["stray.tc", "a.msc b.msc stray.tc"] {
        let done = sandbox.tpv(&format!("validate {paths}"));
        done.exits(2).says("`stray.tc` has no purpose");
    }
    let whole = sandbox.tpv("validate . --format json").json();
    assert_eq!(
        whole["unpaired_test_cases"],
        serde_json::json!(["stray.tc"])
    );
}

#[test]
fn a_plain_chart_is_passed_over_unless_it_has_a_test_case() {
    let sandbox = Sandbox::new(&[("plain.msc", PLAIN)]);
    sandbox
        .tpv("validate .")
        .exits(2)
        .says("nothing to validate");
    sandbox.write("plain.tc", "a: p ! ask -> pass");
    assert_eq!(
        results(&sandbox, "."),
        ["malformed plain plain.tc not-a-purpose"]
    );
    assert_eq!(results(&sandbox, ". --sut s"), ["valid plain plain.tc"]);
}

#[test]
fn a_broken_file_is_never_passed_over_and_stops_no_other() {
    let sandbox = Sandbox::new(&[
        ("a.msc", &purpose("a")),
        ("a.tc", VALID),
        ("a.broken.tc", "a: p ! ask -> nowhere"),
        ("empty.msc", ""),
        ("plain.msc", &PLAIN.replace("s: in ask", "s: in other")),
    ]);
    std::os::unix::fs::symlink("nowhere", sandbox.path("link.msc")).unwrap();
    std::os::unix::fs::symlink(".", sandbox.path("loop")).unwrap();
    assert_eq!(
        results(&sandbox, "."),
        [
            "error a a.broken.tc unknown-state",
            "valid a a.tc",
            "malformed empty syntax-error",
            "malformed link unreadable-file",
            "malformed plain unmatched-message",
        ]
    );
}

#[test]
fn an_error_in_a_part_spoils_only_the_purposes_that_use_it() {
    let charts = "msc user; p: reference outer; p: condition pass; endmsc;
        msc outer; p: reference inner; endmsc;
        msc inner; p: out ask to q; q: out other to env; endmsc;";
    let sandbox = Sandbox::new(&[
        ("all.msc", &(purpose("bystander") + charts)),
        ("bystander.tc", VALID),
    ]);
    assert_eq!(
        results(&sandbox, "."),
        [
            "valid bystander bystander.tc",
            "malformed user unmatched-message"
        ]
    );
}

#[test]
fn a_command_takes_the_place_of_files_and_no_shell_sees_its_words() {
    let sandbox = Sandbox::new(&[
        ("it's $(x).msc", &purpose("a")),
        ("it's $(x).tc", INVALID),
        ("it's $(x).msc.a.sh", VALID_SCRIPT),
    ]);
    assert_eq!(
        results(&sandbox, ". --tester 'sh {file}.{name}.sh'"),
        ["valid a sh {file}.{name}.sh"]
    );
}

#[test]
fn the_replay_command_can_be_pasted_whatever_the_names() {
    let charts = ["one", "two"]
        .map(purpose)
        .concat()
        .replace("in no", "in no(\"it's $HOME\")");
    let sandbox = Sandbox::new(&[("-it's a.msc", &charts), ("two.tc", INVALID)]);
    let first = sandbox.tpv("validate .").exits(1);
    let (_, rest) = first.output.split_once("repeat this run with: ").unwrap();
    let again = sandbox.sh(rest.lines().next().unwrap());
    again
        .exits(1)
        .says("1 pair, one run of each replayed: 1 invalid");
}

#[test]
fn a_replay_that_is_too_long_for_an_argument_can_be_pasted_too() {
    let name = "m".repeat(1000);
    let chart = format!(
        "msc a; p: loop <200, 200> begin; in {name} from env; loop end; p: condition pass; endmsc;"
    );
    let sandbox = Sandbox::new(&[("a.msc", &chart), ("a.tc", "a: * ? * -> a")]);
    let report = sandbox.tpv("validate . --format json").exits(1).json();
    let command = &report["results"][0]["findings"][0]["replay_command"];
    sandbox.write("pasted.sh", command.as_str().unwrap());
    sandbox
        .sh("sh pasted.sh")
        .exits(1)
        .says("replayed: 1 invalid");
}

#[test]
fn shards_are_disjoint_complete_and_stable() {
    let sandbox = Sandbox::new(&[]);
    let add = |number: u32| {
        sandbox.write(&format!("s/c{number}.msc"), purpose(&format!("c{number}")));
        sandbox.write(&format!("s/c{number}.tc"), VALID);
    };
    (0..30).for_each(add);
    let shards = |path| [1, 2, 3].map(|k| results(&sandbox, &format!("{path} --shard {k}/3")));
    let before = shards("s");
    assert!(before.iter().all(|shard| shard.len() >= 5));
    let (mut joined, mut all) = (before.concat(), results(&sandbox, "s"));
    joined.sort();
    all.sort();
    assert_eq!(joined, all);

    (30..40).for_each(add);
    std::fs::rename(sandbox.path("s"), sandbox.path("moved")).unwrap();
    for (before, after) in before.iter().zip(shards("moved")) {
        assert!(
            before
                .iter()
                .all(|it| after.contains(&it.replace("s/", "moved/")))
        );
    }
}

#[test]
fn an_empty_shard_is_well_but_a_filter_that_fits_nothing_is_not() {
    let sandbox = Sandbox::new(&[("suite/a.msc", &purpose("login")), ("suite/a.tc", VALID)]);
    let [first, second] = [1, 2].map(|k| sandbox.tpv(&format!("validate . --shard {k}/2")));
    assert!((first.exits(0).output + &second.exits(0).output).contains("0 pairs"));
    assert_eq!(results(&sandbox, "suite --filter log").len(), 1);
    let unfit = sandbox.tpv("validate suite --filter suite");
    unfit.exits(2).says("no pair matches the filter `suite`");
}

#[test]
#[ignore = "needs Titan"]
fn a_ttcn3_test_case_pairs_by_its_name_or_by_a_pattern() {
    let sandbox = Sandbox::new(&[("ask.msc", &purpose("question"))]);
    let module = sandbox.tpv("synth ask.msc --to ttcn3").exits(0).output;
    let module = module.replace("testcase question", "testcase TC_question");
    sandbox.write(
        "tests.ttcn",
        module.replace("execute(question", "execute(TC_question"),
    );
    let unpaired = sandbox.tpv("validate .").exits(1).says("1 missing");
    unpaired.says("tests.ttcn:TC_question has no purpose");
    sandbox.write("tpv.toml", "ttcn3-name = 'TC_{name}'");
    assert_eq!(
        results(&sandbox, "."),
        ["valid question tests.ttcn:TC_question"]
    );
}
