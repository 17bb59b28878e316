//! TTCN-3 test cases under the real Eclipse Titan.
//!
//! Most tests share the modules in `modules/`, since each distinct module takes seconds to build.

#[path = "../common/mod.rs"]
mod common;

mod builds;
mod components;
mod data;
mod language;
mod machine_faults;
mod plain;
mod quick;
mod runs;
mod synthesis;

use std::path::{Path, PathBuf};

use tp_testers::{DEFAULT_TIMEOUT, TitanSettings, TitanSuite, TitanTester};
use tp_validity::Evidence;

fn modules() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/titan/modules")
}

fn suite(configure: impl FnOnce(&mut TitanSettings)) -> TitanSuite {
    let mut settings = TitanSettings::default();
    configure(&mut settings);
    let files = ["Cases.ttcn", "Interface.ttcn"].map(|name| modules().join(name));
    TitanSuite::new(&files, settings)
}

fn tester<'a>(suite: &'a TitanSuite, name: &str) -> TitanTester<'a> {
    let mut test_cases = suite.test_cases().iter();
    suite.tester(
        test_cases.find(|it| it.name == name).unwrap(),
        DEFAULT_TIMEOUT,
    )
}

fn play(name: &str, answers: &[&str]) -> (String, Evidence) {
    common::play(&tester(&suite(|_| {}), name), answers)
}

#[track_caller]
fn check(name: &str, answers: &[&str], expected: &str) {
    let (story, evidence) = play(name, answers);
    let story = story.replace("tests/titan/modules/", "");
    assert_eq!(story, expected, "log:\n{}", evidence.log);
}

fn map<const N: usize, C: FromIterator<(String, String)>>(pairs: [(&str, &str); N]) -> C {
    let pairs = pairs.into_iter();
    pairs.map(|(a, b)| (a.to_owned(), b.to_owned())).collect()
}
