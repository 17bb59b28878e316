//! What is compiled, and what is said when that fails.

use std::fs;

use tempfile::TempDir;
use tp_testers::{TitanSettings, TitanSuite};

use crate::common::{assert_contains, play};
use crate::{modules, tester};

fn suite_of(files: &[(&str, &str)], settings: TitanSettings) -> (TempDir, TitanSuite) {
    let directory = TempDir::with_prefix("with space").unwrap();
    let paths = files.iter().map(|(name, text)| {
        let path = directory.path().join(name);
        fs::write(&path, text).unwrap();
        path
    });
    let suite = TitanSuite::new(&paths.collect::<Vec<_>>(), settings);
    (directory, suite)
}

#[test]
fn test_cases_are_listed_with_no_compiler() {
    let (_directory, suite) = suite_of(
        &[
            (
                "a.ttcn",
                "module A { testcase one() runs on C { oops } testcase two(integer n) {",
            ),
            (
                "b.ttcn",
                "module B { import from A all; control { execute(two(1)); execute(two(2)) } }",
            ),
            ("c.ttcn", "module C { /* testcase three() runs on C {} }"),
        ],
        TitanSettings::default(),
    );
    let listed = suite
        .test_cases()
        .iter()
        .map(|it| (&*it.name, it.execution));
    assert_eq!(
        listed.collect::<Vec<_>>(),
        [("one", 0), ("two", 0), ("two", 1)]
    );
    let [(path, cause)] = suite.unreadable() else {
        panic!("{:?}", suite.unreadable());
    };
    assert!(path.ends_with("c.ttcn"));
    assert_eq!(cause, "a comment in it is not closed");
}

#[test]
#[ignore = "needs Titan"]
fn a_module_that_does_not_compile_stops_only_its_own_test_cases() {
    let mut settings = TitanSettings::default();
    settings.sources = vec![modules()];
    let (directory, suite) = suite_of(
        &[
            (
                "typo.ttcn",
                "module Typo {\ntype component C {}\ntestcase typo() runs on C { nothing() } }",
            ),
            (
                "lone.ttcn",
                "module Lone { import from Gone all; testcase lone() runs on C {} }",
            ),
            ("twin1.ttcn", "module Twin { const integer n := 1 }"),
            ("twin2.ttcn", "module Twin { const integer n := 2 }"),
            (
                "torn.ttcn",
                "module Torn { import from Twin all; testcase torn() runs on C {} }",
            ),
        ],
        settings,
    );
    let story = |name| play(&tester(&suite, name), &[]).0;
    assert_contains(&story("typo"), "with space");
    assert_contains(
        &story("typo"),
        "typo.ttcn:3:29: error: There is no local or imported definition",
    );
    assert_contains(
        &story("lone"),
        "add the module's file or directory to `sources`",
    );
    assert_contains(&story("torn"), "the imported module `Twin` is in both");
    assert_eq!(story("guarded"), "t!hello wait(2s)");
    assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 5);
}

#[test]
#[ignore = "needs Titan"]
fn a_suite_gets_the_runtime_and_the_features_that_it_needs() {
    let module = r#"module Modern {
      type record Old { integer n }
      type record New { integer n }
      type port Wire message { inout Old } with { extension "provider" }
      type port View message map to Wire { out New to Old with older(); in New from Old with newer() }
        with { extension "internal" }
      type port Timed message realtime { inout charstring }
      function older(in New given, out Old made) { made := given; port.setstate(0) }
        with { extension "prototype(fast)" }
      function newer(in Old given, out New made) { made := given; port.setstate(0) }
        with { extension "prototype(fast)" }
      type component C { port View view; port Timed timed }
      type component S { port Wire wire; port Timed timed }
      testcase translated() runs on C system S {
        var float arrival;
        map(self:view, system:wire);
        map(self:timed, system:timed);
        view.send(New:{ 1 });
        view.receive(New:{ 2 });
        timed.receive -> timestamp arrival;
        timed.send(float2str(arrival));
        setverdict(pass);
      }
    }"#;
    let (_directory, suite) = suite_of(&[("m.ttcn", module)], TitanSettings::default());
    let story = play(
        &tester(&suite, "translated"),
        &["wire?Old(2)", "+1.5", "timed?x"],
    )
    .0;
    assert_eq!(story, "wire!Old(n := 1) wait wait wait timed!1.500000 pass");
}
